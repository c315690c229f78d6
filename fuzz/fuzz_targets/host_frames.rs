#![no_main]

use twclear_fuzz::{host_frames, sow};

libfuzzer_sys::fuzz_target!(init: sow("host_frames", host_frames::seeds()), |input: &[u8]| {
    host_frames::check(input);
});
