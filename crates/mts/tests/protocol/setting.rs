//! The keys, addresses and clock that every test shares.

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::LazyLock;
use std::time::Duration;

use rand_chacha::ChaCha8Rng;
use rand_core::SeedableRng;
use twclear_mts::host::{self, Directory, SignOnId, Unavailable};
use twclear_mts::{DataAddress, MemberCode, Now, PrivateKey, PublicKey, RequestNumber, member};

use crate::model;

pub(crate) const START_SECONDS: u32 = 1_531_702_800;

pub(crate) struct Key {
    pub(crate) ours: PrivateKey,
    pub(crate) model: model::Key,
}

pub(crate) static MEMBER_KEY: LazyLock<Key> = LazyLock::new(|| key(1));
pub(crate) static HOST_KEY: LazyLock<Key> = LazyLock::new(|| key(2));
pub(crate) static OTHER_KEY: LazyLock<Key> = LazyLock::new(|| key(3));

fn key(seed: u64) -> Key {
    let ours = PrivateKey::generate(&mut random(seed)).unwrap();
    Key { model: model::Key::from_pem(&ours.to_pem().unwrap()), ours }
}

pub(crate) fn random(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub(crate) fn at(seconds: u32) -> Now {
    Now { uptime: Duration::from_secs(seconds.into()), unix_seconds: START_SECONDS + seconds }
}

pub(crate) fn code() -> MemberCode {
    "F901000".parse().unwrap()
}

pub(crate) fn number(number: u16) -> RequestNumber {
    RequestNumber::new(number)
}

/// In the range kept for documentation. No test here opens a socket.
pub(crate) fn address(last: u8, port: u16) -> SocketAddr {
    SocketAddr::from(([192, 0, 2, last], port))
}

pub(crate) fn host_config() -> host::Config {
    host::Config::new(HOST_KEY.ours.clone())
}

pub(crate) fn member_config() -> member::Config {
    member::Config::new(code(), MEMBER_KEY.ours.clone(), HOST_KEY.ours.public_key().clone())
}

/// Knows F901000 and F902000, both by the same key.
#[derive(Default)]
pub(crate) struct Store {
    pub(crate) seen: BTreeSet<SignOnId>,
    pub(crate) is_down: bool,
}

impl Directory for Store {
    fn member_key(&mut self, member: MemberCode) -> Result<Option<PublicKey>, Unavailable> {
        let is_known = ["F901000", "F902000"].contains(&member.as_str());
        let key = is_known.then(|| MEMBER_KEY.ours.public_key().clone());
        if self.is_down { Err(Unavailable) } else { Ok(key) }
    }

    fn is_new_sign_on(&mut self, _: MemberCode, id: SignOnId) -> Result<bool, Unavailable> {
        Ok(self.seen.insert(id))
    }

    fn data_address(&mut self, _: SocketAddr) -> DataAddress {
        DataAddress { address: Ipv4Addr::UNSPECIFIED, send_port: 7001, receive_port: 7002 }
    }
}
