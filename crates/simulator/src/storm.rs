//! Which fault strikes, whom, and when.
//!
//! Most of a run's time is idle, and a fault then proves little. So faults follow the traffic: each
//! write may set one off. A slow clock adds some that strike while nothing moves or a node is down.

use std::time::Duration;

use twclear_mts::Port;

use crate::disk::{Disk, Mishap};
use crate::failure::Checked;
use crate::model::Member;
use crate::network::Node;
use crate::tally::Sight;
use crate::world::{Scene, World};

/// Beyond a gateway's wait for a SAK.
const LONGEST_FREEZE: Duration = Duration::from_secs(70);
const LONGEST_BLOCKADE: Duration = Duration::from_secs(10);

/// A sign-on takes many writes, and would seldom get through if each were as risky as a request's.
const SIGN_ON_LENIENCE: usize = 5;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Incident {
    CutOne,
    CutAll,
    Blockade,
    Stall,
    HostCrash,
    HostCommit(Mishap),
    HostShutdown,
    HostFreeze,
    GatewayCrash,
    GatewayCommit(Mishap),
    GatewaySignOff,
    GatewayFreeze,
    SpoolLoss,
    DayChange,
    Suspension,
    Rollover,
}

impl Incident {
    pub(crate) const ALL: &[Self] = &[
        Self::CutOne,
        Self::CutAll,
        Self::Blockade,
        Self::Stall,
        Self::HostCrash,
        Self::HostCommit(Mishap::CrashBefore),
        Self::HostCommit(Mishap::CrashAfter),
        Self::HostCommit(Mishap::WriteLost),
        Self::HostCommit(Mishap::WriteLanded),
        Self::HostShutdown,
        Self::HostFreeze,
        Self::GatewayCrash,
        Self::GatewayCommit(Mishap::CrashBefore),
        Self::GatewayCommit(Mishap::CrashAfter),
        Self::GatewayCommit(Mishap::WriteLost),
        Self::GatewayCommit(Mishap::WriteLanded),
        Self::GatewaySignOff,
        Self::GatewayFreeze,
        Self::SpoolLoss,
        Self::DayChange,
        Self::Suspension,
        Self::Rollover,
    ];
}

pub(crate) struct Storm {
    incidents_left: usize,
    /// The incidents that have been set off and have yet to strike, with their times and victims.
    gathering: Vec<(Duration, Member)>,
    next_unprompted: Duration,
}

impl Storm {
    pub(crate) fn new(scene: &mut Scene) -> Self {
        let is_calm = scene.plan.incidents.is_empty();
        if is_calm {
            scene.journal.see(Node::Host, Sight::Calm);
        }
        Self {
            incidents_left: if is_calm { 0 } else { scene.plan.most_incidents },
            gathering: Vec::new(),
            next_unprompted: scene.dice.up_to(scene.plan.longest_pause),
        }
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.incidents_left == 0
    }

    pub(crate) fn end(&mut self) {
        self.incidents_left = 0;
    }

    pub(crate) fn due(&self) -> Duration {
        let next = self.gathering.iter().map(|it| it.0).fold(self.next_unprompted, Duration::min);
        if self.is_spent() { Duration::MAX } else { next }
    }

    /// An incident strikes within about a round trip of its write: before it arrives, while it is
    /// being committed, or with the answer on its way.
    pub(crate) fn watch_traffic(&mut self, scene: &mut Scene) {
        let Scene { plan, dice, network, journal, .. } = scene;
        for (member, port) in network.recent_writes.drain(..) {
            let lenience = if port == Port::SignOn { SIGN_ON_LENIENCE } else { 1 };
            if !self.is_spent() && dice.one_in(plan.writes_per_incident * lenience) {
                let round_trip = 2 * (plan.longest_delay + plan.longest_turn);
                self.gathering.push((journal.now + dice.up_to(round_trip), member));
            }
        }
    }

    /// The incident that is due, and its victim.
    pub(crate) fn next(&mut self, scene: &mut Scene) -> (Incident, Member) {
        let Scene { plan, dice, journal, .. } = scene;
        let member = match self.gathering.iter().position(|it| it.0 <= journal.now) {
            Some(index) => self.gathering.remove(index).1,
            None => {
                self.next_unprompted = journal.now + dice.up_to(4 * plan.longest_pause);
                dice.pick(plan.members())
            }
        };
        self.incidents_left -= 1;
        (dice.pick(&plan.incidents), member)
    }
}

impl World {
    pub(crate) fn strike(&mut self, incident: Incident, member: Member) -> Checked {
        let (scene, machine) = (&mut self.scene, &mut self.members[member.index()]);
        let now = scene.journal.now;
        match incident {
            Incident::CutOne => scene.network.cut_one(member, &mut scene.journal),
            Incident::CutAll => scene.network.cut_all(member, &mut scene.journal),
            Incident::Blockade => {
                scene.network.block_dials(member, now + scene.dice.up_to(LONGEST_BLOCKADE));
                scene.network.cut_one(member, &mut scene.journal);
            }
            Incident::Stall => scene.network.stall(member),
            Incident::HostCrash => self.host.crash(scene),
            Incident::HostCommit(mishap) => arm(&self.host.disk, mishap, scene),
            Incident::HostShutdown => self.host.shut_down(scene),
            Incident::HostFreeze => {
                self.host.freeze(now + scene.dice.any_scale(LONGEST_FREEZE), scene)
            }
            Incident::GatewayCrash => machine.crash(scene),
            Incident::GatewayCommit(mishap) => arm(&machine.disk, mishap, scene),
            Incident::GatewaySignOff => machine.sign_off(scene),
            Incident::GatewayFreeze => {
                machine.freeze(now + scene.dice.any_scale(LONGEST_FREEZE), scene)
            }
            Incident::SpoolLoss => machine.lose_spool(scene)?,
            Incident::DayChange => self.change_day()?,
            Incident::Suspension => self.operator.suspend(member, scene)?,
            Incident::Rollover => self.operator.roll_key_over(scene)?,
        }
        Ok(())
    }

    fn change_day(&mut self) -> Checked {
        let has_changed = self.operator.change_day(&mut self.scene)?;
        if has_changed && self.members.iter().any(|machine| machine.is_down()) {
            self.scene.journal.tally.count(Sight::DayChangedUnseen);
        }
        Ok(())
    }
}

/// A disk that has failed once often fails again, which strikes the recovery itself.
fn arm(disk: &Disk, mishap: Mishap, scene: &mut Scene) {
    let count = if scene.dice.one_in(4) { scene.dice.between(2, 4) } else { 1 };
    disk.arm(scene.dice.below(3), mishap, count);
}
