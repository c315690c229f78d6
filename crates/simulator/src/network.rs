//! TCP at its worst: each direction keeps its order, and nothing else can be relied on.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use twclear_mts::Port;

use crate::dice::Dice;
use crate::journal::Journal;
use crate::model::Member;
use crate::plan::Plan;
use crate::tally::Sight;

/// Both are beyond a gateway's wait for a SAK, so that what it has given up on can still arrive.
const LONGEST_STALL: Duration = Duration::from_secs(90);
const LATEST_NOTICE: Duration = Duration::from_secs(90);
/// About a window of requests.
const LATEST_STALL_BYTES: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Node {
    Host,
    Gateway(Member),
}

impl Node {
    /// The addresses are only names; no socket is opened.
    pub(crate) fn address(self, port: Port) -> SocketAddr {
        let machine = match self {
            Self::Host => 100,
            Self::Gateway(member) => member.number(),
        };
        SocketAddr::new(Ipv4Addr::new(192, 0, 2, machine).into(), 7000 + port as u16)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Host => formatter.pad("host"),
            Self::Gateway(member) => member.fmt(formatter),
        }
    }
}

/// Names one connection, for the whole run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WireId(pub(crate) u64);

pub(crate) enum Packet {
    /// The dial to the host, and its success to the member.
    Open,
    Bytes(Vec<u8>),
    Close,
}

pub(crate) struct Arrival {
    pub(crate) wire: WireId,
    pub(crate) member: Member,
    pub(crate) port: Port,
    pub(crate) packet: Packet,
}

/// One direction of a connection.
#[derive(Default)]
struct Flow {
    queue: VecDeque<InFlight>,
    /// Nothing that is sent now arrives before this.
    free_at: Duration,
    /// What is sent now goes nowhere.
    is_shut: bool,
}

struct InFlight {
    sent: Duration,
    due: Duration,
    packet: Packet,
}

impl Flow {
    fn push(&mut self, packet: Packet, now: Duration, delay: Duration) {
        if !self.is_shut {
            self.is_shut = matches!(packet, Packet::Close);
            self.free_at = self.free_at.max(now + delay);
            self.queue.push_back(InFlight { sent: now, due: self.free_at, packet });
        }
    }

    fn stop_reading(&mut self) {
        *self = Self { is_shut: true, ..Self::default() };
    }

    /// Any part of what is in flight may still arrive, and the reader learns of the cut at once,
    /// late or never.
    fn cut(&mut self, reader: Node, dice: &mut Dice, journal: &mut Journal) {
        if self.is_shut && self.queue.is_empty() {
            return;
        }
        self.queue.pop_back_if(|last| matches!(last.packet, Packet::Close));
        let (all, some) = (self.queue.len(), dice.below(self.queue.len()));
        let kept = dice.pick(&[0, some, all]);
        self.queue.truncate(kept);
        if kept < all {
            journal.see(reader, Sight::BytesLost);
            if let Some(InFlight { packet: Packet::Bytes(bytes), .. }) = self.queue.back_mut() {
                bytes.truncate(dice.between(1, bytes.len()));
            }
        } else if kept > 0 {
            journal.see(reader, Sight::BytesSurvived);
        }
        self.is_shut = false;
        match dice.below(8) {
            0 => journal.see(reader, Sight::NeverNoticed),
            1 | 2 => {
                journal.see(reader, Sight::NoticedLate);
                self.push(Packet::Close, journal.now, dice.any_scale(LATEST_NOTICE));
            }
            _ => self.push(Packet::Close, journal.now, Duration::ZERO),
        }
        self.is_shut = true;
    }
}

struct Wire {
    member: Member,
    port: Port,
    to_host: Flow,
    to_gateway: Flow,
}

impl Wire {
    fn touches(&self, node: Node) -> bool {
        node == Node::Host || node == Node::Gateway(self.member)
    }

    fn towards(&self, node: Node) -> &Flow {
        if node == Node::Host { &self.to_host } else { &self.to_gateway }
    }

    /// What the node reads, and what it writes.
    fn flows(&mut self, node: Node) -> (&mut Flow, &mut Flow) {
        match node {
            Node::Host => (&mut self.to_host, &mut self.to_gateway),
            Node::Gateway(_) => (&mut self.to_gateway, &mut self.to_host),
        }
    }

    fn cut(&mut self, dice: &mut Dice, journal: &mut Journal) {
        self.to_host.cut(Node::Host, dice, journal);
        self.to_gateway.cut(Node::Gateway(self.member), dice, journal);
    }

    fn is_spent(&self) -> bool {
        [&self.to_host, &self.to_gateway].iter().all(|flow| flow.is_shut && flow.queue.is_empty())
    }
}

struct Stall {
    after_bytes: usize,
    span: Duration,
}

/// Gives the stall if it strikes within the next `count` bytes, and else counts them off.
fn stall_within(count: usize, coming: Entry<'_, (Member, Node), Stall>) -> Option<Stall> {
    let Entry::Occupied(mut coming) = coming else { return None };
    if coming.get().after_bytes < count {
        return Some(coming.remove());
    }
    coming.get_mut().after_bytes -= count;
    None
}

pub(crate) struct Network {
    wires: BTreeMap<WireId, Wire>,
    wires_made: u64,
    /// Until when each member's dials fail.
    blocked: BTreeMap<Member, Duration>,
    /// The stalls to come, by whose connection it is and who writes.
    stalls: BTreeMap<(Member, Node), Stall>,
    longest_delay: Duration,
    splits_in_eight_writes: usize,
    dice: Dice,
    /// The port of each write since the storm last looked.
    pub(crate) recent_writes: Vec<(Member, Port)>,
}

impl Network {
    pub(crate) fn new(plan: &Plan, dice: Dice) -> Self {
        Self {
            wires: BTreeMap::new(),
            wires_made: 0,
            blocked: BTreeMap::new(),
            stalls: BTreeMap::new(),
            longest_delay: plan.longest_delay,
            splits_in_eight_writes: plan.splits_in_eight_writes,
            dice,
            recent_writes: Vec::new(),
        }
    }

    pub(crate) fn dial(&mut self, member: Member, port: Port, journal: &mut Journal) -> WireId {
        self.wires_made += 1;
        let (id, node) = (WireId(self.wires_made), Node::Gateway(member));
        let (to_host, to_gateway) = Default::default();
        self.wires.insert(id, Wire { member, port, to_host, to_gateway });
        if self.blocked.get(&member).is_none_or(|until| *until <= journal.now) {
            self.send(id, node, Packet::Open, journal.now);
        } else if self.dice.one_in(4) {
            journal.see(node, Sight::DialUnanswered);
            self.wires.remove(&id);
        } else {
            journal.see(node, Sight::DialRefused);
            self.close(id, Node::Host, journal.now);
        }
        id
    }

    pub(crate) fn accept(&mut self, id: WireId, now: Duration) {
        self.send(id, Node::Host, Packet::Open, now);
    }

    fn send(&mut self, id: WireId, from: Node, packet: Packet, now: Duration) {
        if let Some(wire) = self.wires.get_mut(&id) {
            wire.flows(from).1.push(packet, now, self.dice.up_to(self.longest_delay));
        }
    }

    pub(crate) fn write(&mut self, id: WireId, from: Node, bytes: &[u8], journal: &mut Journal) {
        journal.absorb(bytes);
        let Some(wire) = self.wires.get_mut(&id) else { return };
        self.recent_writes.push((wire.member, wire.port));
        let counted_bytes = if wire.port == Port::SignOn { 0 } else { bytes.len() };
        let stall = stall_within(counted_bytes, self.stalls.entry((wire.member, from)));
        let (flow, dice) = (wire.flows(from).1, &mut self.dice);
        let mut cuts = BTreeSet::from([bytes.len()]);
        cuts.extend(stall.as_ref().map(|stall| stall.after_bytes));
        if dice.below(8) < self.splits_in_eight_writes {
            journal.tally.count(Sight::Split);
            cuts.extend((0..dice.between(1, 4)).map(|_| dice.below(bytes.len())));
        }
        let mut start = 0;
        for end in cuts.into_iter().filter(|end| *end > 0) {
            let mut delay = dice.up_to(self.longest_delay);
            if let Some(stall) = stall.as_ref().filter(|stall| stall.after_bytes == start) {
                journal.see(from, Sight::Stalled);
                delay += stall.span;
            }
            flow.push(Packet::Bytes(bytes[start..end].to_vec()), journal.now, delay);
            start = end;
        }
    }

    pub(crate) fn close(&mut self, id: WireId, from: Node, now: Duration) {
        self.send(id, from, Packet::Close, now);
        self.wires.entry(id).and_modify(|wire| wire.flows(from).0.stop_reading());
    }

    /// The first packet of each connection that has one for the node.
    fn heads(&self, node: Node) -> impl Iterator<Item = (WireId, &InFlight)> {
        let wires = self.wires.iter().filter(move |(_, wire)| wire.touches(node));
        wires.filter_map(move |(id, wire)| Some((*id, wire.towards(node).queue.front()?)))
    }

    pub(crate) fn next_due(&self, node: Node) -> Duration {
        self.heads(node).map(|(_, head)| head.due).min().unwrap_or(Duration::MAX)
    }

    pub(crate) fn take(&mut self, node: Node, journal: &mut Journal) -> Option<Arrival> {
        let first = self.heads(node).min_by_key(|(_, head)| head.due);
        let Some((id, head)) = first.filter(|(_, head)| head.due <= journal.now) else {
            self.wires.retain(|_, wire| !wire.is_spent());
            return None;
        };
        if node != Node::Host && self.heads(node).any(|(_, other)| other.sent < head.sent) {
            journal.tally.count(Sight::Overtook);
        }
        let wire = self.wires.get_mut(&id)?;
        let packet = wire.flows(node).0.queue.pop_front()?.packet;
        if let Packet::Bytes(bytes) = &packet {
            journal.absorb(bytes);
        }
        Some(Arrival { wire: id, member: wire.member, port: wire.port, packet })
    }

    pub(crate) fn is_quiet(&self) -> bool {
        self.wires.values().all(|it| it.to_host.queue.is_empty() && it.to_gateway.queue.is_empty())
    }

    /// One of the member's connections that can still carry something.
    fn any_of(&mut self, member: Member) -> Option<WireId> {
        let is_live = |wire: &Wire| wire.member == member && !wire.to_gateway.is_shut;
        let live: Vec<_> = self.wires.iter().filter(|it| is_live(it.1)).map(|it| *it.0).collect();
        live.get(self.dice.below(live.len())).copied()
    }

    pub(crate) fn cut_one(&mut self, member: Member, journal: &mut Journal) {
        if let Some(wire) = self.any_of(member).and_then(|id| self.wires.get_mut(&id)) {
            journal.see(Node::Gateway(member), Sight::CutOne);
            wire.cut(&mut self.dice, journal);
        }
    }

    pub(crate) fn cut_all(&mut self, member: Member, journal: &mut Journal) {
        if self.any_of(member).is_some() {
            journal.see(Node::Gateway(member), Sight::CutAll);
        }
        for wire in self.wires.values_mut().filter(|wire| wire.member == member) {
            wire.cut(&mut self.dice, journal);
        }
    }

    /// The node's process is gone. As after a loss of power, its peers may hear nothing of it.
    pub(crate) fn unplug(&mut self, node: Node, journal: &mut Journal) {
        for wire in self.wires.values_mut().filter(|wire| wire.touches(node)) {
            wire.flows(node).0.stop_reading();
            wire.cut(&mut self.dice, journal);
        }
    }

    /// Somewhere in the bytes to come, one direction of one of the member's data connections will
    /// stop for a while.
    pub(crate) fn stall(&mut self, member: Member) {
        let dice = &mut self.dice;
        let writer = dice.pick(&[Node::Host, Node::Gateway(member)]);
        let longest = dice.pick(&[LONGEST_STALL, LONGEST_STALL / 4, LONGEST_STALL / 64]);
        let (after_bytes, span) = (dice.below(LATEST_STALL_BYTES), dice.up_to(longest));
        self.stalls.insert((member, writer), Stall { after_bytes, span });
    }

    /// What is under way stays as it is, and nothing new goes wrong.
    pub(crate) fn mend(&mut self) {
        self.blocked.clear();
        self.stalls.clear();
    }

    pub(crate) fn block_dials(&mut self, member: Member, until: Duration) {
        self.blocked.insert(member, until);
    }
}
