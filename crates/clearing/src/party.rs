//! Firms and the holders of their accounts.

use serde::{Deserialize, Serialize};
use twclear_market::{AccountId, Day, FcmId, IdNumber, Identity, MemberId, Series};

use crate::Position;

/// A futures firm (期貨商): a head office, a branch, or a firm's own trading.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Firm {
    /// Its code.
    pub fcm: FcmId,
    /// The member account that it clears through: its own code if it is a member.
    pub member: MemberId,
    /// Its name.
    pub name: String,
}

/// Who holds an account.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holder {
    /// What kind of holder (身份碼).
    pub identity: Identity,
    /// The holder's id, by which two accounts are known to be one person's.
    pub id_number: IdNumber,
    /// The account's name (戶名).
    pub name: String,
}

/// An account to open, or whose holder's details to correct.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewAccount {
    /// The firm and number.
    pub id: AccountId,
    /// Its holder.
    pub holder: Holder,
    /// When it was opened. `None` leaves that as it is, and for a new account stands for today.
    pub opened: Option<Day>,
}

/// An account as the books hold it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Account {
    /// `None` for the clearing house's own account and a dealer's cross-account numbers.
    pub(crate) holder: Option<Holder>,
    pub(crate) opened: Option<Day>,
    /// Sorted by series. Most accounts hold a handful, for which a tree would be mostly air.
    pub(crate) positions: Vec<(Series, Position)>,
}

impl Account {
    pub(crate) fn position(&self, series: Series) -> Option<Position> {
        self.place_of(series).ok().map(|at| self.positions[at].1)
    }

    pub(crate) fn position_mut(&mut self, series: Series) -> &mut Position {
        let at = self.place_of(series).unwrap_or_else(|at| {
            self.positions.insert(at, (series, Position::default()));
            at
        });
        &mut self.positions[at].1
    }

    fn place_of(&self, series: Series) -> Result<usize, usize> {
        self.positions.binary_search_by(|(held, _)| held.cmp(&series))
    }
}
