//! Transfers (部位調整) between accounts whose differences in one series cancel out.

use twclear_market::{Identity, Month, Series, Side};

use super::Difference;
use super::mends::{adjustment, check_free, check_may_adjust, holder, require, reversal};
use crate::survey::Survey;
use crate::{Mend, Obstacle};

/// The transfers, each checked against the rows as those before it leave them.
pub(super) fn between(survey: &Survey, group: &[Difference]) -> Result<Vec<Mend>, Obstacle> {
    let (mut group, mut mends) = (group.to_vec(), Vec::new());
    if let Some(mend) = undoing(survey, &group) {
        return Ok(vec![mend]);
    }
    for side in [Side::Buy, Side::Sell] {
        while let Some(giver) = group.iter().position(|it| it.gap()[side] < 0)
            && let Some(taker) = group.iter().position(|it| it.gap()[side] > 0)
        {
            let lots = group[taker].gap()[side].min(-group[giver].gap()[side]);
            let mut mend = transfer(survey, &mut group, [giver, taker], side, lots);
            // For a future, short lots going the other way come to the same.
            if group[giver].series.strike.is_none()
                && let Err(first) = mend
            {
                mend = transfer(survey, &mut group, [taker, giver], side.opposite(), lots)
                    .map_err(|second| if first == Obstacle::TooFewLots { second } else { first });
            }
            mends.push(mend?);
        }
    }
    require(mends.len() <= group.len(), Obstacle::Tangled).map(|()| mends)
}

/// The reversal of a transfer of futures that only the exchange has. Unlike a transfer back, it
/// also brings back lots that netted on arrival.
fn undoing(survey: &Survey, group: &[Difference]) -> Option<Mend> {
    let [one, other] = *group else { return None };
    let lots = one.gap().long.abs();
    let has_room = group.iter().all(|it| it.row().has_room_for(lots));
    if one.series.strike.is_some() || !has_room || check_may_adjust(survey, one.series).is_err() {
        return None;
    }
    [[one, other], [other, one]].into_iter().find_map(|[from, to]| {
        let side = if from.gap().long > 0 { Side::Buy } else { Side::Sell };
        // Either may have been emptied and cancelled since.
        holder(survey, from.account).and(holder(survey, to.account)).ok()?;
        let is_there = lots <= to.row().free(side) + to.row().closed;
        reversal(survey, (from.account, to.account, one.series, side), lots).filter(|_| is_there)
    })
}

fn transfer(
    survey: &Survey,
    group: &mut [Difference],
    ends: [usize; 2],
    side: Side,
    lots: i64,
) -> Result<Mend, Obstacle> {
    let [from, to] = ends.map(|at| group[at]);
    check_parties(survey, [&from, &to], side, lots)?;
    check_may_adjust(survey, from.series)?;
    require(!may_expire_today(survey, from.series), Obstacle::LastTradingDay)?;
    check_free(&from.row(), side, lots)?;
    require(from.row().has_room_for(lots) && to.row().has_room_for(lots), Obstacle::TooManyLots)?;

    let (mut giving, mut taking) = (from.row(), to.row());
    giving.open[side] -= lots;
    giving.gone[side] += lots;
    taking.open[side] += lots;
    taking.moved_in[side] += lots;
    if from.series.strike.is_none() {
        taking.closed += taking.open.long.min(taking.open.short);
        taking.open = taking.open.netted();
    }
    (group[ends[0]].row, group[ends[1]].row) = (Some(giving), Some(taking));
    Ok(adjustment(survey, (from.account, to.account, from.series, side), lots))
}

fn check_parties(
    survey: &Survey,
    [from, to]: [&Difference; 2],
    side: Side,
    lots: i64,
) -> Result<(), Obstacle> {
    let fcm = from.account.fcm;
    require(!fcm.is_own_trading(), Obstacle::KindOfAccount)?;
    let (giver, taker) = (holder(survey, from.account)?, holder(survey, to.account)?);
    require(taker.identity != Identity::POSITION_HANDLING, Obstacle::KindOfAccount)?;
    if giver.identity == Identity::POSITION_HANDLING {
        let is_the_member = survey.offices.member_of(fcm).as_str() == fcm.as_str();
        require(is_the_member, Obstacle::KindOfAccount)?;
    }
    if taker.identity == Identity::ERROR_ACCOUNT {
        // What it takes must close against what it holds, which for options makes another break.
        let closes = to.series.strike.is_none() && lots <= to.row().open[side.opposite()];
        return require(closes, Obstacle::KindOfAccount);
    }
    let gives_to_anyone = [Identity::ERROR_ACCOUNT, Identity::POSITION_HANDLING];
    let is_one_holder = giver.id_number == taker.id_number && !giver.id_number.is_blank();
    require(is_one_holder || gives_to_anyone.contains(&giver.identity), Obstacle::HoldersDiffer)
}

/// Without a rule for its last day, a contract may end on any day of its month.
fn may_expire_today(survey: &Survey, series: Series) -> bool {
    let today = survey.state.day;
    let last = survey.naming.product(series).and_then(|it| it.nominal_last_day(series.contract));
    last.map_or(series.contract.month <= Month::from(today), |last| last <= today)
}
