//! The catalog of messages for other languages and for people: C structs, COBOL copybooks, JSON
//! and Markdown.
//!
//! Everything is drawn from [`twclear_messages::catalog`]. This crate lists no field of its own,
//! and does no I/O.

mod c;
mod cobol;
mod cobol_names;
mod json;
mod markdown;
mod shape;
mod subject;

pub use c::c_header;
pub use cobol::copybook;
pub use json::{json_catalog, json_of};
pub use markdown::{manual, markdown, markdown_of_codes};
pub use subject::{Subject, parts, role_name};

/// Adds a formatted line to a `String`, which cannot fail.
macro_rules! put {
    ($text:expr, $($line:tt)*) => {{
        $text.push_str(&format!($($line)*));
        $text.push('\n');
    }};
}

pub(crate) use put;
