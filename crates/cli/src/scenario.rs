//! `twclear scenario`: run scenarios, and say what they leave untried.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use twclear_scenario::{Coverage, Gap, Outcome, Suite};
use twclear_tables::write::{Column, Table};

use crate::interrupt;
use crate::output::{Output, counted, note};

#[derive(clap::Args)]
#[command(
    mut_arg("format", |format| format.requires("coverage")),
    mut_arg("output", |output| output.requires("coverage")),
    after_help = "\
A scenario sets up a market, sends requests and says what should come back:

  date 2018-07-16
  include market.fragment
  trade F901000/0000017 buys 5 TX 201808 at 10700 from F902000/0000010
  as F901000
  send 0501 account=0000017
  expect row product=FITX long=5

docs/host/scenario-language.md has the whole language."
)]
pub(crate) struct Scenario {
    /// Scenarios, or folders in which to run every *.scenario.
    #[arg(required = true, value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,
    /// List the transactions, data groups and reply codes that the host never sent.
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    output: Output,
}

impl Scenario {
    pub(crate) fn run(self) -> Result<()> {
        self.output.check()?;
        let suite = Suite::load(&self.paths).map_err(|faults| {
            anyhow!("{}, so nothing was run\n{faults}", counted(faults.iter().count(), "mistake"))
        })?;
        interrupt::defer("finishing the scenarios that have begun")?;
        let report = suite.run(|outcome| {
            outcome.faults.iter().for_each(|fault| self.tell(&fault.to_string()));
            if interrupt::has_come() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });

        let passed = || report.outcomes.iter().filter(|outcome| outcome.faults.is_empty());
        let expectations = passed().map(|outcome: &Outcome| outcome.expectation_count).sum();
        let (all, passed) = (suite.count(), passed().count());
        let held = (passed > 0).then(|| format!(", with {}", counted(expectations, "expectation")));
        let held = held.unwrap_or_default();
        self.tell(&format!("{passed} of {} passed{held}", counted(all, "scenario")));
        ensure!(report.outcomes.len() == all, "interrupted");
        let written = if self.coverage { self.show(&report.coverage) } else { Ok(()) };
        ensure!(passed == all, "{} failed", counted(all - passed, "scenario"));
        written
    }

    /// A reader that has left must not turn a failure into a success, so errors are passed over.
    fn tell(&self, text: &str) {
        if self.coverage && self.output.output.is_none() {
            note!("{text}");
        } else {
            writeln!(io::stdout(), "{text}").unwrap_or_default();
        }
    }

    fn show(&self, coverage: &Coverage) -> Result<()> {
        let rows_of = |it: &Coverage| it.gaps().into_iter().filter_map(row).collect::<Vec<_>>();
        let (unseen, all) = (rows_of(coverage), rows_of(&Coverage::default()));
        let seen = ["transaction", "group", "code"].map(|kind| {
            let count = |rows: &[[String; 4]]| rows.iter().filter(|row| row[0] == kind).count();
            format!("{} of {}", count(&all) - count(&unseen), counted(count(&all), kind))
        });
        note!("seen: {}", seen.join(", "));
        let columns =
            [("kind", "種類"), ("code", "代號"), ("name", "名稱"), ("chinese", "中文名稱")];
        let mut table =
            Table::new("unseen", columns.map(|(it, chinese)| Column::text(it, chinese)));
        unseen.into_iter().for_each(|row| table.push(row.map(Into::into)));
        self.output.write(&[table])
    }
}

fn row(gap: Gap) -> Option<[String; 4]> {
    let (kind, code, name, chinese) = match gap {
        Gap::Transaction(it) => {
            ("transaction", it.code().to_string(), it.name().to_owned(), it.chinese_title())
        }
        Gap::Group(it, group) => (
            "group",
            format!("{}/{:02}", it.code(), group.code()),
            format!("{}/{}", it.name(), group.name()),
            group.layout().chinese_name(),
        ),
        Gap::Code(code) => {
            let mark = if code.is_disused() { " (disused)" } else { "" };
            ("code", code.to_string(), format!("{}{mark}", code.english()?), code.chinese()?)
        }
        _ => return None,
    };
    Some([kind.to_owned(), code, name, chinese.to_owned()])
}
