//! One group (`ccDef`) with the products that it links, or the reason that it cannot be used.

use rustc_hash::FxHashMap;
use twclear_language::{Text, text, tr};
use twclear_market::{Currency, Kind, Money, Strike};

use super::element::Element;
use super::family::{self, ContractId, Draft, ExpiryDraft, FamilyId};
use super::{FileError, spread};
use crate::portfolio::decimal::Decimal;
use crate::portfolio::period::Period;
use crate::portfolio::sheet::{
    Counting, Expiry, Family, Group, Leg, Minimum, Pricing, Reach, Refusal, Spread, Style,
};

/// The children of `ccDef` that are read, or that have no bearing on rate set 1.
#[rustfmt::skip]
const KNOWN: [&str; 26] = [
    "cc", "name", "alias", "group", "currency", "riskExponent", "capAnov", "procMeth", "wfprMeth",
    "spotMeth", "somMeth", "marginMeth", "factorCurveSetId", "factorScenarioSetId",
    "interCurScan", "limitArraysTo16Points", "pfLink", "adjRate", "scanTiers", "intraTiers",
    "interTiers", "rateTiers", "somTiers", "intrRate", "dSpread", "spotRate",
];

/// The same of `pfLink`. A basis risk would be an element of the group, and be refused there.
const KNOWN_IN_LINK: [&str; 7] =
    ["exch", "pfId", "pfCode", "pfType", "sc", "oopDeltaMeth", "applyBasisRisk"];

/// The products of one clearing organisation.
#[derive(Default)]
pub(super) struct Catalogue {
    /// Each is taken by the group that links it.
    pub(super) drafts: Vec<Option<Draft>>,
    pub(super) numbers: FxHashMap<FamilyId, usize>,
    pub(super) underlyings: FxHashMap<ContractId, (Period, Decimal)>,
}

pub(super) fn unsupported(feature: &str) -> String {
    tr!("the file has {feature}, which is not supported", "檔案中有不支援的內容：{feature}")
}

pub(super) fn refusal(draft: &Draft, cause: String) -> Refusal {
    Refusal { code: draft.code.clone(), kind: draft.kind, period: None, strike: None, cause }
}

/// Reads the group, and adds to `refusals` what cannot be margined. `None` if that is all of it.
pub(super) fn read(
    element: &Element,
    catalogue: &mut Catalogue,
    refusals: &mut Vec<Refusal>,
) -> Result<Option<Group>, FileError> {
    let mut links = Vec::new();
    for link in element.all("pfLink") {
        // A link to an index or a stock brings nothing that a position can name.
        let Some(&index) = catalogue.numbers.get(&family::family_id(link)?) else { continue };
        let draft = catalogue.drafts[index].take();
        links.push((
            link,
            draft.ok_or_else(|| {
                link.fault(tr!("the product is linked twice", "此商品被連結兩次"))
            })?,
        ));
    }
    let code = element.needed("cc")?.code()?;
    let mut group = match rules(element, &code)? {
        Ok(group) => group,
        Err(feature) => {
            let cause =
                unsupported(&tr!("{feature} in group {code}", "商品組合 {code} 的 {feature}"));
            refusals.extend(links.iter().map(|(_, draft)| refusal(draft, cause.clone())));
            return Ok(None);
        }
    };
    let charged_periods = delivery_charges(element)?;
    // Options on futures need those to be in place.
    links.sort_by_key(|(_, draft)| draft.is_on_futures);
    for (link, draft) in links {
        let scale = link.optional("sc", Element::positive)?.unwrap_or(Decimal::ONE);
        match style(&draft, link, group.currency) {
            Ok(style) => {
                let linking =
                    Linking { group: &group, catalogue, charged_periods: &charged_periods, scale };
                let family = linking.family(draft, style, refusals);
                group.families.extend(Some(family).filter(|family| !family.expiries.is_empty()));
            }
            Err(feature) => refusals.push(refusal(&draft, unsupported(&feature))),
        }
    }
    let periods = group.periods();
    let scan_tiers = spread::tiers(element, "scanTiers")?;
    let tier_of =
        |period| scan_tiers.iter().position(|(it, _)| it.number > 0 && it.contains(period));
    let is_split = periods.iter().any(|period| tier_of(*period) != tier_of(periods[0]));
    let flaw = group.spreads.iter().find_map(|it| it.flaw(&periods).or(misspelling(it, &periods)));
    let flaw = flaw.map(|flaw| tr!("a spread that {flaw}", "價差（{flaw}）"));
    if let Some(feature) = flaw.or(is_split.then(|| tr!("several scan tiers", "多個偵測層級")))
    {
        refuse_whole(
            &group,
            &tr!("{feature} in group {code}", "商品組合 {code} 的 {feature}"),
            refusals,
        );
        return Ok(None);
    }
    Ok(Some(group))
}

/// A leg on `201807` among contracts of `20180718`, or the reverse, would never form its spread.
fn misspelling(spread: &Spread, periods: &[Period]) -> Option<Text> {
    let is_day_of = |day: Period, month: Period| {
        day.day_number().is_some() && month.is_whole_month() && day.is_in_month_of(month)
    };
    let misses = |leg: &Leg<Reach>| match leg.on {
        Reach::Period(own) if !periods.contains(&own) => {
            periods.iter().any(|&other| is_day_of(own, other) || is_day_of(other, own))
        }
        _ => false,
    };
    spread.legs.iter().any(misses).then_some(text!("mixes months with days", "混用月份與日期"))
}

pub(super) fn refuse_whole(group: &Group, feature: &str, refusals: &mut Vec<Refusal>) {
    refusals.extend(group.families.iter().map(|family| {
        let (code, kind) = (family.code.clone(), family.style.kind());
        Refusal { code, kind, period: None, strike: None, cause: unsupported(feature) }
    }));
}

/// The group without its products, or the feature that is not supported.
fn rules(element: &Element, code: &str) -> Result<Result<Group, String>, FileError> {
    let currency = match family::currency(element.needed("currency")?)? {
        Ok(currency) => currency,
        Err(other) => return Ok(Err(tr!("the currency {other}", "幣別 {other}"))),
    };
    let minimums = match minimums(element)? {
        Ok(minimums) => minimums,
        Err(feature) => return Ok(Err(feature)),
    };
    if let Some(feature) = feature(element, !minimums.is_empty())? {
        return Ok(Err(feature));
    }
    let tiers = spread::tiers(element, "intraTiers")?;
    let tier = |_: &str, number| tiers.iter().map(|(tier, _)| *tier).find(|it| it.number == number);
    let mut spreads = Vec::new();
    for spread in element.all("dSpread") {
        let draft = match spread::read(spread, "F", Some(code), tier)? {
            Ok(draft) => draft,
            Err(feature) => return Ok(Err(feature)),
        };
        if draft.legs.iter().any(|leg| leg.on.0 != code) {
            return Err(draft
                .element
                .fault(tr!("a leg is not of group {code}", "有一隻腳不屬於商品組合 {code}")));
        }
        let legs =
            draft.legs.into_iter().map(|Leg { on, side, ratio }| Leg { on: on.1, side, ratio });
        spreads.push(Spread {
            priority: draft.priority,
            charge: draft.rate.charge()?,
            legs: legs.collect(),
        });
    }
    spreads.sort_by_key(|spread| spread.priority);
    Ok(Ok(Group {
        code: code.to_owned(),
        currency,
        families: Vec::new(),
        spreads,
        minimums,
        counting: match element.unusual("somMeth", &["GROSS"]) {
            None => Counting::CallsAndPuts,
            Some(_) => Counting::GreaterOfCallsAndPuts,
        },
        caps_option_value: element.optional("capAnov", Element::flag)?.unwrap_or(false),
    }))
}

fn feature(element: &Element, has_minimum: bool) -> Result<Option<String>, FileError> {
    if let Some(adjustment) = element.rated("adjRate")?
        && adjustment.needed("val")?.decimal()? != Decimal::ONE
    {
        return Ok(Some(tr!("an adjustment rate for rate set 1", "第 1 組費率的調整率")));
    }
    let is_by_tier = element.all("dSpread").any(|spread| spread.all("tLeg").next().is_some());
    Ok(element
        .stranger(&KNOWN)
        .or_else(|| element.unusual("riskExponent", &["0"]))
        .or_else(|| element.unusual("procMeth", &["NORMAL"]))
        .or_else(|| element.unusual("marginMeth", &["NORMAL", "SPAN"]))
        .or_else(|| element.unusual("somMeth", &["GROSS", "MAX"]).filter(|_| has_minimum))
        .or_else(|| spread::relative_tier(element, "somTiers").filter(|_| has_minimum))
        .or_else(|| spread::relative_tier(element, "intraTiers").filter(|_| is_by_tier))
        .or_else(|| spread::relative_tier(element, "scanTiers")))
}

/// None at all if each is zero.
fn minimums(element: &Element) -> Result<Result<Vec<Minimum>, String>, FileError> {
    let mut minimums = Vec::new();
    for (tier, element) in spread::tiers(element, "somTiers")? {
        match element.rated("rate")? {
            Some(rate) => minimums.push(Minimum { tier, charge: rate.needed("val")?.charge()? }),
            None if element.all("rate").next().is_none() => {}
            None => {
                return Ok(Err(tr!(
                    "a short option minimum without rate set 1",
                    "沒有第 1 組費率的空方選擇權最低風險值"
                )));
            }
        }
    }
    // A period takes the first tier that has it, and tier 0 is the overall one.
    minimums.sort_by_key(|minimum| minimum.tier.number == 0);
    if minimums.iter().all(|minimum| minimum.charge == Money::ZERO) {
        minimums.clear();
    }
    Ok(Ok(minimums))
}

/// The periods with a delivery-month charge.
fn delivery_charges(element: &Element) -> Result<Vec<Period>, FileError> {
    let mut periods = Vec::new();
    for rate in element.all("spotRate") {
        let charges =
            |name| Ok(rate.optional(name, Element::money)?.is_some_and(|it| it != Money::ZERO));
        if rate.is_of_rate_set()? && (charges("sprd")? || charges("outr")?) {
            periods.push(rate.needed("pe")?.period()?);
        }
    }
    Ok(periods)
}

fn style(draft: &Draft, link: &Element, currency: Currency) -> Result<Style, String> {
    if draft.currency.as_ref().is_some_and(|own| *own != Ok(currency)) {
        return Err(tr!(
            "{} in a group of another currency",
            "{} 與所屬商品組合的幣別不同",
            draft.code
        ));
    }
    let is_on_physical = draft.kind == Kind::Option && !draft.is_on_futures;
    let method = link.unusual("oopDeltaMeth", &["PERIOD"]).filter(|_| is_on_physical);
    match method.or_else(|| link.stranger(&KNOWN_IN_LINK)) {
        Some(feature) => Err(feature),
        None => draft.style.clone(),
    }
}

/// What a product is linked into.
struct Linking<'a> {
    group: &'a Group,
    catalogue: &'a Catalogue,
    charged_periods: &'a [Period],
    scale: Decimal,
}

impl Linking<'_> {
    fn family(&self, mut draft: Draft, style: Style, refusals: &mut Vec<Refusal>) -> Family {
        let mut expiries = Vec::new();
        for mut expiry in std::mem::take(&mut draft.expiries) {
            let period = Some(expiry.period);
            let mut refuse = |strike: Option<Strike>, feature: Text| {
                refusals.push(Refusal {
                    period,
                    strike,
                    ..refusal(&draft, unsupported(feature.as_str()))
                });
            };
            expiry.refused.drain(..).for_each(|(strike, feature)| refuse(strike, feature));
            match self.expiry(expiry, style, draft.is_on_futures) {
                Ok(expiry) => expiries.extend(Some(expiry).filter(|it| !it.contracts.is_empty())),
                Err(feature) => refuse(None, feature),
            }
        }
        Family { code: draft.code, style, expiries }
    }

    fn expiry(
        &self,
        draft: ExpiryDraft,
        style: Style,
        is_on_futures: bool,
    ) -> Result<Expiry, Text> {
        let underlying =
            draft.underlying.and_then(|id| self.catalogue.underlyings.get(&id).copied());
        let is_here = |period: &Period| self.group.futures().any(|(own, _)| own == *period);
        let future = underlying.map(|(period, _)| period).filter(|it| is_on_futures && is_here(it));
        if is_on_futures && future.is_none() {
            return Err(text!(
                "options on a future that is not usable in their group",
                "標的期貨在該商品組合中無法使用的選擇權"
            ));
        }
        // Files give the factor on the link, on the contract, or the same on both.
        let scale = match draft.scale.filter(|own| *own != Decimal::ONE) {
            Some(own) if own == self.scale || self.scale == Decimal::ONE => own,
            Some(_) => {
                return Err(text!(
                    "one delta scaling factor on a link and another on its contract",
                    "連結與契約上不同的 Delta 調整因子"
                ));
            }
            None => self.scale,
        };
        let price = underlying.map(|(_, price)| price).filter(|price| *price > Decimal::ZERO);
        let pricing = match style {
            Style::Future => Pricing::default(),
            _ => Pricing { underlying: price, ..draft.pricing },
        };
        let expiry =
            Expiry { period: draft.period, future, scale, pricing, contracts: draft.contracts };
        let period = expiry.delta_period();
        let is_charged =
            |it: &Period| *it == period || (it.is_whole_month() && it.is_in_month_of(period));
        if self.charged_periods.iter().any(is_charged) {
            return Err(text!(
                "a delivery-month charge (<spotRate>) for this period",
                "此月份的交割月加收（<spotRate>）"
            ));
        }
        Ok(expiry)
    }
}
