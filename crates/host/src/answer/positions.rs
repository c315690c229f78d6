//! 0501, 0502 and 0503: positions by account, firm and member.

use std::ops::RangeInclusive;

use twclear_clearing::codes::{self, require};
use twclear_clearing::{Position, Reach};
use twclear_market::{AccountNumber, Overflow, Side};
use twclear_messages::pieces::{AccountRange, Combined, Movements, Remainder};
use twclear_messages::positions::{
    AccountPosition, AccountPositionsRequest, FcmPosition, FcmPositionsRequest, MemberPosition,
    MemberPositionsRequest,
};
use twclear_messages::{ReplyCode, codes as wire};

use super::fields::{strict, wire, wire_holder, wire_series};
use super::{Call, Done, Handled};

/// One more than a reply can carry, so that too many are refused without all being gathered.
const ROWS_GATHERED_MAX: usize = u16::MAX as usize;

/// The books hold no combinations, as no transaction that makes one is served.
const NONE_COMBINED: Combined = Combined { long: 0, short: 0 };

pub(super) fn by_account(
    call: &Call<'_>,
    request: AccountPositionsRequest,
) -> Handled<AccountPositionsRequest> {
    let AccountRange { member, fcm, first_account, last_account } = request.accounts;
    let (member, fcm) = call.firm(member, fcm, Reach::Branches)?;
    let numbers = account_range(first_account, last_account)?;
    let filter = call.filter(request.series)?;
    // E01 allows the wildcards of the series for a single account only.
    require(numbers.start() == numbers.end() || !filter.has_wildcard(), codes::BAD_SERIES)?;

    let mut rows = Vec::new();
    for (account, series, position) in
        call.books.account_positions(fcm, numbers, filter).take(ROWS_GATHERED_MAX)
    {
        let (holder, series) = (wire_holder(member, account), wire_series(call.books, series));
        let (movements, remainder) = lots(position)?;
        rows.push(AccountPosition {
            holder,
            series,
            movements,
            remainder,
            combined: NONE_COMBINED,
        });
    }
    Ok(Done::showing(rows, call.positions_status(), member))
}

pub(super) fn by_firm(
    call: &Call<'_>,
    request: FcmPositionsRequest,
) -> Handled<FcmPositionsRequest> {
    let (member, firms) = call.firms(request.member, request.fcm, Reach::ClearedFirms)?;
    let filter = call.filter(request.series)?;
    let mut rows = Vec::new();
    for fcm in firms {
        for (series, position) in call.books.firm_positions(fcm, filter)? {
            let (member, fcm, series) = (wire(member), wire(fcm), wire_series(call.books, series));
            let (movements, remainder) = lots(&position)?;
            rows.push(FcmPosition {
                member,
                fcm,
                series,
                movements,
                remainder,
                combined: NONE_COMBINED,
            });
        }
    }
    Ok(Done::showing(rows, call.positions_status(), member))
}

pub(super) fn by_member(
    call: &Call<'_>,
    request: MemberPositionsRequest,
) -> Handled<MemberPositionsRequest> {
    let member = call.own_member(request.member)?;
    let mut rows = Vec::new();
    for (series, position) in call.books.member_positions(member, call.filter(request.series)?)? {
        let (member, series) = (wire(member), wire_series(call.books, series));
        let (movements, remainder) = lots(&position)?;
        rows.push(MemberPosition { member, series, movements, remainder, combined: NONE_COMBINED });
    }
    Ok(Done::showing(rows, call.positions_status(), member))
}

/// As the last account, 9999999 runs to the end, past any number with a letter in it.
fn account_range(
    first: wire::AccountNumber,
    last: wire::AccountNumber,
) -> Result<RangeInclusive<AccountNumber>, ReplyCode> {
    let number = |account: wire::AccountNumber| match account {
        wire::AccountNumber::ALL => Ok(*AccountNumber::ALL.end()),
        _ => strict(account.as_str(), codes::BAD_ACCOUNT),
    };
    let (first, last) = (number(first)?, number(last)?);
    require(first <= last, codes::RANGE_REVERSED).map(|()| first..=last)
}

fn lots(position: &Position) -> Result<(Movements, Remainder), Overflow> {
    let Position { long, short, closed, .. } = *position;
    let movements = Movements {
        previous_long: long.previous.into(),
        previous_short: short.previous.into(),
        bought: long.traded.into(),
        sold: short.traded.into(),
        long_in: long.moved_in.into(),
        short_in: short.moved_in.into(),
        long_out: long.gone()?.into(),
        short_out: short.gone()?.into(),
    };
    let [long, short] = [Side::Buy, Side::Sell].map(|side| position.balance(side).into());
    Ok((movements, Remainder { closed: closed.into(), long, short }))
}
