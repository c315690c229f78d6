//! Parameters from the margin table and the day's prices, for a day without a file.

mod conventions;
mod group;

use std::collections::BTreeMap;

use twclear_language::tr;
use twclear_market::{Day, Kind, Overflow, ProductCode, Products, Series};

use self::conventions::{PAIRINGS, Pairing};
use self::group::Members;
use super::parameters::Parameters;
use super::period::Period;
use super::sheet::{Credit, Leg, LegSide, Sheet};
use crate::{MarginTable, Quote};

/// A series and its prices.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quoted {
    /// The series.
    pub series: Series,
    /// Its price, and its underlying's.
    pub quote: Quote,
    /// The calendar days to its last trading day. `None` is read as the days to the third
    /// Wednesday of its month. Only options need it.
    pub days_left: Option<u32>,
}

impl Quoted {
    /// The series at these prices.
    pub const fn new(series: Series, quote: Quote, days_left: Option<u32>) -> Self {
        Self { series, quote, days_left }
    }
}

/// Why no parameters can be built.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A series is of no product, or has a strike that its product's kind does not.
    #[error("{}", tr!("{_0} is not a series of any product", "{_0} 不是任何商品的序列"))]
    NoProduct(Series),
    /// A series is quoted twice.
    #[error("{}", tr!("{_0} is quoted twice", "{_0} 有兩個報價"))]
    Repeated(Series),
    /// A figure is too large to hold.
    #[error(transparent)]
    Overflow(#[from] Overflow),
}

impl Parameters {
    /// Builds the risk arrays of the quoted series.
    ///
    /// Options, weeklies and smaller futures join the group of their future, and its clearing
    /// margin is their scan range in proportion to their multipliers. Where the table lacks that
    /// margin, another future's of the group stands in, and then an option's A value.
    ///
    /// An option's forward is the price of the group's future with its own month and week, or
    /// else its underlying's, or else that of the group's earliest future.
    ///
    /// A market has prices for much that nobody holds, so a series that lacks a margin or a
    /// forward is no error here. It gets no contract, and [`lookup`](Self::lookup) says why.
    pub fn build(
        day: Day,
        products: &Products,
        table: &MarginTable,
        quotes: &[Quoted],
    ) -> Result<Self, BuildError> {
        let mut sheet =
            Sheet { date: day, groups: Vec::new(), credits: Vec::new(), refusals: Vec::new() };
        let mut leaders = Vec::new();
        let mut listed = BTreeMap::<_, Vec<_>>::new();
        for product in products.iter() {
            listed.entry(conventions::leader(products, product).code).or_default().push(product);
        }
        for (leader, members) in sort_into_groups(products, quotes)? {
            let listed = listed.remove(&leader).unwrap_or_default();
            if let Some(group) = members.build(day, listed, table, &mut sheet.refusals)? {
                leaders.push(leader);
                sheet.groups.push(group);
            }
        }
        let credits = (1..).zip(&PAIRINGS);
        sheet.credits.extend(credits.filter_map(|(priority, it)| credit(priority, it, &leaders)));
        // The sheet is sound by construction, but for the size of its figures.
        Self::new(sheet).map_err(|_| Overflow.into())
    }
}

fn sort_into_groups<'a>(
    products: &'a Products,
    quotes: &'a [Quoted],
) -> Result<BTreeMap<ProductCode, Members<'a>>, BuildError> {
    let mut quotes: Vec<_> = quotes.iter().collect();
    quotes.sort_unstable_by_key(|quoted| quoted.series);
    if let Some([repeated, _]) =
        quotes.array_windows().find(|[one, next]| one.series == next.series)
    {
        return Err(BuildError::Repeated(repeated.series));
    }
    let mut groups = BTreeMap::new();
    let contract_and_kind = |it: &Quoted| (it.series.contract, it.series.strike.is_some());
    for quotes in quotes.chunk_by(|one, next| contract_and_kind(one) == contract_and_kind(next)) {
        let (contract, is_option) = contract_and_kind(quotes[0]);
        let product = products.get(contract.product);
        let product = product.filter(|product| (product.kind == Kind::Option) == is_option);
        let product = product.ok_or(BuildError::NoProduct(quotes[0].series))?;
        let leader = conventions::leader(products, product);
        let period = Period::of(contract.month, product.week_of(contract.product));
        let members = groups.entry(leader.code).or_insert_with(|| Members::new(leader));
        members.add(product, period, quotes.to_vec());
    }
    Ok(groups)
}

fn credit(priority: u32, pairing: &Pairing, leaders: &[ProductCode]) -> Option<Credit> {
    let leg = |((code, ratio), side): ((&str, _), _)| {
        Some(Leg { on: leaders.iter().position(|leader| leader.as_str() == code)?, side, ratio })
    };
    let legs = pairing.legs.into_iter().zip([LegSide::A, LegSide::B]).map(leg);
    Some(Credit { priority, rate: pairing.rate, legs: legs.collect::<Option<_>>()? })
}
