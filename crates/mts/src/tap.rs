//! Frames in clear, for a trace.

use std::net::Ipv4Addr;

use crate::{ConnectionId, ControlCode, DataAddress, Fault, Header, Port, RequestNumber, profile};

/// Which way a frame went, seen from the end that tapped it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// To the peer.
    Sent,
    /// From the peer.
    Received,
}

/// One frame in clear. Records may hold personal data; keys never appear.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TappedFrame {
    /// Which way it went.
    pub direction: Direction,
    /// Its connection. A member numbers its three 0, 1 and 2.
    pub connection: ConnectionId,
    /// The port of that connection.
    pub port: Port,
    /// Its header and control code.
    pub header: Header,
    /// The request number and sequence number of an SND.
    pub position: Option<(RequestNumber, u16)>,
    /// The deciphered data. It is `None` for XQN, SSK, XKY and AXK, which hold keys, and for a frame
    /// that was turned away unread.
    pub data: Option<Vec<u8>>,
}

impl ControlCode {
    /// Names and shows each field in the deciphered data of a frame with this code.
    ///
    /// The list is empty for a frame without data, one that holds keys, and data of the wrong
    /// length. For SND and NOP it gives only the length, as MTS does not know what is inside.
    pub fn fields(self, data: &[u8]) -> Vec<(&'static str, String)> {
        use ControlCode::*;
        let short = || data.try_into().ok().map(profile::read_u16);
        let long = || data.try_into().ok().map(profile::read_u32);
        let field = match self {
            Ssv => return data.try_into().map(address_fields).unwrap_or_default(),
            Snd | Nop => named("data_bytes", Some(data.len())),
            Stm | Atm | Ckt => named("unix_seconds", long()),
            Asv => named("address", <[u8; 4]>::try_from(data).ok().map(Ipv4Addr::from)),
            Xbs => named("largest_record_bytes", short()),
            Soc => named("member", (data.len() == 7).then(|| data.escape_ascii())),
            Sdc | Sak => named("records", short()),
            Act => named("connected_seconds", long()),
            Acr => named("request_number", short()),
            Ace => named("errors", short()),
            Aau => named("utilisation_percent", percent(data)),
            Msg => named("fault", short().map(Fault::new)),
            Cxk => named("confirmed", (data.len() == 1).then(|| data == [profile::KEY_CONFIRMED])),
            Xqn | Ssk | Xky | Axk | Aur | Cen | Crn | Ctm | Eod | Ucd => None,
        };
        field.into_iter().collect()
    }
}

fn named(name: &'static str, value: Option<impl ToString>) -> Option<(&'static str, String)> {
    Some((name, value?.to_string()))
}

fn address_fields(data: [u8; 8]) -> Vec<(&'static str, String)> {
    let DataAddress { address, send_port, receive_port } = DataAddress::from_bytes(data);
    vec![
        ("address", address.to_string()),
        ("send_port", send_port.to_string()),
        ("receive_port", receive_port.to_string()),
    ]
}

fn percent(data: &[u8]) -> Option<String> {
    let basis_points = profile::read_utilisation(data).filter(|_| data.len() == 5)?;
    Some(format!("{}.{:02}", basis_points / 100, basis_points % 100))
}
