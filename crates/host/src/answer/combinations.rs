//! Combinations: making and splitting them (0506), the record of that (0507), what is held (0511,
//! 0512), and the futures that pair by themselves (0513).

use twclear_clearing::codes::{self, require};
use twclear_clearing::{CombinedLots, Combiner, Legs, Reach};
use twclear_messages::combinations::{
    AccountCombination, AccountCombinationsRequest, AdjustCombinationsRequest,
    CombinationAdjustment, CombinationAdjustmentsRequest, CombinationChange, FcmCombination,
    FcmCombinationsRequest, LongShortPair, LongShortPairsRequest, Outcome,
};
use twclear_messages::{ReplyCode, Request, pieces};

use super::amounts::{dollars, wire_currency};
use super::fields::{
    self, KINDS, futures_of, wire, wire_holder, wire_legs, wire_series, wire_side,
};
use super::room::{self, SUM_DIGITS};
use super::scope::{Accounts, account_or_all};
use super::{Call, Done, Handled};

/// What E26 has for the margin that a pair saves.
const RELIEF_DIGITS: u32 = 13;

/// Each record is read again by itself, so that a bad field costs only its own row.
pub(super) fn change(
    call: &Call<'_>,
    _: AdjustCombinationsRequest,
) -> Handled<AdjustCombinationsRequest> {
    let mut combiner = call.books.combiner(call.time);
    let outcomes = call.records.chunks(1).map(|records| {
        let changed = AdjustCombinationsRequest::from_records_partly(records)
            .map_err(|_| ReplyCode::WRONG_LENGTH)
            .and_then(|(one, bad_fields)| {
                let call = Call { records, bad_fields, ..*call };
                one.rows.iter().try_for_each(|row| change_one(&call, &mut combiner, row))
            });
        Outcome { code: changed.err().unwrap_or(ReplyCode::OK) }
    });
    Ok(Done::changing(outcomes.collect(), combiner.into_events()))
}

fn change_one(
    call: &Call<'_>,
    combiner: &mut Combiner<'_>,
    row: &CombinationChange,
) -> Result<(), ReplyCode> {
    let (_, account) = call.account_to_change(row.holder)?;
    let first = call.leg(row.legs.first, "_1").map_err(|_| codes::BAD_FIRST_LEG)?;
    let kind = KINDS
        .iter()
        .find(|(sign, _)| *sign == row.legs.combination_kind)
        .ok_or(codes::BAD_COMBINATION_KIND)?
        .1;
    let second = call.leg(row.legs.second, "_2").map_err(|_| codes::BAD_SECOND_LEG)?;
    combiner.change(
        account,
        Legs { first, kind, second },
        fields::side(row.side)?,
        call.lots(row.lots)?,
    )
}

pub(super) fn list(
    call: &Call<'_>,
    request: CombinationAdjustmentsRequest,
) -> Handled<CombinationAdjustmentsRequest> {
    let firms = call.firms(request.member, request.fcm, Reach::ClearedFirms)?;
    let only = account_or_all(request.account)?;
    let wanted = call
        .books
        .combination_changes()
        .iter()
        .filter(|it| only.is_none_or(|only| only == it.account.number));
    let rows = wanted.filter_map(|it| {
        let (holder, legs) = (
            wire_holder(firms.member_of(it.account.fcm)?, it.account),
            wire_legs(call.books, it.legs),
        );
        let receipt = call.receipt(it.number, it.time);
        Some(CombinationAdjustment {
            change: CombinationChange {
                holder,
                legs,
                side: wire_side(it.side),
                lots: it.lots.into(),
            },
            adjusted_date: receipt.applied_date,
            adjusted_time: receipt.applied_time,
            adjustment_number: receipt.application_number,
        })
    });
    Ok(call.showing(rows.collect(), firms.member()))
}

pub(super) fn by_account(
    call: &Call<'_>,
    request: AccountCombinationsRequest,
) -> Handled<AccountCombinationsRequest> {
    let (accounts, filter) =
        (call.accounts(request.accounts, Reach::Branches)?, call.filter(request.series)?);
    require(accounts.is_single() || !filter.has_wildcard(), codes::BAD_SERIES)?;
    let Accounts { member, fcm, numbers } = accounts;
    let rows = call.books.account_combinations(fcm, numbers, filter).into_iter().map(
        |((account, legs), lots)| AccountCombination {
            holder: wire_holder(member, account),
            legs: wire_legs(call.books, legs),
            combined: combined(lots),
        },
    );
    Ok(call.showing(rows.collect(), member))
}

pub(super) fn by_firm(
    call: &Call<'_>,
    request: FcmCombinationsRequest,
) -> Handled<FcmCombinationsRequest> {
    let (firms, filter) = (
        call.firms(request.member, request.fcm, Reach::ClearedFirms)?,
        call.filter(request.series)?,
    );
    let mut rows = Vec::new();
    for (member, fcm) in firms.iter() {
        rows.extend(call.books.firm_combinations(fcm, filter)?.into_iter().map(|(legs, lots)| {
            FcmCombination {
                member: wire(member),
                fcm: wire(fcm),
                legs: wire_legs(call.books, legs),
                combined: combined(lots),
            }
        }));
    }
    Ok(call.showing(rows, firms.member()))
}

pub(super) fn pairs(
    call: &Call<'_>,
    request: LongShortPairsRequest,
) -> Handled<LongShortPairsRequest> {
    let Accounts { member, fcm, numbers } = call.accounts(request.accounts, Reach::ClearedFirms)?;
    let filter = call.filter(futures_of(request.product, request.month))?;
    let mut rows = Vec::new();
    for (account, pair) in call.books.pairs(fcm, numbers, filter)? {
        let [long, short] = [pair.long, pair.short]
            .map(|leg| leg.map(|it| wire_series(call.books, it)).unwrap_or_default());
        rows.push(LongShortPair {
            holder: wire_holder(member, account),
            long_product: long.product,
            long_month: long.month,
            short_product: short.product,
            short_month: short.month,
            lots: pair.lots.into(),
            long_short_relief: room::or_blank(dollars(pair.relief), RELIEF_DIGITS),
            currency: wire_currency(pair.currency),
            identity: call
                .books
                .holder(account)
                .map(|holder| wire(holder.identity))
                .unwrap_or_default(),
        });
    }
    Ok(call.showing(rows, member))
}

fn combined(lots: CombinedLots) -> pieces::Combined {
    let [long, short] = lots.map(|lots| room::count(lots, SUM_DIGITS));
    pieces::Combined { long, short }
}
