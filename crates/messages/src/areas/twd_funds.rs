//! Margin and funds for TWD products, in whole dollars (結算保證金作業(台幣商品)): F01 to F11.

use twclear_record::{Decimal, layout};

use super::margin::{CombinationMargin, DeliveryPayment, OpenPosition};
use super::status::FUNDS;
use crate::codes::*;
use crate::pieces::*;
use crate::rows::groups;
use crate::typed::transactions;

transactions! {
    "0601" Query "twd-margin" "Positions and required margin in TWD" "結算保證金查詢(台幣商品)":
        "F01" TwdMarginRequest => "F02" TwdMargin;
    "0602" Query "twd-ledger" "Equity and margin call in TWD" "結算保證金追繳資料查詢(台幣商品)":
        "F03" TwdLedgerRequest => "F04" Vec<TwdLedger>;
    "0604" Query "twd-balance" "Margin balance and fees in TWD" "結算保證金餘額查詢(台幣商品)":
        "F06" TwdBalanceRequest => "F07" Vec<TwdBalance>, status(FUNDS);
    "0605" Query "twd-product-margins" "Margin for one lot of each TWD product"
        "商品結算保證金查詢(台幣商品)":
        "F08" TwdProductMarginsRequest => "F09" TwdProductMargins;
    "0606" Query "covered-call-ledger" "Equity and margin call in TWD, with covered calls"
        "結算保證金追繳資料查詢(CoveredCall)":
        "F10" CoveredCallLedgerRequest => "F11" Vec<CoveredCallLedger>;
    broadcast "0603" "twd-margin-call" "Intraday margin call in TWD" "盤中保證金追繳通告(台幣商品)":
        "F05" TwdMarginCall;
}

groups! {
    /// F02.
    pub struct TwdMargin {
        1 positions: OpenPosition;
        2 margin: TwdRequiredMargin;
    }

    /// F09. The request chooses the groups.
    pub struct TwdProductMargins {
        1 series: TwdSeriesMargin;
        2 combinations: TwdCombinationMargin;
        3 deliveries: TwdDeliveryPayment;
    }
}

layout! {
    /// F01.
    pub struct TwdMarginRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of group 02 in F02 and B02.
    pub struct TwdRequiredMargin "結算保證金資料" {
        member: MemberCode = "結算會員代號" X(7);
        required_margin: Decimal = "應存有結算保證金數額" 9(12);
    }

    /// F03.
    pub struct TwdLedgerRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of F04.
    pub struct TwdLedger "結算保證金追繳資料" {
        member: MemberCode = "結算會員代號" X(7);
        /// Includes the margin of expiring positions.
        required_margin: Decimal = "應存有結算保證金數額" 9(12);
        previous_equity: Decimal = "原存有現金結算保證金權益" 9(12), signed;
        previous_call_paid: Decimal = "補足前日追繳款項金額" 9(12);
        deposits: Decimal = "本日存入/移入款項金額" 9(12);
        withdrawals: Decimal = "本日提領/移出款項金額" 9(12);
        gains: Gains, scale(0);
        next_day_withdrawal: Decimal = "次日申請提領款項金額" 9(12);
        /// Cash only.
        equity: Decimal = "現存有現金結算保證金權益" 9(12), signed;
        withdrawable: Decimal = "可提領款項金額" 9(12);
        call: Decimal = "應追繳款項金額" 9(12);
        stock_buyer_receivable: Decimal = "本日股票選擇權買方交割應收款項" 9(12);
        stock_buyer_payable: Decimal = "本日股票選擇權買方交割應付款項" 9(12);
        stock_seller_receivable: Decimal = "本日股票選擇權賣方交割應收款項" 9(12);
        stock_seller_payable: Decimal = "本日股票選擇權賣方交割應付款項" 9(12);
        stock_shortfall_receivable: Decimal = "本日股票選擇權券不足現金結算應收款項" 9(12);
        stock_shortfall_payable: Decimal = "本日股票選擇權券不足現金結算應付款項" 9(12);
        bonds: BondPayments, scale(0);
        expiring_margin: Decimal = "到期部位結算保證金數額" 9(12);
    }

    /// A row of F05.
    pub struct TwdMarginCall "盤中保證金追繳" {
        fcm: FcmCode = "期貨商代號" X(7);
        /// Against SPAN margin.
        call: Decimal = "應追繳數額" 9(12);
    }

    /// F06.
    pub struct TwdBalanceRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of F07.
    pub struct TwdBalance "結算保證金餘額資料" {
        member: MemberCode = "結算會員代號" X(7);
        previous_equity: Decimal = "原存有現金結算保證金權益" 9(12), signed;
        previous_call_paid: Decimal = "補足前日追繳金額" 9(12);
        deposits: Decimal = "本日存入/移入款項金額" 9(12);
        withdrawals: Decimal = "本日提領/移出款項金額" 9(12);
        call_paid: Decimal = "本日劃撥追繳款項金額" 9(12);
        premium_receivable: Decimal = "本日權利金應收款項金額" 9(12);
        premium_payable: Decimal = "本日權利金應付款項金額" 9(12);
        gain: Decimal = "本日差益金額" 9(12);
        loss: Decimal = "本日差損金額" 9(12);
        next_day_withdrawal: Decimal = "次日申請提領款項金額" 9(12);
        /// Cash only.
        equity: Decimal = "現存有現金結算保證金權益" 9(12), signed;
        fees: Fees, scale(0);
        stock_delivery_receivable: Decimal = "本日股票選擇權交割應收款項金額" 9(12);
        stock_delivery_payable: Decimal = "本日股票選擇權交割應付款項金額" 9(12);
        stock_shortfall_receivable: Decimal = "本日股票選擇權券不足現金結算應收款項金額" 9(12);
        stock_shortfall_payable: Decimal = "本日股票選擇權券不足現金結算應付款項金額" 9(12);
        bonds: BondPayments, scale(0);
        bond_transfer_fee: Decimal = "實物交割轉帳費用" 9(12);
    }

    /// F08, which is answered once positions are settled.
    pub struct TwdProductMarginsRequest {
        series: SeriesFilter;
        /// 1 series, 2 combinations, 3 both, 4 delivery payments of stock options.
        query_kind: Choice = "查詢種類" 9(1);
    }

    /// A row of F09's group 01.
    pub struct TwdSeriesMargin "單一商品結算保證金" {
        series: Series;
        settlement_price: Decimal = "結算價格" 9(5)V9(4);
        margin: Decimal = "結算保證金" 9(9);
    }

    /// A row of F09's group 02.
    pub struct TwdCombinationMargin "組合商品結算保證金" {
        margin: CombinationMargin, scale(0);
    }

    /// A row of F09's group 03.
    pub struct TwdDeliveryPayment "個股交割價款" {
        payment: DeliveryPayment, scale(0);
    }

    /// F10.
    pub struct CoveredCallLedgerRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of F11. Its required margin is net of the covered margin.
    pub struct CoveredCallLedger "結算保證金追繳資料" {
        ledger: TwdLedger;
        /// The margin of short calls that deposited stock covers.
        covered_margin: Decimal = "抵繳保證金" 9(12);
        long_short_relief: Decimal = "期貨多空減收之保證金" 9(12);
    }
}
