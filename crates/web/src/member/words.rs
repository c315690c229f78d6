//! Codes and errors in the reader's language.

use hyper::StatusCode;
use twclear_member::{NotSent, State};
use twclear_messages::{Error, ReplyCode, Transaction};
use twclear_record::InputProblem;

use crate::console::{Cell, Language, Tone, Trouble, label};

pub(super) fn title(transaction: &Transaction, language: Language) -> &'static str {
    language.say(transaction.title(), transaction.chinese_title())
}

/// Both texts, since the exchange's staff know only their own.
pub(super) fn refusal(code: ReplyCode, language: Language) -> String {
    let chinese = code.chinese().unwrap_or("（代碼表中沒有此代碼）");
    language.say(format!("Refused: {}", code.describe()), format!("期交所退回：{code} {chinese}"))
}

pub(super) fn no_answer(language: Language) -> Trouble {
    let words = language.say(
        "The clearing house does not answer, so this cannot be shown now.",
        "期交所沒有回應，目前無法查詢。",
    );
    Trouble(StatusCode::SERVICE_UNAVAILABLE, words.into())
}

pub(super) fn bad_input(error: &Error, language: Language) -> Trouble {
    let words = match error {
        Error::Input(input) => {
            let line = |problem| match field_fault(problem, language) {
                Some((field, fault)) => format!("{}: {fault}", label(field, language)),
                None => problem.to_string(),
            };
            input.problems.iter().map(line).collect::<Vec<_>>().join("\n")
        }
        error => error.to_string(),
    };
    Trouble(StatusCode::BAD_REQUEST, words)
}

/// The field at fault and what is wrong with it, without its value.
pub(super) fn field_fault(
    problem: &InputProblem,
    language: Language,
) -> Option<(&'static twclear_record::Field, String)> {
    match problem {
        InputProblem::Missing(field) => Some((field, language.say("needed", "必填").into())),
        InputProblem::Invalid(error) => Some((error.field, error.cause.to_string())),
        InputProblem::Senseless { field, english, chinese, .. } => {
            Some((field, language.say(english, chinese).clone()))
        }
        InputProblem::Repeated(field) => {
            Some((field, language.say("given twice", "重複填寫").into()))
        }
        _ => None,
    }
}

pub(super) fn state(state: State, language: Language) -> Cell {
    let (chinese, tone) = match state {
        State::Waiting => ("待送出", Tone::Warn),
        State::Sent => ("已送出", Tone::Warn),
        State::Acknowledged => ("期交所已收訖", Tone::Warn),
        State::Answered => ("已回覆", Tone::Plain),
        State::NotSent(NotSent::DayChanged) => ("未送出：營業日已變更", Tone::Bad),
        State::NotSent(NotSent::Withdrawn) => ("未送出：已撤回", Tone::Quiet),
        State::NotSent(NotSent::NumbersUsedUp) => ("未送出：當日交易序號已用罄", Tone::Bad),
        State::NotSent(_) => ("未送出", Tone::Bad),
        _ => ("結果不明", Tone::Bad),
    };
    Cell::text(language.say(state.to_string(), chinese.to_owned())).tone(tone)
}
