//! Numbers as XML Schema writes doubles, read without floats.

/// The number as a count of the last of `decimals` places, rounded half away from zero.
pub(super) fn scaled(text: &str, decimals: u32) -> Option<i64> {
    let (digits, exponent) = match text.split_once(['e', 'E']) {
        Some((digits, exponent)) => (digits, exponent.parse::<i16>().ok()?),
        None => (text, 0),
    };
    let (sign, digits) = match digits.strip_prefix('-') {
        Some(digits) => (-1, digits),
        None => (1, digits.strip_prefix('+').unwrap_or(digits)),
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let kept = i64::try_from(whole.len()).ok()? + i64::from(exponent) + i64::from(decimals);
    let mut digits = digits().map(|digit| i64::from(digit - b'0'));
    let mut size = 0_i64;
    for _ in 0..kept {
        size = size.checked_mul(10)?.checked_add(digits.next().unwrap_or(0))?;
    }
    let rounds_up = kept >= 0 && digits.next().is_some_and(|digit| digit >= 5);
    Some(sign * size.checked_add(rounds_up.into())?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_a_double_is_read() {
        let forms = [
            ("451.000000", 45_100),
            ("-.5", -50),
            ("+7.", 700),
            ("1.005", 101),
            ("-1.005", -101),
            ("1.00499", 100),
            ("1.5E3", 150_000),
            ("5e-3", 1),
            ("9e-4", 0),
        ];
        for (text, cents) in forms {
            assert_eq!(scaled(text, 2), Some(cents), "{text}");
        }
        for text in ["", "-", ".", "NaN", "INF", "1,000", "1e", "1e17", "--1", "1.2.3", "１"] {
            assert_eq!(scaled(text, 2), None, "{text}");
        }
    }
}
