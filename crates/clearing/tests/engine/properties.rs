//! What holds for any balanced trades, over several days and an expiry.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use twclear_clearing::{Books, Command, Event, OpenClose, Step};
use twclear_market::{Currency, Money, Price, Side};

use crate::market::{Market, account, series};

const TRADERS: [&str; 7] = ["a", "a2", "b", "branch", "dealer", "z", "cleared"];
const CODES: [OpenClose; 3] = [OpenClose::Open, OpenClose::Close, OpenClose::Net];

/// Each series with its multiplier and currency. July's expire on the third day.
const SERIES: [(&str, i128, Currency); 8] = [
    ("FITX 201807", 200, Currency::Twd),
    ("FITX 201808", 200, Currency::Twd),
    ("FIMTX 201808", 50, Currency::Twd),
    ("FITM 201808", 10, Currency::Twd),
    ("FIGD 201808", 10, Currency::Usd),
    ("TXO 201807 C 500", 50, Currency::Twd),
    ("TXO 201807 P 500", 50, Currency::Twd),
    ("TXO 201808 C 500", 50, Currency::Twd),
];
const EXPIRY_DAY: usize = 2;

#[derive(Debug, Clone)]
enum Act {
    Trade {
        traders: [usize; 2],
        codes: [usize; 2],
        series: usize,
        lots: i32,
        price: i64,
    },
    /// From `a` to `a2` or back, or an offset. It may well be refused.
    Adjust {
        way: usize,
        series: usize,
        long: bool,
        lots: i32,
    },
    Mark,
}

#[derive(Debug, Clone)]
struct Day {
    acts: Vec<Act>,
    /// In ten-thousandths of a point: finer than a cent for the smallest contracts.
    prices: [i64; SERIES.len()],
}

fn days() -> impl Strategy<Value = Vec<Day>> {
    let price = || 1..10_000_000_i64;
    let trade =
        ([0..TRADERS.len(), 0..TRADERS.len()], [0..3_usize, 0..3], 0..SERIES.len(), 1..40, price());
    let adjust = (0..3_usize, 0..SERIES.len(), any::<bool>(), -5..8);
    let act = prop_oneof![
        8 => trade.prop_map(|(traders, codes, series, lots, price)| Act::Trade { traders, codes, series, lots, price }),
        4 => adjust.prop_map(|(way, series, long, lots)| Act::Adjust { way, series, long, lots }),
        1 => Just(Act::Mark),
    ];
    let day = (prop::collection::vec(act, 0..40), prop::array::uniform8(price()));
    prop::collection::vec(day.prop_map(|(acts, prices)| Day { acts, prices }), 1..=4)
}

/// A separate reckoning of equity, which knows no daily gains: all the cash that a member's trades
/// would have moved if futures were paid for in full, plus what its lots are now worth.
#[derive(Default)]
struct Model {
    cents: BTreeMap<(String, Currency), i128>,
    lots: BTreeMap<(String, usize), i128>,
}

fn lot_cents(series: usize, price: i64) -> i128 {
    (i128::from(price) * SERIES[series].1 + 50) / 100
}

impl Model {
    fn take(&mut self, member: &str, series: usize, lots: i128, cents_each: i128) {
        *self.cents.entry((member.to_owned(), SERIES[series].2)).or_default() -= lots * cents_each;
        *self.lots.entry((member.to_owned(), series)).or_default() += lots;
    }

    /// What one lot is worth to equity at the end of a day.
    fn worth(series: usize, nth: usize, day: &Day) -> i128 {
        let over_strike = day.prices[0] - 500 * 10_000;
        match SERIES[series].0 {
            "TXO 201807 C 500" if nth == EXPIRY_DAY => lot_cents(series, over_strike.max(0)),
            "TXO 201807 P 500" if nth == EXPIRY_DAY => lot_cents(series, (-over_strike).max(0)),
            option if option.starts_with("TXO") => 0,
            _ => lot_cents(series, day.prices[series]),
        }
    }

    fn equities(&mut self, nth: usize, day: &Day) -> BTreeMap<(String, Currency), i128> {
        for ((member, series), lots) in self.lots.clone() {
            if nth == EXPIRY_DAY && SERIES[series].0.contains("201807") {
                self.take(&member, series, -lots, Self::worth(series, nth, day));
            }
        }
        let mut equities = self.cents.clone();
        for ((member, series), lots) in &self.lots {
            *equities.entry((member.clone(), SERIES[*series].2)).or_default() +=
                lots * Self::worth(*series, nth, day);
        }
        equities
    }
}

fn member_of(market: &Market, trader: &str) -> String {
    market.books.member_of(account(trader).fcm).unwrap().to_string()
}

fn play(market: &mut Market, model: &mut Model, nth: usize, day: &Day) {
    let text = |price| Price::from_scaled(price).to_string();
    let lives = |at: usize| nth <= EXPIRY_DAY || !SERIES[at].0.contains("201807");
    for at in (0..SERIES.len()).filter(|at| lives(*at)) {
        market.price(SERIES[at].0, &text(day.prices[at]));
    }
    if nth == EXPIRY_DAY {
        market.price("final FITX 201807", &text(day.prices[0]));
        market.price("final TXO 201807", &text(day.prices[0]));
    }
    for act in &day.acts {
        match *act {
            Act::Trade { traders, codes, series, lots, price } if lives(series) => {
                let sides = [(0, lots), (1, -lots)].map(|(at, lots)| {
                    let trader = TRADERS[traders[at]];
                    model.take(
                        &member_of(market, trader),
                        series,
                        lots.into(),
                        lot_cents(series, price),
                    );
                    market.side(trader, lots, SERIES[series].0, &text(price), CODES[codes[at]])
                });
                market.run(Command::BookTrades(sides.into())).unwrap();
            }
            Act::Adjust { way, series, long, lots } => {
                let (from, to) = [("a", "a2"), ("a2", "a"), ("a", "house")][way];
                let side = if long { Side::Buy } else { Side::Sell };
                if market.adjust(from, to, SERIES[series].0, side, lots) == 0 && to == "house" {
                    // The lots leave the member at the day's settlement prices.
                    let lots = i128::from(if long { lots } else { -lots });
                    for (at, lots) in [(1, -lots), (2, 4 * lots)] {
                        model.take("F901000", at, lots, lot_cents(at, day.prices[at]));
                        model.take("0002000", at, -lots, lot_cents(at, day.prices[at]));
                    }
                }
            }
            Act::Mark => drop(market.step(Step::Mark)),
            Act::Trade { .. } => {}
        }
    }
    market.step(Step::SettleFunds);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(20_180_716), failure_persistence: None, ..Config::default() })]

    #[test]
    fn gains_equal_losses_and_equity_is_what_a_separate_model_says(days in days()) {
        let (mut market, mut model) = (Market::new(), Model::default());
        for (nth, day) in days.iter().enumerate() {
            play(&mut market, &mut model, nth, day);
            let mut balances = BTreeMap::<Currency, [i64; 2]>::new();
            for ((member, currency), cents) in model.equities(nth, day) {
                let ledger = market.books.ledger(crate::market::purse(&member, currency)).unwrap_or_default();
                prop_assert_eq!(i128::from(ledger.equity().unwrap().scaled()), cents, "{} on day {}", member, nth);
                let total = ledger.gains.total().unwrap();
                let [gains, premium] = balances.entry(currency).or_default();
                *gains += total.gain.minus(total.loss).map(Money::scaled).unwrap();
                *premium += ledger.premium_received.scaled() - ledger.premium_paid.scaled();
            }
            prop_assert!(balances.values().all(|sums| *sums == [0, 0]), "{balances:?}");
            for ((member, at), lots) in model.lots.iter().filter(|((member, _), _)| member != "0002000") {
                let held = market.books.member_positions(member.parse().unwrap(), Default::default()).unwrap();
                let held = held.get(&series(SERIES[*at].0)).copied().unwrap_or_default();
                prop_assert_eq!(i128::from(i64::from(held.balance(Side::Buy)) - i64::from(held.balance(Side::Sell))), *lots);
            }
            market.step(Step::NextDay(None));
        }
    }

    #[test]
    fn the_stored_events_and_a_stored_snapshot_each_give_the_same_books(days in days()) {
        let (mut market, mut model) = (Market::new(), Model::default());
        let mut restarted = Books::open(market.books.day());
        for (nth, day) in days.iter().enumerate() {
            play(&mut market, &mut model, nth, day);
            for event in market.journal.drain(..) {
                restarted.apply(postcard::from_bytes::<Event>(&postcard::to_stdvec(&event).unwrap()).unwrap()).unwrap();
            }
            prop_assert_eq!(&restarted, &market.books);
            restarted = postcard::from_bytes(&postcard::to_stdvec(&restarted).unwrap()).unwrap();
            market.step(Step::NextDay(None));
        }
    }
}
