//! Why the operator's command failed.

use std::io;
use std::path::{Path, PathBuf};

use twclear_clearing::Rejection;
use twclear_language::tr;
use twclear_market::Day;
use twclear_mts::{KeyError, MemberCode};
use twclear_store::StoreError;
use twclear_tables::read::Problems;

/// A failure of a host's command. Unless the disk failed, nothing has changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HostError {
    /// The folder holds no host.
    #[error("{}", tr!(
        "{0} is not a host's folder; make one with `twclear host init {0} --date DATE`",
        "{0} 不是主機資料夾；請以 `twclear host init {0} --date DATE` 建立",
        .0.display()
    ))]
    NoHost(PathBuf),
    /// The folder already holds a host.
    #[error("{}", tr!(
        "{0} already holds a host, which is left as it is",
        "{0} 已有主機，未作任何變更",
        .0.display()
    ))]
    Exists(PathBuf),
    /// Another process serves the folder.
    #[error("{}", tr!("{0} is already being served", "{0} 已由另一個程序提供服務", .0.display()))]
    AlreadyServed(PathBuf),
    /// A file cannot be read or written.
    #[error("{0}: {1}")]
    File(PathBuf, io::Error),
    /// A key or key file cannot be used.
    #[error("{0}: {1}")]
    Key(PathBuf, KeyError),
    /// The operating system refused a socket, a thread or random bytes.
    #[error(transparent)]
    System(io::Error),
    /// The store failed, or is damaged.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// Files have faults, all of which are listed.
    #[error("{}", tr!("{_0}\nnothing was imported", "{_0}\n未匯入任何資料"))]
    Problems(#[from] Problems),
    /// The books refuse the command.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// The member has never enrolled.
    #[error("{}", tr!("{_0} is not enrolled", "{_0} 尚未註冊"))]
    NotEnrolled(MemberCode),
    /// The member's key is void.
    #[error("{}", tr!(
        "this key of {_0} is revoked; the member must make a new one and enrol that",
        "{_0} 的這把金鑰已撤銷；結算會員須產生新金鑰並重新註冊"
    ))]
    Revoked(MemberCode),
    /// A new host key is not being handed out.
    #[error("{}", tr!("no new host key is being handed out", "目前沒有正在發送的新主機金鑰"))]
    NoRollover,
    /// These members would be locked out by the new host key.
    #[error("{}", tr!(
        "these members have not yet taken the new key, and would be locked out: {}",
        "下列結算會員尚未取得新金鑰，將無法連線：{}",
        .0.iter().map(MemberCode::as_str).collect::<Vec<_>>().join(", ")
    ))]
    RolloverUnconfirmed(Vec<MemberCode>),
    /// MTS cannot carry the broadcast.
    #[error("{}", tr!(
        "a broadcast is 1 to 65,535 records of 1 to 512 bytes",
        "通告須有 1 至 65,535 筆資料，每筆 1 至 512 個位元組"
    ))]
    UnsendableBroadcast,
    /// Market files cannot be replayed on these books.
    #[error("{}", tr!("cannot replay: {_0}", "無法重播：{_0}"))]
    Replay(String),
    /// Only a host on PostgreSQL can be joined.
    #[error("{}", tr!(
        "{0} keeps its books in a file; `twclear host move {0} --store URL` lets others join it",
        "{0} 的帳務存於檔案；執行 `twclear host move {0} --store URL` 後其他主機才能加入",
        .0.display()
    ))]
    NotShared(PathBuf),
    /// The host is on PostgreSQL already.
    #[error("{}", tr!(
        "{0} keeps its books in PostgreSQL already; to change database, back it up and restore it",
        "{0} 的帳務已存於 PostgreSQL；如要更換資料庫，請先備份再還原",
        .0.display()
    ))]
    AlreadyShared(PathBuf),
    /// A step was meant for the first day, and the business day is the second.
    #[error("{}", tr!(
        "the step was meant for {_0}, but the business day is {_1}; nothing was done",
        "此步驟是要對 {_0} 執行，但營業日是 {_1}；未執行任何動作"
    ))]
    AnotherDay(Day, Day),
    /// Files of rows to void have faults, all of which are listed.
    #[error("{}", tr!("{_0}\nnothing was voided", "{_0}\n未註銷任何資料"))]
    NotVoided(Problems),
    /// The journal has no command that could be taken back.
    #[error("{}", tr!("there is no import, void or step to take back", "沒有可復原的匯入、註銷或步驟"))]
    NothingToUndo,
    /// A request has followed this command.
    #[error("{}", tr!(
        "`{_0}` cannot be taken back, because a member has changed the books since; `host void` \
         takes out single rows",
        "無法復原 `{_0}`：其後已有會員的申請異動帳務；可用 `host void` 註銷個別資料"
    ))]
    ChangedSince(String),
}

impl HostError {
    pub(crate) fn file(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::File(path.to_owned(), error)
    }

    pub(crate) fn key(path: &Path) -> impl FnOnce(KeyError) -> Self {
        move |error| Self::Key(path.to_owned(), error)
    }
}
