//! The host's steps, kinds of file and findings in the reader's language. The lists are the host's
//! own: one that has no words here yet goes by its name.

use twclear_clearing::{Lack, Notice, Purse};
use twclear_host::{ImportKind, Skip, Step};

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

pub(super) fn lack(lack: &Lack, language: Language) -> String {
    match lack {
        _ if language == Language::English => lack.to_string(),
        Lack::Price(series) => format!("{series} 的價格"),
        Lack::FinalPrice(contract) => format!("{contract} 的最後結算價（本日到期）"),
        Lack::Underlying(product) => format!("{product} 的標的價格"),
        Lack::Margin(product, component) => format!("{product} 的保證金標準（{component}）"),
        Lack::SecurityPrice(security) => format!("有價證券 {security} 的價格"),
        Lack::CollateralRate(from, to) => format!("{from} 兌 {to} 的參考匯率（抵繳債券用）"),
        Lack::DollarRate(currency) => format!("美元兌 {currency} 的參考匯率（折算約當美元用）"),
        lack => lack.to_string(),
    }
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
        _ if language == Language::English => notice.to_string(),
        Notice::FutureForUnderlying { options, future, price } => {
            format!("{options} 沒有標的價格，保證金改以 {future} 的 {price} 計算")
        }
        Notice::Overdue { contract, last_day } => {
            format!("{contract} 依行事曆已於 {last_day} 到期，視為本日到期，需要最後結算價")
        }
        Notice::Early { contract, last_day } => {
            format!("{contract} 依行事曆於 {last_day} 到期，因已有最後結算價而於本日到期")
        }
        Notice::OneSided(series) => {
            format!("有 {series} 個序列本日買進與賣出口數不符，匯入另一方成交後帳務才會平衡")
        }
        Notice::OffshoreWithoutRate => "沒有美元匯率，境外外資的 SPAN 保證金仍以台幣計".to_owned(),
        Notice::OwnTerms(product) => {
            format!("{product} 已是內建商品且規格不同，本主機沿用原有設定")
        }
        Notice::AwaitsFinalPrice { contract, expected } => {
            format!("{contract} 預計於 {expected} 到期，匯入最後結算價前部位仍未了結")
        }
        Notice::Revised { product, lots_for_one: ..=1 } => format!("{product} 自本日起適用新規格"),
        Notice::Revised { product, lots_for_one } => {
            format!("{product} 自本日起縮小契約規模，每口未平倉部位轉為 {lots_for_one} 口")
        }
        Notice::DividendPaid(product, cash) => {
            format!("{product} 契約調整：留倉買方每口加計 {cash} 元，賣方每口減計同額")
        }
        Notice::Recoded { from, to, terms, paid } => format!(
            "{from} 契約調整：部位轉為 {to}，約定標的物 {} 股、現金股利 {} 元、現金增資相當價值 {} 元；留倉買方每口加計 {paid} 元",
            terms.shares, terms.cash, terms.rights
        ),
        Notice::CombinationsSplit(count) => format!("有 {count} 組組合部位因契約變更而拆解"),
        Notice::Unadjusted { product, on } => {
            format!("{product} 有部位且標的相同，但沒有 {on} 的契約調整資料")
        }
        notice => notice.to_string(),
    }
}

pub(super) fn skipped(why: Skip, rows: usize, language: Language) -> String {
    let chinese = match why {
        Skip::OtherDay => "非本營業日".to_owned(),
        Skip::UnknownProduct => "未知商品".to_owned(),
        Skip::OtherCurrency => "其他幣別".to_owned(),
        Skip::NoPrice => "沒有結算價（盤後、價差）".to_owned(),
        Skip::ZeroPrice => "價格為 0".to_owned(),
        Skip::PastExDate => "生效日已過，與本主機的部位無關".to_owned(),
        Skip::NoFigures => "檔案未提供調整所需的數值".to_owned(),
        Skip::TradingDay => "交易日（開始交易、最後交易），照常開市".to_owned(),
        Skip::NoMember => "結算會員不明的期貨商".to_owned(),
        why => why.to_string(),
    };
    language.say(format!("skipped {rows} {why}"), format!("略過 {rows} 筆：{chinese}"))
}
