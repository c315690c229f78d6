//! What must be true of the books at every moment.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use twclear_market::{AccountId, Currency, Money, Overflow, Series, Side};

use crate::delivery::DeliveryBreach;
use crate::{Books, Combination, GainAndLoss, Position};

/// An invariant that does not hold. The message of each variant is its description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Breach {
    #[error("account {0} belongs to no firm")]
    Orphan(AccountId),
    #[error("account {0} has closed, moved out or expired more lots of {1} than it had")]
    NegativeBalance(AccountId, Series),
    #[error("account {0} is both long and short of the future {1}")]
    NotNetted(AccountId, Series),
    #[error("account {0} still has open lots of {1}, which has expired")]
    OutlivedExpiry(AccountId, Series),
    #[error(
        "the combined lots of account {0} in {1} exceed its balance, or are not its combinations'"
    )]
    CombinedDiffer(AccountId, Series),
    #[error("the lots that account {0} traded in {1} are not the sum of today's trades")]
    TradesDiffer(AccountId, Series),
    #[error("{series} does not balance: {long} lots {what} long and {short} short")]
    Unbalanced { series: Series, what: &'static str, long: u32, short: u32 },
    #[error("the lots of {0} moved in are not those moved out")]
    MovesDiffer(Series),
    #[error("premium in {currency} does not balance: {received} received and {paid} paid")]
    Premium { currency: Currency, received: Money, paid: Money },
    #[error("gains in {currency} do not balance: {gain} gained and {loss} lost")]
    Gains { currency: Currency, gain: Money, loss: Money },
    #[error("the ledgers' cash in {0} is not the sum of today's movements")]
    CashDiffers(Currency),
    #[error(transparent)]
    Overflow(#[from] Overflow),
    #[error(transparent)]
    Delivery(DeliveryBreach),
}

impl Books {
    /// Every invariant that does not hold; none for sound books.
    pub fn verify(&self) -> Vec<Breach> {
        let mut breaches = Vec::new();
        self.verify_accounts(&mut breaches);
        let sums = self.verify_series(&mut breaches).and(self.verify_money(&mut breaches));
        let sums = sums.and(
            self.verify_delivery()
                .map(|own| breaches.extend(own.into_iter().map(Breach::Delivery))),
        );
        breaches.extend(sums.err().map(Breach::from));
        breaches
    }

    fn verify_accounts(&self, breaches: &mut Vec<Breach>) {
        let orphans = self.accounts.keys().filter(|id| self.member_of(id.fcm).is_none());
        breaches.extend(orphans.copied().map(Breach::Orphan));

        let mut traded = FxHashMap::<_, [u64; 2]>::default();
        for trade in self.trades.iter().map(|booked| &booked.trade) {
            let sides = traded.entry((trade.account, trade.series)).or_default();
            sides[usize::from(trade.side == Side::Sell)] += u64::from(trade.lots.count());
        }
        let mut tied = BTreeMap::<_, u64>::new();
        for (holding, lots) in self.combinations.iter().flat_map(Combination::ties) {
            *tied.entry(holding).or_default() += u64::from(lots.count());
        }
        for (id, series, position) in self.all_positions() {
            let Position { long, short, closed, .. } = position;
            let open = [Side::Buy, Side::Sell].map(|side| !position.balance(side).is_zero());
            let spent = |lots: &crate::SideLots| i64::from(*closed) + i64::from(lots.expired);
            let booked = [long, short].map(|lots| lots.acquired().unsigned_abs());
            let combined_fit = [Side::Buy, Side::Sell].map(|side| {
                let combined = position.side(side).combined;
                let in_combinations = tied.remove(&(id, series, side)).unwrap_or_default();
                combined <= position.balance(side) && u64::from(combined.count()) == in_combinations
            });
            let checks = [
                (combined_fit != [true; 2]).then_some(Breach::CombinedDiffer(id, series)),
                (long.total() < spent(long) || short.total() < spent(short))
                    .then_some(Breach::NegativeBalance(id, series)),
                (series.strike.is_none() && open == [true; 2])
                    .then_some(Breach::NotNetted(id, series)),
                (open != [false; 2] && self.expired.contains(&series.contract))
                    .then_some(Breach::OutlivedExpiry(id, series)),
                (traded.remove(&(id, series)).unwrap_or_default() != booked)
                    .then_some(Breach::TradesDiffer(id, series)),
            ];
            breaches.extend(checks.into_iter().flatten());
        }
        breaches.extend(tied.into_keys().map(|(id, series, _)| Breach::CombinedDiffer(id, series)));
        let mut lost: Vec<_> = traded.into_keys().collect();
        lost.sort_unstable();
        breaches.extend(lost.into_iter().map(|(id, series)| Breach::TradesDiffer(id, series)));
    }

    /// The clearing house's own account holds what offsets took, so every series balances alone.
    fn verify_series(&self, breaches: &mut Vec<Breach>) -> Result<(), Overflow> {
        let positions = self.all_positions().map(|(_, series, position)| (series, position));
        for (series, market) in crate::views::sum_by_series(positions)? {
            let Position { long, short, .. } = market;
            let columns = [
                ("carried in", long.previous, short.previous),
                ("traded", long.traded, short.traded),
                ("from Eurex", long.eurex, short.eurex),
                ("expired", long.expired, short.expired),
                ("open", market.balance(Side::Buy), market.balance(Side::Sell)),
            ];
            let uneven = columns.into_iter().find(|(_, long, short)| long != short);
            breaches.extend(uneven.map(|(what, long, short)| Breach::Unbalanced {
                series,
                what,
                long: long.count(),
                short: short.count(),
            }));
            if [long, short].iter().any(|lots| lots.moved_in != lots.moved_out) {
                breaches.push(Breach::MovesDiffer(series));
            }
        }
        Ok(())
    }

    fn verify_money(&self, breaches: &mut Vec<Breach>) -> Result<(), Overflow> {
        #[derive(Default)]
        struct Sums {
            received: Money,
            paid: Money,
            gains: GainAndLoss,
            cash_unexplained: Money,
        }
        let mut market = BTreeMap::<Currency, Sums>::new();
        for (purse, ledger) in &self.ledgers {
            let sums = market.entry(purse.currency).or_default();
            sums.received.add(ledger.premium_received)?;
            sums.paid.add(ledger.premium_paid)?;
            sums.gains = sums.gains.plus(ledger.gains.total()?)?;
            let (paid_in, taken_out) = ledger.moved()?;
            sums.cash_unexplained.add(paid_in.minus(taken_out)?)?;
        }
        for movement in self.cash.payments.iter().map(|payment| payment.movement) {
            let sums = market.entry(movement.purse.currency).or_default();
            sums.cash_unexplained = sums.cash_unexplained.minus(movement.amount)?;
        }
        for conversion in &self.cash.conversions {
            for (purse, entering, leaving) in conversion.entries()? {
                let sums = market.entry(purse.currency).or_default();
                sums.cash_unexplained.add(leaving.minus(entering)?)?;
            }
        }
        for (currency, Sums { received, paid, gains, cash_unexplained }) in market {
            let GainAndLoss { gain, loss } = gains;
            let checks = [
                (received != paid).then_some(Breach::Premium { currency, received, paid }),
                (gain != loss).then_some(Breach::Gains { currency, gain, loss }),
                (cash_unexplained != Money::ZERO).then_some(Breach::CashDiffers(currency)),
            ];
            breaches.extend(checks.into_iter().flatten());
        }
        Ok(())
    }
}
