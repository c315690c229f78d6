#![no_main]

use twclear_fuzz::{requests, sow};

libfuzzer_sys::fuzz_target!(init: sow("requests", requests::seeds()), |input: &[u8]| {
    requests::check(input);
});
