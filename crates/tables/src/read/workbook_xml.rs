//! Bounds what the XML of a workbook makes the library hold and repeat, which the library does not.

use std::io::{BufReader, Read};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use twclear_language::{text, tr};

use super::limits;
use super::unsaved::Formulas;

/// What the parts of one workbook have shown so far.
#[derive(Default)]
pub(super) struct Census {
    size_bytes: u64,
    /// The length of each shared string.
    strings: Vec<u32>,
    strings_bytes: u64,
    /// The shared strings, each as often as a cell shows it.
    shown_bytes: u64,
    rows: u64,
    definitions: u32,
    has_formulas: bool,
    is_calculated_on_load: bool,
    within: Within,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Within {
    #[default]
    Other,
    SharedString,
    CellOfSharedString,
}

impl Census {
    /// For a workbook that unzips to so many bytes.
    pub(super) fn new(size_bytes: u64) -> Self {
        Self { size_bytes, ..Self::default() }
    }

    pub(super) fn formulas(&self) -> Formulas {
        match (self.has_formulas, self.is_calculated_on_load) {
            (false, _) => Formulas::Absent,
            (true, false) => Formulas::Calculated,
            (true, true) => Formulas::CalculatedOnLoad,
        }
    }

    /// Reads a part until it ends, or stops being XML: that is for the library to judge, if it
    /// needs the part at all.
    pub(super) fn take(&mut self, xml: &mut dyn Read) -> Result<(), String> {
        let mut reader = Reader::from_reader(BufReader::new(xml).take(0));
        reader.config_mut().check_end_names = false;
        reader.config_mut().allow_unmatched_ends = true;
        reader.config_mut().expand_empty_elements = true;
        let (mut buffer, mut depth) = (Vec::new(), 0_u32);
        loop {
            buffer.clear();
            reader.get_mut().set_limit(limits::WORKBOOK_TEXT_BYTES + 1);
            let event = reader.read_event_into(&mut buffer);
            if reader.get_ref().limit() == 0 {
                let what = text!("one text in the workbook", "活頁簿中的一段文字");
                return Err(limits::exceeded(what, limits::WORKBOOK_TEXT_BYTES));
            }
            match event {
                Ok(Event::Start(_)) if depth == limits::WORKBOOK_LEVELS => {
                    return Err(tr!(
                        "the workbook's XML is nested more than {depth} deep",
                        "活頁簿的 XML 巢狀超過 {depth} 層"
                    ));
                }
                Ok(Event::Start(tag)) => {
                    depth += 1;
                    self.open(&tag)?;
                }
                Ok(Event::End(tag)) => {
                    depth = depth.saturating_sub(1);
                    if matches!(tag.local_name().as_ref(), "si" | "c") {
                        self.within = Within::Other;
                    }
                }
                Ok(Event::Text(text)) => self.text(&text)?,
                Ok(Event::CData(text)) => self.text(&text)?,
                Ok(Event::GeneralRef(_)) => self.text("&")?,
                Err(quick_xml::Error::Io(error)) => return Err(error.to_string()),
                Ok(Event::Eof) | Err(_) => return Ok(()),
                Ok(_) => {}
            }
        }
    }

    fn open(&mut self, tag: &BytesStart<'_>) -> Result<(), String> {
        match tag.local_name().as_ref() {
            "c" if has(tag, "t", &["s"]) => self.within = Within::CellOfSharedString,
            "f" => self.has_formulas = true,
            "row" if self.rows == limits::ROWS => return Err(limits::too_many_rows()),
            "row" => self.rows += 1,
            "si" if self.strings.len() == limits::WORKBOOK_STRINGS => {
                return Err(tr!(
                    "the workbook has over {} strings; save it as CSV",
                    "活頁簿的字串超過 {} 個；請另存為 CSV",
                    limits::WORKBOOK_STRINGS
                ));
            }
            "si" => {
                self.strings.push(0);
                self.within = Within::SharedString;
            }
            "calcPr" => self.is_calculated_on_load = has(tag, "fullCalcOnLoad", &["1", "true"]),
            "numFmt" | "name" if tag.len() > limits::WORKBOOK_FORMAT_BYTES => {
                return Err(tr!(
                    "a format in the workbook is over the limit of {} bytes",
                    "活頁簿中有一個格式超過 {} 位元組的上限",
                    limits::WORKBOOK_FORMAT_BYTES
                ));
            }
            "xf" | "font" | "fill" | "border" | "numFmt" | "sheet" | "definedName"
            | "Relationship" => {
                self.definitions += 1;
                if self.definitions > limits::WORKBOOK_DEFINITIONS {
                    return Err(tr!(
                        "the workbook has over {} styles, names and links; save it as CSV",
                        "活頁簿的樣式、名稱與連結超過 {} 個；請另存為 CSV",
                        limits::WORKBOOK_DEFINITIONS
                    ));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), String> {
        match (self.within, self.strings.last_mut()) {
            (Within::SharedString, Some(length)) => {
                *length = length.saturating_add(text.len().try_into().unwrap_or(u32::MAX));
                self.strings_bytes += text.len() as u64;
                if self.strings_bytes > limits::WORKBOOK_STRINGS_BYTES {
                    let what = text!("the text of the workbook's strings", "活頁簿字串的總長度");
                    return Err(limits::exceeded(what, limits::WORKBOOK_STRINGS_BYTES));
                }
                Ok(())
            }
            (Within::CellOfSharedString, _) if !text.trim_ascii().is_empty() => {
                // The library takes what is no number for the first string.
                let index: usize = text.trim_ascii().parse().unwrap_or(0);
                self.shown_bytes += self.strings.get(index).copied().map_or(0, u64::from);
                limits::check_repeated(self.shown_bytes, self.size_bytes)
            }
            _ => Ok(()),
        }
    }
}

fn has(tag: &BytesStart<'_>, name: &str, values: &[&str]) -> bool {
    matches!(tag.try_get_attribute(name), Ok(Some(found)) if values.contains(&&*found.value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_the_library_would_hold_is_counted_up_to_its_limit() {
        let nearly_full = || Census {
            strings: vec![0; limits::WORKBOOK_STRINGS - 1],
            strings_bytes: limits::WORKBOOK_STRINGS_BYTES - 1,
            rows: limits::ROWS - 1,
            definitions: limits::WORKBOOK_DEFINITIONS - 1,
            ..Census::default()
        };
        let last = "<si><t>a</t></si><row/><xf/>";
        assert_eq!(nearly_full().take(&mut last.as_bytes()), Ok(()));
        for (xml, cause) in [
            ("<si/><si/>", "over 8000000 strings"),
            ("<si><t>ab</t></si>", "over the limit of 256 MiB"),
            ("<row/><row/>", "over 20000000 rows"),
            ("<xf/><definedName/>", "over 500000 styles"),
        ] {
            assert!(nearly_full().take(&mut xml.as_bytes()).unwrap_err().contains(cause), "{xml}");
        }
    }
}
