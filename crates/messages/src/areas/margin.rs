//! Required margin, and the state of settlement (結算保證金作業): G01, G02, G08, G09, G12 to G15,
//! G18, G19, G24, G25 and G28 to G31.

use twclear_record::{Decimal, layout};

use crate::codes::*;
use crate::pieces::*;
use crate::rows::groups;
use crate::typed::transactions;

transactions! {
    "0701" Query "margin" "Positions and required margin" "結算保證金查詢":
        "G01" MarginRequest => "G02" Margin;
    "0705" Query "product-margins" "Margin for one lot of each product" "商品結算保證金查詢":
        "G08" ProductMarginsRequest => "G09" ProductMargins;
    "0707" Query "offshore-margin" "Margin of offshore foreign investors on TWD products"
        "境外外資交易新台幣商品應有保證金查詢":
        "G12" OffshoreMarginRequest => "G13" Vec<OffshoreMargin>;
    "0708" Query "span-margin" "Positions and required margin, by SPAN"
        "結算保證金查詢(依SPAN保證金計算)":
        "G14" SpanMarginRequest => "G15" Margin;
    "0710" Query "fcm-margin" "A firm's required and initial margin, by SPAN"
        "期貨商應存有暨原始保證金查詢(依SPAN保證金計算)":
        "G18" FcmMarginRequest => "G19" Vec<FcmMargin>;
    "0713" Query "fcm-foreign-margin" "A firm's SPAN margin, with its foreign parts"
        "期貨商應存有暨原始保證金查詢(外幣)":
        "G24" FcmForeignMarginRequest => "G25" FcmForeignMargin;
    "0715" Query "product-states" "Each product's round and state of settlement" "商品狀態查詢":
        "G28" ProductStatesRequest => "G29" Vec<ProductState>, reserved;
    "0716" Query "round-results" "Margin and gains by settlement round" "各盤別保證金及商品損益查詢":
        "G30" RoundResultsRequest => "G31" Vec<RoundResult>, reserved;
}

groups! {
    /// G02 and G15.
    pub struct Margin {
        1 positions: OpenPosition;
        2 margin: RequiredMargin;
    }

    /// G09, in each product's own currency. The request chooses the groups.
    pub struct ProductMargins {
        1 series: SeriesMargin;
        2 combinations: CombinationMargin;
        3 deliveries: DeliveryPayment;
    }

    /// G25.
    pub struct FcmForeignMargin {
        1 margin: FcmMargin;
        2 foreign: ForeignMargin;
    }
}

layout! {
    /// G01, which is answered with strategy margin.
    pub struct MarginRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// G14, which is answered with SPAN margin.
    pub struct SpanMarginRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of group 01 in F02, G02 and G15.
    pub struct OpenPosition "結算會員部位資料" {
        member: MemberCode = "結算會員代號" X(7);
        series: Series;
        long: i64 = "買進部位餘額" 9(7);
        short: i64 = "賣出部位餘額" 9(7);
    }

    /// A row of group 02 in G02 and G15.
    pub struct RequiredMargin "結算保證金資料" {
        member: MemberCode = "結算會員代號" X(7);
        currency: Currency = "幣別" X(1);
        /// Net of covered calls and of long and short futures.
        required_margin: Decimal = "應存有結算保證金數額" 9(12)V9(2);
    }

    /// G08, which is answered once positions are settled.
    pub struct ProductMarginsRequest {
        series: SeriesFilter;
        /// 1 series, 2 combinations, 3 both, 4 delivery payments of stock options.
        query_kind: Choice = "查詢種類" 9(1);
    }

    /// A row of G09's group 01.
    pub struct SeriesMargin "單一商品結算保證金" {
        series: Series;
        settlement_price: Decimal = "結算價格" 9(5)V9(4);
        margin: Decimal = "結算保證金" 9(9)V9(2);
    }

    /// A row of G09's group 02.
    pub struct CombinationMargin "組合商品結算保證金" {
        legs: Legs;
        long_margin: Decimal = "買進組合結算保證金" 9(9)V9(2);
        short_margin: Decimal = "賣出組合結算保證金" 9(9)V9(2);
    }

    /// A row of G09's group 03: what each party pays on delivery of one lot of a stock option.
    pub struct DeliveryPayment "個股交割價款" {
        series: Series;
        call_buyer_payable: Decimal = "買權買方應付款項" 9(9)V9(2);
        put_buyer_payable: Decimal = "賣權買方應付款項" 9(9)V9(2);
        call_seller_payable: Decimal = "買權賣方應付款項" 9(9)V9(2);
        put_seller_payable: Decimal = "賣權賣方應付款項" 9(9)V9(2);
        /// In cash, in place of stock that is lacking.
        shortfall_payable: Decimal = "券不足現金結算應付款項" 9(9)V9(2);
    }

    /// G12.
    pub struct OffshoreMarginRequest {
        accounts: AccountRange;
    }

    /// A row of G13.
    pub struct OffshoreMargin "境外外資交易新台幣商品應有保證金" {
        holder: Holder;
        identity: Identity = "交易人身分碼" X(1);
        required_margin: Decimal = "台幣商品應有保證金" 9(12)V9(2);
    }

    /// G18.
    pub struct FcmMarginRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
    }

    /// A row of G19, and of G25's group 01. Both figures include expiring positions.
    pub struct FcmMargin "期貨商應存有暨原始保證金" {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        currency: Currency = "幣別" X(1);
        required_margin: Decimal = "應存有保證金" 9(12)V9(2);
        initial_margin: Decimal = "原始保證金" 9(12)V9(2);
    }

    /// G24.
    pub struct FcmForeignMarginRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
    }

    /// A row of G25's group 02.
    pub struct ForeignMargin "幣別商品保證金" {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// The margin of offshore foreign investors on TWD products.
        offshore_margin: Decimal = "境外外資台幣計價商品應有保證金" 9(12)V9(2);
        /// The margin of everyone else on USD products.
        onshore_usd_margin: Decimal = "非境外外資美金計價商品應有保證金" 9(12)V9(2);
    }

    /// G28.
    pub struct ProductStatesRequest {
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
    }

    /// A row of G29.
    pub struct ProductState "商品狀態" {
        product: ProductCode = "商品代號" X(7);
        round: Round = "結帳盤別" X(2);
        /// 0 still to expire, 1 expired, 9 nothing expires today.
        expiry_state: Choice = "到期交割狀態" X(1);
        /// 0 not yet settled, 1 settled.
        settlement_state: Choice = "結帳狀態" X(1);
    }

    /// G30, which is answered once the round is settled. Two blank accounts ask for the firm's total.
    pub struct RoundResultsRequest {
        accounts: AccountRange;
        /// 01 the first round's products, 02 those of both rounds.
        round: Round = "盤別" X(2);
    }

    /// A row of G31. The account is blank in a firm's total.
    pub struct RoundResult "各盤別保證金及商品損益" {
        holder: Holder;
        round: Round = "盤別" X(2);
        currency: Currency = "幣別" X(1);
        /// 0 for a market maker's account, which counts under the dealer's own.
        span_margin: Decimal = "應存有SPAN結算保證金數額" 9(12)V9(2);
        strategy_margin: Decimal = "應存有策略結算保證金數額" 9(12)V9(2);
        long_short_relief: Decimal = "期貨多空減收之保證金" 9(12)V9(2);
        gains: Gains;
    }
}
