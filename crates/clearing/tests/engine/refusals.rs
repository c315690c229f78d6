//! Rows that the books do not take.

use twclear_clearing::{
    CashMovement, Cause, Command, Field, Holder, NewAccount, OpenClose, Rejection, Step, Trade,
};
use twclear_market::{AccountId, Currency, Lots, listed_products};

use crate::market::{Market, account, dollars, firm, purse};

const FUTURE: &str = "FITX 201808";

fn faults(market: &Market, command: Command) -> Vec<(usize, Field, Cause)> {
    match market.books.decide(command) {
        Err(Rejection::Rows(faults)) => {
            faults.iter().map(|it| (it.row, it.field, it.cause)).collect()
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_bad_trade_is_listed_with_its_field() {
    let mut market = Market::new();
    let mut side = |lots, what, price, code| market.side("a", lots, what, price, code);
    let good = side(60_000, FUTURE, "1", OpenClose::Open);
    let elsewhere = |fcm: &str, number: &str| AccountId {
        fcm: fcm.parse().unwrap(),
        number: number.parse().unwrap(),
    };
    let rows = vec![
        good,
        Trade { lots: Lots::new(2), ..good },
        Trade { account: elsewhere("F909000", "0000001"), ..side(1, FUTURE, "1", OpenClose::Open) },
        Trade { account: elsewhere("F901000", "0000099"), ..side(1, FUTURE, "1", OpenClose::Open) },
        Trade { account: AccountId::HOUSE, ..side(1, FUTURE, "1", OpenClose::Open) },
        side(1, "ZZZ 201808", "1", OpenClose::Open),
        side(1, "TXO 201808", "1", OpenClose::Open),
        side(1, "TXO 201808 C 10800.5", "1", OpenClose::Open),
        side(1, "TX5 201807 C 10800", "1", OpenClose::Open),
        side(1, "TXO 201808 C 10800", "1", OpenClose::DayTrade),
        side(0, FUTURE, "1", OpenClose::Open),
        side(1, FUTURE, "0", OpenClose::Open),
        side(1, FUTURE, "900000000000000", OpenClose::Open),
        side(40_000, FUTURE, "1", OpenClose::Open),
    ];
    let contract_of = |text| crate::market::series(text).contract;
    assert_eq!(
        faults(&market, Command::BookTrades(rows)),
        [
            (1, Field::TradeId, Cause::Contradicts),
            (2, Field::Fcm, Cause::NoFirm),
            (3, Field::Account, Cause::NoAccount(account("a").fcm)),
            (4, Field::Fcm, Cause::NoFirm),
            (5, Field::Product, Cause::NoProduct),
            (6, Field::Product, Cause::NotAFuture),
            (7, Field::Strike, Cause::StrikeDigits(contract_of("TXO 201808").product, 0)),
            (8, Field::Month, Cause::NoSuchWeek),
            (9, Field::OpenClose, Cause::DayTradeOption),
            (10, Field::Lots, Cause::NotPositive),
            (11, Field::Price, Cause::NotPositive),
            (12, Field::Price, Cause::TooLarge),
            (13, Field::Lots, Cause::TooManyLots),
        ]
    );
}

#[test]
fn a_booked_trade_or_payment_cannot_come_again_with_other_details() {
    let mut market = Market::new();
    let trade = market.side("a", 1, FUTURE, "10700", OpenClose::Open);
    let cash = CashMovement {
        reference: "R1".parse().unwrap(),
        purse: purse("F901000", Currency::Twd),
        amount: dollars(5),
    };
    market.run(Command::BookTrades(vec![trade])).unwrap();
    market.run(Command::MoveCash(vec![cash])).unwrap();
    assert_eq!(market.run(Command::MoveCash(vec![cash])).unwrap().unchanged_rows, 1);

    let trade = Command::BookTrades(vec![Trade { account: account("b"), ..trade }]);
    assert_eq!(faults(&market, trade), [(0, Field::TradeId, Cause::BookedOtherwise)]);
    let cash = Command::MoveCash(vec![CashMovement { amount: dollars(6), ..cash }]);
    assert_eq!(faults(&market, cash), [(0, Field::Reference, Cause::BookedOtherwise)]);
}

#[test]
fn cash_needs_a_member_and_room_in_its_field() {
    let mut market = Market::new();
    let not_a_member = market.paying(purse("F903000", Currency::Twd), "1");
    assert_eq!(faults(&market, not_a_member), [(0, Field::Member, Cause::NoMember)]);
    market.pay(purse("F901000", Currency::Twd), "999999999999.99");
    let one_cent_more = market.paying(purse("F901000", Currency::Twd), "0.01");
    assert_eq!(faults(&market, one_cent_more), [(0, Field::Amount, Cause::TooLarge)]);
}

#[test]
fn nothing_new_comes_after_its_cut_off() {
    let mut market = Market::new();
    market.step(Step::SettleFunds);
    let trade = Command::BookTrades(vec![market.side("a", 1, FUTURE, "10700", OpenClose::Open)]);
    let cash = market.paying(purse("F901000", Currency::Twd), "1");
    let day = market.books.day();
    assert_eq!(market.books.decide(trade).unwrap_err(), Rejection::TradingClosed(day));
    assert_eq!(market.books.decide(cash).unwrap_err(), Rejection::FundsSettled(day));
}

#[test]
fn a_firm_clears_through_a_member_and_keeps_it_while_it_has_positions() {
    let mut market = Market::new();
    market.trade("cleared", 1, FUTURE, "10700");
    let rows = [
        ("F904000", "F905000"),
        ("F906000", "F901999"),
        ("F903000", "F901000"),
        ("0000000", "F901000"),
    ];
    assert_eq!(
        faults(&market, Command::ListFirms(rows.map(|(fcm, member)| firm(fcm, member)).into())),
        [
            (0, Field::Member, Cause::NoMember),
            (1, Field::Member, Cause::HouseAccountShared),
            (2, Field::Member, Cause::MemberInUse("F902000".parse().unwrap())),
            (3, Field::Fcm, Cause::Reserved),
        ]
    );
    let gives_up_membership = Command::ListFirms(vec![firm("F901000", "F902000")]);
    assert_eq!(
        faults(&market, gives_up_membership),
        [(0, Field::Member, Cause::StillClears(account("branch").fcm))]
    );
}

#[test]
fn check_digits_hold_unless_they_are_turned_off() {
    let mut market = Market::new();
    market.run(Command::ListFirms(vec![firm("F123456", "F901000")])).unwrap();
    let open = |(number, identity, id): (&str, &str, &str)| NewAccount {
        opened: None,
        id: AccountId { fcm: "F123456".parse().unwrap(), number: number.parse().unwrap() },
        holder: Holder {
            identity: identity.parse().unwrap(),
            id_number: id.parse().unwrap(),
            name: String::new(),
        },
    };
    let rows = [
        ("1234560", "1", "A123456789"),
        ("1234567", "0", "12345678"),
        ("0000000", "A", "F12345678"),
    ];
    let listing =
        |check_digits| Command::ListAccounts { accounts: rows.map(open).into(), check_digits };
    let due = "12345678".parse::<twclear_market::IdNumber>().unwrap().check_digits().unwrap();
    assert_eq!(
        faults(&market, listing(true)),
        [(0, Field::Account, Cause::CheckDigit(7)), (1, Field::IdNumber, Cause::IdDigitDue(due))]
    );
    assert_eq!(market.run(listing(false)).unwrap().events.len(), 1);
}

#[test]
fn the_size_of_a_product_with_positions_stays_though_its_fee_may_change() {
    let mut market = Market::new();
    market.trade("a", 1, "FIMTX4 201807", "10700");
    let small = listed_products().into_iter().find(|it| it.code.as_str() == "FIMTX").unwrap();
    let (mut resized, mut dearer) = (small.clone(), small);
    (resized.multiplier, dearer.fee) = (25, dollars(6));
    assert_eq!(
        faults(&market, Command::ListProducts(vec![resized])),
        [(0, Field::Product, Cause::ProductInUse)]
    );
    assert_eq!(market.run(Command::ListProducts(vec![dearer])).unwrap().events.len(), 1);
}
