//! Deposits and withdrawals.

use std::collections::BTreeMap;

use twclear_market::{Currency, Money};

use super::{Fault, Seen, Sifting};
use crate::cover::cover;
use crate::{Books, CashMovement, Cause, Decision, Event, Field, Ledger, Purse, Rejection, Stage};

impl Books {
    pub(super) fn move_cash(&self, movements: Vec<CashMovement>) -> Result<Decision, Rejection> {
        let key = |movement: &CashMovement| (movement.purse.member, movement.reference);
        let booked: BTreeMap<_, _> = self.cash.iter().map(|it| (key(it), *it)).collect();
        let (mut ledgers, mut seen) = (self.ledgers.clone(), Seen::new());
        let sifting = Sifting::of(movements, |movement| {
            let fault = |cause| Field::Reference.holding(movement.reference, cause);
            match booked.get(&key(&movement)) {
                Some(earlier) if *earlier == movement => Ok(None),
                Some(_) => Err(fault(Cause::BookedOtherwise)),
                None if seen.repeats(key(&movement), movement).map_err(fault)? => Ok(None),
                None => self.try_movement(movement, &mut ledgers).map(|()| Some(movement)),
            }
        });
        if self.stage >= Stage::FundsSettled && !sifting.new.is_empty() {
            return Err(Rejection::FundsSettled(self.day));
        }
        sifting.decide(Event::CashMoved)
    }

    /// Makes the movement in `ledgers`, which hold what the command's earlier rows did.
    fn try_movement(
        &self,
        CashMovement { purse, amount, .. }: CashMovement,
        ledgers: &mut BTreeMap<Purse, Ledger>,
    ) -> Result<(), Fault> {
        Field::Member.require(self.is_member(purse.member), purse.member, Cause::NoMember)?;
        Field::Currency.require(purse.currency.is_cleared(), purse.currency, Cause::NotCleared)?;
        Field::Amount.require(amount != Money::ZERO, amount, Cause::Zero)?;
        let too_large = |_| Field::Amount.holding(amount, Cause::TooLarge);
        let ledger =
            |currency| ledgers.get(&Purse { currency, ..purse }).copied().unwrap_or_default();

        let rate = self.rate(Currency::Usd, Currency::Twd);
        let cover = |currency| cover(currency, rate, ledger).map_err(too_large);
        // G04's formulas leave renminbi out, but money must not leave while any call is open.
        let held_back = cover(Currency::Cny)?.call > Money::ZERO;
        let withdrawable =
            if held_back { Money::ZERO } else { cover(purse.currency)?.withdrawable };
        let covered = withdrawable.plus(amount).map_err(too_large)? >= Money::ZERO;
        Field::Amount.require(covered, amount, Cause::BeyondWithdrawable(withdrawable))?;

        let mut after = ledger(purse.currency);
        after.move_cash(amount).map_err(too_large)?;
        Field::Amount.require(after.fits_a_row(), amount, Cause::TooLarge)?;
        ledgers.insert(purse, after);
        Ok(())
    }
}
