//! Taking today's rows out again.

mod trades;

use std::collections::BTreeSet;

use super::{Fault, Sifting};
use crate::voided::Rows;
use crate::{
    Books, Cause, Command, ConversionOrder, Decision, Event, Field, Notice, Payment, PriceOf,
    Priced, Rejection, Stage, Step, Voided,
};

impl Books {
    /// Takes out the rows of a command. Each must be in the books just as it is given.
    pub(super) fn void(&self, command: Command) -> Result<Decision, Rejection> {
        match command {
            Command::BookTrades(trades) => self.void_trades(&trades),
            Command::MoveCash(all) => self.void_payments(all.into_iter().map(Into::into).collect()),
            Command::Pay(payments) => self.void_payments(payments),
            Command::Convert(orders) => self.void_conversions(orders),
            Command::SetPrices(rows) => self.void_prices(rows),
            Command::Delivery(command) => self.void_delivery(command),
            _ => Err(Rejection::NotVoidable),
        }
    }

    fn void_payments(&self, payments: Vec<Payment>) -> Result<Decision, Rejection> {
        let key = |it: &Payment| (it.movement.purse.member, it.movement.reference);
        let mut seen = BTreeSet::new();
        Sifting::of(payments, |payment| {
            let booked = self.cash.payments.iter().find(|it| key(it) == key(&payment));
            self.check_cash(booked.map(|it| *it == payment), payment.movement.reference)?;
            Ok(seen.insert(key(&payment)).then_some(payment))
        })
        .decide(|payments| Event::Voided(Voided(Rows::Payments(payments))))
    }

    fn void_conversions(&self, orders: Vec<ConversionOrder>) -> Result<Decision, Rejection> {
        let mut seen = BTreeSet::new();
        Sifting::of(orders, |order| {
            let booked =
                self.conversions(order.member).find(|it| it.order.reference == order.reference);
            self.check_cash(booked.map(|it| it.order == order), order.reference)?;
            Ok(booked.copied().filter(|_| seen.insert((order.member, order.reference))))
        })
        .decide(|conversions| Event::Voided(Voided(Rows::Conversions(conversions))))
    }

    fn check_cash(
        &self,
        is_alike: Option<bool>,
        reference: impl std::fmt::Display,
    ) -> Result<(), Fault> {
        Field::Reference.require_booked(is_alike, &reference)?;
        Field::Reference.require(
            self.stage < Stage::FundsSettled,
            reference,
            Cause::FundsAreSettled,
        )
    }

    fn void_prices(&self, rows: Vec<Priced>) -> Result<Decision, Rejection> {
        let (mut seen, mut was_valued) = (BTreeSet::new(), false);
        let mut decision = Sifting::of(rows, |Priced { of, price }| {
            let booked = self.prices.get(of);
            Field::Price.require_booked(booked.map(|booked| booked == price), price)?;
            let is_settled =
                self.products.get(of.product()).is_some_and(|it| self.stage.has_settled(it.round));
            Field::Price.require(!is_settled, price, Cause::RoundIsSettled)?;
            let unvalued = self.traces.unvalued_prices.as_ref();
            was_valued |= unvalued.is_some_and(|it| it.get(&of).is_none_or(|times| *times == 0));
            Ok(seen.insert(of).then_some(of))
        })
        .decide(|prices| Event::Voided(Voided(Rows::Prices(prices))))?;

        let amended = self.delivery.amendments.keys();
        let amended = amended.filter(|(_, series)| seen.contains(&PriceOf::Final(series.contract)));
        decision
            .notices
            .extend(amended.map(|&(account, series)| Notice::AmendmentStays(account, series)));
        self.revalue_if(was_valued, decision)
    }

    /// Gains and margin that counted a row must not outlive it.
    fn revalue_if(&self, was_valued: bool, mut decision: Decision) -> Result<Decision, Rejection> {
        if was_valued {
            match self.after(&decision.events)?.run(Step::Mark) {
                Ok(marked) => decision.events.extend(marked.events),
                Err(_) => decision.notices.push(Notice::StaleValuation),
            }
        }
        Ok(decision)
    }
}

impl Field {
    /// A fault unless the books have the row's key, with the same details.
    pub(super) fn require_booked(
        self,
        is_alike: Option<bool>,
        value: impl std::fmt::Display,
    ) -> Result<(), Fault> {
        let cause = if is_alike.is_some() { Cause::BookedOtherwise } else { Cause::NotBooked };
        self.require(is_alike == Some(true), value, cause)
    }
}
