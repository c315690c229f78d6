//! The currencies that products are cleared in.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Invalid;

/// A currency (幣別).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Currency {
    /// New Taiwan dollar (台幣).
    Twd,
    /// United States dollar (美金).
    Usd,
    /// Renminbi (人民幣).
    Cny,
}

impl Currency {
    /// The ISO 4217 code.
    pub const fn code(self) -> &'static str {
        match self {
            Self::Twd => "TWD",
            Self::Usd => "USD",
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
            "CNY" | "CNH" | "RMB" | "8" | "人民幣" => Ok(Self::Cny),
            _ => Err(Invalid("the books are kept in TWD, USD and CNY")),
        }
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.code())
    }
}
