//! Position transfers (部位調整), 1:4 offsets (互抵) and their reversals (沖正): transaction 0504.

use twclear_market::{
    AccountId, Contract, Identity, Lots, MemberId, Product, Series, Side, TimeOfDay,
};
use twclear_messages::ReplyCode;

use crate::codes::{self, require};
use crate::{Adjustment, Books, Event, Holder, Move, Position};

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

/// An E07 whose sender has the right to it.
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
    /// The time to record.
    pub time: TimeOfDay,
}

impl Books {
    /// The adjustment and the event that records it, or the code that refuses it.
    pub fn adjust(&self, request: AdjustmentRequest) -> Result<(Adjustment, Event), ReplyCode> {
        let AdjustmentRequest { from, to, series, side, lots, time } = request;
        let is_offset = to == Party::HOUSE;
        let giver = self.giver(from)?;
        if !is_offset {
            self.check_receiver(from, to, giver)?;
        }
        let product = self.product_of(series).map_err(|_| codes::BAD_SERIES)?;
        require(!is_offset || product.offset.is_some(), codes::BAD_SERIES)?;
        require(lots != 0, codes::ZERO_FIELD)?;
        require(!self.stage.has_settled(product.round), codes::ADJUSTMENTS_CLOSED)?;

        let number =
            u32::try_from(self.adjustments.len() + 1).map_err(|_| codes::ADJUSTMENT_NOT_ADDED)?;
        let (from, to, reversal, lots) =
            (from.account, to.account, lots < 0, Lots::new(lots.unsigned_abs()));
        let adjustment = Adjustment { number, time, from, to, series, side, lots, reversal };
        if reversal {
            require(self.outstanding(&adjustment) >= lots.into(), codes::NOTHING_TO_REVERSE)?;
        } else {
            let last_day = self.expires_today(product, series.contract);
            require(is_offset || !last_day, codes::LAST_TRADING_DAY)?;
        }
        let mut moves = self.moves(&adjustment)?.to_vec();
        if is_offset {
            moves.extend(self.moves(&smaller_leg(&adjustment, product)?)?);
        }
        Ok((adjustment, Event::Adjusted(adjustment, moves)))
    }

    fn giver(&self, from: Party) -> Result<&Holder, ReplyCode> {
        self.check_clears(from.member, from.account.fcm).map_err(|code| match code {
            codes::FIRM_CLEARS_ELSEWHERE => codes::GIVER_CLEARS_ELSEWHERE,
            other => other,
        })?;
        self.holder(from.account).ok_or(codes::NO_GIVING_ACCOUNT)
    }

    /// The firms are compared before the account is looked for, so that nobody learns which
    /// accounts another firm has.
    fn check_receiver(&self, from: Party, to: Party, giver: &Holder) -> Result<(), ReplyCode> {
        require(!from.account.fcm.is_own_trading(), codes::DEALER_MAY_NOT_TRANSFER)?;
        self.check_clears(to.member, to.account.fcm).map_err(|code| match code {
            codes::FIRM_CLEARS_ELSEWHERE => codes::RECEIVER_CLEARS_ELSEWHERE,
            other => other,
        })?;
        require(to.member == from.member, codes::MEMBERS_DIFFER)?;
        require(to.account.fcm == from.account.fcm, codes::FIRMS_DIFFER)?;
        require(to.account != from.account, codes::BAD_ACCOUNT)?;
        let receiver =
            self.holder(to.account).filter(|holder| holder.identity != Identity::CANCELLED);
        let receiver = receiver.ok_or(codes::NO_RECEIVING_ACCOUNT)?;
        require(
            receiver.identity != Identity::POSITION_HANDLING,
            codes::RECEIVER_HANDLES_POSITIONS,
        )?;
        require(receiver.id_number == giver.id_number, codes::HOLDERS_DIFFER)
    }

    /// The lots that went the same way today, less those already reversed.
    fn outstanding(&self, reversal: &Adjustment) -> i64 {
        let way = |it: &Adjustment| (it.from, it.to, it.series, it.side);
        let earlier = self.adjustments.iter().filter(|it| way(it) == way(reversal));
        earlier.map(|it| if it.reversal { -i64::from(it.lots) } else { it.lots.into() }).sum()
    }

    /// What the adjustment leaves of the giver's position and of the receiver's.
    fn moves(&self, adjustment: &Adjustment) -> Result<[Move; 2], ReplyCode> {
        let Adjustment { from, to, series, side, lots, reversal, .. } = *adjustment;
        let mut giving = self.position(from, series).ok_or(codes::NO_POSITION_TO_MOVE)?;
        let mut taking = self.position(to, series).unwrap_or_default();
        let available = match (reversal, series.strike) {
            (false, _) => giving.balance(side).into(),
            (true, Some(_)) => taking.balance(side).into(),
            // Futures that netted on arrival are opened again by their return.
            (true, None) => taking.side(side).total(),
        };
        require(i64::from(lots) <= available, codes::MORE_THAN_HELD)?;

        for count in [&mut giving.side_mut(side).moved_out, &mut taking.side_mut(side).moved_in] {
            let after = if reversal { count.minus(lots) } else { count.plus(lots).ok() };
            *count = after.ok_or(codes::ADJUSTMENT_NOT_ADDED)?;
        }
        let record = |account: AccountId, mut position: Position| {
            if series.strike.is_none() {
                position.closed = position.closed_if_netted();
            }
            // Nobody is shown the clearing house's own row.
            require(
                position.fits_a_row() || account == AccountId::HOUSE,
                codes::ADJUSTMENT_NOT_ADDED,
            )?;
            let (moved_in, moved_out) =
                (position.side(side).moved_in, position.side(side).moved_out);
            Ok(Move { account, series, side, moved_in, moved_out, closed: position.closed })
        };
        Ok([record(from, giving)?, record(to, taking)?])
    }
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
