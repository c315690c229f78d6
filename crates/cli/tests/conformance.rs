//! The conformance suite in `scenarios/`.
#![cfg(test)]

use std::path::Path;
use std::process::Command;

#[test]
fn every_scenario_passes() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut command = Command::new(env!("CARGO_BIN_EXE_twclear"));
    let ran = command.args(["scenario", "scenarios"]).current_dir(root).output().unwrap();
    let [out, err] = [&ran.stdout, &ran.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(ran.status.success(), "\n{out}{err}");
}
