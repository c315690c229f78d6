//! A table that can be saved in many ways.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

/// What a column holds, which decides what a person or a spreadsheet may do to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Text in which case and width matter.
    Name,
    Code,
    /// A code that a spreadsheet takes for a number, if it is all digits.
    Digits,
    Number,
    /// Always 2018-07-16.
    Date,
}

pub(super) struct Sheet {
    header: Vec<String>,
    chinese_header: Vec<String>,
    rows: Vec<Vec<String>>,
    roles: Vec<Role>,
}

impl Sheet {
    /// `csv` has no quotes.
    pub(super) fn new(csv: &str, chinese_header: &str, roles: &[Role]) -> Self {
        let split = |line: &str| line.split(',').map(str::to_owned).collect::<Vec<_>>();
        let mut rows: Vec<_> = csv.lines().map(split).collect();
        let (header, chinese_header) = (rows.remove(0), split(chinese_header));
        assert_eq!([header.len(), chinese_header.len()], [roles.len(); 2]);
        Self { header, chinese_header, rows, roles: roles.into() }
    }

    pub(super) fn in_chinese(self) -> Self {
        Self { header: self.chinese_header.clone(), ..self }
    }

    pub(super) fn headers(self, change: impl Fn(&str) -> String) -> Self {
        Self { header: self.header.iter().map(|header| change(header)).collect(), ..self }
    }

    /// Changes the cells of these roles that are not empty.
    pub(super) fn cells(mut self, roles: &[Role], change: impl Fn(&str) -> String) -> Self {
        for (cell, role) in self.rows.iter_mut().flat_map(|row| row.iter_mut().zip(&self.roles)) {
            if roles.contains(role) && !cell.is_empty() {
                *cell = change(cell);
            }
        }
        self
    }

    pub(super) fn reversed(mut self) -> Self {
        self.header.reverse();
        self.roles.reverse();
        self.rows.iter_mut().for_each(|row| row.reverse());
        self
    }

    pub(super) fn with_total(mut self) -> Self {
        let figure = |role: &Role| if *role == Role::Number { "99999" } else { "" }.to_owned();
        let figures = self.roles.iter().skip(1).map(figure);
        self.rows.push(["合計".to_owned()].into_iter().chain(figures).collect());
        self
    }

    pub(super) fn without_rows(self) -> Self {
        Self { rows: Vec::new(), ..self }
    }

    pub(super) fn csv(&self) -> String {
        self.separated(",")
    }

    pub(super) fn separated(&self, separator: &str) -> String {
        let lines = [&self.header].into_iter().chain(&self.rows);
        lines.map(|cells| cells.join(separator) + "\n").collect()
    }

    pub(super) fn json(&self) -> String {
        let object = |row: &Vec<String>| {
            let values = row.iter().map(|cell| cell.as_str().into());
            serde_json::Value::Object(self.header.iter().cloned().zip(values).collect())
        };
        self.rows.iter().map(object).collect::<serde_json::Value>().to_string()
    }

    /// At B3 under a title, as Excel takes what is typed: digits become numbers, and lose zeros.
    pub(super) fn workbook(&self) -> Vec<u8> {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        sheet.write(0, 0, "七月明細").unwrap().write_row(2, 1, &self.header).unwrap();
        let day = Format::new().set_num_format("yyyy/m/d");
        for (cells, row) in self.rows.iter().zip(3..) {
            for ((cell, role), column) in cells.iter().zip(&self.roles).zip(1..) {
                match (role, cell.parse::<f64>(), ExcelDateTime::parse_from_str(cell)) {
                    (Role::Digits | Role::Number, Ok(number), _) => {
                        sheet.write(row, column, number)
                    }
                    (Role::Date, _, Ok(date)) => sheet.write_with_format(row, column, date, &day),
                    _ => sheet.write(row, column, cell),
                }
                .unwrap();
            }
        }
        workbook.save_to_buffer().unwrap()
    }
}
