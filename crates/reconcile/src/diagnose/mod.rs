//! Comparing the two books, and telling why they differ.

mod causes;
mod mends;
mod pool;
mod transfers;

use std::collections::{HashMap, HashSet};

use twclear_market::{AccountId, FcmId, Series};

pub(crate) use self::causes::cases;
use crate::positions::Row;
use crate::survey::{Questions, Survey};
use crate::{Break, Sides};

/// A break, with the exchange's row if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    account: AccountId,
    series: Series,
    firm: Sides,
    row: Option<Row>,
}

impl Difference {
    fn row(&self) -> Row {
        self.row.unwrap_or_default()
    }

    fn line(&self) -> (FcmId, Series) {
        (self.account.fcm, self.series)
    }

    /// What the exchange lacks. A future has one figure, its net, which counts as long.
    fn gap(&self) -> Sides {
        let gap = self.firm - self.row().open;
        if self.series.strike.is_some() { gap } else { Sides { long: gap.net(), short: 0 } }
    }

    fn is_in_closed_lots(&self) -> bool {
        self.series.strike.is_some() && self.gap().net() == 0
    }

    fn as_break(&self) -> Break {
        let Self { account, series, firm, .. } = *self;
        Break { account, series, firm, exchange: self.row().open }
    }
}

/// The positions that differ, and how many are open in either book.
pub(crate) fn compare(survey: &Survey) -> (Vec<Difference>, usize) {
    let (mut differences, mut compared) = (Vec::new(), 0);
    let (no_lots, no_rows) = (HashMap::new(), HashMap::new());
    for line in survey.firm.keys().chain(survey.rows.keys()).collect::<HashSet<_>>() {
        let own = survey.firm.get(line).unwrap_or(&no_lots);
        let rows = survey.rows.get(line).unwrap_or(&no_rows);
        for number in own.keys().chain(rows.keys().filter(|it| !own.contains_key(it))) {
            let it = Difference {
                account: AccountId { fcm: line.0, number: *number },
                series: line.1,
                firm: own.get(number).copied().unwrap_or_default(),
                row: rows.get(number).copied(),
            };
            compared += usize::from(it.firm != Sides::ZERO || it.row().open != Sides::ZERO);
            differences.extend((it.gap() != Sides::ZERO).then_some(it));
        }
    }
    differences.sort_by_key(|it| (it.account, it.series));
    (differences, compared)
}

/// Each question costs a request number, so only those are put whose answer could matter.
pub(crate) fn questions(differences: &[Difference]) -> Questions {
    let directions = |it: &Difference| [it.gap().long.signum(), it.gap().short.signum()];
    let seen: HashSet<_> = differences
        .iter()
        .flat_map(|it| (0..).zip(directions(it)).map(|(side, sign)| (it.line(), side, sign)))
        .collect();
    let has_a_counterpart = |it: &Difference| {
        let mut signs = (0..).zip(directions(it));
        signs.any(|(side, sign)| sign != 0 && seen.contains(&(it.line(), side, -sign)))
    };
    let closes = differences.iter().filter(|it| it.is_in_closed_lots());
    let transfers = differences.iter().filter(|it| has_a_counterpart(it));
    let strangers = differences.iter().filter(|it| it.row.is_none());
    let mut asked = HashSet::new();
    let accounts = closes.chain(transfers).chain(strangers).map(|it| it.account);
    let adjusted =
        differences.iter().filter(|it| it.series.strike.is_none() && it.row().gone != Sides::ZERO);
    Questions {
        accounts: accounts.filter(|it| asked.insert(*it)).collect(),
        adjusted: adjusted.map(|it| it.account.fcm).collect(),
    }
}
