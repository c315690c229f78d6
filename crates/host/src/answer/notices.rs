//! 0303: notices, the table of reply codes and the state of settlement. 0312: rates.

use twclear_clearing::codes;
use twclear_market::{Day, Round};
use twclear_messages::ReplyCode;
use twclear_messages::codes::Date;
use twclear_messages::information::{
    ExchangeRate, InterestRate, Notice, NoticesRequest, Rates, RatesRequest,
};

use super::amounts::{rate, wire_currency};
use super::fields::{self, wire, wire_time};
use super::{Call, Done, Handled};

/// The serial number that C06 gives the state of settlement.
const STATE_SERIAL: u64 = 9999;

pub(super) fn notices(call: &Call<'_>, request: NoticesRequest) -> Handled<NoticesRequest> {
    let (books, today) = (call.books, call.books.day());
    let published = |day| {
        books
            .notices(day)
            .map(|(day, lines)| numbered(day, lines.iter().cloned()))
            .unwrap_or_default()
    };
    Ok(Done::plain(match request.date {
        Date::SETTLEMENT_STATE => {
            let state =
                |round| if books.stage().has_settled(round) { "已結帳" } else { "未結帳" };
            let text = format!("第1盤：{}，第2盤：{}", state(Round::First), state(Round::Second));
            vec![Notice { date: wire(today.number()), serial: STATE_SERIAL, text }]
        }
        Date::REPLY_CODES => numbered(
            today,
            ReplyCode::known().map(|code| format!("{code} {}", code.chinese().unwrap_or_default())),
        ),
        Date::LATEST_NOTICES => published(None),
        date => published(Some(fields::day(date)?)),
    }))
}

fn numbered(day: Day, lines: impl Iterator<Item = String>) -> Vec<Notice> {
    (1..)
        .zip(lines)
        .map(|(serial, text)| Notice { date: wire(day.number()), serial, text })
        .collect()
}

pub(super) fn rates(call: &Call<'_>, request: RatesRequest) -> Handled<RatesRequest> {
    let (member, mut data) = (call.senders_member()?, Rates::default());
    match request.query_kind.as_str() {
        "1" => data.exchange_rates.extend(call.books.exchange_rates().map(|it| ExchangeRate {
            from_currency: wire_currency(it.from),
            to_currency: wire_currency(it.to),
            rate: rate(it.rate),
            time: wire_time(it.time),
        })),
        "2" => {
            data.interest_rates.extend(call.books.interest_rates().map(|(currency, percent)| {
                InterestRate { currency: wire_currency(currency), rate: rate(percent) }
            }))
        }
        _ => return Err(codes::BAD_QUERY_KIND.into()),
    }
    Ok(call.showing(data, member))
}
