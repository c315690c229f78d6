//! What decides whether a request would be granted: the state of the day (0303), the holders of
//! accounts (0306) and today's adjustments (0505).

use std::collections::BTreeSet;

use twclear_language::tr;
use twclear_market::{AccountId, Day, FcmId, Identity, Round, Series, Side};
use twclear_messages::ReplyCode;
use twclear_messages::accounts::AccountRequest;
use twclear_messages::adjustments::{Adjustment, AdjustmentsRequest};
use twclear_messages::codes::{self, Date, PersonalId};
use twclear_messages::information::NoticesRequest;
use twclear_messages::pieces;

use super::Survey;
use super::totals::NO_SUCH_FIRM;
use crate::Error;
use crate::error::strict;
use crate::exchange::{Asker, refusal, rows_of};
use crate::naming::wire;

/// The wrong file makes a break of every account, and must not cost the firm its day's numbers.
const LOOKUPS_MAX: usize = 2_000;
/// The kinds of 0505 that list the transfers out and the offsets.
const ADJUSTMENT_KINDS: [char; 2] = ['0', '2'];

/// The giver, the receiver, the series and the side of an adjustment.
pub(crate) type Way = (AccountId, AccountId, Series, Side);

#[derive(Clone, Copy)]
pub(crate) struct DayState {
    pub(crate) day: Day,
    is_open: [bool; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Holder {
    pub(crate) identity: Identity,
    pub(crate) id_number: PersonalId,
}

/// What the diagnosis would like to know.
pub(crate) struct Questions {
    /// The most useful first.
    pub(crate) accounts: Vec<AccountId>,
    /// The offices whose adjustments may explain a break.
    pub(crate) adjusted: BTreeSet<FcmId>,
}

impl DayState {
    pub(super) fn ask(asker: &mut Asker<'_>) -> Result<Self, Error> {
        let notices = asker.ask(NoticesRequest { date: Date::SETTLEMENT_STATE })??;
        let notice = notices
            .first()
            .ok_or_else(|| Error::Unreadable(tr!("0303 has no row", "0303 沒有資料")))?;
        // Words that we do not know count as settled, which withholds a request.
        let text: String = notice.text.split_whitespace().collect();
        let is_open = [1, 2].map(|round| text.contains(&format!("第{round}盤：未結帳")));
        Ok(Self { day: strict(notice.date.as_str())?, is_open })
    }

    pub(super) fn ask_again(self, asker: &mut Asker<'_>) -> Result<Self, Error> {
        let now = Self::ask(asker)?;
        if now.day == self.day { Ok(now) } else { Err(Error::DayChanged) }
    }

    /// Whether that round is still to settle. An unknown round may be the first.
    pub(crate) fn is_open(self, round: Option<Round>) -> bool {
        self.is_open[usize::from(round == Some(Round::Second))]
    }
}

impl Survey {
    /// Asks as much as the request numbers allow. The breaks stand without the answers.
    pub(crate) fn inquire(
        &mut self,
        asker: &mut Asker<'_>,
        questions: &Questions,
    ) -> Result<(), Error> {
        let accounts = &questions.accounts;
        self.look_up(asker, &accounts[..accounts.len().min(LOOKUPS_MAX).min(asker.left())])?;

        let offices = questions.adjusted.iter().filter(|_| self.source.as_member().is_some());
        let requests = offices.flat_map(|fcm| {
            let (member, fcm) = (self.offices.member_of(*fcm), wire(fcm));
            ADJUSTMENT_KINDS.map(|kind| AdjustmentsRequest { member, fcm, query_kind: wire(kind) })
        });
        let requests: Vec<_> = requests.take(asker.left()).collect();
        asker.ask_all(&requests, |_, answer| {
            if refusal(&answer) == Some(ReplyCode::REPLY_TOO_LONG) {
                return Ok(());
            }
            rows_of(answer)?.iter().try_for_each(|row| self.count(row))
        })
    }

    fn look_up(&mut self, asker: &mut Asker<'_>, accounts: &[AccountId]) -> Result<(), Error> {
        let request =
            |it: &AccountId| AccountRequest { fcm: wire(it.fcm), account: wire(it.number) };
        asker.ask_all(&accounts.iter().map(request).collect::<Vec<_>>(), |index, answer| {
            let owner = match refusal(&answer) {
                Some(ReplyCode::NO_DATA | NO_SUCH_FIRM) => None,
                _ => answer?.owner.first().map(|it| it.owner),
            };
            let holder = owner.map(|it| {
                Ok::<_, Error>(Holder {
                    identity: strict(it.identity.as_str())?,
                    id_number: it.id_number,
                })
            });
            let holder = holder.transpose()?.filter(|it| it.identity != Identity::CANCELLED);
            self.holders.insert(accounts[index], holder);
            Ok(())
        })
    }

    fn count(&mut self, Adjustment { transfer, state, .. }: &Adjustment) -> Result<(), Error> {
        let lots = match state.as_str() {
            "Y" => transfer.lots,
            "N" => -transfer.lots.abs(),
            // A day trade's is not 0504's to reverse.
            _ => return Ok(()),
        };
        let account = |it: pieces::Holder| {
            Ok::<_, Error>(AccountId {
                fcm: strict(it.fcm.as_str())?,
                number: strict(it.account.as_str())?,
            })
        };
        let side = if transfer.side == codes::Side::BUY { Side::Buy } else { Side::Sell };
        let series = self.naming.read(transfer.series)?;
        let way = (account(transfer.from)?, account(transfer.to)?, series, side);
        *self.reversible.entry(way).or_default() += lots;
        Ok(())
    }
}
