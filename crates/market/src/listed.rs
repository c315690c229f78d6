//! The built-in products: every family but the stocks, and a few of those.
//!
//! A host records these when it is made, and a `products` import adds to them or overrides them.

use crate::code::Code;
use crate::{
    Class, Currency, Day, Expiry, Kind, Money, Offset, Product, ProductCode, Rate, Revision, Round,
    Term, TimeOfDay, Week, Weekly,
};

const EQUITY_FUTURE_TAX: Rate = Rate::from_scaled(2_000);
const OPTION_TAX: Rate = Rate::from_scaled(100_000);
const GOLD_TAX: Rate = Rate::from_scaled(250);
const OIL_TAX: Rate = Rate::from_scaled(500);
const BOND_TAX: Rate = Rate::from_scaled(125);
const CURRENCY_TAX: Rate = Rate::from_scaled(100);

const AFTERNOON: TimeOfDay = TimeOfDay::at(15, 0);
const EVENING: TimeOfDay = TimeOfDay::at(17, 25);

/// When TEO was made smaller. No source dates the like change of XIF, so it goes by the same day.
const RESIZED: Day = Day::constant(2025, 12, 8);
/// The last expiry of the currency futures on a third Wednesday was on the day before this.
const CURRENCY_EXPIRY_MOVED: Day = Day::constant(2025, 6, 19);

/// A future's codes (on the wire first), its name, its multiplier, and its fee in cents.
type Listing = (&'static str, &'static str, u32, i64);

const HOME_INDICES: [Listing; 16] = [
    ("FITX TX TXF", "臺股期貨", 200, 800),
    ("FIMTX MTX MXF", "小型臺指期貨", 50, 500),
    ("FITM TMF", "微型臺指期貨", 10, 320),
    ("FITE TE EXF", "電子期貨", 4_000, 800),
    ("FIZE ZEF", "小型電子期貨", 500, 320),
    ("FITF TF FXF", "金融期貨", 1_000, 800),
    ("FIZF ZFF", "小型金融期貨", 250, 320),
    ("FIXI XIF", "非金電期貨", 100, 800),
    ("FIGT GTF", "櫃買期貨", 4_000, 800),
    ("FIG2 G2F", "富櫃200期貨", 50, 320),
    ("FIE4 E4F", "臺灣永續期貨", 100, 500),
    ("FIBT BTF", "臺灣生技期貨", 50, 320),
    ("FISO SOF", "半導體30期貨", 50, 320),
    ("FISH SHF", "航運期貨", 1_000, 320),
    ("FIM1 M1F", "臺灣中型100期貨", 10, 320),
    ("FIT5 T5F", "臺灣50期貨", 100, 800),
];

/// Those of them that have a night session.
const HOME_NIGHTS: [&str; 7] = ["FITX", "FIMTX", "FITM", "FITE", "FIZE", "FISO", "FIM1"];

const FOREIGN_INDICES: [Listing; 5] = [
    ("FIUD UDF", "美國道瓊期貨", 20, 320),
    ("FISP SPF", "美國標普500期貨", 200, 320),
    ("FIUN UNF", "美國那斯達克100期貨", 50, 320),
    ("FISX SXF", "美國費城半導體期貨", 80, 320),
    ("FIF1 F1F", "英國富時100期貨", 50, 320),
];

const CURRENCIES: [(Listing, Currency); 6] = [
    (("FIRH RHF", "美元兌人民幣期貨", 100_000, 960), Currency::Cny),
    (("FIRT RTF", "小型美元兌人民幣期貨", 20_000, 200), Currency::Cny),
    (("FIXE XEF", "歐元兌美元期貨", 20_000, 320), Currency::Usd),
    (("FIXJ XJF", "美元兌日圓期貨", 20_000, 320), Currency::Jpy),
    (("FIXB XBF", "英鎊兌美元期貨", 20_000, 320), Currency::Usd),
    (("FIXA XAF", "澳幣兌美元期貨", 25_000, 320), Currency::Usd),
];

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

/// The built-in products, with their latest terms.
pub fn listed_products() -> Vec<Product> {
    listing().into_iter().map(|product| product.on(Day::LAST)).collect()
}

/// The built-in products, with their earliest terms and the changes since: see [`Product::on`].
pub fn listing() -> Vec<Product> {
    let mut products = home_indices();
    products.extend(other_products());
    for (stem, name) in STOCKS {
        let mut future =
            Product::usual(code(&format!("FI{stem}F")), Kind::Future, Class::Stock, 2_000);
        future.aliases.push(code(&format!("{stem}F")));
        future.names.push(format!("{name}期貨"));
        products.push(option(&future, &format!("{stem}O"), &format!("{name}選擇權"), 2_000));
        products.push(future);
    }
    products
}

impl Product {
    /// A product with the usual terms of its family, tax and fee included. A stock contract of
    /// 10,000 or 1,000 shares is an ETF's. We know of no published fee for a bond future.
    pub fn usual(code: ProductCode, kind: Kind, class: Class, multiplier: u32) -> Self {
        let tax = match (kind, class) {
            (Kind::Option, _) => OPTION_TAX,
            (_, Class::Index | Class::Stock) => EQUITY_FUTURE_TAX,
            (_, Class::Bond) => BOND_TAX,
            (_, Class::Commodity) => GOLD_TAX,
            (_, Class::Currency) => CURRENCY_TAX,
        };
        let fee_cents = match (kind, class, multiplier) {
            (Kind::Future, Class::Stock, 10_000) => 500,
            (Kind::Future, Class::Stock, 1_000)
            | (Kind::Future, Class::Index | Class::Currency, _) => 320,
            (Kind::Option, Class::Stock, 10_000) | (Kind::Option, Class::Index, _) => 400,
            (Kind::Future, Class::Commodity, _) => 400,
            (Kind::Future, Class::Bond, _) => 0,
            _ => 200,
        };
        Self { tax, fee: Money::from_scaled(fee_cents), ..Self::new(code, kind, class, multiplier) }
    }

    /// When its night session (盤後交易時段) starts or, if it lists none, when one would.
    pub fn night_starts(&self) -> TimeOfDay {
        let is_early = self.round == Round::First && self.class != Class::Stock;
        self.night.unwrap_or(if is_early { AFTERNOON } else { EVENING })
    }
}

fn home_indices() -> Vec<Product> {
    let mut futures = HOME_INDICES.map(|listing| future(Class::Index, listing));
    for future in &mut futures {
        future.night = HOME_NIGHTS.contains(&future.code.as_str()).then_some(AFTERNOON);
    }
    let [tx, mtx, _, te, _, tf, _, xif, ..] = &mut futures;
    let mut txo = option(tx, "TXO", "臺指選擇權", 50);
    let mut teo = option(te, "TEO", "電子選擇權", 1_000);
    let tfo = option(tf, "TFO", "金融選擇權", 250);

    mtx.names.push("小型臺指".to_owned());
    tx.offset = Some(Offset { against: mtx.code, ratio: 4 });
    for product in [&mut *mtx, te, tf] {
        product.relief_group = tx.code;
    }
    teo.night = None;
    teo.revise(Revision { from: RESIZED, term: Term::Multiplier(250) });
    xif.revise(Revision { from: RESIZED, term: Term::Multiplier(10) });
    xif.revise(Revision { from: RESIZED, term: Term::Fee(Money::from_scaled(320)) });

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
    futures.into_iter().chain([txo, teo, tfo]).collect()
}

fn other_products() -> Vec<Product> {
    let nightly = |class, listing, round, expiry| {
        let product = Product { round, expiry, ..future(class, listing) };
        Product { night: Some(product.night_starts()), ..product }
    };
    let gold = |listing| nightly(Class::Commodity, listing, Round::Second, Expiry::ThirdLastDay);
    let twd_gold = gold(("FITG TGF", "臺幣黃金期貨", 100, 400));
    let (topix, brent) =
        (("FITJ TJF", "東證期貨", 200, 320), ("FIBR BRF", "布蘭特原油期貨", 200, 320));
    let bond = future(Class::Bond, ("FIGB GBF", "十年期公債期貨", 50_000, 0));

    let mut products = vec![
        nightly(Class::Index, topix, Round::Second, Expiry::BeforeSecondFriday),
        Product { expiry: Expiry::NearSecondWednesday, ..bond },
        Product { currency: Currency::Usd, ..gold(("FIGD GDF", "黃金期貨", 10, 400)) },
        option(&twd_gold, "TGO", "黃金選擇權", 50),
        twd_gold,
        Product {
            tax: OIL_TAX,
            ..nightly(Class::Commodity, brent, Round::First, Expiry::TwoMonthsBefore)
        },
    ];
    for listing in FOREIGN_INDICES {
        products.push(nightly(Class::Index, listing, Round::First, Expiry::ThirdFriday));
    }
    for (listing, currency) in CURRENCIES {
        let product = nightly(Class::Currency, listing, Round::Second, Expiry::NearThirdWednesday);
        let term = Term::Expiry(Expiry::BeforeThirdWednesday);
        let revisions = vec![Revision { from: CURRENCY_EXPIRY_MOVED, term }];
        products.push(Product { currency, revisions, ..product });
    }
    products
}

fn future(class: Class, (codes, name, multiplier, fee_cents): Listing) -> Product {
    let (wire, aliases) = codes.split_once(' ').unwrap_or((codes, ""));
    Product {
        aliases: aliases.split_whitespace().map(code).collect(),
        names: vec![name.to_owned()],
        fee: Money::from_scaled(fee_cents),
        ..Product::usual(code(wire), Kind::Future, class, multiplier)
    }
}

fn option(future: &Product, wire: &str, name: &str, multiplier: u32) -> Product {
    Product {
        names: vec![name.to_owned()],
        future: Some(future.code),
        expiry: future.expiry,
        night: future.night,
        ..Product::usual(code(wire), Kind::Option, future.class, multiplier)
    }
}

fn code(text: &str) -> ProductCode {
    ProductCode(Code::literal(text))
}
