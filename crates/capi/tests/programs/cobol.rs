//! A COBOL program with a generated copybook, on a real gateway and a real host.

use std::fs;
use std::process::Command;
use std::sync::mpsc;

use twclear_bindings::{Subject, copybook};
use twclear_host::{House, ImportOptions, ServeOptions, Step};

use crate::stage::Running;
use crate::succeeded;

/// F901000 buys a lot of TX, which then falls by 100 points of 200 dollars.
const DAY: [(&str, &str); 6] = [
    ("firms", "fcm,member\nF901000,F901000\nF901999,F901999\n"),
    (
        "accounts",
        "fcm,account,identity,id_number,name\n\
         F901000,0000017,1,A123456789,客戶\nF901999,0000000,2,12345670,自營\n",
    ),
    ("margins", "product,clearing,maintenance,initial\nTX,60000,63000,81000\n"),
    (
        "cash",
        "reference,member,currency,amount\nA,F901000,TWD,4000.75\nB,F901000,USD,123456789012.34\n",
    ),
    (
        "trades",
        "trade_id,fcm,account,product,month,side,lots,price\n\
         1,F901000,0000017,TX,201808,B,1,10800\n1,F901999,0000000,TX,201808,S,1,10800\n",
    ),
    ("prices", "product,month,price\nTX,201808,10700\n"),
];

#[test]
#[ignore = "needs cobc"]
fn a_cobol_program_reads_a_negative_and_a_positive_equity() {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    let mut house = House::init(&path("host"), "2018-07-16".parse().unwrap()).unwrap();
    for (kind, rows) in DAY {
        fs::write(path(kind), rows).unwrap();
        house.import(kind.parse().unwrap(), &[path(kind)], ImportOptions::default()).unwrap();
    }
    house.step(Step::Mark).unwrap();
    let (served, (bound, address)) = (path("host"), mpsc::channel());
    let _host = Running::start(move |stopped| {
        let options = ServeOptions::new("127.0.0.1:0".parse().unwrap());
        let shutdown = async { stopped.await.unwrap_or_default() };
        twclear_host::serve(&served, options, |at| bound.send(at).unwrap(), shutdown).unwrap();
    });
    let (id, hosts) = ("F901000".parse().unwrap(), [address.recv().unwrap().to_string()]);
    let made = twclear_member::init(&path("member"), id, &hosts, &path("host/timeskey.hq"), None);
    house.enroll(&made.unwrap().file).unwrap();

    let subjects = [Subject::find("0702").unwrap(), Subject::Refusal];
    fs::write(path("LEDGER.cpy"), copybook(&subjects)).unwrap();
    let libraries = std::env::current_exe().unwrap().parent().unwrap().to_owned();
    let mut cobc = Command::new("cobc");
    cobc.args(["-x", "-Wall", "-Werror", "-fstatic-call", "-lmts", "-L"]).arg(&libraries);
    cobc.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/equity.cob"));
    succeeded(&cobc.current_dir(&scratch).output().unwrap());
    let run = |member: &str| {
        let mut program = Command::new(path("equity"));
        program.env("MTS_DIR", path("member")).env("LD_LIBRARY_PATH", &libraries);
        program.arg(member).output().unwrap()
    };

    // The second fills all twelve digits, the first of which is where a sign would be.
    let due = ["F901000 1        -15999.25", "F901000 2  123456789012.34"];
    assert_eq!(succeeded(&run("F901000")), due);
    let refused = run("F902000");
    assert_eq!((refused.status.code(), &refused.stderr[..]), (Some(1), &b"refused: 26029\n"[..]));
}
