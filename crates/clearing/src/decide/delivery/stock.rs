//! Delivering the shares of yesterday's stock options, and cash for those that are missing.

use std::collections::{BTreeMap, BTreeSet};

use twclear_market::{Money, Overflow, Quantity, Series, Side};

use super::super::Seen;
use super::Draft;
use crate::delivery::{
    Collection, Custody, Cutoff, DeliveryCause as Why, Due, Fact, Flow, Holding, Obligation,
    Outcome, Outgoing, Place, Purpose,
};
use crate::{Decision, Field, Rejection};

/// The digits of 異常原因 for a wrong account, and for too few shares.
const NO_ACCOUNT: u8 = 2;
const TOO_FEW_SHARES: u8 = 5;

/// Shares that were sold, and so are taxed.
pub(super) struct Sale {
    pub(super) place: Place,
    pub(super) security: twclear_market::SecurityId,
    pub(super) shares: Quantity,
    pub(super) value: Money,
}

impl Draft<'_> {
    pub(super) fn collect(self, rows: Vec<Collection>) -> Result<Decision, Rejection> {
        let debits = self.due_today().into_iter().filter(|it| !it.place.buys_stock());
        let owing: BTreeSet<_> = debits.map(|it| (it.place.account, it.security)).collect();
        let mut seen = Seen::new();
        self.sift(rows, |draft, row @ Collection { account, security, quantity, .. }| {
            let key = (account, security);
            seen.repeats(key, row)
                .map_err(|cause| Field::Account.holding(account.number, cause))?;
            if draft.own.collections.get(&key) == Some(&row) {
                return Ok(());
            }
            draft.books.check_owner(account.into())?;
            draft.books.listed(Field::Security, security)?;
            Field::Quantity.require(quantity >= Quantity::ZERO, quantity, Why::Negative.into())?;
            Field::Security.require(
                !draft.books.has_passed(Cutoff::Delivery),
                security,
                Why::Delivered.into(),
            )?;
            Field::Security.require(owing.contains(&key), security, Why::NothingOwed.into())?;
            draft.record(Fact::Collection(row));
            Ok(())
        })
    }

    /// By serial.
    fn due_today(&self) -> Vec<Obligation> {
        let is_due = |it: &Obligation| it.outcome.is_none() && it.day < self.books.day;
        let mut due: Vec<_> = self.own.obligations.values().copied().filter(is_due).collect();
        due.sort_by_key(|it| it.serial);
        due
    }

    /// All debits come first, so that nobody delivers shares that they are yet to be sent.
    pub(super) fn deliver_stock(&mut self) -> Result<Vec<Sale>, Overflow> {
        let (credits, debits): (Vec<_>, Vec<_>) =
            self.due_today().into_iter().partition(|it| it.place.buys_stock());
        let (mut pools, mut sales) = (BTreeMap::<(Series, _), Quantity>::new(), Vec::new());
        let claims = self.own.claims();
        for debit @ Obligation { place, security, .. } in debits {
            let outcome = self.take(debit, claims.of(place));
            *pools.entry((place.series, security)).or_default() += outcome.settled;
            self.settle(debit, outcome)?;
            let strike = place.series.strike.map(|strike| strike.price).unwrap_or_default();
            let value = outcome.settled.value(strike, 1, twclear_market::Rate::ONE)?;
            sales.push(Sale { place, security, shares: outcome.settled, value });
        }
        for credit in credits {
            let pool = pools.entry((credit.place.series, credit.security)).or_default();
            let received = credit.shares.min(*pool);
            *pool -= received;
            let outcome = self.give(credit, received);
            self.settle(credit, outcome)?;
        }
        // Only books that lack the other side of a trade have shares left, which are that side's.
        for ((_, security), left) in pools.into_iter().filter(|(_, left)| !left.is_zero()) {
            self.record(Fact::Vault(security, -left));
        }
        Ok(sales)
    }

    fn take(
        &mut self,
        Obligation { place, security, shares, .. }: Obligation,
        deductions: [Quantity; 3],
    ) -> Outcome {
        let [delivery, covered, collateral] =
            [Custody::Delivery, Custody::CoveredCall, Custody::Collateral]
                .map(|custody| Holding::of(place.account, custody, security));
        let (brought, delivered) = match place.side {
            Side::Buy => (Flow::BroughtAsBuyer, Flow::DeliveredAsBuyer),
            Side::Sell => (Flow::BroughtAsSeller, Flow::DeliveredAsSeller),
        };
        // What its earlier entries have used of a collection is gone.
        let used =
            self.own.balances.get(&delivery).map_or(Quantity::ZERO, |it| it[Flow::Collected]);
        let collection = self.own.collections.get(&(place.account, security)).copied();
        let outside = collection.map_or(Quantity::ZERO, |it| it.quantity.above(used));

        let [own, covering, pledged] = deductions;
        let due = shares - own - covering - pledged;
        let (collected, lacking) = (outside.min(due), due.above(outside));
        self.post(covered, delivered, covering);
        self.post(collateral, delivered, pledged);
        self.post(delivery, brought, covering + pledged);
        if !collected.is_zero() {
            self.record(Fact::Vault(security, collected));
            self.post(delivery, Flow::Collected, collected);
        }
        self.post(delivery, delivered, shares - lacking);
        let reason = collection.and_then(|it| it.reason).unwrap_or(TOO_FEW_SHARES);
        Outcome {
            settled: shares - lacking,
            deductions,
            transferred: collected,
            reason: (!lacking.is_zero()).then_some(reason),
        }
    }

    fn give(
        &mut self,
        Obligation { serial, place, security, .. }: Obligation,
        shares: Quantity,
    ) -> Outcome {
        let (holding, outcome) = (
            Holding::of(place.account, Custody::Delivery, security),
            Outcome { settled: shares, ..Outcome::default() },
        );
        if shares.is_zero() {
            return outcome;
        }
        self.post(
            holding,
            if place.side == Side::Buy { Flow::ReceivedAsBuyer } else { Flow::ReceivedAsSeller },
            shares,
        );
        let Some(to) = self.own.entries.get(&place).and_then(|it| self.books.depository_of(it))
        else {
            return Outcome { reason: Some(NO_ACCOUNT), ..outcome };
        };
        self.post(holding, Flow::SentOn, shares);
        self.record(Fact::Outgoing(Outgoing {
            serial,
            ..self.sent(holding, shares, to, Purpose::Delivered)
        }));
        Outcome { transferred: shares, ..outcome }
    }

    fn settle(&mut self, obligation: Obligation, outcome: Outcome) -> Result<(), Overflow> {
        let Obligation { place, shares, payment, cash_for_a_share, .. } = obligation;
        let sign = if place.buys_stock() { -1 } else { 1 };
        let cash = cash_for_a_share.times((shares - outcome.settled).count())?;
        self.pay(place.account.fcm, Due::for_shares(place), payment.times(sign)?);
        let extra =
            self.own.cash_with_a_lot(&obligation).for_each(self.own.lots_due(&obligation))?;
        self.pay(place.account.fcm, Due::for_shares(place), extra.times(-sign)?);
        self.pay(place.account.fcm, Due::StockShortfall, cash.times(-sign)?);
        self.record(Fact::Obligation(Obligation { outcome: Some(outcome), ..obligation }));
        Ok(())
    }
}
