//! Seeded markets and portfolios: every set of instructions against the model, to the cent.

use std::collections::BTreeMap;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use twclear_margin::portfolio::{
    Calculator, Instructions, InstrumentId, Parameters, Portfolios, Requirement,
};
use twclear_market::{Money, Rate};

use crate::model::{Contract, Group, Leg, Market, ONE};
use crate::writing::*;

const GROUPS: usize = 5;
const TIERS: [(i128, i128); 3] = [(1, 2), (3, 3), (4, 6)];

struct Maker {
    dice: ChaCha8Rng,
    market: Market,
}

fn cents(cents: i128) -> Money {
    Money::from_scaled(cents.try_into().unwrap())
}

fn decimal(scaled: i128) -> Rate {
    Rate::from_scaled(scaled.try_into().unwrap())
}

fn period(month: i128) -> String {
    format!("2019{month:02}")
}

impl Maker {
    fn ratio(&mut self) -> i128 {
        *[ONE, ONE, 2 * ONE, 3 * ONE, 132 * ONE / 100, ONE / 2].choose(&mut self.dice).unwrap()
    }

    /// Adds a contract to the model, and gives its array.
    fn contract(
        &mut self,
        name: String,
        month: i128,
        kind: char,
        scale: i128,
        price: i128,
    ) -> String {
        let group = self.market.groups.len();
        // The last group's arrays reach both edges of 32 bits, and some lie beyond.
        let most = if group + 1 < GROUPS { 5_000_000 } else { i128::from(i32::MAX) };
        let mut losses = [0; 16].map(|_| self.dice.random_range(-most..=most));
        if group + 1 == GROUPS {
            losses[3] = *[most, -most - 1, most + 1, -most - 2].choose(&mut self.dice).unwrap();
        }
        let delta =
            if kind == 'F' { ONE } else { self.dice.random_range(-10_000..=10_000) * 10_000 };
        let (scaled_delta, value) = (delta * scale / ONE, price * 50);
        self.market.contracts.push(Contract {
            name,
            group,
            month,
            kind,
            scaled_delta,
            value,
            losses,
        });
        array(losses.map(cents), decimal(delta))
    }

    fn products(&mut self, number: u32) -> String {
        let (mut futures, mut all_series) = (String::new(), String::new());
        for month in 1..=6 {
            let period = period(month);
            let array = self.contract(format!("F{number} {period}"), month, 'F', ONE, 0);
            futures += &format!("<fut><pe>{period}</pe>{array}</fut>");
            let options = [('P', 200), ('C', 100), ('P', 100)].map(|(right, strike)| {
                let (name, price) = (
                    format!("O{number} {period} {right} {strike}"),
                    self.dice.random_range(0..20_000),
                );
                option(
                    right,
                    strike,
                    cents(price),
                    &self.contract(name, month, right, ONE / 4, price),
                )
            });
            all_series += &series(&period, &options.concat());
        }
        let futures =
            format!("<futPf><pfId>{number}</pfId><pfCode>F{number}</pfCode>{futures}</futPf>");
        futures + &options(number + 100, &format!("O{number}"), &all_series)
    }

    fn group(&mut self, number: u32) -> String {
        let bounds = TIERS.map(|(first, last)| (period(first), period(last)));
        let mut rules =
            vec![tiers("intraTiers", &bounds.each_ref().map(|it| (&*it.0, &*it.1, "")))];
        let mut spreads = Vec::new();
        for priority in 0..6 {
            let (mut legs, mut words) = (Vec::new(), Vec::new());
            for is_a in [true, false] {
                let (tier, month) = (self.dice.random_range(0..3), self.dice.random_range(1..=6));
                let (on, place) = if self.dice.random() {
                    (TIERS[tier], (tier + 1).to_string())
                } else {
                    ((month, month), period(month))
                };
                let ratio = self.ratio();
                words.push(format!("G{number} {place} {} {}", side(is_a), decimal(ratio)));
                legs.push(Leg { on, is_a, ratio });
            }
            let charge = self.dice.random_range(0..2_000_000);
            rules.push(spread(priority, "F", cents(charge), &words.join(", ")));
            spreads.push((charge, legs));
        }
        let (least, counts_the_greater) =
            (self.dice.random_range(1..4_000_000), self.dice.random());
        rules.push(minimum(cents(least)));
        rules.push(format!(
            "<somMeth>{}</somMeth>",
            if counts_the_greater { "MAX" } else { "GROSS" }
        ));
        rules.shuffle(&mut self.dice);
        let currency = *["TWD", "TWD", "USD", "CNY"].choose(&mut self.dice).unwrap();
        self.market.groups.push(Group { currency, minimum: least, counts_the_greater, spreads });
        let links = [(number, "1"), (number + 100, "0.25")];
        group(&format!("G{number}"), &links, &rules.concat()).replace("TWD", currency)
    }

    fn credit(&mut self, priority: usize) -> String {
        let mut groups: Vec<_> = (0..GROUPS as i128).collect();
        groups.shuffle(&mut self.dice);
        groups.truncate(self.dice.random_range(2..=3));
        let leg = |(group, is_a)| Leg { on: (group, group), is_a, ratio: self.ratio() };
        let legs: Vec<_> = groups.into_iter().zip([true, false, true]).map(leg).collect();
        let words =
            legs.iter().map(|it| format!("G{} 1 {} {}", it.on.0, side(it.is_a), decimal(it.ratio)));
        let (words, rate) =
            (words.collect::<Vec<_>>().join(", "), self.dice.random_range(0..=100) * ONE / 100);
        self.market.credits.push((rate, legs));
        spread(priority, "W", decimal(rate), &words)
    }

    /// One in eight has lots around 2^31, where the vector path ends.
    fn portfolio(&mut self) -> Vec<(usize, i64)> {
        let all = self.market.contracts.len();
        let is_huge = self.dice.random_ratio(1, 8);
        let (most, contracts) = if is_huge { (3 << 30, all - all / GROUPS) } else { (20, all) };
        let first = self.dice.random_range(0..contracts);
        let count = self.dice.random_range(0..if is_huge { 6 } else { 25 });
        let mut position =
            |_| (self.dice.random_range(first..contracts), self.dice.random_range(-most..=most));
        (0..count).map(&mut position).collect()
    }
}

fn side(is_a: bool) -> char {
    if is_a { 'A' } else { 'B' }
}

fn make(seed: u64) -> (Maker, Parameters) {
    let mut maker = Maker { dice: ChaCha8Rng::seed_from_u64(seed), market: Market::default() };
    let (mut products, mut rules) = (String::new(), String::new());
    for number in (0..).take(GROUPS) {
        products += &maker.products(number);
        rules += &maker.group(number);
    }
    let mut spreads: Vec<_> = (0..6).map(|priority| maker.credit(priority)).collect();
    spreads.reverse();
    (maker, read(&file(&products, &(rules + &credits(&spreads.concat())))))
}

fn ids(market: &Market, parameters: &Parameters) -> Vec<InstrumentId> {
    market.contracts.iter().map(|contract| id(parameters, &contract.name).unwrap()).collect()
}

fn as_in_model(requirements: &[Requirement]) -> BTreeMap<&'static str, [i128; 8]> {
    let row = |it: &Requirement| {
        let parts = [
            it.scan,
            it.intra,
            it.inter,
            it.short_minimum,
            it.option_value,
            it.clearing,
            it.maintenance,
            it.initial,
        ];
        (it.currency.code(), parts.map(|amount| amount.scaled().into()))
    };
    requirements.iter().map(row).collect()
}

#[test]
fn every_set_of_instructions_and_the_explanation_equal_the_model() {
    let (mut credited, mut floored, mut huge) = (0, 0, 0);
    for seed in 0..12 {
        let (mut maker, parameters) = make(seed);
        let ids = ids(&maker.market, &parameters);
        let with = |instructions| Calculator::with_instructions(&parameters, instructions);
        let mut calculators: Vec<_> = Instructions::available().map(with).collect();
        for _ in 0..400 {
            let portfolio = maker.portfolio();
            let expected = maker.market.margin(&portfolio);
            let positions: Vec<_> = portfolio.iter().map(|&(it, lots)| (ids[it], lots)).collect();
            for calculator in &mut calculators {
                let found = as_in_model(calculator.margin(&positions).unwrap());
                assert_eq!(found, expected, "seed {seed}, {calculator:?}, {portfolio:?}");
            }
            let explanation = parameters.explain(&positions).unwrap();
            assert_eq!(as_in_model(&explanation.requirements), expected);
            for (index, group) in explanation.groups.iter().enumerate() {
                let legs = explanation.credits.iter().flat_map(|credit| &credit.legs);
                let credits = legs.filter(|leg| leg.group == index).map(|leg| leg.credit);
                assert_eq!(Money::sum(credits), Ok(group.inter));
                assert_eq!(Money::sum(group.spreads.iter().map(|it| it.charge)), Ok(group.intra));
                let worst = Money::sum(group.positions.iter().map(|it| it.worst_loss)).unwrap();
                assert_eq!(worst.max(Money::ZERO), group.scan);
                credited += usize::from(group.inter > Money::ZERO);
                floored +=
                    usize::from(group.risk == group.short_minimum && group.risk > group.scan);
            }
            huge += usize::from(positions.iter().any(|(_, lots)| lots.abs() >= 1 << 31));
        }
    }
    assert!(credited > 500 && floored > 100 && huge > 100, "{credited} {floored} {huge}");
}

#[test]
fn a_written_file_and_any_number_of_threads_give_the_same_margins() {
    let (mut maker, parameters) = make(99);
    let read_back = read(&written(&parameters));
    assert_eq!(written(&read_back), written(&parameters));
    let ids = ids(&maker.market, &read_back);
    let (mut portfolios, mut expected) = (Portfolios::default(), Vec::new());
    for _ in 0..2_100 {
        let portfolio = maker.portfolio();
        portfolios.push(portfolio.iter().map(|&(it, lots)| (ids[it], lots)));
        expected.push(portfolio);
    }
    let expected: Vec<_> = expected.iter().map(|it| maker.market.margin(it)).collect();
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let margins = pool.install(|| read_back.margin_all(&portfolios)).unwrap();
        for (index, expected) in expected.iter().enumerate() {
            assert_eq!(as_in_model(margins.of(index)), *expected, "{index} on {threads}");
        }
    }
}
