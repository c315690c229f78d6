//! Small parameter files, and positions in them.

use std::fmt::Display;

use twclear_margin::portfolio::{
    Calculator, InstrumentId, Missing, Parameters, Period, Requirement,
};
use twclear_market::{Money, Products, Right, Strike, listed_products};

/// A file of one exchange, `X`. `rules` follow the exchange: groups, credits and so on.
pub(crate) fn file(products: &str, rules: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<spanFile><fileFormat>4.00</fileFormat>\n\
         <pointInTime><date>20180716</date><clearingOrg><ec>X</ec>\n\
         <exchange><exch>X</exch>\n{products}\n</exchange>\n{rules}\n\
         </clearingOrg></pointInTime></spanFile>\n"
    )
}

#[track_caller]
pub(crate) fn read(file: &str) -> Parameters {
    Parameters::read_xml(file.as_bytes()).unwrap()
}

pub(crate) fn array(losses: [impl Display; 16], delta: impl Display) -> String {
    let values = losses.map(|loss| format!("<a>{loss}</a>")).concat();
    format!("<ra><r>1</r>{values}<d>{delta}</d></ra>")
}

/// A future's losses, in whole dollars, for this scan range.
pub(crate) fn linear(range: i64) -> [i64; 16] {
    let hundredths_of_thirds =
        [0, 0, -100, -100, 100, 100, -200, -200, 200, 200, -300, -300, 300, 300, -288, 288];
    hundredths_of_thirds.map(|part| range * part / 300)
}

/// Futures of these periods, which are numbered from 1.
pub(crate) fn futures(number: u32, code: &str, periods: &[&str], range: i64) -> String {
    let array = array(linear(range), 1);
    let future =
        |(id, period)| format!("<fut><cId>{id}</cId><pe>{period}</pe><p>10000</p>{array}</fut>");
    let futures: String = (1..).zip(periods).map(future).collect();
    format!("<futPf><pfId>{number}</pfId><pfCode>{code}</pfCode><cvf>200</cvf>{futures}</futPf>")
}

/// Options with a multiplier of 50.
pub(crate) fn options(number: u32, code: &str, series: &str) -> String {
    format!(
        "<oopPf><pfId>{number}</pfId><pfCode>{code}</pfCode><cvf>50</cvf>\
         <valueMeth>PREM</valueMeth>{series}</oopPf>"
    )
}

pub(crate) fn series(period: &str, options: &str) -> String {
    format!("<series><pe>{period}</pe>{options}</series>")
}

pub(crate) fn option(
    right: char,
    strike: impl Display,
    price: impl Display,
    array: &str,
) -> String {
    format!("<opt><o>{right}</o><k>{strike}</k><p>{price}</p>{array}</opt>")
}

/// A group in TWD of the products with these numbers and scales. Its inter tier 1 is everything.
pub(crate) fn group(code: &str, links: &[(u32, &str)], rules: &str) -> String {
    let link = |(number, scale): &(u32, &str)| {
        format!("<pfLink><exch>X</exch><pfId>{number}</pfId><sc>{scale}</sc></pfLink>")
    };
    format!(
        "<ccDef><cc>{code}</cc><currency>TWD</currency>{}\
         <interTiers><tier><tn>1</tn></tier></interTiers>{rules}</ccDef>\n",
        links.iter().map(link).collect::<String>()
    )
}

/// Tiers numbered from 1, each as its first and last period and what else it holds.
pub(crate) fn tiers(name: &str, tiers: &[(&str, &str, &str)]) -> String {
    let tier = |(number, (first, last, rest)): (u32, &(&str, &str, &str))| {
        format!("<tier><tn>{number}</tn><sPe>{first}</sPe><ePe>{last}</ePe>{rest}</tier>")
    };
    format!("<{name}>{}</{name}>", (1..).zip(tiers).map(tier).collect::<String>())
}

pub(crate) fn rate(value: impl Display) -> String {
    format!("<rate><r>1</r><val>{value}</val></rate>")
}

pub(crate) fn minimum(charge: impl Display) -> String {
    tiers("somTiers", &[("", "", &rate(charge))])
}

/// `legs` is like `TX 201807 A 1, TX 2 B 1`: a group, a period or tier, a side and a ratio.
pub(crate) fn spread(priority: usize, method: &str, value: impl Display, legs: &str) -> String {
    let leg = |leg: &str| {
        let [group, place, side, ratio] = leg.split(' ').collect::<Vec<_>>()[..] else { panic!() };
        let (name, by) = if place.len() < 6 { ("tLeg", "tn") } else { ("pLeg", "pe") };
        format!(
            "<{name}><cc>{group}</cc><{by}>{place}</{by}><rs>{side}</rs><i>{ratio}</i></{name}>"
        )
    };
    let (rate, legs) = (rate(value), legs.split(", ").map(leg).collect::<String>());
    format!(
        "<dSpread><spread>{priority}</spread><chargeMeth>{method}</chargeMeth>{rate}{legs}</dSpread>"
    )
}

pub(crate) fn credits(spreads: &str) -> String {
    format!("<interSpreads>{spreads}</interSpreads>")
}

pub(crate) fn strike(words: &[&str]) -> Option<Strike> {
    let [right, price] = words else { return None };
    let right = if *right == "C" { Right::Call } else { Right::Put };
    Some(Strike { right, price: price.parse().unwrap() })
}

/// `TXF 201807` or `TXO 201807 C 10800`.
pub(crate) fn id(parameters: &Parameters, name: &str) -> Result<InstrumentId, Missing> {
    let words: Vec<_> = name.split(' ').collect();
    parameters.lookup_code(words[0], Period::new(words[1]).unwrap(), strike(&words[2..]))
}

/// `TXF 201807 2, TXO 201807 C 10800 -1`.
#[track_caller]
pub(crate) fn positions(parameters: &Parameters, list: &str) -> Vec<(InstrumentId, i64)> {
    let position = |text: &str| {
        let (name, lots) = text.rsplit_once(' ').unwrap();
        (id(parameters, name).unwrap(), lots.parse().unwrap())
    };
    list.split(", ").map(position).collect()
}

/// What positions in one currency need.
#[track_caller]
pub(crate) fn needs(parameters: &Parameters, list: &str) -> Requirement {
    let mut calculator = Calculator::new(parameters);
    let [requirement] = calculator.margin(&positions(parameters, list)).unwrap() else { panic!() };
    *requirement
}

pub(crate) fn dollars(dollars: i32) -> Money {
    Money::dollars(dollars)
}

pub(crate) fn products() -> Products {
    let mut products = Products::default();
    listed_products().into_iter().for_each(|product| products.insert(product).unwrap());
    products
}

pub(crate) fn written(parameters: &Parameters) -> String {
    let mut file = Vec::new();
    parameters.write_xml(&mut file).unwrap();
    String::from_utf8(file).unwrap()
}
