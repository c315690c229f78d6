//! The products that a new host starts with.
//!
//! Sizes, taxes and fees change over the years. A host records these when it is made, and a
//! `products` import adds to them or overrides them.

use crate::code::Code;
use crate::{Class, Currency, Kind, Money, Offset, Product, ProductCode, Rate, Week, Weekly};

const EQUITY_FUTURE_TAX: Rate = Rate::from_scaled(2_000);
const OPTION_TAX: Rate = Rate::from_scaled(100_000);
const GOLD_TAX: Rate = Rate::from_scaled(250);
const BOND_TAX: Rate = Rate::from_scaled(125);
const CURRENCY_TAX: Rate = Rate::from_scaled(100);

/// Stocks whose futures (`xxF`) and options (`xxO`) are for 2,000 shares. Other stocks' contracts
/// come in other sizes too, which their codes do not show, so none is guessed.
const STOCKS: [(&str, &str); 7] = [
    ("CA", "南亞"),
    ("CB", "中鋼"),
    ("CC", "聯電"),
    ("CD", "台積電"),
    ("CE", "富邦金"),
    ("DH", "鴻海"),
    ("DV", "聯發科"),
];

/// The built-in products.
pub fn listed_products() -> Vec<Product> {
    let mut products = index_products();
    products.extend(other_products());
    for (stem, name) in STOCKS {
        let codes = [&format!("FI{stem}F")[..], &format!("{stem}F")];
        let name_of_future = format!("{name}期貨");
        let future = future(Class::Stock, &codes, &name_of_future, 2_000, EQUITY_FUTURE_TAX, 200);
        products.push(option(&future, &format!("{stem}O"), &format!("{name}選擇權"), 2_000, 200));
        products.push(future);
    }
    products
}

fn index_products() -> Vec<Product> {
    let index = |codes: &[&str], name, multiplier, fee_cents| {
        future(Class::Index, codes, name, multiplier, EQUITY_FUTURE_TAX, fee_cents)
    };
    let mut tx = index(&["FITX", "TX", "TXF"], "臺股期貨", 200, 800);
    let mut mtx = index(&["FIMTX", "MTX", "MXF"], "小型臺指期貨", 50, 500);
    let mut te = index(&["FITE", "TE", "EXF"], "電子期貨", 4_000, 800);
    let mut tf = index(&["FITF", "TF", "FXF"], "金融期貨", 1_000, 800);
    let tmf = index(&["FITM", "TMF"], "微型臺指期貨", 10, 320);
    let mut txo = option(&tx, "TXO", "臺指選擇權", 50, 400);
    let tfo = option(&tf, "TFO", "金融選擇權", 250, 400);

    mtx.names.push("小型臺指".to_owned());
    tx.offset = Some(Offset { against: mtx.code, ratio: 4 });
    for product in [&mut mtx, &mut te, &mut tf] {
        product.relief_group = tx.code;
    }
    let weekly = |week, wire: String, public: String| Weekly {
        week,
        code: code(&wire),
        public_code: code(&public),
    };
    for (nth, friday) in (1..).zip(["TXU", "TXV", "TXX", "TXY", "TXZ"]) {
        mtx.weeklies.push(weekly(Week::Wednesday(nth), format!("FIMTX{nth}"), format!("MX{nth}")));
        txo.weeklies.push(weekly(Week::Wednesday(nth), format!("TX{nth}"), format!("TX{nth}")));
        txo.weeklies.push(weekly(Week::Friday(nth), friday.to_owned(), friday.to_owned()));
    }
    vec![tx, mtx, tmf, te, tf, txo, tfo]
}

fn other_products() -> [Product; 6] {
    let priced_in = |currency, product| Product { currency, ..product };
    let renminbi = |codes: &[&str], name, multiplier, fee_cents| {
        let product = future(Class::Currency, codes, name, multiplier, CURRENCY_TAX, fee_cents);
        priced_in(Currency::Cny, product)
    };
    let gold = future(Class::Commodity, &["FIGD", "GDF"], "黃金期貨", 10, GOLD_TAX, 400);
    let twd_gold = future(Class::Commodity, &["FITG", "TGF"], "臺幣黃金期貨", 100, GOLD_TAX, 400);
    [
        // We know of no published fee for the bond future.
        future(Class::Bond, &["FIGB", "GBF"], "十年期公債期貨", 50_000, BOND_TAX, 0),
        priced_in(Currency::Usd, gold),
        option(&twd_gold, "TGO", "黃金選擇權", 50, 200),
        twd_gold,
        renminbi(&["FIRH", "RHF"], "美元兌人民幣期貨", 100_000, 960),
        renminbi(&["FIRT", "RTF"], "小型美元兌人民幣期貨", 20_000, 200),
    ]
}

/// `codes` starts with the code on the wire.
fn future(
    class: Class,
    codes: &[&str],
    name: &str,
    multiplier: u32,
    tax: Rate,
    fee_cents: i64,
) -> Product {
    Product {
        aliases: codes[1..].iter().copied().map(code).collect(),
        names: vec![name.to_owned()],
        tax,
        fee: Money::from_scaled(fee_cents),
        ..Product::new(code(codes[0]), Kind::Future, class, multiplier)
    }
}

fn option(future: &Product, wire: &str, name: &str, multiplier: u32, fee_cents: i64) -> Product {
    Product {
        names: vec![name.to_owned()],
        tax: OPTION_TAX,
        fee: Money::from_scaled(fee_cents),
        future: Some(future.code),
        ..Product::new(code(wire), Kind::Option, future.class, multiplier)
    }
}

fn code(text: &str) -> ProductCode {
    ProductCode(Code::literal(text))
}
