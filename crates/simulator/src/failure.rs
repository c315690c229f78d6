//! Why a run did not pass.

use crate::Violation;

/// Why a run did not pass.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The promise was broken.
    #[error(transparent)]
    Violated(#[from] Violation),
    /// The host's audit of its own store and books found this.
    #[error("the host's audit is not clean: {0}")]
    Audit(String),
    /// A node kept asking for turns while nothing came of them.
    #[error("the run does not come to rest")]
    Restless,
    /// Something failed that the simulator had not made to fail.
    #[error("unprovoked: {0}")]
    Unprovoked(String),
    /// The product or the simulator panicked.
    #[error("a panic ended the run")]
    Panicked,
}

pub(crate) type Checked<T = ()> = Result<T, Failure>;

macro_rules! unprovoked {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::Unprovoked(error.to_string())
            }
        }
    )*};
}

unprovoked!(
    rusqlite::Error,
    std::io::Error,
    twclear_host::HostError,
    twclear_market::Invalid,
    twclear_member::DiskError,
    twclear_member::Error,
    twclear_member::Rejection,
    twclear_mts::InvalidMemberCode,
    twclear_mts::KeyError
);
