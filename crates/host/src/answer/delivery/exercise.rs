//! The exercise and assignment lists: 0401, 0404, 0405, 0416 and 0419.

use std::collections::BTreeMap;

use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{Entry, Style};
use twclear_clearing::{Books, Pick, Reach, SeriesFilter};
use twclear_market::{Contract, FcmId, MemberId, Series};
use twclear_messages::exercise::*;
use twclear_messages::pieces;
use twclear_messages::{ReplyCode, codes as wire};

use super::fields::wire_depository;
use crate::answer::fields::{wire, wire_holder, wire_series, wire_side};
use crate::answer::scope::Firms;
use crate::answer::{Call, Done, Handled};

/// The lists that a query asks about.
struct Asked<'a> {
    books: &'a Books,
    firms: Firms,
    filter: SeriesFilter,
    style: Style,
    /// Whether yesterday's lists count too, until they are delivered.
    with_earlier: bool,
}

/// The most lots that a total can show.
const LOTS_MAX: i64 = 99_999;

/// 實際撥轉張數. D32 and D38 show a list on its own day only, and shares move on the next.
const NONE_MOVED: i64 = 0;

/// One firm's entries in one series, added up.
struct Total {
    lots: i64,
    others: i64,
}

/// By firm and series. A total that its field could not show goes on in another row.
fn totals(entries: &[(MemberId, Entry)]) -> impl Iterator<Item = ((FcmId, Series), Total)> {
    let mut totals = BTreeMap::<_, Vec<Total>>::new();
    for (_, entry) in entries {
        let (lots, others) = (i64::from(entry.lots), i64::from(entry.held.above(entry.lots)));
        let rows = totals.entry((entry.place.account.fcm, entry.place.series)).or_default();
        match rows.last_mut().filter(|it| (it.lots + lots).max(it.others + others) <= LOTS_MAX) {
            Some(total) => {
                *total = Total { lots: total.lots + lots, others: total.others + others }
            }
            None => rows.push(Total { lots, others }),
        }
    }
    totals.into_iter().flat_map(|(key, rows)| rows.into_iter().map(move |total| (key, total)))
}

impl Asked<'_> {
    fn contracts(&self) -> impl Iterator<Item = Contract> {
        let is_asked = |it: &Contract| {
            [Pick::All, Pick::Only(it.product)].contains(&self.filter.product)
                && [Pick::All, Pick::Only(it.month)].contains(&self.filter.month)
        };
        self.books
            .expiring_options()
            .map(|(contract, _)| contract)
            .filter(is_asked)
            .filter(|it| self.is_shown(*it))
    }

    fn is_shown(&self, contract: Contract) -> bool {
        self.books.style_of(contract) == Some(self.style)
            && (self.with_earlier || !self.books.was_assigned_earlier(contract))
    }

    /// The entries of a list, which `exists` or not for each contract.
    fn entries(
        &self,
        list: impl Fn(&Books, FcmId, SeriesFilter) -> Vec<Entry>,
        exists: fn(&Books, Contract) -> bool,
    ) -> Result<Vec<(MemberId, Entry)>, ReplyCode> {
        require(self.contracts().any(|it| exists(self.books, it)), codes::NO_LIST)?;
        let mut entries = Vec::new();
        for (member, fcm) in self.firms.iter() {
            let own = list(self.books, fcm, self.filter).into_iter();
            let own = own.filter(|it| self.is_shown(it.place.series.contract));
            entries.extend(own.map(|entry| (member, entry)));
        }
        require(!entries.is_empty(), codes::NOTHING_LISTED).map(|()| entries)
    }

    fn has_closed(&self) -> bool {
        self.contracts().all(|contract| self.books.exercise_has_closed(contract))
    }

    fn showing<Data>(&self, data: Data) -> Done<Data> {
        let closed = if self.style == Style::Index { 5 } else { 6 };
        Done::showing(data, if self.has_closed() { closed } else { 0 }, self.firms.member())
    }

    fn showing_with_5_or_6<Data>(&self, data: Data) -> Done<Data> {
        Done::showing(data, if self.has_closed() { 6 } else { 5 }, self.firms.member())
    }
}

impl Call<'_> {
    fn one_firm(&self, member: wire::MemberCode, fcm: wire::FcmCode) -> Result<Firms, ReplyCode> {
        require(fcm != wire::FcmCode::ALL, codes::FIRM_WILDCARD)?;
        self.firms(member, fcm, Reach::ClearedFirms)
    }

    fn index_lists(
        &self,
        firms: Firms,
        series: pieces::SeriesFilter,
    ) -> Result<Asked<'_>, ReplyCode> {
        let (books, filter) = (self.books, self.filter(series)?);
        if filter.product == Pick::All {
            // The lists of two rounds close at different times, and one 結帳記號 cannot say so.
            let own = books.expiring_options().filter(|(_, style)| *style == Style::Index);
            let mut rounds =
                own.filter_map(|(it, _)| books.products().get(it.product)).map(|it| it.round);
            let first = rounds.next();
            require(rounds.all(|other| Some(other) == first), codes::NAME_THE_PRODUCT)?;
        } else {
            require(self.style(filter)? == Style::Index, codes::NO_INDEX_OPTION)?;
        }
        Ok(Asked { books, firms, filter, style: Style::Index, with_earlier: false })
    }

    fn lists(&self, firms: Firms, asked: OptionFilter) -> Result<Asked<'_>, ReplyCode> {
        let OptionFilter { product, right, month, strike } = asked;
        require(product != wire::ProductCode::ALL, codes::BAD_SERIES)?;
        let (product, style) = match product {
            wire::ProductCode::ALL_DELIVERED => {
                (wire::ProductCode::ALL, Some(Style::DeliveredStock))
            }
            wire::ProductCode::ALL_CASH_SETTLED => (wire::ProductCode::ALL, Some(Style::CashStock)),
            one => (one, None),
        };
        let filter = self.filter(pieces::SeriesFilter { product, right, month, strike })?;
        Ok(Asked {
            books: self.books,
            firms,
            filter,
            style: style.map_or_else(|| self.style(filter), Ok)?,
            with_earlier: false,
        })
    }

    /// The style of a filter's one product.
    pub(super) fn style(&self, filter: SeriesFilter) -> Result<Style, ReplyCode> {
        let Pick::Only(product) = filter.product else { return Err(codes::BAD_SERIES) };
        self.books
            .style_of(Contract { product, month: self.books.day().into() })
            .ok_or(codes::NOT_AN_OPTION)
    }
}

/// Whether a query of that kind wants totals, where an odd one wants the accounts.
fn wants_totals(kind: wire::Choice, kinds: &[&str]) -> Result<bool, ReplyCode> {
    Ok(kinds.iter().position(|it| *it == kind.as_str()).ok_or(codes::BAD_QUERY_KIND)? % 2 == 1)
}

pub(super) fn index_exercises(
    call: &Call<'_>,
    request: IndexExercisesRequest,
) -> Handled<IndexExercisesRequest> {
    let asked = call.index_lists(call.one_firm(request.member, request.fcm)?, request.series)?;
    let entries = asked.entries(Books::exercises, Books::has_exercise_list)?;
    let rows = entries.into_iter().map(|(member, Entry { place, lots, .. })| IndexExercise {
        holder: wire_holder(member, place.account),
        series: wire_series(call.books, place.series),
        exercised_lots: lots.into(),
    });
    Ok(asked.showing_with_5_or_6(rows.collect()))
}

pub(super) fn index_assignments(
    call: &Call<'_>,
    request: IndexAssignmentsRequest,
) -> Handled<IndexAssignmentsRequest> {
    let asked = call.index_lists(call.one_firm(request.member, request.fcm)?, request.series)?;
    let entries = asked.entries(Books::assignments, Books::is_assigned)?;
    let rows =
        entries.into_iter().map(|(member, Entry { place, lots, held, .. })| IndexAssignment {
            holder: wire_holder(member, place.account),
            series: wire_series(call.books, place.series),
            exercised_lots: lots.into(),
            unexercised_lots: held.above(lots).into(),
        });
    Ok(asked.showing_with_5_or_6(rows.collect()))
}

pub(super) fn exercises(call: &Call<'_>, request: ExercisesRequest) -> Handled<ExercisesRequest> {
    let asked =
        call.lists(call.firms(request.member, request.fcm, Reach::ClearedFirms)?, request.series)?;
    let (books, wants_totals) = (call.books, wants_totals(request.query_kind, &["1", "2"])?);
    let (entries, mut data) =
        (asked.entries(Books::exercises, Books::has_exercise_list)?, Exercises::default());
    if wants_totals {
        data.totals.extend(totals(&entries).map(|((fcm, series), total)| ExerciseTotal {
            fcm: wire(fcm),
            series: wire_series(books, series),
            exercised_lots: total.lots,
            transferred_board_lots: NONE_MOVED,
        }));
    } else {
        data.details.extend(entries.iter().map(|(member, entry)| Exercise {
            holder: wire_holder(*member, entry.place.account),
            series: wire_series(books, entry.place.series),
            exercised_lots: entry.lots.into(),
            depository: wire_depository(books.depository_of(entry)),
            transferred_board_lots: NONE_MOVED,
        }));
    }
    Ok(asked.showing(data))
}

pub(super) fn assignments(
    call: &Call<'_>,
    request: AssignmentsRequest,
) -> Handled<AssignmentsRequest> {
    let asked = call.lists(call.one_firm(request.member, request.fcm)?, request.series)?;
    let (books, wants_totals) = (call.books, wants_totals(request.query_kind, &["1", "2"])?);
    let (entries, mut data) =
        (asked.entries(Books::assignments, Books::is_assigned)?, Assignments::default());
    if wants_totals {
        data.totals.extend(totals(&entries).map(|((fcm, series), total)| AssignmentTotal {
            fcm: wire(fcm),
            series: wire_series(books, series),
            assigned_lots: total.lots,
            unassigned_lots: total.others,
            transferred_board_lots: NONE_MOVED,
        }));
    } else {
        data.details.extend(entries.iter().map(|(member, entry)| Assignment {
            holder: wire_holder(*member, entry.place.account),
            series: wire_series(books, entry.place.series),
            assigned_lots: entry.lots.into(),
            unassigned_lots: entry.held.above(entry.lots).into(),
            depository: wire_depository(books.depository_of(entry)),
            transferred_board_lots: NONE_MOVED,
        }));
    }
    Ok(asked.showing(data))
}

pub(super) fn reference(
    call: &Call<'_>,
    request: ExerciseReferenceRequest,
) -> Handled<ExerciseReferenceRequest> {
    let asked = call.lists(call.one_firm(request.member, request.fcm)?, request.series)?;
    let asked = Asked { with_earlier: true, ..asked };
    require(asked.style == Style::DeliveredStock, codes::NO_STOCK_OPTION)?;
    let (books, wants_totals) =
        (call.books, wants_totals(request.query_kind, &["1", "2", "3", "4"])?);
    let is_of_calls = ["1", "2"].contains(&request.query_kind.as_str());
    let list = |books: &Books, fcm, filter| {
        let all = if is_of_calls {
            books.likely_assignments(fcm, filter)
        } else {
            books.exercises(fcm, filter)
        };
        all.into_iter().filter(|entry| !entry.place.buys_stock()).collect()
    };
    let (entries, mut data) =
        (asked.entries(list, Books::has_exercise_list)?, ExerciseReference::default());
    let side = entries.first().map(|(_, entry)| wire_side(entry.place.side)).unwrap_or_default();
    if wants_totals {
        data.totals.extend(totals(&entries).map(|((fcm, series), total)| ReferenceTotal {
            fcm: wire(fcm),
            series: wire_series(books, series),
            side,
            exercised_lots: total.lots,
        }));
    } else {
        data.details.extend(entries.iter().map(|(member, entry)| ReferenceEntry {
            holder: wire_holder(*member, entry.place.account),
            series: wire_series(books, entry.place.series),
            side,
            exercised_lots: entry.lots.into(),
            depository: wire_depository(books.depository_of(entry)),
        }));
    }
    Ok(asked.showing(data))
}
