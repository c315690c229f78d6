//! JSON as rows of text: an array of flat objects, an object of such arrays, or headings under
//! `fields` and rows under `data`.

use std::collections::HashMap;
use std::fmt;
use std::io::Read;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use twclear_language::{Text, text, tr};

use super::encoding::Encoding;
use super::limits;
use super::record::{Fault, Kind, Medium, Record, Source};
use super::walk::{Miss, Outcome, Reason, Walk};
use crate::text::{excerpt, trim};

impl Walk<'_, '_> {
    pub(super) fn json(
        &mut self,
        name: &str,
        input: &mut dyn Read,
        encoding: Option<Encoding>,
    ) -> Outcome {
        let text = self.hold_text(name, text!("a JSON file", "JSON 檔"), input, encoding)?;
        let text = trim(&text);
        if text.starts_with('[') {
            return self.array(name, text);
        }
        let Entries(mut entries) = parse(name, text)?;
        entries.retain(|(_, value)| value.get().starts_with('['));
        if entries.is_empty() {
            let cause = tr!(
                "this is not a JSON array of objects: {}",
                "這不是由物件組成的 JSON 陣列：{}",
                excerpt(text)
            );
            return Err(Miss::new(Reason::Unrelated, name, cause));
        }
        let mut parts = Vec::new();
        let find = |wanted| entries.iter().position(|(key, _)| key == wanted);
        if let (Some(fields), Some(data)) = (find("fields"), find("data"))
            && let Ok(headings) = serde_json::from_str::<Vec<String>>(entries[fields].1.get())
            && !entries[data].1.get()[1..].trim_start().starts_with('{')
        {
            parts.push(self.lists(name, headings, entries[data].1.get()));
            entries.remove(fields.max(data));
            entries.remove(fields.min(data));
        }
        let arrays = entries.iter();
        parts.extend(arrays.map(|(key, array)| self.array(&format!("{name}:{key}"), array.get())));
        self.conclude(name, parts)
    }

    fn lists(&mut self, name: &str, headings: Vec<String>, data: &str) -> Outcome {
        let items: Vec<&RawValue> = parse(name, data)?;
        let shape = Shape::Lists(headings);
        self.tables(name, Medium::Json, &mut Items { items: items.iter(), shape, line: None })
    }

    fn array(&mut self, name: &str, text: &str) -> Outcome {
        let items: Vec<&RawValue> = parse(name, text)?;
        if items.is_empty() {
            return self.no_rows(name, text!("the JSON array has no rows", "JSON 陣列沒有資料"));
        }
        let positions = positions(&items).map_err(|cause| Miss::broken(name, cause))?;
        if positions.is_empty() {
            return Err(Miss::new(
                Reason::Unrelated,
                name,
                tr!("this is not a JSON array of objects", "這不是由物件組成的 JSON 陣列"),
            ));
        }
        let shape = Shape::Objects(positions);
        self.tables(name, Medium::Json, &mut Items { items: items.iter(), shape, line: None })
    }
}

fn parse<'a, T: Deserialize<'a>>(name: &str, text: &'a str) -> Result<T, Miss> {
    serde_json::from_str(text).map_err(|error| {
        Miss::broken(
            name,
            tr!("the JSON is damaged or cut short ({error})", "JSON 已損毀或不完整（{error}）"),
        )
    })
}

/// Gives every key a column, since an object may leave out those that have no value.
fn positions(items: &[&RawValue]) -> Result<HashMap<String, usize>, String> {
    let mut positions = HashMap::new();
    let objects = items.iter().filter_map(|item| serde_json::from_str(item.get()).ok());
    for (key, _) in objects.flat_map(|Entries(entries)| entries) {
        let next = positions.len();
        if *positions.entry(key).or_insert(next) == limits::COLUMNS {
            return Err(tr!(
                "the objects have over {} different keys",
                "各物件共有超過 {} 種鍵",
                limits::COLUMNS
            ));
        }
    }
    Ok(positions)
}

/// The keys as a header, and then a row for each item.
struct Items<'a> {
    items: std::slice::Iter<'a, &'a RawValue>,
    shape: Shape,
    line: Option<u32>,
}

enum Shape {
    /// With the position of each key.
    Objects(HashMap<String, usize>),
    /// With the headings.
    Lists(Vec<String>),
}

impl Source for Items<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool, Fault> {
        record.line = self.line.map_or(0, |line| line.saturating_add(1));
        if self.line.replace(record.line).is_none() {
            match &self.shape {
                Shape::Objects(keys) => {
                    keys.iter().for_each(|(key, &at)| record.set(at, key, Kind::Exact))
                }
                Shape::Lists(headings) => {
                    headings.iter().for_each(|it| record.push(it, Kind::Exact))
                }
            }
            return Ok(true);
        }
        let Some(item) = self.items.next() else { return Ok(false) };
        if let Err(cause) = self.shape.fill(item.get(), record) {
            record.clear();
            record.push(item.get(), Kind::Exact);
            record.damage = Some(cause);
        }
        Ok(true)
    }
}

impl Shape {
    fn fill(&self, item: &str, record: &mut Record) -> Result<(), String> {
        if item.len() > limits::ROW_BYTES {
            return Err(limits::row_too_long());
        }
        match self {
            Self::Objects(positions) => fill_from_object(item, positions, record),
            Self::Lists(headings) => fill_from_list(item, headings, record),
        }
    }
}

fn fill_from_object(
    item: &str,
    positions: &HashMap<String, usize>,
    record: &mut Record,
) -> Result<(), String> {
    let Entries(entries) =
        serde_json::from_str(item).map_err(|_| tr!("this is not an object", "這不是物件"))?;
    let mut is_set = vec![false; positions.len()];
    for (key, value) in entries {
        let Some(&at) = positions.get(&key) else { continue };
        let complain = |what: Text| tr!("the key \"{}\" {what}", "鍵「{}」{what}", excerpt(&key));
        if std::mem::replace(&mut is_set[at], true) {
            return Err(complain(text!("appears twice", "出現兩次")));
        }
        store(record, at, value).map_err(complain)?;
    }
    Ok(())
}

fn fill_from_list(item: &str, headings: &[String], record: &mut Record) -> Result<(), String> {
    let values: Vec<&RawValue> =
        serde_json::from_str(item).map_err(|_| tr!("this is not a list", "這不是陣列"))?;
    if values.len() != headings.len() {
        return Err(tr!(
            "the row has {} values for {} fields",
            "此列有 {} 個值，但欄位有 {} 個",
            values.len(),
            headings.len()
        ));
    }
    values.into_iter().zip(headings).enumerate().try_for_each(|(at, (value, heading))| {
        store(record, at, value)
            .map_err(|what| tr!("the field \"{}\" {what}", "欄位「{}」{what}", excerpt(heading)))
    })
}

fn store(record: &mut Record, at: usize, value: &RawValue) -> Result<(), Text> {
    match value.get().bytes().next() {
        Some(b'n') => {}
        Some(b'[' | b'{') => {
            return Err(text!(
                "holds a list or object, not a value",
                "的內容是陣列或物件，而不是值"
            ));
        }
        Some(b'"') => {
            let text = serde_json::from_str::<String>(value.get());
            record.set(
                at,
                &text.map_err(|_| text!("holds a bad escape", "含有錯誤的跳脫字元"))?,
                Kind::Exact,
            );
        }
        // A number is kept as it was written, and never passes through a double.
        _ => record.set(at, value.get(), Kind::Exact),
    }
    Ok(())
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
        formatter.write_str(text!("an object", "物件").as_str())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
