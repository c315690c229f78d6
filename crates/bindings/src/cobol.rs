//! A copybook in COBOL-85's fixed format.

use twclear_record::Picture;

use crate::cobol_names::data_name;
use crate::shape::{Nesting, Shape, Slot};
use crate::{Subject, put};

/// A compiler counts bytes, of which a Chinese character has three here.
const LINE_BYTES_MAX: usize = 72;
const COMMENT_START: &str = "      * ";
/// Level 01 starts in area A at column 8, and each deeper level four columns on, in area B.
const AREA_A: usize = 7;
const LEVELS: [&str; 4] = ["01", "05", "10", "15"];
/// Where a picture starts if the name leaves room.
const CLAUSE_OFFSET: usize = 50;

const PREAMBLE: [&str; 2] = [
    "Records of the TAIFEX clearing interface. Made by `twclear catalog --format copybook`; do not \
     edit. Each level 01 lies over one record of mts_put or mts_get. Text is code page 950.",
    "In a negative number a '-' takes the place of the first digit, and a positive one has no \
     sign. No picture says both, so such a field has two: use NAME-NEG if NAME (1:1) is '-' or to \
     store a value below zero, and otherwise NAME-POS.",
];

/// A level 01 for each record of the subjects. No name occurs twice among different subjects.
pub fn copybook(subjects: &[Subject]) -> String {
    let mut book = Copybook(String::new());
    PREAMBLE.iter().for_each(|paragraph| book.paragraph(paragraph));
    for subject in subjects {
        book.paragraph(&subject.heading());
        for message in subject.messages() {
            for shape in Shape::all_of(message) {
                book.paragraph(&format!("{}. {}", subject.label(message), shape.summary()));
                book.record(&shape);
            }
        }
    }
    book.0
}

struct Copybook(String);

impl Copybook {
    fn record(&mut self, shape: &Shape) {
        let name = shape.name.replace('_', "-");
        self.entry(0, &format!("{name}-RECORD"), &[]);
        for run in &shape.runs {
            let (depth, prefix) = match run.nesting {
                Nesting::Plain => (1, name.clone()),
                Nesting::Control => {
                    self.entry(1, &format!("{name}-CTL"), &[]);
                    (2, format!("{name}-CTL"))
                }
                Nesting::Repeated(times) => {
                    self.entry(1, &format!("{name}-ROW"), &[&format!("OCCURS {times} TIMES")]);
                    (2, name.clone())
                }
            };
            run.slots.iter().for_each(|slot| self.field(depth, &prefix, slot));
        }
    }

    fn field(&mut self, depth: usize, prefix: &str, slot: &Slot) {
        self.comment(&slot.description());
        let name = data_name(prefix, slot.name, if slot.is_signed { "-NEG".len() } else { 0 });
        let Picture::Number { whole, scale } = slot.picture else {
            return self.entry(depth, &name, &[&format!("PIC X({})", slot.picture.width())]);
        };
        let unsigned = format!("PIC {}", slot.picture);
        if !slot.is_signed {
            return self.entry(depth, &name, &[&unsigned]);
        }
        // The plain name is a group, so that arithmetic which forgets the sign does not compile.
        self.entry(depth, &name, &[]);
        self.entry(depth + 1, &format!("{name}-POS"), &[&unsigned]);
        let signed = format!("PIC S{}", Picture::Number { whole: whole - 1, scale });
        let clauses = [&format!("REDEFINES {name}-POS"), &signed, "SIGN LEADING SEPARATE"];
        self.entry(depth + 1, &format!("{name}-NEG"), &clauses);
    }

    /// A lone clause stands beside the name, and several stand below it.
    fn entry(&mut self, depth: usize, name: &str, clauses: &[&str]) {
        let indent = " ".repeat(AREA_A + 4 * depth);
        let start = format!("{indent}{}  {name}", LEVELS[depth]);
        match clauses {
            [] => put!(self.0, "{start}."),
            [clause] => put!(self.0, "{start:<CLAUSE_OFFSET$} {clause}."),
            _ => {
                let line_break = format!("\n{indent}    ");
                put!(self.0, "{start}{line_break}{}.", clauses.join(&line_break));
            }
        }
    }

    fn paragraph(&mut self, words: &str) {
        put!(self.0, "{}", COMMENT_START.trim_end());
        self.comment(words);
    }

    /// Breaks lines at a space or, in Chinese, between any two characters.
    fn comment(&mut self, words: &str) {
        let room = LINE_BYTES_MAX - COMMENT_START.len();
        let mut rest = words;
        while rest.len() > room {
            let fitting = &rest[..rest.floor_char_boundary(room)];
            let (line, after) = rest.split_at(fitting.rfind(' ').unwrap_or(fitting.len()));
            put!(self.0, "{COMMENT_START}{line}");
            rest = after.trim_start();
        }
        put!(self.0, "{COMMENT_START}{rest}");
    }
}
