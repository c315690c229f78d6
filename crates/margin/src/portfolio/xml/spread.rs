//! Tiers and spreads (`dSpread`), within a group and between groups.

use twclear_language::{text, tr};

use super::FileError;
use super::element::Element;
use crate::portfolio::period::{Period, Tier};
use crate::portfolio::sheet::{Leg, LegSide, Reach};

/// A spread as the file has it.
pub(super) struct Draft<'a> {
    pub(super) element: &'a Element,
    pub(super) priority: u32,
    /// The `val` of its rate.
    pub(super) rate: &'a Element,
    /// Each on a group's code and some of its periods.
    pub(super) legs: Vec<Leg<(String, Reach)>>,
}

/// The tiers listed under that name in a `ccDef`.
pub(super) fn tiers<'a>(
    group: &'a Element,
    name: &'a str,
) -> Result<Vec<(Tier, &'a Element)>, FileError> {
    let read = |tier: &'a Element| {
        let bound =
            |name| Ok(tier.optional(name, Element::period)?.filter(|it| *it != Period::FIRST));
        let (first, last) =
            (bound("sPe")?.unwrap_or(Period::FIRST), bound("ePe")?.unwrap_or(Period::LAST));
        Ok((Tier { number: tier.needed("tn")?.integer()?, first, last }, tier))
    };
    group.all(name).flat_map(|list| list.all("tier")).map(read).collect()
}

/// Describes a tier that is bounded by something else than periods, such as a count of months.
pub(super) fn relative_tier(group: &Element, name: &str) -> Option<String> {
    let mut tiers = group.all(name).flat_map(|list| list.all("tier"));
    let other = tiers.find_map(|tier| tier.stranger(&["tn", "sPe", "ePe", "rate", "scanRate"]))?;
    Some(tr!("{other} in <{name}>", "<{name}> 中的 {other}"))
}

/// Reads a spread that must have this charge method, or describes what is not supported in it.
/// `tier` finds a group's tier by its number; `own` is the group of a leg that names none.
pub(super) fn read<'a>(
    element: &'a Element,
    method: &str,
    own: Option<&str>,
    tier: impl Fn(&str, u32) -> Option<Tier>,
) -> Result<Result<Draft<'a>, String>, FileError> {
    let is_leg = |child: &&Element| matches!(&*child.name, "tLeg" | "pLeg") && !child.is_blank();
    let legs = || element.children.iter().filter(is_leg);
    let stranger = element.stranger(&["spread", "chargeMeth", "rate", "tLeg", "pLeg"]);
    let stranger =
        stranger.or_else(|| legs().find_map(|leg| leg.stranger(&["cc", "tn", "pe", "rs", "i"])));
    if let Some(feature) = stranger.or_else(|| element.unusual("chargeMeth", &[method])) {
        return Ok(Err(tr!("a spread with {feature}", "含 {feature} 的價差")));
    }
    let Some(rate) = element.rated("rate")? else {
        return Ok(Err(tr!("a spread without a rate of rate set 1", "沒有第 1 組費率的價差")));
    };
    let read = |leg: &Element| {
        let group = match (leg.one("cc")?, own) {
            (None, Some(own)) => own.to_owned(),
            _ => leg.needed("cc")?.code()?,
        };
        let reach = if leg.name == "pLeg" {
            Reach::Period(leg.needed("pe")?.period()?)
        } else {
            let number = leg.needed("tn")?;
            let overall = (number.integer()? == 0).then_some(Tier::of_all_periods(0));
            let found = tier(&group, number.integer()?).or(overall);
            Reach::Tier(
                found.ok_or_else(|| number.is_not(tr!("a tier of {group}", " {group} 的層級")))?,
            )
        };
        let side = leg.needed("rs")?;
        let side = match side.value() {
            "A" => LegSide::A,
            "B" => LegSide::B,
            _ => return Err(side.is_not(text!("A or B", " A 或 B"))),
        };
        Ok(Leg { on: (group, reach), side, ratio: leg.needed("i")?.positive()? })
    };
    Ok(Ok(Draft {
        element,
        priority: element.needed("spread")?.integer()?,
        rate: rate.needed("val")?,
        legs: legs().map(read).collect::<Result<_, _>>()?,
    }))
}

/// The codes of all groups that are named anywhere within the element.
pub(super) fn groups_named<'a>(element: &'a Element, codes: &mut Vec<&'a str>) {
    if element.name == "cc" {
        codes.push(element.value());
    }
    element.children.iter().for_each(|child| groups_named(child, codes));
}
