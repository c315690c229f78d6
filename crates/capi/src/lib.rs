//! `libmts`: the six functions through which C programs reach the clearing system (section 5.4 of
//! the specification), on the gateway of the member's folder that `MTS_DIR` names.
//!
//! `include/mts.h` is the contract. This file only turns pointers into values.

#![allow(unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]

mod failure;
mod session;
mod sessions;

use std::ffi::{c_char, c_int};

use self::failure::{Code, Failure, guard};
use self::session::{Session, Step};

/// Opens a session, and stores its number in `sid`.
///
/// # Safety
///
/// `sid` must be null or point to an `int` that may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_init(sid: *mut c_int) -> c_int {
    guard(|| {
        require(sid, "sid")?;
        let number = sessions::add(Session::open()?)?;
        // SAFETY: it is not null, and the caller vouches for the rest.
        unsafe { sid.write_unaligned(number) };
        Ok(Code::Done)
    })
}

/// Closes the session whose number is in `sid`.
///
/// # Safety
///
/// `sid` must be null or point to an `int`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_close(sid: *mut c_int) -> c_int {
    guard(|| {
        require(sid, "sid")?;
        // SAFETY: it is not null, and the caller vouches for the rest.
        sessions::remove(unsafe { sid.read_unaligned() })?;
        Ok(Code::Done)
    })
}

/// Adds a record to the session's request, and submits that if `flag` is `'0'`.
///
/// # Safety
///
/// Each pointer must be null or valid: `flag` for one byte, `length` for an `int`, and `buffer`
/// for that many bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_put(
    sid: c_int,
    flag: *const c_char,
    buffer: *const c_char,
    length: *mut c_int,
) -> c_int {
    guard(|| {
        sessions::with(sid, |session| {
            require(flag, "flag")?;
            require(buffer, "buffer")?;
            // SAFETY: it is not null, and the caller vouches for the rest.
            let is_last = session::is_last(unsafe { flag.cast::<u8>().read() })?;
            // SAFETY: the caller vouches for `length`.
            let length_bytes = unsafe { read_length(length) }?;
            session.check_record(length_bytes)?;
            // SAFETY: it is not null, and the caller vouches for that many bytes.
            let record = unsafe { std::slice::from_raw_parts(buffer.cast(), length_bytes) };
            session.put(record.to_vec(), is_last).map(|()| Code::Done)
        })
    })
}

/// Copies the next record of a reply or broadcast into `buffer`, and its length into `length`.
///
/// # Safety
///
/// Each pointer must be null or writable: `length` for an `int`, and `buffer` for that many bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_get(sid: c_int, buffer: *mut c_char, length: *mut c_int) -> c_int {
    guard(|| {
        sessions::with(sid, |session| {
            require(buffer, "buffer")?;
            // SAFETY: the caller vouches for `length`.
            let room_bytes = unsafe { read_length(length) }?;
            let Some(record) = session.next_record()? else { return Ok(Code::NotYet) };
            let needed_bytes = record.len();
            let needed = c_int::try_from(needed_bytes).map_err(Failure::abnormal)?;
            // SAFETY: `read_length` found it not null, and the caller vouches for the rest.
            unsafe { length.write_unaligned(needed) };
            if needed_bytes > room_bytes {
                let reason =
                    format!("the record has {needed_bytes} bytes, the buffer {room_bytes}");
                return Err(Failure::new(Code::Length, reason));
            }
            // SAFETY: the buffer is not null and has room, and the record is our own memory.
            unsafe { buffer.cast::<u8>().copy_from_nonoverlapping(record.as_ptr(), needed_bytes) };
            Ok(match session.handed_over() {
                Step::More => Code::More,
                Step::Last => Code::Done,
            })
        })
    })
}

/// Stores in `reqid` the id of what the session last sent, chose or received.
///
/// # Safety
///
/// `reqid` must be null or point to an `int` that may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_getreqid(sid: c_int, reqid: *mut c_int) -> c_int {
    guard(|| {
        sessions::with(sid, |session| {
            require(reqid, "reqid")?;
            let id = session.request_id()?;
            // SAFETY: it is not null, and the caller vouches for the rest.
            unsafe { reqid.write_unaligned(id) };
            Ok(Code::Done)
        })
    })
}

/// Chooses what `mts_get` gives next: the reply to that request, or for 99 the broadcasts.
#[unsafe(no_mangle)]
pub extern "C" fn mts_setreqid(sid: c_int, reqid: c_int) -> c_int {
    guard(|| sessions::with(sid, |session| session.choose(reqid).map(|()| Code::Done)))
}

/// Why this thread's last failed call failed. The text lasts until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn mts_last_error() -> *const c_char {
    failure::last_reason()
}

fn require<T>(pointer: *const T, name: &str) -> Result<(), Failure> {
    if pointer.is_null() {
        return Err(Failure::abnormal(format!("{name} is a null pointer")));
    }
    Ok(())
}

/// COBOL does not align its integers, so no access to an `int` here relies on that.
///
/// # Safety
///
/// `length` must be null or point to an `int`.
unsafe fn read_length(length: *const c_int) -> Result<usize, Failure> {
    require(length, "length")?;
    // SAFETY: it is not null, and the caller vouches for the rest.
    let length = unsafe { length.read_unaligned() };
    usize::try_from(length).map_err(|_| Failure::abnormal(format!("the length is {length}")))
}
