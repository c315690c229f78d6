//! What changed between two files.

use std::collections::BTreeMap;

use twclear_record::{Field, Value};

use crate::entry::Key;
use crate::layouts::person_fields;
use crate::{Entry, Product};

/// What became of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Only the new file has it.
    Added,
    /// Only the old file has it.
    Removed,
    /// Both have it.
    Changed,
}

/// One field that differs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference<'a> {
    /// What became of its record.
    pub change: Change,
    /// The new record, or the old one if it was removed.
    pub entry: &'a Entry,
    /// The product, if the field is an amount.
    pub product: Option<Product>,
    /// The field.
    pub field: &'static Field,
    /// `None` in a record that was added.
    pub old: Option<Value>,
    /// `None` in a record that was removed.
    pub new: Option<Value>,
}

/// The differences by dealer, trader number and field. The order of the records is no difference.
/// A record that only one side has differs in every field, and repeats are paired in their order.
pub fn diff<'a>(old: &'a [Entry], new: &'a [Entry]) -> Vec<Difference<'a>> {
    let mut sides_by_key = BTreeMap::<Key, [Vec<&Entry>; 2]>::new();
    for (side, entries) in [old, new].into_iter().enumerate() {
        for entry in entries {
            sides_by_key.entry(entry.key()).or_default()[side].push(entry);
        }
    }
    let mut differences = Vec::new();
    for [old, new] in sides_by_key.values() {
        for nth in 0..old.len().max(new.len()) {
            compare(old.get(nth).copied(), new.get(nth).copied(), &mut differences);
        }
    }
    differences
}

fn compare<'a>(old: Option<&'a Entry>, new: Option<&'a Entry>, found: &mut Vec<Difference<'a>>) {
    let (change, entry) = match (old, new) {
        (Some(old), Some(new)) if old.bytes() != new.bytes() => (Change::Changed, new),
        (Some(old), None) => (Change::Removed, old),
        (None, Some(new)) => (Change::Added, new),
        _ => return,
    };
    let kind = entry.kind();
    let [mut old, mut new] = [old, new].map(|side| side.into_iter().flat_map(Entry::values));
    let [number_field, ..] = person_fields();
    for field in kind.layout().fields() {
        let (old, new) = (old.next(), new.next());
        if old != new && ![kind.dealer_field(), number_field].contains(&field) {
            let has_field = |product: &Product| kind.amount_fields(*product).contains(&field);
            let product = Product::ALL.iter().copied().find(has_field);
            found.push(Difference { change, entry, product, field, old, new });
        }
    }
}
