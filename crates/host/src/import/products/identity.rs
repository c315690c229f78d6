//! Which product a row of ours is about, and the codes and names that it goes by.

use std::sync::LazyLock;

use twclear_clearing::{Books, Command};
use twclear_language::{text, tr};
use twclear_market::{Class, Kind, Product, ProductCode, listing};
use twclear_tables::read::{Cell, Problem};

use super::Draft;
use super::rows::Cells;
use super::words::{self, BETWEEN_NAMES, CLASSES, KINDS};
use crate::import::Sheet;
use crate::import::cells::{self, one_of};

static BUILT_IN: LazyLock<Vec<Product>> = LazyLock::new(listing);

/// The built-in product that has this code, with its earliest terms.
pub(super) fn built_in(code: ProductCode) -> Option<&'static Product> {
    BUILT_IN.iter().find(|product| product.code == code || product.aliases.contains(&code))
}

/// Where a row's product comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Listed,
    /// It is new, with the usual terms of its family.
    Family,
    /// It is new, with the terms of its standard contract.
    Standard,
}

/// The listed product that the row names, or a new one.
pub(super) fn starting_point(
    row: &Cells<'_>,
    draft: &mut Draft,
    sheet: &mut Sheet<'_, ()>,
) -> Option<(Product, Origin)> {
    let code: Option<ProductCode> = sheet.keep(cells::parse(row.product));
    let (code, wire_code) = (code?, sheet.keep(row.wire_code.optional(cells::parse))?);
    if let Some((listed, on_the_wire)) = draft.known().resolve(code) {
        let product = match wire_code.filter(|wanted| *wanted != listed.code) {
            _ if on_the_wire != listed.code => Err(row.product.problem(tr!(
                "a weekly has the terms of {}",
                "週契約適用 {} 的規格",
                listed.code
            ))),
            Some(wanted) => recoded(listed, wanted, row.wire_code, draft, sheet.books),
            None => Ok(listed.clone()),
        };
        return Some((sheet.keep(product)?, Origin::Listed));
    }

    let (mut product, origin) = match sheet.keep(row.standard.optional(|it| standard(it, draft)))? {
        Some(standard) => (standard.recoded(code), Origin::Standard),
        None => (of_family(code, row, draft, sheet)?, Origin::Family),
    };
    product.code = wire_code.unwrap_or(product.code);
    product.aliases = Vec::from_iter((code != product.code).then_some(code));
    if origin == Origin::Family {
        product.relief_group = product.code;
    }
    let Some((owner, _)) = draft.known().resolve(product.code) else {
        return Some((product, origin));
    };
    // A file from before the product was built in may know it by a code of its own.
    let terms = |it: &Product| (it.code, it.kind, it.class, it.multiplier);
    if built_in(owner.code).is_some()
        && owner.class != Class::Stock
        && terms(owner) == terms(&product)
    {
        let mut owner = owner.clone();
        owner.aliases.push(code);
        draft.remark(
            tr!(
                "taken as another code of the built-in {}",
                "視為內建商品 {} 的另一個代號",
                owner.code
            ),
            code,
        );
        return Some((owner, Origin::Listed));
    }
    let cause = tr!(
        "its code on the wire, {}, is another product's; give a wire_code",
        "其連線代號 {} 已屬於其他商品；請指定 wire_code",
        product.code
    );
    sheet.keep(Err(row.product.problem(cause)))
}

fn of_family(
    code: ProductCode,
    row: &Cells<'_>,
    draft: &Draft,
    sheet: &mut Sheet<'_, ()>,
) -> Option<Product> {
    let needed = |cell: Cell<'_>| {
        cell.problem(tr!(
            "{code} is a new product, which needs this",
            "{code} 是新商品，必須填寫此欄"
        ))
    };
    let by_letter = [('F', Kind::Future), ('O', Kind::Option)];
    let by_letter = by_letter.into_iter().find(|(last, _)| code.as_str().ends_with(*last));
    let kind = row.kind.optional(|cell| one_of(cell, KINDS)).and_then(|given| {
        given.or(by_letter.map(|(_, kind)| kind)).ok_or_else(|| needed(row.kind))
    });
    let class = row.class.optional(|cell| one_of(cell, CLASSES));
    let class = class.and_then(|given| given.ok_or_else(|| needed(row.class)));
    let size = row.multiplier.optional(words::whole);
    let size = size.and_then(|given| given.ok_or_else(|| needed(row.multiplier)));
    let (kind, class, size) = (sheet.keep(kind), sheet.keep(class), sheet.keep(size));
    let (kind, class, size) = (kind?, class?, size?);
    let mut product =
        Product::usual(Product::usual_wire_code(code, kind, class), kind, class, size);
    product.future = draft.future_of(code).filter(|_| kind == Kind::Option);
    Some(product)
}

/// A built-in product under the user's code on the wire. Ours stays as an alias.
fn recoded(
    listed: &Product,
    wanted: ProductCode,
    cell: Cell<'_>,
    draft: &Draft,
    books: &Books,
) -> Result<Product, Problem> {
    if let Some((owner, _)) = draft.known().resolve(wanted).filter(|it| it.0.code != listed.code) {
        return Err(cell.problem(tr!("it already belongs to {}", "已屬於 {}", owner.code)));
    }
    let recode = |old: &Product| {
        let mut product = old.clone();
        product.aliases.retain(|alias| *alias != wanted);
        product.aliases.push(old.code);
        product.code = wanted;
        if old.relief_group == old.code {
            product.relief_group = wanted;
        }
        product
    };
    // The books know whether anything hangs on the old code.
    let is_free = |old| books.decide(Command::ListProducts(vec![recode(old)])).is_ok();
    if books.products().get(listed.code).is_some_and(is_free) {
        return Ok(recode(listed));
    }
    let public = listed.aliases.first().unwrap_or(&listed.code);
    Err(cell.problem(tr!(
        "{public} is on the wire as {}, for good",
        "{public} 的連線代號是 {}，不能變更",
        listed.code
    )))
}

/// A product in the host or in a row above.
pub(super) fn listed<'a>(cell: Cell<'_>, draft: &'a Draft) -> Result<&'a Product, Problem> {
    let found = draft.known().resolve(cells::parse(cell)?).map(|(product, _)| product);
    found.ok_or_else(|| {
        cell.problem(text!(
            "there is no such product, in the host or in a row above",
            "主機及前面各列都沒有此商品"
        ))
    })
}

pub(super) fn standard<'a>(cell: Cell<'_>, draft: &'a Draft) -> Result<&'a Product, Problem> {
    let product = listed(cell, draft)?;
    let is_standard = product.class == Class::Stock && product.adjusted.is_none();
    is_standard.then_some(product).ok_or_else(|| {
        cell.problem(text!("it is no standard stock contract", "不是標準型股票契約"))
    })
}

/// The cell's codes take the place of the product's, but for the row's own and the built-in ones.
pub(super) fn set_aliases(product: &mut Product, row: &Cells<'_>) -> Result<(), Problem> {
    let Some(text) = row.aliases.optional(Cell::code)? else { return Ok(()) };
    let codes = text.split([' ', ',', ';', '|', '、']).filter(|code| !code.is_empty());
    let codes = codes.map(|code| cells::parse_as(row.aliases, code));
    let codes: Vec<ProductCode> = codes.collect::<Result<_, _>>()?;
    let own: ProductCode = cells::parse(row.product)?;
    product.aliases.retain(|it| *it == own || codes.contains(it) || built_in(*it).is_some());
    for code in codes {
        if code != product.code && !product.aliases.contains(&code) {
            product.aliases.push(code);
        }
    }
    Ok(())
}

/// Names are only ever added, since older margin tables go by the older ones.
pub(super) fn add_names(product: &mut Product, row: &Cells<'_>) -> Result<(), Problem> {
    let name = row.name.optional(Cell::text)?;
    let Some(others) = row.other_names.optional(Cell::text)? else {
        name.inspect(|name| add_name(product, name));
        return Ok(());
    };
    let old = std::mem::take(&mut product.names);
    let first = name.or(old.first().map(String::as_str));
    let others = others.split(BETWEEN_NAMES).map(str::trim).filter(|name| !name.is_empty());
    for name in first.into_iter().chain(others).chain(old.iter().map(String::as_str)) {
        if !product.names.iter().any(|known| known == name) {
            product.names.push(name.to_owned());
        }
    }
    Ok(())
}

pub(super) fn add_name(product: &mut Product, name: &str) {
    if !product.names.iter().any(|known| known == name) {
        product.names.insert(0, name.to_owned());
    }
}
