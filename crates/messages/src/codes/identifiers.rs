//! Codes that name a party, a contract or an account.

use twclear_record::__private::Ascii;
use twclear_record::code;

code! {
    /// A transaction (交易代號), such as `0501`: the system, the class of work and the item.
    pub struct TransactionCode(4) = "transaction" {}

    /// The sender or the receiver of a message (單位代號): a member, a firm or the exchange.
    pub struct UnitCode(7) = "unit" {
        /// The exchange (期交所).
        EXCHANGE = "0001000";
    }

    /// A clearing member (結算會員代號), such as `F901000`.
    pub struct MemberCode(7) = "member" {
        /// Every member.
        ALL = "9999999";
        /// The receiving member that turns an adjustment into an offset (互抵).
        OFFSET = "0002000";
    }

    /// The first four characters of a [`MemberCode`], which control areas and older layouts use.
    pub struct ShortMemberCode(4) = "short_member" {
        /// The receiving member that turns an adjustment into an offset (互抵).
        OFFSET = "0002";
    }

    /// A futures commission merchant or one of its branches (期貨商代號).
    pub struct FcmCode(7) = "fcm" {
        /// Every firm.
        ALL = "9999999";
        /// The receiving firm of an offset (互抵).
        OFFSET = "0000000";
    }

    /// A trader's account at a firm (交易人帳號). Digits are filled with zeros: `17` is `0000017`.
    pub struct AccountNumber(7) = "account", tidied(zero_filled::<7>) {
        /// The start of the widest range, and the receiving account of an offset (互抵).
        FIRST = "0000000";
        /// The end of the widest range, and every account where no range is asked for.
        ALL = "9999999";
    }

    /// A product (商品代號), such as `FITX` or `TXO`.
    pub struct ProductCode(7) = "product" {
        /// Every product.
        ALL = "9999999";
        /// In exercise lists, every stock option that is settled by delivery.
        ALL_DELIVERED = "8888888";
        /// In exercise lists, every stock option that is settled in cash.
        ALL_CASH_SETTLED = "7777777";
    }

    /// A strike price (履約價格). Digits are filled with zeros: `7800` is `07800`.
    pub struct Strike(5) = "strike", note("Five digits; blank for futures."), tidied(zero_filled::<5>) {
        /// Every strike.
        ALL = "99999";
    }

    /// A stock or an international bond (證券代號).
    pub struct SecurityCode(7) = "security" {
        /// Every security.
        ALL = "9999999";
    }

    /// A government bond (公債代號).
    pub struct BondCode(7) = "bond" {
        /// Every bond.
        ALL = "9999999";
    }

    /// A securities broker (證券商代號).
    pub struct BrokerCode(7) = "broker" {}

    /// A trader's account at the securities depository (集保帳號).
    pub struct DepositoryAccount(7) = "depository_account", personal {}

    /// A bank (銀行代號).
    pub struct BankCode(7) = "bank" {}

    /// An account at a bank (銀行帳號).
    pub struct BankAccount(21) = "bank_account", personal {}

    /// A person's national id (身分證統一編號) or a company's business number (營利事業統一編號).
    pub struct PersonalId(10) = "personal_id", personal {}

    /// A code or number that another system assigns, and the clearing system only passes on.
    pub struct Reference(13) = "reference" {}
}

/// Spreadsheets and people both drop leading zeros.
fn zero_filled<const WIDTH: usize>(text: &str) -> Option<String> {
    let short = (1..WIDTH).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    short.then(|| format!("{text:0>WIDTH$}"))
}

impl TransactionCode {
    pub(crate) const fn literal(code: &str) -> Self {
        Self(Ascii::literal(code))
    }

    pub(crate) fn lossy(bytes: &[u8]) -> Self {
        Self(Ascii::lossy(bytes))
    }
}

impl From<MemberCode> for ShortMemberCode {
    fn from(member: MemberCode) -> Self {
        Self(Ascii::lossy(member.as_str().as_bytes()))
    }
}

/// A member is a firm too, and either can send a message, all under one code.
macro_rules! same_code {
    ($($from:ident => $to:ident),*) => {$(
        impl From<$from> for $to {
            fn from(code: $from) -> Self {
                Self(code.0)
            }
        }
    )*};
}

same_code!(MemberCode => UnitCode, MemberCode => FcmCode, FcmCode => UnitCode);
