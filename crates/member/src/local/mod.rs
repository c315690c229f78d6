//! How local programs and a folder's gateway find each other, and what they say.

pub(crate) mod lock;
pub(crate) mod protocol;
pub(crate) mod socket;
