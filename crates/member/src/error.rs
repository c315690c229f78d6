//! What can go wrong.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twclear_language::{text, tr};
use twclear_messages::Refusal;

use crate::{DiskError, NotSent, RequestId, State};

/// Why a submission was not accepted. But for `Disk`, nothing of it is in the spool.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Rejection {
    /// It is beyond one of the limits of [`Submission`](crate::Submission).
    #[error("{0}")]
    Malformed(String),
    /// Its key belongs to this request, which has other records.
    #[error("{}", tr!(
        "its key belongs to request {_0}, which has other records",
        "其識別鍵已屬於內容不同的請求 {_0}"
    ))]
    KeyInUse(RequestId),
    /// The day has no request number left for it.
    #[error("{}", tr!(
        "the day's 65,435 request numbers are used up; there are more on the next business day",
        "當日的 65,435 個交易序號已用罄；次一營業日才能再傳送"
    ))]
    NumbersUsedUp,
    /// [`Limits::open_requests`](crate::Limits::open_requests) has been reached.
    #[error("{}", tr!(
        "too many requests are waiting (open_requests in member.toml)",
        "等候中的請求過多（member.toml 的 open_requests）"
    ))]
    TooManyOpen,
    /// [`Limits::spool_mebibytes`](crate::Limits::spool_mebibytes) has been reached.
    #[error("{}", tr!(
        "the spool is full (spool_mebibytes in member.toml)",
        "收發紀錄檔已滿（member.toml 的 spool_mebibytes）"
    ))]
    SpoolFull,
    /// No gateway is serving that could send it later, and no host took the sign-on.
    #[error("{}", tr!("cannot sign on: {_0}", "無法登入：{_0}"))]
    Unreachable(String),
    /// It may or may not be on disk. Submit it again under the same key. Only a
    /// [`Gateway`](crate::gateway::Gateway) says this; a client tries again by itself.
    #[error(transparent)]
    Disk(DiskError),
}

/// Anything that stops a member's folder, gateway or client.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The folder has no `member.toml`.
    #[error("{}", tr!(
        "{} is not a member's folder; `twclear member init` makes one",
        "{} 不是會員資料夾；請以 `twclear member init` 建立",
        .0.display()
    ))]
    NotAMember(PathBuf),
    /// [`init`](crate::init) found this file of a member.
    #[error("{}", tr!(
        "{} exists already, and a member is never overwritten",
        "{} 已存在，不會覆寫既有的會員",
        .0.display()
    ))]
    AlreadyAMember(PathBuf),
    /// Another gateway serves this folder.
    #[error("{}", tr!("another gateway is serving {}", "已有另一個閘道在使用 {}", .0.display()))]
    AlreadyServing(PathBuf),
    /// A file cannot be read, written or understood.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File {
        /// Which.
        path: PathBuf,
        /// Why.
        reason: String,
    },
    /// A setting has a value that cannot work.
    #[error("{0}")]
    Setting(String),
    /// The gateway cannot be started or reached.
    #[error("{}", tr!("the gateway is not available: {_0}", "閘道無法使用：{_0}"))]
    Gateway(String),
    /// The spool has failed.
    #[error(transparent)]
    Disk(#[from] DiskError),
    /// The request was not accepted, and will not run.
    #[error("{}", tr!("the request was not accepted: {_0}", "請求未被受理：{_0}"))]
    Rejected(Rejection),
    /// The gateway did not say whether it accepted the request. Submitting the same records under
    /// this key tells, and runs nothing twice.
    #[error("{}", tr!(
        "the request with the key {key} may or may not have been accepted: {cause}",
        "無法確定識別鍵為 {key} 的請求是否已受理：{cause}"
    ))]
    #[non_exhaustive]
    Unconfirmed {
        /// The request's key.
        key: String,
        /// What kept the answer away.
        cause: Box<Error>,
    },
    /// The time limit passed first. The request stays in the spool.
    #[error("{}", tr!(
        "request {_0} has no reply yet; it stays in the spool and may still run",
        "請求 {_0} 尚未獲回覆；它仍在收發紀錄檔中，仍可能執行"
    ))]
    TimedOut(RequestId),
    /// The request was accepted, and then the gateway was lost. It stays in the spool.
    #[error("{}", tr!(
        "request {id} stays in the spool and may still run, but {cause}",
        "請求 {id} 仍在收發紀錄檔中，仍可能執行，但{cause}"
    ))]
    #[non_exhaustive]
    Interrupted {
        /// The request.
        id: RequestId,
        /// What kept its outcome away.
        cause: Box<Error>,
    },
    /// The request has not run, and never will.
    #[error("{}", tr!("request {id} was not sent: {reason}", "請求 {id} 未送出：{reason}"))]
    #[non_exhaustive]
    NotSent {
        /// The request.
        id: RequestId,
        /// Why.
        reason: NotSent,
    },
    /// The request may have run. Look at the books before submitting it anew.
    #[error("{}", tr!(
        "request {id}: outcome unknown; {}",
        "請求 {id}：結果不明；{}",
        if *acknowledged {
            text!(
                "the host had acknowledged it, but its reply never came",
                "主機已收訖，但始終沒有回覆"
            )
        } else {
            text!("the host may or may not have taken it", "無法確定主機是否已受理")
        }
    ))]
    #[non_exhaustive]
    OutcomeUnknown {
        /// The request.
        id: RequestId,
        /// Whether the host had acknowledged it.
        acknowledged: bool,
    },
    /// The spool has no request with this id, or no longer.
    #[error("{}", tr!("the spool has no request {_0}", "收發紀錄檔中沒有請求 {_0}"))]
    NoSuchRequest(RequestId),
    /// The request has a number or an outcome already.
    #[error("{}", tr!(
        "request {id} can no longer be withdrawn: its state is \"{state}\"",
        "請求 {id} 已無法撤回：其狀態為「{state}」"
    ))]
    #[non_exhaustive]
    TooLateToWithdraw {
        /// The request.
        id: RequestId,
        /// How far it has come.
        state: State,
    },
    /// The host has refused the request, with this reply code.
    #[error(transparent)]
    Refused(Refusal),
    /// The request does not fit its layout, and was not submitted.
    #[error(transparent)]
    BadRequest(twclear_messages::Error),
    /// The request has run, but its reply does not fit the layout. The spool has the records.
    #[error("{}", tr!(
        "the reply to request {id} cannot be read: {cause}",
        "無法讀取請求 {id} 的回覆：{cause}"
    ))]
    #[non_exhaustive]
    BadReply {
        /// The request.
        id: RequestId,
        /// What is wrong with the reply.
        cause: Box<twclear_messages::Error>,
    },
    /// One of the replies that [`BySeries`](crate::BySeries) gathers does not fit its layout.
    #[error("{}", tr!("a reply cannot be read: {_0}", "無法讀取回覆：{_0}"))]
    BadPart(Box<twclear_messages::Error>),
}

impl Error {
    pub(crate) fn file(path: &Path, reason: impl ToString) -> Self {
        Self::File { path: path.to_owned(), reason: reason.to_string() }
    }

    pub(crate) fn gateway(reason: impl ToString) -> Self {
        Self::Gateway(reason.to_string())
    }
}
