//! The products of an exchange (`futPf`, `oopPf` and the like), before they are linked to groups.

use rustc_hash::FxHashMap;
use twclear_language::{Text, text, tr};
use twclear_market::{Currency, Kind, Money, Price, Right, Strike};

use super::FileError;
use super::element::Element;
use super::stream::Stream;
use crate::portfolio::decimal::{Decimal, share};
use crate::portfolio::period::Period;
use crate::portfolio::sheet::{Contract, Losses, Pricing, Style};

const CONTRACTS: usize = 4_000_000;

/// A product within its clearing organisation: its exchange and number.
pub(super) type FamilyId = (String, u32);

/// A contract's product and number.
pub(super) type ContractId = (FamilyId, u32);

pub(super) struct Draft {
    pub(super) number: u32,
    pub(super) code: String,
    pub(super) kind: Kind,
    /// Or the feature that is not supported.
    pub(super) style: Result<Style, String>,
    pub(super) currency: Option<Result<Currency, String>>,
    pub(super) is_on_futures: bool,
    pub(super) expiries: Vec<ExpiryDraft>,
}

pub(super) struct ExpiryDraft {
    pub(super) period: Period,
    pub(super) scale: Option<Decimal>,
    pub(super) underlying: Option<ContractId>,
    pub(super) pricing: Pricing,
    pub(super) contracts: Vec<Contract>,
    /// Contracts, and what they have that is not supported.
    pub(super) refused: Vec<(Option<Strike>, Text)>,
}

/// The period and price of each contract that options may be on, by product and number.
pub(super) type Underlyings = FxHashMap<(u32, u32), (Period, Decimal)>;

/// Counts the contracts of the whole file.
#[derive(Default)]
pub(super) struct Tally(usize);

impl Tally {
    fn add(&mut self, element: &Element) -> Result<(), FileError> {
        self.0 += 1;
        if self.0 > CONTRACTS {
            return Err(element.fault(tr!(
                "the file has over 4,000,000 contracts and series",
                "檔案中的契約與序列超過 4,000,000 個"
            )));
        }
        Ok(())
    }
}

/// Reads the product just opened. `None` for one that a position cannot name, such as an index.
pub(super) fn read(
    stream: &mut Stream<'_>,
    mut family: Element,
    underlyings: &mut Underlyings,
    tally: &mut Tally,
) -> Result<Option<Draft>, FileError> {
    let (mut expiries, mut prices) = (Vec::new(), Vec::new());
    while let Some(child) = stream.open(&mut family)? {
        match &*child.name {
            "series" => expiries.push(series(stream, child, tally)?),
            "fut" | "phy" | "equity" => stream.record(child, |contract| {
                tally.add(contract)?;
                let period = contract.optional("pe", Element::period)?.unwrap_or(Period::FIRST);
                let price = contract.optional("p", Element::decimal)?.unwrap_or_default();
                prices
                    .extend(contract.optional("cId", Element::integer)?.zip(Some((period, price))));
                if contract.name == "fut" {
                    let mut expiry = expiry(contract)?;
                    add_contract(&mut expiry, contract, None)?;
                    expiries.push(expiry);
                }
                Ok(())
            })?,
            "pfId" | "pfCode" | "currency" | "cvf" | "valueMeth" => {
                family.children.push(stream.whole(child)?);
            }
            _ => stream.record(child, |_| Ok(()))?,
        }
    }
    let number = family.needed("pfId")?.integer()?;
    underlyings.extend(prices.into_iter().map(|(contract, it)| ((number, contract), it)));
    let kind = match &*family.name {
        "futPf" => Kind::Future,
        "oopPf" | "oofPf" | "ooePf" => Kind::Option,
        _ => return Ok(None),
    };
    let multiplier = family.optional("cvf", Element::positive)?;
    for contract in expiries.iter_mut().flat_map(|expiry| &mut expiry.contracts) {
        if contract.strike.is_some() != (kind == Kind::Option) {
            return Err(
                family.fault(tr!("it has both futures and options", "其中同時有期貨與選擇權"))
            );
        }
        if contract.multiplier == Decimal::ZERO {
            // A future's margin does not depend on it.
            let multiplier = multiplier.or((kind == Kind::Future).then_some(Decimal::ZERO));
            contract.multiplier =
                multiplier.ok_or_else(|| family.fault(tr!("it has no <cvf>", "其中沒有 <cvf>")))?;
        }
    }
    Ok(Some(Draft {
        number,
        code: family.needed("pfCode")?.code()?,
        kind,
        style: style(&family, kind),
        currency: family.optional("currency", currency)?,
        is_on_futures: family.name == "oofPf",
        expiries,
    }))
}

/// Or the code of a currency that the interface does not have.
pub(super) fn currency(element: &Element) -> Result<Result<Currency, String>, FileError> {
    let code = element.code()?;
    Ok(code.parse().ok().filter(|_| code.len() == 3).ok_or(code))
}

fn style(family: &Element, kind: Kind) -> Result<Style, String> {
    match (
        kind,
        family.unusual("valueMeth", &["PREM", "EQTY"]),
        family.unusual("valueMeth", &["FUT"]),
    ) {
        (Kind::Future, _, None) => Ok(Style::Future),
        (Kind::Option, None, _) => Ok(Style::PremiumOption),
        (Kind::Option, _, None) => Ok(Style::FuturesStyleOption),
        (.., Some(method)) => Err(method),
    }
}

fn series(
    stream: &mut Stream<'_>,
    mut series: Element,
    tally: &mut Tally,
) -> Result<ExpiryDraft, FileError> {
    tally.add(&series)?;
    let mut options = blank(Period::FIRST);
    let mut scales = Vec::new();
    while let Some(child) = stream.open(&mut series)? {
        if child.name != "opt" {
            series.children.push(stream.whole(child)?);
            continue;
        }
        stream.record(child, |option| {
            tally.add(option)?;
            // A position cannot name a strike that a `Price` cannot hold.
            let Some(strike) = strike(option)? else { return Ok(()) };
            scales.extend(option.optional("sc", Element::positive)?.map(|scale| (strike, scale)));
            add_contract(&mut options, option, Some(strike))
        })?;
    }
    let mut expiry =
        ExpiryDraft { contracts: options.contracts, refused: options.refused, ..expiry(&series)? };
    let multiplier = series.optional("cvf", Element::positive)?.unwrap_or_default();
    for contract in expiry.contracts.iter_mut().filter(|it| it.multiplier == Decimal::ZERO) {
        contract.multiplier = multiplier;
    }
    expiry.contracts.sort_by_key(|contract| contract.strike);
    scales.retain(|(_, scale)| *scale != expiry.scale.unwrap_or(Decimal::ONE));
    scales.sort_unstable();
    expiry
        .contracts
        .retain(|it| scales.binary_search_by_key(&it.strike, |(own, _)| Some(*own)).is_err());
    let cause = text!(
        "a delta scaling factor other than that of its series",
        "與所屬序列不同的 Delta 調整因子"
    );
    expiry.refused.extend(scales.into_iter().map(|(strike, _)| (Some(strike), cause)));
    Ok(expiry)
}

fn blank(period: Period) -> ExpiryDraft {
    let (pricing, contracts, refused) = Default::default();
    ExpiryDraft { period, scale: None, underlying: None, pricing, contracts, refused }
}

/// What a `fut` and a `series` have in common.
fn expiry(element: &Element) -> Result<ExpiryDraft, FileError> {
    let underlying = element
        .all("undC")
        .next()
        .map(|underlying| Ok((family_id(underlying)?, underlying.needed("cId")?.integer()?)));
    let years = element.optional("t", Element::decimal)?;
    let days = years.and_then(|years| share(years.0, 365, Decimal::ONE.0).ok()?.try_into().ok());
    let rates = element.rated("scanRate")?;
    let range = rates.map(|rates| rates.optional("priceScan", Element::money)).transpose()?;
    let range = range.flatten().filter(|range| *range > Money::ZERO);
    Ok(ExpiryDraft {
        scale: element.optional("sc", Element::positive)?,
        underlying: underlying.transpose()?,
        pricing: Pricing { underlying: None, days_left: days, range },
        ..blank(element.needed("pe")?.period()?)
    })
}

pub(super) fn family_id(element: &Element) -> Result<FamilyId, FileError> {
    Ok((element.needed("exch")?.code()?, element.needed("pfId")?.integer()?))
}

fn strike(option: &Element) -> Result<Option<Strike>, FileError> {
    let right = option.needed("o")?;
    let right = match right.value() {
        "C" => Right::Call,
        "P" => Right::Put,
        _ => return Err(right.is_not(text!("C or P", " C 或 P"))),
    };
    let (price, step) = (option.needed("k")?.decimal()?.0, Decimal::ONE.0 / Price::ONE.scaled());
    Ok((price % step == 0).then_some(Strike { right, price: Price::from_scaled(price / step) }))
}

/// A multiplier of zero stands for that of the series or product, which may come later.
fn add_contract(
    expiry: &mut ExpiryDraft,
    element: &Element,
    strike: Option<Strike>,
) -> Result<(), FileError> {
    let Some(array) = element.rated("ra")? else {
        expiry.refused.push((
            strike,
            text!("a contract without a risk array of rate set 1", "沒有第 1 組費率風險陣列的契約"),
        ));
        return Ok(());
    };
    if array.strangers(&["r", "a", "d"]).next().is_some() {
        expiry
            .refused
            .push((strike, text!("a risk array with an unknown element", "含不明元素的風險陣列")));
        return Ok(());
    }
    let values = array.children.iter().filter(|child| child.name == "a").map(Element::money);
    let values = values.collect::<Result<Vec<_>, _>>()?;
    match Losses::try_from(values) {
        Ok(losses) => expiry.contracts.push(Contract {
            strike,
            price: match strike {
                Some(_) => element.needed("p")?.decimal()?,
                None => element.optional("p", Element::decimal)?.unwrap_or_default(),
            },
            multiplier: element.optional("cvf", Element::positive)?.unwrap_or_default(),
            delta: array.needed("d")?.decimal()?,
            losses,
        }),
        Err(values) if values.len() > 16 => {
            expiry.refused.push((strike, text!("over 16 scenarios", "超過 16 種情境")))
        }
        Err(values) => {
            return Err(array.fault(tr!(
                "it has {} values, not 16",
                "其中有 {} 個值，而非 16 個",
                values.len()
            )));
        }
    }
    Ok(())
}
