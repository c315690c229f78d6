//! Position transfers (部位調整), 1:4 offsets (互抵), day-trade adjustments (當沖) and their
//! reversals (沖正): transactions 0104, 0504 and 0521.

use twclear_market::{
    AccountId, Contract, Identity, Lots, MemberId, Product, Series, Side, TimeOfDay,
};
use twclear_messages::ReplyCode;

use super::moving::{Moving, OutOfRange, add};
use crate::codes::{self, require};
use crate::{Adjustment, Books, Event, Holder, Position};

/// One end of an adjustment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Party {
    /// The member that the account's firm is said to clear through.
    pub member: MemberId,
    /// The account.
    pub account: AccountId,
}

impl Party {
    /// The receiving end of an offset.
    pub const HOUSE: Self = Self { member: MemberId::HOUSE, account: AccountId::HOUSE };
}

/// An A07, E07 or E41 whose sender has the right to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AdjustmentRequest {
    /// Who gives the lots.
    pub from: Party,
    /// Who takes them; [`Party::HOUSE`] for an offset.
    pub to: Party,
    /// The series; for an offset, that of the larger future.
    pub series: Series,
    /// The side of the lots.
    pub side: Side,
    /// How many. A negative number reverses that many of today's earlier ones.
    pub lots: i32,
    /// Whether they are lots of day trades.
    pub day_trade: bool,
    /// The time to record.
    pub time: TimeOfDay,
}

impl From<OutOfRange> for ReplyCode {
    fn from(_: OutOfRange) -> Self {
        codes::ADJUSTMENT_NOT_ADDED
    }
}

impl Books {
    /// The adjustment and the events that record it, or the code that refuses it.
    pub fn adjust(
        &self,
        request: AdjustmentRequest,
    ) -> Result<(Adjustment, Vec<Event>), ReplyCode> {
        let AdjustmentRequest { from, to, series, side, lots, day_trade, time } = request;
        let is_offset = to == Party::HOUSE && !day_trade;
        let giver = self.giver(from)?;
        if !is_offset {
            self.check_receiver(&request, giver)?;
        }
        let product = self.product_of(series).map_err(|_| codes::BAD_SERIES)?;
        require(!is_offset || product.offset.is_some(), codes::BAD_SERIES)?;
        require(!day_trade || series.strike.is_none(), codes::BAD_SERIES)?;
        require(lots != 0, codes::ZERO_FIELD)?;
        let is_open = !self.stage.has_settled(product.round)
            && (!day_trade || self.is_trading(product.round));
        require(is_open, codes::ADJUSTMENTS_CLOSED)?;

        let number =
            u32::try_from(self.adjustments.len() + 1).map_err(|_| codes::ADJUSTMENT_NOT_ADDED)?;
        let (from, to, reversal, lots) =
            (from.account, to.account, lots < 0, Lots::new(lots.unsigned_abs()));
        let adjustment =
            Adjustment { number, time, from, to, series, side, lots, reversal, day_trade };
        if reversal {
            require(self.outstanding(&adjustment) >= lots.into(), codes::NOTHING_TO_REVERSE)?;
        } else if !is_offset && !day_trade {
            require(!self.trades_no_later(product, series.contract), codes::LAST_TRADING_DAY)?;
        }
        let mut moving = Moving::new(self);
        self.move_leg(&adjustment, &mut moving)?;
        if is_offset {
            self.move_leg(&smaller_leg(&adjustment, product)?, &mut moving)?;
        }
        let (splits, moves) = moving.finish()?;
        Ok((adjustment, splits.into_iter().chain([Event::Adjusted(adjustment, moves)]).collect()))
    }

    /// Whether the contract's last trading day has come, which may be before that of its final price.
    fn trades_no_later(&self, product: &Product, contract: Contract) -> bool {
        let ending = product.ending(contract, &self.calendar);
        self.expires_today(product, contract)
            || ending.is_some_and(|it| it.is_certain && it.last_trading <= self.day)
    }

    fn giver(&self, from: Party) -> Result<&Holder, ReplyCode> {
        self.check_clears(from.member, from.account.fcm).map_err(|code| match code {
            codes::FIRM_CLEARS_ELSEWHERE => codes::GIVER_CLEARS_ELSEWHERE,
            other => other,
        })?;
        self.live_holder(from.account).ok_or(codes::NO_GIVING_ACCOUNT)
    }

    /// The firms are compared before the account is looked for, so that nobody learns which
    /// accounts another firm has. Only a member's position-handling account gives beyond its firm,
    /// to any that the member clears.
    fn check_receiver(&self, request: &AdjustmentRequest, giver: &Holder) -> Result<(), ReplyCode> {
        let AdjustmentRequest { from, to, day_trade, .. } = *request;
        require(!from.account.fcm.is_own_trading(), codes::DEALER_MAY_NOT_TRANSFER)?;
        self.check_clears(to.member, to.account.fcm).map_err(|code| match code {
            codes::FIRM_CLEARS_ELSEWHERE => codes::RECEIVER_CLEARS_ELSEWHERE,
            other => other,
        })?;
        let handles = !day_trade && giver.identity == Identity::POSITION_HANDLING;
        let is_member = from.member.as_fcm() == from.account.fcm;
        let is_in_sight = to.account.fcm.is_kin_of(from.account.fcm)
            || (handles && is_member && to.member == from.member);
        let receiver = self.live_holder(to.account).filter(|_| is_in_sight);
        let is_error_account = |holder: &Holder| holder.identity == Identity::ERROR_ACCOUNT;
        let mends_an_error =
            !day_trade && (is_error_account(giver) || receiver.is_some_and(is_error_account));
        require(
            !mends_an_error || to.account.fcm == from.account.fcm,
            codes::ERROR_ACCOUNT_ELSEWHERE,
        )?;
        require(to.member == from.member, codes::MEMBERS_DIFFER)?;
        require(!handles || is_member, codes::GIVER_IS_NO_MEMBER)?;
        require(handles || to.account.fcm == from.account.fcm, codes::FIRMS_DIFFER)?;
        require(to.account != from.account, codes::BAD_ACCOUNT)?;

        let receiver = receiver.ok_or(codes::NO_RECEIVING_ACCOUNT)?;
        require(
            receiver.identity != Identity::POSITION_HANDLING,
            codes::RECEIVER_HANDLES_POSITIONS,
        )?;
        let is_same_holder = receiver.id_number == giver.id_number;
        require(handles || mends_an_error || is_same_holder, codes::HOLDERS_DIFFER)
    }

    /// The lots that went the same way today, less those already reversed.
    fn outstanding(&self, reversal: &Adjustment) -> i64 {
        let way = |it: &Adjustment| (it.from, it.to, it.series, it.side, it.day_trade);
        self.adjustments
            .iter()
            .filter(|it| way(it) == way(reversal))
            .map(Adjustment::signed_lots)
            .sum()
    }

    fn move_leg(&self, adjustment: &Adjustment, moving: &mut Moving<'_>) -> Result<(), ReplyCode> {
        let Adjustment { from, to, series, side, lots, reversal, day_trade, .. } = *adjustment;
        let (loser, gainer) = if reversal { (to, from) } else { (from, to) };
        let losing = self.position(loser, series);
        let losing = if reversal {
            losing.unwrap_or_default()
        } else {
            losing.ok_or(codes::NO_POSITION_TO_MOVE)?
        };
        // Lots that netted may leave too, and open the other side again, where the adjustment
        // undoes that netting.
        let mends =
            !day_trade && self.holder(to).is_some_and(|it| it.identity == Identity::ERROR_ACCOUNT);
        let reopens = day_trade || (reversal && (mends || series.strike.is_none()));
        let movable = if reopens { with_closed(&losing, side) } else { losing.free(side) };
        let movable = if day_trade { movable.min(losing.side(side).day_trade) } else { movable };
        require(lots <= movable, codes::MORE_THAN_HELD)?;

        if mends {
            let error = moving.position(to, series);
            require(
                reversal || lots <= error.balance(side.opposite()),
                codes::MORE_THAN_THE_ERROR,
            )?;
            // What an error account takes closes against what it holds, options too.
            add(
                &mut error.closed,
                if series.strike.is_some() { adjustment.signed_lots() } else { 0 },
            )?;
        }
        if day_trade {
            add(&mut moving.position(loser, series).side_mut(side).day_trade, -i64::from(lots))?;
            add(&mut moving.position(gainer, series).side_mut(side).day_trade, lots.into())?;
        }
        Ok(moving.shift([from, to], series, side, adjustment.signed_lots())?)
    }
}

/// 本日部位餘額 - 本日組合部位餘額 + 了結口數.
fn with_closed(position: &Position, side: Side) -> Lots {
    position.free(side).plus(position.closed).unwrap_or(position.closed)
}

/// The other half of an offset: the smaller future of the same month, on the other side.
fn smaller_leg(larger: &Adjustment, product: &Product) -> Result<Adjustment, ReplyCode> {
    let offset = product.offset.ok_or(codes::BAD_SERIES)?;
    let contract = Contract { product: offset.against, ..larger.series.contract };
    Ok(Adjustment {
        series: Series { contract, strike: None },
        side: larger.side.opposite(),
        lots: larger.lots.times(offset.ratio).map_err(|_| codes::MORE_THAN_HELD)?,
        ..*larger
    })
}
