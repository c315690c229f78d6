//! Changing the exercise lists, and the accounts in any list: 0402, 0403, 0413, 0417 and 0418.

use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{List, Style};
use twclear_market::{AccountId, Lots, OutsideAccount, Series};
use twclear_messages::ReplyCode;
use twclear_messages::exercise::{
    AddExerciseRequest, AddIndexExerciseRequest, ChangeDeliveryAccountRequest,
    DeleteExerciseRequest, DeleteIndexExerciseRequest,
};
use twclear_messages::pieces::{self, Depository, Holder};

use super::fields::{depository, optional_depository};
use crate::answer::{Call, Done, Handled};

impl Call<'_> {
    /// The fields that 0402, 0403, 0417 and 0418 share. Only the last two have a depository account.
    fn entry(
        &self,
        (holder, series, lots): (Holder, pieces::Series, i64),
        at: Option<Depository>,
    ) -> Result<(AccountId, Series, Lots, Option<OutsideAccount>), ReplyCode> {
        let (account, series) = (self.trader(holder)?, self.series(series)?);
        let style = self.books.style_of(series.contract).ok_or(codes::NOT_AN_OPTION)?;
        require(at.is_some() || style == Style::Index, codes::NO_INDEX_OPTION)?;
        let lots = self.count("exercised_lots", lots, codes::LOTS_NOT_POSITIVE)?;
        require(!lots.is_zero(), codes::LOTS_NOT_POSITIVE)?;
        Ok((
            account,
            series,
            lots,
            optional_depository(at.unwrap_or_default(), style == Style::DeliveredStock)?,
        ))
    }
}

pub(super) fn add_index(
    call: &Call<'_>,
    request: AddIndexExerciseRequest,
) -> Handled<AddIndexExerciseRequest> {
    let (account, series, lots, _) =
        call.entry((request.holder, request.series, request.exercised_lots), None)?;
    Ok(Done::changing((), vec![call.books.add_exercise(account, series, lots, None)?]))
}

pub(super) fn delete_index(
    call: &Call<'_>,
    request: DeleteIndexExerciseRequest,
) -> Handled<DeleteIndexExerciseRequest> {
    let (account, series, lots, _) =
        call.entry((request.holder, request.series, request.exercised_lots), None)?;
    Ok(Done::changing((), vec![call.books.delete_exercise(account, series, lots)?]))
}

pub(super) fn add(call: &Call<'_>, request: AddExerciseRequest) -> Handled<AddExerciseRequest> {
    let named = (request.holder, request.series, request.exercised_lots);
    let (account, series, lots, at) = call.entry(named, Some(request.depository))?;
    Ok(Done::changing((), vec![call.books.add_exercise(account, series, lots, at)?]))
}

pub(super) fn delete(
    call: &Call<'_>,
    request: DeleteExerciseRequest,
) -> Handled<DeleteExerciseRequest> {
    let named = (request.holder, request.series, request.exercised_lots);
    let (account, series, lots, _) = call.entry(named, Some(request.depository))?;
    Ok(Done::changing((), vec![call.books.delete_exercise(account, series, lots)?]))
}

pub(super) fn change_account(
    call: &Call<'_>,
    request: ChangeDeliveryAccountRequest,
) -> Handled<ChangeDeliveryAccountRequest> {
    let ChangeDeliveryAccountRequest {
        product,
        right,
        month,
        strike,
        broker,
        depository_account,
        ..
    } = request;
    let (books, account) = (call.books, call.trader(request.holder)?);
    let (keeper, number) = (broker.as_str(), depository_account.as_str());
    let lots = || call.count("lots", request.lots, codes::LOTS_NOT_A_NUMBER);
    let list = match request.list.as_str() {
        "1" => List::Calls,
        "2" => List::Assigned,
        "3" => List::Puts,
        "4" => {
            let product = call.product_filter(product)?.ok_or(codes::BAD_SERIES)?;
            require(right.is_blank() && month.is_blank() && strike.is_blank(), codes::BAD_SERIES)?;
            let event = books.redirect_bonds(
                (account, product),
                lots()?,
                books.bank_account(keeper, number)?,
            )?;
            return Ok(Done::changing((), vec![event]));
        }
        _ => return Err(codes::BAD_QUERY_KIND.into()),
    };
    let series = call.series(pieces::Series { product, right, month, strike })?;
    books.check_list_suits(list, series)?;
    Ok(Done::changing(
        (),
        vec![books.redirect_entry(
            list,
            (account, series),
            lots()?,
            depository(keeper, number)?,
        )?],
    ))
}
