//! Runs of fields that several business areas share.
//!
//! A struct holds a piece as one field. Its [`Layout`](twclear_record::Layout) lists the piece's
//! fields in place, with any prefix, suffix or other width that the message gives them.

use twclear_record::{Decimal, layout};

use crate::codes::*;

layout! {
    /// One account, with its firm and that firm's clearing member.
    #[derive(Copy, PartialOrd, Ord, Hash)]
    pub struct Holder {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
    }

    /// A range of one firm's accounts. The default is all of them.
    #[derive(Copy)]
    pub struct AccountRange {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        first_account: AccountNumber = "交易人帳號起號" X(7) or "0000000";
        last_account: AccountNumber = "交易人帳號迄號" X(7) or "9999999";
    }

    /// An [`AccountRange`] as the queries of securities balances spell it, with 訖 for 迄.
    #[derive(Copy)]
    pub struct CustodyRange {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        first_account: AccountNumber = "交易人帳號起號" X(7) or "0000000";
        last_account: AccountNumber = "交易人帳號訖號" X(7) or "9999999";
    }

    /// One futures or options contract.
    #[derive(Copy, PartialOrd, Ord, Hash)]
    pub struct Series {
        product: ProductCode = "商品代號" X(7);
        right: Right = "買賣權別" X(1), optional;
        month: Month = "交割月份" X(6);
        strike: Strike = "履約價格" X(5), optional;
    }

    /// The series that a query asks about. The default is all of them.
    #[derive(Copy)]
    pub struct SeriesFilter {
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
        /// C call, P put, blank for futures, 9 for all.
        right: Right = "買賣權別" X(1) or "9";
        /// YYYYMM, or 999999 for every month.
        month: Month = "交割月份" X(6) or "999999";
        /// Five digits, blank for futures, 99999 for all.
        strike: Strike = "履約價格" X(5) or "99999";
    }

    /// The two series of a combination (組合部位).
    #[derive(Copy)]
    pub struct Legs {
        first: Series, suffix("_1", "1");
        combination_kind: CombinationKind = "組合種類" X(1);
        second: Series, suffix("_2", "2");
    }

    /// A position's opening lots, and what has entered and left it today.
    #[derive(Copy)]
    pub struct Movements {
        previous_long: i64 = "前日買進部位餘額" 9(5);
        previous_short: i64 = "前日賣出部位餘額" 9(5);
        bought: i64 = "買進部位口數" 9(5);
        sold: i64 = "賣出部位口數" 9(5);
        /// Transferred in.
        long_in: i64 = "撥入買進部位口數" 9(5);
        /// Transferred in.
        short_in: i64 = "撥入賣出部位口數" 9(5);
        /// Transferred out or expired.
        long_out: i64 = "撥出/到期買進部位口數" 9(5);
        /// Transferred out or expired.
        short_out: i64 = "撥出/到期賣出部位口數" 9(5);
    }

    /// The lots closed today, and what remains.
    #[derive(Copy)]
    pub struct Remainder {
        /// Taken off each of the two sides.
        closed: i64 = "了結部位口數" 9(5);
        long: i64 = "本日買進部位餘額" 9(5);
        short: i64 = "本日賣出部位餘額" 9(5);
    }

    /// Lots that are held in combinations.
    #[derive(Copy)]
    pub struct Combined {
        long: i64 = "買進組合部位餘額" 9(5);
        short: i64 = "賣出組合部位餘額" 9(5);
    }

    /// When an application was taken, and its number: all of A08, E08, E42 and H16.
    #[derive(Copy)]
    pub struct Receipt "申請回覆" {
        applied_date: Date = "申請日期" 9(8);
        applied_time: ClockTime = "申請時間" 9(8), clock;
        application_number: u64 = "申請編號" 9(8);
    }

    /// A trader's securities account.
    #[derive(Copy)]
    pub struct Depository {
        broker: BrokerCode = "證券商代號" X(7);
        depository_account: DepositoryAccount = "交易人集保帳號" X(7);
    }

    /// An account at a bank.
    #[derive(Copy)]
    pub struct Bank {
        bank: BankCode = "銀行代號" X(7);
        bank_account: BankAccount = "銀行帳號" X(21);
    }

    /// The day's premiums, gains and losses. None is negative.
    #[derive(Copy)]
    pub struct Gains {
        premium_receivable: Decimal = "本日權利金應收款項金額" 9(12)V9(2);
        premium_payable: Decimal = "本日權利金應付款項金額" 9(12)V9(2);
        trade_gain: Decimal = "本日成交差益數額" 9(12)V9(2);
        trade_loss: Decimal = "本日成交差損數額" 9(12)V9(2);
        position_gain: Decimal = "本日部位差益數額" 9(12)V9(2);
        position_loss: Decimal = "本日部位差損數額" 9(12)V9(2);
        expiry_gain: Decimal = "本日到期差益數額" 9(12)V9(2);
        expiry_loss: Decimal = "本日到期差損數額" 9(12)V9(2);
        option_expiry_gain: Decimal = "本日選擇權到期差益數額" 9(12)V9(2);
        option_expiry_loss: Decimal = "本日選擇權到期差損數額" 9(12)V9(2);
    }

    /// The exchange's fees for the previous business day.
    #[derive(Copy)]
    pub struct Fees {
        clearing_fee: Decimal = "結算手續費" 9(12)V9(2);
        delivery_fee: Decimal = "交割手續費" 9(12)V9(2);
        adjustment_fee: Decimal = "調整手續費" 9(12)V9(2);
        transfer_fee: Decimal = "移轉手續費" 9(12)V9(2);
    }

    /// What is due for delivered bonds, and in cash for bonds that were lacking.
    #[derive(Copy)]
    pub struct BondPayments {
        bond_delivery_receivable: Decimal = "期貨實物交割應收款項" 9(12)V9(2);
        bond_delivery_payable: Decimal = "期貨實物交割應付款項" 9(12)V9(2);
        bond_shortfall_receivable: Decimal = "期貨實物不足現金結算應收款項" 9(12)V9(2);
        bond_shortfall_payable: Decimal = "期貨實物不足現金結算應付款項" 9(12)V9(2);
    }
}
