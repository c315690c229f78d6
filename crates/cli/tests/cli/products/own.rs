//! Our own file of products.

use twclear_host::House;

use super::{host_of, import, terms};
use crate::site::{Site, TRADES_HEADER, assert_has};

#[test]
fn a_new_product_takes_the_tax_and_fee_of_its_family_and_says_so() {
    let site = host_of("2026-07-31");
    let file = "product,class,multiplier,tax,fee\n\
                ZAF,stock,2000,,\nZBF,stock,10000,,\nZAO,stock,2000,,7\nZCF,bond,50000,0.1,\n";
    assert_eq!(
        import(&site, "products", file),
        "note: new products took their family's defaults: fee 0, as we know of none, for ZCF; \
         tax 0.00002 and fee 2 for ZAF; tax 0.00002 and fee 5 for ZBF; tax 0.001 for ZAO\n"
    );
    assert_eq!(terms(&site, "ZAO", "tax fee future"), ["0.001 7 ZAF"]);
}

#[test]
fn a_changed_fee_is_in_the_products_currency_unless_the_row_names_one() {
    let site = host_of("2026-07-31");
    let file = "product,fee,fee_currency\nGDF,5,\nXEF,3.2,\nRHF,7,TWD\nTX,9,\n";
    assert_has(&import(&site, "products", file), "not in TWD: GDF (USD)\n");
    let fee = |product| terms(&site, product, "fee fee_currency").concat();
    assert_eq!(["GDF", "XEF", "RHF", "TX"].map(fee), ["5 USD", "3.2 TWD", "7 TWD", "9 TWD"]);
}

#[test]
fn dated_terms_hold_from_their_day_in_whatever_order_they_come() {
    let site = host_of("2026-07-31");
    let file = "product,fee,expiry,effective_date\n\
                TX,7,,2025-01-01\nTX,6,third-friday,2026-08-03\nTX,9,,\nTX,5,,2024-01-01\n";
    import(&site, "products", file);
    assert_eq!(
        terms(&site, "TX", "fee expiry effective_date"),
        ["7 third-wednesday", "6 2026-08-03", "third-friday 2026-08-03"]
    );
    site.ok("host step H next-day");
    assert_eq!(terms(&site, "TX", "fee expiry effective_date"), ["6 third-friday"]);
}

#[test]
fn only_a_row_that_changes_a_term_drops_its_changes_to_come() {
    let site = host_of("2024-11-19");
    let xif = || terms(&site, "XIF", "multiplier fee effective_date");
    import(&site, "products", "product,multiplier,fee\nXIF,100,8\n");
    assert_eq!(xif(), ["100 8", "10 2025-12-08", "3.2 2025-12-08"]);
    import(&site, "products", "product,multiplier,fee\nXIF,100,6\n");
    assert_eq!(xif(), ["100 6", "10 2025-12-08"]);
}

#[test]
fn bad_rows_are_refused_at_their_cells() {
    let site = host_of("2026-07-31");
    for (file, cause) in [
        ("product,round,effective_date\nTX,2,2027-01-04", "column round, value \"2\": only mul"),
        ("product,fee,effective_date\nZZF,2,2027-01-04", "there is no such product"),
        ("product,multiplier,effective_date\nTX,30,2027-01-04", "line 2, column product"),
        ("product,fee,effective_date\nTX,1,2027-01-04\nTX,2,2027-01-04", "line 3, column fee"),
        ("product,fee\nTX,1\nTXF,2", "line 3, column product, value \"TXF\": an earlier row"),
        ("product,night\nTX,9:00", "a night session starts after 13:45"),
        ("product,security\nCDF,NaN", "starts with a digit"),
        ("product,expiry\nTX,friday", "third-friday, before-second-friday"),
        ("product,fee_currency\nTX,USD", "a fee is charged in TWD"),
        ("product,aliases\nTX,TFO", "TFO already belongs to TFO"),
        ("product,shares\nCDF,2040", "give its standard too"),
        ("product,standard\nCD1,TX", "it is no standard stock contract"),
        ("product,kind,standard\nCD1,future,CDO", "a future's standard is another future"),
        ("product,standard,multiplier,shares\nCD1,CDF,2000,2040", "the row gives other shares"),
        ("product,class,multiplier,wire_code\nZZF,index,7,FITX", "is another product's"),
    ] {
        assert_has(&site.import("products", file).assert_failed(), cause);
    }
}

#[test]
fn a_file_that_defines_a_built_in_product_overrides_it() {
    let site = Site::with_market();
    let file = "product,class,multiplier,wire_code,future\n\
                TEO,index,500,,\nZEF,index,400,FIZEF,\nZEO,index,100,,ZEF\nTF,,,FIFX,\n\
                DOWF,index,20,FIUD,\n";
    import(&site, "products", file);
    assert_eq!(terms(&site, "TEO", "multiplier"), ["500"]);
    assert_eq!(terms(&site, "ZEF", "wire_code multiplier relief_group"), ["FIZEF 400 ZEF"]);
    assert_eq!(terms(&site, "TFO", "future"), ["TF"]);
    assert_eq!(terms(&site, "UDF", "aliases"), ["UDF DOWF"]);

    import(&site, "margins", "product,clearing,maintenance,initial\n小型電子期貨,100,110,140\n");
    let trades = "1,F901000,17,ZEF,201808,,,B,1,450,\n1,F902000,10,ZEF,201808,,,S,1,450,\n";
    site.import("trades", [TRADES_HEADER, trades].concat()).assert_ok();
    assert_eq!(site.rows("host export H positions")[0]["product"], "FIZEF");
    site.ok("host verify H");

    site.import("prices", "product,month,price\nGTF,201808,150\n").assert_ok();
    for product in ["ZEF", "GTF", "TX", "CDF"] {
        let error = site.import("products", format!("product,wire_code\n{product},FIZZ\n"));
        assert_has(&error.assert_failed(), "for good");
    }
}

#[test]
fn the_export_reads_back_the_same_in_every_format() {
    let site = host_of("2024-11-19");
    for file in [
        "product,class,multiplier,name,night,security,aliases\n\
         ZYO,stock,10000,甲選擇權,,0050,\nZYF,stock,10000,甲期貨,17:25,006205,ZY\n\
         AAF,index,5,,,,\nTX,,,大台,none,,BIG\nTXO,,,,,,OPT\n",
        "product,name,relief_group,wire_code,fee\nTX,大臺指,,,\nAAF,,ZYF,,\nZEF,,,FIZEF,\nGDF,,,,1\n",
        "product,standard,multiplier,shares,cash,rights\n\
         ZY1,ZYF,10200.1234,,,950\nCDA,CDO,,2040.5,14000,\n",
        // The first calls off a built-in change.
        "product,multiplier,tax,effective_date\nTEO,1000,,2025-12-08\nAAF,1,0.1,2030-01-02\n",
    ] {
        import(&site, "products", file);
    }
    assert_eq!(terms(&site, "ZY1", "wire_code shares rights fee"), ["FIZY1 10200.1234 950 5"]);
    let products =
        |host: &str| House::open(&site.path(host)).unwrap().books().unwrap().products().clone();
    for (file, options) in [("p.csv", ""), ("p.json", ""), ("p.xlsx", ""), ("z.csv", " --chinese")]
    {
        site.ok(&format!("host export H products -o {file}{options}"));
        let again = site.run(&format!("host import H products {file}")).assert_ok();
        assert_has(&again.text(), "imported 0 rows");
        assert_eq!(again.err, "");
        let host = format!("host-{file}");
        site.ok(&format!("host init {host} --date 2024-11-19"));
        site.ok(&format!("host import {host} products {file}"));
        let (copy, original) = (products(&host), products("H"));
        copy.iter().zip(original.iter()).for_each(|(copy, original)| assert_eq!(copy, original));
        assert_eq!(copy, original);

        let (known, _) = twclear_host::products_with(&[site.path(file)]).unwrap();
        assert_eq!(known.resolve("CDA".parse().unwrap()), original.resolve("CDA".parse().unwrap()));
    }
}
