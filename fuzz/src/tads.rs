//! The reader of TADS limit files, and the checks and the comparison of what it reads.
//!
//! A file passes without a finding exactly when its records, made again from their values, are the
//! file. No finding may carry a control character to a terminal.

use twclear_record::cp950;
use twclear_tads::{Checker, Entry, diff, read};

const COMPANY: &[u8] = include_bytes!("../../crates/tads/samples/company.txt");
const TRADER: &[u8] = include_bytes!("../../crates/tads/samples/trader.txt");

pub fn check(input: &[u8]) {
    let reading = read(input);
    assert!(!reading.entries.is_empty() || !reading.errors.is_empty());
    let remake = |entry: &Entry| Entry::new(entry.kind(), entry.line(), &entry.values()).unwrap();
    let again: Vec<_> = reading.entries.iter().map(remake).collect();
    assert_eq!(again, reading.entries);
    assert_eq!(diff(&again, &reading.entries), []);

    let written: Vec<_> = again.iter().flat_map(Entry::bytes).copied().collect();
    let is_exact = reading.errors.is_empty() && reading.departures.is_empty();
    assert_eq!(is_exact, written == input && !input.is_empty());
    if !written.is_empty() {
        let mended = read(&written);
        assert!(mended.errors.is_empty() && mended.departures.is_empty(), "{mended:?}");
    }

    let companies = read(COMPANY).entries;
    let mut checker = Checker::against(&companies);
    let warnings: Vec<_> = again.iter().flat_map(|entry| checker.check(entry)).collect();
    for finding in reading.errors.kept().iter().chain(&reading.departures).chain(&warnings) {
        assert!(!finding.to_string().contains(char::is_control), "{finding:?}");
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let text = cp950::decode(TRADER).unwrap();
    let marked = format!("\u{FEFF}{text}");
    vec![
        COMPANY.into(),
        TRADER.into(),
        (text.replace('\r', "") + "\u{1A}").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into(),
    ]
}
