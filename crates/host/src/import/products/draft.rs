//! The products as a batch leaves them, built up row by row.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

use twclear_clearing::{Books, Cause, Rejection};
use twclear_language::{text, tr};
use twclear_market::{Day, Kind, Money, Product, ProductCode, Products, Revision, Term};
use twclear_tables::read::{Cell, Problem, Row};

use crate::import::Sheet;

/// The column of every schema that names the product.
pub(super) const CODE: usize = 1;

pub(in crate::import) struct Draft {
    day: Day,
    /// The host's products with the earlier rows', which a later row may refer to.
    known: Products,
    /// Each change: the item of the sheet that made it, and the product.
    changes: Vec<(usize, ProductCode)>,
    /// The products that a table of each schema has had a row for.
    stated: BTreeSet<(usize, ProductCode)>,
    /// The dated terms that rows gave.
    dated: Vec<(ProductCode, Revision)>,
    /// The new products, by the terms that they took from their family.
    defaults: BTreeMap<String, Vec<String>>,
    /// The products that each remark is about.
    remarks: BTreeMap<String, BTreeSet<String>>,
}

impl Draft {
    pub(in crate::import) fn of(books: &Books) -> Self {
        let (changes, stated, dated, defaults, remarks) = Default::default();
        let (day, known) = (books.day(), books.products().clone());
        Self { day, known, changes, stated, dated, defaults, remarks }
    }

    pub(in crate::import) fn known(&self) -> &Products {
        &self.known
    }

    /// The product of any of its own codes. A weekly's is not one.
    pub(super) fn monthly(&self, code: ProductCode) -> Option<&Product> {
        self.known.resolve(code).filter(|(it, wire)| it.code == *wire).map(|(product, _)| product)
    }

    /// The future `xxF` of the option `xxO`, if it is listed.
    pub(super) fn future_of(&self, option: ProductCode) -> Option<ProductCode> {
        let twin = format!("{}F", option.as_str().strip_suffix('O')?).parse().ok()?;
        self.monthly(twin).filter(|it| it.kind == Kind::Future).map(|it| it.code)
    }

    /// Takes the product as the row, which the sheet has just taken, leaves it.
    pub(super) fn put<T>(&mut self, product: Product, row: Row<'_>, sheet: &mut Sheet<'_, T>) {
        let code = product.code;
        if self.known.get(code) == Some(&product) {
            return;
        }
        let inserted = self.known.insert(product).map_err(|clash| row.cell(CODE).problem(clash));
        if sheet.keep(inserted).is_some() {
            self.changes.extend(sheet.taken.items.len().checked_sub(1).map(|item| (item, code)));
        }
    }

    /// Takes a row that states a product's terms. Another row of its kind must not state others.
    pub(super) fn state(&mut self, product: Product, row: Row<'_>, sheet: &mut Sheet<'_, ()>) {
        let differs = self.known.get(product.code) != Some(&product);
        if self.agrees(product.code, differs, row, sheet) {
            sheet.take(row, ());
            self.put(product, row, sheet);
        }
    }

    /// Lists a problem if the row `differs` from an earlier one of its kind for that product.
    pub(super) fn agrees<T>(
        &mut self,
        code: ProductCode,
        differs: bool,
        row: Row<'_>,
        sheet: &mut Sheet<'_, T>,
    ) -> bool {
        let agrees = self.stated.insert((sheet.schema, code)) || !differs;
        if !agrees {
            sheet.problems.push(row.cell(CODE).problem(Cause::Contradicts));
        }
        agrees
    }

    /// Sets a term from now on, and says whether that changed it. If so, the changes of it that
    /// were still to come are dropped, unless this batch gave them.
    pub(super) fn set(&self, product: &mut Product, term: Term) -> bool {
        if term.of(product) == term {
            return false;
        }
        let (code, mut pending) = (product.code, std::mem::take(&mut product.revisions));
        pending.retain(|it| !is_like(it.term, term) || self.dated.contains(&(code, *it)));
        product.revise(Revision { from: self.day, term });
        *product = product.clone().on(self.day);
        product.revisions = pending;
        true
    }

    /// Sets a term from a day on. One that is due holds once the books take the product, so the
    /// order of the rows does not matter.
    pub(super) fn revise(
        &mut self,
        product: &mut Product,
        new: Revision,
        cell: Cell<'_>,
    ) -> Result<(), Problem> {
        let rivals = |(code, old): &(ProductCode, Revision)| {
            (*code, old.from) == (product.code, new.from) && is_like(old.term, new.term)
        };
        if self.dated.iter().any(|earlier| rivals(earlier) && earlier.1 != new) {
            return Err(cell.problem(Cause::Contradicts));
        }
        self.dated.push((product.code, new));
        product.revise(new);
        Ok(())
    }

    /// Notes that a new product has its family's tax, fee or both.
    pub(super) fn took_defaults(&mut self, product: &Product, tax: bool, fee: bool) {
        let unknown = if product.fee == Money::ZERO {
            text!(", as we know of none,", "（查無費率）").as_str()
        } else {
            ""
        };
        let terms = [
            tax.then(|| tr!("tax {}", "稅率 {}", product.tax)),
            fee.then(|| tr!("fee {}{unknown}", "手續費 {}{unknown}", product.fee)),
        ];
        let terms: Vec<_> = terms.into_iter().flatten().collect();
        if !terms.is_empty() {
            let code = product.aliases.first().unwrap_or(&product.code);
            self.defaults
                .entry(terms.join(text!(" and ", "、").as_str()))
                .or_default()
                .push(code.to_string());
        }
    }

    /// Adds a product to those that one notice says this of.
    pub(super) fn remark(&mut self, remark: impl ToString, about: impl ToString) {
        self.remarks.entry(remark.to_string()).or_default().insert(about.to_string());
    }

    pub(in crate::import) fn notices(&self) -> Vec<String> {
        let group = |(terms, codes): (&String, &Vec<_>)| {
            tr!("{terms} for {}", "{} 為{terms}", codes.join(", "))
        };
        let groups: Vec<_> = self.defaults.iter().map(group).collect();
        let defaults = (!groups.is_empty()).then(|| {
            tr!(
                "new products took their family's defaults: {}",
                "新商品採用同類商品的預設值：{}",
                groups.join(text!("; ", "；").as_str())
            )
        });
        let remarks = self.remarks.iter().map(|(remark, about)| {
            format!("{remark}: {}", Vec::from_iter(about.iter().map(String::as_str)).join(", "))
        });
        defaults.into_iter().chain(remarks).collect()
    }

    /// The products that rows changed, each once.
    pub(in crate::import) fn products(&self) -> Vec<Product> {
        self.changed().into_iter().filter_map(|(_, code)| self.finished(code)).collect()
    }

    /// Moves the faults of [`products`](Self::products) to the last row that changed each.
    pub(in crate::import) fn at_rows(&self, mut rejection: Rejection) -> Rejection {
        if let Rejection::Rows(faults) = &mut rejection {
            let changed = self.changed();
            for fault in faults {
                fault.row = changed.get(fault.row).map_or(0, |(item, _)| *item);
            }
        }
        rejection
    }

    /// How many rows have a part in a product that the books do not hold so already.
    pub(in crate::import) fn rows_changing(&self, books: &Books) -> usize {
        let is_new = |code| self.finished(code).as_ref() != books.products().get(code);
        let rows = self.changes.iter().filter(|(_, code)| is_new(*code)).map(|(item, _)| item);
        rows.collect::<BTreeSet<_>>().len()
    }

    /// In the order of their first changes, each with the item of its last.
    fn changed(&self) -> Vec<(usize, ProductCode)> {
        let mut last: BTreeMap<_, _> = self.changes.iter().map(|(at, code)| (*code, *at)).collect();
        self.changes.iter().filter_map(|(_, code)| Some((last.remove(code)?, *code))).collect()
    }

    /// With the terms that are due, and without those given for later that would change nothing.
    /// So a dated row that repeats the term before it calls a change off.
    fn finished(&self, code: ProductCode) -> Option<Product> {
        let mut product = self.known.resolve(code)?.0.clone().on(self.day);
        for revision in std::mem::take(&mut product.revisions) {
            let is_idle = revision.term.of(&product.clone().on(revision.from)) == revision.term;
            if !is_idle || !self.dated.contains(&(code, revision)) {
                product.revisions.push(revision);
            }
        }
        Some(product)
    }
}

/// Whether they are values of the same term.
pub(super) fn is_like(one: Term, other: Term) -> bool {
    discriminant(&one) == discriminant(&other)
}
