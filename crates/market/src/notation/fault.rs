//! What is wrong or doubtful in how a series is written, in English and in Chinese.

use super::Term;
use crate::{Day, Month, Price, ProductCode};

/// What is wrong or doubtful in how a series is written.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// No month, week or day.
    #[error(
        "a month is written as 201807, a week as 201807W4 or 201807F4, and a last day as 20180718"
    )]
    Month,
    /// A date that a spreadsheet may have made of a month, and that could name a weekly.
    #[error("a spreadsheet makes this date of a month; write {}, or {} for a last day", Month::from(*.0), .0.number())]
    FirstOfMonth(Day),
    /// No right.
    #[error("an option's right is C or P")]
    Right,
    /// No side.
    #[error("a side is B or S")]
    Side,
    /// No price.
    #[error("a strike is a number, such as 10800 or 57.5")]
    Price,
    /// An option without its strike.
    #[error("an option needs a right and a strike")]
    NoStrike,
    /// A future with a right or a strike.
    #[error("{0} is a future, which has no right or strike")]
    FutureWithStrike(ProductCode),
    /// A price that the product's five digits cannot hold.
    #[error("{0} can have no such strike")]
    NoSuchStrike(ProductCode),
    /// A week or a last day that the product does not have.
    #[error("no contract of {0} is known as {1}")]
    NoContract(ProductCode, Term),
    /// What only a product gives a meaning to, without one.
    #[error("a week, a last day or a price needs its product")]
    NoProduct,
    /// A product that a member's tool does not know.
    #[error("{0} is not a known product; a file given with --products can add it")]
    UnknownProduct(String),
    /// A request's strike that may have been meant as a price.
    #[error(
        "a request's strike is five digits, so {digits:05} of {product} is a price of {price}; \
         for a price of {digits}, give strike_price={digits}"
    )]
    DigitsOrPrice {
        /// The option.
        product: ProductCode,
        /// What was written.
        digits: u32,
        /// What that stands for.
        price: Price,
    },
}

impl Fault {
    /// The same words in Chinese.
    pub fn chinese(&self) -> String {
        match self {
            Self::Month => {
                "月份格式為 201807，週契約為 201807W4 或 201807F4，最後交易日為 20180718".into()
            }
            Self::FirstOfMonth(day) => format!(
                "試算表會把月份改成這個日期；月份請寫 {}，最後交易日請寫 {}",
                Month::from(*day),
                day.number()
            ),
            Self::Right => "選擇權的買賣權別須為 C 或 P".into(),
            Self::Side => "買賣別須為 B 或 S".into(),
            Self::Price => "履約價格須為數字，例如 10800 或 57.5".into(),
            Self::NoStrike => "選擇權須填買賣權別及履約價格".into(),
            Self::FutureWithStrike(code) => format!("{code} 是期貨，沒有買賣權別及履約價格"),
            Self::NoSuchStrike(code) => format!("{code} 不會有這個履約價格"),
            Self::NoContract(code, term) => format!("{code} 沒有 {term} 這個契約"),
            Self::NoProduct => "以週別、最後交易日或價位指定時，須填商品代號".into(),
            Self::UnknownProduct(name) => {
                format!("查無商品 {name}，可用 --products 指定商品檔加入")
            }
            Self::DigitsOrPrice { product, digits, price } => format!(
                "履約價格欄是五位數代碼，{product} 的 {digits:05} 代表 {price}；\
                 若指的是 {digits}，請改填「履約價位」"
            ),
        }
    }
}
