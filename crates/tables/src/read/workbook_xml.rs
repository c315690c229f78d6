//! Bounds the depth and the longest text of the XML in a workbook, which the library does not.

use std::io::{self, BufReader, Read};

use quick_xml::Reader;
use quick_xml::events::Event;

use super::limits;

/// Reads XML until it ends, or stops being XML: that is for the library to judge, if it needs the
/// part at all.
pub(super) fn check(xml: &mut dyn Read) -> io::Result<()> {
    let mut reader = Reader::from_reader(BufReader::new(xml).take(0));
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    let (mut buffer, mut depth) = (Vec::new(), 0_u32);
    loop {
        buffer.clear();
        reader.get_mut().set_limit(limits::WORKBOOK_TEXT_BYTES + 1);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            let cause = limits::exceeded("one text in the workbook", limits::WORKBOOK_TEXT_BYTES);
            return Err(io::Error::other(cause));
        }
        match event {
            Ok(Event::Start(_)) if depth == limits::WORKBOOK_LEVELS => {
                let cause = format!("the workbook's XML is nested more than {depth} deep");
                return Err(io::Error::other(cause));
            }
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Err(quick_xml::Error::Io(error)) => {
                return Err(io::Error::new(error.kind(), error.to_string()));
            }
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
    }
}
