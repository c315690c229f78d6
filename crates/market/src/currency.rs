//! The currencies of the interface.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use twclear_language::text;

use crate::Invalid;

/// A currency (幣別), in the order of the digits that the messages have for them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Currency {
    /// New Taiwan dollar (台幣).
    Twd,
    /// United States dollar (美金).
    Usd,
    /// Euro (歐元).
    Eur,
    /// Japanese yen (日幣).
    Jpy,
    /// Pound sterling (英鎊).
    Gbp,
    /// Australian dollar (澳幣).
    Aud,
    /// Hong Kong dollar (港幣).
    Hkd,
    /// Renminbi (人民幣).
    Cny,
}

impl Currency {
    /// Whether margin can be due in it. The replies have rows for these alone.
    pub const fn is_cleared(self) -> bool {
        matches!(self, Self::Twd | Self::Usd | Self::Cny)
    }

    /// The currency against whose margin it counts: itself if it is cleared, and else USD (約當美元).
    pub const fn counted_in(self) -> Self {
        if self.is_cleared() { self } else { Self::Usd }
    }

    /// Whether its tax is rounded to a whole unit rather than to a cent.
    pub const fn has_no_cents(self) -> bool {
        matches!(self, Self::Twd | Self::Jpy)
    }

    /// The digit that the messages have for it.
    pub const fn digit(self) -> u8 {
        self as u8 + 1
    }

    /// The ISO 4217 code.
    pub const fn code(self) -> &'static str {
        match self {
            Self::Twd => "TWD",
            Self::Usd => "USD",
            Self::Eur => "EUR",
            Self::Jpy => "JPY",
            Self::Gbp => "GBP",
            Self::Aud => "AUD",
            Self::Hkd => "HKD",
            Self::Cny => "CNY",
        }
    }
}

impl FromStr for Currency {
    type Err = Invalid;

    /// Reads the ISO code, the specification's digit, or a usual name in either language.
    fn from_str(text: &str) -> Result<Self, Invalid> {
        match text {
            "TWD" | "NTD" | "1" | "台幣" | "臺幣" | "新台幣" | "新臺幣" => Ok(Self::Twd),
            "USD" | "2" | "美金" | "美元" => Ok(Self::Usd),
            "EUR" | "3" | "歐元" => Ok(Self::Eur),
            "JPY" | "4" | "日幣" | "日圓" => Ok(Self::Jpy),
            "GBP" | "5" | "英鎊" => Ok(Self::Gbp),
            "AUD" | "6" | "澳幣" => Ok(Self::Aud),
            "HKD" | "7" | "港幣" => Ok(Self::Hkd),
            "CNY" | "CNH" | "RMB" | "8" | "人民幣" => Ok(Self::Cny),
            _ => Err(Invalid(text!(
                "the currencies are TWD, USD, EUR, JPY, GBP, AUD, HKD and CNY",
                "幣別須為 TWD、USD、EUR、JPY、GBP、AUD、HKD 或 CNY"
            ))),
        }
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.code())
    }
}
