//! The lists that members ask for beside their positions.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use twclear_margin::{Item, itemise};
use twclear_market::{
    AccountId, AccountNumber, Day, FcmId, Kind, Lots, Overflow, Product, Rate, Series, Side,
};
use twclear_messages::ReplyCode;

use crate::codes::{self, require};
use crate::valuation::Quotes;
use crate::{
    Adjustment, BookedTrade, Books, CombinationChange, Correction, Dividend, Legs, SeriesFilter,
    Stage,
};

/// Bought and sold lots of a combination, in that order.
pub type CombinedLots = [Lots; 2];

impl Books {
    /// Today's transfers, offsets and reversals, in the order of their numbers.
    pub fn adjustments(&self) -> &[Adjustment] {
        &self.adjustments
    }

    /// Today's requests to make and split combinations, in the order of their numbers.
    pub fn combination_changes(&self) -> &[CombinationChange] {
        &self.combination_changes
    }

    /// Today's corrections of closed lots, in the order of their numbers.
    pub fn corrections(&self) -> &[Correction] {
        &self.corrections
    }

    /// Today's option trades that were to close more than was held (平倉錯誤).
    pub fn wrong_closes(&self) -> impl Iterator<Item = &BookedTrade> {
        self.wrong_closes.iter()
    }

    /// The combinations of a range of one firm's accounts that have a leg in the filter, and none
    /// that shows as expired.
    pub fn account_combinations(
        &self,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
        filter: SeriesFilter,
    ) -> BTreeMap<(AccountId, Legs), CombinedLots> {
        let has_ended = |leg: &Series| {
            let product = self.products.get(leg.contract.product);
            product.is_some_and(|product| self.has_ended(product, leg.contract, self.stage))
        };
        let mut rows = BTreeMap::<_, CombinedLots>::new();
        for held in self.combinations.within(fcm, numbers) {
            let legs = [held.legs.first, held.legs.second];
            if legs.iter().any(|leg| self.admits(filter, *leg)) && !legs.iter().any(has_ended) {
                rows.entry((held.account, held.legs)).or_default()
                    [usize::from(held.side == Side::Sell)] = held.lots;
            }
        }
        rows
    }

    /// One firm's combinations added up.
    pub fn firm_combinations(
        &self,
        fcm: FcmId,
        filter: SeriesFilter,
    ) -> Result<BTreeMap<Legs, CombinedLots>, Overflow> {
        let mut sums = BTreeMap::<_, CombinedLots>::new();
        for ((_, legs), [bought, sold]) in
            self.account_combinations(fcm, AccountNumber::ALL, filter)
        {
            let sum = sums.entry(legs).or_default();
            *sum = [sum[0].plus(bought)?, sum[1].plus(sold)?];
        }
        Ok(sums)
    }

    /// The long and short futures that pair for margin in a range of accounts, as they stand now,
    /// with a leg in the filter.
    pub fn pairs(
        &self,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
        filter: SeriesFilter,
    ) -> Result<Vec<(AccountId, Item)>, ReplyCode> {
        let (mut quotes, mut pairs) = (Quotes::at_any_price(self), Vec::new());
        let is_wanted = |item: &Item| {
            item.long.zip(item.short).is_some_and(|(long, short)| {
                self.admits(filter, long) || self.admits(filter, short)
            })
        };
        for (id, account) in self.accounts_of(fcm, numbers) {
            let mut holdings = Vec::new();
            for (series, position) in
                account.positions.iter().filter(|(series, _)| series.strike.is_none())
            {
                let position = self.as_shown(*series, *position);
                let [long, short] = [Side::Buy, Side::Sell].map(|side| position.free(side));
                if !long.is_zero() || !short.is_zero() {
                    let per_lot = quotes.per_lot(*series).ok_or(codes::NOT_SETTLED_YET)?;
                    holdings.push(twclear_margin::Holding {
                        series: *series,
                        long,
                        short,
                        per_lot,
                    });
                }
            }
            let items = itemise(&holdings).map_err(|_| codes::CANNOT_BE_SHOWN)?;
            pairs.extend(items.into_iter().filter(is_wanted).map(|item| (*id, item)));
        }
        Ok(pairs)
    }

    /// Who holds the stock futures that are adjusted for a dividend on `effective`: the lots that
    /// today began with or, once positions are settled, those that the next business day will.
    pub fn dividend_lots(
        &self,
        effective: Day,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
        side: Side,
    ) -> Result<Vec<(Dividend, AccountId, Series, Lots)>, ReplyCode> {
        let is_next = effective == self.calendar.open_from(self.day.plus_days(1));
        require(is_next || effective == self.day, ReplyCode::NO_DATA)?;
        require(!is_next || self.stage >= Stage::PositionsSettled, codes::NOT_SETTLED_YET)?;
        let rows = self.account_positions(fcm, numbers, SeriesFilter::default());
        let row = |(account, series, position): (_, Series, &crate::Position)| {
            let dividend =
                self.dividend_of(self.products.get(series.contract.product)?, effective)?;
            let lots = if is_next { position.balance(side) } else { position.side(side).previous };
            (!lots.is_zero()).then_some((dividend, account, series, lots))
        };
        Ok(rows.filter_map(row).collect())
    }

    /// As the list of dividends has it, or else as an adjustment does. One that gives no record
    /// date shows its ex-date.
    fn dividend_of(&self, future: &Product, effective: Day) -> Option<Dividend> {
        let codes = future.own_and_standard();
        let listed = codes.iter().find_map(|code| self.bulletin.dividends.get(&(effective, *code)));
        listed.copied().or_else(|| {
            let it = self.adjustment_of(future, effective)?;
            let record = it.record.unwrap_or(effective);
            let pays = future.kind == Kind::Future && it.cash > Rate::ZERO;
            pays.then_some(Dividend { product: future.code, effective, record })
        })
    }
}
