//! Taking notices, rates, dividends, defaults and the list of bond banks.

use std::collections::BTreeSet;

use twclear_market::{Class, Currency, Day, IdNumber, Kind, MemberId, Money, ProductCode, Rate};
use twclear_record::cp950;

use super::{Fault, Seen, Sifting};
use crate::{
    Books, Cause, Decision, Dividend, Event, ExchangeRate, Field, Method, News, Rejection,
};

/// The room in C06 for a line, and for the serial numbers of a day's lines.
const NOTICE_BYTES_MAX: usize = 80;
const NOTICES_A_DAY_MAX: usize = 9_998;
/// The least that no longer fits the `9(4)V9(6)` of an exchange rate.
const RATE_LIMIT: i64 = 10_000 * Rate::ONE.scaled();

/// What two items cannot say different things about in one command.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Pair(Currency, Currency),
    Interest(Currency),
    Dividend(Day, ProductCode),
    Holder(IdNumber),
}

impl Books {
    pub(super) fn publish(&self, items: Vec<News>) -> Result<Decision, Rejection> {
        let (mut after, mut seen) = (self.clone(), Seen::new());
        Sifting::of(items, |news| {
            let subject = match &news {
                News::Notice(text) => {
                    check_notice(text, after.bulletin.notices.get(&self.day).map_or(0, Vec::len))
                        .map(|()| None)?
                }
                News::ExchangeRate(it) => check_rate(it).map(|()| {
                    Some((Subject::Pair(it.from, it.to), Field::Rate, it.rate.to_string()))
                })?,
                News::InterestRate(currency, rate) => check_interest(*rate).map(|()| {
                    Some((Subject::Interest(*currency), Field::Rate, rate.to_string()))
                })?,
                News::Dividend(it) => {
                    self.check_dividend(it)?;
                    Some((
                        Subject::Dividend(it.effective, it.product),
                        Field::Product,
                        it.product.to_string(),
                    ))
                }
                News::Default(id) | News::DefaultSettled(id) => {
                    Some((Subject::Holder(*id), Field::IdNumber, id.to_string()))
                }
                News::BondBank(_) => None,
            };
            if let Some((subject, field, value)) = subject {
                seen.repeats(subject, news.clone()).map_err(|cause| field.holding(value, cause))?;
            }
            if after.bulletin.knows(&news, self.day) {
                return Ok(None);
            }
            match &news {
                News::ExchangeRate(it) => after.try_rate(*it)?,
                _ => after.bulletin.post(news.clone(), self.day),
            }
            Ok(Some(news))
        })
        .decide(Event::Published)
    }

    /// Posts the rate, unless a figure that is converted at it would then outgrow its field.
    fn try_rate(&mut self, new: ExchangeRate) -> Result<(), Fault> {
        let (before, hidden) = (self.bulletin.clone(), self.members_too_wide());
        let rates_fitted = self.cross_rates_fit();
        self.bulletin.post(News::ExchangeRate(new), self.day);
        let fits =
            (self.cross_rates_fit() || !rates_fitted) && self.members_too_wide().is_subset(&hidden);
        if !fits {
            self.bulletin = before;
        }
        Field::Rate.require(fits, new.rate, Cause::TooLarge)
    }

    /// The replies show the renminbi's rate to TWD, which may come of two others.
    fn cross_rates_fit(&self) -> bool {
        let ratio = self.ratio(Currency::Cny, Currency::Twd);
        ratio.is_none_or(|it| it.rate().is_ok_and(|rate| rate.scaled() < RATE_LIMIT))
    }

    fn members_too_wide(&self) -> BTreeSet<MemberId> {
        let margin_fits = |member, method| {
            self.funds(member, method).is_ok_and(|funds| {
                funds.balances().all(|(_, it)| it.required.max(it.offshore) <= Money::WIRE_MAX)
            })
        };
        let fits = |member: MemberId| {
            self.can_be_shown(&self.ledgers, member)
                && margin_fits(member, Method::Strategy)
                && margin_fits(member, Method::Portfolio)
        };
        self.members().filter(|member| !fits(*member)).collect()
    }

    fn check_dividend(&self, dividend: &Dividend) -> Result<(), Fault> {
        let product = self.products.get(dividend.product);
        let is_stock_future =
            product.is_some_and(|it| (it.kind, it.class) == (Kind::Future, Class::Stock));
        Field::Product.require(is_stock_future, dividend.product, Cause::NoStockFuture)
    }
}

fn check_notice(text: &str, lines_so_far: usize) -> Result<(), Fault> {
    let fits = cp950::encode(text).is_ok_and(|bytes| bytes.len() <= NOTICE_BYTES_MAX);
    Field::Text.require(fits && !text.contains(char::is_control), text, Cause::NoticeForm)?;
    Field::Text.require(lines_so_far < NOTICES_A_DAY_MAX, text, Cause::TooLarge)
}

/// The messages show it as `9(4)V9(6)`.
fn check_rate(&ExchangeRate { from, to, rate, .. }: &ExchangeRate) -> Result<(), Fault> {
    Field::Rate.require(rate > Rate::ZERO, rate, Cause::NotPositive)?;
    let fits = rate.scaled() % 100 == 0 && rate.scaled() < RATE_LIMIT;
    Field::Rate.require(fits && from != to && from != Currency::Twd, rate, Cause::RateForm)
}

/// The messages show it as `9(2)V9(4)`.
fn check_interest(rate: Rate) -> Result<(), Fault> {
    let fits =
        rate.scaled() % 10_000 == 0 && (0..100 * Rate::ONE.scaled()).contains(&rate.scaled());
    Field::Rate.require(fits, rate, Cause::InterestForm)
}
