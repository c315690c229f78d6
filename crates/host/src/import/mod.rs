//! Importing files: from cells to a command, and from its faults back to cells.

mod adjustments;
mod cash;
pub(crate) mod cells;
mod delivery;
mod firms;
mod holidays;
mod keeper;
mod kind;
mod margins;
mod news;
mod parameters;
mod parties;
mod prices;
mod products;
mod report;
mod trades;
mod void;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use twclear_clearing::{Books, Cause, Command, Decision, Field, Rejection, RowFault, Venue};
use twclear_language::{text, tr};
use twclear_market::{Day, Products};
use twclear_tables::read::{Place, Problem, Problems, Reader, Row, Schema, Table};

use self::delivery::{movements, securities, terms};
use self::keeper::Keeper;
pub use self::kind::{ImportKind, UnknownKind};
pub use self::products::products_table;
pub(crate) use self::report::UnknownProducts;
pub use self::report::{Dates, ImportOptions, ImportReport, Progress, Skip};
use self::trades::Trades;
use crate::house::unix_seconds;
use crate::{HostError, House};

/// How the rows of one kind of file become a command.
trait Importer {
    type Item;

    /// The headers that the files may have. Faults are placed by the columns of the first.
    const SCHEMAS: &[Schema<'static>];

    /// Whether the first column is a date, by which only the business day's rows are taken.
    const DATED: bool = false;

    /// The business day that a row of a dated table belongs to; `None` if it has a problem.
    fn business_day(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Self::Item>) -> Option<Day> {
        sheet.keep(cells::day(row.cell(0)))
    }

    /// What to add to the report, or to the refusal, of a table that has rows of other days.
    fn hint(&mut self) -> Option<String> {
        None
    }

    /// Adds the row's items to the sheet, or its problems, or why it is passed over.
    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Self::Item>);

    /// What there is to say of all the rows together.
    fn notices(&self) -> Vec<String> {
        Vec::new()
    }

    fn command(&self, items: Vec<Self::Item>) -> Command;

    /// What the books make of the command. A fault's row is the index of its item.
    fn decide(&self, books: &Books, command: &Command) -> Result<Decision, Rejection> {
        books.consider(command)
    }
}

/// What has been read so far, and what is known of the table being read.
struct Sheet<'a, T> {
    books: &'a Books,
    problems: &'a mut Problems,
    taken: &'a mut Taken<T>,
    /// Which of the importer's schemas the table has.
    schema: usize,
    /// Which of that schema's columns it has.
    columns: Vec<bool>,
}

struct Taken<T> {
    items: Vec<T>,
    places: Vec<Place>,
    skipped: BTreeMap<Skip, usize>,
    unknown: UnknownProducts,
    notices: Vec<String>,
}

impl<T> Sheet<'_, T> {
    /// Gives the value, or lists the problem. Every cell of a row goes through here before any is
    /// needed, so that each bad one is listed.
    fn keep<V>(&mut self, parsed: Result<V, Problem>) -> Option<V> {
        self.problems.keep(parsed)
    }

    fn take(&mut self, row: Row<'_>, item: T) {
        self.taken.items.push(item);
        self.taken.places.push(row.place());
    }

    fn skip(&mut self, why: Skip) {
        *self.taken.skipped.entry(why).or_default() += 1;
    }

    /// Passes over a row for its product, week or strike, which a notice then names.
    fn skip_unknown(&mut self, name: impl Display) {
        self.skip(Skip::UnknownProduct);
        self.taken.unknown.add(name);
    }
}

impl House {
    /// Imports the files as one batch, all or nothing. Rows that the books hold change nothing.
    pub fn import(
        &mut self,
        kind: ImportKind,
        files: &[impl AsRef<Path>],
        options: ImportOptions<'_>,
    ) -> Result<ImportReport, HostError> {
        let files: Vec<_> = files.iter().map(AsRef::as_ref).collect();
        let mut keeper = Keeper::of(self, format!("import {kind}"), options)?;
        let check_digits = options.check_digits;
        let report = match kind {
            ImportKind::Firms => keeper.run(firms::Firms::default(), &files, options),
            ImportKind::Accounts => keeper.run(parties::Accounts { check_digits }, &files, options),
            ImportKind::Products => keeper.run(products::Products::default(), &files, options),
            ImportKind::Holidays => keeper.run(holidays::Holidays, &files, options),
            ImportKind::Margins => keeper.run(margins::Margins::default(), &files, options),
            ImportKind::Trades => {
                keeper.run(Trades::new(Venue::Taifex, options.dates), &files, options)
            }
            ImportKind::Prices => keeper.run(prices::Prices, &files, options),
            ImportKind::FinalPrices => keeper.run(prices::FinalPrices, &files, options),
            ImportKind::Cash => keeper.run(cash::Cash, &files, options),
            ImportKind::Fx => keeper.run(news::ExchangeRates, &files, options),
            ImportKind::Eurex => {
                keeper.run(Trades::new(Venue::Eurex, options.dates), &files, options)
            }
            ImportKind::Notices => keeper.run(news::Notices, &files, options),
            ImportKind::InterestRates => keeper.run(news::InterestRates, &files, options),
            ImportKind::Dividends => keeper.run(news::Dividends, &files, options),
            ImportKind::Adjustments => {
                keeper.run(adjustments::Adjustments::default(), &files, options)
            }
            ImportKind::Defaulters => keeper.run(news::Defaulters, &files, options),
            ImportKind::BondBanks => keeper.run(news::BondBanks, &files, options),
            ImportKind::Securities => keeper.run(securities::Securities, &files, options),
            ImportKind::SecurityPrices => keeper.run(terms::Prices, &files, options),
            ImportKind::DeliveryTerms => keeper.run(terms::Terms, &files, options),
            ImportKind::DeliverableBonds => keeper.run(terms::Baskets, &files, options),
            ImportKind::CustodyBanks => keeper.run(terms::CustodyBanks, &files, options),
            ImportKind::SecurityDeposits => keeper.run(movements::Deposits, &files, options),
            ImportKind::DepositRemedies => keeper.run(movements::Remedies, &files, options),
            ImportKind::Collections => keeper.run(movements::Collections, &files, options),
            ImportKind::FailedTransfers => keeper.run(movements::Failures, &files, options),
            ImportKind::Removals => keeper.run(movements::Removals, &files, options),
            ImportKind::BondTransfers => keeper.run(movements::BondTransfers, &files, options),
            ImportKind::BondPayments => keeper.run(terms::BondPayments, &files, options),
            ImportKind::Conversions => keeper.run(cash::Conversions, &files, options),
            ImportKind::Fees => keeper.run(cash::Fees, &files, options),
            ImportKind::Span => keeper.import_parameters(&files, options),
        }?;
        Ok(keeper.complete(report))
    }
}

/// The built-in products with those of these files of products, as a new host would know them
/// today, and the notices of reading the files.
#[doc(hidden)]
pub fn products_with(files: &[impl AsRef<Path>]) -> Result<(Products, Vec<String>), HostError> {
    let files: Vec<_> = files.iter().map(AsRef::as_ref).collect();
    let mut keeper = Keeper::on_a_copy(&Books::open(Day::at_unix_seconds(unix_seconds())))?;
    let report = keeper.run(products::Products::default(), &files, ImportOptions::default())?;
    Ok((keeper.books()?.products().clone(), report.notices))
}

impl Keeper<'_> {
    fn run<I: Importer>(
        &mut self,
        mut importer: I,
        files: &[&Path],
        options: ImportOptions<'_>,
    ) -> Result<ImportReport, HostError> {
        let books = self.books()?;
        let (day, mut problems) = (books.day(), Problems::new());
        let (items, places, skipped, unknown, notices) = Default::default();
        let mut taken = Taken { items, places, skipped, unknown, notices };
        let current = std::cell::Cell::new(Path::new(""));
        let mut reader = Reader::new(I::SCHEMAS).on_progress(|done, total| {
            options.report(Progress::Reading { file: current.get(), done, total });
        });
        for file in files {
            current.set(file);
            reader.read(file, &mut problems, |table, problems| {
                let schema = table.schema();
                let columns =
                    (0..I::SCHEMAS[schema].columns().len()).map(|at| table.has(at)).collect();
                let mut sheet = Sheet { books, problems, taken: &mut taken, schema, columns };
                read_table(&mut importer, table, &mut sheet);
            });
        }

        let Taken { items, places, skipped, unknown, mut notices } = taken;
        notices.extend(unknown.notice());
        notices.extend(importer.notices());
        let rows = items.len();
        let command = importer.command(items);
        let place = |faults, problems| place_faults(faults, &reader, &places, I::SCHEMAS, problems);
        options.report(Progress::Booking { rows });
        if !problems.is_empty() {
            // The rows that could be read are checked too, so that one run lists every fault.
            return Err(match importer.decide(books, &command) {
                Err(Rejection::Rows(mut faults)) => {
                    // The deposit that covers a withdrawal may be among the rows that were not read.
                    faults.retain(|fault| {
                        !matches!(fault.cause, Cause::BeyondWithdrawable(_) | Cause::BeyondCash(..))
                    });
                    place(faults, problems)
                }
                _ => problems.into(),
            });
        }
        let decide = |books: &Books| {
            if books.day() != day {
                let cause = text!(
                    "the business day changed while it was being read",
                    "讀取期間營業日已變更"
                );
                return Err(Problems::from(Problem::in_file(current.get().display(), cause)).into());
            }
            Ok(importer.decide(books, &command)?)
        };
        let decision = match self.keep(decide) {
            Err(HostError::Rejected(Rejection::Rows(faults))) => {
                return Err(place(faults, problems));
            }
            other => other?,
        };

        notices.extend(reader.notices().iter().map(ToString::to_string));
        notices.extend(decision.notices.iter().map(ToString::to_string));
        let (unchanged, skipped) = (decision.unchanged_rows, skipped.into_iter().collect());
        Ok(ImportReport {
            day,
            recorded: rows - unchanged,
            unchanged,
            skipped,
            notices,
            effects: Vec::new(),
        })
    }
}

fn read_table<I: Importer>(
    importer: &mut I,
    table: &mut Table<'_>,
    sheet: &mut Sheet<'_, I::Item>,
) {
    // The exchange's own files have many columns that clearing has no use for.
    let unused: Vec<_> = table.unused_headers().collect();
    if (1..=2).contains(&unused.len()) {
        let cause = tr!("these columns were not read: {}", "未讀取下列欄位：{}", unused.join(", "));
        sheet.taken.notices.push(table.problem(cause).to_string());
    }
    let (today, dated) = (sheet.books.day(), I::DATED && table.has(0));
    let (mut other_days, mut has_today): (Option<(Day, Day)>, _) = (None, false);
    while let Some(row) = table.next_row(sheet.problems) {
        let day = if dated { importer.business_day(row, sheet) } else { Some(today) };
        if let Some(other) = day.filter(|day| *day != today) {
            let (first, last) = other_days.unwrap_or((other, other));
            other_days = Some((first.min(other), last.max(other)));
            sheet.skip(Skip::OtherDay);
        } else {
            has_today = true;
            importer.read(row, sheet);
        }
    }
    let hint = importer.hint();
    if let Some((first, last)) = other_days.filter(|_| !has_today) {
        let span = if first == last {
            format!("{first}")
        } else {
            tr!("{first} to {last}", "{first} 至 {last}")
        };
        let cause = tr!(
            "no row is of the business day {today}; its rows are of {span}",
            "沒有任何一列屬於營業日 {today}；檔案內的日期是 {span}"
        );
        let cause = hint.iter().fold(cause, |it, hint| tr!("{it}; {hint}", "{it}；{hint}"));
        sheet.problems.push(table.problem(cause));
    } else if let Some(hint) = hint {
        sheet.taken.notices.push(table.problem(hint).to_string());
    }
}

/// Lists the books' faults, each at its cell, among the problems found in reading.
fn place_faults(
    faults: Vec<RowFault>,
    reader: &Reader<'_>,
    places: &[Place],
    schemas: &[Schema<'_>],
    mut problems: Problems,
) -> HostError {
    for RowFault { row, field, value, cause, .. } in faults {
        let name = column_name(field);
        problems.push(match schemas[0].columns().iter().position(|column| column.name() == name) {
            Some(column) => reader.cell_problem(places[row], column, value, cause),
            None => reader.problem(places[row], format_args!("{value}: {cause}")),
        });
    }
    let mut listed: Vec<_> = problems.iter().cloned().collect();
    if listed.len() == problems.len() {
        listed.sort_by(|one, other| (one.file(), one.line()).cmp(&(other.file(), other.line())));
        problems = Problems::new();
        listed.into_iter().for_each(|problem| problems.push(problem));
    }
    problems.into()
}

fn column_name(field: Field) -> &'static str {
    match field {
        Field::Account => "account",
        Field::Amount => "amount",
        Field::Clearing => "clearing",
        Field::Component => "value",
        Field::Currency => "currency",
        Field::Day => "date",
        Field::Fcm => "fcm",
        Field::IdNumber => "id_number",
        Field::Lots => "lots",
        Field::Member => "member",
        Field::Month => "month",
        Field::OpenClose => "open_close",
        Field::Opened => "opened",
        Field::Price => "price",
        Field::Product => "product",
        Field::Rate => "rate",
        Field::Reference => "reference",
        Field::Strike => "strike",
        Field::Text => "text",
        Field::TradeId => "trade_id",
        Field::From => "from",
        Field::To => "to",
        Field::Accrued => "accrued_interest",
        Field::Bank => "bank",
        Field::Bond => "bond",
        Field::ClosedUntil => "closed_until",
        Field::Coupon => "coupon",
        Field::Custody => "custody",
        Field::CustodyBank => "custody_bank",
        Field::DepositoryAccount => "depository_account",
        Field::FaceValue => "face_value",
        Field::Factor => "conversion_factor",
        Field::Haircut => "haircut",
        Field::Quantity => "quantity",
        Field::Security => "security",
        Field::Serial => "serial",
        Field::Tax => "tax",
        Field::ToAccount => "to_account",
        Field::TransferFee => "transfer_fee",
        Field::TransferId => "transfer_id",
        Field::Unit => "unit",
        Field::Effective => "effective_date",
        Field::Cash => "cash",
        Field::NewShares => "new_shares",
        Field::Rights => "rights",
        Field::NewCode => "new_code",
        _ => "",
    }
}
