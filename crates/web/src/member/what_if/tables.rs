//! The what-if's figures, and the steps that lead to them.

use twclear_margin::portfolio::{self, Explanation, Requirement, SCENARIOS};
use twclear_market::Overflow;
use twclear_record::Decimal;

use super::chart::{price_move, volatility_move};
use crate::console::{Cell, Column, Grid, Tone, Visit};

/// The three levels in each currency, before and after the trades.
pub(super) fn levels(
    before: &Explanation<'_>,
    after: &Explanation<'_>,
    visit: &Visit<'_>,
) -> Result<Grid, Overflow> {
    let texts = [("Currency", "幣別"), ("Level", "保證金")];
    let numbers = [("Now", "目前部位"), ("With the trades", "試算後"), ("Change", "增減")];
    let title = visit.say("Portfolio margin", "整戶風險保證金");
    let mut grid = Grid::labelled("levels", title, &texts, &numbers, visit).without_search();
    let all = before.requirements.iter().chain(&after.requirements).map(|it| it.currency);
    for currency in all.collect::<std::collections::BTreeSet<_>>() {
        let [before, after] = [before, after].map(|explanation| {
            let found = explanation.requirements.iter().find(|it| it.currency == currency);
            found.copied().unwrap_or(Requirement::nothing(currency))
        });
        for (level, before, after) in [
            (visit.say("Clearing", "結算保證金"), before.clearing, after.clearing),
            (visit.say("Maintenance", "維持保證金"), before.maintenance, after.maintenance),
            (visit.say("Initial", "原始保證金"), before.initial, after.initial),
        ] {
            grid.push([
                Cell::text(currency.code()),
                Cell::text(level),
                Cell::money(before),
                Cell::money(after).tone(Tone::Strong),
                Cell::money(after.minus(before)?),
            ]);
        }
    }
    Ok(grid.narrow())
}

pub(super) fn groups(explanation: &Explanation<'_>, visit: &Visit<'_>) -> Grid {
    let texts = [("Group", "商品組合"), ("Currency", "幣別")];
    let numbers = [
        ("Worst scenario", "最大損失情境"),
        ("Scan risk", "偵測風險值"),
        ("Spread charge", "跨月價差風險值"),
        ("Credit", "跨商品價差折抵值"),
        ("Short option minimum", "空方選擇權最低風險值"),
        ("Risk", "風險值"),
        ("Net option value", "淨選擇權價值"),
    ];
    let title = visit.say("By group", "各商品組合");
    let mut grid = Grid::labelled("groups", title, &texts, &numbers, visit).without_search();
    for it in &explanation.groups {
        let start =
            [Cell::text(it.code), Cell::text(it.currency.code()), Cell::count(it.worst + 1)];
        let amounts = [it.scan, it.intra, it.inter, it.short_minimum, it.risk, it.option_value];
        grid.push(start.into_iter().chain(amounts.map(Cell::money)));
    }
    grid
}

pub(super) fn positions(explanation: &Explanation<'_>, visit: &Visit<'_>) -> Grid {
    let texts = [("Group", "商品組合"), ("Contract", "契約")];
    let numbers = [
        ("Net lots", "淨口數"),
        ("Delta", "Delta"),
        ("Worst-case loss", "最差情境損失"),
        ("Option value", "選擇權價值"),
    ];
    let mut grid =
        Grid::labelled("positions", visit.say("Positions", "部位"), &texts, &numbers, visit);
    for group in &explanation.groups {
        for held in &group.positions {
            let it = held.instrument;
            let strike =
                it.strike.map(|strike| format!(" {} {}", strike.right.letter(), strike.price));
            grid.push([
                Cell::text(group.code),
                Cell::text(format!("{} {}{}", it.code, it.period, strike.unwrap_or_default())),
                Cell::number(held.lots),
                exact(held.delta),
                Cell::money(held.worst_loss),
                Cell::money(held.option_value),
            ]);
        }
    }
    grid
}

/// `None` if no spread was formed.
pub(super) fn spreads(explanation: &Explanation<'_>, visit: &Visit<'_>) -> Option<Grid> {
    let mut rows = Vec::new();
    for group in &explanation.groups {
        for spread in &group.spreads {
            let leg = |leg: &portfolio::SpreadLegUsed| match (leg.period, leg.tier) {
                (Some(period), _) => period.to_string(),
                (None, tier) => {
                    format!("{} {}", visit.say("tier", "層級"), tier.unwrap_or_default())
                }
            };
            let legs = spread.legs.iter().map(leg).collect::<Vec<_>>().join(" / ");
            let (kind, legs) = (visit.say("charge", "跨月價差"), format!("{} {legs}", group.code));
            rows.push([
                Cell::text(kind),
                Cell::text(legs),
                exact(spread.count),
                Cell::money(spread.charge),
            ]);
        }
    }
    for credit in &explanation.credits {
        let code = |leg: &portfolio::CreditLegUsed| explanation.groups[leg.group].code;
        let groups = credit.legs.iter().map(code).collect::<Vec<_>>().join(" / ");
        for leg in &credit.legs {
            let (kind, legs) =
                (visit.say("credit", "跨商品折抵"), format!("{} ({groups})", code(leg)));
            rows.push([
                Cell::text(kind),
                Cell::text(legs),
                exact(credit.count),
                Cell::money(leg.credit),
            ]);
        }
    }
    let (texts, numbers) =
        ([("Kind", "種類"), ("Legs", "組成")], [("Spreads", "組數"), ("Amount", "金額")]);
    let title = visit.say("Spreads and credits", "價差及折抵");
    let (mut grid, has_rows) =
        (Grid::labelled("spreads", title, &texts, &numbers, visit), !rows.is_empty());
    rows.into_iter().for_each(|row| grid.push(row));
    has_rows.then_some(grid)
}

/// The charts' figures.
pub(super) fn scenarios(explanation: &Explanation<'_>, visit: &Visit<'_>) -> Grid {
    let texts = visit.say(["Scenario", "Price", "Volatility"], ["情境", "價格變動", "波動率"]);
    let groups = explanation.groups.iter().map(|group| Column::number(group.code));
    let title = visit.say("Loss in each scenario", "各情境損失");
    let mut grid = Grid::new("scenarios", title, texts.map(Column::text).into_iter().chain(groups));
    for (at, scenario) in SCENARIOS.into_iter().enumerate() {
        let start = [
            Cell::count(at + 1),
            Cell::text(price_move(scenario)),
            Cell::text(volatility_move(scenario)),
        ];
        let losses = explanation.groups.iter().map(|group| {
            Cell::money(group.losses[at]).tone(if at == group.worst {
                Tone::Strong
            } else {
                Tone::Plain
            })
        });
        grid.push(start.into_iter().chain(losses));
    }
    let remark = visit.say(
        "a gain is negative; the price moves by scan ranges",
        "負數為獲利；價格以偵測全距為單位",
    );
    grid.without_search().narrow().remark(remark)
}

/// With all the decimals that it has, and at least four so that most line up.
fn exact(number: portfolio::Decimal) -> Cell {
    let scale = u8::try_from(portfolio::Decimal::DECIMALS).unwrap_or_default();
    let number = Decimal::new(number.scaled(), scale);
    Cell::number(number.rescale(4).unwrap_or(number.trimmed()))
}
