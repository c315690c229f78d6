//! An adjustment at the fair price moves nobody's equity by more than its rounding.

use proptest::prelude::*;
use twclear_clearing::{Command, ContractAdjustment, MarginRow, Step};
use twclear_margin::{Charge, Component, Levels};
use twclear_market::{Currency, Price, Rate};

use crate::market::{Market, purse};

const MONTH: &str = "201812";

/// Cash in cents a share, and new shares in ten-thousandths for each one held.
#[derive(Debug, Clone, Copy)]
struct Payout {
    cash: i64,
    new_shares: i64,
    is_imported_on_the_day: bool,
}

fn payout() -> impl Strategy<Value = Payout> {
    let new_shares = prop_oneof![Just(0), -5_000..5_000_i64];
    (1..500_i64, new_shares, any::<bool>()).prop_map(
        |(cash, new_shares, is_imported_on_the_day)| Payout {
            cash,
            new_shares,
            is_imported_on_the_day,
        },
    )
}

fn market() -> Market {
    let mut market = Market::new();
    let rate: Rate = "0.1".parse().unwrap();
    let charge = Charge::Rate(Levels { clearing: rate, maintenance: rate, initial: rate });
    let row = |(product, component): (&str, _)| MarginRow {
        product: product.parse().unwrap(),
        component,
        charge,
    };
    let rows = [("FICDF", Component::Future), ("CDO", Component::A), ("CDO", Component::B)];
    market.run(Command::SetMargins(rows.map(row).into())).unwrap();
    market
}

/// Starts the next day with the payout made, and gives the price, in ten-thousandths, that leaves
/// a shareholder as well off as before.
fn go_ex(market: &mut Market, product: &str, price: i64, payout: Payout) -> i64 {
    let ex_date = market.books.calendar().open_from(market.books.day().plus_days(1));
    let mut adjustment = ContractAdjustment::new(ex_date, product.parse().unwrap());
    adjustment.cash = Rate::from_scaled(payout.cash * 1_000_000);
    adjustment.new_shares = Rate::from_scaled(payout.new_shares * 10_000);
    let mut commands =
        [Command::AdjustContracts(vec![adjustment]), Command::Step(Step::NextDay(None))];
    if payout.is_imported_on_the_day {
        commands.reverse();
    }
    commands.into_iter().for_each(|command| drop(market.run(command).unwrap()));
    (price - payout.cash * 100) * 10_000 / (10_000 + payout.new_shares)
}

fn text(price: i64) -> String {
    Price::from_scaled(price).to_string()
}

fn equity_cents(market: &Market) -> [i64; 2] {
    let ledger = |member| market.books.ledger(purse(member, Currency::Twd)).unwrap();
    ["F901000", "F902000"].map(|member| ledger(member).equity().unwrap().scaled())
}

fn held(market: &Market) -> Vec<String> {
    market.books.market_positions().unwrap().keys().map(ToString::to_string).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(96))]

    #[test]
    fn futures_keep_their_equity_through_a_chain_of_adjustments(
        cents in 5_000..100_000_i64,
        days in prop::collection::vec((payout(), 1..40_i32), 1..4),
    ) {
        let (mut market, mut price, mut lots) = (market(), cents * 100, 0);
        for (payout, bought) in days {
            // A new long each day, so that standard and adjusted contracts are adjusted together.
            market.trade("a", bought, &format!("FICDF {MONTH}"), &text(price));
            lots += i64::from(bought);
            held(&market).iter().for_each(|series| market.price(series, &text(price)));
            market.step(Step::SettleSecondRound);
            let before = equity_cents(&market);

            price = go_ex(&mut market, "FICDF", price, payout);
            held(&market).iter().for_each(|series| market.price(series, &text(price)));
            market.step(Step::SettleSecondRound);
            // The cash and the two values are each cut to a dollar, and the price to 4 decimals.
            for (after, before) in equity_cents(&market).into_iter().zip(before) {
                prop_assert!((after - before).abs() <= 300 * lots, "{before} became {after}");
            }
            market.step(Step::NextDay(None));
        }
    }

    #[test]
    fn an_option_pays_at_the_fair_price_what_it_would_have_paid_unadjusted(
        cents in 5_000..100_000_i64,
        strike in 50..1_000_i64,
        is_call in any::<bool>(),
        payout in payout(),
    ) {
        let mut market = market();
        let series = format!("CDO {MONTH} {} {strike}", if is_call { 'C' } else { 'P' });
        market.trade("a", 1, &series, "1");
        market.price(&series, "1");
        market.price("CDO", &text(cents * 100));
        market.step(Step::SettleSecondRound);
        let [before, _] = equity_cents(&market);

        let fair = go_ex(&mut market, "CDO", cents * 100, payout);
        market.price(&format!("final CDA {MONTH}"), &text(fair));
        market.step(Step::SettleSecondRound);
        let above = (cents - strike * 100) * 2_000;
        let unadjusted = if is_call { above.max(0) } else { (-above).max(0) };
        let paid = equity_cents(&market)[0] - before;
        prop_assert!((paid - unadjusted).abs() <= 200, "{paid} for {unadjusted}");
    }
}
