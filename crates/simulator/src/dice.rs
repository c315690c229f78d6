//! The one source of chance in a run.

use std::time::Duration;

/// SplitMix64. It is written out so that no update of a library changes what a seed means.
pub(crate) struct Dice(u64);

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub(crate) fn fork(&mut self) -> Self {
        Self(self.roll())
    }

    fn roll(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// From 0 up to, and without, `bound`; 0 if that is 0.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        let rolled = self.roll().checked_rem(bound as u64);
        rolled.and_then(|rolled| usize::try_from(rolled).ok()).unwrap_or(0)
    }

    pub(crate) fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most - least + 1)
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// At least a microsecond, so that time always moves.
    pub(crate) fn up_to(&mut self, longest: Duration) -> Duration {
        let microseconds = u64::try_from(longest.as_micros()).unwrap_or(u64::MAX).max(1);
        Duration::from_micros(1 + self.roll() % microseconds)
    }

    /// Like [`up_to`](Self::up_to), but as often a few thousandths of `longest` as most of it: races
    /// need the short waits, and time limits the long ones.
    pub(crate) fn any_scale(&mut self, longest: Duration) -> Duration {
        let divisor = self.pick(&[1, 8, 64, 512]);
        self.up_to(longest / divisor)
    }

    pub(crate) fn key_material(&mut self) -> [u8; 32] {
        std::array::from_fn(|_| self.roll().to_be_bytes()[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seed_zero_gives_the_known_first_outputs_of_splitmix() {
        let mut dice = Dice::new(0);
        assert_eq!([dice.roll(), dice.roll()], [0xE220_A839_7B1D_CDAF, 0x6E78_9E6A_A1B9_65F4]);
    }
}
