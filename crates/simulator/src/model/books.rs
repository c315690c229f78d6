//! Holding what the host's books recorded against what programs asked for and were told.

use std::collections::BTreeMap;

use super::messages::{Letter, MORE_THAN_HELD, NO_POSITION, Receipt};
use super::requests::{Requests, Tracked};
use super::{Account, Date, Member, OPENING_LOTS, Request, Rule, Told, Verdict};

/// One day of the host's books.
#[derive(Debug, Default)]
pub(crate) struct DayBook {
    /// In the order in which they ran.
    pub(crate) bookings: Vec<Booking>,
    /// Long less short, at the end of the day.
    pub(crate) net_lots: BTreeMap<(Member, Account), i64>,
}

/// A transfer in the books. Each end is a firm's code followed by an account's number.
#[derive(Debug, Clone)]
pub(crate) struct Booking {
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) lots: i64,
    pub(crate) time: [u32; 3],
    pub(crate) number: u32,
}

impl Booking {
    fn is_of(&self, letter: Letter) -> bool {
        let Letter { member, serial, request } = letter;
        matches!(request, Request::Transfer { from, to } if self.lots == serial.lots()
            && self.from == format!("{member}{from}")
            && self.to == format!("{member}{to}"))
    }
}

/// A member's books after some of its requests.
struct Replay {
    lots: [i64; Account::ALL.len()],
    transfers: Vec<(Letter, Receipt)>,
}

impl Replay {
    fn new() -> Self {
        Self { lots: Account::ALL.map(|_| OPENING_LOTS), transfers: Vec::new() }
    }

    fn apply(&mut self, tracked: &Tracked) -> Verdict {
        let Letter { serial, request, .. } = tracked.letter;
        let (Request::Transfer { from, to }, Some(receipt)) = (request, tracked.receipt) else {
            return Ok(());
        };
        self.lots[from.index()] -= serial.lots();
        self.lots[to.index()] += serial.lots();
        self.transfers.push((tracked.letter, receipt));
        Rule::PositionsAddUp.require(self.lots[from.index()] >= 0, || {
            format!("{} ran, and moved more than {from} held", tracked.name())
        })
    }

    /// The replies that the request can have got, if the host took it now. None if it is a transfer
    /// that would have run, and the books lack it.
    fn replies(&self, tracked: &Tracked, day: Date) -> Vec<Vec<String>> {
        let letter = tracked.letter;
        match (letter.request, tracked.receipt) {
            (Request::Transfer { .. }, Some(receipt)) => vec![letter.confirmation(receipt)],
            (Request::Transfer { from, .. }, None) => match self.lots[from.index()] {
                // An account that was emptied keeps its row until the day ends.
                0 => vec![letter.refusal(MORE_THAN_HELD), letter.refusal(NO_POSITION)],
                held if held < letter.serial.lots() => vec![letter.refusal(MORE_THAN_HELD)],
                _ => Vec::new(),
            },
            (Request::Listing, _) => {
                let todays = self.transfers.iter().filter(|(_, receipt)| receipt.date == day);
                vec![letter.listing(&todays.copied().collect::<Vec<_>>())]
            }
            (Request::Day { .. }, _) => vec![letter.day_reply(day)],
        }
    }

    fn check(&self, tracked: &Tracked) -> Verdict {
        let (name, receipt) = (tracked.name(), tracked.receipt);
        let replies = tracked.made_for.map_or_else(Vec::new, |day| self.replies(tracked, day));
        match &tracked.told {
            Some(Told::Reply(records)) => {
                let reply = tracked.letter.read(records);
                Rule::TrueOutcome.require(replies.contains(&reply), || {
                    format!("{name} got {reply:?}, where the books allow {replies:?}")
                })
            }
            Some(Told::Unknown { acknowledged: true }) => Rule::NothingLost
                .require(!replies.is_empty(), || format!("{name} was acknowledged, and never ran")),
            None | Some(Told::Unknown { .. }) => Ok(()),
            Some(not_sent) => Rule::TrueOutcome.require(receipt.is_none(), || {
                format!("{name} ended as {not_sent:?}, and ran as {receipt:?}")
            }),
        }
    }
}

impl Requests {
    pub(super) fn booked(&mut self, booking: &Booking) -> Verdict {
        let index = self.all.iter().position(|tracked| booking.is_of(tracked.letter));
        let index = index.ok_or_else(|| Rule::NothingInvented.broken(format!("{booking:?}")))?;
        let receipt = Receipt { date: self.today, time: booking.time, number: booking.number };
        let name = self.all[index].name();
        if let Some(first) = self.all[index].receipt.replace(receipt) {
            let runs = [first, receipt].map(|it| format!("number {} of {}", it.number, it.date));
            return Err(Rule::NothingTwice.broken(format!("{name} ran as {}", runs.join(" and "))));
        }
        check_day(&self.all[index])?;
        match self.all[index + 1..].iter().find(|later| later.receipt.is_some()) {
            Some(later) => Err(Rule::InOrder.broken(format!("{name} ran after {}", later.name()))),
            None => Ok(()),
        }
    }

    pub(super) fn check_positions(&self, book: &DayBook) -> Verdict {
        let mut replay = Replay::new();
        self.all.iter().try_for_each(|tracked| replay.apply(tracked))?;
        Account::ALL.into_iter().zip(replay.lots).try_for_each(|(account, due)| {
            let found = book.net_lots.get(&(self.member, account));
            Rule::PositionsAddUp.require(found == Some(&due), || {
                format!("{} {account} holds {found:?} on {}, not {due}", self.member, self.today)
            })
        })
    }

    /// Members share no account, and each one's requests run in order. So a request finds the books
    /// as its member's earlier requests have left them, whatever happened on the line.
    pub(super) fn check_outcomes(&self) -> Verdict {
        let mut replay = Replay::new();
        self.all.iter().try_for_each(|tracked| {
            check_day(tracked)?;
            replay.check(tracked)?;
            replay.apply(tracked)
        })
    }
}

fn check_day(tracked: &Tracked) -> Verdict {
    let Some(Receipt { date, .. }) = tracked.receipt else { return Ok(()) };
    let is_its_day = tracked.latest.is_none_or(|latest| date <= latest)
        && tracked.made_for.is_none_or(|made_for| date == made_for);
    Rule::OnItsDay.require(is_its_day, || {
        let made_for = tracked.made_for.or(tracked.latest).unwrap_or(date);
        format!("{} was made for {made_for}, and ran on {date}", tracked.name())
    })
}
