//! `twclear tads`, on the samples in `crates/tads/samples`.

use std::fs;
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rust_xlsxwriter::Workbook;
use twclear_record::cp950;

use crate::site::{Site, assert_has, cells, rows_of};

pub(crate) const TRADER_TABLE: &str = include_str!("../../../tads/samples/trader.csv");
pub(crate) const TRADER_FILE: &[u8] = include_bytes!("../../../tads/samples/trader.txt");
const COMPANY_TABLE: &str = include_str!("../../../tads/samples/company.csv");
const COMPANY_FILE: &[u8] = include_bytes!("../../../tads/samples/company.txt");

/// The specification's headers for the amounts.
pub(crate) const CHINESE_AMOUNTS: &str = "FRA 限額,FRA 餘額,BondForward 限額,BondForward 餘額,\
    BondOption 限額,BondOption 餘額,IRS 1Y 限額,IRS 1Y 餘額,IRS 2Y 限額,IRS 2Y 餘額,IRS 3Y 限額,\
    IRS 3Y 餘額,IRS 4Y 限額,IRS 4Y 餘額,IRS 5Y 限額,IRS 5Y 餘額,IRS 5Y Above 限額,IRS 5Y Above 餘額";

fn site_with(name: &str, contents: impl AsRef<[u8]>) -> Site {
    let site = Site::new();
    site.write(name, contents);
    site
}

/// The file, and what was said on the way.
#[track_caller]
fn written(site: &Site, arguments: &str) -> (Vec<u8>, String) {
    let said = site.run(&format!("tads write {arguments} -o written.dat")).assert_ok().err;
    (fs::read(site.path("written.dat")).unwrap(), said)
}

fn assert_both_directions(file: &[u8], table: &str) {
    let site = site_with("limits.txt", file);
    assert_eq!(site.ok("tads read limits.txt --format csv"), table);
    site.write("limits.csv", table);
    assert_eq!(written(&site, "limits.csv").0, file);
    assert_eq!(site.ok("tads check limits.txt"), "");
}

#[track_caller]
fn assert_round_trips(file: &[u8]) {
    let site = site_with("limits.dat", file);
    for extension in ["txt", "json", "csv", "xlsx"] {
        for language in ["", " --chinese"] {
            site.ok(&format!("tads read limits.dat -o table.{extension}{language}"));
            let again = written(&site, &format!("table.{extension}")).0;
            assert_eq!(again.len(), file.len(), "{extension}{language}");
            for (again, first) in again.chunks(248).zip(file.chunks(248)) {
                assert_eq!(cp950::decode(again), cp950::decode(first), "{extension}{language}");
            }
        }
    }
}

/// The sample's first trader, with other texts.
fn trader(dealer: &str, login: &str, name: &str) -> Vec<u8> {
    let mut name = cp950::encode(name).unwrap();
    name.resize(10, b' ');
    [format!("{dealer:4}00001{login:8}").as_bytes(), &name, &TRADER_FILE[27..248]].concat()
}

#[test]
fn the_samples_match_in_both_directions() {
    assert_both_directions(COMPANY_FILE, COMPANY_TABLE);
    assert_both_directions(TRADER_FILE, TRADER_TABLE);
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn the_reference_files_match_in_both_directions() {
    let shared = std::env::var("TWCLEAR_SHARED").expect("TWCLEAR_SHARED names the folder");
    for kind in ["company", "trader"] {
        let path = Path::new(&shared).join("vectors/tads").join(kind);
        let file = fs::read(path.with_extension("txt")).unwrap();
        assert_both_directions(&file, &fs::read_to_string(path.with_extension("csv")).unwrap());
        assert_round_trips(&file);
    }
}

#[test]
fn read_then_write_changes_nothing_by_way_of_any_format() {
    assert_round_trips(COMPANY_FILE);
    // Up to three records are printed a field to a line.
    assert_round_trips(
        &[
            trader("88", " a  b", "王  \u{E000}　"),
            trader("0088", "", ""),
            trader("071b", "-", "=1"),
        ]
        .concat(),
    );
    let names = [
        "",
        " 王明",
        "王明　　",
        "　",
        "王　明",
        "=1+1",
        "+886",
        "-",
        "－",
        "@A1",
        "＝A1",
        "'",
        "'=A1",
        "'1",
        "\"",
        "\"王\"",
        "=\"1\"",
        "NULL",
        "#N/A",
        "####",
        "合計",
        "_x0041_",
        "<&>",
        "1,234",
        "007",
        "a;b",
        "\u{E000}\u{E311}\u{EEB8}\u{F6B1}\u{F848}",
        "十〸═\u{F849}仝",
    ];
    let logins =
        ["", "007", "1.0", "1,234", "1E+5", "1e5", "null", "=A1", "-a", " a", "#REF!", "TRUE"];
    let dealers = ["0000", "88", "071b", " 88", "1E10", "SUM", "NULL", "----", "*", "1.00"];
    let mut file = Vec::new();
    names.iter().for_each(|name| file.extend(trader("0088", "desk", name)));
    logins.iter().for_each(|login| file.extend(trader("0088", login, "甲")));
    dealers.iter().for_each(|dealer| file.extend(trader(dealer, "", "")));
    file.extend([&TRADER_FILE[..4], b"99999", &TRADER_FILE[9..27], &[b'9'; 219], b"\r\n"].concat());
    assert_round_trips(&file);
}

#[test]
fn so_do_random_texts_of_awkward_characters() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(248);
    let mut text = |alphabet: &str, length_max: usize| -> String {
        let alphabet: Vec<_> = alphabet.chars().collect();
        let length = random.random_range(1..=length_max);
        (0..length).map(|_| *alphabet.choose(&mut random).unwrap()).collect()
    };
    let ascii = "01aE -=+@'\".,;#_";
    let wide = format!("{ascii}　＝－１許\u{E000}ˊ─");
    let mut record = |_| trader(&(text(ascii, 3) + "0"), &text(ascii, 8), &text(&wide, 5));
    assert_round_trips(&(0..400).flat_map(&mut record).collect::<Vec<_>>());
}

#[test]
fn a_file_too_long_to_wait_in_memory_is_written_whole() {
    let (header, rows) = TRADER_TABLE.split_once('\n').unwrap();
    let site = site_with("t.csv", format!("{header}\n{}", rows.repeat(1500)));
    assert!(written(&site, "t.csv").0 == TRADER_FILE.repeat(1500));
}

#[test]
fn a_table_states_its_unit_and_keeps_codes_as_text() {
    let site = site_with("t.txt", TRADER_FILE);
    let ran = site.run("tads read t.txt --format json").assert_ok();
    assert_eq!(ran.err, "3 trader records; amounts are in units of NT$10,000 (萬元)\n");
    assert_has(
        &ran.text(),
        r#"{"dealer": "0088", "trader_number": 1, "login": "hsu.kk", "name": "許功蓋", "fra_limit": 120000,"#,
    );
    assert_has(&ran.text(), r#""status": "000"}"#);
    let amounts = CHINESE_AMOUNTS.replace("額", "額(萬元)");
    assert_has(
        &site.ok("tads read t.txt --format csv --chinese"),
        &format!("交易商代號,交易員編號,交易員帳號,中文姓名,{amounts},狀態碼\n"),
    );
    site.write("t.txt", trader("0088", "desk", "=1+1"));
    assert_has(&site.ok("tads read t.txt --format csv"), ",desk,'=1+1,");
}

#[test]
fn a_file_that_an_editor_saved_is_read_with_a_note_and_fails_its_check() {
    let site = site_with("t.txt", cp950::decode(TRADER_FILE).unwrap().replace('\r', "") + "\u{1A}");
    let ran = site.run("tads read t.txt --format csv").assert_ok();
    assert_eq!(ran.text(), TRADER_TABLE);
    let checked = site.run("tads check t.txt");
    for words in ["saved as UTF-8", "ends in LF, not CRLF; likewise on 2 more lines", "Ctrl-Z"] {
        assert_has(&ran.err, words);
        assert_has(&checked.text(), words);
    }
    assert_has(&checked.assert_failed(), "`tads read` and then `tads write` mend");
}

#[test]
fn every_bad_cell_is_named_and_nothing_is_written() {
    let table = [
        ("許功蓋", "司馬範例員甲"),
        ("120000", "-120000"),
        ("111765", "111765.5"),
        ("Wang4", "Wang45678"),
        ("王四會", "游錫堃"),
        ("60000", "1000000000000"),
        ("56940", ""),
        ("52780", "1.23457E+11"),
        ("071B", "71B00"),
        (",0,0,000", ",0,0,0000"),
    ];
    let table =
        table.iter().fold(TRADER_TABLE.to_owned(), |text, (old, new)| text.replace(old, new));
    let site = site_with("t.csv", table + "0088,9,short,甲,5\n");
    let expected = r#"error: t.csv, line 2, column name, value "司馬範例員甲": takes 12 bytes, but only 10 fit
t.csv, line 2, column fra_limit, value "-120000": must not be negative
t.csv, line 2, column fra_remaining, value "111765.5": this is not a whole number
t.csv, line 3, column login, value "Wang45678": takes 9 bytes, but only 8 fit
t.csv, line 3, column name, value "游錫堃": '堃' (U+5803) has no code in code page 950
t.csv, line 3, column fra_limit, value "1000000000000": this has more than 12 digits
t.csv, line 3, column fra_remaining, value "": a value is needed here
t.csv, line 3, column bond_forward_remaining, value "1.23457E+11": a spreadsheet has shortened this and digits may be lost; enter it in full, as text
t.csv, line 4, column dealer, value "71B00": takes 5 bytes, but only 4 fit
t.csv, line 4, column status, value "0000": this has more than 3 digits
t.csv, line 5, value "0088,9,short,甲,5": the row has only 5 of the header's 23 cells
nothing was written
"#;
    assert_eq!(site.fails("tads write t.csv -o t.txt"), expected);
    assert!(!site.path("t.txt").exists());
}

#[test]
fn a_short_line_gives_no_table() {
    let site = site_with("t.txt", [&TRADER_FILE[..300], b"\r\n"].concat());
    let error = site.fails("tads read t.txt -o t.csv");
    assert_has(
        &error,
        "t.txt, line 2, byte 53, bond_forward_limit (BondForward 限額): the line has 52",
    );
    assert!(!site.path("t.csv").exists());
    fs::File::create(site.path("t.txt")).unwrap().set_len((256 << 20) + 1).unwrap();
    assert_has(&site.fails("tads read t.txt"), "t.txt: the file is over the limit of 256 MiB");
}

#[test]
fn what_excel_may_have_done_is_said() {
    let table =
        TRADER_TABLE.replace("0088,", "88,").replace("Wang4", "4711").replace("許功蓋", "許?蓋");
    let (file, said) = written(&site_with("t.csv", table), "t.csv");
    assert_eq!(&file[248..265], b"0088000124711    ");
    assert_has(&said, "line 2, column dealer, value \"88\": leading zeros are put back");
    assert_has(&said, "line 3, column login, value \"4711\": taken as it is");
    assert_has(&said, "warning: t.csv, line 2, column name, value \"許?蓋\": a question mark");
    assert_eq!(said.lines().count(), 4, "{said}");
}

#[test]
fn a_trader_table_with_a_misspelt_header_is_not_taken_for_a_companys() {
    let site = site_with("t.csv", TRADER_TABLE.replace("login", "logon"));
    assert_has(&site.fails("tads write t.csv -o t.txt"), "missing columns: login (交易員帳號)");
    site.write("t.csv", TRADER_TABLE.replace(",status", "").replace(",000\n", "\n"));
    assert_eq!(written(&site, "t.csv").0, TRADER_FILE);
}

#[test]
fn a_workbook_with_both_kinds_needs_a_choice() {
    let mut workbook = Workbook::new();
    // Excel keeps the guard of our CSV as part of the text.
    for table in [COMPANY_TABLE, &TRADER_TABLE.replace("許功蓋", "'=1+1")] {
        let rows = table.lines().map(|line| line.split(','));
        workbook.add_worksheet().write_row_matrix(0, 0, rows).unwrap();
    }
    let site = site_with("both.xlsx", workbook.save_to_buffer().unwrap());
    assert_has(&site.fails("tads write both.xlsx -o t.txt"), "choose with --kind");
    assert_eq!(written(&site, "both.xlsx --kind company").0, COMPANY_FILE);
    let traders = [&trader("0088", "hsu.kk", "=1+1"), &TRADER_FILE[248..]].concat();
    assert_eq!(written(&site, "both.xlsx --kind trader").0, traders);
    site.write("c.csv", COMPANY_TABLE);
    assert_has(&site.fails("tads write c.csv --kind trader -o t.txt"), "no rows of trader limits");
}

#[test]
fn an_output_never_replaces_the_input() {
    let site = site_with("t.txt", TRADER_FILE);
    for line in ["read t.txt", "write t.txt", "check t.txt", "diff t.txt t.txt"] {
        assert_has(&site.fails(&format!("tads {line} -o ./t.txt")), "the output would replace it");
    }
    assert_eq!(fs::read(site.path("t.txt")).unwrap(), TRADER_FILE);
}

#[test]
fn check_passes_warnings_and_fails_errors_in_any_of_its_files() {
    let site = site_with("company.txt", COMPANY_FILE);
    site.write("t.csv", TRADER_TABLE.replace("120000", "900001"));
    site.ok("tads write t.csv -o trader.txt");
    assert_eq!(site.rows("tads check trader.txt"), []);
    let columns = "file line byte severity";
    let found = site.rows("tads check trader.txt company.txt");
    assert_eq!(cells(&found, columns), ["trader.txt 1 28 warning"]);
    site.write("bad.txt", [&COMPANY_FILE[..230], b"O", &COMPANY_FILE[231..]].concat());
    let ran = site.run("tads check gone.txt bad.txt trader.txt --format csv");
    assert_eq!(
        cells(&rows_of(&ran.text()), columns),
        [
            "gone.txt   error",
            "bad.txt 2 5 error",
            "trader.txt 1 28 warning",
            "trader.txt 3 1 warning"
        ]
    );
    assert_has(&ran.assert_failed(), "found 2 errors");
}

#[test]
fn diff_lists_what_changed() {
    let site = site_with("old.txt", TRADER_FILE);
    site.write("t.csv", TRADER_TABLE.replace("44460", "44000").replace("hsu.kk", "hsu"));
    site.ok("tads write t.csv -o new.txt");
    assert_eq!(
        site.ok("tads diff old.txt new.txt --format csv"),
        "change,dealer,trader_number,name,product,field,old,new,difference\n\
         changed,0088,1,許功蓋,,login,hsu.kk,hsu,\n\
         changed,0088,12,王四會,IRS 1Y,irs_1y_remaining,44460,44000,-460\n"
    );
    assert_eq!(site.rows("tads diff old.txt old.txt"), []);
    site.write("one.txt", &COMPANY_FILE[..225]);
    site.write("two.txt", COMPANY_FILE);
    let removed =
        cells(&site.rows("tads diff two.txt one.txt"), "change dealer product old difference");
    assert_eq!(removed[0], "removed 071B FRA 240000 -240000");
    assert_has(&site.fails("tads diff old.txt two.txt"), "compare two of a kind");
}
