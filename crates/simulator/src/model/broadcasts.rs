//! The broadcasts to one member.

use std::ops::RangeInclusive;

use super::{Member, Records, Rule, Verdict};

pub(crate) struct Broadcasts {
    member: Member,
    sent: usize,
    /// The places, from 0, that the next one to arrive may have. There is a choice only after a
    /// spool was lost: it may have held some that were never read, and the host sends again those
    /// whose receipt it lacks.
    next: RangeInclusive<usize>,
    /// The id and place of the one that was taken last, until the spool has marked it as read.
    unmarked: Option<(u64, usize)>,
}

impl Broadcasts {
    pub(super) fn new(member: Member) -> Self {
        Self { member, sent: 0, next: 0..=0, unmarked: None }
    }

    /// No two are alike, and they have from one to three records.
    fn records(&self, place: usize) -> Records {
        let record = |part| format!("broadcast {place} to {}, part {part}", self.member);
        (0..=place % 3).map(|part| record(part).into_bytes()).collect()
    }

    /// The next one for the operator to queue.
    pub(crate) fn send(&mut self) -> Records {
        self.sent += 1;
        self.records(self.sent - 1)
    }

    pub(crate) fn taken(&mut self, id: u64, records: &Records) -> Verdict {
        let allowed = match self.unmarked {
            Some((unmarked, place)) if unmarked == id => place..=place,
            _ => self.next.clone(),
        };
        let fits = |place: &usize| *place < self.sent && self.records(*place) == *records;
        let place = allowed.clone().find(fits).ok_or_else(|| {
            let first = records.first().map(|record| record.escape_ascii().to_string());
            Rule::BroadcastsOnce.broken(format!("{first:?} came in the place of {allowed:?}"))
        })?;
        (self.next, self.unmarked) = (place + 1..=place + 1, Some((id, place)));
        Ok(())
    }

    pub(crate) fn marked_read(&mut self) {
        self.unmarked = None;
    }

    pub(crate) fn spool_lost(&mut self) {
        (self.next, self.unmarked) = (0..=self.sent, None);
    }

    pub(super) fn check_drained(&self) -> Verdict {
        Rule::Drains.require(self.next.contains(&self.sent), || {
            format!("{} has not had broadcast {}", self.member, self.next.end())
        })
    }
}
