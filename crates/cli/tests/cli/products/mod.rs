//! Products from our files and the exchange's, and their export.

mod exchange;
mod market;
mod own;

use crate::site::{Site, cells};

fn host_of(day: &str) -> Site {
    let site = Site::new();
    site.ok(&format!("host init H --date {day}"));
    site
}

/// These columns of a product's rows in the export.
fn terms(site: &Site, product: &str, columns: &str) -> Vec<String> {
    let mut rows = site.rows("host export H products");
    rows.retain(|row| row["product"] == product);
    let single_spaced = |row: &String| row.split_whitespace().collect::<Vec<_>>().join(" ");
    cells(&rows, columns).iter().map(single_spaced).collect()
}

/// The notices of an import that changes nothing when it is repeated.
#[track_caller]
fn import(site: &Site, kind: &str, contents: &str) -> String {
    let notices = site.import(kind, contents).assert_ok().err;
    crate::site::assert_has(&site.import(kind, contents).assert_ok().text(), "imported 0 rows");
    notices
}
