//! Files of contract adjustments (契約調整): our own form, and the exchange's `ContractAdj` and
//! `SSFAdjustedInfo`.

use twclear_clearing::{Books, Command, ContractAdjustment, Decision, Rejection};
use twclear_language::{text, tr};
use twclear_market::{Class, Money, Product, ProductCode, Rate};
use twclear_tables::read::{Cell, Column, Row, Schema};

use super::cells::{self, Named, PRODUCT};
use super::products::{Draft, adjusted};
use super::{Importer, Sheet, Skip};

#[derive(Default)]
pub(super) struct Adjustments {
    /// Each with the index of its item.
    taken: Vec<(usize, ContractAdjustment)>,
    /// The products with the terms that `SSFAdjustedInfo` gives, once there has been such a table.
    draft: Option<Draft>,
    items: usize,
}

impl Importer for Adjustments {
    type Item = ();

    // A fault is placed by the first schema, so the second has its columns in the same order.
    const SCHEMAS: &[Schema<'static>] = &[
        Schema::new(
            "adjustments",
            &[
                Column::required("effective_date", &["契約調整生效日", "生效日"]),
                PRODUCT,
                Column::optional("cash", &["現金股利", "每股現金"]),
                Column::optional("new_shares", &["股票股利", "每股配股"]),
                Column::optional("rights", &["現金增資相當價值"]),
                Column::optional("new_code", &["調整後代號"]),
                Column::optional("record_date", &["契約調整基準日", "基準日"]),
            ],
        ),
        Schema::new(
            "the exchange's list of adjustments",
            &[
                Column::required("AdjustmentDate", &["契約調整日"]),
                Column::required("Contact", &["Contract", "商品代號"]),
                Column::required(
                    "CashDividend(CapitalRepayment)NTD/share",
                    &["現金股利(減資退還現金)元/股"],
                ),
                Column::required("StockDividend", &["股票股利股/股"]),
                Column::required("CorporateAction", &["契約調整類別"]),
                Column::optional("StockName", &["股票名稱"]),
                Column::optional("StockId", &["股票代號"]),
            ],
        ),
        adjusted::SCHEMA,
    ];

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, ()>) {
        let all = match sheet.schema {
            0 => own(row, sheet),
            1 => published(row, sheet),
            _ => {
                adjusted::read(
                    row,
                    self.draft.get_or_insert_with(|| Draft::of(sheet.books)),
                    sheet,
                );
                None
            }
        };
        for adjustment in all.into_iter().flatten() {
            self.taken.push((sheet.taken.items.len(), adjustment));
            sheet.take(row, ());
        }
        self.items = sheet.taken.items.len();
    }

    fn command(&self, _: Vec<()>) -> Command {
        Command::AdjustContracts(self.taken.iter().map(|(_, adjustment)| *adjustment).collect())
    }

    /// The exchange's terms are those after the day's adjustments, so they are listed last.
    fn decide(&self, books: &Books, command: &Command) -> Result<Decision, Rejection> {
        let mut decision = books.consider(command).map_err(|mut rejection| {
            if let Rejection::Rows(faults) = &mut rejection {
                faults.iter_mut().for_each(|fault| fault.row = self.taken[fault.row].0);
            }
            rejection
        })?;
        let Some(draft) = &self.draft else { return Ok(decision) };
        let adjusted = books.after(&decision.events)?;
        let listing = adjusted.decide(Command::ListProducts(draft.products()));
        decision.events.extend(listing.map_err(|rejection| draft.at_rows(rejection))?.events);
        decision.unchanged_rows += self.items - self.taken.len() - draft.rows_changing(books);
        Ok(decision)
    }

    fn notices(&self) -> Vec<String> {
        self.draft.as_ref().map(Draft::notices).unwrap_or_default()
    }
}

fn own(row: Row<'_>, sheet: &mut Sheet<'_, ()>) -> Option<Vec<ContractAdjustment>> {
    let [effective, product, cash, new_shares, rights, new_code, record] = row.cells();
    let mut products = sheet.keep(product.text()).map(|text| products_named(sheet.books, text))?;
    if products.is_empty() {
        products
            .extend(sheet.keep(Named::required(sheet.books.products(), product)).map(|it| it.code));
    }
    let effective = sheet.keep(cells::day(effective));
    let figures = [cash, new_shares].map(|cell| sheet.keep(cell.optional(cells::rate)));
    let (worth, record) = (rights.optional(cells::money), record.optional(cells::day));
    let (worth, record) = (sheet.keep(worth), sheet.keep(record));
    let code = sheet.keep(new_code.optional(cells::parse))?;
    if code.is_some() && products.len() > 1 {
        return sheet.keep(Err(new_code.problem(text!(
            "a new code is one product's; give each its own row",
            "新代號只能屬於一個商品；請每個商品各填一列"
        ))));
    }
    if [cash, new_shares, rights, new_code].iter().all(|cell| cell.is_blank()) {
        let cause = text!(
            "give cash, new_shares, rights or new_code; a cash of 0 withdraws an adjustment",
            "請填 cash、new_shares、rights 或 new_code；cash 填 0 表示撤銷調整"
        );
        return sheet.keep(Err(product.problem(cause)));
    }
    let adjust = |product| {
        let mut it = ContractAdjustment::new(effective?, product);
        [it.cash, it.new_shares] = [figures[0]?, figures[1]?].map(Option::unwrap_or_default);
        it.rights = worth?.filter(|worth| *worth != Money::ZERO);
        (it.new_code, it.record) = (code, record?);
        Some(it)
    };
    products.into_iter().map(adjust).collect()
}

/// The list covers the whole market and weeks past, so a row that is nothing to this host is
/// passed over. It gives no value for rights, and no ratio for a reduction or a merger.
fn published(row: Row<'_>, sheet: &mut Sheet<'_, ()>) -> Option<Vec<ContractAdjustment>> {
    let [effective, codes, cash, new_shares, action] = row.cells();
    let (effective, codes) = (sheet.keep(cells::day(effective)), sheet.keep(codes.text()));
    let figures = [cash, new_shares].map(|cell| sheet.keep(cell.optional(cells::rate)));
    let (books, action) = (sheet.books, sheet.keep(action.optional(Cell::text)));
    let [cash, new_shares] = [figures[0]?, figures[1]?].map(Option::unwrap_or_default);
    let (effective, codes, action) = (effective?, codes?, action?.unwrap_or_default());

    let listed = codes.split(|it: char| !it.is_ascii_alphanumeric());
    let mut products: Vec<_> = listed.flat_map(|code| products_named(books, code)).collect();
    if products.is_empty() {
        sheet.skip_unknown(codes);
        return None;
    }
    products
        .retain(|product| effective >= books.day() || books.may_have_carried(*product, effective));
    if products.is_empty() {
        sheet.skip(Skip::PastExDate);
        return None;
    }
    let has_rights =
        action.contains("增資") || (action.contains("除權") && new_shares == Rate::ZERO);
    let is_whole = match action.contains("減資") {
        true => new_shares < Rate::ZERO,
        false if action.contains('息') => cash != Rate::ZERO,
        false => has_rights || cash != Rate::ZERO || new_shares != Rate::ZERO,
    };
    if !is_whole {
        sheet.skip(Skip::NoFigures);
        let cause = text!(
            "the list lacks its figures; import it with a row of your own",
            "清單未提供所需的數值；請自行填寫一列匯入"
        );
        sheet.taken.notices.push(tr!(
            "{codes} is not adjusted on {effective} ({action}): {cause}",
            "{codes} 於 {effective} 不調整（{action}）：{cause}"
        ));
        return None;
    }
    if has_rights {
        let how = text!(
            "import the exchange's SSFAdjustedInfo before it expires",
            "請在到期前匯入期交所的 SSFAdjustedInfo"
        );
        sheet.taken.notices.push(tr!(
            "the rights of {codes} have no value yet: {how}",
            "{codes} 的現金增資相當價值尚未確定：{how}"
        ));
    }
    let adjust = |product| {
        let mut it = ContractAdjustment::new(effective, product);
        (it.cash, it.new_shares, it.rights) = (cash, new_shares, has_rights.then_some(Money::ZERO));
        // A row of the operator's own may have added the rights, the code or the record date.
        let own = books.announced(effective, product);
        own.filter(|own| (own.cash, own.new_shares) == (cash, new_shares)).unwrap_or(it)
    };
    Some(products.into_iter().map(adjust).collect())
}

/// The stock product with that code or, for a stem such as `CD`, both its future and its option.
fn products_named(books: &Books, code: &str) -> Vec<ProductCode> {
    let find = |code: &str| Named::find(books.products(), code).map(|named| named.product);
    let is_stock = |product: &&Product| product.class == Class::Stock;
    let both = ['F', 'O'].into_iter().filter_map(|last| find(&format!("{code}{last}")));
    match find(code).filter(is_stock) {
        Some(product) => vec![product.code],
        None => both.filter(is_stock).map(|product| product.code).collect(),
    }
}
