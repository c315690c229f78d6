//! Every point that the specification leaves open, and how we read it.
//!
//! None of these readings has been tried against the exchange. They are kept together so that a
//! member with a real line can correct one quickly; `docs/rules/readings.md` lists them in prose.

use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use crate::{ControlCode, Ending, Fault, Flags, Port};

// Frames

/// Integers, times and MSG ids are big-endian binary.
pub(crate) fn write_u16(value: u16) -> [u8; 2] {
    value.to_be_bytes()
}

pub(crate) fn read_u16(bytes: [u8; 2]) -> u16 {
    u16::from_be_bytes(bytes)
}

pub(crate) fn write_u32(value: u32) -> [u8; 4] {
    value.to_be_bytes()
}

pub(crate) fn read_u32(bytes: [u8; 4]) -> u32 {
    u32::from_be_bytes(bytes)
}

/// The length field counts all that follows it, which starts with the control code.
pub(crate) const COUNTED_HEADER_BYTES: u16 = 2;

/// The frame counter runs per connection and direction.
pub(crate) const FIRST_FRAME_COUNTER: u8 = 0;

pub(crate) fn next_frame_counter(counter: u8) -> u8 {
    counter.wrapping_add(1)
}

/// How a frame's data is protected. The header and SND's two numbers always go in clear.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Protection {
    Clear,
    /// The data is already the result of RSA operations, and is not enciphered again.
    Rsa,
    Session,
}

pub(crate) fn protection(code: ControlCode) -> Protection {
    use ControlCode::{Axk, Msg, Ssk, Xky, Xqn};
    match code {
        // The fault being reported may be the session key itself.
        Msg => Protection::Clear,
        Xqn | Ssk | Xky | Axk => Protection::Rsa,
        _ => Protection::Session,
    }
}

// Ciphers

/// CFB and OFB feed back a whole block, and every frame starts again from this vector.
pub(crate) const INITIAL_VECTOR: [u8; 8] = [0; 8];

/// The length of data once enciphered. A frame without data stays without.
pub(crate) fn padded_bytes(plain_bytes: usize) -> usize {
    if plain_bytes == 0 { 0 } else { plain_bytes / 8 * 8 + 8 }
}

/// Every padding byte holds the number of data bytes in the last block.
pub(crate) fn padding_byte(plain_bytes: usize) -> u8 {
    plain_bytes.to_le_bytes()[0] % 8
}

/// The length of deciphered data without its padding, if that is valid.
pub(crate) fn unpadded_bytes(padded: &[u8]) -> Option<usize> {
    let (whole, last) = padded.split_last_chunk::<8>()?;
    let kept = usize::from(last[7]);
    let valid = kept < 8 && last[kept..].iter().all(|&byte| byte == last[7]);
    valid.then_some(whole.len() + kept)
}

// Keys

/// The two lengths in a public key are written in binary.
pub(crate) fn write_key_length(bytes: u32) -> [u8; 4] {
    write_u32(bytes)
}

/// ASCII digits are read too. No binary length of 128 or less looks like them.
pub(crate) fn read_key_length(field: [u8; 4]) -> u32 {
    let digits = std::str::from_utf8(&field).ok().and_then(|text| text.trim().parse().ok());
    digits.unwrap_or_else(|| read_u32(field))
}

// Sign-on

/// The first frame on a connection, which the member sends. The host answers XBS and SOC in kind.
pub(crate) fn opening_code(port: Port) -> ControlCode {
    match port {
        Port::SignOn => ControlCode::Xqn,
        Port::Send => ControlCode::Xbs,
        Port::Receive => ControlCode::Soc,
    }
}

/// How far the time in ATM may be from the host's.
pub(crate) const CLOCK_TOLERANCE_SECONDS: u32 = 60;

/// How long after SSV the XBS and SOC may come.
pub(crate) const SIGN_ON_LIFETIME: Duration = Duration::from_secs(30);

/// The least that XBS may name, and the default.
pub(crate) const SMALLEST_RECORD_LIMIT_BYTES: u16 = 512;

/// CXK is one binary byte.
pub(crate) const KEY_CONFIRMED: u8 = 0;
pub(crate) const KEY_NOT_CONFIRMED: u8 = 1;

/// SSV may name `0.0.0.0`, which lets a host stand behind NAT or on IPv6.
pub(crate) fn data_address(named: Ipv4Addr, dialled: IpAddr) -> IpAddr {
    if named.is_unspecified() { dialled } else { named.into() }
}

/// ASV has room for IPv4 only.
pub(crate) fn own_address(local: IpAddr) -> Ipv4Addr {
    match local.to_canonical() {
        IpAddr::V4(address) => address,
        IpAddr::V6(_) => Ipv4Addr::UNSPECIFIED,
    }
}

// Messages

/// How many messages may await their SAK on one connection.
pub(crate) const WINDOW_MESSAGES: usize = 8;

/// The window counter is the count of earlier messages on the connection, refused ones included.
pub(crate) fn next_window_counter(counter: u8) -> u8 {
    (counter + 1) % 8
}

pub(crate) fn record_flags(window: u8, resend: bool) -> Flags {
    Flags::new(window, if resend { Flags::RESEND } else { 0 })
}

/// Table 5.5.4 has no row with both check and resend.
pub(crate) fn closing_flags(window: u8, resend: bool) -> Flags {
    Flags::new(window, Flags::RESPOND | if resend { Flags::RESEND } else { Flags::CHECK })
}

/// Whether a member may send this in an open session. Messages are acknowledged on the connection
/// that carried them.
pub(crate) fn member_may_send(code: ControlCode, port: Port) -> bool {
    use ControlCode::*;
    match code {
        Nop | Msg | Eod | Ucd => true,
        Snd | Sdc | Ctm | Crn | Cen | Aur | Ckt => port == Port::Send,
        Sak => port == Port::Receive,
        _ => false,
    }
}

/// Whether the host may send this in an open session.
pub(crate) fn host_may_send(code: ControlCode, port: Port) -> bool {
    use ControlCode::*;
    match code {
        Nop | Msg | Eod | Ucd => true,
        Sak | Act | Acr | Ace | Aau | Stm => port == Port::Send,
        Snd | Sdc => port == Port::Receive,
        _ => false,
    }
}

/// ACT gives how long the session has been open.
pub(crate) fn connection_time(open_for: Duration) -> u32 {
    u32::try_from(open_for.as_secs()).unwrap_or(u32::MAX)
}

/// AAU alone is in ASCII digits, `999V99`.
pub(crate) fn write_utilisation(basis_points: u32) -> Vec<u8> {
    format!("{:05}", basis_points.min(99_999)).into_bytes()
}

pub(crate) fn read_utilisation(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0_u32, |sum, &digit| {
        sum.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?)
    })
}

// Faults and endings

/// Whether this MSG refuses one message and leaves the session open.
///
/// MSG names no request, so it stands in the place of a SAK: it answers the oldest message that
/// awaits one and frees its place in the window.
pub(crate) fn refuses_one_message(fault: Fault) -> bool {
    fault == Fault::DUPLICATE_NUMBER || fault == Fault::BUSY
}

/// What a member's older session is told when its new one opens.
pub(crate) const SUPERSEDED: Ending = Ending::Disconnect;

/// How long to wait for a frame that one on the other connection may have overtaken.
pub(crate) const OVERTAKING_GRACE: Duration = Duration::from_secs(1);

/// How long EOD waits for its answer.
pub(crate) const END_OF_DAY_WAIT: Duration = Duration::from_secs(5);
