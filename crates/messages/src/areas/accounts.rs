//! Traders' accounts (交易人基本資料): C09 to C16, C19 and C20.

use twclear_record::layout;

use crate::Framing;
use crate::codes::*;
use crate::pieces::*;
use crate::rows::{groups, repeated_request, single_reply};
use crate::typed::transactions;

transactions! {
    "0305" Change "register-account" "Open, change or cancel an account" "交易人基本資料登錄":
        "C09" RegisterAccountRequest, framed(Framing::Parts { starts: &[12, 22, 32, 45] })
        => "C10" ();
    "0306" Query "account" "An account's details" "交易人基本資料查詢":
        "C11" AccountRequest => "C12" AccountDetails, status("Always 0.");
    "0307" Change "register-delivery-account" "Register a trader's account for delivery"
        "交易人公債帳戶登錄":
        "C13" RegisterDeliveryAccountRequest => "C14" ();
    "0308" Query "delivery-account" "A trader's account for bond delivery" "交易人公債帳戶查詢":
        "C15" DeliveryAccountRequest => "C16" DeliveryAccount;
    "0310" Query "account-counts" "How many accounts a person has opened" "交易人總開戶數查詢":
        "C19" AccountCountsRequest, framed(Framing::Counted) => "C20" Vec<AccountCount>;
}

groups! {
    /// C12: one account, as one row in each of five groups.
    pub struct AccountDetails {
        1 owner: OwnerDetails;
        2 first_agents: FirstAgents;
        3 second_agents: SecondAgents;
        4 other: OtherDetails;
        5 banking: BankingDetails;
    }
}

single_reply!(DeliveryAccount);

repeated_request! {
    /// C19. Before settlement the exchange takes only one row.
    pub struct AccountCountsRequest(Vec<Person>);
}

layout! {
    /// An account, and the person or company that owns it.
    #[derive(Copy)]
    pub struct Owner {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
        identity: Identity = "戶別(身份碼)" X(1);
        /// YYYYMMDD; for a company, its founding.
        birth_date: Date = "出生/設立日期" X(8), personal;
        id_number: PersonalId = "身份證編號/營利事業統一編號" X(10);
    }

    /// How to reach an account's owner.
    pub struct Addresses {
        /// At least 5 bytes.
        phone: String = "電話" X(20), personal;
        /// At least 10 bytes.
        registered_address: String = "戶籍地址" X(80), personal;
        mailing_address: String = "通訊地址" X(80), optional, personal;
        /// At least 10 bytes.
        statement_address: String = "郵遞地址(郵寄對帳單)" X(80), personal;
    }

    /// A company's mandatary or a person's agent. One who is named needs every field.
    pub struct Agent {
        name: String = "法人受任人/自然人代理人姓名" X(20), optional, personal;
        id_number: PersonalId = "法人受任人/自然人代理人身分證統一編號" X(10), optional;
        phone: String = "法人受任人/自然人代理人電話" X(20), optional, personal;
        registered_address: String = "法人受任人/自然人代理人戶籍地址" X(80), optional, personal;
        mailing_address: String = "法人受任人/自然人代理人通訊地址" X(80), optional, personal;
    }

    /// A bank account from which the trader pays in. One that is named needs every field.
    pub struct DepositAccount {
        bank_name: String = "入金帳戶銀行名稱" X(20), optional;
        bank: BankCode = "入金帳戶銀行代號" X(3), optional;
        bank_account: BankAccount = "入金帳戶存款帳號" X(16), optional;
        /// Two characters, whose values the specification does not list.
        currency: Reference = "入金帳戶幣別" X(2), optional;
        agreed_date: Date = "約定入金帳戶日期" X(8), optional;
    }

    /// The row of C12's group 01.
    pub struct OwnerDetails "交易人基本資料1" {
        owner: Owner;
        opened_date: Date = "開戶日期" X(8);
        depository: Depository;
        addresses: Addresses;
    }

    /// The second part of C09, and the row of C12's group 02. A company needs the first agent.
    pub struct FirstAgents "交易人基本資料2" {
        agent_1: Agent, prefix("agent_", ""), suffix("_1", "-1");
        agent_2: Agent, prefix("agent_", ""), suffix("_2", "-2");
    }

    /// The third part of C09, and the row of C12's group 03.
    pub struct SecondAgents "交易人基本資料3" {
        agent_3: Agent, prefix("agent_", ""), suffix("_3", "-3");
        agent_4: Agent, prefix("agent_", ""), suffix("_4", "-4");
    }

    /// The fourth part of C09, and the row of C12's group 04.
    pub struct OtherDetails "交易人基本資料4" {
        agent_5: Agent, prefix("agent_", ""), suffix("_5", "-5");
        introducer: String = "介紹人" X(20), optional, personal;
        /// At least 4 bytes.
        contact: String = "聯絡人" X(20), personal;
        /// At least 5 bytes.
        contact_phone: String = "聯絡人電話" X(20), personal;
        occupation: String = "開戶人職業" X(20), optional, personal;
        /// Required for a discretionary account.
        manager: Reference = "全權委託業者代號" X(8), optional;
        /// Required for a foreign investor.
        custodian: Reference = "外資帳戶保管機構代號" X(5), optional;
        email_1: String = "交易人電子郵件信箱位址-1" X(40), optional, personal;
        email_2: String = "交易人電子郵件信箱位址-2" X(40), optional, personal;
    }

    /// The fifth part of C09, and the row of C12's group 05.
    pub struct BankingDetails "交易人基本資料5" {
        deposit_1: DepositAccount, prefix("deposit_", ""), suffix("_1", "-1");
        deposit_2: DepositAccount, prefix("deposit_", ""), suffix("_2", "-2");
        deposit_3: DepositAccount, prefix("deposit_", ""), suffix("_3", "-3");
        deposit_4: DepositAccount, prefix("deposit_", ""), suffix("_4", "-4");
        /// Where the account was opened: a firm's 7 characters, or an introducing broker's 4.
        office: Reference = "開戶營業據點代號" X(7);
        /// At least 4 bytes.
        name: String = "戶名" X(4)~X(120), personal;
    }

    /// C09, which is sent in five parts.
    pub struct RegisterAccountRequest {
        owner: Owner;
        depository: Depository, optional;
        addresses: Addresses;
        first_agents: FirstAgents;
        second_agents: SecondAgents;
        other: OtherDetails;
        banking: BankingDetails;
    }

    /// C11.
    pub struct AccountRequest {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人交易帳號" X(7);
    }

    /// C13.
    pub struct RegisterDeliveryAccountRequest {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
        id_number: PersonalId = "身分證字號" X(10);
        /// B a bank account for bonds, S a depository account for stocks.
        account_kind: Choice = "帳戶類別" X(1);
        bank: BankCode = "銀行代號" X(7);
        bank_account: BankAccount = "交割公債帳號" X(21);
    }

    /// C15.
    pub struct DeliveryAccountRequest {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
    }

    /// C16.
    pub struct DeliveryAccount "交易人公債帳戶" {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
        bank: BankCode = "銀行代號" X(7);
        bank_account: BankAccount = "交割公債帳號" X(21);
    }

    /// A row of C19.
    #[derive(Copy)]
    pub struct Person {
        id_number: PersonalId = "身分證統一編號/營利事業統一編號" X(10);
    }

    /// A row of C20.
    pub struct AccountCount "交易人開戶數資料" {
        id_number: PersonalId = "身分證統一編號/營利事業統一編號" X(10);
        accounts: i64 = "總開戶數" 9(3);
        /// In the last five business days, today included.
        opened_in_five_days: i64 = "最近五營業日內開戶數" 9(3);
        opened_in_a_month: i64 = "最近一個月內開戶數" 9(3);
    }
}
