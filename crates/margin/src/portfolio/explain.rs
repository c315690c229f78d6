//! Why an account needs what it does.

use twclear_market::{Currency, Money, Overflow};

use super::calculator::{Calculator, Held, Witness};
use super::decimal::Decimal;
use super::parameters::{Instrument, InstrumentId, Parameters};
use super::period::Period;
use super::requirement::Requirement;
use super::sheet::{Credit, Reach, Spread};

/// Every step from an account's positions to its margin.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation<'a> {
    /// Each group in which it has positions.
    pub groups: Vec<GroupExplanation<'a>>,
    /// The spreads between groups, in the order of forming.
    pub credits: Vec<CreditFormed>,
    /// The result, as [`Calculator::margin`] gives it.
    pub requirements: Vec<Requirement>,
}

/// An account's risk in one group.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupExplanation<'a> {
    /// The group's code.
    pub code: &'a str,
    /// The currency of its amounts.
    pub currency: Currency,
    /// The positions, netted.
    pub positions: Vec<PositionHeld<'a>>,
    /// What they lose in each of the [`SCENARIOS`](super::SCENARIOS). A gain is negative.
    pub losses: [Money; 16],
    /// The index of the greatest loss; of equals, the first.
    pub worst: usize,
    /// That loss, at least zero.
    pub scan: Money,
    /// The net delta of each period that has one, before any spread.
    pub deltas: Vec<PeriodDelta>,
    /// Their sum.
    pub net_delta: Decimal,
    /// The part of the worst loss that is due to the price, of which credits are a share.
    pub price_risk: Money,
    /// The spreads within the group, in the order of forming.
    pub spreads: Vec<SpreadFormed>,
    /// The sum of their charges.
    pub intra: Money,
    /// The sum of the group's credits.
    pub inter: Money,
    /// The least that its short options need.
    pub short_minimum: Money,
    /// The greater of `scan + intra - inter` and the minimum.
    pub risk: Money,
    /// The net value of its options, as far as that counts.
    pub option_value: Money,
}

/// The net lots of one contract.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PositionHeld<'a> {
    /// The contract.
    pub instrument: Instrument<'a>,
    /// Negative if short.
    pub lots: i64,
    /// Their delta, in lots of the group's standard size.
    pub delta: Decimal,
    /// What they lose in the group's worst scenario.
    pub worst_loss: Money,
    /// Their value, if they are options that are paid for.
    pub option_value: Money,
}

/// The net delta of one period.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PeriodDelta {
    /// The period.
    pub period: Period,
    /// Negative if short.
    pub delta: Decimal,
}

/// Spreads of one priority within a group.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpreadFormed {
    /// Its number in the parameters. Lower ones form first.
    pub priority: u32,
    /// What each leg gave.
    pub legs: Vec<SpreadLegUsed>,
    /// How many were formed.
    pub count: Decimal,
    /// The charge for one.
    pub rate: Money,
    /// The charge for all.
    pub charge: Money,
}

/// The delta that a period or a tier gave to a spread.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpreadLegUsed {
    /// The period, for a leg by period.
    pub period: Option<Period>,
    /// The tier's number, for a leg by tier.
    pub tier: Option<u32>,
    /// Negative if short.
    pub delta: Decimal,
}

/// Spreads of one priority between groups.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CreditFormed {
    /// Its number in the parameters. Lower ones form first.
    pub priority: u32,
    /// What each group gave and gained.
    pub legs: Vec<CreditLegUsed>,
    /// How many were formed.
    pub count: Decimal,
    /// The share of the hedged price risk that is credited.
    pub rate: Decimal,
}

/// One group's part in a credit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CreditLegUsed {
    /// The group's index in [`Explanation::groups`].
    pub group: usize,
    /// The delta that it gave; negative if short.
    pub delta: Decimal,
    /// The rate, times the group's price risk, times this delta over its net delta.
    pub credit: Money,
}

impl Parameters {
    /// Margins one account as [`Calculator::margin`] does, and keeps every step.
    pub fn explain(&self, positions: &[(InstrumentId, i64)]) -> Result<Explanation<'_>, Overflow> {
        let mut notes = Notes {
            parameters: self,
            scanned: Vec::new(),
            spread_legs: Vec::new(),
            credit_legs: Vec::new(),
            groups: Vec::new(),
            credits: Vec::new(),
        };
        let requirements = Calculator::new(self).witnessed(positions, &mut notes)?.to_vec();
        Ok(Explanation { groups: notes.groups, credits: notes.credits, requirements })
    }
}

struct Notes<'a> {
    parameters: &'a Parameters,
    scanned: Vec<Scanned>,
    spread_legs: Vec<SpreadLegUsed>,
    credit_legs: Vec<CreditLegUsed>,
    groups: Vec<GroupExplanation<'a>>,
    credits: Vec<CreditFormed>,
}

/// What is known of a group before the credits are.
#[derive(Default)]
struct Scanned {
    positions: Vec<(InstrumentId, i64)>,
    deltas: Vec<PeriodDelta>,
    spreads: Vec<SpreadFormed>,
}

impl Witness for Notes<'_> {
    fn group(&mut self, group: usize, positions: &[(InstrumentId, i64)], deltas: &[i64]) {
        let periods = self.parameters.layout.groups[group].periods.iter();
        let deltas = periods.zip(deltas).filter(|(_, delta)| **delta != 0);
        let deltas = deltas.map(|(&period, &delta)| PeriodDelta { period, delta: Decimal(delta) });
        let (positions, deltas) = (positions.to_vec(), deltas.collect());
        self.scanned.push(Scanned { positions, deltas, spreads: Vec::new() });
    }

    fn spread_leg(&mut self, spread: &Spread, leg: usize, delta: Decimal) {
        let (period, tier) = match spread.legs[leg].on {
            Reach::Period(period) => (Some(period), None),
            Reach::Tier(tier) => (None, Some(tier.number)),
        };
        self.spread_legs.push(SpreadLegUsed { period, tier, delta });
    }

    fn spread(&mut self, spread: &Spread, count: Decimal, charge: Money) {
        let (priority, rate) = (spread.priority, spread.charge);
        let legs = std::mem::take(&mut self.spread_legs);
        if let Some(scanned) = self.scanned.last_mut() {
            scanned.spreads.push(SpreadFormed { priority, legs, count, rate, charge });
        }
    }

    fn credit_leg(&mut self, group: usize, delta: Decimal, credit: Money) {
        self.credit_legs.push(CreditLegUsed { group, delta, credit });
    }

    fn credit(&mut self, &Credit { priority, rate, .. }: &Credit, count: Decimal) {
        let legs = std::mem::take(&mut self.credit_legs);
        self.credits.push(CreditFormed { priority, legs, count, rate });
    }

    fn total(&mut self, held: &Held, risk: Money, option_value: Money) -> Result<(), Overflow> {
        let parameters = self.parameters;
        let Scanned { positions, deltas, spreads } =
            std::mem::take(&mut self.scanned[self.groups.len()]);
        let (group, worst) = (&parameters.sheet.groups[held.group], held.worst());
        let describe = |(id, lots): (InstrumentId, i64)| {
            let (terms, (.., contract)) =
                (parameters.layout.terms[id.index()], parameters.entry(id));
            Ok(PositionHeld {
                instrument: parameters.instrument(id),
                lots,
                delta: Decimal(terms.delta.checked_mul(lots).ok_or(Overflow)?),
                worst_loss: contract.losses[worst].times(lots)?,
                option_value: terms.option_value.times(lots)?,
            })
        };
        self.groups.push(GroupExplanation {
            code: &group.code,
            currency: group.currency,
            positions: positions.into_iter().map(describe).collect::<Result<_, _>>()?,
            losses: held.losses,
            worst,
            scan: held.scan,
            deltas,
            net_delta: Decimal(held.net_delta),
            price_risk: held.price_risk()?,
            spreads,
            intra: held.intra,
            inter: held.inter,
            short_minimum: held.minimum,
            risk,
            option_value,
        });
        Ok(())
    }
}
