//! Correcting the day's closed lots (了結口數調整): transaction 0508.

use twclear_market::{AccountId, Identity, Lots, Series, Side, TimeOfDay};
use twclear_messages::ReplyCode;

use super::moving::Moving;
use crate::codes::{self, require};
use crate::{Books, Correction, Event};

impl Books {
    /// The events that make `total` the day's closed lots of that position, or the code that
    /// refuses it.
    pub fn correct_closed_lots(
        &self,
        account: AccountId,
        series: Series,
        total: i32,
        time: TimeOfDay,
    ) -> Result<Vec<Event>, ReplyCode> {
        let across = self.cross_accounts(account)?;
        let product = self.product_of(series).map_err(|_| codes::BAD_SERIES)?;
        let total = Lots::new(u32::try_from(total).map_err(|_| codes::NEGATIVE_CLOSED_LOTS)?);
        require(!self.stage.has_settled(product.round), codes::POSITIONS_SETTLED)?;

        let mut moving = Moving::new(self);
        let more = i64::from(total) - i64::from(moving.position(account, series).closed);
        for (holder, side) in
            across.unwrap_or([account; 2]).into_iter().zip([Side::Buy, Side::Sell])
        {
            let position = self.position(holder, series).ok_or(codes::NO_SUCH_POSITION)?;
            if across.is_none() {
                self.check_is_chosen(account, series)?;
            }
            require(more <= position.free(side).into(), codes::MORE_THAN_CAN_CLOSE)?;
            if across.is_some() {
                // The lots meet under the cross-account number, and net there.
                moving
                    .shift([holder, account], series, side, more)
                    .map_err(|_| codes::CORRECTION_NOT_ADDED)?;
            }
        }
        moving.position(account, series).closed = total;
        let (splits, moves) = moving.finish().map_err(|_| codes::CORRECTION_NOT_ADDED)?;
        let number =
            u32::try_from(self.corrections.len() + 1).map_err(|_| codes::CORRECTION_NOT_ADDED)?;
        let correction = Correction { number, time, account, series, closed: total };
        Ok(splits.into_iter().chain([Event::ClosedLotsCorrected(correction, moves)]).collect())
    }

    /// Checks that which lots close is the holder's to choose.
    fn check_is_chosen(&self, account: AccountId, series: Series) -> Result<(), ReplyCode> {
        let identity = self.live_holder(account).ok_or(codes::BAD_ACCOUNT)?.identity;
        require(
            ![Identity::MARKET_MAKER, Identity::ERROR_ACCOUNT].contains(&identity),
            codes::MAY_NOT_CHOOSE_CLOSES,
        )?;
        require(series.strike.is_some(), codes::NOT_AN_OPTION)
    }

    /// The two accounts that one of a dealer's cross-account numbers stands for; `None` for any
    /// other account.
    pub(crate) fn cross_accounts(
        &self,
        account: AccountId,
    ) -> Result<Option<[AccountId; 2]>, ReplyCode> {
        let Some(stems) = account.crossed_stems() else { return Ok(None) };
        let find = |stem: &str| {
            let [first, last] = ['0', '9'].map(|digit| format!("{stem}{digit}").parse().ok());
            let mut accounts = self.accounts_of(account.fcm, first?..=last?).map(|(id, _)| *id);
            accounts.find(|id| self.live_holder(*id).is_some())
        };
        let (first, second) = find(&stems[0]).zip(find(&stems[1])).ok_or(codes::BAD_ACCOUNT)?;
        require(first != second, codes::BAD_ACCOUNT).map(|()| Some([first, second]))
    }
}
