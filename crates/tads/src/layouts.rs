//! The two records, in the order and the words of the specification of 2014-10-07.

use std::fmt;

use twclear_record::{Field, Layout, Record, code, layout};

code! {
    /// 交易商代號.
    pub struct DealerCode(4) = "dealer" {}

    /// 交易員帳號. A small letter is not the capital.
    pub struct Login(8) = "login" {}

    /// 狀態碼.
    pub struct Status(3) = "status" {
        /// The only value that the specification gives.
        NORMAL = "000";
    }
}

layout! {
    /// What may be traded of one product, in units of NT$10,000.
    pub struct Allowance {
        limit: u64 = "限額" 9(12);
        remaining: u64 = "餘額" 9(12);
    }

    /// The allowance of each product.
    pub struct Limits {
        fra: Allowance, prefix("fra_", "FRA ");
        bond_forward: Allowance, prefix("bond_forward_", "BondForward ");
        bond_option: Allowance, prefix("bond_option_", "BondOption ");
        irs_1y: Allowance, prefix("irs_1y_", "IRS 1Y ");
        irs_2y: Allowance, prefix("irs_2y_", "IRS 2Y ");
        irs_3y: Allowance, prefix("irs_3y_", "IRS 3Y ");
        irs_4y: Allowance, prefix("irs_4y_", "IRS 4Y ");
        irs_5y: Allowance, prefix("irs_5y_", "IRS 5Y ");
        irs_above_5y: Allowance, prefix("irs_above_5y_", "IRS 5Y Above ");
    }

    /// Whom a trader record is about.
    pub struct Person {
        trader_number: u64 = "交易員編號" 9(5);
        login: Login = "交易員帳號" X(8);
        name: String = "中文姓名" X(10);
    }

    pub(crate) struct Company "公司交易額度" {
        dealer: DealerCode = "交易商代號" X(4);
        limits: Limits;
        status: Status = "狀態碼" 9(3) or "000";
    }

    pub(crate) struct Trader "交易員額度" {
        dealer: DealerCode = "交易商代號" X(4);
        person: Person;
        limits: Limits;
        status: Status = "狀態碼" 9(3) or "000";
    }

    /// The last field of both records. It stands apart because no table has a column for it.
    struct Ending {
        line_end: String = "跨行識別碼" X(2);
    }
}

pub(crate) const LINE_END: &[u8] = b"\r\n";

pub(crate) fn line_end_field() -> &'static Field {
    &Ending::layout().fields()[0]
}

/// Which of the two files something belongs to. It displays as `company` or `trader`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// 公司交易額度: 225 bytes for each dealer.
    Company,
    /// 交易員額度: 248 bytes for each trader.
    Trader,
}

impl Kind {
    /// The fields that come before the CRLF.
    pub fn layout(self) -> &'static Layout {
        match self {
            Self::Company => Company::layout(),
            Self::Trader => Trader::layout(),
        }
    }

    pub(crate) fn dealer_field(self) -> &'static Field {
        &self.layout().fields()[0]
    }

    pub(crate) fn status_field(self) -> &'static Field {
        let fields = self.layout().fields();
        &fields[fields.len() - 1]
    }

    /// The limit, then the remainder.
    pub(crate) fn amount_fields(self, product: Product) -> [&'static Field; 2] {
        let fields = self.layout().fields();
        let first = fields.len() - 1 - Limits::layout().fields().len();
        [0, 1].map(|half| &fields[first + 2 * product as usize + half])
    }
}

/// The number, the login and the name, at their places in a trader record.
pub(crate) fn person_fields() -> [&'static Field; 3] {
    [1, 2, 3].map(|index| &Trader::layout().fields()[index])
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Company => "company",
            Self::Trader => "trader",
        })
    }
}

/// What a limit is set on. It displays as the specification writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Product {
    /// Forward rate agreements.
    Fra,
    /// Bond forwards.
    BondForward,
    /// Bond options.
    BondOption,
    /// Interest rate swaps of one year.
    Irs1Y,
    /// Of two years.
    Irs2Y,
    /// Of three years.
    Irs3Y,
    /// Of four years.
    Irs4Y,
    /// Of five years.
    Irs5Y,
    /// Of over five years.
    IrsAbove5Y,
}

impl Product {
    /// In the order of a record.
    pub const ALL: &[Self] = &[
        Self::Fra,
        Self::BondForward,
        Self::BondOption,
        Self::Irs1Y,
        Self::Irs2Y,
        Self::Irs3Y,
        Self::Irs4Y,
        Self::Irs5Y,
        Self::IrsAbove5Y,
    ];
}

impl fmt::Display for Product {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [limit, _] = Kind::Company.amount_fields(*self);
        formatter.pad(limit.chinese_name().trim_end_matches(" 限額"))
    }
}

impl Limits {
    /// The allowance of one product.
    pub fn of(&self, product: Product) -> &Allowance {
        match product {
            Product::Fra => &self.fra,
            Product::BondForward => &self.bond_forward,
            Product::BondOption => &self.bond_option,
            Product::Irs1Y => &self.irs_1y,
            Product::Irs2Y => &self.irs_2y,
            Product::Irs3Y => &self.irs_3y,
            Product::Irs4Y => &self.irs_4y,
            Product::Irs5Y => &self.irs_5y,
            Product::IrsAbove5Y => &self.irs_above_5y,
        }
    }
}
