//! The older views of positions, for futures only (期貨部位管理作業): A01 to A10.

use twclear_record::layout;

use crate::codes::*;
use crate::pieces::*;
use crate::typed::transactions;

transactions! {
    "0101" Query "futures-account-positions" "Futures positions by account"
        "交易人部位資料查詢(期貨)":
        "A01" FuturesAccountPositionsRequest => "A02" Vec<FuturesAccountPosition>;
    "0102" Query "futures-fcm-positions" "Futures positions by firm" "期貨商部位資料查詢(期貨)":
        "A03" FuturesFcmPositionsRequest => "A04" Vec<FuturesFcmPosition>;
    "0103" Query "futures-member-positions" "Futures positions of a member"
        "結算會員部位資料查詢(期貨)":
        "A05" FuturesMemberPositionsRequest => "A06" Vec<FuturesMemberPosition>;
    "0104" Change "adjust-futures-position" "Transfer or offset a futures position"
        "部位調整(互抵)申請(期貨)":
        "A07" AdjustFuturesPositionRequest => "A08" Vec<Receipt>;
    "0105" Query "futures-adjustments" "Transfers and offsets of futures positions"
        "部位調整(互抵)申請記錄查詢(期貨)":
        "A09" FuturesAdjustmentsRequest => "A10" Vec<FuturesAdjustment>;
}

layout! {
    /// A01. The specification allows the wildcards of the contract only for a single account.
    pub struct FuturesAccountPositionsRequest {
        member: ShortMemberCode = "結算會員代號" X(4);
        fcm: FcmCode = "期貨商代號" X(7);
        first_account: AccountNumber = "交易人帳號起號" X(7) or "0000000";
        last_account: AccountNumber = "交易人帳號迄號" X(7) or "9999999";
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
        /// YYYYMM, or 999999 for every month.
        month: Month = "交割月份" X(6) or "999999";
    }

    /// A row of A02.
    pub struct FuturesAccountPosition "交易人部位資料" {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
        product: ProductCode = "商品代號" X(7);
        month: Month = "交割月份" X(6);
        movements: Movements;
        remainder: Remainder;
    }

    /// A03.
    pub struct FuturesFcmPositionsRequest {
        member: ShortMemberCode = "結算會員代號" X(4);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
    }

    /// A row of A04.
    pub struct FuturesFcmPosition "期貨商部位資料" {
        fcm: FcmCode = "期貨商代號" X(7);
        product: ProductCode = "商品代號" X(7);
        month: Month = "交割月份" X(6);
        movements: Movements, digits(7);
        remainder: Remainder, digits(7);
    }

    /// A05.
    pub struct FuturesMemberPositionsRequest {
        member: ShortMemberCode = "結算會員代號" X(4);
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
    }

    /// A row of A06.
    pub struct FuturesMemberPosition "結算會員部位資料" {
        member: MemberCode = "結算會員代號" X(7);
        product: ProductCode = "商品代號" X(7);
        month: Month = "交割月份" X(6);
        movements: Movements, digits(7);
        remainder: Remainder, digits(7);
    }

    /// A [`Holder`] with the member's short code.
    #[derive(Copy)]
    pub struct ShortHolder {
        member: ShortMemberCode = "結算會員代號" X(4);
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
    }

    /// A07. To offset TX against MTX at one to four, name TX and send it to member 0002, firm
    /// 0000000 and account 0000000.
    pub struct AdjustFuturesPositionRequest {
        from: ShortHolder, prefix("from_", "撥出");
        to: ShortHolder, prefix("to_", "撥入");
        product: ProductCode = "商品代號" X(7);
        month: Month = "交割月份" X(6);
        side: Side = "買賣別" X(1);
        /// At most 9,999. A negative number reverses an earlier adjustment.
        lots: i64 = "調整口數" 9(5), signed;
    }

    /// A09.
    pub struct FuturesAdjustmentsRequest {
        member: ShortMemberCode = "結算會員代號" X(4);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        /// 0 transfers out, 1 transfers in, 2 offsets.
        query_kind: Choice = "查詢類別" X(1);
    }

    /// A row of A10.
    pub struct FuturesAdjustment "部位調整(互抵)申請記錄" {
        request: AdjustFuturesPositionRequest;
        receipt: Receipt;
        /// Blank not yet approved, Y approved, N refused.
        approval: Choice = "核准狀態" X(1);
    }
}
