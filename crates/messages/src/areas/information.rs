//! Notices, fees, taxes and rates (其他連線作業): C05 to C08, C17, C18 and C21 to C24.

use twclear_record::{Decimal, layout};

use super::status::FUNDS;
use crate::Framing;
use crate::codes::*;
use crate::pieces::*;
use crate::rows::groups;
use crate::typed::transactions;

transactions! {
    "0303" Query "notices" "Notices, reply codes and the state of settlement" "公告資料查詢":
        "C05" NoticesRequest => "C06" Vec<Notice>, framed(Framing::Entries);
    "0304" Query "fees" "Fees by product" "結算服務費查詢":
        "C07" FeesRequest => "C08" Vec<ProductFees>, status(FUNDS);
    "0309" Query "twd-taxes" "Transaction tax on TWD products" "期交稅資料查詢(台幣商品)":
        "C17" TwdTaxesRequest => "C18" Vec<TwdTax>, status(FUNDS);
    "0311" Query "taxes" "Transaction tax" "期交稅資料查詢":
        "C21" TaxesRequest => "C22" Vec<Tax>, status(FUNDS);
    "0312" Query "rates" "Exchange and interest rates" "匯率暨利率資料查詢":
        "C23" RatesRequest => "C24" Rates;
}

groups! {
    /// C24. The request chooses the group.
    pub struct Rates {
        1 exchange_rates: ExchangeRate;
        2 interest_rates: InterestRate;
    }
}

layout! {
    /// C05.
    pub struct NoticesRequest {
        /// YYYYMMDD; 99999999 the latest, 88888888 the reply codes, 11111111 the settled rounds.
        date: Date = "日期" X(8) or "99999999";
    }

    /// An entry of C06.
    pub struct Notice "公告資料" {
        date: Date = "公告時間" X(8);
        /// From 1 upwards; 9999 for the state of settlement.
        serial: u64 = "公告序號" 9(4);
        text: String = "公告資料內容" X(80);
    }

    /// C07.
    pub struct FeesRequest {
        member: ShortMemberCode = "結算會員代號" X(4);
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
    }

    /// A row of C08, for the previous business day.
    pub struct ProductFees "結算服務費資料" {
        member: MemberCode = "結算會員代號" X(7);
        product: ProductCode = "商品代號" X(7);
        fees: Fees, scale(0);
    }

    /// What a firm asks about its own tax.
    #[derive(Copy)]
    pub struct TaxFilter {
        /// YYYYMMDD: the previous business day.
        trade_date: Date = "交易日期" X(8);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
        /// YYYYMM, or 999999 for every month.
        month: Month = "交割月份" X(6) or "999999";
        /// 0 futures tax on trades, 1 futures tax at expiry, 2 securities tax.
        query_kind: Choice = "查詢類別" X(1);
    }

    /// The value traded on each side, and the tax on it. The tax office's figure is the final one.
    #[derive(Copy)]
    pub struct TaxAmounts {
        bought_value: Decimal = "成交買進總金額" 9(12)V9(2);
        sold_value: Decimal = "成交賣出總金額" 9(12)V9(2);
        bought_tax: Decimal = "成交買進稅額" 9(12)V9(2);
        sold_tax: Decimal = "成交賣出稅額" 9(12)V9(2);
    }

    /// The trades that one row of tax is about.
    #[derive(Copy)]
    pub struct TaxedTrades {
        trade_date: Date = "交易日期" X(8);
        fcm: FcmCode = "期貨商代號" X(7);
        product: ProductCode = "商品代號" X(7);
        month: Month = "交割月份" X(6);
        /// 0 futures tax on trades, 1 futures tax at expiry, 2 securities tax.
        query_kind: Choice = "查詢類別" X(1);
        bought: i64 = "成交買進口數" 9(8);
        sold: i64 = "成交賣出口數" 9(8);
    }

    /// C17.
    pub struct TwdTaxesRequest {
        filter: TaxFilter;
    }

    /// A row of C18, in whole dollars.
    pub struct TwdTax "期交稅資料" {
        trades: TaxedTrades;
        amounts: TaxAmounts, scale(0);
    }

    /// C21.
    pub struct TaxesRequest {
        filter: TaxFilter;
    }

    /// A row of C22.
    pub struct Tax "期交稅資料" {
        trades: TaxedTrades;
        amounts: TaxAmounts;
    }

    /// C23.
    pub struct RatesRequest {
        /// 1 exchange rates, 2 interest rates.
        query_kind: Choice = "查詢類別" X(1);
    }

    /// A row of C24's group 01.
    pub struct ExchangeRate "匯率資料" {
        from_currency: Currency = "換匯前幣別" X(1);
        to_currency: Currency = "換匯後幣別" X(1);
        rate: Decimal = "匯率" 9(4)V9(6);
        time: Time = "資料時間" 9(6);
    }

    /// A row of C24's group 02.
    pub struct InterestRate "利率資料" {
        currency: Currency = "幣別" X(1);
        rate: Decimal = "利率" 9(2)V9(4);
    }
}
