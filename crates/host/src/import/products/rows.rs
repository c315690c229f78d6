//! Our own file of products, in which a blank cell leaves a term as it is.

use twclear_language::text;
use twclear_market::{Currency, Day, Kind, Product, Revision, Shares, Term};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::Draft;
use super::identity::{self, Origin};
use super::words::{self, CLASSES, EXPIRIES, KINDS, ROUNDS, or_none};
use crate::import::Sheet;
use crate::import::cells::{self, PRODUCT, one_of};

/// Declares the schema, a row's cells by name, and the headings that the export writes.
macro_rules! columns {
    ($($name:ident: $chinese:literal $($other:literal)*,)+) => {
        pub(super) const SCHEMA: Schema<'static> = Schema::new(
            "products",
            &[
                Column::optional(DATE_HEADING.0, &[DATE_HEADING.1, "生效日期"]),
                PRODUCT,
                $(Column::optional(stringify!($name), &[$chinese $(, $other)*]),)+
            ],
        );

        /// In English and Chinese, the columns between the product and the date.
        pub(super) const HEADINGS: &[(&str, &str)] = &[$((stringify!($name), $chinese),)+];

        pub(super) struct Cells<'a> {
            effective_date: Cell<'a>,
            pub(super) product: Cell<'a>,
            $(pub(super) $name: Cell<'a>,)+
        }

        impl<'a> Cells<'a> {
            fn of(row: Row<'a>) -> Self {
                let [effective_date, product, $($name,)+] = row.cells();
                Self { effective_date, product, $($name,)+ }
            }
        }
    };
}

pub(super) const DATE_HEADING: (&str, &str) = ("effective_date", "生效日");

columns! {
    wire_code: "電文代號",
    name: "商品名稱" "名稱",
    kind: "種類",
    class: "類別",
    multiplier: "契約乘數" "乘數",
    currency: "幣別",
    tax: "稅率" "期交稅率",
    fee: "結算手續費" "手續費",
    fee_currency: "手續費幣別",
    round: "盤別" "結帳盤別",
    expiry: "到期規則",
    night: "盤後交易開始時間",
    strike_decimals: "履約價小數位數",
    future: "標的期貨",
    relief_group: "多空減收群組",
    security: "標的證券代號" "證券代號",
    standard: "標準型契約",
    shares: "約定標的物股數",
    cash: "約定標的物現金",
    rights: "現金增資相當價值",
    aliases: "其他代號",
    other_names: "其他名稱",
}

/// The columns that may be filled in a row for a later day.
const DATABLE: [&str; 7] =
    [DATE_HEADING.0, "product", "wire_code", "multiplier", "tax", "fee", "expiry"];

pub(super) fn read(row: Row<'_>, draft: &mut Draft, sheet: &mut Sheet<'_, ()>) -> Option<()> {
    let (problems_before, cells) = (sheet.problems.len(), Cells::of(row));
    let from = sheet.keep(cells.effective_date.optional(cells::day))?;
    if from.is_some_and(|from| from > sheet.books.day()) {
        check_later(row, &cells, draft, sheet)?;
    }
    let (mut product, origin) = identity::starting_point(&cells, draft, sheet)?;
    if origin == Origin::Family {
        draft.took_defaults(&product, cells.tax.is_blank(), cells.fee.is_blank());
    }
    let old = product.clone();
    set_lasting_terms(&mut product, &cells, draft, sheet);
    set_deliverable(&mut product, &cells, from, draft, sheet);
    set_datable_terms(&mut product, &cells, from, draft, sheet);

    // A file without the column means what it did before there was one: the product's currency.
    let gives_fee = !cells.fee.is_blank() && (product.fee != old.fee || origin == Origin::Family);
    let follows = old.fee_currency != Currency::Twd && product.currency != old.currency;
    if cells.fee_currency.is_blank() && (follows || (gives_fee && from.is_none())) {
        product.fee_currency = product.currency;
        if product.currency != Currency::Twd {
            let remark = text!(
                "without a fee_currency, the fee is in the product's currency, not in TWD",
                "未填 fee_currency，手續費以商品的幣別計，而非 TWD"
            );
            draft.remark(remark, format_args!("{} ({})", cells.product.as_str(), product.currency));
        }
    }
    (sheet.problems.len() == problems_before).then(|| {
        if from.is_some() {
            sheet.take(row, ());
            draft.put(product, row, sheet);
        } else {
            draft.state(product, row, sheet);
        }
    })
}

fn check_later(
    row: Row<'_>,
    cells: &Cells<'_>,
    draft: &Draft,
    sheet: &mut Sheet<'_, ()>,
) -> Option<()> {
    let problems_before = sheet.problems.len();
    let cause = text!(
        "only multiplier, tax, fee and expiry can be set for a later day; give this in a row \
         without effective_date",
        "只有 multiplier、tax、fee 及 expiry 可以指定日後生效；此欄請填在沒有 effective_date 的列"
    );
    let wire_code = sheet.keep(identity::listed(cells.product, draft))?.code;
    if sheet.keep(cells.wire_code.optional(cells::parse))?.is_some_and(|it| wire_code != it) {
        sheet.problems.push(cells.wire_code.problem(cause));
    }
    for (at, column) in SCHEMA.columns().iter().enumerate() {
        if !DATABLE.contains(&column.name()) && !row.cell(at).is_blank() {
            sheet.problems.push(row.cell(at).problem(cause));
        }
    }
    (sheet.problems.len() == problems_before).then_some(())
}

fn set_lasting_terms(
    product: &mut Product,
    row: &Cells<'_>,
    draft: &Draft,
    sheet: &mut Sheet<'_, ()>,
) {
    sheet.keep(identity::set_aliases(product, row));
    sheet.keep(identity::add_names(product, row));
    let (own_code, aliases, old_security) =
        (product.code, product.aliases.clone(), product.security);
    let listed = |cell: Cell<'_>| match cells::parse(cell)? {
        code if code == own_code || aliases.contains(&code) => Ok(own_code),
        _ => identity::listed(cell, draft).map(|product| product.code),
    };
    let is_fund = old_security
        .is_some_and(|it| it.as_str().strip_prefix("00") == Some(row.security.as_str()));
    let security = |cell| words::security(cell, is_fund);

    set(&mut product.kind, row.kind, |cell| one_of(cell, KINDS), sheet);
    set(&mut product.class, row.class, |cell| one_of(cell, CLASSES), sheet);
    set(&mut product.currency, row.currency, cells::parse, sheet);
    set(&mut product.fee_currency, row.fee_currency, cells::parse, sheet);
    set(&mut product.strike_decimals, row.strike_decimals, words::strike_decimals, sheet);
    set(&mut product.round, row.round, |cell| one_of(cell, ROUNDS), sheet);
    set(&mut product.night, row.night, |cell| or_none(cell, words::night), sheet);
    set(&mut product.future, row.future, |cell| or_none(cell, listed), sheet);
    set(&mut product.relief_group, row.relief_group, listed, sheet);
    set(&mut product.security, row.security, |cell| or_none(cell, security), sheet);
}

fn set_datable_terms(
    product: &mut Product,
    row: &Cells<'_>,
    from: Option<Day>,
    draft: &mut Draft,
    sheet: &mut Sheet<'_, ()>,
) {
    let size = row.multiplier.optional(|cell| words::whole(cell).map(Term::Multiplier));
    let terms = [
        (row.multiplier, if is_sized_by_shares(product) { Ok(None) } else { size }),
        (row.tax, row.tax.optional(|cell| cells::rate(cell).map(Term::Tax))),
        (row.fee, row.fee.optional(|cell| cells::money(cell).map(Term::Fee))),
        (row.expiry, row.expiry.optional(|cell| one_of(cell, EXPIRIES).map(Term::Expiry))),
    ];
    for (cell, term) in terms {
        let Some(Some(term)) = sheet.keep(term) else { continue };
        if let Some(from) = from {
            sheet.keep(draft.revise(product, Revision { from, term }, cell));
        } else {
            draft.set(product, term);
        }
    }
}

fn is_sized_by_shares(product: &Product) -> bool {
    product.kind == Kind::Future && product.adjusted.is_some()
}

fn set_deliverable(
    product: &mut Product,
    row: &Cells<'_>,
    from: Option<Day>,
    draft: &Draft,
    sheet: &mut Sheet<'_, ()>,
) -> Option<()> {
    let mut deliverable = product.deliverable();
    match sheet.keep(row.standard.optional(|cell| identity::standard(cell, draft)))? {
        Some(standard) if standard.kind != product.kind || standard.code == product.code => {
            let cause = text!(
                "a future's standard is another future, and an option's another option",
                "期貨的標準型契約須是另一個期貨，選擇權的須是另一個選擇權"
            );
            return sheet.keep(Err(row.standard.problem(cause)));
        }
        Some(standard) if standard.code != deliverable.standard => {
            (deliverable.standard, deliverable.standard_shares) =
                (standard.code, standard.multiplier);
        }
        None if product.adjusted.is_none() => {
            let given = [row.shares, row.cash, row.rights].into_iter().find(|it| !it.is_blank())?;
            let cause = text!(
                "only an adjusted contract has this; give its standard too",
                "只有調整型契約才有此欄；請一併填寫 standard"
            );
            return sheet.keep(Err(given.problem(cause)));
        }
        _ => {}
    }
    let mut size = None;
    if product.kind == Kind::Future {
        set(&mut size, row.multiplier, |cell| words::shares(cell).map(Some), sheet);
    }
    deliverable.shares = size.unwrap_or(deliverable.shares);
    set(&mut deliverable.shares, row.shares, words::shares, sheet);
    set(&mut deliverable.cash, row.cash, cells::money, sheet);
    set(&mut deliverable.rights, row.rights, cells::money, sheet);
    product.adjust_to(deliverable);

    let cause = match size? {
        _ if from.is_some_and(|from| from > sheet.books.day()) => {
            text!(
                "an adjusted future's size cannot be set for a later day",
                "調整型期貨的契約規模不能指定日後生效"
            )
        }
        size if size == deliverable.shares || size == Shares::whole(product.multiplier) => {
            return Some(());
        }
        _ => text!(
            "an adjusted future's multiplier is its shares, but the row gives other shares",
            "調整型期貨的契約乘數即其股數，但此列的股數不同"
        ),
    };
    sheet.keep(Err(row.multiplier.problem(cause)))
}

fn set<'a, T>(
    term: &mut T,
    cell: Cell<'a>,
    parse: impl FnOnce(Cell<'a>) -> Result<T, Problem>,
    sheet: &mut Sheet<'_, ()>,
) {
    if let Some(Some(given)) = sheet.keep(cell.optional(parse)) {
        *term = given;
    }
}
