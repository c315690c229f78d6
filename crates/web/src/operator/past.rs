//! Past business days. They are read through a house of their own, so that no other page waits.

use std::sync::Arc;

use maud::html;
use twclear_host::House;
use twclear_market::Day;
use twclear_store::Sequence;

use super::Office;
use super::members::{Cover, cover_grid, covers};
use crate::console::{Cell, Grid, Page, Shown, Trouble, Visit};
use crate::lock;

const USUAL_DAYS: usize = 10;

/// The last day that was opened, since that takes a replay of the journal.
pub(super) struct ClosedDay {
    day: Day,
    /// Of the journal that told it, which a restore replaces.
    origin: Sequence,
    covers: Vec<Cover>,
}

pub(super) fn list(office: &Office, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let most = visit.query().get("days").and_then(|days| days.parse().ok()).unwrap_or(USUAL_DAYS);
    let days = House::open(&office.folder)?.past_days(most)?;
    let numbers = [
        ("Trade sides", "成交筆數（單邊）"),
        ("Adjustments", "調整筆數"),
        ("Strategy margin, TWD", "應有保證金（策略，台幣）"),
        ("Fees, TWD", "結算及交割手續費（台幣）"),
    ];
    let title = visit.say("Days that have ended", "已結束的營業日");
    let mut grid = Grid::labelled("days", title, &[("Day", "營業日")], &numbers, visit);
    for past in &days {
        grid.push([
            Cell::text(past.day).link(format!("/days/{}", past.day)),
            Cell::count(past.trade_sides),
            Cell::count(past.adjustments),
            Cell::money(past.twd_margin),
            Cell::money(past.twd_fees),
        ]);
    }
    let mut page = Page::new(visit.say("Past days", "歷史營業日"));
    page.grid(grid);
    if days.len() == most {
        let more = format!("/days?days={}", most.max(1).saturating_mul(4));
        page.html(html! { p { a href=(more) { (visit.say("Earlier days", "更早的營業日")) } } });
    }
    page.shown()
}

pub(super) fn page(office: &Office, visit: &Visit<'_>, day: &str) -> Result<Shown, Trouble> {
    let day: Day = day.parse().map_err(|_| visit.not_found())?;
    // One replay at a time, as each holds a whole day's books.
    let mut kept = lock(&office.closed_day);
    let mut house = House::open(&office.folder)?;
    let origin = house.edition_of_the_past()?;
    let closed = match kept.clone().filter(|closed| (closed.day, closed.origin) == (day, origin)) {
        Some(closed) => closed,
        None => {
            let books = house.books_at_close(day)?;
            let covers = covers(&books.ok_or_else(|| visit.not_found())?)?;
            kept.insert(Arc::new(ClosedDay { day, origin, covers })).clone()
        }
    };
    let mut page = Page::new(visit.say(format!("At the close of {day}"), format!("{day} 結帳後")));
    page.grid(cover_grid(&closed.covers, visit));
    page.shown()
}
