//! Positions by account, firm and member (部位管理作業): E01 to E06 and E27 to E34.

use twclear_record::layout;

use super::status::UNSTATED;
use crate::codes::*;
use crate::pieces::*;
use crate::typed::transactions;

transactions! {
    "0501" Query "account-positions" "Positions by account" "交易人部位資料查詢":
        "E01" AccountPositionsRequest => "E02" Vec<AccountPosition>;
    "0502" Query "fcm-positions" "Positions by firm" "期貨商部位資料查詢":
        "E03" FcmPositionsRequest => "E04" Vec<FcmPosition>;
    "0503" Query "member-positions" "Positions of a member" "結算會員部位資料查詢":
        "E05" MemberPositionsRequest => "E06" Vec<MemberPosition>;
    "0514" Query "dividend-positions" "Positions adjusted for a cash dividend"
        "現金股利買賣方名冊資料查詢":
        "E27" DividendPositionsRequest => "E28" Vec<DividendPosition>, status(UNSTATED);
    "0515" Query "eurex-account-positions" "Positions by account, with Eurex transfers"
        "交易人部位資料查詢(含Eurex轉入部位明細)":
        "E29" EurexAccountPositionsRequest => "E30" Vec<EurexAccountPosition>;
    "0516" Query "eurex-fcm-positions" "Positions by firm, with Eurex transfers"
        "期貨商部位資料查詢(含Eurex轉入部位明細)":
        "E31" EurexFcmPositionsRequest => "E32" Vec<EurexFcmPosition>;
    "0517" Query "eurex-member-positions" "Positions of a member, with Eurex transfers"
        "結算會員部位資料查詢(含Eurex轉入部位明細)":
        "E33" EurexMemberPositionsRequest => "E34" Vec<EurexMemberPosition>;
}

layout! {
    /// E01. The specification allows the wildcards of the series only for a single account.
    pub struct AccountPositionsRequest {
        accounts: AccountRange;
        series: SeriesFilter;
    }

    /// A row of E02. What remains includes lots from Eurex, which only E30 shows.
    pub struct AccountPosition "交易人部位資料" {
        holder: Holder;
        series: Series;
        movements: Movements;
        remainder: Remainder;
        combined: Combined, prefix("combined_", "本日");
    }

    /// E03.
    pub struct FcmPositionsRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        series: SeriesFilter;
    }

    /// A row of E04.
    pub struct FcmPosition "期貨商部位資料" {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        series: Series;
        movements: Movements, digits(7);
        remainder: Remainder, digits(7);
        combined: Combined, prefix("combined_", "本日"), digits(7);
    }

    /// E05.
    pub struct MemberPositionsRequest {
        member: MemberCode = "結算會員代號" X(7);
        series: SeriesFilter;
    }

    /// A row of E06.
    pub struct MemberPosition "結算會員部位資料" {
        member: MemberCode = "結算會員代號" X(7);
        series: Series;
        movements: Movements, digits(7);
        remainder: Remainder, digits(7);
        combined: Combined, prefix("combined_", "本日"), digits(7);
    }

    /// E27.
    pub struct DividendPositionsRequest {
        /// YYYYMMDD; it may be the next business day.
        effective_date: Date = "契約調整生效日" X(8);
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        first_account: AccountNumber = "交易人帳號起始號碼" X(7) or "0000000";
        last_account: AccountNumber = "交易人帳號截止號碼" X(7) or "9999999";
        side: Side = "買賣別" X(1);
    }

    /// A row of E28.
    pub struct DividendPosition "現金股利買賣方名冊資料" {
        record_date: Date = "契約調整基準日" X(8);
        holder: Holder;
        product: ProductCode = "商品代號" X(7);
        month: Month = "交割月份" X(6);
        side: Side = "買賣別" X(1);
        lots: i64 = "部位餘額" 9(8);
    }

    /// Lots that came in from Eurex today.
    #[derive(Copy)]
    pub struct EurexLots {
        long: i64 = "轉入買進部位口數" 9(5);
        short: i64 = "轉入賣出部位口數" 9(5);
    }

    /// E29. The specification allows the wildcards of the series only for a single account.
    pub struct EurexAccountPositionsRequest {
        accounts: AccountRange;
        series: SeriesFilter;
    }

    /// A row of E30. On each side, what remains is previous + Eurex + traded + in - out - closed.
    pub struct EurexAccountPosition "交易人部位資料" {
        holder: Holder;
        series: Series;
        movements: Movements;
        eurex: EurexLots, prefix("eurex_", "Eurex");
        remainder: Remainder;
        combined: Combined, prefix("combined_", "本日");
    }

    /// E31.
    pub struct EurexFcmPositionsRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        series: SeriesFilter;
    }

    /// A row of E32.
    pub struct EurexFcmPosition "期貨商部位資料" {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        series: Series;
        movements: Movements, digits(7);
        eurex: EurexLots, prefix("eurex_", "Eurex"), digits(7);
        remainder: Remainder, digits(7);
        combined: Combined, prefix("combined_", "本日"), digits(7);
    }

    /// E33.
    pub struct EurexMemberPositionsRequest {
        member: MemberCode = "結算會員代號" X(7);
        series: SeriesFilter;
    }

    /// A row of E34.
    pub struct EurexMemberPosition "結算會員部位資料" {
        member: MemberCode = "結算會員代號" X(7);
        series: Series;
        movements: Movements, digits(7);
        eurex: EurexLots, prefix("eurex_", "Eurex"), digits(7);
        remainder: Remainder, digits(7);
        combined: Combined, prefix("combined_", "本日"), digits(7);
    }
}
