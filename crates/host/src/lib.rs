//! The clearing house: imports, steps and answers over MTS.
//!
//! A [`House`] is a host's folder, opened. Through it the operator enrols members, imports files
//! and runs the steps of the day. [`serve`] answers members from the same folder. Each has its own
//! copy of the books and follows the one journal, so they may run at once in separate processes.
//!
//! ```no_run
//! use std::path::Path;
//! use twclear_host::{House, ImportKind, ImportOptions, ServeOptions, Step, serve};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = Path::new("host");
//! let mut house = House::init(folder, "2018-07-16".parse()?)?;
//! house.enroll(Path::new("member/initkey.cm"))?;
//! house.import(ImportKind::Firms, &["firms.csv"], ImportOptions::default())?;
//! house.step(Step::CloseTrading)?;
//!
//! let options = ServeOptions::new("127.0.0.1:0".parse()?);
//! serve(folder, options, |address| println!("listening on {address}"), std::future::pending())?;
//! # Ok(())
//! # }
//! ```
//!
//! [`Server`] is what `serve` runs, without its sockets and clock, for tests in virtual time.

mod answer;
mod calls;
mod copies;
mod effects;
mod enrolment;
mod entry;
mod error;
mod folder;
mod history;
mod house;
mod import;
mod replay;
mod replica;
mod server;
mod undo;

pub use effects::Preview;
pub use enrolment::Rollover;
pub use error::HostError;
pub use history::PastDay;
pub use house::{Audit, House};
#[doc(hidden)]
pub use import::cells::strike_in;
pub use import::{Dates, ImportKind, ImportOptions, ImportReport, Progress, Skip, UnknownKind};
#[doc(hidden)]
pub use import::{products_table, products_with};
pub use replay::{ReplayOptions, ReplayReport};
pub use server::{Activity, Monitor, Quota, ServeOptions, Server, SignedOn, Tally, serve};
pub use twclear_clearing::Step;
pub use twclear_store::{BadUrl, Enrolment, PostgresUrl, Standing};
pub use undo::Undone;
