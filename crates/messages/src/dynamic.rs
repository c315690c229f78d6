//! Whole messages whose transaction is known only at run time.

use twclear_record::{Field, Value};

use crate::codes::{FcmCode, MemberCode, ShortMemberCode, UnitCode};
use crate::framing::{self, reply, request};
use crate::{Error, Group, ReplyHeader, RequestHeader, Transaction, catalog};

/// The codes of whoever sends a request, which fill the fields that they leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caller {
    /// For the control area (來源單位代號).
    pub source: UnitCode,
    /// For each required member field (結算會員代號).
    pub member: MemberCode,
    /// For each required firm field (期貨商代號).
    pub fcm: FcmCode,
}

impl Caller {
    /// A clearing member that speaks for itself. Change the fields for a branch or a cleared firm.
    pub fn new(member: MemberCode) -> Self {
        Self { source: member.into(), member, fcm: member.into() }
    }

    /// The caller's own code for a field, if it is of a kind that has one.
    pub fn own_code(&self, field: &Field) -> Option<String> {
        match field.kind() {
            kind if kind == MemberCode::KIND => Some(self.member.to_string()),
            kind if kind == FcmCode::KIND => Some(self.fcm.to_string()),
            kind if kind == ShortMemberCode::KIND => {
                Some(ShortMemberCode::from(self.member).to_string())
            }
            _ => None,
        }
    }
}

/// A request of any transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnyRequest {
    /// The transaction, which chooses the layout.
    pub transaction: &'static Transaction,
    /// The control area, which is written as it stands.
    pub header: RequestHeader,
    /// A value for each field of the request's one group. Only C19 and E11 take several rows.
    pub rows: Vec<Vec<Value>>,
}

impl AnyRequest {
    /// Makes a request of one row from pairs of a field's English or Chinese name and its text.
    /// A field that is left out gets its default or, lacking one, the caller's own code.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] with every mistake, or [`Error::NoRequest`] for a broadcast.
    pub fn build<'a>(
        transaction: &'static Transaction,
        caller: &Caller,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Error> {
        let (_, layout) = request::of(transaction)?;
        let row = layout.parse(pairs, |field| caller.own_code(field))?;
        let header = RequestHeader::new(transaction.code(), caller.source);
        Ok(Self { transaction, header, rows: vec![row] })
    }

    /// Reads a request, even one of a retired transaction.
    ///
    /// # Errors
    ///
    /// If its transaction is unknown, or as [`Request::from_records`](crate::Request::from_records).
    pub fn from_records(records: &[Vec<u8>]) -> Result<Self, Error> {
        let transaction = transaction_of(records)?;
        let (_, layout) = request::of(transaction)?;
        let mut rows = Vec::new();
        let mut read = |row: &[u8]| layout.decode(row).map(|values| rows.push(values));
        match request::split(transaction, records, &mut read)? {
            Some(bad_fields) => Err(bad_fields),
            None => Ok(Self { transaction, header: RequestHeader::read(records), rows }),
        }
    }

    /// Writes the request.
    ///
    /// # Errors
    ///
    /// If a value does not fit its field, or there are too few or too many rows.
    pub fn to_records(&self) -> Result<Vec<Vec<u8>>, Error> {
        let (_, layout) = request::of(self.transaction)?;
        let rows = self.rows.iter().map(|row| layout.encode(row)).collect();
        request::join(self.transaction, &self.header, rows)
    }
}

/// A reply or a broadcast of any transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnyReply {
    /// The transaction, which chooses the layouts.
    pub transaction: &'static Transaction,
    /// The control area.
    pub header: ReplyHeader,
    /// A table for each of the reply's groups, in order, whether or not it has rows.
    pub tables: Vec<Table>,
}

/// The rows of one group.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// The group, with its name and its fields.
    pub group: &'static Group,
    /// A value for each field, in each row.
    pub rows: Vec<Vec<Value>>,
}

impl AnyReply {
    /// A reply whose tables are still empty.
    pub fn new(transaction: &'static Transaction, header: ReplyHeader) -> Self {
        Self { transaction, header, tables: empty_tables(transaction) }
    }

    /// Reads a reply or a broadcast.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] for an E99, even of an unknown transaction; or at the first bad record.
    pub fn from_records(records: &[Vec<u8>]) -> Result<Self, Error> {
        reply::check_not_refused(records)?;
        let transaction = transaction_of(records)?;
        let mut tables = empty_tables(transaction);
        let header = reply::split(transaction, records, &mut |group, row| {
            for table in tables.iter_mut().filter(|table| table.group.code() == group.code()) {
                table.rows.push(group.layout().decode(row)?);
            }
            Ok(())
        })?;
        Ok(Self { transaction, header, tables })
    }

    /// Writes the reply. A group without rows is left out.
    ///
    /// # Errors
    ///
    /// If a table is not this reply's, a value does not fit its field, or there would be more than
    /// 65,535 records.
    pub fn to_records(&self) -> Result<Vec<Vec<u8>>, Error> {
        let message = self.transaction.reply();
        if let Some(table) = self.tables.iter().find(|it| !message.groups().contains(it.group)) {
            let code = format!("{:02} ({})", table.group.code(), table.group.layout().name());
            return Err(Error::UnknownGroup { message: message.id(), code });
        }
        let mut rows = self.tables.iter().flat_map(|Table { group, rows }| {
            rows.iter().map(|row| (group.code(), group.layout().encode(row)))
        });
        reply::join(self.transaction, &self.header, &mut rows)
    }
}

fn empty_tables(transaction: &Transaction) -> Vec<Table> {
    transaction.reply().groups().iter().map(|group| Table { group, rows: Vec::new() }).collect()
}

fn transaction_of(records: &[Vec<u8>]) -> Result<&'static Transaction, Error> {
    let code = framing::transaction_code(records);
    catalog::get(code).ok_or(Error::UnknownTransaction(code))
}
