//! How typed data comes apart into rows, and goes together again.
//!
//! These traits cannot be named outside the crate, which seals the public ones that need them.

use twclear_record::{Error, Record};

use crate::framing::Encoded;
use crate::{Framing, Group};

/// The data area of a request.
pub trait RequestRows: Default {
    /// The one kind of row.
    const GROUPS: &'static [Group];
    /// The bytes of each row.
    fn encode_rows(&self) -> Vec<Encoded>;
    /// Takes in a row, with any bad fields left blank.
    fn read_row(&mut self, row: &[u8]) -> Result<(), Error>;
}

impl<Row: Record> RequestRows for Row {
    const GROUPS: &'static [Group] = &[Group::of::<Row>(1, "rows")];

    fn encode_rows(&self) -> Vec<Encoded> {
        vec![self.encode()]
    }

    fn read_row(&mut self, row: &[u8]) -> Result<(), Error> {
        let outcome;
        (*self, outcome) = Self::decode_partly(row);
        outcome
    }
}

/// The data area of a reply.
pub trait ReplyRows: Default {
    /// The kinds of row.
    const GROUPS: &'static [Group];
    /// The framing that such data usually has.
    const FRAMING: Framing;
    /// The bytes of each row, with the code of its group.
    fn encode_rows(&self) -> impl Iterator<Item = (u8, Encoded)>;
    /// Takes in a row of one of the groups.
    fn read_row(&mut self, group: u8, row: &[u8]) -> Result<(), Error>;
    /// Whether there could be rows, but there are none.
    fn lacks_rows(&self) -> bool;
}

impl ReplyRows for () {
    const GROUPS: &'static [Group] = &[];
    const FRAMING: Framing = Framing::ControlOnly;

    fn encode_rows(&self) -> impl Iterator<Item = (u8, Encoded)> {
        std::iter::empty()
    }

    fn read_row(&mut self, _: u8, _: &[u8]) -> Result<(), Error> {
        Ok(())
    }

    fn lacks_rows(&self) -> bool {
        false
    }
}

impl<Row: Record> ReplyRows for Vec<Row> {
    const GROUPS: &'static [Group] = &[Group::of::<Row>(1, "rows")];
    const FRAMING: Framing = Framing::Grouped;

    fn encode_rows(&self) -> impl Iterator<Item = (u8, Encoded)> {
        encode_group(1, self)
    }

    fn read_row(&mut self, _: u8, row: &[u8]) -> Result<(), Error> {
        Row::decode(row).map(|row| self.push(row))
    }

    fn lacks_rows(&self) -> bool {
        self.is_empty()
    }
}

pub(crate) fn encode_group<Row: Record>(
    code: u8,
    rows: &[Row],
) -> impl Iterator<Item = (u8, Encoded)> {
    rows.iter().map(move |row| (code, row.encode()))
}

/// Declares a request that is a list of rows.
macro_rules! repeated_request {
    ($(#[$attribute:meta])* pub struct $request:ident(Vec<$row:ty>);) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        pub struct $request {
            /// One to ten rows.
            pub rows: Vec<$row>,
        }

        impl $crate::rows::RequestRows for $request {
            const GROUPS: &'static [$crate::Group] = &[$crate::Group::of::<$row>(1, "rows")];

            fn encode_rows(&self) -> Vec<$crate::framing::Encoded> {
                self.rows.iter().map(twclear_record::Record::encode).collect()
            }

            fn read_row(&mut self, row: &[u8]) -> Result<(), twclear_record::Error> {
                let (row, outcome) = twclear_record::Record::decode_partly(row);
                self.rows.push(row);
                outcome
            }
        }
    };
}

/// Makes a layout the whole data area of a reply, in the record of the control area.
macro_rules! single_reply {
    ($row:ty) => {
        impl $crate::rows::ReplyRows for $row {
            const GROUPS: &'static [$crate::Group] = &[$crate::Group::of::<$row>(1, "rows")];
            const FRAMING: $crate::Framing = $crate::Framing::Single;

            fn encode_rows(&self) -> impl Iterator<Item = (u8, $crate::framing::Encoded)> {
                $crate::rows::encode_group(1, std::slice::from_ref(self))
            }

            fn read_row(&mut self, _: u8, row: &[u8]) -> Result<(), twclear_record::Error> {
                twclear_record::Record::decode(row).map(|row| *self = row)
            }

            fn lacks_rows(&self) -> bool {
                false
            }
        }
    };
}

/// Declares the data of replies that have several groups: `code name: Row;` for each.
macro_rules! groups {
    ($(
        $(#[$attribute:meta])*
        pub struct $reply:ident {$($code:literal $name:ident: $row:ty;)*}
    )*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        pub struct $reply {$(
            #[doc = concat!("The rows of group 0", $code, ".")]
            pub $name: Vec<$row>,
        )*}

        impl $crate::rows::ReplyRows for $reply {
            const GROUPS: &'static [$crate::Group] =
                &[$($crate::Group::of::<$row>($code, stringify!($name))),*];
            const FRAMING: $crate::Framing = $crate::Framing::Grouped;

            fn encode_rows(&self) -> impl Iterator<Item = (u8, $crate::framing::Encoded)> {
                std::iter::empty()$(.chain($crate::rows::encode_group($code, &self.$name)))*
            }

            fn read_row(&mut self, group: u8, row: &[u8]) -> Result<(), twclear_record::Error> {
                $(if group == $code {
                    self.$name.push(twclear_record::Record::decode(row)?);
                })*
                Ok(())
            }

            fn lacks_rows(&self) -> bool {
                $(self.$name.is_empty())&&*
            }
        }
    )*};
}

pub(crate) use {groups, repeated_request, single_reply};
