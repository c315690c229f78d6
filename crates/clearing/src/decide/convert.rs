//! Converting a member's money from one currency to another (期交所代結匯).

use std::collections::BTreeMap;

use twclear_market::Currency::{self, Aud, Cny, Eur, Gbp, Hkd, Jpy, Twd, Usd};
use twclear_market::{Money, Rate};

use super::cash::{cash_in, own_ledgers};
use super::{Fault, Seen, Sifting};
use crate::funds::Ratio;
use crate::{
    Books, Cause, Conversion, ConversionOrder, Decision, Event, Field, Ledger, Levy, LevyKind,
    Purse, Rejection,
};

/// Of a pair, the market prices the currency that comes first here in the other.
const QUOTING_ORDER: [Currency; 8] = [Eur, Gbp, Aud, Usd, Cny, Hkd, Jpy, Twd];

impl Books {
    pub(super) fn convert(&self, orders: Vec<ConversionOrder>) -> Result<Decision, Rejection> {
        let key = |order: &ConversionOrder| (order.member, order.reference);
        let booked = self.cash.conversions.iter().map(|it| (key(&it.order), it.order));
        let booked: BTreeMap<_, _> = booked.collect();
        let (mut ledgers, mut seen) = (self.ledgers.clone(), Seen::new());
        let mut levies = self.dues.levies.clone();
        Sifting::of(orders, |order| {
            let fault = |cause| Field::Reference.holding(order.reference, cause);
            match booked.get(&key(&order)) {
                Some(earlier) if *earlier == order => Ok(None),
                Some(_) => Err(fault(Cause::BookedOtherwise)),
                None if seen.repeats(key(&order), order).map_err(fault)? => Ok(None),
                None if self.withdrawals_are_closed() => Err(fault(Cause::ConversionsClosed)),
                None => self.try_conversion(order, &mut ledgers, &mut levies).map(Some),
            }
        })
        .decide(Event::Converted)
    }

    fn try_conversion(
        &self,
        order: ConversionOrder,
        ledgers: &mut BTreeMap<Purse, Ledger>,
        levies: &mut BTreeMap<(Purse, LevyKind), Money>,
    ) -> Result<Conversion, Fault> {
        let ConversionOrder { member, from, to, amount, charges, exchange_fee, .. } = order;
        Field::Member.require(self.is_member(member), member, Cause::NoMember)?;
        Field::To.require(from != to, to, Cause::SameCurrency)?;
        self.check_currency(Field::From, from)?;
        self.check_currency(Field::To, to)?;
        let require = |holds, cause| Field::Amount.require(holds, amount, cause);
        require(amount > Money::ZERO, Cause::NotPositive)?;
        let mut fees = charges.iter().flat_map(|it| [it.fee, it.cable]).chain([exchange_fee]);
        require(fees.all(|fee| (Money::ZERO..=Money::WIRE_MAX).contains(&fee)), Cause::BadCharge)?;

        let too_large = |_| Field::Amount.holding(amount, Cause::TooLarge);
        let bought = self.ratio_ordered(&order)?.convert(amount).map_err(too_large)?;
        let conversion = Conversion { order, bought };
        let entries @ [(sold, _, out), (_, _, charged)] =
            conversion.entries().map_err(too_large)?;
        require(bought > charged, Cause::EatenByCharges)?;
        let held = cash_in(ledgers, sold).map_err(too_large)?;
        require(out <= held, Cause::BeyondCash(held.max(Money::ZERO), from))?;

        let mut after = own_ledgers(ledgers, sold);
        for (purse, entering, leaving) in entries {
            after.entry(purse).or_default().convert(entering, leaving).map_err(too_large)?;
        }
        require(self.can_be_shown(&after, member), Cause::TooLarge)?;
        let (purse, kind) = (Purse { member, currency: Twd }, LevyKind::Conversion);
        let fees = levies.get(&(purse, kind)).copied().unwrap_or_default().plus(exchange_fee);
        self.set_levy(levies, Levy { purse, kind, amount: fees.map_err(too_large)? })
            .map_err(|_| Field::Amount.holding(amount, Cause::FeesTooLarge))?;
        ledgers.append(&mut after);
        Ok(conversion)
    }

    /// What the order's rate makes one unit of the currency sold.
    fn ratio_ordered(&self, order: &ConversionOrder) -> Result<Ratio, Fault> {
        let ConversionOrder { from, to, rate, .. } = *order;
        // G23 shows it as 9(6)V9(6).
        let fits = rate.scaled() % 100 == 0 && rate.scaled() < 1_000_000 * Rate::ONE.scaled();
        Field::Rate.require(rate > Rate::ZERO, rate, Cause::NotPositive)?;
        Field::Rate.require(fits, rate, Cause::ConversionRateForm)?;
        let place = |currency| QUOTING_ORDER.iter().position(|it| *it == currency);
        let (base, quote) = if place(from) < place(to) { (from, to) } else { (to, from) };
        if let Some(reference) = self.ratio(base, quote).and_then(|ratio| ratio.rate().ok()) {
            // No bank's rate is a tenth away, but an inverted or a mistyped one is.
            let plausible = rate.scaled().abs_diff(reference.scaled())
                <= reference.scaled().unsigned_abs() / 10;
            Field::Rate.require(
                plausible,
                rate,
                Cause::FarFromReference(base, reference, quote),
            )?;
        }
        Ok(if base == from { Ratio::of(rate) } else { Ratio::of(rate).inverse() })
    }
}
