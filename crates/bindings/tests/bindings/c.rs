//! The header, as gcc reads it.

use std::fs;
use std::process::Command;

use tempfile::TempDir;
use twclear_bindings::{Subject, c_header, parts};
use twclear_messages::{Framing, catalog};

use crate::lengths::{self, Lengths};
use crate::run;

const STRICT: [&str; 5] = ["-pedantic-errors", "-Wall", "-Wextra", "-Wpadded", "-Werror"];

/// A folder with the whole header, one that overlaps it, and a program with that body.
fn program(body: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: String| fs::write(folder.path().join(name), text).unwrap();
    write("all.h", c_header(&Subject::all()));
    write("one.h", c_header(&[Subject::find("0702").unwrap()]));
    let mts = concat!(env!("CARGO_MANIFEST_DIR"), "/../capi/include/mts.h");
    let includes = ["<stddef.h>", "<stdio.h>", &format!("{mts:?}"), "\"one.h\"", "\"all.h\""];
    let includes = includes.map(|it| format!("#include {it}\n")).concat();
    write("main.c", format!("{includes}int main(void) {{\n{body}\nreturn 0; }}\n"));
    folder
}

fn output_of(body: &str) -> String {
    let folder = program(body);
    run(Command::new("cc").args(STRICT).args(["main.c", "-o", "main"]).current_dir(&folder));
    run(&mut Command::new(folder.path().join("main")))
}

/// Of every struct in the header.
fn measured() -> Lengths {
    let header = c_header(&Subject::all());
    let tags = header.lines().filter_map(|it| it.strip_prefix("struct mts_")?.strip_suffix(" {"));
    let print = |tag: &str| {
        let (name, size) = (tag.to_uppercase(), format!("(int) sizeof(struct mts_{tag})"));
        let least = format!("MTS_{name}_LEAST_BYTES");
        let least = if header.contains(&least) { least } else { format!("MTS_{name}_BYTES") };
        format!("printf(\"{name} %d %d\\n\", {least}, {size});\n")
    };
    let read = |line: &str| {
        let words: Vec<_> = line.split(' ').collect();
        (words[0].to_owned(), [words[1], words[2]].map(|it| it.parse().unwrap()))
    };
    output_of(&tags.map(print).collect::<String>()).lines().map(read).collect()
}

#[test]
fn every_struct_has_the_catalogs_size() {
    assert_eq!(measured(), lengths::by_the_catalog());
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn every_struct_has_the_size_of_a_separate_transcription() {
    assert_eq!(measured(), lengths::by_a_separate_transcription());
}

#[test]
fn every_field_of_a_row_is_at_the_catalogs_offset() {
    let (mut body, mut due) = (String::new(), String::new());
    for message in catalog::messages() {
        for (part, layout) in parts(message).into_iter().skip(1) {
            let (end, start) = match message.framing() {
                Framing::Grouped => (format!("_{part}"), 0),
                Framing::Single | Framing::Batch => (String::new(), message.control().length()),
                _ => continue,
            };
            let tag = format!("mts_{}{end}", message.id().to_lowercase());
            for field in layout.fields() {
                let escape = if ["long", "short"].contains(&field.name()) { "_" } else { "" };
                let place = format!("{tag}, {}{escape}", field.name());
                body += &format!("printf(\"{place} %d\\n\", (int) offsetof(struct {place}));\n");
                due += &format!("{place} {}\n", start + field.offset());
            }
        }
    }
    assert_eq!(output_of(&body), due);
}

#[test]
fn repeated_and_cut_requests_lie_as_the_specification_has_them() {
    let places =
        ["c19, count", "c19, rows[9].id_number", "c09_1, fcm", "c09_5, name", "e99, control.code"];
    let body = places.map(|it| format!("printf(\"%d \", (int) offsetof(struct mts_{it}));"));
    assert_eq!(output_of(&body.concat()), "18 110 18 203 24 ");
}

#[test]
fn every_standard_takes_the_header_without_a_warning() {
    let folder = program("");
    for standard in ["c89", "c99", "c11", "c17", "gnu17", "c++98", "c++11", "c++20"] {
        let mut cc = Command::new("cc");
        cc.args(STRICT).args(["-fsyntax-only", &format!("-std={standard}"), "-x"]);
        let language = if standard.contains("++") { "c++" } else { "c" };
        run(cc.args([language, "main.c"]).current_dir(&folder));
    }
}

#[test]
fn a_struct_of_another_size_does_not_compile() {
    let folder = program("");
    let header = fs::read_to_string(folder.path().join("one.h")).unwrap();
    fs::write(folder.path().join("one.h"), header.replace("equity[14]", "equity[15]")).unwrap();
    let mut cc = Command::new("cc");
    let output = cc.args(["-fsyntax-only", "main.c"]).current_dir(&folder).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("mts_g04_01_is_unpadded"));
    assert!(!output.status.success());
}
