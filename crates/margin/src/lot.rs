//! The margin of one lot held alone.

use twclear_language::tr;
use twclear_market::{Currency, Money, Overflow, Price, Product, ProductCode, Right, Series};

use crate::{Component, Level, MarginTable};

/// The prices that a lot's margin may depend on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Quote {
    /// The series' own settlement price.
    pub price: Price,
    /// The price of an option's underlying. A future needs none.
    pub underlying: Option<Price>,
}

/// What one long and one short lot of a series each need.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct LotMargin {
    /// For a long lot. A bought option needs nothing.
    pub long: Money,
    /// For a short lot.
    pub short: Money,
    /// The currency of both.
    pub currency: Currency,
    /// For a future, the group within which long and short lots pair.
    pub relief_group: Option<ProductCode>,
}

/// Why a lot has no margin. It is never taken to be zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LotError {
    /// The table lacks a row.
    #[error("{}", tr!("the margin table has no {_1} for {_0}", "保證金表中沒有 {_0} 的{_1}"))]
    NoRow(ProductCode, Component),
    /// An option was quoted without its underlying.
    #[error("{}", tr!("there is no price for the underlying of {_0}", "沒有 {_0} 的標的價格"))]
    NoUnderlying(ProductCode),
    /// The margin is too large to hold.
    #[error(transparent)]
    Overflow(#[from] Overflow),
}

impl MarginTable {
    /// The margin of one lot of a series of `product`.
    ///
    /// A future needs the table's figure. A sold option needs its premium value plus
    /// `max(A - amount out of the money, B)`. Where the table gives rates, they apply to the
    /// future's value; for an option, to the underlying's, except that a put's B applies to the
    /// strike's.
    pub fn per_lot(
        &self,
        product: &Product,
        series: Series,
        quote: Quote,
        level: Level,
    ) -> Result<LotMargin, LotError> {
        let charge = |component, price| {
            let row = self.of(product, component);
            let row = row.ok_or(LotError::NoRow(product.code, component))?;
            row.on(level, || Ok::<_, LotError>(product.lot_value(price)?))
        };
        let currency = product.currency;
        let Some(strike) = series.strike else {
            let margin = charge(Component::Future, quote.price)?;
            let relief_group = Some(product.relief_group);
            return Ok(LotMargin { long: margin, short: margin, currency, relief_group });
        };
        let underlying = quote.underlying.ok_or(LotError::NoUnderlying(product.code))?;
        let underlying = product.on_strike_scale(underlying)?;
        let out_of_the_money = product.lot_value(strike.out_of_the_money(underlying))?;
        let risk = charge(Component::A, underlying)?.minus(out_of_the_money)?;
        let floor_base = if strike.right == Right::Put { strike.price } else { underlying };
        let floor = charge(Component::B, floor_base)?;
        let short = product.lot_value(quote.price)?.plus(risk.max(floor))?;
        Ok(LotMargin { long: Money::ZERO, short, currency, relief_group: None })
    }
}
