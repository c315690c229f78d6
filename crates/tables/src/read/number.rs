//! Decimal text to a scaled integer, exactly or not at all.

use twclear_language::tr;

use crate::text::is_digits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum NumberError {
    #[error("{}", tr!("this is not a number", "這不是數字"))]
    Malformed,
    #[error("{}", tr!(
        "commas must separate groups of three digits, and decimals follow a point",
        "逗號須每三位數一個，小數須以小數點隔開"
    ))]
    Commas,
    #[error("{}", tr!("this is not a whole number", "這不是整數"))]
    Fraction,
    #[error("{}", tr!("this has more decimals than the {_0} allowed", "小數超過允許的 {_0} 位"))]
    Decimals(u32),
    #[error("{}", tr!("the number is too large", "數字太大"))]
    Overflow,
    #[error("{}", tr!(
        "a spreadsheet has shortened this and digits may be lost; enter it in full, as text",
        "試算表已將此值縮寫，可能遺失位數；請以文字格式完整輸入"
    ))]
    Shortened,
    #[error("{}", tr!(
        "between semicolons the point may mark thousands or decimals; write it without one",
        "以分號分隔的檔案中，句點可能是千分位或小數點；請不要加句點"
    ))]
    AmbiguousPoint,
    #[error("{}", tr!(
        "a plain number is wanted here, not a percentage; format the cell as a number",
        "此處應為一般數字，而不是百分比；請將儲存格設為數值格式"
    ))]
    Percentage,
}

/// Parses `text` as a count of 10<sup>-scale</sup>. Where `may_be_shortened`, an exponent that
/// reaches beyond the digits written is refused: Excel saves 123456789012 as `1.23457E+11`.
pub(super) fn scaled(text: &str, scale: u32, may_be_shortened: bool) -> Result<i64, NumberError> {
    let (is_negative, unsigned) = split_sign(text);
    let (digits, exponent) = split_exponent(unsigned)?;
    let (whole, fraction) = split_at_byte(digits, |byte| byte == b'.').unwrap_or((digits, ""));
    check_digits(whole, fraction)?;
    let length = |digits: &str| i64::try_from(digits.len()).map_err(|_| NumberError::Overflow);
    if may_be_shortened && exponent > length(fraction)? {
        return Err(NumberError::Shortened);
    }
    let fraction = fraction.trim_end_matches('0');
    let shift = i64::from(scale) + exponent - length(fraction)?;
    let too_fine = if scale == 0 { NumberError::Fraction } else { NumberError::Decimals(scale) };
    if shift < 0 && !fraction.is_empty() {
        return Err(too_fine);
    }
    let magnitude = shifted(accumulate(whole, fraction)?, shift, too_fine)?;
    let signed = if is_negative { -i128::from(magnitude) } else { i128::from(magnitude) };
    i64::try_from(signed).map_err(|_| NumberError::Overflow)
}

/// What [`scaled`] gives for a few digits and perhaps a minus sign, as most numbers are. `None`
/// for anything else.
pub(super) fn plain(text: &str, scale: u32) -> Option<i64> {
    let is_negative = text.starts_with('-');
    let digits = &text.as_bytes()[usize::from(is_negative)..];
    if !(1..=18).contains(&digits.len()) || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let size = digits.iter().fold(0, |size, digit| size * 10 + i64::from(digit - b'0'));
    if is_negative { -size } else { size }.checked_mul(10_i64.checked_pow(scale)?)
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.as_bytes() {
        [b'(', .., b')'] => (true, &text[1..text.len() - 1]),
        [b'-', ..] => (true, &text[1..]),
        [b'+', ..] => (false, &text[1..]),
        _ => (false, text),
    }
}

fn split_exponent(text: &str) -> Result<(&str, i64), NumberError> {
    let Some((digits, exponent)) = split_at_byte(text, |byte| matches!(byte, b'e' | b'E')) else {
        return Ok((text, 0));
    };
    let exponent: i16 = exponent.parse().map_err(|_| NumberError::Malformed)?;
    Ok((digits, exponent.into()))
}

/// On a few bytes this is several times faster than `split_once`. The byte must be ASCII.
fn split_at_byte(text: &str, is_wanted: impl Fn(u8) -> bool) -> Option<(&str, &str)> {
    let at = text.bytes().position(is_wanted)?;
    Some((&text[..at], &text[at + 1..]))
}

fn check_digits(whole: &str, fraction: &str) -> Result<(), NumberError> {
    let bytes = || whole.bytes().chain(fraction.bytes());
    if !bytes().all(|byte| byte.is_ascii_digit() || byte == b',')
        || !bytes().any(|byte| byte.is_ascii_digit())
    {
        return Err(NumberError::Malformed);
    }
    if !bytes().any(|byte| byte == b',') {
        return Ok(());
    }
    let mut groups = whole.split(',');
    let is_grouped = groups.next().is_some_and(is_leading_group)
        && groups.all(|group| group.len() == 3)
        && !fraction.contains(',');
    if is_grouped { Ok(()) } else { Err(NumberError::Commas) }
}

/// Whether these digits could stand before the first thousands separator.
pub(super) fn is_leading_group(digits: &str) -> bool {
    digits.len() <= 3 && is_digits(digits) && !digits.starts_with('0')
}

fn accumulate(whole: &str, fraction: &str) -> Result<u64, NumberError> {
    let mut digits = whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit);
    digits
        .try_fold(0_u64, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))
        .ok_or(NumberError::Overflow)
}

fn shifted(magnitude: u64, shift: i64, too_fine: NumberError) -> Result<u64, NumberError> {
    let power = u32::try_from(shift.unsigned_abs()).ok().and_then(|by| 10_u64.checked_pow(by));
    if magnitude == 0 {
        Ok(0)
    } else if shift >= 0 {
        power.and_then(|power| magnitude.checked_mul(power)).ok_or(NumberError::Overflow)
    } else {
        let power = power.filter(|&power| magnitude.is_multiple_of(power));
        power.map(|power| magnitude / power).ok_or(too_fine)
    }
}

/// Whether a number from a semicolon-separated file is likely to use its point for thousands.
/// `31.064` is taken for a rate where three decimals are allowed; `200.000` is doubtful anywhere.
pub(super) fn has_doubtful_point(text: &str, scale: u32) -> bool {
    split_sign(text).1.split_once('.').is_some_and(|(whole, fraction)| {
        is_leading_group(whole)
            && fraction.len() == 3
            && is_digits(fraction)
            && (scale < 3 || fraction == "000")
    })
}

/// Whether a code has the shape that Excel gives to a long run of digits.
pub(super) fn is_shortened_code(text: &str) -> bool {
    split_at_byte(text, |byte| byte == b'+').is_some_and(|(before, exponent)| {
        let digits = before.strip_suffix(['E', 'e']).unwrap_or_default();
        is_digits(exponent) && digits.split('.').all(is_digits)
    })
}

/// The digits of a code that has been written as a whole number.
pub(super) fn digits_of_code(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let is_whole = matches!(fraction, "0" | "00") && check_digits(whole, "").is_ok();
    is_whole.then(|| whole.replace(',', ""))
}

/// Takes off the `.0` that pandas puts on a column of digits that has gaps in it.
pub(super) fn without_zero_fraction(text: &str) -> &str {
    match split_at_byte(text, |byte| byte == b'.') {
        Some((whole, "0" | "00")) if is_digits(whole) => whole,
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_plain_number_reads_as_any_other(text in "-{0,2}[0-9]{0,20}[.,e]?", scale in 0..20_u32) {
            if let Some(number) = plain(&text, scale) {
                prop_assert_eq!(scaled(&text, scale, true), Ok(number));
            }
        }
    }
}
