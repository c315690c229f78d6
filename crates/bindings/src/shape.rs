//! A message as the records that a program puts and gets.
//!
//! The catalog has a control area and rows. On the line they are joined, cut or repeated by the
//! message's framing, and a struct or a copybook is of use only if it lies over a whole record.

use twclear_messages::{Framing, Group, Message};
use twclear_record::{Field, Layout, Picture};

use crate::subject::remarks;

/// 資料群組代號 belongs to the framing, and so to no layout.
const GROUP_CODE: Picture = Picture::Number { whole: 2, scale: 0 };

/// One kind of record.
pub(crate) struct Shape {
    /// The message's id, with a group's code or a piece's number: `G04`, `G04_01`, `C09_2`.
    pub(crate) name: String,
    /// Where it comes in the message, as a sentence.
    pub(crate) purpose: String,
    pub(crate) runs: Vec<Run>,
    /// By how many bytes it may fall short of its length.
    slack_bytes: usize,
}

/// Fields that follow one another.
pub(crate) struct Run {
    pub(crate) nesting: Nesting,
    pub(crate) slots: Vec<Slot>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nesting {
    /// The control area, whose names may recur in the data.
    Control,
    Plain,
    /// Up to so many times.
    Repeated(usize),
}

/// A field within a record.
pub(crate) struct Slot {
    pub(crate) name: &'static str,
    pub(crate) chinese_name: &'static str,
    pub(crate) picture: Picture,
    pub(crate) is_signed: bool,
    pub(crate) remarks: String,
}

impl Shape {
    /// The records of a message, in the order in which they come.
    pub(crate) fn all_of(message: &Message) -> Vec<Self> {
        let run = |nesting, fields: &'static [Field]| Run::new(message, nesting, fields);
        let control = || run(Nesting::Control, message.control().fields());
        let whole = |purpose: &str, runs| Self::new(message.id().to_owned(), purpose, runs);
        let rows = message.groups().iter().map(|group| Self::row(message, group));
        let Some(body) = message.groups().first().map(Group::layout) else {
            return vec![whole("The only record.", vec![control()])];
        };
        let with_body = |purpose: &str| Self {
            slack_bytes: body.length() - body.least_length(),
            ..whole(purpose, vec![control(), run(Nesting::Plain, body.fields())])
        };
        let most = Framing::MOST_ROWS;
        match message.framing() {
            Framing::Grouped => {
                let purpose = "The first record. Rows follow, one a record, and a further group \
                               starts with a record of just its two-digit code.";
                let first = whole(purpose, vec![control(), Run::group_code()]);
                [first].into_iter().chain(rows).collect()
            }
            Framing::Entries => {
                let first = whole("The first record. Rows follow.", vec![control()]);
                [first].into_iter().chain(rows).collect()
            }
            Framing::Outcomes => {
                vec![whole("One record for each row of the request.", vec![control()])]
            }
            Framing::Batch => {
                vec![with_body(&format!("Each of 1 to {most} records, with one control area."))]
            }
            Framing::Counted => {
                let count = run(Nesting::Plain, message.counter().map_or(&[], Layout::fields));
                let runs = vec![control(), count, run(Nesting::Repeated(most), body.fields())];
                let shape =
                    whole("The only record. It ends after as many rows as it counts.", runs);
                vec![Self { slack_bytes: (most - 1) * body.length(), ..shape }]
            }
            Framing::Parts { starts } => Self::pieces(message, body, starts),
            _ => vec![with_body("The only record.")],
        }
    }

    fn new(name: String, purpose: &str, runs: Vec<Run>) -> Self {
        Self { name, purpose: purpose.to_owned(), runs, slack_bytes: 0 }
    }

    fn row(message: &Message, group: &Group) -> Self {
        let (code, layout) = (group.code(), group.layout());
        let purpose = match message.framing() {
            Framing::Grouped => format!("A row of group {code:02}"),
            _ => "A row".to_owned(),
        };
        let purpose = match layout.chinese_name() {
            "" => format!("{purpose}."),
            name => format!("{purpose} ({name})."),
        };
        let runs = vec![Run::new(message, Nesting::Plain, layout.fields())];
        let shape = Self::new(format!("{}_{code:02}", message.id()), &purpose, runs);
        Self { slack_bytes: layout.length() - layout.least_length(), ..shape }
    }

    /// `starts` counts fields from 1.
    fn pieces(message: &Message, body: &'static Layout, starts: &[usize]) -> Vec<Self> {
        let cuts = starts.iter().map(|number| number - 1);
        let cuts: Vec<_> = [0].into_iter().chain(cuts).chain([body.fields().len()]).collect();
        let count = starts.len() + 1;
        let piece = |(number, ends): (usize, &[usize])| {
            let control = Run::new(message, Nesting::Control, message.control().fields());
            let data = Run::new(message, Nesting::Plain, &body.fields()[ends[0]..ends[1]]);
            let runs = if number == 1 { vec![control, data] } else { vec![data] };
            let name = format!("{}_{number}", message.id());
            let slack_bytes = if number == count { body.length() - body.least_length() } else { 0 };
            Self { slack_bytes, ..Self::new(name, &format!("Record {number} of {count}."), runs) }
        };
        (1..).zip(cuts.windows(2)).map(piece).collect()
    }

    pub(crate) fn most_bytes(&self) -> usize {
        self.runs.iter().map(|run| run.bytes() * run.times()).sum()
    }

    pub(crate) fn least_bytes(&self) -> usize {
        self.most_bytes() - self.slack_bytes
    }

    /// The purpose and the length, as sentences.
    pub(crate) fn summary(&self) -> String {
        match (self.least_bytes(), self.most_bytes()) {
            (least, most) if least == most => format!("{} {most} bytes.", self.purpose),
            (least, most) => format!("{} At least {least} bytes, at most {most}.", self.purpose),
        }
    }

    /// Each field with its run's nesting and its offset in the record; a repeated one, once.
    pub(crate) fn placed(&self) -> impl Iterator<Item = (Nesting, usize, &Slot)> {
        let slots = self.runs.iter().flat_map(|run| run.slots.iter().map(|it| (run.nesting, it)));
        slots.scan(0, |next, (nesting, slot)| {
            let offset = *next;
            *next += slot.picture.width();
            Some((nesting, offset, slot))
        })
    }
}

impl Run {
    fn new(message: &Message, nesting: Nesting, fields: &'static [Field]) -> Self {
        let slot = |field: &'static Field| Slot {
            name: field.name(),
            chinese_name: field.chinese_name(),
            picture: field.picture(),
            is_signed: field.is_signed(),
            remarks: remarks(message, field),
        };
        Self { nesting, slots: fields.iter().map(slot).collect() }
    }

    fn group_code() -> Self {
        let slot = Slot {
            name: "group_code",
            chinese_name: "資料群組代號",
            picture: GROUP_CODE,
            is_signed: false,
            remarks: "The group of the rows that follow.".to_owned(),
        };
        Self { nesting: Nesting::Plain, slots: vec![slot] }
    }

    fn bytes(&self) -> usize {
        self.slots.iter().map(|slot| slot.picture.width()).sum()
    }

    pub(crate) fn times(&self) -> usize {
        if let Nesting::Repeated(times) = self.nesting { times } else { 1 }
    }
}

impl Slot {
    /// The Chinese name, the picture and the remarks.
    pub(crate) fn description(&self) -> String {
        format!("{} {} {}", self.chinese_name, self.picture, self.remarks).trim_end().to_owned()
    }
}
