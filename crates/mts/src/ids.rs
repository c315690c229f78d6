//! The names and numbers that both ends use.

use std::fmt;
use std::net::Ipv4Addr;
use std::str::FromStr;

use crate::profile;

/// A member's code (期貨商代號): seven ASCII letters and digits, such as `F901000`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MemberCode([u8; 7]);

/// Text that is not a [`MemberCode`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("\"{0}\" is not a member code: it must be 7 letters and digits, such as F901000")]
pub struct InvalidMemberCode(String);

impl MemberCode {
    /// Reads a code as it stands in a frame or a key file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidMemberCode> {
        match <[u8; 7]>::try_from(bytes) {
            Ok(code) if code.iter().all(u8::is_ascii_alphanumeric) => Ok(Self(code)),
            _ => Err(InvalidMemberCode(bytes.escape_ascii().to_string())),
        }
    }

    /// The code as it goes on the wire.
    pub fn as_bytes(&self) -> &[u8; 7] {
        &self.0
    }

    /// The code as text.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl FromStr for MemberCode {
    type Err = InvalidMemberCode;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::from_bytes(text.as_bytes())
    }
}

impl fmt::Display for MemberCode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl fmt::Debug for MemberCode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// The number of a request and of its reply (交易序號), unique per member and business day.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestNumber(u16);

impl RequestNumber {
    /// The number that every broadcast carries.
    pub const BROADCAST: Self = Self(99);
    /// What ACR reports before the day's first request.
    pub const NONE_USED: Self = Self(100);
    /// The lowest number that a request may have.
    pub const FIRST: Self = Self(101);
    /// The highest number that a request may have.
    pub const LAST: Self = Self(u16::MAX);

    /// Wraps a number. Whether it suits a request or a reply is checked when it is sent.
    pub const fn new(number: u16) -> Self {
        Self(number)
    }

    /// The number itself.
    pub const fn get(self) -> u16 {
        self.0
    }

    /// The request number after this one, or `None` when the day's numbers have run out.
    pub fn next(self) -> Option<Self> {
        self.0.checked_add(1).map(|next| Self(next).max(Self::FIRST))
    }

    pub(crate) fn suits(self, port: Port) -> bool {
        self >= Self::FIRST || (self == Self::BROADCAST && port == Port::Receive)
    }
}

impl fmt::Display for RequestNumber {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Names one TCP connection. Whoever owns the sockets hands these out, in rising order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConnectionId(u64);

impl ConnectionId {
    /// Wraps a number that no other connection has had.
    pub const fn new(id: u64) -> Self {
        Self(id)
    }

    /// The number itself.
    pub const fn get(self) -> u64 {
        self.0
    }
}

impl fmt::Display for ConnectionId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The host's three ports, named as the member sees them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Port {
    /// Where both ends prove who they are and agree a session key.
    SignOn,
    /// Carries requests and enquiries.
    Send,
    /// Carries replies and broadcasts.
    Receive,
}

impl fmt::Display for Port {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::SignOn => "sign-on",
            Self::Send => "send",
            Self::Receive => "receive",
        })
    }
}

/// Where a member is to open its two data connections: the data of SSV.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DataAddress {
    /// The host's address. `0.0.0.0` stands for the one that the member dialled.
    pub address: Ipv4Addr,
    /// The TCP port of [`Port::Send`].
    pub send_port: u16,
    /// The TCP port of [`Port::Receive`].
    pub receive_port: u16,
}

impl DataAddress {
    pub(crate) fn to_bytes(self) -> [u8; 8] {
        let [a, b, c, d] = self.address.octets();
        let [e, f] = profile::write_u16(self.send_port);
        let [g, h] = profile::write_u16(self.receive_port);
        [a, b, c, d, e, f, g, h]
    }

    pub(crate) fn from_bytes([a, b, c, d, e, f, g, h]: [u8; 8]) -> Self {
        Self {
            address: Ipv4Addr::new(a, b, c, d),
            send_port: profile::read_u16([e, f]),
            receive_port: profile::read_u16([g, h]),
        }
    }
}
