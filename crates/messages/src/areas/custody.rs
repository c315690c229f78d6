//! Stock in the exchange's delivery account (交割專戶): D11 to D24, D27 and D28.
//!
//! A deposit (匯入) brings stock from a trader's depository account, and a withdrawal (匯出) sends
//! it back. [`covered_calls`](crate::covered_calls) has later forms of these messages.

use twclear_record::layout;

use super::status::{CUSTODY, UNSTATED};
use crate::codes::*;
use crate::pieces::*;
use crate::typed::transactions;

transactions! {
    "0406" Query "stock-deposits" "Deposits of stock for delivery" "交易人標的證券匯入明細查詢":
        "D11" StockDepositsRequest => "D12" Vec<StockDeposit>, status(CUSTODY);
    "0407" Query "stock-balances" "Stock held for delivery" "交易人標的證券餘額查詢":
        "D13" StockBalancesRequest => "D14" Vec<StockBalance>, status(CUSTODY);
    "0408" Query "failed-stock-deposits" "Failed deposits of stock" "匯入異常資料查詢":
        "D15" FailedStockDepositsRequest => "D16" Vec<FailedStockDeposit>, status(CUSTODY);
    "0409" Change "withdraw-stock" "Withdraw stock" "存券匯出申請":
        "D17" WithdrawStockRequest => "D18" ();
    "0410" Query "stock-withdrawals" "Withdrawals of stock" "存券匯出申請查詢":
        "D19" StockWithdrawalsRequest => "D20" Vec<StockWithdrawal>, status(UNSTATED);
    "0411" Query "failed-stock-withdrawals" "Failed withdrawals of stock" "匯出異常資料查詢":
        "D21" FailedStockWithdrawalsRequest => "D22" Vec<FailedStockWithdrawal>;
    "0412" Change "redirect-stock-withdrawal" "Send a failed withdrawal to another account"
        "匯出異常集保帳號調整":
        "D23" RedirectStockWithdrawalRequest => "D24" ();
    "0414" Query "stock-transfers" "The transfer list for stock" "撥轉名冊查詢":
        "D27" StockTransfersRequest => "D28" Vec<StockTransfer>, status(UNSTATED);
}

layout! {
    /// D11.
    pub struct StockDepositsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 9999999 for every security.
        security: SecurityCode = "證券代號" X(7) or "9999999";
    }

    /// Shares as the depository sent them.
    #[derive(Copy)]
    pub struct IncomingShares {
        depository: Depository;
        security: SecurityCode = "證券代號" X(7);
        shares: i64 = "匯入股數" 9(8);
        transfer_time: Time = "匯撥時間" 9(6);
        transfer_id: Reference = "匯撥交易序號" X(13);
    }

    /// A row of D12.
    pub struct StockDeposit "交易人標的證券匯入明細資料" {
        serial: u64 = "序號" 9(8);
        holder: Holder;
        incoming: IncomingShares;
    }

    /// D13.
    pub struct StockBalancesRequest {
        accounts: CustodyRange;
        /// 9999999 for every security.
        security: SecurityCode = "證券代號" X(7) or "9999999";
    }

    /// A row of D14, in shares. The balance is the previous one, plus all that came in, less all
    /// that went out.
    pub struct StockBalance "交易人標的證券餘額資料" {
        holder: Holder;
        security: SecurityCode = "證券代號" X(7);
        previous_balance: i64 = "昨日餘額" 9(8);
        /// Deposited at the trader's request.
        deposited: i64 = "申請匯入股數" 9(8);
        /// Taken from the depository accounts of put buyers and call sellers.
        collected_in: i64 = "存券轉入股數" 9(8);
        adjusted_in: i64 = "調整轉入股數" 9(8);
        /// Received as the buyer of calls.
        buyer_delivery_in: i64 = "買方交割轉入股數" 9(8);
        /// Received as the seller of puts.
        seller_delivery_in: i64 = "賣方交割轉入股數" 9(8);
        /// Delivered as the buyer of puts.
        buyer_delivery_out: i64 = "買方交割轉出股數" 9(8);
        /// Delivered as the seller of calls.
        seller_delivery_out: i64 = "賣方交割轉出股數" 9(8);
        /// Sent to the trader's depository account after delivery.
        released_out: i64 = "交割存券匯出股數" 9(8);
        /// Withdrawn at the trader's request.
        adjusted_out: i64 = "調整轉出股數" 9(8);
    }

    /// Which deposit or withdrawal failed (異常), and whose it was.
    #[derive(Copy)]
    pub struct Failure {
        failure_date: Date = "異常日期" 9(8);
        serial: u64 = "序號" 9(8);
        holder: Holder;
    }

    /// D15.
    pub struct FailedStockDepositsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
    }

    /// A row of D16.
    pub struct FailedStockDeposit "匯入異常資料" {
        failure: Failure;
        /// As the depository has it.
        id_number: PersonalId = "證券身分證字號" X(10);
        incoming: IncomingShares;
        /// 1 the id numbers differ, 2 there is no such futures account.
        reason: Choice = "異常原因" X(1);
        /// Blank none yet, 1 credited to the trader, 2 returned; in D54 also 3 pending, 4 failed.
        remedy: Choice = "調整註記" X(1);
        adjusted_date: Date = "調整日期" X(8);
    }

    /// Shares that are to go to a trader's depository account.
    #[derive(Copy)]
    pub struct OutgoingShares {
        holder: Holder;
        security: SecurityCode = "證券代號" X(7);
        /// A negative number reverses an earlier withdrawal.
        shares: i64 = "股數" 9(8), signed;
    }

    /// D17.
    pub struct WithdrawStockRequest {
        outgoing: OutgoingShares;
        depository: Depository;
    }

    /// D19.
    pub struct StockWithdrawalsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
    }

    /// A row of D20.
    pub struct StockWithdrawal "存券匯出申請資料" {
        serial: u64 = "序號" 9(8);
        outgoing: OutgoingShares;
        /// Y valid, N void; in D58 also R returned on a capital reduction or merger, h disposal.
        validity: Choice = "有效記號" X(1);
        depository: Depository;
    }

    /// D21.
    pub struct FailedStockWithdrawalsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
    }

    /// A row of D22.
    pub struct FailedStockWithdrawal "匯出異常資料" {
        failure: Failure;
        /// As the depository has it.
        id_number: PersonalId = "證券身分證字號" X(10);
        depository: Depository;
        security: SecurityCode = "證券代號" X(7);
        shares: i64 = "匯撥股數" 9(8);
        /// 1 the id numbers differ, 2 there is no such securities account.
        reason: Choice = "異常原因" X(1);
        new_depository: Depository, prefix("new_", "調整");
    }

    /// D23.
    pub struct RedirectStockWithdrawalRequest {
        failure: Failure;
        new_depository: Depository, prefix("new_", "調整");
    }

    /// D27.
    pub struct StockTransfersRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        series: SeriesFilter;
        /// One of the kinds in the reply, or 9 for all.
        transfer_kind: Choice = "撥轉類別" X(1) or "9";
    }

    /// The shares that an entry of a transfer list (撥轉名冊) is about.
    #[derive(Copy)]
    pub struct ListedShares {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人交易帳號" X(7);
        series: Series;
        broker: BrokerCode = "交易人證券商代號" X(7);
        depository_account: DepositoryAccount = "交易人集保帳號" X(7);
        serial: u64 = "序號" 9(8);
        security: SecurityCode = "證券代號" X(7);
        shares: i64 = "撥轉股數" 9(8);
    }

    /// What came of an entry of a transfer list.
    #[derive(Copy)]
    pub struct TransferResult {
        /// The shares, less those taken from the exchange's own accounts.
        shares_due: i64 = "應撥轉股數" 9(8);
        shares_transferred: i64 = "實際撥轉股數" 9(8);
        /// 1 or 3 the id numbers differ, 2 or 4 wrong account, 5 too few shares,
        /// 6 too few after the broker's adjustment, 9 other.
        reason: Choice = "異常原因" X(1);
    }

    /// A row of D28.
    pub struct StockTransfer "撥轉名冊明細資料" {
        /// 1 debit for a put exercised, 2 debit for a call assigned, 3 credit for a put assigned,
        /// 4 credit for a call exercised, 5 failed deposit, 6 withdrawal, 7 failed withdrawal.
        transfer_kind: Choice = "撥轉類別" X(1);
        listed: ListedShares;
        /// Taken from the delivery account.
        delivery_deduction: i64 = "可扣存券股數" 9(8);
        result: TransferResult;
    }
}
