//! Small files that stand for huge ones are refused by every reader, within 1 GiB of memory.
#![cfg(target_os = "linux")]

use std::io::{Cursor, Write};
use std::process::Command;

use rust_xlsxwriter::Workbook;
use zip::write::SimpleFileOptions;

use crate::site::{Site, TRADES_HEADER, assert_has};

/// A zip file that declares `size_bytes` for its first member, and is as large as one with that
/// much repeated text. Packing so much would take minutes, and the declaration is what is judged.
fn declaring(size_bytes: u32, members: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, text) in members {
        zip.start_file(*name, stored).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    let mut bytes = zip.finish().unwrap().into_inner();
    let directory = bytes.len() - 1_000;
    let entry =
        directory + bytes[directory..].windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    for at in [22, entry + 24] {
        bytes[at..at + 4].copy_from_slice(&size_bytes.to_le_bytes());
    }
    bytes
}

fn one_long_string() -> Vec<u8> {
    let (mut workbook, long) = (Workbook::new(), "x".repeat(32_000));
    let sheet = workbook.add_worksheet();
    (0..2_400).for_each(|row| _ = sheet.write(row, 0, &long).unwrap());
    workbook.save_to_buffer().unwrap()
}

#[test]
fn every_reader_refuses_them_in_bounded_memory() {
    let site = Site::with_market();
    let rows = TRADES_HEADER.to_owned() + &"1,F901000,17,TX,201808,,,B,1,10700,0\n".repeat(70_000);
    site.write("rows.zip", declaring(1_110_000_000, &[("rows.csv", &rows)]));
    let strings = "<si/>".repeat(520_000);
    let parts = [("xl/sharedStrings.xml", &*strings), ("xl/workbook.xml", "<workbook/>")];
    site.write("strings.xlsx", declaring(1_000_000_000, &parts));
    site.write("long.xlsx", one_long_string());
    site.write("day.spn", include_str!("saved_forms/parameters.spn"));

    let run = |line: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", "ulimit -v 1048576; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_twclear")]);
        let output = shell.args(line.split(' ')).current_dir(site.path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{line}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    let inflated = "over the limit of 200 times its size";
    let repeated = "the text that the cells repeat is over the limit";
    for (file, cause) in
        [("rows.zip", inflated), ("strings.xlsx", inflated), ("long.xlsx", repeated)]
    {
        for line in ["host import H trades @", "host replay H @", "margin @ --span day.spn"] {
            assert_has(&run(&line.replace('@', file)), cause);
        }
    }
    assert_has(&run("host import H span rows.zip"), inflated);
}
