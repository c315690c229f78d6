//! From what a person types to a whole request.

use anyhow::{Context, Result};
use twclear_market::{FcmId, Products, listed_products};
use twclear_messages::codes::{FcmCode, MemberCode, ProductCode, UnitCode};
use twclear_messages::{AnyRequest, Caller, Transaction};
use twclear_record::Layout;

use crate::arguments::{Pair, texts};

pub(super) fn request(
    transaction: &'static Transaction,
    signed_on: twclear_mts::MemberCode,
    source: Option<UnitCode>,
    fields: &[Pair],
) -> Result<AnyRequest> {
    let group = transaction.request().and_then(|message| message.groups().first());
    let layout = group
        .with_context(|| format!("{} is a broadcast, so it has no request", transaction.code()))?
        .layout();
    let fields: Vec<_> = fields.iter().flat_map(|pair| spelt_out(layout, pair)).collect();
    let given = |name| {
        let names_it =
            |pair: &&Pair| layout.field(&pair.field).is_some_and(|field| field.name() == name);
        fields.iter().find(names_it).and_then(|pair| pair.value.trim().parse::<FcmId>().ok())
    };

    let own = source.map_or(signed_on.as_str().to_owned(), |source| source.to_string());
    let mut caller = Caller::new(own.parse()?);
    // A firm's own trading clears through its 999, and a branch through its head office.
    let firm = given("fcm").or(given("from_fcm")).filter(|fcm| fcm.is_own_trading());
    let member = firm.map_or(own.clone(), |firm| firm.to_string());
    caller.member = if member.ends_with("999") {
        member.parse()
    } else {
        format!("{member:.4}000").parse::<MemberCode>()
    }?;
    // A query about a member's own account is sent in that account's name.
    let names_a_firm = layout.fields().iter().any(|field| field.kind() == FcmCode::KIND);
    let overseen = |member: &FcmId| own.parse::<FcmId>().is_ok_and(|own| own.oversees(*member));
    if let Some(member) =
        given("member").filter(overseen).filter(|_| source.is_none() && !names_a_firm)
    {
        caller.source = member.as_str().parse()?;
    }
    Ok(AnyRequest::build(transaction, &caller, texts(&fields))?)
}

/// `account=` as the range of that account, and a built-in product by its code on the wire.
fn spelt_out(layout: &Layout, pair: &Pair) -> Vec<Pair> {
    let named =
        |field: &str, value: &str| Pair { field: field.to_owned(), value: value.to_owned() };
    let range = ["first_account", "last_account"];
    match layout.field(&pair.field) {
        None if ["account", "交易人帳號"].contains(&&pair.field[..])
            && layout.field(range[0]).is_some() =>
        {
            range.map(|end| named(end, &pair.value)).into()
        }
        Some(field) if field.kind() == ProductCode::KIND => {
            vec![named(&pair.field, &wire_code(&pair.value).unwrap_or_else(|| pair.value.clone()))]
        }
        _ => vec![pair.clone()],
    }
}

fn wire_code(code: &str) -> Option<String> {
    let mut products = Products::default();
    listed_products().into_iter().try_for_each(|product| products.insert(product)).ok()?;
    Some(products.resolve(code.trim().to_uppercase().parse().ok()?)?.1.to_string())
}
