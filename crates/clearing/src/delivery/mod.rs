//! The books of exercise, delivery and collateral: what they hold, and the views of it.
//!
//! There are four: the exercise and assignment lists, one custody book of securities, the
//! deliveries of bonds, and the exchanges for physicals. Their rules are in `decide::delivery`.
//! Every type that the journal stores keeps its shape, as [`Event`](crate::Event) explains.

mod bonds;
mod collateral;
mod command;
mod custody;
mod exercise;
mod fact;
mod movements;
mod payments;
mod physicals;
mod terms;
mod today;
mod transfers;
mod verify;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use twclear_market::{
    AccountId, Contract, Currency, Day, KeeperId, Money, OutsideAccount, Price, ProductCode,
    Quantity, Reference, SecurityId, Series, TransferId,
};

pub use self::bonds::{Allotment, BondDelivery, BondMoney, BondParty};
pub(crate) use self::bonds::{BondTerms, Declaration};
pub use self::collateral::{BondPayment, Consent, CoveredCall, Interest, Pledge, Scope, Usage};
pub use self::command::{BondTransfer, DeliveryCause, DeliveryCommand, Removal};
pub use self::custody::{Balance, Custody, Flow, Holding, Owner};
pub(crate) use self::exercise::Assignment;
pub use self::exercise::{Entry, Place, Style};
pub use self::fact::DeliveryEvent;
pub(crate) use self::fact::Fact;
pub use self::movements::{
    AccountKind, Arrival, Deposit, DepositFault, Failure, Outgoing, Passage, Purpose, Refusal,
    Remedy, Serial,
};
pub(crate) use self::payments::{Due, Payment, Standing};
pub use self::physicals::Application;
pub use self::terms::{Deliverable, DeliveryTerms, Security, SecurityKind};
pub use self::transfers::{Collection, ListedTransfer, LotPayment, TransferKind};
pub(crate) use self::transfers::{Obligation, Outcome};
pub use self::verify::DeliveryBreach;
pub use crate::decide::delivery::{List, PledgeRequest, Withdrawal};
use crate::{Books, Stage};

/// A step of these books, which runs once a day.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Cutoff {
    /// What was due today has been delivered and paid.
    Delivery,
    /// No exercise list can be changed.
    Exercise,
    /// The applications to exchange for physicals are judged.
    Physicals,
    /// The day's deposits and withdrawals of securities have closed (專戶已結帳).
    Custody,
}

/// The last serial number given in each series.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Serials {
    pub(crate) deposit: Serial,
    pub(crate) transfer: Serial,
    pub(crate) pledge: Serial,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Delivery {
    pub(crate) securities: BTreeMap<SecurityId, Security>,
    pub(crate) prices: BTreeMap<SecurityId, Price>,
    /// What each of today's prices replaced, the latest last.
    pub(crate) replaced_prices: BTreeMap<SecurityId, Vec<Option<Price>>>,
    pub(crate) terms: BTreeMap<ProductCode, DeliveryTerms>,
    pub(crate) baskets: BTreeMap<(Contract, SecurityId), Deliverable>,
    pub(crate) custody_banks: BTreeMap<KeeperId, OutsideAccount>,
    pub(crate) passed: BTreeSet<Cutoff>,
    pub(crate) seed: Option<u64>,
    pub(crate) serials: Serials,

    /// What buyers have changed in the proposed lists.
    pub(crate) amendments: BTreeMap<(AccountId, Series), Entry>,
    /// The contracts whose writers are assigned, each with the day of that.
    pub(crate) assigned: BTreeMap<Contract, Day>,
    pub(crate) entries: BTreeMap<Place, Entry>,
    pub(crate) obligations: BTreeMap<Place, Obligation>,
    /// What the deliverer of one lot of an adjusted option pays besides (契約調整現金結算).
    pub(crate) cash_with_shares: BTreeMap<Contract, Money>,
    /// The initial margin of one lot that awaits delivery.
    pub(crate) initial_margins: BTreeMap<Series, Money>,
    pub(crate) collections: BTreeMap<(AccountId, SecurityId), Collection>,

    /// What the exchange has at the depository and the banks, counted as it comes and goes.
    pub(crate) vault: BTreeMap<SecurityId, Quantity>,
    pub(crate) balances: BTreeMap<Holding, Balance>,
    /// What may be taken from a holding for a delivery (申請交割扣減).
    pub(crate) earmarks: BTreeMap<Holding, Quantity>,
    pub(crate) deposits: BTreeMap<Serial, Deposit>,
    /// Today's deposits, by the sender's id for them.
    pub(crate) arrivals: BTreeMap<TransferId, Serial>,
    /// What today's deposits will add to each balance tomorrow.
    pub(crate) waiting: BTreeMap<Holding, Quantity>,
    pub(crate) outgoing: BTreeMap<Serial, Outgoing>,
    pub(crate) removals: BTreeMap<Reference, Removal>,

    pub(crate) bonds: BTreeMap<Contract, BondDelivery>,
    pub(crate) applications: BTreeMap<Place, Application>,
    pub(crate) physicals_seed: u64,

    pub(crate) consents: BTreeMap<AccountId, Consent>,
    pub(crate) interest_accounts: BTreeMap<AccountId, OutsideAccount>,
    pub(crate) pledges: BTreeMap<Serial, Pledge>,
    pub(crate) bond_payments: BTreeMap<SecurityId, BondPayment>,
    pub(crate) redeemed: BTreeSet<SecurityId>,
    pub(crate) interest: Vec<Interest>,
    pub(crate) covered: BTreeMap<(AccountId, Series), CoveredCall>,
    /// What each covered-call balance had to spare when its cover was worked out.
    pub(crate) spare: BTreeMap<Holding, Quantity>,
    pub(crate) margins: BTreeMap<(AccountId, Currency), Money>,
    pub(crate) usage: Vec<Usage>,
    pub(crate) payments: Vec<Payment>,
}

impl Books {
    /// Whether that step has run today, by itself or as part of a later one.
    pub fn has_passed(&self, cutoff: Cutoff) -> bool {
        let at_the_latest = match cutoff {
            Cutoff::Delivery => Stage::FirstRoundSettled,
            Cutoff::Exercise => Stage::PositionsSettled,
            Cutoff::Physicals | Cutoff::Custody => Stage::FundsSettled,
        };
        self.stage >= at_the_latest || self.delivery.passed.contains(&cutoff)
    }

    /// How many of this host's business days have begun since that one, up to four.
    pub(crate) fn days_since(&self, day: Day) -> usize {
        self.earlier_days.iter().filter(|earlier| **earlier >= day).count()
    }
}
