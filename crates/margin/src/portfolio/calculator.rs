//! The margin of one account, step by step.

use std::fmt;
use std::ops::Range;

use twclear_market::{Money, Overflow};

use super::decimal::{Decimal, share};
use super::parameters::{InstrumentId, Parameters};
use super::requirement::Requirement;
use super::scan::{self, Instructions, NARROW_LOTS};
use super::sheet::{Credit, Leg, Losses, Spread};
use super::spreading::{self, WAYS};

type Position = (InstrumentId, i64);

/// Margins one account after another. It keeps its working memory, and soon allocates no more.
pub struct Calculator<'a> {
    parameters: &'a Parameters,
    instructions: Instructions,
    positions: Vec<Position>,
    /// By period while a group is scanned, then by group.
    deltas: Vec<i64>,
    minimums: Vec<[Money; 2]>,
    held: Vec<Held>,
    credits: Vec<usize>,
    credit_legs: Vec<Leg<Range<usize>>>,
    requirements: Vec<Requirement>,
}

/// What an account has in one group.
pub(super) struct Held {
    pub(super) group: usize,
    pub(super) losses: Losses,
    pub(super) scan: Money,
    pub(super) intra: Money,
    pub(super) inter: Money,
    pub(super) minimum: Money,
    pub(super) option_value: Money,
    pub(super) net_delta: i64,
}

/// Is told each step, so that an explanation comes from the very code that gives the figure.
pub(super) trait Witness {
    fn group(&mut self, _group: usize, _positions: &[Position], _deltas: &[i64]) {}
    fn spread_leg(&mut self, _spread: &Spread, _leg: usize, _delta: Decimal) {}
    fn spread(&mut self, _spread: &Spread, _count: Decimal, _charge: Money) {}
    fn credit_leg(&mut self, _nth_held: usize, _delta: Decimal, _credit: Money) {}
    fn credit(&mut self, _credit: &Credit, _count: Decimal) {}
    fn total(&mut self, _held: &Held, _risk: Money, _value: Money) -> Result<(), Overflow> {
        Ok(())
    }
}

impl Witness for () {}

impl<'a> Calculator<'a> {
    /// A calculator that uses the widest vector instructions of this processor.
    pub fn new(parameters: &'a Parameters) -> Self {
        Self::with_instructions(parameters, Instructions::widest())
    }

    /// A calculator that uses the given ones, for tests and benchmarks.
    pub fn with_instructions(parameters: &'a Parameters, instructions: Instructions) -> Self {
        Self {
            parameters,
            instructions,
            positions: Vec::new(),
            deltas: Vec::new(),
            minimums: Vec::new(),
            held: Vec::new(),
            credits: Vec::new(),
            credit_legs: Vec::new(),
            requirements: Vec::new(),
        }
    }

    /// What the positions need: one requirement for each of their currencies, in order.
    ///
    /// Short lots are negative. An id may repeat, and its lots are netted.
    pub fn margin(&mut self, positions: &[Position]) -> Result<&[Requirement], Overflow> {
        self.witnessed(positions, &mut ())
    }

    pub(super) fn witnessed(
        &mut self,
        positions: &[Position],
        witness: &mut impl Witness,
    ) -> Result<&[Requirement], Overflow> {
        let mut netted = std::mem::take(&mut self.positions);
        net(positions, &mut netted)?;
        let terms = &self.parameters.layout.terms;
        let group = |(id, _): &Position| terms[id.index()].group;
        self.held.clear();
        for positions in netted.chunk_by(|one, other| group(one) == group(other)) {
            self.hold(group(&positions[0]) as usize, positions, witness)?;
        }
        self.positions = netted;
        if self.held.len() > 1 {
            self.credit(witness)?;
        }
        self.total(witness)?;
        Ok(&self.requirements)
    }

    /// Scans the positions of one group, and charges for its spreads.
    fn hold(
        &mut self,
        group: usize,
        positions: &[Position],
        witness: &mut impl Witness,
    ) -> Result<(), Overflow> {
        let Parameters { sheet, layout, .. } = self.parameters;
        self.deltas.clear();
        self.deltas.resize(layout.groups[group].periods.len(), 0);
        self.minimums.clear();
        self.minimums.resize(sheet.groups[group].minimums.len().max(1), [Money::ZERO; 2]);
        let (mut option_value, mut all_lots, mut is_narrow) = (Money::ZERO, 0_u64, true);
        let mut gross_delta = 0_i64;
        for &(id, lots) in positions {
            let terms = &layout.terms[id.index()];
            let delta = terms.delta.checked_mul(lots).ok_or(Overflow)?;
            // While the gross delta fits, so does every net one, with either sign.
            gross_delta = gross_delta.checked_add_unsigned(delta.unsigned_abs()).ok_or(Overflow)?;
            self.deltas[terms.period as usize] += delta;
            option_value.add(terms.option_value.times(lots)?)?;
            let minimum = &mut self.minimums.as_flattened_mut()[terms.minimum_slot as usize];
            *minimum = minimum.minus(terms.minimum.times(lots.min(0))?)?;
            all_lots = all_lots.saturating_add(lots.unsigned_abs());
            is_narrow &= terms.is_narrow;
        }
        let losses = if is_narrow && all_lots < NARROW_LOTS {
            self.instructions.sum(&layout.rows, positions)
        } else {
            scan::wide(self.parameters, positions)?
        };
        witness.group(group, positions, &self.deltas);
        let net_delta: i64 = self.deltas.iter().sum();
        let intra = self.charge(group, witness)?;
        self.held.push(Held {
            group,
            losses,
            scan: losses.into_iter().fold(Money::ZERO, Money::max),
            intra,
            inter: Money::ZERO,
            minimum: Money::sum(self.minimums.iter().map(|&[calls, puts]| calls.max(puts)))?,
            option_value,
            net_delta,
        });
        Ok(())
    }

    fn charge(&mut self, group: usize, witness: &mut impl Witness) -> Result<Money, Overflow> {
        let Parameters { sheet, layout, .. } = self.parameters;
        let mut total = Money::ZERO;
        for (spread, legs) in sheet.groups[group].spreads.iter().zip(&layout.groups[group].spreads)
        {
            for way in WAYS {
                let count = spreading::form(legs, way, &mut self.deltas, |leg, delta| {
                    witness.spread_leg(spread, leg, delta);
                    Ok(())
                })?;
                if count > Decimal::ZERO {
                    let charge = count.of(spread.charge)?;
                    witness.spread(spread, count, charge);
                    total.add(charge)?;
                }
            }
        }
        Ok(total)
    }

    /// Credits each leg with its rate of the price risk of the delta that it gives.
    fn credit(&mut self, witness: &mut impl Witness) -> Result<(), Overflow> {
        let Self { parameters, deltas, held, credits, credit_legs: legs, .. } = self;
        credits.clear();
        credits.extend(held.iter().flat_map(|held| &parameters.layout.groups[held.group].credits));
        credits.sort_unstable();
        deltas.clear();
        deltas.extend(held.iter().map(|held| held.net_delta));
        for credit in credits.iter().map(|&index| &parameters.sheet.credits[index]) {
            legs.clear();
            legs.extend(credit.legs.iter().map_while(|&Leg { on, side, ratio }| {
                let index = held.binary_search_by_key(&on, |held| held.group).ok()?;
                Some(Leg { on: index..index + 1, side, ratio })
            }));
            if legs.len() < credit.legs.len() {
                continue;
            }
            for way in WAYS {
                let count = spreading::form(legs, way, deltas, |leg, delta| {
                    let index = legs[leg].on.start;
                    let held = &mut held[index];
                    let risk = held.price_risk()?.scaled();
                    let hedged = share(risk, delta.0.abs(), held.net_delta.abs())?;
                    let amount = credit.rate.of(Money::from_scaled(hedged))?;
                    witness.credit_leg(index, delta, amount);
                    held.inter.add(amount)
                })?;
                if count > Decimal::ZERO {
                    witness.credit(credit, count);
                }
            }
        }
        Ok(())
    }

    fn total(&mut self, witness: &mut impl Witness) -> Result<(), Overflow> {
        let requirements = &mut self.requirements;
        requirements.clear();
        for held in &self.held {
            let group = &self.parameters.sheet.groups[held.group];
            let risk = held.scan.plus(held.intra)?.minus(held.inter)?.max(held.minimum);
            let value = if group.caps_option_value {
                held.option_value.min(risk)
            } else {
                held.option_value
            };
            witness.total(held, risk, value)?;
            let index = requirements.partition_point(|it| it.currency < group.currency);
            if requirements.get(index).is_none_or(|it| it.currency != group.currency) {
                requirements.insert(index, Requirement::nothing(group.currency));
            }
            let sum = &mut requirements[index];
            sum.scan.add(held.scan)?;
            sum.intra.add(held.intra)?;
            sum.inter.add(held.inter)?;
            sum.short_minimum.add(held.minimum)?;
            sum.risk.add(risk)?;
            sum.option_value.add(value)?;
        }
        requirements.iter_mut().try_for_each(Requirement::set_levels)
    }
}

impl Held {
    /// The scenario with the greatest loss; of equals, the first.
    pub(super) fn worst(&self) -> usize {
        (0..self.losses.len()).rev().max_by_key(|&scenario| self.losses[scenario]).unwrap_or(0)
    }

    /// The part of the worst loss that is due to the price alone. Averaging with the opposite move
    /// of volatility takes that out, and the average at an unchanged price is the cost of time.
    pub(super) fn price_risk(&self) -> Result<Money, Overflow> {
        let pair =
            |scenario: usize| self.losses[scenario].plus(self.losses[scan::paired(scenario)]);
        Decimal::hundredths(50).of(pair(self.worst())?.above(pair(0)?)?)
    }
}

/// Puts the positions in order of id, and so of group, with one for each id.
fn net(positions: &[Position], netted: &mut Vec<Position>) -> Result<(), Overflow> {
    netted.clear();
    netted.extend_from_slice(positions);
    netted.sort_unstable_by_key(|&(id, _)| id);
    let mut outcome = Ok(());
    netted.dedup_by(|(id, lots), (kept_id, kept_lots)| {
        if id == kept_id {
            match kept_lots.checked_add(*lots) {
                Some(sum) => *kept_lots = sum,
                None => outcome = Err(Overflow),
            }
        }
        id == kept_id
    });
    outcome
}

impl fmt::Debug for Calculator<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Calculator");
        fields.field("parameters", self.parameters).field("instructions", &self.instructions);
        fields.finish_non_exhaustive()
    }
}
