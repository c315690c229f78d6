//! What the operator tells these books for the depository and the banks, and what can be wrong.

use serde::{Deserialize, Serialize};
use twclear_language::tr;
use twclear_market::{
    OutsideAccount, Price, Quantity, Reference, SecurityId, TimeOfDay, TransferId,
};

use super::{
    Arrival, BondPayment, Collection, Deliverable, DeliveryTerms, Holding, Purpose, Refusal,
    Remedy, Security, Serial,
};

/// A batch of rows, taken whole or not at all.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum DeliveryCommand {
    /// Add securities or replace their terms.
    ListSecurities(Vec<Security>),
    /// Set prices, which stand until the next.
    PriceSecurities(Vec<(SecurityId, Price)>),
    /// Say what products deliver.
    SetTerms(Vec<DeliveryTerms>),
    /// Add to the baskets of bond futures.
    ListDeliverables(Vec<Deliverable>),
    /// Set the exchange's own account at each of these banks.
    ListCustodyBanks(Vec<OutsideAccount>),
    /// Take what has come from the depository.
    Deposit(Vec<Arrival>),
    /// Deal with deposits that were set aside.
    RemedyDeposits(Vec<(Serial, Remedy)>),
    /// Say what can be collected for today's delivery.
    Collect(Vec<Collection>),
    /// Take back transfers that were sent today.
    FailTransfers(Vec<(Serial, Refusal)>),
    /// Take securities out without their owner asking.
    Remove(Vec<Removal>),
    /// Take what has come from the banks.
    TransferBonds(Vec<BondTransfer>),
    /// Pay interest and principal on pledged government bonds.
    PayBonds(Vec<BondPayment>),
}

/// Securities that the exchange takes out of cover by itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Removal {
    /// Tells it from the day's others.
    pub reference: Reference,
    /// A disposal or a corporate action.
    pub purpose: Purpose,
    /// Where they are.
    pub holding: Holding,
    /// How much.
    pub quantity: Quantity,
    /// Where they go.
    pub to: OutsideAccount,
}

/// Government bonds that a bank has moved to the exchange.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BondTransfer {
    /// Tells it from the day's other transfers.
    pub id: TransferId,
    /// When it was made.
    pub time: TimeOfDay,
    /// The holding that they are for, in delivery or in collateral.
    pub holding: Holding,
    /// How much.
    pub face_value: Quantity,
    /// Where they came from.
    pub from: OutsideAccount,
}

/// What is wrong with a field of these rows. The message of each variant is its description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum DeliveryCause {
    #[error("{}", tr!("there is no such security; import it with the securities first", "沒有這檔證券，請先以 securities 匯入"))]
    NoSecurity,
    #[error("{}", tr!("it is no stock", "不是股票"))]
    NoStock,
    #[error("{}", tr!("it is no government bond", "不是公債"))]
    NoGovernmentBond,
    #[error("{}", tr!("it has been redeemed", "已到期還本"))]
    Redeemed,
    #[error("{}", tr!("a government bond comes from a bank; import it with the bond-transfers", "公債由銀行匯入，請以 bond-transfers 匯入"))]
    ComesFromABank,
    #[error("{}", tr!("it is held, or a product delivers it, so its kind and currency must stay", "這檔證券仍有存券或是商品的交割標的，種類與幣別不得變更"))]
    SecurityInUse,
    #[error("{}", tr!("only an international bond has another currency than TWD", "只有國際債可以用 TWD 以外的幣別"))]
    ForeignCurrency,
    #[error("{}", tr!("it must be from 0 to 100%", "必須介於 0 與 100% 之間"))]
    NoFraction,
    #[error("{}", tr!("it must not be negative", "不得為負數"))]
    Negative,
    #[error("{}", tr!("a book closure cannot end before it starts", "停止過戶的迄日不得早於起日"))]
    ClosureReversed,
    #[error("{}", tr!("a stock product needs its security, and a bond future has a basket instead", "股票類商品必須指定標的證券；公債期貨則改用可交割公債清單"))]
    TermsMisfit,
    #[error("{}", tr!("only a stock product in TWD, or a bond future in TWD, has such terms", "只有以 TWD 計價的股票類商品或公債期貨才有交割條件"))]
    NeverDelivered,
    #[error("{}", tr!("only a stock option is settled by delivery of shares", "只有股票選擇權採股票實物交割"))]
    NoStockOption,
    #[error("{}", tr!("it is being exercised or delivered, so its terms must stay until that is over", "正在履約或交割，結束前不得變更條件"))]
    BeingDelivered,
    #[error("{}", tr!("it is no bond future in TWD", "不是以 TWD 計價的公債期貨"))]
    NoBondFuture,
    #[error("{}", tr!("bonds are declared to come to the exchange's account there, so it must stay until they have", "已有公債申報匯入期交所在該行的帳戶，匯入完成前不得變更"))]
    BankInUse,
    #[error("{}", tr!("the exchange has no account at that bank; import it with the custody-banks first", "期交所在該銀行沒有帳戶，請先以 custody-banks 匯入"))]
    NoCustodyBank,
    #[error("{}", tr!("a pledged government bond needs its custody_bank, and nothing else has one", "抵繳的公債必須填 custody_bank，其他情形不得填寫"))]
    BankMisfit,
    #[error("{}", tr!("only a pledged government bond can be without an account", "只有抵繳的公債可以不填帳號"))]
    AccountNeeded,
    #[error("{}", tr!("a depository account is 7 digits", "集保帳號為 7 位數字"))]
    DepositoryForm,
    #[error("{}", tr!("this kind of file is not for that custody", "這類檔案不適用於該專戶"))]
    WrongCustody,
    #[error("{}", tr!("that custody has closed for today", "該專戶今日已結帳"))]
    CustodyClosed,
    #[error("{}", tr!("only collateral comes through a firm's account", "只有抵繳證券可以經由期貨商的帳戶匯入"))]
    NotFromAFirm,
    #[error("{}", tr!("it is not the id of the account's holder", "與帳戶持有人的身分證字號或統一編號不符"))]
    IdsDiffer,
    #[error("{}", tr!("no deposit that needs a remedy has this serial", "沒有這個序號的待調整匯入異常資料"))]
    NothingToRemedy,
    #[error("{}", tr!("no transfer that was sent today has this serial; close-custody sends those pending", "今日已匯出的撥轉中沒有這個序號；待處理的撥轉由 close-custody 匯出"))]
    NotSentToday,
    #[error("{}", tr!("it is a disposal, which must not come back to its former owner", "這是處分匯出，不得退回原持有人"))]
    DisposalIsFinal,
    #[error("{}", tr!("the account has no such shares to deliver today", "該帳戶今日沒有這檔股票應交割"))]
    NothingOwed,
    #[error("{}", tr!("today's delivery has been made", "今日的交割已完成"))]
    Delivered,
    #[error("{}", tr!("the balance is {_0}", "餘額為 {_0}"))]
    BeyondBalance(Quantity),
    #[error("{}", tr!("the account has declared no such bond for a delivery in hand (0421)", "該帳戶未就進行中的交割申報這檔公債（0421）"))]
    NotDeclared,
    #[error("{}", tr!("it must be whole lots of {lot}, and {lacking} of what was declared has yet to come", "必須是每口面額 {lot} 的整數倍，且已申報而尚未匯入的只有 {lacking}"))]
    NotAsDeclared { lot: Quantity, lacking: Quantity },
    #[error("{}", tr!("no unconfirmed declaration (0808) for today has this owner, bond, amount, source and bank", "今日未確認的申報（0808）中，沒有持有人、公債、面額、匯出帳戶與銀行都相符的一筆"))]
    NoPledge,
    #[error("{}", tr!("the account has securities or a delivery in hand, so it cannot pass on or be cancelled", "該帳戶仍有存券或進行中的交割，不得改由他人持有或註銷"))]
    AccountHoldsSecurities,
    #[error("{}", tr!("shares for physicals come only from 16:30 to 17:30 on the last day of a stock's contract", "期貨轉現貨專戶只在股票類契約最後交易日的 16:30 至 17:30 受理匯入"))]
    OutOfHours,
}
