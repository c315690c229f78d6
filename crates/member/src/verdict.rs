//! What the host made of a request.

use std::fmt;

use twclear_messages::{AnyReply, Error, Framing, Refusal, ReplyCode};

/// A reply, or the code of a refusal. It displays as its codes, each with both texts.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The reply, unless it is an E99.
    pub reply: Option<AnyReply>,
    /// One code for the request or, in E12, one for each of its rows.
    pub codes: Vec<ReplyCode>,
}

impl Verdict {
    /// Reads a reply or a broadcast.
    ///
    /// # Errors
    ///
    /// If the records fit no layout.
    pub fn read(records: &[Vec<u8>]) -> Result<Self, Error> {
        match AnyReply::from_records(records) {
            Ok(reply) => Ok(reply.into()),
            Err(Error::Refused(refusal)) => Ok(refusal.into()),
            Err(error) => Err(error),
        }
    }

    /// Whether all of the request was carried out.
    pub fn is_ok(&self) -> bool {
        self.codes.iter().all(|code| code.is_ok())
    }

    /// Codes as a verdict displays them.
    pub fn describe(codes: &[ReplyCode]) -> String {
        let one = |code: &ReplyCode| if code.is_ok() { "ok".to_owned() } else { code.describe() };
        codes.iter().map(one).collect::<Vec<_>>().join(", ")
    }

    /// Whether none of it was.
    pub fn is_refusal(&self) -> bool {
        !self.codes.iter().any(|code| code.is_ok())
    }
}

impl From<Refusal> for Verdict {
    fn from(refusal: Refusal) -> Self {
        Self { reply: None, codes: vec![refusal.code] }
    }
}

impl From<AnyReply> for Verdict {
    fn from(reply: AnyReply) -> Self {
        let mut codes = vec![ReplyCode::OK];
        if reply.transaction.reply().framing() == Framing::Outcomes {
            let cells = reply.tables.iter().flat_map(|table| &table.rows).flatten();
            // A number beyond the clearing system's range must still count as a refusal.
            let code = |units| ReplyCode::new(u16::try_from(units).unwrap_or(u16::MAX));
            codes = cells.filter_map(|cell| Some(code(cell.as_number()?.units()))).collect();
        }
        Self { reply: Some(reply), codes }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Self::describe(&self.codes))
    }
}
