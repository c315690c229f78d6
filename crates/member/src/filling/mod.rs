//! From what a person types to a whole request.

mod digits;
mod series;

use twclear_market::notation::{Fault, Named};
use twclear_market::{FcmId, Products};
use twclear_messages::codes::{FcmCode, ProductCode, UnitCode};
use twclear_messages::{AnyRequest, Caller, Error, Transaction};
use twclear_mts::MemberCode;
use twclear_record::{Field, InputError, Layout};

#[doc(hidden)]
pub use self::series::{PriceName, price_names};

const RANGE: [&str; 2] = ["first_account", "last_account"];

/// Makes a request of one row from pairs of a field's name and its text, as a scenario's `send`
/// and `twclear call` do.
///
/// A field that is left out gets its wildcard or the sender's own code. `account` stands for a
/// range of one account, and `strike_price` for a strike that is given as a price. A built-in
/// product may go by any of its codes or its name, and its month may be a week or a last day.
///
/// # Errors
///
/// As [`AnyRequest::build`].
pub fn fill_request<'a>(
    transaction: &'static Transaction,
    signed_on: MemberCode,
    source: Option<UnitCode>,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<AnyRequest, Error> {
    fill_knowing(Products::listed(), transaction, signed_on, source, pairs)
}

/// [`fill_request`], with these products for the built-in ones.
#[doc(hidden)]
pub fn fill_knowing<'a>(
    products: &Products,
    transaction: &'static Transaction,
    signed_on: MemberCode,
    source: Option<UnitCode>,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<AnyRequest, Error> {
    let layout = request_layout(transaction).ok_or(Error::NoRequest(transaction.code()))?;
    let mut pairs = spelt_out(layout, pairs);
    let problems = series::respell(products, layout, &mut pairs);
    let given = |name| {
        let pair = pairs.iter().find(|(it, _)| layout.position(it) == layout.position(name));
        pair.and_then(|(_, value)| value.trim().parse::<FcmId>().ok())
    };

    let own = source.map_or(signed_on.as_str().to_owned(), |source| source.to_string());
    // Every code here is at most seven ASCII characters, so each parses.
    let mut caller = Caller::new(own.parse().unwrap_or_default());
    // A firm's own trading clears through its 999, and a branch through its head office.
    let firm = given("fcm").or(given("from_fcm")).filter(|fcm| fcm.is_own_trading());
    let member = firm.map_or(own.clone(), |firm| firm.to_string());
    let member = if member.ends_with("999") { member } else { format!("{member:.4}000") };
    caller.member = member.parse().unwrap_or_default();
    // A query about a member's own account is sent in that account's name.
    let names_a_firm = layout.fields().iter().any(|field| field.kind() == FcmCode::KIND);
    let overseen = |member: &FcmId| own.parse::<FcmId>().is_ok_and(|own| own.oversees(*member));
    if let Some(member) =
        given("member").filter(overseen).filter(|_| source.is_none() && !names_a_firm)
    {
        caller.source = member.as_str().parse().unwrap_or_default();
    }
    let pairs = pairs.iter().map(|(name, value)| (*name, &value[..]));
    match AnyRequest::build(transaction, &caller, pairs) {
        Err(Error::Input(mut error)) => {
            error.problems.extend(problems);
            Err(error.into())
        }
        Ok(_) if !problems.is_empty() => Err(InputError::new(problems).into()),
        built => built,
    }
}

/// What in these pairs may not be as their author meant, though it can be sent: a product that is
/// not known, a strike of under five digits that would be another one as a price, and a wrong check
/// digit. Of two pairs for one field, the first counts.
#[doc(hidden)]
pub fn doubts<'a>(
    products: &Products,
    transaction: &Transaction,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Vec<Fault> {
    let Some(layout) = request_layout(transaction) else { return Vec::new() };
    let pairs = spelt_out(layout, pairs);
    match transaction.code().as_str() {
        digits::REGISTRATION => digits::doubts(&pairs),
        _ => series::doubts(products, layout, &pairs),
    }
}

/// The fields of a request's row; `None` for a broadcast.
pub fn request_layout(transaction: &Transaction) -> Option<&'static Layout> {
    Some(transaction.request()?.groups().first()?.layout())
}

/// The fields that a name stands for: one as a rule, but both ends of a range for `account`.
pub fn fields_named(layout: &'static Layout, name: &str) -> Vec<&'static Field> {
    match layout.field(name) {
        None if ["account", "交易人帳號"].contains(&name) => {
            RANGE.iter().filter_map(|end| layout.field(end)).collect()
        }
        field => field.into_iter().collect(),
    }
}

fn spelt_out<'a>(
    layout: &'static Layout,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> series::Pairs<'a> {
    let spelt_out = |(name, value): (&'a str, &str)| match &fields_named(layout, name)[..] {
        [] => vec![(name, value.to_owned())],
        fields => fields.iter().map(|field| (field.name(), value.to_owned())).collect(),
    };
    pairs.into_iter().flat_map(spelt_out).collect()
}

/// A built-in product by its code on the wire, and any other value as it is.
pub fn on_the_wire(field: &Field, value: &str) -> String {
    let is_product = field.kind() == ProductCode::KIND;
    let named = is_product.then(|| Named::find(Products::listed(), value)).flatten();
    named.map_or_else(|| value.to_owned(), |named| named.code.to_string())
}
