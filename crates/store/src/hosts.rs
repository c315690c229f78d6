//! The hosts that serve from one shared store, and the members that they pass to each other.
//!
//! A store in a file has none of these tables, since only one host serves it.

use std::time::Duration;

use twclear_mts::{DataAddress, MemberCode};

use crate::database::{Access, Row, values};
use crate::{Store, StoreError, Transaction};

/// One run of one serving process. It is drawn at random, so a host that restarts is another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HostId(pub i64);

/// What a host tells the others about itself.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Presence {
    /// Which host.
    pub host: HostId,
    /// Its data ports. With the address 0.0.0.0 no other host can send a member there.
    pub address: DataAddress,
    /// The same for hosts that can take over each other's sign-ons.
    pub kind: String,
    /// Its open sessions. In [`Transaction::live_hosts`], with those about to open.
    pub sessions: u32,
    /// The business day that its sessions belong to, as YYYYMMDD.
    pub day: u32,
}

/// A sign-on that another host has sent here.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Referral {
    /// Rises with each one.
    pub id: i64,
    /// Who signed on.
    pub member: MemberCode,
    /// Its session key, sealed.
    pub sealed: Vec<u8>,
    /// How long ago that was.
    pub age: Duration,
}

impl Store {
    /// Says that the host is alive. It counts as such for the next 2 seconds.
    pub fn announce(&mut self, presence: &Presence) -> Result<(), StoreError> {
        let transaction = self.begin(Access::Aside)?;
        transaction.announce(presence)?;
        transaction.commit()
    }

    /// Says that the host has stopped.
    pub fn withdraw(&mut self, host: HostId) -> Result<(), StoreError> {
        let transaction = self.begin(Access::Aside)?;
        transaction.execute("DELETE FROM hosts WHERE host = ?1", values![host.0])?;
        transaction.commit()
    }
}

impl Transaction<'_> {
    /// Like [`Store::announce`], together with whatever else this transaction writes.
    pub fn announce(&self, presence: &Presence) -> Result<(), StoreError> {
        let Presence { host, address, kind, sessions, day } = presence;
        let insert = "INSERT INTO hosts VALUES (?1, clock_timestamp(), ?2, ?3, ?4, ?5, ?6, ?7)
                      ON CONFLICT (host) DO UPDATE
                      SET beat = clock_timestamp(), kind = ?5, sessions = ?6, day = ?7";
        let (ip, DataAddress { send_port, receive_port, .. }) =
            (address.address.to_string(), address);
        let values = values![host.0, &*ip, *send_port, *receive_port, &**kind, *sessions, *day];
        self.execute(insert, values).map(drop)
    }

    /// The hosts that are alive, the least loaded first.
    pub fn live_hosts(&self) -> Result<Vec<Presence>, StoreError> {
        let query = "SELECT host, address, send_port, receive_port, kind, day, sessions + (
                         SELECT count(DISTINCT member) FROM referrals
                         WHERE host = hosts.host AND made > clock_timestamp() - interval '5s')
                     FROM hosts WHERE beat > clock_timestamp() - interval '2s' ORDER BY 7, 1";
        self.all(query, &[], |row: Row<'_>| {
            let (send_port, receive_port) = (row.integer(2)?, row.integer(3)?);
            Ok(Presence {
                host: HostId(row.integer(0)?),
                address: DataAddress { address: row.parsed(1)?, send_port, receive_port },
                kind: row.text(4)?.to_owned(),
                day: row.integer(5)?,
                sessions: row.integer(6)?,
            })
        })
    }

    /// Notes that the member was sent to that host, and forgets what is too old to matter.
    pub fn refer(&self, member: MemberCode, host: HostId, sealed: &[u8]) -> Result<(), StoreError> {
        self.execute(
            "DELETE FROM referrals WHERE made < clock_timestamp() - interval '1min'",
            &[],
        )?;
        self.execute("DELETE FROM hosts WHERE beat < clock_timestamp() - interval '1h'", &[])?;
        let insert = "INSERT INTO referrals (made, host, member, sealed)
                      VALUES (clock_timestamp(), ?1, ?2, ?3)";
        self.execute(insert, values![host.0, member.as_str(), sealed]).map(drop)
    }

    /// The sign-ons sent to that host since the one with the id `after`.
    pub fn referrals(&self, host: HostId, after: i64) -> Result<Vec<Referral>, StoreError> {
        let query = "SELECT id, member, sealed,
                            greatest(extract(epoch FROM clock_timestamp() - made) * 1000, 0)::bigint
                     FROM referrals WHERE host = ?1 AND id > ?2 ORDER BY id";
        self.all(query, values![host.0, after], |row| {
            let (sealed, age) = (row.bytes(2)?.to_vec(), Duration::from_millis(row.integer(3)?));
            Ok(Referral { id: row.integer(0)?, member: row.parsed(1)?, sealed, age })
        })
    }

    /// Notes that the member has opened a session on that host, which has read its referrals up to
    /// the id `through`.
    pub fn seat(&self, member: MemberCode, host: HostId, through: i64) -> Result<(), StoreError> {
        let insert =
            "INSERT INTO seats VALUES (?1, ?2) ON CONFLICT (member) DO UPDATE SET host = ?2";
        self.execute(insert, values![member.as_str(), host.0])?;
        let delete = "DELETE FROM referrals WHERE member = ?1 AND host = ?2 AND id <= ?3";
        self.execute(delete, values![member.as_str(), host.0, through]).map(drop)
    }

    /// The members whose latest session is on that host.
    pub fn seated(&self, host: HostId) -> Result<Vec<MemberCode>, StoreError> {
        self.all("SELECT member FROM seats WHERE host = ?1", values![host.0], |row| row.parsed(0))
    }
}
