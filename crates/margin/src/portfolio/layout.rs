//! The parameters as margining reads them: flat arrays by instrument, derived from the sheet.

use std::ops::Range;

use twclear_language::{Text, text, tr};
use twclear_market::{Money, Overflow, Right};

use super::period::Period;
use super::scan::Row;
use super::sheet::{Contract, Counting, Expiry, Family, Group, Leg, Reach, Sheet, Style};

/// Why a sheet has no layout.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(super) enum Unsound {
    #[error("{}", tr!("a figure of {_0} is too large to hold", "{_0} 有數值過大，無法處理"))]
    TooLarge(String),
    #[error("{}", tr!("spread {_0} {_1}", "價差 {_0} {_1}"))]
    Spread(u32, Text),
    #[error("{}", tr!(
        "the contracts of {_0} do not fit their kind or are out of order",
        "{_0} 的契約與其種類不符，或順序有誤"
    ))]
    Contracts(String),
}

/// Instruments are numbered in the sheet's order, so those of one group are neighbours.
#[derive(Clone, Default)]
pub(super) struct Layout {
    pub(super) rows: Vec<Row>,
    pub(super) terms: Vec<Terms>,
    pub(super) groups: Vec<GroupLayout>,
    pub(super) expiries: Vec<ExpiryPlace>,
}

/// All but the risk array of one lot.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// Scaled, in the units of a `Decimal`.
    pub(super) delta: i64,
    pub(super) option_value: Money,
    pub(super) minimum: Money,
    pub(super) group: u32,
    /// An index into the group's periods.
    pub(super) period: u32,
    /// Twice the tier of its minimum, plus one for a put that counts apart from calls.
    pub(super) minimum_slot: u32,
    /// Whether its losses fit its `Row`.
    pub(super) is_narrow: bool,
}

#[derive(Clone)]
pub(super) struct GroupLayout {
    pub(super) periods: Vec<Period>,
    /// The legs of each of the sheet's spreads, on indices into `periods`.
    pub(super) spreads: Vec<Vec<Leg<Range<usize>>>>,
    /// The credits whose first leg is on this group.
    pub(super) credits: Vec<usize>,
}

/// Where an expiry is in the sheet, and the number of its first instrument.
#[derive(Clone, Copy)]
pub(super) struct ExpiryPlace {
    pub(super) first: u32,
    pub(super) group: usize,
    pub(super) family: usize,
    pub(super) expiry: usize,
}

impl Layout {
    pub(super) fn new(sheet: &Sheet) -> Result<Self, Unsound> {
        let mut layout = Self::default();
        for group in &sheet.groups {
            layout.add_group(group)?;
        }
        for (index, credit) in sheet.credits.iter().enumerate() {
            let strays = credit.legs.iter().any(|leg| leg.on >= sheet.groups.len());
            if let Some(flaw) = credit
                .flaw()
                .or(strays.then_some(text!("has an unknown group", "含有不明的商品組合")))
            {
                return Err(Unsound::Spread(credit.priority, flaw));
            }
            layout.groups[credit.legs[0].on].credits.push(index);
        }
        Ok(layout)
    }

    fn add_group(&mut self, group: &Group) -> Result<(), Unsound> {
        let periods = group.periods();
        for (index, family) in group.families.iter().enumerate() {
            if !family.expiries.iter().all(|expiry| is_in_shape(family.style, expiry)) {
                return Err(Unsound::Contracts(family.code.clone()));
            }
            self.add_family(group, &periods, (index, family))
                .map_err(|Overflow| Unsound::TooLarge(family.code.clone()))?;
        }
        let place = |&Leg { on, side, ratio }: &Leg<Reach>| {
            let start = periods.iter().take_while(|period| !on.contains(**period)).count();
            let count = periods[start..].iter().take_while(|period| on.contains(**period)).count();
            Leg { on: start..start + count, side, ratio }
        };
        let spreads = group.spreads.iter().map(|spread| match spread.flaw(&periods) {
            Some(flaw) => Err(Unsound::Spread(spread.priority, flaw)),
            None => Ok(spread.legs.iter().map(place).collect()),
        });
        let spreads = spreads.collect::<Result<_, _>>()?;
        self.groups.push(GroupLayout { periods, spreads, credits: Vec::new() });
        Ok(())
    }

    fn add_family(
        &mut self,
        group: &Group,
        periods: &[Period],
        (family_index, family): (usize, &Family),
    ) -> Result<(), Overflow> {
        let small = |index: usize| u32::try_from(index).map_err(|_| Overflow);
        let group_index = self.groups.len();
        for (index, expiry) in family.expiries.iter().enumerate() {
            let first =
                small(self.terms.len() + expiry.contracts.len()).and(small(self.terms.len()))?;
            let place =
                ExpiryPlace { first, group: group_index, family: family_index, expiry: index };
            self.expiries.push(place);
            let period = expiry.delta_period();
            let tier = group.minimums.iter().position(|minimum| minimum.tier.contains(period));
            let tier = tier.filter(|_| family.style != Style::Future);
            let minimum = tier.map_or(Money::ZERO, |tier| group.minimums[tier].charge);
            for contract in &expiry.contracts {
                let row = Row::new(&contract.losses);
                let is_put = contract.strike.is_some_and(|strike| strike.right == Right::Put);
                let apart = is_put && group.counting == Counting::GreaterOfCallsAndPuts;
                self.rows.push(row.unwrap_or_default());
                self.terms.push(Terms {
                    delta: contract.delta.times(expiry.scale)?.0,
                    option_value: option_value(family.style, contract)?,
                    minimum: minimum.max(Money::ZERO),
                    group: small(group_index)?,
                    period: small(periods.partition_point(|earlier| *earlier < period))?,
                    minimum_slot: small(2 * tier.unwrap_or(0) + usize::from(apart))?,
                    is_narrow: row.is_some(),
                });
            }
        }
        Ok(())
    }
}

fn is_in_shape(style: Style, expiry: &Expiry) -> bool {
    let fits = |contract: &Contract| contract.strike.is_none() == (style == Style::Future);
    let contracts = &expiry.contracts;
    contracts.iter().all(fits) && contracts.is_sorted_by_key(|contract| contract.strike)
}

fn option_value(style: Style, contract: &Contract) -> Result<Money, Overflow> {
    match style {
        Style::PremiumOption => contract.price.value(contract.multiplier),
        Style::Future | Style::FuturesStyleOption => Ok(Money::ZERO),
    }
}
