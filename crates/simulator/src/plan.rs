//! What kind of run a seed is.
//!
//! Each seed leaves out about half of the faults and weighs the rest anew (swarm testing). With all
//! of them always on, the frequent ones would end every session before a rare one could matter.

use std::time::Duration;

use twclear_mts::Cipher;

use crate::dice::Dice;
use crate::model::Member;
use crate::storm::Incident;

#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub(crate) members: usize,
    pub(crate) requests_per_member: usize,
    pub(crate) broadcasts: usize,
    /// The most requests that programs submit at once. Above 8 they queue behind the window.
    pub(crate) largest_burst: usize,
    pub(crate) longest_pause: Duration,
    /// Whether programs mostly wait for the line, so that faults meet their requests on it and not
    /// in the spool.
    pub(crate) is_patient: bool,
    /// Whether programs take what is theirs at once, or only when they next submit.
    pub(crate) is_attentive: bool,
    pub(crate) cipher: Cipher,
    pub(crate) queued_messages: u32,
    pub(crate) look_interval: Duration,
    pub(crate) longest_delay: Duration,
    pub(crate) splits_in_eight_writes: usize,
    /// How long a node may be busy after a turn, while news piles up for one commit.
    pub(crate) longest_turn: Duration,
    /// The faults to draw from, each as often as it weighs. Empty in a calm run.
    pub(crate) incidents: Vec<Incident>,
    pub(crate) most_incidents: usize,
    pub(crate) writes_per_incident: usize,
}

impl Plan {
    pub(crate) fn draw(dice: &mut Dice) -> Self {
        let milliseconds = Duration::from_millis;
        Self {
            members: dice.between(2, Member::ALL.len()),
            requests_per_member: dice.between(10, 60),
            broadcasts: dice.pick(&[0, 5, 15, 40]),
            largest_burst: dice.pick(&[1, 4, 12, 24]),
            longest_pause: milliseconds(dice.pick(&[500, 5_000, 30_000])),
            is_patient: !dice.one_in(4),
            is_attentive: !dice.one_in(4),
            cipher: dice.pick(Cipher::ALL),
            queued_messages: dice.pick(&[1, 3, 10, 4096, 4096]),
            look_interval: milliseconds(dice.pick(&[500, 3_000, 10_000])),
            longest_delay: milliseconds(dice.pick(&[1, 20, 300])),
            splits_in_eight_writes: dice.pick(&[0, 1, 8]),
            longest_turn: milliseconds(dice.pick(&[0, 2, 30])),
            incidents: draw_incidents(dice),
            most_incidents: dice.pick(&[4, 12, 24, 36]),
            writes_per_incident: dice.pick(&[4, 10, 25]),
        }
    }

    pub(crate) fn members(&self) -> &'static [Member] {
        &Member::ALL[..self.members]
    }
}

fn draw_incidents(dice: &mut Dice) -> Vec<Incident> {
    if dice.one_in(16) {
        return Vec::new();
    }
    let rarity = dice.pick(&[1, 2, 2, 4]);
    let weigh = |&incident: &Incident| {
        let weight = if dice.one_in(rarity) { dice.pick(&[1, 1, 2, 5]) } else { 0 };
        // Most of the other kinds come to the same thing, a session that ends. These do not.
        let is_unlike =
            matches!(incident, Incident::DayChange | Incident::Stall | Incident::Rollover);
        std::iter::repeat_n(incident, if is_unlike { 3 * weight } else { weight })
    };
    Incident::ALL.iter().flat_map(weigh).collect()
}
