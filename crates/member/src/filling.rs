//! From what a person types to a whole request.

use std::sync::LazyLock;

use twclear_market::{FcmId, Products, listed_products};
use twclear_messages::codes::{FcmCode, ProductCode, UnitCode};
use twclear_messages::{AnyRequest, Caller, Error, Transaction};
use twclear_mts::MemberCode;
use twclear_record::{Field, Layout};

const RANGE: [&str; 2] = ["first_account", "last_account"];

static PRODUCTS: LazyLock<Option<Products>> = LazyLock::new(|| {
    let mut products = Products::default();
    listed_products().into_iter().try_for_each(|product| products.insert(product)).ok()?;
    Some(products)
});

/// Makes a request of one row from pairs of a field's name and its text, as a scenario's `send`
/// and `twclear call` do.
///
/// A field that is left out gets its wildcard or the sender's own code. `account` stands for a
/// range of one account, and a built-in product may go by any of its codes.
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
    let layout = request_layout(transaction).ok_or(Error::NoRequest(transaction.code()))?;
    let pairs: Vec<_> = pairs.into_iter().flat_map(|pair| spelt_out(layout, pair)).collect();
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
    AnyRequest::build(transaction, &caller, pairs.iter().map(|(name, value)| (*name, &value[..])))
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
    (name, value): (&'a str, &str),
) -> Vec<(&'a str, String)> {
    match &fields_named(layout, name)[..] {
        [] => vec![(name, value.to_owned())],
        fields => fields.iter().map(|field| (field.name(), on_the_wire(field, value))).collect(),
    }
}

/// A built-in product by its code on the wire, and any other value as it is.
pub fn on_the_wire(field: &Field, value: &str) -> String {
    let wire_code = || {
        let code = value.trim().to_uppercase().parse().ok()?;
        Some(PRODUCTS.as_ref()?.resolve(code)?.1.to_string())
    };
    let is_product = field.kind() == ProductCode::KIND;
    is_product.then(wire_code).flatten().unwrap_or_else(|| value.to_owned())
}
