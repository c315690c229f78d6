//! The process's open sessions, by number.

use std::collections::BTreeMap;
use std::ffi::c_int;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::failure::{Code, Failure};
use crate::session::Session;

/// Held only for a look-up. Each session has its own lock, so one that waits holds up no other.
static SESSIONS: Mutex<Sessions> = Mutex::new(Sessions { open: BTreeMap::new(), last_number: 0 });

struct Sessions {
    open: BTreeMap<c_int, Arc<Mutex<Session>>>,
    /// No number is used twice, so that a stale one cannot reach someone else's session.
    last_number: c_int,
}

fn sessions() -> MutexGuard<'static, Sessions> {
    SESSIONS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn add(session: Session) -> Result<c_int, Failure> {
    let mut sessions = sessions();
    let number = sessions.last_number.checked_add(1);
    let number = number.ok_or_else(|| Failure::abnormal("the session numbers are used up"))?;
    sessions.last_number = number;
    sessions.open.insert(number, Arc::new(Mutex::new(session)));
    Ok(number)
}

pub(crate) fn remove(number: c_int) -> Result<(), Failure> {
    // Dropping a session may wait for its gateway to sign off, so the table is let go first.
    let session = sessions().open.remove(&number);
    session.map(drop).ok_or_else(|| Failure::abnormal(not_open(number)))
}

pub(crate) fn with<T>(
    number: c_int,
    work: impl FnOnce(&mut Session) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let session = sessions().open.get(&number).cloned();
    let session = session.ok_or_else(|| Failure::new(Code::NoSession, not_open(number)))?;
    let broken = |_| Failure::abnormal("the session has had an internal error; close it");
    let mut session = session.lock().map_err(broken)?;
    work(&mut session)
}

fn not_open(number: c_int) -> String {
    format!("session {number} is not open")
}
