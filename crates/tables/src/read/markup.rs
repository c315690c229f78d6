//! Finds the tables in HTML, and the text that a browser shows in each cell.

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

/// Elements whose text is no part of a cell's value.
const UNSHOWN: [&[u8]; 5] = [b"script", b"style", b"template", b"select", b"noscript"];
/// Elements that part the words on either side of them.
const BREAKS: [&[u8]; 4] = [b"br", b"p", b"div", b"li"];
const SPOKEN_CLASSES: [&str; 3] = ["sr-only", "visually-hidden", "screen-reader-text"];

#[derive(Default)]
pub(super) struct Grid {
    pub(super) rows: Vec<Vec<GridCell>>,
    /// False if the page ends before the table does.
    pub(super) is_closed: bool,
}

pub(super) struct GridCell {
    pub(super) text: String,
    /// At least 1, and so are the rows.
    pub(super) columns: usize,
    pub(super) rows: usize,
}

/// The tables in the order in which they open. A table inside a cell is one of its own.
pub(super) fn grids(html: &str) -> Vec<Grid> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let (mut grids, mut open) = (Vec::new(), Vec::<OpenGrid>::new());
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        match token {
            Token::StartTag(tag) if tag.name.as_slice() == b"table" => {
                open.push(OpenGrid { index: grids.len(), ..OpenGrid::default() });
                grids.push(Grid::default());
            }
            Token::EndTag(tag) if tag.name.as_slice() == b"table" => {
                open.pop().into_iter().for_each(|grid| grid.finish(&mut grids, true));
            }
            token => open.last_mut().into_iter().for_each(|grid| grid.take(&token)),
        }
    }
    open.into_iter().for_each(|grid| grid.finish(&mut grids, false));
    grids
}

#[derive(Default)]
struct OpenGrid {
    index: usize,
    rows: Vec<Vec<GridCell>>,
    is_in_row: bool,
    cell: Option<OpenCell>,
}

impl OpenGrid {
    /// The end tags of cells and rows may be left out.
    fn take(&mut self, token: &Token) {
        match token {
            Token::StartTag(tag) if matches!(tag.name.as_slice(), b"td" | b"th") => {
                self.end_cell();
                if !std::mem::replace(&mut self.is_in_row, true) {
                    self.rows.push(Vec::new());
                }
                self.cell = Some(OpenCell::new(tag));
            }
            Token::StartTag(tag) if tag.name.as_slice() == b"tr" => {
                self.end_cell();
                self.rows.push(Vec::new());
                self.is_in_row = true;
            }
            Token::EndTag(tag) if matches!(tag.name.as_slice(), b"td" | b"th" | b"tr") => {
                self.end_cell();
                self.is_in_row &= tag.name.as_slice() != b"tr";
            }
            _ => self.cell.iter_mut().for_each(|cell| cell.take(token)),
        }
    }

    fn end_cell(&mut self) {
        if let (Some(cell), Some(row)) = (self.cell.take(), self.rows.last_mut()) {
            row.push(cell.finish());
        }
    }

    fn finish(mut self, grids: &mut [Grid], is_closed: bool) {
        self.end_cell();
        grids[self.index] = Grid { rows: self.rows, is_closed };
    }
}

struct OpenCell {
    shown: String,
    /// Text for screen readers, which stands in where the cell shows only a picture.
    spoken: String,
    aside: Option<Aside>,
    columns: usize,
    rows: usize,
}

/// An open element whose text is not shown.
struct Aside {
    name: Vec<u8>,
    /// How many elements of that name are open.
    depth: usize,
    is_spoken: bool,
}

impl OpenCell {
    fn new(tag: &StartTag<()>) -> Self {
        let span = |name| attribute(tag, name).trim().parse().unwrap_or(1).max(1);
        let (columns, rows) = (span("colspan"), span("rowspan"));
        Self { shown: String::new(), spoken: String::new(), aside: None, columns, rows }
    }

    fn take(&mut self, token: &Token) {
        match (token, &mut self.aside) {
            (Token::String(text), None) => self.shown += &String::from_utf8_lossy(text),
            (Token::String(text), Some(Aside { is_spoken: true, .. })) => {
                self.spoken += &String::from_utf8_lossy(text);
            }
            (Token::StartTag(tag), Some(aside)) if *tag.name == aside.name => aside.depth += 1,
            (Token::EndTag(tag), Some(aside)) if *tag.name == aside.name => {
                aside.depth -= 1;
                self.aside.take_if(|aside| aside.depth == 0);
            }
            (Token::StartTag(tag), None) => self.open(tag),
            (Token::EndTag(tag), None) if BREAKS.contains(&tag.name.as_slice()) => {
                self.shown.push(' ');
            }
            _ => {}
        }
    }

    fn open(&mut self, tag: &StartTag<()>) {
        let name = tag.name.as_slice();
        let mut classes = attribute(tag, "class").split_ascii_whitespace();
        let is_spoken = classes.any(|class| SPOKEN_CLASSES.contains(&class));
        let is_void = matches!(name, b"br" | b"hr" | b"img" | b"input");
        if (is_spoken && !is_void) || UNSHOWN.contains(&name) {
            self.aside = Some(Aside { name: name.to_vec(), depth: 1, is_spoken });
        } else if BREAKS.contains(&name) {
            self.shown.push(' ');
        }
    }

    fn finish(self) -> GridCell {
        let text = if self.shown.trim().is_empty() { self.spoken } else { self.shown };
        let text = text.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        GridCell { text, columns: self.columns, rows: self.rows }
    }
}

fn attribute<'a>(tag: &'a StartTag<()>, name: &str) -> &'a str {
    let value = tag.attributes.get(name.as_bytes());
    value.and_then(|value| str::from_utf8(value).ok()).unwrap_or("")
}
