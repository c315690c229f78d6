//! Who may sign on.

use std::fmt;

use rusqlite::{Row, params};
use twclear_mts::host::SignOnId;
use twclear_mts::{MemberCode, PublicKey};

use crate::{StoreError, Transaction};

/// How many sign-ons are remembered, to refuse one that is played again.
const SIGN_ONS_KEPT: i64 = 1_000_000;

/// Whether a member may sign on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It may.
    Active,
    /// It may not until it is resumed (停業).
    Suspended,
    /// Its key is void for good (註銷), and it must enrol another.
    Revoked,
}

impl Standing {
    fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Suspended => "suspended",
            Self::Revoked => "revoked",
        }
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A firm that has handed in its key.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Enrolment {
    /// The code that it signs on with.
    pub member: MemberCode,
    /// Its key.
    pub key: PublicKey,
    /// Whether it may sign on.
    pub standing: Standing,
    /// The fingerprint of the last new host key that it confirmed.
    pub confirmed_host_key: Option<String>,
}

impl Enrolment {
    fn read(row: &Row<'_>) -> Result<Self, StoreError> {
        let (code, key, standing): (String, Vec<u8>, String) =
            (row.get(0)?, row.get(1)?, row.get(2)?);
        let damaged = || StoreError::Damaged(format!("the enrolment of {code} cannot be read"));
        let mut standings = [Standing::Active, Standing::Suspended, Standing::Revoked].into_iter();
        Ok(Self {
            member: code.parse().map_err(|_| damaged())?,
            key: PublicKey::from_bytes(&key).map_err(|_| damaged())?,
            standing: standings.find(|it| it.name() == standing).ok_or_else(damaged)?,
            confirmed_host_key: row.get(3)?,
        })
    }
}

impl Transaction<'_> {
    /// One member's enrolment.
    pub fn enrolment(&self, member: MemberCode) -> Result<Option<Enrolment>, StoreError> {
        let query = "SELECT member, public_key, standing, host_key FROM members WHERE member = ?";
        let mut statement = self.sql().prepare_cached(query)?;
        statement.query_and_then([member.as_str()], Enrolment::read)?.next().transpose()
    }

    /// Every enrolment, by code.
    pub fn enrolments(&self) -> Result<Vec<Enrolment>, StoreError> {
        let query = "SELECT member, public_key, standing, host_key FROM members ORDER BY member";
        self.sql().prepare_cached(query)?.query_and_then([], Enrolment::read)?.collect()
    }

    /// Makes the member active with this key, in place of any that it had.
    pub fn enrol(&self, member: MemberCode, key: &PublicKey) -> Result<(), StoreError> {
        let insert =
            "INSERT OR REPLACE INTO members (member, public_key, standing) VALUES (?, ?, ?)";
        self.sql()
            .execute(insert, params![member.as_str(), key.to_bytes(), Standing::Active.name()])?;
        Ok(())
    }

    /// Changes a member's standing. A revoked key is remembered even after another replaces it.
    pub fn set_standing(&self, member: MemberCode, standing: Standing) -> Result<(), StoreError> {
        let update = "UPDATE members SET standing = ? WHERE member = ?";
        self.sql().execute(update, [standing.name(), member.as_str()])?;
        let insert =
            "INSERT OR IGNORE INTO revoked_keys SELECT public_key FROM members WHERE standing = ?";
        self.sql().execute(insert, [Standing::Revoked.name()])?;
        Ok(())
    }

    /// Whether the key was ever revoked.
    pub fn is_revoked(&self, key: &PublicKey) -> Result<bool, StoreError> {
        let mut statement =
            self.sql().prepare("SELECT 1 FROM revoked_keys WHERE public_key = ?")?;
        Ok(statement.exists([key.to_bytes()])?)
    }

    /// Notes that the member holds this host key.
    pub fn confirm_host_key(&self, member: MemberCode, key: &PublicKey) -> Result<(), StoreError> {
        let update = "UPDATE members SET host_key = ?1 WHERE member = ?2 AND host_key IS NOT ?1";
        self.sql().execute(update, [&key.fingerprint()[..], member.as_str()])?;
        Ok(())
    }

    /// Remembers a sign-on, and says whether it is new.
    pub fn remember_sign_on(&self, id: SignOnId) -> Result<bool, StoreError> {
        let insert = "INSERT OR IGNORE INTO sign_ons (digest) VALUES (?)";
        let is_new = self.sql().prepare_cached(insert)?.execute([&id.as_bytes()[..]])? == 1;
        let forget = "DELETE FROM sign_ons WHERE id <= (SELECT max(id) FROM sign_ons) - ?";
        self.sql().prepare_cached(forget)?.execute([SIGN_ONS_KEPT])?;
        Ok(is_new)
    }
}
