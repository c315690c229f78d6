//! The host's operator, who works on the same folder as the server, from a process of its own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use twclear_host::{HostError, House, Standing, Step};
use twclear_market::{AccountId, Contract, Series, Side};
use twclear_store::Fate;

use crate::failure::{Checked, Failure};
use crate::fixture::{self, Fixture};
use crate::model::{Account, Booking, DayBook, MONTH, Member, PRODUCT};
use crate::network::Node;
use crate::tally::Sight;
use crate::world::Scene;

const LONGEST_SUSPENSION: Duration = Duration::from_secs(8);

pub(crate) struct Operator {
    house: House,
    folder: PathBuf,
    broadcasts_left: usize,
    next_broadcast: Duration,
    /// When each suspended member is to be resumed.
    resumptions: BTreeMap<Member, Duration>,
    rollover: Rollover,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rollover {
    NotBegun,
    Begun,
    Finished,
}

impl Operator {
    pub(crate) fn new(folder: &Path, scene: &mut Scene) -> Checked<Self> {
        let mut house = House::open(folder)?;
        house.inject(|| Fate::Written)?;
        // A firm that never signs on would keep a rollover from finishing.
        for &absent in &Member::ALL[scene.plan.members..] {
            house.set_standing(fixture::code(absent)?, Standing::Revoked)?;
        }
        Ok(Self {
            house,
            folder: folder.to_owned(),
            broadcasts_left: scene.plan.broadcasts,
            next_broadcast: scene.dice.up_to(scene.plan.longest_pause),
            resumptions: BTreeMap::new(),
            rollover: Rollover::NotBegun,
        })
    }

    pub(crate) fn due(&self) -> Duration {
        let broadcast = if self.broadcasts_left > 0 { self.next_broadcast } else { Duration::MAX };
        self.resumptions.values().copied().fold(broadcast, Duration::min)
    }

    pub(crate) fn turn(&mut self, scene: &mut Scene) -> Checked {
        let now = scene.journal.now;
        for (member, _) in self.resumptions.extract_if(.., |_, due| *due <= now) {
            scene.journal.see(Node::Gateway(member), Sight::Resumed);
            self.house.set_standing(fixture::code(member)?, Standing::Active)?;
        }
        if self.broadcasts_left > 0 && self.next_broadcast <= now {
            let member = scene.dice.pick(scene.plan.members());
            let count = scene.dice.pick(&[1, 1, 3, 10]).min(self.broadcasts_left);
            (0..count).try_for_each(|_| self.broadcast(member, scene))?;
            self.broadcasts_left -= count;
            self.next_broadcast = now + scene.dice.any_scale(scene.plan.longest_pause);
        }
        Ok(())
    }

    fn broadcast(&mut self, member: Member, scene: &mut Scene) -> Checked {
        let records = scene.model.broadcasts(member).send();
        scene.journal.note(Node::Host, format_args!("queues a broadcast for {member}"));
        Ok(self.house.broadcast(fixture::code(member)?, &records)?)
    }

    /// The storm is over. One more broadcast each shows that every line comes back.
    pub(crate) fn wind_up(&mut self, scene: &mut Scene) -> Checked {
        self.broadcasts_left = 0;
        scene.plan.members().iter().try_for_each(|&member| self.broadcast(member, scene))
    }

    pub(crate) fn suspend(&mut self, member: Member, scene: &mut Scene) -> Checked {
        scene.journal.see(Node::Gateway(member), Sight::Suspended);
        let until = scene.journal.now + scene.dice.any_scale(LONGEST_SUSPENSION);
        self.resumptions.insert(member, until);
        Ok(self.house.set_standing(fixture::code(member)?, Standing::Suspended)?)
    }

    /// Begins the rollover, or finishes it if every member has taken the key.
    pub(crate) fn roll_key_over(&mut self, scene: &mut Scene) -> Checked {
        match self.rollover {
            Rollover::NotBegun => {
                Fixture::shared()?.plant_next_key(&self.folder)?;
                self.house.begin_rollover()?;
                self.rollover = Rollover::Begun;
                scene.journal.see(Node::Host, Sight::RolloverBegun);
            }
            Rollover::Begun => match self.house.finish_rollover(false) {
                Err(HostError::RolloverUnconfirmed(_)) => {}
                finished => {
                    self.rollover = finished.map(|_| Rollover::Finished)?;
                    scene.journal.see(Node::Host, Sight::RolloverFinished);
                }
            },
            Rollover::Finished => {}
        }
        Ok(())
    }

    /// Says whether there was a day left to change to. The server gets no turn between the look at
    /// the books and the step, so the model sees all that the day recorded.
    pub(crate) fn change_day(&mut self, scene: &mut Scene) -> Checked<bool> {
        let Some(next) = scene.model.next_day() else { return Ok(false) };
        scene.model.close_day(&self.day_book()?)?;
        fixture::import_prices(&mut self.house, &self.folder)?;
        self.house.step(Step::NextDay(Some(fixture::day(next)?)))?;
        scene.model.open_day(next);
        scene.journal.see(Node::Host, Sight::DayChanged);
        Ok(true)
    }

    /// Shows the model the last day's books, and has the host check its own store.
    pub(crate) fn audit(&mut self, scene: &mut Scene) -> Checked {
        scene.model.close_day(&self.day_book()?)?;
        let audit = self.house.verify().map_err(|error| Failure::Audit(error.to_string()))?;
        match audit.breaches.first() {
            Some(breach) => Err(Failure::Audit(breach.to_string())),
            None => Ok(()),
        }
    }

    fn day_book(&mut self) -> Checked<DayBook> {
        let books = self.house.books()?;
        let contract = Contract { product: PRODUCT.parse()?, month: MONTH.parse()? };
        let series = Series { contract, strike: None };
        let mut day_book = DayBook::default();
        for it in books.adjustments() {
            day_book.bookings.push(Booking {
                from: format!("{}{}", it.from.fcm, it.from.number),
                to: format!("{}{}", it.to.fcm, it.to.number),
                lots: if it.reversal { -i64::from(it.lots) } else { it.lots.into() },
                time: it.time.parts().map(u32::from),
                number: it.number,
            });
        }
        for (member, account) in Member::ALL.iter().flat_map(|&it| Account::ALL.map(|of| (it, of)))
        {
            let (fcm, number) = (member.to_string().parse()?, account.to_string().parse()?);
            let position = books.position(AccountId { fcm, number }, series).unwrap_or_default();
            let [long, short] = [Side::Buy, Side::Sell].map(|it| i64::from(position.balance(it)));
            day_book.net_lots.insert((member, account), long - short);
        }
        Ok(day_book)
    }
}
