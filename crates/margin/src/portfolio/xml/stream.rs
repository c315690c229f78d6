//! Goes through the file an element at a time, holding only the record in hand.

use std::fmt::Display;
use std::io::Read;

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::Event;
use twclear_language::tr;

use super::element::Element;
use super::source::Source;
use super::{FileError, Place, excerpt};

const DEPTH: usize = 32;
/// What may be held at once, outside the contracts: roughly the size of that part of the file.
const HELD_BYTES: usize = 512 << 20;

pub(super) struct Stream<'a> {
    reader: Reader<Source<'a>>,
    buffer: Vec<u8>,
    depth: usize,
    held_bytes: usize,
}

impl<'a> Stream<'a> {
    pub(super) fn new(input: impl Read + 'a) -> Result<Self, FileError> {
        let mut reader = Reader::from_reader(Source::new(input).map_err(FileError::whole)?);
        reader.config_mut().expand_empty_elements = true;
        Ok(Self { reader, buffer: Vec::new(), depth: 0, held_bytes: 0 })
    }

    /// Opens the next child of `parent`, which is the element open now; `None` once that closes.
    /// Text on the way is added to the parent's.
    pub(super) fn open(&mut self, parent: &mut Element) -> Result<Option<Element>, FileError> {
        loop {
            self.buffer.clear();
            let place = self.reader.get_mut().start_token();
            let fault = |cause: &dyn Display| fault_in(parent, place, cause);
            if self.held_bytes > HELD_BYTES {
                return Err(fault(&tr!(
                    "the definitions are over the limit of 512 MiB in memory",
                    "各項定義占用的記憶體超過 512 MiB 的上限"
                )));
            }
            let mut character = [0; 4];
            let event = match self.reader.read_event_into(&mut self.buffer) {
                Ok(event) => event,
                Err(quick_xml::Error::Io(cause)) => return Err(fault(&cause)),
                Err(cause) => {
                    return Err(fault(&excerpt(&tr!(
                        "the XML is damaged: {cause}",
                        "XML 已損毀：{cause}"
                    ))));
                }
            };
            let text: &str = match &event {
                Event::Start(_) if self.depth == DEPTH => {
                    return Err(fault(&tr!(
                        "elements are nested over {DEPTH} deep",
                        "元素巢狀超過 {DEPTH} 層"
                    )));
                }
                Event::Start(tag) => {
                    let name = tag.local_name();
                    let name: &str = name.as_ref();
                    self.depth += 1;
                    self.held_bytes += size_of::<Element>() + name.len();
                    return Ok(Some(Element::new(name, place)));
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(None);
                }
                Event::Eof if self.depth == 0 => return Ok(None),
                Event::Eof => {
                    return Err(fault(&tr!(
                        "the file ends inside it, so it was cut short",
                        "檔案在此元素中途結束，並不完整"
                    )));
                }
                Event::Text(text) => text,
                Event::CData(text) => text,
                Event::GeneralRef(name) => match name.resolve_char_ref() {
                    Ok(Some(found)) => found.encode_utf8(&mut character),
                    _ => resolve_predefined_entity(name).ok_or_else(|| {
                        fault(&tr!("&{}; is not defined", "&{}; 未定義", excerpt(name)))
                    })?,
                },
                _ => continue,
            };
            if !(parent.text.is_empty() && text.trim_ascii().is_empty()) {
                self.held_bytes += text.len();
                parent.text.push_str(text);
            }
        }
    }

    /// Reads all that is in the element just opened.
    pub(super) fn whole(&mut self, mut element: Element) -> Result<Element, FileError> {
        while let Some(child) = self.open(&mut element)? {
            let child = self.whole(child)?;
            element.children.push(child);
        }
        Ok(element)
    }

    /// Reads the element just opened for the sake of `read`, and lets it go.
    pub(super) fn record<T>(
        &mut self,
        element: Element,
        read: impl FnOnce(&Element) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        let before = self.held_bytes.saturating_sub(size_of::<Element>());
        let outcome = read(&self.whole(element)?);
        self.held_bytes = before;
        outcome
    }
}

fn fault_in(parent: &Element, place: Place, cause: &dyn Display) -> FileError {
    let element = Some(parent.name.clone()).filter(|name| !name.is_empty());
    FileError { place: Some(place), element, cause: cause.to_string() }
}
