//! What must be true, written without any of the product's code.
//!
//! The model knows nothing of sessions, numbers, windows or resends. It is told what programs did
//! and heard, and is shown the host's books at the end of each day. It writes its own requests, and
//! works out for itself the replies and the positions.

mod books;
mod broadcasts;
mod messages;
mod names;
mod requests;
#[cfg(test)]
mod tests;
mod violation;

pub(crate) use self::books::{Booking, DayBook};
use self::broadcasts::Broadcasts;
pub(crate) use self::messages::Request;
pub(crate) use self::names::{Account, Date, MONTH, Member, OPENING_LOTS, PRODUCT, Serial};
use self::requests::Requests;
pub(crate) use self::requests::Told;
use self::violation::Verdict;
pub use self::violation::{Rule, Violation};

type Records = Vec<Vec<u8>>;

pub(crate) struct Model {
    today: Date,
    requests: [Requests; Member::ALL.len()],
    broadcasts: [Broadcasts; Member::ALL.len()],
}

impl Model {
    pub(crate) fn new() -> Self {
        let (requests, broadcasts) =
            (Member::ALL.map(Requests::new), Member::ALL.map(Broadcasts::new));
        Self { today: Date::FIRST, requests, broadcasts }
    }

    pub(crate) fn requests(&mut self, member: Member) -> &mut Requests {
        &mut self.requests[member.index()]
    }

    pub(crate) fn broadcasts(&mut self, member: Member) -> &mut Broadcasts {
        &mut self.broadcasts[member.index()]
    }

    pub(crate) fn next_day(&self) -> Option<Date> {
        self.today.next()
    }

    /// Takes in all that the books have recorded today.
    pub(crate) fn close_day(&mut self, book: &DayBook) -> Verdict {
        for (place, booking) in (1..).zip(&book.bookings) {
            let owner =
                Member::ALL.into_iter().find(|it| booking.from.starts_with(&it.to_string()));
            let owner = owner.filter(|_| booking.number == place);
            let owner =
                owner.ok_or_else(|| Rule::NothingInvented.broken(format!("{booking:?}")))?;
            self.requests(owner).booked(booking)?;
        }
        self.requests.iter().try_for_each(|requests| requests.check_positions(book))
    }

    pub(crate) fn open_day(&mut self, date: Date) {
        self.today = date;
        self.requests.iter_mut().for_each(|requests| requests.today = date);
    }

    /// Whether every request has ended and every broadcast has come.
    pub(crate) fn check_drained(&self) -> Verdict {
        self.requests.iter().try_for_each(Requests::check_drained)?;
        self.broadcasts.iter().try_for_each(Broadcasts::check_drained)
    }

    /// Compares all that programs were told with what the books recorded. Every day must be closed.
    pub(crate) fn check_outcomes(&self) -> Verdict {
        self.requests.iter().try_for_each(Requests::check_outcomes)
    }
}
