//! This process's copy of the books, kept in step with the journal.

use twclear_clearing::{BookedTrade, Books, Event};
use twclear_language::{text, tr};

use twclear_market::Day;
use twclear_store::{Blob, Format, Sequence, StoreError, Transaction};

use crate::entry;

/// [`Books`] in postcard. A snapshot only saves time: one of another format is passed over, and the
/// books are rebuilt from the journal. So raise this whenever the shape of the books changes.
const SNAPSHOT_FORMAT: Format = Format(4);

/// For how long a day's last requests are kept, in case the step that ended it is undone.
const SHELF_DAYS: i16 = 31;

#[derive(Default)]
pub(crate) struct Replica {
    books: Option<Books>,
    last: Sequence,
    /// Trades that are held back until their run of events ends, since many go in much faster
    /// together.
    trades: Vec<BookedTrade>,
    /// The books hold something that the journal may not, and are read again before the next use.
    in_doubt: bool,
    /// The snapshot holds something that was undone, and so was passed over.
    outdates_snapshot: bool,
}

/// An event that is in the books, and has still to be journalled.
pub(crate) struct Staged {
    format: Format,
    body: Vec<u8>,
    /// If it starts a day: the day that it ends, and the books after it. They are at their smallest
    /// then, and no start-up need read a past day.
    snapshot: Option<(Day, Vec<u8>)>,
}

impl Replica {
    /// The books as the whole journal gives them, without the snapshot.
    pub(crate) fn rebuilt(transaction: &Transaction<'_>) -> Result<Self, StoreError> {
        let mut replica = Self::default();
        replica.read_standing(transaction, 0, |_| false)?;
        Ok(replica)
    }

    /// The books just before the day after `day` started, if there was such a day and it has ended.
    pub(crate) fn at_close(
        transaction: &Transaction<'_>,
        day: Day,
    ) -> Result<Option<Books>, StoreError> {
        let mut replica = Self::default();
        let ends_it = |event: &Event| matches!(event, Event::DayStarted(next) if *next > day);
        let has_ended = !replica.read_standing(transaction, 0, ends_it)?;
        Ok(replica.books.filter(|books| has_ended && books.day() == day))
    }

    /// The books without the journal's last `entries`.
    pub(crate) fn without_last(
        transaction: &Transaction<'_>,
        entries: u64,
    ) -> Result<Self, StoreError> {
        let mut replica = Self::at_snapshot(transaction)?;
        if !replica.read_standing(transaction, entries, |_| false)? {
            replica = Self { outdates_snapshot: true, ..Self::default() };
            replica.read_standing(transaction, entries, |_| false)?;
        }
        Ok(replica)
    }

    fn at_snapshot(transaction: &Transaction<'_>) -> Result<Self, StoreError> {
        let snapshot = transaction.snapshot(read_snapshot)?.transpose()?.flatten();
        let (last, books) = snapshot.unzip();
        Ok(Self { last: last.unwrap_or_default(), books, ..Self::default() })
    }

    /// Reads what others have written since the last call, or all anew after a restore or an undo.
    pub(crate) fn catch_up(&mut self, transaction: &Transaction<'_>) -> Result<&Books, StoreError> {
        if self.in_doubt || self.books.is_none() || self.last <= transaction.origin()? {
            *self = Self::default();
            *self = Self::at_snapshot(transaction)?;
        }
        if !self.read_tail(transaction, |_| true, |event| matches!(event, Event::Undone(_)))? {
            *self = Self::default();
            *self = Self::without_last(transaction, 0)?;
        }
        self.books()
    }

    /// The books as of the last [`catch_up`](Self::catch_up) or [`record`](Self::record).
    pub(crate) fn books(&self) -> Result<&Books, StoreError> {
        self.books
            .as_ref()
            .ok_or_else(|| StoreError::Damaged(tr!("the journal is empty", "日誌是空的")))
    }

    pub(crate) fn last(&self) -> Sequence {
        self.last
    }

    /// Reads on, less the entries that were undone and the last `entries`. False if it `stops` at
    /// an event, or if something was undone that the books have already seen.
    fn read_standing(
        &mut self,
        transaction: &Transaction<'_>,
        entries: u64,
        stops: impl Fn(&Event) -> bool,
    ) -> Result<bool, StoreError> {
        let (mut count, mut cancelled) = (0_u64, Vec::new());
        transaction.entries_after(self.last, |blob| {
            count += 1;
            if let Some(Event::Undone(entries)) = entry::mark(blob) {
                cancelled.push((entries.saturating_add(1), count));
            }
            Ok::<_, StoreError>(())
        })?;
        cancelled.push((entries, count));
        let range = |(length, end): (u64, u64)| Some(end.checked_sub(length)?..end);
        match cancelled.into_iter().map(range).collect::<Option<Vec<_>>>() {
            Some(gone) => {
                self.read_tail(transaction, |nth| !gone.iter().any(|it| it.contains(&nth)), stops)
            }
            None if self.books.is_none() => Err(unfit(
                self.last,
                text!("more was undone than there is", "復原的筆數超過日誌所有的筆數").as_str(),
            )),
            None => Ok(false),
        }
    }

    /// Applies each later entry that `stands`, by its place from 0. False if it `stops` at an event.
    fn read_tail(
        &mut self,
        transaction: &Transaction<'_>,
        stands: impl Fn(u64) -> bool,
        stops: impl Fn(&Event) -> bool,
    ) -> Result<bool, StoreError> {
        self.in_doubt = true;
        let mut places = 0..;
        // The visit is ended by an error, and `None` is that of having stopped.
        let ended = transaction.entries_after(self.last, |blob| {
            if !places.next().is_some_and(&stands) {
                self.last = blob.sequence;
                return Ok(());
            }
            match entry::decode(blob)? {
                event if stops(&event) => Err(None),
                event => Ok(self.apply(blob.sequence, event)?),
            }
        });
        if let Err(Some(error)) = ended {
            return Err(error);
        }
        self.apply_trades()?;
        self.in_doubt = ended.is_err();
        Ok(ended.is_ok())
    }

    fn apply(&mut self, sequence: Sequence, event: Event) -> Result<(), StoreError> {
        if !matches!(event, Event::TradesBooked(_)) {
            self.apply_trades()?;
        }
        self.last = sequence;
        match (&mut self.books, event) {
            (Some(_), Event::TradesBooked(trades)) => self.trades.extend(trades),
            (Some(books), event) => books.apply(event).map_err(|misfit| unfit(sequence, misfit))?,
            (None, Event::Opened(day)) => self.books = Some(Books::open(day)),
            (None, _) => {
                return Err(unfit(sequence, text!("they were never opened", "從未開帳").as_str()));
            }
        }
        Ok(())
    }

    fn apply_trades(&mut self) -> Result<(), StoreError> {
        let Some(books) = self.books.as_mut().filter(|_| !self.trades.is_empty()) else {
            return Ok(());
        };
        let event = Event::TradesBooked(std::mem::take(&mut self.trades));
        books.apply(event).map_err(|misfit| unfit(self.last, misfit))
    }

    /// Journals the events and applies them. They count once [`commit`](Self::commit) succeeds.
    pub(crate) fn record(
        &mut self,
        transaction: &Transaction<'_>,
        events: impl IntoIterator<Item = Event>,
    ) -> Result<(), StoreError> {
        let staged = self.stage(events)?;
        self.write(transaction, staged)
    }

    /// The half of [`record`](Self::record) that needs no transaction.
    pub(crate) fn stage(
        &mut self,
        events: impl IntoIterator<Item = Event>,
    ) -> Result<Vec<Staged>, StoreError> {
        let mut staged = Vec::new();
        for event in events {
            self.in_doubt = true;
            let (format, body) = entry::encode(&event)?;
            let starts_a_day = matches!(event, Event::DayStarted(_) | Event::Postponed(_));
            let ended = self.books.as_ref().map(Books::day).filter(|_| starts_a_day);
            self.apply(self.last, event)?;
            let books = self.books()?;
            let snapshot = ended.map(|day| postcard::to_stdvec(books).map(|bytes| (day, bytes)));
            staged.push(Staged {
                format,
                body,
                snapshot: snapshot.transpose().map_err(unwritable)?,
            });
        }
        self.apply_trades().map(|()| staged)
    }

    /// The other half.
    pub(crate) fn write(
        &mut self,
        transaction: &Transaction<'_>,
        staged: Vec<Staged>,
    ) -> Result<(), StoreError> {
        for Staged { format, body, snapshot } in staged {
            self.last = transaction.append(self.last, format, &body)?;
            if let Some((ended, snapshot)) = snapshot {
                transaction.replace_snapshot(self.last, SNAPSHOT_FORMAT, &snapshot)?;
                transaction
                    .shelve_requests(ended.number(), ended.plus_days(-SHELF_DAYS).number())?;
            }
        }
        Ok(())
    }

    /// Journals that the last `entries` no longer count, which these books are already without.
    pub(crate) fn record_undo(
        &mut self,
        transaction: &Transaction<'_>,
        entries: u64,
        changes_the_day: bool,
    ) -> Result<(), StoreError> {
        self.in_doubt = true;
        let (format, body) = entry::encode(&Event::Undone(entries))?;
        self.last = transaction.append(self.last, format, &body)?;
        if changes_the_day || self.outdates_snapshot {
            let snapshot = postcard::to_stdvec(self.books()?).map_err(unwritable)?;
            transaction.replace_snapshot(self.last, SNAPSHOT_FORMAT, &snapshot)?;
        }
        if changes_the_day {
            transaction.unshelve_requests(self.books()?.day().number())
        } else {
            Ok(())
        }
    }

    pub(crate) fn commit(&mut self, transaction: Transaction<'_>) -> Result<(), StoreError> {
        transaction.commit()?;
        self.in_doubt = false;
        Ok(())
    }
}

fn unwritable(error: postcard::Error) -> StoreError {
    StoreError::Unavailable(error.into())
}

fn unfit(sequence: Sequence, cause: impl std::fmt::Display) -> StoreError {
    StoreError::Damaged(tr!(
        "journal entry {sequence} does not fit the books: {cause}",
        "日誌第 {sequence} 筆與帳務不符：{cause}"
    ))
}

fn read_snapshot(snapshot: Blob<'_>) -> Result<Option<(Sequence, Books)>, StoreError> {
    if snapshot.format != SNAPSHOT_FORMAT {
        return Ok(None);
    }
    let unreadable = |error| {
        StoreError::Damaged(tr!("the snapshot cannot be read: {error}", "無法讀取快照：{error}"))
    };
    Ok(Some((snapshot.sequence, postcard::from_bytes(snapshot.body).map_err(unreadable)?)))
}
