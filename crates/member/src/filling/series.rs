//! A request's series, from the notation that people write to the fields of the wire.
//!
//! A text that is not understood but may fit its field is left as it is, for the host to judge.

use twclear_language::Language;
use twclear_market::notation::{self, Fault, Named, Term};
use twclear_market::{Kind, Price, Product, Products};
use twclear_messages::codes::{Month, ProductCode, Right, Side, Strike};
use twclear_record::{Field, InputProblem, Layout};

/// Texts by the names of their fields, or by a name that no field has.
pub(super) type Pairs<'a> = Vec<(&'a str, String)>;

/// A name under which a strike is given as a price, where its field takes five digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PriceName {
    /// In English.
    pub name: &'static str,
    /// In Chinese.
    pub chinese_name: &'static str,
    /// The field that it fills.
    pub field: &'static Field,
}

/// One for each strike of the request.
pub fn price_names(layout: &'static Layout) -> impl Iterator<Item = PriceName> {
    const NAMES: [[&str; 3]; 3] = [
        ["strike", "strike_price", "履約價位"],
        ["strike_1", "strike_price_1", "履約價位1"],
        ["strike_2", "strike_price_2", "履約價位2"],
    ];
    NAMES.into_iter().filter_map(|[field, name, chinese_name]| {
        let field = layout.fields().iter().find(|it| it.name() == field)?;
        Some(PriceName { name, chinese_name, field })
    })
}

impl PriceName {
    /// Whether that is either of its names.
    pub fn is(&self, name: &str) -> bool {
        let name = notation::plain(name).replace('-', "_");
        name.eq_ignore_ascii_case(self.name) || name == self.chinese_name
    }
}

/// Rewrites the pairs, and gives what is wrong with those that it has had to blank.
pub(super) fn respell(
    products: &Products,
    layout: &'static Layout,
    pairs: &mut Pairs<'_>,
) -> Vec<InputProblem> {
    let (typed, mut problems) = (pairs.clone(), Vec::new());
    for (name, text) in pairs {
        let as_price = price_names(layout).find(|it| it.is(name)).map(|it| it.field);
        let Some(field) = as_price.or_else(|| layout.field(name)) else { continue };
        let part = |part| beside(&typed, field, part);
        let named = || named(products, part("product"));
        let respelt = match field.kind() {
            _ if as_price.is_some() => digits_of_price(text, named()).map(Some),
            kind if kind == ProductCode::KIND => product(products, text, part("month")),
            kind if kind == Month::KIND => month(text, named()),
            kind if kind == Strike::KIND => strike(text, part("right"), named()),
            kind if kind == Right::KIND => {
                Ok(notation::right(text).ok().map(|it| it.letter().into()))
            }
            kind if kind == Side::KIND => Ok(notation::side(text).ok().map(|side| match side {
                twclear_market::Side::Buy => Side::BUY.to_string(),
                twclear_market::Side::Sell => Side::SELL.to_string(),
            })),
            _ => continue,
        };
        *name = field.name();
        match respelt {
            Ok(None) => {}
            Ok(Some(respelt)) => *text = respelt,
            Err(fault) => {
                let english = Language::English.speak(|| fault.to_string());
                let (value, chinese) = (std::mem::take(text), fault.chinese());
                problems.push(InputProblem::Senseless { field, value, english, chinese });
            }
        }
    }
    problems
}

/// What may not be as its author meant, though it can be sent.
pub(super) fn doubts(
    products: &Products,
    layout: &'static Layout,
    pairs: &Pairs<'_>,
) -> Vec<Fault> {
    let doubt = |(name, text): &(&str, String)| {
        let field = layout.field(name)?;
        if field.kind() == ProductCode::KIND {
            return named(products, Some(text)).err().filter(|fault| *fault != Fault::NoProduct);
        }
        let text = notation::plain(text);
        let is_short = field.kind() == Strike::KIND && text.len() < field.picture().width();
        let digits = text.parse().ok().filter(|_| is_short && !text.starts_with('0'))?;
        digits_or_price(named(products, beside(pairs, field, "product")).ok()?.product, digits)
    };
    pairs.iter().filter_map(doubt).collect()
}

/// The text of another part of the same series: for `month_2`, that of `product_2`.
fn beside<'a>(pairs: &'a Pairs<'_>, field: &Field, part: &str) -> Option<&'a str> {
    let leg = field.name().trim_start_matches(|mark: char| mark.is_ascii_lowercase());
    let pair = pairs.iter().find(|(name, _)| name.strip_prefix(part) == Some(leg));
    pair.map(|(_, text)| &text[..])
}

fn named<'a>(products: &'a Products, text: Option<&str>) -> Result<Named<'a>, Fault> {
    // A wildcard is all digits.
    let is_product = |text: &&str| !text.bytes().all(|byte| byte.is_ascii_digit());
    let text = text.map(str::trim).filter(is_product).ok_or(Fault::NoProduct)?;
    Named::find(products, text).ok_or_else(|| Fault::UnknownProduct(text.to_owned()))
}

/// The month chooses among a product's weekly codes.
fn product(products: &Products, text: &str, month: Option<&str>) -> Result<Option<String>, Fault> {
    match named(products, Some(text)) {
        Ok(named) => {
            let contract = month.and_then(|month| named.contract(month.parse().ok()?));
            Ok(Some(contract.map_or(named.code, |it| it.product).to_string()))
        }
        Err(_) if text.is_ascii() => Ok(None),
        Err(fault) => Err(fault),
    }
}

fn month(text: &str, named: Result<Named<'_>, Fault>) -> Result<Option<String>, Fault> {
    let month = match text.parse() {
        Ok(Term::Month(month)) => month,
        Ok(term) => {
            let named = named?;
            named.contract(term).ok_or(Fault::NoContract(named.code, term))?.month
        }
        Err(_) if Month::new(text).is_ok() => return Ok(None),
        Err(fault) => return Err(fault),
    };
    Ok(Some(month.to_string()))
}

/// Digits are the field's own. Only a number with a point can be a price.
fn strike(
    text: &str,
    right: Option<&str>,
    named: Result<Named<'_>, Fault>,
) -> Result<Option<String>, Fault> {
    let Ok(Some(price)) = notation::price(text) else { return Ok(None) };
    let product = named.as_ref().ok().map(|named| named.product);
    let right = right.filter(|right| *right != Right::ALL.as_str()).unwrap_or_default();
    if notation::strike(product, right, Some(price)) == Ok(None) {
        return Ok(Some(String::new()));
    }
    let text = notation::plain(text);
    if !text.contains('.') {
        return Ok(Some(text.into()));
    }
    // A program that keeps its digits as a float writes them as 575.0.
    let whole = price.to_string().parse().ok();
    match product.zip(whole).and_then(|(product, digits)| digits_or_price(product, digits)) {
        Some(either) => Err(either),
        None => digits_of_price(&text, named).map(Some),
    }
}

fn digits_of_price(text: &str, named: Result<Named<'_>, Fault>) -> Result<String, Fault> {
    let Some(price) = notation::price(text)? else { return Ok(String::new()) };
    let product = named?.product;
    match (product.kind, product.strike_digits(price)) {
        (Kind::Future, _) if price == Price::ZERO => Ok(String::new()),
        (Kind::Future, _) => Err(Fault::FutureWithStrike(product.code)),
        (Kind::Option, Some(digits)) => Ok(format!("{digits:05}")),
        (Kind::Option, None) => Err(Fault::NoSuchStrike(product.code)),
    }
}

/// `None` unless the number is one strike as digits and another as a price.
fn digits_or_price(product: &Product, digits: u32) -> Option<Fault> {
    let as_price = Price::from_scaled(i64::from(digits) * Price::ONE.scaled());
    let price = product.strike_from_digits(digits).filter(|price| *price != as_price)?;
    product.strike_digits(as_price).map(|_| Fault::DigitsOrPrice {
        product: product.code,
        digits,
        price,
    })
}
