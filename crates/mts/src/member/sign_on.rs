//! The member's side of a sign-on, from XQN to SOC.

use std::net::SocketAddr;
use std::sync::Arc;

use super::{Event, Member, Stage};
use crate::cipher::{Secret, SessionCipher};
use crate::fault::OUT_OF_TURN;
use crate::frame::{self, Frame};
use crate::link::WRONG_MODE;
use crate::{Cipher, ControlCode, DataAddress, Fault, Header, Port, Violation, greeting, profile};

const SIGN_ON: usize = Port::SignOn as usize;

/// What a sign-on waits for.
pub(super) enum SignOn {
    Dialling,
    /// SSK.
    Greeting {
        half: Secret,
    },
    /// STM, whose mode names the cipher.
    Time {
        key: Secret,
    },
    /// SSV, or XKY first if that has not come yet.
    Address {
        may_change_key: bool,
    },
    /// The owner, before AXK may go.
    StoringKey {
        receipt: Vec<u8>,
    },
    /// CXK.
    KeyVerdict,
    /// XBS. The data connections open one after the other, in the specification's order.
    RecordSize {
        receive: SocketAddr,
    },
    /// SOC.
    Start,
}

impl Member {
    /// Sends the first frame of a connection.
    pub(super) fn send_opening(&mut self, port: Port) -> Result<(), Violation> {
        let config = &self.config;
        let data = match port {
            Port::SignOn => {
                let (random, time) = (&mut *self.random, self.wire.now.unix_seconds);
                let half = greeting::random_half(random);
                let (key, host_key) = (&config.key, &config.host_key);
                let sealed = greeting::seal(config.member, time, &half, key, host_key, random)?;
                self.stage = Stage::SigningOn(SignOn::Greeting { half });
                sealed
            }
            Port::Send => {
                profile::write_u16(frame::record_limit(config.limits.largest_record_bytes)).to_vec()
            }
            Port::Receive => config.member.as_bytes().to_vec(),
        };
        self.links[port as usize].send(profile::opening_code(port), &data, &mut self.wire);
        Ok(())
    }

    /// Judges a header. That of STM also names the cipher, which is needed to read its data.
    pub(super) fn check_turn(&mut self, header: Header, port: Port) -> Result<(), Violation> {
        use ControlCode::*;
        let Stage::SigningOn(sign_on) = &self.stage else {
            return if profile::host_may_send(header.code, port) {
                Ok(())
            } else {
                Err(OUT_OF_TURN)
            };
        };
        match (sign_on, header.code, port) {
            (SignOn::Time { key }, Stm, _) if self.links[SIGN_ON].cipher.is_none() => {
                // Mode 0 is refused: anyone on the line could ask for it, as it needs no key.
                let cipher = Cipher::from_mode(header.mode).ok_or(WRONG_MODE)?;
                let cipher = Arc::new(SessionCipher::new(cipher, key));
                for link in &mut self.links {
                    link.cipher = Some(Arc::clone(&cipher));
                }
                Ok(())
            }
            (_, Msg | Ucd, _)
            | (_, Nop, Port::Send | Port::Receive)
            | (SignOn::Greeting { .. }, Ssk, _)
            | (SignOn::Time { .. }, Stm, _)
            | (SignOn::Address { .. }, Ssv, _)
            | (SignOn::Address { may_change_key: true }, Xky, _)
            | (SignOn::KeyVerdict, Cxk, _)
            | (SignOn::RecordSize { .. }, Xbs, Port::Send)
            | (SignOn::Start, Soc, Port::Receive) => Ok(()),
            // The host's session is open once it has read SOC, and its answer can be overtaken.
            (SignOn::Start, Eod, Port::Send) => Ok(()),
            _ => Err(OUT_OF_TURN),
        }
    }

    /// Takes a frame that [`check_turn`](Self::check_turn) has let through.
    pub(super) fn take_sign_on(&mut self, frame: &Frame) -> Result<(), Violation> {
        let Stage::SigningOn(sign_on) = &self.stage else { return Err(OUT_OF_TURN) };
        let next = match (sign_on, frame.header.code) {
            (SignOn::Greeting { half }, _) => {
                let (config, random) = (&self.config, &mut *self.random);
                let reason = "M2 was not made by the host's key for this member's key";
                let theirs = greeting::open(
                    &frame.data,
                    config.member,
                    &config.host_key,
                    &config.key,
                    random,
                )
                .ok_or(Fault::AUTHENTICATION.because(reason))?;
                SignOn::Time { key: greeting::session_key(half, &theirs.half) }
            }
            (SignOn::Time { .. }, _) => {
                self.take_time(frame)?;
                // The member's time plus the offset, at this instant, is the time just received.
                self.links[SIGN_ON].send(ControlCode::Atm, &frame.data, &mut self.wire);
                SignOn::Address { may_change_key: true }
            }
            (SignOn::Address { .. }, ControlCode::Xky) => self.take_key_offer(frame)?,
            (SignOn::Address { .. }, _) => self.take_address(frame)?,
            (SignOn::KeyVerdict, _) => {
                let confirmed = frame.data == [profile::KEY_CONFIRMED];
                self.events.push_back(Event::HostKeyAnswered { confirmed });
                SignOn::Address { may_change_key: false }
            }
            (&SignOn::RecordSize { receive }, _) => self.take_record_size(frame, receive)?,
            (SignOn::Start, _) => return self.take_start(frame),
            (SignOn::Dialling | SignOn::StoringKey { .. }, _) => return Err(OUT_OF_TURN),
        };
        self.stage = Stage::SigningOn(next);
        Ok(())
    }

    pub(super) fn take_time(&mut self, frame: &Frame) -> Result<(), Violation> {
        self.clock_offset_seconds = i64::from(frame.u32()?) - i64::from(self.wire.now.unix_seconds);
        Ok(())
    }

    fn take_key_offer(&mut self, frame: &Frame) -> Result<SignOn, Violation> {
        let (key, receipt) =
            greeting::accept_key_offer(&frame.data, self.config.member, &self.config.host_key)
                .ok_or(Fault::AUTHENTICATION.because("XKY is not a key signed by the host's"))?;
        self.events.push_back(Event::HostKeyOffered(key));
        Ok(SignOn::StoringKey { receipt })
    }

    pub(super) fn send_key_receipt(&mut self) {
        if let Stage::SigningOn(SignOn::StoringKey { receipt }) = &self.stage {
            self.links[SIGN_ON].send(ControlCode::Axk, receipt, &mut self.wire);
            self.stage = Stage::SigningOn(SignOn::KeyVerdict);
        }
    }

    fn take_address(&mut self, frame: &Frame) -> Result<SignOn, Violation> {
        let named = DataAddress::from_bytes(frame.array()?);
        let address = profile::data_address(named.address, self.dialled);
        let own = profile::own_address(self.local.ok_or(OUT_OF_TURN)?);
        self.links[SIGN_ON].send(ControlCode::Asv, &own.octets(), &mut self.wire);
        self.links[SIGN_ON].close(&mut self.wire);
        self.dials.push_back((Port::Send, SocketAddr::new(address, named.send_port)));
        Ok(SignOn::RecordSize { receive: SocketAddr::new(address, named.receive_port) })
    }

    fn take_record_size(
        &mut self,
        frame: &Frame,
        receive: SocketAddr,
    ) -> Result<SignOn, Violation> {
        let ours = self.config.limits.largest_record_bytes;
        let agreed = frame::agree_record_limit(ours, frame.u16()?)?;
        for link in &mut self.links {
            link.largest_record_bytes = agreed;
        }
        self.dials.push_back((Port::Receive, receive));
        Ok(SignOn::Start)
    }

    fn take_start(&mut self, frame: &Frame) -> Result<(), Violation> {
        if frame.data != self.config.member.as_bytes() {
            return Err(Fault::UNAUTHORISED.because("SOC names another member"));
        }
        self.stage = Stage::Open;
        self.events.push_back(Event::Opened {
            clock_offset_seconds: self.clock_offset_seconds,
            largest_record_bytes: self.links[Port::Send as usize].largest_record_bytes,
            cipher: Cipher::from_mode(frame.header.mode).ok_or(WRONG_MODE)?,
        });
        Ok(())
    }
}
