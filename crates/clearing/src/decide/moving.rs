//! What transfers, day-trade adjustments and corrections share: lots that move between positions.

use twclear_market::{AccountId, Lots, Series, Side};

use crate::combination::Draft;
use crate::{Books, Event, Move, Position};

/// The positions that a decision under way has changed.
pub(super) struct Moving<'a> {
    books: &'a Books,
    changed: Vec<(AccountId, Series, Position)>,
}

/// A count of lots would go below zero, or beyond its field.
pub(super) struct OutOfRange;

impl<'a> Moving<'a> {
    pub(super) fn new(books: &'a Books) -> Self {
        Self { books, changed: Vec::new() }
    }

    pub(super) fn position(&mut self, account: AccountId, series: Series) -> &mut Position {
        let at =
            self.changed.iter().position(|it| (it.0, it.1) == (account, series)).unwrap_or_else(
                || {
                    self.changed.push((
                        account,
                        series,
                        self.books.position(account, series).unwrap_or_default(),
                    ));
                    self.changed.len() - 1
                },
            );
        &mut self.changed[at].2
    }

    /// Counts lots as moved from one account to the other. A negative number takes that back.
    pub(super) fn shift(
        &mut self,
        [from, to]: [AccountId; 2],
        series: Series,
        side: Side,
        lots: i64,
    ) -> Result<(), OutOfRange> {
        add(&mut self.position(from, series).side_mut(side).moved_out, lots)?;
        add(&mut self.position(to, series).side_mut(side).moved_in, lots)
    }

    /// Nets what must net, and gives the moves with the event that splits any combination whose
    /// lots have gone.
    pub(super) fn finish(self) -> Result<(Option<Event>, Vec<Move>), OutOfRange> {
        let (mut draft, mut moves) = (Draft::new(self.books), Vec::new());
        for (account, series, mut position) in self.changed {
            if self.books.always_nets(account, series) {
                position.closed = position.closed_if_netted();
            }
            // Nobody is shown the clearing house's own row.
            if !position.fits_a_row() && account != AccountId::HOUSE {
                return Err(OutOfRange);
            }
            draft.make_room(account, series, &position);
            moves.push(Move::of(account, series, &position));
        }
        Ok((draft.into_event(), moves))
    }
}

pub(super) fn add(count: &mut Lots, lots: i64) -> Result<(), OutOfRange> {
    *count = Lots::new(u32::try_from(i64::from(*count) + lots).map_err(|_| OutOfRange)?);
    Ok(())
}

impl Books {
    /// Futures net in every account. Options do only under a dealer's cross-account number, which
    /// has no holder.
    pub(super) fn always_nets(&self, account: AccountId, series: Series) -> bool {
        series.strike.is_none() || self.holder(account).is_none()
    }
}
