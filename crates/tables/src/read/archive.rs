//! Zip files, of which a workbook is one.

use std::io::{self, Read, SeekFrom};

use twclear_language::{text, tr};
use zip::ZipArchive;
use zip::result::ZipError;

use super::encoding::Encoding;
use super::input::{self, Capped, Seekable};
use super::limits;
use super::walk::{Miss, Outcome, Reason, Walk};
use super::workbook_xml::Census;

type Archive<'a> = ZipArchive<&'a mut dyn Seekable>;

pub(super) struct Member {
    index: usize,
    pub(super) name: String,
    pub(super) size_bytes: u64,
}

impl Walk<'_, '_> {
    pub(super) fn archive(&mut self, name: &str, file: &mut dyn Seekable) -> Outcome {
        let broken = |cause: String| Miss::broken(name, cause);
        if self.zip_level == 0 {
            self.zipped_bytes = size_of_file(file).map_err(broken)?;
        }
        let mut archive: Archive<'_> = ZipArchive::new(file).map_err(describe).map_err(broken)?;
        let members = list(&mut archive).map_err(broken)?;
        let size_bytes =
            members.iter().map(|member| member.size_bytes).fold(0, u64::saturating_add);
        self.unzipped_bytes = self.unzipped_bytes.saturating_add(size_bytes);
        limits::check_unzipped(self.unzipped_bytes, self.zipped_bytes).map_err(broken)?;
        let has = |wanted: &str| members.iter().any(|member| member.name == wanted);
        if has("xl/workbook.xml") {
            if size_bytes > limits::WORKBOOK_BYTES {
                let what = text!("the unzipped size of the workbook", "活頁簿解壓縮後的大小");
                return Err(broken(limits::exceeded(what, limits::WORKBOOK_BYTES)));
            }
            let census = self.meter.uncounted(|| verify(&mut archive, &members, size_bytes));
            let formulas = census.map_err(broken)?.formulas();
            self.workbook(name, archive.into_inner(), formulas)
        } else if has("[Content_Types].xml") || (has("mimetype") && has("content.xml")) {
            let cause = tr!(
                "this is an office document but not an .xlsx workbook; save as .xlsx or CSV",
                "這是 Office 文件，但不是 .xlsx 活頁簿；請另存為 .xlsx 或 CSV"
            );
            Err(Miss::new(Reason::Unrelated, name, cause))
        } else {
            // A line takes at least a byte.
            if self.unzipped_bytes > limits::ROWS {
                let count =
                    |it| open(&mut archive, it).map_or(0, |mut it| input::count_lines(&mut it));
                let lines: u64 = self.meter.uncounted(|| members.iter().map(count).sum());
                self.expect_lines(name, lines)?;
            }
            self.members(name, &mut archive, &members)
        }
    }

    fn members(&mut self, name: &str, archive: &mut Archive<'_>, members: &[Member]) -> Outcome {
        if self.zip_level == limits::ZIP_LEVELS {
            let cause = tr!(
                "zip files are nested more than {} deep",
                "zip 檔層層相包，超過 {} 層",
                limits::ZIP_LEVELS
            );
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

pub(super) fn size_of_file(file: &mut dyn Seekable) -> Result<u64, String> {
    file.seek(SeekFrom::End(0)).map_err(|error| error.to_string())
}

pub(super) fn list(archive: &mut Archive<'_>) -> Result<Vec<Member>, String> {
    if archive.len() > limits::ZIP_MEMBERS {
        return Err(tr!(
            "the zip file has over {} members",
            "zip 檔內超過 {} 個檔案",
            limits::ZIP_MEMBERS
        ));
    }
    // Members are looked up by name, so one of the two would be passed over.
    if archive.has_duplicate_names() {
        return Err(tr!(
            "two members of the zip file have the same name",
            "zip 檔內有兩個同名的檔案"
        ));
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
    let cause = tr!("a member is larger than it declares", "其中一個檔案大於它宣告的大小");
    Ok(Unzipping(Capped::new(entry, member.size_bytes, cause)))
}

/// The workbook library checks no sizes, and stops reading a sheet before its checksum.
fn verify(
    archive: &mut Archive<'_>,
    members: &[Member],
    size_bytes: u64,
) -> Result<Census, String> {
    let mut census = Census::new(size_bytes);
    let mut members: Vec<_> = members.iter().map(|it| (it.name.to_ascii_lowercase(), it)).collect();
    // The sheets refer to the strings.
    members.sort_by_key(|(name, _)| !name.ends_with("sharedstrings.xml"));
    for (name, member) in members {
        let mut part = open(archive, member)?;
        if name.ends_with(".xml") || name.ends_with(".rels") {
            census.take(&mut part)?;
        }
        io::copy(&mut part, &mut io::sink()).map_err(|error| error.to_string())?;
    }
    Ok(census)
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
            tr!("the zip file has a password; unzip it first", "zip 檔設有密碼；請先解壓縮")
        }
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            tr!(
                "this kind of zip file is not read ({error}); unzip it first",
                "無法讀取這種 zip 檔（{error}）；請先解壓縮"
            )
        }
        _ => damaged(&error),
    }
}

fn damaged(error: &dyn std::error::Error) -> String {
    tr!("the zip file is damaged or cut short ({error})", "zip 檔已損毀或不完整（{error}）")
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
