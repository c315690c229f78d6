//! Files as they arrive: in any encoding, and damaged.

use std::io::{BufReader, Read};

use twclear_margin::portfolio::Parameters;
use twclear_record::cp950;

use crate::writing::*;

/// The second bytes of 許功蓋 are backslashes in Big5, and U+E000 is a user-defined character.
fn sound() -> String {
    let rules = group("臺指許功蓋\u{E000}", &[(1, "1")], "<name>甲 &amp; 乙&#x4E19;</name>");
    file(&futures(1, "TXF", &["201807"], 60_000), &rules)
}

#[track_caller]
fn error(bytes: impl AsRef<[u8]>) -> String {
    Parameters::read_xml(bytes.as_ref()).unwrap_err().to_string()
}

#[test]
fn every_encoding_and_layout_reads_alike() {
    let (text, expected) = (sound(), read(&sound()));
    let declared = text.replace("?>", " encoding=\"Big5\"?>");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    // Enough Chinese to lie across several of the reader's chunks.
    let long = declared.replace("<ec>", &format!("{}<ec>", "<name>會四許</name>".repeat(9_000)));
    let forms: [Vec<u8>; 12] = [
        format!("\u{FEFF}{text}").into(),
        cp950::encode(&declared).unwrap(),
        cp950::encode(&text).unwrap(),
        cp950::encode(&long).unwrap(),
        long.replace("Big5", "UTF-8").into(),
        utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        text.replace("><", ">\r\n\t<").into(),
        text.replace("<a>", "<a> <!-- loss -->").replace("201807", "<![CDATA[201807]]>").into(),
        text.replace("<spanFile>", "<!DOCTYPE spanFile><spanFile xmlns=\"urn:x\">").into(),
        format!("{text}\u{1A}").into(),
    ];
    for (index, form) in forms.iter().enumerate() {
        let found = Parameters::read_xml(BufReader::with_capacity(7, &form[..]));
        assert_eq!(found.as_ref(), Ok(&expected), "form {index}");
    }
}

#[test]
fn damage_is_named_by_its_place() {
    let damaged = |old: &str, new: &str| error(sound().replacen(old, new, 1));
    assert_eq!(
        damaged("<a>0</a>", "\n  <a>1,000</a>"),
        "line 6, column 3, <a>: \"1,000\" is not a number that we can hold"
    );
    let cases = [
        ("<a>0</a>", "", "<ra>: it has 15 values, not 16"),
        ("<a>0</a>", "<a></a>", "<a>: \"\" is not a number"),
        ("<a>0</a>", "<a>1<b/>0</a>", "<a>: \"10\" is not a number"),
        ("<d>1</d>", "", "<ra>: it has no <d>"),
        ("<d>1</d>", "<d>1</d><d>2</d>", "<d>: <ra> has it twice"),
        ("<pe>201807", "<pe>July", "<pe>: \"July\" is not a period"),
        ("20180716", "20181316", "<date>: \"20181316\" is not a date"),
        ("4.00", "5.00", "\"5.00\" is not 4.00"),
        ("<sc>1", "<sc>0", "<sc>: \"0\" is not above zero"),
        ("</fut>", "</opt>", "the XML is damaged"),
        ("&amp;", "&secret;", "&secret; is not defined"),
        ("</pointInTime>", "<other><cc>A</cc></other></pointInTime>", "are not supported"),
        ("</spanFile>", "<pointInTime/></spanFile>", "has a second one"),
        ("</spanFile>", "</spanFile><spanFile/>", "follows the end of <spanFile>"),
        ("</clearingOrg>", &(group("B", &[(1, "1")], "") + "</clearingOrg>"), "linked twice"),
        ("</ccDef>", &(spread(1, "F", 1, "X 7 A 1, X 7 B 1") + "</ccDef>"), "\"7\" is not a tier"),
    ];
    for (old, new, expected) in cases {
        let error = damaged(old, new);
        assert!(error.starts_with("line ") && error.contains(expected), "{new}: {error}");
    }
    let mut bytes = sound().replace("臺指", "\n\n??").into_bytes();
    let at = bytes.windows(2).position(|pair| pair == b"??").unwrap();
    bytes[at] = 0xFF;
    assert!(error(bytes).ends_with("<cc>: the text is neither UTF-8 nor code page 950 (Big5)"));
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let bytes = sound().trim_end().as_bytes().to_vec();
    for length in 0..bytes.len() {
        assert!(Parameters::read_xml(&bytes[..length]).is_err(), "{length}");
    }
}

#[test]
fn other_files_are_named_for_what_they_are() {
    assert!(error("<!DOCTYPE html>\n<HTML><body>查無資料").starts_with("this is an HTML page"));
    assert_eq!(error("account,lots\n1,2\n"), "this is not an XML file");
    assert_eq!(error(""), "this is not an XML file");
    assert!(error("0 XCHG  20180716SF 1400201807161430U2NNCLR\r\n").contains("PA2 format"));
    assert!(error("<FIXML/>").ends_with("which starts with <spanFile>"));
    assert!(error(file("", "")).ends_with("it has no futures or options"));
}

#[test]
fn endless_input_meets_a_limit() {
    assert!(error(format!("<spanFile>{}", "<a>".repeat(40))).ends_with("nested over 32 deep"));
    for (start, filler) in [("<spanFile>", b'x'), ("<spanFile><!--", b'>'), ("<spanFile ", b' ')] {
        let endless = BufReader::new(start.as_bytes().chain(std::io::repeat(filler)));
        let error = Parameters::read_xml(endless).unwrap_err().to_string();
        assert!(error.ends_with("over the limit of 1 MiB"), "{start}: {error}");
    }
}
