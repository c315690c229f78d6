//! The firm's offices and their totals by series, from 0502.

use std::collections::{BTreeMap, BTreeSet};

use twclear_market::{FcmId, MemberId};
use twclear_messages::ReplyCode;
use twclear_messages::codes::{FcmCode, MemberCode};
use twclear_messages::pieces::{Combined, Movements, Remainder, SeriesFilter};
use twclear_messages::positions::{FcmPosition, FcmPositionsRequest};

use super::Line;
use crate::error::strict;
use crate::exchange::{Asker, refusal, rows_of};
use crate::naming::{Naming, wire};
use crate::{Error, Scope, Sides};

/// The sender has no firm at that member; the firm clears through another; there is no such member.
const NOT_THROUGH_THAT_MEMBER: [ReplyCode; 3] =
    [ReplyCode::new(26005), ReplyCode::new(26008), ReplyCode::new(26009)];
pub(super) const NO_SUCH_FIRM: ReplyCode = ReplyCode::new(26044);

/// Every column, so that even trades that leave the balance as it was show as a change.
#[derive(PartialEq, Eq)]
pub(crate) struct Total(Movements, Remainder, Combined);

impl Total {
    pub(crate) fn open(&self) -> Sides {
        Sides { long: self.1.long, short: self.1.short }
    }
}

#[derive(Default)]
pub(crate) struct Offices {
    /// The member and firm fields of the 0502s that were answered.
    queries: Vec<(MemberCode, FcmCode)>,
    members: BTreeMap<FcmId, MemberCode>,
    pub(crate) cleared_firms: BTreeSet<FcmId>,
}

impl Offices {
    /// Finds the offices in scope, with their totals. `named` are those of the firm's file.
    pub(super) fn find(
        asker: &mut Asker<'_>,
        scope: &Scope,
        named: &BTreeSet<FcmId>,
    ) -> Result<(Self, Vec<FcmPosition>), Error> {
        let own = ["000", "999"].map(|end| format!("{:.4}{end}", scope.source).parse::<MemberId>());
        let members = scope.members.iter().copied().chain(own.into_iter().flatten());
        let mut members: Vec<MemberCode> = members.map(wire).collect();
        members.sort();
        members.dedup();

        let (mut offices, mut totals) = (Self::default(), Vec::new());
        let mut unplaced: BTreeSet<_> = scope.offices.iter().copied().collect();
        if unplaced.is_empty() {
            for member in &members {
                totals.extend(
                    offices.try_query(asker, scope, (*member, FcmCode::ALL))?.into_iter().flatten(),
                );
            }
            if offices.queries.is_empty() {
                return Err(Error::MemberUnknown(scope.source));
            }
            // Silence may mean that an office has no positions, or that they are somewhere else.
            let own_trading = own[1].iter().map(|it| it.as_fcm()).filter(|it| scope.covers(*it));
            let has_answered = |fcm: &FcmId| {
                offices.members.contains_key(fcm)
                    || offices.queries.contains(&(wire(fcm), FcmCode::ALL))
            };
            unplaced
                .extend(named.iter().copied().chain(own_trading).filter(|it| !has_answered(it)));
        }
        'offices: for fcm in unplaced {
            for member in &members {
                if let Some(rows) = offices.try_query(asker, scope, (*member, wire(fcm)))? {
                    totals.extend(rows);
                    continue 'offices;
                }
            }
            return Err(Error::MemberUnknown(fcm));
        }
        if scope.offices.is_empty() {
            offices.queries.retain(|(_, fcm)| *fcm == FcmCode::ALL);
        }
        Ok((offices, totals))
    }

    /// The totals as they are now.
    pub(super) fn totals(
        &mut self,
        asker: &mut Asker<'_>,
        scope: &Scope,
    ) -> Result<Vec<FcmPosition>, Error> {
        let mut totals = Vec::new();
        for query in std::mem::take(&mut self.queries) {
            totals.extend(self.try_query(asker, scope, query)?.into_iter().flatten());
        }
        Ok(totals)
    }

    pub(super) fn query_count(&self) -> usize {
        self.queries.len()
    }

    /// The member of an office that has a row.
    pub(crate) fn member_of(&self, fcm: FcmId) -> MemberCode {
        self.members.get(&fcm).copied().unwrap_or_default()
    }

    /// `None` if that is the wrong member to ask.
    fn try_query(
        &mut self,
        asker: &mut Asker<'_>,
        scope: &Scope,
        (member, fcm): (MemberCode, FcmCode),
    ) -> Result<Option<Vec<FcmPosition>>, Error> {
        let answer =
            asker.ask(FcmPositionsRequest { member, fcm, series: SeriesFilter::default() })?;
        let rows = match refusal(&answer) {
            Some(code) if NOT_THROUGH_THAT_MEMBER.contains(&code) => return Ok(None),
            Some(ReplyCode::REPLY_TOO_LONG) => return Err(Error::TooManyTotals),
            // In the file that is a break. Asked for by name it is a slip, and would compare nothing.
            Some(NO_SUCH_FIRM) if scope.offices.is_empty() => return Ok(Some(Vec::new())),
            _ => rows_of(answer)?,
        };
        self.queries.push((member, fcm));
        let mut covered = Vec::new();
        for row in rows {
            let office = strict(row.fcm.as_str())?;
            if scope.covers(office) {
                self.members.insert(office, row.member);
                covered.push(row);
            } else {
                self.cleared_firms.insert(office);
            }
        }
        Ok(Some(covered))
    }
}

pub(super) fn by_line(
    naming: &Naming,
    rows: Vec<FcmPosition>,
) -> Result<BTreeMap<Line, Total>, Error> {
    let entry = |row: FcmPosition| {
        let line = (strict(row.fcm.as_str())?, naming.read(row.series)?);
        Ok((line, Total(row.movements, row.remainder, row.combined)))
    };
    rows.into_iter().map(entry).collect()
}
