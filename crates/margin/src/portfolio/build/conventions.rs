//! The figures that built parameters need and that neither table of the exchange gives.

use twclear_market::{Kind, Money, Product, ProductCode, Products};

use crate::portfolio::decimal::Decimal;

/// Smaller futures that join a larger one's group, though they cannot be offset (互抵) against it.
const SMALLER_FUTURES: [(&str, &str); 1] = [("FITM", "FITX")];

/// The charge for a spread within a group, in hundredths of its scan range.
const SPREAD_CHARGES: [(&str, i64); 3] = [("FITX", 30), ("FITE", 30), ("FITF", 30)];
const OTHER_SPREAD_CHARGE: i64 = 50;

/// The least that one short lot needs, in dollars.
const SHORT_MINIMUMS: [(&str, i32); 1] = [("TXO", 5)];

/// A credit between the groups of two futures.
pub(super) struct Pairing {
    pub(super) legs: [(&'static str, Decimal); 2],
    pub(super) rate: Decimal,
}

/// In order of priority.
pub(super) const PAIRINGS: [Pairing; 1] = [Pairing {
    legs: [("FITX", Decimal::ONE), ("FITE", Decimal::hundredths(132))],
    rate: Decimal::hundredths(50),
}];

/// The product whose lot is one delta in this product's group, and whose margin is its scan range.
pub(super) fn leader<'a>(products: &'a Products, product: &'a Product) -> &'a Product {
    let alike = |code| products.get(code).filter(|other| other.currency == product.currency);
    let future = match product.adjusted {
        // Its strikes are on a scale of their own, which no future's price is on.
        Some(_) if product.future.is_some() => return product,
        Some(adjusted) if product.kind == Kind::Future => alike(adjusted.standard),
        _ => product.future.and_then(alike),
    };
    let future = future.unwrap_or(product);
    let offsets = |other: &&Product| other.offset.is_some_and(|it| it.against == future.code);
    let listed = || listed(&SMALLER_FUTURES, future.code)?.parse().ok();
    let larger = products.iter().find(offsets).map(|larger| larger.code).or_else(listed);
    larger.and_then(alike).unwrap_or(future)
}

pub(super) fn spread_charge(leader: ProductCode) -> Decimal {
    Decimal::hundredths(listed(&SPREAD_CHARGES, leader).unwrap_or(OTHER_SPREAD_CHARGE))
}

pub(super) fn short_minimum(options: ProductCode) -> Option<Money> {
    listed(&SHORT_MINIMUMS, options).map(Money::dollars)
}

/// The code that the exchange's own files use, such as `TXF`, which is listed last.
pub(super) fn file_code(product: &Product) -> String {
    product.aliases.last().unwrap_or(&product.code).to_string()
}

fn listed<T: Copy>(list: &[(&str, T)], product: ProductCode) -> Option<T> {
    list.iter().find(|(code, _)| *code == product.as_str()).map(|(_, value)| *value)
}
