//! Fixed-width records: pictures, code page 950 and errors that name the field.

pub mod cp950;
