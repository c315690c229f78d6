//! Tables as people and the exchange save them.
//!
//! [`read`] takes CSV, XLSX, JSON, HTML and zip files in the forms that Excel, Windows and the exchange's
//! site give them, and either hands over exact values or names the cell that it cannot trust.
//! [`mod@write`] produces terminal tables, JSON, CSV and XLSX. Neither knows what the columns mean.

pub mod read;
mod text;
pub mod write;
