//! What the journal keeps of these books, and recording it. Nothing here weighs a rule.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use twclear_market::{
    AccountId, Contract, Currency, Day, Money, OutsideAccount, Price, Quantity, Reference,
    SecurityId, Series,
};

use super::{
    Allotment, Application, Arrival, Assignment, Balance, BondDelivery, BondParty, BondPayment,
    BondTerms, Collection, Consent, CoveredCall, Cutoff, Declaration, Deliverable, Delivery,
    DeliveryTerms, Deposit, Entry, Flow, Holding, Interest, Obligation, Outgoing, Passage, Payment,
    Pledge, Removal, Security, Serial, Standing, Usage,
};
use crate::{Event, Purse};

/// 0813 is asked by month, and the same month of last year should still be there.
const INTEREST_DAYS: i16 = 400;

/// Changes to the books of exercise, delivery and collateral that belong together.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct DeliveryEvent(pub(crate) Vec<Fact>);

/// A record as it now stands, which replaces any with its key, or a movement. As with
/// [`Event`], a released variant never changes, and a new one goes at the end.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Fact {
    Security(Security),
    Price(SecurityId, Price),
    Terms(DeliveryTerms),
    Deliverable(Deliverable),
    CustodyBank(OutsideAccount),
    Passed(Cutoff),
    Seed(u64),
    /// A buyer's change to a proposed list. No lots takes the position off it.
    Amendment(Entry),
    Assignment(Assignment),
    /// An entry of a recorded list has another depository account.
    Entry(Entry),
    Obligation(Obligation),
    Collection(Collection),
    Posted(Holding, Flow, Quantity),
    /// Securities came or, if negative, went otherwise than as a deposit or a transfer out.
    Vault(SecurityId, Quantity),
    /// None at all takes it back.
    Earmark(Holding, Quantity),
    Deposit(Deposit),
    Outgoing(Outgoing),
    Removal(Removal),
    BondsListed(BondTerms, Vec<BondParty>),
    BondParty(Contract, BondParty),
    /// No lots takes it back.
    Declaration(Contract, Declaration),
    BondsDelivered(Contract, Vec<Allotment>),
    /// No lots takes it back.
    Application(Application),
    /// What today's applications will be drawn with.
    PhysicalsSeed(u64),
    Consent(AccountId, Consent),
    InterestAccount(AccountId, OutsideAccount),
    Pledge(Pledge),
    BondPayment(BondPayment),
    Interest(Interest),
    /// All that there are now.
    CoveredCalls(Vec<CoveredCall>),
    /// All that there is now.
    Usage(Vec<Usage>),
    Payment(Payment),
    /// A ledger that is not listed has none of these figures.
    Standings(BTreeMap<Purse, Standing>),
    /// The portfolio margin of every account that has securities as cover, or any on their way.
    Margins(BTreeMap<(AccountId, Currency), Money>),
    /// The cash that goes with the shares of each lot of an adjusted option.
    CashWithShares(Contract, Money),
    /// Today's deposit with that serial never came.
    DepositVoided(Serial),
    /// Today's transfer out with that serial was never made.
    OutgoingVoided(Serial),
    RemovalVoided(Reference),
    /// A security has the price that it had before today's latest.
    PriceVoided(SecurityId),
    CollectionVoided(AccountId, SecurityId),
    /// The initial margin of one lot that awaits delivery.
    InitialMargin(Series, Money),
    /// What every covered-call balance had to spare when its cover was worked out.
    SpareShares(BTreeMap<Holding, Quantity>),
}

impl Fact {
    pub(crate) fn event(facts: impl IntoIterator<Item = Self>) -> Event {
        Event::Delivery(DeliveryEvent(facts.into_iter().collect()))
    }
}

impl Delivery {
    /// Records all of a fact but what it does to the ledgers.
    pub(crate) fn record(&mut self, fact: Fact) {
        match fact {
            Fact::Security(it) => drop(self.securities.insert(it.id, it)),
            Fact::Price(security, price) => {
                let earlier = self.prices.insert(security, price);
                self.replaced_prices.entry(security).or_default().push(earlier);
            }
            Fact::Terms(it) => drop(self.terms.insert(it.product, it)),
            Fact::Deliverable(it) => drop(self.baskets.insert((it.contract, it.bond), it)),
            Fact::CustodyBank(it) => drop(self.custody_banks.insert(it.keeper, it)),
            Fact::Passed(cutoff) => self.passed.extend([cutoff]),
            Fact::Seed(seed) => self.seed = Some(seed),
            Fact::Amendment(it) => {
                self.amendments.insert((it.place.account, it.place.series), it);
            }
            Fact::Assignment(Assignment { contract, day, entries, .. }) => {
                self.assigned.insert(contract, day);
                self.entries.extend(entries.into_iter().map(|it| (it.place, it)));
            }
            Fact::Entry(it) => drop(self.entries.insert(it.place, it)),
            Fact::Obligation(it) => {
                self.serials.transfer = self.serials.transfer.max(it.serial);
                self.obligations.insert(it.place, it);
            }
            Fact::Collection(it) => drop(self.collections.insert((it.account, it.security), it)),
            Fact::Posted(holding, flow, quantity) => {
                let balance = self.balances.entry(holding).or_default();
                balance.post(flow, quantity);
                // A void posts a negative quantity, and leaves no row behind where there was none.
                if *balance == Balance::default() {
                    self.balances.remove(&holding);
                }
            }
            Fact::Vault(security, quantity) => *self.vault.entry(security).or_default() += quantity,
            Fact::Earmark(holding, Quantity::ZERO) => drop(self.earmarks.remove(&holding)),
            Fact::Earmark(holding, quantity) => drop(self.earmarks.insert(holding, quantity)),
            Fact::Deposit(it) => self.record_deposit(it),
            Fact::Outgoing(it) => self.record_outgoing(it),
            Fact::Removal(it) => drop(self.removals.insert(it.reference, it)),
            Fact::BondsListed(terms, parties) => {
                let parties = parties.into_iter().map(|it| (it.account, it)).collect();
                let (declarations, delivered) = Default::default();
                self.bonds.insert(
                    terms.contract,
                    BondDelivery { terms, parties, declarations, delivered },
                );
            }
            Fact::BondParty(contract, it) => {
                self.bonds
                    .entry(contract)
                    .and_modify(|list| list.parties.extend([(it.account, it)]));
            }
            Fact::Declaration(contract, it) => {
                self.bonds.entry(contract).and_modify(|list| list.declare(it));
            }
            Fact::BondsDelivered(contract, allotments) => {
                self.bonds.entry(contract).and_modify(|list| list.delivered = Some(allotments));
            }
            Fact::Application(it) if it.applied.is_zero() => {
                self.applications.retain(|place, _| *place != it.place)
            }
            Fact::Application(it) => drop(self.applications.insert(it.place, it)),
            Fact::PhysicalsSeed(seed) => self.physicals_seed = seed,
            Fact::Consent(account, consent) => drop(self.consents.insert(account, consent)),
            Fact::InterestAccount(account, at) => drop(self.interest_accounts.insert(account, at)),
            Fact::Pledge(it) => {
                self.serials.pledge = self.serials.pledge.max(it.serial);
                self.pledges.insert(it.serial, it);
            }
            Fact::BondPayment(it) => {
                self.redeemed.extend(it.redeemed.then_some(it.bond));
                self.bond_payments.insert(it.bond, it);
            }
            Fact::Interest(it) => self.interest.push(it),
            Fact::CoveredCalls(all) => {
                self.covered = all.into_iter().map(|it| ((it.account, it.series), it)).collect();
            }
            Fact::Usage(all) => self.usage = all,
            Fact::Payment(it) => self.payments.push(it),
            Fact::Standings(_) => {}
            Fact::DepositVoided(serial) => self.void_deposit(serial),
            Fact::OutgoingVoided(serial) => {
                if let Some(it) =
                    self.outgoing.remove(&serial).filter(|it| it.passage == Passage::Sent)
                {
                    *self.vault.entry(it.holding.security).or_default() += it.quantity;
                }
            }
            Fact::RemovalVoided(reference) => self.removals.retain(|own, _| *own != reference),
            Fact::PriceVoided(security) => {
                match self.replaced_prices.get_mut(&security).and_then(Vec::pop).flatten() {
                    Some(earlier) => self.prices.extend([(security, earlier)]),
                    None => self.prices.retain(|own, _| *own != security),
                }
            }
            Fact::CollectionVoided(account, security) => {
                self.collections.remove(&(account, security));
            }
            Fact::CashWithShares(contract, cash) => {
                self.cash_with_shares.insert(contract, cash);
            }
            Fact::Margins(all) => self.margins = all,
            Fact::InitialMargin(series, margin) => self.initial_margins.extend([(series, margin)]),
            Fact::SpareShares(all) => self.spare = all,
        }
    }

    fn record_deposit(&mut self, deposit: Deposit) {
        self.serials.deposit = self.serials.deposit.max(deposit.serial);
        if self.deposits.insert(deposit.serial, deposit).is_none() {
            let Arrival { id, holding, quantity, .. } = deposit.arrival;
            self.arrivals.insert(id, deposit.serial);
            *self.vault.entry(holding.security).or_default() += quantity;
            if deposit.is_waiting(deposit.day) {
                *self.waiting.entry(holding).or_default() += quantity;
            }
        }
    }

    fn void_deposit(&mut self, serial: Serial) {
        let Some(deposit) = self.deposits.remove(&serial) else { return };
        let Arrival { id, holding, quantity, .. } = deposit.arrival;
        self.arrivals.remove(&id);
        *self.vault.entry(holding.security).or_default() -= quantity;
        if deposit.is_waiting(deposit.day) {
            *self.waiting.entry(holding).or_default() -= quantity;
            self.waiting.retain(|_, quantity| !quantity.is_zero());
        }
    }

    fn record_outgoing(&mut self, outgoing: Outgoing) {
        self.serials.transfer = self.serials.transfer.max(outgoing.serial);
        let gone =
            |it: Outgoing| if it.passage == Passage::Sent { it.quantity } else { Quantity::ZERO };
        let before = self.outgoing.insert(outgoing.serial, outgoing).map(gone).unwrap_or_default();
        *self.vault.entry(outgoing.holding.security).or_default() -= gone(outgoing) - before;
    }

    /// What an account's last holder declared is nothing to the next.
    pub(crate) fn forget(&mut self, account: AccountId) {
        self.consents.remove(&account);
        self.interest_accounts.remove(&account);
    }

    /// What was done or due on a day that turned out to be closed belongs to the day in its place.
    pub(crate) fn postpone(&mut self, closed: Day, day: Day) {
        let deposits = self.deposits.values_mut().map(|it| &mut it.day);
        let outgoing = self.outgoing.values_mut().map(|it| &mut it.day);
        let pledges = self.pledges.values_mut().map(|it| &mut it.transfer_day);
        let dates = deposits.chain(outgoing).chain(pledges);
        dates.filter(|date| (closed..day).contains(date)).for_each(|date| *date = day);
        self.passed.retain(|cutoff| *cutoff == Cutoff::Delivery);
    }

    /// Keeps what the day after `ended` needs.
    pub(crate) fn carry(&mut self, ended: Day, next: Day) {
        self.carry_lists();
        self.replaced_prices.clear();
        self.carry_custody(ended);
        self.pledges.retain(|_, it| it.transfer_day >= next && it.confirmed.is_none());
        self.interest.retain(|it| it.day > next.plus_days(-INTEREST_DAYS));
        (self.passed, self.seed, self.amendments, self.collections) = Default::default();
        (self.removals, self.bond_payments, self.payments) = Default::default();
    }

    fn carry_lists(&mut self) {
        let met = self.obligations.values().filter(|it| it.outcome.is_some());
        let mut delivered: BTreeSet<_> = met.map(|it| it.security).collect();
        for list in self.bonds.values().filter(|list| list.delivered.is_some()) {
            delivered.extend(list.terms.invoices.keys());
        }
        self.earmarks.retain(|holding, _| !delivered.contains(&holding.security));

        self.obligations.retain(|_, it| it.outcome.is_none());
        let in_hand: BTreeSet<_> = self.obligations.keys().map(|it| it.series.contract).collect();
        self.assigned.retain(|contract, _| in_hand.contains(contract));
        self.cash_with_shares.retain(|contract, _| in_hand.contains(contract));
        self.entries.retain(|place, _| in_hand.contains(&place.series.contract));
        let listed = &self.bonds;
        self.baskets.retain(|(contract, _), _| !listed.contains_key(contract));
        self.bonds.retain(|_, list| list.delivered.is_none());
        self.initial_margins.retain(|Series { contract, .. }, _| {
            in_hand.contains(contract) || self.bonds.contains_key(contract)
        });
        self.applications.retain(|_, it| it.assigned.is_none());
    }

    fn carry_custody(&mut self, ended: Day) {
        for (holding, balance) in std::mem::take(&mut self.balances) {
            if !balance.held().is_zero() {
                self.balances.entry(holding).or_default().post(Flow::Previous, balance.held());
            }
        }
        for (holding, quantity) in std::mem::take(&mut self.waiting) {
            self.balances.entry(holding).or_default().post(Flow::DepositedYesterday, quantity);
        }
        self.arrivals.clear();
        self.earmarks.retain(|holding, _| self.balances.contains_key(holding));
        self.spare.retain(|holding, _| self.balances.contains_key(holding));
        self.vault.retain(|_, quantity| !quantity.is_zero());
        self.outgoing.retain(|_, it| it.is_open());

        let oldest_delivery = self.bonds.values().map(|list| list.terms.day).min();
        self.deposits.retain(|_, it| {
            let is_of_bonds = it.arrival.id_number.is_none();
            match it.fault {
                Some(_) => {
                    it.remedy.is_none()
                        || it.returned_by.is_some_and(|by| self.outgoing.contains_key(&by))
                }
                None if is_of_bonds => oldest_delivery.is_some_and(|oldest| it.day >= oldest),
                None => it.day == ended,
            }
        });
    }
}
