//! The quick part of what a release needs. `.ci/release` checks the rest.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::site::{Site, assert_has};

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

#[test]
fn every_crate_can_be_packaged_with_the_version_of_those_it_uses() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version=1"]).current_dir(REPOSITORY);
    let metadata: Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
    let version = env!("CARGO_PKG_VERSION");
    for package in metadata["packages"].as_array().unwrap() {
        let name = &package["name"];
        assert_eq!(package["version"], version, "{name}");
        assert_eq!(package["license"], env!("CARGO_PKG_LICENSE"), "{name}");
        assert!(package["publish"].is_null(), "{name} must inherit `publish`");
        for used in package["dependencies"].as_array().unwrap() {
            // Packaging drops a dev-dependency that has no version.
            if used["path"].is_string() && used["kind"] != "dev" {
                let advice = format!("give {} a version in [workspace.dependencies]", used["name"]);
                assert_eq!(used["req"], format!("^{version}"), "{advice}");
            }
        }
    }
}

#[test]
fn the_lock_file_names_only_the_public_registry() {
    let lock = fs::read_to_string(Path::new(REPOSITORY).join("Cargo.lock")).unwrap();
    let mut sources: Vec<_> = lock.lines().filter(|line| line.starts_with("source")).collect();
    sources.dedup();
    assert_eq!(sources, [r#"source = "registry+https://github.com/rust-lang/crates.io-index""#]);
}

#[test]
fn completions_are_written_for_each_shell() {
    let site = Site::new();
    for (shell, hook) in
        [("bash", "complete -F"), ("zsh", "#compdef twclear"), ("fish", "complete -c twclear")]
    {
        let script = site.ok(&format!("completions {shell}"));
        [hook, "enroll", "receive-port"].iter().for_each(|part| assert_has(&script, part));
    }
    let unknown = site.run("completions csh");
    assert_eq!(unknown.code, Some(2));
    assert_has(&unknown.err, "bash");
}

#[test]
fn bash_completes_commands_and_options() {
    let site = Site::new();
    site.write("script", site.ok("completions bash"));
    let press_tab = r#"source ./script; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _twclear twclear "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
        echo "${COMPREPLY[@]}""#;
    for (typed, offered) in [("host enr", "enroll\n"), ("host serve --rec", "--receive-port\n")] {
        let mut bash = Command::new("bash");
        bash.args(["-c", press_tab, "bash", "twclear"]).args(typed.split(' '));
        let output = bash.current_dir(site.path("")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), offered, "{output:?}");
    }
}

#[test]
fn the_systemd_units_run_commands_that_exist() {
    for unit in ["twclear-host.service", "twclear-gateway@.service"] {
        let text = fs::read_to_string(format!("{REPOSITORY}/packaging/systemd/{unit}")).unwrap();
        let start = "ExecStart=/usr/local/bin/twclear ";
        let line = text.lines().find_map(|line| line.strip_prefix(start)).unwrap();
        // Wrong usage exits with 2. This gets as far as looking for the folder.
        assert_has(&Site::new().fails(&line.replace("%S", "absent")), "absent/twclear-");
    }
}
