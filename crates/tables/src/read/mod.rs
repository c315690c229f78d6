//! Reads tables by their headers, whatever form they were saved in.
//!
//! ```
//! use twclear_tables::read::{Column, Problems, Reader, Schema};
//!
//! const CASH: Schema = Schema::new(
//!     "cash",
//!     &[
//!         Column::required("date", &["日期"]),
//!         Column::required("amount", &["金額"]),
//!         Column::optional("note", &["備註"]),
//!     ],
//! );
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("cash.csv");
//! std::fs::write(&path, "入金明細\n金額;日期\n1,234.5;107/07/16\n")?;
//!
//! let mut problems = Problems::new();
//! let mut movements = Vec::new();
//! let mut reader = Reader::new(&[CASH]);
//! reader.read(&path, &mut problems, |table, problems| {
//!     while let Some(row) = table.next_row(problems) {
//!         let [date, amount, _note] = row.cells();
//!         // Both cells are parsed before either is needed, so that each bad one is listed.
//!         let parsed = (problems.keep(date.date()), problems.keep(amount.decimal(2)));
//!         if let (Some(date), Some(cents)) = parsed {
//!             movements.push((date, cents));
//!         }
//!     }
//! });
//! problems.into_result()?;
//!
//! assert_eq!(movements, [(jiff::civil::date(2018, 7, 16), 123_450)]);
//! assert_eq!(reader.notices().len(), 1); // The title.
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod cell;
mod clutter;
mod date;
mod delimited;
mod document;
mod encoding;
mod foreign;
mod header;
mod input;
mod json;
mod limits;
mod lines;
mod markup;
mod number;
mod page;
mod percent;
mod printed;
mod problem;
mod reader;
mod record;
mod schema;
mod sniff;
mod table;
mod tiers;
mod unsaved;
mod walk;
mod workbook;
mod workbook_xml;

pub use cell::{Cell, Row};
pub use document::open_document;
pub use problem::{Place, Problem, Problems};
pub use reader::Reader;
pub use schema::{Column, Schema};
pub use table::Table;
