//! Taking today's rows out again, by the file that brought them or by their key columns alone.

mod depository;
mod keys;

use std::path::Path;

use twclear_clearing::{Command, Venue};
use twclear_market::Day;
use twclear_tables::read::{Row, Schema};

use super::delivery::{movements, terms};
use super::trades::Trades;
use super::{ImportKind, ImportOptions, ImportReport, Importer, Keeper, Sheet, cash, prices};
use crate::{HostError, House};

/// An importer whose rows can be voided.
trait Voidable: Importer {
    /// Its own schemas, and last that of its keys. This has the columns of the first, in order.
    const WITH_KEYS: &[Schema<'static>];

    /// The rows in the books that a row of keys stands for; `None` if it has a problem.
    fn booked(
        &mut self,
        row: Row<'_>,
        sheet: &mut Sheet<'_, Self::Item>,
    ) -> Option<Vec<Self::Item>>;
}

struct Voiding<I>(I);

impl<I: Voidable> Importer for Voiding<I> {
    type Item = I::Item;

    const SCHEMAS: &[Schema<'static>] = I::WITH_KEYS;
    const DATED: bool = I::DATED;

    fn business_day(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, I::Item>) -> Option<Day> {
        self.0.business_day(row, sheet)
    }

    fn hint(&mut self) -> Option<String> {
        self.0.hint()
    }

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, I::Item>) {
        if sheet.schema < I::SCHEMAS.len() {
            return self.0.read(row, sheet);
        }
        let Some(booked) = self.0.booked(row, sheet) else { return };
        if booked.is_empty() {
            sheet.problems.push(row.problem(twclear_clearing::Cause::NotBooked));
        }
        booked.into_iter().for_each(|item| sheet.take(row, item));
    }

    fn command(&self, items: Vec<I::Item>) -> Command {
        Command::Void(Box::new(self.0.command(items)))
    }
}

impl ImportKind {
    /// The kinds whose rows [`House::void`] takes out.
    pub const VOIDABLE: &[Self] = &[
        Self::Trades,
        Self::Eurex,
        Self::Cash,
        Self::Conversions,
        Self::Prices,
        Self::FinalPrices,
        Self::SecurityDeposits,
        Self::BondTransfers,
        Self::Collections,
        Self::DepositRemedies,
        Self::FailedTransfers,
        Self::Removals,
        Self::SecurityPrices,
    ];
}

impl House {
    /// Takes today's rows out again, all or nothing, until their round or the funds are settled.
    /// The files are those that were imported, or have just their key columns. The report's
    /// `recorded` counts the rows that went.
    pub fn void(
        &mut self,
        kind: ImportKind,
        files: &[impl AsRef<Path>],
        options: ImportOptions<'_>,
    ) -> Result<ImportReport, HostError> {
        let files: Vec<_> = files.iter().map(AsRef::as_ref).collect();
        let mut keeper = Keeper::of(self, format!("void {kind}"), options)?;
        let trades = |venue| Voiding(Trades::new(venue, options.dates));
        let report = match kind {
            ImportKind::Trades => keeper.run(trades(Venue::Taifex), &files, options),
            ImportKind::Eurex => keeper.run(trades(Venue::Eurex), &files, options),
            ImportKind::Cash => keeper.run(Voiding(cash::Cash), &files, options),
            ImportKind::Conversions => keeper.run(Voiding(cash::Conversions), &files, options),
            ImportKind::Prices => keeper.run(Voiding(prices::Prices), &files, options),
            ImportKind::FinalPrices => keeper.run(Voiding(prices::FinalPrices), &files, options),
            ImportKind::SecurityDeposits => {
                keeper.run(Voiding(movements::Deposits), &files, options)
            }
            ImportKind::BondTransfers => {
                keeper.run(Voiding(movements::BondTransfers), &files, options)
            }
            ImportKind::Collections => keeper.run(Voiding(movements::Collections), &files, options),
            ImportKind::DepositRemedies => {
                keeper.run(Voiding(movements::Remedies), &files, options)
            }
            ImportKind::FailedTransfers => {
                keeper.run(Voiding(movements::Failures), &files, options)
            }
            ImportKind::Removals => keeper.run(Voiding(movements::Removals), &files, options),
            ImportKind::SecurityPrices => keeper.run(Voiding(terms::Prices), &files, options),
            _ => Err(twclear_clearing::Rejection::NotVoidable.into()),
        };
        match report {
            Ok(report) => Ok(keeper.complete(report)),
            Err(HostError::Problems(problems)) => Err(HostError::NotVoided(problems)),
            Err(error) => Err(error),
        }
    }
}
