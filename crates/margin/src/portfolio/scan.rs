//! The 16 scenarios, and adding up their losses with vector instructions.
//!
//! A risk array is sixteen 32-bit counts of cents: one cache line, and one AVX-512 register. Lots
//! times cents are summed in 64 bits. Whatever might not fit takes [`wide`], which checks each step.

use std::fmt;

use twclear_market::{Money, Overflow};

use super::parameters::{InstrumentId, Parameters};
use super::sheet::Losses;

/// One move of price and volatility.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scenario {
    /// The move of the price, in thirds of the scan range.
    pub price_thirds: i8,
    /// The move of volatility: 1 for up, -1 for down, 0 for none.
    pub volatility: i8,
    /// How much of the loss counts.
    pub weight_percent: u8,
}

/// The scenarios, in the order of a risk array. A file may make the last two otherwise.
pub const SCENARIOS: [Scenario; 16] = {
    const fn usual(price_thirds: i8, volatility: i8) -> Scenario {
        Scenario { price_thirds, volatility, weight_percent: 100 }
    }
    const fn extreme(price_thirds: i8) -> Scenario {
        Scenario { price_thirds, volatility: 0, weight_percent: 32 }
    }
    #[rustfmt::skip]
    let scenarios = [
        usual(0, 1), usual(0, -1),
        usual(1, 1), usual(1, -1), usual(-1, 1), usual(-1, -1),
        usual(2, 1), usual(2, -1), usual(-2, 1), usual(-2, -1),
        usual(3, 1), usual(3, -1), usual(-3, 1), usual(-3, -1),
        extreme(9), extreme(-9),
    ];
    scenarios
};

/// The scenario with the same price and the opposite volatility. An extreme one is its own.
pub(super) fn paired(scenario: usize) -> usize {
    if SCENARIOS[scenario].volatility == 0 { scenario } else { scenario ^ 1 }
}

/// With fewer lots than this in all, a sum of `Row`s stays under 2^62.
pub(super) const NARROW_LOTS: u64 = 1 << 31;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Row([i32; 16]);

impl Row {
    /// `None` if a lot can gain or lose more than about 21 million.
    pub(super) fn new(losses: &Losses) -> Option<Self> {
        let mut row = Self::default();
        for (cell, loss) in row.0.iter_mut().zip(losses) {
            *cell = loss.scaled().try_into().ok()?;
        }
        Some(row)
    }
}

/// A set of vector instructions that this processor has. All give the same result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instructions(Set);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    /// Those that can be used here, the widest last.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            Some(Set::Portable),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Set::Avx2),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx512f").then_some(Set::Avx512),
        ];
        sets.into_iter().flatten().map(Self)
    }

    pub(super) fn widest() -> Self {
        Self::available().last().unwrap_or(Self(Set::Portable))
    }

    /// The losses of positions that all have a `Row`, and fewer than [`NARROW_LOTS`] lots together.
    #[cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "vector code"))]
    pub(super) fn sum(self, rows: &[Row], positions: &[(InstrumentId, i64)]) -> Losses {
        let cents = match self.0 {
            Set::Portable => sum(rows, positions),
            // SAFETY: only `available` makes this value, having found AVX2.
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { sum_avx2(rows, positions) },
            // SAFETY: only `available` makes this value, having found AVX-512F.
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => unsafe { sum_avx512(rows, positions) },
        };
        cents.map(Money::from_scaled)
    }
}

impl fmt::Display for Instructions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self.0 {
            Set::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => "AVX-512",
        })
    }
}

/// Inlined into each caller, and so compiled to that caller's instructions.
#[inline(always)]
fn sum(rows: &[Row], positions: &[(InstrumentId, i64)]) -> [i64; 16] {
    let mut sums = [0_i64; 16];
    for &(id, lots) in positions {
        #[expect(clippy::cast_possible_truncation, reason = "the lots are under `NARROW_LOTS`")]
        let lots = i64::from(lots as i32);
        for (sum, &loss) in sums.iter_mut().zip(&rows[id.index()].0) {
            // Nothing can wrap, but a check would keep the loop from being vectorised.
            *sum = sum.wrapping_add(lots.wrapping_mul(loss.into()));
        }
    }
    sums
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn sum_avx2(rows: &[Row], positions: &[(InstrumentId, i64)]) -> [i64; 16] {
    sum(rows, positions)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn sum_avx512(rows: &[Row], positions: &[(InstrumentId, i64)]) -> [i64; 16] {
    sum(rows, positions)
}

/// The losses of any positions.
#[cold]
pub(super) fn wide(
    parameters: &Parameters,
    positions: &[(InstrumentId, i64)],
) -> Result<Losses, Overflow> {
    let mut sums = Losses::default();
    for &(id, lots) in positions {
        let (.., contract) = parameters.entry(id);
        for (sum, loss) in sums.iter_mut().zip(contract.losses) {
            sum.add(loss.times(lots)?)?;
        }
    }
    Ok(sums)
}
