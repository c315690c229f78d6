//! The probe: transaction 0303 with the date 11111111, whose reply names the business day.

use twclear_language::tr;
use twclear_mts::MemberCode;

use crate::{BusinessDay, Records};

const TRANSACTION: &[u8] = b"0303";
const EXCHANGE: &[u8] = b"0001000";
const SETTLEMENT_STATE: &[u8] = b"11111111";

/// Where the fields of C06 lie once its records are joined; hosts may cut them anywhere.
const REPLY_CODE: std::ops::Range<usize> = 24..29;
const DATE: std::ops::Range<usize> = 29..37;
const SERIAL: std::ops::Range<usize> = 37..41;

pub(super) fn request(member: MemberCode) -> Records {
    vec![[TRANSACTION, member.as_bytes(), EXCHANGE, SETTLEMENT_STATE].concat()]
}

/// Whether a request or reply belongs to the probe's transaction.
pub(super) fn shares_transaction(records: &[Vec<u8>]) -> bool {
    transaction(records) == Some(TRANSACTION)
}

/// The four digits with which a request and its reply both start.
pub(super) fn transaction(records: &[Vec<u8>]) -> Option<&[u8]> {
    records.first()?.get(..TRANSACTION.len())
}

/// The day that a reply names, or what is wrong with it.
pub(super) fn read_day(records: &[Vec<u8>]) -> Result<BusinessDay, String> {
    let start: Vec<u8> = records.iter().flatten().copied().take(SERIAL.end).collect();
    let malformed =
        || tr!("its reply to 0303 names no business day", "主機對 0303 的回覆沒有營業日");
    match start.get(REPLY_CODE).ok_or_else(malformed)? {
        b"00000" => {}
        code => {
            let code = code.escape_ascii();
            return Err(tr!(
                "it refused to tell the business day (0303), with code {code}",
                "主機拒絕告知營業日（0303），訊息代碼 {code}"
            ));
        }
    }
    let date = start.get(DATE).filter(|_| start.get(SERIAL) == Some(b"9999"));
    let digits = date.filter(|date| date.iter().all(u8::is_ascii_digit)).ok_or_else(malformed)?;
    Ok(BusinessDay(digits.iter().fold(0, |date, digit| date * 10 + u32::from(digit - b'0'))))
}

pub(super) fn is_reply(records: &[Vec<u8>]) -> bool {
    shares_transaction(records) && read_day(records).is_ok()
}
