//! Reading the exchange's books.

mod inquiry;
mod plan;
mod totals;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use twclear_market::{AccountId, AccountNumber, FcmId, Series};
use twclear_messages::ReplyCode;
use twclear_messages::positions::AccountPosition;

pub(crate) use self::inquiry::{DayState, Holder, Questions, Way};
use self::plan::Read;
use self::totals::{Offices, Total};
use crate::error::strict;
use crate::exchange::{Asker, refusal, rows_of};
use crate::naming::Naming;
use crate::positions::Row;
use crate::{Error, Positions, Scope, Sides};

/// How often the totals are asked for again, before a firm is taken to be trading without pause.
const CHECKS_MAX: usize = 3;

/// One series at one office, which is what a total is of.
pub(crate) type Line = (FcmId, Series);
/// Something for each account that has a line.
pub(crate) type ByLine<T> = HashMap<Line, HashMap<AccountNumber, T>>;

/// Both books, and what else the exchange has told.
pub(crate) struct Survey {
    pub(crate) source: FcmId,
    pub(crate) state: DayState,
    pub(crate) naming: Naming,
    pub(crate) offices: Offices,
    pub(crate) firm: ByLine<Sides>,
    pub(crate) rows: ByLine<Row>,
    pub(crate) totals: BTreeMap<Line, Total>,
    /// The lines that changed while they were read.
    pub(crate) moved: BTreeSet<Line>,
    /// `None` for an account that the exchange does not know, or has cancelled.
    pub(crate) holders: BTreeMap<AccountId, Option<Holder>>,
    /// The lots that today's adjustments moved, less those that were reversed.
    pub(crate) reversible: BTreeMap<Way, i64>,
}

impl Survey {
    /// Reads every position of the offices in scope.
    pub(crate) fn take(
        asker: &mut Asker<'_>,
        scope: &Scope,
        positions: &Positions,
    ) -> Result<Self, Error> {
        let own = || positions.0.iter().filter(|((account, _), _)| scope.covers(account.fcm));
        let state = DayState::ask(asker)?;
        let named = own().map(|((account, _), _)| account.fcm).collect();
        let (offices, totals) = Offices::find(asker, scope, &named)?;
        let own_series = own().map(|((_, series), _)| *series).collect();
        let held = totals.iter().map(|it| it.series).collect();
        let naming = Naming::new(scope.products.clone(), &own_series, &held);

        let mut firm = ByLine::<Sides>::new();
        for ((account, series), lots) in own() {
            let line = firm.entry((account.fcm, naming.renamed(*series))).or_default();
            let sum = line.entry(account.number).or_default();
            *sum = if series.strike.is_some() { *sum + *lots } else { (*sum + *lots).netted() };
        }
        let mut survey = Self {
            source: scope.source,
            state,
            totals: totals::by_line(&naming, totals)?,
            naming,
            offices,
            firm,
            rows: ByLine::new(),
            moved: BTreeSet::new(),
            holders: BTreeMap::new(),
            reversible: BTreeMap::new(),
        };
        survey.read_until_steady(asker, scope)?;
        Ok(survey)
    }

    /// The exchange has no snapshot to offer. But every trade or adjustment shows in its office's
    /// totals, so a line whose totals are the same before and after was read as it stands.
    fn read_until_steady(&mut self, asker: &mut Asker<'_>, scope: &Scope) -> Result<(), Error> {
        self.read(asker, plan::first(self))?;
        // These belong to accounts that the firm's file lacks, where it was read by account.
        let unexplained = self.unexplained().collect();
        self.read(asker, plan::of_lines(self, &unexplained))?;

        for _ in 0..CHECKS_MAX {
            let totals = totals::by_line(&self.naming, self.offices.totals(asker, scope)?)?;
            let before = std::mem::replace(&mut self.totals, totals);
            let lines = before.keys().chain(self.totals.keys()).copied();
            let changed = lines.filter(|line| before.get(line) != self.totals.get(line));
            let changed: BTreeSet<_> = changed.chain(self.unexplained()).collect();
            // A new day changes every total, and is no reason to read them all again.
            self.state = self.state.ask_again(asker)?;
            if changed.is_empty() {
                break;
            }
            self.rows.retain(|line, _| !changed.contains(line));
            self.read(asker, plan::of_lines(self, &changed))?;
            self.moved.extend(changed);
        }
        Ok(())
    }

    /// The lines whose rows do not add up to their total.
    fn unexplained(&self) -> impl Iterator<Item = Line> {
        let sum = |line| {
            let rows = self.rows.get(line).into_iter().flat_map(HashMap::values);
            rows.fold(Sides::ZERO, |sum, row| sum + row.open)
        };
        self.totals.iter().filter(move |(line, it)| sum(*line) != it.open()).map(|(line, _)| *line)
    }

    fn read(&mut self, asker: &mut Asker<'_>, mut reads: Vec<Read>) -> Result<(), Error> {
        while !reads.is_empty() {
            // Rows that cannot be checked afterwards are not worth their numbers.
            asker.check_room(reads.len() + self.offices.query_count() + 1)?;
            let requests: Vec<_> = reads.iter().map(|it| it.request(self)).collect();
            let mut halves = Vec::new();
            asker.ask_all(&requests, |index, answer| {
                let is_too_long = refusal(&answer) == Some(ReplyCode::REPLY_TOO_LONG);
                if is_too_long && let Some(both) = reads[index].halves() {
                    halves.extend(both);
                    return Ok(());
                }
                rows_of(answer)?.iter().try_for_each(|row| self.keep(row))
            })?;
            reads = halves;
        }
        Ok(())
    }

    fn keep(&mut self, row: &AccountPosition) -> Result<(), Error> {
        let line = (strict(row.holder.fcm.as_str())?, self.naming.read(row.series)?);
        self.rows.entry(line).or_default().insert(strict(row.holder.account.as_str())?, row.into());
        Ok(())
    }
}
