//! The three levels of a row, as amounts or as rates.

use twclear_clearing::MarginRow;
use twclear_language::{text, tr};
use twclear_margin::{Charge, Levels};
use twclear_market::{Class, Money, Product, Rate};
use twclear_tables::read::{Cell, Problem};

use crate::import::{Sheet, cells};

/// One level of a row.
#[derive(Clone, Copy)]
enum Figure {
    Amount(Money),
    Rate(Rate),
}

pub(super) fn charge(
    product: &Product,
    cells: [Cell<'_>; 3],
    sheet: &mut Sheet<'_, MarginRow>,
) -> Option<Charge> {
    let [clearing, maintenance, initial] = cells.map(|cell| sheet.keep(figure(product, cell)));
    match (clearing?, maintenance?, initial?) {
        (Figure::Amount(clearing), Figure::Amount(maintenance), Figure::Amount(initial)) => {
            Some(Charge::Amount(Levels { clearing, maintenance, initial }))
        }
        (Figure::Rate(clearing), Figure::Rate(maintenance), Figure::Rate(initial)) => {
            Some(Charge::Rate(Levels { clearing, maintenance, initial }))
        }
        _ => sheet.keep(Err(cells[0].problem(text!(
            "the three levels must be all amounts or all rates",
            "三種保證金須全為金額或全為比率"
        )))),
    }
}

/// A stock product's figure may be a rate: `13.5%` or `0.135`.
fn figure(product: &Product, cell: Cell<'_>) -> Result<Figure, Problem> {
    let is_stock = product.class == Class::Stock;
    if let Some(percent) = cell.as_str().strip_suffix(['%', '％']) {
        let percent = percent.trim().parse::<Rate>().ok().filter(|it| it.scaled() % 100 == 0);
        return match percent {
            Some(percent) if is_stock => {
                Ok(Figure::Rate(Rate::from_scaled(percent.scaled() / 100)))
            }
            Some(_) => Err(cell.problem(text!(
                "only a stock product's margin is a rate",
                "只有股票類商品的保證金是比率"
            ))),
            None => {
                Err(cell.problem(text!("a percentage is written as 13.5%", "百分比格式為 13.5%")))
            }
        };
    }
    match cells::rate(cell) {
        Ok(rate) if is_stock && rate < Rate::ONE => Ok(Figure::Rate(rate)),
        Ok(rate) if is_stock && rate.scaled() <= 100 * Rate::ONE.scaled() => {
            Err(cell.problem(tr!(
                "it could be dollars or per cent; write {rate}% for a rate",
                "無法判斷是金額或百分比；比率請寫成 {rate}%"
            )))
        }
        _ => cells::money(cell).map(Figure::Amount),
    }
}
