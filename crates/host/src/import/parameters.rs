//! The day's parameters of portfolio margin.

use std::path::Path;

use twclear_clearing::{Books, Command, Rejection};
use twclear_margin::portfolio::Parameters;
use twclear_tables::read::{Problem, Problems, open_document};

use super::{ImportReport, Keeper};
use crate::HostError;

impl Keeper<'_> {
    /// The report counts the file's contracts as its rows.
    pub(super) fn import_parameters(&mut self, files: &[&Path]) -> Result<ImportReport, HostError> {
        let refuse = |file: &Path, cause: &dyn std::fmt::Display| {
            HostError::from(Problems::from(Problem::in_file(file.display(), cause)))
        };
        let &[file] = files else {
            let cause = "a day has one file of parameters, which a later import replaces";
            return Err(refuse(files.last().copied().unwrap_or(Path::new("")), &cause));
        };
        let parameters =
            open_document(file, &[".spn", ".xml"], |bytes| Parameters::read_xml(bytes));
        let parameters = parameters.map_err(Problems::from)?;
        let rows = parameters.len();

        let command = Command::SetParameters(parameters.into());
        let decide = |books: &Books| Ok(books.consider(&command)?);
        let day = self.books()?.day();
        let decision = match self.keep(decide) {
            Err(HostError::Rejected(cause @ Rejection::ParametersOfAnotherDay(..))) => {
                return Err(refuse(file, &cause));
            }
            other => other?,
        };
        let unchanged = decision.unchanged_rows;
        let (skipped, notices, effects) = Default::default();
        Ok(ImportReport { day, recorded: rows - unchanged, unchanged, skipped, notices, effects })
    }
}
