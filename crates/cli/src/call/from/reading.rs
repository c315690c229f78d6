//! Reading a file's rows as requests, with every bad cell listed.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use twclear_language::{Language, tr};
use twclear_market::Products;
use twclear_member::filling::{doubts, fill_knowing, price_names};
use twclear_messages::Error;
use twclear_mts::MemberCode;
use twclear_record::{Field, InputProblem, Layout};
use twclear_tables::read::{self, Column, Problems, Reader, Schema, Table};

use super::{Row, cells};
use crate::arguments::texts;
use crate::call::Call;
use crate::output::remark;

/// More rows than a day has request numbers could never be sent, and are not kept.
const ROWS_MAX: usize = 65_535;

/// A column that the file may have.
struct Heading {
    name: &'static str,
    chinese_name: [&'static str; 1],
    field: &'static Field,
    /// Whether it gives a strike as a price.
    is_price: bool,
}

struct Sheet<'a> {
    call: &'a Call,
    products: &'a Products,
    member: MemberCode,
    layout: &'static Layout,
    headings: Vec<Heading>,
}

pub(super) fn rows(
    call: &Call,
    products: &Products,
    file: &Path,
    member: MemberCode,
) -> Result<Vec<Row>> {
    let layout = layout(call)?;
    let sheet = Sheet { call, products, member, layout, headings: headings(layout) };
    let lacking = sheet.lacking()?;
    let columns = sheet.headings.iter().map(|it| match lacking.contains(&it.field) {
        true => Column::required(it.name, &it.chinese_name),
        false => Column::optional(it.name, &it.chinese_name),
    });
    let ignored = call.ignore_column.iter().map(|name| Column::ignored(name));
    let columns: Vec<_> = ignored.chain(columns).collect();
    let schemas = [Schema::new(call.transaction.name(), &columns)];

    let (mut rows, mut problems, mut reader) = (Vec::new(), Problems::new(), Reader::new(&schemas));
    reader.read(file, &mut problems, |table, problems| {
        sheet.check_header(table, problems);
        let present: Vec<_> = sheet.present(table).collect();
        while let Some(row) = table.next_row(problems) {
            if rows.len() == ROWS_MAX {
                return problems.push(row.problem(tr!(
                    "the file has over {ROWS_MAX} rows, more than a day's request numbers",
                    "檔案超過 {ROWS_MAX} 列，多於一日可用的請求序號"
                )));
            }
            rows.extend(sheet.request(row, &present, problems));
        }
    });
    reader.notices().iter().for_each(remark);
    problems.into_result().map_err(|problems| {
        anyhow!(tr!("{problems}\nnothing was sent", "{problems}\n未送出任何請求"))
    })?;
    Ok(rows)
}

pub(super) fn layout(call: &Call) -> Result<&'static Layout> {
    let group = call.transaction.request().and_then(|message| message.groups().first());
    Ok(group.context(Error::NoRequest(call.transaction.code()))?.layout())
}

fn headings(layout: &'static Layout) -> Vec<Heading> {
    let own = |field: &'static Field| Heading {
        name: field.name(),
        chinese_name: [field.chinese_name()],
        field,
        is_price: false,
    };
    let range = layout.field("first_account").filter(|_| layout.field("account").is_none());
    let account =
        range.map(|field| Heading {
            name: "account", chinese_name: ["交易人帳號"], ..own(field)
        });
    let prices = price_names(layout).map(|it| Heading {
        name: it.name,
        chinese_name: [it.chinese_name],
        field: it.field,
        is_price: true,
    });
    layout.fields().iter().map(own).chain(account).chain(prices).collect()
}

impl Sheet<'_> {
    /// Checks the arguments, and gives the fields that nothing but the file can fill.
    fn lacking(&self) -> Result<Vec<&'static Field>> {
        let Call { transaction, source, fields, .. } = self.call;
        let problems =
            match fill_knowing(self.products, transaction, self.member, *source, texts(fields)) {
                Err(Error::Input(error)) => error.problems,
                other => other.map(|_| Vec::new())?,
            };
        let (mut lacking, mut wrong) = (Vec::new(), Vec::new());
        for problem in problems {
            match problem {
                InputProblem::Missing(field) => lacking.push(field),
                // What gives it a sense may be in a column, so each row is judged for itself.
                InputProblem::Senseless { .. } => {}
                other => wrong.push(other.to_string()),
            }
        }
        ensure!(wrong.is_empty(), wrong.join("; "));
        // `account` can stand in for these, so neither column is required of the header.
        lacking.retain(|field| !["first_account", "last_account"].contains(&field.name()));
        Ok(lacking)
    }

    fn present(&self, table: &Table<'_>) -> impl Iterator<Item = (usize, &Heading)> {
        (self.call.ignore_column.len()..)
            .zip(&self.headings)
            .filter(|(column, _)| table.has(*column))
    }

    fn check_header(&self, table: &Table<'_>, problems: &mut Problems) {
        for header in table.unused_headers() {
            let (name, nearest) = (header.to_owned(), self.layout.nearest(header));
            let unknown = InputProblem::Unknown { name, nearest };
            problems.push(table.problem(tr!(
                "{unknown}; if the column is your own, give --ignore-column '{header}'",
                "{unknown}；若這是您自用的欄位，請加上 --ignore-column '{header}'"
            )));
        }
        for (_, heading) in self.present(table).filter(|(_, it)| self.is_argument(it)) {
            let cause =
                tr!("{} is both a column and an argument", "{} 既是欄位又是引數", heading.name);
            problems.push(table.problem(cause));
        }
    }

    fn is_argument(&self, heading: &Heading) -> bool {
        self.call.fields.iter().any(|pair| self.layout.field(&pair.field) == Some(heading.field))
    }

    fn request(
        &self,
        row: read::Row<'_>,
        present: &[(usize, &Heading)],
        problems: &mut Problems,
    ) -> Option<Row> {
        let Call { transaction, source, fields, .. } = self.call;
        let read = |(column, heading): &(usize, &Heading)| {
            let cell = row.cell(*column);
            let text = if heading.is_price {
                cells::price(cell)
            } else {
                cells::text_of(heading.field, cell)
            };
            Some((heading.name, problems.keep(text)?))
        };
        let cells: Vec<_> =
            present.iter().filter(|(_, it)| !self.is_argument(it)).filter_map(read).collect();
        let pairs = cells.iter().map(|(name, text)| (*name, &text[..])).chain(texts(fields));
        let request = fill_knowing(self.products, transaction, self.member, *source, pairs.clone());
        let column =
            |field: &Field| present.iter().find(|(_, it)| it.field == field).map(|it| it.0);
        match request.and_then(|request| request.to_records()) {
            Ok(records) => {
                let doubts = doubts(self.products, transaction, pairs);
                return Some(Row { line: row.place().line(), records, doubts });
            }
            Err(Error::Input(error)) => error.problems.iter().for_each(|problem| match problem {
                // Its cell could not be read, and is listed for that.
                InputProblem::Missing(field) if column(field).is_some() => {}
                InputProblem::Invalid(bad) => problems.push(match column(bad.field) {
                    Some(column) => row.cell(column).problem(bad.cause),
                    None => row.problem(bad),
                }),
                InputProblem::Senseless { field, english, chinese, .. } => {
                    problems.push(match column(field) {
                        Some(column) => {
                            row.cell(column).problem(Language::current().say(english, chinese))
                        }
                        None => row.problem(problem),
                    })
                }
                _ => problems.push(row.problem(problem)),
            }),
            Err(error) => problems.push(row.problem(error)),
        }
        None
    }
}
