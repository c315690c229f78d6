//! The outer levels of a file, down to each clearing organisation's groups and credits.

use std::collections::BTreeMap;
use std::io::BufRead;

use rustc_hash::FxHashMap;
use twclear_market::Day;

use super::element::Element;
use super::family::{self, Tally, Underlyings};
use super::group::{self, Catalogue};
use super::stream::Stream;
use super::{FileError, Place, excerpt, spread};
use crate::portfolio::parameters::Parameters;
use crate::portfolio::scan::paired;
use crate::portfolio::sheet::{Credit, Group, Leg, Refusal, Sheet};

const HTML: &str = "this is an HTML page, not a parameter file; a site sends one when it has no \
                    data or fails";

/// A sheet in the making.
#[derive(Default)]
struct Contents {
    groups: Vec<Group>,
    credits: Vec<Credit>,
    refusals: Vec<Refusal>,
    tally: Tally,
}

impl Parameters {
    /// Reads a SPAN XML 4.00 file in UTF-8, UTF-16 or code page 950 (Big5), as a stream.
    ///
    /// A contract whose margin depends on a feature that is not supported is left out, and
    /// [`lookup`](Self::lookup) names the feature. The limits are 2 GiB, 4,000,000 contracts, 32
    /// levels of elements and 1 MiB for a tag or text.
    pub fn read_xml(input: impl BufRead) -> Result<Self, FileError> {
        let mut stream = Stream::new(input)?;
        let mut document = Element::new("", Place { line: 1, column: 1 });
        let root = stream.open(&mut document)?.filter(|_| document.value().is_empty());
        let root = root.ok_or_else(|| FileError::whole("this is not an XML file"))?;
        match &*root.name.to_ascii_lowercase() {
            "spanfile" => {}
            "html" | "head" | "body" | "script" | "meta" | "table" => {
                return Err(FileError::whole(HTML));
            }
            _ => {
                return Err(
                    root.fault("this is not a parameter file, which starts with <spanFile>")
                );
            }
        }
        let sheet = sheet(&mut stream, root)?;
        // Reading to the end also has a zip file's checksum checked.
        if let Some(more) = stream.open(&mut document)? {
            return Err(more.fault("it follows the end of <spanFile>"));
        }
        Self::new(sheet).map_err(FileError::whole)
    }
}

fn sheet(stream: &mut Stream<'_>, mut root: Element) -> Result<Sheet, FileError> {
    let (mut contents, mut date) = (Contents::default(), None);
    while let Some(child) = stream.open(&mut root)? {
        match &*child.name {
            "fileFormat" => stream.record(child, |format| match format.value() {
                "4.00" | "4.0" | "4" => Ok(()),
                _ => Err(format.is_not("4.00, the format that is read")),
            })?,
            "pointInTime" if date.is_some() => {
                return Err(child.fault("the file has a second one, and either could be meant"));
            }
            "pointInTime" => date = Some(point_in_time(stream, child, &mut contents)?),
            _ => stream.record(child, |_| Ok(()))?,
        }
    }
    let date = date.ok_or_else(|| root.fault("it has no <pointInTime>"))?;
    let Contents { groups, credits, refusals, .. } = contents;
    if refusals.is_empty() && groups.iter().all(|group| group.families.is_empty()) {
        return Err(root.fault("it has no futures or options"));
    }
    Ok(Sheet { date, groups, credits, refusals })
}

fn point_in_time(
    stream: &mut Stream<'_>,
    mut point: Element,
    contents: &mut Contents,
) -> Result<Day, FileError> {
    while let Some(child) = stream.open(&mut point)? {
        if child.name == "clearingOrg" {
            organisation(stream, child, contents)?;
        } else {
            point.children.push(stream.whole(child)?);
        }
    }
    for other in &point.children {
        let mut codes = Vec::new();
        spread::groups_named(other, &mut codes);
        if !other.is_blank() && !codes.is_empty() {
            return Err(other.fault("rules across clearing organisations are not supported"));
        }
    }
    let date = point.needed("date")?;
    date.value().parse().map_err(|_| date.is_not("a date such as 20180716"))
}

fn organisation(
    stream: &mut Stream<'_>,
    mut element: Element,
    contents: &mut Contents,
) -> Result<(), FileError> {
    let mut catalogue = Catalogue::default();
    while let Some(child) = stream.open(&mut element)? {
        if child.name == "exchange" {
            exchange(stream, child, &mut catalogue, &mut contents.tally)?;
        } else {
            element.children.push(stream.whole(child)?);
        }
    }
    let (mut definitions, mut groups) = (FxHashMap::default(), Vec::new());
    for definition in element.all("ccDef") {
        if definitions.insert(definition.needed("cc")?.value(), definition).is_some() {
            return Err(definition.fault("an earlier group has the same <cc>"));
        }
        groups.extend(group::read(definition, &mut catalogue, &mut contents.refusals)?);
    }
    for draft in catalogue.drafts.iter().flatten() {
        let cause = format!("the file links {} to no group", draft.code);
        contents.refusals.push(group::refusal(draft, cause));
    }
    let (credits, mut barred) = credits(&element, &definitions, &groups)?;
    let for_all = feature(&element)?;
    let caps = element.optional("capAnov", Element::flag)?.unwrap_or(false);
    let mut indices = Vec::new();
    for (index, mut group) in groups.into_iter().enumerate() {
        let feature = barred.remove(&index).or_else(|| for_all.clone());
        indices.push(feature.is_none().then_some(contents.groups.len()));
        group.caps_option_value |= caps;
        match feature {
            Some(feature) => group::refuse_whole(&group, &feature, &mut contents.refusals),
            None => contents.groups.push(group),
        }
    }
    // No account holds a refused group, so a credit with one never forms.
    contents.credits.extend(credits.into_iter().filter_map(|credit| {
        let legs = credit.legs.iter().map(|leg| Some(Leg { on: indices[leg.on]?, ..*leg }));
        Some(Credit { legs: legs.collect::<Option<_>>()?, ..credit })
    }));
    Ok(())
}

fn exchange(
    stream: &mut Stream<'_>,
    mut exchange: Element,
    catalogue: &mut Catalogue,
    tally: &mut Tally,
) -> Result<(), FileError> {
    let (mut drafts, mut underlyings) = (Vec::new(), Underlyings::default());
    while let Some(child) = stream.open(&mut exchange)? {
        if child.name.ends_with("Pf") {
            drafts.extend(family::read(stream, child, &mut underlyings, tally)?);
        } else {
            exchange.children.push(stream.whole(child)?);
        }
    }
    let code = exchange.needed("exch")?.code()?;
    for ((family, contract), underlying) in underlyings {
        catalogue.underlyings.insert(((code.clone(), family), contract), underlying);
    }
    for draft in drafts {
        if catalogue.numbers.insert((code.clone(), draft.number), catalogue.drafts.len()).is_some()
        {
            return Err(exchange.fault(format_args!("two products have <pfId> {}", draft.number)));
        }
        catalogue.drafts.push(Some(draft));
    }
    Ok(())
}

/// What is not supported and touches every group.
fn feature(organisation: &Element) -> Result<Option<String>, FileError> {
    if let Some(set) = organisation.rated("pbRateDef")?
        && let Some(feature) = set.unusual("isM", &["1", "true"]).or(set.unusual("pbc", &["CORE"]))
    {
        return Ok(Some(format!("{feature} for rate set 1")));
    }
    let method = organisation.unusual("finalizeMeth", &["NORMAL"]);
    Ok(method.or_else(|| organisation.unusual("oopDeltaMeth", &["PERIOD"])))
}

/// Groups by their index, with the feature that bars each.
type Barred = BTreeMap<usize, String>;

/// The credits in order, and the groups that are in spreads of other kinds.
fn credits(
    organisation: &Element,
    definitions: &FxHashMap<&str, &Element>,
    groups: &[Group],
) -> Result<(Vec<Credit>, Barred), FileError> {
    let indices: FxHashMap<_, _> = groups.iter().map(|group| &*group.code).zip(0..).collect();
    let (mut credits, mut barred) = (Vec::new(), Barred::new());
    let mut bar = |element: &Element, feature: String| {
        let mut codes = Vec::new();
        spread::groups_named(element, &mut codes);
        for (code, &index) in codes.iter().filter_map(|code| Some((code, indices.get(code)?))) {
            barred.entry(index).or_insert_with(|| format!("{feature} on group {code}"));
        }
    };
    let has_usual_pairs = has_usual_pairs(organisation)?;
    for list in organisation.children.iter().filter(|child| child.name != "ccDef") {
        for element in list.children.iter().filter(|child| !child.is_blank()) {
            if (&*list.name, &*element.name) != ("interSpreads", "dSpread") {
                bar(element, format!("<{}> in <{}>", excerpt(&element.name), excerpt(&list.name)));
                continue;
            }
            match credit(element, definitions, &indices, groups)? {
                Ok(Some(_)) if !has_usual_pairs => {
                    bar(element, "unusual pairs of scenarios, and a credit".to_owned());
                }
                Ok(credit) => credits.extend(credit),
                Err(feature) => bar(element, feature),
            }
        }
    }
    credits.sort_by_key(|credit| credit.priority);
    Ok((credits, barred))
}

/// `None` for a credit with a group that is not usable, or not in this file.
fn credit(
    element: &Element,
    definitions: &FxHashMap<&str, &Element>,
    indices: &FxHashMap<&str, usize>,
    groups: &[Group],
) -> Result<Result<Option<Credit>, String>, FileError> {
    let mut codes = Vec::new();
    spread::groups_named(element, &mut codes);
    if !codes.iter().all(|code| indices.contains_key(code)) {
        return Ok(Ok(None));
    }
    let mut tiers = Vec::new();
    for code in codes {
        let definition = definitions[code];
        let method = definition.unusual("wfprMeth", &["NORMAL"]);
        if let Some(feature) = method.or_else(|| spread::relative_tier(definition, "interTiers")) {
            return Ok(Err(format!("a credit with {feature}")));
        }
        tiers
            .extend(spread::tiers(definition, "interTiers")?.into_iter().map(|(it, _)| (code, it)));
    }
    let tier =
        |code: &str, number| Some(tiers.iter().find(|it| it.0 == code && it.1.number == number)?.1);
    let draft = match spread::read(element, "W", None, tier)? {
        Ok(draft) => draft,
        Err(feature) => return Ok(Err(feature)),
    };
    let mut legs = Vec::new();
    for Leg { on: (code, reach), side, ratio } in draft.legs {
        let on = indices[&*code];
        if !groups[on].periods().into_iter().all(|period| reach.contains(period)) {
            return Ok(Err("a credit for only some periods".to_owned()));
        }
        legs.push(Leg { on, side, ratio });
    }
    let credit = Credit { priority: draft.priority, rate: draft.rate.decimal()?, legs };
    Ok(credit.flaw().map_or(Ok(Some(credit)), |flaw| Err(format!("a credit that {flaw}"))))
}

/// Whether the scenarios pair up as the price risk of a credit takes them to.
fn has_usual_pairs(organisation: &Element) -> Result<bool, FileError> {
    let points = organisation.rated("pointDef")?.into_iter().flat_map(|it| it.all("scanPointDef"));
    for point in points {
        let number = point.needed("point")?.integer()? as usize;
        let pair = point.optional("pairedPoint", Element::integer)?.map(|pair| pair as usize);
        if (1..=16).contains(&number) && pair.is_some_and(|pair| pair != paired(number - 1) + 1) {
            return Ok(false);
        }
    }
    Ok(true)
}
