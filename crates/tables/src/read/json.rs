//! A JSON array of flat objects, or an object of such arrays, as rows of text.

use std::collections::HashMap;
use std::fmt;
use std::io::Read;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::encoding::{CODE_PAGE_REMARK, Encoding};
use super::problem::Problem;
use super::record::{Fault, Kind, Medium, Record, Source};
use super::walk::{Miss, Outcome, Reason, Walk};
use super::{input, limits};
use crate::text::{excerpt, trim};

impl Walk<'_, '_> {
    pub(super) fn json(
        &mut self,
        name: &str,
        input: &mut dyn Read,
        encoding: Option<Encoding>,
    ) -> Outcome {
        let bytes = input::hold(input, "a JSON file").map_err(|error| Miss::broken(name, error))?;
        let encoding = encoding.unwrap_or_else(|| Encoding::detect(&bytes));
        let text = encoding.decode(&bytes).map_err(|cause| Miss::broken(name, cause))?;
        if encoding == Encoding::CodePage950 {
            self.notices.push(Problem::in_file(name, CODE_PAGE_REMARK));
        }
        let text = trim(&text);
        if text.starts_with('[') {
            return self.array(name, text);
        }
        let Entries(mut entries) = parse(name, text)?;
        entries.retain(|(_, value)| value.get().starts_with('['));
        if entries.is_empty() {
            let cause = format!("this is not a JSON array of objects: {}", excerpt(text));
            return Err(Miss::new(Reason::Unrelated, name, cause));
        }
        let arrays = entries.iter();
        let parts = arrays.map(|(key, array)| self.array(&format!("{name}:{key}"), array.get()));
        let parts = parts.collect();
        self.conclude(name, parts)
    }

    fn array(&mut self, name: &str, text: &str) -> Outcome {
        let items: Vec<&RawValue> = parse(name, text)?;
        if items.is_empty() {
            return self.no_rows(name, "the JSON array has no rows");
        }
        let positions = positions(&items).map_err(|cause| Miss::broken(name, cause))?;
        if positions.is_empty() {
            return Err(Miss::new(Reason::Unrelated, name, "this is not a JSON array of objects"));
        }
        self.tables(name, Medium::Json, &mut Items { items: items.iter(), positions, line: None })
    }
}

fn parse<'a, T: Deserialize<'a>>(name: &str, text: &'a str) -> Result<T, Miss> {
    serde_json::from_str(text)
        .map_err(|error| Miss::broken(name, format!("the JSON is damaged or cut short ({error})")))
}

/// Gives every key a column, since an object may leave out those that have no value.
fn positions(items: &[&RawValue]) -> Result<HashMap<String, usize>, String> {
    let mut positions = HashMap::new();
    let objects = items.iter().filter_map(|item| serde_json::from_str(item.get()).ok());
    for (key, _) in objects.flat_map(|Entries(entries)| entries) {
        let next = positions.len();
        if *positions.entry(key).or_insert(next) == limits::COLUMNS {
            return Err(format!("the objects have over {} different keys", limits::COLUMNS));
        }
    }
    Ok(positions)
}

/// The keys as a header, and then a row for each item.
struct Items<'a> {
    items: std::slice::Iter<'a, &'a RawValue>,
    positions: HashMap<String, usize>,
    line: Option<u32>,
}

impl Source for Items<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool, Fault> {
        record.line = self.line.map_or(0, |line| line.saturating_add(1));
        if self.line.replace(record.line).is_none() {
            self.positions.iter().for_each(|(key, &at)| record.set(at, key, Kind::Exact));
            return Ok(true);
        }
        let Some(item) = self.items.next() else { return Ok(false) };
        if let Err(cause) = self.fill(item.get(), record) {
            record.clear();
            record.push(item.get(), Kind::Exact);
            record.damage = Some(cause);
        }
        Ok(true)
    }
}

impl Items<'_> {
    fn fill(&self, item: &str, record: &mut Record) -> Result<(), String> {
        if item.len() > limits::ROW_BYTES {
            return Err(limits::row_too_long());
        }
        let Entries(entries) = serde_json::from_str(item).map_err(|_| "this is not an object")?;
        let mut is_set = vec![false; self.positions.len()];
        for (key, value) in entries {
            let Some(&at) = self.positions.get(&key) else { continue };
            let complain = |what: &str| format!("the key \"{}\" {what}", excerpt(&key));
            if std::mem::replace(&mut is_set[at], true) {
                return Err(complain("appears twice"));
            }
            match value.get().bytes().next() {
                Some(b'n') => {}
                Some(b'[' | b'{') => return Err(complain("holds a list or object, not a value")),
                Some(b'"') => {
                    let text = serde_json::from_str::<String>(value.get());
                    record.set(at, &text.map_err(|_| complain("holds a bad escape"))?, Kind::Exact);
                }
                // A number is kept as it was written, and never passes through a double.
                _ => record.set(at, value.get(), Kind::Exact),
            }
        }
        Ok(())
    }
}

/// An object's entries in order. A map would keep only the last of two equal keys.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Entries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
