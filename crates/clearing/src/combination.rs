//! Combinations (組合部位): two legs that an account has asked to have margined together.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use twclear_market::{AccountId, AccountNumber, FcmId, Lots, Series, Side, TimeOfDay};

use crate::{Books, Event, Position};

/// How the legs of a combination go together (組合種類).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CombinationKind {
    /// `/`: a price or time spread. Bought, it has sold leg 1 and bought leg 2.
    Spread,
    /// `:`: a straddle or strangle. Bought, it has bought both legs.
    Straddle,
    /// `-`: a conversion or reversal. Bought, it has sold leg 1 and bought leg 2.
    Conversion,
    /// `*`: a future with sold options. Bought, the future is long and the options are calls.
    Covered,
}

impl CombinationKind {
    /// The side of each leg of a combination that is on `side`.
    pub(crate) fn sides(self, side: Side) -> [Side; 2] {
        match self {
            Self::Spread | Self::Conversion => [side.opposite(), side],
            Self::Straddle => [side, side],
            Self::Covered => [side, Side::Sell],
        }
    }
}

/// The two series of a combination, and how they go together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Legs {
    /// Leg 1.
    pub first: Series,
    /// The kind.
    pub kind: CombinationKind,
    /// Leg 2.
    pub second: Series,
}

/// A request to make or split a combination, as it was granted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CombinationChange {
    /// Its number in the day, from 1 (調整編號).
    pub number: u32,
    /// When it was granted.
    pub time: TimeOfDay,
    /// The account that it is listed under.
    pub account: AccountId,
    /// Its legs.
    pub legs: Legs,
    /// Bought or sold.
    pub side: Side,
    /// The lots made or, if negative, split.
    pub lots: i32,
}

/// An account's lots of one combination on one side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Combination {
    /// The account that it is listed under, which for a dealer may stand for two others.
    pub account: AccountId,
    /// Its legs.
    pub legs: Legs,
    /// Bought or sold.
    pub side: Side,
    /// How many; with a future, counted in options.
    pub lots: Lots,
    /// The account that holds each leg.
    pub(crate) holders: [AccountId; 2],
    /// How many lots of leg 2 go with one of leg 1.
    pub(crate) ratio: u32,
    /// Rises with each new combination, so that the oldest can be split first.
    pub(crate) serial: u64,
}

pub(crate) type Key = (Legs, Side);

/// One side of one position.
pub(crate) type Holding = (AccountId, Series, Side);

impl Combination {
    /// The lots that it ties up in each leg.
    pub(crate) fn ties(&self) -> [(Holding, Lots); 2] {
        let [first, second] = self.legs.kind.sides(self.side);
        let covering = Lots::new(self.lots.count().div_ceil(self.ratio.max(1)));
        [
            ((self.holders[0], self.legs.first, first), covering),
            ((self.holders[1], self.legs.second, second), self.lots),
        ]
    }

    /// What is left of it once up to `excess` lots of that holding are set free.
    fn freeing(self, holding: Holding, excess: Lots) -> Self {
        let [(first, covering), _] = self.ties();
        let lots = match first == holding {
            true => covering.above(excess).times(self.ratio).unwrap_or(self.lots),
            false => self.lots.above(excess),
        };
        Self { lots: lots.min(self.lots), ..self }
    }
}

/// Every combination, by the account that it is listed under.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Combinations {
    pub(crate) by_account: BTreeMap<AccountId, BTreeMap<Key, Combination>>,
    pub(crate) last_serial: u64,
}

impl Combinations {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Combination> {
        self.by_account.values().flat_map(BTreeMap::values)
    }

    pub(crate) fn within(
        &self,
        fcm: FcmId,
        numbers: std::ops::RangeInclusive<AccountNumber>,
    ) -> impl Iterator<Item = &Combination> {
        let [first, last] = AccountId::ends(fcm, numbers);
        let accounts = self.by_account.range(first..).take_while(move |(id, _)| **id <= last);
        accounts.flat_map(|(_, own)| own.values())
    }

    pub(crate) fn get(&self, account: AccountId, key: Key) -> Option<Combination> {
        self.by_account.get(&account)?.get(&key).copied()
    }

    /// Gives what it replaces. No lots removes it.
    pub(crate) fn set(&mut self, new: Combination) -> Option<Combination> {
        self.last_serial = self.last_serial.max(new.serial);
        let (own, key) = (self.by_account.entry(new.account).or_default(), (new.legs, new.side));
        let old = if new.lots.is_zero() { own.remove(&key) } else { own.insert(key, new) };
        if own.is_empty() {
            self.by_account.remove(&new.account);
        }
        old
    }
}

/// The combinations as a decision under way would leave them.
pub(crate) struct Draft<'a> {
    books: &'a Books,
    changed: BTreeMap<(AccountId, Key), Combination>,
    /// How the lots tied up in each holding differ from the books'.
    tied: BTreeMap<Holding, i64>,
    last_serial: u64,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(books: &'a Books) -> Self {
        Self {
            books,
            changed: BTreeMap::new(),
            tied: BTreeMap::new(),
            last_serial: books.combinations.last_serial,
        }
    }

    pub(crate) fn get(&self, account: AccountId, key: Key) -> Option<Combination> {
        let changed = self.changed.get(&(account, key)).copied();
        changed
            .or_else(|| self.books.combinations.get(account, key))
            .filter(|it| !it.lots.is_zero())
    }

    pub(crate) fn next_serial(&self) -> u64 {
        self.last_serial + 1
    }

    /// The lots of a holding that are in combinations.
    pub(crate) fn tied(&self, holding @ (account, series, side): Holding) -> Lots {
        let booked =
            self.books.position(account, series).map_or(Lots::ZERO, |it| it.side(side).combined);
        let now = i64::from(booked) + self.tied.get(&holding).copied().unwrap_or_default();
        Lots::new(u32::try_from(now).unwrap_or_default())
    }

    pub(crate) fn set(&mut self, new: Combination) {
        let key = (new.legs, new.side);
        for (holding, lots) in self.get(new.account, key).iter().flat_map(Combination::ties) {
            *self.tied.entry(holding).or_default() -= i64::from(lots);
        }
        for (holding, lots) in new.ties() {
            *self.tied.entry(holding).or_default() += i64::from(lots);
        }
        self.last_serial = self.last_serial.max(new.serial);
        self.changed.insert((new.account, key), new);
    }

    /// Splits combinations, the oldest first, until none ties up lots that the position has lost.
    pub(crate) fn make_room(&mut self, account: AccountId, series: Series, position: &Position) {
        for side in [Side::Buy, Side::Sell] {
            let (holding, balance) = ((account, series, side), position.balance(side));
            if position.side(side).combined <= balance {
                continue;
            }
            // A dealer's lots may be tied up under any of its cross-account numbers.
            let numbers = if account.fcm.is_own_trading() {
                AccountNumber::ALL
            } else {
                account.number..=account.number
            };
            let listed = self.books.combinations.within(account.fcm, numbers);
            let current = listed.filter_map(|it| self.get(it.account, (it.legs, it.side)));
            let mut tying: Vec<_> =
                current.filter(|it| it.ties().iter().any(|(own, _)| *own == holding)).collect();
            tying.sort_by_key(|it| it.serial);
            for combination in tying {
                let excess = self.tied(holding).above(balance);
                if !excess.is_zero() {
                    self.set(combination.freeing(holding, excess));
                }
            }
        }
    }

    /// `None` if nothing has changed.
    pub(crate) fn into_event(self) -> Option<Event> {
        self.into_changes().map(Event::CombinationsSet)
    }

    pub(crate) fn into_changes(self) -> Option<Vec<Combination>> {
        (!self.changed.is_empty()).then(|| self.changed.into_values().collect())
    }
}
