//! What each fuzz target checks, and the inputs that it starts from.
//!
//! A target is a module with `check`, which panics if an input breaks a promise, and `seeds`.

pub mod host_frames;
pub mod member_frames;
pub mod parameters;
pub mod records;
pub mod requests;
pub mod tables;
pub mod tads;

mod script;
mod typed;

// The peer of the frame targets is the second implementation that MTS is tested against.
#[allow(dead_code)]
#[path = "../../crates/mts/tests/protocol/model.rs"]
mod model;
#[allow(dead_code)]
#[path = "../../crates/mts/tests/protocol/setting.rs"]
mod setting;

use std::fs;
use std::path::Path;

/// Writes a target's seeds into its corpus, which libFuzzer reads just afterwards.
pub fn sow(target: &str, seeds: Vec<Vec<u8>>) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for (index, seed) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed).unwrap();
    }
}
