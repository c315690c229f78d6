//! Codes of one or two characters that choose among a few cases.

use twclear_record::code;

code! {
    /// Call, put or neither (買賣權別).
    pub struct Right(1) = "right", note("C call, P put, blank for futures.") {
        /// A call (買權).
        CALL = "C";
        /// A put (賣權).
        PUT = "P";
        /// Calls, puts and futures.
        ALL = "9";
    }

    /// The side of a trade or a position (買賣別).
    pub struct Side(1) = "side", note("B buy, S sell.") {
        /// Buy, or long (買進).
        BUY = "B";
        /// Sell, or short (賣出).
        SELL = "S";
    }

    /// A currency (幣別).
    pub struct Currency(1) = "currency",
        note("1 TWD, 2 USD, 3 EUR, 4 JPY, 5 GBP, 6 AUD, 7 HKD, 8 CNY.")
    {
        /// New Taiwan dollar (台幣).
        TWD = "1";
        /// US dollar (美金).
        USD = "2";
        /// Euro (歐元).
        EUR = "3";
        /// Japanese yen (日幣).
        JPY = "4";
        /// Pound sterling (英鎊).
        GBP = "5";
        /// Australian dollar (澳幣).
        AUD = "6";
        /// Hong Kong dollar (港幣).
        HKD = "7";
        /// Renminbi (人民幣).
        CNY = "8";
    }

    /// How the two legs of a combination relate (組合種類).
    pub struct CombinationKind(1) = "combination_kind",
        note("/ and - one leg sold and one bought, : both on one side, * a future and a short option.")
    {
        /// Buying it sells the first leg and buys the second.
        SLASH = "/";
        /// Described just as [`SLASH`](Self::SLASH) is, but a code of its own.
        HYPHEN = "-";
        /// Buying it buys both legs.
        COLON = ":";
        /// A futures position with a short option.
        ASTERISK = "*";
    }

    /// The class of a trader (身分碼), by a code list that the exchange publishes separately.
    pub struct Identity(1) = "identity" {}

    /// One of the exchange's own securities accounts (專戶類別).
    pub struct Custody(1) = "custody",
        note("1 delivery, 2 covered calls, 3 collateral, 4 exchange for physicals.")
    {
        /// For delivery (交割專戶).
        DELIVERY = "1";
        /// For covered calls (CoveredCall 專戶, called 抵繳專戶 in D49 to D68).
        COVERED_CALL = "2";
        /// For collateral (抵繳專戶).
        COLLATERAL = "3";
        /// For exchanges for physicals (期貨轉現貨).
        PHYSICALS = "4";
    }

    /// The kind of outside account that collateral comes from or goes to (帳戶類別).
    pub struct AccountKind(1) = "account_kind",
        note("1 the trader's own, 2 the firm's collateral account, 4 customer margin securities.")
    {
        /// The trader's own (個人帳戶).
        PERSONAL = "1";
        /// The firm's collateral account (期貨商抵繳帳戶).
        FIRM = "2";
        /// The exchange's delivery account (交割匯出), in H19 only.
        DELIVERY = "3";
        /// Securities held as customer margin (客保有價證券).
        CUSTOMER_MARGIN = "4";
    }

    /// Whose positions a trader's collateral may cover (抵繳約定碼).
    pub struct Consent(1) = "consent", note("1 own positions only, 2 those of others too.") {
        /// The trader's own only (僅抵繳自身部位).
        OWN = "1";
        /// Those of others too (同意抵繳他人部位).
        OTHERS = "2";
        /// Securities held as customer margin (客保有價證券), in H27 only.
        CUSTOMER_MARGIN = "4";
        /// Every consent, in H27 only.
        ALL = "9";
    }

    /// One of the day's two settlement rounds (盤別).
    pub struct Round(2) = "round", note("01 the first round, 02 the second.") {
        /// 第一盤, at about 14:30.
        FIRST = "01";
        /// 第二盤, at about 16:30.
        SECOND = "02";
    }

    /// The digit in a reply's control area that says how far the day has come (結帳記號).
    ///
    /// The constants are the general meanings. Many replies have their own, which
    /// [`Message::status_note`](crate::Message::status_note) gives.
    pub struct Status(1) = "status" {
        /// 部位未結帳.
        POSITIONS_OPEN = "0";
        /// 部位已結帳.
        POSITIONS_CLOSED = "1";
        /// 款項未結帳.
        FUNDS_OPEN = "3";
        /// 款項已結帳.
        FUNDS_CLOSED = "4";
    }

    /// One character from a list that belongs to its field, whose note gives the values. Letter
    /// case matters.
    pub struct Choice(1) = "choice" {}
}
