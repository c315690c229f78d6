//! Data names that fit COBOL's 30 characters.
//!
//! Each starts with its message's id, which no reserved word does. A name depends on its own field
//! alone, so it is the same in every copybook and does not change when a field is added.

const NAME_CHARACTERS_MAX: usize = 30;

/// Tried in this order, and only for as long as a name is too long.
const ABBREVIATIONS: [(&str, &str); 5] = [
    ("RECEIVABLE", "RECV"),
    ("PHYSICAL", "PHYS"),
    ("DEPOSITORY", "DEPY"),
    ("REGISTERED", "REG"),
    ("DELIVERY", "DLVY"),
];

/// `prefix` and the field's words, with room left for an ending of `spare` characters.
pub(crate) fn data_name(prefix: &str, field: &str, spare: usize) -> String {
    let mut words: Vec<_> = field.split('_').map(str::to_uppercase).collect();
    let fits = |words: &[String]| {
        let letters: usize = words.iter().map(|word| word.len() + 1).sum();
        prefix.len() + letters + spare <= NAME_CHARACTERS_MAX
    };
    for (long, short) in ABBREVIATIONS {
        if !fits(&words) {
            words.iter_mut().filter(|word| *word == long).for_each(|it| short.clone_into(it));
        }
    }
    // No field needs this yet. It keeps a new one from making a name that is too long.
    while !fits(&words)
        && let Some(longest) = words.iter_mut().filter(|it| it.len() > 1).max_by_key(|it| it.len())
    {
        longest.pop();
    }
    format!("{prefix}-{}", words.join("-"))
}
