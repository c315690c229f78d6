//! The keys by which no row runs twice.
//!
//! A key is `NAME/ROUND/ROW/TRY`. `--again` starts a new round. Within a round a row gets another
//! try only if its last is known never to have been sent.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::{Result, ensure};
use sha1::{Digest, Sha1};
use twclear_language::tr;
use twclear_member::{BusinessDay, Client, Entry, Outcome, RequestId, State};
use twclear_scenario::Verdict;

use super::Row;

const PAGE_ENTRIES: usize = 1024;
/// The only round that was not asked for with `--again`.
const FIRST_ROUND: u32 = 1;

/// One file's requests, over all the runs that send it.
pub(super) struct Batch {
    name: String,
    /// The day within which the name holds; `None` for a name that the user gave.
    day: Option<BusinessDay>,
}

/// How a row is to be submitted.
pub(super) struct Attempt {
    pub(super) key: String,
    /// The request that already has this key.
    pub(super) earlier: Option<RequestId>,
}

#[derive(Clone, Copy)]
struct Slot {
    round: u32,
    /// Counted from 1. A line would not do: a workbook has several sheets, and a title moves all.
    row: usize,
    try_number: u32,
}

impl Batch {
    /// The name comes from the requests, so that saving the file in another form does not change it.
    pub(super) fn new(key: Option<&str>, rows: &[Row], day: BusinessDay) -> Self {
        if let Some(key) = key {
            return Self { name: key.to_owned(), day: None };
        }
        let mut digest = Sha1::new();
        for record in rows.iter().flat_map(|row| &row.records) {
            digest.update((record.len() as u64).to_be_bytes());
            digest.update(record);
        }
        Self { name: format!("{day}-{:.20}", hex::encode(digest.finalize())), day: Some(day) }
    }

    pub(super) fn plan(
        &self,
        client: &mut Client,
        rows: &[Row],
        again: bool,
    ) -> Result<Vec<Attempt>> {
        let entries = self.entries(client)?;
        let own = || entries.iter().filter_map(|entry| Some((self.slot(entry)?, entry)));
        let last_round = own().map(|(slot, _)| slot.round).max().unwrap_or(FIRST_ROUND);
        let round = last_round.saturating_add(again.into());
        // The entries come newest first, so this keeps each row's last try.
        let tries = own().rev().filter(|(slot, _)| slot.round == round);
        let tries: HashMap<_, _> =
            tries.map(|(slot, it)| (slot.row, (slot.try_number, it))).collect();

        let attempt = |(row, Row { line, records, .. }): (usize, &Row)| {
            let (try_number, earlier) = match tries.get(&row) {
                None => (1, None),
                Some((last, Entry { state: State::NotSent(_), .. })) => {
                    (last.saturating_add(1), None)
                }
                Some((last, entry)) => {
                    ensure!(
                        entry.records == *records,
                        tr!(
                            "under this key, line {line} was request {}, which had other values; \
                             nothing was sent",
                            "在這個鍵值下，第 {line} 列曾是請求 {}，但內容不同；未送出任何請求",
                            entry.id
                        )
                    );
                    (*last, Some(entry.id))
                }
            };
            Ok(Attempt { key: format!("{}/{round}/{row}/{try_number}", self.name), earlier })
        };
        let attempts: Vec<_> = (1..).zip(rows).map(attempt).collect::<Result<_>>()?;
        if round == FIRST_ROUND && self.day.is_some() {
            let new = rows.iter().zip(&attempts).filter(|(_, attempt)| attempt.earlier.is_none());
            let others = entries.iter().filter(|entry| self.slot(entry).is_none());
            check_none_has_run(client, new.map(|(row, _)| row), others)?;
        }
        Ok(attempts)
    }

    /// The request that each key now belongs to.
    pub(super) fn ids(&self, client: &mut Client) -> Result<HashMap<String, RequestId>> {
        let entries = self.entries(client)?.into_iter();
        Ok(entries.filter_map(|entry| Some((entry.key?, entry.id))).collect())
    }

    /// Newest first: all of the day's requests or, under the user's name, this batch's of any day.
    fn entries(&self, client: &mut Client) -> Result<Vec<Entry>> {
        let (mut entries, mut newest) = (Vec::new(), None);
        loop {
            let page = client.requests(newest, PAGE_ENTRIES)?;
            let Some(oldest) = page.last() else { return Ok(entries) };
            newest = Some(RequestId::new(oldest.id.get().saturating_sub(1)));
            for entry in page {
                if entry.day.is_some() && entry.day < self.day {
                    return Ok(entries);
                } else if self.day.is_some() || self.slot(&entry).is_some() {
                    entries.push(entry);
                }
            }
        }
    }

    fn slot(&self, entry: &Entry) -> Option<Slot> {
        let numbers = entry.key.as_ref()?.strip_prefix(&self.name)?.strip_prefix('/')?;
        let (round, (row, try_number)) = numbers
            .split_once('/')
            .and_then(|(round, rest)| Some((round, rest.split_once('/')?)))?;
        Some(Slot {
            round: round.parse().ok()?,
            row: row.parse().ok()?,
            try_number: try_number.parse().ok()?,
        })
    }
}

/// Mending one refused row makes a new file, whose other rows would all run a second time.
fn check_none_has_run<'a>(
    client: &mut Client,
    rows: impl Iterator<Item = &'a Row>,
    today: impl Iterator<Item = &'a Entry>,
) -> Result<()> {
    let mut ids = HashMap::<_, Vec<_>>::new();
    today.for_each(|entry| ids.entry(&entry.records).or_default().push(entry.id));
    let mut repeats = Vec::new();
    for Row { line, records, .. } in rows {
        for &id in ids.get(records).into_iter().flatten() {
            if may_have_run(client.peek(id, Duration::ZERO)?) {
                repeats.push(tr!(
                    "line {line} is the same as today's request {id}",
                    "第 {line} 列與本日的請求 {id} 相同"
                ));
                break;
            }
        }
    }
    ensure!(
        repeats.is_empty(),
        tr!(
            "{}\nnothing was sent; take those rows out, or give --again if they are to run \
             once more",
            "{}\n未送出任何請求；請刪除這些列，若確實要再執行一次，請加上 --again",
            repeats.join("\n")
        )
    );
    Ok(())
}

fn may_have_run(outcome: Option<Outcome>) -> bool {
    match outcome {
        Some(Outcome::NotSent(_)) => false,
        Some(Outcome::Answered(reply)) => !Verdict::read(&reply).is_ok_and(|it| it.is_refusal()),
        _ => true,
    }
}
