//! Who may sign on.

use std::fmt;

use twclear_language::tr;
use twclear_mts::host::SignOnId;
use twclear_mts::{MemberCode, PublicKey};

use crate::database::{Row, values};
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
    fn read(row: Row<'_>) -> Result<Self, StoreError> {
        let (code, key, standing) = (row.text(0)?, row.bytes(1)?, row.text(2)?);
        let damaged = || {
            StoreError::Damaged(tr!(
                "the enrolment of {code} cannot be read",
                "無法讀取 {code} 的註冊資料"
            ))
        };
        let mut standings = [Standing::Active, Standing::Suspended, Standing::Revoked].into_iter();
        Ok(Self {
            member: code.parse().map_err(|_| damaged())?,
            key: PublicKey::from_bytes(key).map_err(|_| damaged())?,
            standing: standings.find(|it| it.name() == standing).ok_or_else(damaged)?,
            confirmed_host_key: row.optional_text(3)?.map(str::to_owned),
        })
    }
}

impl Transaction<'_> {
    /// One member's enrolment.
    pub fn enrolment(&self, member: MemberCode) -> Result<Option<Enrolment>, StoreError> {
        let query = "SELECT member, public_key, standing, host_key FROM members WHERE member = ?1";
        self.one(query, values![member.as_str()], Enrolment::read)
    }

    /// Every enrolment, by code.
    pub fn enrolments(&self) -> Result<Vec<Enrolment>, StoreError> {
        let query = "SELECT member, public_key, standing, host_key FROM members ORDER BY member";
        self.all(query, &[], Enrolment::read)
    }

    /// Makes the member active with this key, in place of any that it had.
    pub fn enrol(&self, member: MemberCode, key: &PublicKey) -> Result<(), StoreError> {
        let insert = "INSERT INTO members (member, public_key, standing) VALUES (?1, ?2, ?3)
                      ON CONFLICT (member) DO UPDATE
                      SET public_key = ?2, standing = ?3, host_key = NULL";
        let (key, standing) = (key.to_bytes(), Standing::Active.name());
        self.execute(insert, values![member.as_str(), &key[..], standing]).map(drop)
    }

    /// Changes a member's standing. A revoked key is remembered even after another replaces it.
    pub fn set_standing(&self, member: MemberCode, standing: Standing) -> Result<(), StoreError> {
        let update = "UPDATE members SET standing = ?1 WHERE member = ?2";
        self.execute(update, values![standing.name(), member.as_str()])?;
        let insert = "INSERT INTO revoked_keys SELECT public_key FROM members WHERE standing = ?1
                      ON CONFLICT DO NOTHING";
        self.execute(insert, values![Standing::Revoked.name()]).map(drop)
    }

    /// Whether the key was ever revoked.
    pub fn is_revoked(&self, key: &PublicKey) -> Result<bool, StoreError> {
        let query = "SELECT public_key FROM revoked_keys WHERE public_key = ?1";
        Ok(self.one(query, values![&key.to_bytes()[..]], |_| Ok(()))?.is_some())
    }

    /// Notes that the member holds this host key.
    pub fn confirm_host_key(&self, member: MemberCode, key: &PublicKey) -> Result<(), StoreError> {
        let update = "UPDATE members SET host_key = ?1
                      WHERE member = ?2 AND host_key IS DISTINCT FROM ?1";
        self.execute(update, values![&*key.fingerprint(), member.as_str()]).map(drop)
    }

    /// Remembers a sign-on, and says whether it is new.
    pub fn remember_sign_on(&self, id: SignOnId) -> Result<bool, StoreError> {
        let insert = "INSERT INTO sign_ons (digest) VALUES (?1) ON CONFLICT DO NOTHING";
        let is_new = self.execute(insert, values![&id.as_bytes()[..]])? == 1;
        let forget = "DELETE FROM sign_ons WHERE id <= (SELECT max(id) FROM sign_ons) - ?1";
        self.execute(forget, values![SIGN_ONS_KEPT])?;
        Ok(is_new)
    }
}
