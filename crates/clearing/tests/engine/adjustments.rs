//! Transfers, offsets and reversals.

use twclear_clearing::Step;
use twclear_market::Side::{Buy, Sell};

use crate::market::{Market, dollars};

const LARGE: &str = "FITX 201808";
const SMALL: &str = "FIMTX 201808";
const CALL: &str = "TXO 201808 C 10800";

#[test]
fn a_transfer_nets_on_arrival_and_its_reversal_opens_the_lots_again() {
    let mut market = Market::new();
    market.trade("a", 5, LARGE, "10700");
    market.trade("a2", -2, LARGE, "10700");
    let before = ["a", "a2"].map(|who| market.lots(who, LARGE));

    assert_eq!(market.adjust("a", "a2", LARGE, Buy, 3), 0);
    assert_eq!(["a", "a2"].map(|who| market.lots(who, LARGE)), [Some([0, 2, 0]), Some([2, 1, 0])]);
    assert_eq!(market.adjust("a", "a2", LARGE, Buy, -4), 26084);
    assert_eq!(market.adjust("a", "a2", LARGE, Buy, -3), 0);
    assert_eq!(["a", "a2"].map(|who| market.lots(who, LARGE)), before);
    assert_eq!(market.adjust("a", "a2", LARGE, Buy, -1), 26084);
}

#[test]
fn options_arrive_open_and_a_reversal_leaves_no_row() {
    let mut market = Market::new();
    market.trade("a", -4, CALL, "50");
    assert_eq!(market.adjust("a", "a2", CALL, Sell, 4), 0);
    assert_eq!(["a", "a2"].map(|who| market.lots(who, CALL)), [Some([0, 0, 0]), Some([0, 0, 4])]);
    assert_eq!(market.adjust("a", "a2", CALL, Sell, -4), 0);
    assert_eq!(["a", "a2"].map(|who| market.lots(who, CALL)), [Some([0, 0, 4]), None]);
}

#[test]
fn lots_that_have_moved_on_cannot_be_called_back() {
    let mut market = Market::new();
    market.trade("a", 2, LARGE, "10700");
    assert_eq!(market.adjust("a", "a2", LARGE, Buy, 2), 0);
    assert_eq!(market.adjust("a2", "a", LARGE, Buy, 1), 0);
    assert_eq!(market.adjust("a", "a2", LARGE, Buy, -2), 26012);
}

#[test]
fn the_days_gain_stays_where_it_arose() {
    let mut market = Market::new();
    market.trade("a", 2, LARGE, "10700");
    market.trade("a2", -2, LARGE, "10705");
    assert_eq!(market.adjust("a", "a2", LARGE, Buy, 2), 0);
    market.price(LARGE, "10710");
    market.step(Step::SettleFunds);
    let (trade, required) = (market.ledger().gains.trade, market.ledger().required);
    assert_eq!((trade.gain, trade.loss, required), (dollars(4_000), dollars(2_000), dollars(0)));
}

#[test]
fn an_offset_takes_one_large_lot_and_four_small_and_the_books_still_balance() {
    let mut market = Market::new();
    market.trade("dealer", 3, LARGE, "10700");
    assert_eq!(market.adjust("dealer", "house", LARGE, Buy, 1), 26020);
    market.trade("dealer", -9, SMALL, "10700");
    assert_eq!(market.adjust("dealer", "house", LARGE, Buy, 3), 26012);
    assert_eq!(market.adjust("dealer", "house", SMALL, Sell, 4), 26011);
    assert_eq!(market.adjust("dealer", "house", LARGE, Buy, 2), 0);
    assert_eq!(
        [LARGE, SMALL].map(|what| market.lots("dealer", what)),
        [Some([0, 1, 0]), Some([0, 0, 1])]
    );
    assert_eq!(market.adjust("dealer", "house", LARGE, Buy, -1), 0);
    assert_eq!(
        [LARGE, SMALL].map(|what| market.lots("dealer", what)),
        [Some([0, 2, 0]), Some([0, 0, 5])]
    );

    // `step` verifies the books, here even with the two futures priced apart.
    for (large, small) in [("10710", "10710"), ("10720", "10730")] {
        market.price(LARGE, large);
        market.price(SMALL, small);
        market.step(Step::SettleFunds);
        market.step(Step::NextDay(None));
    }
    assert_eq!(
        market.adjust("dealer", "house", LARGE, Buy, -1),
        26084,
        "only today's can be reversed"
    );
}

#[test]
fn each_refusal_has_its_code_and_changes_nothing() {
    let mut market = Market::on("2018-07-18");
    for (who, what) in [("a", LARGE), ("a", "FITX 201807"), ("dealer", LARGE)] {
        market.trade(who, 2, what, "10700");
    }
    let before = market.books.clone();
    for (from, to, what, side, lots, code) in [
        ("a", "a2", LARGE, Buy, 0, 26004),
        ("a", "a2", "FITX 201808 C 10800", Buy, 1, 26011),
        ("a", "a2", LARGE, Buy, 3, 26012),
        ("a", "a2", LARGE, Sell, 1, 26012),
        ("a2", "a", LARGE, Buy, 1, 26020),
        ("a", "branch", LARGE, Buy, 1, 26021),
        ("a", "b", LARGE, Buy, 1, 26022),
        ("a", "a2", "FITX 201807", Buy, 1, 26028),
        ("a", "a", LARGE, Buy, 1, 26043),
        ("a", "handling", LARGE, Buy, 1, 26047),
        ("a", "z", LARGE, Buy, 1, 26048),
        ("dealer", "a", LARGE, Buy, 1, 26081),
    ] {
        assert_eq!(
            market.adjust(from, to, what, side, lots),
            code,
            "{from} to {to}, {lots} of {what}"
        );
    }
    assert_eq!(market.books, before);

    market.price(LARGE, "10700");
    market.price("final FITX 201807", "10844");
    market.step(Step::SettleFirstRound);
    assert_eq!(market.adjust("a", "a2", LARGE, Buy, 1), 26030);
}
