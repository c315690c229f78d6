//! Terms that hold from a date.

use serde::{Deserialize, Serialize};

use crate::{Day, Expiry, Money, Product, Rate};

/// A term that the exchange has been known to change, with its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Term {
    /// The size. It divides the size before it, and each open lot is split to match.
    Multiplier(u32),
    /// The transaction tax.
    Tax(Rate),
    /// The clearing fee.
    Fee(Money),
    /// The expiry rule.
    Expiry(Expiry),
}

impl Term {
    /// The same term as that product has it now.
    #[doc(hidden)]
    pub fn of(self, product: &Product) -> Self {
        match self {
            Self::Multiplier(_) => Self::Multiplier(product.multiplier),
            Self::Tax(_) => Self::Tax(product.tax),
            Self::Fee(_) => Self::Fee(product.fee),
            Self::Expiry(_) => Self::Expiry(product.expiry),
        }
    }
}

/// A change of one term.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Revision {
    /// The first day on which it holds.
    pub from: Day,
    /// The new term.
    pub term: Term,
}

impl Product {
    /// Adds a change to come, in place of any of the same term and day.
    pub fn revise(&mut self, new: Revision) {
        let kind = |revision: &Revision| (revision.from, std::mem::discriminant(&revision.term));
        match self.revisions.iter_mut().find(|old| kind(old) == kind(&new)) {
            Some(old) => *old = new,
            None => self.revisions.push(new),
        }
        self.revisions.sort_by_key(|revision| revision.from);
    }

    /// Whether [`on`](Self::on) would change it.
    #[doc(hidden)]
    pub fn is_due_for_revision(&self, day: Day) -> bool {
        self.revisions.first().is_some_and(|revision| revision.from <= day)
    }

    /// The product as it stands on that day: with the changes due by then made.
    pub fn on(mut self, day: Day) -> Self {
        let due = self.revisions.iter().take_while(|revision| revision.from <= day).count();
        for revision in self.revisions.drain(..due) {
            match revision.term {
                Term::Multiplier(multiplier) => self.multiplier = multiplier,
                Term::Tax(tax) => self.tax = tax,
                Term::Fee(fee) => self.fee = fee,
                Term::Expiry(expiry) => self.expiry = expiry,
            }
        }
        self
    }
}
