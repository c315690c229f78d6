//! From a spreadsheet's cell to the text of a field.

use twclear_language::tr;
use twclear_market::Price;
use twclear_market::notation::Term;
use twclear_messages::codes::*;
use twclear_record::{Decimal, Field, Form, Kind, Picture};
use twclear_tables::read::{Cell, Problem};

/// The codes that have a known number of digits if they have only digits. A bank account has not.
const DIGITS: [(Kind, usize); 6] = [
    (MemberCode::KIND, 7),
    (FcmCode::KIND, 7),
    (ShortMemberCode::KIND, 4),
    (PersonalId::KIND, 8),
    (SecurityCode::KIND, 4),
    (Round::KIND, 2),
];

/// The codes that always fill their field.
const PARTIES: [Kind; 3] = [MemberCode::KIND, FcmCode::KIND, AccountNumber::KIND];

/// The codes in which a small letter is not the capital.
const CASE_MATTERS: [Kind; 3] = [Choice::KIND, Identity::KIND, Reference::KIND];

pub(super) fn text_of(field: &Field, cell: Cell<'_>) -> Result<String, Problem> {
    let kind = field.kind();
    // Elsewhere a lone dash is a blank.
    if kind == CombinationKind::KIND && cell.as_str() == "-" {
        return Ok("-".to_owned());
    }
    // A blank is never a wildcard, which would widen a request that someone forgot to fill in.
    match (kind.form(), field.default().filter(|_| cell.is_blank())) {
        (Form::Text | Form::Code, Some(_)) => Ok(String::new()),
        (_, Some(default)) => Ok(default.to_owned()),
        (Form::Text, None) => cell.text().map(str::to_owned),
        (Form::Code, None) => code(field, cell),
        (_, None) => {
            let scale = field.picture().scale();
            Ok(Decimal::new(cell.decimal(scale.into())?, scale).to_string())
        }
    }
}

/// A strike that is given as a price.
pub(super) fn price(cell: Cell<'_>) -> Result<String, Problem> {
    let price = cell.optional(|cell| cell.decimal(Price::DECIMALS))?;
    Ok(price.map(|price| Price::from_scaled(price).to_string()).unwrap_or_default())
}

fn code(field: &Field, cell: Cell<'_>) -> Result<String, Problem> {
    let kind = field.kind();
    let code = if CASE_MATTERS.contains(&kind) { cell.code_keeping_case() } else { cell.code() }?;
    let is_digits = code.bytes().all(|byte| byte.is_ascii_digit());
    // Eight digits may be one of the special values that stand in for a date.
    if kind == Date::KIND && !(is_digits && code.len() == 8) {
        return Ok(cell.date()?.strftime("%Y%m%d").to_string());
    } else if kind == Time::KIND && !(is_digits && code.len() == 6) {
        return Ok(cell.time()?.strftime("%H%M%S").to_string());
    }
    // The host would refuse a `NaN` or an `N/A`, but only once the rows above it had run.
    if kind == Month::KIND && !(is_digits && code.len() == 6) {
        return code.parse::<Term>().map(|term| term.to_string()).map_err(|it| cell.problem(it));
    } else if kind == Strike::KIND && !is_digits && code.contains('.') {
        return price(cell);
    } else if kind == Strike::KIND {
        // Its zeros are left to the field, since they show that digits were meant and no price.
        return cell.digits(field.picture().width()).map(|_| code.into_owned());
    } else if PARTIES.contains(&kind) && !is_digits && code.len() < field.picture().width() {
        return Err(cell.problem(tr!(
            "this needs {} characters",
            "須為 {} 個字元",
            field.picture().width()
        )));
    }
    let width = match field.picture() {
        _ if !is_digits => 0,
        Picture::Number { whole, .. } => whole,
        _ => DIGITS.iter().find(|(known, _)| *known == kind).map_or(0, |(_, digits)| *digits),
    };
    Ok(format!("{code:0>width$}"))
}
