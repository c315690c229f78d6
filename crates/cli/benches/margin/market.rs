//! A made-up market that `marginism` can margin too: no links, tiers or credits.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use twclear_margin::portfolio::{InstrumentId, Parameters, Portfolios};

pub(crate) const ACCOUNTS: usize = 200_000;
const GROUPS: usize = 2;
const PERIODS: [&str; 4] = ["20270120", "20270217", "20270317", "20270616"];
const STRIKES: usize = 7;
/// What an account holds, all in one group.
const FUTURES: usize = 3;
const OPTIONS: usize = 7;

pub(crate) struct Market {
    pub(crate) parameters: Parameters,
    pub(crate) portfolios: Portfolios,
}

impl Market {
    /// Writes `parameters.spn` and `positions.csv`.
    pub(crate) fn write(folder: &Path) -> Result<Self> {
        let mut dice = ChaCha8Rng::seed_from_u64(1);
        let file = parameter_file(&mut dice)?;
        fs::write(folder.join("parameters.spn"), &file)?;
        let parameters = Parameters::read_xml(file.as_bytes())?;
        let listed = |group: usize, is_option: bool| -> Vec<InstrumentId> {
            let fits = |id: &InstrumentId| {
                let it = parameters.instrument(*id);
                it.code == format!("G{group}") && it.strike.is_some() == is_option
            };
            parameters.ids().filter(fits).collect()
        };
        let groups: Vec<_> = (0..GROUPS).map(|it| (listed(it, false), listed(it, true))).collect();
        let mut portfolios = Portfolios::default();
        let mut rows = "account,product,month,right,strike,lots\n".to_owned();
        for account in 0..ACCOUNTS {
            let (futures, options) = groups.choose(&mut dice).context("there is no group")?;
            let mut ids: Vec<_> = futures.sample(&mut dice, FUTURES).copied().collect();
            ids.extend(options.sample(&mut dice, OPTIONS));
            let mut lots = || dice.random_range(1..=20) * if dice.random() { 1 } else { -1 };
            portfolios.push(ids.into_iter().map(|id| (id, lots())));
            for &(id, lots) in portfolios.of(account) {
                let it = parameters.instrument(id);
                let strike = it.strike.map(|it| format!("{},{}", it.right.letter(), it.price));
                let strike = strike.unwrap_or_else(|| ",".to_owned());
                writeln!(rows, "A{account:06},{},{},{strike},{lots}", it.code, it.period)?;
            }
        }
        fs::write(folder.join("positions.csv"), rows)?;
        Ok(Self { parameters, portfolios })
    }
}

/// The arrays are random, since the work does not depend on their values.
fn parameter_file(dice: &mut ChaCha8Rng) -> Result<String> {
    let mut array = |delta: String| {
        let values = (0..16).map(|_| format!("<a>{}.25</a>", dice.random_range(-50_000..50_000)));
        format!("<ra><r>1</r>{}<d>{delta}</d></ra>", values.collect::<String>())
    };
    let (mut products, mut groups) = (String::new(), String::new());
    for group in 0..GROUPS {
        let (mut futures, mut series, mut spreads) = (String::new(), String::new(), String::new());
        for (index, period) in PERIODS.into_iter().enumerate() {
            write!(futures, "<fut><pe>{period}</pe><p>20000</p>{}</fut>", array("1".into()))?;
            write!(series, "<series><pe>{period}</pe>")?;
            for (step, (right, sign)) in
                (0..STRIKES).flat_map(|it| [(it, ("C", "")), (it, ("P", "-"))])
            {
                let (strike, price) = (18_800 + 400 * step, 100 + 90 * step);
                let array = array(format!("{sign}0.{}", 1_234 * (step + 1)));
                writeln!(series, "<opt><o>{right}</o><k>{strike}</k><p>{price}</p>{array}</opt>")?;
            }
            write!(series, "</series>")?;
            for (later, other) in PERIODS.into_iter().enumerate().skip(index + 1) {
                let leg = |period, side| {
                    format!(
                        "<pLeg><cc>G{group}</cc><pe>{period}</pe><rs>{side}</rs><i>1</i></pLeg>"
                    )
                };
                let (priority, legs) = (index * 10 + later, leg(period, 'A') + &leg(other, 'B'));
                writeln!(
                    spreads,
                    "<dSpread><spread>{priority}</spread><chargeMeth>F</chargeMeth>\
                     <rate><r>1</r><val>19000</val></rate>{legs}</dSpread>"
                )?;
            }
        }
        write!(groups, "<ccDef><cc>G{group}</cc><currency>TWD</currency>")?;
        for (number, (name, body)) in (2 * group..).zip([("futPf", futures), ("oopPf", series)]) {
            let head = format!("<pfId>{number}</pfId><pfCode>G{group}</pfCode><cvf>50</cvf>");
            writeln!(products, "<{name}>{head}{body}</{name}>")?;
            write!(groups, "<pfLink><exch>X</exch><pfId>{number}</pfId><sc>1</sc></pfLink>")?;
        }
        let minimum = "<tier><tn>1</tn><rate><r>1</r><val>5</val></rate></tier>";
        writeln!(groups, "<somTiers>{minimum}</somTiers>{spreads}</ccDef>")?;
    }
    Ok(format!(
        "<spanFile><fileFormat>4.00</fileFormat><pointInTime><date>20261221</date><clearingOrg>\
         <exchange><exch>X</exch>{products}</exchange>{groups}</clearingOrg></pointInTime></spanFile>"
    ))
}
