//! What the operator tells these books for the depository and the banks, and what can be wrong.

use serde::{Deserialize, Serialize};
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
    #[error("there is no such security; import it with the securities first")]
    NoSecurity,
    #[error("it is no stock")]
    NoStock,
    #[error("it is no government bond")]
    NoGovernmentBond,
    #[error("it has been redeemed")]
    Redeemed,
    #[error("a government bond comes from a bank; import it with the bond-transfers")]
    ComesFromABank,
    #[error("it is held, or a product delivers it, so its kind and currency must stay")]
    SecurityInUse,
    #[error("only an international bond has another currency than TWD")]
    ForeignCurrency,
    #[error("it must be from 0 to 100%")]
    NoFraction,
    #[error("it must not be negative")]
    Negative,
    #[error("a book closure cannot end before it starts")]
    ClosureReversed,
    #[error("a stock product needs its security, and a bond future has a basket instead")]
    TermsMisfit,
    #[error("only a stock product in TWD, or a bond future in TWD, has such terms")]
    NeverDelivered,
    #[error("only a stock option is settled by delivery of shares")]
    NoStockOption,
    #[error("it is being exercised or delivered, so its terms must stay until that is over")]
    BeingDelivered,
    #[error("it is no bond future in TWD")]
    NoBondFuture,
    #[error(
        "bonds are declared to come to the exchange's account there, so it must stay until they have"
    )]
    BankInUse,
    #[error("the exchange has no account at that bank; import it with the custody-banks first")]
    NoCustodyBank,
    #[error("a pledged government bond needs its custody_bank, and nothing else has one")]
    BankMisfit,
    #[error("only a pledged government bond can be without an account")]
    AccountNeeded,
    #[error("a depository account is 7 digits")]
    DepositoryForm,
    #[error("this kind of file is not for that custody")]
    WrongCustody,
    #[error("that custody has closed for today")]
    CustodyClosed,
    #[error("only collateral comes through a firm's account")]
    NotFromAFirm,
    #[error("it is not the id of the account's holder")]
    IdsDiffer,
    #[error("no deposit that needs a remedy has this serial")]
    NothingToRemedy,
    #[error("no transfer that was sent today has this serial; close-custody sends those pending")]
    NotSentToday,
    #[error("it is a disposal, which must not come back to its former owner")]
    DisposalIsFinal,
    #[error("the account has no such shares to deliver today")]
    NothingOwed,
    #[error("today's delivery has been made")]
    Delivered,
    #[error("the balance is {0}")]
    BeyondBalance(Quantity),
    #[error("the account has declared no such bond for a delivery in hand (0421)")]
    NotDeclared,
    #[error("it must be whole lots of {lot}, and {lacking} of what was declared has yet to come")]
    NotAsDeclared { lot: Quantity, lacking: Quantity },
    #[error(
        "no unconfirmed declaration (0808) for today has this owner, bond, amount, source and bank"
    )]
    NoPledge,
    #[error(
        "the account has securities or a delivery in hand, so it cannot pass on or be cancelled"
    )]
    AccountHoldsSecurities,
}
