//! The positions of a what-if: an account's own, and the trades that are tried on them.

use std::iter::zip;

use maud::{Markup, html};
use twclear_margin::portfolio::{InstrumentId, Missing, Parameters, Period, Written};
use twclear_market::notation::{self, Fault, Named};
use twclear_market::{Price, Products};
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
            let price = |digits: u32| {
                let named = Named::find(self.products, parts[0]);
                let named = named.ok_or_else(|| Fault::UnknownProduct(parts[0].to_owned()))?;
                named.product.strike_from_digits(digits).ok_or(Fault::Price)
            };
            Ok((self.find(parts, parts[3].parse().ok().map(price).transpose())?, lots))
        };
        net.filter(|(_, lots)| *lots != 0).map(find).collect()
    }

    pub(super) fn tried(&self, trades: &[Trade<'_>]) -> Result<Positions, String> {
        let find = |&Trade([product, month, right, strike, lots]): &Trade<'_>| {
            let id = self.find([product, month, right, strike], notation::price(strike))?;
            let why = self.visit.say("the lots are no whole number", "口數須為整數");
            let lots = lots.parse::<i32>().map_err(|_| format!("{product} {month}: {why}"))?;
            Ok((id, lots.into()))
        };
        trades.iter().map(find).collect()
    }

    fn find(
        &self,
        parts @ [product, month, right, _]: [&str; 4],
        price: Result<Option<Price>, Fault>,
    ) -> Result<InstrumentId, String> {
        let about = |why: &str| format!("{}: {why}", parts.join(" ").trim());
        let say = |fault: Fault| about(&fault.to_string());
        let strike = price.and_then(|price| notation::strike(None, right, price)).map_err(say)?;
        let written = Written::new(product, Period::written(month).map_err(say)?, strike);
        written.instrument(self.parameters, self.products).map_err(|missing| {
            match written.series(self.products) {
                Err(fault) if missing == Missing::Product => say(fault),
                _ => about(
                    &self.visit.say(missing.to_string(), format!("無法以參數檔計算（{missing}）")),
                ),
            }
        })
    }
}
