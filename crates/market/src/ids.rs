//! The codes of firms, members, accounts, products and trades.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use twclear_language::text;

use crate::code::{Code, id, is_plain};

/// In a request this stands for "all", so nothing may be called by it.
const WILDCARD: &str = "9999999";

id! {
    /// A futures firm's code (期貨商代號): `F901000` for a head office, `F901001` for a branch of
    /// it, `F901999` for its own trading.
    FcmId[8],
    |text| text.len() == 7 && is_plain(text) && text != WILDCARD,
    text!(
        "a firm's code is 7 capital letters or digits, such as F901000",
        "期貨商代號為 7 個大寫英文字母或數字，例如 F901000"
    )
}

id! {
    /// A clearing member's account at the clearing house (結算會員代號): `xxxx000` for its
    /// customers, `xxxx999` for its own trading. The two never offset.
    MemberId[8],
    |text| text.parse::<FcmId>().is_ok_and(|fcm| fcm.as_member().is_some()),
    text!(
        "a member's code is 7 capital letters or digits that end in 000 or 999, such as F901000",
        "結算會員代號為 7 個大寫英文字母或數字，以 000 或 999 結尾，例如 F901000"
    )
}

id! {
    /// A trader's account number within one firm (交易人帳號).
    AccountNumber[8],
    |text| text.len() == 7 && is_plain(text) && text != WILDCARD,
    text!(
        "an account number is 7 digits or capital letters, and not 9999999",
        "交易人帳號為 7 個數字或大寫英文字母，且不得為 9999999"
    )
}

id! {
    /// A product's code: on the wire (商品代號, `FITX`) or in public (`TX`).
    ProductCode[8],
    |text| text.len() <= 7 && is_plain(text) && text.contains(|c: char| c.is_ascii_uppercase()),
    text!(
        "a product's code is up to 7 capital letters or digits, such as TX or FITX",
        "商品代號最多 7 個大寫英文字母或數字，例如 TX 或 FITX"
    )
}

id! {
    /// The number of a trade (成交序號), which its buying and selling sides may share.
    TradeId[16],
    |_| true,
    text!(
        "a trade id is 1 to 16 ASCII characters without a space",
        "成交序號為 1 至 16 個半形字元，不含空白"
    )
}

id! {
    /// The payer's own reference for a movement of cash.
    Reference[32],
    |_| true,
    text!(
        "a reference is 1 to 32 ASCII characters without a space",
        "參考編號為 1 至 32 個半形字元，不含空白"
    )
}

id! {
    /// A bank's code (銀行代號).
    BankId[8],
    |text| text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit()),
    text!(
        "a bank's code is 3 digits",
        "銀行代號為 3 位數字"
    )
}

impl FcmId {
    /// Whether this is a head office (總公司經紀部門), whose code ends in `000`.
    pub fn is_head_office(self) -> bool {
        self.as_str().ends_with("000")
    }

    /// Whether this is a firm's own trading (自營), whose code ends in `999`.
    pub fn is_own_trading(self) -> bool {
        self.as_str().ends_with("999")
    }

    /// Whether this firm may speak for `other` and see its data: itself and, for a head office,
    /// every code with the same first four characters.
    pub fn oversees(self, other: Self) -> bool {
        self == other || (self.is_head_office() && self.is_kin_of(other))
    }

    /// Whether the two are offices of one company: their first four characters are the same.
    pub fn is_kin_of(self, other: Self) -> bool {
        self.0.bytes()[..4] == other.0.bytes()[..4]
    }

    /// The member account of the same code, if a member could have this code.
    pub fn as_member(self) -> Option<MemberId> {
        (self.is_head_office() || self.is_own_trading()).then_some(MemberId(self.0))
    }
}

impl MemberId {
    /// The clearing house itself, which takes the lots of a 1:4 offset (互抵).
    pub const HOUSE: Self = Self(Code::literal("0002000"));

    /// The firm of the same code.
    pub fn as_fcm(self) -> FcmId {
        FcmId(self.0)
    }
}

impl AccountNumber {
    /// Every number that an account can have.
    pub const ALL: RangeInclusive<Self> = Self(Code::literal("0"))..=Self(Code::literal("ZZZZZZZ"));
}

/// One trader's account at one firm.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct AccountId {
    /// The firm that keeps the account.
    pub fcm: FcmId,
    /// Its number there.
    pub number: AccountNumber,
}

impl AccountId {
    /// The account of [`MemberId::HOUSE`].
    pub const HOUSE: Self = Self {
        fcm: FcmId(Code::literal("0000000")),
        number: AccountNumber(Code::literal("0000000")),
    };

    /// The first and the last of a range of one firm's accounts.
    pub fn ends(fcm: FcmId, numbers: RangeInclusive<AccountNumber>) -> [Self; 2] {
        [*numbers.start(), *numbers.end()].map(|number| Self { fcm, number })
    }

    /// The account with these first six digits and its check digit; `None` from 999999 on, or
    /// where the firm's code has a letter in a weighed place.
    pub fn numbered(fcm: FcmId, serial: u32) -> Option<Self> {
        let stem = format!("{serial:06}");
        let number = format!("{stem}{}", check_digit(fcm, &stem)?).parse().ok()?;
        (serial < 999_999).then_some(Self { fcm, number })
    }

    /// The first six digits of the two accounts that a dealer's cross-account number stands for.
    ///
    /// `0000001` is the market maker's account `888888X` with the dealer's own `0000000`, and
    /// `0000002` the reverse. In `MYYYZZZ` each half is `000` for the dealer's own, or the fourth
    /// to sixth digits of a market maker's.
    pub fn crossed_stems(self) -> Option<[String; 2]> {
        let halves = match self.number.as_str() {
            "0000001" => ("888", "000"),
            "0000002" => ("000", "888"),
            number => number.strip_prefix('M')?.split_at_checked(3)?,
        };
        let stem = |half| if half == "000" { "000000".to_owned() } else { format!("888{half}") };
        self.fcm.is_own_trading().then(|| [stem(halves.0), stem(halves.1)])
    }

    /// Whether a firm may give a new account this number: seven digits with the right check digit
    /// or, at a firm's own trading, one of the numbers that have none.
    pub fn is_fit_to_open(self) -> bool {
        let Ok(number) = self.number.as_str().parse::<u32>() else { return false };
        Self::numbered(self.fcm, number / 10) == Some(self)
            || (self.fcm.is_own_trading() && self.wrong_check_digit().is_none())
    }

    /// The check digit that the number should end in, if it ends in another.
    ///
    /// The own-trading and market-making accounts that the specification names (`0000000` to
    /// `0000002`, `888881X` to `888888X`), and any number with a letter in it, have none.
    pub fn wrong_check_digit(self) -> Option<u32> {
        let number = self.number.as_str();
        let special = ["0000000", "0000001", "0000002"].contains(&number);
        if special || number.starts_with("88888") {
            return None;
        }
        let (stem, last) = number.split_at_checked(6)?;
        check_digit(self.fcm, stem).filter(|due| last.parse() != Ok(*due))
    }
}

fn check_digit(fcm: FcmId, stem: &str) -> Option<u32> {
    const WEIGHTS: [u32; 10] = [1, 3, 7, 1, 1, 3, 7, 1, 3, 7];
    let firm = fcm.0.bytes();
    let weighed = [firm[1], firm[2], firm[3], firm[6]].into_iter().chain(stem.bytes());
    let terms = weighed.zip(WEIGHTS).map(|(byte, by)| Some(char::from(byte).to_digit(10)? * by));
    Some((10 - terms.sum::<Option<u32>>()? % 10) % 10)
}

impl fmt::Display for AccountId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.fcm, self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fcm(code: &str) -> FcmId {
        code.parse().unwrap()
    }

    fn account(firm: &str, number: &str) -> AccountId {
        AccountId { fcm: fcm(firm), number: number.parse().unwrap() }
    }

    #[test]
    fn the_check_digit_follows_the_published_example() {
        assert_eq!(
            AccountId::numbered(fcm("F123456"), 123_456),
            Some(account("F123456", "1234567"))
        );
        assert_eq!(account("F123456", "1234567").wrong_check_digit(), None);
        assert_eq!(account("F123456", "1234560").wrong_check_digit(), Some(7));
        assert_eq!(AccountId::numbered(fcm("F123456"), 1_000_000), None);
    }

    #[test]
    fn special_accounts_have_no_check_digit() {
        for number in ["0000000", "0000001", "0000002", "8888888", "8888810", "M000881"] {
            assert_eq!(account("F901999", number).wrong_check_digit(), None, "{number}");
        }
    }

    #[test]
    fn only_a_dealer_may_open_a_number_without_a_check_digit() {
        assert!(account("F123456", "1234567").is_fit_to_open());
        assert!(account("F901999", "8888888").is_fit_to_open());
        for number in ["0000001", "M000888", "1O00016", "1234560"] {
            assert!(!account("F123456", number).is_fit_to_open(), "{number}");
        }
        assert!(!account("F901999", "1O00016").is_fit_to_open());
    }

    #[test]
    fn only_a_head_office_oversees_others() {
        assert!(fcm("F901000").oversees(fcm("F901001")));
        assert!(fcm("F901000").oversees(fcm("F901999")));
        assert!(fcm("F901001").oversees(fcm("F901001")));
        assert!(!fcm("F901001").oversees(fcm("F901000")));
        assert!(!fcm("F901999").oversees(fcm("F901000")));
        assert!(!fcm("F901000").oversees(fcm("F902001")));
    }

    #[test]
    fn malformed_codes_are_refused() {
        for code in ["", "F90100", "F9010000", "f901000", "F901 00", "9999999", "F901零"] {
            assert!(code.parse::<FcmId>().is_err(), "{code}");
        }
        assert!("F901001".parse::<MemberId>().is_err());
        assert!("9999999".parse::<ProductCode>().is_err());
    }

    #[test]
    fn codes_sort_as_their_texts() {
        let texts = ["FIMTX", "FIMTX4", "FITX", "TX4", "TXO"];
        assert!(texts.map(|text| text.parse::<ProductCode>().unwrap()).is_sorted());
        assert!(AccountNumber::ALL.contains(&"0000000".parse().unwrap()));
    }
}
