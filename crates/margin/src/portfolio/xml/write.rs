//! Parameters as a file.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use quick_xml::escape::escape;
use twclear_market::Currency;

use super::RATE_SET;
use crate::portfolio::decimal::{Decimal, share};
use crate::portfolio::parameters::Parameters;
use crate::portfolio::period::{Period, Tier};
use crate::portfolio::sheet::{
    Contract, Counting, Expiry, Family, Group, Leg, LegSide, Reach, Sheet, Style,
};

/// The code of the one clearing organisation and exchange. It is not the real exchange's, so that
/// nobody takes the file for one of theirs.
const ORIGIN: &str = "TWCLR";

impl Parameters {
    /// Writes SPAN XML 4.00 in UTF-8, which reads back to the same margins. Contracts that cannot
    /// be margined are left out. The same parameters give the same bytes.
    pub fn write_xml(&self, output: impl Write) -> io::Result<()> {
        let mut output = BufWriter::new(output);
        let out: &mut dyn Write = &mut output;
        let Sheet { date, groups, credits, .. } = &self.sheet;
        preamble(out, date.number(), groups.iter().map(|group| group.currency).collect())?;
        let mut numbered = Vec::new();
        let mut number = 1;
        for group in groups {
            numbered.push(Numbered::new(group, number));
            number += 1 + group.families.len();
        }
        for group in &numbered {
            group.physical(out)?;
        }
        for name in ["futPf", "oopPf", "oofPf"] {
            for group in &numbered {
                let mut families = group.families().filter(|(_, it)| element_of(it) == name);
                families.try_for_each(|(number, family)| group.family(out, number, family))?;
            }
        }
        writeln!(out, "</exchange>")?;
        for group in &numbered {
            group.definition(out)?;
        }
        if !credits.is_empty() {
            writeln!(out, "<interSpreads>")?;
            for credit in credits {
                let all = Reach::Tier(Tier::of_all_periods(1));
                let legs = credit.legs.iter().map(|it| leg(&groups[it.on].code, all, it));
                spread(out, credit.priority, "W", credit.rate, legs)?;
            }
            writeln!(out, "</interSpreads>")?;
        }
        writeln!(out, "</clearingOrg></pointInTime></spanFile>")?;
        output.flush()
    }
}

fn preamble(out: &mut dyn Write, date: u32, currencies: BTreeSet<Currency>) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        "<spanFile><fileFormat>4.00</fileFormat><created>{date}0000</created><definitions>"
    )?;
    for currency in currencies {
        let (symbol, name) = (tag("symbol", &currency.code()[..1]), tag("name", currency));
        let currency = tag("currency", currency);
        writeln!(
            out,
            "<currencyDef>{currency}{symbol}{name}<decimalPos>2</decimalPos></currencyDef>"
        )?;
    }
    writeln!(
        out,
        "<acctTypeDef><isCust>0</isCust><acctType>N</acctType><name>Normal</name>\
         <isNetMargin>1</isNetMargin><priority>1</priority></acctTypeDef></definitions>\n\
         <pointInTime><date>{date}</date><isSetl>1</isSetl><clearingOrg><ec>{ORIGIN}</ec>\
         <name>twclear</name><finalizeMeth>NORMAL</finalizeMeth><exchange><exch>{ORIGIN}</exch>"
    )
}

/// A group, whose underlying has the product number `number` and whose products follow on.
struct Numbered<'a> {
    group: &'a Group,
    number: usize,
    /// The price of each contract of the underlying, in order. The first is zero, for none.
    prices: Vec<Decimal>,
}

impl<'a> Numbered<'a> {
    fn new(group: &'a Group, number: usize) -> Self {
        let expiries = group.families.iter().flat_map(|family| &family.expiries);
        let prices = expiries.filter_map(|expiry| expiry.pricing.underlying);
        let prices: BTreeSet<_> = prices.chain([Decimal::ZERO]).collect();
        Self { group, number, prices: prices.into_iter().collect() }
    }

    fn families(&self) -> impl Iterator<Item = (usize, &'a Family)> {
        (self.number + 1..).zip(&self.group.families)
    }

    fn head(&self, out: &mut dyn Write, name: &str, number: usize, code: &str) -> io::Result<()> {
        let (code, currency) = (tag("pfCode", escape(code)), tag("currency", self.group.currency));
        write!(out, "<{name}><pfId>{number}</pfId>{code}{currency}")
    }

    fn physical(&self, out: &mut dyn Write) -> io::Result<()> {
        self.head(out, "phyPf", self.number, &self.group.code)?;
        write!(out, "<cvf>1</cvf><valueMeth>EQTY</valueMeth>")?;
        for (number, price) in (1..).zip(&self.prices) {
            write!(out, "<phy><cId>{number}</cId><pe>00000000</pe><p>{price}</p></phy>")?;
        }
        writeln!(out, "</phyPf>")
    }

    /// The product and contract numbers of what the expiry is on.
    fn underlying(&self, expiry: &Expiry) -> (usize, usize) {
        let mut futures = self.families().filter(|(_, family)| family.style == Style::Future);
        let future = futures.find_map(|(number, family)| {
            Some((
                number,
                family.expiries.iter().position(|it| Some(it.period) == expiry.future)? + 1,
            ))
        });
        let price = expiry.pricing.underlying.unwrap_or_default();
        future.unwrap_or((self.number, self.prices.partition_point(|lower| *lower < price) + 1))
    }

    fn family(&self, out: &mut dyn Write, number: usize, family: &Family) -> io::Result<()> {
        let name = element_of(family);
        let contracts = family.expiries.iter().flat_map(|expiry| &expiry.contracts);
        let multiplier = contracts.map(|contract| contract.multiplier).min().unwrap_or_default();
        let common = maybe("cvf", Some(multiplier).filter(|it| *it > Decimal::ZERO));
        let method = match family.style {
            Style::Future => "<valueMeth>FUT</valueMeth>",
            Style::PremiumOption => {
                "<cab>0</cab><valueMeth>PREM</valueMeth><priceModel>BS</priceModel>"
            }
            Style::FuturesStyleOption => {
                "<cab>0</cab><valueMeth>FUT</valueMeth><priceModel>BS</priceModel>"
            }
        };
        let on = family.expiries.first().map_or(self.number, |expiry| self.underlying(expiry).0);
        self.head(out, name, number, &family.code)?;
        writeln!(out, "{common}{method}<undPf>{}<s>1</s><i>1</i></undPf>", product(on))?;
        let mut count = 0;
        for expiry in &family.expiries {
            let (on, contract) = self.underlying(expiry);
            let underlying =
                format!("<undC>{}<cId>{contract}</cId><s>1</s><i>1</i></undC>", product(on));
            let scale = if common_scale(family).is_some() { Decimal::ONE } else { expiry.scale };
            let period = tag("pe", expiry.period);
            if family.style != Style::Future {
                let years = |days: u32| share(Decimal::ONE.0, days.into(), 365).ok().map(Decimal);
                let years = maybe("t", expiry.pricing.days_left.and_then(years));
                let rates = expiry.pricing.range.map(|range| {
                    format!(
                        "<r>{RATE_SET}</r><priceScan>{range}</priceScan><volScan>0.054</volScan>"
                    )
                });
                let rates = maybe("scanRate", rates);
                writeln!(out, "<series>{period}{years}<sc>{scale}</sc>{underlying}{rates}")?;
            }
            for contract in &expiry.contracts {
                count += 1;
                let (id, price, array) =
                    (tag("cId", count), tag("p", contract.price), array(contract));
                let own = maybe("cvf", Some(contract.multiplier).filter(|own| *own != multiplier));
                if let Some(strike) = contract.strike {
                    let (right, strike) = (tag("o", strike.right.letter()), tag("k", strike.price));
                    writeln!(out, "<opt>{id}{right}{strike}{price}{own}{array}</opt>")?;
                } else {
                    let scale = maybe("sc", Some(scale).filter(|scale| *scale != Decimal::ONE));
                    writeln!(
                        out,
                        "<fut>{id}{period}{price}<d>1</d>{own}{scale}{underlying}{array}</fut>"
                    )?;
                }
            }
            if family.style != Style::Future {
                writeln!(out, "</series>")?;
            }
        }
        writeln!(out, "</{name}>")
    }

    fn definition(&self, out: &mut dyn Write) -> io::Result<()> {
        let Group { code, currency, spreads, minimums, counting, caps_option_value, .. } =
            self.group;
        let cap = maybe("capAnov", caps_option_value.then_some(1));
        let method = if *counting == Counting::CallsAndPuts { "GROSS" } else { "MAX" };
        let (name, currency) = (tag("cc", escape(code)), tag("currency", currency));
        writeln!(out, "<ccDef>{name}{currency}{cap}<somMeth>{method}</somMeth>")?;
        let scales = self.families().map(|(number, family)| (number, common_scale(family)));
        for (number, scale) in [(self.number, None)].into_iter().chain(scales) {
            writeln!(
                out,
                "<pfLink>{}<sc>{}</sc></pfLink>",
                product(number),
                scale.unwrap_or(Decimal::ONE)
            )?;
        }
        let overall = tier(Tier::of_all_periods(1), "");
        let or_overall = |tiers: String| if tiers.is_empty() { overall.clone() } else { tiers };
        let used = spreads.iter().flat_map(|spread| &spread.legs).filter_map(|leg| match leg.on {
            Reach::Tier(tier) => Some(tier),
            Reach::Period(_) => None,
        });
        let intra = used.collect::<BTreeSet<_>>().into_iter().map(|it| tier(it, "")).collect();
        let minimums = minimums.iter().map(|minimum| tier(minimum.tier, rate(minimum.charge)));
        let lists = [
            ("scanTiers", String::new()),
            ("intraTiers", intra),
            ("interTiers", String::new()),
            ("rateTiers", String::new()),
            ("somTiers", minimums.collect()),
        ];
        for (name, tiers) in lists {
            writeln!(out, "{}", tag(name, or_overall(tiers)))?;
        }
        for it in spreads {
            spread(
                out,
                it.priority,
                "F",
                it.charge,
                it.legs.iter().map(|it| leg(code, it.on, it)),
            )?;
        }
        writeln!(out, "</ccDef>")
    }
}

fn element_of(family: &Family) -> &'static str {
    match family.style {
        Style::Future => "futPf",
        _ if family.expiries.iter().any(|expiry| expiry.future.is_some()) => "oofPf",
        _ => "oopPf",
    }
}

/// The scale that all expiries share, which goes on the link.
fn common_scale(family: &Family) -> Option<Decimal> {
    let first = family.expiries.first()?.scale;
    family.expiries.iter().all(|expiry| expiry.scale == first).then_some(first)
}

fn spread(
    out: &mut dyn Write,
    priority: u32,
    method: &str,
    value: impl Display,
    legs: impl Iterator<Item = String>,
) -> io::Result<()> {
    let (priority, method) = (tag("spread", priority), tag("chargeMeth", method));
    writeln!(
        out,
        "<dSpread>{priority}{method}{}{}</dSpread>",
        rate(value),
        legs.collect::<String>()
    )
}

fn leg<T>(group: &str, reach: Reach, Leg { side, ratio, .. }: &Leg<T>) -> String {
    let (name, place) = match reach {
        Reach::Period(period) => ("pLeg", tag("pe", period).to_string()),
        Reach::Tier(tier) => ("tLeg", tag("tn", tier.number).to_string()),
    };
    let side = if *side == LegSide::A { 'A' } else { 'B' };
    format!("<{name}><cc>{}</cc>{place}<rs>{side}</rs><i>{ratio}</i></{name}>", escape(group))
}

fn tier(Tier { number, first, last }: Tier, rates: impl Display) -> String {
    let is_bounded = (first, last) != (Period::FIRST, Period::LAST);
    let (first, last) =
        (maybe("sPe", is_bounded.then_some(first)), maybe("ePe", is_bounded.then_some(last)));
    format!("<tier><tn>{number}</tn>{first}{last}{rates}</tier>")
}

fn array(contract: &Contract) -> impl Display {
    fmt::from_fn(|formatter| {
        write!(formatter, "<ra><r>{RATE_SET}</r>")?;
        contract.losses.iter().try_for_each(|loss| write!(formatter, "<a>{loss}</a>"))?;
        write!(formatter, "<d>{}</d></ra>", contract.delta)
    })
}

fn rate(value: impl Display) -> String {
    format!("<rate><r>{RATE_SET}</r><val>{value}</val></rate>")
}

fn product(number: usize) -> String {
    format!("<exch>{ORIGIN}</exch><pfId>{number}</pfId>")
}

fn tag(name: &'static str, value: impl Display) -> impl Display {
    maybe(name, Some(value))
}

fn maybe(name: &'static str, value: Option<impl Display>) -> impl Display {
    fmt::from_fn(move |formatter| match &value {
        Some(value) => write!(formatter, "<{name}>{value}</{name}>"),
        None => Ok(()),
    })
}
