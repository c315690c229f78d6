#![no_main]

use twclear_fuzz::{sow, tads};

libfuzzer_sys::fuzz_target!(init: sow("tads", tads::seeds()), |input: &[u8]| {
    tads::check(input);
});
