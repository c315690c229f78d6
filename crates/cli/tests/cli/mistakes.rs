//! Dry runs, voids, undo, and the notices of likely slips.

use proptest::prelude::*;
use twclear_host::{House, ImportKind, ImportOptions, Step};

use crate::site::{Site, TRADES_HEADER, assert_has, cells};

fn trade(id: &str, lots: u32, price: u32) -> String {
    format!(
        "{TRADES_HEADER}{id},F901000,0000017,TX,201807,,,B,{lots},{price},0\n\
         {id},F902000,0000010,TX,201807,,,S,{lots},{price},0\n"
    )
}

fn price(price: u32) -> String {
    format!("product,month,price\nTX,201807,{price}\n")
}

fn cash(reference: &str) -> String {
    format!("reference,member,currency,amount\n{reference},F901000,TWD,1000\n")
}

#[test]
fn a_dry_run_shows_what_would_be_booked_or_expire_and_changes_nothing() {
    let site = Site::with_market();
    site.write("trades.csv", trade("1", 3, 10_700));
    let said = site.ok("host import H trades trades.csv --dry-run");
    assert_eq!(
        said,
        "would book FITX 201807: 3 bought, 3 sold\n2018-07-16: would import 2 rows of trades\n"
    );
    assert!(site.rows("host export H positions").is_empty());

    site.ok("host import H trades trades.csv");
    let said = site.import("final-prices", price(10_750)).assert_ok().err;
    assert_has(&said, "by the calendar FITX 201807 runs until 2018-07-18");
    assert_has(
        &site.ok("host step H settle-1 --dry-run"),
        "would expire FITX 201807 at 10750: 3 long lots",
    );
    assert_has(&site.ok("host void H trades trades.csv --dry-run"), "would void 2 rows of trades");
    assert_has(&site.ok("host undo H --dry-run"), "would take back `import final-prices`");
    assert_eq!(cells(&site.rows("host export H positions"), "long short"), ["3 0", "0 3"]);

    site.write("ids.csv", "trade_id\n1\n2\n");
    assert_has(&site.fails("host void H trades ids.csv"), "nothing was voided");
    assert_eq!(site.ok("host void H trades trades.csv"), "2018-07-16: voided 2 rows of trades\n");
    assert_eq!(site.ok("host undo H"), "took back `void trades`; 2018-07-16: trading is open\n");
    assert_eq!(cells(&site.rows("host export H positions"), "long short"), ["3 0", "0 3"]);
    site.ok("host verify H");
}

#[test]
fn money_from_nothing_is_named_by_every_step_and_by_verify_on_later_days() {
    let site = Site::with_market();
    let sides =
        "1,F901000,0000017,TX,201807,,,B,5,10700,0\n2,F902000,0000010,TX,201807,,,S,5,17000,0\n";
    let said = site.import("trades", [TRADES_HEADER, sides].concat()).assert_ok().err;
    assert_has(&said, "as many lots were bought as sold today, but at other prices");
    assert_has(&said, "the price of FITX 201807 is 17000 here, far from the last price of 10700");
    site.import("prices", price(10_700)).assert_ok();
    for line in ["host status H", "host step H close-trading", "host step H next-day"] {
        assert_has(&site.run(line).assert_ok().err, "the books are one-sided");
    }
    // 5 x 6,300 x 200.
    assert_has(&site.fails("host verify H"), "equity differs by TWD 6300000");
    assert_has(&site.run("host status H").assert_ok().err, "equity differs by TWD 6300000");
}

#[test]
fn a_trade_that_no_round_could_settle_is_refused_or_can_be_voided() {
    let site = Site::with_market();
    site.write("wild.csv", trade("1", 2_500, 1_070_000));
    site.ok("host import H trades wild.csv");
    site.import("prices", price(10_700)).assert_ok();
    assert_has(&site.fails("host step H settle-1"), "would not fit");
    site.ok("host void H trades wild.csv");
    assert_has(&site.fails("host import H trades wild.csv"), "so far from the last price");
    site.ok("host step H next-day");
}

#[test]
fn likely_slips_get_a_notice() {
    let site = Site::with_market();
    site.import("trades", trade("1", 1, 10_700)).assert_ok();
    let said = site.import("eurex", trade("1", 1, 10_700)).assert_ok().err;
    assert_has(&said, "booked both as trades and as eurex: 1, such as 00000001");
    assert_has(
        &site.import("prices", price(1_070)).assert_ok().err,
        "far from the last price of 10700",
    );
    site.import("cash", cash("IN-1")).assert_ok();

    let said = site.run("host step H next-day --date 2018-08-17").assert_ok().err;
    assert_has(&said, "the next business day is 2018-07-17, not 2018-08-17");
    site.ok("host undo H");
    assert_eq!(site.run("host step H next-day").assert_ok().err, "");
    let said = site.import("cash", cash("IN-1")).assert_ok().err;
    assert_has(&said, "F901000 also had the cash reference IN-1 on the previous day");

    let past = House::open(&site.path("H")).unwrap().past_days(9).unwrap();
    assert_eq!(past.iter().map(|it| it.day.to_string()).collect::<Vec<_>>(), ["2018-07-16"]);
    site.ok("host export H positions --date 2018-07-16");
    site.ok("host verify H");
}

#[test]
fn a_serving_host_follows_an_undo_back_to_the_day_before() {
    let site = Site::with_market();
    site.import("trades", trade("1", 2, 10_700)).assert_ok();
    site.import("prices", price(10_700)).assert_ok();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    let ask = || cells(&site.rows("call F901000 0501 account=17"), "previous_long bought");
    assert_eq!(ask(), ["0 2"]);
    site.ok("host step H next-day");
    assert_eq!(ask(), ["2 0"]);
    site.ok("host undo H");
    assert_eq!(ask(), ["0 2"]);
    site.ok(
        "call F901000 0504 product=TX month=201807 from_account=17 to_account=20 side=B lots=1",
    );
    assert_has(&site.fails("host undo H"), "a member has changed the books since");
    site.ok("host verify H");
}

#[test]
fn a_request_is_still_known_as_answered_once_its_day_is_back() {
    let site = Site::with_market();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    site.ok("call F901000 0602");
    let answered = || {
        let store = rusqlite::Connection::open(site.path("H/host.db")).unwrap();
        let query = "SELECT count(*) FROM requests WHERE number > 0";
        store.query_row(query, [], |row| row.get::<_, i64>(0)).unwrap()
    };
    // The gateway's probe for the day, and the query.
    assert_eq!(answered(), 2);
    site.ok("host step H next-day");
    assert_eq!(answered(), 0);
    site.ok("host undo H");
    assert_eq!(answered(), 2);
}

#[derive(Debug, Clone)]
enum Action {
    Import(ImportKind, String),
    Void(ImportKind, String),
    Step(Step),
    Undo,
}

fn action() -> impl Strategy<Value = Action> {
    let file = prop_oneof![
        (1..4_u32).prop_map(|id| (ImportKind::Trades, trade(&id.to_string(), id, 10_700 + id))),
        (0..3_u32).prop_map(|nth| (ImportKind::Prices, price(10_600 + nth * 2_000))),
        Just((ImportKind::FinalPrices, price(10_650))),
        (0..2_u32).prop_map(|id| (ImportKind::Cash, cash(&id.to_string()))),
    ];
    let steps: Vec<_> =
        Step::ALL.iter().copied().chain([Step::NextDay(None), Step::Postpone(None)]).collect();
    prop_oneof![
        5 => file.clone().prop_map(|(kind, text)| Action::Import(kind, text)),
        2 => file.prop_map(|(kind, text)| Action::Void(kind, text)),
        4 => prop::sample::select(steps).prop_map(Action::Step),
        3 => Just(Action::Undo),
    ]
}

/// What the command said, or why it was refused.
fn run(site: &Site, house: &mut House, action: &Action, dry_run: bool) -> Result<String, String> {
    let (mut options, file) = (ImportOptions::default(), [site.path("rows.csv")]);
    options.dry_run = dry_run;
    let counted =
        |it: twclear_host::ImportReport| format!("{:?}", (it.recorded, it.unchanged, it.notices));
    let said = match action {
        Action::Import(kind, text) | Action::Void(kind, text) => {
            site.write("rows.csv", text);
            let is_void = matches!(action, Action::Void(..));
            if is_void {
                house.void(*kind, &file, options)
            } else {
                house.import(*kind, &file, options)
            }
            .map(counted)
        }
        Action::Step(step) if dry_run => {
            house.preview_step(*step).map(|it| format!("{:?}", (it.notices, it.books)))
        }
        Action::Step(step) => {
            house.step(*step).map(|notices| format!("{:?}", (notices, house.books().unwrap())))
        }
        Action::Undo if dry_run => house.preview_undo().map(|(it, _)| it.command),
        Action::Undo => house.undo().map(|it| it.command),
    };
    said.map_err(|error| error.to_string())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6,
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(15),
        ..Default::default()
    })]

    /// The model is a stack of the books as each command found them. Equal books give equal replies.
    #[test]
    fn a_dry_run_foretells_the_real_one_and_undo_gives_back_the_books(
        actions in prop::collection::vec(action(), 30..50),
    ) {
        let site = Site::with_market();
        let mut house = House::open(&site.path("H")).unwrap();
        let (mut follower, mut earlier) = (House::open(&site.path("H")).unwrap(), Vec::new());
        for action in &actions {
            let is_undo = matches!(action, Action::Undo);
            if is_undo && earlier.is_empty() {
                continue;
            }
            let (before, entry) = (house.books().unwrap().clone(), house.last_entry().unwrap());
            let foretold = run(&site, &mut house, action, true);
            prop_assert_eq!(house.last_entry().unwrap(), entry);
            prop_assert_eq!(run(&site, &mut house, action, false), foretold);
            if is_undo {
                prop_assert!(house.books().unwrap() == &earlier.pop().unwrap());
            } else if house.last_entry().unwrap() > entry {
                earlier.push(before);
            }
            prop_assert!(follower.books().unwrap() == house.books().unwrap());
        }
        prop_assert_eq!(House::open(&site.path("H")).unwrap().verify().unwrap().breaches, []);
    }
}
