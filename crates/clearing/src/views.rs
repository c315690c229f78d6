//! The one set of positions, seen by account, by firm and by member.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use twclear_market::{
    AccountId, AccountNumber, FcmId, MemberId, Month, Overflow, ProductCode, Right, Series,
};

use crate::party::Account;
use crate::{Books, Position};

/// A field of a query: a wildcard, or the one value wanted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Pick<T> {
    /// Every value.
    #[default]
    All,
    /// This value.
    Only(T),
}

impl<T: PartialEq> Pick<T> {
    fn admits(self, value: impl FnOnce() -> T) -> bool {
        match self {
            Self::All => true,
            Self::Only(wanted) => wanted == value(),
        }
    }
}

/// The series that a query asks about. The default is all of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct SeriesFilter {
    /// The code on the wire.
    pub product: Pick<ProductCode>,
    /// `None` for futures.
    pub right: Pick<Option<Right>>,
    /// The delivery month.
    pub month: Pick<Month>,
    /// The strike's five digits, whose decimals differ by product; `None` for futures.
    pub strike_digits: Pick<Option<u32>>,
}

impl SeriesFilter {
    /// Whether any field is a wildcard.
    pub fn has_wildcard(&self) -> bool {
        self.product == Pick::All
            || self.right == Pick::All
            || self.month == Pick::All
            || self.strike_digits == Pick::All
    }
}

impl Books {
    /// The rows of a range of one firm's accounts, by account and series.
    pub fn account_positions(
        &self,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
        filter: SeriesFilter,
    ) -> impl Iterator<Item = (AccountId, Series, &Position)> {
        self.accounts_of(fcm, numbers).flat_map(move |(id, account)| {
            let rows =
                account.positions.iter().filter(move |(series, _)| self.admits(filter, *series));
            rows.map(|(series, position)| (*id, *series, position))
        })
    }

    /// One firm's accounts added up, by series.
    pub fn firm_positions(
        &self,
        fcm: FcmId,
        filter: SeriesFilter,
    ) -> Result<BTreeMap<Series, Position>, Overflow> {
        self.positions_of(std::iter::once(fcm), filter)
    }

    /// The accounts of all the firms that a member clears added up, by series.
    pub fn member_positions(
        &self,
        member: MemberId,
        filter: SeriesFilter,
    ) -> Result<BTreeMap<Series, Position>, Overflow> {
        self.positions_of(self.firms_of(member), filter)
    }

    /// The accounts of all firms added up, by series.
    pub fn market_positions(&self) -> Result<BTreeMap<Series, Position>, Overflow> {
        self.positions_of(self.firms.keys().copied(), SeriesFilter::default())
    }

    /// A series' strike as the five digits of a message; `None` for a future.
    pub fn strike_digits(&self, series: Series) -> Option<u32> {
        let strike = series.strike?;
        self.products.get(series.contract.product)?.strike_digits(strike.price)
    }

    fn positions_of(
        &self,
        firms: impl Iterator<Item = FcmId>,
        filter: SeriesFilter,
    ) -> Result<BTreeMap<Series, Position>, Overflow> {
        let rows = firms.flat_map(|fcm| self.account_positions(fcm, AccountNumber::ALL, filter));
        sum_by_series(rows.map(|(_, series, position)| (series, position)))
    }

    pub(crate) fn admits(&self, filter: SeriesFilter, series: Series) -> bool {
        filter.product.admits(|| series.contract.product)
            && filter.month.admits(|| series.contract.month)
            && filter.right.admits(|| series.strike.map(|strike| strike.right))
            && filter.strike_digits.admits(|| self.strike_digits(series))
    }

    pub(crate) fn accounts_of(
        &self,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
    ) -> impl Iterator<Item = (&AccountId, &Account)> {
        let [first, last] = AccountId::ends(fcm, numbers);
        self.accounts.range(first..).take_while(move |(id, _)| **id <= last)
    }
}

pub(crate) fn sum_by_series<'a>(
    rows: impl Iterator<Item = (Series, &'a Position)>,
) -> Result<BTreeMap<Series, Position>, Overflow> {
    let mut sums = BTreeMap::<Series, Position>::new();
    for (series, position) in rows {
        let sum = sums.entry(series).or_default();
        *sum = sum.plus(*position)?;
    }
    Ok(sums)
}
