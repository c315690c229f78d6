#![no_main]

use twclear_fuzz::{parameters, sow};

libfuzzer_sys::fuzz_target!(init: sow("parameters", parameters::seeds()), |input: &[u8]| {
    parameters::check(input);
});
