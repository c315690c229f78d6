//! Both ends against each other, and each against a separate model of the wire, in virtual time.
#![cfg(test)]

mod both_ends;
mod host_rig;
mod host_session;
mod host_sign_on;
mod hostile_bytes;
mod keys;
mod member_end;
mod member_rig;
mod model;
mod pair;
mod setting;
