//! How and why a session ends.

use std::fmt;

use crate::{Fault, Port, Violation};

/// How the owner of either end wants a session ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Send EOD, and close once it is answered.
    EndOfDay,
    /// Send UCD and close.
    Disconnect,
    /// Send this MSG and close. For 118 and 126 UCD goes instead, because the peer would take them
    /// as the refusal of a message that may in fact have been stored.
    Fault(Fault),
}

/// Why a session, or an attempt at one, has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndReason {
    /// This end's owner asked for it.
    Requested(Ending),
    /// The peer sent EOD.
    EndOfDay,
    /// The peer sent UCD.
    Disconnected,
    /// The member has opened a newer session. Only the host knows this reason.
    Superseded,
    /// This connection closed without a word, or could not be made.
    ConnectionLost(Port),
    /// This end found a fault and sent MSG.
    FaultSent(Violation),
    /// The peer sent MSG.
    FaultReceived(Fault),
}

impl fmt::Display for EndReason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Requested(Ending::EndOfDay) => write!(formatter, "this end signed off (EOD)"),
            Self::Requested(Ending::Disconnect) => write!(formatter, "this end disconnected (UCD)"),
            Self::Requested(Ending::Fault(fault)) => write!(formatter, "this end sent {fault}"),
            Self::EndOfDay => write!(formatter, "the peer signed off (EOD)"),
            Self::Disconnected => write!(formatter, "the peer disconnected (UCD)"),
            Self::Superseded => write!(formatter, "the member opened a newer session"),
            Self::ConnectionLost(port) => write!(formatter, "the {port} connection was lost"),
            Self::FaultSent(violation) => write!(formatter, "this end sent {violation}"),
            Self::FaultReceived(fault) => write!(formatter, "the peer sent {fault}"),
        }
    }
}
