//! The `twclear` command.

fn main() {}
