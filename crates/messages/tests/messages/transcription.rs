//! The layouts against reference material in the folder that `TWCLEAR_SHARED` names.

use std::collections::BTreeSet;
use std::path::PathBuf;

use sha1::{Digest, Sha1};
use twclear_messages::{Framing, Message, catalog};
use twclear_record::{Field, Layout};

fn shared(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TWCLEAR_SHARED").unwrap()).join(path)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(shared(path)).unwrap()
}

/// A line of `record-lengths.tsv` for each part of a message.
fn summaries(message: &Message, transaction: &str) -> Vec<String> {
    let summary = |part: &str, layouts: &[&Layout]| {
        let fields = layouts.iter().flat_map(|layout| layout.fields()).map(Field::picture);
        let widths: Vec<_> = fields.map(|it| format!("{}.{}", it.width(), it.scale())).collect();
        let least: usize = layouts.iter().map(|layout| layout.least_length()).sum();
        let most: usize = layouts.iter().map(|layout| layout.length()).sum();
        let digest = hex::encode(&Sha1::digest(widths.join(","))[..4]);
        let (id, count) = (message.id(), widths.len());
        format!("{id}\t{transaction}\t{part}\t{count}\t{least}\t{most}\t{digest}")
    };
    let data = message.groups().iter().filter_map(|group| match message.framing() {
        Framing::Grouped => Some(summary(&format!("{:02}", group.code()), &[group.layout()])),
        // Its rows are a field of the control area.
        Framing::Outcomes => None,
        _ => Some(summary(
            "body",
            &Vec::from_iter(message.counter().into_iter().chain([group.layout()])),
        )),
    });
    data.chain([summary("control", &[message.control()])]).collect()
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn widths_agree_with_a_separate_transcription() {
    let theirs: BTreeSet<_> =
        read("vectors/record-lengths.tsv").lines().skip(1).map(str::to_owned).collect();
    let ours: BTreeSet<_> = catalog::messages()
        .flat_map(|message| {
            let code = catalog::find(message.id()).map(|it| it.code()).unwrap_or_default();
            summaries(message, code.as_str())
        })
        .collect();
    let differences: Vec<_> = ours.symmetric_difference(&theirs).collect();
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn the_columns_of_expected_replies_are_fields() {
    for file in std::fs::read_dir(shared("acceptance/expected/2018-07-18")).unwrap() {
        let path = file.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let (code, group) = stem.split_once('-').unwrap_or((stem, "01"));
        let index = group.parse::<usize>().unwrap() - 1;
        let fields = catalog::find(code).unwrap().reply().groups()[index].layout().fields();
        let text = std::fs::read_to_string(&path).unwrap();
        // A later group's file starts with the member who asked.
        for column in text.lines().next().unwrap().split(',').skip(usize::from(index > 0)) {
            assert!(fields.iter().any(|field| field.chinese_name() == column), "{stem}: {column}");
        }
    }
}

/// Rows that a table misprints, leaves without a name, or splits over several cells.
const RESPELT: &str = "A02 本日賣出部位餘額, A04 本日賣出部位餘額, \
    C01 戶別(保留), C01 戶別(身份碼), C04 戶別(保留), C04 戶別(身份碼), \
    D22 調整交易人集保帳號, D25 交易人集保帳號, D28 結算會員代號, D68 結算會員代號, D70 結算會員代號, \
    G04 本日到期差益數額, G04 本日到期差損數額, G07 原存有現金結算保證金權益, \
    G17 本日到期差益數額, G17 本日到期差損數額, G31 本日到期差益數額, G31 本日到期差損數額, \
    G33 本日到期差益數額, G33 本日到期差損數額, G35 本日到期差益數額, G35 本日到期差損數額, \
    G35 本日選擇權賣權賣方轉現貨應付款項, G36 幣別";

/// Widths cannot show two fields of one width in each other's place. The names can.
#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn names_and_pictures_come_in_the_order_of_the_specification() {
    let text = read("spec/day-trade-addendum.txt") + &read("spec/clearing-interface-2016.txt");
    let text = squeezed(&text);
    let mut missing = Vec::new();
    for message in catalog::messages() {
        let heading = format!("訊息代號：{}", message.id());
        // The table of contents has the same heading, with less after it.
        let sections = text.split(&heading).skip(1).filter_map(|it| it.split("訊息代號：").next());
        let mut rest = sections.max_by_key(|section| section.matches("X(7)").count()).unwrap();
        for field in message.groups().iter().flat_map(|group| group.layout().fields()) {
            let row = squeezed(&format!("{}{}", field.chinese_name(), field.picture()));
            match rest.split_once(&row) {
                Some((_, after)) => rest = after,
                None => missing.push(format!("{} {}", message.id(), field.chinese_name())),
            }
        }
    }
    assert_eq!(missing.join(", "), RESPELT);
}

/// Text without the spacing, marks and spellings of pictures that vary from table to table.
fn squeezed(text: &str) -> String {
    let text = text.split_whitespace().collect::<String>().to_uppercase();
    let respellings =
        [("<U>", ""), ("</U>", ""), ("／", "/"), ("V9999", "V9(4)"), ("V99", "V9(2)")];
    respellings.iter().fold(text, |text, (from, to)| text.replace(from, to))
}
