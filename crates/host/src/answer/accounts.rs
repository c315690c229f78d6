//! Traders' accounts: 0305 to 0308, and 0310.

use twclear_clearing::codes::{self, require};
use twclear_clearing::{Reach, Registration, Stage};
use twclear_market::AccountId;
use twclear_messages::ReplyCode;
use twclear_messages::accounts::{
    AccountCount, AccountCountsRequest, AccountDetails, AccountRequest, DeliveryAccount,
    DeliveryAccountRequest, Owner, OwnerDetails, RegisterAccountRequest,
    RegisterDeliveryAccountRequest,
};
use twclear_messages::codes::{AccountNumber, FcmCode};
use twclear_messages::pieces::Depository;

use super::fields::{strict, wire};
use super::{Call, Done, Handled, room};

/// What C20 has for a count of accounts.
const COUNT_DIGITS: u32 = 3;

pub(super) fn register(
    call: &Call<'_>,
    form: RegisterAccountRequest,
) -> Handled<RegisterAccountRequest> {
    let account = call.account(
        form.owner.fcm,
        form.owner.account,
        Reach::Branches,
        codes::FIRM_IS_NOT_SOURCE,
    )?;
    Ok(Done::changing((), vec![call.books.register(account, &form)?]))
}

pub(super) fn details(call: &Call<'_>, request: AccountRequest) -> Handled<AccountRequest> {
    let (books, AccountRequest { fcm, account }) = (call.books, request);
    let id = call.account(fcm, account, Reach::Company, codes::ANOTHER_FIRMS_DATA)?;
    let member = books.member_of(id.fcm).ok_or(codes::NO_SUCH_FIRM)?;
    let (holder, particulars) =
        (books.holder(id).ok_or(ReplyCode::NO_DATA)?, books.particulars(id));

    // An import or a cancellation may have changed the holder since the form was sent.
    let mut form = particulars
        .and_then(|it| it.registration.as_ref())
        .map(Registration::form)
        .unwrap_or_default();
    form.banking.name.clone_from(&holder.name);
    let owner = Owner {
        fcm,
        account,
        identity: wire(holder.identity),
        id_number: wire(holder.id_number),
        ..form.owner
    };
    let depository = particulars.and_then(|it| it.depository_account.as_ref());
    let depository = depository.map_or(form.depository, |it| Depository {
        broker: wire(&it.keeper),
        depository_account: wire(&it.number),
    });
    let opened_date = books.opened(id).map(|day| wire(day.number())).unwrap_or_default();
    let data = AccountDetails {
        owner: vec![OwnerDetails { owner, opened_date, depository, addresses: form.addresses }],
        first_agents: vec![form.first_agents],
        second_agents: vec![form.second_agents],
        other: vec![form.other],
        banking: vec![form.banking],
    };
    // C12 always shows 0.
    Ok(Done::showing(data, 0, member))
}

pub(super) fn register_delivery(
    call: &Call<'_>,
    form: RegisterDeliveryAccountRequest,
) -> Handled<RegisterDeliveryAccountRequest> {
    let account =
        call.account(form.fcm, form.account, Reach::Branches, codes::FIRM_IS_NOT_SOURCE)?;
    Ok(Done::changing((), vec![call.books.register_delivery(account, &form)?]))
}

pub(super) fn delivery(
    call: &Call<'_>,
    request: DeliveryAccountRequest,
) -> Handled<DeliveryAccountRequest> {
    let DeliveryAccountRequest { fcm, account } = request;
    let id = call.account(fcm, account, Reach::Branches, codes::ANOTHER_FIRMS_DATA)?;
    let at = call
        .books
        .particulars(id)
        .and_then(|it| it.bond_account.as_ref())
        .ok_or(ReplyCode::NO_DATA)?;
    Ok(Done::plain(DeliveryAccount {
        fcm,
        account,
        bank: wire(&at.keeper),
        bank_account: wire(&at.number),
    }))
}

pub(super) fn counts(
    call: &Call<'_>,
    request: AccountCountsRequest,
) -> Handled<AccountCountsRequest> {
    let member = call.senders_member()?;
    let ids =
        request.rows.iter().map(|person| strict(person.id_number.as_str(), codes::BAD_PERSONAL_ID));
    let ids = ids.collect::<Result<Vec<_>, _>>()?;
    require(
        ids.len() == 1 || call.books.stage() >= Stage::PositionsSettled,
        codes::ONE_AT_A_TIME_UNTIL_SETTLED,
    )?;
    let row = |id_number| {
        let counts = call.books.account_counts(id_number);
        AccountCount {
            id_number: wire(id_number),
            accounts: room::count(counts.open, COUNT_DIGITS),
            opened_in_five_days: room::count(counts.in_five_days, COUNT_DIGITS),
            opened_in_a_month: room::count(counts.in_a_month, COUNT_DIGITS),
        }
    };
    Ok(call.showing(ids.into_iter().map(row).collect(), member))
}

impl Call<'_> {
    fn account(
        &self,
        fcm: FcmCode,
        number: AccountNumber,
        reach: Reach,
        denied: ReplyCode,
    ) -> Result<AccountId, ReplyCode> {
        Ok(AccountId {
            fcm: self.reached(fcm, reach, denied)?,
            number: strict(number.as_str(), codes::BAD_ACCOUNT)?,
        })
    }
}
