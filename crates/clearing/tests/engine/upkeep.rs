//! What holds after every one of any run of trades and adjustments.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use twclear_clearing::{
    AdjustmentRequest, Books, CombinationKind, Command, Event, Legs, OpenClose, Party, Position,
    SeriesFilter, Step, Trade, Venue,
};
use twclear_market::{AccountId, AccountNumber, Series, Side, TimeOfDay};

use crate::market::{Market, account, series};

const TRADERS: [&str; 6] = ["a", "a2", "error", "dealer", "maker", "branch"];
const SERIES: [&str; 5] = [
    "FITX 201808",
    "FIMTX 201808",
    "TXO 201808 C 10800",
    "TXO 201808 C 10700",
    "TXO 201808 P 10700",
];
const CODES: [OpenClose; 4] = [OpenClose::Open, OpenClose::Open, OpenClose::Close, OpenClose::Net];
const WAYS: [(&str, &str); 6] =
    [("a", "a2"), ("a2", "a"), ("a", "error"), ("error", "a"), ("a", "house"), ("dealer", "house")];
const LISTED_UNDER: [&str; 5] = ["a", "a2", "dealer", "maker-dealer", "dealer-maker"];
const COMBINATIONS: [(usize, CombinationKind, usize); 6] = [
    (2, CombinationKind::Spread, 3),
    (3, CombinationKind::Straddle, 4),
    (3, CombinationKind::Conversion, 4),
    (0, CombinationKind::Covered, 2),
    (0, CombinationKind::Covered, 4),
    (1, CombinationKind::Covered, 3),
];

#[derive(Debug, Clone, Copy)]
enum Act {
    Trade { trader: usize, series: usize, lots: i32, code: usize, eurex: bool },
    Adjust { way: usize, series: usize, side: Side, lots: i32, day_trade: bool },
    Combine { under: usize, combination: usize, side: Side, lots: i32 },
    Correct { under: usize, series: usize, total: i32 },
    NextDay,
}

fn acts() -> impl Strategy<Value = Vec<Act>> {
    let side = || prop_oneof![Just(Side::Buy), Just(Side::Sell)];
    let lots = prop_oneof![-9..0, 1..10];
    let act = prop_oneof![
        12 => (0..TRADERS.len(), 0..SERIES.len(), lots, 0..CODES.len(), prop::bool::weighted(0.2))
            .prop_map(|(trader, series, lots, code, eurex)| Act::Trade { trader, series, lots, code, eurex }),
        10 => (0..WAYS.len(), 0..SERIES.len(), side(), -2..4, any::<bool>())
            .prop_map(|(way, series, side, lots, day_trade)| Act::Adjust { way, series, side, lots, day_trade }),
        14 => (0..LISTED_UNDER.len(), 0..COMBINATIONS.len(), side(), -2..6)
            .prop_map(|(under, combination, side, lots)| Act::Combine { under, combination, side, lots }),
        4 => (0..LISTED_UNDER.len(), 0..SERIES.len(), 0..5).prop_map(|(under, series, total)| Act::Correct { under, series, total }),
        1 => Just(Act::NextDay),
    ];
    prop::collection::vec(act, 100..160)
}

fn listed_under(at: usize) -> AccountId {
    let crossing =
        |number: &str| AccountId { number: number.parse().unwrap(), ..account("dealer") };
    match LISTED_UNDER[at] {
        "maker-dealer" => crossing("0000001"),
        "dealer-maker" => crossing("M000888"),
        name => account(name),
    }
}

/// The events of an act that a member asks for; `None` if it is refused.
fn decide(books: &Books, act: Act) -> Option<Vec<Event>> {
    let time = TimeOfDay::default();
    match act {
        Act::Adjust { way, series: at, side, lots, day_trade } => {
            let party = |name| match name {
                "house" => Party::HOUSE,
                _ => Party {
                    member: books.member_of(account(name).fcm).unwrap(),
                    account: account(name),
                },
            };
            let (from, to, series) = (party(WAYS[way].0), party(WAYS[way].1), series(SERIES[at]));
            books
                .adjust(AdjustmentRequest { from, to, series, side, lots, day_trade, time })
                .ok()
                .map(|it| it.1)
        }
        Act::Combine { under, combination, side, lots } => {
            let (first, kind, second) = COMBINATIONS[combination];
            let legs = Legs { first: series(SERIES[first]), kind, second: series(SERIES[second]) };
            let mut combiner = books.combiner(time);
            combiner
                .change(listed_under(under), legs, side, lots)
                .ok()
                .map(|()| combiner.into_events())
        }
        Act::Correct { under, series: at, total } => {
            books.correct_closed_lots(listed_under(under), series(SERIES[at]), total, time).ok()
        }
        Act::Trade { .. } | Act::NextDay => None,
    }
}

/// The act that takes a granted one back.
fn reversal(before: &Books, act: Act) -> Option<Act> {
    match act {
        Act::Adjust { way, series, side, lots, day_trade } if lots > 0 => {
            Some(Act::Adjust { way, series, side, lots: -lots, day_trade })
        }
        Act::Combine { under, combination, side, lots } => {
            Some(Act::Combine { under, combination, side, lots: -lots })
        }
        Act::Correct { under, series: at, .. } => {
            let closed =
                before.position(listed_under(under), series(SERIES[at])).unwrap_or_default().closed;
            Some(Act::Correct { under, series: at, total: closed.count().try_into().unwrap() })
        }
        _ => None,
    }
}

/// The columns of E30 on each side: previous, Eurex, traded, in, out or expired, closed, balance
/// and combined.
type Columns = [[i64; 8]; 2];

fn columns(position: &Position) -> Columns {
    [Side::Buy, Side::Sell].map(|side| {
        let lots = position.side(side);
        let gone = lots.gone().unwrap();
        [
            lots.previous,
            lots.eurex,
            lots.traded,
            lots.moved_in,
            gone,
            position.closed,
            position.balance(side),
            lots.combined,
        ]
        .map(i64::from)
    })
}

fn rows(books: &Books) -> BTreeMap<(AccountId, Series), Columns> {
    let all = books.firms().flat_map(|firm| {
        books.account_positions(firm.fcm, AccountNumber::ALL, SeriesFilter::default())
    });
    all.map(|(account, series, position)| ((account, series), columns(position))).collect()
}

fn sum<'a>(
    rows: impl Iterator<Item = (&'a (AccountId, Series), &'a Columns)>,
) -> BTreeMap<Series, Columns> {
    let mut sums = BTreeMap::<_, Columns>::new();
    for ((_, series), row) in rows {
        let sum = sums.entry(*series).or_default().as_flattened_mut();
        sum.iter_mut().zip(row.as_flattened()).for_each(|(sum, lots)| *sum += lots);
    }
    sums
}

fn check(books: &Books) {
    assert_eq!(books.verify(), []);
    let rows = rows(books);
    for [previous, eurex, traded, moved_in, gone, closed, balance, combined] in
        rows.values().flatten().copied()
    {
        assert_eq!(balance, previous + eurex + traded + moved_in - gone - closed);
        assert!(combined <= balance);
    }
    let shown = |view: BTreeMap<Series, Position>| {
        view.iter().map(|(series, it)| (*series, columns(it))).collect::<BTreeMap<_, _>>()
    };
    for firm in books.firms() {
        let own = rows.iter().filter(|((account, _), _)| account.fcm == firm.fcm);
        assert_eq!(
            shown(books.firm_positions(firm.fcm, SeriesFilter::default()).unwrap()),
            sum(own)
        );
    }
    for member in books.members() {
        let own =
            rows.iter().filter(|((account, _), _)| books.member_of(account.fcm) == Some(member));
        assert_eq!(
            shown(books.member_positions(member, SeriesFilter::default()).unwrap()),
            sum(own)
        );
    }
}

/// Grants the act if the books do, and says whether its reversal was seen to restore them.
fn ask(market: &mut Market, act: Act) -> bool {
    let Some(events) = decide(&market.books, act) else { return false };
    let before = market.books.clone();
    // A combination that had to make way for the lots stays split.
    let splits = !matches!(act, Act::Combine { .. })
        && events.iter().any(|it| matches!(it, Event::CombinationsSet(_)));
    events.into_iter().for_each(|event| market.books.apply(event).unwrap());
    let Some(reversal) = reversal(&before, act).filter(|_| !splits) else { return false };
    let mut undone = market.books.clone();
    let events = decide(&undone, reversal).unwrap_or_else(|| panic!("{act:?} cannot be reversed"));
    events.into_iter().for_each(|event| undone.apply(event).unwrap());
    assert_eq!(rows(&undone), rows(&before), "after reversing {act:?}");
    true
}

fn trade(market: &mut Market, trader: &str, what: &str, lots: i32, code: usize, eurex: bool) {
    let code = if code == 0 && what.starts_with("FI") { OpenClose::DayTrade } else { CODES[code] };
    let venue = if eurex { Venue::Eurex } else { Venue::Taifex };
    let sides = [(trader, lots, code), ("z", -lots, OpenClose::Open)];
    let sides =
        sides.map(|(who, lots, code)| Trade { venue, ..market.side(who, lots, what, "100", code) });
    market.run(Command::BookTrades(sides.into())).unwrap();
}

#[test]
fn the_books_add_up_after_every_step_and_a_reversal_restores_them() {
    let config = Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(20_160_624),
        failure_persistence: None,
        ..Config::default()
    };
    let reversed = std::cell::RefCell::new(BTreeMap::<_, u32>::new());
    proptest!(config, |(acts in acts())| {
        let mut market = Market::new();
        for act in acts {
            let kind = match act {
                Act::Trade { trader, series, lots, code, eurex } => {
                    trade(&mut market, TRADERS[trader], SERIES[series], lots, code, eurex);
                    None
                }
                Act::NextDay => {
                    SERIES.iter().for_each(|what| market.price(what, "100"));
                    market.step(Step::NextDay(None));
                    None
                }
                Act::Adjust { day_trade: true, .. } => Some("day trade"),
                Act::Adjust { way, .. } => Some(WAYS[way].1),
                Act::Combine { under, .. } => Some(if under < 3 { "combination" } else { "crossed combination" }),
                Act::Correct { under, .. } => Some(if under < 3 { "correction" } else { "crossed correction" }),
            };
            if let Some(kind) = kind.filter(|_| ask(&mut market, act)) {
                *reversed.borrow_mut().entry(kind).or_default() += 1;
            }
            check(&market.books);
        }
    });
    assert_eq!(reversed.borrow().len(), 9, "every kind was granted and reversed: {reversed:?}");
}
