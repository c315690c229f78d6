//! 0303: the business day with the state of its rounds, and the table of reply codes.

use twclear_clearing::codes;
use twclear_market::{Day, Round};
use twclear_messages::ReplyCode;
use twclear_messages::codes::Date;
use twclear_messages::information::{Notice, NoticesRequest};

use super::fields::{strict, wire};
use super::{Call, Done, Handled};

/// The serial number that C06 gives the state of settlement.
const STATE_SERIAL: u64 = 9999;

pub(super) fn notices(call: &Call<'_>, request: NoticesRequest) -> Handled<NoticesRequest> {
    let date: Date = wire(call.books.day().number());
    let data = match request.date {
        Date::SETTLEMENT_STATE => {
            let state = |round| {
                if call.books.stage().has_settled(round) { "已結帳" } else { "未結帳" }
            };
            let text = format!("第1盤：{}，第2盤：{}", state(Round::First), state(Round::Second));
            vec![Notice { date, serial: STATE_SERIAL, text }]
        }
        Date::REPLY_CODES => {
            let text = |code: ReplyCode| format!("{code} {}", code.chinese().unwrap_or_default());
            (1..)
                .zip(ReplyCode::known())
                .map(|(serial, code)| Notice { date, serial, text: text(code) })
                .collect()
        }
        // The host takes no notices to publish, so every real date has none.
        Date::LATEST_NOTICES => Vec::new(),
        other => strict::<Day>(other.as_str(), codes::BAD_DATE).map(|_| Vec::new())?,
    };
    Ok(Done { data, status: None, event: None })
}
