//! Gains, premium, margin and what a member may withdraw.

use twclear_clearing::{Command, ExchangeRate, GainAndLoss, News, Step};
use twclear_market::Currency::{Cny, Twd, Usd};

use crate::market::{Market, dollars, purse};

const FUTURE: &str = "FITX 201808";

fn columns(gain: i32, loss: i32) -> GainAndLoss {
    GainAndLoss { gain: dollars(gain), loss: dollars(loss) }
}

#[test]
fn each_kind_of_gain_nets_within_an_account_and_series() {
    let mut market = Market::new();
    market.trade("a", 2, FUTURE, "10700");
    market.trade("a", -1, FUTURE, "10690");
    market.trade("b", -1, FUTURE, "10705");
    market.price(FUTURE, "10720");
    market.step(Step::SettleFunds);
    // a: 2 x 20 - 1 x 30 points. b: -15 points. A point is 200.
    assert_eq!(market.ledger().gains.trade, columns(2_000, 3_000));
    assert_eq!(market.ledger().required, dollars(120_000), "accounts do not offset each other");

    market.step(Step::NextDay(None));
    assert_eq!(
        (market.ledger().opening, market.ledger().required),
        (dollars(-1_000), dollars(120_000))
    );
    market.trade("a", -1, FUTURE, "10760");
    market.price(FUTURE, "10750");
    market.step(Step::SettleFunds);
    assert_eq!(market.ledger().gains.position, columns(6_000, 6_000));
    assert_eq!(market.ledger().gains.trade, columns(2_000, 0));
    assert_eq!(market.ledger().equity(), Ok(dollars(1_000)));
}

#[test]
fn premium_moves_gross_on_the_day_and_options_gain_nothing_after() {
    const PUT: &str = "TXO 201808 P 10500";
    let mut market = Market::new();
    market.trade("a", 3, PUT, "20.5");
    market.trade("a", -2, PUT, "22");
    assert_eq!(
        (market.ledger().premium_paid, market.ledger().premium_received),
        (dollars(3_075), dollars(2_200))
    );
    market.price(PUT, "30");
    market.price("TXO", "10600");
    market.step(Step::SettleFunds);
    assert_eq!(market.ledger().equity(), Ok(dollars(-875)));
    // Two sold lots, each 1,500 + max(16,000 - 5,000, 8,000). The bought ones need nothing.
    assert_eq!(market.ledger().required, dollars(25_000));
}

#[test]
fn without_an_underlying_the_nearest_future_stands_in_and_says_so() {
    const PUT: &str = "TX4 201807 P 10500";
    let mut market = Market::new();
    market.trade("a", -1, PUT, "22");
    for (what, price) in [(PUT, "30"), ("FITX 201808", "10900"), ("FITX 201807", "10600")] {
        market.price(what, price);
    }
    let notices = market.step(Step::SettleFunds);
    assert_eq!(
        notices,
        ["TXO has no price for its underlying, so its margin uses FITX 201807 at 10600"]
    );
    assert_eq!(market.ledger().required, dollars(12_500));
}

#[test]
fn long_and_short_futures_relieve_each_other_weeklies_included() {
    let mut market = Market::new();
    market.trade("a", 1, FUTURE, "10700");
    market.trade("a", -2, "FIMTX4 201807", "10700");
    market.price(FUTURE, "10700");
    market.price("FIMTX4 201807", "10700");
    market.step(Step::Mark);
    assert_eq!(
        (market.ledger().required, market.ledger().relief),
        (dollars(75_000), dollars(15_000))
    );
    assert_eq!(market.cover(Twd), ["0", "75000"]);
}

#[test]
fn a_withdrawal_stops_at_what_is_spare() {
    let (mut market, own) = (Market::new(), purse("F901000", Twd));
    market.pay(own, "100000");
    market.trade("a", 1, FUTURE, "10700");
    market.price(FUTURE, "10690");
    market.step(Step::Mark);
    assert_eq!(market.cover(Twd), ["38000", "0"]);
    let too_much = market.paying(own, "-38000.01");
    assert!(market.rejection(too_much).ends_with("only 38000 can be withdrawn"));
    market.pay(own, "-38000");
    assert_eq!(market.cover(Twd), ["0", "0"]);
}

/// F901000 needs 60,000 TWD and 500 USD, has paid in these, and a US dollar is 30.
fn two_currencies(twd: &str, usd: &str, with_rate: bool) -> Market {
    let mut market = Market::new();
    market.pay(purse("F901000", Twd), twd);
    market.pay(purse("F901000", Usd), usd);
    for (what, price) in [(FUTURE, "10700"), ("FIGD 201808", "1240.5")] {
        market.trade("a", 1, what, price);
        market.price(what, price);
    }
    if with_rate {
        market
            .run(Command::Publish(vec![News::ExchangeRate(ExchangeRate {
                from: Usd,
                to: Twd,
                rate: "30".parse().unwrap(),
                time: Default::default(),
            })]))
            .unwrap();
    }
    market.step(Step::Mark);
    market
}

#[test]
fn the_two_currencies_cover_each_other_as_g04_says() {
    for (twd, usd, expected) in [
        // Both have some to spare.
        ("70000", "600", [["10000", "0"], ["100", "0"]]),
        // 100 US dollars short holds back 3,000, but is still called for.
        ("70000", "400", [["7000", "0"], ["0", "100"]]),
        // 100 US dollars to spare cover 3,000 of 10,000.
        ("50000", "600", [["0", "7000"], ["0", "0"]]),
        // 1,000 short holds back 33.33 US dollars.
        ("59000", "600", [["0", "0"], ["66.67", "0"]]),
    ] {
        let market = two_currencies(twd, usd, true);
        assert_eq!([market.cover(Twd), market.cover(Usd)], expected, "{twd} and {usd}");
    }
}

#[test]
fn without_a_rate_nothing_covers_and_a_shortfall_holds_back_all() {
    let market = two_currencies("59000", "600", false);
    assert_eq!([market.cover(Twd), market.cover(Usd)], [["0", "1000"], ["0", "0"]]);
}

#[test]
fn no_money_leaves_while_renminbi_is_called_for() {
    let mut market = two_currencies("70000", "600", true);
    market.trade("a", 1, "FIRT 201808", "6.7");
    market.price("FIRT 201808", "6.7001");
    market.step(Step::Mark);
    // It has gained 2, of the 2,000 that it needs.
    assert_eq!(market.cover(Cny), ["0", "1998"]);
    let withdrawal = market.paying(purse("F901000", Twd), "-1");
    assert!(market.rejection(withdrawal).ends_with("only 0 can be withdrawn"));
}
