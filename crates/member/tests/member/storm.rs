//! Every kind of trouble at random, judged by what the clearing house has really run.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha20Rng;
use twclear_member::gateway::Fate;
use twclear_member::{Mailbox, RequestId, State, Submission};
use twclear_mts::host::Refusal;

use crate::bench::Bench;
use crate::exchange::{receipt, transfer};

const SEEDS: u64 = 24;
const STEPS: usize = 250;

struct Storm {
    bench: Bench,
    random: ChaCha20Rng,
    changes_days: bool,
    accepted: BTreeMap<RequestId, String>,
    /// Submitted, but not confirmed. It is repeated before anything new.
    unconfirmed: Vec<String>,
    names_made: usize,
    broadcasts_made: usize,
}

impl Storm {
    fn step(&mut self) {
        let bench = &mut self.bench;
        match self.random.random_range(0..100) {
            0..34 => _ = bench.deliver_to_host(),
            34..68 => _ = bench.deliver_to_gateway(),
            68..80 => self.submit(),
            80..85 => bench.run_for_seconds(1),
            85..88 => {
                self.broadcasts_made += 1;
                bench.exchange.broadcast(&[&self.broadcasts_made.to_string()]);
            }
            88..91 => bench.cut(),
            91..93 => bench.crash(),
            93 => bench.doom([Fate::Lost]),
            94 => bench.doom([Fate::WrittenUnreported]),
            95..98 => bench.exchange.script.extend([None, Some(Refusal::Busy)]),
            _ if self.changes_days => bench.exchange.next_day(),
            _ => {}
        }
    }

    fn submit(&mut self) {
        if self.unconfirmed.is_empty() {
            let count = self.random.random_range(1..6);
            self.unconfirmed.extend((self.names_made..).take(count).map(|it| format!("{it:05}")));
            self.names_made += count;
        }
        let keyed = |name: &String| Submission::new(transfer(name)).with_key(name);
        let submissions: Vec<_> = self.unconfirmed.iter().map(keyed).collect();
        let results = self.bench.gateway.advance(&submissions, self.bench.now());
        if let Ok(ids) = results.into_iter().collect::<Result<Vec<_>, _>>() {
            self.accepted.extend(ids.into_iter().zip(self.unconfirmed.drain(..)));
        }
    }

    fn judge(&self, seed: u64) {
        let Self { bench, accepted, .. } = self;
        assert!(bench.exchange.names().is_sorted_by(|a, b| a < b), "seed {seed}");
        for (&id, name) in accepted {
            let ran_on = bench.exchange.ran.iter().find(|(_, it)| it == name).map(|it| it.0);
            let made_for = bench.gateway.requests(Some(id), 1).unwrap()[0].day.map(|day| day.get());
            assert!(ran_on.is_none() || ran_on == made_for, "seed {seed}, {name}");
            let is_true = match bench.state(id) {
                State::Answered => ran_on.is_some() && bench.reply(id) == receipt(name),
                State::NotSent(_) => ran_on.is_none(),
                State::Unknown { acknowledged } => {
                    made_for < Some(bench.exchange.day) && (ran_on.is_some() || !acknowledged)
                }
                _ => false,
            };
            assert!(is_true, "seed {seed}: {name} is {}, and ran on {ran_on:?}", bench.state(id));
        }
        let sent = (1..=self.broadcasts_made).map(|it| vec![it.to_string().into_bytes()]);
        assert_eq!(bench.mailbox(Mailbox::Broadcasts), sent.collect::<Vec<_>>(), "seed {seed}");
        assert!(bench.mailbox(Mailbox::Orphans).is_empty(), "seed {seed}");
    }
}

#[test]
fn nothing_is_lost_doubled_reordered_or_misreported() {
    for seed in 0..SEEDS {
        let mut storm = Storm {
            bench: Bench::new(),
            random: ChaCha20Rng::seed_from_u64(seed),
            changes_days: seed % 2 == 1,
            accepted: BTreeMap::new(),
            unconfirmed: Vec::new(),
            names_made: 0,
            broadcasts_made: 0,
        };
        (0..STEPS).for_each(|_| storm.step());
        storm.bench.run_for_seconds(20);
        storm.submit();
        storm.bench.run_for_seconds(20);
        storm.judge(seed);
    }
}
