//! One run: the machines take turns in virtual time, first in a storm and then in peace.

use std::time::Duration;

use tempfile::TempDir;

use crate::dice::Dice;
use crate::failure::{Checked, Failure};
use crate::fixture::Fixture;
use crate::host::HostMachine;
use crate::journal::{Journal, Log};
use crate::member::MemberMachine;
use crate::model::Model;
use crate::network::{Network, Node};
use crate::operator::Operator;
use crate::plan::Plan;
use crate::storm::Storm;
use crate::{Report, Seed};

/// From the last fault until all is delivered. The slowest way back is a stall of 90 seconds and
/// then a gateway's 3 minutes of patience with a silent line.
const DRAIN_LIMIT: Duration = Duration::from_secs(300);

/// Far more than any run needs, so that a node that spins ends the run instead of hanging it.
const TURNS_LIMIT: u32 = 200_000;

/// What all the machines share.
pub(crate) struct Scene {
    pub(crate) plan: Plan,
    pub(crate) dice: Dice,
    pub(crate) network: Network,
    pub(crate) journal: Journal,
    pub(crate) model: Model,
}

pub(crate) struct World {
    pub(crate) scene: Scene,
    pub(crate) host: HostMachine,
    pub(crate) operator: Operator,
    pub(crate) members: Vec<MemberMachine>,
    storm: Storm,
    turns: u32,
    /// Last, so that it is deleted once the databases in it are closed.
    _folder: TempDir,
}

#[derive(Clone, Copy)]
enum Actor {
    Host,
    Operator,
    Storm,
    Member(usize),
}

impl World {
    pub(crate) fn new(seed: Seed, is_host_forgetful: bool, log: Option<Log>) -> Checked<Self> {
        let mut dice = Dice::new(seed.0).fork();
        let (plan, mut journal) = (Plan::draw(&mut dice), Journal::new(log));
        journal.note(Node::Host, format_args!("{plan:?}"));
        let network = Network::new(&plan, dice.fork());
        let mut scene = Scene { plan, dice, network, journal, model: Model::new() };
        let folder = Fixture::shared()?.unpack()?;
        let members = scene.plan.members().iter();
        let members = members.map(|&member| MemberMachine::new(member, folder.path(), &mut scene));
        Ok(Self {
            members: members.collect::<Checked<_>>()?,
            host: HostMachine::new(folder.path(), is_host_forgetful),
            operator: Operator::new(folder.path(), &mut scene)?,
            storm: Storm::new(&mut scene),
            turns: 0,
            scene,
            _folder: folder,
        })
    }

    pub(crate) fn run(mut self) -> Checked<Report> {
        while self.is_submitting() {
            self.turn()?;
        }
        // The last requests must meet faults too.
        self.drain(|world| world.storm.is_spent())?;
        self.make_peace()?;
        self.drain(|_| false)?;

        let scene = &mut self.scene;
        self.operator.audit(scene)?;
        scene.model.check_drained()?;
        self.members.iter().try_for_each(|machine| machine.review(scene))?;
        scene.model.check_outcomes()?;
        Ok(Report {
            digest: scene.journal.digest(),
            tally: std::mem::take(&mut scene.journal.tally),
        })
    }

    fn is_submitting(&self) -> bool {
        self.members.iter().any(|machine| machine.programs.has_requests_left())
    }

    fn make_peace(&mut self) -> Checked {
        self.scene.journal.note(Node::Host, format_args!("the faults stop"));
        self.storm.end();
        self.scene.network.mend();
        self.host.disk.mend();
        for machine in &mut self.members {
            machine.disk.mend();
            machine.programs.wind_up(self.scene.journal.now);
        }
        self.operator.wind_up(&mut self.scene)
    }

    /// Runs until nothing is owed or on its way, or the time is up, or it is enough.
    fn drain(&mut self, is_enough: fn(&Self) -> bool) -> Checked {
        let until = self.scene.journal.now + DRAIN_LIMIT;
        while !is_enough(self) && !self.is_at_rest() && self.scene.journal.now < until {
            self.turn()?;
        }
        Ok(())
    }

    fn is_at_rest(&self) -> bool {
        !self.is_submitting()
            && self.scene.network.is_quiet()
            && self.scene.model.check_drained().is_ok()
    }

    fn turn(&mut self) -> Checked {
        self.turns += 1;
        if self.turns > TURNS_LIMIT {
            return Err(Failure::Restless);
        }
        let (due, actor) = self.next_actor();
        let scene = &mut self.scene;
        scene.journal.now = scene.journal.now.max(due);
        match actor {
            Actor::Host => self.host.turn(scene)?,
            Actor::Operator => self.operator.turn(scene)?,
            Actor::Member(index) => self.members[index].turn(scene)?,
            Actor::Storm => {
                let (incident, member) = self.storm.next(scene);
                self.strike(incident, member)?;
            }
        }
        self.storm.watch_traffic(&mut self.scene);
        Ok(())
    }

    fn next_actor(&self) -> (Duration, Actor) {
        let members = self.members.iter().enumerate();
        let members = members.map(|(index, it)| (it.due(&self.scene), Actor::Member(index)));
        let others = [(self.operator.due(), Actor::Operator), (self.storm.due(), Actor::Storm)];
        let host = (self.host.due(&self.scene), Actor::Host);
        members.chain(others).fold(host, |first, next| if next.0 < first.0 { next } else { first })
    }
}
