//! Numbers that a sheet shows with a percent sign.

/// How a number format comes by its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Percent {
    /// `0.0%` shows 0.015 as 1.5%.
    Scaled,
    /// `0.0"%"` shows 1.5 as 1.5%.
    Suffixed,
}

impl Percent {
    pub(super) fn of_format(format: &str) -> Option<Self> {
        let (mut marks, mut found) = (format.chars(), None);
        let is_sign = |mark: char| matches!(mark, '%' | '％');
        while let Some(mark) = marks.next() {
            let has_sign = match mark {
                '%' => return Some(Self::Scaled),
                '"' => {
                    marks.by_ref().take_while(|it| *it != '"').filter(|it| is_sign(*it)).count() > 0
                }
                '\\' => marks.next().is_some_and(is_sign),
                // These take the next character for a width or a filling.
                '_' | '*' => {
                    marks.next();
                    false
                }
                _ => is_sign(mark),
            };
            found = found.or(has_sign.then_some(Self::Suffixed));
        }
        found
    }

    /// Plain decimal digits as the format shows them, but with none rounded away.
    pub(super) fn show(self, number: &str) -> String {
        if self == Self::Suffixed {
            return format!("{number}%");
        }
        let (sign, digits) = number.strip_prefix('-').map_or(("", number), |rest| ("-", rest));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let (hundredths, rest) = fraction.split_at_checked(2).unwrap_or((fraction, ""));
        let whole = format!("{whole}{hundredths:0<2}");
        let point = if rest.is_empty() { "" } else { "." };
        format!("{sign}{:0>1}{point}{rest}%", whole.trim_start_matches('0'))
    }
}
