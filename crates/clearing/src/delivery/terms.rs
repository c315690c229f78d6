//! What securities are, and which of them a product delivers.

use serde::{Deserialize, Serialize};
use twclear_market::{
    Contract, Currency, Day, Money, Product, ProductCode, Quantity, Rate, SecurityId,
};

use crate::Books;

/// The kinds of security that the exchange keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SecurityKind {
    /// A stock or fund (股票), kept at the depository.
    Stock,
    /// An international bond (國際債), kept at the depository.
    InternationalBond,
    /// A government bond (公債), kept at a bank.
    GovernmentBond,
}

/// A security and its terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Security {
    /// Its code.
    pub id: SecurityId,
    /// Its kind.
    pub kind: SecurityKind,
    /// The currency of its price and face value.
    pub currency: Currency,
    /// The part of its value that is no cover (折扣比率).
    pub haircut: Rate,
    /// What is pledged and withdrawn in multiples of (最小登錄股數/面額).
    pub unit: Quantity,
    /// The securities transaction tax (證交稅), as a fraction of what its seller is paid.
    pub tax: Rate,
    /// The first and last day of a book closure (停止過戶).
    pub closure: Option<[Day; 2]>,
}

impl Security {
    /// A security with the usual terms of its kind.
    pub fn new(id: SecurityId, kind: SecurityKind) -> Self {
        let (haircut_percent, unit, tax_per_mille) = match kind {
            SecurityKind::Stock => (30, 1_000, 3),
            SecurityKind::InternationalBond => (10, 10_000, 0),
            SecurityKind::GovernmentBond => (5, 100_000, 0),
        };
        Self {
            id,
            kind,
            currency: Currency::Twd,
            haircut: Rate::from_scaled(Rate::ONE.scaled() / 100 * haircut_percent),
            unit: Quantity::new(unit),
            tax: Rate::from_scaled(Rate::ONE.scaled() / 1_000 * tax_per_mille),
            closure: None,
        }
    }
}

/// What a product has to do with securities. One without such terms is settled in cash.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct DeliveryTerms {
    /// The product's code on the wire.
    pub product: ProductCode,
    /// The stock of a stock future or option. One lot is as many shares as its multiplier.
    pub security: Option<SecurityId>,
    /// Whether a stock option is settled in shares.
    pub delivered: bool,
    /// What the banks charge each side for one lot of bonds (實物交割轉帳費用).
    pub transfer_fee: Money,
}

/// A bond that may be delivered for one month of a bond future (可交割公債).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deliverable {
    /// The future and its month.
    pub contract: Contract,
    /// The bond.
    pub bond: SecurityId,
    /// Its conversion factor (轉換因子).
    pub factor: Rate,
    /// The interest accrued on one lot by the day of delivery (應計利息).
    pub accrued: Money,
}

impl Books {
    /// A listed security.
    pub fn security(&self, id: SecurityId) -> Option<&Security> {
        self.delivery.securities.get(&id)
    }

    /// A product's own terms or, for an adjusted contract without any, its standard contract's.
    pub(crate) fn delivery_terms(&self, product: &Product) -> Option<&DeliveryTerms> {
        let codes = product.own_and_standard();
        codes.into_iter().find_map(|code| self.delivery.terms.get(&code))
    }

    /// The stock that a product is written on, and the shares that one lot hands over.
    pub(crate) fn shares_of(&self, product: &Product) -> Option<(SecurityId, Quantity)> {
        let shares =
            product.adjusted.map_or(product.multiplier.into(), |it| it.shares.in_board_lots());
        Some((self.delivery_terms(product)?.security?, Quantity::new(shares)))
    }

    pub(crate) fn basket(&self, contract: Contract) -> impl Iterator<Item = &Deliverable> {
        self.delivery.baskets.values().filter(move |it| it.contract == contract)
    }
}
