//! Who holds an account.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use twclear_language::{Language, text, tr};

use crate::Invalid;
use crate::code::{id, is_plain};

/// The kind of an account's holder (身份碼). The list is open, and letter case matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity(u8);

impl Identity {
    /// An individual (自然人).
    pub const INDIVIDUAL: Self = Self(b'1');
    /// A firm's own trading (自營).
    pub const OWN_TRADING: Self = Self(b'2');
    /// A firm's account for its own mistakes (錯帳專戶).
    pub const ERROR_ACCOUNT: Self = Self(b'4');
    /// An account for positions being disposed of (部位處理專戶).
    pub const POSITION_HANDLING: Self = Self(b'5');
    /// A market maker's account (造市者).
    pub const MARKET_MAKER: Self = Self(b'8');
    /// A cancelled account (註銷).
    pub const CANCELLED: Self = Self(b'9');

    /// Whether the holder is a Taiwanese company or person, whose id has a check digit.
    pub fn is_domestic(self) -> bool {
        (b'0'..=b'3').contains(&self.0)
    }

    /// Whether the holder is a foreign investor who is not resident (境外外資).
    pub fn is_offshore(self) -> bool {
        b"AJ".contains(&self.0)
    }

    /// Whether the holder pays the C value on a sold straddle or strangle.
    pub fn pays_straddle_surcharge(self) -> bool {
        b"0137IJUVW".contains(&self.0)
    }

    /// The kind of holder, by which its registration is checked.
    pub fn kind(self) -> HolderKind {
        match self.0 {
            b'1' | b'3' => HolderKind::Person,
            b'0' => HolderKind::Company,
            b'2' | b'4' | b'5' | b'6' | b'8' => HolderKind::Firm,
            b'A' | b'B' => HolderKind::ForeignInstitution,
            b'I' | b'J' => HolderKind::ForeignPerson,
            b'O' | b'P' => HolderKind::Discretionary,
            b'f' => HolderKind::Omnibus,
            _ => HolderKind::Other,
        }
    }
}

/// The groups of identity codes that the same rules apply to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum HolderKind {
    /// An individual (1), or one of a firm's staff (3).
    Person,
    /// A company (0).
    Company,
    /// The firm itself: own trading (2), errors (4), handling of positions (5) and of defaults (6),
    /// market making (8).
    Firm,
    /// A foreign institution, offshore (A) or onshore (B).
    ForeignInstitution,
    /// A foreign individual, offshore (J) or onshore (I).
    ForeignPerson,
    /// An account that a manager runs (全權委託, O and P).
    Discretionary,
    /// An omnibus account (綜合帳戶, f).
    Omnibus,
    /// A code that we know no rule for.
    Other,
}

impl FromStr for Identity {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        match text.as_bytes() {
            [code] if code.is_ascii_alphanumeric() => Ok(Self(*code)),
            _ => Err(Invalid(text!(
                "an identity code is one letter or digit, such as 1 for an individual",
                "身分碼為一個英文字母或數字，例如自然人為 1"
            ))),
        }
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        char::from(self.0).fmt(formatter)
    }
}

id! {
    /// A national, resident or business id (身分證統一編號, 營利事業統一編號).
    IdNumber[16],
    |text| text.len() <= 10 && is_plain(text),
    text!(
        "an id number is up to 10 capital letters or digits",
        "身分證字號或統一編號最多 10 個大寫英文字母或數字"
    )
}

impl IdNumber {
    /// Whether this is a national, resident or business id with the right check digit.
    pub fn checks_out(self) -> bool {
        self.is_personal() || self.is_business()
    }

    /// Whether this is a national or resident id with the right check digit.
    pub fn is_personal(self) -> bool {
        is_personal_id(self.as_str()).unwrap_or(false)
    }

    /// Whether this is a business id with the right check digit.
    pub fn is_business(self) -> bool {
        is_business_id(self.as_str()).unwrap_or(false)
    }

    /// The last digits that would make this a national, resident or business id. `None` if it has
    /// the shape of none.
    pub fn check_digits(self) -> Option<CheckDigits> {
        let stem = self.as_str().strip_suffix(|last: char| last.is_ascii_digit())?;
        let is_right = |digit: &u16| format!("{stem}{digit}").parse().is_ok_and(Self::checks_out);
        let bits = (0..10).filter(is_right).fold(0, |bits, digit| bits | (1 << digit));
        (bits != 0).then_some(CheckDigits(bits))
    }

    /// Whether this has the shape of a foreign (`F`) or mainland (`C`) investor's registration:
    /// that letter and eight digits.
    pub fn is_registered_investor(self) -> bool {
        let digits = self.as_str().strip_prefix(['F', 'C']);
        digits.is_some_and(|it| it.len() == 8 && it.bytes().all(|byte| byte.is_ascii_digit()))
    }
}

/// The digits that an id may end in: one for a person's, and two or four for a business's, whose
/// rule only asks for a multiple of five.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CheckDigits(u16);

impl fmt::Display for CheckDigits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = (0..10_u16).filter(|digit| self.0 & (1 << digit) != 0);
        let mut digits: Vec<_> = digits.map(|digit| digit.to_string()).collect();
        let last = digits.pop().unwrap_or_default();
        if digits.is_empty() {
            return formatter.write_str(&last);
        }
        let others = digits.join(Language::current().say(", ", "、"));
        formatter.write_str(&tr!("{others} or {last}", "{others} 或 {last}"))
    }
}

fn letter_number(letter: char) -> Option<u32> {
    "ABCDEFGHJKLMNPQRSTUVXYWZIO".chars().zip(10..).find(|(at, _)| *at == letter).map(|(_, n)| n)
}

/// `None` if the text has not the shape of one.
fn is_personal_id(text: &str) -> Option<bool> {
    let mut characters = text.chars();
    let first = letter_number(characters.next().filter(|_| text.len() == 10)?)?;
    let second = characters.next()?;
    let second = second.to_digit(10).or_else(|| Some(letter_number(second)? % 10))?;
    let weighed = characters.zip([7, 6, 5, 4, 3, 2, 1, 1]);
    let rest: Option<u32> = weighed.map(|(digit, by)| Some(digit.to_digit(10)? * by)).sum();
    Some((first / 10 + first % 10 * 9 + second * 8 + rest?).is_multiple_of(10))
}

/// `None` if the text has not the shape of one.
fn is_business_id(text: &str) -> Option<bool> {
    let digits: Vec<u32> = text.chars().map(|digit| digit.to_digit(10)).collect::<Option<_>>()?;
    let digits: [u32; 8] = digits.try_into().ok()?;
    let products = digits.iter().zip([1, 2, 1, 2, 1, 2, 4, 1]).map(|(digit, by)| digit * by);
    let sum: u32 = products.map(|product| product / 10 + product % 10).sum();
    // A seventh digit 7 weighs 28, which has added 10 above; it may also count as 1.
    Some(sum.is_multiple_of(5) || (digits[6] == 7 && (sum + 1).is_multiple_of(5)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_checked_as_published() {
        let checks_out = |text: &str| text.parse::<IdNumber>().unwrap().checks_out();
        for valid in ["A123456789", "AB23456789", "A800000014", "04595257", "12345670", "12345671"]
        {
            assert!(checks_out(valid), "{valid}");
        }
        for invalid in ["A123456788", "12345678", "A12345678", "1234567", "AAAAAAAAAA", "A"] {
            assert!(!checks_out(invalid), "{invalid}");
        }
    }

    #[test]
    fn the_right_digits_are_named() {
        let due = |text: &str| Some(text.parse::<IdNumber>().unwrap().check_digits()?.to_string());
        assert_eq!(due("A123456788").unwrap(), "9");
        assert_eq!(due("A800000010").unwrap(), "4");
        // Before its last digit 0459525 weighs 33, and 1234567 either 34 or 35.
        assert_eq!(due("04595250").unwrap(), "2 or 7");
        assert_eq!(due("12345678").unwrap(), "0, 1, 5 or 6");
        assert_eq!(Language::Chinese.speak(|| due("12345678")).unwrap(), "0、1、5 或 6");
        for shapeless in ["A12345678", "1234567", "AAAAAAAAAA", "A12345678X"] {
            assert_eq!(due(shapeless), None, "{shapeless}");
        }
    }
}
