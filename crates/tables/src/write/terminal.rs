//! Aligned text, in which a Chinese character is two cells wide.

use std::borrow::Cow;
use std::io::{self, Write};
use std::iter::repeat_n;

use unicode_width::UnicodeWidthStr;

use super::table::{Column, Table};
use super::value::{Content, Value};
use crate::text::{COLUMN_GAP, harmless};

/// A table with no more rows and no fewer columns than these reads better a field to a line.
const VERTICAL_ROWS_MAX: usize = 3;
const VERTICAL_COLUMNS_MIN: usize = 10;

pub(super) fn write(tables: &[Table], in_chinese: bool, output: &mut dyn Write) -> io::Result<()> {
    for (index, table) in tables.iter().enumerate() {
        if index > 0 {
            writeln!(output)?;
        }
        if tables.len() > 1 {
            writeln!(output, "{}", harmless(&table.name))?;
        }
        let has_few_rows = (1..=VERTICAL_ROWS_MAX).contains(&table.rows.len());
        if has_few_rows && table.columns.len() >= VERTICAL_COLUMNS_MIN {
            write_vertical(table, in_chinese, output)?;
        } else {
            write_horizontal(table, in_chinese, output)?;
        }
    }
    Ok(())
}

fn write_horizontal(table: &Table, in_chinese: bool, output: &mut dyn Write) -> io::Result<()> {
    let headers: Vec<_> = table.headers(in_chinese).into_iter().map(harmless).collect();
    let mut widths: Vec<_> = headers.iter().map(|header| header.width()).collect();
    for row in &table.rows {
        for (width, text) in widths.iter_mut().zip(shown_row(table, row)) {
            *width = text.width().max(*width);
        }
    }
    let mut write_row = |cells: Vec<Cow<'_, str>>| {
        let mut line = Line::default();
        for ((text, &width), column) in cells.iter().zip(&widths).zip(&table.columns) {
            line.push(text, width, column.is_numeric);
        }
        line.write(output)
    };
    write_row(headers)?;
    write_row(widths.iter().map(|&width| "-".repeat(width).into()).collect())?;
    table.rows.iter().try_for_each(|row| write_row(shown_row(table, row).collect()))
}

fn write_vertical(table: &Table, in_chinese: bool, output: &mut dyn Write) -> io::Result<()> {
    let english: Vec<_> = table.columns.iter().map(|column| harmless(&column.english)).collect();
    let chinese: Vec<_> = table.columns.iter().map(|column| harmless(&column.chinese)).collect();
    let names = if in_chinese { [chinese, english] } else { [english, chinese] };
    let name_widths = names.each_ref().map(|names| widest(names.iter()));
    for (index, row) in table.rows.iter().enumerate() {
        if index > 0 {
            writeln!(output)?;
        }
        let values: Vec<_> = shown_row(table, row).collect();
        let fields = || values.iter().zip(&table.columns);
        // A long text would otherwise push every number far from its name.
        let numbers = fields().filter(|(_, column)| column.is_numeric);
        let number_width = widest(numbers.map(|(value, _)| value));
        for (at, (value, column)) in fields().enumerate() {
            let mut line = Line::default();
            line.push(&names[0][at], name_widths[0], false);
            line.push(&names[1][at], name_widths[1], false);
            line.push(value, number_width, column.is_numeric);
            line.write(output)?;
        }
    }
    Ok(())
}

fn widest<'a>(texts: impl Iterator<Item = &'a Cow<'a, str>>) -> usize {
    texts.map(|text| text.width()).max().unwrap_or(0)
}

fn shown_row<'a>(table: &'a Table, row: &'a [Value]) -> impl Iterator<Item = Cow<'a, str>> {
    row.iter().zip(&table.columns).map(|(value, column)| shown(value, column))
}

fn shown<'a>(value: &'a Value, column: &Column) -> Cow<'a, str> {
    match &value.0 {
        Content::Empty => "".into(),
        Content::Text(text) => harmless(text),
        Content::Number(number) if column.is_numeric => number.grouped().into(),
        Content::Number(number) => number.to_string().into(),
    }
}

#[derive(Default)]
struct Line(String);

impl Line {
    fn push(&mut self, text: &str, width: usize, is_right_aligned: bool) {
        let padding = width.saturating_sub(text.width());
        let before = if is_right_aligned { padding } else { 0 };
        self.0.extend(repeat_n(' ', before));
        self.0.push_str(text);
        self.0.extend(repeat_n(' ', padding - before));
        self.0.push_str(COLUMN_GAP);
    }

    fn write(self, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "{}", self.0.trim_end_matches(' '))
    }
}
