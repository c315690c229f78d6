//! The steps of a day, expiry, and the carry to the next.

use twclear_clearing::{Command, GainAndLoss, OpenClose, Stage, Step};
use twclear_market::Currency::{Twd, Usd};

use crate::market::{Market, account, dollars, purse, series};

const JULY: &str = "FITX 201807";

fn lacks(market: &Market, step: Step) -> Vec<String> {
    market
        .rejection(Command::Step(step))
        .lines()
        .skip(1)
        .map(|line| line.trim().to_owned())
        .collect()
}

#[test]
fn on_the_last_day_both_gains_count_as_expiry_and_the_lots_go() {
    let mut market = Market::on("2018-07-17");
    market.trade("a", 3, JULY, "10769");
    market.price(JULY, "10769");
    market.step(Step::NextDay(None));
    market.trade("a", -1, JULY, "10900");
    market.price("final FITX 201807", "10844");
    market.step(Step::SettleFunds);

    // 3 x 75 points on what it held and 56 on what it sold, at 200.
    let gains = market.ledger().gains;
    assert_eq!(
        (gains.expiry.gain, gains.total().unwrap().gain),
        (dollars(56_200), dollars(56_200))
    );
    assert_eq!(market.ledger().required, dollars(0));
    let position = market.books.position(account("a"), series(JULY)).unwrap();
    assert_eq!((position.long.expired.count(), market.lots("a", JULY)), (2, Some([1, 0, 0])));

    market.step(Step::NextDay(None));
    assert_eq!(market.lots("a", JULY), None);
    let fees = market.books.previous_fees_of(purse("F901000", Twd)).unwrap();
    assert_eq!((fees.clearing, fees.delivery), (dollars(8), dollars(16)));
    let late = market.side("a", 1, JULY, "10800", OpenClose::Open);
    assert!(market.rejection(Command::BookTrades(vec![late])).ends_with("FITX 201807 has expired"));
}

#[test]
fn options_in_the_money_are_exercised_net_and_the_rest_lapse() {
    let mut market = Market::on("2018-07-18");
    market.trade("a", 5, "TXO 201807 C 10800", "40");
    market.trade("a", -2, "TXO 201807 C 10800", "40");
    market.trade("b", -1, "TXO 201807 P 10900", "60");
    market.trade("b", -7, "TXO 201807 C 10850", "1");
    market.price("final TXO 201807", "10844");
    market.step(Step::NextDay(None));
    market
        .books
        .previous_fees_of(purse("F901000", Twd))
        .map(|fees| {
            // 15 lots were traded, and 8 of them ended in the money.
            assert_eq!((fees.clearing, fees.delivery), (dollars(60), dollars(32)));
        })
        .unwrap();
    // Premium: -6,000 + 3,000 + 350. Exercise: 3 x 44 x 50. Assignment: -56 x 50.
    assert_eq!(market.ledger().opening, dollars(-2_650 + 6_600 - 2_800));
    assert_eq!(market.ledger().gains.option_expiry, GainAndLoss::default());
}

#[test]
fn a_step_names_all_that_it_lacks_and_changes_nothing() {
    let mut market = Market::on("2018-07-18");
    for what in [JULY, "FITX 201808", "FITE 201808", "TXO 201807 C 10800", "TXO 201808 P 10000"] {
        market.trade("a", 1, what, "400");
    }
    assert_eq!(
        lacks(&market, Step::NextDay(None)),
        [
            "a price for FITE 201808",
            "a price for FITX 201808",
            "a price for TXO 201808 P 10000",
            "a final price for FITX 201807, which expires today",
            "a final price for TXO 201807, which expires today",
            "a price for the underlying of TXO",
            "the margin of FITE in the margin table",
        ]
    );
    assert_eq!(market.books.stage(), Stage::Trading);
}

#[test]
fn a_mark_falls_back_on_yesterdays_price_and_a_settlement_does_not() {
    const AUGUST: &str = "FITX 201808";
    let mut market = Market::new();
    market.trade("a", 1, AUGUST, "10700");
    assert_eq!(lacks(&market, Step::Mark), ["a price for FITX 201808"]);
    market.price(AUGUST, "10710");
    market.step(Step::NextDay(None));
    market.trade("a", 1, AUGUST, "10700");
    market.step(Step::Mark);
    assert_eq!(
        (market.ledger().gains.trade.gain, market.books.stage()),
        (dollars(2_000), Stage::Trading)
    );
    assert_eq!(lacks(&market, Step::SettleFirstRound), ["a price for FITX 201808"]);
}

#[test]
fn gold_waits_for_the_second_round_and_the_first_is_then_frozen() {
    let mut market = Market::new();
    market.trade("a", 1, JULY, "10700");
    market.trade("a", 2, "FIGD 201808", "1240");
    market.price(JULY, "10710");
    market.step(Step::SettleFirstRound);
    assert!(
        market.rejection(Market::pricing(JULY, "10711")).ends_with("already settled, at 10710")
    );
    assert!(
        market
            .rejection(Market::pricing("final FITX 201807", "1"))
            .ends_with("without expiring it")
    );
    assert_eq!(lacks(&market, Step::SettleSecondRound), ["a price for FIGD 201808"]);

    market.price("FIGD 201808", "1240.55");
    market.step(Step::SettleSecondRound);
    assert_eq!(market.books.ledger(purse("F901000", Usd)).unwrap().gains.trade.gain, dollars(11));
    assert_eq!(market.ledger().gains.trade.gain, dollars(2_000));
    for step in [Step::Mark, Step::CloseTrading, Step::SettleFirstRound, Step::SettleSecondRound] {
        assert_eq!(market.run(Command::Step(step)).unwrap().events, []);
    }
}

#[test]
fn a_final_price_expires_a_contract_whatever_the_calendar_says() {
    let mut market = Market::new();
    market.trade("a", 1, "FITX 201808", "10700");
    let notices = market.run(Market::pricing("final FITX 201808", "10701")).unwrap().notices;
    assert!(notices[0].to_string().contains("runs until 2018-08-15"));
    market.step(Step::NextDay(None));
    assert_eq!((market.lots("a", "FITX 201808"), market.ledger().opening), (None, dollars(200)));
}

#[test]
fn a_holiday_moves_the_next_day_and_the_expiry_with_it() {
    let mut market = Market::on("2018-07-17");
    market
        .run(Command::AddHolidays(
            ["2018-07-18", "2018-07-19", "2018-07-20"].map(|day| day.parse().unwrap()).into(),
        ))
        .unwrap();
    market.trade("a", 1, JULY, "10700");
    market.price(JULY, "10700");
    market.step(Step::NextDay(None));
    assert_eq!(market.books.day().to_string(), "2018-07-23");
    market.trade("a", 1, JULY, "10700");
    assert_eq!(
        lacks(&market, Step::SettleFunds),
        ["a final price for FITX 201807, which expires today"]
    );
}

#[test]
fn a_new_host_takes_an_overdue_contract_to_expire_today() {
    // The lunar new year of 2023 put the January expiry off from the 18th to the 30th.
    let mut market = Market::on("2023-01-30");
    let [january, december] = ["FITX 202301", "FITX 202212"]
        .map(|what| market.side("a", 1, what, "15400", OpenClose::Open));
    let notices = market.books.decide(Command::BookTrades(vec![january])).unwrap().notices;
    assert!(
        notices[0].to_string().starts_with("by the calendar FITX 202301 expired on 2023-01-18")
    );
    assert!(
        market.rejection(Command::BookTrades(vec![december])).ends_with("FITX 202212 has expired")
    );
}

#[test]
fn the_next_day_must_be_later_and_may_be_a_saturday() {
    let mut market = Market::on("2018-12-21");
    let to = |day: &str| Step::NextDay(Some(day.parse().unwrap()));
    assert_eq!(
        market.rejection(Command::Step(to("2018-12-21"))),
        "the next business day must come after 2018-12-21"
    );
    market.step(to("2018-12-22"));
    assert_eq!(market.books.day().to_string(), "2018-12-22");
}
