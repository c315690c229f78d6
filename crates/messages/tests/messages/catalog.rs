//! What must hold for every transaction, layout and reply code.

use std::collections::HashSet;

use twclear_messages::{Framing, ReplyCode, Role, Transaction, catalog};
use twclear_record::Layout;

fn codes_where(test: impl Fn(&Transaction) -> bool) -> String {
    let matching = catalog::transactions().iter().filter(|transaction| test(transaction));
    matching.map(|transaction| transaction.code().to_string()).collect::<Vec<_>>().join(" ")
}

fn layouts() -> impl Iterator<Item = &'static Layout> {
    catalog::messages().flat_map(|message| {
        message.groups().iter().map(|group| group.layout()).chain([message.control()])
    })
}

#[test]
fn the_counts_are_the_specifications() {
    assert_eq!(catalog::transactions().len(), 116);
    assert_eq!(catalog::messages().count(), 229);
    assert_eq!(catalog::messages().map(|message| message.id()).collect::<HashSet<_>>().len(), 229);
    assert_eq!(codes_where(Transaction::is_retired), "0201 0202 0203 0204 0301 0302");
    assert_eq!(codes_where(|it| it.role() == Role::Broadcast), "0203 0603 0703 0719");
    let live = catalog::transactions().iter().filter(|transaction| !transaction.is_retired());
    assert_eq!(live.clone().count(), 110);
    assert_eq!(live.filter(|transaction| transaction.request().is_some()).count(), 107);
}

#[test]
fn only_a_title_with_query_in_it_is_a_query() {
    for transaction in catalog::transactions() {
        let asks = transaction.chinese_title().contains("查詢");
        assert_eq!(transaction.role() == Role::Query, asks, "{}", transaction.code());
    }
}

#[test]
fn every_name_finds_its_own_transaction() {
    for &transaction in catalog::transactions() {
        let code = transaction.code();
        let request = transaction.request().unwrap_or(transaction.reply());
        let ids = [request.id(), transaction.reply().id()];
        for name in [code.as_str(), transaction.name(), transaction.chinese_title(), ids[0], ids[1]]
        {
            assert_eq!(catalog::find(name).map(Transaction::code), Some(code), "{name}");
        }
        assert!(transaction.name().bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-'));
    }
}

#[test]
fn names_are_found_as_people_type_them() {
    let found = |name| catalog::find(name).map(Transaction::name);
    for name in ["504", "e07", "Adjust_Position", "部位調整（互抵）申請"] {
        assert_eq!(found(name), Some("adjust-position"), "{name}");
    }
    assert_eq!(["0415", "0518", "E35", "E99", ""].map(found), [None; 5]);
    let codes: Vec<_> = catalog::search("當沖").iter().map(|it| it.code().to_string()).collect();
    assert_eq!(codes, ["0505", "0521"]);
}

#[test]
fn every_field_is_found_by_both_names_and_has_a_usable_default() {
    for layout in layouts() {
        for (index, field) in layout.fields().iter().enumerate() {
            for name in [field.name(), field.chinese_name()] {
                assert_eq!(layout.position(name), Some(index), "{name} in {}", layout.name());
            }
            if let Some(default) = field.default() {
                field.parse(default).unwrap();
            }
        }
    }
}

#[test]
fn no_row_can_be_taken_for_a_group_code() {
    for message in catalog::messages().filter(|message| message.framing() == Framing::Grouped) {
        for (code, group) in (1..).zip(message.groups()) {
            assert_eq!(group.code(), code);
            assert!(group.layout().least_length() > 2);
        }
    }
}

#[test]
fn reply_codes_are_listed_but_open() {
    let numbers: Vec<_> = ReplyCode::known().map(ReplyCode::number).collect();
    let listed = (26001..=26194).filter(|&number| number != 26144);
    assert_eq!(numbers, [0].into_iter().chain(listed).chain([26201]).collect::<Vec<_>>());
    let disused = ReplyCode::known().filter(|code| code.is_disused()).map(ReplyCode::number);
    assert_eq!(disused.collect::<Vec<_>>(), [26017, 26116, 26192]);
    assert_eq!(ReplyCode::new(26201).chinese(), Some("請以完整商品代號重新查詢"));
    assert_eq!(ReplyCode::new(26999).english(), None);
    assert_eq!(ReplyCode::OK.to_string(), "00000");
}

#[test]
fn each_reply_code_fits_an_entry_of_the_notices() {
    for code in ReplyCode::known() {
        let entry = format!("{code} {}", code.chinese().unwrap());
        assert!(twclear_record::cp950::encode(&entry).unwrap().len() <= 80, "{entry}");
    }
}
