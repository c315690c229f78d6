//! One day's parameters, and the form in which they are stored.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use twclear_language::tr;
use twclear_market::{Currency, Day, Money, Overflow, Strike};

use super::decimal::Decimal;
use super::layout::{Layout, Unsound};
use super::lookup::Directory;
use super::period::Period;
use super::sheet::{Contract, Expiry, Family, Group, Sheet};

/// The risk arrays, spreads and credits of one day.
#[derive(Clone)]
pub struct Parameters {
    pub(super) sheet: Sheet,
    pub(super) layout: Layout,
    pub(super) directory: Directory,
}

/// A contract of the [`Parameters`] that gave it. With any others it names the wrong contract, or
/// causes a panic.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstrumentId(pub(super) u32);

/// A contract as the parameters know it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instrument<'a> {
    /// Its product's code.
    pub code: &'a str,
    /// When it expires.
    pub period: Period,
    /// The right and strike of an option.
    pub strike: Option<Strike>,
    /// The currency of its margin.
    pub currency: Currency,
    /// Its price.
    pub price: Decimal,
    /// What one long lot adds to the net option value: the premium, for an option paid in full.
    pub option_value: Money,
}

impl Parameters {
    pub(super) fn new(sheet: Sheet) -> Result<Self, Unsound> {
        let layout = Layout::new(&sheet)?;
        let directory = Directory::new(&sheet, &layout);
        Ok(Self { sheet, layout, directory })
    }

    /// The business day that they are for.
    pub fn date(&self) -> Day {
        self.sheet.date
    }

    /// How many contracts can be margined.
    pub fn len(&self) -> usize {
        self.layout.terms.len()
    }

    /// Whether no contract can be margined.
    pub fn is_empty(&self) -> bool {
        self.layout.terms.is_empty()
    }

    /// A line for each of the first causes for which contracts cannot be margined, with their
    /// products.
    #[doc(hidden)]
    pub fn left_out(&self) -> Vec<String> {
        const SHOWN: usize = 10;
        let mut causes = BTreeMap::<&str, BTreeSet<&str>>::new();
        for refusal in &self.sheet.refusals {
            causes.entry(&refusal.cause).or_default().insert(&refusal.code);
        }
        let line = |(cause, codes): (&&str, &BTreeSet<&str>)| {
            let rest = (codes.len() > SHOWN).then_some("…");
            let codes: Vec<_> = codes.iter().copied().take(SHOWN).chain(rest).collect();
            let codes = codes.join(", ");
            tr!(
                "contracts of {codes} cannot be margined: {cause}",
                "{codes} 有契約無法計算保證金：{cause}"
            )
        };
        let more = causes.len().saturating_sub(SHOWN);
        let more = (more > 0).then(|| tr!("and {more} more such causes", "另有 {more} 項這類原因"));
        causes.iter().take(SHOWN).map(line).chain(more).collect()
    }

    /// Every contract that can be margined.
    pub fn ids(&self) -> impl Iterator<Item = InstrumentId> + use<> {
        (0..).map(InstrumentId).take(self.len())
    }

    /// What the id stands for.
    pub fn instrument(&self, id: InstrumentId) -> Instrument<'_> {
        let (group, family, expiry, &Contract { strike, price, .. }) = self.entry(id);
        let (code, period, currency) = (&*family.code, expiry.period, group.currency);
        let option_value = self.layout.terms[id.index()].option_value;
        Instrument { code, period, strike, currency, price, option_value }
    }

    /// The price of one lot times its multiplier.
    pub fn lot_value(&self, id: InstrumentId) -> Result<Money, Overflow> {
        let (.., contract) = self.entry(id);
        contract.price.value(contract.multiplier)
    }

    pub(super) fn entry(&self, id: InstrumentId) -> (&Group, &Family, &Expiry, &Contract) {
        let places = &self.layout.expiries;
        let place = places[places.partition_point(|place| place.first <= id.0) - 1];
        let group = &self.sheet.groups[place.group];
        let family = &group.families[place.family];
        let expiry = &family.expiries[place.expiry];
        (group, family, expiry, &expiry.contracts[(id.0 - place.first) as usize])
    }
}

impl InstrumentId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Instrument<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.code, self.period)?;
        let Some(Strike { right, price }) = self.strike else { return Ok(()) };
        write!(formatter, " {} {price}", right.letter())
    }
}

impl PartialEq for Parameters {
    fn eq(&self, other: &Self) -> bool {
        self.sheet == other.sheet
    }
}

impl Eq for Parameters {}

impl fmt::Debug for Parameters {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Parameters");
        fields.field("date", &self.date()).field("contracts", &self.len()).finish_non_exhaustive()
    }
}

/// A released variant keeps its shape for ever; a later one is added at the end.
#[derive(Serialize, Deserialize)]
enum Stored<'a> {
    V1(Cow<'a, Sheet>),
}

impl Serialize for Parameters {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::V1(Cow::Borrowed(&self.sheet)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Parameters {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored::V1(sheet) = Stored::deserialize(deserializer)?;
        Self::new(sheet.into_owned()).map_err(serde::de::Error::custom)
    }
}
