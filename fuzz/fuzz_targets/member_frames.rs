#![no_main]

use twclear_fuzz::{member_frames, sow};

libfuzzer_sys::fuzz_target!(init: sow("member_frames", member_frames::seeds()), |input: &[u8]| {
    member_frames::check(input);
});
