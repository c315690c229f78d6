//! Files that could be taken for something else, and outputs that are not what they seem.

use rust_xlsxwriter::{Format, Formula, Workbook};
use twclear_host::House;
use twclear_market::Currency;

use crate::site::{Site, assert_has, cells};

const PARAMETERS: &str = include_str!("saved_forms/parameters.spn");
const POSITIONS: &str = "account,product,month,lots\n17,TX,201808,1\n";

/// A header, and a row of a code and then numbers that show as percentages.
fn percentages(header: &[&str], code: &str, numbers: &[f64]) -> Vec<u8> {
    let (mut workbook, format) = (Workbook::new(), Format::new().set_num_format("0.00%"));
    let sheet = workbook.add_worksheet().write_row(0, 0, header.iter().copied()).unwrap();
    sheet.write(1, 0, code).unwrap();
    sheet.write_row_with_format(1, 1, numbers.iter().copied(), &format).unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_percent_cell_means_what_it_shows() {
    let site = Site::with_market();
    site.import("interest-rates", percentages(&["currency", "rate"], "TWD", &[0.015])).assert_ok();
    let mut house = House::open(&site.path("H")).unwrap();
    let rates: Vec<_> = house.books().unwrap().interest_rates().collect();
    assert_eq!(rates, [(Currency::Twd, "1.5".parse().unwrap())]);

    let header = ["product", "clearing", "maintenance", "initial"];
    let rates = [0.1, 0.1035, 0.135];
    site.import("margins", percentages(&header, "CDF", &rates)).assert_ok();
    site.import("prices", "product,month,price\nCDF,201808,200\n").assert_ok();
    site.write("p.csv", POSITIONS.replace("TX", "CDF"));
    // A lot is 2,000 shares, worth 400,000.
    let margins = site.rows("margin p.csv --host H --method strategy");
    assert_eq!(cells(&margins, "clearing initial"), ["40000.00 54000.00"]);
    let refused = site.import("margins", percentages(&header, "TX", &rates)).assert_failed();
    assert_has(&refused, "value \"13.5%\"");
}

#[test]
fn positions_in_formulas_that_were_never_calculated_are_refused() {
    let (site, mut workbook) = (Site::new(), Workbook::new());
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["account", "product", "month", "lots"]).unwrap();
    sheet
        .write_row(1, 0, ["17", "TX", "201808"])
        .unwrap()
        .write(1, 3, Formula::new("=1+2"))
        .unwrap();
    site.write("p.xlsx", workbook.save_to_buffer().unwrap());
    site.write("day.spn", PARAMETERS);
    let said = site.fails("margin p.xlsx --span day.spn");
    assert_has(&said, "row 2, column lots");
    assert_has(&said, "open the file in a spreadsheet and save it");
}

#[test]
fn parameters_of_another_method_are_refused_unless_taken_as_normal() {
    let site = Site::with_market();
    let other = PARAMETERS.replacen("<exchange>", "<finalizeMeth>BY</finalizeMeth><exchange>", 1);
    site.write("normal.spn", PARAMETERS);
    site.write("other.spn", other);
    site.write("p.csv", POSITIONS);
    for line in ["host import H span other.spn", "margin p.csv --span other.spn"] {
        let said = site.fails(line);
        assert_has(&said, "<finalizeMeth> BY");
        assert_has(&said, "--assume-normal");
    }
    let normal = site.rows("margin p.csv --span normal.spn");
    assert_eq!(site.rows("margin p.csv --span other.spn --assume-normal"), normal);
    site.ok("host import H span other.spn --assume-normal");
    assert_eq!(site.rows("margin p.csv --host H"), normal);
}

#[test]
fn strategy_margin_says_that_it_cannot_pair_combined_lots() {
    let site = Site::with_market();
    site.import("prices", "product,month,price\nTX,201807,10000\nTX,201808,10000\n").assert_ok();
    let said = |combined: u32, method: &str| {
        let header = "account,product,month,long,short,combined_long,combined_short";
        site.write(
            "p.csv",
            format!("{header}\n17,TX,201807,1,0,0,0\n17,TX,201808,0,2,0,{combined}\n"),
        );
        site.run(&format!("margin p.csv --host H --method {method}")).assert_ok().err
    };
    assert_has(&said(1, "strategy"), "combined lots (組合部位) in 1 row, first in line 3");
    assert!(
        !said(0, "strategy").contains("combined") && !said(1, "portfolio").contains("combined")
    );
}

#[test]
fn an_output_that_is_not_what_it_seems_gets_a_notice() {
    let site = Site::new();
    site.write("day.spn", PARAMETERS);
    site.write("p.csv", POSITIONS);
    let said =
        |options| site.run(&format!("margin p.csv --span day.spn {options}")).assert_ok().err;
    assert_has(&said("-o x.db"), "x.db is plain aligned text");
    assert_has(&said("-o x.xlsx --format csv"), "x.xlsx is in the format csv");
    assert_has(&said("-o x.csv --explain"), "this CSV holds 7 tables");
    for options in ["-o x.csv", "-o x.txt", "-o x.db --format json", "-o x.xlsx --explain"] {
        assert!(!said(options).contains("note:"), "{options}");
    }
}
