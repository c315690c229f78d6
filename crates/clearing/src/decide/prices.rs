//! Taking the day's prices.

use std::collections::BTreeSet;

use twclear_market::{Contract, Kind, Money, Price, Product, ProductCode, Round, Series};

use super::{Fault, Seen, Sifting};
use crate::{Books, Cause, Decision, Event, Field, Notice, PriceOf, Priced, Rejection};

impl Books {
    pub(super) fn set_prices(&self, rows: Vec<Priced>) -> Result<Decision, Rejection> {
        let settled = self.stage.has_settled(Round::First);
        let held = if settled { self.held_contracts() } else { BTreeSet::new() };
        let mut seen = Seen::new();
        let sifting = Sifting::of(rows, |row| {
            let repeated = seen.repeats(row.of, row.price);
            let repeated = repeated.map_err(|cause| Field::Price.holding(row.price, cause))?;
            if repeated || self.prices.get(row.of) == Some(row.price) {
                return Ok(None);
            }
            self.check_price(row, &held).map(|()| Some(row))
        });
        let mut notices = self.far_prices(sifting.new.iter().map(|row| (row.of, row.price)));
        notices.extend(sifting.new.iter().filter_map(|row| self.early_expiry(row.of)));
        Ok(Decision { notices, ..sifting.decide(Event::PricesSet)? })
    }

    fn early_expiry(&self, of: PriceOf) -> Option<Notice> {
        let PriceOf::Final(contract) = of else { return None };
        let ending = self.products.get(contract.product)?.ending(contract, &self.calendar)?;
        let last_day = if ending.is_certain { ending.settlement } else { ending.last_trading };
        (last_day > self.day).then_some(Notice::Early { contract, last_day })
    }

    fn check_price(&self, row: Priced, held: &BTreeSet<Contract>) -> Result<(), Fault> {
        let product = match row.of {
            PriceOf::Series(series) => self.product_of(series)?,
            PriceOf::Underlying(code) => self.product_coded(code)?,
            PriceOf::Final(contract) => self.product_coded(contract.product)?,
        };
        lot_value(product, row.price)?;
        if !self.stage.has_settled(product.round) {
            return Ok(());
        }
        match (self.prices.get(row.of), row.of) {
            (Some(settled), _) => Err(Field::Price.holding(row.price, Cause::Settled(settled))),
            (None, PriceOf::Final(contract)) => {
                Field::Price.require(!held.contains(&contract), row.price, Cause::SettledUnexpired)
            }
            (None, _) => Ok(()),
        }
    }

    fn product_coded(&self, code: ProductCode) -> Result<&Product, Fault> {
        self.products.get(code).ok_or_else(|| Field::Product.holding(code, Cause::NoProduct))
    }

    /// The product of a series that a message could carry.
    pub(super) fn product_of(&self, series: Series) -> Result<&Product, Fault> {
        let code = series.contract.product;
        let product = self.product_coded(code)?;
        match (product.kind, series.strike) {
            (Kind::Future, None) => Ok(product),
            (Kind::Future, Some(_)) => Err(Field::Product.holding(code, Cause::NotAnOption)),
            (Kind::Option, None) => Err(Field::Product.holding(code, Cause::NotAFuture)),
            (Kind::Option, Some(strike)) => {
                let cause = Cause::StrikeDigits(product.code, product.strike_decimals);
                let fits = product.strike_digits(strike.price).is_some();
                Field::Strike.require(fits, strike.price, cause).map(|()| product)
            }
        }
    }
}

/// The value of one lot at a price that the books can take.
pub(super) fn lot_value(product: &Product, price: Price) -> Result<Money, Fault> {
    Field::Price.require(price > Price::ZERO, price, Cause::NotPositive)?;
    let value = product.lot_value(price).ok().filter(|value| *value <= Money::WIRE_MAX);
    value.ok_or_else(|| Field::Price.holding(price, Cause::TooLarge))
}
