//! The terms of one product.

use serde::{Deserialize, Serialize};

use crate::code::Code;
use crate::{
    Adjusted, Calendar, Contract, Currency, Day, Ending, Expiry, Money, Price, ProductCode, Rate,
    Revision, SecurityId, TimeOfDay, Week,
};

/// Futures or options.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// Futures (期貨): marked to market each day.
    Future,
    /// Options (選擇權): paid for in full on the day of the trade.
    Option,
}

/// What a product is written on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Class {
    /// A stock index.
    Index,
    /// One stock or fund. Its margins are rates of the value, where the others' are amounts.
    Stock,
    /// Government bonds.
    Bond,
    /// Gold or another commodity.
    Commodity,
    /// An exchange rate.
    Currency,
}

/// One of the day's two settlement rounds (盤別).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Round {
    /// 第一盤.
    First,
    /// 第二盤.
    Second,
}

/// A weekly contract of a product. It has a code of its own and the product's terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Weekly {
    /// When in the month it expires.
    pub week: Week,
    /// Its code on the wire, such as `FIMTX4`.
    pub code: ProductCode,
    /// Its code in public, such as `MX4`.
    pub public_code: ProductCode,
}

/// The smaller future that a future may be offset against (互抵).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offset {
    /// The smaller future's code on the wire.
    pub against: ProductCode,
    /// How many of its lots make one of the larger.
    pub ratio: u32,
}

/// A product and its terms.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Product {
    /// Its code on the wire, such as `FITX`.
    pub code: ProductCode,
    /// Its other codes, such as `TX` and `TXF`.
    pub aliases: Vec<ProductCode>,
    /// Its Chinese names, by which the exchange's margin table knows it.
    pub names: Vec<String>,
    /// Futures or options.
    pub kind: Kind,
    /// What it is written on.
    pub class: Class,
    /// The currency of its prices and margins.
    pub currency: Currency,
    /// The dollars that one point of one lot is worth (契約乘數). An adjusted future's is rounded:
    /// [`lot_value`](Self::lot_value) is exact.
    pub multiplier: u32,
    /// The decimals implied in its five-digit strikes.
    pub strike_decimals: u8,
    /// The futures transaction tax (期交稅), as a fraction of a lot's value.
    pub tax: Rate,
    /// The fee for clearing one lot, which is due again on its delivery.
    pub fee: Money,
    /// The round that settles it.
    pub round: Round,
    /// How its monthly contracts expire.
    pub expiry: Expiry,
    /// For options, the future on the same underlying.
    pub future: Option<ProductCode>,
    /// Long and short futures of one group relieve each other's margin (期貨多空減收).
    pub relief_group: ProductCode,
    /// The future that it may be offset against.
    pub offset: Option<Offset>,
    /// Its weekly contracts.
    pub weeklies: Vec<Weekly>,
    /// The currency of its fee, which the exchange charges in TWD.
    pub fee_currency: Currency,
    /// When its night session (盤後交易時段) starts, if it is known to have one.
    pub night: Option<TimeOfDay>,
    /// The stock or fund that it is written on, where a file has said.
    pub security: Option<SecurityId>,
    /// What a lot stands for, if it is an adjusted contract.
    pub adjusted: Option<Adjusted>,
    /// The changes of its terms that are still to come, by date.
    pub revisions: Vec<Revision>,
}

impl Product {
    /// A product with the usual terms of its class: in TWD, without tax or fee. For those too,
    /// see [`usual`](Self::usual).
    pub fn new(code: ProductCode, kind: Kind, class: Class, multiplier: u32) -> Self {
        let equity = matches!(class, Class::Index | Class::Stock);
        let late = matches!(class, Class::Commodity | Class::Currency);
        Self {
            code,
            aliases: Vec::new(),
            names: Vec::new(),
            kind,
            class,
            currency: Currency::Twd,
            multiplier,
            strike_decimals: u8::from(kind == Kind::Option && class == Class::Stock),
            tax: Rate::ZERO,
            fee: Money::ZERO,
            round: if late { Round::Second } else { Round::First },
            expiry: if equity { Expiry::ThirdWednesday } else { Expiry::FinalPrice },
            future: None,
            relief_group: code,
            offset: None,
            weeklies: Vec::new(),
            fee_currency: Currency::Twd,
            night: None,
            security: None,
            adjusted: None,
            revisions: Vec::new(),
        }
    }

    /// The code that the exchange's convention gives a public code on the wire: an option keeps
    /// its code, a stock future gains `FI`, and another future also loses a last `F`.
    pub fn usual_wire_code(public: ProductCode, kind: Kind, class: Class) -> ProductCode {
        let text = public.as_str();
        if kind == Kind::Option || (text.len() > 3 && text.starts_with("FI")) {
            return public;
        }
        let shortened =
            text.strip_suffix('F').filter(|stem| stem.len() > 1 && class != Class::Stock);
        let wire = format!("FI{}", shortened.unwrap_or(text));
        Code::new(&wire).filter(|_| wire.len() <= 7).map_or(public, ProductCode)
    }

    /// The code of its contracts of that week, if it has such.
    pub fn weekly_code(&self, week: Week) -> Option<ProductCode> {
        self.weeklies.iter().find(|weekly| weekly.week == week).map(|weekly| weekly.code)
    }

    /// The week of one of its codes on the wire; `None` for the monthly code.
    pub fn week_of(&self, code: ProductCode) -> Option<Week> {
        self.weeklies.iter().find(|weekly| weekly.code == code).map(|weekly| weekly.week)
    }

    /// The day that the contract would expire if there were no holidays; `None` where no rule
    /// gives one for certain.
    pub fn nominal_last_day(&self, contract: Contract) -> Option<Day> {
        let ending = self.ending(contract, &Calendar::default())?;
        ending.is_certain.then_some(ending.settlement)
    }

    /// How the contract ends; `None` where no rule says, or for a week that its month lacks.
    pub fn ending(&self, contract: Contract, calendar: &Calendar) -> Option<Ending> {
        match self.week_of(contract.product) {
            Some(week) => Some(Ending::on(contract.month.day_of(week)?, calendar)),
            None => self.expiry.ending(contract.month, calendar),
        }
    }

    /// Whether a trade at that time of day is of the night session, which ends at 05:00.
    pub fn is_night(&self, time: TimeOfDay) -> bool {
        time >= self.night_starts() || time <= TimeOfDay::at(5, 0)
    }

    /// The strike as the five digits of a message; `None` if it cannot be written exactly.
    pub fn strike_digits(&self, strike: Price) -> Option<u32> {
        let step = self.strike_step()?;
        let digits = u32::try_from(strike.scaled() / step).ok()?;
        // 99999 is the wildcard.
        (strike.scaled() % step == 0 && (1..99_999).contains(&digits)).then_some(digits)
    }

    /// The strike that these digits of a message stand for.
    pub fn strike_from_digits(&self, digits: u32) -> Option<Price> {
        Some(Price::from_scaled(i64::from(digits) * self.strike_step()?))
    }

    fn strike_step(&self) -> Option<i64> {
        Some(10_i64.pow(Price::DECIMALS.checked_sub(self.strike_decimals.into())?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wire_codes_follow_the_exchanges_convention() {
        let wire = |public: &str, kind, class| {
            Product::usual_wire_code(public.parse().unwrap(), kind, class).to_string()
        };
        assert_eq!(wire("TX", Kind::Future, Class::Index), "FITX");
        assert_eq!(wire("TF", Kind::Future, Class::Index), "FITF");
        assert_eq!(wire("GDF", Kind::Future, Class::Commodity), "FIGD");
        assert_eq!(wire("CDF", Kind::Future, Class::Stock), "FICDF");
        assert_eq!(wire("FICDF", Kind::Future, Class::Stock), "FICDF");
        assert_eq!(wire("TXO", Kind::Option, Class::Index), "TXO");
    }

    #[test]
    fn a_strike_that_five_digits_cannot_hold_has_none() {
        let stock = Product::new("CDO".parse().unwrap(), Kind::Option, Class::Stock, 2000);
        let digits = |strike: &str| stock.strike_digits(strike.parse().unwrap());
        assert_eq!(digits("57.5"), Some(575));
        assert_eq!(stock.strike_from_digits(575), "57.5".parse().ok());
        assert_eq!([digits("57.55"), digits("10000"), digits("0"), digits("-1")], [None; 4]);
    }
}
