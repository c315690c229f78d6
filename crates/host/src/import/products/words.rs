//! How terms are written in a cell. The first word of each choice is the one that we write.

use twclear_language::text;
use twclear_market::{Class, Expiry, Kind, Round, SecurityId, Shares, TimeOfDay};
use twclear_tables::read::{Cell, Problem};

use crate::import::cells;

type Choices<T> = &'static [(&'static [&'static str], T)];

pub(super) const KINDS: Choices<Kind> = &[
    (&["future", "futures", "期貨"], Kind::Future),
    (&["option", "options", "選擇權"], Kind::Option),
];

pub(super) const CLASSES: Choices<Class> = &[
    (&["index", "指數"], Class::Index),
    (&["stock", "股票"], Class::Stock),
    (&["bond", "公債"], Class::Bond),
    (&["commodity", "商品"], Class::Commodity),
    (&["currency", "匯率"], Class::Currency),
];

pub(super) const ROUNDS: Choices<Round> =
    &[(&["1", "01", "第一盤"], Round::First), (&["2", "02", "第二盤"], Round::Second)];

pub(super) const EXPIRIES: Choices<Expiry> = &[
    (&["third-wednesday"], Expiry::ThirdWednesday),
    (&["final-price"], Expiry::FinalPrice),
    (&["third-friday"], Expiry::ThirdFriday),
    (&["before-second-friday"], Expiry::BeforeSecondFriday),
    (&["third-last-day"], Expiry::ThirdLastDay),
    (&["two-months-before"], Expiry::TwoMonthsBefore),
    (&["near-second-wednesday"], Expiry::NearSecondWednesday),
    (&["near-third-wednesday"], Expiry::NearThirdWednesday),
    (&["before-third-wednesday"], Expiry::BeforeThirdWednesday),
];

/// What clears a term that a blank would leave as it is.
pub(super) const NONE: &str = "none";

/// What stands between the names in one cell.
pub(super) const BETWEEN_NAMES: &str = "|";

pub(super) fn word_for<T: PartialEq>(value: T, choices: Choices<T>) -> Option<&'static str> {
    choices.iter().find(|(_, it)| *it == value).and_then(|(words, _)| words.first().copied())
}

/// `None` for the word that says so.
pub(super) fn or_none<'a, T>(
    cell: Cell<'a>,
    parse: impl FnOnce(Cell<'a>) -> Result<T, Problem>,
) -> Result<Option<T>, Problem> {
    if cells::one_of(cell, &[(&[NONE, "無"], ())]).is_ok() {
        Ok(None)
    } else {
        parse(cell).map(Some)
    }
}

pub(super) fn whole(cell: Cell<'_>) -> Result<u32, Problem> {
    cells::lots(cell).map(|count| count.count())
}

pub(super) fn shares(cell: Cell<'_>) -> Result<Shares, Problem> {
    let shares = Shares::from_scaled(cell.decimal(Shares::DECIMALS)?);
    match shares.rounded() {
        _ if shares < Shares::ONE => {
            Err(cell.problem(text!("a lot has at least one share", "每口至少一股")))
        }
        Some(_) => Ok(shares),
        None => Err(cell.problem(text!("it is too large", "數值過大"))),
    }
}

pub(super) fn strike_decimals(cell: Cell<'_>) -> Result<u8, Problem> {
    let places = u8::try_from(cell.integer()?).ok().filter(|places| *places <= 4);
    places.ok_or_else(|| {
        cell.problem(text!("a strike has 0 to 4 decimals", "履約價的小數位數為 0 至 4"))
    })
}

pub(super) fn night(cell: Cell<'_>) -> Result<TimeOfDay, Problem> {
    let time = cell.time().ok().filter(|time| (time.hour(), time.minute()) > (13, 45));
    let cause = text!(
        "a night session starts after 13:45; write a time such as 17:25, or none",
        "盤後交易時段須在 13:45 之後開始；請填 17:25 之類的時間，或 none"
    );
    time.map(TimeOfDay::from).ok_or_else(|| cell.problem(cause))
}

/// A fund's code starts with 00, which a spreadsheet drops. A stock's has at least four digits.
pub(in crate::import) fn security(cell: Cell<'_>, is_fund: bool) -> Result<SecurityId, Problem> {
    let code = cell.code()?;
    if !code.starts_with(|first: char| first.is_ascii_digit()) {
        return Err(cell.problem(text!(
            "a stock's or fund's code starts with a digit, such as 2330",
            "股票或基金的代號以數字開頭，例如 2330"
        )));
    }
    let is_number = !code.starts_with('0') && code.bytes().all(|byte| byte.is_ascii_digit());
    let zeros = if is_number && (is_fund || code.len() < 4) { "00" } else { "" };
    cells::parse_as(cell, &format!("{zeros}{code}"))
}
