//! Every transaction that is served, from every kind of caller, about every kind of firm.

mod delivery;

use std::collections::BTreeSet;

use twclear_host::House;
use twclear_member::Client;
use twclear_messages::{AnyReply, AnyRequest, Caller, ReplyCode, Transaction, catalog};

use crate::site::{Site, TRADES_HEADER};

/// A head office, its branch and its own trading; a member, the firm that it clears, and that
/// firm's branch. Each with its member.
const FIRMS: [(&str, &str); 6] = [
    ("F901000", "F901000"),
    ("F901001", "F901000"),
    ("F901999", "F901999"),
    ("F902000", "F902000"),
    ("F903000", "F902000"),
    ("F903001", "F902000"),
];

/// Enrolled, and no firm at all.
const STRANGER: &str = "F909000";

/// Who may ask about a firm besides itself, as section 3 of the specification says.
#[derive(Clone, Copy, PartialEq)]
enum May {
    /// Its head office.
    Branches,
    /// That, and the member that clears it.
    Cleared,
    /// Its head office, and its company's own trading.
    Company,
    /// Only a member asks, about its own accounts.
    Members,
    /// It is about nobody, and only a member asks.
    AnyMember,
    /// It is about nobody.
    Anyone,
}

const ONE: &str = "first_account=1000001 last_account=1000001";
const CALL: &str = "product=TXO right=C month=201808 strike=10800";
const PAIR: &str = "from_account=1000001 to_account=1000002 month=201808 side=B lots=1";
const FORM: &str = "account=1000003 identity=1 birth_date=19800101 id_number=A123456789 phone=0212345678 \
    registered_address=臺北市範例路一號 statement_address=臺北市範例路一號 contact=範例 contact_phone=0212345678 office=9A00 name=範例";

/// In place of a transaction: the requests after it need positions to be settled.
const SETTLE: &str = "settle-2";

/// Changes stand before the queries that list them. Those marked `true` never come from a branch.
const REQUESTS: &[(&str, May, bool, &[&str])] = &[
    ("0305", May::Branches, false, &[FORM]),
    (
        "0307",
        May::Branches,
        false,
        &["account=1000001 id_number=A123456789 account_kind=B bank=004 bank_account=123"],
    ),
    ("0104", May::Branches, true, &[PAIR, "product=FITX"]),
    ("0504", May::Branches, true, &[PAIR, "product=FITX"]),
    ("0521", May::Branches, true, &[PAIR, "product=FITX"]),
    (
        "0104",
        May::Cleared,
        true,
        &[
            "from_account=1000001 to_member=0002 to_fcm=0000000 to_account=0 product=FITX month=201808 side=B lots=1",
        ],
    ),
    (
        "0504",
        May::Cleared,
        true,
        &[
            "from_account=1000001 to_member=0002000 to_fcm=0000000 to_account=0 product=FITX month=201808 side=B lots=1",
        ],
    ),
    (
        "0506",
        May::Cleared,
        false,
        &[
            "account=1000001 product_1=FITX month_1=201808 combination_kind=* product_2=TXO right_2=C month_2=201808 strike_2=10800 side=B lots=1",
        ],
    ),
    ("0508", May::Cleared, false, &["account=1000001 lots=2", CALL]),
    ("0101", May::Branches, false, &[ONE]),
    ("0102", May::Cleared, false, &[]),
    ("0103", May::Members, false, &[]),
    ("0105", May::Cleared, true, &["query_kind=2"]),
    ("0303", May::Anyone, false, &["date=11111111"]),
    ("0306", May::Company, false, &["account=1000001"]),
    ("0308", May::Branches, false, &["account=1000001"]),
    ("0310", May::Anyone, false, &["id_number=A123456789"]),
    ("0312", May::Anyone, false, &["query_kind=2"]),
    ("0501", May::Branches, false, &[ONE]),
    ("0502", May::Cleared, false, &[]),
    ("0503", May::Members, false, &[]),
    ("0505", May::Cleared, true, &["query_kind=2"]),
    ("0507", May::Cleared, false, &[]),
    ("0509", May::Cleared, false, &[]),
    ("0510", May::Cleared, false, &[]),
    ("0511", May::Branches, false, &[ONE]),
    ("0512", May::Cleared, false, &[]),
    ("0513", May::Cleared, false, &[]),
    ("0514", May::Branches, false, &["effective_date=20180717 side=B"]),
    ("0515", May::Branches, false, &[ONE]),
    ("0516", May::Cleared, false, &[]),
    ("0517", May::Members, false, &[]),
    ("0702", May::Members, false, &[]),
    ("0704", May::Members, false, &[]),
    ("0304", May::Members, false, &[]),
    ("0601", May::Members, false, &[]),
    ("0602", May::Members, false, &[]),
    ("0604", May::Members, false, &[]),
    ("0606", May::Members, false, &[]),
    ("0701", May::Members, false, &[]),
    ("0706", May::Members, false, &[]),
    ("0708", May::Members, false, &[]),
    ("0709", May::Members, false, &[]),
    ("0711", May::Members, false, &[]),
    ("0712", May::Members, false, &[]),
    ("0717", May::Members, false, &[]),
    ("0718", May::Members, false, &[]),
    ("0309", May::Branches, false, &["trade_date=20180716 query_kind=0"]),
    ("0311", May::Branches, false, &["trade_date=20180716 query_kind=0"]),
    ("0707", May::Cleared, false, &[]),
    ("0710", May::Cleared, false, &[]),
    ("0713", May::Cleared, false, &[]),
    ("0715", May::AnyMember, false, &[]),
    (SETTLE, May::Anyone, false, &[]),
    ("0605", May::AnyMember, false, &["query_kind=1"]),
    ("0705", May::AnyMember, false, &["query_kind=1"]),
    ("0716", May::Cleared, false, &["round=01"]),
];

const DENIALS: [u32; 6] = [26002, 26005, 26018, 26029, 26034, 26044];

fn may(rule: May, never_from_a_branch: bool, caller: &str, (fcm, member): (&str, &str)) -> bool {
    let kin = caller[..4] == fcm[..4];
    let own = caller == fcm || (kin && caller.ends_with("000"));
    let is_member = |code| FIRMS.contains(&(code, code));
    (!never_from_a_branch || !caller.ends_with("001"))
        && match rule {
            May::Branches => own,
            May::Cleared => own || caller == member,
            May::Company => own || (kin && caller.ends_with("999")),
            May::Members => own && is_member(caller),
            May::AnyMember => is_member(caller),
            May::Anyone => true,
        }
}

/// On its second day every firm has something of every kind to show.
fn market() -> Site {
    let site = Site::new();
    site.ok("host init H --date 2018-07-16");
    site.ok("host set H check-digits off");
    let for_each_firm = |header: &str, rows: &[&str]| {
        let rows = FIRMS.iter().flat_map(|(fcm, member)| {
            rows.iter().map(move |row| row.replace("FCM", fcm).replace("MEMBER", member) + "\n")
        });
        format!("{header}{}", rows.collect::<String>())
    };
    // Both sides of each trade are at one firm.
    let trades = |sides: &[(&str, &str)]| {
        let rows = (1..).zip(sides).flat_map(|(id, (own, other))| {
            [format!("FCM{id},FCM,1000001,{own}"), format!("FCM{id},FCM,1000009,{other}")]
        });
        let rows: Vec<_> = rows.collect();
        for_each_firm(TRADES_HEADER, &rows.iter().map(String::as_str).collect::<Vec<_>>())
    };
    let accounts =
        ["FCM,1000001,1,A123456789", "FCM,1000002,1,A123456789", "FCM,1000009,J,A800000014"];
    for (kind, rows) in [
        ("firms", for_each_firm("fcm,member\n", &["FCM,MEMBER"])),
        ("accounts", for_each_firm("fcm,account,identity,id_number\n", &accounts)),
        (
            "margins",
            "product,value,clearing,maintenance,initial\nTX,,4,4,4\nMTX,,1,1,1\nCDF,,10%,10%,10%\n\
             TXO,A,1,1,1\nTXO,B,1,1,1\n"
                .to_owned(),
        ),
        ("dividends", "product,effective_date,record_date\nCDF,20180717,20180723\n".to_owned()),
        ("interest-rates", "currency,rate\nTWD,0.5\n".to_owned()),
        ("trades", trades(&[("CDF,201808,,,B,1,220,", "CDF,201808,,,S,1,220,")])),
        ("prices", "product,month,price\nCDF,201808,220\n".to_owned()),
    ] {
        site.import(kind, rows).assert_ok();
    }
    site.ok("host step H next-day");
    let today = [
        ("TX,201808,,,B,90,1,2", "TX,201808,,,S,90,1,2"),
        ("MTX,201808,,,S,90,1,0", "MTX,201808,,,B,90,1,0"),
        ("TXO,201808,C,10800,S,90,1,1", "TXO,201808,C,10800,B,90,1,0"),
        ("TXO,201808,C,10800,B,9,1,0", "TXO,201808,C,10800,S,9,1,0"),
    ];
    site.import("trades", trades(&today)).assert_ok();
    let prices = "product,month,right,strike,price\nCDF,201808,,,220\nTX,201808,,,1\nMTX,201808,,,1\n\
                  TXO,201808,C,10800,1\n";
    site.import("prices", prices).assert_ok();
    let cash = for_each_firm("reference,member,currency,amount\n", &["1,MEMBER,TWD,900"]);
    site.import("cash", cash).assert_ok();
    let header = "reference,member,from,to,amount,rate\n";
    site.import("conversions", for_each_firm(header, &["1,MEMBER,TWD,USD,300,30"])).assert_ok();
    site
}

/// The reply's records, and its code.
fn ask(
    client: &mut Client,
    transaction: &'static Transaction,
    source: &str,
    (fcm, member): (&str, &str),
    fields: &[&str],
) -> (Vec<Vec<u8>>, u32) {
    let mut caller = Caller::new(member.parse().unwrap());
    (caller.source, caller.fcm) = (source.parse().unwrap(), fcm.parse().unwrap());
    let layout = transaction.request().unwrap().groups()[0].layout();
    let pairs =
        fields.iter().flat_map(|line| line.split(' ')).map(|pair| pair.split_once('=').unwrap());
    let request = AnyRequest::build(
        transaction,
        &caller,
        pairs.chain(layout.field("fcm").map(|_| ("fcm", fcm))),
    )
    .unwrap();
    let records = client.call_raw(&request.to_records().unwrap()).unwrap();
    let code = AnyReply::from_records(&records)
        .map_or_else(|error| error.reply_code().unwrap(), |_| ReplyCode::OK);
    (records, code.number())
}

#[test]
fn no_caller_sees_or_changes_what_is_anothers() {
    let site = market();
    let host = site.serve_host();
    let callers = FIRMS.map(|(fcm, _)| fcm).into_iter().chain([STRANGER]);
    let sign_on = |caller| {
        site.enrol(caller, &host.address);
        (caller, Client::open(site.path(caller)).unwrap())
    };
    let mut clients: Vec<_> = callers.map(sign_on).collect();
    let mut house = House::open(&site.path("H")).unwrap();

    for (code, rule, never_from_a_branch, fields) in REQUESTS.iter().copied() {
        if code == SETTLE {
            site.ok("host step H settle-2");
            continue;
        }
        let transaction = catalog::find(code).unwrap();
        for (caller, client) in &mut clients {
            let allowed = |firm| may(rule, never_from_a_branch, caller, firm);
            for firm in
                FIRMS.into_iter().filter(|(fcm, member)| rule != May::Members || fcm == member)
            {
                // Four characters name both of a member's accounts, and the rows show whose came.
                let shares_a_code = ["0103", "0304"].contains(&code)
                    && FIRMS.iter().any(|it| it.0[..4] == firm.0[..4] && allowed(*it));
                let what = format!("{code} from {caller} about {}", firm.0);
                let before = house.books().unwrap().clone();
                let (_, answer) = ask(client, transaction, caller, firm, fields);
                if rule == May::Anyone && *caller == STRANGER {
                    assert!(answer == 0 || answer == 26044, "{what}: {answer}");
                } else if allowed(firm) || shares_a_code {
                    let dealer_transfers = firm.0.ends_with("999") && fields.contains(&PAIR);
                    assert_eq!(answer, if dealer_transfers { 26081 } else { 0 }, "{what}");
                } else {
                    assert!(DENIALS.contains(&answer), "{what}: {answer}");
                    // Nor does it help to speak in the other's name.
                    assert_eq!(
                        ask(client, transaction, firm.0, firm, fields).1 == 26029,
                        !may(May::Branches, false, caller, firm),
                        "{what}"
                    );
                    assert!(
                        may(May::Branches, false, caller, firm)
                            || *house.books().unwrap() == before,
                        "{what}"
                    );
                }
                check_wildcard(client, transaction, caller, firm.1, fields, |firm| {
                    allowed(firm) || rule == May::Anyone
                });
            }
        }
    }
    site.ok("host verify H");
}

/// Whatever 9999999 or a member's code brings, its rows name no firm beyond the caller's reach.
fn check_wildcard(
    client: &mut Client,
    transaction: &'static Transaction,
    caller: &str,
    member: &str,
    fields: &[&str],
    allowed: impl Fn((&'static str, &'static str)) -> bool,
) {
    let (records, _) = ask(client, transaction, caller, ("9999999", member), fields);
    let Ok(reply) = AnyReply::from_records(&records) else { return };
    for table in &reply.tables {
        let layout = table.group.layout();
        let Some(at) =
            ["fcm", "from_fcm", "member"].into_iter().find_map(|name| layout.position(name))
        else {
            continue;
        };
        for row in &table.rows {
            let firm = FIRMS.into_iter().find(|(fcm, _)| Some(*fcm) == row[at].as_text()).unwrap();
            assert!(allowed(firm), "{} shows {} to {caller}", transaction.code(), firm.0);
        }
    }
}

#[test]
fn every_transaction_that_is_served_has_its_rights_tested() {
    let site = Site::with_market();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    let mut client = Client::open(site.path("F901000")).unwrap();
    let codes = catalog::transactions().iter().map(|transaction| transaction.code().to_string());
    let served = codes.filter(|code| {
        !client.call_raw(&[code.clone().into_bytes()]).unwrap()[0].ends_with(b"26159")
    });
    let of_delivery = delivery::DAY.iter().filter_map(|act| match act {
        delivery::Act::Ask(code, ..) => Some((*code).to_owned()),
        _ => None,
    });
    assert_eq!(
        served.collect::<BTreeSet<_>>(),
        REQUESTS
            .iter()
            .map(|request| request.0.to_owned())
            .filter(|code| code != SETTLE)
            .chain(of_delivery)
            .collect()
    );
}
