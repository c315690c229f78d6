//! A field as a cell, and back.
//!
//! A cell is read generously: padding goes, `901` is the dealer `0901`, `-` is no value. So a text
//! that would not come back the same is written between double quotes, and whatever stands between
//! them is taken to the letter.

use twclear_language::text;
use twclear_record::{Field, Form, Value};
use twclear_tables::read::{Cell, Problem};
use twclear_tables::write;
use twclear_tads::{DealerCode, Login, Status};

use crate::rows;

pub(super) fn cell_of(field: &Field, value: &Value) -> write::Value {
    match value.as_text() {
        Some(text) if needs_quotes(field, value) => format!("\"{text}\"").into(),
        _ => rows::cell_of(value),
    }
}

/// It may say yes of a text that would have come back, but never no of one that would not.
pub(super) fn needs_quotes(field: &Field, value: &Value) -> bool {
    let Some(text) = value.as_text() else { return false };
    let bytes = || text.bytes();
    let is_plain = if field.kind() == DealerCode::KIND {
        text.len() == field.picture().width()
            && bytes().all(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase())
    } else if field.kind().form() == Form::Code {
        let is_word = bytes().any(|byte| byte.is_ascii_alphabetic())
            && bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-@".contains(&byte));
        is_word || bytes().all(|byte| byte.is_ascii_digit())
    } else {
        text.trim() == text && !text.starts_with(['"', '\'', '#']) && !matches!(text, "-" | "－")
    };
    !is_plain || text.eq_ignore_ascii_case("null")
}

/// A cell's value, and what its owner should know of how it was read.
pub(super) struct Parsed {
    pub(super) value: Value,
    pub(super) remark: Option<Remark>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Remark {
    ZerosPutBack,
    ZerosMayBeLost,
}

impl Remark {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::ZerosPutBack => text!(
                "leading zeros are put back, here and in any such code below",
                "已補回開頭的零，以下同類代號亦同"
            )
            .as_str(),
            Self::ZerosMayBeLost => text!(
                "taken as it is, like any such login below; a login has no fixed length, so if a \
                 spreadsheet has dropped leading zeros, enter it again as text",
                "依原樣採用，以下同類登入帳號亦同；登入帳號的長度不固定，若試算表已去掉開頭的零，\
                 請以文字重新輸入"
            )
            .as_str(),
        }
    }
}

pub(super) fn parse(field: &Field, cell: Cell<'_>) -> Result<Parsed, Problem> {
    let plain = |value| Ok(Parsed { value, remark: None });
    let text = |text: &str| Value::Text(text.to_owned());
    let (kind, width) = (field.kind(), field.picture().width());
    if kind.form() == Form::Unsigned {
        return plain(Value::Integer(cell.integer()?));
    }
    if cell.is_blank() {
        return plain(text(field.default().unwrap_or_default()));
    }
    if kind == Status::KIND {
        return plain(text(&cell.digits(width)?));
    }
    let written = cell.text()?;
    if let Some(quoted) = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return plain(text(quoted));
    }
    if kind.form() == Form::Text {
        return plain(text(without_guard(written)));
    }
    let code = if kind == Login::KIND { cell.code_keeping_case()? } else { cell.code()? };
    let is_short_number = code.len() < width && code.bytes().all(|byte| byte.is_ascii_digit());
    Ok(if is_short_number && kind == DealerCode::KIND {
        Parsed { value: text(&cell.digits(width)?), remark: Some(Remark::ZerosPutBack) }
    } else {
        let is_doubtful = is_short_number && !code.starts_with('0');
        Parsed { value: text(&code), remark: is_doubtful.then_some(Remark::ZerosMayBeLost) }
    })
}

/// Our CSV has an apostrophe before what could be a formula, and Excel keeps it when it saves that
/// file as a workbook. An apostrophe of the name's own would be between quotes.
fn without_guard(name: &str) -> &str {
    let formula_marks = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    name.strip_prefix('\'').filter(|rest| rest.starts_with(formula_marks)).unwrap_or(name)
}
