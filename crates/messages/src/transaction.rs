//! What is known about a transaction and its messages at run time.

use twclear_record::{Layout, Record};

use crate::codes::TransactionCode;
use crate::control::Control;
use crate::framing::Counter;

/// One transaction (交易): a request with its reply, or a broadcast.
#[derive(Debug)]
pub struct Transaction {
    pub(crate) code: TransactionCode,
    pub(crate) role: Role,
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    pub(crate) chinese_title: &'static str,
    pub(crate) retired: bool,
    pub(crate) request: Option<Message>,
    pub(crate) reply: Message,
}

/// What a transaction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// It only asks, so it is safe to send again.
    Query,
    /// It changes the books.
    Change,
    /// The exchange sends it unasked (廣播通告).
    Broadcast,
}

impl Transaction {
    /// The code, such as `0501`.
    pub const fn code(&self) -> TransactionCode {
        self.code
    }

    /// Whether it asks, changes or is broadcast.
    pub const fn role(&self) -> Role {
        self.role
    }

    /// A unique English name in kebab case, such as `account-positions`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The English title.
    pub const fn title(&self) -> &'static str {
        self.title
    }

    /// The specification's title, with a word in brackets where several have the same.
    pub const fn chinese_title(&self) -> &'static str {
        self.chinese_title
    }

    /// Whether the exchange no longer serves it (停用).
    pub const fn is_retired(&self) -> bool {
        self.retired
    }

    /// What the member sends. A broadcast has no request.
    pub const fn request(&self) -> Option<&Message> {
        self.request.as_ref()
    }

    /// What the exchange sends: the reply, or the broadcast itself.
    pub const fn reply(&self) -> &Message {
        &self.reply
    }
}

impl PartialEq for Transaction {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

impl Eq for Transaction {}

/// How a message's control area and rows are cut into records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// One record: the control area and one row. Most requests, and C04 and C16.
    Single,
    /// The control area and one row, cut into several records (C09).
    Parts {
        /// The fields that start the second and later records, counted from 1.
        starts: &'static [usize],
    },
    /// Up to ten records, each the same control area and one row (E11).
    Batch,
    /// One record: the control area, a [count](Message::counter), and up to ten rows (C19).
    Counted,
    /// One record: only the control area, with its reply code.
    ControlOnly,
    /// The control area with the first group's code, then a record for each row. A further group
    /// starts with a record of just its code. Most replies, and all broadcasts.
    Grouped,
    /// The control area, then a record for each row, without group codes (C06).
    Entries,
    /// A control area for each row of the request. A row is just that area's reply code (E12).
    Outcomes,
}

impl Framing {
    /// The most rows of a [`Batch`](Self::Batch) or a [`Counted`](Self::Counted) request.
    pub const MOST_ROWS: usize = 10;
}

/// The length that a row must have, where one of its own fields decides that.
pub(crate) type LengthRule = fn(row: &[u8]) -> Option<usize>;

/// One of the 229 messages (訊息).
#[derive(Clone, Copy, Debug)]
pub struct Message {
    id: &'static str,
    framing: Framing,
    groups: &'static [Group],
    status_note: &'static str,
    pub(crate) control: Control,
    pub(crate) length_rule: Option<LengthRule>,
    /// A group code that the notes mention but no table defines, to be read as the first group.
    pub(crate) untabled_group: Option<u8>,
}

impl Message {
    /// The id (訊息代號), such as `E01`. It is never sent.
    pub const fn id(&self) -> &'static str {
        self.id
    }

    /// How the message is cut into records.
    pub const fn framing(&self) -> Framing {
        self.framing
    }

    /// The fields of the control area (訊息控制區).
    pub fn control(&self) -> &'static Layout {
        self.control.layout()
    }

    /// The count that comes before the rows in [`Framing::Counted`].
    pub fn counter(&self) -> Option<&'static Layout> {
        (self.framing == Framing::Counted).then(Counter::layout)
    }

    /// The kinds of row in the data area (訊息資料區). A request has exactly one.
    pub const fn groups(&self) -> &'static [Group] {
        self.groups
    }

    /// What the values of [`ReplyHeader::status`](crate::ReplyHeader::status) mean in this
    /// message. Empty if it has no status, or the specification gives no values.
    pub const fn status_note(&self) -> &'static str {
        self.status_note
    }
}

/// The words of a `transactions!` declaration.
impl Message {
    pub(crate) const fn request(id: &'static str, groups: &'static [Group]) -> Self {
        Self { control: Control::Request, ..Self::reply(id, groups, Framing::Single) }
    }

    pub(crate) const fn reply(
        id: &'static str,
        groups: &'static [Group],
        framing: Framing,
    ) -> Self {
        let (control, status_note) = match framing {
            Framing::Grouped => (Control::Status, "0 positions open, 1 positions closed."),
            _ => (Control::Code, ""),
        };
        Self { id, framing, groups, status_note, control, length_rule: None, untabled_group: None }
    }

    pub(crate) const fn framed(self, framing: Framing) -> Self {
        let control =
            if matches!(self.control, Control::Request) { self.control } else { Control::Code };
        Self { framing, control, status_note: "", ..self }
    }

    pub(crate) const fn status(self, status_note: &'static str) -> Self {
        Self { status_note, ..self }
    }

    pub(crate) const fn cutoff(self, status_note: &'static str) -> Self {
        Self { control: Control::Cutoff, status_note, ..self }
    }

    pub(crate) const fn reserved(self) -> Self {
        Self { control: Control::Reserved, status_note: "", ..self }
    }

    pub(crate) const fn sized(self, rule: LengthRule) -> Self {
        Self { length_rule: Some(rule), ..self }
    }

    pub(crate) const fn untabled(self, code: u8) -> Self {
        Self { untabled_group: Some(code), ..self }
    }
}

/// One kind of row in a message: a data group (資料群組).
#[derive(Clone, Copy, Debug)]
pub struct Group {
    code: u8,
    name: &'static str,
    layout: fn() -> &'static Layout,
}

impl Group {
    pub(crate) const fn of<Row: Record>(code: u8, name: &'static str) -> Self {
        Self { code, name, layout: Row::layout }
    }

    /// The group code (資料群組代號), from 1. Only [`Framing::Grouped`] sends it.
    pub const fn code(&self) -> u8 {
        self.code
    }

    /// A name in snake case: that of the reply struct's field, or `rows` for an only group.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The fields of a row, and the group's Chinese name.
    pub fn layout(&self) -> &'static Layout {
        (self.layout)()
    }
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code && std::ptr::eq(self.layout(), other.layout())
    }
}

impl Eq for Group {}
