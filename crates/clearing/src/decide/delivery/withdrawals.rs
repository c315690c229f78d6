//! Asking for securities back, or to deliver them: 0409, 0428, 0432, 0804, 0806 and 0810.

use twclear_market::{OutsideAccount, Quantity, Series};
use twclear_messages::ReplyCode;

use crate::codes::{self, require};
use crate::delivery::{
    AccountKind, Custody, Cutoff, Fact, Flow, Holding, Outgoing, Owner, Passage, Purpose, Style,
};
use crate::{Books, Event, SeriesFilter};

/// A request to send securities out, whose sender has the right to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Withdrawal {
    /// Where they are.
    pub holding: Holding,
    /// How much. A negative number reverses a pending withdrawal of just that much.
    pub quantity: Quantity,
    /// Whether it had a fraction too, which is no multiple of any unit.
    pub has_fraction: bool,
    /// Where they are to go.
    pub to: OutsideAccount,
    /// Whose account that is.
    pub to_kind: AccountKind,
}

impl Books {
    /// Checks that the owner's collateral may go to that kind of account.
    pub fn check_destination(&self, owner: Owner, kind: AccountKind) -> Result<(), ReplyCode> {
        let consented = owner.account().map(|account| self.consent(account).account_kind());
        match (consented, kind) {
            (Some(AccountKind::Own), AccountKind::Firm) => Err(codes::CONSENT_IS_FOR_OWN),
            (Some(AccountKind::Firm), AccountKind::Own) => Err(codes::CONSENT_IS_FOR_FIRM),
            _ => require(
                consented.unwrap_or(AccountKind::CustomerMargin) == kind,
                codes::KIND_MISFITS_ACCOUNT,
            ),
        }
    }

    /// The event that a withdrawal or its reversal leads to, or the code that refuses it.
    pub fn withdraw(&self, request: Withdrawal) -> Result<Event, ReplyCode> {
        let Withdrawal { holding, quantity, has_fraction, to, to_kind } = request;
        let too_late = match holding.custody {
            Custody::Delivery => codes::WITHDRAWALS_CLOSED,
            _ => codes::COVER_WITHDRAWALS_CLOSED,
        };
        require(!self.has_passed(Cutoff::Custody), too_late)?;
        let transfer = if quantity < Quantity::ZERO {
            let is_it = |it: &&Outgoing| {
                (it.holding, it.quantity, it.to, it.to_kind) == (holding, -quantity, to, to_kind)
                    && (it.purpose, it.passage, it.failure)
                        == (Purpose::Withdrawal, Passage::Pending, None)
            };
            let pending = self.outgoing().filter(is_it).last().filter(|_| !has_fraction);
            Outgoing { passage: Passage::Reversed, ..*pending.ok_or(codes::NO_SUCH_WITHDRAWAL)? }
        } else {
            self.check_can_leave(request)?;
            let (serial, day) = (self.delivery.serials.transfer.next(), self.day);
            let (purpose, passage, failure) = (Purpose::Withdrawal, Passage::Pending, None);
            Outgoing { serial, day, holding, quantity, to, to_kind, purpose, passage, failure }
        };
        Ok(Fact::event([
            Fact::Posted(holding, Flow::Withdrawn, quantity),
            Fact::Outgoing(transfer),
        ]))
    }

    fn check_can_leave(&self, request: Withdrawal) -> Result<(), ReplyCode> {
        let Withdrawal { holding, quantity, has_fraction, .. } = request;
        let held = self.check_holds(holding, quantity + Quantity::new(has_fraction.into()))?;
        // An odd lot could otherwise never leave.
        if quantity != held && holding.custody == Custody::Collateral {
            let unit = self.security(holding.security).ok_or(codes::NO_SUCH_SECURITY)?.unit;
            require(!unit.is_zero(), codes::UNIT_IS_ZERO)?;
            require(quantity.is_multiple_of(unit) && !has_fraction, codes::NO_MULTIPLE_OF_UNIT)?;
        } else if quantity != held {
            require(quantity.is_multiple_of(Quantity::BOARD_LOT), codes::NO_BOARD_LOTS)?;
        }
        let covering = self.delivery.covered.values().filter(|it| it.holding() == holding);
        let kept = match holding.custody {
            Custody::Delivery => self.listed_for_puts(holding),
            Custody::CoveredCall => covering.map(|it| it.shares).sum(),
            _ => return Ok(()),
        };
        // Only the balance that is not under exercise (未履約) may leave.
        let owed = self.delivery.claims().on(holding);
        require(quantity <= held - owed - kept, codes::WITHDRAWAL_NOT_ADDED)
    }

    /// The shares that the owner is to deliver for its puts on an exercise list that has not been
    /// assigned yet.
    fn listed_for_puts(&self, Holding { owner, security, .. }: Holding) -> Quantity {
        let shares = |(account, series @ Series { contract, .. }, position)| {
            let is_listed = self.style_of(contract) == Some(Style::DeliveredStock)
                && self.has_exercise_list(contract)
                && !self.is_assigned(contract);
            let entry = is_listed.then(|| self.proposed(account, series, position))??;
            let (stock, lot_shares) = self.shares_of(self.products.get(contract.product)?)?;
            (stock == security && !entry.place.buys_stock())
                .then(|| lot_shares.for_each(entry.lots))
        };
        let positions =
            |number| self.account_positions(owner.fcm, number..=number, SeriesFilter::default());
        owner.number.into_iter().flat_map(positions).filter_map(shares).sum()
    }

    /// Gives the balance, if it is at least that much.
    pub(super) fn check_holds(
        &self,
        holding: Holding,
        quantity: Quantity,
    ) -> Result<Quantity, ReplyCode> {
        let held = self.delivery.held(holding);
        require(!held.is_zero(), codes::NO_BALANCE)?;
        require(quantity <= held, codes::MORE_THAN_THE_BALANCE).map(|()| held)
    }

    /// The event that lets the next delivery take so many shares from a holding, or the code that
    /// refuses it.
    pub fn earmark_shares(&self, holding: Holding, shares: Quantity) -> Result<Event, ReplyCode> {
        require(shares >= Quantity::ZERO, codes::QUANTITY_NOT_POSITIVE)?;
        let mut obligations = self.delivery.obligations.values();
        require(obligations.all(|it| it.outcome.is_none()), codes::STOCK_REQUESTS_CLOSED)?;
        if !shares.is_zero() {
            self.check_holds(holding, shares)?;
            require(shares.is_multiple_of(Quantity::BOARD_LOT), codes::NO_BOARD_LOTS)?;
        }
        Ok(Fact::event([Fact::Earmark(holding, shares)]))
    }
}
