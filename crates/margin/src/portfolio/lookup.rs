//! From a series, or from a file's own codes, to the one contract that is meant.

use rustc_hash::FxHashMap;
use twclear_language::tr;
use twclear_market::{Day, Kind, Month, Product, Products, Series, Strike, Week};

use super::layout::{ExpiryPlace, Layout};
use super::parameters::{InstrumentId, Parameters};
use super::period::Period;
use super::sheet::Sheet;

/// Why a position cannot be margined. It is never taken to need nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Missing {
    /// No product of that kind has the code.
    #[error("{}", tr!("the parameters have no such product", "參數中沒有這項商品"))]
    Product,
    /// The product has no such period.
    #[error("{}", tr!(
        "the parameters have no such month of this product",
        "參數中沒有此商品的這個月份"
    ))]
    Period,
    /// The period has no such option.
    #[error("{}", tr!(
        "the parameters have no such strike in this month",
        "參數中此月份沒有這個履約價"
    ))]
    Strike,
    /// More than one contract fits. Two are named.
    #[error("{}", tr!(
        "the parameters have both {_0} and {_1}, and either could be meant",
        "參數中同時有 {_0} 與 {_1}，無法判斷是哪一個"
    ))]
    Ambiguous(String, String),
    /// The contract is known, but its margin depends on something lacking or unsupported.
    #[error("{}", tr!("it cannot be margined: {_0}", "無法計算保證金：{_0}"))]
    Refused(String),
}

/// What the sheet has under each product code.
#[derive(Clone, Default)]
pub(super) struct Directory(FxHashMap<String, Listing>);

#[derive(Clone, Default)]
struct Listing {
    expiries: Vec<ExpiryPlace>,
    refusals: Vec<usize>,
}

/// How well a period fits what is asked for. Only those that fit best are candidates.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// A day that the contract may have.
    Likely,
    /// The day that the contract has unless a holiday moves it.
    NominalDay,
    Exact,
}

impl Directory {
    pub(super) fn new(sheet: &Sheet, layout: &Layout) -> Self {
        let mut listings = FxHashMap::<String, Listing>::default();
        for place in &layout.expiries {
            let code = &sheet.groups[place.group].families[place.family].code;
            listings.entry(code.to_ascii_uppercase()).or_default().expiries.push(*place);
        }
        for (index, refusal) in sheet.refusals.iter().enumerate() {
            listings.entry(refusal.code.to_ascii_uppercase()).or_default().refusals.push(index);
        }
        Self(listings)
    }
}

impl Parameters {
    /// The contract of a series. [`lookup`](Self::lookup) says why there is none.
    pub fn find(&self, products: &Products, series: Series) -> Option<InstrumentId> {
        self.lookup(products, series).ok()
    }

    /// The contract of a series, under any code of its product.
    ///
    /// Its period may be its month, its month and week, or its last day. A weekly may also be
    /// listed under a code of its own.
    pub fn lookup(&self, products: &Products, series: Series) -> Result<InstrumentId, Missing> {
        let (product, wire) = products.resolve(series.contract.product).ok_or(Missing::Product)?;
        let month = series.contract.month;
        let weekly = product.weeklies.iter().find(|weekly| weekly.code == wire);
        let own_codes = weekly.map(|weekly| [weekly.code, weekly.public_code]);
        let mut codes = vec![product.code];
        codes.extend(product.aliases.iter().chain(own_codes.iter().flatten()));
        codes.sort_unstable();
        codes.dedup();
        let wanted = Period::of(month, weekly.map(|weekly| weekly.week));
        let fit = |code: &str, period: Period| {
            if period == wanted {
                Some(Fit::Exact)
            } else if !period.is_in_month_of(wanted) {
                None
            } else if own_codes.iter().flatten().any(|own| own.as_str() == code) {
                period.week().is_none().then_some(Fit::Exact)
            } else {
                fit_of_day(product, month, wanted.week(), period.day_number()?)
            }
        };
        self.choose(codes.iter().map(|code| code.as_str()), series.strike, fit)
    }

    /// The contract with the parameters' own product code, in capitals, and period. A month alone
    /// stands for its one day, where periods are days.
    pub fn lookup_code(
        &self,
        code: &str,
        wanted: Period,
        strike: Option<Strike>,
    ) -> Result<InstrumentId, Missing> {
        self.choose([code].into_iter(), strike, |_, period| {
            let is_its_day = wanted.is_whole_month()
                && period.is_in_month_of(wanted)
                && period.day_number().is_some();
            (period == wanted).then_some(Fit::Exact).or(is_its_day.then_some(Fit::Likely))
        })
    }

    fn choose<'c>(
        &self,
        codes: impl Iterator<Item = &'c str>,
        strike: Option<Strike>,
        fit: impl Fn(&str, Period) -> Option<Fit>,
    ) -> Result<InstrumentId, Missing> {
        let kind = if strike.is_some() { Kind::Option } else { Kind::Future };
        let (mut lack, mut candidates, mut refused) = (Missing::Product, Vec::new(), Vec::new());
        for (code, listing) in codes.filter_map(|code| Some((code, self.directory.0.get(code)?))) {
            for place in &listing.expiries {
                let family = &self.sheet.groups[place.group].families[place.family];
                let expiry = &family.expiries[place.expiry];
                if family.style.kind() == kind {
                    lack = Missing::Period;
                    let name = (code, expiry.period);
                    candidates
                        .extend(fit(code, name.1).map(|fit| (fit, name, place.first, expiry)));
                }
            }
            let refusals = listing.refusals.iter().map(|&index| &self.sheet.refusals[index]);
            for refusal in refusals.filter(|it| it.kind == kind) {
                lack = Missing::Period;
                let fit = refusal.period.map_or(Some(Fit::Exact), |period| fit(code, period));
                let is_meant = refusal.strike.is_none() || refusal.strike == strike;
                refused.extend(fit.filter(|_| is_meant).map(|fit| (fit, &refusal.cause)));
            }
        }
        let best = candidates.iter().map(|(fit, ..)| *fit).max();
        if let Some((_, cause)) = refused.into_iter().find(|(fit, _)| Some(*fit) >= best) {
            return Err(Missing::Refused(cause.clone()));
        }
        candidates.retain(|(fit, ..)| Some(*fit) == best);
        let &(_, name, ..) = candidates.first().ok_or(lack)?;
        let show = |(code, period): (&str, Period)| format!("{code} {period}");
        if let Some(&(_, other, ..)) = candidates.iter().find(|(_, other, ..)| *other != name) {
            return Err(Missing::Ambiguous(show(name), show(other)));
        }
        let mut ids = candidates.iter().flat_map(|&(_, _, first, expiry)| {
            let start = expiry.contracts.partition_point(|contract| contract.strike < strike);
            let numbered = (first..).zip(&expiry.contracts).skip(start);
            numbered.take_while(|(_, it)| it.strike == strike).map(|(id, _)| InstrumentId(id))
        });
        match (ids.next(), ids.next()) {
            (Some(id), None) => Ok(id),
            (Some(_), Some(_)) => {
                Err(Missing::Ambiguous(show(name), tr!("a second one", "另一個同名契約")))
            }
            (None, _) => Err(Missing::Strike),
        }
    }
}

/// Whether a period that is a day belongs to the product's contract of that month and week.
///
/// A holiday moves a last day later, so among weeklies a day belongs to the contract that was the
/// last to be due.
fn fit_of_day(product: &Product, month: Month, week: Option<Week>, day: u32) -> Option<Fit> {
    let monthly = twclear_market::Contract { product: product.code, month };
    let monthly = product.nominal_last_day(monthly);
    let nominal = week.map_or(monthly, |week| month.day_of(week)).map(Day::number);
    if nominal == Some(day) {
        return Some(Fit::NominalDay);
    }
    let weeklies = product.weeklies.iter().filter_map(|weekly| month.day_of(weekly.week));
    let last_due = weeklies.chain(monthly).map(Day::number).filter(|due| *due <= day).max();
    (product.weeklies.is_empty() || (nominal.is_some() && nominal == last_due))
        .then_some(Fit::Likely)
}
