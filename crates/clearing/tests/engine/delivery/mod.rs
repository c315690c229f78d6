//! What holds for any requests and imports around an expiry with every kind of delivery.

mod acts;

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use twclear_clearing::delivery::{Balance, Custody, Flow, Holding, Passage, SecurityKind};
use twclear_clearing::{Books, Event, Method, SeriesFilter, Step};
use twclear_market::{AccountNumber, Currency, FcmId, MemberId, Quantity, Right, Series};

use self::acts::{Act, EXPIRY_DAY, FINAL_CENTS, LOT_SHARES, World, days};
use crate::market::{account, purse};

/// The fields that the specification's formula of each balance adds, and those that it takes off.
fn formula(custody: Custody, kind: SecurityKind) -> [&'static [Flow]; 2] {
    use Flow::*;
    let of_cover: &[Flow] = &[Previous, DepositedYesterday, FailedDeposit, FailedWithdrawal];
    match (custody, kind) {
        // D14 and group 01 of D52.
        (Custody::Delivery, _) => [
            &[
                Previous,
                Deposited,
                Collected,
                FailedDeposit,
                ReceivedAsBuyer,
                ReceivedAsSeller,
                BroughtAsSeller,
                BroughtAsBuyer,
            ],
            &[DeliveredAsBuyer, DeliveredAsSeller, SentOn, Withdrawn],
        ],
        // Group 02 of D52.
        (Custody::CoveredCall, _) => [of_cover, &[Withdrawn, DeliveredAsSeller, DeliveredAsBuyer]],
        // H14.
        (Custody::Collateral, SecurityKind::GovernmentBond) => {
            [&[Previous, Deposited, FailedWithdrawal], &[Withdrawn, DeliveredAsSeller, Redeemed]]
        }
        // H04, notes 6 and 7.
        (Custody::Collateral, _) => [
            &[Previous, Deposited, DepositedYesterday, FailedDeposit, FailedWithdrawal],
            &[Withdrawn, DeliveredAsSeller, DeliveredAsBuyer],
        ],
        _ => [
            &[Previous, Deposited, FailedWithdrawal],
            &[Withdrawn, DeliveredAsSeller, DeliveredAsBuyer],
        ],
    }
}

fn firms(books: &Books) -> impl Iterator<Item = FcmId> {
    books.firms().map(|firm| firm.fcm)
}

fn rows(books: &Books) -> Vec<(Holding, &Balance)> {
    let custodies =
        [Custody::Delivery, Custody::CoveredCall, Custody::Collateral, Custody::Physicals];
    let all = || None..=Some(*AccountNumber::ALL.end());
    firms(books)
        .flat_map(|fcm| custodies.into_iter().flat_map(move |it| books.balances(fcm, all(), it)))
        .collect()
}

/// Each balance that is not zero, by its message's formula.
fn by_formula(books: &Books) -> BTreeMap<Holding, i64> {
    let balance = |(holding, moved): (Holding, &Balance)| {
        let flows = formula(holding.custody, books.security(holding.security).unwrap().kind);
        let [came, went] =
            flows.map(|flows| flows.iter().map(|flow| moved[*flow].count()).sum::<i64>());
        assert_eq!(came - went, moved.held().count(), "{holding:?}: {moved:?}");
        (holding, came - went)
    };
    rows(books).into_iter().map(balance).filter(|(_, held)| *held != 0).collect()
}

/// Lots exercised less lots assigned, by member and series.
fn net_exercised(books: &Books) -> BTreeMap<(MemberId, Series), i64> {
    let mut net = BTreeMap::new();
    for fcm in firms(books) {
        let all = SeriesFilter::default();
        for entry in books.exercises(fcm, all).into_iter().chain(books.assignments(fcm, all)) {
            assert!(entry.lots <= entry.held);
            let key = (books.member_of(fcm).unwrap(), entry.place.series);
            *net.entry(key).or_default() += entry.place.side.signed(entry.lots);
        }
    }
    net
}

fn total_equity(books: &Books) -> i64 {
    books
        .members()
        .map(|it| {
            books
                .ledger(purse(it.as_str(), Currency::Twd))
                .unwrap_or_default()
                .equity()
                .unwrap()
                .scaled()
        })
        .sum()
}

fn called(books: &Books) -> Vec<MemberId> {
    let by = |member, method| !books.funds(member, method).unwrap().calls().unwrap().is_empty();
    books.members().filter(|it| by(*it, Method::Strategy) || by(*it, Method::Portfolio)).collect()
}

/// However its shares fare, an exercised lot is worth what it is in the money: the cash that a
/// member gets, and the shares at the final price, come to that. An exchange is worth nothing.
fn check_worth_of_deliveries(books: &Books) {
    let mut cents = BTreeMap::<MemberId, i64>::new();
    for ((member, series), lots) in net_exercised(books) {
        let strike = series.strike.unwrap();
        let gain = FINAL_CENTS - strike.price.scaled() / 100;
        *cents.entry(member).or_default() -=
            lots * LOT_SHARES * if strike.right == Right::Call { gain } else { -gain };
    }
    let mut count = |fcm, shares: i64| {
        *cents.entry(books.member_of(fcm).unwrap()).or_default() += shares * FINAL_CENTS
    };
    for (holding, moved) in rows(books).into_iter().filter(|(it, _)| it.security.as_str() == "2330")
    {
        if matches!(holding.custody, Custody::Delivery | Custody::Physicals) {
            let received = moved[Flow::ReceivedAsBuyer] + moved[Flow::ReceivedAsSeller];
            count(
                holding.owner.fcm,
                (received - moved[Flow::DeliveredAsBuyer] - moved[Flow::DeliveredAsSeller]).count(),
            );
        }
    }
    for bought in
        firms(books).flat_map(|fcm| books.applications(fcm)).filter(|it| it.place.buys_stock())
    {
        count(bought.place.account.fcm, LOT_SHARES * i64::from(bought.assigned.unwrap()));
    }
    for member in books.members() {
        let money = books
            .ledger(purse(member.as_str(), Currency::Twd))
            .unwrap_or_default()
            .delivery
            .total()
            .unwrap();
        let cash = money.receivable.minus(money.payable).unwrap().scaled();
        assert_eq!(cash + cents.get(&member).copied().unwrap_or_default(), 0, "{member}");
    }
}

/// What the world has sent and not been sent is in the balances, or waits where a query shows it.
fn check_stock_is_conserved(world: &mut World) {
    let books = &world.market.books;
    let is_stock = |holding: &Holding| holding.security.as_str() == "2330";
    let rows = rows(books).into_iter().filter(|(it, _)| is_stock(it));
    let (held, collected) = rows.fold((0, 0), |sums, (_, it)| {
        (sums.0 + it.held().count(), sums.1 + it[Flow::Collected].count())
    });
    let coming = books.deposits().filter(|it| {
        is_stock(&it.arrival.holding)
            && if it.fault.is_some() {
                it.remedy.is_none()
            } else {
                it.deferred && it.day == books.day()
            }
    });
    let out = |counts: &dyn Fn(Passage, Custody) -> bool| -> i64 {
        let own = books
            .outgoing()
            .filter(|it| is_stock(&it.holding) && counts(it.passage, it.holding.custody));
        own.map(|it| it.quantity.count()).sum()
    };
    let going = out(&|passage, custody| {
        passage == Passage::Pending || (passage == Passage::Failed && custody != Custody::Physicals)
    });
    world.shares_sent_in += collected - out(&|passage, _| passage == Passage::Sent);
    assert_eq!(
        world.shares_sent_in,
        held + going + coming.map(|it| it.arrival.quantity.count()).sum::<i64>()
    );
}

fn play(days: &[[Vec<Act>; 3]]) -> World {
    let mut world = World::new();
    let cash = total_equity(&world.market.books);
    let mut restarted = Books::open(world.market.books.day());
    for (nth, [morning, afternoon, evening]) in days.iter().enumerate() {
        world.open(nth);
        morning.iter().for_each(|act| world.act(act));
        world.market.step(Step::Deliver);
        if nth == EXPIRY_DAY + 1 {
            check_worth_of_deliveries(&world.market.books);
        }
        world.market.step(Step::CloseTrading);
        afternoon.iter().for_each(|act| world.act(act));
        world.market.step(Step::SettleSecondRound);
        let mut by_series = BTreeMap::<_, i64>::new();
        net_exercised(&world.market.books)
            .into_iter()
            .for_each(|((_, it), lots)| *by_series.entry(it).or_default() += lots);
        assert!(by_series.values().all(|lots| *lots == 0), "{by_series:?}");

        evening.iter().for_each(|act| world.act(act));
        world.market.step(Step::ClosePhysicals);
        world.note_what_is_reached();
        let before = called(&world.market.books);
        world.market.step(Step::CloseCustody);
        assert!(called(&world.market.books).iter().all(|member| before.contains(member)));
        // All that comes too late, and the transfers that fail.
        morning.iter().for_each(|act| world.act(act));
        world.note_what_is_reached();
        check_stock_is_conserved(&mut world);
        assert_eq!(total_equity(&world.market.books), cash);

        let closing = by_formula(&world.market.books);
        world.market.step(Step::NextDay(None));
        let opening = rows(&world.market.books)
            .into_iter()
            .map(|(it, moved)| (it, moved[Flow::Previous].count()));
        assert_eq!(opening.filter(|(_, held)| *held != 0).collect::<BTreeMap<_, _>>(), closing);

        for event in world.market.journal.drain(..) {
            restarted
                .apply(
                    postcard::from_bytes::<Event>(&postcard::to_stdvec(&event).unwrap()).unwrap(),
                )
                .unwrap();
        }
        restarted = postcard::from_bytes(&postcard::to_stdvec(&restarted).unwrap()).unwrap();
        assert_eq!(restarted, world.market.books);
    }
    world
}

#[test]
fn lots_securities_and_money_are_conserved_and_every_balance_follows_its_formula() {
    let config = Config {
        cases: 32,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Config::default()
    };
    let reached = std::cell::RefCell::new(std::collections::BTreeSet::new());
    proptest!(config, |(days in days())| {
        reached.borrow_mut().extend(play(&days).reached);
    });
    // Random requests are mostly refused, so this says that the runs went everywhere.
    let wanted = [
        "Previous",
        "Deposited",
        "DepositedYesterday",
        "Collected",
        "FailedDeposit",
        "FailedWithdrawal",
        "ReceivedAsBuyer",
        "ReceivedAsSeller",
        "BroughtAsBuyer",
        "BroughtAsSeller",
        "DeliveredAsBuyer",
        "DeliveredAsSeller",
        "SentOn",
        "Withdrawn",
        "Redeemed",
        "Pending",
        "Sent",
        "Reversed",
        "Uncovered",
        "Failed",
        "Credited",
        "exchanged",
        "bonds delivered",
        "calls covered",
        "spared",
    ];
    let missed: Vec<_> = wanted.into_iter().filter(|it| !reached.borrow().contains(*it)).collect();
    assert_eq!(missed, [""; 0]);
}

#[test]
fn verify_finds_securities_that_are_booked_twice() {
    let mut world = World::new();
    let holding = Holding::of(account("a"), Custody::Delivery, "2330".parse().unwrap());
    world.deposit(holding, Quantity::BOARD_LOT, true);
    let deposit = world.market.journal.last().cloned().unwrap();
    world.market.record(deposit);
    let breaches: Vec<_> = world.market.books.verify().iter().map(ToString::to_string).collect();
    assert_eq!(breaches, ["the exchange has 1000 of 2330, and its books account for 2000"]);
}
