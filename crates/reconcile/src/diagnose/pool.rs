//! The differences that no rule has explained yet.

use std::collections::HashMap;
use std::hash::Hash;

use super::Difference;
use crate::Sides;

pub(super) struct Pool(pub(super) Vec<Difference>);

impl Pool {
    /// Takes out those that pass the test.
    pub(super) fn singles(&mut self, test: impl Fn(&Difference) -> bool) -> Vec<Difference> {
        self.0.extract_if(.., |it| test(it)).collect()
    }

    /// Gathers by `key`, and takes out each gathering that passes the test. They come in no order,
    /// but each keeps the pool's.
    pub(super) fn groups<Key: Eq + Hash>(
        &mut self,
        key: impl Fn(&Difference) -> Option<Key>,
        test: impl Fn(&[Difference]) -> bool,
    ) -> Vec<Vec<Difference>> {
        let mut groups = HashMap::<Key, Vec<Difference>>::new();
        for it in &self.0 {
            if let Some(key) = key(it) {
                groups.entry(key).or_default().push(*it);
            }
        }
        groups.retain(|_, group| test(group));
        if !groups.is_empty() {
            self.0.retain(|it| key(it).is_none_or(|key| !groups.contains_key(&key)));
        }
        groups.into_values().collect()
    }

    /// Takes out each two with one key, of which one has what the other lacks. Where a third could
    /// take the place of either, the pairing would be a guess, and is not made.
    pub(super) fn pairs<Key: Eq + Hash>(
        &mut self,
        key: impl Fn(&Difference) -> Option<Key>,
    ) -> Vec<Vec<Difference>> {
        let sized = |it: &Difference| Some((key(it)?, it.gap().max(-it.gap())));
        self.groups(sized, |group| group.len() == 2 && cancel_out(group))
    }
}

pub(super) fn cancel_out(group: &[Difference]) -> bool {
    group.iter().fold(Sides::ZERO, |sum, it| sum + it.gap()) == Sides::ZERO
}
