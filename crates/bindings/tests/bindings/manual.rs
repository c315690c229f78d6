//! The manual's message reference is what the catalog gives today.

use std::fs;
use std::path::Path;

#[test]
fn the_message_reference_is_current() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/reference");
    let pages = twclear_bindings::manual();
    for (path, text) in &pages {
        if std::env::var_os("TWCLEAR_REWRITE").is_some() {
            fs::create_dir_all(docs.join("messages")).unwrap();
            fs::write(docs.join(path), text).unwrap();
        }
        assert!(
            fs::read_to_string(docs.join(path)).is_ok_and(|stored| stored == *text),
            "{} is out of date: TWCLEAR_REWRITE=1 cargo test -p twclear-bindings reference",
            path.display()
        );
    }
    let stored = fs::read_dir(docs.join("messages")).unwrap().count();
    assert_eq!(stored + 1, pages.len(), "messages/ has a page that is no longer generated");
}
