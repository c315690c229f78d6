//! The day's parameters of portfolio margin.

use std::path::Path;

use twclear_clearing::{Books, Command, Rejection};
use twclear_language::tr;
use twclear_margin::portfolio::Parameters;
use twclear_tables::read::{Problem, Problems, open_document};

use super::cells::Named;
use super::{ImportOptions, ImportReport, Keeper};
use crate::HostError;

impl Keeper<'_> {
    /// The report counts the file's contracts as its rows.
    pub(super) fn import_parameters(
        &mut self,
        files: &[&Path],
        options: ImportOptions<'_>,
    ) -> Result<ImportReport, HostError> {
        let refuse = |file: &Path, cause: &dyn std::fmt::Display| {
            HostError::from(Problems::from(Problem::in_file(file.display(), cause)))
        };
        let &[file] = files else {
            let cause = tr!(
                "a day has one file of parameters, which a later import replaces",
                "每日只有一個參數檔，之後匯入的會取代先前的"
            );
            return Err(refuse(files.last().copied().unwrap_or(Path::new("")), &cause));
        };
        let parameters = open_document(file, &[".spn", ".xml"], |bytes| {
            Parameters::read_xml_assuming(bytes, options.assume_normal)
        });
        let parameters = parameters.map_err(Problems::from)?;
        let (rows, mut notices) = (parameters.len(), parameters.left_out());
        let products = self.books()?.products();
        let is_known = |id| {
            Named::find(products, &parameters.instrument(id).code.to_ascii_uppercase()).is_some()
        };
        if !parameters.ids().any(is_known) {
            notices.push(tr!(
                "no contract in the file is of a product that the host clears",
                "檔案中沒有任何契約屬於本主機結算的商品"
            ));
        }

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
        let (skipped, effects) = Default::default();
        Ok(ImportReport { day, recorded: rows - unchanged, unchanged, skipped, notices, effects })
    }
}
