//! The positions of a what-if: an account's own, and the trades that are tried on them.

use std::iter::zip;

use maud::{Markup, html};
use twclear_margin::portfolio::{InstrumentId, Parameters};
use twclear_market::{Contract, Price, Product, Products, Right, Series, Strike};
use twclear_messages::positions::AccountPosition;

use crate::console::Visit;

const MOST_TRADES: usize = 20;
const PARTS: [(&str, &str, &str); 5] = [
    ("product", "Product", "商品代號"),
    ("month", "Month", "交割月份"),
    ("right", "Right", "買賣權別"),
    ("strike", "Strike", "履約價格"),
    ("lots", "Lots (− sells)", "口數（賣出為負）"),
];

pub(super) type Positions = Vec<(InstrumentId, i64)>;

/// One line of the form, in the order of [`PARTS`].
pub(super) struct Trade<'a>([&'a str; 5]);

pub(super) struct Finder<'a> {
    pub(super) products: &'a Products,
    pub(super) parameters: &'a Parameters,
    pub(super) visit: &'a Visit<'a>,
}

/// The lines in which anything was typed.
pub(super) fn trades<'a>(visit: &'a Visit<'_>) -> Vec<Trade<'a>> {
    let typed = |line, name| visit.query().filled(&format!("{name}{line}")).unwrap_or_default();
    let lines = (1..=MOST_TRADES).map(|line| Trade(PARTS.map(|(name, ..)| typed(line, name))));
    lines.filter(|Trade(parts)| parts.iter().any(|part| !part.is_empty())).collect()
}

/// Those lines, and an empty one.
pub(super) fn inputs(trades: &[Trade<'_>], visit: &Visit<'_>) -> Markup {
    let lines = trades.iter().map(|Trade(parts)| *parts).chain([[""; 5]]).take(MOST_TRADES);
    let hints = ["TX", "YYYYMM", "C / P", "", ""];
    html! {
        div.trades {
            @for (_, english, chinese) in PARTS { span.quiet { (visit.say(english, chinese)) } }
            @for (line, parts) in (1..).zip(lines) {
                @for ((name, english, chinese), (value, hint)) in zip(PARTS, zip(parts, hints)) {
                    input type="text" name={ (name) (line) } value=(value) placeholder=(hint)
                        aria-label={ (visit.say(english, chinese)) " " (line) } spellcheck="false";
                }
            }
        }
    }
}

impl Finder<'_> {
    /// A position that cannot be margined is an error, and is never taken to need nothing.
    pub(super) fn held(&self, rows: &[AccountPosition]) -> Result<Positions, String> {
        let net = rows.iter().map(|row| (row.series, row.remainder.long - row.remainder.short));
        let find = |(it, lots): (twclear_messages::pieces::Series, i64)| {
            let parts =
                [it.product.as_str(), it.month.as_str(), it.right.as_str(), it.strike.as_str()];
            let strike = |product: &Product| product.strike_from_digits(parts[3].parse().ok()?);
            Ok((self.find(parts, strike)?, lots))
        };
        net.filter(|(_, lots)| *lots != 0).map(find).collect()
    }

    pub(super) fn tried(&self, trades: &[Trade<'_>]) -> Result<Positions, String> {
        let find = |&Trade([product, month, right, strike, lots]): &Trade<'_>| {
            let id = self.find([product, month, right, strike], |_| strike.parse().ok())?;
            let why = self.visit.say("the lots are no whole number", "口數須為整數");
            let lots = lots.parse::<i32>().map_err(|_| format!("{product} {month}: {why}"))?;
            Ok((id, lots.into()))
        };
        trades.iter().map(find).collect()
    }

    fn find(
        &self,
        parts @ [product, month, right, strike]: [&str; 4],
        price: impl Fn(&Product) -> Option<Price>,
    ) -> Result<InstrumentId, String> {
        let fault = |why: &str| format!("{}: {why}", parts.join(" ").trim());
        let say = |english, chinese| fault(self.visit.say(english, chinese));
        let known =
            product.to_uppercase().parse().ok().and_then(|code| self.products.resolve(code));
        let (product, wire) =
            known.ok_or_else(|| say("it is no built-in product", "不是內建商品"))?;
        let month =
            month.parse().map_err(|_| say("write the month as YYYYMM", "月份格式須為 YYYYMM"))?;
        let strike = match (&right.to_uppercase()[..], price(product)) {
            ("", _) if strike.is_empty() => None,
            ("C", Some(price)) => Some(Strike { right: Right::Call, price }),
            ("P", Some(price)) => Some(Strike { right: Right::Put, price }),
            _ => {
                return Err(say(
                    "an option needs C or P and a strike, and a future neither",
                    "選擇權須填 C 或 P 及履約價格，期貨則兩者皆留空",
                ));
            }
        };
        let series = Series { contract: Contract { product: wire, month }, strike };
        self.parameters.lookup(self.products, series).map_err(|missing| {
            fault(&self.visit.say(missing.to_string(), format!("無法以參數檔計算（{missing}）")))
        })
    }
}
