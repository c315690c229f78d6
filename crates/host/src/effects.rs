//! What a command would change, in the operator's words.

use std::collections::BTreeMap;

use twclear_clearing::{
    BookedTrade, Books, ContractAdjustment, Event, Notice, Payment, PriceOf, Priced, Purse,
};
use twclear_language::tr;
use twclear_market::{Contract, Round, Series, Side};

/// What [`House::preview_step`](crate::House::preview_step) foresees.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Preview {
    /// What would be closed, settled and expired, a line each.
    pub effects: Vec<String>,
    /// The notices that the step would give.
    pub notices: Vec<Notice>,
    /// The books that it would leave.
    pub books: Books,
}

/// A line for each series traded, each payment, each price and each contract that expires.
pub(crate) fn of(books: &Books, events: &[Event]) -> Vec<String> {
    let mut lines = Vec::new();
    let booked = events.iter().flat_map(|event| match event {
        Event::TradesBooked(trades) => &trades[..],
        _ => &[],
    });
    for (series, [bought, sold]) in lots_by_series(booked) {
        lines.push(tr!(
            "book {series}: {bought} bought, {sold} sold",
            "入帳 {series}：買進 {bought} 口，賣出 {sold} 口"
        ));
    }
    for event in events {
        match event {
            Event::CashMoved(all) => lines.extend(all.iter().map(|it| book_cash(&(*it).into()))),
            Event::PaymentsMade(all) => lines.extend(all.iter().map(book_cash)),
            Event::PricesSet(all) => lines.extend(
                all.iter()
                    .map(|Priced { of, price }| tr!("set {of} to {price}", "設定{of}為 {price}")),
            ),
            Event::Voided(voided) => {
                for (series, [bought, sold]) in lots_by_series(voided.trades()) {
                    lines.push(tr!(
                        "take out {series}: {bought} bought, {sold} sold",
                        "註銷 {series}：買進 {bought} 口，賣出 {sold} 口"
                    ));
                }
                lines.extend(
                    voided.payments().iter().map(|it| tr!("take out {}", "註銷 {}", cash(it))),
                );
                lines.extend(
                    voided.prices().iter().map(|of: &PriceOf| tr!("take out {of}", "註銷{of}")),
                );
            }
            Event::AdjustmentsAnnounced(all) => lines.extend(all.iter().map(adjust)),
            Event::FirstRoundClosed => {
                lines.push(tr!("close trading in the first round", "第一盤商品收盤"))
            }
            Event::TradingClosed => lines.push(tr!("close trading", "全部商品收盤")),
            Event::RoundSettled(round, expired) => {
                let nth = if *round == Round::First { 1 } else { 2 };
                lines.push(tr!("settle round {nth}", "第 {nth} 盤結帳"));
                lines.extend(expiries(books, expired));
            }
            Event::FundsSettled(_) => lines.push(tr!("settle funds", "款項結帳")),
            Event::DayStarted(day) | Event::Postponed(day) => {
                lines.push(tr!("open {day}", "開始營業日 {day}"))
            }
            _ => {}
        }
    }
    lines
}

fn lots_by_series<'a>(trades: impl Iterator<Item = &'a BookedTrade>) -> BTreeMap<Series, [i64; 2]> {
    let mut sums = BTreeMap::<_, [i64; 2]>::new();
    for BookedTrade { trade, .. } in trades {
        sums.entry(trade.series).or_default()[usize::from(trade.side == Side::Sell)] +=
            i64::from(trade.lots);
    }
    sums
}

fn adjust(it: &ContractAdjustment) -> String {
    let ContractAdjustment { effective, product, cash, new_shares, .. } = it;
    let rights = it.rights.unwrap_or_default();
    tr!(
        "adjust {product} on {effective}: cash {cash}, new shares {new_shares}, rights {rights}",
        "於 {effective} 調整 {product}：每股現金 {cash}、每股配股 {new_shares}、現金增資相當價值 {rights}"
    )
}

fn cash(Payment { movement, .. }: &Payment) -> String {
    let Purse { member, currency } = movement.purse;
    format!("{} {member} {currency} {}", movement.reference, movement.amount)
}

fn book_cash(payment: &Payment) -> String {
    tr!("book {}", "入帳 {}", cash(payment))
}

fn expiries(books: &Books, contracts: &[Contract]) -> Vec<String> {
    let positions = if contracts.is_empty() { None } else { books.market_positions().ok() };
    let line = |contract: &Contract| {
        let own = positions.iter().flatten().filter(|(series, _)| series.contract == *contract);
        let lots: i64 = own.map(|(_, position)| i64::from(position.balance(Side::Buy))).sum();
        let price = books.price(PriceOf::Final(*contract)).unwrap_or_default();
        tr!(
            "expire {contract} at {price}: {lots} long lots",
            "{contract} 以 {price} 到期：買方 {lots} 口"
        )
    };
    contracts.iter().map(line).collect()
}
