//! Positions that are margined together (組合部位): E11 to E14 and E21 to E26.

use twclear_record::{Decimal, layout};

use crate::codes::*;
use crate::pieces::*;
use crate::rows::repeated_request;
use crate::typed::transactions;
use crate::{Framing, ReplyCode};

transactions! {
    "0506" Change "adjust-combinations" "Make or split combinations" "組合部位調整":
        "E11" AdjustCombinationsRequest, framed(Framing::Batch)
        => "E12" Vec<Outcome>, framed(Framing::Outcomes);
    "0507" Query "combination-adjustments" "Combinations made and split" "組合部位調整記錄查詢":
        "E13" CombinationAdjustmentsRequest => "E14" Vec<CombinationAdjustment>;
    "0511" Query "account-combinations" "Combinations by account" "交易人組合部位資料查詢":
        "E21" AccountCombinationsRequest => "E22" Vec<AccountCombination>;
    "0512" Query "fcm-combinations" "Combinations by firm" "期貨商組合部位資料查詢":
        "E23" FcmCombinationsRequest => "E24" Vec<FcmCombination>;
    "0513" Query "long-short-pairs" "Long and short futures that are paired for margin"
        "交易人期貨多空組合部位明細查詢":
        "E25" LongShortPairsRequest => "E26" Vec<LongShortPair>;
}

repeated_request! {
    /// E11. Each row succeeds or fails by itself. When the only row fails, the reply has the
    /// bytes of an E99, and reads as one.
    pub struct AdjustCombinationsRequest(Vec<CombinationChange>);
}

layout! {
    /// A row of E11. The accounts 0000001, 0000002 and `MYYYZZZ` combine across a dealer's own
    /// and market-making accounts.
    pub struct CombinationChange {
        holder: Holder;
        legs: Legs;
        side: Side = "買賣別" X(1);
        /// Positive to combine, negative to split.
        lots: i64 = "組合部位口數" 9(5), signed;
    }

    /// A record of E12: what became of the request's row in the same place.
    #[derive(Copy)]
    pub struct Outcome "組合部位調整回覆" {
        code: ReplyCode = "訊息代碼" 9(5);
    }

    /// E13.
    pub struct CombinationAdjustmentsRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        /// 9999999 for every account.
        account: AccountNumber = "交易人帳號" X(7) or "9999999";
    }

    /// A row of E14.
    pub struct CombinationAdjustment "組合部位調整資料" {
        change: CombinationChange;
        adjusted_date: Date = "調整日期" 9(8);
        adjusted_time: ClockTime = "調整時間" 9(8), clock;
        adjustment_number: u64 = "調整編號" 9(8);
    }

    /// E21: the combinations that have the series as a leg. The specification allows its
    /// wildcards only for a single account.
    pub struct AccountCombinationsRequest {
        accounts: AccountRange;
        series: SeriesFilter;
    }

    /// A row of E22.
    pub struct AccountCombination "交易人組合部位資料" {
        holder: Holder;
        legs: Legs;
        combined: Combined, prefix("combined_", "");
    }

    /// E23.
    pub struct FcmCombinationsRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        series: SeriesFilter;
    }

    /// A row of E24.
    pub struct FcmCombination "期貨商組合部位資料" {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        legs: Legs;
        combined: Combined, prefix("combined_", "本日"), digits(7);
    }

    /// E25.
    pub struct LongShortPairsRequest {
        accounts: AccountRange;
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
        /// YYYYMM, or 999999 for every month.
        month: Month = "交割月份" X(6) or "999999";
    }

    /// A row of E26.
    pub struct LongShortPair "交易人期貨多空組合部位明細資料" {
        holder: Holder;
        long_product: ProductCode = "買進商品代號" X(7);
        long_month: Month = "買進交割月份" X(6);
        short_product: ProductCode = "賣出商品代號" X(7);
        short_month: Month = "賣出交割月份" X(6);
        lots: i64 = "期貨多空組合部位" 9(5);
        long_short_relief: Decimal = "期貨多空減收之結算保證金" 9(13);
        currency: Currency = "期貨多空組合減收幣別" X(1);
        identity: Identity = "交易人身分碼" X(1);
    }
}
