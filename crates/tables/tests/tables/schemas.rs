//! What a caller can ask of a reader and a table.

use twclear_tables::read::{Column, Problems, Reader, Schema};

use crate::support::{CASH, HEADER, clean, with_file};

const PRICE: Column = Column::required("price", &["結算價"]);
const DATE: Column = Column::required("date", &[]).or_unnamed_first();
const FUTURES: Schema = Schema::new("futures", &[DATE, PRICE]);
const OPTIONS: Schema = Schema::new("options", &[DATE, PRICE, Column::required("strike", &[])]);

/// The schema chosen, the first cell of its first row, and the notices.
fn choose(text: &str) -> (usize, String, usize) {
    let (mut chosen, mut problems) = (None, Problems::new());
    let mut reader = Reader::new(&[FUTURES, OPTIONS]);
    with_file(text, |path| {
        reader.read(path, &mut problems, |table, problems| {
            let first = table.next_row(problems).unwrap().cell(0).as_str().to_owned();
            chosen = Some((table.schema(), first));
        });
    });
    problems.into_result().unwrap();
    let (schema, first) = chosen.unwrap();
    (schema, first, reader.notices().len())
}

#[test]
fn the_schema_with_the_most_columns_wins() {
    assert_eq!(choose("date,price\nA,1\n"), (0, "A".into(), 0));
    assert_eq!(choose("strike,date,price\n9,A,1\n"), (1, "A".into(), 0));
}

#[test]
fn an_unnamed_first_column_yields_to_a_named_one() {
    assert_eq!(choose(",結算價\nA,1\n"), (0, "A".into(), 0));
    assert_eq!(choose(",date,price\n0,A,1\n"), (0, "A".into(), 1));
}

#[test]
fn present_columns_and_unused_headers() {
    let mut problems = Problems::new();
    with_file("date,Branch,account,name,net_amount,\n1,2,3,4,5,\n", |path| {
        Reader::new(&[CASH]).read(path, &mut problems, |table, problems| {
            assert_eq!([table.has(3), table.has(4), table.has(99)], [true, false, false]);
            assert_eq!(table.unused_headers().collect::<Vec<_>>(), ["Branch"]);
            let row = table.next_row(problems).unwrap();
            assert!(row.cell(99).is_blank());
            problems.keep(row.cell(4).text());
        });
    });
    assert_eq!(problems.iter().map(|one| one.column()).collect::<Vec<_>>(), [Some("note")]);
}

#[test]
fn a_place_outlives_its_file() {
    let (mut places, mut problems) = (Vec::new(), Problems::new());
    let mut reader = Reader::new(&[CASH]);
    for text in [clean().replace("net_amount", "金額"), clean()] {
        with_file(text, |path| {
            reader.read(path, &mut problems, |table, problems| {
                while let Some(row) = table.next_row(problems) {
                    places.push(row.place());
                }
            });
        });
    }
    assert!(places.len() == 4 && places.is_sorted());
    let problem = reader.cell_problem(places[1], 3, -65, "too little");
    assert!(problem.to_string().ends_with("cash, line 3, column 金額, value \"-65\": too little"));
    assert_ne!(problem.file(), reader.problem(places[2], "repeated").file());
}

#[test]
fn no_rows_may_be_allowed() {
    for text in [HEADER, "[]"] {
        let mut problems = Problems::new();
        with_file(text, |path| {
            Reader::new(&[CASH]).allow_no_rows().read(path, &mut problems, |table, problems| {
                assert!(table.next_row(problems).is_none());
            });
        });
        problems.into_result().unwrap();
    }
}

#[test]
fn progress_rises_to_the_size_of_the_file() {
    let text = [HEADER, &"20180716,1,A,1\n".repeat(20_000)].concat();
    let mut reports = Vec::new();
    with_file(&text, |path| {
        let mut reader =
            Reader::new(&[CASH]).on_progress(|done, total| reports.push((done, total)));
        reader.read(
            path,
            &mut Problems::new(),
            |table, problems| {
                while table.next_row(problems).is_some() {}
            },
        );
    });
    let size = text.len() as u64;
    assert!(reports.is_sorted() && reports[0].0 < size / 2);
    assert_eq!(reports.last(), Some(&(size, size)));
}
