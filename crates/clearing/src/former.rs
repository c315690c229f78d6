//! Shapes that the journal no longer writes, and still reads.

use serde::{Deserialize, Serialize};
use twclear_market::{
    Class, Currency, Expiry, Kind, Money, Offset, Product, ProductCode, Rate, Round, Weekly,
};

/// A [`Product`] without a night session, dated terms or an adjusted deliverable.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FormerProduct {
    code: ProductCode,
    aliases: Vec<ProductCode>,
    names: Vec<String>,
    kind: Kind,
    class: Class,
    currency: Currency,
    multiplier: u32,
    strike_decimals: u8,
    tax: Rate,
    fee: Money,
    round: Round,
    expiry: Expiry,
    future: Option<ProductCode>,
    relief_group: ProductCode,
    offset: Option<Offset>,
    weeklies: Vec<Weekly>,
}

impl From<FormerProduct> for Product {
    fn from(old: FormerProduct) -> Self {
        let mut new = Self::new(old.code, old.kind, old.class, old.multiplier);
        (new.aliases, new.names, new.weeklies) = (old.aliases, old.names, old.weeklies);
        (new.currency, new.fee_currency) = (old.currency, old.currency);
        (new.strike_decimals, new.tax, new.fee) = (old.strike_decimals, old.tax, old.fee);
        (new.round, new.expiry, new.future) = (old.round, old.expiry, old.future);
        (new.relief_group, new.offset) = (old.relief_group, old.offset);
        new
    }
}
