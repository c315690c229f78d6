//! How trades become positions.

use twclear_clearing::{Command, OpenClose, Pick, SeriesFilter, Step};
use twclear_market::{Right, Side};

use crate::market::{Market, series};

const FUTURE: &str = "FITX 201808";
const CALL: &str = "TXO 201808 C 10800";

#[test]
fn futures_net_whatever_their_code() {
    let mut market = Market::new();
    market.trade("a", 5, FUTURE, "10700");
    market.trade("a", -2, FUTURE, "10700");
    assert_eq!(market.lots("a", FUTURE), Some([2, 3, 0]));
    market.trade_as("a", -7, FUTURE, "10700", OpenClose::DayTrade);
    assert_eq!(market.lots("a", FUTURE), Some([5, 0, 4]));
}

#[test]
fn options_follow_their_code() {
    let mut market = Market::new();
    market.trade("a", 5, CALL, "50");
    market.trade("a", -3, CALL, "50");
    assert_eq!(market.lots("a", CALL), Some([0, 5, 3]), "0 opens both sides");
    market.trade_as("a", -1, CALL, "50", OpenClose::Close);
    assert_eq!(market.lots("a", CALL), Some([1, 4, 3]), "1 closes only its own lots");
    market.trade_as("a", 5, CALL, "50", OpenClose::Close);
    assert_eq!(market.lots("a", CALL), Some([4, 6, 0]), "what cannot close opens");
    market.trade("a", -2, CALL, "50");
    market.trade_as("a", -1, CALL, "50", OpenClose::Net);
    assert_eq!(market.lots("a", CALL), Some([7, 3, 0]), "9 nets the whole position");
}

#[test]
fn a_row_lasts_for_the_day_on_which_its_last_lot_goes() {
    let mut market = Market::new();
    market.trade("a", 2, FUTURE, "10700");
    market.price(FUTURE, "10700");
    market.step(Step::NextDay(None));
    market.trade("a", -2, FUTURE, "10700");
    assert_eq!(market.lots("a", FUTURE), Some([2, 0, 0]));
    market.price(FUTURE, "10700");
    market.step(Step::NextDay(None));
    assert_eq!(market.lots("a", FUTURE), None);
}

#[test]
fn accounts_add_up_to_firms_and_members_without_netting() {
    let mut market = Market::new();
    market.trade("a", 5, FUTURE, "10700");
    market.trade("b", -2, FUTURE, "10700");
    market.trade("branch", -1, FUTURE, "10700");
    market.trade("dealer", 9, FUTURE, "10700");
    market.trade("a", 4, CALL, "50");
    let futures = SeriesFilter { right: Pick::Only(None), ..SeriesFilter::default() };
    let firm = market.books.firm_positions("F901000".parse().unwrap(), futures).unwrap();
    let member = market.books.member_positions("F901000".parse().unwrap(), futures).unwrap();
    let open = |sums: &std::collections::BTreeMap<_, twclear_clearing::Position>| {
        assert_eq!(sums.len(), 1);
        [Side::Buy, Side::Sell].map(|side| sums[&series(FUTURE)].balance(side).count())
    };
    assert_eq!([open(&firm), open(&member)], [[5, 2], [5, 3]]);

    let strike = |digits| SeriesFilter {
        right: Pick::Only(Some(Right::Call)),
        strike_digits: Pick::Only(Some(digits)),
        ..SeriesFilter::default()
    };
    let count =
        |filter| market.books.member_positions("F901000".parse().unwrap(), filter).unwrap().len();
    assert_eq!([count(strike(10_800)), count(strike(10_900))], [1, 0]);
}

#[test]
fn the_same_trades_again_change_nothing_even_after_the_close() {
    let mut market = Market::new();
    let sides = vec![
        market.side("a", 1, FUTURE, "10700", OpenClose::Open),
        market.side("z", -1, FUTURE, "10700", OpenClose::Open),
    ];
    market.run(Command::BookTrades([sides.clone(), sides.clone()].concat())).unwrap();
    market.step(Step::CloseTrading);
    let again = market.run(Command::BookTrades(sides)).unwrap();
    assert_eq!((again.events.len(), again.unchanged_rows), (0, 2));
    assert_eq!(market.lots("a", FUTURE), Some([0, 1, 0]));
}

#[test]
fn one_sided_trades_are_booked_with_a_notice_and_do_not_verify() {
    let mut market = Market::new();
    let side = market.side("a", 3, CALL, "50", OpenClose::Open);
    let notices = market.run(Command::BookTrades(vec![side])).unwrap().notices;
    assert!(notices[0].to_string().starts_with("in 1 series the lots bought today differ"));
    let breaches: Vec<_> = market.books.verify().iter().map(ToString::to_string).collect();
    assert_eq!(
        breaches,
        [
            "TXO 201808 C 10800 does not balance: 3 lots traded long and 0 short",
            "premium in TWD does not balance: 0 received and 7500 paid"
        ]
    );
}
