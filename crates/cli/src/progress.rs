//! Showing how far a long import has got.

use std::cell::Cell;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use twclear_host::Progress;
use twclear_language::tr;

use crate::output::{counted, note};

/// Without a terminal, work that has gone on this long since the last line gets another.
const LINE_INTERVAL: Duration = Duration::from_millis(500);

/// Files below this size are read too quickly to be worth a line.
const LONG_FILE_BYTES: u64 = 1 << 20;
const MANY_ROWS: usize = 50_000;

/// A bar on a terminal, and otherwise a line now and then.
pub(crate) struct Meter {
    bar: ProgressBar,
    last_line: Cell<Option<Instant>>,
}

impl Meter {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%");
        let bar = ProgressBar::no_length()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, last_line: Cell::new(None) }
    }

    pub(crate) fn show(&self, progress: Progress<'_>) {
        match progress {
            Progress::Reading { file, done, total } if total >= LONG_FILE_BYTES => {
                self.bar.set_message(tr!("reading {}", "正在讀取 {}", file.display()));
                self.bar.set_length(total);
                self.bar.set_position(done);
                if self.bar.is_hidden()
                    && self.last_line.get().is_none_or(|last| last.elapsed() >= LINE_INTERVAL)
                {
                    self.last_line.set(Some(Instant::now()));
                    note!(
                        "{}",
                        tr!(
                            "reading {}: {}%",
                            "正在讀取 {}：{}%",
                            file.display(),
                            done.saturating_mul(100) / total
                        )
                    );
                }
            }
            Progress::Booking { rows } if rows >= MANY_ROWS => {
                self.bar.finish_and_clear();
                let counted = counted(rows, "row");
                note!("{}", tr!("booking {counted}", "正在登錄 {rows} 筆"));
            }
            _ => {}
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
