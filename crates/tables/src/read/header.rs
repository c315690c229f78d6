//! Matches a row against the schemas.

use std::cmp::Reverse;
use std::collections::HashMap;

use twclear_language::tr;

use super::record::Record;
use super::schema::Schema;
use crate::text::{excerpt, key, unguard};

/// The schemas, with their headers ready to be looked up.
pub(super) struct Candidates<'a> {
    schemas: &'a [Schema<'a>],
    columns_by_key: Vec<HashMap<String, usize>>,
}

/// How a row reads as the header of one schema.
#[derive(Debug)]
pub(super) struct Match<'a> {
    pub(super) index: usize,
    pub(super) schema: Schema<'a>,
    /// Where each column of the schema is in a row.
    pub(super) positions: Vec<Option<usize>>,
    /// The positions of the headers that the schema says to ignore.
    pub(super) ignored: Vec<usize>,
    pub(super) named_count: usize,
    pub(super) required_count: usize,
    missing: Vec<&'a str>,
    /// The first column that two headers name, and the position of the second of them.
    repeated: Option<(usize, usize)>,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(schemas: &'a [Schema<'a>]) -> Self {
        Self { schemas, columns_by_key: schemas.iter().map(columns_by_key).collect() }
    }

    /// The schema that fits with the most columns, or else the one that comes nearest.
    pub(super) fn best(&self, row: &Record) -> Option<Match<'a>> {
        let keys: Vec<String> = row.cells().map(|cell| key(unguard(cell)).collect()).collect();
        (0..self.schemas.len()).map(|index| self.compare(index, &keys)).min_by_key(Match::rank)
    }

    fn compare(&self, index: usize, keys: &[String]) -> Match<'a> {
        let schema = self.schemas[index];
        let mut positions = vec![None; schema.columns.len()];
        let (mut repeated, mut ignored) = (None, Vec::new());
        for (position, key) in keys.iter().enumerate() {
            let Some(&column) = self.columns_by_key[index].get(key) else { continue };
            if schema.columns[column].is_ignored {
                ignored.push(position);
            } else if *positions[column].get_or_insert(position) != position {
                repeated.get_or_insert((column, position));
            }
        }
        let named_count = positions.iter().flatten().count();
        // pandas calls such a column "Unnamed: 0" once it has read the file back.
        let mut is_first_free =
            keys.first().is_some_and(|key| key.is_empty() || key == "unnamed:0");
        let mut missing = Vec::new();
        for (column, position) in schema.columns.iter().zip(&mut positions) {
            if position.is_none() && column.may_be_unnamed_first && is_first_free {
                (*position, is_first_free) = (Some(0), false);
            } else if position.is_none() && column.is_required {
                missing.push(column.name);
            }
        }
        let required_count = schema.columns.iter().filter(|column| column.is_required).count();
        Match { index, schema, positions, ignored, named_count, required_count, missing, repeated }
    }
}

/// A column's own name wins over another column's alias.
fn columns_by_key(schema: &Schema<'_>) -> HashMap<String, usize> {
    let columns = || schema.columns.iter().enumerate();
    let names = columns().map(|(index, column)| (column.name, index));
    let aliases = columns()
        .flat_map(|(index, column)| column.aliases.iter().map(move |&alias| (alias, index)));
    let mut columns_by_key = HashMap::new();
    for (header, index) in names.chain(aliases) {
        columns_by_key.entry(key(header).collect()).or_insert(index);
    }
    columns_by_key.remove("");
    columns_by_key
}

impl Match<'_> {
    pub(super) fn fits(&self) -> bool {
        self.missing.is_empty() && self.named_count > 0
    }

    /// Whether this is more likely the right table with a mistake in it than another table.
    pub(super) fn is_near(&self) -> bool {
        self.named_count > self.missing.len()
    }

    /// Lower is better.
    pub(super) fn rank(&self) -> (bool, Reverse<usize>, usize) {
        (!self.fits(), Reverse(self.named_count), self.missing.len())
    }

    /// What to call each column in a message.
    pub(super) fn headers(&self, row: &Record) -> Vec<String> {
        let written = self.positions.iter().map(|position| position.map_or("", |at| row.get(at).0));
        let pairs = written.zip(self.schema.columns);
        pairs
            .map(|(text, column)| if text.is_empty() { column.name } else { text }.into())
            .collect()
    }

    pub(super) fn describe_repeat(&self, row: &Record) -> Option<String> {
        let (column, second) = self.repeated?;
        let first = self.positions[column]?;
        let describe = |at: usize| {
            tr!("\"{}\" (cell {})", "「{}」（第 {} 格）", excerpt(row.get(at).0), at + 1)
        };
        let name = self.schema.columns[column].name;
        let (first, second) = (describe(first), describe(second));
        Some(tr!(
            "the header names the column {name} twice, as {first} and {second}",
            "標題列中欄位 {name} 出現兩次：{first}與{second}"
        ))
    }

    pub(super) fn describe_miss(&self, row: &Record) -> String {
        const HEADERS_SHOWN: usize = 40;
        let mut seen: Vec<_> = row.filled().take(HEADERS_SHOWN).map(excerpt).collect();
        if row.filled().nth(HEADERS_SHOWN).is_some() {
            seen.push("…".into());
        }
        let mut missing = self.missing.clone();
        if missing.is_empty() {
            let wanted = self.schema.columns.iter().filter(|column| !column.is_ignored);
            missing.extend(wanted.map(|column| column.name));
        }
        let (name, missing, seen) = (self.schema.name, missing.join(", "), seen.join(", "));
        tr!(
            "no header fits {name}; missing columns: {missing}; headers seen: {seen}",
            "沒有符合 {name} 的標題列；缺少欄位：{missing}；現有標題：{seen}"
        )
    }
}
