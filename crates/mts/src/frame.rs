//! The layout of a frame (section 5.5.2.1) and the flags of table 5.5.4.

use crate::cipher::SessionCipher;
use crate::{Cipher, ControlCode, Fault, RequestNumber, Violation, profile};

pub(crate) const MODE_CLEAR: u8 = 0;
pub(crate) const MODE_RSA: u8 = 5;
/// The request number and sequence number, which only SND has.
pub(crate) const POSITION_BYTES: usize = 4;
/// The longest record whose padded SND still fits the length field.
const LARGEST_RECORD_BYTES: u16 = 65_527;

pub(crate) const WRONG_LENGTH: Violation =
    Fault::DATA_LENGTH.because("the frame has the wrong length for its control code");

/// Brings a configured record size within what XBS allows and a frame can hold.
pub(crate) fn record_limit(configured_bytes: u16) -> u16 {
    configured_bytes.clamp(profile::SMALLEST_RECORD_LIMIT_BYTES, LARGEST_RECORD_BYTES)
}

/// The record size that holds once the peer has named its own in XBS.
pub(crate) fn agree_record_limit(configured_bytes: u16, peer_bytes: u16) -> Result<u16, Violation> {
    if peer_bytes < profile::SMALLEST_RECORD_LIMIT_BYTES {
        return Err(Fault::BUFFER_SIZE.because("XBS names a size under 512"));
    }
    Ok(record_limit(configured_bytes).min(peer_bytes))
}

/// A frame's window counter and its three switches.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    const WINDOW: u8 = 0x07;
    pub(crate) const CHECK: u8 = 0x10;
    pub(crate) const RESPOND: u8 = 0x20;
    pub(crate) const RESEND: u8 = 0x40;

    pub(crate) fn new(window: u8, switches: u8) -> Self {
        Self(window & Self::WINDOW | switches)
    }

    fn is_in_table(self) -> bool {
        let known = Self::WINDOW | Self::CHECK | Self::RESPOND | Self::RESEND;
        self.0 & !known == 0 && !(self.check() && self.resend())
    }

    /// The byte on the wire.
    pub fn bits(self) -> u8 {
        self.0
    }

    /// The window counter, from 0 to 7.
    pub fn window(self) -> u8 {
        self.0 & Self::WINDOW
    }

    /// Whether "check" is set.
    pub fn check(self) -> bool {
        self.0 & Self::CHECK != 0
    }

    /// Whether "respond immediately" is set.
    pub fn respond_immediately(self) -> bool {
        self.0 & Self::RESPOND != 0
    }

    /// Whether "resend" is set.
    pub fn resend(self) -> bool {
        self.0 & Self::RESEND != 0
    }
}

/// The fields that every frame starts with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The member's code in both directions, as sent: a stranger may put anything here.
    pub identity: [u8; 7],
    /// The security mode: 0 for none, 5 for RSA, or a [`Cipher::mode`].
    pub mode: u8,
    /// The window counter and switches.
    pub flags: Flags,
    /// The count of earlier frames in this direction on this connection, mod 256.
    pub counter: u8,
    /// The length field: the bytes from the control code to the end of the frame.
    pub length_bytes: u16,
    /// What the frame is for.
    pub code: ControlCode,
}

impl Header {
    /// The length of a header, control code included.
    pub const BYTES: usize = 14;

    /// Reads a header.
    pub fn from_bytes(bytes: &[u8; Self::BYTES]) -> Result<Self, Violation> {
        match Self::read(bytes)? {
            Some(header) => Ok(header),
            None => Err(WRONG_LENGTH),
        }
    }

    /// Reads the header that `input` starts with, or gives `None` until enough of it has come.
    pub(crate) fn read(input: &[u8]) -> Result<Option<Self>, Violation> {
        let Some((&start, rest)) = input.split_first_chunk::<12>() else { return Ok(None) };
        let [identity @ .., mode, flags, counter, length_first, length_second] = start;
        if mode != MODE_CLEAR && mode != MODE_RSA && Cipher::from_mode(mode).is_none() {
            return Err(Fault::UNKNOWN_FLAG.because("the security mode is not in table 5.5.4"));
        }
        let flags = Flags(flags);
        if !flags.is_in_table() {
            return Err(Fault::UNKNOWN_FLAG.because("the flags are not in table 5.5.4"));
        }
        // Judged before the control code is awaited, since such a frame has none.
        let length_bytes = profile::read_u16([length_first, length_second]);
        if length_bytes < profile::COUNTED_HEADER_BYTES {
            return Err(Fault::DATA_LENGTH.because("the length leaves no room for a control code"));
        }
        let Some(&code) = rest.first_chunk() else { return Ok(None) };
        let code = ControlCode::from_value(profile::read_u16(code))
            .ok_or(Fault::UNKNOWN_COMMAND.because("the control code is not in table 5.5.5"))?;
        Ok(Some(Self { identity, mode, flags, counter, length_bytes, code }))
    }

    /// The header as it goes on the wire.
    pub fn to_bytes(&self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        bytes[..7].copy_from_slice(&self.identity);
        bytes[7..10].copy_from_slice(&[self.mode, self.flags.0, self.counter]);
        bytes[10..12].copy_from_slice(&profile::write_u16(self.length_bytes));
        bytes[12..].copy_from_slice(&profile::write_u16(self.code.value()));
        bytes
    }

    /// The bytes that follow the header.
    pub(crate) fn body_bytes(&self) -> usize {
        usize::from(self.length_bytes.saturating_sub(profile::COUNTED_HEADER_BYTES))
    }
}

/// Where a record belongs: its message's number, and its place in it from 1.
pub(crate) type Position = (RequestNumber, u16);

/// A frame that has been received, with its data in clear.
pub(crate) struct Frame {
    pub(crate) header: Header,
    pub(crate) position: Option<Position>,
    pub(crate) data: Vec<u8>,
}

impl Frame {
    /// Deciphers the `body` of a frame, and checks the length of what comes out.
    pub(crate) fn open(
        header: Header,
        body: &[u8],
        cipher: Option<&SessionCipher>,
    ) -> Result<Self, Violation> {
        let (position, data) = if header.code == ControlCode::Snd {
            let (&[a, b, c, d], data) = body.split_first_chunk().ok_or(WRONG_LENGTH)?;
            (Some((RequestNumber::new(profile::read_u16([a, b])), profile::read_u16([c, d]))), data)
        } else {
            (None, body)
        };
        let data = match cipher {
            Some(cipher) => cipher
                .decipher(data)
                .ok_or(Fault::SESSION_KEY.because("the data does not decipher to valid padding"))?,
            None => data.to_vec(),
        };
        if header.code.data_bytes().is_some_and(|expected| expected != data.len()) {
            return Err(WRONG_LENGTH);
        }
        Ok(Self { header, position, data })
    }

    pub(crate) fn array<const BYTES: usize>(&self) -> Result<[u8; BYTES], Violation> {
        self.data.as_slice().try_into().map_err(|_| WRONG_LENGTH)
    }

    pub(crate) fn u16(&self) -> Result<u16, Violation> {
        self.array().map(profile::read_u16)
    }

    pub(crate) fn u32(&self) -> Result<u32, Violation> {
        self.array().map(profile::read_u32)
    }

    pub(crate) fn fault(&self) -> Result<Fault, Violation> {
        self.u16().map(Fault::new)
    }
}

/// Appends a frame to `output`, and gives its header with the length filled in.
pub(crate) fn encode(
    mut header: Header,
    position: Option<Position>,
    data: &[u8],
    cipher: Option<&SessionCipher>,
    output: &mut Vec<u8>,
) -> Header {
    let body_start = output.len() + Header::BYTES;
    output.resize(body_start, 0);
    if let Some((number, sequence)) = position {
        output.extend_from_slice(&profile::write_u16(number.get()));
        output.extend_from_slice(&profile::write_u16(sequence));
    }
    match cipher {
        Some(cipher) => cipher.encipher(data, output),
        None => output.extend_from_slice(data),
    }
    // `record_limit` keeps every frame within the field.
    let counted = output.len() - body_start + usize::from(profile::COUNTED_HEADER_BYTES);
    header.length_bytes = u16::try_from(counted).unwrap_or(u16::MAX);
    output[body_start - Header::BYTES..body_start].copy_from_slice(&header.to_bytes());
    header
}
