//! All positions of a range of accounts.
//!
//! E01 takes wildcards for the series only with a single account. So where a person leaves out
//! both the account and the series, 0502 says which series the firm holds, and 0501 is asked for
//! each of them.

use anyhow::{Context, Result};
use twclear_member::{Client, Submission};
use twclear_messages::codes::{Month, ProductCode, Right, Strike};
use twclear_messages::pieces::{Series, SeriesFilter};
use twclear_messages::positions::{AccountPositionsRequest, FcmPositionsRequest};
use twclear_messages::{AnyReply, AnyRequest, Error, ReplyCode, Request};

use crate::arguments::Pair;
use crate::output::{counted, note};

fn typed(request: &AnyRequest) -> Result<AccountPositionsRequest, Error> {
    AccountPositionsRequest::from_records(&request.to_records()?)
}

/// A wildcard that was typed is sent as it stands, for the host to refuse.
pub(super) fn is_needed(request: &AnyRequest, fields: &[Pair]) -> bool {
    let Ok(AccountPositionsRequest { accounts, series }) = typed(request) else { return false };
    let wildcards = [
        ("product", series.product == ProductCode::ALL),
        ("right", series.right == Right::ALL),
        ("month", series.month == Month::ALL),
        ("strike", series.strike == Strike::ALL),
    ];
    let groups = request.transaction.request().into_iter().flat_map(|message| message.groups());
    let typed_in: Vec<_> = groups
        .flat_map(|group| fields.iter().filter_map(|pair| group.layout().field(&pair.field)))
        .collect();
    let was_typed = |name: &str| typed_in.iter().any(|field| field.name() == name);
    let mut wildcards = wildcards.into_iter().filter(|(_, is_wildcard)| *is_wildcard).peekable();
    accounts.first_account != accounts.last_account
        && wildcards.peek().is_some()
        && !wildcards.any(|(name, _)| was_typed(name))
}

pub(super) fn ask(client: &mut Client, request: &AnyRequest) -> Result<AnyReply> {
    let (AccountPositionsRequest { accounts, series }, source) =
        (typed(request)?, request.header.source);
    let of_the_firm = FcmPositionsRequest { member: accounts.member, fcm: accounts.fcm, series };
    let held = FcmPositionsRequest::reply_from_records(
        &client.call_raw(&of_the_firm.to_records(source)?)?,
    )?;

    let one_series = |Series { product, right, month, strike }| {
        AccountPositionsRequest { accounts, series: SeriesFilter { product, right, month, strike } }
            .to_records(source)
    };
    let requests = held.data.iter().map(|row| one_series(row.series).map(Submission::new));
    let requests = requests.collect::<Result<Vec<_>, _>>()?;
    note!(
        "note: 0501 takes a range of accounts one series at a time, so this is {}",
        counted(requests.len() + 1, "request")
    );
    let (mut whole, mut nothing) = (None::<AnyReply>, None);
    for records in client.pipeline(requests) {
        match (AnyReply::from_records(&records?), &mut whole) {
            (Ok(part), Some(whole)) => whole
                .tables
                .iter_mut()
                .zip(part.tables)
                .for_each(|(all, more)| all.rows.extend(more.rows)),
            (Ok(part), None) => whole = Some(part),
            (Err(error), _) if error.reply_code() == Some(ReplyCode::NO_DATA) => {
                nothing = Some(error)
            }
            (Err(error), _) => return Err(error.into()),
        }
    }
    let mut whole = whole
        .map_or_else(|| Err(nothing.context("the host named no series")?.into()), anyhow::Ok)?;
    whole.tables.iter_mut().for_each(|table| table.rows.sort());
    Ok(whole)
}
