//! `twclear tads write`: a table as a limit file.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use twclear_language::{Text, text, tr};
use twclear_record::{Field, Form, Value};
use twclear_tables::read::{Column, Problem, Problems, Reader, Row, Schema, Table};
use twclear_tads::{Checker, Entry, Finding, Kind};

use super::cells::{self, Remark};
use super::file::Pending;
use super::{UNIT, chinese_header, file, is_amount, records};
use crate::output::note;

#[derive(clap::Args)]
pub(crate) struct Write {
    /// XLSX, CSV or JSON, with the English or Chinese headers that `tads read` writes.
    table: PathBuf,
    /// The limit file, which is written whole or not at all.
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Which limits to take, from a workbook that has both.
    #[arg(long, value_parser = PossibleValuesParser::new(["company", "trader"])
        .map(|name| if name == "company" { Kind::Company } else { Kind::Trader }))]
    kind: Option<Kind>,
}

impl Write {
    pub(super) fn run(self) -> Result<()> {
        file::keep_input(&self.table, Some(&self.output))?;
        let headers: Vec<_> = all_fields().iter().map(headers_of).collect();
        let aliases: Vec<_> = headers.iter().map(|it| it.each_ref().map(String::as_str)).collect();
        let columns: Vec<_> = all_fields().iter().zip(&aliases).map(column_of).collect();
        let schemas = [Schema::new("TADS limits", &columns)];

        let mut draft = Draft { wanted: self.kind, ..Draft::default() };
        let (mut reader, mut problems) = (Reader::new(&schemas), Problems::new());
        reader.read(&self.table, &mut problems, |table, problems| draft.take(table, problems));
        print(text!("note: ", "注意："), reader.notices());
        print(text!("note: ", "注意："), &draft.notes);
        print(text!("warning: ", "警告："), &draft.warnings);
        problems.into_result().map_err(|problems| {
            anyhow!(tr!("{problems}\nnothing was written", "{problems}\n未寫入任何資料"))
        })?;
        let Some(kind) = draft.kind.filter(|_| draft.record_count > 0) else {
            let wanted = self.kind.map(|kind| format!("{kind} ")).unwrap_or_default();
            return Err(anyhow!(tr!(
                "{}: it has no rows of {wanted}limits",
                "{}：沒有{wanted}額度資料",
                self.table.display()
            )));
        };
        draft.pending.save(&self.output)?;
        let output = self.output.display();
        let records = records(draft.record_count, kind);
        note!(
            "{}",
            tr!("wrote {records} to {output}; {UNIT}", "已將 {records}寫入 {output}；{UNIT}")
        );
        Ok(())
    }
}

fn print(label: Text, remarks: &Problems) {
    remarks.to_string().lines().for_each(|line| note!("{label}{line}"));
}

/// A trader record has every field of a company record. With a schema for each, a trader table
/// with one misspelt header would fit the company's, and be written as the wrong file.
fn all_fields() -> &'static [Field] {
    Kind::Trader.layout().fields()
}

fn is_traders_own(field: &Field) -> bool {
    Kind::Company.layout().fields().iter().all(|shared| shared.name() != field.name())
}

fn headers_of(field: &Field) -> [String; 3] {
    let short_unit = if is_amount(field) { "(萬)" } else { "" };
    let name = field.chinese_name();
    [name.to_owned(), chinese_header(field), format!("{name}{short_unit}")]
}

fn column_of<'a>((field, aliases): (&'a Field, &'a [&'a str; 3])) -> Column<'a> {
    match is_traders_own(field) || field.default().is_some() {
        true => Column::optional(field.name(), aliases),
        false => Column::required(field.name(), aliases),
    }
}

fn kind_of(table: &Table<'_>) -> Result<Kind, Problem> {
    let own = all_fields().iter().enumerate().filter(|(_, field)| is_traders_own(field));
    let (present, missing): (Vec<_>, Vec<_>) = own.partition(|(column, _)| table.has(*column));
    match (&present[..], &missing[..]) {
        ([], _) => Ok(Kind::Company),
        (_, []) => Ok(Kind::Trader),
        ([(_, sign), ..], _) => {
            let missing: Vec<_> = missing.iter().map(|(_, field)| field.to_string()).collect();
            Err(table.problem(tr!(
                "the column {sign} makes this a table of traders; missing columns: {}",
                "有 {sign} 欄，因此視為交易員額度表；缺少欄位：{}",
                missing.join(", ")
            )))
        }
    }
}

/// The file so far.
#[derive(Default)]
struct Draft {
    wanted: Option<Kind>,
    kind: Option<Kind>,
    pending: Pending,
    record_count: usize,
    checker: Checker<'static>,
    remarks_made: Vec<Remark>,
    notes: Problems,
    warnings: Problems,
}

impl Draft {
    fn take(&mut self, table: &mut Table<'_>, problems: &mut Problems) {
        let kind = problems.keep(kind_of(table)).filter(|&kind| self.admit(kind, table, problems));
        let Some(kind) = kind else {
            // Another table may follow on the same sheet.
            while table.next_row(&mut Problems::new()).is_some() {}
            return;
        };
        let unused: Vec<_> = table.unused_headers().collect();
        if !unused.is_empty() {
            let cause =
                tr!("these columns were not read: {}", "未讀取下列欄位：{}", unused.join(", "));
            self.notes.push(table.problem(cause));
        }
        let columns = all_fields().iter().enumerate();
        let columns = columns.filter(|(_, field)| kind == Kind::Trader || !is_traders_own(field));
        let columns: Vec<_> = columns.collect();
        while let Some(row) = table.next_row(problems) {
            let Some(entry) = self.entry(kind, row, &columns, problems) else { continue };
            for warning in self.checker.check(&entry) {
                self.warnings.push(in_row(row, &warning));
            }
            self.record_count += 1;
            if let Err(error) = self.pending.push(&entry) {
                return problems.push(row.problem(format_args!("{error:#}")));
            }
        }
    }

    /// Whether the rows of a table of this kind belong in the file.
    fn admit(&mut self, kind: Kind, table: &Table<'_>, problems: &mut Problems) -> bool {
        if self.wanted.is_some_and(|wanted| wanted != kind) {
            self.notes.push(
                table
                    .problem(tr!("skipped: these are {kind} limits", "已略過：這些是 {kind} 額度")),
            );
            return false;
        }
        let first = *self.kind.get_or_insert(kind);
        if first != kind {
            problems.push(table.problem(tr!(
                "these are {kind} limits, after {first} limits; choose with --kind",
                "這些是 {kind} 額度，但前面是 {first} 額度；請以 --kind 選擇"
            )));
        }
        first == kind
    }

    fn entry(
        &mut self,
        kind: Kind,
        row: Row<'_>,
        columns: &[(usize, &Field)],
        problems: &mut Problems,
    ) -> Option<Entry> {
        let (mut values, mut faults) = (Vec::with_capacity(columns.len()), Vec::new());
        for &(column, field) in columns {
            match cells::parse(field, row.cell(column)) {
                Ok(parsed) => {
                    if let Some(remark) = parsed.remark.filter(|it| !self.remarks_made.contains(it))
                    {
                        self.remarks_made.push(remark);
                        self.notes.push(row.cell(column).problem(remark.words()));
                    }
                    values.push(parsed.value);
                }
                Err(problem) => {
                    faults.push((Some(column), problem));
                    values.push(stand_in(field));
                }
            }
        }
        match Entry::new(kind, row.place().line() as usize, &values) {
            Ok(entry) if faults.is_empty() => return Some(entry),
            Ok(_) => {}
            Err(errors) => faults.extend(errors.iter().map(|it| (column_at(it), in_row(row, it)))),
        }
        faults.sort_by_key(|(column, _)| *column);
        faults.into_iter().for_each(|(_, problem)| problems.push(problem));
        None
    }
}

/// A value that fits, so that the other cells of a row with a bad one are still judged.
fn stand_in(field: &Field) -> Value {
    match field.kind().form() {
        Form::Unsigned => Value::Integer(0),
        _ => Value::Text("0".to_owned()),
    }
}

fn column_at(finding: &Finding) -> Option<usize> {
    let name = finding.field?.name();
    all_fields().iter().position(|field| field.name() == name)
}

fn in_row(row: Row<'_>, finding: &Finding) -> Problem {
    match column_at(finding) {
        Some(column) => row.cell(column).problem(&finding.cause),
        None => row.problem(&finding.cause),
    }
}
