//! The conformance suite in `scenarios/`.
#![cfg(test)]

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

/// The codes in the first column of the manual's last table, which says why each cannot occur.
fn explained_codes(root: &Path) -> BTreeSet<String> {
    let manual = std::fs::read_to_string(root.join("docs/rules/transactions.md")).unwrap();
    let (_, table) = manual.split_once("## Codes that cannot occur").unwrap();
    let cells = table.lines().filter_map(|line| line.split('|').nth(1));
    let codes = cells.flat_map(|cell| cell.split(',')).map(str::trim);
    codes.filter(|it| it.starts_with("26")).map(|it| format!("code {it}")).collect()
}

#[test]
fn every_scenario_passes_and_together_they_leave_nothing_untried() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut command = Command::new(env!("CARGO_BIN_EXE_twclear"));
    command.args(["scenario", "scenarios", "--coverage", "--format", "csv"]).current_dir(&root);
    let ran = command.output().unwrap();
    let [out, err] = [&ran.stdout, &ran.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(ran.status.success(), "\n{out}{err}");

    let gap = |row: &str| row.split(',').take(2).collect::<Vec<_>>().join(" ");
    assert_eq!(out.lines().skip(1).map(gap).collect::<BTreeSet<_>>(), explained_codes(&root));
}
