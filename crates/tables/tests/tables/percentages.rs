//! Cells that a sheet shows with a percent sign.

use rust_xlsxwriter::{Format, Workbook};
use twclear_tables::read::{Column, Problems, Reader, Schema};

use crate::support::with_file;

/// The cell's text, and its number in thousandths if it is a plain one.
fn shown(number: f64, format: &Format) -> (String, Option<i64>) {
    const RATES: Schema = Schema::new("rates", &[Column::required("rate", &[])]);
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().write(0, 0, "rate").unwrap();
    sheet.write_with_format(1, 0, number, format).unwrap();
    let mut found = None;
    with_file(workbook.save_to_buffer().unwrap(), |path| {
        Reader::new(&[RATES]).read(path, &mut Problems::new(), |table, problems| {
            let cell = table.next_row(problems).unwrap().cell(0);
            found = Some((cell.as_str().to_owned(), cell.decimal(3).ok()));
        });
    });
    found.unwrap()
}

#[test]
fn a_percent_cell_reads_as_it_shows_with_every_digit() {
    let cases = [
        (0.015, "0.00%", "1.5%", None),
        (0.07, "0%", "7%", None),
        (0.135_25, "0%", "13.525%", None),
        (0.000_02, "0.000%", "0.002%", None),
        (-0.5, "0%;[Red]-0%", "-50%", None),
        (12.0, "0%", "1200%", None),
        (0.0, "0%", "0%", None),
        (1.5, "0.0\"%\"", "1.5%", Some(1_500)),
        (1.5, "0.0\\%", "1.5%", Some(1_500)),
        (1.5, "0.0_%", "1.5", Some(1_500)),
    ];
    for (number, code, text, plain) in cases {
        let format = Format::new().set_num_format(code);
        assert_eq!(shown(number, &format), (text.to_owned(), plain), "{code}");
    }
    for built_in in [9, 10] {
        assert_eq!(shown(0.3, &Format::new().set_num_format_index(built_in)).0, "30%");
    }
}
