//! The host's machine: the real [`Server`], fed from the virtual network.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use twclear_host::{House, ServeOptions, Server};
use twclear_mts::host::Action;
use twclear_mts::{ConnectionId, Now, Port};
use twclear_store::Fate;

use crate::disk::Disk;
use crate::failure::Checked;
use crate::fixture::STORE;
use crate::model::Member;
use crate::network::{Arrival, Node, Packet, WireId};
use crate::tally::Sight;
use crate::world::Scene;

const LONGEST_DOWNTIME: Duration = Duration::from_secs(8);

pub(crate) struct HostMachine {
    pub(crate) disk: Disk,
    folder: PathBuf,
    is_forgetful: bool,
    server: Option<Server>,
    /// When the process started or, while there is none, when it will.
    started: Duration,
    busy_until: Duration,
    accepted: BTreeSet<WireId>,
}

impl HostMachine {
    pub(crate) fn new(folder: &Path, is_forgetful: bool) -> Self {
        Self {
            disk: Disk::default(),
            folder: folder.to_owned(),
            is_forgetful,
            server: None,
            started: Duration::ZERO,
            busy_until: Duration::ZERO,
            accepted: BTreeSet::new(),
        }
    }

    pub(crate) fn due(&self, scene: &Scene) -> Duration {
        let deadline = self.server.as_ref().map_or(Duration::ZERO, Server::deadline);
        let own = self.started.saturating_add(deadline);
        own.min(scene.network.next_due(Node::Host)).max(self.busy_until)
    }

    pub(crate) fn turn(&mut self, scene: &mut Scene) -> Checked {
        if self.server.is_none() && self.started <= scene.journal.now {
            self.start(scene)?;
        }
        while let Some(arrival) = scene.network.take(Node::Host, &mut scene.journal) {
            self.receive(arrival, scene)?;
        }
        let now = self.clocks(scene);
        self.server.iter_mut().for_each(|server| server.work(now));
        self.act(scene);
        self.busy_until = scene.journal.now + scene.dice.up_to(scene.plan.longest_turn);
        Ok(())
    }

    fn clocks(&self, scene: &Scene) -> Now {
        scene.journal.clocks(self.started.min(scene.journal.now), Duration::ZERO)
    }

    fn start(&mut self, scene: &mut Scene) -> Checked {
        scene.journal.note(Node::Host, format_args!("starts"));
        self.disk.power_on();
        let (mut house, disk) = (House::open(&self.folder)?, self.disk.clone());
        house.inject(move || match disk.commit() {
            None => Fate::Written,
            Some(mishap) if mishap.lands() => Fate::WrittenUnreported,
            Some(_) => Fate::Lost,
        })?;
        let mut options = ServeOptions::new(Node::Host.address(Port::SignOn));
        options.cipher = scene.plan.cipher;
        options.quota.queued_messages = scene.plan.queued_messages;
        options.look_interval = scene.plan.look_interval;
        let ports = [Port::Send, Port::Receive].map(|port| Node::Host.address(port).port());
        let random = ChaCha20Rng::from_seed(scene.dice.key_material());
        self.server = Some(Server::new(house, &options, ports, random)?);
        self.started = scene.journal.now;
        Ok(())
    }

    fn receive(&mut self, arrival: Arrival, scene: &mut Scene) -> Checked {
        let Arrival { wire, member, port, packet } = arrival;
        let (connection, now) = (ConnectionId::new(wire.0), self.clocks(scene));
        let Some(server) = &mut self.server else {
            scene.network.close(wire, Node::Host, scene.journal.now);
            return Ok(());
        };
        match packet {
            Packet::Open => {
                if self.is_forgetful && port == Port::SignOn {
                    forget_transfers(&self.folder, member)?;
                }
                let [local, peer] = [Node::Host, Node::Gateway(member)].map(|it| it.address(port));
                server.accepted(connection, port, local, peer, now);
                self.accepted.insert(wire);
                scene.network.accept(wire, scene.journal.now);
            }
            Packet::Bytes(bytes) => server.received(connection, &bytes, now),
            Packet::Close if self.accepted.contains(&wire) => server.closed(connection, now),
            Packet::Close => {}
        }
        Ok(())
    }

    fn act(&mut self, scene: &mut Scene) {
        let Some(server) = &mut self.server else { return };
        if self.disk.has_crashed(Node::Host, &mut scene.journal) {
            return self.go_down(scene);
        }
        while let Some(action) = server.poll_action() {
            match action {
                Action::Write { connection, bytes } => {
                    let wire = WireId(connection.get());
                    scene.network.write(wire, Node::Host, &bytes, &mut scene.journal);
                }
                Action::Close { connection } => {
                    let wire = WireId(connection.get());
                    self.accepted.remove(&wire);
                    scene.network.close(wire, Node::Host, scene.journal.now);
                }
            }
        }
    }

    fn go_down(&mut self, scene: &mut Scene) {
        if self.server.take().is_some() {
            self.accepted.clear();
            scene.network.unplug(Node::Host, &mut scene.journal);
            self.started = scene.journal.now + scene.dice.any_scale(LONGEST_DOWNTIME);
            self.busy_until = scene.journal.now;
        }
    }

    pub(crate) fn crash(&mut self, scene: &mut Scene) {
        if self.server.is_some() {
            scene.journal.see(Node::Host, Sight::HostCrashed);
            self.go_down(scene);
        }
    }

    pub(crate) fn shut_down(&mut self, scene: &mut Scene) {
        let now = self.clocks(scene);
        let Some(server) = &mut self.server else { return };
        scene.journal.see(Node::Host, Sight::HostStopped);
        server.shut_down(now);
        self.act(scene);
        self.go_down(scene);
    }

    pub(crate) fn freeze(&mut self, until: Duration, scene: &mut Scene) {
        scene.journal.see(Node::Host, Sight::HostFrozen);
        self.busy_until = until;
    }
}

/// Takes the duplicate check out from the outside. Without the rows that it looks for, the host
/// takes a resent transfer for a new one. A stored request starts with a length of four bytes.
fn forget_transfers(folder: &Path, member: Member) -> Checked {
    let store = rusqlite::Connection::open(folder.join(STORE))?;
    let transfers = "FROM requests WHERE member = ?1 AND number > 0 AND substr(request, 5, 4) = CAST('0504' AS BLOB)";
    let replies =
        format!("FROM outbox WHERE member = ?1 AND number IN (SELECT number {transfers})");
    for rows in [&replies, transfers] {
        store.execute(&format!("DELETE {rows}"), [member.to_string()])?;
    }
    Ok(())
}
