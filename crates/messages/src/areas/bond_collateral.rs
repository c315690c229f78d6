//! Government bonds as collateral (公債抵繳), and their interest: H13 to H26, H31 and H32.
//!
//! A blank account stands for the firm's customer margin securities (客保有價證券). A range from
//! blank to blank asks for only those, and one from blank to 9999999 for those and every account.

use twclear_record::{Decimal, layout};

use super::status::{CUSTODY, UNSTATED, WITHDRAWALS};
use crate::codes::*;
use crate::pieces::*;
use crate::typed::transactions;

transactions! {
    "0807" Query "bond-balances" "Government bonds held as collateral" "交易人公債餘額查詢":
        "H13" BondBalancesRequest => "H14" Vec<BondBalance>, status(CUSTODY);
    "0808" Change "declare-bond-deposit" "Declare a deposit of government bonds"
        "交易人公債抵繳明細資料申報":
        "H15" DeclareBondDepositRequest => "H16" Vec<Receipt>;
    "0809" Query "bond-deposits" "Declared deposits of government bonds"
        "交易人公債抵繳明細申報資料查詢":
        "H17" BondDepositsRequest
        => "H18" Vec<BondDeposit>, status("0 deposits are open, 9 they have closed.");
    "0810" Change "withdraw-bonds" "Withdraw government bonds, or move them to delivery"
        "公債匯出申請及賣方申請由抵繳專戶轉交割專戶登錄":
        "H19" WithdrawBondsRequest => "H20" ();
    "0811" Query "bond-withdrawals" "Withdrawals of government bonds" "交易人公債匯出資料查詢":
        "H21" BondWithdrawalsRequest => "H22" Vec<BondWithdrawal>, status(WITHDRAWALS);
    "0812" Change "declare-interest-account" "Declare a trader's account for bond interest"
        "交易人公債利息匯款帳號申報":
        "H23" DeclareInterestAccountRequest => "H24" ();
    "0813" Query "bond-interest" "Interest paid on government bonds" "交易人公債利息明細資料查詢":
        "H25" BondInterestRequest => "H26" Vec<BondInterest>, status(UNSTATED);
    "0816" Query "collateral-terms" "Each trader's interest account and consent"
        "交易人公債利息匯款帳號及抵繳約定碼資料查詢":
        "H31" CollateralTermsRequest => "H32" Vec<CollateralTerms>, status(UNSTATED);
}

layout! {
    /// One trader's holding of a bond, at one of the exchange's banks.
    #[derive(Copy)]
    pub struct BondHolding {
        holder: Holder;
        bond: BondCode = "公債代號" X(7);
        custody_bank: BankCode = "期交所抵繳專戶銀行代號" X(7);
    }

    /// The bank account that bonds come from or go to.
    #[derive(Copy)]
    pub struct OutsideBank {
        account_kind: AccountKind = "帳戶類別" X(1);
        bank: Bank;
    }

    /// H13.
    pub struct BondBalancesRequest {
        accounts: CustodyRange;
        /// 9999999 for every bond.
        bond: BondCode = "公債代號" X(7) or "9999999";
        /// Always 3, collateral.
        custody: Custody = "專戶類別" X(1) or "3";
    }

    /// A row of H14, in face value.
    pub struct BondBalance "交易人公債抵繳專戶餘額資料" {
        holding: BondHolding;
        previous_balance: Decimal = "昨日餘額" 9(13);
        deposited: Decimal = "本日匯入面額" 9(13);
        withdrawn: Decimal = "本日匯出面額" 9(13);
        failed_withdrawal_in: Decimal = "匯出異常轉入面額" 9(13);
        delivery_out: Decimal = "交割轉出面額" 9(13);
        /// Asked for with H19, and no part of the balance.
        requested_deduction: Decimal = "公債賣方交易人申請交割匯出面額" 9(13);
        redeemed: Decimal = "到期還本轉出面額" 9(13);
    }

    /// H15.
    pub struct DeclareBondDepositRequest {
        holder: Holder;
        bond: BondCode = "公債代號" X(7);
        face_value: Decimal = "匯入面額" 9(13);
        custody_bank: Bank, prefix("custody_", "期交所抵繳專戶");
        from: OutsideBank, prefix("from_", "匯出");
        transfer_date: Date = "匯撥日期" X(8);
    }

    /// H17.
    pub struct BondDepositsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 9999999 for every account, blank for customer margin securities.
        account: AccountNumber = "交易人帳號" X(7) or "9999999";
        /// 1 confirmed, 2 not yet confirmed, 9 all.
        query_kind: Choice = "查詢類別" X(1) or "9";
    }

    /// A row of H18.
    pub struct BondDeposit "交易人公債抵繳申報資料" {
        serial: u64 = "序號" 9(8);
        holder: Holder;
        bond: BondCode = "公債代號" X(7);
        deposited: Decimal = "本日匯入面額" 9(13);
        custody_bank: Bank, prefix("custody_", "期交所抵繳專戶");
        from: OutsideBank, prefix("from_", "匯出");
        transfer_date: Date = "匯撥日期" X(8);
        transfer_time: Time = "匯撥時間" X(6);
        /// Y it agrees with the settlement bank's records, blank not yet confirmed.
        confirmation: Choice = "確認碼" X(1);
        declared_date: Date = "申報日期" X(8);
    }

    /// H19.
    pub struct WithdrawBondsRequest {
        holding: BondHolding;
        /// A negative number reverses a withdrawal. For delivery the latest holds, and 0 cancels.
        face_value: Decimal = "面額" 9(13), signed;
        /// 1 the trader's own, 2 the firm's collateral account, 3 delivery, with a blank bank,
        /// 4 customer margin securities.
        to_account_kind: AccountKind = "匯入帳戶類別" X(1);
        to: Bank, prefix("to_", "匯入"), optional;
    }

    /// H21.
    pub struct BondWithdrawalsRequest {
        accounts: AccountRange;
    }

    /// A row of H22.
    pub struct BondWithdrawal "存券匯出申請資料" {
        holding: BondHolding;
        face_value: Decimal = "面額" 9(13), signed;
        /// 1 ordinary, 2 disposal.
        withdrawal_kind: Choice = "匯出類別" X(1);
        /// Blank pending, Y sent, N reversed. Credited back: Q the id numbers differ, R no such
        /// account, X too little equity.
        state: Choice = "匯出狀態" X(1);
        to: OutsideBank, prefix("to_", "匯入");
    }

    /// H23.
    pub struct DeclareInterestAccountRequest {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
        interest_bank: Bank, prefix("interest_", "利息滙款");
    }

    /// H25.
    pub struct BondInterestRequest {
        accounts: AccountRange;
        month: Month = "查詢月份" X(6);
    }

    /// A row of H26.
    pub struct BondInterest "交易人公債利息明細資料" {
        payment_date: Date = "還息日期" X(8);
        bond: BondCode = "公債代號" X(7);
        holder: Holder;
        face_value: Decimal = "面額" 9(13);
        interest: Decimal = "利息" 9(13);
        tax: Decimal = "稅額" 9(13);
        interest_bank: Bank, prefix("interest_", "利息滙款");
    }

    /// H31.
    pub struct CollateralTermsRequest {
        fcm: FcmCode = "期貨商代號" X(7);
        first_account: AccountNumber = "交易人帳號起號" X(7) or "0000000";
        last_account: AccountNumber = "交易人帳號迄號" X(7) or "9999999";
    }

    /// A row of H32.
    pub struct CollateralTerms "交易人公債利息滙款帳號及抵繳資料" {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
        interest_bank: Bank, prefix("interest_", "利息滙款");
        consent: Consent = "抵繳約定碼" X(1);
    }
}
