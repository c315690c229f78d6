//! Listing a stock or ETF contract from what one of the exchange's tables says of it.

use twclear_language::{text, tr};
use twclear_market::{Class, Kind, Product, ProductCode, SecurityId, Term};
use twclear_tables::read::{Cell, Problem, Row};

use super::Draft;
use super::draft::CODE;
use super::identity::add_name;
pub(in crate::import) use super::words::security;
use crate::import::Sheet;

/// How the name of a smaller contract starts.
pub(in crate::import) const MINI: &str = "小型";

/// What a row says of one contract.
pub(in crate::import) struct Stock<'a> {
    pub(in crate::import) code: ProductCode,
    pub(in crate::import) name: Option<&'a str>,
    pub(in crate::import) security: Option<SecurityId>,
    pub(in crate::import) size: Size,
}

/// The shares in a lot.
#[derive(Clone, Copy)]
pub(in crate::import) enum Size {
    Stated(u32),
    /// It follows from the name and the table, so a size that the host has comes first.
    Implied(u32),
    Unknown,
}

/// The kind of a standard contract, `xxF` or `xxO`. Any other code is an adjusted contract's.
pub(in crate::import) fn standard_kind(code: ProductCode) -> Option<Kind> {
    match code.as_str().as_bytes() {
        [_, _, b'F'] => Some(Kind::Future),
        [_, _, b'O'] => Some(Kind::Option),
        _ => None,
    }
}

/// The stock product that has this code, if any product has it.
pub(super) fn known<'a>(
    code: ProductCode,
    cell: Cell<'_>,
    draft: &'a Draft,
) -> Result<Option<&'a Product>, Problem> {
    match draft.known().resolve(code) {
        Some((other, _)) if other.class != Class::Stock => Err(cell.problem(tr!(
            "{code} is {}, which is no stock product",
            "{code} 即 {}，不是股票類商品",
            other.code
        ))),
        found => Ok(found.map(|(product, _)| product)),
    }
}

impl Stock<'_> {
    /// The product as the row leaves it. A new one that cannot be sized is named and skipped.
    pub(in crate::import) fn product<T>(
        &self,
        row: Row<'_>,
        draft: &mut Draft,
        sheet: &mut Sheet<'_, T>,
    ) -> Option<Product> {
        let listed = sheet.keep(known(self.code, row.cell(CODE), draft))?.cloned();
        let mut product = match (listed, standard_kind(self.code), self.size) {
            // Its row has the name of its standard contract.
            (Some(adjusted), None, _) => return Some(adjusted),
            (Some(listed), ..) => self.mended(listed, row, draft, sheet)?,
            (None, Some(kind), Size::Stated(size) | Size::Implied(size)) => {
                let wire_code = Product::usual_wire_code(self.code, kind, Class::Stock);
                if let Some((owner, _)) = draft.known().resolve(wire_code) {
                    let cause = tr!(
                        "{wire_code} already belongs to {}",
                        "{wire_code} 已屬於 {}",
                        owner.code
                    );
                    return sheet.keep(Err(row.cell(CODE).problem(cause)));
                }
                let mut product = Product::usual(wire_code, kind, Class::Stock, size);
                product.aliases.extend((wire_code != self.code).then_some(self.code));
                draft.took_defaults(&product, true, true);
                draft.agrees(wire_code, false, row, sheet);
                product
            }
            (None, ..) => {
                sheet.skip_unknown(self.code);
                return None;
            }
        };
        self.name.inspect(|name| add_name(&mut product, name));
        product.security = self.security.or(product.security);
        product.future = product.future.or_else(|| draft.future_of(self.code));
        Some(product)
    }

    fn mended<T>(
        &self,
        mut product: Product,
        row: Row<'_>,
        draft: &mut Draft,
        sheet: &mut Sheet<'_, T>,
    ) -> Option<Product> {
        let (code, old_size) = (self.code, product.multiplier);
        // The exchange gives a delisted stock's code to another.
        let reused = product.security.zip(self.security).filter(|(old, new)| old != new);
        let size = match self.size {
            Size::Implied(size) if reused.is_none() && size != old_size => {
                let remark = text!(
                    "these keep their sizes, though their names in the table imply others",
                    "下列商品維持原契約規模，雖然表中的名稱顯示不同的規模"
                );
                draft.remark(
                    remark,
                    tr!("{code} ({old_size}, not {size})", "{code}（{old_size}，而非 {size}）"),
                );
                old_size
            }
            Size::Stated(size) | Size::Implied(size) => size,
            Size::Unknown => old_size,
        };
        let differs = reused.is_some() || size != old_size;
        draft.agrees(product.code, differs, row, sheet).then_some(())?;
        if let Some((old, new)) = reused {
            let about = tr!("{code} ({old} to {new})", "{code}（{old} 改為 {new}）");
            draft.remark(
                text!("these are now on another security", "下列商品的標的證券已變更"),
                about,
            );
            product.names.retain(|_| self.name.is_none());
        }
        if draft.set(&mut product, Term::Multiplier(size)) {
            draft.remark(
                text!("these changed size", "下列商品的契約規模已變更"),
                tr!("{code} ({old_size} to {size})", "{code}（{old_size} 改為 {size}）"),
            );
        }
        Some(product)
    }
}

/// Takes the product of a row that the sheet has just taken. A new future becomes its option's.
pub(in crate::import) fn put<T>(
    product: Product,
    row: Row<'_>,
    draft: &mut Draft,
    sheet: &mut Sheet<'_, T>,
) {
    let (future, is_new) = (product.code, draft.known().get(product.code).is_none());
    let stem = product.aliases.first().and_then(|public| public.as_str().strip_suffix('F'));
    let twin = stem.and_then(|stem| draft.monthly(format!("{stem}O").parse().ok()?));
    let twin = twin.filter(|it| is_new && it.kind == Kind::Option && it.future.is_none()).cloned();
    draft.put(product, row, sheet);
    if let Some(mut option) = twin {
        option.future = Some(future);
        draft.put(option, row, sheet);
    }
}
