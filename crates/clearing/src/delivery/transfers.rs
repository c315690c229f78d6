//! The transfer list (撥轉名冊): the shares that assignment makes due, and those sent out today.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use twclear_market::{
    AccountId, Day, FcmId, Lots, Money, OutsideAccount, Overflow, Quantity, SecurityId, Series,
    Side,
};

use super::{
    Custody, Cutoff, Delivery, Holding, Outgoing, Passage, Place, Purpose, Refusal, Serial,
};
use crate::{Books, SeriesFilter};

/// The shares that one entry of a list must deliver or is to receive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Obligation {
    pub(crate) serial: Serial,
    /// The contract's last day.
    pub(crate) day: Day,
    pub(crate) place: Place,
    pub(crate) security: SecurityId,
    pub(crate) shares: Quantity,
    /// What all those shares cost at the strike.
    pub(crate) payment: Money,
    /// What is paid for each share that is missing.
    pub(crate) cash_for_a_share: Money,
    /// What is held against it until it is delivered.
    pub(crate) margin: Money,
    pub(crate) outcome: Option<Outcome>,
}

/// How an [`Obligation`] was met.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// The shares delivered or received.
    pub(crate) settled: Quantity,
    /// Those taken from the delivery, covered-call and collateral accounts.
    pub(crate) deductions: [Quantity; 3],
    /// Those collected from, or sent on to, the depository account.
    pub(crate) transferred: Quantity,
    /// The digit of 異常原因.
    pub(crate) reason: Option<u8>,
}

/// What the depository can collect from a trader's own account for today's delivery.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Collection {
    /// The trader's futures account.
    pub account: AccountId,
    /// The stock.
    pub security: SecurityId,
    /// The most that there is.
    pub quantity: Quantity,
    /// The depository's digit for why there is no more (異常原因).
    pub reason: Option<u8>,
}

/// What a row of the transfer list is about (撥轉類別).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransferKind {
    /// Shares owed by that side: a put's buyer or a call's writer.
    Debit(Side),
    /// Shares owed to that side: a call's buyer or a put's writer.
    Credit(Side),
    /// The part of a debit that came from another of the exchange's accounts.
    Brought(Side, Custody),
    /// A deposit that is returned.
    Return(Custody),
    /// A withdrawal.
    Withdrawal(Custody),
    /// A failed transfer that is sent again.
    Redirection(Custody),
    /// A disposal.
    Disposal(Custody),
}

/// A row of the transfer list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedTransfer {
    /// What it is about.
    pub kind: TransferKind,
    /// Its number among the transfers.
    pub serial: Serial,
    /// Whose it is.
    pub account: AccountId,
    /// The options that it delivers, if any.
    pub series: Option<Series>,
    /// The account outside.
    pub depository: Option<OutsideAccount>,
    /// The stock.
    pub security: SecurityId,
    /// All the shares (撥轉股數).
    pub shares: Quantity,
    /// Those taken from the delivery, covered-call and collateral accounts or, while it awaits
    /// delivery, those that can be.
    pub deductions: [Quantity; 3],
    /// Whether it is an entry that has yet to be delivered.
    #[doc(hidden)]
    pub awaits_delivery: bool,
    /// Those of the rest that have moved.
    pub transferred: Quantity,
    /// The digit for why not all did (異常原因).
    pub reason: Option<u8>,
}

impl ListedTransfer {
    /// Itself or, if no message could show so many shares, several rows that add up to it.
    fn in_rows(mut self) -> Vec<Self> {
        const MOST: Quantity = Quantity::new(99_999_000);
        let mut rows = Vec::new();
        while self.shares > Custody::Delivery.most_shown() {
            let mut room = MOST;
            let mut part_of = |all: &mut Quantity| {
                let part = room.min(*all);
                (room, *all) = (room - part, *all - part);
                part
            };
            let deductions = self.deductions.each_mut().map(&mut part_of);
            let transferred = part_of(&mut self.transferred);
            rows.push(Self { shares: MOST, deductions, transferred, ..self });
            self.shares -= MOST;
        }
        rows.push(self);
        rows
    }
}

/// What the entries that await delivery would take out of custody, as the balances stand.
#[derive(Default)]
pub(crate) struct Claims {
    entries: BTreeMap<Place, [Quantity; 3]>,
    holdings: BTreeMap<Holding, Quantity>,
}

impl Claims {
    /// What one entry takes from the delivery, covered-call and collateral accounts.
    pub(crate) fn of(&self, place: Place) -> [Quantity; 3] {
        self.entries.get(&place).copied().unwrap_or_default()
    }

    /// What all entries take from one holding.
    pub(crate) fn on(&self, holding: Holding) -> Quantity {
        self.holdings.get(&holding).copied().unwrap_or_default()
    }
}

/// What one lot of a series that is being delivered comes to (每口交割價款).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct LotPayment {
    /// The options.
    pub series: Series,
    /// What the receiver of the shares pays.
    pub price: Money,
    /// What the deliverer pays if all of them are missing.
    pub shortfall: Money,
    /// What the deliverer of an adjusted option pays for odd lots, dividends and rights.
    pub cash_with_shares: Money,
}

impl Refusal {
    /// The digit that the messages have for it.
    pub const fn digit(self) -> u8 {
        self as u8 + 1
    }
}

impl Delivery {
    /// Entries are served by serial. A call's writer gives its covered-call shares unasked, and
    /// any other shares outside the delivery account go only as far as their owner has asked.
    pub(crate) fn claims(&self) -> Claims {
        let owes = |it: &&Obligation| it.outcome.is_none() && !it.place.buys_stock();
        let mut debits: Vec<_> = self.obligations.values().filter(owes).collect();
        debits.sort_by_key(|it| it.serial);
        let (mut claims, mut requests) = (Claims::default(), self.earmarks.clone());
        for &Obligation { place, security, shares, .. } in debits {
            let mut lacking = shares;
            let taken =
                [Custody::Delivery, Custody::CoveredCall, Custody::Collateral].map(|from| {
                    let holding = Holding::of(place.account, from, security);
                    let mut taken = self.held(holding).above(claims.on(holding)).min(lacking);
                    if matches!(
                        (from, place.side),
                        (Custody::Collateral, _) | (Custody::CoveredCall, Side::Buy)
                    ) {
                        let asked = requests.entry(holding).or_default();
                        taken = taken.min(*asked);
                        *asked -= taken;
                    }
                    *claims.holdings.entry(holding).or_default() += taken;
                    lacking -= taken;
                    taken
                });
            claims.entries.insert(place, taken);
        }
        claims
    }

    pub(crate) fn lots_due(&self, obligation: &Obligation) -> Lots {
        self.entries.get(&obligation.place).map(|entry| entry.lots).unwrap_or_default()
    }

    pub(crate) fn cash_with_a_lot(&self, obligation: &Obligation) -> Money {
        self.cash_with_shares.get(&obligation.place.series.contract).copied().unwrap_or_default()
    }
}

impl Books {
    /// One firm's transfer list, by serial.
    pub fn transfer_list(&self, fcm: FcmId, filter: SeriesFilter) -> Vec<ListedTransfer> {
        let (mut rows, claims) = (Vec::new(), self.delivery.claims());
        for obligation in self.delivery.obligations.values() {
            if obligation.place.account.fcm == fcm && self.admits(filter, obligation.place.series) {
                rows.extend(self.rows_of_obligation(obligation, &claims));
            }
        }
        if filter == SeriesFilter::default() {
            let own = self.outgoing().filter(|it| it.holding.owner.fcm == fcm);
            rows.extend(own.flat_map(|it| self.rows_of_outgoing(it)));
        }
        rows.sort_by_key(|row| row.serial);
        rows
    }

    /// Whether `deliver` has run today, and the transfer list has nothing left for tomorrow.
    pub fn transfer_list_is_settled(&self) -> bool {
        self.has_passed(Cutoff::Delivery)
            && self.delivery.obligations.values().all(|it| it.outcome.is_some())
    }

    /// The series in the filter that are on the transfer list.
    pub fn lot_payments(&self, filter: SeriesFilter) -> Result<Vec<LotPayment>, Overflow> {
        let mut payments = BTreeMap::new();
        for it in self.delivery.obligations.values() {
            let series = it.place.series;
            if self.admits(filter, series) {
                let each =
                    |all: Money| all.at_fraction(1, self.delivery.lots_due(it).count().into());
                payments.insert(
                    series,
                    LotPayment {
                        series,
                        price: each(it.payment)?,
                        shortfall: each(it.cash_for_a_share.times(it.shares.count())?)?,
                        cash_with_shares: self.delivery.cash_with_a_lot(it),
                    },
                );
            }
        }
        Ok(payments.into_values().collect())
    }

    fn rows_of_obligation(&self, obligation: &Obligation, claims: &Claims) -> Vec<ListedTransfer> {
        let Obligation { serial, place, security, shares, outcome, .. } = *obligation;
        let Outcome { deductions, transferred, reason, .. } = outcome.unwrap_or_default();
        let came_back = self.delivery.outgoing.get(&serial).and_then(|sent| sent.failure);
        let whole = ListedTransfer {
            kind: match place.buys_stock() {
                true => TransferKind::Credit(place.side),
                false => TransferKind::Debit(place.side),
            },
            serial,
            account: place.account,
            series: Some(place.series),
            depository: self.delivery.entries.get(&place).and_then(|it| self.depository_of(it)),
            security,
            shares,
            deductions: if outcome.is_some() { deductions } else { claims.of(place) },
            awaits_delivery: outcome.is_none(),
            transferred: if came_back.is_some() { Quantity::ZERO } else { transferred },
            reason: came_back.map(|failure| failure.reason.digit()).or(reason),
        };
        let parts = [Custody::CoveredCall, Custody::Collateral].into_iter().zip(&deductions[1..]);
        let parts = parts.filter(|(_, part)| !part.is_zero()).map(|(from, part)| ListedTransfer {
            kind: TransferKind::Brought(place.side, from),
            shares: *part,
            deductions: Default::default(),
            transferred: *part,
            reason: None,
            ..whole
        });
        whole.in_rows().into_iter().chain(parts).collect()
    }

    fn rows_of_outgoing(&self, outgoing: &Outgoing) -> Vec<ListedTransfer> {
        let Outgoing { serial, holding, quantity, to, passage, failure, .. } = *outgoing;
        let Some(account) = holding.owner.account() else { return Vec::new() };
        let row = |kind, to, has_failed: bool| ListedTransfer {
            kind,
            serial,
            account,
            series: None,
            depository: Some(to),
            security: holding.security,
            shares: quantity,
            deductions: Default::default(),
            awaits_delivery: false,
            transferred: if passage == Passage::Sent && !has_failed {
                quantity
            } else {
                Quantity::ZERO
            },
            reason: failure.filter(|_| has_failed).map(|it| it.reason.digit()),
        };
        let (custody, fails_now) = (holding.custody, passage == Passage::Failed);
        let is_of_today = outgoing.day == self.day && passage != Passage::Reversed;
        let first = match outgoing.purpose {
            Purpose::ReturnedDeposit if passage != Passage::Credited => {
                Some(row(TransferKind::Return(custody), to, fails_now))
            }
            Purpose::Withdrawal | Purpose::CorporateAction if is_of_today => {
                Some(row(TransferKind::Withdrawal(custody), to, failure.is_some()))
            }
            Purpose::Disposal if is_of_today => {
                Some(row(TransferKind::Disposal(custody), to, failure.is_some()))
            }
            _ => None,
        };
        let again = failure.and_then(|it| it.redirected).filter(|_| passage != Passage::Credited);
        first
            .into_iter()
            .chain(again.map(|to| row(TransferKind::Redirection(custody), to, fails_now)))
            .collect()
    }
}
