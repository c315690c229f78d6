//! The outer levels of a file, down to each clearing organisation's groups and credits.

use std::collections::BTreeMap;
use std::io::BufRead;

use rustc_hash::FxHashMap;
use twclear_language::{Text, text, tr};
use twclear_market::Day;

use super::element::Element;
use super::family::{self, Tally, Underlyings};
use super::group::{self, Catalogue};
use super::stream::Stream;
use super::{FileError, Place, excerpt, spread};
use crate::portfolio::parameters::Parameters;
use crate::portfolio::scan::paired;
use crate::portfolio::sheet::{Credit, Group, Leg, Refusal, Sheet};

const HTML: Text = text!(
    "this is an HTML page, not a parameter file; a site sends one when it has no \
     data or fails",
    "這是 HTML 網頁，不是參數檔；網站查無資料或發生錯誤時會傳回這種網頁"
);

/// The children of `clearingOrg` that are read, or that have no bearing on one account's margin
/// from the file's arrays.
#[rustfmt::skip]
const KNOWN: [&str; 15] = [
    "ec", "name", "alias", "capAnov", "lookAheadYears", "lookAheadDays", "daysPerYear",
    "limitSubAccountOffset", "curConv", "pbRateDef", "pointDef", "ccDef", "interSpreads",
    "finalizeMeth", "isNetMargin",
];

/// A sheet in the making.
#[derive(Default)]
struct Contents {
    groups: Vec<Group>,
    credits: Vec<Credit>,
    refusals: Vec<Refusal>,
    tally: Tally,
    assumes_normal: bool,
    /// Whether that would have let more be used.
    has_other_method: bool,
}

impl Parameters {
    /// Reads a SPAN XML 4.00 file in UTF-8, UTF-16 or code page 950 (Big5), as a stream.
    ///
    /// A contract whose margin depends on a feature that is not supported is left out, and
    /// [`lookup`](Self::lookup) names the feature. If that leaves none, the file is refused. The
    /// limits are 2 GiB, 4,000,000 contracts, 32 levels of elements and 1 MiB for a tag or text.
    pub fn read_xml(input: impl BufRead) -> Result<Self, FileError> {
        Self::read_xml_assuming(input, false)
    }

    /// If `assumes_normal`, takes the file's `finalizeMeth` as NORMAL and its `isNetMargin` as 1.
    #[doc(hidden)]
    pub fn read_xml_assuming(input: impl BufRead, assumes_normal: bool) -> Result<Self, FileError> {
        let mut stream = Stream::new(input)?;
        let mut document = Element::new("", Place { line: 1, column: 1 });
        let root = stream.open(&mut document)?.filter(|_| document.value().is_empty());
        let root =
            root.ok_or_else(|| FileError::whole(tr!("this is not an XML file", "這不是 XML 檔")))?;
        match &*root.name.to_ascii_lowercase() {
            "spanfile" => {}
            "html" | "head" | "body" | "script" | "meta" | "table" => {
                return Err(FileError::whole(HTML));
            }
            _ => {
                return Err(root.fault(tr!(
                    "this is not a parameter file, which starts with <spanFile>",
                    "這不是參數檔；參數檔以 <spanFile> 開頭"
                )));
            }
        }
        let mut contents = Contents { assumes_normal, ..Contents::default() };
        let date = span_file(&mut stream, root, &mut contents)?;
        // Reading to the end also has a zip file's checksum checked.
        if let Some(more) = stream.open(&mut document)? {
            return Err(
                more.fault(tr!("it follows the end of <spanFile>", "出現在 <spanFile> 結束之後"))
            );
        }
        let Contents { groups, credits, refusals, has_other_method, .. } = contents;
        let parameters = Self::new(Sheet { date, groups, credits, refusals });
        let parameters = parameters.map_err(FileError::whole)?;
        if !parameters.is_empty() {
            return Ok(parameters);
        }
        let advice = has_other_method.then(|| {
            tr!(
                "to take its method as the normal one, give --assume-normal",
                "若要視為一般的計算方式，請加上 --assume-normal"
            )
        });
        let causes: Vec<_> = parameters.left_out().into_iter().chain(advice).collect();
        Err(FileError::whole(tr!(
            "nothing in the file is usable; {}",
            "檔案中沒有可用的契約；{}",
            causes.join(text!("; ", "；").as_str())
        )))
    }
}

/// Reads all that is in the root, and gives the business day.
fn span_file(
    stream: &mut Stream<'_>,
    mut root: Element,
    contents: &mut Contents,
) -> Result<Day, FileError> {
    let mut date = None;
    while let Some(child) = stream.open(&mut root)? {
        match &*child.name {
            "fileFormat" => stream.record(child, |format| match format.value() {
                "4.00" | "4.0" | "4" => Ok(()),
                _ => Err(format.is_not(tr!("4.00, the format that is read", "可讀取的格式 4.00"))),
            })?,
            "pointInTime" if date.is_some() => {
                return Err(child.fault(tr!(
                    "the file has a second one, and either could be meant",
                    "檔案中有兩個，無法判斷該用哪一個"
                )));
            }
            "pointInTime" => date = Some(point_in_time(stream, child, contents)?),
            _ => stream.record(child, |_| Ok(()))?,
        }
    }
    let date =
        date.ok_or_else(|| root.fault(tr!("it has no <pointInTime>", "其中沒有 <pointInTime>")))?;
    if contents.refusals.is_empty() && contents.groups.iter().all(|group| group.families.is_empty())
    {
        return Err(root.fault(tr!("it has no futures or options", "其中沒有期貨或選擇權")));
    }
    Ok(date)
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
            return Err(other.fault(tr!(
                "rules across clearing organisations are not supported",
                "不支援跨結算機構的規則"
            )));
        }
    }
    let date = point.needed("date")?;
    date.value()
        .parse()
        .map_err(|_| date.is_not(tr!("a date such as 20180716", " 20180716 這樣的日期")))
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
            return Err(definition.fault(tr!(
                "an earlier group has the same <cc>",
                "前面已有商品組合使用相同的 <cc>"
            )));
        }
        groups.extend(group::read(definition, &mut catalogue, &mut contents.refusals)?);
    }
    for draft in catalogue.drafts.iter().flatten() {
        let cause =
            tr!("the file links {} to no group", "檔案未將 {} 連結到任何商品組合", draft.code);
        contents.refusals.push(group::refusal(draft, cause));
    }
    let (credits, mut barred) = credits(&element, &definitions, &groups)?;
    let method =
        element.unusual("finalizeMeth", &[]).or_else(|| element.unusual("isNetMargin", &[]));
    let method = method.filter(|_| !contents.assumes_normal);
    contents.has_other_method |= method.is_some();
    let for_all = method.or(feature(&element)?);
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
            return Err(exchange.fault(tr!(
                "two products have <pfId> {}",
                "有兩項商品的 <pfId> 都是 {}",
                draft.number
            )));
        }
        catalogue.drafts.push(Some(draft));
    }
    Ok(())
}

/// What is not supported and touches every group.
fn feature(organisation: &Element) -> Result<Option<String>, FileError> {
    if let Some(set) = organisation.rated("pbRateDef")?
        && let Some(feature) = set.unusual("isM", &["1"]).or(set.unusual("pbc", &["CORE"]))
    {
        return Ok(Some(tr!("{feature} for rate set 1", "第 1 組費率的 {feature}")));
    }
    // A rule that names its groups bars only those.
    let names_no_group = |rule: &&Element| {
        let mut codes = Vec::new();
        spread::groups_named(rule, &mut codes);
        codes.iter().all(|code| code.is_empty())
    };
    Ok(organisation.strangers(&KNOWN).find(names_no_group).map(Element::describe))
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
            barred.entry(index).or_insert_with(|| {
                tr!("{feature} on group {code}", "涉及商品組合 {code} 的 {feature}")
            });
        }
    };
    let has_usual_pairs = has_usual_pairs(organisation)?;
    for list in organisation.children.iter().filter(|child| child.name != "ccDef") {
        for element in list.children.iter().filter(|child| !child.is_blank()) {
            if (&*list.name, &*element.name) != ("interSpreads", "dSpread") {
                bar(
                    element,
                    tr!(
                        "<{}> in <{}>",
                        "<{1}> 中的 <{0}>",
                        excerpt(&element.name),
                        excerpt(&list.name)
                    ),
                );
                continue;
            }
            match credit(element, definitions, &indices, groups)? {
                Ok(Some(_)) if !has_usual_pairs => {
                    bar(
                        element,
                        tr!(
                            "unusual pairs of scenarios, and a credit",
                            "特殊的情境配對與跨商品折抵"
                        ),
                    );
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
            return Ok(Err(tr!("a credit with {feature}", "含 {feature} 的跨商品折抵")));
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
            return Ok(Err(tr!("a credit for only some periods", "只適用部分月份的跨商品折抵")));
        }
        legs.push(Leg { on, side, ratio });
    }
    let credit = Credit { priority: draft.priority, rate: draft.rate.decimal()?, legs };
    Ok(credit
        .flaw()
        .map_or(Ok(Some(credit)), |flaw| Err(tr!("a credit that {flaw}", "跨商品折抵（{flaw}）"))))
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
