//! Transactions that the exchange no longer serves (停用): B01 to B07 and C01 to C04. They are
//! here so that old logs can still be read.

use twclear_record::{Decimal, layout};

use super::status::FUNDS;
use super::twd_funds::TwdRequiredMargin;
use crate::codes::*;
use crate::pieces::*;
use crate::rows::{groups, single_reply};
use crate::typed::transactions;

transactions! {
    "0201" Query "futures-margin" "Futures positions and required margin"
        "結算保證金查詢(期貨)" retired:
        "B01" FuturesMarginRequest => "B02" FuturesMargin;
    "0202" Query "futures-ledger" "Futures equity and margin call"
        "結算保證金追繳資料查詢(期貨)" retired:
        "B03" FuturesLedgerRequest => "B04" Vec<FuturesLedger>;
    "0204" Query "futures-balance" "Futures margin balance and fees"
        "結算保證金餘額查詢(期貨)" retired:
        "B06" FuturesBalanceRequest => "B07" Vec<FuturesBalance>, status(FUNDS);
    "0301" Change "register-basic-account" "Register an account, in the old form"
        "交易人基本資料登錄(台指)" retired:
        "C01" RegisterBasicAccountRequest => "C02" ();
    "0302" Query "basic-account" "An account's details, in the old form"
        "交易人基本資料查詢(台指)" retired:
        "C03" BasicAccountRequest => "C04" BasicAccount;
    broadcast "0203" "futures-margin-call" "Intraday margin call on futures"
        "盤中保證金追繳通告(期貨)" retired:
        "B05" FuturesMarginCall;
}

groups! {
    /// B02.
    pub struct FuturesMargin {
        1 positions: FuturesOpenPosition;
        2 margin: TwdRequiredMargin;
    }
}

single_reply!(BasicAccount);

layout! {
    /// B01.
    pub struct FuturesMarginRequest {
        member: ShortMemberCode = "結算會員代號" X(4);
    }

    /// A row of B02's group 01.
    pub struct FuturesOpenPosition "結算會員部位資料" {
        member: MemberCode = "結算會員代號" X(7);
        product: ProductCode = "商品代號" X(7);
        month: Month = "交割月份" X(6);
        long: i64 = "買進部位餘額" 9(7);
        short: i64 = "賣出部位餘額" 9(7);
    }

    /// B03.
    pub struct FuturesLedgerRequest {
        member: ShortMemberCode = "結算會員代號" X(4);
    }

    /// A row of B04.
    pub struct FuturesLedger "結算保證金追繳資料" {
        member: MemberCode = "結算會員代號" X(7);
        required_margin: Decimal = "應存有結算保證金數額" 9(12);
        previous_equity: Decimal = "原存有結算保證金權益" 9(12), signed;
        previous_call_paid: Decimal = "補足前日追繳款項金額" 9(12);
        deposits: Decimal = "本日存入/移入款項金額" 9(12);
        withdrawals: Decimal = "本日提領/移出款項金額" 9(12);
        trade_gain: Decimal = "本日成交差益數額" 9(12);
        trade_loss: Decimal = "本日成交差損數額" 9(12);
        position_gain: Decimal = "本日部位差益數額" 9(12);
        position_loss: Decimal = "本日部位差損數額" 9(12);
        expiry_gain: Decimal = "本日到期差益數額" 9(12);
        expiry_loss: Decimal = "本日到期差損數額" 9(12);
        equity: Decimal = "現存有結算保證金權益" 9(12), signed;
        withdrawable: Decimal = "可提領款項金額" 9(12);
        call: Decimal = "應追繳款項金額" 9(12);
    }

    /// A row of B05.
    pub struct FuturesMarginCall "盤中保證金追繳" {
        fcm: FcmCode = "期貨商代號" X(7);
        call: Decimal = "應追繳數額" 9(12);
    }

    /// B06.
    pub struct FuturesBalanceRequest {
        member: ShortMemberCode = "結算會員代號" X(4);
    }

    /// A row of B07.
    pub struct FuturesBalance "結算保證金餘額資料" {
        member: MemberCode = "結算會員代號" X(7);
        previous_equity: Decimal = "原存有結算保證金權益" 9(12), signed;
        previous_call_paid: Decimal = "補足前日追繳金額" 9(12);
        deposits: Decimal = "本日存入/移入款項金額" 9(12);
        withdrawals: Decimal = "本日提領/移出款項金額" 9(12);
        call_paid: Decimal = "本日劃撥追繳款項金額" 9(12);
        gain: Decimal = "本日差益金額" 9(12);
        loss: Decimal = "本日差損金額" 9(12);
        equity: Decimal = "現存有結算保證金權益" 9(12), signed;
        fees: Fees, scale(0);
    }

    /// What C01 and C04 have in common.
    pub struct BasicOwner {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人交易帳號" X(7);
        /// Always blank.
        reserved: Choice = "戶別(保留)" X(1), optional;
        identity: Identity = "戶別(身份碼)" X(1);
        /// YYYYMMDD; for a company, its founding.
        birth_date: Date = "出生/設立日期" 9(8), personal;
        /// Blank for a company.
        id_number: PersonalId = "身份證統一編號" X(10), optional;
        /// Blank for a person.
        business_number: PersonalId = "營利事業/扣繳單位統一編號" X(8), optional;
        related_fcm: FcmCode = "主要關係期貨商代號" X(7), optional;
        related_account: AccountNumber = "主要關係人交易帳號" X(7), optional;
    }

    /// C01.
    pub struct RegisterBasicAccountRequest {
        owner: BasicOwner;
        name: String = "姓名/名稱" X(4)~X(120), personal;
    }

    /// C03.
    pub struct BasicAccountRequest {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人交易帳號" X(7);
    }

    /// C04.
    pub struct BasicAccount "交易人基本資料" {
        owner: BasicOwner;
        opened_date: Date = "開戶日期" 9(8);
        name: String = "姓名/名稱" X(4)~X(120), personal;
    }
}
