//! What is allowed, and yet is most likely a mistake.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use twclear_market::{Contract, Money, Overflow, Price, Series, Side};

use crate::{BookedTrade, Books, Notice, PriceOf, Venue};

/// A future's price is far from the last if it moves by this part of it. No daily limit is wider.
const FAR_PART: i64 = 5;
/// An option's, if it moves by this part of its strike.
const FAR_PART_OF_A_STRIKE: i64 = 10;
/// A file in the wrong units has thousands of far prices. A few say as much.
const FAR_PRICES_SHOWN: usize = 10;

impl Books {
    /// What stays wrong with the books until rows come or go: their series that lack a side, and
    /// money that an earlier day made from nothing.
    pub fn warnings(&self) -> Vec<Notice> {
        let mut series = FxHashMap::<Series, (i64, i128)>::default();
        for (_, of, position) in self.all_positions() {
            let (lots, cost) = series.entry(of).or_default();
            *lots += position.long.total() - position.short.total();
            *cost += i128::from(position.net_cost.scaled());
        }
        let uneven = series.values().filter(|sums| **sums != (0, 0)).count();
        let unexplained = self.unexplained().unwrap_or_default().into_iter();
        let unexplained =
            unexplained.map(|(currency, amount)| Notice::Unexplained(currency, amount));
        (uneven > 0).then_some(Notice::Unbalanced(uneven)).into_iter().chain(unexplained).collect()
    }

    /// In each currency, the equity that today began with beyond all that was paid in and out.
    pub(crate) fn unexplained(
        &self,
    ) -> Result<BTreeMap<twclear_market::Currency, Money>, Overflow> {
        let mut sums = BTreeMap::<_, Money>::new();
        for (purse, ledger) in &self.ledgers {
            sums.entry(purse.currency).or_default().add(ledger.opening)?;
        }
        for (currency, paid) in &self.paid_in {
            sums.entry(*currency).or_default().add(Money::ZERO.minus(*paid)?)?;
        }
        sums.retain(|_, amount| *amount != Money::ZERO);
        Ok(sums)
    }

    /// The latest price there is. For a final price, that of the future or of the underlying.
    pub(crate) fn last_price(&self, of: PriceOf) -> Option<Price> {
        let latest = |of| self.prices.get(of).or_else(|| self.previous_prices.get(of));
        latest(of).or_else(|| match of {
            PriceOf::Series(series) => self.last_traded.get(&series).copied(),
            PriceOf::Underlying(_) => None,
            PriceOf::Final(contract) => {
                let product = self.products.get(contract.product)?;
                let future =
                    Contract { product: product.future.unwrap_or(contract.product), ..contract };
                let future = PriceOf::Series(Series { contract: future, strike: None });
                latest(PriceOf::Underlying(product.code)).or_else(|| self.last_price(future))
            }
        })
    }

    /// Notices of the prices that are far from the last one known, here or among these rows.
    pub(crate) fn far_prices(&self, rows: impl Iterator<Item = (PriceOf, Price)>) -> Vec<Notice> {
        let (mut known, mut far) = (FxHashMap::default(), BTreeMap::new());
        for (of, price) in rows {
            let last = *known.entry(of).or_insert_with(|| self.last_price(of).unwrap_or(price));
            let width = match of {
                PriceOf::Series(Series { strike: Some(it), .. }) => {
                    it.price.scaled() / FAR_PART_OF_A_STRIKE
                }
                _ => last.scaled() / FAR_PART,
            };
            if price.above(last).max(last.above(price)).scaled() > width {
                far.entry(of).or_insert(Notice::FarPrice { of, price, last });
            }
        }
        let more = far.len().saturating_sub(FAR_PRICES_SHOWN);
        let shown = far.into_values().take(FAR_PRICES_SHOWN);
        shown.chain((more > 0).then_some(Notice::MoreFarPrices(more))).collect()
    }

    /// The notices of new trades.
    pub(crate) fn slips_in(&self, new: &[BookedTrade]) -> Vec<Notice> {
        let mut notices = self
            .far_prices(new.iter().map(|it| (PriceOf::Series(it.trade.series), it.trade.price)));

        let venues: FxHashSet<Venue> = new.iter().map(|it| it.trade.venue).collect();
        let key = |it: &BookedTrade| (it.trade.id, it.trade.side, it.trade.series);
        let others = self.trades.iter().filter(|it| !venues.contains(&it.trade.venue));
        let others: FxHashSet<_> = others.filter(|_| !new.is_empty()).map(key).collect();
        let again: BTreeSet<_> =
            new.iter().filter(|it| others.contains(&key(it))).map(|it| it.trade.id).collect();
        notices.extend(again.first().map(|first| Notice::BookedAsAnotherKind(*first, again.len())));

        let mut net = FxHashMap::<Series, (i64, i128)>::default();
        for BookedTrade { trade, value, .. } in self.trades.iter().chain(new) {
            let (lots, cost) = net.entry(trade.series).or_default();
            *lots += trade.side.signed(trade.lots);
            *cost += i128::from(value.scaled()) * if trade.side == Side::Buy { 1 } else { -1 };
        }
        let one_sided = net.values().filter(|(lots, _)| *lots != 0).count();
        let mispriced = net.values().filter(|(lots, cost)| *lots == 0 && *cost != 0).count();
        notices.extend((one_sided > 0).then_some(Notice::OneSided(one_sided)));
        notices.extend((mispriced > 0).then_some(Notice::PricedApart(mispriced)));
        notices
    }
}
