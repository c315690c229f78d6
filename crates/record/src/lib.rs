//! Fixed-width records: pictures, code page 950 and errors that name the field.
//!
//! A record is declared once with [`layout!`], one line a field, in the order and the words of
//! the specification's table. The declaration gives a struct that implements [`Record`], and a
//! [`Layout`] for programs that learn the fields at run time.
//!
//! ```
//! use twclear_record::{Decimal, Record, layout};
//!
//! layout! {
//!     /// What one customer holds.
//!     pub struct Balance "餘額" {
//!         name: String = "戶名" X(8), personal;
//!         equity: Decimal = "權益" 9(6)V9(2), signed;
//!     }
//! }
//!
//! let balance = Balance { name: "Lin".into(), equity: "-15.25".parse()? };
//! assert_eq!(balance.encode()?, b"Lin     -0001525");
//!
//! let error = Balance::layout().decode(b"Lin     0000x525").unwrap_err();
//! assert_eq!(error.to_string(), r#"equity (權益) at byte 8, "0000x525": not a number"#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Nothing is ever cut, rounded or replaced to make it fit, and no input causes a panic.

mod code;
mod codec;
pub mod cp950;
mod decimal;
mod declaration;
mod error;
mod field;
mod input;
mod kind;
mod layout;
mod picture;
mod typed;
mod value;

pub use decimal::{Decimal, ParseDecimalError};
pub use error::{Cause, Error, FieldError};
pub use field::Field;
pub use input::{InputError, InputProblem};
pub use kind::{Form, Kind};
pub use layout::Layout;
pub use picture::Picture;
pub use typed::Record;
pub use value::Value;

/// What the macros expand to. No part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::code::Ascii;
    pub use crate::codec::{Reader, Writer};
    pub use crate::declaration::{Declaration, picture};
    pub use crate::typed::{Part, Scalar};
}
