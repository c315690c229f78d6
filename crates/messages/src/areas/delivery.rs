//! Delivery of bonds (公債交割) and exchanges for physicals (期貨轉現貨): D39 to D48 and D71 to D74.
//!
//! A query about bonds that uses a wildcard is limited to 300 rows.

use twclear_record::{Decimal, layout};

use super::status::UNSTATED;
use crate::codes::*;
use crate::pieces::*;
use crate::typed::transactions;

const STAGE: &str = "0 what is due, 1 what was delivered and paid.";
const PHYSICALS: &str = "0 open, 1 applications have closed, 2 results are out, 3 assigned.";

transactions! {
    "0420" Query "bond-deliveries" "The delivery list for bond futures" "債券商品交割名冊查詢":
        "D39" BondDeliveriesRequest => "D40" Vec<BondDelivery>, status(STAGE);
    "0421" Change "declare-delivery-bonds" "Declare the bonds that a seller will deliver"
        "賣方交割債券明細申報":
        "D41" DeclareDeliveryBondsRequest => "D42" ();
    "0422" Query "delivery-bonds" "The bonds that each party delivers or receives"
        "買賣方交割債券明細查詢":
        "D43" DeliveryBondsRequest => "D44" Vec<DeliveryBond>, status(STAGE);
    "0423" Query "delivery-bond-deposits" "Deposits of bonds for delivery"
        "交易人標的債券匯入明細查詢":
        "D45" DeliveryBondDepositsRequest => "D46" Vec<DeliveryBondDeposit>, status(UNSTATED);
    "0424" Query "bond-settlement" "Payments for delivered bonds" "交割價款明細查詢":
        "D47" BondSettlementRequest => "D48" Vec<BondSettlement>, status(STAGE);
    "0436" Change "exchange-for-physical" "Apply to exchange a position for stock"
        "交易人期貨轉現貨申請登錄":
        "D71" ExchangeForPhysicalRequest => "D72" ();
    "0437" Query "physical-exchanges" "The list of exchanges for stock" "期貨轉現貨名冊查詢":
        "D73" PhysicalExchangesRequest => "D74" Vec<PhysicalExchange>, status(PHYSICALS);
}

layout! {
    /// D39.
    pub struct BondDeliveriesRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        /// 9999999 for every product.
        product: ProductCode = "商品代號" X(7) or "9999999";
        /// B buyers, S sellers.
        query_kind: Side = "查詢類別" X(1);
    }

    /// A row of D40.
    pub struct BondDelivery "債券商品交割名冊明細資料" {
        holder: Holder;
        product: ProductCode = "商品代號" X(7);
        month: Month = "交割月份" X(6);
        side: Side = "買賣別" X(1);
        lots: i64 = "交割口數" 9(5);
        /// To be settled in cash, going by the bonds that were declared.
        cash_lots_due: i64 = "應現金交割口數" 9(5);
        /// Settled in cash, going by the bonds that arrived.
        cash_lots: i64 = "實現金交割口數" 9(5);
        /// Where a buyer receives the bonds.
        bank: BankCode = "交割銀行代號" X(7);
        bank_account: BankAccount = "交割公債帳戶" X(21);
    }

    /// D41. A later declaration of the same bond replaces an earlier one.
    pub struct DeclareDeliveryBondsRequest {
        holder: Holder;
        bond: BondCode = "公債代號" X(7);
        /// A negative number is refused with 26120.
        declared_bonds: i64 = "申報張數" 9(5), signed;
        bank: Bank, prefix("", "公債");
    }

    /// D43.
    pub struct DeliveryBondsRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        /// 9999999 for every bond.
        bond: BondCode = "債券代號" X(7) or "9999999";
        /// B buyers, S sellers.
        query_kind: Side = "查詢類別" X(1);
    }

    /// A row of D44.
    pub struct DeliveryBond "買賣方交割債券明細" {
        holder: Holder;
        bond: BondCode = "公債代號" X(7);
        side: Side = "買賣方" X(1);
        bank: Bank;
        /// A seller's declaration, or a buyer's share of the declarations.
        declared_lots: i64 = "申報口數" 9(5);
        /// 0 until the final allocation.
        delivered_lots: i64 = "實物口數" 9(5);
    }

    /// D45.
    pub struct DeliveryBondDepositsRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every bond.
        bond: BondCode = "公債代號" X(7) or "9999999";
    }

    /// A row of D46.
    pub struct DeliveryBondDeposit "交易人標的債券匯入明細資料" {
        serial: u64 = "序號" 9(8);
        holder: Holder;
        bank: BankCode = "銀行代號" X(7);
        bank_account: BankAccount = "交易人銀行帳號" X(21);
        bond: BondCode = "債券代號" X(7);
        face_value: Decimal = "匯入面額" 9(13);
        transfer_date: Date = "匯撥日期" X(8);
        transfer_time: Time = "匯撥時間" X(6);
        transfer_id: Reference = "匯撥交易序號" X(13);
    }

    /// D47.
    pub struct BondSettlementRequest {
        member: MemberCode = "結算會員代號" X(7);
    }

    /// A row of D48. What was received and paid appears with status 1.
    pub struct BondSettlement "交割價款明細資料" {
        member: MemberCode = "結算會員代號" X(7);
        due: BondPayments, scale(0);
        bond_delivery_received: Decimal = "期貨實物交割實收款項" 9(12);
        bond_delivery_paid: Decimal = "期貨實物交割實付款項" 9(12);
        bond_shortfall_received: Decimal = "期貨實物不足現金結算實收款項" 9(12);
        bond_shortfall_paid: Decimal = "期貨實物不足現金結算實付款項" 9(12);
    }

    /// D71. Only the party that will receive the stock gives a depository account.
    pub struct ExchangeForPhysicalRequest {
        holder: Holder;
        series: Series;
        /// The side of the position: B long, S short.
        side: Side = "買賣方" X(1);
        /// Replaces an earlier application for the series; 0 cancels it.
        applied_lots: i64 = "申請口數" 9(5);
        depository: Depository, optional;
    }

    /// D73.
    pub struct PhysicalExchangesRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        /// B buyers of the stock, S sellers of it, A all.
        physical_side: Choice = "現貨買賣方" X(1) or "A";
        /// S with lots accepted, F with lots rejected, A all.
        result: Choice = "申請結果別" X(1) or "A";
    }

    /// A row of D74.
    pub struct PhysicalExchange "期貨轉現貨名冊" {
        fcm: FcmCode = "期貨商代號" X(7);
        account: AccountNumber = "交易人帳號" X(7);
        series: Series;
        /// The side of the position: B long, S short.
        side: Side = "買賣方" X(1);
        applied_lots: i64 = "申請口數" 9(5);
        accepted_lots: i64 = "申請成功口數" 9(5);
        rejected_lots: i64 = "申請無效口數" 9(5);
        /// What a buyer of the stock pays ahead for the accepted lots.
        prepayment: Decimal = "預付現貨價款" 9(12)V9(2);
        assigned_lots: i64 = "指派口數" 9(5);
        unassigned_lots: i64 = "未受指派口數" 9(5);
        payable: Decimal = "到期轉現貨應付價款" 9(12)V9(2);
        receivable: Decimal = "到期轉現貨應收價款" 9(12)V9(2);
        /// The serial under which 0805 shows the transfer.
        transfer_serial: u64 = "撥轉序號" 9(8);
        depository: Depository;
    }
}
