//! The copybook, by the rules of the fixed format and as GnuCOBOL reads it.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use twclear_bindings::{Subject, copybook};

use crate::{lengths, run};

/// Each entry's level and name.
fn entries(book: &str) -> Vec<(&str, &str)> {
    let code = book.lines().filter(|line| line.as_bytes()[6] != b'*');
    let entries = code.filter_map(|line| line.trim_start().split_once("  "));
    entries.map(|(level, rest)| (level, rest.split([' ', '.']).next().unwrap())).collect()
}

fn output_of(subjects: &[Subject], statements: &[String]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let start = "IDENTIFICATION DIVISION.\nPROGRAM-ID. PROBE.\nDATA DIVISION.\n\
                 WORKING-STORAGE SECTION.\nCOPY BOOK.\nPROCEDURE DIVISION.";
    let lines = start.lines().map(|line| format!("       {line}\n"));
    let statements = statements.iter().map(String::as_str).chain(["STOP RUN."]);
    let program: String = lines.chain(statements.map(|it| format!("{:11}{it}\n", ""))).collect();
    fs::write(folder.path().join("BOOK.cpy"), copybook(subjects)).unwrap();
    fs::write(folder.path().join("probe.cob"), program).unwrap();
    let cobc = |arguments: &[&str]| {
        let mut cobc = Command::new("cobc");
        cobc.args(["-fixed", "-Wall", "-Wcolumn-overflow", "-Werror", "probe.cob"]);
        run(cobc.args(arguments).current_dir(&folder))
    };
    for dialect in ["-std=cobol85", "-std=ibm-strict", "-std=mf-strict"] {
        cobc(&[dialect, "-fsyntax-only", "-Wno-obsolete"]);
    }
    cobc(&["-x"]);
    run(&mut Command::new(folder.path().join("probe")))
}

#[test]
fn every_line_keeps_to_its_columns() {
    for line in copybook(&Subject::all()).lines() {
        let (margin, text) = line.split_at(7);
        assert!(line.len() <= 72, "{line}");
        let is_in_its_area = text.starts_with("01  ") || text.starts_with("    ");
        assert!(margin == "      *" || (margin == "       " && text.is_ascii() && is_in_its_area));
    }
}

#[test]
fn every_name_is_short_and_unique() {
    let book = copybook(&Subject::all());
    let mut seen = BTreeSet::new();
    for (_, name) in entries(&book) {
        let is_plain = name.bytes().all(|it| matches!(it, b'A'..=b'Z' | b'0'..=b'9' | b'-'));
        assert!(name.len() <= 30 && is_plain && !name.ends_with('-'), "{name}");
        assert!(seen.insert(name), "{name} occurs twice");
    }
    assert!(seen.contains("G04-01-EQUITY-NEG") && seen.contains("C19-ROW"));
}

#[test]
#[ignore = "needs cobc"]
fn no_name_is_reserved() {
    let reserved = run(Command::new("cobc").arg("--list-reserved"));
    let reserved: BTreeSet<_> = reserved.split_whitespace().collect();
    assert!(reserved.contains("SOURCE"));
    assert!(entries(&copybook(&Subject::all())).iter().all(|(_, name)| !reserved.contains(name)));
}

#[test]
#[ignore = "needs cobc and TWCLEAR_SHARED"]
fn every_record_has_its_length() {
    let book = copybook(&Subject::all());
    let records = entries(&book).into_iter().filter(|(level, _)| *level == "01");
    let display = |(_, name)| format!("DISPLAY '{name} ' FUNCTION LENGTH ({name})");
    let output = output_of(&Subject::all(), &records.map(display).collect::<Vec<_>>());
    let read = |line: &str| {
        let (name, bytes) = line.split_once("-RECORD ").unwrap();
        (name.replace('-', "_"), bytes.parse().unwrap())
    };
    let mut measured: Vec<(String, usize)> = output.lines().map(read).collect();
    measured.sort();
    for due in [lengths::by_the_catalog(), lengths::by_a_separate_transcription()] {
        assert_eq!(measured, Vec::from_iter(due.into_iter().map(|(name, [_, most])| (name, most))));
    }
}

#[test]
#[ignore = "needs cobc"]
fn signed_fields_are_written_as_the_interface_has_them() {
    let statements = [
        "MOVE -10 TO E07-LOTS-NEG DISPLAY E07-LOTS",
        "MOVE 99999 TO E07-LOTS-POS DISPLAY E07-LOTS",
        "MOVE -15.25 TO G04-01-EQUITY-NEG DISPLAY G04-01-EQUITY",
        "MOVE 15.25 TO G04-01-EQUITY-POS DISPLAY G04-01-EQUITY",
    ];
    let subjects = ["0504", "0702"].map(|code| Subject::find(code).unwrap());
    let output = output_of(&subjects, &statements.map(str::to_owned));
    assert_eq!(output, "-0010\n99999\n-0000000001525\n00000000001525\n");
}
