//! Taking notices, rates, dividends, defaults and the list of bond banks.

use twclear_market::{Class, Currency, Day, IdNumber, Kind, ProductCode, Rate};
use twclear_record::cp950;

use super::{Fault, Seen, Sifting};
use crate::{Books, Cause, Decision, Dividend, Event, ExchangeRate, Field, News, Rejection};

/// The room in C06 for a line, and for the serial numbers of a day's lines.
const NOTICE_BYTES_MAX: usize = 80;
const NOTICES_A_DAY_MAX: usize = 9_998;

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
        let (mut after, mut seen) = (self.bulletin.clone(), Seen::new());
        Sifting::of(items, |news| {
            let subject = match &news {
                News::Notice(text) => {
                    check_notice(text, after.notices.get(&self.day).map_or(0, Vec::len))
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
            let is_new = !after.knows(&news, self.day);
            Ok(is_new.then(|| after.post(news.clone(), self.day)).map(|()| news))
        })
        .decide(Event::Published)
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
    let fits = rate.scaled() % 100 == 0 && rate.scaled() < 10_000 * Rate::ONE.scaled();
    Field::Rate.require(fits && from != to && from != Currency::Twd, rate, Cause::RateForm)
}

/// The messages show it as `9(2)V9(4)`.
fn check_interest(rate: Rate) -> Result<(), Fault> {
    let fits =
        rate.scaled() % 10_000 == 0 && (0..100 * Rate::ONE.scaled()).contains(&rate.scaled());
    Field::Rate.require(fits, rate, Cause::InterestForm)
}
