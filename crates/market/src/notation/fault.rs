//! What is wrong or doubtful in how a series is written, in English and in Chinese.

use twclear_language::{Language, tr};

use super::Term;
use crate::{AccountNumber, CheckDigits, Day, Month, Price, ProductCode};

/// What is wrong or doubtful in how a series, or a new account, is written.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// No month, week or day.
    #[error("{}", tr!(
        "a month is written as 201807, a week as 201807W4 or 201807F4, and a last day as 20180718",
        "月份格式為 201807，週契約為 201807W4 或 201807F4，最後交易日為 20180718"
    ))]
    Month,
    /// A date that a spreadsheet may have made of a month, and that could name a weekly.
    #[error("{}", tr!(
        "a spreadsheet makes this date of a month; write {}, or {} for a last day",
        "試算表會把月份改成這個日期；月份請寫 {}，最後交易日請寫 {}",
        Month::from(*.0), .0.number()
    ))]
    FirstOfMonth(Day),
    /// No right.
    #[error("{}", tr!("an option's right is C or P", "選擇權的買賣權別須為 C 或 P"))]
    Right,
    /// No side.
    #[error("{}", tr!("a side is B or S", "買賣別須為 B 或 S"))]
    Side,
    /// No price.
    #[error("{}", tr!(
        "a strike is a number, such as 10800 or 57.5",
        "履約價格須為數字，例如 10800 或 57.5"
    ))]
    Price,
    /// An option without its strike.
    #[error("{}", tr!("an option needs a right and a strike", "選擇權須填買賣權別及履約價格"))]
    NoStrike,
    /// A future with a right or a strike.
    #[error("{}", tr!(
        "{_0} is a future, which has no right or strike",
        "{_0} 是期貨，沒有買賣權別及履約價格"
    ))]
    FutureWithStrike(ProductCode),
    /// A price that the product's five digits cannot hold.
    #[error("{}", tr!("{_0} can have no such strike", "{_0} 不會有這個履約價格"))]
    NoSuchStrike(ProductCode),
    /// A week or a last day that the product does not have.
    #[error("{}", tr!("no contract of {_0} is known as {_1}", "{_0} 沒有 {_1} 這個契約"))]
    NoContract(ProductCode, Term),
    /// What only a product gives a meaning to, without one.
    #[error("{}", tr!(
        "a week, a last day or a price needs its product",
        "以週別、最後交易日或價位指定時，須填商品代號"
    ))]
    NoProduct,
    /// A product that a member's tool does not know.
    #[error("{}", tr!(
        "{_0} is not a known product; a file given with --products can add it",
        "查無商品 {_0}，可用 --products 指定商品檔加入"
    ))]
    UnknownProduct(String),
    /// A request's strike that may have been meant as a price.
    #[error("{}", tr!(
        "a request's strike is five digits, so {digits:05} of {product} is a price of {price}; \
         for a price of {digits}, give strike_price={digits}",
        "履約價格欄是五位數代碼，{product} 的 {digits:05} 代表 {price}；若指的是 {digits}，請改填\
         「履約價位」"
    ))]
    DigitsOrPrice {
        /// The option.
        product: ProductCode,
        /// What was written.
        digits: u32,
        /// What that stands for.
        price: Price,
    },
    /// A new account's number that should end in this digit.
    #[error("{}", tr!(
        "the check digit of account {_0} should be {_1}",
        "帳號 {_0} 的檢查碼應為 {_1}"
    ))]
    AccountCheckDigit(AccountNumber, u32),
    /// A new account whose holder's id should end in one of these.
    #[error("{}", tr!(
        "the check digit of the id_number of account {_0} should be {_1}",
        "帳號 {_0} 的身分證字號或統一編號，檢查碼應為 {_1}"
    ))]
    IdCheckDigit(AccountNumber, CheckDigits),
}

impl Fault {
    /// The same words in Chinese.
    pub fn chinese(&self) -> String {
        Language::Chinese.speak(|| self.to_string())
    }
}
