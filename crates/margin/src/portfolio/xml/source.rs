//! The file as UTF-8, with its lines counted and its size limited.

use std::io::{self, BufRead, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use twclear_language::{Text, text, tr};
use twclear_record::cp950;

use super::Place;

const FILE_BYTES: u64 = 2 << 30;
/// One tag, text or comment.
const TOKEN_BYTES: usize = 1 << 20;
const CHUNK_BYTES: u64 = 64 << 10;

pub(super) struct Source<'a> {
    input: Box<dyn Read + 'a>,
    declares_big5: bool,
    undecoded: Vec<u8>,
    text: Vec<u8>,
    position: usize,
    /// Held back until the text before it has been read, so that the place is right.
    fault: Option<Text>,
    read_bytes: u64,
    token_bytes: usize,
    place: Place,
}

impl<'a> Source<'a> {
    pub(super) fn new(mut input: impl Read + 'a) -> io::Result<Self> {
        let mut head = Vec::new();
        input.by_ref().take(256).read_to_end(&mut head)?;
        if head.starts_with(b"PK\x03\x04") {
            return Err(io::Error::other(tr!(
                "this is a zip file; unzip it first",
                "這是 zip 檔；請先解壓縮"
            )));
        }
        if is_pa2(&head) {
            return Err(io::Error::other(tr!(
                "this is a SPAN file in the positional PA2 format, which is not read; \
                 get the day's XML file (.spn)",
                "這是固定欄位的 PA2 格式 SPAN 檔，無法讀取；請改用當日的 XML 檔（.spn）"
            )));
        }
        let unmarked = match head[..] {
            [b'<', 0, ..] => Some(UTF_16LE),
            [0, b'<', ..] => Some(UTF_16BE),
            _ => None,
        };
        let head_text = String::from_utf8_lossy(&head).to_ascii_lowercase();
        let declaration = head_text.split_once("?>").map_or("", |(declaration, _)| declaration);
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(unmarked).utf8_passthru(true).strip_bom(true);
        Ok(Self {
            input: Box::new(builder.build(Cursor::new(head).chain(input))),
            declares_big5: declaration.contains("big5") || declaration.contains("950"),
            undecoded: Vec::new(),
            text: Vec::new(),
            position: 0,
            fault: None,
            read_bytes: 0,
            token_bytes: 0,
            place: Place { line: 1, column: 1 },
        })
    }

    /// Where the next token starts.
    pub(super) fn start_token(&mut self) -> Place {
        self.token_bytes = 0;
        self.place
    }

    /// Decodes up to a `>`, which is never part of another character in either encoding.
    fn refill(&mut self) -> io::Result<()> {
        self.text.clear();
        self.position = 0;
        let end = loop {
            let count = self.input.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.undecoded)?;
            self.read_bytes += count as u64;
            if self.read_bytes > FILE_BYTES {
                return Err(io::Error::other(tr!(
                    "the file is over the limit of 2 GiB",
                    "檔案超過 2 GiB 的上限"
                )));
            }
            match memchr::memrchr(b'>', &self.undecoded) {
                Some(last) if count > 0 => break last + 1,
                _ if count == 0 => break self.undecoded.len(),
                _ if self.undecoded.len() > TOKEN_BYTES => return Err(token_too_long()),
                _ => {}
            }
        };
        let chunk = &self.undecoded[..end];
        if chunk.is_ascii() {
            self.text.extend_from_slice(chunk);
        } else {
            // Editors save in another encoding and leave the declaration, so both are tried.
            for piece in chunk.split_inclusive(|&byte| byte == b'>') {
                let utf8 = || str::from_utf8(piece).ok().map(str::to_owned);
                let big5 = || cp950::decode(piece).ok();
                let text =
                    if self.declares_big5 { big5().or_else(utf8) } else { utf8().or_else(big5) };
                let Some(text) = text else {
                    self.fault = Some(text!(
                        "the text is neither UTF-8 nor code page 950 (Big5)",
                        "文字既非 UTF-8 也非字碼頁 950（Big5）"
                    ));
                    break;
                };
                self.text.extend_from_slice(text.as_bytes());
            }
        }
        self.undecoded.drain(..end);
        Ok(())
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.text.len() {
            if self.token_bytes > TOKEN_BYTES {
                return Err(token_too_long());
            }
            if self.fault.is_none() {
                self.refill()?;
            }
            if let Some(fault) = self.fault.filter(|_| self.position == self.text.len()) {
                return Err(io::Error::other(fault.as_str()));
            }
        }
        Ok(&self.text[self.position..])
    }

    fn consume(&mut self, count: usize) {
        for &byte in &self.text[self.position..self.position + count] {
            let Place { line, column } = self.place;
            self.place = match byte {
                b'\n' => Place { line: line + 1, column: 1 },
                _ => Place { line, column: column + 1 },
            };
        }
        self.position += count;
        self.token_bytes += count;
    }
}

/// Its first record is of type `0 `, with the exchange's code in six columns and then the date.
fn is_pa2(head: &[u8]) -> bool {
    let head = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).trim_ascii_start();
    let is_date = |digits: &[u8]| digits.iter().all(u8::is_ascii_digit);
    head.starts_with(b"0 ") && head.windows(8).take(12).any(is_date)
}

fn token_too_long() -> io::Error {
    io::Error::other(tr!(
        "a tag, text or comment is over the limit of 1 MiB",
        "有標籤、文字或註解超過 1 MiB 的上限"
    ))
}
