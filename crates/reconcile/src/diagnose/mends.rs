//! Corrections of closed lots and offsets, and the checks that every mend has in common.
//!
//! Each check mirrors a refusal of the clearing house. Where a member cannot see what the house
//! would decide by, the request is withheld.

use twclear_market::{AccountId, Identity, Series, Side};
use twclear_messages::adjustments::{AdjustClosedLotsRequest, AdjustPositionRequest, Transfer};
use twclear_messages::{codes, pieces};

use super::Difference;
use crate::naming::wire;
use crate::positions::Row;
use crate::survey::{Holder, Survey, Way};
use crate::{Mend, Obstacle};

/// The sign takes one of the field's five digits.
const REVERSAL_LOTS_MAX: i64 = 9_999;

pub(super) fn require(is_met: bool, otherwise: Obstacle) -> Result<(), Obstacle> {
    if is_met { Ok(()) } else { Err(otherwise) }
}

/// 0508, whose number is the day's new total and not the change.
pub(super) fn closed_lots(survey: &Survey, it: &Difference) -> Result<Mend, Obstacle> {
    let (row, more) = (it.row(), -it.gap().long);
    let total = row.closed + more;
    require(total >= 0, Obstacle::ClosedEarlier)?;
    check_round(survey, it.series)?;
    let identity = holder(survey, it.account)?.identity;
    let always_net = [Identity::MARKET_MAKER, Identity::ERROR_ACCOUNT];
    require(!always_net.contains(&identity), Obstacle::KindOfAccount)?;
    check_free(&row, Side::Buy, more)?;
    check_free(&row, Side::Sell, more)?;
    require(row.has_room_for(more.abs()), Obstacle::TooManyLots)?;
    let (holder, series) = (wire_holder(survey, it.account), survey.naming.write(it.series));
    Ok(Mend::ClosedLots(AdjustClosedLotsRequest { holder, series, lots: total }))
}

/// The offset that only the firm has booked, or the reversal of one that only the exchange has.
pub(super) fn offset(survey: &Survey, legs: [Difference; 2]) -> Result<Mend, Obstacle> {
    let [larger, smaller] = legs;
    check_may_adjust(survey, larger.series)?;
    let [lots, smaller_lots] = legs.map(|it| it.gap().long.abs());
    let side = if larger.gap().long < 0 { Side::Buy } else { Side::Sell };
    let way = |side| (larger.account, AccountId::HOUSE, larger.series, side);
    let has_room = larger.row().has_room_for(lots) && smaller.row().has_room_for(smaller_lots);
    require(has_room, Obstacle::TooManyLots)?;
    if let Some(mend) = reversal(survey, way(side.opposite()), lots) {
        return Ok(mend);
    }
    check_free(&larger.row(), side, lots)?;
    check_free(&smaller.row(), side.opposite(), smaller_lots)?;
    Ok(adjustment(survey, way(side), lots))
}

/// The reversal of that many lots, if as many went that way today.
pub(super) fn reversal(survey: &Survey, way: Way, lots: i64) -> Option<Mend> {
    let reversible = survey.reversible.get(&way)?.min(&REVERSAL_LOTS_MAX);
    (lots <= *reversible).then(|| adjustment(survey, way, -lots))
}

pub(super) fn adjustment(survey: &Survey, (from, to, series, side): Way, lots: i64) -> Mend {
    let [from, to] = [from, to].map(|it| wire_holder(survey, it));
    let side = if side == Side::Buy { codes::Side::BUY } else { codes::Side::SELL };
    let transfer = Transfer { from, to, series: survey.naming.write(series), side, lots };
    Mend::Position(AdjustPositionRequest { transfer })
}

/// What any 0504 needs.
pub(super) fn check_may_adjust(survey: &Survey, series: Series) -> Result<(), Obstacle> {
    check_round(survey, series)?;
    require(survey.source.as_member().is_some(), Obstacle::Branch)
}

pub(super) fn check_free(row: &Row, side: Side, lots: i64) -> Result<(), Obstacle> {
    require(lots <= row.open[side], Obstacle::TooFewLots)?;
    require(lots <= row.free(side), Obstacle::Combined)
}

pub(super) fn holder(survey: &Survey, account: AccountId) -> Result<Holder, Obstacle> {
    survey.holders.get(&account).ok_or(Obstacle::NotLookedUp)?.ok_or(Obstacle::KindOfAccount)
}

fn check_round(survey: &Survey, series: Series) -> Result<(), Obstacle> {
    require(
        survey.state.is_open(survey.naming.product(series).map(|it| it.round)),
        Obstacle::Settled,
    )
}

fn wire_holder(survey: &Survey, account: AccountId) -> pieces::Holder {
    let member = match account {
        AccountId::HOUSE => codes::MemberCode::OFFSET,
        _ => survey.offices.member_of(account.fcm),
    };
    pieces::Holder { member, fcm: wire(account.fcm), account: wire(account.number) }
}
