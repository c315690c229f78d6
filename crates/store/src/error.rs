//! Why the store cannot do something.

use std::path::PathBuf;

use twclear_language::tr;

/// A failure of the store.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The file is something other than a store.
    #[error("{}", tr!(
        "{} is not a twclear host's store",
        "{} 不是 twclear 主機的資料庫",
        .0.display()
    ))]
    Foreign(PathBuf),
    /// The store has a format that this release does not know.
    #[error("{}", tr!(
        "the store was written by a newer twclear, in format {_0}; this one reads up to {_1}",
        "資料庫由較新版的 twclear 以格式 {_0} 寫入；本版最多只能讀取格式 {_1}"
    ))]
    Newer(u32, u32),
    /// The journal holds a kind of entry that this release does not know.
    #[error("{}", tr!(
        "journal entry {_0} was written by a newer twclear, and this one cannot read it",
        "日誌第 {_0} 筆由較新版的 twclear 寫入，本版無法讀取"
    ))]
    UnknownEntry(crate::Sequence),
    /// What was read is not what was written.
    #[error("{}", tr!("the store is damaged: {_0}", "資料庫已損毀：{_0}"))]
    Damaged(String),
    /// The database or the disk under it failed.
    #[error("{}", tr!("the store failed: {_0}", "資料庫發生錯誤：{_0}"))]
    Unavailable(Box<dyn std::error::Error + Send + Sync>),
    /// No store has been made in the database.
    #[error("{}", tr!("the database holds no twclear host", "資料庫中沒有 twclear 主機"))]
    Absent,
    /// A host has been made in the store already.
    #[error("{}", tr!(
        "the database already holds a host; `twclear host join` adds another to it",
        "資料庫中已有主機；可用 `twclear host join` 加入另一部"
    ))]
    Occupied,
}
