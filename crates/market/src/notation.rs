//! How people and files write a series: its product, month, right and strike, and a side.
//!
//! Every file, argument and form is read by these functions, so what one takes, all take. Letter
//! case, full-width forms and surrounding spaces make no difference.

mod fault;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

pub use self::fault::Fault;
use crate::{
    Calendar, Class, Contract, Day, Kind, Month, Price, Product, ProductCode, Products, Right,
    Side, Strike, Week,
};

/// The furthest that holidays move a last day. The New Year of 2023 moved one by twelve days.
const MOST_DAYS_MOVED: u32 = 13;

/// The text in half-width capitals, without the spaces around it.
pub fn plain(text: &str) -> Cow<'_, str> {
    let text = text.trim();
    if text.chars().all(|mark| plain_mark(mark) == mark) {
        return text.into();
    }
    text.chars().map(plain_mark).collect()
}

pub(crate) fn plain_mark(mark: char) -> char {
    let narrow = match mark {
        '！'..='～' => char::from_u32(u32::from(mark) - u32::from('！') + u32::from('!')),
        _ => None,
    };
    narrow.unwrap_or(mark).to_ascii_uppercase()
}

/// `B`, `buy`, `long`, `買`, `買進` or `多`, and their opposites.
pub fn side(text: &str) -> Result<Side, Fault> {
    match &*plain(text) {
        "B" | "BUY" | "LONG" | "買" | "買進" | "多" => Ok(Side::Buy),
        "S" | "SELL" | "SHORT" | "賣" | "賣出" | "空" => Ok(Side::Sell),
        _ => Err(Fault::Side),
    }
}

/// `C`, `call` or `買權`; `P`, `put` or `賣權`.
pub fn right(text: &str) -> Result<Right, Fault> {
    match &*plain(text) {
        "C" | "CALL" | "買權" => Ok(Right::Call),
        "P" | "PUT" | "賣權" => Ok(Right::Put),
        _ => Err(Fault::Right),
    }
}

/// A strike that is written as a price; `None` for a blank.
pub fn price(text: &str) -> Result<Option<Price>, Fault> {
    let text = Some(plain(text)).filter(|text| !text.is_empty());
    text.map(|text| text.parse().map_err(|_| Fault::Price)).transpose()
}

/// An option's right and strike; `None` for a future, whose strike back offices often write as 0.
/// Without a product, what is written says which of the two it is.
pub fn strike(
    product: Option<&Product>,
    right: &str,
    price: Option<Price>,
) -> Result<Option<Strike>, Fault> {
    let is_bare = right.trim().is_empty() && price.is_none_or(|price| price == Price::ZERO);
    match product.map(|product| (product.kind, product.code)) {
        Some((Kind::Future, _)) | None if is_bare => Ok(None),
        Some((Kind::Future, code)) => Err(Fault::FutureWithStrike(code)),
        _ => Ok(Some(Strike { right: self::right(right)?, price: price.ok_or(Fault::NoStrike)? })),
    }
}

/// What stands for a contract's month.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Term {
    /// `201807`, `2018-07` or `2018/7`.
    Month(Month),
    /// `201807W4` or `201807F4`.
    Week(Month, Week),
    /// The last trading day: `20180718`, `2018-07-18` or `2018/7/18`.
    LastDay(Day),
}

impl FromStr for Term {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        let text = plain(text);
        let (head, week) = text.split_at(text.find(['W', 'F']).unwrap_or(text.len()));
        let month = match head.split_once(['-', '/']) {
            Some((year, month)) if year.len() == 4 => format!("{year}{month:0>2}").parse(),
            _ => head.parse(),
        };
        let term = match (month, week) {
            (Ok(month), "") => Ok(Self::Month(month)),
            (Ok(month), week) => week.parse().map(|week| Self::Week(month, week)),
            // Seven digits could be a day of two different months.
            (Err(_), _) if text.len() < 8 => return Err(Fault::Month),
            (Err(_), _) => text.parse().map(Self::LastDay),
        };
        match term.map_err(|_| Fault::Month)? {
            Self::LastDay(day) if day.date().day() == 1 && text.contains(['-', '/']) => {
                Err(Fault::FirstOfMonth(day))
            }
            term => Ok(term),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Month(month) => month.fmt(formatter),
            Self::Week(month, Week::Wednesday(nth)) => write!(formatter, "{month}W{nth}"),
            Self::Week(month, Week::Friday(nth)) => write!(formatter, "{month}F{nth}"),
            Self::LastDay(day) => day.number().fmt(formatter),
        }
    }
}

/// A product as a text names it.
#[derive(Debug, Clone, Copy)]
pub struct Named<'a> {
    /// Its terms.
    pub product: &'a Product,
    /// Its code on the wire: a weekly's, if the text names one.
    pub code: ProductCode,
}

impl<'a> Named<'a> {
    /// By any of its codes, or by its Chinese name.
    pub fn find(products: &'a Products, text: &str) -> Option<Self> {
        let text = plain(text);
        let (product, code) = match text.parse() {
            Ok(code) => products.resolve(code)?,
            Err(_) => products.named(&text).map(|product| (product, product.code))?,
        };
        Some(Self { product, code })
    }

    /// `None` for a week or a last day that the product does not have, or that is another than
    /// the one that its code names.
    pub fn contract(self, term: Term) -> Option<Contract> {
        let contract = match term {
            Term::Month(month) => Contract { product: self.code, month },
            Term::Week(month, week) => Contract { product: self.product.weekly_code(week)?, month },
            Term::LastDay(day) => self.ending_on(day)?,
        };
        self.covers(contract.product).then_some(contract)
    }

    fn covers(self, code: ProductCode) -> bool {
        self.code == self.product.code || self.code == code
    }

    /// The holidays are not known here. So a day on which nothing is due is taken for a moved one
    /// only where no other contract is near.
    fn ending_on(self, day: Day) -> Option<Contract> {
        let Self { product, code } = self;
        let weekdays = Calendar::default();
        let last_day = |contract| Some(product.ending(contract, &weekdays)?.last_trading);
        let own = Contract { product: code, month: day.into() };
        if code == product.code && last_day(own).is_none() {
            return Some(own);
        }
        // The monthly comes first, since the third week is its own. Some contracts end up to two
        // months before the one that they are named for.
        let codes = [product.code].into_iter().chain(product.weeklies.iter().map(|it| it.code));
        let mut due = codes.filter(|code| self.covers(*code)).flat_map(|code| {
            [-28, 0, 28, 56, 84].into_iter().filter_map(move |days| {
                let contract = Contract { product: code, month: day.plus_days(days).into() };
                Some((contract, last_day(contract)?))
            })
        });
        let has_neighbours = code == product.code && !product.weeklies.is_empty();
        let is_moved = |due: Day| match has_neighbours {
            true => weekdays.open_from(due.plus_days(1)) == day,
            false => {
                Month::from(due) == own.month
                    && due.days_until(day).max(day.days_until(due)) <= MOST_DAYS_MOVED
            }
        };
        let on_time = due.clone().find(|(_, due)| *due == day);
        on_time.or_else(|| due.find(|(_, due)| is_moved(*due))).map(|(contract, _)| contract)
    }
}

/// The other codes that the exchange's convention could give a future that is not known: `UDF` for
/// `FIUD`, and `FIUD` for `UDF`. None of them belongs to a known product.
pub fn likely_codes(products: &Products, code: ProductCode) -> Vec<ProductCode> {
    let texts = match code.as_str().strip_prefix("FI").filter(|stem| stem.len() > 1) {
        Some(stem) => [stem.to_owned(), format!("{stem}F")],
        None => [Class::Stock, Class::Index]
            .map(|class| Product::usual_wire_code(code, Kind::Future, class).to_string()),
    };
    let codes = texts.iter().filter_map(|text| text.parse().ok());
    codes.filter(|code| products.resolve(*code).is_none()).collect()
}
