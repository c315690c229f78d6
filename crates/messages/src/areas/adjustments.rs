//! Moving positions between accounts, day trades (當沖) and closed lots (了結口數): E07 to E10,
//! E15 to E20, E41 and E42.

use twclear_record::layout;

use crate::codes::*;
use crate::pieces::*;
use crate::typed::transactions;

transactions! {
    "0504" Change "adjust-position" "Transfer or offset a position" "部位調整(互抵)申請":
        "E07" AdjustPositionRequest => "E08" Vec<Receipt>;
    "0505" Query "adjustments" "Transfers, offsets and day-trade adjustments"
        "部位調整(互抵、當沖)申請記錄查詢":
        "E09" AdjustmentsRequest => "E10" Vec<Adjustment>;
    "0508" Change "adjust-closed-lots" "Correct the lots closed today" "了結口數調整申請":
        "E15" AdjustClosedLotsRequest => "E16" ();
    "0509" Query "closed-lots-adjustments" "Corrections of closed lots" "了結口數調整申請記錄查詢":
        "E17" ClosedLotsAdjustmentsRequest => "E18" Vec<ClosedLotsAdjustment>;
    "0510" Query "wrong-closes" "Closing trades that became new positions" "平倉錯誤資料查詢":
        "E19" WrongClosesRequest => "E20" Vec<WrongClose>;
    "0521" Change "adjust-day-trade" "Transfer a day-trade position" "當沖部位調整申請":
        "E41" AdjustDayTradeRequest
        => "E42" Vec<Receipt>, cutoff("0 day-trade adjustments are open, 1 they have closed.");
}

layout! {
    /// Lots that go from one account to another.
    #[derive(Copy)]
    pub struct Transfer {
        from: Holder, prefix("from_", "撥出");
        to: Holder, prefix("to_", "撥入");
        series: Series;
        side: Side = "買賣別" X(1);
        /// A negative number reverses an earlier adjustment.
        lots: i64 = "調整口數" 9(5), signed;
    }

    /// E07. To offset TX against MTX at one to four, name TX and send it to member 0002000, firm
    /// 0000000 and account 0000000.
    pub struct AdjustPositionRequest {
        transfer: Transfer;
    }

    /// E09.
    pub struct AdjustmentsRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        /// 0 transfers out, 1 transfers in, 2 offsets. Transfers include day trades.
        query_kind: Choice = "查詢類別" X(1);
    }

    /// A row of E10.
    pub struct Adjustment "部位調整(互抵)申請記錄" {
        transfer: Transfer;
        receipt: Receipt;
        /// Blank not yet approved, Y adjustment, N reversal, T day trade, t day-trade reversal.
        state: Choice = "調整狀態" X(1);
    }

    /// E15. The accounts 0000001, 0000002 and `MYYYZZZ` close lots across a dealer's own and
    /// market-making accounts.
    pub struct AdjustClosedLotsRequest {
        holder: Holder;
        series: Series;
        /// The corrected total for the day. A negative number is refused with 26080.
        lots: i64 = "了結調整口數" 9(5), signed;
    }

    /// E17.
    pub struct ClosedLotsAdjustmentsRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        /// 9999999 for every account.
        account: AccountNumber = "交易人代號" X(7) or "9999999";
    }

    /// A row of E18.
    pub struct ClosedLotsAdjustment "了結口數調整申請記錄" {
        holder: Holder;
        series: Series;
        lots: i64 = "了結調整口數" 9(5);
        receipt: Receipt;
    }

    /// E19. Give both times or neither.
    pub struct WrongClosesRequest {
        /// 9999999 for every member.
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        start_time: Time = "查詢起時" X(6), optional, omissible;
        end_time: Time = "查詢訖時" X(6), optional, omissible;
    }

    /// A row of E20: a trade marked as closing that found too little to close.
    pub struct WrongClose "平倉錯誤資料" {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        trade_id: Reference = "成交序號" X(8);
        account: AccountNumber = "交易人帳號" X(7);
        legs: Legs;
        side: Side = "買賣別" X(1);
        order_type: Choice = "委託方式" X(1);
        traded_lots: i64 = "成交口數" 9(5);
        order_id: Reference = "委託書編號" X(5);
        trade_time: ClockTime = "成交時間" 9(8), clock;
        open_close: Choice = "開倉平倉碼" X(1);
        /// The lots that opened a position instead.
        opened_lots: i64 = "轉新倉口數" 9(5);
    }

    /// E41. For futures only, between two accounts of one person at one firm.
    pub struct AdjustDayTradeRequest {
        transfer: Transfer;
    }
}
