//! What the outside world tells the clearing house, and it passes on or checks against.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use twclear_market::{BankId, Currency, Day, IdNumber, ProductCode, Rate};

use crate::{Books, ExchangeRate};

/// Notices are kept this long, so that the books do not grow with their past.
const NOTICE_DAYS: i16 = 366;

/// One item of news.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum News {
    /// One line of today's notices (公告).
    Notice(String),
    /// A reference rate.
    ExchangeRate(ExchangeRate),
    /// The interest paid on a currency, in per cent a year.
    InterestRate(Currency, Rate),
    /// A cash dividend for which a stock future will be adjusted.
    Dividend(Dividend),
    /// Someone has an unsettled default (違約), and may open no account.
    Default(IdNumber),
    /// That default has been settled.
    DefaultSettled(IdNumber),
    /// A bank keeps the register of government bonds (債券登錄銀行).
    BondBank(BankId),
}

/// A cash dividend for which a stock future is adjusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dividend {
    /// The future's code on the wire.
    pub product: ProductCode,
    /// The first day without the dividend (契約調整生效日).
    pub effective: Day,
    /// The record date (契約調整基準日).
    pub record: Day,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Bulletin {
    pub(crate) notices: BTreeMap<Day, Vec<String>>,
    pub(crate) rates: BTreeMap<(Currency, Currency), ExchangeRate>,
    pub(crate) interest: BTreeMap<Currency, Rate>,
    pub(crate) dividends: BTreeMap<(Day, ProductCode), Dividend>,
    pub(crate) defaulters: BTreeSet<IdNumber>,
    pub(crate) bond_banks: BTreeSet<BankId>,
}

impl Bulletin {
    pub(crate) fn post(&mut self, news: News, today: Day) {
        match news {
            News::Notice(text) => self.notices.entry(today).or_default().push(text),
            News::ExchangeRate(rate) => drop(self.rates.insert((rate.from, rate.to), rate)),
            News::InterestRate(currency, rate) => drop(self.interest.insert(currency, rate)),
            News::Dividend(it) => drop(self.dividends.insert((it.effective, it.product), it)),
            News::Default(id) => drop(self.defaulters.insert(id)),
            News::DefaultSettled(id) => drop(self.defaulters.remove(&id)),
            News::BondBank(bank) => drop(self.bond_banks.insert(bank)),
        }
    }

    /// Whether posting it would change nothing.
    pub(crate) fn knows(&self, news: &News, today: Day) -> bool {
        match news {
            News::Notice(text) => {
                self.notices.get(&today).is_some_and(|lines| lines.contains(text))
            }
            News::ExchangeRate(rate) => self.rates.get(&(rate.from, rate.to)) == Some(rate),
            News::InterestRate(currency, rate) => self.interest.get(currency) == Some(rate),
            News::Dividend(it) => {
                it.effective < today || self.dividends.get(&(it.effective, it.product)) == Some(it)
            }
            News::Default(id) => self.defaulters.contains(id),
            News::DefaultSettled(id) => !self.defaulters.contains(id),
            News::BondBank(bank) => self.bond_banks.contains(bank),
        }
    }

    /// An ex-date on which the exchange was closed is the day that it opens again.
    pub(crate) fn postpone(&mut self, closed: Day, day: Day) {
        for mut dividend in std::mem::take(&mut self.dividends).into_values() {
            if (closed..day).contains(&dividend.effective) {
                dividend.effective = day;
            }
            self.dividends.insert((dividend.effective, dividend.product), dividend);
        }
    }

    pub(crate) fn carry_to(&mut self, day: Day) {
        self.notices.retain(|published, _| *published > day.plus_days(-NOTICE_DAYS));
        self.dividends.retain(|(effective, _), _| *effective >= day);
    }
}

impl Books {
    /// The lines of one day's notices or, without a day, of the last that had any.
    pub fn notices(&self, day: Option<Day>) -> Option<(Day, &[String])> {
        let notices = &self.bulletin.notices;
        let (day, lines) =
            day.map_or_else(|| notices.last_key_value(), |day| notices.get_key_value(&day))?;
        Some((*day, lines))
    }

    /// The latest reference rate of each pair, whichever day it came.
    pub fn exchange_rates(&self) -> impl Iterator<Item = ExchangeRate> {
        self.bulletin.rates.values().copied()
    }

    /// The latest reference rate of one pair.
    pub fn rate(&self, from: Currency, to: Currency) -> Option<Rate> {
        self.bulletin.rates.get(&(from, to)).map(|it| it.rate)
    }

    /// The interest on each currency, in per cent a year.
    pub fn interest_rates(&self) -> impl Iterator<Item = (Currency, Rate)> {
        self.bulletin.interest.iter().map(|(currency, rate)| (*currency, *rate))
    }
}
