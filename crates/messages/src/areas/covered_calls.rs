//! Stock that covers short calls (CoveredCall): D49 to D70.
//!
//! Most of these are a message of [`custody`](crate::custody) with one more field, which chooses
//! between the exchange's delivery account and its account for covered calls.

use twclear_record::{Decimal, layout};

use super::custody::{
    FailedStockDeposit, FailedStockWithdrawal, Failure, ListedShares, OutgoingShares, StockBalance,
    StockDeposit, StockWithdrawal, TransferResult,
};
use super::status::{CUSTODY, UNSTATED, WITHDRAWALS};
use crate::codes::*;
use crate::pieces::*;
use crate::rows::groups;
use crate::typed::transactions;

transactions! {
    "0425" Query "cover-deposits" "Deposits of stock for delivery or cover"
        "交易人標的證券匯入明細查詢(CoveredCall)":
        "D49" CoverDepositsRequest => "D50" Vec<CoverDeposit>, status(CUSTODY);
    "0426" Query "cover-balances" "Stock held for delivery or cover"
        "交易人標的證券餘額查詢(CoveredCall)":
        "D51" CoverBalancesRequest
        => "D52" CoverBalances, status("0 open; closed is 7 for custody 1, and 1 for custody 2.");
    "0427" Query "failed-cover-deposits" "Failed deposits for delivery or cover"
        "匯入異常資料查詢(CoveredCall)":
        "D53" FailedCoverDepositsRequest => "D54" Vec<FailedCoverDeposit>, status(CUSTODY);
    "0428" Change "withdraw-cover" "Withdraw stock held for delivery or cover"
        "存券匯出申請(CoveredCall)":
        "D55" WithdrawCoverRequest => "D56" ();
    "0429" Query "cover-withdrawals" "Withdrawals of stock held for delivery or cover"
        "存券匯出申請查詢(CoveredCall)":
        "D57" CoverWithdrawalsRequest => "D58" Vec<CoverWithdrawal>, status(WITHDRAWALS);
    "0430" Query "failed-cover-withdrawals" "Failed withdrawals of stock for delivery or cover"
        "匯出異常資料查詢(CoveredCall)":
        "D59" FailedCoverWithdrawalsRequest => "D60" Vec<FailedCoverWithdrawal>, status(CUSTODY);
    "0431" Change "redirect-cover-withdrawal" "Redirect a failed withdrawal, by custody"
        "匯出異常集保帳號調整(CoveredCall)":
        "D61" RedirectCoverWithdrawalRequest => "D62" ();
    "0432" Change "deliver-from-cover" "Deliver for a put out of the covered-call account"
        "賣權買方申請交割扣減股數之登錄(CoveredCall)":
        "D63" DeliverFromCoverRequest => "D64" ();
    "0433" Query "covered-calls" "Short calls that stock covers"
        "交易人標的證券抵繳買權賣方部位明細查詢(CoveredCall)":
        "D65" CoveredCallsRequest => "D66" Vec<CoveredCall>;
    "0434" Query "cover-transfers" "The transfer list, with the covered-call account"
        "撥轉名冊查詢(CoveredCall)":
        "D67" CoverTransfersRequest => "D68" Vec<CoverTransfer>, status(UNSTATED);
    "0435" Query "collateral-transfers" "The transfer list, with the collateral account"
        "撥轉名冊查詢(抵繳)":
        "D69" CollateralTransfersRequest => "D70" Vec<CollateralTransfer>, status(UNSTATED);
}

groups! {
    /// D52. The request's custody chooses the group.
    pub struct CoverBalances {
        1 delivery: DeliveryBalance;
        2 cover: CoverBalance;
    }
}

layout! {
    /// D49.
    pub struct CoverDepositsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 9999999 for every security.
        security: SecurityCode = "證券代號" X(7) or "9999999";
        /// 1 today's deposits for delivery, 2 yesterday's for covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// A row of D50.
    pub struct CoverDeposit "交易人標的證券匯入明細資料" {
        deposit: StockDeposit;
        transfer_date: Date = "匯撥日期" 9(8);
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// D51.
    pub struct CoverBalancesRequest {
        accounts: CustodyRange;
        /// 9999999 for every security.
        security: SecurityCode = "證券代號" X(7) or "9999999";
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// A row of D52's group 01, in shares.
    pub struct DeliveryBalance "交易人標的證券交割專戶餘額資料" {
        balance: StockBalance;
        /// From the covered-call account, to deliver as the seller of calls.
        call_seller_cover_in: i64 = "買權賣方抵繳交割轉入股數" 9(8);
        /// From the covered-call account, to deliver as the buyer of puts.
        put_buyer_cover_in: i64 = "賣權買方抵繳交割轉入股數" 9(8);
    }

    /// A row of D52's group 02, in shares.
    pub struct CoverBalance "交易人標的證券抵繳專戶餘額資料" {
        holder: Holder;
        security: SecurityCode = "證券代號" X(7);
        /// Without yesterday's deposits.
        previous_balance: i64 = "昨日餘額" 9(8);
        deposited_yesterday: i64 = "昨日申請匯入股數" 9(8);
        withdrawn: i64 = "本日申請匯出股數" 9(8);
        failed_deposit_in: i64 = "異常匯入調整轉入股數" 9(8);
        failed_withdrawal_in: i64 = "異常匯出調整轉入股數" 9(8);
        call_seller_delivery_out: i64 = "買權賣方交割轉出股數" 9(8);
        put_buyer_delivery_out: i64 = "賣權買方交割轉出股數" 9(8);
        /// Asked for with D63, and no part of the balance.
        requested_deduction: i64 = "賣權買方申請交割扣減之股數" 9(8);
        covering_shares: i64 = "抵繳股數" 9(8);
        /// The margin of the short calls that those shares cover.
        covered_margin: Decimal = "抵繳保證金" 9(12);
        /// The balance, less the covering shares.
        spare_shares: i64 = "剩餘股數" 9(12);
    }

    /// D53.
    pub struct FailedCoverDepositsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// A row of D54.
    pub struct FailedCoverDeposit "匯入異常資料" {
        deposit: FailedStockDeposit;
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// D55.
    pub struct WithdrawCoverRequest {
        outgoing: OutgoingShares;
        depository: Depository;
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// D57.
    pub struct CoverWithdrawalsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// A row of D58.
    pub struct CoverWithdrawal "存券匯出申請資料" {
        withdrawal: StockWithdrawal;
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// D59.
    pub struct FailedCoverWithdrawalsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// A row of D60.
    pub struct FailedCoverWithdrawal "匯出異常資料" {
        withdrawal: FailedStockWithdrawal;
        /// Blank none yet, 1 credited to the trader; to the new account: 2 sent, 3 pending, 4 failed.
        state: Choice = "調整狀態" X(1);
        /// 1 delivery, 2 covered calls.
        custody: Custody = "專戶類別" X(1);
    }

    /// D61. For custody 2, a broker and an account of 0000000 credit the shares to the trader again.
    pub struct RedirectCoverWithdrawalRequest {
        failure: Failure;
        new_depository: Depository, prefix("new_", "調整");
        /// 1 delivery, 2 covered calls, 4 exchange for physicals.
        custody: Custody = "專戶類別" X(1);
    }

    /// D63. A later request replaces an earlier one.
    pub struct DeliverFromCoverRequest {
        holder: Holder;
        security: SecurityCode = "證券代號" X(7);
        /// At most the balance. A negative number is refused with 26137.
        shares: i64 = "申請交割可扣減之股數" 9(8), signed;
    }

    /// D65.
    pub struct CoveredCallsRequest {
        accounts: AccountRange;
        /// 9999999 for every stock option.
        product: ProductCode = "商品代號" X(7) or "9999999";
        /// Always C.
        right: Right = "買賣權別" X(1) or "C";
        /// YYYYMM, or 999999 for every month.
        month: Month = "交割月份" X(6) or "999999";
        /// Five digits, or 99999 for all.
        strike: Strike = "履約價格" X(5) or "99999";
    }

    /// A row of D66.
    pub struct CoveredCall "交易人標的證券抵繳買權賣方部位明細" {
        holder: Holder;
        series: Series;
        /// Without the lots in combinations.
        short: i64 = "本日賣出部位餘額" 9(5);
        covering_shares: i64 = "抵繳股數" 9(8);
        /// The margin of the short calls that those shares cover.
        covered_margin: Decimal = "抵繳保證金" 9(12);
        identity: Identity = "交易人身分碼" X(1);
    }

    /// D67.
    pub struct CoverTransfersRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        series: SeriesFilter;
        /// One of the kinds in the reply other than F and G, or 9 for all.
        transfer_kind: Choice = "撥轉類別" X(1) or "9";
    }

    /// A row of D68.
    pub struct CoverTransfer "撥轉名冊明細資料" {
        /// 1 to 7 as in D28. Of the covered-call account: C a call seller's delivery, D a put
        /// buyer's, E withdrawal, F failed deposit, G failed withdrawal, H disposal.
        transfer_kind: Choice = "撥轉類別" X(1);
        listed: ListedShares;
        /// Taken from the delivery account.
        delivery_deduction: i64 = "可扣存券股數(交割專戶)" 9(8);
        result: TransferResult;
        /// Taken from the covered-call account.
        cover_deduction: i64 = "可扣存券股數(抵繳專戶)" 9(8);
    }

    /// D69.
    pub struct CollateralTransfersRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        series: SeriesFilter;
        /// One of the kinds in the reply, or 9 for all.
        transfer_kind: Choice = "撥轉類別" X(1) or "9";
    }

    /// A row of D70.
    pub struct CollateralTransfer "撥轉名冊明細資料" {
        /// 1 to 7 as in D28. Of the covered-call account: C a call seller's delivery, D a put
        /// buyer's, E withdrawal, H disposal. Of the collateral account: I a call seller's
        /// delivery, J a put buyer's.
        transfer_kind: Choice = "撥轉類別" X(1);
        listed: ListedShares;
        /// Taken from the delivery account.
        delivery_deduction: i64 = "交割專戶扣減存券股數" 9(8);
        result: TransferResult;
        /// Taken from the covered-call account.
        cover_deduction: i64 = "CoveredCall專戶扣減存券股數" 9(8);
        /// Taken from the collateral account.
        collateral_deduction: i64 = "抵繳專戶扣減存券股數" 9(8);
    }
}
