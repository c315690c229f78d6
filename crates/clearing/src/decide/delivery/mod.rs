//! The rules of exercise, delivery and collateral.

mod assignment;
mod bonds;
mod cover;
mod deposits;
mod exercise;
mod physicals;
mod pledges;
mod stages;
mod standing;
mod steps;
mod stock;
mod terms;
mod transfers;
mod void;
mod withdrawals;

use twclear_market::{
    AccountId, Currency, FcmId, Money, OutsideAccount, Overflow, Quantity, Rate, SecurityId,
};
use twclear_messages::ReplyCode;

pub use self::exercise::List;
pub use self::pledges::PledgeRequest;
pub use self::withdrawals::Withdrawal;
use super::{Fault, Sifting};
use crate::codes::{self, require};
use crate::delivery::{
    AccountKind, Custody, Delivery, DeliveryCause, DeliveryCommand, Due, Fact, Flow, Holding,
    Outgoing, Owner, Passage, Payment, Purpose, Security, Serial,
};
use crate::{Books, Cause, Decision, Event, Field, Holder, Purse, Rejection};

impl From<DeliveryCause> for Cause {
    fn from(cause: DeliveryCause) -> Self {
        Self::Delivery(cause)
    }
}

/// These books as a decision under way would leave them.
struct Draft<'a> {
    books: &'a Books,
    own: Delivery,
    facts: Vec<Fact>,
}

impl<'a> Draft<'a> {
    fn new(books: &'a Books) -> Self {
        Self { books, own: books.delivery.clone(), facts: Vec::new() }
    }

    fn record(&mut self, fact: Fact) {
        self.own.record(fact.clone());
        self.facts.push(fact);
    }

    fn post(&mut self, holding: Holding, flow: Flow, quantity: Quantity) {
        if !quantity.is_zero() {
            self.record(Fact::Posted(holding, flow, quantity));
        }
    }

    /// Securities are only ever paid for in TWD. A negative amount is the member's to pay.
    fn pay(&mut self, fcm: FcmId, due: Due, amount: Money) {
        if let Some(purse) = self.books.purse_of(fcm).filter(|_| amount != Money::ZERO) {
            self.record(Fact::Payment(Payment { purse, due, amount }));
        }
    }

    /// A transfer out that goes at once, under the next serial.
    fn sent(
        &self,
        holding: Holding,
        quantity: Quantity,
        to: OutsideAccount,
        purpose: Purpose,
    ) -> Outgoing {
        Outgoing {
            serial: self.own.serials.transfer.next(),
            day: self.books.day,
            holding,
            quantity,
            to,
            to_kind: AccountKind::Own,
            purpose,
            passage: Passage::Sent,
            failure: None,
        }
    }

    fn into_event(self) -> Option<Event> {
        (!self.facts.is_empty()).then(|| Fact::event(self.facts))
    }

    /// Judges a command's rows in order. One for which `judge` records nothing is known already.
    fn sift<R>(
        mut self,
        rows: Vec<R>,
        mut judge: impl FnMut(&mut Self, R) -> Result<(), Fault>,
    ) -> Result<Decision, Rejection> {
        Sifting::of(rows, |row| {
            let judged = judge(&mut self, row);
            let facts = std::mem::take(&mut self.facts);
            judged.map(|()| (!facts.is_empty()).then_some(facts))
        })
        .decide(|rows| Fact::event(rows.into_iter().flatten()))
    }
}

impl Books {
    pub(super) fn decide_delivery(&self, command: DeliveryCommand) -> Result<Decision, Rejection> {
        let draft = Draft::new(self);
        match command {
            DeliveryCommand::ListSecurities(rows) => {
                self.within_worth(draft.list_securities(rows)?)
            }
            DeliveryCommand::PriceSecurities(rows) => {
                self.within_worth(draft.price_securities(rows)?)
            }
            DeliveryCommand::SetTerms(rows) => draft.set_terms(rows),
            DeliveryCommand::ListDeliverables(rows) => draft.list_deliverables(rows),
            DeliveryCommand::ListCustodyBanks(rows) => draft.list_custody_banks(rows),
            DeliveryCommand::Deposit(rows) => self.within_worth(draft.sift(rows, Draft::deposit)?),
            DeliveryCommand::RemedyDeposits(rows) => {
                self.within_worth(draft.sift(rows, Draft::remedy)?)
            }
            DeliveryCommand::Collect(rows) => draft.collect(rows),
            DeliveryCommand::FailTransfers(rows) => draft.sift(rows, Draft::fail),
            DeliveryCommand::Remove(rows) => {
                self.with_restatement(draft.sift(rows, Draft::remove)?)
            }
            DeliveryCommand::TransferBonds(rows) => {
                self.within_worth(draft.sift(rows, Draft::take_bonds)?)
            }
            DeliveryCommand::PayBonds(rows) => {
                self.with_restatement(draft.sift(rows, Draft::pay_bond)?)
            }
        }
    }

    /// The code that refuses to let the account go, while these books have anything of it.
    pub(super) fn check_keeps_nothing_of(&self, account: AccountId) -> Result<(), ReplyCode> {
        let (own, owner) = (&self.delivery, Owner::from(account));
        let transfers = || self.outgoing().filter(|it| it.holding.owner == owner);
        // What was sent today may yet come back.
        let sent = || transfers().filter(|it| it.passage == Passage::Sent);
        let holds = |custodies: [_; 2]| {
            custodies.into_iter().any(|it| self.has_in_custody(owner, it))
                || sent().any(|it| {
                    it.purpose != Purpose::ReturnedDeposit
                        && custodies.contains(&it.holding.custody)
                })
        };
        let awaits =
            own.obligations.values().any(|it| it.place.account == account && it.outcome.is_none())
                || own
                    .applications
                    .values()
                    .any(|it| it.place.account == account && it.assigned.is_none())
                || own
                    .bonds
                    .values()
                    .any(|it| it.parties.contains_key(&account) && it.delivered.is_none());
        require(!awaits && !holds([Custody::Delivery, Custody::Physicals]), codes::HAS_STOCK)?;
        require(!holds([Custody::CoveredCall, Custody::Collateral]), codes::HAS_COVER)?;

        let open = || transfers().filter(|it| it.is_open());
        let set_aside =
            self.deposits().any(|it| it.arrival.holding.owner == owner && it.is_set_aside());
        let returning = open().chain(sent()).any(|it| it.purpose == Purpose::ReturnedDeposit);
        require(!set_aside && !returning, codes::HAS_FAILED_DEPOSIT)?;
        require(open().next().is_none(), codes::HAS_FAILED_WITHDRAWAL)
    }

    /// Whether any of the firm's money hangs on these books.
    pub(super) fn keeps_anything_of(&self, fcm: FcmId) -> bool {
        let own = &self.delivery;
        let places = own.obligations.keys().chain(own.applications.keys()).map(|it| it.account);
        let parties = own.bonds.values().flat_map(|list| list.parties.keys().copied());
        own.balances.keys().any(|it| it.owner.fcm == fcm)
            || places.chain(parties).any(|it| it.fcm == fcm)
    }

    /// Whether the owner has anything there, or on its way in or out for the first time.
    fn has_in_custody(&self, owner: Owner, custody: Custody) -> bool {
        let is_own = |holding: &Holding| (holding.owner, holding.custody) == (owner, custody);
        let leaving = |it: &&Outgoing| {
            (it.purpose, it.passage, it.failure) == (Purpose::Withdrawal, Passage::Pending, None)
        };
        self.delivery.balances.iter().any(|(it, balance)| is_own(it) && !balance.held().is_zero())
            || self.delivery.waiting.keys().any(is_own)
            || self.pledges().any(|it| is_own(&it.holding) && it.confirmed.is_none())
            || self.outgoing().filter(leaving).any(|it| is_own(&it.holding))
    }

    /// The holder of an account that a request would change.
    pub fn check_is_open(&self, account: AccountId) -> Result<&Holder, ReplyCode> {
        self.live_holder(account).ok_or(codes::BAD_ACCOUNT)
    }

    fn purse_of(&self, fcm: FcmId) -> Option<Purse> {
        self.firms.get(&fcm).map(|firm| Purse { member: firm.member, currency: Currency::Twd })
    }

    /// The security of a row.
    fn listed(&self, field: Field, id: SecurityId) -> Result<&Security, Fault> {
        self.security(id).ok_or_else(|| field.holding(id, DeliveryCause::NoSecurity.into()))
    }

    /// Checks that a row names a firm and, if any, an open account.
    fn check_owner(&self, owner: Owner) -> Result<(), Fault> {
        Field::Fcm.require(self.firms.contains_key(&owner.fcm), owner.fcm, Cause::NoFirm)?;
        let Some(account) = owner.account() else { return Ok(()) };
        Field::Account.require(
            self.holder(account).is_some(),
            account.number,
            Cause::NoAccount(owner.fcm),
        )?;
        Field::Account.require(
            self.live_holder(account).is_some(),
            account.number,
            Cause::Cancelled,
        )
    }
}

fn no_such(serial: Serial, cause: DeliveryCause) -> Fault {
    Field::Serial.holding(serial, cause.into())
}

/// `amount` times `rate`, plus `more`, rounded once, to a dollar.
fn in_dollars(amount: Money, rate: Rate, more: Money) -> Result<Money, Overflow> {
    let [amount, rate, more, one] =
        [amount.scaled(), rate.scaled(), more.scaled(), Rate::ONE.scaled()].map(i128::from);
    let cent = Money::from_scaled(1);
    Money::ONE.times(
        cent.at_fraction(amount * rate + more * one, one * i128::from(Money::ONE.scaled()))?
            .scaled(),
    )
}
