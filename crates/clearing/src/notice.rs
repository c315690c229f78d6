//! What an operator should know of a command that went through.

use std::fmt;

use twclear_language::tr;
use twclear_market::{
    AccountId, Adjusted, Contract, Currency, Day, MemberId, Money, Price, ProductCode, Reference,
    Series, TradeId,
};

use crate::{PriceOf, Purse};

/// Something that did not stop a command, but that its operator should know.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Notice {
    /// Options were margined at a future's price, for want of their underlying's.
    FutureForUnderlying {
        /// The options.
        options: ProductCode,
        /// The future.
        future: Series,
        /// Its price.
        price: Price,
    },
    /// A contract was traded after the last day that the calendar gives it.
    Overdue {
        /// The contract.
        contract: Contract,
        /// Its last day by the calendar.
        last_day: Day,
    },
    /// A final price expires a contract before the last day that the calendar gives it.
    Early {
        /// The contract.
        contract: Contract,
        /// Its last day by the calendar.
        last_day: Day,
    },
    /// In this many series, today's bought lots differ from its sold lots.
    OneSided(usize),
    /// A member is short of this much, and was sent a margin call.
    Called(Purse, Money),
    /// For want of a rate, offshore investors' portfolio margin stays in TWD.
    OffshoreWithoutRate,
    /// A product that is now built in keeps the other terms that its user gave it.
    OwnTerms(ProductCode),
    /// A contract is still held on or after the day that its final price was expected.
    AwaitsFinalPrice {
        /// The contract.
        contract: Contract,
        /// The day.
        expected: Day,
    },
    /// A product's dated terms came into force.
    Revised {
        /// The product.
        product: ProductCode,
        /// How many lots each open lot became.
        lots_for_one: u32,
    },
    /// Each carried lot of a stock future gains this dividend if long, and loses it if short.
    DividendPaid(ProductCode, Money),
    /// A product's carried lots moved to an adjusted contract.
    Recoded {
        /// The old code.
        from: ProductCode,
        /// The new code.
        to: ProductCode,
        /// What a lot now stands for.
        terms: Adjusted,
        /// What each long lot of a future gains, and each short lot loses.
        paid: Money,
    },
    /// This many combinations were split, because their legs no longer go together.
    CombinationsSplit(usize),
    /// A product that is held has no adjustment on a day when another on its stock has.
    Unadjusted {
        /// The product.
        product: ProductCode,
        /// The ex-date.
        on: Day,
    },
    /// In this many series the books' long and short lots, or their prices, do not match.
    Unbalanced(usize),
    /// In this many series, as many lots were bought as sold today, and at other prices.
    PricedApart(usize),
    /// Members' equity is this much more than all that was paid in, less all that was paid out.
    Unexplained(Currency, Money),
    /// A price is far from the last one.
    FarPrice {
        /// What is priced.
        of: PriceOf,
        /// The new price.
        price: Price,
        /// The last one.
        last: Price,
    },
    /// So are this many more.
    MoreFarPrices(usize),
    /// This many trade ids, this one first, were already booked as from the other venue.
    BookedAsAnotherKind(TradeId, usize),
    /// A member's cash has a reference that it also had on the previous day.
    SeenYesterday(MemberId, Reference),
    /// The new day is not the calendar's next.
    OffCalendar {
        /// The new day.
        day: Day,
        /// The calendar's.
        expected: Day,
    },
    /// An account's change to an exercise list has outlived its final price.
    AmendmentStays(AccountId, Series),
    /// Gains and margin still count rows that were voided.
    StaleValuation,
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FutureForUnderlying { options, future, price } => formatter.write_str(&tr!(
                "{options} has no price for its underlying, so its margin uses {future} at {price}",
                "{options} 沒有標的價格，保證金改以 {future} 的 {price} 計算"
            )),
            Self::Overdue { contract, last_day } => formatter.write_str(&tr!(
                "by the calendar {contract} expired on {last_day}; it is taken to expire today, \
                 and needs a final price",
                "{contract} 依行事曆已於 {last_day} 到期，視為本日到期，需要最後結算價"
            )),
            Self::Early { contract, last_day } => formatter.write_str(&tr!(
                "by the calendar {contract} runs until {last_day}; its final price expires it \
                 today",
                "{contract} 依行事曆於 {last_day} 到期，因已有最後結算價而於本日到期"
            )),
            Self::Called(Purse { member, currency }, amount) => formatter.write_str(&tr!(
                "{member} is called for {currency} {amount}",
                "向 {member} 追繳 {currency} {amount}"
            )),
            Self::OffshoreWithoutRate => formatter.write_str(&tr!(
                "there is no USD/TWD rate, so the portfolio margin of offshore investors stays in \
                 TWD",
                "沒有美元匯率，境外外資的 SPAN 保證金仍以台幣計"
            )),
            Self::OwnTerms(product) => formatter.write_str(&tr!(
                "{product} is now built in with other terms, and keeps those that it had here; \
                 compare them with a new host's by `host export DIR products`",
                "{product} 已是內建商品且規格不同，本主機沿用原有設定；可用 `host export DIR \
                 products` 與新主機比較"
            )),
            Self::AwaitsFinalPrice { contract, expected } => formatter.write_str(&tr!(
                "{contract} was expected to expire on {expected}; its lots stay open until its \
                 final price is imported",
                "{contract} 預計於 {expected} 到期，匯入最後結算價前部位仍未了結"
            )),
            Self::Revised { product, lots_for_one: ..=1 } => formatter.write_str(&tr!(
                "{product} has new terms from today",
                "{product} 自本日起適用新規格"
            )),
            Self::Revised { product, lots_for_one } => formatter.write_str(&tr!(
                "{product} is smaller from today, and each open lot has become {lots_for_one}",
                "{product} 自本日起縮小契約規模，每口未平倉部位轉為 {lots_for_one} 口"
            )),
            Self::DividendPaid(product, cash) => formatter.write_str(&tr!(
                "{product} is adjusted: each long lot carried in gains {cash}, and each short lot \
                 loses it",
                "{product} 契約調整：留倉買方每口加計 {cash} 元，賣方每口減計同額"
            )),
            Self::Recoded { from, to, terms: Adjusted { shares, cash, rights, .. }, paid } => {
                formatter.write_str(&tr!(
                    "{from} is adjusted: its lots are now {to}, of {shares} shares, cash of \
                     {cash} and rights of {rights}",
                    "{from} 契約調整：部位轉為 {to}，約定標的物 {shares} 股、現金股利 {cash} 元、\
                     現金增資相當價值 {rights} 元"
                ))?;
                if *paid == Money::ZERO {
                    return Ok(());
                }
                formatter.write_str(&tr!(
                    ", and each long lot carried in gains {paid}",
                    "；留倉買方每口加計 {paid} 元"
                ))
            }
            Self::CombinationsSplit(count) => formatter.write_str(&tr!(
                "combinations that were split, because their legs no longer go together: {count}",
                "有 {count} 組組合部位因契約變更而拆解"
            )),
            Self::Unadjusted { product, on } => formatter.write_str(&tr!(
                "{product} is held and is on the same stock, but no row adjusts it on {on}",
                "{product} 有部位且標的相同，但沒有 {on} 的契約調整資料"
            )),
            Self::Unbalanced(series) => formatter.write_str(&tr!(
                "the books are one-sided: in {series} series the lots or prices of the long side \
                 differ from those of the short, so gains and losses do not cancel",
                "帳務不平衡：有 {series} 個序列買賣雙方的口數或價格不符，損益無法互抵"
            )),
            Self::PricedApart(series) => formatter.write_str(&tr!(
                "in {series} series as many lots were bought as sold today, but at other prices; \
                 the books do not balance",
                "有 {series} 個序列本日買賣口數相同但價格不符，帳務不平衡"
            )),
            Self::Unexplained(currency, amount) => formatter.write_str(&tr!(
                "members' equity differs by {currency} {amount} from all that was paid in and out: \
                 an earlier day was settled one-sided",
                "會員權益與歷來出入金相差 {currency} {amount}：先前有營業日在帳務不平衡時結帳"
            )),
            Self::FarPrice { of, price, last } => formatter.write_str(&tr!(
                "{of} is {price} here, far from the last price of {last}",
                "{of}為 {price}，與最近價格 {last} 相差甚大"
            )),
            Self::MoreFarPrices(count) => formatter.write_str(&tr!(
                "{count} more prices are far from their last",
                "另有 {count} 筆價格與最近價格相差甚大"
            )),
            Self::BookedAsAnotherKind(first, count) => formatter.write_str(&tr!(
                "trade ids that are now booked both as trades and as eurex: {count}, such as {first}",
                "有 {count} 個成交序號同時以 trades 及 eurex 入帳，例如 {first}"
            )),
            Self::SeenYesterday(member, reference) => formatter.write_str(&tr!(
                "{member} also had the cash reference {reference} on the previous day",
                "{member} 前一營業日也有參考編號為 {reference} 的出入金"
            )),
            Self::OffCalendar { day, expected } => formatter.write_str(&tr!(
                "by the calendar the next business day is {expected}, not {day}; `host undo` takes \
                 this back",
                "依行事曆，次一營業日是 {expected} 而非 {day}；可用 `host undo` 復原"
            )),
            Self::AmendmentStays(account, series) => formatter.write_str(&tr!(
                "the exercise request of {account} in {series} rests on that final price; it \
                 stands if another comes today",
                "{account} 對 {series} 的履約申請依據該最後結算價；本日重新匯入後申請仍然有效"
            )),
            Self::StaleValuation => formatter.write_str(&tr!(
                "gains and margin still count these rows, until a mark has the prices that it needs",
                "損益及保證金仍含這些資料，補齊價格並重新洗價後才會更新"
            )),
            Self::OneSided(series) => formatter.write_str(&tr!(
                "in {series} series the lots bought today differ from the lots sold; the books do \
                 not balance until the other sides are imported",
                "有 {series} 個序列本日買進與賣出口數不符，匯入另一方成交後帳務才會平衡"
            )),
        }
    }
}
