//! Positions by account, firm and member, in their three forms: 0501 to 0503, 0515 to 0517 with
//! Eurex transfers, and 0101 to 0103 for futures only. Also the dividend list, 0514.

use twclear_clearing::codes::{self, require};
use twclear_clearing::{Position, Reach, SeriesFilter};
use twclear_market::{Lots, MemberId, Overflow, Series, Side};
use twclear_messages::codes::Month;
use twclear_messages::futures_positions::{
    FuturesAccountPosition, FuturesAccountPositionsRequest, FuturesFcmPosition,
    FuturesFcmPositionsRequest, FuturesMemberPosition, FuturesMemberPositionsRequest,
};
use twclear_messages::pieces::{self, Combined, Holder, Movements, Remainder};
use twclear_messages::positions::{
    AccountPosition, AccountPositionsRequest, DividendPosition, DividendPositionsRequest,
    EurexAccountPosition, EurexAccountPositionsRequest, EurexFcmPosition, EurexFcmPositionsRequest,
    EurexLots, EurexMemberPosition, EurexMemberPositionsRequest, FcmPosition, FcmPositionsRequest,
    MemberPosition, MemberPositionsRequest,
};

use super::fields::{self, futures_of, wire, wire_holder, wire_series};
use super::room::{self, ACCOUNT_DIGITS, SUM_DIGITS};
use super::scope::{Accounts, Firms};
use super::{Call, Done, Handled, ROWS_GATHERED_MAX, Refused};

/// Every piece that any of the forms shows. A sum leaves blank what it adds up over.
struct Row {
    holder: Holder,
    series: pieces::Series,
    movements: Movements,
    /// With the lots from Eurex as moved in, for A02, A04 and A06, whose balance has no other term.
    all_movements: Movements,
    eurex: EurexLots,
    remainder: Remainder,
    combined: Combined,
}

type Rows<T> = Result<Done<Vec<T>>, Refused>;

pub(super) fn by_account(
    call: &Call<'_>,
    request: AccountPositionsRequest,
) -> Handled<AccountPositionsRequest> {
    let accounts = call.accounts(request.accounts, Reach::Branches)?;
    call.account_rows(
        accounts,
        call.filter(request.series)?,
        |Row { holder, series, movements, remainder, combined, .. }| AccountPosition {
            holder,
            series,
            movements,
            remainder,
            combined,
        },
    )
}

pub(super) fn by_firm(
    call: &Call<'_>,
    request: FcmPositionsRequest,
) -> Handled<FcmPositionsRequest> {
    let firms = call.firms(request.member, request.fcm, Reach::ClearedFirms)?;
    call.firm_rows(
        &firms,
        call.filter(request.series)?,
        |Row { holder, series, movements, remainder, combined, .. }| FcmPosition {
            member: holder.member,
            fcm: holder.fcm,
            series,
            movements,
            remainder,
            combined,
        },
    )
}

pub(super) fn by_member(
    call: &Call<'_>,
    request: MemberPositionsRequest,
) -> Handled<MemberPositionsRequest> {
    let members = call.own_members(request.member)?;
    call.member_rows(
        &members,
        call.filter(request.series)?,
        |Row { holder, series, movements, remainder, combined, .. }| MemberPosition {
            member: holder.member,
            series,
            movements,
            remainder,
            combined,
        },
    )
}

pub(super) fn eurex_by_account(
    call: &Call<'_>,
    request: EurexAccountPositionsRequest,
) -> Handled<EurexAccountPositionsRequest> {
    let accounts = call.accounts(request.accounts, Reach::Branches)?;
    call.account_rows(
        accounts,
        call.filter(request.series)?,
        |Row { holder, series, movements, eurex, remainder, combined, .. }| EurexAccountPosition {
            holder,
            series,
            movements,
            eurex,
            remainder,
            combined,
        },
    )
}

pub(super) fn eurex_by_firm(
    call: &Call<'_>,
    request: EurexFcmPositionsRequest,
) -> Handled<EurexFcmPositionsRequest> {
    let firms = call.firms(request.member, request.fcm, Reach::ClearedFirms)?;
    call.firm_rows(
        &firms,
        call.filter(request.series)?,
        |Row { holder, series, movements, eurex, remainder, combined, .. }| EurexFcmPosition {
            member: holder.member,
            fcm: holder.fcm,
            series,
            movements,
            eurex,
            remainder,
            combined,
        },
    )
}

pub(super) fn eurex_by_member(
    call: &Call<'_>,
    request: EurexMemberPositionsRequest,
) -> Handled<EurexMemberPositionsRequest> {
    let members = call.own_members(request.member)?;
    call.member_rows(
        &members,
        call.filter(request.series)?,
        |Row { holder, series, movements, eurex, remainder, combined, .. }| EurexMemberPosition {
            member: holder.member,
            series,
            movements,
            eurex,
            remainder,
            combined,
        },
    )
}

pub(super) fn futures_by_account(
    call: &Call<'_>,
    request: FuturesAccountPositionsRequest,
) -> Handled<FuturesAccountPositionsRequest> {
    let ends = [request.first_account, request.last_account];
    let accounts = call.accounts_between(request.member, request.fcm, ends, Reach::Branches)?;
    let filter = call.filter(futures_of(request.product, request.month))?;
    call.account_rows(
        accounts,
        filter,
        |Row { holder, series, all_movements: movements, remainder, .. }| {
            let (Holder { fcm, account, .. }, pieces::Series { product, month, .. }) =
                (holder, series);
            FuturesAccountPosition { fcm, account, product, month, movements, remainder }
        },
    )
}

pub(super) fn futures_by_firm(
    call: &Call<'_>,
    request: FuturesFcmPositionsRequest,
) -> Handled<FuturesFcmPositionsRequest> {
    let firms = call.firms(request.member, request.fcm, Reach::ClearedFirms)?;
    call.firm_rows(
        &firms,
        call.filter(futures_of(request.product, Month::ALL))?,
        |Row { holder, series, all_movements: movements, remainder, .. }| FuturesFcmPosition {
            fcm: holder.fcm,
            product: series.product,
            month: series.month,
            movements,
            remainder,
        },
    )
}

pub(super) fn futures_by_member(
    call: &Call<'_>,
    request: FuturesMemberPositionsRequest,
) -> Handled<FuturesMemberPositionsRequest> {
    let members = call.own_members(request.member)?;
    call.member_rows(
        &members,
        call.filter(futures_of(request.product, Month::ALL))?,
        |Row { holder, series, all_movements: movements, remainder, .. }| FuturesMemberPosition {
            member: holder.member,
            product: series.product,
            month: series.month,
            movements,
            remainder,
        },
    )
}

pub(super) fn dividends(
    call: &Call<'_>,
    request: DividendPositionsRequest,
) -> Handled<DividendPositionsRequest> {
    let ends = [request.first_account, request.last_account];
    let Accounts { member, fcm, numbers } =
        call.accounts_between(request.member, request.fcm, ends, Reach::Branches)?;
    let (effective, side) = (fields::day(request.effective_date)?, fields::side(request.side)?);
    let lots = call.books.dividend_lots(effective, fcm, numbers, side)?.into_iter();
    let rows = lots.map(|(dividend, account, series, lots)| DividendPosition {
        record_date: wire(dividend.record.number()),
        holder: wire_holder(member, account),
        product: wire(series.contract.product),
        month: wire(series.contract.month),
        side: request.side,
        lots: lots.into(),
    });
    Ok(call.showing(rows.collect(), member))
}

impl Call<'_> {
    fn account_rows<T>(
        &self,
        accounts: Accounts,
        filter: SeriesFilter,
        form: fn(Row) -> T,
    ) -> Rows<T> {
        // The wildcards of the series are for a single account only.
        require(accounts.is_single() || !filter.has_wildcard(), codes::BAD_SERIES)?;
        let Accounts { member, fcm, numbers } = accounts;
        let positions = self.books.account_positions(fcm, numbers, filter).take(ROWS_GATHERED_MAX);
        let rows = positions.map(|(account, series, it)| {
            self.row(wire_holder(member, account), series, it, ACCOUNT_DIGITS).map(form)
        });
        Ok(self.showing(rows.collect::<Result<_, _>>()?, member))
    }

    fn firm_rows<T>(&self, firms: &Firms, filter: SeriesFilter, form: fn(Row) -> T) -> Rows<T> {
        let mut rows = Vec::new();
        for (member, fcm) in firms.iter() {
            let holder = Holder { member: wire(member), fcm: wire(fcm), ..Holder::default() };
            for (series, position) in self.books.firm_positions(fcm, filter)? {
                rows.push(form(self.row(holder, series, &position, SUM_DIGITS)?));
            }
        }
        Ok(self.showing(rows, firms.member()))
    }

    fn member_rows<T>(
        &self,
        members: &[MemberId],
        filter: SeriesFilter,
        form: fn(Row) -> T,
    ) -> Rows<T> {
        let mut rows = Vec::new();
        for member in members {
            let holder = Holder { member: wire(member), ..Holder::default() };
            for (series, position) in self.books.member_positions(*member, filter)? {
                rows.push(form(self.row(holder, series, &position, SUM_DIGITS)?));
            }
        }
        Ok(self.showing(rows, *members.first().ok_or(codes::NO_SUCH_MEMBER)?))
    }

    fn row(
        &self,
        holder: Holder,
        series: Series,
        position: &Position,
        digits: u32,
    ) -> Result<Row, Overflow> {
        let position @ Position { long, short, closed, .. } =
            self.books.as_shown(series, *position);
        let count = |lots: Lots| room::count(lots, digits);
        let [open_long, open_short] =
            [Side::Buy, Side::Sell].map(|side| count(position.balance(side)));
        let movements = Movements {
            previous_long: count(long.previous),
            previous_short: count(short.previous),
            bought: count(long.traded),
            sold: count(short.traded),
            long_in: count(long.moved_in),
            short_in: count(short.moved_in),
            long_out: count(long.gone()?),
            short_out: count(short.gone()?),
        };
        Ok(Row {
            holder,
            series: wire_series(self.books, series),
            movements,
            all_movements: Movements {
                long_in: count(long.moved_in.plus(long.eurex)?),
                short_in: count(short.moved_in.plus(short.eurex)?),
                ..movements
            },
            eurex: EurexLots { long: count(long.eurex), short: count(short.eurex) },
            remainder: Remainder { closed: count(closed), long: open_long, short: open_short },
            combined: Combined { long: count(long.combined), short: count(short.combined) },
        })
    }
}
