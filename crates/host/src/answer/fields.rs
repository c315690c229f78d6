//! Between the lenient fields of a message and the strict values of the books.

use std::fmt::{Display, Write};
use std::str::FromStr;

use twclear_clearing::codes::{self, require};
use twclear_clearing::{Books, CombinationKind, Legs, Pick, SeriesFilter};
use twclear_market::{
    AccountId, Contract, Day, MemberId, ProductCode, Right, Series, Side, Strike, TimeOfDay,
    date_number,
};
use twclear_messages::{ReplyCode, codes as wire, pieces};

use super::Call;

/// A value of the books as the field that shows it. Their ids are made to fit those fields.
pub(crate) fn wire<Field: FromStr + Default>(value: impl Display) -> Field {
    let mut text = String::with_capacity(8);
    write!(text, "{value}").ok().and_then(|()| text.parse().ok()).unwrap_or_default()
}

/// A field as a value of the books, or 26003 if it is blank, or else `otherwise`.
pub(super) fn strict<T: FromStr>(text: &str, otherwise: ReplyCode) -> Result<T, ReplyCode> {
    require(!text.is_empty(), codes::BLANK_FIELD)?;
    text.parse().map_err(|_| otherwise)
}

pub(super) fn day(date: wire::Date) -> Result<Day, ReplyCode> {
    require(date == wire::Date::BLANK || date_number(date.as_str()).is_some(), codes::BAD_DATE)?;
    // A date in a year that the books cannot have is still a date.
    strict(date.as_str(), ReplyCode::NO_DATA)
}

pub(crate) fn wire_time(time: TimeOfDay) -> wire::Time {
    let [hour, minute, second] = time.parts();
    wire::Time::from_hms(hour, minute, second).unwrap_or_default()
}

/// The filter of a message that knows only futures.
pub(super) fn futures_of(product: wire::ProductCode, month: wire::Month) -> pieces::SeriesFilter {
    pieces::SeriesFilter { product, month, right: wire::Right::BLANK, strike: wire::Strike::BLANK }
}

pub(super) fn side(side: wire::Side) -> Result<Side, ReplyCode> {
    match side {
        wire::Side::BUY => Ok(Side::Buy),
        wire::Side::SELL => Ok(Side::Sell),
        _ => Err(codes::BAD_SIDE),
    }
}

pub(super) fn wire_side(side: Side) -> wire::Side {
    if side == Side::Buy { wire::Side::BUY } else { wire::Side::SELL }
}

pub(super) fn wire_holder(member: MemberId, account: AccountId) -> pieces::Holder {
    pieces::Holder { member: wire(member), fcm: wire(account.fcm), account: wire(account.number) }
}

pub(super) fn wire_series(books: &Books, series: Series) -> pieces::Series {
    pieces::Series {
        product: wire(series.contract.product),
        right: series.strike.map(|strike| wire(strike.right.letter())).unwrap_or_default(),
        month: wire(series.contract.month),
        strike: books
            .strike_digits(series)
            .map(|digits| wire(format_args!("{digits:05}")))
            .unwrap_or_default(),
    }
}

pub(super) const KINDS: [(wire::CombinationKind, CombinationKind); 4] = [
    (wire::CombinationKind::SLASH, CombinationKind::Spread),
    (wire::CombinationKind::COLON, CombinationKind::Straddle),
    (wire::CombinationKind::HYPHEN, CombinationKind::Conversion),
    (wire::CombinationKind::ASTERISK, CombinationKind::Covered),
];

pub(super) fn wire_legs(books: &Books, legs: Legs) -> pieces::Legs {
    let sign = KINDS.iter().find(|(_, kind)| *kind == legs.kind).map(|(sign, _)| *sign);
    pieces::Legs {
        first: wire_series(books, legs.first),
        combination_kind: sign.unwrap_or_default(),
        second: wire_series(books, legs.second),
    }
}

impl Call<'_> {
    /// A quantity, which may be negative.
    pub(super) fn lots(&self, lots: i64) -> Result<i32, ReplyCode> {
        i32::try_from(lots)
            .ok()
            .filter(|_| !self.is_unreadable("lots"))
            .ok_or(codes::LOTS_NOT_A_NUMBER)
    }

    pub(super) fn receipt(&self, number: u32, time: TimeOfDay) -> pieces::Receipt {
        let (applied_date, applied_time) =
            (wire(self.books.day().number()), wire_time(time).into());
        pieces::Receipt { applied_date, applied_time, application_number: number.into() }
    }

    pub(super) fn filter(&self, asked: pieces::SeriesFilter) -> Result<SeriesFilter, ReplyCode> {
        self.check_series_is_readable("")?;
        let pieces::SeriesFilter { product, right, month, strike } = asked;
        Ok(SeriesFilter {
            product: pick(product == wire::ProductCode::ALL, || self.product(product))?,
            right: pick(right == wire::Right::ALL, || right_of(right))?,
            month: pick(month == wire::Month::ALL, || strict(month.as_str(), codes::BAD_SERIES))?,
            strike_digits: pick(strike == wire::Strike::ALL, || strike_digits(strike))?,
        })
    }

    /// A product field that may be 9999999, which gives `None`.
    pub(super) fn product_filter(
        &self,
        product: wire::ProductCode,
    ) -> Result<Option<ProductCode>, ReplyCode> {
        (product != wire::ProductCode::ALL).then(|| self.product(product)).transpose()
    }

    pub(super) fn series(&self, named: pieces::Series) -> Result<Series, ReplyCode> {
        self.leg(named, "")
    }

    /// A series whose fields have that after their names.
    pub(super) fn leg(&self, named: pieces::Series, suffix: &str) -> Result<Series, ReplyCode> {
        self.check_series_is_readable(suffix)?;
        let (product, right) = (self.product(named.product)?, right_of(named.right)?);
        let contract =
            Contract { product, month: strict(named.month.as_str(), codes::BAD_SERIES)? };
        let price = |digits| self.books.products().get(product)?.strike_from_digits(digits);
        match (right, strike_digits(named.strike)?.and_then(price)) {
            (None, None) => Ok(Series { contract, strike: None }),
            (Some(right), Some(price)) => {
                Ok(Series { contract, strike: Some(Strike { right, price }) })
            }
            _ => Err(codes::BAD_SERIES),
        }
    }

    /// An unreadable right or strike would pass for the blank of a future.
    fn check_series_is_readable(&self, suffix: &str) -> Result<(), ReplyCode> {
        let fields = ["product", "right", "month", "strike"];
        let is_unreadable = |field: &&str| self.is_unreadable(&format!("{field}{suffix}"));
        require(self.bad_fields.is_none() || !fields.iter().any(is_unreadable), codes::BAD_SERIES)
    }

    /// Only a product's code on the wire will do: `FITX`, and not `TX`.
    fn product(&self, product: wire::ProductCode) -> Result<ProductCode, ReplyCode> {
        let code = strict(product.as_str(), codes::BAD_SERIES)?;
        self.books.products().get(code).map(|_| code).ok_or(codes::BAD_SERIES)
    }
}

fn pick<T>(
    is_wildcard: bool,
    only: impl FnOnce() -> Result<T, ReplyCode>,
) -> Result<Pick<T>, ReplyCode> {
    if is_wildcard { Ok(Pick::All) } else { only().map(Pick::Only) }
}

fn right_of(right: wire::Right) -> Result<Option<Right>, ReplyCode> {
    match right {
        wire::Right::CALL => Ok(Some(Right::Call)),
        wire::Right::PUT => Ok(Some(Right::Put)),
        wire::Right::BLANK => Ok(None),
        _ => Err(codes::BAD_SERIES),
    }
}

/// A strike is five digits, with its leading zeros, or blank.
fn strike_digits(strike: wire::Strike) -> Result<Option<u32>, ReplyCode> {
    let text = strike.as_str();
    let plain = text.len() == 5 && text.bytes().all(|byte| byte.is_ascii_digit());
    require(plain || text.is_empty(), codes::BAD_SERIES).map(|()| text.parse().ok())
}
