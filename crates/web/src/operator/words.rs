//! The host's steps, kinds of file and findings in the reader's language. The lists are the host's
//! own: one that has no words here yet goes by its name.

use twclear_clearing::{Notice, Purse};
use twclear_host::{ImportKind, Skip, Step};
use twclear_language::tr;

use crate::console::{Cell, Language, in_words};

pub(super) fn step(step: Step, language: Language) -> String {
    let (english, chinese) = match step.name() {
        "mark" => ("Revalue and call for margin", "盤中洗價及追繳"),
        "close-trading-1" => ("Close trading in the first round's products", "第一盤商品收盤"),
        "postpone" => ("Postpone a day that turns out to be closed", "臨時休市，順延至次一營業日"),
        "close-trading" => ("Close trading and day-trade adjustments", "收盤及當沖截止"),
        "close-withdrawals" => ("Close withdrawals", "提領結帳"),
        "close-exercise" => ("Close exercise", "履約申請截止"),
        "close-physicals" => ("Close exchanges for physicals", "期貨轉現貨截止"),
        "close-custody" => ("Close custody", "有價證券作業截止"),
        "deliver" => ("Deliver", "實物交割"),
        "settle-1" => ("Settle the first round", "第一盤結帳"),
        "settle-2" => ("Settle the second round", "第二盤結帳"),
        "settle-funds" => ("Settle funds", "款項結帳"),
        "next-day" => ("Start the next business day", "換日"),
        name => return in_words(name),
    };
    language.say(english, chinese).to_owned()
}

pub(super) fn kind(kind: ImportKind, language: Language) -> String {
    let chinese = match kind.name() {
        "firms" => "期貨商",
        "accounts" => "交易人帳戶",
        "products" => "商品",
        "holidays" => "休市日",
        "margins" => "保證金標準",
        "cash" => "出入金",
        "trades" => "成交",
        "prices" => "價格",
        "final-prices" => "最後結算價",
        "fx" => "參考匯率",
        "eurex" => "Eurex 轉入成交",
        "notices" => "公告",
        "interest-rates" => "利率",
        "dividends" => "現金股利",
        "adjustments" => "契約調整",
        "defaulters" => "違約名單",
        "bond-banks" => "公債清算銀行",
        "span" => "SPAN 參數檔",
        "conversions" => "代結匯",
        "fees" => "手續費",
        "securities" => "有價證券",
        "security-prices" => "有價證券價格",
        "delivery-terms" => "交割條件",
        "deliverable-bonds" => "可交割債券",
        "custody-banks" => "抵繳公債專戶",
        "security-deposits" => "有價證券存入",
        "deposit-remedies" => "存入異常處理",
        "collections" => "交割扣券",
        "failed-transfers" => "撥轉失敗",
        "removals" => "處分及領回",
        "bond-transfers" => "公債撥入",
        "bond-payments" => "公債還本付息",
        _ => "",
    };
    language.say(kind.to_string(), format!("{chinese} {kind}").trim_start().to_owned())
}

pub(super) fn notice(notice: &Notice, language: Language) -> String {
    match notice {
        Notice::Called(Purse { member, currency }, amount) => {
            let amount = format!("{currency} {}", Cell::money(*amount).shown());
            language.say(
                format!("{member} is called for {amount}"),
                format!("向 {member} 追繳 {amount}"),
            )
        }
        notice => notice.to_string(),
    }
}

pub(super) fn skipped(why: Skip, rows: usize) -> String {
    tr!("skipped {rows} {why}", "略過 {rows} 筆：{why}")
}
