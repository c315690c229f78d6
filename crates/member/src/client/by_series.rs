//! All positions of a range of accounts.
//!
//! E01 takes wildcards for the series only with a single account. So where a person leaves out
//! both the account and the series, 0502 says which series the firm holds, and 0501 is asked for
//! each of them.

use twclear_language::text;
use twclear_messages::codes::{Month, ProductCode, Right, Strike, UnitCode};
use twclear_messages::pieces::{Series, SeriesFilter};
use twclear_messages::positions::{AccountPositionsRequest, FcmPositionsRequest};
use twclear_messages::{self as messages, AnyReply, AnyRequest, ReplyCode, Request};

use super::Client;
use crate::filling::request_layout;
use crate::{Error, Submission};

/// A 0501 for a range of accounts, which the host takes only one series at a time.
#[derive(Debug, Clone)]
pub struct BySeries {
    request: AccountPositionsRequest,
    source: UnitCode,
}

impl BySeries {
    /// `None` if the request can be sent as it is. `typed` names the fields that its author gave:
    /// a wildcard among those is sent as it stands, for the host to refuse.
    pub fn of<'a>(request: &AnyRequest, typed: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let (layout, source) = (request_layout(request.transaction)?, request.header.source);
        let request = AccountPositionsRequest::from_records(&request.to_records().ok()?).ok()?;
        let AccountPositionsRequest { accounts, series } = request;
        let wildcards = [
            ("product", series.product == ProductCode::ALL),
            ("right", series.right == Right::ALL),
            ("month", series.month == Month::ALL),
            ("strike", series.strike == Strike::ALL),
        ];
        let typed: Vec<_> = typed.into_iter().filter_map(|name| layout.field(name)).collect();
        let was_typed = |name: &str| typed.iter().any(|field| field.name() == name);
        let mut wildcards = wildcards.into_iter().filter(|(_, is_wild)| *is_wild).peekable();
        let is_needed = accounts.first_account != accounts.last_account
            && wildcards.peek().is_some()
            && !wildcards.any(|(name, _)| was_typed(name));
        is_needed.then_some(Self { request, source })
    }

    /// Asks for each series, and gives the rows as one reply. `announce` is told how many requests
    /// that makes in all. A refusal is [`Error::Refused`].
    pub fn ask(
        &self,
        client: &mut Client,
        announce: impl FnOnce(usize),
    ) -> Result<AnyReply, Error> {
        let AccountPositionsRequest { accounts, series } = self.request;
        let of_the_firm =
            FcmPositionsRequest { member: accounts.member, fcm: accounts.fcm, series };
        let of_the_firm = of_the_firm.to_records(self.source).map_err(Error::BadRequest)?;
        let held = FcmPositionsRequest::reply_from_records(&client.call_raw(&of_the_firm)?);

        let one_series = |Series { product, right, month, strike }| {
            let series = SeriesFilter { product, right, month, strike };
            AccountPositionsRequest { accounts, series }
                .to_records(self.source)
                .map(Submission::new)
        };
        let requests = held.map_err(unreadable)?.data.into_iter().map(|row| one_series(row.series));
        let requests = requests.collect::<Result<Vec<_>, _>>().map_err(Error::BadRequest)?;
        announce(requests.len() + 1);
        let (mut whole, mut nothing) = (
            None::<AnyReply>,
            Error::gateway(text!("the host named no series", "主機未列出任何序列").as_str()),
        );
        for records in client.pipeline(requests) {
            match (AnyReply::from_records(&records?), &mut whole) {
                (Ok(part), Some(whole)) => {
                    let tables = whole.tables.iter_mut().zip(part.tables);
                    tables.for_each(|(all, more)| all.rows.extend(more.rows));
                }
                (Ok(part), None) => whole = Some(part),
                (Err(error), _) if error.reply_code() == Some(ReplyCode::NO_DATA) => {
                    nothing = unreadable(error);
                }
                (Err(error), _) => return Err(unreadable(error)),
            }
        }
        let mut whole = whole.ok_or(nothing)?;
        whole.tables.iter_mut().for_each(|table| table.rows.sort());
        Ok(whole)
    }
}

fn unreadable(error: messages::Error) -> Error {
    match error {
        messages::Error::Refused(refusal) => Error::Refused(refusal),
        error => Error::BadPart(Box::new(error)),
    }
}
