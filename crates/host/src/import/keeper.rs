//! What an import's decision goes into: a host's journal, or a copy of its books.

use twclear_clearing::{Books, Decision, Rejection};

use super::{ImportOptions, ImportReport};
use crate::{HostError, House, effects};

pub(super) struct Keeper<'a> {
    place: Place<'a>,
    /// Of bringing the host up to this release's products.
    notices: Vec<String>,
    effects: Vec<String>,
}

enum Place<'a> {
    /// With the command that the journal is to name.
    Journal(&'a mut House, String),
    Copy(Box<Books>),
}

impl<'a> Keeper<'a> {
    pub(super) fn of(
        house: &'a mut House,
        command: String,
        options: ImportOptions<'_>,
    ) -> Result<Self, HostError> {
        if options.dry_run {
            return Self::on_a_copy(house.books()?);
        }
        let notices = house.update_products()?.iter().map(ToString::to_string).collect();
        Ok(Self { place: Place::Journal(house, command), notices, effects: Vec::new() })
    }

    pub(super) fn on_a_copy(books: &Books) -> Result<Self, HostError> {
        let Decision { events, notices, .. } = books.take_listing();
        let place = Place::Copy(books.after(&events).map_err(Rejection::from)?.into());
        Ok(Self {
            place,
            notices: notices.iter().map(ToString::to_string).collect(),
            effects: Vec::new(),
        })
    }

    pub(super) fn books(&mut self) -> Result<&Books, HostError> {
        match &mut self.place {
            Place::Journal(house, _) => house.books(),
            Place::Copy(books) => Ok(books),
        }
    }

    /// Records a decision, which comes back without its events.
    pub(super) fn keep(
        &mut self,
        decide: impl Fn(&Books) -> Result<Decision, HostError>,
    ) -> Result<Decision, HostError> {
        match &mut self.place {
            Place::Journal(house, command) => {
                Ok(house.carry_out(Some(command), decide, |_, _| Ok(()))?.0)
            }
            Place::Copy(books) => {
                let mut decision = decide(books)?;
                let events = std::mem::take(&mut decision.events);
                self.effects = effects::of(books, &events);
                **books = books.after(&events).map_err(Rejection::from)?;
                Ok(decision)
            }
        }
    }

    pub(super) fn complete(self, mut report: ImportReport) -> ImportReport {
        report.notices.splice(..0, self.notices);
        ImportReport { effects: self.effects, ..report }
    }
}
