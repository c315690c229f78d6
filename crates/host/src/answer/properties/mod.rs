//! Whatever happens to a market's money, every reply about equity adds up by the formula in its own
//! notes, and the replies agree with each other.

mod deliveries;
mod market;
mod voids;

use std::collections::{HashMap, HashSet};

use proptest::prelude::*;
use twclear_messages::{AnyReply, AnyRequest, Caller, catalog};

use self::market::{MEMBERS, Market, action};
use super::answer;

const GAINS: &str = "+本日權利金應收款項金額 -本日權利金應付款項金額 +本日成交差益數額 -本日成交差損數額 \
    +本日部位差益數額 -本日部位差損數額 +本日到期差益數額 -本日到期差損數額 +本日選擇權到期差益數額 \
    -本日選擇權到期差損數額";
const NET_GAINS: &str =
    "+本日權利金應收款項金額 -本日權利金應付款項金額 +本日差益金額 -本日差損金額";
const CASH: &str =
    "+原存有現金結算保證金權益 +本日存入/移入款項金額 -本日提領/移出款項金額 -次日申請提領款項金額";
const CONVERTED: &str = "+本日結匯存入金額 -本日結匯提領金額";
const BONDS: &str = "+期貨實物交割應收款項 +期貨實物不足現金結算應收款項 -期貨實物交割應付款項 -期貨實物不足現金結算應付款項";
const PHYSICALS: &str = "+本日期貨商品轉現貨應收款項 -本日期貨商品轉現貨應付款項";

/// Note 1 of each message, with the errata.
const F04: &[&str] = &[
    CASH,
    GAINS,
    BONDS,
    "+補足前日追繳款項金額 +本日股票選擇權買方交割應收款項 +本日股票選擇權賣方交割應收款項 \
     +本日股票選擇權券不足現金結算應收款項 -本日股票選擇權買方交割應付款項 -本日股票選擇權賣方交割應付款項 \
     -本日股票選擇權券不足現金結算應付款項",
];
const F07: &[&str] = &[
    CASH,
    NET_GAINS,
    BONDS,
    "+補足前日追繳金額 +本日劃撥追繳款項金額 +本日股票選擇權交割應收款項金額 -本日股票選擇權交割應付款項金額 \
     +本日股票選擇權券不足現金結算應收款項金額 -本日股票選擇權券不足現金結算應付款項金額",
];
const G04: &[&str] = &[
    CASH,
    GAINS,
    BONDS,
    CONVERTED,
    PHYSICALS,
    "+補足前日追繳款項金額 +本日選擇權賣權買方轉現貨應收款項 +本日選擇權買權賣方轉現貨應收款項 \
     -本日選擇權買權買方轉現貨應付款項 -本日選擇權賣權賣方轉現貨應付款項",
];
const G07: &[&str] = &[
    CASH,
    NET_GAINS,
    BONDS,
    CONVERTED,
    PHYSICALS,
    "+補足前日追繳金額 +本日劃撥追繳款項金額 +本日選擇權轉現貨應收款項 -本日選擇權轉現貨應付款項",
];
const G21: &[&str] = &[CASH, CONVERTED, "+本日應收付款項金額"];

const EQUITY: &str = "現存有現金結算保證金權益";
const REQUIRED: &str = "應存有結算保證金數額";
const TWD: &str = "1";
const USD: &str = "2";
const CNY: &str = "8";

/// The figures of a reply as the member reads it from the wire: in millionths, by name and by the
/// currency of their row, if it has one.
struct Asked(HashMap<&'static str, Vec<(Option<String>, i128)>>);

impl Asked {
    fn new(market: &Market, member: &str, code: &str) -> Self {
        let caller = Caller::new(member.parse().unwrap());
        let request =
            AnyRequest::build(catalog::find(code).unwrap(), &caller, [("member", member)]);
        let records = request.unwrap().to_records().unwrap();
        let reply = answer(&market.books, member, &records, Default::default()).reply;
        let reply = AnyReply::from_records(&reply).unwrap_or_else(|it| panic!("{code}: {it}"));
        let mut figures = HashMap::<_, Vec<_>>::new();
        for table in &reply.tables {
            for row in &table.rows {
                let cells = table.group.layout().fields().iter().zip(row);
                let whose = cells.clone().find(|(field, _)| field.name() == "member");
                if whose.is_some_and(|(_, it)| it.as_text() != Some(member)) {
                    continue;
                }
                let currency = cells.clone().find(|(field, _)| field.name() == "currency");
                let currency = currency.and_then(|(_, it)| Some(it.as_text()?.to_owned()));
                for (field, number) in
                    cells.filter_map(|(field, it)| Some((field, it.as_number()?)))
                {
                    let figure =
                        i128::from(number.units()) * 10_i128.pow(6 - u32::from(number.scale()));
                    figures
                        .entry(field.chinese_name())
                        .or_default()
                        .push((currency.clone(), figure));
                }
            }
        }
        Self(figures)
    }

    /// Nothing, if there is no row in that currency.
    fn get(&self, currency: &str, field: &str) -> i128 {
        let mut rows = self.0.get(field).unwrap_or_else(|| panic!("no {field}")).iter();
        rows.find(|(of, _)| of.as_ref().is_none_or(|of| of == currency)).map_or(0, |row| row.1)
    }

    fn sum(&self, currency: &str, formula: &[&str]) -> i128 {
        let term = |term: &str| match term.split_at(1) {
            ("+", field) => self.get(currency, field),
            (_, field) => -self.get(currency, field),
        };
        formula.iter().flat_map(|terms| terms.split(' ')).map(term).sum()
    }

    fn excess(&self, currency: &str, collateral: i128) -> i128 {
        self.get(currency, EQUITY) + collateral - self.get(currency, REQUIRED)
    }
}

const DOLLAR: i128 = 1_000_000;
const CENT: i128 = DOLLAR / 100;

fn assert_near(shown: i128, expected: i128, slack: i128, what: &str) {
    assert!((shown - expected).abs() <= slack, "{what}: {shown} is not {expected}, in millionths");
}

/// Notes 12 and 13 of G33, without rounding: withdrawable and call in TWD, USD and CNY.
fn model([twd, usd, cny]: [i128; 3], [usd_twd, cny_twd, usd_cny]: [i128; 3]) -> [[i128; 2]; 3] {
    let (times, over) =
        (|a: i128, rate: i128| a * rate / DOLLAR, |a: i128, rate| a * DOLLAR / rate);
    let [twd_short, usd_short, cny_short] = [twd, usd, cny].map(|it| (-it).max(0));
    let [usd_spare, cny_spare] = [usd, cny].map(|it| it.max(0));
    let cny_for_usd = usd_short.min(over(cny_spare, usd_cny));
    let usd_for_cny = cny_short.min(times(usd_spare, usd_cny));
    let usd_for_twd = twd_short.min(times(usd_spare, usd_twd));
    let cny_spent = cny_spare.min(times(usd_short, usd_cny));
    let figures = [
        [
            twd - times(usd_short - cny_for_usd, usd_twd) - times(cny_short - usd_for_cny, cny_twd),
            -twd - times(usd_spare, usd_twd) - times(cny_spare - cny_spent, cny_twd),
        ],
        [
            usd - over(twd_short, usd_twd) - over(cny_short, usd_cny),
            -usd - over(cny_spare, usd_cny),
        ],
        [cny - over(twd_short - usd_for_twd, cny_twd) - times(usd_short, usd_cny), -cny],
    ];
    figures.map(|pair| pair.map(|figure| figure.max(0)))
}

fn check_member(market: &Market, member: &str) {
    let ask = |code| Asked::new(market, member, code);
    let [f04, f07, f11, g04, g07, g17, g21, g33, g35] =
        ["0602", "0604", "0606", "0702", "0704", "0709", "0711", "0717", "0718"].map(ask);
    let g27 = ask("0714");
    let collateral = |currency| g27.get(currency, "有價證券抵繳金額");
    let formulas = [(&f04, F04), (&f07, F07), (&f11, F04), (&g04, G04), (&g07, G07), (&g17, G04)];
    for (reply, formula) in formulas.into_iter().chain([(&g21, G21), (&g33, G04), (&g35, G04)]) {
        for currency in ["1", "2", "3", "4", "5", "6", "7", "8"] {
            assert_eq!(reply.get(currency, EQUITY), reply.sum(currency, formula), "{formula:?}");
        }
    }

    for currency in [TWD, USD, CNY] {
        assert_eq!(
            g27.get(currency, "現存有結算保證金總權益數"),
            g33.get(currency, EQUITY) + collateral(currency)
        );
        let two = [&g04, &g17].into_iter().filter(|_| currency != CNY);
        for view in two.chain([&g07, &g35]).chain((currency != USD).then_some(&g21)) {
            assert_eq!(view.get(currency, EQUITY), g33.get(currency, EQUITY));
        }
    }
    let in_usd = market.in_usd.iter().map(|(it, by, over)| g21.get(it, EQUITY) * by / over);
    assert_near(g33.get(USD, EQUITY), in_usd.sum(), 12 * CENT, "USD equivalent");
    for (view, same) in [(&g04, &g33), (&ask("0701"), &g33), (&g17, &g35), (&ask("0708"), &g35)] {
        assert_eq!(
            [TWD, USD].map(|it| view.get(it, REQUIRED)),
            [TWD, USD].map(|it| same.get(it, REQUIRED))
        );
    }

    // Class 6 rounds each of some ten columns that can have cents.
    assert_eq!([&f07, &f11].map(|view| view.get(TWD, EQUITY)), [f04.get(TWD, EQUITY); 2]);
    assert_near(f04.get(TWD, EQUITY), g04.get(TWD, EQUITY), 5 * DOLLAR, "F and G equity");
    // 0602 counts neither covered calls nor collateral.
    for (view, covered) in [(&f04, g04.get(TWD, "抵繳保證金")), (&f11, 0), (&ask("0601"), 0)] {
        assert_near(
            view.get(TWD, REQUIRED),
            g04.get(TWD, REQUIRED) + covered,
            DOLLAR / 2,
            "F and G margin",
        );
    }
    for (view, collateral) in [(&f04, 0), (&f11, (collateral(TWD) + DOLLAR / 2) / DOLLAR * DOLLAR)]
    {
        let shown = ["可提領款項金額", "應追繳款項金額"].map(|field| view.get(TWD, field));
        let excess = view.excess(TWD, collateral);
        assert_eq!(shown, [excess.max(0), (-excess).max(0)]);
    }

    // A cent of rounding in US dollars is some thirty in TWD.
    for (three, two) in [(&g33, &g04), (&g35, &g17)] {
        let expected =
            model([TWD, USD, CNY].map(|it| three.excess(it, collateral(it))), market.rates);
        for (currency, [withdrawable, call]) in [TWD, USD, CNY].into_iter().zip(expected) {
            assert_near(
                three.get(currency, "可提領款項金額"),
                withdrawable,
                25 * CENT,
                "withdrawable",
            );
            assert_near(three.get(currency, "應追繳款項金額"), call, 25 * CENT, "call");
        }
        let expected = model(
            [two.excess(TWD, collateral(TWD)), two.excess(USD, collateral(USD)), 0],
            market.rates,
        );
        let fields = [
            "台幣可提領款項金額",
            "台幣應追繳款項金額",
            "美金可提領款項金額",
            "美金應追繳款項金額",
        ];
        for (field, expected) in fields.into_iter().zip(expected.concat()) {
            assert_near(two.get(TWD, field), expected, CENT, field);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_reply_about_equity_adds_up_and_they_agree(
        actions in prop::collection::vec(action(), 10..40),
    ) {
        let mut market = Market::new();
        for (turn, action) in actions.into_iter().enumerate() {
            market.act(action);
            check_member(&market, MEMBERS[turn % MEMBERS.len()]);
        }
        prop_assert_eq!(market.books.verify(), []);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3, failure_persistence: None, ..Default::default() })]

    #[test]
    fn so_they_do_with_deliveries_and_collateral(actions in prop::collection::vec(action(), 10..20)) {
        let (mut market, mut moved) = (Market::new(), HashSet::new());
        actions.into_iter().for_each(|action| market.act(action));
        market.deliver_everything(|market| {
            for member in MEMBERS {
                check_member(market, member);
                let replies = ["0602", "0702", "0714"].map(|it| Asked::new(market, member, it).0);
                let figures = replies.into_iter().flatten();
                moved.extend(figures.filter(|it| it.1.iter().any(|it| it.1 != 0)).map(|it| it.0));
            }
        });
        let columns = [BONDS, PHYSICALS, F04[3], G04[5], "+到期部位結算保證金數額 +抵繳保證金 +有價證券抵繳金額"];
        let columns = columns.into_iter().flat_map(|terms| terms.split(' ')).map(|term| &term[1..]);
        let idle: Vec<_> = columns.filter(|it| !moved.contains(it) && !it.contains("追繳")).collect();
        prop_assert_eq!(idle, [""; 0]);
        prop_assert_eq!(market.books.verify(), []);
    }
}
