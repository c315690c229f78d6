//! A header of structs that any C since C89, and C++, can compile.

use crate::shape::{Nesting, Shape, Slot};
use crate::{Subject, put};

const PREAMBLE: &str = "\
/* Records of the TAIFEX clearing interface. Made by `twclear catalog --format c`; do not edit.
 *
 * Each struct lies over one record of mts_put or mts_get. No field ends in a NUL. X(n) is code
 * page 950, with spaces on the right. 9(n) is digits, with zeros on the left, and V is a point
 * that is not sent. In a negative number a '-' takes the place of the first digit.
 */
";

/// The keywords of C and C++, and the lower-case macros of their compilers and standard headers.
const TAKEN: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char \
    class compl complex concept const const_cast consteval constexpr constinit continue decltype \
    default delete do double dynamic_cast else enum errno explicit export extern false float for \
    friend goto if imaginary inline int linux long mutable namespace new noexcept noreturn not \
    not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires \
    restrict return short signed sizeof static static_assert static_cast stderr stdin stdout \
    struct sun switch template this thread_local throw true try typedef typeid typename typeof \
    union unix unsigned using virtual void volatile wchar_t while xor xor_eq";

/// A struct for each record of the subjects. Headers with some of the same subjects may be
/// included together.
pub fn c_header(subjects: &[Subject]) -> String {
    let mut text = PREAMBLE.to_owned();
    for subject in subjects {
        put!(text, "\n{}", comment(&subject.heading()));
        for message in subject.messages() {
            let id = message.id();
            put!(text, "\n#ifndef MTS_{id}_DEFINED\n#define MTS_{id}_DEFINED");
            if let Subject::Transaction(transaction) = subject {
                put!(text, "#define MTS_{id}_TRANSACTION \"{}\"", transaction.code());
            }
            for shape in Shape::all_of(message) {
                let summary = format!("{}. {}", subject.label(message), shape.summary());
                put!(text, "\n{}", comment(&summary));
                put_struct(&mut text, &shape);
            }
            put!(text, "#endif");
        }
    }
    text
}

fn put_struct(text: &mut String, shape: &Shape) {
    let (upper, lower) = (&shape.name, shape.name.to_lowercase());
    put!(text, "struct mts_{lower} {{");
    for run in &shape.runs {
        let member = match run.nesting {
            Nesting::Plain => {
                run.slots.iter().for_each(|slot| put_member(text, "    ", slot));
                continue;
            }
            Nesting::Control => "control".to_owned(),
            Nesting::Repeated(times) => format!("rows[{times}]"),
        };
        put!(text, "    struct {{");
        run.slots.iter().for_each(|slot| put_member(text, "        ", slot));
        put!(text, "    }} {member};");
    }
    put!(text, "}};");
    put!(text, "#define MTS_{upper}_BYTES {}", shape.most_bytes());
    if shape.least_bytes() != shape.most_bytes() {
        put!(text, "#define MTS_{upper}_LEAST_BYTES {}", shape.least_bytes());
    }
    // C89 has no static assertion, but an array cannot have a negative size.
    put!(
        text,
        "typedef char mts_{lower}_is_unpadded[sizeof(struct mts_{lower}) == MTS_{upper}_BYTES ? 1 : -1];"
    );
}

fn put_member(text: &mut String, indent: &str, slot: &Slot) {
    let escape = if TAKEN.split(' ').any(|word| word == slot.name) { "_" } else { "" };
    let member = format!("{indent}char {}{escape}[{}];", slot.name, slot.picture.width());
    put!(text, "{member:<43} {}", comment(&slot.description()));
}

/// Always a block comment. C89 has no other, and in a header converted to Big5 a `//` that ended
/// in 許, 功 or 蓋 would end in a backslash and swallow the next line.
fn comment(words: &str) -> String {
    format!("/* {} */", words.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?"))
}
