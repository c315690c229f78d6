//! MTS, the protocol between the Taiwan Futures Exchange's clearing system and its members: frames,
//! ciphers, keys and both ends of a session.
//!
//! [`host::Host`] and [`member::Member`] are state machines. They own no socket, clock, thread or
//! source of randomness, so the same inputs always give the same bytes. Their owner drives them:
//!
//! 1. Report what happened: a connection, bytes, a close, or a deadline reached (`tick`).
//! 2. Handle each event of `poll_event` until there is none. Answering one may raise another.
//! 3. Carry out each action of `poll_action`. Whatever was written to one connection since the last
//!    poll comes as one write, so batch the first two steps where you can.
//! 4. Sleep until the network has news or `deadline` is reached.
//!
//! RSA-1024, DES and IDEA are here because the exchange prescribes them. They protect no integrity,
//! and belong on a private line or inside TLS.

mod cipher;
mod code;
mod ending;
mod fault;
mod frame;
mod greeting;
pub mod host;
mod ids;
mod key;
mod key_file;
mod link;
pub mod member;
mod message;
mod profile;
mod tap;
mod time;
#[cfg(test)]
mod vectors;
mod wire;

pub use cipher::{Cipher, UnknownCipher};
pub use code::ControlCode;
pub use ending::{EndReason, Ending};
pub use fault::{Fault, Violation};
pub use frame::{Flags, Header};
pub use ids::{ConnectionId, DataAddress, InvalidMemberCode, MemberCode, Port, RequestNumber};
pub use key::{KeyError, PrivateKey, PublicKey};
pub use key_file::{HostKeyFile, MemberKeyFile};
pub use message::{Message, OutOfTurn, SendError};
pub use tap::{Direction, TappedFrame};
pub use time::Now;
