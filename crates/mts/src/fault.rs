//! The MSG ids of table 5.5.6.

use std::fmt;

/// The id that a MSG frame carries. The list is open: a peer may send one that has no name here.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fault(u16);

macro_rules! faults {
    ($($name:ident = $id:literal, $text:literal;)*) => {
        impl Fault {
            $(
                #[doc = concat!("MSG ", $id, ": ", $text, ".")]
                pub const $name: Self = Self($id);
            )*

            fn text(self) -> &'static str {
                match self.0 {
                    $($id => $text,)*
                    _ => "reserved",
                }
            }
        }
    };
}

faults! {
    SUCCESS = 0, "success";
    CONNECTION = 1, "general connection error";
    SECURITY = 2, "general security error";
    DATA = 3, "general data error";
    PACKING = 4, "general packing error";
    FORMAT = 5, "general format error";
    AUTHENTICATION = 100, "authentication error";
    SESSION_KEY = 101, "session key error";
    SECURITY_MODE = 102, "security mode error";
    TIME_SYNCHRONISATION = 110, "time synchronisation error";
    TIME_FORMAT = 111, "time format error";
    BUFFER_SIZE = 112, "buffer size error";
    SESSION = 113, "communication session error";
    UNAUTHORISED = 114, "unauthorised connection";
    DATA_LENGTH = 115, "data length error";
    UNKNOWN_FLAG = 116, "unknown control flag";
    UNKNOWN_COMMAND = 117, "unknown command";
    DUPLICATE_NUMBER = 118, "duplicated request number";
    SEQUENCE = 119, "sequence error";
    INCOMPLETE_DATA = 120, "incomplete data";
    TIME_OUT = 121, "time out";
    DISCONNECT = 122, "disconnect";
    INVALID_ACKNOWLEDGEMENT = 123, "invalid acknowledgement";
    UNKNOWN_MESSAGE = 124, "unknown message";
    SERVICE_LEVEL = 125, "unmatched service level";
    BUSY = 126, "computer busy";
    UNAVAILABLE = 127, "services not available";
    CALL_EXCHANGE = 128, "please call the exchange";
}

impl Fault {
    /// The fault with this MSG id.
    pub const fn new(id: u16) -> Self {
        Self(id)
    }

    /// The MSG id.
    pub const fn id(self) -> u16 {
        self.0
    }

    pub(crate) const fn because(self, reason: &'static str) -> Violation {
        Violation { fault: self, reason }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "MSG {:03} ({})", self.0, self.text())
    }
}

/// A fault that this end found, with the reason that MSG has no room for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{fault}: {reason}")]
#[non_exhaustive]
pub struct Violation {
    /// What the peer is told.
    pub fault: Fault,
    /// For this end's log only. The wording may change.
    pub reason: &'static str,
}

pub(crate) const OUT_OF_TURN: Violation =
    Fault::UNAUTHORISED.because("a frame came before its turn or on the wrong connection");
