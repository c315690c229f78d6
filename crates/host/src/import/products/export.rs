//! The products as rows that the import reads back.

use std::collections::BTreeSet;

use twclear_clearing::Books;
use twclear_market::{Day, Kind, Money, Product, ProductCode, Rate, Revision, Shares, Term};
use twclear_tables::write::{Column, Table, Value};

use super::draft::is_like;
use super::identity::built_in;
use super::rows::{DATE_HEADING, HEADINGS};
use super::words::{BETWEEN_NAMES, CLASSES, EXPIRIES, KINDS, NONE, ROUNDS, word_for};

const NUMBERS: [&str; 7] =
    ["multiplier", "tax", "fee", "strike_decimals", "shares", "cash", "rights"];

/// A cell, under the English heading of its column.
type Entry = (&'static str, Value);

/// A row for each product, and one more for each change of a term that is still to come.
#[doc(hidden)]
pub fn products_table(books: &Books) -> Table {
    let headings = [&[("product", "商品代號")], HEADINGS, &[DATE_HEADING]].concat();
    let columns = headings.iter().map(|&(english, chinese)| match NUMBERS.contains(&english) {
        true => Column::number(english, chinese),
        false => Column::text(english, chinese),
    });
    let mut table = Table::new("products", columns);
    for product in in_order_of_reference(books) {
        let later = revisions(product, books.day()).into_iter().map(|revision| {
            let date = (DATE_HEADING.0, text(revision.from));
            term(revision.term).into_iter().chain([date]).collect()
        });
        for mut row in std::iter::once(terms(product, books)).chain(later) {
            row.extend([
                ("product", text(public_code(product))),
                ("wire_code", text(product.code)),
            ]);
            table.push(headings.iter().map(|(heading, _)| {
                let entry = row.iter().find(|(name, _)| name == heading);
                entry.map(|(_, value)| value.clone()).unwrap_or_default()
            }));
        }
    }
    table
}

fn terms(product: &Product, books: &Books) -> Vec<Entry> {
    let public = |code| text(books.products().get(code).map_or(code, public_code));
    let aliases: Vec<_> = product.aliases.iter().map(|code| code.as_str()).collect();
    let other_names = product.names.get(1..).unwrap_or_default().join(BETWEEN_NAMES);
    let no_future = (product.kind == Kind::Option).then(|| NONE.into());
    let mut row = vec![
        ("name", product.names.first().cloned().into()),
        ("kind", word_for(product.kind, KINDS).into()),
        ("class", word_for(product.class, CLASSES).into()),
        ("currency", text(product.currency)),
        ("fee_currency", text(product.fee_currency)),
        ("round", word_for(product.round, ROUNDS).into()),
        ("night", product.night.map_or(NONE.into(), text)),
        ("strike_decimals", i64::from(product.strike_decimals).into()),
        ("future", product.future.map(public).or(no_future).into()),
        ("relief_group", public(product.relief_group)),
        ("security", product.security.map(text).into()),
        ("aliases", Some(aliases.join(" ")).filter(|it| !it.is_empty()).into()),
        ("other_names", Some(other_names).filter(|it| !it.is_empty()).into()),
    ];
    if let Some(adjusted) = product.adjusted {
        let shares = number(adjusted.shares.scaled(), Shares::DECIMALS);
        row.extend((product.kind == Kind::Future).then(|| ("multiplier", shares.clone())));
        row.extend([
            ("standard", public(adjusted.standard)),
            ("shares", shares),
            ("cash", number(adjusted.cash.scaled(), Money::DECIMALS)),
            ("rights", number(adjusted.rights.scaled(), Money::DECIMALS)),
        ]);
    }
    // These come last, as the first entry of a column counts.
    let datable = [
        Term::Multiplier(product.multiplier),
        Term::Tax(product.tax),
        Term::Fee(product.fee),
        Term::Expiry(product.expiry),
    ];
    row.extend(datable.into_iter().filter_map(term));
    row
}

fn term(term: Term) -> Option<Entry> {
    Some(match term {
        Term::Multiplier(size) => ("multiplier", i64::from(size).into()),
        Term::Tax(tax) => ("tax", number(tax.scaled(), Rate::DECIMALS)),
        Term::Fee(fee) => ("fee", number(fee.scaled(), Money::DECIMALS)),
        Term::Expiry(expiry) => ("expiry", word_for(expiry, EXPIRIES).into()),
        _ => return None,
    })
}

/// Its changes to come, and what calls off each built-in one that a new host would keep.
fn revisions(product: &Product, today: Day) -> Vec<Revision> {
    let mut revisions = product.revisions.clone();
    let Some(original) = built_in(public_code(product)) else { return revisions };
    let original = original.clone().on(today);
    for &Revision { from, term } in &original.revisions {
        let has_like = product.revisions.iter().any(|it| it.from == from && is_like(it.term, term));
        if !has_like && term.of(product) == term.of(&original) {
            revisions.push(Revision { from, term: term.of(&product.clone().on(from)) });
        }
    }
    revisions
}

/// The code that people know it by, and that a new host does if it is built in.
fn public_code(product: &Product) -> ProductCode {
    let codes = || product.aliases.iter().copied().chain([product.code]);
    codes().find(|code| built_in(*code).is_some()).or(codes().next()).unwrap_or(product.code)
}

/// By code, but each after those that it refers to.
fn in_order_of_reference(books: &Books) -> Vec<&Product> {
    let mut by_code: Vec<_> = books.products().iter().collect();
    by_code.sort_by_cached_key(|product| public_code(product));
    let mut stack: Vec<_> = by_code.into_iter().rev().map(|product| (product, false)).collect();
    let (mut seen, mut ordered) = (BTreeSet::new(), Vec::new());
    while let Some((product, is_ready)) = stack.pop() {
        if is_ready {
            ordered.push(product);
        } else if seen.insert(product.code) {
            stack.push((product, true));
            let standard = product.adjusted.map(|it| it.standard);
            let others = [product.future, Some(product.relief_group), standard].into_iter();
            let others = others.filter_map(|code| books.products().get(code?));
            stack.extend(others.map(|other| (other, false)));
        }
    }
    ordered
}

fn text(value: impl ToString) -> Value {
    value.to_string().into()
}

fn number(scaled: i64, decimals: u32) -> Value {
    Value::trimmed_decimal(scaled, u8::try_from(decimals).unwrap_or(u8::MAX))
}
