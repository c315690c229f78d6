//! The journal of a host.
