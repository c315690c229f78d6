//! The parameters as plain data.
//!
//! The host's journal stores these types by the order of their fields and variants, so none may
//! change its shape. A new shape is a new variant of `Stored` in `parameters.rs`.

use serde::{Deserialize, Serialize};
use twclear_language::{Text, text};
use twclear_market::{Currency, Day, Kind, Money, Strike};

use super::decimal::Decimal;
use super::period::{Period, Tier};

/// What one long lot loses in each scenario. A gain is negative.
pub(super) type Losses = [Money; 16];

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Sheet {
    pub(super) date: Day,
    pub(super) groups: Vec<Group>,
    /// In order of priority.
    pub(super) credits: Vec<Credit>,
    pub(super) refusals: Vec<Refusal>,
}

/// The products on one underlying, which are scanned together (商品組合, a combined commodity).
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Group {
    pub(super) code: String,
    pub(super) currency: Currency,
    pub(super) families: Vec<Family>,
    /// In order of priority.
    pub(super) spreads: Vec<Spread>,
    pub(super) minimums: Vec<Minimum>,
    pub(super) counting: Counting,
    /// Whether long option value beyond the group's own risk is lost to other groups.
    pub(super) caps_option_value: bool,
}

/// One product.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Family {
    pub(super) code: String,
    pub(super) style: Style,
    pub(super) expiries: Vec<Expiry>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Style {
    Future,
    /// Paid for in full, so that its value counts.
    PremiumOption,
    /// Marked to market, so that it has no value to count.
    FuturesStyleOption,
}

/// A future, or the options of one period.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Expiry {
    pub(super) period: Period,
    /// For options on a future, that future's period, in which their delta counts.
    pub(super) future: Option<Period>,
    /// The size of a lot in the group's deltas: 0.25 for MTX among TX.
    pub(super) scale: Decimal,
    pub(super) pricing: Pricing,
    /// In order of strike.
    pub(super) contracts: Vec<Contract>,
}

/// What it takes to price options again after a price move. Margining uses none of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Pricing {
    pub(super) underlying: Option<Decimal>,
    pub(super) days_left: Option<u32>,
    /// The scan range of one lot.
    pub(super) range: Option<Money>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Contract {
    pub(super) strike: Option<Strike>,
    pub(super) price: Decimal,
    /// Zero for a future whose file gives none.
    pub(super) multiplier: Decimal,
    /// Before scaling.
    pub(super) delta: Decimal,
    pub(super) losses: Losses,
}

/// A charge on opposite deltas within a group (跨月價差風險值).
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Spread {
    pub(super) priority: u32,
    pub(super) charge: Money,
    pub(super) legs: Vec<Leg<Reach>>,
}

/// A credit on opposite deltas of different groups (跨商品價差折抵值). A leg is on a group's index.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Credit {
    pub(super) priority: u32,
    pub(super) rate: Decimal,
    pub(super) legs: Vec<Leg<usize>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Leg<T> {
    pub(super) on: T,
    pub(super) side: LegSide,
    /// The delta that one spread takes.
    pub(super) ratio: Decimal,
}

/// A spread forms when the legs of one side are long and those of the other short.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum LegSide {
    A,
    B,
}

/// The periods that a leg draws on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Reach {
    Period(Period),
    Tier(Tier),
}

/// The least that a short option lot of the tier needs (空方選擇權最低風險值), whatever its scale.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Minimum {
    pub(super) tier: Tier,
    pub(super) charge: Money,
}

/// Which short options count toward the minimum.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Counting {
    CallsAndPuts,
    GreaterOfCallsAndPuts,
}

/// Contracts that are known but cannot be margined. They are in no group.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Refusal {
    pub(super) code: String,
    pub(super) kind: Kind,
    /// `None` for every period.
    pub(super) period: Option<Period>,
    /// `None` for every strike.
    pub(super) strike: Option<Strike>,
    pub(super) cause: String,
}

impl Group {
    /// The periods in which deltas are netted, in order.
    pub(super) fn periods(&self) -> Vec<Period> {
        let expiries = self.families.iter().flat_map(|family| &family.expiries);
        let mut periods: Vec<_> = expiries.map(Expiry::delta_period).collect();
        periods.sort_unstable();
        periods.dedup();
        periods
    }

    pub(super) fn futures(&self) -> impl Iterator<Item = (Period, &Contract)> {
        let families = self.families.iter().filter(|family| family.style == Style::Future);
        let expiries = families.flat_map(|family| &family.expiries);
        expiries.flat_map(|expiry| expiry.contracts.iter().map(|future| (expiry.period, future)))
    }

    /// The forward price for options of this period: the first future of the period, or else the
    /// underlying, or else the earliest future.
    pub(super) fn forward(&self, period: Period, underlying: Option<Decimal>) -> Option<Decimal> {
        let priced = || self.futures().filter(|(_, future)| future.price > Decimal::ZERO);
        let price = |(_, future): (Period, &Contract)| future.price;
        let own = priced().find(|(its, _)| *its == period).map(price);
        own.or(underlying.filter(|price| *price > Decimal::ZERO))
            .or_else(|| priced().min_by_key(|(period, _)| *period).map(price))
    }
}

impl Style {
    pub(super) fn kind(self) -> Kind {
        if self == Self::Future { Kind::Future } else { Kind::Option }
    }
}

impl Expiry {
    pub(super) fn delta_period(&self) -> Period {
        self.future.unwrap_or(self.period)
    }
}

impl Reach {
    pub(super) fn contains(self, period: Period) -> bool {
        match self {
            Self::Period(own) => own == period,
            Self::Tier(tier) => tier.contains(period),
        }
    }
}

impl Spread {
    /// Why it cannot be formed among these periods, if it cannot.
    pub(super) fn flaw(&self, periods: &[Period]) -> Option<Text> {
        let draws_twice = |period: &Period| {
            [LegSide::A, LegSide::B].into_iter().any(|side| {
                let draws = |leg: &&Leg<Reach>| leg.side == side && leg.on.contains(*period);
                self.legs.iter().filter(draws).count() > 1
            })
        };
        flaw_of_legs(&self.legs)
            .or((self.charge < Money::ZERO)
                .then_some(text!("has a negative charge", "收取金額為負數")))
            .or_else(|| {
                periods
                    .iter()
                    .any(draws_twice)
                    .then_some(text!("has a period twice on a side", "同一邊重複出現同一月份"))
            })
    }
}

impl Credit {
    /// Why it cannot be formed, if it cannot.
    pub(super) fn flaw(&self) -> Option<Text> {
        let is_fraction = (Decimal::ZERO..=Decimal::ONE).contains(&self.rate);
        let repeats = |(index, leg): (usize, &Leg<usize>)| {
            self.legs[..index].iter().any(|earlier| earlier.on == leg.on)
        };
        flaw_of_legs(&self.legs)
            .or((!is_fraction).then_some(text!(
                "has a rate that is not between 0 and 1",
                "折抵率不在 0 與 1 之間"
            )))
            .or_else(|| {
                self.legs
                    .iter()
                    .enumerate()
                    .any(repeats)
                    .then_some(text!("has a group twice", "重複出現同一商品組合"))
            })
    }
}

fn flaw_of_legs<T>(legs: &[Leg<T>]) -> Option<Text> {
    if !(2..=16).contains(&legs.len()) {
        Some(text!("does not have 2 to 16 legs", "不是 2 至 16 隻腳"))
    } else {
        let is_empty = |leg: &Leg<T>| leg.ratio <= Decimal::ZERO;
        legs.iter()
            .any(is_empty)
            .then_some(text!("has a ratio that is not above zero", "比例不大於零"))
    }
}
