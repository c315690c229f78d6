//! Which host to try next, with which key, and when.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::time::Duration;

use rand::RngExt;
use rand_chacha::ChaCha20Rng;
use twclear_language::text;

const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(3);

/// Each session costs a request number, and two gateways of one member end each other's sessions.
/// So only this many may be reopened at once, and one more for each interval that passes.
const QUICK_RETRIES: u32 = 60;
const QUICK_RETRY_INTERVAL: Duration = Duration::from_secs(10);

pub(super) enum Attempt {
    Resolve(String),
    Dial { address: SocketAddr, key_index: usize },
}

/// Goes through the hosts in rounds. Within a round nothing waits; between rounds the pause grows.
pub(super) struct Dialler {
    hosts: Vec<String>,
    host_index: usize,
    /// The current host's addresses that are still to be tried, the one in use first.
    addresses: VecDeque<SocketAddr>,
    key_index: usize,
    is_resolving: bool,
    /// What went wrong with each host of this round.
    reasons: Vec<String>,
    failed_rounds: u32,
    due: Duration,
    /// When the quick retries used so far will have been earned back.
    repaid_at: Duration,
    last_failure: Option<String>,
    random: ChaCha20Rng,
}

impl Dialler {
    pub(super) fn new(hosts: Vec<String>, random: ChaCha20Rng) -> Self {
        Self {
            hosts,
            host_index: 0,
            addresses: VecDeque::new(),
            key_index: 0,
            is_resolving: false,
            reasons: Vec::new(),
            failed_rounds: 0,
            due: Duration::ZERO,
            repaid_at: Duration::ZERO,
            last_failure: None,
            random,
        }
    }

    pub(super) fn host(&self) -> &str {
        self.hosts.get(self.host_index).map_or("", String::as_str)
    }

    pub(super) fn last_failure(&self) -> Option<&str> {
        self.last_failure.as_deref()
    }

    pub(super) fn is_resolving(&self) -> bool {
        self.is_resolving
    }

    pub(super) fn deadline(&self) -> Option<Duration> {
        (!self.is_resolving).then_some(self.due)
    }

    pub(super) fn hurry(&mut self) {
        self.due = Duration::ZERO;
    }

    pub(super) fn attempt(&mut self, uptime: Duration) -> Option<Attempt> {
        if self.is_resolving || uptime < self.due {
            return None;
        }
        if self.addresses.is_empty() {
            let address = self.host().parse::<SocketAddr>();
            self.addresses.extend(address);
        }
        self.is_resolving = self.addresses.is_empty();
        Some(match self.addresses.front() {
            Some(&address) => Attempt::Dial { address, key_index: self.key_index },
            None => Attempt::Resolve(self.host().to_owned()),
        })
    }

    /// Like [`failed`](Self::failed), gives the reasons if this ends a round.
    pub(super) fn resolved(
        &mut self,
        addresses: Result<Vec<SocketAddr>, String>,
        uptime: Duration,
    ) -> Option<String> {
        if !std::mem::take(&mut self.is_resolving) {
            return None;
        }
        match addresses {
            Ok(addresses) if addresses.is_empty() => {
                self.failed(text!("the name has no address", "此名稱查無位址").as_str(), uptime)
            }
            Ok(addresses) => {
                self.addresses = addresses.into();
                None
            }
            Err(reason) => self.failed(&reason, uptime),
        }
    }

    /// Moves on to the next older of `key_count` host keys, if there is one.
    pub(super) fn try_older_key(&mut self, key_count: usize) -> bool {
        self.key_index += 1;
        self.key_index < key_count
    }

    /// An attempt has failed. Gives the reasons of the whole round if it was the last.
    pub(super) fn failed(&mut self, reason: &str, uptime: Duration) -> Option<String> {
        self.key_index = 0;
        self.addresses.pop_front();
        let reason = format!("{}: {reason}", self.host());
        self.last_failure = Some(reason.clone());
        if !self.addresses.is_empty() {
            return None;
        }
        self.reasons.push(reason);
        self.host_index = (self.host_index + 1) % self.hosts.len().max(1);
        if self.reasons.len() < self.hosts.len() {
            return None;
        }
        let pause = SHORTEST_PAUSE.saturating_mul(1 << self.failed_rounds.min(8));
        self.pause(pause.min(LONGEST_PAUSE), uptime);
        self.failed_rounds = self.failed_rounds.saturating_add(1);
        Some(std::mem::take(&mut self.reasons).join("; "))
    }

    /// Whether the hosts had been reached before the last round, so that its failure is news.
    pub(super) fn has_just_failed(&self) -> bool {
        self.failed_rounds == 1
    }

    /// A session that had come up is over.
    pub(super) fn lost(&mut self, reason: &str, uptime: Duration) {
        self.last_failure = Some(format!("{}: {reason}", self.host()));
        self.addresses.clear();
        self.reasons.clear();
        (self.key_index, self.failed_rounds) = (0, 0);
        let repaid_at = self.repaid_at.max(uptime).saturating_add(QUICK_RETRY_INTERVAL);
        if repaid_at <= uptime.saturating_add(QUICK_RETRY_INTERVAL * QUICK_RETRIES) {
            self.repaid_at = repaid_at;
        } else {
            self.pause(LONGEST_PAUSE, uptime);
        }
    }

    /// The jitter keeps members that lost a host together from coming back together.
    fn pause(&mut self, longest: Duration, uptime: Duration) {
        self.due = uptime.saturating_add(longest * self.random.random_range(500..=1000) / 1000);
    }
}
