//! A member's equity, margin calls and currency conversions (結算保證金作業): G03 to G07, G10,
//! G11, G16, G17, G20 to G23, G26, G27 and G32 to G36.
//!
//! Except in G21, a row in USD holds every foreign currency but CNY, as its value in US dollars
//! (約當美元).

use twclear_record::{Decimal, layout};

use super::status::{FUNDS, POSITIONS_AND_FUNDS};
use crate::codes::*;
use crate::pieces::*;
use crate::rows::groups;
use crate::typed::transactions;

const WITHDRAWALS: &str = "0 withdrawals open, 1 withdrawals closed.";

transactions! {
    "0702" Query "ledger" "Equity and margin call" "結算保證金追繳資料查詢":
        "G03" LedgerRequest => "G04" Ledgers;
    "0704" Query "balance" "Margin balance and fees" "結算保證金餘額查詢":
        "G06" BalanceRequest => "G07" Vec<Balance>, status(FUNDS);
    "0706" Query "usd-conversions" "Conversions between TWD and USD" "期交所代結匯資料查詢":
        "G10" UsdConversionsRequest => "G11" Vec<UsdConversion>, status(WITHDRAWALS);
    "0709" Query "span-ledger" "Equity and margin call, by SPAN"
        "結算保證金追繳資料查詢(依SPAN保證金計算)":
        "G16" SpanLedgerRequest => "G17" Ledgers;
    "0711" Query "currency-balances" "Margin balance in each currency" "結算保證金各幣別餘額查詢":
        "G20" CurrencyBalancesRequest => "G21" Vec<CurrencyBalance>, status(FUNDS);
    "0712" Query "conversions" "Conversions between any currencies" "期交所代結匯資料查詢(外幣)":
        "G22" ConversionsRequest => "G23" Vec<Conversion>, status(WITHDRAWALS);
    "0714" Query "member-collateral" "A member's collateral and total equity"
        "結算會員抵繳結算保證金資料查詢":
        "G26" MemberCollateralRequest => "G27" Vec<MemberCollateral>, status(POSITIONS_AND_FUNDS);
    "0717" Query "currency-ledger" "Equity and margin call in each currency"
        "結算保證金追繳資料查詢(多幣別)":
        "G32" CurrencyLedgerRequest => "G33" Vec<CurrencyLedger>;
    "0718" Query "span-currency-ledger" "Equity and margin call in each currency, by SPAN"
        "結算保證金追繳資料查詢(SPAN+多幣別)":
        "G34" SpanCurrencyLedgerRequest => "G35" Vec<CurrencyLedger>;
    broadcast "0703" "margin-call" "Intraday margin call in TWD and USD" "盤中保證金追繳通告":
        "G05" MarginCall;
    broadcast "0719" "currency-margin-call" "Intraday margin call in each currency"
        "盤中保證金追繳通告(多幣別)":
        "G36" CurrencyMarginCall;
}

groups! {
    /// G04 and G17.
    pub struct Ledgers {
        1 ledgers: Ledger;
        2 summary: LedgerSummary;
    }
}

layout! {
    /// G03, which is answered with strategy margin.
    pub struct LedgerRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// G16, which is answered with SPAN margin.
    pub struct SpanLedgerRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A member's day in one currency: a row of group 01 in G04 and G17, and most of G33 and G35.
    pub struct Ledger "結算保證金相關資料" {
        member: MemberCode = "結算會員代號" X(7);
        currency: Currency = "幣別" X(1);
        /// Includes the margin of expiring positions.
        required_margin: Decimal = "應存有結算保證金數額" 9(12)V9(2);
        previous_equity: Decimal = "原存有現金結算保證金權益" 9(12)V9(2), signed;
        previous_call_paid: Decimal = "補足前日追繳款項金額" 9(12)V9(2);
        deposits: Decimal = "本日存入/移入款項金額" 9(12)V9(2);
        withdrawals: Decimal = "本日提領/移出款項金額" 9(12)V9(2);
        gains: Gains;
        next_day_withdrawal: Decimal = "次日申請提領款項金額" 9(12)V9(2);
        /// Cash only.
        equity: Decimal = "現存有現金結算保證金權益" 9(12)V9(2), signed;
        put_buyer_physical_receivable: Decimal = "本日選擇權賣權買方轉現貨應收款項" 9(12)V9(2);
        call_buyer_physical_payable: Decimal = "本日選擇權買權買方轉現貨應付款項" 9(12)V9(2);
        call_seller_physical_receivable: Decimal = "本日選擇權買權賣方轉現貨應收款項" 9(12)V9(2);
        put_seller_physical_payable: Decimal = "本日選擇權賣權賣方轉現貨應付款項" 9(12)V9(2);
        futures_physical_receivable: Decimal = "本日期貨商品轉現貨應收款項" 9(12)V9(2);
        futures_physical_payable: Decimal = "本日期貨商品轉現貨應付款項" 9(12)V9(2);
        bonds: BondPayments;
        expiring_margin: Decimal = "到期部位結算保證金數額" 9(12)V9(2);
        /// The margin of short calls that deposited stock covers.
        covered_margin: Decimal = "抵繳保證金" 9(12)V9(2);
        /// Not worked out separately under SPAN.
        long_short_relief: Decimal = "期貨多空減收之保證金" 9(12)V9(2);
        converted_in: Decimal = "本日結匯存入金額" 9(12)V9(2);
        /// Includes the bank's charges.
        converted_out: Decimal = "本日結匯提領金額" 9(12)V9(2);
    }

    /// The row of group 02 in G04 and G17: what may be withdrawn, or must be paid in.
    pub struct LedgerSummary "結算保證金追繳資料" {
        twd_withdrawable: Decimal = "台幣可提領款項金額" 9(12)V9(2);
        twd_call: Decimal = "台幣應追繳款項金額" 9(12)V9(2);
        usd_withdrawable: Decimal = "美金可提領款項金額" 9(12)V9(2);
        usd_call: Decimal = "美金應追繳款項金額" 9(12)V9(2);
        /// TWD for one USD.
        usd_rate: Decimal = "參考匯率(美金兌台幣)" 9(4)V9(6);
        /// The margin of offshore foreign investors on TWD products.
        offshore_margin: Decimal = "境外外資台幣商品保證金" 9(12)V9(2);
    }

    /// A row of G05. Calls are against SPAN margin.
    pub struct MarginCall "盤中保證金追繳" {
        fcm: FcmCode = "期貨商代號" X(7);
        twd_call: Decimal = "台幣應追繳數額(NT)" 9(12);
        usd_call: Decimal = "美金應追繳數額(US)" 9(12)V9(2);
        /// TWD for one USD.
        usd_rate: Decimal = "參考匯率(美金兌台幣)" 9(4)V9(6);
    }

    /// G06.
    pub struct BalanceRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of G07.
    pub struct Balance "結算保證金餘額資料" {
        member: MemberCode = "結算會員代號" X(7);
        currency: Currency = "幣別" X(1);
        previous_equity: Decimal = "原存有現金結算保證金權益" 9(12)V9(2), signed;
        previous_call_paid: Decimal = "補足前日追繳金額" 9(12)V9(2);
        deposits: Decimal = "本日存入/移入款項金額" 9(12)V9(2);
        withdrawals: Decimal = "本日提領/移出款項金額" 9(12)V9(2);
        call_paid: Decimal = "本日劃撥追繳款項金額" 9(12)V9(2);
        premium_receivable: Decimal = "本日權利金應收款項金額" 9(12)V9(2);
        premium_payable: Decimal = "本日權利金應付款項金額" 9(12)V9(2);
        gain: Decimal = "本日差益金額" 9(12)V9(2);
        loss: Decimal = "本日差損金額" 9(12)V9(2);
        next_day_withdrawal: Decimal = "次日申請提領款項金額" 9(12)V9(2);
        /// Cash only.
        equity: Decimal = "現存有現金結算保證金權益" 9(12)V9(2), signed;
        fees: Fees;
        conversion_fee: Decimal = "期交所代結匯手續費" 9(12)V9(2);
        option_physical_receivable: Decimal = "本日選擇權轉現貨應收款項" 9(12)V9(2);
        option_physical_payable: Decimal = "本日選擇權轉現貨應付款項" 9(12)V9(2);
        futures_physical_receivable: Decimal = "本日期貨商品轉現貨應收款項" 9(12)V9(2);
        futures_physical_payable: Decimal = "本日期貨商品轉現貨應付款項" 9(12)V9(2);
        bonds: BondPayments;
        bond_transfer_fee: Decimal = "實物交割轉帳費用" 9(12)V9(2);
        converted_in: Decimal = "本日結匯存入金額" 9(12)V9(2);
        /// Includes the bank's charges.
        converted_out: Decimal = "本日結匯提領金額" 9(12)V9(2);
    }

    /// G10.
    pub struct UsdConversionsRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of G11: money that the exchange converted for the member today.
    pub struct UsdConversion "結匯資料" {
        member: MemberCode = "結算會員代號" X(7);
        /// 1 TWD to USD, 2 USD to TWD.
        direction: Choice = "結匯種類" X(1);
        time: Time = "結匯時間" 9(6);
        rate: Decimal = "結匯匯率" 9(6)V9(4);
        converted_out: Decimal = "結匯提領金額" 9(12)V9(2);
        converted_in: Decimal = "結匯存入金額" 9(12)V9(2);
        twd_fee: Decimal = "結匯手續費(台幣)" 9(12)V9(2);
        usd_fee: Decimal = "結匯手續費(美金)" 9(12)V9(2);
        twd_cable_charge: Decimal = "結匯郵電費(台幣)" 9(12)V9(2);
        usd_cable_charge: Decimal = "結匯郵電費(美金)" 9(12)V9(2);
    }

    /// G20.
    pub struct CurrencyBalancesRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of G21, in the currency itself.
    pub struct CurrencyBalance "結算保證金相關資料" {
        member: MemberCode = "結算會員代號" X(7);
        currency: Currency = "幣別" X(1);
        previous_equity: Decimal = "原存有現金結算保證金權益" 9(12)V9(2), signed;
        deposits: Decimal = "本日存入/移入款項金額" 9(12)V9(2);
        withdrawals: Decimal = "本日提領/移出款項金額" 9(12)V9(2);
        next_day_withdrawal: Decimal = "次日申請提領款項金額" 9(12)V9(2);
        /// Premiums, gains and delivery payments, less what is payable or lost.
        net_receivable: Decimal = "本日應收付款項金額" 9(12)V9(2), signed;
        converted_in: Decimal = "本日結匯存入金額" 9(12)V9(2);
        converted_out: Decimal = "本日結匯提領金額" 9(12)V9(2);
        /// Cash only.
        equity: Decimal = "現存有現金結算保證金權益" 9(12)V9(2), signed;
    }

    /// G22.
    pub struct ConversionsRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of G23: money that the exchange converted for the member today.
    pub struct Conversion "結匯資料" {
        member: MemberCode = "結算會員代號" X(7);
        from_currency: Currency = "結匯提領幣別" X(1);
        to_currency: Currency = "結匯存入幣別" X(1);
        time: Time = "結匯時間" 9(6);
        rate: Decimal = "結匯匯率" 9(6)V9(6);
        converted_out: Decimal = "結匯提領金額" 9(12)V9(2);
        converted_in: Decimal = "結匯存入金額" 9(12)V9(2);
        fee_currency_1: Currency = "銀行結匯手續費1幣別" X(1);
        fee_1: Decimal = "銀行結匯手續費1" 9(12)V9(2);
        fee_currency_2: Currency = "銀行結匯手續費2幣別" X(1);
        fee_2: Decimal = "銀行結匯手續費2" 9(12)V9(2);
        cable_charge_currency_1: Currency = "銀行結匯郵電費1幣別" X(1);
        cable_charge_1: Decimal = "銀行結匯郵電費1" 9(12)V9(2);
        cable_charge_currency_2: Currency = "銀行結匯郵電費2幣別" X(1);
        cable_charge_2: Decimal = "銀行結匯郵電費2" 9(12)V9(2);
    }

    /// G26.
    pub struct MemberCollateralRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of G27.
    pub struct MemberCollateral "結算保證金相關資料" {
        member: MemberCode = "結算會員代號" X(7);
        currency: Currency = "幣別" X(1);
        /// In TWD, after haircuts.
        collateral_value: Decimal = "有價證券評價價值(約當台幣)" 9(12);
        /// The part that counts against SPAN margin.
        collateral_used: Decimal = "有價證券抵繳金額" 9(12)V9(2);
        /// Cash and the collateral used.
        total_equity: Decimal = "現存有結算保證金總權益數" 9(12)V9(2), signed;
        /// In TWD.
        collateral_unused: Decimal = "未抵繳剩餘有價證券價值(約當台幣)" 9(12)V9(2);
    }

    /// G32, which is answered with strategy margin.
    pub struct CurrencyLedgerRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// G34, which is answered with SPAN margin.
    pub struct SpanCurrencyLedgerRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of G33 and G35.
    pub struct CurrencyLedger "結算保證金相關資料" {
        ledger: Ledger;
        withdrawable: Decimal = "可提領款項金額" 9(12)V9(2);
        call: Decimal = "應追繳款項金額" 9(12)V9(2);
        /// TWD for one unit of the currency.
        twd_rate: Decimal = "兌台幣參考匯率" 9(4)V9(6);
        /// The margin of offshore foreign investors on TWD products; 0 in the CNY row.
        offshore_margin: Decimal = "境外外資台幣商品保證金" 9(12)V9(2);
    }

    /// A row of G36.
    pub struct CurrencyMarginCall "盤中保證金追繳" {
        fcm: FcmCode = "期貨商代號" X(7);
        currency: Currency = "幣別" X(1);
        /// Against SPAN margin, in whole units.
        call: Decimal = "應追繳數額" 9(12);
        /// TWD for one unit of the currency.
        twd_rate: Decimal = "兌台幣參考匯率" 9(4)V9(6);
    }
}
