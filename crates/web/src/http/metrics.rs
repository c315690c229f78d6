//! Prometheus' text format. Every label here is a code or a number, so none needs escaping.

use std::fmt::Display;

#[derive(Default)]
pub(crate) struct Metrics(String);

impl Metrics {
    pub(super) const MEDIA: &str = "text/plain; version=0.0.4; charset=utf-8";

    /// A name that ends in `_total` is a counter, and any other a gauge.
    pub(crate) fn one(&mut self, name: &str, help: &str, value: impl Into<u64>) {
        self.heading(name, help);
        self.0 += &format!("twclear_{name} {}\n", value.into());
    }

    /// Like [`one`](Self::one), with a sample for each value of a label.
    pub(crate) fn each(
        &mut self,
        name: &str,
        help: &str,
        label: &str,
        samples: impl IntoIterator<Item = (impl Display, u64)>,
    ) {
        self.heading(name, help);
        for (of, value) in samples {
            self.0 += &format!("twclear_{name}{{{label}=\"{of}\"}} {value}\n");
        }
    }

    fn heading(&mut self, name: &str, help: &str) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.0 += &format!("# HELP twclear_{name} {help}\n# TYPE twclear_{name} {kind}\n");
    }

    pub(super) fn into_text(self) -> String {
        self.0
    }
}
