//! The broadcasts that have come, and the exchange's notices.

use twclear_messages::information::NoticesRequest;
use twclear_messages::{AnyReply, Request};

use super::alerts::{Call, calls_in};
use super::asking::Age;
use super::{Desk, words};
use crate::console::parts::{self, date_and_time};
use crate::console::{Cell, Column, Grid, Page, Shown, Tone, Trouble, Visit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// The last few, without their titles.
    Brief,
    Full,
}

pub(super) fn page(desk: &Desk, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let mut page = Page::new(visit.say("Notices and broadcasts", "公告與廣播通告")).live();
    match notices(desk, visit) {
        Ok(grid) => page.grid(grid),
        Err(Trouble(_, words)) => page.html(parts::note(Tone::Warn, &words)),
    }
    page.grid(broadcasts(desk, visit, Extent::Full)?);
    page.shown()
}

fn notices(desk: &Desk, visit: &Visit<'_>) -> Result<Grid, Trouble> {
    let answer = desk.ask(visit, NoticesRequest::TRANSACTION, &[], Age::wanted_by(visit))?;
    answer.reply(visit)?;
    let columns = [("Date", "日期"), ("Number", "序號"), ("Text", "內容")];
    let title = visit.say("The exchange's latest notices", "期交所最新公告");
    let mut grid = Grid::labelled("notices", title, &columns, &[], visit);
    for notice in answer.data::<NoticesRequest>().unwrap_or_default() {
        grid.push([Cell::text(notice.date), Cell::text(notice.serial), Cell::text(notice.text)]);
    }
    Ok(grid.remark(answer.as_of(visit)))
}

/// A row for each call in the latest broadcasts.
pub(super) fn broadcasts(desk: &Desk, visit: &Visit<'_>, extent: Extent) -> Result<Grid, Trouble> {
    let texts =
        [("Received", "收到時間"), ("Message", "訊息"), ("Account", "帳戶"), ("Currency", "幣別")];
    let columns = texts.map(|(english, chinese)| Column::text(visit.say(english, chinese)));
    let columns = columns.into_iter().chain([Column::number(visit.say("Call", "應追繳"))]);
    let mut grid = Grid::new("broadcasts", visit.say("Broadcasts", "廣播通告"), columns);
    let most = if extent == Extent::Brief { 9 } else { usize::MAX };
    for message in desk.recent_broadcasts()?.into_iter().take(most) {
        let (name, calls) = match AnyReply::from_records(&message.records) {
            Ok(reply @ AnyReply { transaction, .. }) => {
                let title = if extent == Extent::Full {
                    words::title(transaction, visit.language)
                } else {
                    ""
                };
                (
                    Cell::text(format!("{} {title}", transaction.reply().id()).trim_end()),
                    calls_in(&reply),
                )
            }
            Err(error) => (Cell::text(error).tone(Tone::Bad), Vec::new()),
        };
        let start = [Cell::text(date_and_time(message.received_unix_seconds)), name];
        if calls.is_empty() {
            grid.push(start.iter().cloned().chain(<[Cell; 3]>::default()));
        }
        for Call { account, currency, amount } in calls {
            let amount = Cell::number(amount.rescale(2).unwrap_or(amount));
            grid.push(start.iter().cloned().chain([
                Cell::text(account),
                Cell::text(currency),
                amount,
            ]));
        }
    }
    Ok(grid)
}
