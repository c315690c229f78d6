//! A plain scalar model of the rules in 128 bits, which shares nothing with the library.

use std::collections::BTreeMap;

/// Deltas, ratios and rates are in hundred-millionths, and money in cents.
pub(crate) const ONE: i128 = 100_000_000;

#[derive(Clone)]
pub(crate) struct Contract {
    pub(crate) name: String,
    pub(crate) group: usize,
    /// 1 to 12.
    pub(crate) month: i128,
    /// `C`, `P`, or `F` for a future.
    pub(crate) kind: char,
    pub(crate) scaled_delta: i128,
    pub(crate) value: i128,
    pub(crate) losses: [i128; 16],
}

pub(crate) struct Group {
    pub(crate) currency: &'static str,
    pub(crate) minimum: i128,
    pub(crate) counts_the_greater: bool,
    /// The charge and the legs, which are on months.
    pub(crate) spreads: Vec<(i128, Vec<Leg>)>,
}

pub(crate) struct Leg {
    /// The first and last month, or twice the group.
    pub(crate) on: (i128, i128),
    pub(crate) is_a: bool,
    pub(crate) ratio: i128,
}

#[derive(Default)]
pub(crate) struct Market {
    pub(crate) contracts: Vec<Contract>,
    pub(crate) groups: Vec<Group>,
    /// The rate and the legs, which are on groups.
    pub(crate) credits: Vec<(i128, Vec<Leg>)>,
}

type Deltas = BTreeMap<i128, i128>;

#[derive(Default)]
struct Scanned {
    scan: i128,
    intra: i128,
    inter: i128,
    minimum: i128,
    value: i128,
    net_delta: i128,
    price_risk: i128,
}

fn rounded(numerator: i128, denominator: i128) -> i128 {
    numerator.signum() * ((2 * numerator.abs() + denominator) / (2 * denominator))
}

/// Takes one way round of a spread out of the deltas. Gives its count and each leg's delta.
fn pair(legs: &[Leg], a_is_long: bool, deltas: &mut Deltas) -> (i128, Vec<i128>) {
    let usable = |leg: &Leg, place: i128, delta: i128| {
        (leg.on.0..=leg.on.1).contains(&place) && (delta > 0) == (leg.is_a == a_is_long)
    };
    let has = |leg: &Leg| -> i128 {
        deltas.iter().filter(|(at, delta)| usable(leg, **at, **delta)).map(|it| it.1.abs()).sum()
    };
    let count = legs.iter().map(|leg| has(leg) * ONE / leg.ratio).min().unwrap();
    let used: Vec<_> = legs.iter().map(|leg| rounded(count * leg.ratio, ONE)).collect();
    for (leg, mut owed) in legs.iter().zip(used.clone()) {
        for (_, delta) in deltas.iter_mut().filter(|(at, delta)| usable(leg, **at, **delta)) {
            let given = owed.min(delta.abs());
            *delta -= given * delta.signum();
            owed -= given;
        }
    }
    (count, used)
}

impl Market {
    /// By currency: scan, intra, inter, minimum, option value, clearing, maintenance, initial.
    pub(crate) fn margin(&self, positions: &[(usize, i64)]) -> BTreeMap<&str, [i128; 8]> {
        let mut held = BTreeMap::<usize, BTreeMap<usize, i128>>::new();
        for &(contract, lots) in positions {
            let group = held.entry(self.contracts[contract].group).or_default();
            *group.entry(contract).or_default() += i128::from(lots);
        }
        let mut groups: BTreeMap<_, _> =
            held.iter().map(|(&group, lots)| (group as i128, self.scan(group, lots))).collect();
        let mut deltas: Deltas = groups.iter().map(|(group, it)| (*group, it.net_delta)).collect();
        for (rate, legs) in &self.credits {
            for a_is_long in [true, false] {
                let (_, used) = pair(legs, a_is_long, &mut deltas);
                for (leg, used) in legs.iter().zip(used).filter(|(_, used)| *used > 0) {
                    let it = groups.get_mut(&leg.on.0).unwrap();
                    it.inter +=
                        rounded(rounded(it.price_risk * used, it.net_delta.abs()) * rate, ONE);
                }
            }
        }
        let mut sums = BTreeMap::<_, [i128; 6]>::new();
        for (group, it) in held.keys().zip(groups.values()) {
            let risk = (it.scan + it.intra - it.inter).max(it.minimum);
            let parts = [it.scan, it.intra, it.inter, it.minimum, it.value, risk];
            let sum = sums.entry(self.groups[*group].currency).or_default();
            (0..6).for_each(|index| sum[index] += parts[index]);
        }
        let finish = |(currency, [scan, intra, inter, minimum, value, risk]): (_, [i128; 6])| {
            let level = |thousandths: i128| match value > 0 {
                true => rounded(thousandths * (risk - value), 1000).max(0),
                false => rounded(thousandths * risk, 1000) - value,
            };
            (currency, [scan, intra, inter, minimum, value, level(1000), level(1035), level(1350)])
        };
        sums.into_iter().map(finish).collect()
    }

    fn scan(&self, group: usize, lots: &BTreeMap<usize, i128>) -> Scanned {
        let rules = &self.groups[group];
        let positions = || lots.iter().map(|(contract, lots)| (&self.contracts[*contract], *lots));
        let loss = |scenario: usize| -> i128 {
            positions().map(|(it, lots)| it.losses[scenario] * lots).sum()
        };
        let mut worst = 0;
        for scenario in 1..16 {
            if loss(scenario) > loss(worst) {
                worst = scenario;
            }
        }
        let paired = [1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 14, 15][worst];
        let short = |kind| -> i128 {
            positions().filter(|(it, lots)| it.kind == kind && *lots < 0).map(|it| -it.1).sum()
        };
        let counted = if rules.counts_the_greater {
            short('C').max(short('P'))
        } else {
            short('C') + short('P')
        };
        let mut deltas = Deltas::new();
        positions()
            .for_each(|(it, lots)| *deltas.entry(it.month).or_default() += it.scaled_delta * lots);
        let mut scanned = Scanned {
            scan: loss(worst).max(0),
            minimum: counted * rules.minimum,
            value: positions().map(|(it, lots)| it.value * lots).sum(),
            net_delta: deltas.values().sum(),
            price_risk: rounded(loss(worst) + loss(paired) - loss(0) - loss(1), 2).max(0),
            ..Scanned::default()
        };
        for (charge, legs) in &rules.spreads {
            for a_is_long in [true, false] {
                scanned.intra += rounded(pair(legs, a_is_long, &mut deltas).0 * charge, ONE);
            }
        }
        scanned
    }
}
