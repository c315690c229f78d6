//! Contract adjustment (契約調整): what is announced, and what it does to the lots carried in.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use twclear_market::{Contract, Day, Money, Overflow, Product, ProductCode, Rate, Series, Side};

use crate::{Books, Position, Priced};

/// A dividend, capital reduction or rights issue, as it falls on one stock future or option. That
/// of a standard contract also falls on the adjusted contracts that came from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ContractAdjustment {
    /// The ex-date (契約調整生效日).
    pub effective: Day,
    /// The product's code on the wire.
    pub product: ProductCode,
    /// The cash paid on a share.
    pub cash: Rate,
    /// The new shares for each one held; negative in a reduction.
    pub new_shares: Rate,
    /// In a rights issue, the value of a lot's rights. That is zero until it is known.
    pub rights: Option<Money>,
    /// The public code that the lots move to, if not the next in turn.
    pub new_code: Option<ProductCode>,
    /// The record date (契約調整基準日), which 0514 shows.
    pub record: Option<Day>,
}

impl ContractAdjustment {
    /// One that does nothing yet. As it is, it withdraws one that was announced for that day.
    pub fn new(effective: Day, product: ProductCode) -> Self {
        let (cash, new_shares, rights, new_code, record) = Default::default();
        Self { effective, product, cash, new_shares, rights, new_code, record }
    }

    /// Whether it does more than pay cash, and so gives even a future a new code.
    pub(crate) fn changes_the_deliverable(&self) -> bool {
        self.new_shares != Rate::ZERO || self.rights.is_some() || self.new_code.is_some()
    }

    pub(crate) fn is_void(&self) -> bool {
        self.cash == Rate::ZERO && !self.changes_the_deliverable()
    }
}

/// Where one product's carried lots go.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Passage {
    pub(crate) from: ProductCode,
    pub(crate) to: ProductCode,
    pub(crate) lots_for_one: u32,
}

impl Passage {
    pub(crate) fn of(self, series: Series) -> Series {
        Series { contract: Contract { product: self.to, ..series.contract }, ..series }
    }
}

/// The lots that the day began with, put on new terms.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recasting {
    /// They happen at once, so a code may be left by some lots and taken by others.
    pub(crate) passages: Vec<Passage>,
    /// Adjusted codes whose prices and margin rows were those of other terms.
    pub(crate) vacated: Vec<ProductCode>,
    /// What stands in for yesterday's prices (參考價).
    pub(crate) references: Vec<Priced>,
    /// What a carried lot of a future was worth yesterday, less the cash that it is paid.
    pub(crate) carried_values: Vec<(Series, Money)>,
}

impl Books {
    /// The adjustment that names the product on that ex-date, to come or of the last year.
    pub fn announced(&self, effective: Day, product: ProductCode) -> Option<ContractAdjustment> {
        self.announced.get(&(effective, product)).copied()
    }

    /// The adjustment announced for a product, or else for its standard contract.
    pub(crate) fn adjustment_of(&self, product: &Product, day: Day) -> Option<&ContractAdjustment> {
        let codes = product.own_and_standard();
        codes.into_iter().find_map(|code| self.announced.get(&(day, code)))
    }

    /// Whether an adjustment of a past day could have touched lots here: the host was open before
    /// it, and now has lots in the product or in its adjusted contracts.
    #[doc(hidden)]
    pub fn may_have_carried(&self, product: ProductCode, into: Day) -> bool {
        let is_of_it = |code| {
            self.products.get(code).is_some_and(|it| it.own_and_standard().contains(&product))
        };
        // Whatever was carried into today was priced yesterday, so most products need no search.
        self.first_day < into
            && self.previous_prices.series().any(|series| is_of_it(series.contract.product))
            && self.held_products().into_iter().any(is_of_it)
    }

    pub(crate) fn record_announcements(&mut self, all: Vec<ContractAdjustment>) {
        self.announced.extend(all.into_iter().map(|it| ((it.effective, it.product), it)));
        self.announced.retain(|_, it| !it.is_void());
    }

    pub(crate) fn record_recasting(&mut self, recasting: Recasting) -> Result<(), Overflow> {
        let Recasting { passages, vacated, references, carried_values } = recasting;
        if !passages.is_empty() {
            self.move_carried_lots(&passages)?;
        }
        for code in vacated {
            self.margins.forget(code);
            self.previous_prices.forget(code);
            self.carried_values.retain(|series, _| series.contract.product != code);
        }
        references.iter().for_each(|it| self.previous_prices.set(it.of, it.price));
        self.carried_values.extend(carried_values);
        Ok(())
    }

    /// Today's own trades stay where they were booked, and no longer close what has left.
    fn move_carried_lots(&mut self, passages: &[Passage]) -> Result<(), Overflow> {
        for account in Arc::make_mut(&mut self.accounts).values_mut() {
            let mut moving = Vec::new();
            for (series, position) in &mut account.positions {
                if let Some(passage) = passages.iter().find(|it| it.from == series.contract.product)
                {
                    for side in [Side::Buy, Side::Sell] {
                        let lots = std::mem::take(&mut position.side_mut(side).previous);
                        moving.push((passage.of(*series), side, lots.times(passage.lots_for_one)?));
                    }
                    position.closed = position.closed.min(position.closed_if_netted());
                }
            }
            if moving.is_empty() {
                continue;
            }
            for (series, side, lots) in moving {
                let position = account.position_mut(series);
                position.side_mut(side).previous = position.side(side).previous.plus(lots)?;
                if series.strike.is_none() {
                    position.closed = position.closed_if_netted();
                }
            }
            account.positions.retain(|(_, position)| *position != Position::default());
        }
        Ok(())
    }
}
