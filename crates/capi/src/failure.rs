//! Return codes, and the reason behind the last bad one.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use twclear_member::Error;

thread_local! {
    static LAST_REASON: RefCell<CString> = RefCell::default();
}

/// The return codes of section 2.4.4.
#[derive(Clone, Copy)]
pub(crate) enum Code {
    Done = 0,
    More = 1,
    /// "Incomplete" (資料不完整) in the specification, whose programs give up on it.
    OutcomeUnknown = 2,
    NotYet = 3,
    Abnormal = -1,
    NoSession = -2,
    Length = -3,
    Flag = -4,
}

pub(crate) struct Failure {
    code: Code,
    reason: String,
}

impl Failure {
    pub(crate) fn new(code: Code, reason: impl ToString) -> Self {
        Self { code, reason: reason.to_string() }
    }

    pub(crate) fn abnormal(reason: impl ToString) -> Self {
        Self::new(Code::Abnormal, reason)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::OutcomeUnknown { .. } | Error::Unconfirmed { .. } => {
                Self::new(Code::OutcomeUnknown, error)
            }
            _ => Self::abnormal(error),
        }
    }
}

/// Runs the body of an exported function, so that no panic reaches C.
pub(crate) fn guard(body: impl FnOnce() -> Result<Code, Failure>) -> c_int {
    // A panic leaves only its session half changed, and poisons that session's lock.
    let result = catch_unwind(AssertUnwindSafe(body));
    let result = result.unwrap_or_else(|_| Err(Failure::abnormal("libmts has an internal error")));
    result.unwrap_or_else(remember) as c_int
}

fn remember(failure: Failure) -> Code {
    let reason = CString::new(failure.reason.replace('\0', " ")).unwrap_or_default();
    // A thread that is ending may have lost its storage already.
    LAST_REASON.try_with(|last| last.replace(reason)).ok();
    failure.code
}

pub(crate) fn last_reason() -> *const c_char {
    LAST_REASON.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
