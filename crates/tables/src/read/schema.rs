//! The columns that a caller looks for.

/// A column and the headers that it may go by.
///
/// Headers match whatever their case, width, padding, spaces, underscores and hyphens.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub(super) name: &'a str,
    pub(super) aliases: &'a [&'a str],
    pub(super) is_required: bool,
    pub(super) may_be_unnamed_first: bool,
    pub(super) is_ignored: bool,
}

impl<'a> Column<'a> {
    /// A column without which a header does not fit the schema.
    pub const fn required(name: &'a str, aliases: &'a [&'a str]) -> Self {
        Self { name, aliases, is_required: true, may_be_unnamed_first: false, is_ignored: false }
    }

    /// A column that a file may lack. Its cells are then blank.
    pub const fn optional(name: &'a str, aliases: &'a [&'a str]) -> Self {
        Self { is_required: false, ..Self::required(name, aliases) }
    }

    /// A header that is known and not read. It hides a later column of the same name.
    #[doc(hidden)]
    pub const fn ignored(name: &'a str) -> Self {
        Self { is_ignored: true, ..Self::optional(name, &[]) }
    }

    /// When no header names this column, takes a first column with an empty header for it. That is
    /// how pandas saves an index.
    #[must_use]
    pub const fn or_unnamed_first(self) -> Self {
        Self { may_be_unnamed_first: true, ..self }
    }

    /// The same column, which a file may leave out.
    pub const fn or_absent(self) -> Self {
        Self { is_required: false, ..self }
    }

    /// The English name.
    pub const fn name(&self) -> &'a str {
        self.name
    }
}

/// One kind of table. A column is addressed by its index in the list given here.
#[derive(Clone, Copy, Debug)]
pub struct Schema<'a> {
    pub(super) name: &'a str,
    pub(super) columns: &'a [Column<'a>],
}

impl<'a> Schema<'a> {
    /// The name appears in messages, as in "no header fits *name*".
    pub const fn new(name: &'a str, columns: &'a [Column<'a>]) -> Self {
        Self { name, columns }
    }

    /// The name given to [`Schema::new`].
    pub const fn name(&self) -> &'a str {
        self.name
    }

    /// The columns given to [`Schema::new`].
    pub const fn columns(&self) -> &'a [Column<'a>] {
        self.columns
    }
}
