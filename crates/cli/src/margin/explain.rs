//! The steps of portfolio margin as tables, in the order of the calculation.

use twclear_margin::portfolio::{
    CreditFormed, Explanation, GroupExplanation, SCENARIOS, Scenario, SpreadLegUsed,
};
use twclear_tables::write::{Column, Table, Value};

use super::report::{self, by_account, decimal, money, text};

pub(super) struct Itemised {
    positions: Table,
    scenarios: Table,
    deltas: Table,
    spreads: Table,
    credits: Table,
    groups: Table,
}

impl Itemised {
    pub(super) fn new() -> Self {
        let (number, word) = (Column::number, Column::text);
        let table = |name, columns: &[Column]| {
            by_account(name, [word("group", "商品組合")].into_iter().chain(columns.iter().cloned()))
        };
        let delta = || number("delta", "Delta");
        let (priority, count) = (|| number("priority", "順位"), || number("spreads", "價差組數"));
        let option_value = || number("option_value", "淨選擇權價值");
        Self {
            positions: table(
                "positions",
                &[
                    word("contract", "契約"),
                    number("lots", "口數"),
                    number("price", "價格"),
                    delta(),
                    number("worst_loss", "最大損失情境之損失"),
                    option_value(),
                ],
            ),
            scenarios: table(
                "scenarios",
                &[
                    number("scenario", "情境"),
                    word("price", "價格變動"),
                    word("volatility", "波動度變動"),
                    number("loss", "損失"),
                    word("worst", "最大損失"),
                ],
            ),
            deltas: table("deltas", &[word("period", "月份"), delta()]),
            spreads: table(
                "spreads",
                &[
                    priority(),
                    word("legs", "價差部位"),
                    count(),
                    number("rate", "每組金額"),
                    number("charge", "跨月價差風險值"),
                ],
            ),
            credits: table(
                "credits",
                &[
                    priority(),
                    count(),
                    delta(),
                    number("net_delta", "淨 Delta"),
                    number("price_risk", "價格風險值"),
                    number("rate", "折抵率"),
                    number("credit", "跨商品價差折抵值"),
                ],
            ),
            groups: table(
                "groups",
                &[
                    report::currency(),
                    number("scan", "偵測風險值"),
                    number("intra", "跨月價差風險值"),
                    number("inter", "跨商品價差折抵值"),
                    number("short_minimum", "空方選擇權最低風險值"),
                    number("risk", "風險值"),
                    option_value(),
                ],
            ),
        }
    }

    pub(super) fn add(&mut self, account: &str, explanation: &Explanation<'_>) {
        for group in &explanation.groups {
            self.add_group(account, group);
        }
        for credit in &explanation.credits {
            self.add_credit(account, credit, &explanation.groups);
        }
    }

    pub(super) fn into_tables(self) -> [Table; 6] {
        [self.positions, self.scenarios, self.deltas, self.spreads, self.credits, self.groups]
    }

    fn add_group(&mut self, account: &str, group: &GroupExplanation<'_>) {
        let start = || [account, group.code].map(Value::from).into_iter();
        for it in &group.positions {
            let (contract, price) = (text(it.instrument), decimal(it.instrument.price));
            let values = [contract, it.lots.into(), price, decimal(it.delta)];
            self.positions
                .push(start().chain(values).chain([it.worst_loss, it.option_value].map(money)));
        }
        for (number, (index, scenario)) in (1_u32..).zip(SCENARIOS.into_iter().enumerate()) {
            let (price, volatility) = moves(scenario);
            let worst = (index == group.worst).then_some("worst").into();
            let values =
                [number.into(), price.into(), volatility.into(), money(group.losses[index]), worst];
            self.scenarios.push(start().chain(values));
        }
        for it in &group.deltas {
            self.deltas.push(start().chain([text(it.period), decimal(it.delta)]));
        }
        for it in &group.spreads {
            let legs = it.legs.iter().map(leg).collect::<Vec<_>>().join(", ");
            let values = [
                it.priority.into(),
                legs.into(),
                decimal(it.count),
                money(it.rate),
                money(it.charge),
            ];
            self.spreads.push(start().chain(values));
        }
        let amounts = [
            group.scan,
            group.intra,
            group.inter,
            group.short_minimum,
            group.risk,
            group.option_value,
        ];
        self.groups.push(start().chain([text(group.currency)]).chain(amounts.map(money)));
    }

    /// A row for each leg, with all that its credit is worked out from.
    fn add_credit(
        &mut self,
        account: &str,
        credit: &CreditFormed,
        groups: &[GroupExplanation<'_>],
    ) {
        for leg in &credit.legs {
            let group = &groups[leg.group];
            self.credits.push([
                account.into(),
                group.code.into(),
                credit.priority.into(),
                decimal(credit.count),
                decimal(leg.delta),
                decimal(group.net_delta),
                money(group.price_risk),
                decimal(credit.rate),
                money(leg.credit),
            ]);
        }
    }
}

/// In words, since a spreadsheet would take `+1/3` for a formula or a date.
fn moves(scenario: Scenario) -> (String, &'static str) {
    let way = |sign: i8| match sign.signum() {
        1 => "up",
        -1 => "down",
        _ => "unchanged",
    };
    let size = match scenario.price_thirds.abs() {
        0 => "",
        1 => " 1/3 range",
        2 => " 2/3 range",
        3 => " 1 range",
        _ => " extreme",
    };
    (format!("{}{size}", way(scenario.price_thirds)), way(scenario.volatility))
}

fn leg(leg: &SpreadLegUsed) -> String {
    let tier = || format!("tier {}", leg.tier.unwrap_or_default());
    format!("{}: {}", leg.period.map_or_else(tier, |period| period.to_string()), leg.delta)
}
