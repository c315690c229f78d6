//! The member's end: gateway, spool and Rust client.
