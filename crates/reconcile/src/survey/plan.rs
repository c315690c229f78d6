//! Which 0501s to send.
//!
//! One 0501 gives every series of one account, or every account of one series. So an office costs
//! as many requests as it has series or accounts, whichever are fewer, whatever its size otherwise.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use twclear_market::{AccountNumber, FcmId, Series};
use twclear_messages::pieces::{self, AccountRange, SeriesFilter};
use twclear_messages::positions::AccountPositionsRequest;

use super::{Line, Survey};
use crate::Sides;
use crate::naming::wire;

/// A reply holds 65,534 rows. The rest is for accounts that the firm's file does not show, such as
/// those that closed out today.
const PLANNED_ROWS_MAX: usize = 50_000;
/// As the end of a range, this takes in the numbers with a letter too.
const LAST_NUMBER: u32 = 9_999_999;

#[derive(Clone, Copy)]
pub(super) enum Read {
    Account(FcmId, AccountNumber),
    /// Between two account numbers, with both. Neighbouring ranges share an end, or a number with
    /// a letter in it could fall between them.
    Range(Line, [u32; 2]),
}

/// The fewest reads that cover every line that is open in either book, if the file names every
/// account that the exchange has.
pub(super) fn first(survey: &Survey) -> Vec<Read> {
    let mut offices = BTreeMap::<FcmId, BTreeSet<Line>>::new();
    for (line, total) in &survey.totals {
        if total.open() != Sides::ZERO || survey.firm.contains_key(line) {
            offices.entry(line.0).or_default().insert(*line);
        }
    }
    let cheaper = |(fcm, lines): (FcmId, BTreeSet<Line>)| {
        let by_series = of_lines(survey, &lines);
        let mut accounts = BTreeSet::new();
        for number in lines.iter().filter_map(|it| survey.firm.get(it)).flat_map(HashMap::keys) {
            accounts.insert(*number);
            if accounts.len() >= by_series.len() {
                return by_series;
            }
        }
        // Lines that the file lacks have to be read anyway, and are part of the price.
        let lacking = lines.into_iter().filter(|it| !survey.firm.contains_key(it)).collect();
        let by_account = accounts.into_iter().map(|number| Read::Account(fcm, number));
        let mixed: Vec<_> = by_account.chain(of_lines(survey, &lacking)).collect();
        if mixed.len() < by_series.len() { mixed } else { by_series }
    };
    offices.into_iter().flat_map(cheaper).collect()
}

/// Every account of those lines, cut where the firm's file shows that one reply would not do.
pub(super) fn of_lines(survey: &Survey, lines: &BTreeSet<Line>) -> Vec<Read> {
    let ranges = |line: &Line| {
        let accounts = survey.firm.get(line).into_iter().flat_map(HashMap::keys);
        let mut numbers: Vec<u32> = accounts.filter_map(|it| it.as_str().parse().ok()).collect();
        numbers.sort_unstable();
        let cuts = numbers.into_iter().step_by(PLANNED_ROWS_MAX).skip(1);
        let ends: Vec<u32> = [0].into_iter().chain(cuts).chain([LAST_NUMBER]).collect();
        ends.windows(2).map(|ends| Read::Range(*line, [ends[0], ends[1]])).collect::<Vec<_>>()
    };
    lines.iter().flat_map(ranges).collect()
}

impl Read {
    pub(super) fn request(self, survey: &Survey) -> AccountPositionsRequest {
        let only = |series: Series| {
            let pieces::Series { product, right, month, strike } = survey.naming.write(series);
            SeriesFilter { product, right, month, strike }
        };
        let (fcm, [first_account, last_account], series) = match self {
            Self::Account(fcm, number) => (fcm, [wire(number); 2], SeriesFilter::default()),
            Self::Range((fcm, series), ends) => {
                (fcm, ends.map(|end| wire(format!("{end:07}"))), only(series))
            }
        };
        let member = survey.offices.member_of(fcm);
        let accounts = AccountRange { member, fcm: wire(fcm), first_account, last_account };
        AccountPositionsRequest { accounts, series }
    }

    /// What to ask instead, if the reply was too long.
    pub(super) fn halves(self) -> Option<[Self; 2]> {
        let Self::Range(line, [first, last]) = self else { return None };
        let middle = first.midpoint(last);
        (first < middle)
            .then_some([[first, middle], [middle, last]].map(|it| Self::Range(line, it)))
    }
}
