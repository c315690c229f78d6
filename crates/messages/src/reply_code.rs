//! The exchange's verdict on a request.

mod table;

use std::fmt;

use twclear_language::tr;
use twclear_record::__private::{Part, Reader, Scalar, Writer};
use twclear_record::{Form, Kind};

/// A reply code (訊息代碼): 00000, or the reason for a refusal. It displays as five digits.
///
/// The set is open. The exchange adds codes without notice, and one that is not listed here
/// still decodes; it only has no text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ReplyCode(u32);

impl ReplyCode {
    /// 00000: the request was carried out.
    pub const OK: Self = Self(0);
    /// 26001: the request has the wrong length.
    pub const WRONG_LENGTH: Self = Self(26001);
    /// 26007: the query found nothing.
    pub const NO_DATA: Self = Self(26007);
    /// 26014: the destination is not the exchange.
    pub const WRONG_DESTINATION: Self = Self(26014);
    /// 26046: the transaction takes only one record.
    pub const ONE_RECORD_ONLY: Self = Self(26046);
    /// 26053: the reply would have too many rows.
    pub const REPLY_TOO_LONG: Self = Self(26053);
    /// 26150: the request has too many rows.
    pub const REQUEST_TOO_LONG: Self = Self(26150);
    /// 26151: the records of a batch have different control areas.
    pub const CONTROL_AREAS_DIFFER: Self = Self(26151);
    /// 26159: the transaction is retired or unknown.
    pub const UNKNOWN_TRANSACTION: Self = Self(26159);

    /// The code with this number. Every code of the clearing system, 26xxx, fits.
    pub const fn new(number: u16) -> Self {
        Self(number as u32)
    }

    /// Every code that has a text, in order, from 00000.
    pub fn known() -> impl Iterator<Item = Self> {
        table::TEXTS.iter().map(|&(number, ..)| Self::new(number))
    }

    /// The number, which has at most five digits.
    pub const fn number(self) -> u32 {
        self.0
    }

    /// Whether this is 00000.
    pub const fn is_ok(self) -> bool {
        self.0 == 0
    }

    /// Whether the exchange has stopped using the code.
    pub fn is_disused(self) -> bool {
        table::DISUSED.iter().any(|&number| Self::new(number) == self)
    }

    /// The exchange's own text.
    pub fn chinese(self) -> Option<&'static str> {
        self.texts().map(|&(_, chinese, _)| chinese)
    }

    /// Our English for it.
    pub fn english(self) -> Option<&'static str> {
        self.texts().map(|&(_, _, english)| english)
    }

    /// The number with the exchange's text, and ours too in English. Some codes share a text.
    pub fn describe(self) -> String {
        match self.texts() {
            Some((_, chinese, english)) => tr!("{self} {english} ({chinese})", "{self} {chinese}"),
            None => {
                tr!(
                    "{self} (an unlisted code: 0303 with the date 88888888 lists them all)",
                    "{self}（代碼表中沒有此代碼；以日期 88888888 查詢 0303 可列出全部代碼）"
                )
            }
        }
    }

    fn texts(self) -> Option<&'static (u16, &'static str, &'static str)> {
        let index = table::TEXTS.binary_search_by_key(&self, |&(number, ..)| Self::new(number));
        table::TEXTS.get(index.ok()?)
    }
}

impl fmt::Display for ReplyCode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{:05}", self.0))
    }
}

impl Part for ReplyCode {
    fn write(&self, writer: &mut Writer) {
        u64::from(self.0).write(writer);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        // The kind allows five digits, so the fallback is never taken.
        Self(u32::try_from(u64::read(reader)).unwrap_or(u32::MAX))
    }
}

impl Scalar for ReplyCode {
    const KIND: Kind =
        Kind::new("reply_code", Form::Unsigned, 5).note("0 if carried out, or else why not.");

    fn preset(text: &str) -> Self {
        Self::new(text.parse().unwrap_or_default())
    }
}
