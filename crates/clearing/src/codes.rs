//! The reply codes that the rules give, by name. [`ReplyCode`] has their texts.

use twclear_messages::ReplyCode;

macro_rules! codes {
    ($($name:ident = $number:literal;)*) => {
        $(
            #[doc = concat!("Reply code ", stringify!($number), ".")]
            pub const $name: ReplyCode = ReplyCode::new($number);
        )*
    };
}

codes! {
    SOURCE_IS_NO_MEMBER = 26002;
    BLANK_FIELD = 26003;
    ZERO_FIELD = 26004;
    MEMBER_IS_NOT_SOURCE = 26005;
    BAD_QUERY_KIND = 26006;
    FIRM_CLEARS_ELSEWHERE = 26008;
    NO_SUCH_MEMBER = 26009;
    BAD_SIDE = 26010;
    BAD_SERIES = 26011;
    MORE_THAN_HELD = 26012;
    RANGE_REVERSED = 26015;
    ANOTHER_FIRMS_DATA = 26018;
    LOTS_NOT_A_NUMBER = 26019;
    NO_POSITION_TO_MOVE = 26020;
    FIRMS_DIFFER = 26021;
    HOLDERS_DIFFER = 26022;
    ADJUSTMENT_NOT_ADDED = 26023;
    NO_RECEIVING_ACCOUNT = 26024;
    NO_GIVING_ACCOUNT = 26025;
    GIVER_CLEARS_ELSEWHERE = 26026;
    RECEIVER_CLEARS_ELSEWHERE = 26027;
    LAST_TRADING_DAY = 26028;
    FIRM_IS_NOT_SOURCE = 26029;
    ADJUSTMENTS_CLOSED = 26030;
    FIRM_WILDCARD = 26033;
    BAD_DATE = 26041;
    BAD_ACCOUNT = 26043;
    NO_SUCH_FIRM = 26044;
    RECEIVER_HANDLES_POSITIONS = 26047;
    MEMBERS_DIFFER = 26048;
    DEALER_MAY_NOT_TRANSFER = 26081;
    NOTHING_TO_REVERSE = 26084;
    CANNOT_BE_SHOWN = 26141;
}

/// `Ok` if the condition holds, and otherwise the code.
pub fn require(condition: bool, code: ReplyCode) -> Result<(), ReplyCode> {
    if condition { Ok(()) } else { Err(code) }
}
