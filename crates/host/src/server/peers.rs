//! This host among the others that serve from one shared store.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use twclear_market::Day;
use twclear_mts::host::Host;
use twclear_mts::{DataAddress, MemberCode, Now};
use twclear_store::{HostId, Presence, Store, StoreError, Transaction};

use super::ServeOptions;

/// A quarter of the time for which a host counts as alive.
const BEAT: Duration = Duration::from_millis(500);

pub(super) struct Peers {
    own: Presence,
    uses_tls: bool,
    next_beat: Duration,
    /// The last referral to this host that has been read.
    adopted: i64,
}

impl Peers {
    pub(super) fn new(host: HostId, options: &ServeOptions, data_ports: [u16; 2]) -> Self {
        let listens_at = match options.listen.ip().to_canonical() {
            IpAddr::V4(address) => address,
            IpAddr::V6(_) => Ipv4Addr::UNSPECIFIED,
        };
        let (address, [send_port, receive_port]) =
            (options.advertise.unwrap_or(listens_at), data_ports);
        if address.is_unspecified() {
            tracing::warn!("other hosts cannot send members here, as no address is advertised");
        }
        let address = DataAddress { address, send_port, receive_port };
        let own = Presence { host, address, kind: String::new(), sessions: 0, day: 0 };
        Self { own, uses_tls: options.tls.is_some(), next_beat: Duration::ZERO, adopted: 0 }
    }

    pub(super) fn host(&self) -> HostId {
        self.own.host
    }

    pub(super) fn beat_is_due(&self, now: Now) -> bool {
        self.next_beat <= now.uptime
    }

    /// Tells the others how this host stands, if that has changed or they are due to hear. `key` is
    /// the fingerprint of its key, which seals the sign-ons that it passes on.
    pub(super) fn beat(
        &mut self,
        store: &mut Store,
        (key, sessions, day): (&str, usize, Day),
        now: Now,
    ) -> Result<(), StoreError> {
        let (sessions, day) = (count(sessions), day.number());
        if !self.beat_is_due(now) && (sessions, day) == (self.own.sessions, self.own.day) {
            return Ok(());
        }
        self.next_beat = now.uptime.saturating_add(BEAT);
        (self.own.sessions, self.own.day) = (sessions, day);
        self.own.kind = format!("{key} {}", if self.uses_tls { "tls" } else { "tcp" });
        store.announce(&self.own)
    }

    /// Sends a member that has signed on here to the least loaded host that is alive and that it
    /// can reach. Of equals this one is taken, which gives `None`.
    pub(super) fn refer(
        &self,
        store: &mut Store,
        (member, local): (MemberCode, SocketAddr),
        seal: &mut dyn FnMut() -> Option<Vec<u8>>,
    ) -> Result<Option<DataAddress>, StoreError> {
        let transaction = store.write()?;
        transaction.announce(&self.own)?;
        let can_take = |other: &Presence| {
            let address = other.address.address;
            let reaches = !address.is_loopback() || local.ip().to_canonical().is_loopback();
            other.kind == self.own.kind && !address.is_unspecified() && reaches
        };
        let hosts = transaction.live_hosts()?.into_iter();
        let hosts = hosts.filter(|it| it.host == self.own.host || can_take(it));
        let best = hosts.min_by_key(|it| (it.sessions, it.host != self.own.host));
        let other = best.filter(|it| it.host != self.own.host).and_then(|it| Some((it, seal()?)));
        // One that stays is noted too, so that it counts before its session opens.
        let (host, sealed) =
            other.as_ref().map_or((self.own.host, &[][..]), |it| (it.0.host, &it.1));
        transaction.refer(member, host, sealed)?;
        transaction.commit()?;
        Ok(other.map(|(other, _)| other.address))
    }

    /// Takes over the sign-ons that other hosts have sent here.
    pub(super) fn adopt(
        &mut self,
        store: &mut Store,
        mts: &mut Host,
        now: Now,
    ) -> Result<(), StoreError> {
        for referral in store.read()?.referrals(self.own.host, self.adopted)? {
            self.adopted = referral.id;
            let (member, sealed) = (referral.member, &referral.sealed);
            if !sealed.is_empty() && !mts.adopt(member, sealed, referral.age, now) {
                tracing::warn!(
                    "the sign-on of {member} at another host was not sealed with our key"
                );
            }
        }
        Ok(())
    }

    /// Notes a session that has opened here, which ends any that its member has elsewhere.
    pub(super) fn seat(
        &mut self,
        transaction: &Transaction<'_>,
        member: MemberCode,
        sessions: usize,
    ) -> Result<(), StoreError> {
        self.own.sessions = count(sessions);
        transaction.announce(&self.own)?;
        transaction.seat(member, self.own.host, self.adopted)
    }
}

fn count(sessions: usize) -> u32 {
    u32::try_from(sessions).unwrap_or(u32::MAX)
}
