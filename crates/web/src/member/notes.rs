//! The catalog's notes on the fields of requests, in Chinese. A note that is not here is shown in
//! English.

use twclear_record::Field;

use crate::console::Language;

#[rustfmt::skip]
const CHINESE: &[(&str, &str)] = &[
    ("YYYYMM.", "YYYYMM"),
    ("YYYYMMDD.", "YYYYMMDD"),
    ("hhmmss.", "hhmmss"),
    ("YYYYMM, or 999999 for every month.", "YYYYMM，999999 表示全部"),
    ("YYYYMM; blank for list 4.", "YYYYMM，類別 4 留空"),
    ("YYYYMMDD; 99999999 the latest, 88888888 the reply codes, 11111111 the settled rounds.", "YYYYMMDD；99999999 最新公告，88888888 訊息代碼表，11111111 結帳狀態"),
    ("YYYYMMDD; for a company, its founding.", "YYYYMMDD，法人填設立日期"),
    ("YYYYMMDD: the previous business day.", "YYYYMMDD，前一營業日"),
    ("YYYYMMDD; it may be the next business day.", "YYYYMMDD，可為次一營業日"),
    ("Five digits; blank for futures.", "五位數，期貨留空"),
    ("Five digits, blank for futures, 99999 for all.", "五位數，期貨留空，99999 表示全部"),
    ("Five digits, or 99999 for all.", "五位數，99999 表示全部"),
    ("Five digits; blank for list 4.", "五位數，類別 4 留空"),
    ("9999999 for every account.", "9999999 表示全部"),
    ("9999999 for every account, blank for customer margin securities.", "9999999 表示全部，客保有價證券留空"),
    ("9999999 for every bond.", "9999999 表示全部"),
    ("9999999 for every firm of the member.", "9999999 表示所屬全部期貨商"),
    ("9999999 for every member.", "9999999 表示全部"),
    ("9999999 for every product.", "9999999 表示全部"),
    ("9999999 for every security.", "9999999 表示全部"),
    ("9999999 for every stock option.", "9999999 表示全部股票選擇權"),
    ("8888888 for all delivered stock options; in D31 and D37, 7777777 for all cash-settled.", "8888888 表示全部實物交割股票選擇權；D31、D37 可用 7777777 表示全部現金結算者"),
    ("At least 4 bytes.", "至少 4 位元組"),
    ("At least 5 bytes.", "至少 5 位元組"),
    ("At least 10 bytes.", "至少 10 位元組"),
    ("Required for a discretionary account.", "全權委託帳戶必填"),
    ("Required for a foreign investor.", "外資必填"),
    ("Two characters, whose values the specification does not list.", "兩個字元，規格未列出代碼"),
    ("Where the account was opened: a firm's 7 characters, or an introducing broker's 4.", "期貨商 7 碼，交易輔助人 4 碼"),
    ("For list 4, the bank.", "類別 4 填銀行代號"),
    ("7 bytes; for list 4, the bank account for bonds in 21.", "7 位元組；類別 4 填 21 位元組的公債帳號"),
    ("A negative number reverses an earlier adjustment.", "負數表示沖正先前的調整"),
    ("At most 9,999. A negative number reverses an earlier adjustment.", "上限 9,999，負數表示沖正先前的調整"),
    ("A negative number reverses an earlier withdrawal.", "負數表示沖正先前的提領"),
    ("A negative number reverses a withdrawal. For delivery the latest holds, and 0 cancels.", "負數表示沖正提領；交割以最後一筆為準，0 表示取消"),
    ("A negative number is refused with 26120.", "不可為負數（26120）"),
    ("Zero or less is refused with 26102.", "須大於 0（26102）"),
    ("At most the balance. A negative number is refused with 26137.", "不得超過餘額，不可為負數（26137）"),
    ("At most the balance; 0 cancels. A negative number is refused with 26137.", "不得超過餘額，0 表示取消，不可為負數（26137）"),
    ("The corrected total for the day. A negative number is refused with 26080.", "更正後的本日總口數，不可為負數（26080）"),
    ("Replaces an earlier application for the series; 0 cancels it.", "取代同一序列先前的申請，0 表示取消"),
    ("Positive to combine, negative to split.", "正數組合，負數拆解"),
    ("/ and - one leg sold and one bought, : both on one side, * a future and a short option.", "/ 與 - 一買一賣，: 同向，* 期貨與賣出選擇權"),
    ("B buy, S sell.", "B 買進，S 賣出"),
    ("B buyers, S sellers.", "B 買方，S 賣方"),
    ("The side of the position: B long, S short.", "部位方向：B 買方，S 賣方"),
    ("B buyers of the stock, S sellers of it, A all.", "B 現貨買方，S 現貨賣方，A 全部"),
    ("C call, P put, blank for futures.", "C 買權，P 賣權，期貨留空"),
    ("C call, P put, blank for futures, 9 for all.", "C 買權，P 賣權，期貨留空，9 全部"),
    ("C call, P put, 9 for both.", "C 買權，P 賣權，9 全部"),
    ("C call, P put; blank for list 4.", "C 買權，P 賣權，類別 4 留空"),
    ("Always C.", "固定為 C"),
    ("B a bank account for bonds, S a depository account for stocks.", "B 公債銀行帳戶，S 股票集保帳戶"),
    ("S with lots accepted, F with lots rejected, A all.", "S 有成功口數，F 有失敗口數，A 全部"),
    ("One of the kinds in the reply, or 9 for all.", "同回覆中的撥轉類別，9 表示全部"),
    ("One of the kinds in the reply other than F and G, or 9 for all.", "同回覆中的撥轉類別（F、G 除外），9 表示全部"),
    ("0 transfers out, 1 transfers in, 2 offsets.", "0 撥出，1 撥入，2 互抵"),
    ("0 transfers out, 1 transfers in, 2 offsets. Transfers include day trades.", "0 撥出，1 撥入，2 互抵；撥出入含當沖"),
    ("0 futures tax on trades, 1 futures tax at expiry, 2 securities tax.", "0 成交期交稅，1 到期期交稅，2 證交稅"),
    ("1 exchange rates, 2 interest rates.", "1 匯率，2 利率"),
    ("1 by account, 2 totals.", "1 交易人明細，2 彙總"),
    ("1 assignments by account, 2 their totals, 3 put exercises by account, 4 their totals.", "1 指派明細，2 指派彙總，3 賣權履約明細，4 賣權履約彙總"),
    ("1 exercise list, 2 assignment list, 3 reference list, 4 buyers' bond delivery list.", "1 履約名冊，2 指派名冊，3 參考名冊，4 公債買方交割名冊"),
    ("1 series, 2 combinations, 3 both, 4 delivery payments of stock options.", "1 單一商品，2 組合商品，3 兩者，4 個股交割價款"),
    ("1 confirmed, 2 not yet confirmed, 9 all.", "1 已確認，2 未確認，9 全部"),
    ("01 the first round's products, 02 those of both rounds.", "01 第一盤商品，02 兩盤商品"),
    ("1 today's deposits for delivery, 2 yesterday's for covered calls.", "1 本日存入交割專戶，2 前日存入 Covered Call 專戶"),
    ("1 delivery, 2 covered calls.", "1 交割，2 Covered Call"),
    ("1 delivery, 2 covered calls, 4 exchange for physicals.", "1 交割，2 Covered Call，4 期貨轉現貨"),
    ("3 collateral, 4 exchange for physicals.", "3 抵繳，4 期貨轉現貨"),
    ("Always 3, collateral.", "固定為 3（抵繳）"),
    ("1 the trader's own, 2 the firm's collateral account.", "1 個人帳戶，2 期貨商抵繳帳戶"),
    ("1 the trader's own, 2 the firm's collateral account, 4 customer margin securities.", "1 個人帳戶，2 期貨商抵繳帳戶，4 客保有價證券"),
    ("1 the trader's own, 2 the firm's collateral account, 3 delivery, with a blank bank, 4 customer margin securities.", "1 個人帳戶，2 期貨商抵繳帳戶，3 交割（銀行留空），4 客保有價證券"),
    ("1 own positions only, 2 those of others too.", "1 僅抵繳自身部位，2 同意抵繳他人部位"),
    ("1 own positions only, 2 those of others too, 4 customer margin securities, 9 all.", "1 僅抵繳自身部位，2 同意抵繳他人部位，4 客保有價證券，9 全部"),
];

fn chinese(note: &str) -> Option<&'static str> {
    CHINESE.iter().find(|(english, _)| *english == note).map(|(_, chinese)| *chinese)
}

pub(super) fn note(field: &Field, language: Language) -> &'static str {
    language.say(field.note(), chinese(field.note()).unwrap_or(field.note()))
}

#[cfg(test)]
mod tests {
    use twclear_member::filling::request_layout;

    #[test]
    fn every_note_of_a_request_has_its_chinese() {
        let fields = crate::api::requests().filter_map(request_layout).flat_map(|it| it.fields());
        let notes = fields.map(|field| field.note()).filter(|note| !note.is_empty());
        let lacking: Vec<_> = notes.filter(|note| super::chinese(note).is_none()).collect();
        assert_eq!(lacking, [""; 0]);
    }
}
