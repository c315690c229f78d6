//! JSON with exact decimals, one row to a line.

use std::io::{self, Write};

use super::table::Table;
use super::value::{Content, Value};

pub(super) fn write(
    tables: &[Table],
    in_chinese: bool,
    is_keyed: bool,
    output: &mut dyn Write,
) -> io::Result<()> {
    if let ([table], false) = (tables, is_keyed) {
        write_array(table, in_chinese, "", output)?;
        return writeln!(output);
    }
    write!(output, "{{")?;
    for (index, table) in tables.iter().enumerate() {
        write!(output, "{}\n  ", if index > 0 { "," } else { "" })?;
        serde_json::to_writer(&mut *output, &table.name)?;
        write!(output, ": ")?;
        write_array(table, in_chinese, "  ", output)?;
    }
    writeln!(output, "{}}}", if tables.is_empty() { "" } else { "\n" })
}

fn write_array(
    table: &Table,
    in_chinese: bool,
    indent: &str,
    output: &mut dyn Write,
) -> io::Result<()> {
    if table.rows.is_empty() {
        return write!(output, "[]");
    }
    let keys = table.headers(in_chinese);
    for (index, row) in table.rows.iter().enumerate() {
        write!(output, "{}\n{indent}  ", if index > 0 { "," } else { "[" })?;
        write_object(&keys, row, output)?;
    }
    write!(output, "\n{indent}]")
}

fn write_object(keys: &[&str], row: &[Value], output: &mut dyn Write) -> io::Result<()> {
    write!(output, "{{")?;
    for (index, (key, value)) in keys.iter().zip(row).enumerate() {
        write!(output, "{}", if index > 0 { ", " } else { "" })?;
        serde_json::to_writer(&mut *output, key)?;
        write!(output, ": ")?;
        match &value.0 {
            Content::Empty => write!(output, "null")?,
            Content::Text(text) => serde_json::to_writer(&mut *output, text)?,
            Content::Number(number) => write!(output, "{number}")?,
        }
    }
    write!(output, "}}")
}
