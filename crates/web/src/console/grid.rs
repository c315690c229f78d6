//! A table that can be searched, sorted, paged and downloaded. Each has a name, which comes before
//! its parameters in the page's address: `rows.q`, `rows.sort` and `rows.page`.

use hyper::StatusCode;
use hyper::header::CONTENT_DISPOSITION;
use maud::{Markup, html};
use twclear_record::{Field, Form};
use twclear_tables::write::{self, Format, Table, Writer};

use super::language::{self, label};
use super::{Cell, Language, Trouble, Visit};
use crate::http::{Fields, Response, respond, set_header};

const PAGE_ROWS: usize = 50;
const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

pub(crate) struct Column {
    label: String,
    is_numeric: bool,
}

pub(crate) struct Grid {
    name: String,
    title: String,
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
    remark: String,
    is_narrow: bool,
    has_search: bool,
    is_fixed: bool,
}

impl Column {
    pub(crate) fn text(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_numeric: false }
    }

    pub(crate) fn number(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_numeric: true }
    }

    pub(crate) fn of(field: &Field, language: Language) -> Self {
        let is_numeric = !matches!(field.kind().form(), Form::Text | Form::Code);
        Self { label: label(field, language), is_numeric }
    }
}

impl Grid {
    /// The parameter that names the grid to download.
    pub(super) const DOWNLOAD: &str = "xlsx";

    /// `name` is ASCII, and is also that of the download.
    pub(crate) fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        columns: impl IntoIterator<Item = Column>,
    ) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            columns: columns.into_iter().collect(),
            rows: Vec::new(),
            remark: String::new(),
            is_narrow: false,
            has_search: true,
            is_fixed: false,
        }
    }

    /// Columns of text and then of numbers, each with its label in English and in Chinese.
    pub(crate) fn labelled(
        name: &str,
        title: &str,
        texts: &[(&str, &str)],
        numbers: &[(&str, &str)],
        visit: &Visit<'_>,
    ) -> Self {
        let texts = texts.iter().map(|it| Column::text(visit.say(it.0, it.1)));
        let numbers = numbers.iter().map(|it| Column::number(visit.say(it.0, it.1)));
        Self::new(name, title, texts.chain(numbers))
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn is_its_parameter(name: &str) -> bool {
        name == Self::DOWNLOAD || name.contains('.')
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        self.rows.push(row.into_iter().collect());
    }

    /// Words beside the title, such as when the figures are from.
    #[must_use]
    pub(crate) fn remark(self, remark: impl Into<String>) -> Self {
        Self { remark: remark.into(), ..self }
    }

    /// Two such stand side by side.
    #[must_use]
    pub(crate) fn narrow(self) -> Self {
        Self { is_narrow: true, ..self }
    }

    /// For a table that never has many rows, and so is not paged either.
    #[must_use]
    pub(crate) fn without_search(self) -> Self {
        Self { has_search: false, ..self }
    }

    /// Whole and without links, for a page that was posted and so has no address to come back to.
    #[must_use]
    pub(crate) fn fixed(self) -> Self {
        Self { is_fixed: true, has_search: false, ..self }
    }

    fn parameter(&self, which: &str) -> String {
        format!("{}.{which}", self.name)
    }

    /// The column to sort by, and whether downwards.
    fn order(&self, query: &Fields) -> Option<(usize, bool)> {
        let order = query.get(&self.parameter("sort"))?;
        let column = order.trim_start_matches('-').parse().ok()?;
        Some((column, order.starts_with('-')))
    }

    /// Keeps the rows that have every word of the search, in the order asked for.
    fn arrange(&mut self, query: &Fields) {
        let search = query.get(&self.parameter("q")).unwrap_or_default().to_lowercase();
        for word in search.split_whitespace().take(16) {
            self.rows.retain(|row| row.iter().any(|cell| cell.has(word)));
        }
        if let Some((column, is_downwards)) = self.order(query) {
            self.rows.sort_by(|left, right| {
                let [left, right] = [left, right].map(|row| row.get(column).map(|it| &it.content));
                if is_downwards { right.cmp(&left) } else { left.cmp(&right) }
            });
        }
    }

    /// All the rows that the search finds, and not just one page.
    pub(super) fn into_workbook(mut self, visit: &Visit<'_>) -> Result<Response, Trouble> {
        self.arrange(visit.query());
        let columns = self.columns.into_iter().map(|column| match column.is_numeric {
            true => write::Column::number(column.label, ""),
            false => write::Column::text(column.label, ""),
        });
        let (mut table, mut bytes) = (Table::new(self.title, columns), Vec::new());
        self.rows.into_iter().for_each(|row| table.push(row.into_iter().map(Cell::into_value)));
        Writer::new(Format::Xlsx).write(&[table], &mut bytes)?;
        let mut response = respond(StatusCode::OK, WORKBOOK, bytes);
        let disposition = format!("attachment; filename=\"{}.xlsx\"", self.name);
        set_header(&mut response, CONTENT_DISPOSITION, &disposition);
        Ok(response)
    }

    pub(super) fn into_html(mut self, visit: &Visit<'_>) -> Markup {
        let query = visit.query().clone().without(language::PARAMETER);
        self.arrange(&query);
        let page_rows = if self.has_search { PAGE_ROWS } else { usize::MAX };
        let pages = self.rows.len().div_ceil(page_rows).max(1);
        let page = query.get(&self.parameter("page")).and_then(|page| page.parse().ok());
        let page = page.unwrap_or(1).clamp(1, pages);
        html! {
            section.grid.narrow[self.is_narrow] id=(self.name) {
                div.bar {
                    h2 { (self.title) } span.quiet.remark { (self.remark) }
                    @if self.has_search {
                        (self.pager(page, pages, &query, visit)) (self.search(&query, visit))
                    }
                    @if !self.is_fixed {
                        a.button href=(query.clone().with(Self::DOWNLOAD, &self.name).at(""))
                            download title=(visit.say("For Excel", "下載 Excel 檔")) { "XLSX" }
                    }
                }
                div.scroll { table {
                    thead { tr {
                        @for at in 0..self.columns.len() { (self.heading(at, &query)) }
                    } }
                    tbody {
                        @for row in self.rows.iter().skip((page - 1) * page_rows).take(page_rows) {
                            tr { @for (cell, it) in row.iter().zip(&self.columns) {
                                (cell.html(it.is_numeric))
                            } }
                        }
                        @if self.rows.is_empty() {
                            tr { td.quiet colspan=(self.columns.len()) {
                                (visit.say("There are no rows.", "查無資料。"))
                            } }
                        }
                    }
                } }
                }
        }
    }

    fn heading(&self, at: usize, query: &Fields) -> Markup {
        let (column, order) = (&self.columns[at], self.order(query));
        let is_downwards = order.filter(|(sorted, _)| *sorted == at).map(|(_, down)| down);
        // Of numbers, the largest are wanted first.
        let sign = if is_downwards.map_or(column.is_numeric, |down| !down) { "-" } else { "" };
        let query = query.clone().without(&self.parameter("page"));
        let sorted = is_downwards.map(|down| if down { "descending" } else { "ascending" });
        html! {
            th.n[column.is_numeric] scope="col" aria-sort=[sorted] {
                @if self.is_fixed {
                    span.quiet { (breakable(&column.label)) }
                } @else {
                    a href=(query.with(&self.parameter("sort"), format!("{sign}{at}")).at("")) {
                        (breakable(&column.label))
                    }
                }
            }
        }
    }

    fn search(&self, query: &Fields, visit: &Visit<'_>) -> Markup {
        let (name, label) = (self.parameter("q"), visit.say("Search", "搜尋"));
        let others = query.clone().without(&name).without(&self.parameter("page"));
        html! {
            form role="search" {
                @for (name, value) in others.iter() {
                    input type="hidden" name=(name) value=(value);
                }
                input type="search" name=(name) value=[query.get(&name)] placeholder=(label)
                    aria-label=(label);
            }
        }
    }

    fn pager(&self, page: usize, pages: usize, query: &Fields, visit: &Visit<'_>) -> Markup {
        let to = |page: usize| query.clone().with(&self.parameter("page"), page).at("");
        let rows = Cell::count(self.rows.len()).shown();
        let unit = visit.say(if self.rows.len() == 1 { "row" } else { "rows" }, "筆");
        html! {
            span.pager {
                span.quiet { (rows) " " (unit) }
                @if page > 1 {
                    a.button rel="prev" href=(to(page - 1)) { (visit.say("Previous", "上一頁")) }
                }
                @if pages > 1 { span { (page) " / " (pages) } }
                @if page < pages {
                    a.button rel="next" href=(to(page + 1)) { (visit.say("Next", "下一頁")) }
                }
            }
        }
    }
}

/// Chinese has no spaces, and a heading must not wrap within a word. These start one.
fn breakable(label: &str) -> Markup {
    const WORDS: [&str; 8] = ["部位", "代號", "帳號", "權別", "價格", "款項", "金額", "保證金"];
    let starts = WORDS.iter().filter_map(|word| label.rfind(word));
    let (first, last) = label.split_at(starts.max().unwrap_or_default());
    html! { (first) @if !first.is_empty() { wbr; } (last) }
}
