//! A scenario that has been read and checked, with its fragments in place.

use std::path::PathBuf;

use twclear_host::{Dates, ImportKind, Step};
use twclear_market::Day;
use twclear_messages::{Group, ReplyCode, Transaction};
use twclear_mts::MemberCode;
use twclear_record::Value;

use crate::fault::Place;

pub(crate) type Records = Vec<Vec<u8>>;

#[derive(Debug)]
pub(crate) struct Script {
    pub(crate) file: Place,
    pub(crate) day: Day,
    /// Everyone who signs on. They are enrolled from the start, so that none misses a broadcast.
    pub(crate) members: Vec<MemberCode>,
    pub(crate) actions: Vec<(Place, Action)>,
    /// Where the scenario says that its books are meant not to balance.
    pub(crate) one_sided: Option<Place>,
    pub(crate) expectation_count: usize,
}

#[derive(Debug)]
pub(crate) enum Action {
    Operate { operation: Operation, rejection: Option<Rejection> },
    Send { member: MemberCode, records: Records, shown: String, checks: Vec<Check> },
    Receive { member: MemberCode, broadcast: &'static Transaction, checks: Vec<Check> },
    ReceiveNothing { member: MemberCode },
}

/// What the host's operator does.
#[derive(Debug)]
pub(crate) enum Operation {
    Import { kind: ImportKind, source: Source, check_digits: bool, dates: Dates },
    Void { kind: ImportKind, source: Source, dates: Dates },
    Step(Step),
    Undo,
}

#[derive(Debug)]
pub(crate) enum Source {
    File(PathBuf),
    /// The header and then the rows, each with the line that it stands for.
    Inline(Vec<(Place, Vec<String>)>),
}

/// An operation is to fail, with each of these phrases in its message.
#[derive(Debug)]
pub(crate) struct Rejection {
    pub(crate) place: Place,
    pub(crate) phrases: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) place: Place,
    pub(crate) expectation: Expectation,
}

#[derive(Debug)]
pub(crate) enum Expectation {
    /// Of the whole request.
    Code(ReplyCode),
    /// Of each row of a batch.
    Codes(Vec<ReplyCode>),
    Status(String),
    Rows {
        group: &'static Group,
        matching: Matching,
        rows: Vec<ExpectedRow>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Matching {
    AnyOrder,
    InOrder,
    Including,
}

#[derive(Debug)]
pub(crate) struct ExpectedRow {
    pub(crate) place: Place,
    /// Positions in the group's layout, with the value due there; `None` for any.
    pub(crate) cells: Vec<(usize, Option<Value>)>,
}
