//! Code page 950 against Python's `cp950` codec and ICU's `windows-950-2000`.

use twclear_record::cp950::{decode, encode};

fn character(code: u16) -> Option<char> {
    decode(&code.to_be_bytes()).ok()?.chars().next()
}

fn is_user_defined(code: u16) -> bool {
    matches!(code, 0x8140..=0xA0FE | 0xC6A1..=0xC8FE | 0xFA40..=0xFEFE)
}

const SECOND_CODES: [(u16, char); 10] = [
    (0xA2A4, '═'),
    (0xA2A5, '╞'),
    (0xA2A6, '╪'),
    (0xA2A7, '╡'),
    (0xA2CC, '十'),
    (0xA2CE, '卅'),
    (0xF9FA, '╭'),
    (0xF9FB, '╮'),
    (0xF9FC, '╰'),
    (0xF9FD, '╯'),
];

#[test]
fn the_standard_characters_are_pythons() {
    let text: String = (0x8000..=0xFFFF)
        .filter(|&code| !is_user_defined(code))
        .filter_map(|code| match SECOND_CODES.iter().find(|second| second.0 == code) {
            Some(second) => Some(second.1),
            None => character(code),
        })
        .collect();
    // Python's count, and `zlib.crc32` of the same characters in UTF-8.
    assert_eq!(text.chars().count(), 13_503);
    assert_eq!(crc32fast::hash(text.as_bytes()), 0x673C_45DD);
}

#[test]
fn every_code_survives() {
    let mut count = 0;
    for bytes in (0x8000..=0xFFFF_u16).map(u16::to_be_bytes) {
        if let Ok(text) = decode(&bytes) {
            assert_eq!(encode(&text).unwrap(), bytes);
            count += 1;
        }
    }
    assert_eq!(count, 13_503 + 6_217);
}

#[test]
fn user_defined_codes_fill_the_private_use_area_in_order() {
    let starts = [0xFA40, 0x8E40, 0x8140, 0xC6A1].map(character);
    assert_eq!(starts, ['\u{E000}', '\u{E311}', '\u{EEB8}', '\u{F6B1}'].map(Some));
    assert_eq!(character(0xC8FE), Some('\u{F848}'));
}

#[test]
fn a_character_with_two_codes_gets_the_one_that_windows_writes() {
    let expected =
        b"\xF9\xF9\xF9\xE9\xF9\xEA\xF9\xEB\xA2\x7E\xA2\xA1\xA2\xA2\xA2\xA3\xA4\x51\xA4\xCA";
    assert_eq!(encode("═╞╪╡╭╮╰╯十卅").unwrap(), expected);
    assert_eq!(encode("仝").unwrap(), b"\xC9\x69");
}

#[test]
fn a_character_without_a_code_is_named() {
    for missing in ['堃', '喆', '綉', '\u{80}', 'é', '😀', '\u{F851}'] {
        let error = encode(&format!("王{missing}")).unwrap_err();
        assert_eq!(error.character, missing);
    }
    assert_eq!(encode("堃").unwrap_err().to_string(), "'堃' (U+5803) has no code in code page 950");
}

#[test]
fn bad_bytes_are_located() {
    for bad in [&b"ab\xA4"[..], b"ab\xA4 ", b"ab\x80A", b"ab\xFF\xA1", b"ab\xA3\xC0"] {
        assert_eq!(decode(bad).unwrap_err().offset, 2);
    }
}
