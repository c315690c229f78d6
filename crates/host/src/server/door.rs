//! What a sign-on is checked against: the members' keys and the host's own.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use twclear_mts::host::{Directory, Host, SignOnId, Unavailable};
use twclear_mts::{DataAddress, MemberCode, PublicKey};
use twclear_store::{Standing, Store, StoreError, Transaction};
use zeroize::Zeroizing;

use super::peers::Peers;
use crate::HostError;
use crate::folder::{Folder, KeySlot};

type KeyTexts = [Option<Zeroizing<Vec<u8>>>; 2];

pub(super) struct Door {
    /// The members that may sign on; `None` until the store has been read.
    active: Option<BTreeMap<MemberCode, PublicKey>>,
    /// The host's key files as they were last read, to notice a rollover.
    key_texts: KeyTexts,
    /// That of the key in use.
    pub(super) fingerprint: String,
    advertise: Option<Ipv4Addr>,
    data_ports: [u16; 2],
}

impl Door {
    pub(super) fn new(
        folder: &Folder,
        advertise: Option<Ipv4Addr>,
        data_ports: [u16; 2],
    ) -> Result<Self, HostError> {
        let key_texts = key_texts(folder)?;
        let fingerprint = folder.current_key()?.public_key().fingerprint();
        Ok(Self { active: None, key_texts, fingerprint, advertise, data_ports })
    }

    pub(super) fn knows_members(&self) -> bool {
        self.active.is_some()
    }

    pub(super) fn forget_members(&mut self) {
        self.active = None;
    }

    /// Reads the enrolments again, and gives the members whose key has stopped being good.
    pub(super) fn review(
        &mut self,
        transaction: &Transaction<'_>,
    ) -> Result<Vec<MemberCode>, StoreError> {
        let active =
            transaction.enrolments()?.into_iter().filter(|it| it.standing == Standing::Active);
        let active: BTreeMap<_, _> = active.map(|it| (it.member, it.key)).collect();
        let before = self.active.take().unwrap_or_default().into_iter();
        let barred = before.filter(|(member, key)| active.get(member) != Some(key));
        let barred = barred.map(|(member, _)| member).collect();
        self.active = Some(active);
        Ok(barred)
    }

    pub(super) fn renew_keys(&mut self, folder: &Folder, mts: &mut Host) {
        let mut renew = || {
            let texts = key_texts(folder)?;
            if texts != self.key_texts {
                // The next key is read first: it becomes the current one by a rename.
                let next = folder.key(KeySlot::Next)?;
                let current = folder.current_key()?;
                let next = next.filter(|next| next.public_key() != current.public_key());
                self.fingerprint = current.public_key().fingerprint();
                mts.set_keys(current, next);
                self.key_texts = texts;
            }
            Ok::<_, HostError>(())
        };
        if let Err(error) = renew() {
            tracing::error!("{error}; the host keeps the keys that it had");
        }
    }

    pub(super) fn directory<'a>(
        &'a self,
        store: &'a mut Store,
        peers: Option<&'a Peers>,
    ) -> impl Directory + 'a {
        Lookup { door: self, store, peers }
    }
}

fn key_texts(folder: &Folder) -> Result<KeyTexts, HostError> {
    Ok([folder.key_text(KeySlot::Next)?, folder.key_text(KeySlot::Current)?])
}

struct Lookup<'a> {
    door: &'a Door,
    store: &'a mut Store,
    peers: Option<&'a Peers>,
}

impl Directory for Lookup<'_> {
    fn member_key(&mut self, member: MemberCode) -> Result<Option<PublicKey>, Unavailable> {
        Ok(self.door.active.as_ref().ok_or(Unavailable)?.get(&member).cloned())
    }

    fn is_new_sign_on(&mut self, member: MemberCode, id: SignOnId) -> Result<bool, Unavailable> {
        let remember = |store: &mut Store| {
            let transaction = store.write()?;
            let is_new = transaction.remember_sign_on(id)?;
            transaction.commit().map(|()| is_new)
        };
        remember(self.store).map_err(|error| {
            tracing::error!("{member} cannot sign on: {error}");
            Unavailable
        })
    }

    fn refer(
        &mut self,
        member: MemberCode,
        local: SocketAddr,
        seal: &mut dyn FnMut() -> Option<Vec<u8>>,
    ) -> Option<DataAddress> {
        let referred = self.peers?.refer(self.store, (member, local), seal);
        referred.inspect_err(|error| tracing::warn!("{member} stays on this host: {error}")).ok()?
    }

    fn data_address(&mut self, local: SocketAddr) -> DataAddress {
        let came_in_at = match local.ip().to_canonical() {
            IpAddr::V4(address) => address,
            // SSV has no room for it, so the member is told to dial what it dialled before.
            IpAddr::V6(_) => Ipv4Addr::UNSPECIFIED,
        };
        let [send_port, receive_port] = self.door.data_ports;
        DataAddress { address: self.door.advertise.unwrap_or(came_in_at), send_port, receive_port }
    }
}
