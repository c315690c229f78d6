//! Writes tables for a terminal, a program or a spreadsheet.
//!
//! ```
//! use twclear_tables::write::{Column, Format, Table, Value, Writer};
//!
//! let columns = [Column::text("account", "帳號"), Column::number("equity", "權益數")];
//! let mut table = Table::new("funds", columns);
//! table.push([Value::from("0000017"), Value::decimal(-123_450, 2)]);
//!
//! let mut output = Vec::new();
//! Writer::new(Format::Csv).write(&[table], &mut output)?;
//! assert_eq!(output, b"account,equity\n0000017,-1234.50\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod delimited;
mod file;
mod format;
mod json;
mod table;
mod terminal;
mod value;
mod workbook;
mod writer;

pub use file::replace_file;
pub use format::{Format, UnknownFormat};
pub use table::{Column, Table};
pub use value::Value;
pub use writer::Writer;
