//! Files in the exchange's layouts, with made-up stocks.

use twclear_host::House;
use twclear_margin::{Charge, Component};

use super::{host_of, import, terms};
use crate::site::{Site, assert_has};

const STOCK_LIST: &str = "<html><body><table><tr><th>股票期貨、<br>選擇權<br>商品代碼<th>標的證券<th>證券代號\
    <th>標的證券<br>簡稱<th>是否為<br>股票期貨<br>標的<th>是否為<br>股票選擇權<br>標的<th>上市ETF<br>標的證券\
    <th>標準型<br>證券<br>股數\
    <tr><td>ZA<td>甲公司<td>9901<td>甲<td>●<span class=sr-only>是股票期貨標的</span><td>●<td><td>2000\
    <tr><td>ZB<td>甲公司<td>9901<td>甲<td>●<td><td><td>100\
    <tr><td>ZC<td>乙基金<td>9902<td>乙ETF<td>●<td>●<td>◎<td>10,000\
    <tr><td><td>標的合計數：<td><td><td>3<td>2<td>1<td></table></body></html>";

const SECTIONS: &str = "一、股票期貨契約保證金一覽表\n更新日期:2026/07/01\n\
    序號,股票期貨英文代碼,股票期貨標的證券代號,股票期貨中文簡稱,股票期貨標的證券,保證金所屬級距,結算保證金適用比例,維持保證金適用比例,原始保證金適用比例,\n\
    1,ZAF    ,9901,甲期貨,甲公司,級距1,10.00%,10.35%,13.50%,\n\
    2,ZBF    ,9901,小型甲期貨,甲公司,,12.00%,12.42%,16.20%,\n\
    (二) 標的證券為受益憑證之股票期貨契約\n\
    序號,股票期貨英文代碼,股票期貨標的證券代號,股票期貨中文簡稱,股票期貨標的證券,結算保證金,維持保證金,原始保證金,\n\
    1,ZCF    ,009902,乙ETF期貨,乙基金,6000,7000,9000,\n\
    2,ZDF    ,009902,小型乙ETF期貨,乙基金,600,700,900,\n\
    二、股票選擇權契約保證金一覽表\n\
    序號,股票選擇權英文代碼,股票選擇權標的證券代號,股票選擇權中文簡稱,股票選擇權標的證券,保證金所屬級距,結算保證金適用比例,,維持保證金適用比例,,原始保證金適用比例,\n\
    ,,,,,,a%,b%,a%,b%,a%,b%\n\
    1,ZAO    ,9901,甲選擇權,甲公司,級距1,10.00%,5.000%,10.35%,5.175%,13.50%,6.750%\n\
    (二) 標的證券為受益憑證之股票選擇權契約\n\
    序號,股票選擇權英文代碼,股票選擇權標的證券代號,股票選擇權中文簡稱,股票選擇權標的證券,保證金,結算保證金,維持保證金,原始保證金\n\
    1,ZCA    ,009902,乙ETF選擇權,乙基金,A值,5000,6000,8000\n,,,,,B值,2500,3000,4000\n\
    2,ZCO    ,009902,乙ETF選擇權,乙基金,A值,6000,7000,9000\n,,,,,B值,3000,3500,4500\n";

const COLUMNS: &str = "wire_code name multiplier tax fee security future";

/// The clearing and initial levels.
pub(super) fn margin(site: &Site, product: &str, component: Component) -> String {
    let mut house = House::open(&site.path("H")).unwrap();
    match house.books().unwrap().margins().get(product.parse().unwrap(), component) {
        Some(Charge::Amount(levels)) => format!("{} {}", levels.clearing, levels.initial),
        Some(Charge::Rate(levels)) => format!("{} {}", levels.clearing, levels.initial),
        _ => String::new(),
    }
}

fn assert_stocks_are_listed(site: &Site) {
    assert_eq!(
        ["ZAF", "ZAO", "ZBF", "ZCF", "ZCO"].map(|product| terms(site, product, COLUMNS).concat()),
        [
            "FIZAF 甲期貨 2000 0.00002 2 9901",
            "ZAO 甲選擇權 2000 0.001 2 9901 ZAF",
            "FIZBF 小型甲期貨 100 0.00002 2 9901",
            "FIZCF 乙ETF期貨 10000 0.00002 5 009902",
            "ZCO 乙ETF選擇權 10000 0.001 4 009902 ZCF",
        ]
    );
}

/// The same rows as JSON under the keys, and as CSV under the headings.
fn both_forms(keys: &str, headings: &str, rows: &[&str]) -> [String; 2] {
    let object = |row: &&str| {
        keys.split(',').map(str::to_owned).zip(row.split(',').map(Into::into)).collect()
    };
    let objects = rows.iter().map(object).map(serde_json::Value::Object).collect();
    [serde_json::Value::Array(objects).to_string(), format!("{headings}\n{}\n", rows.join("\n"))]
}

#[test]
fn the_stock_list_gives_sizes_and_keeps_what_the_user_set() {
    let site = host_of("2026-07-31");
    import(&site, "products", STOCK_LIST);
    assert_stocks_are_listed(&site);
    assert_eq!(terms(&site, "ZBO", "name"), [""; 0]);
    import(&site, "products", "product,tax,fee,round\nZCF,0.1,9,2\n");
    assert_has(&site.import("products", STOCK_LIST).assert_ok().text(), "imported 0 rows");

    for (from, to, cause) in [
        ("<td>ZB", "<td>ZA", "an earlier row gives it other details"),
        ("<td>ZB", "<td>GD", "GDF is FIGD, which is no stock product"),
        ("<td>ZB", "<td>ZBF", "two letters"),
        ("<td>100<", "<td><", "標準型"),
        ("<td>◎", "<td>?", "it must be ●, ◎ or blank"),
    ] {
        assert_has(&site.import("products", STOCK_LIST.replace(from, to)).assert_failed(), cause);
    }
}

#[test]
fn the_four_stock_margin_tables_list_their_products_and_skip_what_they_cannot_size() {
    for kind in ["products", "margins"] {
        let site = host_of("2026-07-31");
        let notices = import(&site, kind, SECTIONS);
        assert_has(&notices, "skipped 2 rows of unknown products");
        assert_has(&notices, "(不明商品): ZCA\n");
        assert_stocks_are_listed(&site);
        assert_eq!(terms(&site, "ZDF", "multiplier fee"), ["1000 3.2"]);
        let margins = [
            ("FIZBF", Component::Future, "0.12 0.162"),
            ("FIZDF", Component::Future, "600 900"),
            ("ZAO", Component::A, "0.1 0.135"),
            ("ZAO", Component::B, "0.05 0.0675"),
            ("ZCO", Component::A, "6000 9000"),
            ("ZCO", Component::B, "3000 4500"),
        ];
        for (product, component, levels) in margins {
            assert_eq!(
                margin(&site, product, component),
                if kind == "margins" { levels } else { "" }
            );
        }
    }
}

#[test]
fn a_refused_margin_table_lists_no_product() {
    let site = host_of("2026-07-31");
    let error = site.import("margins", SECTIONS.replace("600,700", "800,700")).assert_failed();
    assert_has(&error, "line 9, column 結算保證金");
    assert_eq!(terms(&site, "ZAF", "name"), [""; 0]);
}

#[test]
fn a_margin_table_resizes_a_product_only_if_its_code_went_to_another_stock() {
    let site = host_of("2026-07-31");
    let own =
        "product,class,multiplier,security,name\nZAF,stock,1000,9901,\nZBF,stock,2000,9909,丙\n";
    import(&site, "products", own);
    let notices = import(&site, "margins", SECTIONS);
    assert_has(&notices, "imply others: ZAF (1000, not 2000)\n");
    assert_has(&notices, "on another security: ZBF (9909 to 9901)\n");
    assert_eq!(terms(&site, "ZAF", "multiplier"), ["1000"]);
    assert_eq!(terms(&site, "ZBF", "multiplier name other_names"), ["100 小型甲期貨"]);
}

#[test]
fn the_open_data_of_margins_is_read_under_its_keys_and_its_headings() {
    let amounts = "ClearingMargin,MaintenanceMargin,InitialMargin,Date";
    let stock = "Contract,UnderlyingSecurityCode,ContractName,UnderlyingOfSingleStockFutures";
    let (levels, named) = (
        "結算保證金,維持保證金,原始保證金,日期",
        "股票期貨英文代碼,股票期貨標的證券代號,股票期貨中文簡稱,股票期貨標的證券",
    );
    let sets = [
        (
            format!("Contracts,{amounts}"),
            format!("商品別,{levels}"),
            "美元兌日圓期貨,600,700,900",
            "FIXJ",
        ),
        (format!("Contract,{amounts}"), format!("商品別,{levels}"), "黃金期貨,600,700,900", "FIGD"),
        (
            format!("{stock},{amounts}"),
            format!("{named},{levels}"),
            "ZCF,0099,乙ETF期貨,,600,700,900",
            "FIZCF",
        ),
        (
            format!("{stock},GroupLevel,{}", amounts.replace("Margin", "MarginRate")),
            format!("{named},保證金所屬級距,{}", levels.replace("保證金", "保證金適用比例")),
            "ZAF,9901,甲期貨,,級距1,6%,7%,9%",
            "FIZAF",
        ),
    ];
    for (keys, headings, row, product) in sets {
        for file in both_forms(&keys, &headings, &[&format!("{row},20260731")]) {
            let site = host_of("2026-07-31");
            let old = site.import("margins", file.replace("0731", "0730"));
            assert_has(&old.assert_failed(), "no row is of the business day");
            assert!(!import(&site, "margins", &file).contains("not read"));
            let levels = if row.ends_with('%') { "0.06 0.09" } else { "600 900" };
            assert_eq!(margin(&site, product, Component::Future), levels);
        }
    }
}

#[test]
fn the_fee_schedule_sets_what_it_gives_as_a_number() {
    for file in both_forms(
        "Contract,TransactionFee,ClearingFee,SettlementFee,FuturesTransactionTaxRate",
        "商品,交易經手費,結算手續費,交割手續費,期貨交易稅比率",
        &["TX,12,7,7,0.00003", "黃金期貨,6,5,5,依規定", "股票期貨,3,2,2,0.00002"],
    ) {
        let site = host_of("2026-07-31");
        let notices = import(&site, "products", &file);
        assert_has(&notices, "(不明商品): 股票期貨\n");
        assert_has(&notices, "the tax stays as it was where the schedule has no number: 黃金期貨");
        assert_eq!(terms(&site, "TX", "tax fee"), ["0.00003 7"]);
        assert_eq!(terms(&site, "GDF", "tax fee fee_currency"), ["0.0000025 5 TWD"]);
        let too_fine = site.import("products", file.replace("0.00003", "0.000000003"));
        assert_has(&too_fine.assert_failed(), "value \"0.000000003\"");
    }
}

#[test]
fn the_lists_of_underlyings_give_known_products_their_security() {
    for (heading, known, new) in
        [("股票期貨商品代碼", "CDF", "ZAF"), ("股票選擇權商品契約代碼", "CDO", "ZAO")]
    {
        for file in both_forms(
            "Contract,UnderlyingStock,StockCode,StockName,Type",
            &format!("{heading},標的證券,證券代號,標的證券簡稱,標的證券種類"),
            &[&format!("{known},,2330,台積電,上市普通股"), &format!("{new},,9901,甲,上市普通股")],
        ) {
            let site = host_of("2026-07-31");
            assert_has(&import(&site, "products", &file), &format!("(不明商品): {new}\n"));
            assert_eq!(terms(&site, known, "security"), ["2330"]);
        }
    }
}

#[test]
fn the_terms_of_adjusted_contracts_list_and_mend_them() {
    for file in both_forms(
        "Date,Contract,StockCode,ContractName,TWSEStock/TPExStock/TWSEETF,Futures/Options,\
         UnderlyingSecurityShares,UnderlyingSecurityDistributionofCashDividends,\
         UnderlyingSecurityFairValueOfPreemptiveRightsToParticipateInCashCapitalIncrease,DeliveryMonths",
        "日期,商品代碼,標的證券代號,標的簡稱,標的類別,商品類別,約定標的物證券股數,\
         約定標的物配發之現金股利,約定標的物優先參與現金增資之相當價值,存續到期月份",
        &[
            "20260924,CDA,2330,台積電,上市普通股,股票選擇權,2000,14000,0,202610",
            "20260924,CDA,2330,台積電,上市普通股,股票選擇權,2000,14000,0,202611",
            "20260924,CA1,1303,南亞,上市普通股,股票期貨,2040.5,4000,950,202610",
            "20260924,ZA1,9901,甲,上市普通股,股票期貨,2100,,,202610",
        ],
    ) {
        let site = host_of("2026-09-24");
        let notices = import(&site, "products", &file);
        assert_has(&notices, "(不明商品): ZA1 (of ZAF)\n");
        assert_has(&notices, "paid on its ex-date, so it was not read: CA1\n");
        let columns = "wire_code name multiplier standard shares cash rights tax";
        assert_eq!(terms(&site, "CDA", columns), ["CDA 2000 CDO 2000 14000 0 0.001"]);
        assert_eq!(terms(&site, "CA1", columns), ["FICA1 2040.5 CAF 2040.5 0 950 0.00002"]);
        import(&site, "products", &file.replace("950", "960"));
        assert_eq!(terms(&site, "CA1", "rights"), ["960"]);
        let uneven = site.import("products", file.replacen("14000", "13000", 1));
        assert_has(&uneven.assert_failed(), "an earlier row gives it other details");
    }
}
