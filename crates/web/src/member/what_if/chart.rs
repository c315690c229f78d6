//! The 16 scenarios of one group as bars, from the greatest fall of the price to the greatest rise.

use maud::{Markup, html};
use twclear_margin::portfolio::{SCENARIOS, Scenario};
use twclear_market::Money;
use twclear_record::Decimal;

use crate::console::{Visit, grouped};

const LEFT: i64 = 84;
const SLOT: i64 = 38;
const TOP: i64 = 14;
const HEIGHT: i64 = 170;
const RIGHT: i64 = LEFT + 16 * SLOT;

pub(super) type Losses = [Money; 16];

/// The move of the price, as a share of the scan range.
pub(super) fn price_move(scenario: Scenario) -> String {
    match scenario.price_thirds {
        0 => "0".to_owned(),
        thirds if thirds % 3 == 0 => format!("{:+}", thirds / 3),
        thirds => format!("{thirds:+}/3"),
    }
}

pub(super) fn volatility_move(scenario: Scenario) -> &'static str {
    ["↓", "–", "↑"][usize::from(scenario.volatility >= 0) + usize::from(scenario.volatility > 0)]
}

/// The least of 1, 2 or 5 times a power of ten, in dollars, that no gain or loss is beyond.
fn reach(all: impl Iterator<Item = Money>) -> i64 {
    let most = all.map(|it| it.scaled().unsigned_abs().div_ceil(100)).max().unwrap_or_default();
    let steps = (1..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
    steps.into_iter().find(|step| step.unsigned_abs() >= most).unwrap_or(i64::MAX)
}

/// Gains go up and losses down. `before` is drawn in grey beside each bar.
pub(super) fn chart(
    title: &str,
    before: Option<Losses>,
    after: Losses,
    visit: &Visit<'_>,
) -> Markup {
    let reach = reach(after.into_iter().chain(before.into_iter().flatten()));
    let zero = TOP + HEIGHT / 2;
    let depth = |loss: Money| {
        let depth = i128::from(loss.scaled()) * i128::from(HEIGHT / 2) / (i128::from(reach) * 100);
        i64::try_from(depth).unwrap_or_default()
    };
    let bar = |class: &str, x: i64, width: i64, loss: Money| {
        html! {
            rect class=(class) x=(x) y=(zero + depth(loss).min(0)) width=(width)
                height=(depth(loss).abs()) {
                title { (grouped(Decimal::new(loss.scaled().saturating_neg(), 2))) }
            }
        }
    };
    let mut order: Vec<_> = SCENARIOS.into_iter().enumerate().collect();
    order.sort_by_key(|(_, scenario)| (scenario.price_thirds, scenario.volatility));
    let worst = after.into_iter().max().filter(|loss| *loss > Money::ZERO);
    let row_labels = visit.say(["Price", "Volatility", "Scenario"], ["價格", "波動率", "情境"]);
    let base = TOP + HEIGHT + 6;
    html! {
        section.grid.narrow {
            div.bar {
                h2.remark { (title) }
                @if before.is_some() {
                    span.key.before { (visit.say("now", "目前部位")) }
                    span.key.after { (visit.say("with the trades", "試算後")) }
                }
                span.key.worst { (visit.say("worst", "最大損失")) }
            }
            svg.chart viewBox={ "0 0 " (RIGHT + 10) " " (base + 54) } role="img"
                aria-label=(title) {
                @for half in -2..=2 {
                    @let y = zero - half * HEIGHT / 4;
                    line.zero[half == 0] x1=(LEFT) x2=(RIGHT) y1=(y) y2=(y) {}
                    text x=(LEFT - 8) y=(y + 4) text-anchor="end" {
                        (grouped((reach / 2 * half).into()))
                    }
                }
                @for (row, label) in (1..).zip(row_labels) {
                    text x=(LEFT - 8) y=(base + 15 * row + 2) text-anchor="end" { (label) }
                }
                @for (x, (at, scenario)) in (0..).map(|slot| LEFT + slot * SLOT).zip(order) {
                    @let class = if Some(after[at]) == worst { "worst" } else { "after" };
                    @match before {
                        Some(before) => {
                            (bar("before", x + 5, 13, before[at]))
                            (bar(class, x + 19, 13, after[at]))
                        }
                        None => (bar(class, x + 8, 22, after[at])),
                    }
                    @let (price, volatility) = (price_move(scenario), volatility_move(scenario));
                    @let labels = [price, volatility.into(), (at + 1).to_string()];
                    @for (row, label) in (1..).zip(labels) {
                        text x=(x + SLOT / 2) y=(base + 15 * row + 2) text-anchor="middle" {
                            (label)
                        }
                    }
                }
            }
        }
    }
}
