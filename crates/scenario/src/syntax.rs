//! From lines of text to statements: words, `FIELD=VALUE` pairs and a table.

use twclear_record::cp950;

use crate::fault::{Fault, Faults, Place};
use crate::text::{narrow, narrow_character};

/// A word, a value or a cell, with its escapes still in it.
#[derive(Debug, Clone)]
pub(crate) struct Word {
    written: String,
    pub(crate) is_quoted: bool,
    pub(crate) place: Place,
}

#[derive(Debug, Clone)]
pub(crate) struct Pair {
    pub(crate) name: String,
    /// In a table the name is on another line than the value.
    pub(crate) named_at: Place,
    pub(crate) value: Word,
}

/// A line that starts with a bare word, and the lines that continue it.
#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) keyword: Word,
    pub(crate) words: Vec<Word>,
    /// The names after each `@`.
    pub(crate) sets: Vec<Word>,
    pub(crate) pairs: Vec<Pair>,
    /// The header, and then the rows, all of one width.
    pub(crate) table: Vec<Vec<Word>>,
    /// Its first line has a mistake, which has been reported.
    pub(crate) is_cut_short: bool,
}

enum Token {
    Word(Word),
    Set(Word),
    Pair(Pair),
}

enum Piece {
    Character(char),
    Byte(u8),
}

impl Word {
    /// As a keyword, a code or a number is read: in half-width characters.
    pub(crate) fn plain(&self) -> String {
        narrow(&self.written)
    }

    /// Whether it is this word of the language.
    pub(crate) fn is(&self, keyword: &str) -> bool {
        !self.is_quoted && self.plain().eq_ignore_ascii_case(keyword)
    }

    pub(crate) fn text(&self) -> Result<String, Fault> {
        let character = |piece| match piece {
            Piece::Character(character) => Ok(character),
            Piece::Byte(_) => Err(self.place.fault(r"\xNN is for raw records; write \u{NNNN}")),
        };
        self.pieces()?.into_iter().map(character).collect()
    }

    /// In code page 950.
    pub(crate) fn bytes(&self) -> Result<Vec<u8>, Fault> {
        let bytes = |piece| match piece {
            Piece::Byte(byte) => Ok(vec![byte]),
            Piece::Character(character) => {
                cp950::encode(&character.to_string()).map_err(|cause| self.place.fault(cause))
            }
        };
        Ok(self.pieces()?.into_iter().map(bytes).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn pieces(&self) -> Result<Vec<Piece>, Fault> {
        let (mut pieces, mut rest) = (Vec::new(), &self.written[..]);
        while let Some((before, escape)) = rest.split_once('\\').filter(|_| self.is_quoted) {
            let unknown = || self.place.fault(r#"the escapes are \", \\, \u{NNNN} and \xNN"#);
            let (piece, after) = unescape(escape).ok_or_else(unknown)?;
            pieces.extend(before.chars().map(Piece::Character).chain([piece]));
            rest = after;
        }
        pieces.extend(rest.chars().map(Piece::Character));
        Ok(pieces)
    }
}

/// What follows a backslash, and the text after it.
fn unescape(text: &str) -> Option<(Piece, &str)> {
    let number =
        |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    match text.split_at_checked(1)? {
        ("\"", rest) => Some((Piece::Character('"'), rest)),
        ("\\", rest) => Some((Piece::Character('\\'), rest)),
        ("x", rest) => {
            let (digits, rest) = rest.split_at_checked(2)?;
            Some((Piece::Byte(number(digits)?.try_into().ok()?), rest))
        }
        ("u", rest) => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            Some((Piece::Character(char::from_u32(number(digits)?)?), rest))
        }
        _ => None,
    }
}

/// Indentation means nothing: a line continues a statement unless it starts with a bare word.
pub(crate) fn statements(file: &Place, text: &str, faults: &mut Faults) -> Vec<Statement> {
    let mut statements = Vec::<Statement>::new();
    for (line, rest) in (1..).zip(text.lines()) {
        if faults.keep(Scanner { rest, place: file.at(line) }.add_to(&mut statements)).is_none() {
            let begun_here = statements.last_mut().filter(|it| it.place().line == line);
            begun_here.into_iter().for_each(|statement| statement.is_cut_short = true);
        }
    }
    statements
}

/// What is left of one line.
struct Scanner<'a> {
    rest: &'a str,
    place: Place,
}

impl<'a> Scanner<'a> {
    fn add_to(mut self, statements: &mut Vec<Statement>) -> Result<(), Fault> {
        let place = self.place.clone();
        let orphan = || place.fault("this line continues a statement, but none has begun");
        if !self.is_at_end() && self.take('|') {
            let row = self.cells()?;
            return statements.last_mut().ok_or_else(orphan)?.add_row(row, &place);
        }
        let mut is_first = true;
        while !self.is_at_end() {
            match self.token()? {
                Token::Word(keyword) if is_first && !keyword.is_quoted => {
                    let (words, sets, pairs, table, is_cut_short) = Default::default();
                    statements.push(Statement { keyword, words, sets, pairs, table, is_cut_short });
                }
                token => statements.last_mut().ok_or_else(orphan)?.add(token),
            }
            is_first = false;
        }
        Ok(())
    }

    fn is_at_end(&mut self) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.chars().next().is_none_or(|next| narrow_character(next) == '#')
    }

    fn take(&mut self, mark: char) -> bool {
        let after = self.rest.strip_prefix(|next| narrow_character(next) == mark);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn until(&mut self, ends: fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|next| ends(narrow_character(next))).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    fn token(&mut self) -> Result<Token, Fault> {
        if self.take('@') {
            return Ok(Token::Set(self.word(char::is_whitespace)?));
        }
        let word = self.word(|next| next.is_whitespace() || next == '=')?;
        if !self.take('=') {
            return Ok(Token::Word(word));
        }
        if word.written.is_empty() {
            return Err(self.place.fault("write FIELD=VALUE without spaces around the ="));
        }
        let value = self.word(char::is_whitespace)?;
        Ok(Token::Pair(Pair { name: word.text()?, named_at: word.place, value }))
    }

    fn word(&mut self, ends: fn(char) -> bool) -> Result<Word, Fault> {
        let is_straight = self.rest.starts_with('"');
        let is_quoted = self.take('"');
        let written = if is_quoted { self.quoted(is_straight)? } else { self.until(ends).trim() };
        if is_quoted && !self.until(ends).trim().is_empty() {
            return Err(self.place.fault(r#"text follows a closing quote; write a quote as \""#));
        }
        Ok(Word { written: written.to_owned(), is_quoted, place: self.place.clone() })
    }

    /// Between straight quotes, curly ones are ordinary characters.
    fn quoted(&mut self, is_straight: bool) -> Result<&'a str, Fault> {
        let mut characters = self.rest.char_indices();
        while let Some((at, character)) = characters.next() {
            if character == '\\' {
                characters.next();
            } else if character == '"' || (!is_straight && narrow_character(character) == '"') {
                let written = &self.rest[..at];
                self.rest = characters.as_str();
                return Ok(written);
            }
        }
        Err(self.place.fault("a quote is not closed on this line"))
    }

    fn cells(&mut self) -> Result<Vec<Word>, Fault> {
        let mut cells = Vec::new();
        while !self.is_at_end() {
            cells.push(self.word(|next| next == '|')?);
            if !self.take('|') {
                return Err(self.place.fault("a row of a table ends with |"));
            }
        }
        Ok(cells)
    }
}

impl Statement {
    pub(crate) fn place(&self) -> &Place {
        &self.keyword.place
    }

    fn add(&mut self, token: Token) {
        match token {
            Token::Word(word) => self.words.push(word),
            Token::Set(name) => self.sets.push(name),
            Token::Pair(pair) => self.pairs.push(pair),
        }
    }

    fn add_row(&mut self, row: Vec<Word>, place: &Place) -> Result<(), Fault> {
        let is_stroke = |cell: &Word| {
            let text = cell.plain();
            !cell.is_quoted && text.contains("--") && text.chars().all(|mark| "-:".contains(mark))
        };
        let (found, due) = (row.len(), self.table.first().map_or(row.len(), Vec::len));
        if found == 0 || found != due {
            return Err(place.fault(format!("the row has {found} cells, but the header has {due}")));
        }
        if !row.iter().all(is_stroke) {
            self.table.push(row);
        }
        Ok(())
    }
}
