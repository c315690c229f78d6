//! Figures that outgrow their fields though nothing that was entered is at fault: sums over many
//! accounts, and what only a query works out. One of them must not cost a member the whole reply.

use twclear_record::Decimal;

/// The digits that the messages have for an account's lots.
pub(super) const ACCOUNT_DIGITS: u32 = 5;
/// Those for a firm's or a member's.
pub(super) const SUM_DIGITS: u32 = 7;
/// Those before the point of most amounts.
pub(super) const AMOUNT_DIGITS: u32 = 12;

/// A count stops at all nines, which stands for that many or more.
pub(super) fn count(count: impl Into<i64>, digits: u32) -> i64 {
    count.into().min(10_i64.pow(digits) - 1)
}

/// Whether the figure has at most that many digits before its point.
pub(super) fn fits(figure: Decimal, digits: u32) -> bool {
    figure < Decimal::from(10_i64.pow(digits))
}

/// A price or an amount is never cut. One that is too wide is left blank, which in a number is zero.
pub(super) fn or_blank(figure: Decimal, digits: u32) -> Decimal {
    if fits(figure, digits) {
        return figure;
    }
    tracing::warn!("{figure} is left out of a reply, whose field has {digits} digits");
    Decimal::ZERO
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_stops_at_the_nines_of_its_field() {
        assert_eq!([998, 999, 1_000].map(|it| count(it, 3)), [998, 999, 999]);
        assert_eq!(count(10_099_899, SUM_DIGITS), 9_999_999);
    }
}
