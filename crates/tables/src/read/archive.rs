//! Zip files, of which a workbook is one.

use std::io::{self, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::encoding::Encoding;
use super::input::{Capped, Seekable};
use super::walk::{Miss, Outcome, Reason, Walk};
use super::{limits, workbook_xml};

type Archive<'a> = ZipArchive<&'a mut dyn Seekable>;

pub(super) struct Member {
    index: usize,
    pub(super) name: String,
    pub(super) size_bytes: u64,
}

impl Walk<'_, '_> {
    pub(super) fn archive(&mut self, name: &str, file: &mut dyn Seekable) -> Outcome {
        let broken = |cause: String| Miss::broken(name, cause);
        let mut archive: Archive<'_> = ZipArchive::new(file).map_err(describe).map_err(broken)?;
        let members = list(&mut archive).map_err(broken)?;
        let size_bytes =
            members.iter().map(|member| member.size_bytes).fold(0, u64::saturating_add);
        self.unzipped_bytes = self.unzipped_bytes.saturating_add(size_bytes);
        if self.unzipped_bytes > limits::UNZIPPED_BYTES {
            return Err(broken(limits::exceeded("the unzipped size", limits::UNZIPPED_BYTES)));
        }
        let has = |wanted: &str| members.iter().any(|member| member.name == wanted);
        if has("xl/workbook.xml") {
            if size_bytes > limits::WORKBOOK_BYTES {
                let what = "the unzipped size of the workbook";
                return Err(broken(limits::exceeded(what, limits::WORKBOOK_BYTES)));
            }
            self.meter.uncounted(|| verify(&mut archive, &members)).map_err(broken)?;
            self.workbook(name, archive.into_inner())
        } else if has("[Content_Types].xml") || (has("mimetype") && has("content.xml")) {
            let cause =
                "this is an office document but not an .xlsx workbook; save as .xlsx or CSV";
            Err(Miss::new(Reason::Unrelated, name, cause))
        } else {
            self.members(name, &mut archive, &members)
        }
    }

    fn members(&mut self, name: &str, archive: &mut Archive<'_>, members: &[Member]) -> Outcome {
        if self.zip_level == limits::ZIP_LEVELS {
            let cause = format!("zip files are nested more than {} deep", limits::ZIP_LEVELS);
            return Err(Miss::broken(name, cause));
        }
        self.zip_level += 1;
        let wanted = members.iter().filter(|member| !is_litter(&member.name));
        let parts = wanted.map(|member| self.member(name, archive, member)).collect();
        self.zip_level -= 1;
        self.conclude(name, parts)
    }

    fn member(&mut self, outer: &str, archive: &mut Archive<'_>, member: &Member) -> Outcome {
        let name = format!("{outer}:{}", member.name);
        let mut stream = open(archive, member).map_err(|cause| Miss::broken(&name, cause))?;
        self.stream(&name, &mut stream).map_err(|mut miss| {
            if miss.reason == Reason::Unrelated && is_named_as_table(&member.name) {
                miss.reason = Reason::Broken;
            }
            miss
        })
    }
}

pub(super) fn list(archive: &mut Archive<'_>) -> Result<Vec<Member>, String> {
    if archive.len() > limits::ZIP_MEMBERS {
        return Err(format!("the zip file has over {} members", limits::ZIP_MEMBERS));
    }
    // Members are looked up by name, so one of the two would be passed over.
    if archive.has_duplicate_names() {
        return Err("two members of the zip file have the same name".to_owned());
    }
    let indices = 0..archive.len();
    let member = |index| {
        let entry = archive.by_index_raw(index).map_err(describe)?;
        Ok(Member { index, name: decode_name(entry.name_raw()), size_bytes: entry.size() })
    };
    indices.map(member).collect()
}

/// Windows in Taiwan writes the names of members in code page 950.
fn decode_name(bytes: &[u8]) -> String {
    let decoded = Encoding::Utf8.decode(bytes).or_else(|_| Encoding::CodePage950.decode(bytes));
    decoded.unwrap_or_else(|_| String::from_utf8_lossy(bytes)).replace('\\', "/")
}

/// The limits are checked against the sizes that members declare, so each is held to its word.
pub(super) fn open(archive: &mut Archive<'_>, member: &Member) -> Result<impl Read, String> {
    let entry = archive.by_index(member.index).map_err(describe)?;
    let cause = "a member is larger than it declares".to_owned();
    Ok(Unzipping(Capped::new(entry, member.size_bytes, cause)))
}

/// The workbook library checks no sizes, and stops reading a sheet before its checksum.
fn verify(archive: &mut Archive<'_>, members: &[Member]) -> Result<(), String> {
    for member in members {
        let mut part = open(archive, member)?;
        if member.name.ends_with(".xml") || member.name.ends_with(".rels") {
            workbook_xml::check(&mut part).map_err(|error| error.to_string())?;
        }
        io::copy(&mut part, &mut io::sink()).map_err(|error| error.to_string())?;
    }
    Ok(())
}

/// Says of each error that it arose in unzipping.
struct Unzipping<R>(R);

impl<R: Read> Read for Unzipping<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| io::Error::new(error.kind(), damaged(&error)))
    }
}

pub(super) fn describe(error: ZipError) -> String {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
            "the zip file has a password; unzip it first".to_owned()
        }
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            format!("this kind of zip file is not read ({error}); unzip it first")
        }
        _ => damaged(&error),
    }
}

fn damaged(error: &dyn std::error::Error) -> String {
    format!("the zip file is damaged or cut short ({error})")
}

/// Folders, and what Finder, Explorer and Excel leave beside a file.
pub(super) fn is_litter(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path);
    matches!(name, "" | ".DS_Store" | "Thumbs.db" | "desktop.ini")
        || name.starts_with("._")
        || name.starts_with("~$")
}

fn is_named_as_table(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    [".csv", ".tsv", ".json", ".xls", ".xlsb", ".ods"].iter().any(|ending| name.ends_with(ending))
}
