//! When a contract stops trading, and when it is settled.

use serde::{Deserialize, Serialize};

use crate::{Calendar, Day, Month, Week};

/// How the last trading day (最後交易日) of a monthly contract is known. A final price for today
/// expires a contract under every rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Expiry {
    /// The third Wednesday, or the next business day after it.
    ThirdWednesday,
    /// Only by the arrival of its final price.
    FinalPrice,
    /// The third Friday, or the business day before it. Settled on the next business day.
    ThirdFriday,
    /// The business day before the second Friday. Settled on the next business day.
    BeforeSecondFriday,
    /// Expected on the month's third-last business day, and settled on the next.
    ThirdLastDay,
    /// Expected at the end of the second month before, and settled a day or two later.
    TwoMonthsBefore,
    /// Expected on the second Wednesday.
    NearSecondWednesday,
    /// Expected on the third Wednesday.
    NearThirdWednesday,
    /// Expected two business days before the third Wednesday.
    BeforeThirdWednesday,
}

/// The end of one contract, by the exchange's calendar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ending {
    /// Its last trading day (最後交易日).
    pub last_trading: Day,
    /// The day of its final price (最後結算日), until which its lots stay.
    pub settlement: Day,
    /// Whether it cannot end later. Otherwise another country's holidays may put it off, and its
    /// final price decides.
    pub is_certain: bool,
}

impl Ending {
    /// That of a contract that is settled on its last trading day, which a holiday puts off.
    pub(crate) fn on(day: Day, calendar: &Calendar) -> Self {
        let day = calendar.open_from(day);
        Self { last_trading: day, settlement: day, is_certain: true }
    }

    fn expected(self) -> Self {
        Self { is_certain: false, ..self }
    }
}

impl Expiry {
    /// Whether the final price comes after the last trading day (T+1 日到期).
    pub fn settles_later(self) -> bool {
        matches!(
            self,
            Self::ThirdFriday
                | Self::BeforeSecondFriday
                | Self::ThirdLastDay
                | Self::TwoMonthsBefore
        )
    }

    pub(crate) fn ending(self, month: Month, calendar: &Calendar) -> Option<Ending> {
        let before = |day, days: u8| (0..days).fold(day, |day, _| calendar.open_before(day));
        let settled_later = |last_trading, days: u8| {
            let next = |day: Day, _| calendar.open_from(day.plus_days(1));
            Ending {
                last_trading,
                settlement: (0..days).fold(last_trading, next),
                is_certain: true,
            }
        };
        let wednesday = |nth| month.day_of(Week::Wednesday(nth));
        let friday = |nth| month.day_of(Week::Friday(nth));
        Some(match self {
            Self::FinalPrice => return None,
            Self::ThirdWednesday => Ending::on(wednesday(3)?, calendar),
            Self::ThirdFriday => settled_later(before(friday(3)?.plus_days(1), 1), 1),
            Self::BeforeSecondFriday => settled_later(before(friday(2)?, 1), 1),
            Self::ThirdLastDay => settled_later(before(month.first_day_after(1)?, 3), 1).expected(),
            Self::TwoMonthsBefore => {
                settled_later(before(month.first_day_after(-1)?, 1), 2).expected()
            }
            Self::NearSecondWednesday => Ending::on(wednesday(2)?, calendar).expected(),
            Self::NearThirdWednesday => Ending::on(wednesday(3)?, calendar).expected(),
            Self::BeforeThirdWednesday => Ending::on(before(wednesday(3)?, 2), calendar).expected(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The days were counted on a wall calendar.
    #[test]
    fn each_rule_finds_its_last_trading_day_and_its_settlement() {
        let mut calendar = Calendar::default();
        // The Dragon Boat Festival of 2026 is June's third Friday.
        calendar.add_holiday("2026-06-19".parse().unwrap());
        let cases = [
            (Expiry::ThirdWednesday, "202608", "2026-08-19 2026-08-19 true"),
            (Expiry::ThirdFriday, "202609", "2026-09-18 2026-09-21 true"),
            (Expiry::ThirdFriday, "202606", "2026-06-18 2026-06-22 true"),
            (Expiry::BeforeSecondFriday, "202608", "2026-08-13 2026-08-14 true"),
            (Expiry::ThirdLastDay, "201808", "2018-08-29 2018-08-30 false"),
            (Expiry::ThirdLastDay, "202608", "2026-08-27 2026-08-28 false"),
            (Expiry::TwoMonthsBefore, "202609", "2026-07-31 2026-08-04 false"),
            (Expiry::NearSecondWednesday, "201809", "2018-09-12 2018-09-12 false"),
            (Expiry::NearThirdWednesday, "202411", "2024-11-20 2024-11-20 false"),
            (Expiry::BeforeThirdWednesday, "202608", "2026-08-17 2026-08-17 false"),
        ];
        for (rule, month, expected) in cases {
            let it = rule.ending(month.parse().unwrap(), &calendar).unwrap();
            let found = format!("{} {} {}", it.last_trading, it.settlement, it.is_certain);
            assert_eq!(found, expected, "{rule:?}");
            assert_eq!(rule.settles_later(), it.settlement > it.last_trading, "{rule:?}");
        }
    }
}
