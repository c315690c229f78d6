//! Making and splitting combinations: transaction 0506.

use std::cmp::Ordering;

use twclear_market::{AccountId, Kind, Lots, Product, Right, Series, Side, Strike, TimeOfDay};
use twclear_messages::ReplyCode;

use crate::codes::{self, require};
use crate::combination::Draft;
use crate::{Books, Combination, CombinationChange, CombinationKind, Event, Legs};

/// The rows of one E11. Each succeeds or fails by itself, and sees what the earlier ones did.
pub struct Combiner<'a> {
    books: &'a Books,
    draft: Draft<'a>,
    granted: Vec<CombinationChange>,
    time: TimeOfDay,
}

impl Books {
    /// Starts on a batch, whose rows are recorded as granted at `time`.
    pub fn combiner(&self, time: TimeOfDay) -> Combiner<'_> {
        Combiner { books: self, draft: Draft::new(self), granted: Vec::new(), time }
    }

    /// How many lots of leg 2 go with one of leg 1, if the legs make a combination on that side.
    pub(crate) fn ratio_of(
        &self,
        Legs { first, kind, second }: Legs,
        side: Side,
    ) -> Result<u32, ReplyCode> {
        let one = self.product_of(first).map_err(|_| codes::BAD_FIRST_LEG)?;
        let other = self.product_of(second).map_err(|_| codes::BAD_SECOND_LEG)?;
        let (Some(first_strike), Some(second_strike)) = (first.strike, second.strike) else {
            require(one.kind == Kind::Future && other.kind == Kind::Option, codes::LEGS_UNRELATED)?;
            let ratio = self.covers(one, other).ok_or(codes::LEGS_UNRELATED)?;
            require(kind == CombinationKind::Covered, codes::BAD_COMBINATION_KIND)?;
            let is_call = second.strike.is_some_and(|strike| strike.right == Right::Call);
            return require(is_call == (side == Side::Buy), codes::BAD_COMBINATION_SIDE)
                .map(|()| ratio);
        };
        require(one.code == other.code, codes::LEGS_UNRELATED)?;
        match (kind, first_strike.right == second_strike.right) {
            (CombinationKind::Spread, true) => {
                check_spread(
                    [first_strike, second_strike],
                    expiry_order(one, first, second),
                    side,
                )?;
            }
            (CombinationKind::Straddle | CombinationKind::Conversion, false) => {
                require(first.contract == second.contract, codes::BAD_COMBINATION_MONTH)?;
            }
            _ => return Err(codes::BAD_COMBINATION_KIND),
        }
        Ok(1)
    }

    /// How many of the options one lot of the future covers: its own, or its smaller twin.
    fn covers(&self, future: &Product, options: &Product) -> Option<u32> {
        let own = self.products.get(options.future?)?;
        let related = own.code == future.code
            || own.offset.is_some_and(|offset| offset.against == future.code);
        let related = related && options.adjusted.is_none();
        Some(future.multiplier.checked_div(options.multiplier)?)
            .filter(|ratio| related && *ratio > 0)
    }
}

fn expiry_order(product: &Product, first: Series, second: Series) -> Ordering {
    let when = |series: Series| (series.contract.month, product.nominal_last_day(series.contract));
    when(first).cmp(&when(second))
}

/// The order of the legs makes a bought spread the one that costs premium.
fn check_spread(
    [first, second]: [Strike; 2],
    expiries: Ordering,
    side: Side,
) -> Result<(), ReplyCode> {
    match (first.right, first.price.cmp(&second.price)) {
        (_, Ordering::Equal) => require(expiries == Ordering::Less, codes::MONTHS_OUT_OF_ORDER)?,
        (Right::Call, Ordering::Less) => return Err(codes::CALL_STRIKES_OUT_OF_ORDER),
        (Right::Put, Ordering::Greater) => return Err(codes::PUT_STRIKES_OUT_OF_ORDER),
        _ => {}
    }
    // A bought leg that expires first protects nothing.
    let short_leg_outlives = if side == Side::Buy { Ordering::Greater } else { Ordering::Less };
    require(expiries != short_leg_outlives, codes::BAD_COMBINATION_SIDE)
}

impl Combiner<'_> {
    /// Makes that many lots of a combination or, with a negative number, splits them.
    pub fn change(
        &mut self,
        account: AccountId,
        legs: Legs,
        side: Side,
        lots: i32,
    ) -> Result<(), ReplyCode> {
        let books = self.books;
        let holders = books.cross_accounts(account)?.unwrap_or([account; 2]);
        let ratio = books.ratio_of(legs, side)?;
        require(lots != 0, codes::ZERO_FIELD)?;
        let round = books.product_of(legs.second).map_err(|_| codes::BAD_SECOND_LEG)?.round;
        require(!books.stage.has_settled(round), codes::POSITIONS_SETTLED)?;

        let (held, count) = (self.draft.get(account, (legs, side)), Lots::new(lots.unsigned_abs()));
        let after = if lots < 0 {
            let held = held.ok_or(codes::NO_SUCH_COMBINATION)?;
            Combination { lots: held.lots.minus(count).ok_or(codes::TOO_FEW_COMBINED)?, ..held }
        } else {
            let serial = self.draft.next_serial();
            let before = held.unwrap_or(Combination {
                account,
                legs,
                side,
                lots: Lots::ZERO,
                holders,
                ratio,
                serial,
            });
            let after = Combination {
                lots: before.lots.plus(count).map_err(|_| codes::COMBINATION_NOT_ADDED)?,
                ..before
            };
            self.check_lots_are_free(&before, &after).map(|()| after)?
        };
        let number = u32::try_from(books.combination_changes.len() + self.granted.len() + 1);
        let number = number.map_err(|_| codes::COMBINATION_NOT_ADDED)?;
        self.draft.set(after);
        self.granted.push(CombinationChange { number, time: self.time, account, legs, side, lots });
        Ok(())
    }

    fn check_lots_are_free(
        &self,
        before: &Combination,
        after: &Combination,
    ) -> Result<(), ReplyCode> {
        let position = |(account, series, _): (_, _, Side), code| {
            self.books.position(account, series).ok_or(code)
        };
        let [first, second] = after.ties();
        let positions =
            [position(first.0, codes::NO_FIRST_LEG)?, position(second.0, codes::NO_SECOND_LEG)?];
        let legs = positions.iter().zip(before.ties()).zip(after.ties());
        for (((position, (_, had)), (holding, needs)), code) in
            legs.zip([codes::FIRST_LEG_SHORT, codes::SECOND_LEG_SHORT])
        {
            let free = position.balance(holding.2).above(self.draft.tied(holding));
            require(needs.above(had) <= free, code)?;
        }
        Ok(())
    }

    /// The events of the rows that were granted.
    pub fn into_events(self) -> Vec<Event> {
        let requests =
            (!self.granted.is_empty()).then_some(Event::CombinationsChanged(self.granted));
        self.draft.into_event().into_iter().chain(requests).collect()
    }
}
