//! The control codes of table 5.5.5.

use std::fmt;

macro_rules! control_codes {
    ($($(#[$doc:meta])* $variant:ident = $value:literal, $name:literal, $bytes:expr;)*) => {
        /// What a frame is for (控制碼).
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum ControlCode {
            $($(#[$doc])* $variant,)*
        }

        impl ControlCode {
            /// The code with this value on the wire, if there is one.
            pub fn from_value(value: u16) -> Option<Self> {
                match value {
                    $($value => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The value on the wire, such as `0xD6B1`.
            pub fn value(self) -> u16 {
                match self {
                    $(Self::$variant => $value,)*
                }
            }

            /// The specification's name, such as `XQN`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The length of the data in clear, where that is fixed.
            pub(crate) fn data_bytes(self) -> Option<usize> {
                match self {
                    $(Self::$variant => $bytes,)*
                }
            }
        }
    };
}

control_codes! {
    /// The host's utilisation, in answer to AUR.
    Aau = 0xE7D7, "AAU", Some(5);
    /// The count of errors, in answer to CEN.
    Ace = 0xE7D5, "ACE", Some(2);
    /// The highest request number, in answer to CRN.
    Acr = 0xE7D3, "ACR", Some(2);
    /// The connection time, in answer to CTM.
    Act = 0xE7D1, "ACT", Some(4);
    /// The member's address, in answer to SSV.
    Asv = 0xD6C4, "ASV", Some(4);
    /// The member's corrected time, in answer to STM.
    Atm = 0xD6B4, "ATM", Some(4);
    /// Asks for the host's utilisation.
    Aur = 0xE7C7, "AUR", Some(0);
    /// The member has stored the new host key.
    Axk = 0xD6E5, "AXK", Some(655);
    /// Asks for the count of errors.
    Cen = 0xE7C5, "CEN", Some(0);
    /// Gives the member's time and asks for the host's.
    Ckt = 0xE7C9, "CKT", Some(4);
    /// Asks for the highest request number used today.
    Crn = 0xE7C3, "CRN", Some(0);
    /// Asks for the connection time.
    Ctm = 0xE7C1, "CTM", Some(0);
    /// Whether the host accepts AXK.
    Cxk = 0xD6E7, "CXK", Some(1);
    /// End of day: ends the session in good order.
    Eod = 0xD6A9, "EOD", Some(0);
    /// Reports a fault.
    Msg = 0xD69F, "MSG", Some(2);
    /// A heartbeat or comment.
    Nop = 0xD693, "NOP", None;
    /// Acknowledges a message.
    Sak = 0xC587, "SAK", Some(2);
    /// Ends a message with its count of records.
    Sdc = 0xD68C, "SDC", Some(2);
    /// One record of a message.
    Snd = 0xC583, "SND", None;
    /// Opens the receive connection.
    Soc = 0xD6A7, "SOC", Some(7);
    /// The host's proof of identity and half of the session key.
    Ssk = 0xD6C1, "SSK", Some(256);
    /// The address and ports of the data connections.
    Ssv = 0xD6C3, "SSV", Some(8);
    /// The host's time.
    Stm = 0xD6B3, "STM", Some(4);
    /// Ends the session at once.
    Ucd = 0xD6F1, "UCD", Some(0);
    /// Opens the send connection and agrees the largest record.
    Xbs = 0xD673, "XBS", Some(2);
    /// Hands out a new host key.
    Xky = 0xD6E3, "XKY", Some(655);
    /// The member's proof of identity and half of the session key.
    Xqn = 0xD6B1, "XQN", Some(256);
}

impl fmt::Display for ControlCode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
