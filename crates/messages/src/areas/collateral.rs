//! Stock and international bonds as collateral (標的證券抵繳保證金作業), and each trader's consent:
//! H01 to H12 and H27 to H30.
//!
//! A quantity is a count of shares for a stock, and a face value for an international bond.

use twclear_record::{Decimal, layout};

use super::custody::Failure;
use super::status::{CUSTODY, POSITIONS_AND_FUNDS, WITHDRAWALS};
use crate::codes::*;
use crate::pieces::*;
use crate::typed::transactions;

transactions! {
    "0801" Query "collateral-deposits" "Deposits of stock and international bonds"
        "交易人股票及國際債匯入明細查詢":
        "H01" CollateralDepositsRequest => "H02" Vec<CollateralDeposit>, status(CUSTODY);
    "0802" Query "collateral-balances" "Stock and international bonds held"
        "交易人股票及國際債餘額查詢":
        "H03" CollateralBalancesRequest
        => "H04" Vec<CollateralBalance>, status(CUSTODY), untabled(2);
    "0803" Query "failed-collateral-deposits" "Failed deposits of stock and international bonds"
        "股票及國際債匯入異常資料查詢":
        "H05" FailedCollateralDepositsRequest => "H06" Vec<FailedCollateralDeposit>, status(CUSTODY);
    "0804" Change "withdraw-collateral" "Withdraw stock or international bonds"
        "股票及國際債存券匯出申請":
        "H07" WithdrawCollateralRequest => "H08" ();
    "0805" Query "collateral-withdrawals" "Withdrawals of stock and international bonds"
        "股票及國際債存券匯出申請資料查詢":
        "H09" CollateralWithdrawalsRequest => "H10" Vec<CollateralWithdrawal>, status(WITHDRAWALS);
    "0806" Change "deliver-from-collateral" "Deliver stock out of the collateral account"
        "買權賣方及賣權買方交易人申請交割扣減股數登錄":
        "H11" DeliverFromCollateralRequest => "H12" ();
    "0814" Query "collateral-usage" "How much margin each trader's collateral covers"
        "交易人有價證券抵繳保證金明細查詢":
        "H27" CollateralUsageRequest => "H28" Vec<CollateralUsage>, status(POSITIONS_AND_FUNDS);
    "0815" Change "declare-consent" "Declare whose positions a trader's collateral covers"
        "交易人抵繳約定碼申報":
        "H29" DeclareConsentRequest => "H30" ();
}

layout! {
    /// The securities account that collateral comes from or goes to.
    #[derive(Copy)]
    pub struct OutsideAccount {
        /// 1 the trader's own, 2 the firm's collateral account.
        account_kind: AccountKind = "帳戶類別" X(1);
        broker: BrokerCode = "證券商代號" X(7);
        depository_account: DepositoryAccount = "集保帳號" X(7);
    }

    /// Collateral as the depository sent it.
    #[derive(Copy)]
    pub struct IncomingCollateral {
        from: OutsideAccount, prefix("from_", "匯出");
        security: SecurityCode = "證券代號" X(7);
        quantity: Decimal = "匯入股數(面額)" 9(13)V9(2);
        transfer_time: Time = "匯撥時間" 9(6);
        transfer_id: Reference = "匯撥交易序號" X(13);
    }

    /// H01.
    pub struct CollateralDepositsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 9999999 for every security.
        security: SecurityCode = "證券代號" X(7) or "9999999";
        /// 3 collateral, 4 exchange for physicals.
        custody: Custody = "專戶類別" X(1);
    }

    /// A row of H02.
    pub struct CollateralDeposit "交易人股票、國際債及期貨轉現貨匯入明細資料" {
        serial: u64 = "序號" 9(8);
        holder: Holder;
        incoming: IncomingCollateral;
        transfer_date: Date = "匯撥日期" 9(8);
        /// The trader's own, if the deposit came through the firm's collateral account.
        original_broker: BrokerCode = "原匯出證券商代號" X(7);
        original_depository_account: DepositoryAccount = "原匯出集保帳號" X(7);
        /// 3 collateral, 4 exchange for physicals.
        custody: Custody = "專戶類別" X(1);
    }

    /// H03.
    pub struct CollateralBalancesRequest {
        accounts: CustodyRange;
        /// 9999999 for every security.
        security: SecurityCode = "證券代號" X(7) or "9999999";
        /// 3 collateral, 4 exchange for physicals.
        custody: Custody = "專戶類別" X(1);
    }

    /// A row of H04.
    pub struct CollateralBalance "交易人股票、國際債及期貨轉現貨餘額資料" {
        holder: Holder;
        security: SecurityCode = "證券代號" X(7);
        previous_balance: Decimal = "昨日餘額" 9(13)V9(2);
        /// From 08:30 to 15:30.
        deposited: Decimal = "本日匯入股數(面額)" 9(13)V9(2);
        /// From 15:30 to 18:00, which counts from today.
        deposited_yesterday: Decimal = "昨日匯入本日生效股數(面額)" 9(13)V9(2);
        withdrawn: Decimal = "本日申請匯出股數(面額)" 9(13)V9(2);
        failed_deposit_in: Decimal = "異常匯入調整轉入股數(面額)" 9(13)V9(2);
        failed_withdrawal_in: Decimal = "異常匯出調整轉入股數(面額)" 9(13)V9(2);
        /// Delivered as the seller of calls or futures.
        seller_delivery_out: i64 = "買權及期貨賣方交割轉出股數" 9(13);
        put_buyer_delivery_out: i64 = "賣權買方交割轉出股數" 9(13);
        /// Asked for with H11, and no part of the balance.
        requested_deduction: i64 = "買權賣方&賣權買方申請交割扣減之股數" 9(13);
    }

    /// H05.
    pub struct FailedCollateralDepositsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// Always 3, collateral.
        custody: Custody = "專戶類別" X(1) or "3";
    }

    /// A row of H06.
    pub struct FailedCollateralDeposit "匯入異常資料" {
        failure: Failure;
        id_number: PersonalId = "交易人身分證字號" X(10);
        incoming: IncomingCollateral;
        /// 1 the id numbers differ, 2 there is no such futures account, 3 against the consent.
        reason: Choice = "異常原因" X(1);
        /// Blank none yet, 1 credited to the trader, 2 returned, 3 return pending, 4 return failed.
        remedy: Choice = "調整註記" X(1);
        adjusted_date: Date = "調整日期" X(8);
        /// The trader's own, if the deposit came through the firm's collateral account.
        original_broker: BrokerCode = "原匯出交易人證券商代號" X(7);
        original_depository_account: DepositoryAccount = "原匯出交易人集保帳號" X(7);
        /// Always 3, collateral.
        custody: Custody = "專戶類別" X(1);
    }

    /// H07.
    pub struct WithdrawCollateralRequest {
        holder: Holder;
        security: SecurityCode = "證券代號" X(7);
        /// A negative number reverses an earlier withdrawal.
        quantity: Decimal = "股數(面額)" 9(13)V9(2), signed;
        to: OutsideAccount, prefix("to_", "匯入");
        /// Always 3, collateral.
        custody: Custody = "專戶類別" X(1) or "3";
    }

    /// H09.
    pub struct CollateralWithdrawalsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// 3 collateral, 4 exchange for physicals.
        custody: Custody = "專戶類別" X(1);
    }

    /// A row of H10.
    pub struct CollateralWithdrawal "存券匯出申請資料" {
        serial: u64 = "序號" 9(8);
        holder: Holder;
        security: SecurityCode = "證券代號" X(7);
        quantity: Decimal = "股數(面額)" 9(13)V9(2), signed;
        /// 1 the trader's own, 2 the firm's collateral account.
        to_account_kind: AccountKind = "匯入帳戶類別" X(1);
        /// E requested, R returned on a capital reduction or merger, h disposal; in an exchange
        /// for physicals, b sent to the buyer, s returned to the seller.
        withdrawal_kind: Choice = "匯出類別" X(1);
        /// Blank pending, Y sent, N reversed. Credited back: Q the id numbers differ, R no such
        /// account, X too little equity.
        state: Choice = "匯出狀態" X(1);
        to_broker: BrokerCode = "匯入證券商代號" X(7);
        to_depository_account: DepositoryAccount = "匯入集保帳號" X(7);
        /// 3 collateral, 4 exchange for physicals.
        custody: Custody = "專戶類別" X(1);
    }

    /// H11, for the seller of a call or the buyer of a put. A later request replaces an earlier one.
    pub struct DeliverFromCollateralRequest {
        holder: Holder;
        security: SecurityCode = "證券代號" X(7);
        /// At most the balance; 0 cancels. A negative number is refused with 26137.
        shares: i64 = "申請交割可扣減之股數" 9(10), signed;
        /// Always 3, collateral.
        custody: Custody = "專戶類別" X(1) or "3";
    }

    /// H27. The accounts are blank for the consents 2 and 4.
    pub struct CollateralUsageRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        /// 1 own positions only, 2 those of others too, 4 customer margin securities, 9 all.
        consent: Consent = "抵繳約定碼" X(1) or "9";
        first_account: AccountNumber = "交易人帳號起號" X(7) or "0000000";
        last_account: AccountNumber = "交易人帳號迄號" X(7) or "9999999";
    }

    /// A row of H28. With a blank account it is the firm's customer margin securities, and with a
    /// blank firm too, the collateral that covers the member's positions.
    pub struct CollateralUsage "交易人標的證券抵繳金額明細資料" {
        holder: Holder;
        currency: Currency = "幣別" X(1);
        required_margin: Decimal = "應收保證金" 9(13)V9(2);
        /// In TWD, after haircuts; 0 in the USD row.
        collateral_value: Decimal = "有價證券評價價值(約當台幣)" 9(13)V9(2);
        collateral_used: Decimal = "有價證券抵繳金額" 9(13)V9(2);
        /// In TWD.
        collateral_unused: Decimal = "未抵繳剩餘有價證券價值(約當台幣)" 9(13)V9(2);
    }

    /// H29.
    pub struct DeclareConsentRequest {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
        consent: Consent = "抵繳約定碼" X(1);
    }
}
