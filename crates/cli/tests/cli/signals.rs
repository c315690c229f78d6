//! SIGTERM, as a service manager sends it.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::site::{Site, assert_has, cells};

/// Sends SIGTERM the moment that the command prints such a line, and gives the exit code.
fn stop_at(line_start: &str, command: &mut Command) -> Option<i32> {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let was_printed = lines.any(|line| line.unwrap().starts_with(line_start));
    kill(Pid::from_raw(child.id().try_into().unwrap()), Signal::SIGTERM).unwrap();
    lines.for_each(drop);
    let status = child.wait().unwrap();
    assert!(was_printed, "{command:?} never printed {line_start:?}");
    status.code()
}

#[test]
fn a_host_and_a_gateway_stop_cleanly_from_the_moment_that_they_listen() {
    let site = Site::with_market();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    let gateway = site.serve("member serve F901000");
    site.ok("call F901000 0303 date=11111111");
    assert_eq!(gateway.stop(), Some(0));
    assert!(!site.path("F901000/gateway.sock").exists());

    for _ in 0..5 {
        assert_eq!(stop_at("listening on", &mut site.command("member serve F901000")), Some(0));
        assert!(!site.path("F901000/gateway.sock").exists());
    }
    assert_eq!(host.stop(), Some(0));
    for _ in 0..5 {
        let mut serve = site.command("host serve H --listen 127.0.0.1:0");
        assert_eq!(stop_at("listening on", &mut serve), Some(0));
    }
    site.ok("host verify H");
}

#[test]
fn a_gateway_that_is_stopped_without_a_host_keeps_its_requests() {
    let site = Site::with_market();
    let host = site.serve_host();
    let address = host.address.clone();
    site.enrol("F901000", &address);
    let gateway = site.serve("member serve F901000");
    site.ok("call F901000 0303 date=11111111");
    assert_eq!(host.stop(), Some(0));
    assert_has(
        &site.fails("call F901000 0303 date=11111111 --timeout 0"),
        "member reply F901000 102",
    );
    assert_eq!(gateway.stop(), Some(0));

    let _host = site.serve(&format!("host serve H --listen {address}"));
    site.ok("member reply F901000 102");
}

#[test]
fn a_demo_that_is_stopped_as_it_starts_leaves_no_temporary_folder() {
    let site = Site::new();
    fs::create_dir(site.path("tmp")).unwrap();
    assert_eq!(stop_at("Clearing", site.command("demo").env("TMPDIR", site.path("tmp"))), Some(0));
    assert_eq!(fs::read_dir(site.path("tmp")).unwrap().count(), 0);
}

#[test]
fn a_demo_that_is_stopped_as_it_starts_leaves_a_folder_that_serves_again() {
    let site = Site::new();
    assert_eq!(stop_at("Clearing", &mut site.command("demo D")), Some(0));
    let _demo = site.serve("demo D");
    assert_eq!(cells(&site.rows("call D/member 0702 --group 02"), "twd_call"), ["283400.00"]);
}
