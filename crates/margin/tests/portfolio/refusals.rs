//! A feature that is not supported refuses what it touches, and nothing else.

use twclear_margin::portfolio::{Missing, Parameters};

use crate::writing::*;

const CONTRACTS: [&str; 5] = ["A 201807", "A 201808", "AO 201807 C 100", "B 201807", "C 201807"];
const GROUP_A: &str = "A 201807, A 201808, AO 201807 C 100";
const A_AND_B: &str = "A 201807, A 201808, AO 201807 C 100, B 201807";

/// Three groups: A has a spread and a minimum, and a credit with B.
fn sound() -> String {
    let call = series("201807", &option('C', 100, 7, &array([7; 16], "0.5")));
    let products = [
        futures(1, "A", &["201807", "201808"], 3_000),
        options(2, "AO", &call),
        futures(3, "B", &["201807"], 6_000),
        futures(4, "C", &["201807"], 9_000),
    ];
    let calendar = spread(1, "F", 100, "A 201807 A 1, A 201808 B 1");
    let rules = [
        group("A", &[(1, "1"), (2, "0.25")], &(minimum(5) + &calendar)),
        group("B", &[(3, "1")], ""),
        group("C", &[(4, "1")], ""),
        credits(&spread(1, "W", "0.5", "A 1 A 1, B 1 B 1")),
    ];
    file(&products.concat(), &rules.concat())
}

/// Replaces the first `old`, in which `@` stands for that text itself.
#[track_caller]
fn check(old: &str, new: &str, refused: &str, cause: &str) {
    assert!(sound().contains(old), "{old}");
    let parameters = read(&sound().replacen(old, &new.replace('@', old), 1));
    let mut found = Vec::new();
    for name in CONTRACTS {
        if let Err(missing) = id(&parameters, name) {
            assert!(
                matches!(&missing, Missing::Refused(it) if it.contains(cause)),
                "{new}: {missing}"
            );
            found.push(name);
        }
    }
    assert_eq!(found.join(", "), refused, "{new}");
}

#[track_caller]
fn check_in_group(addition: &str, refused: &str, cause: &str) {
    check("<ccDef><cc>A</cc>", &format!("@{addition}"), refused, cause);
}

#[test]
fn features_of_a_group_refuse_that_group() {
    check_in_group("<riskExponent>1</riskExponent>", GROUP_A, "<riskExponent> 1 in group A");
    check_in_group("<procMeth>LIQUID</procMeth>", GROUP_A, "<procMeth> LIQUID");
    check_in_group("<marginMeth>VAR</marginMeth>", GROUP_A, "<marginMeth> VAR");
    check_in_group("<somMeth>OTHER</somMeth>", GROUP_A, "<somMeth> OTHER");
    check_in_group("<basisRisk><val>1</val></basisRisk>", GROUP_A, "<basisRisk>");
    check_in_group("<adjRate><r>1</r><val>1.1</val></adjRate>", GROUP_A, "adjustment rate");
    let two = tiers("scanTiers", &[("201807", "201807", ""), ("201808", "201812", "")]);
    check_in_group(&two, GROUP_A, "several scan tiers");
    check("<currency>TWD", "<currency>INR", GROUP_A, "the currency INR");
    check("<chargeMeth>F", "<chargeMeth>P", GROUP_A, "a spread with <chargeMeth> P");
    check("<pLeg>", "<rpLeg><rpNum>1</rpNum></rpLeg>@", GROUP_A, "a spread with <rpLeg>");
    check("<r>1</r><val>100", "<r>2</r><val>100", GROUP_A, "without a rate of rate set 1");
    check("<r>1</r><val>5", "<r>2</r><val>5", GROUP_A, "minimum without rate set 1");
    check("<pe>201808</pe><rs>B", "<pe>201807</pe><rs>A", GROUP_A, "a period twice on a side");
    check("<pe>201808</pe><rs>B", "<pe>20180815</pe><rs>B", GROUP_A, "mixes months with days");
}

#[test]
fn features_of_a_product_or_period_refuse_only_that() {
    let call = CONTRACTS[2];
    let charge = "<spotRate><r>1</r><pe>201808</pe><sprd>0</sprd><outr>50</outr></spotRate>";
    check_in_group(charge, "A 201808", "delivery-month charge");
    check("PREM", "OTHER", call, "<valueMeth> OTHER");
    check("<pfCode>AO</pfCode>", "@<currency>USD</currency>", call, "another currency");
    check("<series>", "@<sc>0.5</sc>", call, "delta scaling factor");
    check("<opt>", "@<sc>0.5</sc>", call, "delta scaling factor");
    check("<r>1</r><a>7", "<r>2</r><a>7", call, "without a risk array of rate set 1");
    check("<a>7</a>", "@@", call, "over 16 scenarios");
    check("<sc>0.25</sc>", "@<oopDeltaMeth>OTHER</oopDeltaMeth>", call, "<oopDeltaMeth> OTHER");
    check("<pfId>4</pfId><sc>", "<pfId>9</pfId><sc>", "C 201807", "links C to no group");
}

#[test]
fn spreads_between_groups_of_other_kinds_refuse_their_groups() {
    let legs = "<sLeg><cc>B</cc><isTarget>1</isTarget></sLeg><sLeg><cc>C</cc></sLeg>";
    let scanning = format!("@<sSpread><spread>2</spread>{legs}</sSpread>");
    check("<interSpreads>", &scanning, "B 201807, C 201807", "<sSpread> in <interSpreads>");
    let early = format!("<superSpreads>{}</superSpreads>@", spread(1, "W", 1, "B 1 A 1, C 1 B 1"));
    check("<interSpreads>", &early, "B 201807, C 201807", "<superSpreads>");
    check("<chargeMeth>W", "<chargeMeth>F", A_AND_B, "<chargeMeth> F");
    check("<val>0.5", "<val>55", A_AND_B, "not between 0 and 1");
    check("<tLeg>", &format!("@{}", rate("0.2")), A_AND_B, "a spread with <rate>");
    check_in_group("<wfprMeth>SCANRANGE</wfprMeth>", A_AND_B, "<wfprMeth> SCANRANGE");
    check("<interTiers><tier>", "@<ePe>201807</ePe>", A_AND_B, "only some periods");
    let point = "<scanPointDef><point>1</point><pairedPoint>3</pairedPoint></scanPointDef>";
    check("<ec>X</ec>", &format!("@<pointDef><r>1</r>{point}</pointDef>"), A_AND_B, "pairs");
}

#[test]
fn features_of_the_clearing_house_refuse_the_file() {
    let features = [
        ("<finalizeMeth>BY</finalizeMeth>", "<finalizeMeth> BY", true),
        ("<isNetMargin>0</isNetMargin>", "<isNetMargin> 0", true),
        ("<pbRateDef><r>1</r><isM>0</isM></pbRateDef>", "<isM> 0", false),
        ("<custUseLov>0</custUseLov>", "<custUseLov> 0", false),
        ("<useLovPct>50</useLovPct>", "<useLovPct> 50", false),
        ("<isContractScale>false</isContractScale>", "<isContractScale> false", false),
        ("<surcharge><val>2</val></surcharge>", "<surcharge>", false),
    ];
    for (element, cause, may_be_assumed_away) in features {
        let file = sound().replace("<ec>X</ec>", &format!("<ec>X</ec>{element}"));
        let error = Parameters::read_xml(file.as_bytes()).unwrap_err().to_string();
        assert!(
            error.starts_with("nothing in the file is usable") && error.contains(cause),
            "{error}"
        );
        assert_eq!(error.contains("--assume-normal"), may_be_assumed_away, "{error}");
        let assumed = Parameters::read_xml_assuming(file.as_bytes(), true).ok();
        assert_eq!(assumed, may_be_assumed_away.then(|| read(&sound())), "{element}");
    }
}

#[test]
fn a_file_whose_every_group_is_refused_is_refused() {
    let file = sound().replace("TWD", "INR");
    let error = Parameters::read_xml(file.as_bytes()).unwrap_err().to_string();
    assert!(error.contains("contracts of A, AO cannot be margined: the file has the currency INR"));
}

#[test]
fn settings_that_could_change_the_answer_are_never_ignored() {
    check_in_group("<custUseLov>0</custUseLov>", GROUP_A, "<custUseLov> 0");
    check_in_group("<cmbMeth>SPLIT</cmbMeth>", GROUP_A, "<cmbMeth> SPLIT");
    check("<chargeMeth>F", "<spreadType>OTHER</spreadType>@", GROUP_A, "<spreadType> OTHER");
    check("<sc>0.25</sc>", "@<weight>2</weight>", CONTRACTS[2], "<weight> 2");
    check("<a>7</a>", "@<riskExponent>2</riskExponent>", CONTRACTS[2], "unknown element");
}

#[test]
fn what_cannot_change_the_answer_changes_nothing() {
    let other_array = array([99_999; 16], 1).replace("<r>1", "<r>2");
    let harmless = [
        (
            "<ccDef><cc>A</cc>",
            "@<name>甲</name><riskExponent>0</riskExponent><cmbMeth>NONE</cmbMeth>",
        ),
        ("<ccDef><cc>A</cc>", "@<adjRate><r>2</r><baseR>1</baseR><val>1.35</val></adjRate>"),
        (
            "<ccDef><cc>A</cc>",
            "@<spotRate><r>1</r><pe>201807</pe><sprd>0</sprd><outr>0</outr></spotRate>",
        ),
        (
            "<ccDef><cc>A</cc>",
            &format!("@{}", tiers("scanTiers", &[("201807", "201808", ""), ("201809", "", "")])),
        ),
        ("<ccDef><cc>C</cc>", "@<wfprMeth>SCANRANGE</wfprMeth><somMeth>OTHER</somMeth>"),
        ("<interSpreads>", "@<dSpread><spread/><chargeMeth/><rate><r/><val/></rate></dSpread>"),
        ("<interSpreads>", &format!("@{}", spread(0, "S", 1, "A 1 A 1, ELSEWHERE 1 B 1"))),
        ("<ra>", &format!("{other_array}@")),
        ("<series>", "@<sc>0.25</sc>"),
        ("<chargeMeth>F", "<spreadType>DEFAULT</spreadType>@"),
        ("<chargeMeth>W", "<spreadType>default</spreadType>@"),
        ("<ccDef><cc>A</cc>", "@<riskExponent>0.0</riskExponent><procMeth>DEFAULT</procMeth>"),
        ("<ec>X</ec>", "@<custUseLov>true</custUseLov><useLovPct>100.00</useLovPct>"),
        ("<ec>X</ec>", "@<isContractScale>1</isContractScale><lookAheadDays>1</lookAheadDays>"),
        ("<sc>0.25</sc>", "@<pfType>OOP</pfType><cmbMeth>NONE</cmbMeth>"),
        (
            "<ec>X</ec>",
            "@<curConv><fromCur>TWD</fromCur><toCur>USD</toCur><factor>0.03</factor></curConv>",
        ),
    ];
    let held = "A 201807 3, A 201808 -1, AO 201807 C 100 -2, B 201807 -1, C 201807 1";
    let expected = needs(&read(&sound()), held);
    for (old, new) in harmless {
        assert!(sound().contains(old), "{old}");
        let parameters = read(&sound().replacen(old, &new.replace('@', old), 1));
        assert_eq!(needs(&parameters, held), expected, "{new}");
    }
}
