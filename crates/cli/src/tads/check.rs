//! `twclear tads check`: every error and warning, as rows.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use twclear_language::{text, tr};
use twclear_record::Field;
use twclear_tables::write::{Column, Format, Table, Value};
use twclear_tads::{Cause, Checker, Entry, Finding, Findings, Kind, Reading};

use super::file;
use crate::output::{Output, counted, note};

#[derive(clap::Args)]
pub(crate) struct Check {
    /// Limit files. Give the company's with the traders' to set one against the other.
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy)]
enum Severity {
    Error,
    Warning,
}

/// What was found in all the files so far.
struct Report {
    table: Table,
    summaries: Vec<String>,
    has_rows: bool,
    error_count: usize,
}

impl Check {
    pub(super) fn run(self) -> Result<()> {
        self.output.check()?;
        for path in &self.files {
            file::keep_input(path, self.output.output.as_deref())?;
        }
        let readings: Vec<_> = self.files.iter().map(|path| file::reading_of(path)).collect();
        let companies = readings.iter().flatten().filter(|it| it.kind == Some(Kind::Company));
        let companies: Vec<_> = companies.flat_map(|reading| &reading.entries).collect();
        let mut report = Report::new();
        for (path, reading) in self.files.iter().zip(&readings) {
            match reading {
                Ok(reading) => report.add_file(path, reading, &companies),
                Err(error) => report.add_unreadable(path, error),
            }
        }
        // A program gets its empty list, and a person is spared a header with nothing under it.
        let is_for_screen = self.output.format() == Format::Table && self.output.output.is_none();
        let written = match report.has_rows || !is_for_screen {
            true => self.output.write(&[report.table]),
            false => Ok(()),
        };
        report.summaries.iter().for_each(|summary| note!("{summary}"));
        // Errors decide the exit status even if nobody read the rows to their end.
        if report.error_count == 0 || !written.as_ref().is_err_and(crate::output::reader_has_left) {
            written?;
        }
        let (count, errors) = (report.error_count, counted(report.error_count, "error"));
        ensure!(count == 0, tr!("found {errors}", "發現 {count} 項錯誤"));
        Ok(())
    }
}

impl Report {
    fn new() -> Self {
        let columns = [
            Column::text("file", "檔案"),
            Column::text("line", "行號"),
            Column::text("byte", "位置"),
            Column::text("field", "欄位"),
            Column::text("value", "內容"),
            Column::text("severity", "等級"),
            Column::text("message", "說明"),
        ];
        let table = Table::new("findings", columns);
        Self { table, summaries: Vec::new(), has_rows: false, error_count: 0 }
    }

    fn add_file(&mut self, path: &Path, reading: &Reading, companies: &[&Entry]) {
        let (mut checker, mut warnings) =
            (Checker::against(companies.iter().copied()), Findings::default());
        warnings.extend(reading.entries.iter().flat_map(|entry| checker.check(entry)));
        // A departure loses nothing for us, but TADS is promised the exact bytes.
        let errors = reading.departures.iter().chain(reading.errors.kept());
        let mut listed: Vec<_> = errors.map(|error| (Severity::Error, error)).collect();
        listed.extend(warnings.kept().iter().map(|warning| (Severity::Warning, warning)));
        listed.sort_by_key(|(_, finding)| (finding.line, finding.byte));
        listed.iter().for_each(|&(severity, finding)| self.add(path, severity, finding));

        let error_count = reading.departures.len() + reading.errors.len();
        self.error_count += error_count;
        let (sound, doubts) = (reading.entries.len(), warnings.len());
        let records = match reading.kind {
            Some(kind) => counted(sound, &format!("sound {kind} record")),
            None => counted(sound, "record"),
        };
        let (errors, warned) = (counted(error_count, "error"), counted(doubts, "warning"));
        let mut summary = tr!(
            "{}: {records}, {errors}, {warned}",
            "{}：{sound} 筆資料正確，{error_count} 項錯誤，{doubts} 項警告",
            path.display()
        );
        if listed.len() < error_count + warnings.len() {
            let (count, findings) = (listed.len(), counted(listed.len(), "finding"));
            summary += &tr!("; {findings} listed", "；列出 {count} 項");
        }
        if !reading.departures.is_empty() && reading.errors.is_empty() {
            summary += text!(
                "; `tads read` and then `tads write` mend how it was saved",
                "；依序執行 `tads read` 及 `tads write` 即可修正存檔方式"
            )
            .as_str();
        } else if reading.errors.kept().iter().any(|it| it.cause == Cause::NotALimitFile) {
            summary += text!(
                "; if it is a table, `tads write` checks it",
                "；若這是表格，可用 `tads write` 檢查"
            )
            .as_str();
        }
        self.summaries.push(summary);
    }

    fn add_unreadable(&mut self, path: &Path, error: &anyhow::Error) {
        self.error_count += 1;
        self.push(path, std::array::from_fn(|_| Value::EMPTY), Severity::Error, error.to_string());
    }

    fn add(&mut self, path: &Path, severity: Severity, finding: &Finding) {
        let number = |number: Option<usize>| number.map(|number| number as u64).into();
        let place = [
            number(finding.line),
            number(finding.byte),
            finding.field.map(Field::to_string).into(),
            finding.value.clone().into(),
        ];
        self.push(path, place, severity, finding.cause.to_string());
    }

    fn push(&mut self, path: &Path, place: [Value; 4], severity: Severity, message: String) {
        let severity = match severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        let file = Value::from(path.display().to_string());
        self.table.push([file].into_iter().chain(place).chain([severity.into(), message.into()]));
        self.has_rows = true;
    }
}
