//! The check digits of an account that is being opened. The host's refusal names no digit.

use twclear_market::notation::Fault;
use twclear_market::{AccountId, IdNumber, Identity};

use super::series::Pairs;

/// The transaction that opens an account.
pub(super) const REGISTRATION: &str = "0305";

pub(super) fn doubts(pairs: &Pairs<'_>) -> Vec<Fault> {
    let given = |name| pairs.iter().find(|(it, _)| *it == name).map_or("", |(_, it)| it.trim());
    let Ok(number) = format!("{:0>7}", given("account")).parse() else { return Vec::new() };
    let account = given("fcm").parse().map(|fcm| AccountId { fcm, number });
    let is_domestic = given("identity").parse().is_ok_and(Identity::is_domestic);
    let id = given("id_number").parse::<IdNumber>().ok().filter(|_| is_domestic);
    let of_account = account.ok().and_then(AccountId::wrong_check_digit);
    let of_id = id.filter(|id| !id.checks_out()).and_then(IdNumber::check_digits);
    let of_account = of_account.map(|due| Fault::AccountCheckDigit(number, due));
    of_account.into_iter().chain(of_id.map(|due| Fault::IdCheckDigit(number, due))).collect()
}
