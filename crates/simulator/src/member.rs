//! A member's machine: the real [`Gateway`], between its programs and the virtual network.

use std::collections::BTreeMap;
use std::fs;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use twclear_member::gateway::{Action, Config, Fate, Gateway};
use twclear_mts::{ConnectionId, Now, Port, PublicKey};

use crate::disk::Disk;
use crate::failure::{Checked, Failure};
use crate::fixture::{self, Fixture};
use crate::model::Member;
use crate::network::{Arrival, Node, Packet, WireId};
use crate::programs::Programs;
use crate::tally::Sight;
use crate::world::Scene;

const LONGEST_DOWNTIME: Duration = Duration::from_secs(20);
/// Far beyond the minute that a sign-on allows, so that only the offset from STM gets it through.
const FURTHEST_AHEAD: Duration = Duration::from_secs(3600);

pub(crate) struct MemberMachine {
    pub(crate) disk: Disk,
    pub(crate) programs: Programs,
    member: Member,
    /// It stands for the member's folder, and so outlasts both a crash and the spool.
    config: Config,
    spool_folder: PathBuf,
    gateway: Option<Gateway>,
    /// When the process started or, while there is none, when it will.
    started: Duration,
    clock_ahead: Duration,
    busy_until: Duration,
    /// The gateway has been told something outside a turn's round of news.
    must_advance: bool,
    wires: BTreeMap<ConnectionId, WireId>,
}

impl MemberMachine {
    pub(crate) fn new(member: Member, folder: &Path, scene: &mut Scene) -> Checked<Self> {
        let fixture = Fixture::shared()?;
        let (key, host_key) = (fixture.member_key(member), fixture.host_key.public_key());
        let hosts = vec![Node::Host.address(Port::SignOn).to_string()];
        Ok(Self {
            disk: Disk::default(),
            programs: Programs::new(member, scene),
            member,
            config: Config::new(fixture::code(member)?, key.clone(), host_key.clone(), hosts),
            spool_folder: folder.join(member.to_string()),
            gateway: None,
            started: Duration::ZERO,
            clock_ahead: scene.dice.any_scale(FURTHEST_AHEAD),
            busy_until: Duration::ZERO,
            must_advance: false,
            wires: BTreeMap::new(),
        })
    }

    fn node(&self) -> Node {
        Node::Gateway(self.member)
    }

    pub(crate) fn is_down(&self) -> bool {
        self.gateway.is_none()
    }

    pub(crate) fn due(&self, scene: &Scene) -> Duration {
        let Some(gateway) = &self.gateway else { return self.started };
        let deadline = if self.must_advance { Duration::ZERO } else { gateway.deadline() };
        let own = self.started.saturating_add(deadline).min(self.programs.due());
        own.min(scene.network.next_due(self.node())).max(self.busy_until)
    }

    pub(crate) fn turn(&mut self, scene: &mut Scene) -> Checked {
        let mut gateway = self.gateway.take().map_or_else(|| self.start(scene), Ok)?;
        self.busy_until = scene.journal.now + scene.dice.up_to(scene.plan.longest_turn);
        self.must_advance = false;
        let now = scene.journal.clocks(self.started, self.clock_ahead);
        while let Some(arrival) = scene.network.take(self.node(), &mut scene.journal) {
            self.receive(&mut gateway, arrival, now);
        }
        self.programs.submit(&mut gateway, now, scene)?;
        self.act(&mut gateway, now, scene)?;
        if !self.has_crashed(scene) {
            self.programs.collect(&mut gateway, now, scene)?;
            self.act(&mut gateway, now, scene)?;
        }
        if self.has_crashed(scene) || gateway.is_stopped() {
            self.go_down(scene);
        } else {
            self.gateway = Some(gateway);
        }
        Ok(())
    }

    fn has_crashed(&self, scene: &mut Scene) -> bool {
        self.disk.has_crashed(self.node(), &mut scene.journal)
    }

    fn start(&mut self, scene: &mut Scene) -> Checked<Gateway> {
        scene.journal.note(self.node(), format_args!("starts"));
        self.disk.power_on();
        self.started = scene.journal.now;
        fs::create_dir_all(&self.spool_folder)?;
        let (spool, disk) = (self.spool_folder.join("spool.db"), self.disk.clone());
        let now = scene.journal.clocks(self.started, self.clock_ahead);
        let mut gateway =
            Gateway::open(self.config.clone(), &spool, scene.dice.key_material(), now)?;
        gateway.inject(move || match disk.commit() {
            None => Fate::Written,
            Some(mishap) if mishap.lands() => Fate::WrittenUnreported,
            Some(_) => Fate::Lost,
        })?;
        gateway.set_tap(true);
        Ok(gateway)
    }

    fn receive(&self, gateway: &mut Gateway, arrival: Arrival, now: Now) {
        let known = self.wires.iter().find(|(_, wire)| **wire == arrival.wire);
        let Some((&connection, _)) = known else { return };
        match arrival.packet {
            Packet::Open => gateway.connected(connection, self.node().address(arrival.port), now),
            Packet::Bytes(bytes) => gateway.received(connection, &bytes, now),
            Packet::Close => gateway.closed(connection, None, now),
        }
    }

    fn act(&mut self, gateway: &mut Gateway, now: Now, scene: &mut Scene) -> Checked {
        if self.has_crashed(scene) {
            return Ok(());
        }
        while let Some(frame) = gateway.poll_tap() {
            scene.journal.watch(self.node(), &frame);
        }
        while let Some(event) = gateway.poll_event() {
            self.programs.hear(&event, scene);
        }
        while !self.has_crashed(scene)
            && let Some(action) = gateway.poll_action()
        {
            self.carry_out(action, gateway, now, scene)?;
        }
        Ok(())
    }

    fn carry_out(
        &mut self,
        action: Action,
        gateway: &mut Gateway,
        now: Now,
        scene: &mut Scene,
    ) -> Checked {
        let (node, network, journal) = (self.node(), &mut scene.network, &mut scene.journal);
        match action {
            Action::Connect { connection, address } => {
                let port = host_port(address)?;
                if port == Port::SignOn {
                    scene.model.requests(self.member).dialled();
                }
                self.wires.insert(connection, network.dial(self.member, port, journal));
            }
            Action::Write { connection, bytes } => {
                self.wires
                    .get(&connection)
                    .inspect(|&&id| network.write(id, node, &bytes, journal));
            }
            Action::Close { connection } => {
                self.wires.remove(&connection).inspect(|&id| network.close(id, node, journal.now));
            }
            Action::StoreHostKey(key) => {
                gateway.host_key_stored(self.store_host_key(key, scene), now);
                self.must_advance = true;
            }
            Action::Resolve { host } => {
                return Err(Failure::Unprovoked(format!(
                    "the address {host} was taken for a name"
                )));
            }
        }
        Ok(())
    }

    fn store_host_key(&mut self, key: PublicKey, scene: &mut Scene) -> Result<PublicKey, String> {
        let mishap = self.disk.commit();
        if mishap.is_none_or(|mishap| mishap.lands()) {
            scene.journal.see(self.node(), Sight::HostKeyStored);
            self.config.host_keys.retain(|known| *known != key);
            self.config.host_keys.insert(0, key.clone());
        }
        mishap.map_or(Ok(key), |_| Err("the disk failed on purpose".to_owned()))
    }

    fn go_down(&mut self, scene: &mut Scene) {
        self.gateway = None;
        self.wires.clear();
        scene.network.unplug(self.node(), &mut scene.journal);
        self.started = scene.journal.now + scene.dice.any_scale(LONGEST_DOWNTIME);
    }

    pub(crate) fn crash(&mut self, scene: &mut Scene) {
        if !self.is_down() {
            scene.journal.see(self.node(), Sight::GatewayCrashed);
            self.go_down(scene);
        }
    }

    pub(crate) fn sign_off(&mut self, scene: &mut Scene) {
        let Some(gateway) = &mut self.gateway else { return };
        scene.journal.see(Node::Gateway(self.member), Sight::GatewayStopped);
        gateway.stop(scene.journal.clocks(self.started, self.clock_ahead));
        self.must_advance = true;
    }

    pub(crate) fn freeze(&mut self, until: Duration, scene: &mut Scene) {
        scene.journal.see(self.node(), Sight::GatewayFrozen);
        self.busy_until = until;
    }

    pub(crate) fn lose_spool(&mut self, scene: &mut Scene) -> Checked {
        if self.spool_folder.exists() {
            scene.journal.see(self.node(), Sight::SpoolLost);
            self.go_down(scene);
            fs::remove_dir_all(&self.spool_folder)?;
            self.programs.give_up_spool(scene);
        }
        Ok(())
    }

    /// Asks the spool once more about every request that it has.
    pub(crate) fn review(&self, scene: &mut Scene) -> Checked {
        self.gateway.iter().try_for_each(|gateway| self.programs.review(gateway, scene))
    }
}

fn host_port(address: SocketAddr) -> Checked<Port> {
    let mut ports = [Port::SignOn, Port::Send, Port::Receive].into_iter();
    let port = ports.find(|port| Node::Host.address(*port) == address);
    port.ok_or_else(|| Failure::Unprovoked(format!("{address} was dialled, where no host is")))
}
