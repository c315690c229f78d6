#![no_main]

use twclear_fuzz::{records, sow};

libfuzzer_sys::fuzz_target!(init: sow("records", records::seeds()), |input: &[u8]| {
    records::check(input);
});
