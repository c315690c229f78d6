//! The margin calls that follow a mark (盤中保證金追繳通告): F05, G05 and G36.

use std::collections::BTreeMap;

use twclear_clearing::{Books, Funds, Method, Notice, Purse, Rejection, Stage};
use twclear_market::Currency::{Twd, Usd};
use twclear_market::{FcmId, MemberId, Money, Overflow, TimeOfDay};
use twclear_messages::codes::{MemberCode, Status};
use twclear_messages::funds::{CurrencyMarginCall, MarginCall};
use twclear_messages::twd_funds::TwdMarginCall;
use twclear_messages::{Broadcast, ReplyHeader};
use twclear_store::Transaction;

use crate::HostError;
use crate::answer::amounts::{amount, rate, wire_currency};
use crate::answer::fields::{wire, wire_time};

/// The rows of each format that go to one firm.
#[derive(Default)]
struct Rows {
    in_twd: Vec<TwdMarginCall>,
    in_two_currencies: Vec<MarginCall>,
    by_currency: Vec<CurrencyMarginCall>,
}

impl Rows {
    /// A field without decimals is rounded up, so that paying what it says ends the call. An older
    /// format with nothing to call for gets no row.
    fn add(&mut self, member: MemberId, funds: &Funds) -> Result<(), Overflow> {
        let (fcm, older) = (wire(member), funds.clone().without_renminbi());
        let (twd, usd) = (older.cover(Twd)?.call.rounded_up()?, older.cover(Usd)?.call);
        if twd > Money::ZERO {
            self.in_twd.push(TwdMarginCall { fcm, call: amount(twd) });
        }
        if twd > Money::ZERO || usd > Money::ZERO {
            let (twd_call, usd_call) = (amount(twd), amount(usd));
            let usd_rate = rate(funds.twd_rate(Usd)?);
            self.in_two_currencies.push(MarginCall { fcm, twd_call, usd_call, usd_rate });
        }
        for (currency, call) in funds.calls()? {
            self.by_currency.push(CurrencyMarginCall {
                fcm,
                currency: wire_currency(currency),
                call: amount(call.rounded_up()?),
                twd_rate: rate(funds.twd_rate(currency)?),
            });
        }
        Ok(())
    }

    fn messages(&self, header: &ReplyHeader) -> Result<Vec<Records>, Overflow> {
        fn of<B: Broadcast>(header: &ReplyHeader, rows: &[B]) -> Option<Result<Records, Overflow>> {
            (!rows.is_empty()).then(|| B::to_records(header, rows).map_err(|_| Overflow))
        }
        let older = [of(header, &self.in_twd), of(header, &self.in_two_currencies)];
        older.into_iter().chain([of(header, &self.by_currency)]).flatten().collect()
    }
}

type Records = Vec<Vec<u8>>;

/// Queues a call for each member that is short of portfolio margin, and says who they are.
pub(crate) fn call_members(
    books: &Books,
    transaction: &Transaction<'_>,
    time: TimeOfDay,
) -> Result<Vec<Notice>, HostError> {
    let too_large = |overflow| HostError::from(Rejection::from(overflow));
    let enrolled = transaction.enrolments()?.into_iter();
    let enrolled: Vec<FcmId> = enrolled.filter_map(|it| it.member.as_str().parse().ok()).collect();
    let mut rows = BTreeMap::<FcmId, Rows>::new();
    for member in books.members() {
        let funds = books.funds(member, Method::Portfolio).map_err(too_large)?;
        if funds.calls().map_err(too_large)?.is_empty() {
            continue;
        }
        // A head office is told of its own trading too. With nobody to tell, the call waits.
        let mut told: Vec<_> =
            enrolled.iter().copied().filter(|fcm| fcm.oversees(member.as_fcm())).collect();
        told.extend(told.is_empty().then_some(member.as_fcm()));
        for fcm in told {
            rows.entry(fcm).or_default().add(member, &funds).map_err(too_large)?;
        }
    }
    let status: Status = wire(u8::from(books.stage() >= Stage::PositionsSettled));
    for (fcm, rows) in rows {
        let header = ReplyHeader::new(wire(fcm), wire_time(time));
        let header = header.with_status(status, wire::<MemberCode>(fcm).into());
        let Ok(recipient) = fcm.as_str().parse() else { continue };
        for records in rows.messages(&header).map_err(too_large)? {
            transaction.broadcast(recipient, &records)?;
        }
    }
    calls_in(books).map_err(too_large)
}

/// Who is short of portfolio margin, and by how much.
pub(crate) fn calls_in(books: &Books) -> Result<Vec<Notice>, Overflow> {
    let mut notices = Vec::new();
    for member in books.members() {
        let calls = books.funds(member, Method::Portfolio)?.calls()?.into_iter();
        notices
            .extend(calls.map(|(currency, call)| Notice::Called(Purse { member, currency }, call)));
    }
    Ok(notices)
}
