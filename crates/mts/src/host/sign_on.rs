//! The host's side of the sign-on connection, from XQN to ASV.

use std::sync::Arc;

use super::caller::{Caller, Stage, Step};
use super::{Directory, Event, Host, SignOnId, Unavailable};
use crate::cipher::SessionCipher;
use crate::fault::OUT_OF_TURN;
use crate::frame::Frame;
use crate::greeting::{self, Greeting};
use crate::{ControlCode, Fault, Header, MemberCode, PrivateKey, PublicKey, Violation, profile};

/// An XQN that has passed every check.
struct Proof {
    member: MemberCode,
    member_key: PublicKey,
    /// The key that the member used, which must also sign the answer.
    host_key: PrivateKey,
    greeting: Greeting,
}

impl Host {
    pub(super) fn sign_on(
        &mut self,
        caller: &mut Caller,
        header: Header,
        directory: &mut dyn Directory,
    ) -> Result<Step, Violation> {
        let due = match caller.stage {
            Stage::Unproved => ControlCode::Xqn,
            Stage::SettingTime { .. } => ControlCode::Atm,
            Stage::ChangingKey { .. } => ControlCode::Axk,
            Stage::Granted | Stage::Joined { .. } => ControlCode::Asv,
        };
        if header.code != due {
            return Err(OUT_OF_TURN);
        }
        let Some(frame) = caller.link.take(header, &mut self.shared.wire)? else {
            return Ok(Step::Wait);
        };
        match std::mem::replace(&mut caller.stage, Stage::Granted) {
            Stage::Unproved => self.take_greeting(caller, &frame, directory)?,
            Stage::SettingTime { member, offer } => {
                self.check_time(&frame)?;
                match offer {
                    Some((offered, data)) => {
                        caller.link.send(ControlCode::Xky, &data, &mut self.shared.wire);
                        caller.stage = Stage::ChangingKey { member, offered };
                    }
                    None => self.grant(caller, member, directory)?,
                }
            }
            Stage::ChangingKey { member, offered } => {
                self.take_key_receipt(caller, &frame, member, offered);
                self.grant(caller, member, directory)?;
            }
            // The address in ASV is not checked: behind NAT a member cannot know its own.
            Stage::Granted | Stage::Joined { .. } => return Ok(Step::Finish),
        }
        Ok(Step::Continue)
    }

    fn take_greeting(
        &mut self,
        caller: &mut Caller,
        frame: &Frame,
        directory: &mut dyn Directory,
    ) -> Result<(), Violation> {
        let (address, now) = (caller.address(), self.shared.wire.now);
        if self.gate.failures(address, now) >= self.shared.config.limits.failed_sign_ons_per_address
        {
            return Err(Fault::BUSY.because("too many sign-ons from this address have failed"));
        }
        let proof = self.authenticate(frame, directory).inspect_err(|violation| {
            if violation.fault == Fault::AUTHENTICATION {
                self.gate.count_failure(address, now);
            }
        })?;
        self.gate.leave(caller.link.connection);
        self.greet(caller, &proof)?;
        caller.stage = Stage::SettingTime { member: proof.member, offer: self.key_offer(&proof)? };
        Ok(())
    }

    fn authenticate(
        &mut self,
        frame: &Frame,
        directory: &mut dyn Directory,
    ) -> Result<Proof, Violation> {
        let refused = |reason| Fault::AUTHENTICATION.because(reason);
        let unavailable = |Unavailable| Fault::UNAVAILABLE.because("the store is not available");
        let member = MemberCode::from_bytes(&frame.header.identity)
            .map_err(|_| refused("the identity is not a member code"))?;
        let member_key = directory.member_key(member).map_err(unavailable)?;

        // An unknown member costs the same work as a known one, so the delay tells nothing either.
        let config = &self.shared.config;
        let sender = member_key.as_ref().unwrap_or(config.key.public_key());
        let opened = std::iter::once(&config.key).chain(&config.next_key).find_map(|key| {
            let greeting = greeting::open(&frame.data, member, sender, key, &mut *self.random)?;
            Some((key.clone(), greeting))
        });
        let member_key = member_key.ok_or(refused("the member is unknown or suspended"))?;
        let (host_key, greeting) =
            opened.ok_or(refused("M1 was not made by this member's key for this host's key"))?;
        if !directory.is_new_sign_on(member, SignOnId(greeting.digest)).map_err(unavailable)? {
            return Err(refused("this M1 has been used before"));
        }
        Ok(Proof { member, member_key, host_key, greeting })
    }

    /// Sends SSK and STM.
    fn greet(&mut self, caller: &mut Caller, proof: &Proof) -> Result<(), Violation> {
        let (wire, random) = (&mut self.shared.wire, &mut *self.random);
        let Proof { member, member_key, host_key, greeting } = proof;
        let (half, unix_seconds) = (greeting::random_half(random), wire.now.unix_seconds);
        let sealed = greeting::seal(*member, unix_seconds, &half, host_key, member_key, random)?;
        let key = greeting::session_key(&half, &greeting.half);
        caller.link.cipher = Some(Arc::new(SessionCipher::new(self.shared.config.cipher, &key)));
        caller.link.send(ControlCode::Ssk, &sealed, wire);
        caller.link.send(ControlCode::Stm, &profile::write_u32(unix_seconds), wire);
        Ok(())
    }

    /// Made at once, as the keys may be replaced before ATM comes.
    fn key_offer(&mut self, proof: &Proof) -> Result<Option<(PublicKey, Vec<u8>)>, Violation> {
        let Some(next) = &self.shared.config.next_key else { return Ok(None) };
        let (member, key) = (proof.member, next.public_key().clone());
        if key == *proof.host_key.public_key() {
            self.shared.events.push_back(Event::HostKeyConfirmed { member, key });
            return Ok(None);
        }
        let data = greeting::key_offer(member, &key, &proof.host_key, &mut *self.random)?;
        Ok(Some((key, data)))
    }

    fn check_time(&self, frame: &Frame) -> Result<(), Violation> {
        let difference_seconds = frame.u32()?.abs_diff(self.shared.wire.now.unix_seconds);
        if difference_seconds > profile::CLOCK_TOLERANCE_SECONDS {
            return Err(Fault::TIME_SYNCHRONISATION.because("ATM is more than 60 seconds off"));
        }
        Ok(())
    }

    /// A wrong AXK does not stop the sign-on: the old key still holds, and XKY comes again next time.
    fn take_key_receipt(
        &mut self,
        caller: &mut Caller,
        frame: &Frame,
        member: MemberCode,
        key: PublicKey,
    ) {
        let verdict = if greeting::is_key_receipt(&frame.data, member, &key) {
            self.shared.events.push_back(Event::HostKeyConfirmed { member, key });
            profile::KEY_CONFIRMED
        } else {
            profile::KEY_NOT_CONFIRMED
        };
        caller.link.send(ControlCode::Cxk, &[verdict], &mut self.shared.wire);
    }
}
