//! The member's money, as the overview and the alerts ask for it.

use std::sync::Arc;

use twclear_messages::funds::{CurrencyLedger, SpanCurrencyLedgerRequest};
use twclear_messages::{Request, Transaction};

use super::Desk;
use super::asking::{Age, Answer};
use crate::console::{Trouble, Visit};

/// One of the member's two clearing accounts, by portfolio margin, on which calls are made.
pub(super) struct Funds {
    pub(super) account: String,
    pub(super) answer: Arc<Answer>,
    pub(super) ledgers: Vec<CurrencyLedger>,
}

impl Desk {
    /// Those that the member may ask about: its customers' (000) and its own trading's (999).
    pub(super) fn funds(&self, visit: &Visit<'_>, age: Age) -> Result<Vec<Funds>, Trouble> {
        let mut accounts = vec![self.member.to_string(), format!("{:.4}999", self.member.as_str())];
        accounts.dedup();
        let mut found = Vec::new();
        for account in accounts {
            let answer =
                self.about(visit, SpanCurrencyLedgerRequest::TRANSACTION, &account, age)?;
            let ledgers = answer.data::<SpanCurrencyLedgerRequest>();
            // Many members have no second account. A refusal of the first is for the page to tell.
            if ledgers.is_some() || found.is_empty() {
                found.push(Funds { account, answer, ledgers: ledgers.unwrap_or_default() });
            }
        }
        Ok(found)
    }

    pub(super) fn about(
        &self,
        visit: &Visit<'_>,
        transaction: &'static Transaction,
        account: &str,
        age: Age,
    ) -> Result<Arc<Answer>, Trouble> {
        self.ask(visit, transaction, &[("member", account)], age)
    }
}
