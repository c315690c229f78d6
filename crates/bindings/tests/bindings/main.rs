//! What is generated, as real compilers read it.
#![cfg(test)]

mod c;
mod cobol;
mod lengths;
mod manual;

use std::process::Command;

/// The standard output of a command that succeeds without a word of complaint.
#[track_caller]
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && complaints.is_empty(), "{command:?}: {complaints:.4000}");
    String::from_utf8(output.stdout).unwrap()
}
