//! Whole messages as Rust structs.

use twclear_record::Record;

use crate::codes::UnitCode;
use crate::framing::{reply, request};
use crate::rows::{ReplyRows, RequestRows, encode_group};
use crate::{Error, ReplyHeader, RequestHeader, Transaction};

/// A reply or a broadcast that is no refusal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply<Data> {
    /// The control area (訊息控制區).
    pub header: ReplyHeader,
    /// The data area (訊息資料區).
    pub data: Data,
}

/// The data area of a request, tied to its transaction and to the data of its reply.
///
/// A member calls [`to_records`](Self::to_records) and
/// [`reply_from_records`](Self::reply_from_records). A host starts with [`RequestHeader::read`],
/// matches the code against each struct's `CODE`, and calls the others.
pub trait Request: RequestRows {
    /// The reply's data: a `Vec` of rows, a struct with a `Vec` for each group, one row, or `()`.
    type Reply: ReplyRows;

    /// The transaction.
    const TRANSACTION: &'static Transaction;

    /// Writes the request, as sent by `source` to the exchange.
    ///
    /// # Errors
    ///
    /// If a value does not fit its field, or there are too few or too many rows.
    fn to_records(&self, source: UnitCode) -> Result<Vec<Vec<u8>>, Error> {
        let header = RequestHeader::new(Self::TRANSACTION.code(), source);
        request::join(Self::TRANSACTION, &header, self.encode_rows())
    }

    /// Reads the request's data. Its source and destination are not judged.
    ///
    /// # Errors
    ///
    /// A fault of framing or length has an [`Error::reply_code`]; any other has [`Error::fields`].
    fn from_records(records: &[Vec<u8>]) -> Result<Self, Error> {
        let (request, bad_fields) = Self::from_records_partly(records)?;
        bad_fields.map_or(Ok(request), Err)
    }

    /// Like [`from_records`](Self::from_records), for a host that checks the sender's rights before
    /// the fields. Bad fields are left blank or zero, and their error comes beside the request.
    ///
    /// # Errors
    ///
    /// On a fault of framing or length, which always has an [`Error::reply_code`].
    fn from_records_partly(records: &[Vec<u8>]) -> Result<(Self, Option<Error>), Error> {
        let mut data = Self::default();
        let bad_fields = request::split(Self::TRANSACTION, records, &mut |row| data.read_row(row))?;
        Ok((data, bad_fields))
    }

    /// Whether the data is that of a query that found nothing, which the exchange answers with a
    /// [`Refusal`](crate::Refusal) instead.
    fn reply_is_empty(data: &Self::Reply) -> bool {
        data.lacks_rows()
    }

    /// Writes the reply. A group without rows is left out.
    ///
    /// # Errors
    ///
    /// If a value does not fit its field, or there would be more than 65,535 records.
    fn reply_to_records(header: &ReplyHeader, data: &Self::Reply) -> Result<Vec<Vec<u8>>, Error> {
        reply::join(Self::TRANSACTION, header, &mut data.encode_rows())
    }

    /// Reads the reply.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] for an E99, or else at the first bad record.
    fn reply_from_records(records: &[Vec<u8>]) -> Result<Reply<Self::Reply>, Error> {
        read_reply(Self::TRANSACTION, records)
    }
}

/// A row of a message that the exchange sends unasked (廣播通告).
pub trait Broadcast: Record {
    /// The transaction.
    const TRANSACTION: &'static Transaction;

    /// Writes the broadcast.
    ///
    /// # Errors
    ///
    /// If a value does not fit its field, or there would be more than 65,535 records.
    fn to_records(header: &ReplyHeader, rows: &[Self]) -> Result<Vec<Vec<u8>>, Error> {
        reply::join(Self::TRANSACTION, header, &mut encode_group(1, rows))
    }

    /// Reads the broadcast.
    ///
    /// # Errors
    ///
    /// If it is of another transaction, or else at the first bad record.
    fn from_records(records: &[Vec<u8>]) -> Result<Reply<Vec<Self>>, Error> {
        read_reply(Self::TRANSACTION, records)
    }
}

fn read_reply<Data: ReplyRows>(
    transaction: &Transaction,
    records: &[Vec<u8>],
) -> Result<Reply<Data>, Error> {
    let mut data = Data::default();
    let header =
        reply::split(transaction, records, &mut |group, row| data.read_row(group.code(), row))?;
    Ok(Reply { header, data })
}

/// Declares the transactions of a business area, and lists them as its `TRANSACTIONS`.
///
/// Each is its code, role, name and titles, then its messages by id and type. Words after a type
/// are the methods of [`Message`](crate::Message) that say how it departs from the usual.
macro_rules! transactions {
    (@retired) => { false };
    (@retired retired) => { true };
    (
        $(
            $code:literal $role:ident $name:literal $title:literal $chinese:literal $($retired:ident)?:
            $request_id:literal $request:ty $(, $request_word:ident($request_argument:expr))*
            => $reply_id:literal $reply:ty $(, $reply_word:ident $(($reply_argument:expr))?)*;
        )*
        $(
            broadcast $b_code:literal $b_name:literal $b_title:literal $b_chinese:literal
            $($b_retired:ident)?: $b_id:literal $b_row:ty;
        )*
    ) => {
        $(
            impl $request {
                #[doc = concat!($code, " ", $chinese, ": ", $request_id, " and ", $reply_id, ".")]
                #[doc(alias = $code, alias = $request_id, alias = $reply_id)]
                pub const CODE: $crate::codes::TransactionCode =
                    $crate::codes::TransactionCode::literal($code);
            }

            impl $crate::Request for $request {
                type Reply = $reply;

                const TRANSACTION: &'static $crate::Transaction = &$crate::Transaction {
                    code: Self::CODE,
                    role: $crate::Role::$role,
                    name: $name,
                    title: $title,
                    chinese_title: $chinese,
                    retired: transactions!(@retired $($retired)?),
                    request: Some(
                        $crate::Message::request(
                            $request_id,
                            <$request as $crate::rows::RequestRows>::GROUPS,
                        )$(.$request_word($request_argument))*
                    ),
                    reply: $crate::Message::reply(
                        $reply_id,
                        <$reply as $crate::rows::ReplyRows>::GROUPS,
                        <$reply as $crate::rows::ReplyRows>::FRAMING,
                    )$(.$reply_word($($reply_argument)?))*,
                };
            }
        )*
        $(
            impl $b_row {
                #[doc = concat!($b_code, " ", $b_chinese, ": ", $b_id, ".")]
                #[doc(alias = $b_code, alias = $b_id)]
                pub const CODE: $crate::codes::TransactionCode =
                    $crate::codes::TransactionCode::literal($b_code);
            }

            impl $crate::Broadcast for $b_row {
                const TRANSACTION: &'static $crate::Transaction = &$crate::Transaction {
                    code: Self::CODE,
                    role: $crate::Role::Broadcast,
                    name: $b_name,
                    title: $b_title,
                    chinese_title: $b_chinese,
                    retired: transactions!(@retired $($b_retired)?),
                    request: None,
                    reply: $crate::Message::reply(
                        $b_id,
                        <Vec<$b_row> as $crate::rows::ReplyRows>::GROUPS,
                        $crate::Framing::Grouped,
                    ),
                };
            }
        )*

        pub(crate) static TRANSACTIONS: &[&$crate::Transaction] = &[
            $(<$request as $crate::Request>::TRANSACTION,)*
            $(<$b_row as $crate::Broadcast>::TRANSACTION,)*
        ];

        #[test]
        fn typed_messages_agree_with_their_layouts() {
            $($crate::properties::check_request::<$request>();)*
            $($crate::properties::check_broadcast::<$b_row>();)*
        }
    };
}

pub(crate) use transactions;
