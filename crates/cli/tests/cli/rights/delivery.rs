//! The same for classes 4 and 8, and 0714, which need a day on which everything expires.

use twclear_host::House;
use twclear_member::Client;
use twclear_messages::catalog;

use self::Act::{Ask, Import, Step};
use super::May::{Branches, Cleared, Members};
use super::{DENIALS, FIRMS, May, STRANGER, ask, check_wildcard, may};
use crate::site::{Site, TRADES_HEADER};

pub(super) enum Act {
    Ask(&'static str, May, &'static [&'static str]),
    /// A kind and its file, with the rows once for each firm.
    Import(&'static str, &'static str),
    Step(&'static str),
}

const INDEX: &str =
    "account=1000001 product=TXO right=C month=201807 strike=10800 exercised_lots=1";
const CALLS: &str = "account=1000001 product=CDO right=C month=201807 strike=02200";
const STOCK: &str = "account=1000001 security=2330";
const BROKER: &str = "broker=9A01 depository_account=0000001";
const BOND: &str = "account=1000001 bond=A07101 custody_bank=004 face_value=100000";
const REDIRECT: &str = "failure_date=20180718 new_broker=9A01 new_depository_account=0000002";

/// Changes stand before the queries that list them. In a field or a row, `#n` is the serial of the
/// firm's transfer when n rounds of the firms have had theirs.
pub(super) const DAY: &[Act] = &[
    Ask("0424", Members, &[]),
    Ask("0815", Branches, &["account=1000002 consent=2"]),
    Ask("0812", Branches, &["account=1000001 interest_bank=004 interest_bank_account=1"]),
    Ask("0816", Branches, &[]),
    Ask(
        "0808",
        Branches,
        &[
            BOND,
            "custody_bank_account=1 from_account_kind=1 from_bank=007 from_bank_account=2 transfer_date=20180718",
        ],
    ),
    Import(
        "bond-transfers",
        "transfer_id,custody,fcm,account,bond,face_value,bank,bank_account,custody_bank\nPFCM,3,FCM,1000001,A07101,100000,007,2,004",
    ),
    Import("bond-payments", "bond,coupon\nA07101,1%"),
    Ask("0809", Branches, &[]),
    Ask("0807", Cleared, &[]),
    Ask("0813", Branches, &["month=201807"]),
    Ask("0406", Cleared, &[]),
    Ask("0407", Cleared, &[]),
    Ask("0408", Cleared, &[]),
    Ask("0425", Cleared, &["custody=2"]),
    Ask("0426", Cleared, &["custody=2"]),
    Ask("0427", Cleared, &["custody=1"]),
    Ask("0801", Branches, &["custody=3"]),
    Ask("0802", Cleared, &["custody=3"]),
    Ask("0803", Branches, &[]),
    Ask("0432", Cleared, &[STOCK, "shares=1000"]),
    Ask("0806", Branches, &[STOCK, "shares=1000"]),
    Ask("0409", Cleared, &[STOCK, BROKER, "shares=1000"]),
    Ask("0428", Cleared, &["account=1000002 security=2330 shares=1000 custody=2", BROKER]),
    Ask(
        "0804",
        Branches,
        &[STOCK, "quantity=1000 to_account_kind=1 to_broker=9A01 to_depository_account=0000001"],
    ),
    Ask("0810", Branches, &[BOND, "to_account_kind=1 to_bank=007 to_bank_account=2"]),
    Ask("0410", Cleared, &[]),
    Ask("0429", Cleared, &["custody=2"]),
    Ask("0805", Cleared, &["custody=3"]),
    Ask("0811", Branches, &[]),
    Step("close-trading"),
    Ask("0403", Cleared, &[INDEX]),
    Ask("0402", Cleared, &[INDEX]),
    Ask("0418", Cleared, &[CALLS, "exercised_lots=1"]),
    Ask("0417", Cleared, &[CALLS, "exercised_lots=1", BROKER]),
    Ask("0413", Cleared, &[CALLS, "list=1 lots=1", BROKER]),
    Ask("0401", Cleared, &[]),
    Ask("0405", Cleared, &["query_kind=1"]),
    Ask("0416", Cleared, &["query_kind=1"]),
    Step("settle-2"),
    Ask("0404", Cleared, &[]),
    Ask("0419", Cleared, &["query_kind=1"]),
    Ask("0414", Cleared, &[]),
    Ask("0434", Cleared, &[]),
    Ask("0435", Cleared, &[]),
    Ask("0433", Cleared, &[]),
    Ask("0814", Cleared, &[]),
    Ask("0714", Members, &[]),
    Ask(
        "0436",
        Cleared,
        &["account=1000001 product=FICDF month=201807 side=B applied_lots=1", BROKER],
    ),
    Ask("0437", Cleared, &[]),
    Ask("0421", Cleared, &["account=1000009 bond=A07101 declared_bonds=1 bank=007 bank_account=2"]),
    Import(
        "bond-transfers",
        "transfer_id,custody,fcm,account,bond,face_value,bank,bank_account\nDFCM,1,FCM,1000009,A07101,5000000,007,2",
    ),
    Ask("0420", Cleared, &["query_kind=B"]),
    Ask("0422", Cleared, &["query_kind=S"]),
    Ask("0423", Members, &[]),
    Step("close-custody"),
    Import("failed-transfers", "serial,reason\n#0,2\n#1,2"),
    Ask("0411", Cleared, &[]),
    Ask("0430", Cleared, &["custody=2"]),
    Ask("0412", Cleared, &[REDIRECT, "account=1000001 serial=#0"]),
    Ask("0431", Cleared, &[REDIRECT, "account=1000002 serial=#1 custody=2"]),
];

fn for_firm(text: &str, nth: usize) -> String {
    let serial = |round: usize| (round * FIRMS.len() + nth + 1).to_string();
    text.replace("FCM", FIRMS[nth].0).replace("#0", &serial(0)).replace("#1", &serial(1))
}

fn import(site: &Site, kind: &str, file: &str) {
    let (header, rows) = file.split_once('\n').unwrap();
    let rows: Vec<_> = (0..FIRMS.len()).map(|nth| for_firm(rows, nth)).collect();
    site.import(kind, format!("{header}\n{}\n", rows.join("\n"))).assert_ok();
}

/// Wednesday 18 July 2018. One month of bonds is due, and another expires with the options.
fn market() -> Site {
    let site = Site::new();
    site.ok("host init H --date 2018-07-16");
    site.ok("host set H check-digits off");
    let firms = FIRMS.map(|(fcm, member)| format!("{fcm},{member}\n")).concat();
    site.import("firms", format!("fcm,member\n{firms}")).assert_ok();
    let trades = |all: &[(&str, &str, &str)]| {
        let sides = all.iter().map(|(id, what, price)| {
            format!(
                "{id}FCM,FCM,1000001,{what},B,1,{price},0\n{id}FCM,FCM,1000009,{what},S,1,{price},0"
            )
        });
        import(
            &site,
            "trades",
            &format!("{TRADES_HEADER}{}", sides.collect::<Vec<_>>().join("\n")),
        );
    };
    let deposits = |all: &[&str]| {
        let rows = (1..)
            .zip(all)
            .map(|(id, own)| format!("{id}FCM,FCM,2330,9A01,0000001,A123456789,{own}"));
        let header =
            "transfer_id,fcm,security,broker,depository_account,id_number,account,custody,quantity";
        import(
            &site,
            "security-deposits",
            &format!("{header}\n{}", rows.collect::<Vec<_>>().join("\n")),
        );
    };
    for (kind, file) in [
        (
            "accounts",
            "fcm,account,identity,id_number\nFCM,1000001,1,A123456789\nFCM,1000002,1,A123456789\nFCM,1000009,1,A123456789",
        ),
        (
            "margins",
            "product,value,clearing,maintenance,initial\nGBF,,1,1,1\nCDO,A,1%,1%,1%\nCDO,B,1%,1%,1%",
        ),
        ("securities", "security,kind\n2330,stock\nA07101,government-bond"),
        ("security-prices", "security,price\n2330,230\nA07101,100"),
        ("delivery-terms", "product,security,settlement\nCDO,2330,delivery\nCDF,2330,"),
        (
            "deliverable-bonds",
            "product,month,bond,conversion_factor,accrued_interest\nGBF,201809,A07101,1,0\nGBF,201812,A07101,1,0",
        ),
        ("custody-banks", "bank,bank_account\n004,1"),
        ("final-prices", "product,month,price\nGBF,201809,100"),
    ] {
        import(&site, kind, file);
    }
    trades(&[("A", "GBF,201809,,", "100")]);
    site.ok("host step H next-day");
    deposits(&["1000001,2,1000", "1000002,2,1000", "1000009,2,4000"]);
    site.ok("host step H next-day");

    deposits(&["1000001,1,1000", "1000001,3,2000", "1000003,1,1000", "1000003,3,1000"]);
    trades(&[
        ("A", "GBF,201812,,", "100"),
        ("B", "CDF,201807,,", "230"),
        ("C", "CDO,201807,C,220", "10"),
        ("D", "CDO,201808,C,220", "10"),
        ("E", "TXO,201807,C,10800", "50"),
    ]);
    import(
        &site,
        "final-prices",
        "product,month,price\nGBF,201812,100\nCDF,201807,230\nCDO,201807,230\nTXO,201807,10850",
    );
    import(&site, "prices", "product,month,right,strike,price\nCDO,201808,C,220,12\nCDO,,,,230");
    site
}

#[test]
fn no_caller_sees_or_changes_anothers_lists_or_securities() {
    let site = market();
    let host = site.serve_host();
    let sign_on = |caller| {
        site.enrol(caller, &host.address);
        (caller, Client::open(site.path(caller)).unwrap())
    };
    let mut clients: Vec<_> =
        FIRMS.map(|(fcm, _)| fcm).into_iter().chain([STRANGER]).map(sign_on).collect();
    let mut house = House::open(&site.path("H")).unwrap();

    for act in DAY {
        match *act {
            Import(kind, file) => import(&site, kind, file),
            Step(step) => drop(site.ok(&format!("host step H {step}"))),
            Ask(code, rule, fields) => check(&mut clients, &mut house, code, rule, fields),
        }
    }
    site.ok("host verify H");
}

fn check(
    clients: &mut [(&str, Client)],
    house: &mut House,
    code: &str,
    rule: May,
    fields: &[&str],
) {
    let transaction = catalog::find(code).unwrap();
    let is_change = transaction.reply().groups().is_empty() || code == "0808";
    for (nth, firm) in
        FIRMS.into_iter().enumerate().filter(|(_, it)| rule != Members || it.0 == it.1)
    {
        let fields: Vec<_> = fields.iter().map(|line| for_firm(line, nth)).collect();
        let fields: Vec<_> = fields.iter().map(String::as_str).collect();
        let (allowed, denied): (Vec<_>, Vec<_>) =
            clients.iter_mut().partition(|(caller, _)| may(rule, false, caller, firm));

        let before = house.books().unwrap().clone();
        for (caller, client) in denied {
            let answer = ask(client, transaction, caller, firm, &fields).1;
            assert!(DENIALS.contains(&answer), "{code} from {caller} about {}: {answer}", firm.0);
        }
        assert!(*house.books().unwrap() == before, "{code} about {}", firm.0);

        for (earlier, (caller, client)) in allowed.into_iter().enumerate() {
            let answer = ask(client, transaction, caller, firm, &fields).1;
            // A change that has been made may be refused the second time, for another reason.
            let is_moot = (is_change && earlier > 0) || (firm.0.ends_with("999") && code == "0815");
            assert!(
                answer == 0 || (is_moot && !DENIALS.contains(&answer)),
                "{code} from {caller} about {}: {answer}",
                firm.0
            );
            if !is_change {
                // What is about a member takes in the firms that it clears.
                let rule = if rule == Members { Cleared } else { rule };
                check_wildcard(client, transaction, caller, firm.1, &fields, |it| {
                    may(rule, false, caller, it)
                });
            }
        }
    }
}
