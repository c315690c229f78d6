//! What the runs saw on the wire, and so what they left untried.

use std::collections::BTreeSet;

use twclear_messages::codes::TransactionCode;
use twclear_messages::{Group, ReplyCode, Transaction, catalog};

use crate::Verdict;

/// The answers, data groups and reply codes that the host has really sent.
#[derive(Debug, Clone, Default)]
pub struct Coverage {
    transactions: BTreeSet<TransactionCode>,
    groups: BTreeSet<(TransactionCode, u8)>,
    codes: BTreeSet<ReplyCode>,
}

/// Something of the interface that a run may never see.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gap {
    /// A live transaction's normal answer: one with a row, or a success if its reply has no rows.
    Transaction(&'static Transaction),
    /// A row of this data group of a live transaction's reply.
    Group(&'static Transaction, &'static Group),
    /// A refusal with this code, of a request or of one of its rows.
    Code(ReplyCode),
}

impl Coverage {
    /// What was never seen: transactions, then groups, then codes. The default has seen nothing,
    /// so its gaps are all that there is to see.
    pub fn gaps(&self) -> Vec<Gap> {
        let live = || catalog::transactions().iter().copied().filter(|it| !it.is_retired());
        let transactions = live().filter(|it| !self.transactions.contains(&it.code()));
        let groups = live()
            .flat_map(|it| it.reply().groups().iter().map(move |group| (it, group)))
            .filter(|(it, group)| !self.groups.contains(&(it.code(), group.code())));
        let codes = ReplyCode::known().filter(|code| !code.is_ok() && !self.codes.contains(code));
        (transactions.map(Gap::Transaction))
            .chain(groups.map(|(transaction, group)| Gap::Group(transaction, group)))
            .chain(codes.map(Gap::Code))
            .collect()
    }

    pub(crate) fn note(&mut self, verdict: &Verdict) {
        self.codes.extend(&verdict.codes);
        let Some(reply) = verdict.reply.as_ref().filter(|_| !verdict.is_refusal()) else { return };
        let code = reply.transaction.code();
        let filled = || reply.tables.iter().filter(|table| !table.rows.is_empty());
        self.groups.extend(filled().map(|table| (code, table.group.code())));
        if reply.tables.is_empty() || filled().next().is_some() {
            self.transactions.insert(code);
        }
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.transactions.extend(other.transactions);
        self.groups.extend(other.groups);
        self.codes.extend(other.codes);
    }
}
