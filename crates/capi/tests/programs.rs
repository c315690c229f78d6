//! Compiles the C programs against both libraries, and runs them against a scripted host.
#![allow(clippy::unwrap_used, clippy::panic)]

#[path = "programs/cobol.rs"]
mod cobol;
#[allow(dead_code)]
#[path = "../../member/tests/member/exchange.rs"]
mod exchange;
#[allow(dead_code)]
#[path = "../../member/tests/member/stage.rs"]
mod stage;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use exchange::transfer;
use stage::{LONG, Stage};
use twclear_member::{Client, Line, State, Submission};

const CONTROL_AREA: &str = "05040001000F90100009000000000";

#[derive(Clone, Copy)]
enum Library {
    Static,
    Shared,
}

/// A compiled program, with the stage that it runs on.
struct Program {
    stage: Stage,
    library: Library,
}

impl Program {
    /// Cargo has put the libraries beside this test's own executable.
    fn command(&self, source: &str) -> Command {
        let libraries = std::env::current_exe().unwrap().parent().unwrap().to_owned();
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let program: PathBuf = self.stage.scratch().join(source.replace(['/', '.'], "-"));
        if !program.exists() {
            let mut cc = Command::new("cc");
            cc.args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-pthread", "-o"]);
            cc.arg(&program).arg("-I").arg(root.join("include")).arg(root.join(source));
            match self.library {
                Library::Static => cc.arg(libraries.join("libmts.a")).args(["-ldl", "-lm"]),
                Library::Shared => cc.arg("-L").arg(&libraries).arg("-lmts"),
            };
            cc.arg(format!("-Wl,-rpath,{}", libraries.display()));
            if matches!(self.library, Library::Static) && cfg!(target_os = "linux") {
                // Copying the debugging information would take most of the test's time.
                cc.arg("-Wl,--strip-debug,--gc-sections");
            }
            succeeded(&cc.output().unwrap());
        }
        let mut command = Command::new(program);
        command.env("MTS_DIR", &self.stage.folder).env_remove("LD_LIBRARY_PATH");
        command
    }

    fn run(&self, source: &str, arguments: &[&str]) -> Vec<String> {
        succeeded(&self.command(source).args(arguments).output().unwrap())
    }

    /// The exit code and the standard error.
    fn fail(&self, source: &str, argument: &str) -> (i32, String) {
        let output = self.command(source).arg(argument).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    }
}

fn succeeded(output: &Output) -> Vec<String> {
    assert!(output.status.success(), "{}: {}", output.status, output.stderr.escape_ascii());
    String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect()
}

fn record(data: &str) -> String {
    String::from_utf8(transfer(data).remove(0)).unwrap()
}

fn examples(program: &Program) {
    let reply = program.run("examples/synchronous.c", &["F901000"]);
    assert_eq!(reply[0], "03030001000F90100009000000000");
    assert_eq!(reply[1].trim_end(), "201807169999open");

    let reply = program.run("examples/multi_part.c", &[&record("one"), "two", "three"]);
    assert_eq!(reply, [CONTROL_AREA, "one", "two", "three"]);

    let first = program.run("examples/async_send.c", &[&record("first")]).remove(0);
    let second = program.run("examples/async_send.c", &[&record("second")]).remove(0);
    assert_eq!(program.run("examples/async_take.c", &[&second]), [CONTROL_AREA, "second"]);
    assert_eq!(program.run("examples/async_take.c", &[&first]), [CONTROL_AREA, "first"]);

    program.stage.exchange().broadcast(&["call", "row"]);
    program.stage.exchange().broadcast(&["notice"]);
    assert_eq!(program.run("examples/broadcast.c", &["2"]), ["99 call", "99 row", "99 notice"]);

    let names = ["a", "b", "c", "d", "e", "f", "g", "h"];
    let records = names.map(record);
    assert_eq!(program.run("examples/threads.c", &records.each_ref().map(String::as_str)), names);
}

/// Once with each program's own gateway, and once with one that serves.
fn examples_run_either_way(library: Library) {
    let program = Program { stage: Stage::new(), library };
    examples(&program);
    let _gateway = program.stage.serve();
    examples(&program);
    assert_eq!(program.stage.exchange().ran.len(), 2 * (1 + 2 + 8));
}

#[test]
fn the_examples_run_on_the_static_library() {
    examples_run_either_way(Library::Static);
}

#[test]
fn the_examples_run_on_the_shared_library() {
    examples_run_either_way(Library::Shared);
}

fn shared() -> Program {
    Program { stage: Stage::new(), library: Library::Shared }
}

#[test]
fn bad_arguments_get_their_codes_and_send_nothing() {
    let program = shared();
    program.run("tests/contract.c", &["arguments"]);
    assert_eq!(Client::open(&program.stage.folder).unwrap().requests(None, 9).unwrap(), []);
}

#[test]
fn a_short_buffer_loses_nothing() {
    shared().run("tests/contract.c", &["short-buffer"]);
}

#[test]
fn a_failed_put_leaves_nothing_to_get_and_no_part_to_send() {
    let program = shared();
    program.stage.exchange().shut();
    program.run("tests/contract.c", &["failed-put"]);
}

#[test]
fn a_broadcast_stays_unread_until_its_last_record() {
    let program = shared();
    program.stage.exchange().broadcast(&["call", "row"]);
    program.run("tests/contract.c", &["half-a-broadcast"]);
    assert_eq!(program.run("examples/broadcast.c", &["1"]), ["99 call", "99 row"]);
    let status = Client::open(&program.stage.folder).unwrap().status().unwrap();
    assert_eq!(status.unread_broadcasts, 0);
}

#[test]
fn a_waiting_session_holds_up_no_other() {
    let program = shared();
    let mut command = program.command("tests/contract.c");
    let child = command.arg("side-by-side").stderr(Stdio::piped()).spawn().unwrap();
    program.stage.wait_until(|exchange| exchange.ran.len() == 1);
    program.stage.exchange().broadcast(&["call"]);
    succeeded(&child.wait_with_output().unwrap());
}

#[test]
fn a_program_outlives_its_gateway() {
    let program = shared();
    let gateway = program.stage.serve();
    let mut command = program.command("tests/contract.c");
    command.arg("dead-gateway").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    drop(gateway);
    succeeded(&child.wait_with_output().unwrap());
}

#[test]
fn outcome_unknown_is_told_from_not_sent() {
    let program = shared();
    let _gateway = program.stage.serve();
    let mut client = Client::open(&program.stage.folder).unwrap();
    client.wait_for_line(LONG).unwrap();
    program.stage.exchange().holds_replies = true;
    let ran = client.submit(Submission::new(transfer("ran"))).unwrap();
    while client.requests(None, 1).unwrap()[0].state != State::Acknowledged {}
    program.stage.exchange().shut();
    while client.status().unwrap().line == Line::Up {}
    let waited = client.submit(Submission::new(transfer("waited"))).unwrap();
    program.stage.exchange().next_day();
    program.stage.exchange().reopen();

    let (code, reason) = program.fail("examples/async_take.c", &ran.to_string());
    assert_eq!(code, 3);
    assert_eq!(reason, format!("2: request {ran}: outcome unknown, acknowledged\n"));
    let (code, reason) = program.fail("examples/async_take.c", &waited.to_string());
    assert_eq!(code, 1);
    assert_eq!(reason, format!("-1: request {waited}: not sent, the day changed\n"));
}

#[test]
fn a_missing_folder_or_host_is_explained() {
    let program = shared();
    let output =
        program.command("examples/synchronous.c").env_remove("MTS_DIR").arg("F901000").output();
    assert_eq!(output.unwrap().stderr, b"MTS_DIR must name a member's folder\n");

    program.stage.exchange().shut();
    let (code, reason) = program.fail("examples/synchronous.c", "F901000");
    assert_eq!(code, 1);
    assert!(reason.starts_with("-1: the request was not accepted: cannot sign on"), "{reason}");
}
