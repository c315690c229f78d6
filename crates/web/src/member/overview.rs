//! Equity against required margin, in each currency.

use maud::{Markup, html};
use twclear_messages::Request;
use twclear_messages::funds::{CurrencyLedger, CurrencyLedgerRequest, MemberCollateralRequest};
use twclear_record::{Decimal, Form};

use super::asking::Age;
use super::funds::Funds;
use super::notices::Extent;
use super::{Desk, notices};
use crate::console::parts::{self, cover, cover_cell, cover_tone};
use crate::console::{Cell, Column, Grid, Page, Shown, Tone, Trouble, Visit, grouped, label};

/// One account in one currency. Amounts are in cents.
struct Standing<'a> {
    row: &'a CurrencyLedger,
    collateral: i64,
    strategy_margin: Option<Decimal>,
}

pub(super) fn page(desk: &Desk, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let mut page = Page::new(visit.say("Equity and margin", "權益與保證金")).live();
    if let Err(Trouble(_, words)) = show_funds(desk, visit, &mut page) {
        page.html(parts::note(Tone::Warn, &words));
    }
    page.grid(notices::broadcasts(desk, visit, Extent::Brief)?.narrow().without_search());
    page.shown()
}

fn show_funds(desk: &Desk, visit: &Visit<'_>, page: &mut Page) -> Result<(), Trouble> {
    let age = Age::wanted_by(visit);
    let (accounts, mut standings) = (desk.funds(visit, age)?, Vec::new());
    for Funds { account, answer, ledgers } in &accounts {
        answer.reply(visit)?;
        let strategy = desk.about(visit, CurrencyLedgerRequest::TRANSACTION, account, age)?;
        let strategy = strategy.data::<CurrencyLedgerRequest>().unwrap_or_default();
        let pledged = desk.about(visit, MemberCollateralRequest::TRANSACTION, account, age)?;
        let pledged = pledged.data::<MemberCollateralRequest>().unwrap_or_default();
        standings.extend(ledgers.iter().map(|row| {
            let pledged = pledged.iter().find(|it| it.currency == row.ledger.currency);
            let strategy = strategy.iter().find(|it| it.ledger.currency == row.ledger.currency);
            Standing {
                row,
                collateral: pledged.map_or(0, |it| it.collateral_used.units()),
                strategy_margin: strategy.map(|it| it.ledger.required_margin),
            }
        }));
    }
    let as_of = accounts.first().map(|funds| funds.answer.as_of(visit)).unwrap_or_default();
    page.html(html! { div.cards { @for standing in &standings { (standing.card(visit)) } } });
    page.grid(summary(&standings, visit).remark(as_of));
    page.grid(movements(&accounts, visit)?);
    Ok(())
}

impl Standing<'_> {
    fn currency(&self) -> Cell {
        Cell::currency(self.row.ledger.currency.as_str())
    }

    /// Each part has at most 14 digits, so no sum here can overflow.
    fn equity(&self) -> Decimal {
        Decimal::new(self.row.ledger.equity.units() + self.collateral, 2)
    }

    fn cover(&self) -> Option<Decimal> {
        cover(self.equity().units(), self.row.ledger.required_margin.units())
    }

    fn card(&self, visit: &Visit<'_>) -> Markup {
        let CurrencyLedger { ledger, call, withdrawable, .. } = self.row;
        let (is_called, cover) = (*call > Decimal::ZERO, self.cover());
        let (label, amount) = match is_called {
            true => (visit.say("Call", "應追繳"), call),
            false => (visit.say("Withdrawable", "可提領"), withdrawable),
        };
        // Cents are shown for all three figures or for none.
        let figures = [self.equity(), ledger.required_margin, *amount];
        let scale = if figures.iter().all(|it| it.rescale(0).is_some()) { 0 } else { 2 };
        let figure = |amount: Decimal| grouped(amount.rescale(scale).unwrap_or(amount));
        // The gauge runs to 200%, with a mark at 100.
        let filled = Decimal::new(cover.map_or(0, |it| it.units().clamp(0, 2000)) * 5, 2);
        html! {
            div.card.called[is_called] {
                h2 {
                    span { (self.currency().shown()) " " span.quiet { (ledger.member) } }
                    @if let Some(percent) = cover {
                        span class=[cover_tone(cover).class()] {
                            (visit.say("Cover ", "權益比率 ")) (grouped(percent)) "%"
                        }
                    }
                }
                dl {
                    div {
                        dt { (visit.say("Total equity", "總權益")) } dd { (figure(self.equity())) }
                    }
                    div {
                        dt { (visit.say("Required margin", "應有保證金")) }
                        dd { (figure(ledger.required_margin)) }
                    }
                    div { dt { (label) } dd.bad[is_called] { (figure(*amount)) } }
                }
                svg class={ "gauge " (cover_tone(cover).class().unwrap_or_default()) }
                    aria-hidden="true" {
                    rect.track y="3" width="100%" height="8" rx="2" {}
                    rect.filled y="3" width={ (filled) "%" } height="8" rx="2" {}
                    line.mark x1="50%" x2="50%" y1="0" y2="14" {}
                }
            }
        }
    }
}

fn summary(standings: &[Standing<'_>], visit: &Visit<'_>) -> Grid {
    let texts = [("Member", "結算會員"), ("Currency", "幣別")];
    let numbers = [
        ("Cash equity", "現金權益"),
        ("Collateral used", "有價證券抵繳"),
        ("Required, portfolio", "應有保證金（SPAN）"),
        ("Excess", "超額保證金"),
        ("Cover %", "權益比率 %"),
        ("Withdrawable", "可提領"),
        ("Call", "應追繳"),
        ("Required, strategy", "應有保證金（策略）"),
    ];
    let title = visit.say("By currency", "各幣別彙總");
    let mut grid = Grid::labelled("funds", title, &texts, &numbers, visit).without_search();
    for standing @ Standing { row, .. } in standings {
        let excess = standing.equity().units() - row.ledger.required_margin.units();
        grid.push([
            Cell::text(row.ledger.member),
            standing.currency(),
            Cell::number(row.ledger.equity),
            Cell::number(Decimal::new(standing.collateral, 2)),
            Cell::number(row.ledger.required_margin),
            Cell::number(Decimal::new(excess, 2)).tone(Tone::Strong),
            cover_cell(standing.cover()),
            Cell::number(row.withdrawable),
            Cell::number(row.call).tone(Tone::Bad),
            standing.strategy_margin.map(Cell::number).unwrap_or_default(),
        ]);
    }
    grid
}

/// Each figure of G35 that is not zero throughout, with a column for each ledger.
fn movements(accounts: &[Funds], visit: &Visit<'_>) -> Result<Grid, Trouble> {
    let (mut columns, mut rows) = (vec![Column::text(visit.say("Item", "項目"))], Vec::new());
    for funds in accounts {
        rows.extend(funds.answer.first_table(visit)?.into_iter().flat_map(|table| &table.rows));
        columns.extend(funds.ledgers.iter().map(|CurrencyLedger { ledger, .. }| {
            let currency = Cell::currency(ledger.currency.as_str()).shown();
            Column::number(format!("{currency} {}", ledger.member))
        }));
    }
    let title = visit.say("Today's ledger", "本日款項明細");
    let mut grid = Grid::new("ledger", title, columns).without_search().narrow();
    let fields = <CurrencyLedger as twclear_record::Record>::layout().fields().iter().enumerate();
    for (at, field) in fields.filter(|(_, field)| field.kind().form() == Form::Decimal) {
        let values = rows.iter().filter_map(|row| row.get(at));
        let cells: Vec<_> = values.map(|value| Cell::masked(field, value)).collect();
        if !cells.iter().all(Cell::is_nothing) {
            grid.push([Cell::text(label(field, visit.language))].into_iter().chain(cells));
        }
    }
    Ok(grid.remark(visit.say("0718, without its zeros", "0718，不列金額為零的項目")))
}
