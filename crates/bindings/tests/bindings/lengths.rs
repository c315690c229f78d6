//! The lengths that records must have, worked out from their parts by the specification's framing.

use std::collections::BTreeMap;
use std::path::PathBuf;

use twclear_bindings::parts;
use twclear_messages::catalog;

/// The least and the most bytes, by record or by part.
pub(crate) type Lengths = BTreeMap<String, [usize; 2]>;

pub(crate) fn by_the_catalog() -> Lengths {
    records(catalog::messages().map(|message| {
        let parts = parts(message).into_iter().filter(|(name, _)| name != "count");
        let parts = parts.map(|(name, layout)| (name, [layout.least_length(), layout.length()]));
        (message.id().to_owned(), parts.collect())
    }))
}

pub(crate) fn by_a_separate_transcription() -> Lengths {
    let shared = PathBuf::from(std::env::var_os("TWCLEAR_SHARED").unwrap());
    let text = std::fs::read_to_string(shared.join("vectors/record-lengths.tsv")).unwrap();
    let mut messages = BTreeMap::<String, Lengths>::new();
    for line in text.lines().skip(1) {
        let cells: Vec<_> = line.split('\t').collect();
        // There the body of C19 includes its count.
        let count_bytes = if (cells[0], cells[2]) == ("C19", "body") { 2 } else { 0 };
        let bytes = [cells[4], cells[5]].map(|it| it.parse::<usize>().unwrap() - count_bytes);
        messages.entry(cells[0].into()).or_default().insert(cells[2].into(), bytes);
    }
    records(messages.into_iter())
}

fn records(messages: impl Iterator<Item = (String, Lengths)>) -> Lengths {
    let mut records = Lengths::new();
    for (id, mut parts) in messages {
        let [control, _] = parts.remove("control").unwrap();
        let mut add = |end: &str, bytes| records.insert(format!("{id}{end}"), bytes);
        match (&id[..], parts.remove("body")) {
            ("C09", Some(body)) => {
                let fixed = [("_1", 325), ("_2", 420), ("_3", 420), ("_4", 383)];
                for (end, bytes) in fixed {
                    add(end, [bytes; 2]);
                }
                add("_5", body.map(|it| control + it - fixed.iter().map(|it| it.1).sum::<usize>()))
            }
            ("C19", Some([row, _])) => add("", [1, 10].map(|rows| control + 2 + rows * row)),
            ("C06", Some(row)) => add("_01", row).or(add("", [control; 2])),
            ("E12", _) => add("", [control; 2]),
            (_, Some(body)) => add("", body.map(|it| control + it)),
            (_, None) if parts.is_empty() => add("", [control; 2]),
            (_, None) => {
                for (code, row) in parts {
                    add(&format!("_{code}"), row);
                }
                add("", [control + 2; 2])
            }
        };
    }
    records
}
