//! `twclear tads diff`: what changed, as rows.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use twclear_language::tr;
use twclear_tables::write::{Column, Table, Value};
use twclear_tads::{Change, Difference};

use super::{UNIT, cells, file};
use crate::output::{Output, counted, note};

#[derive(clap::Args)]
pub(crate) struct Diff {
    /// The earlier limit file.
    old: PathBuf,
    /// The later one, of the same kind.
    new: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Diff {
    pub(super) fn run(self) -> Result<()> {
        self.output.check()?;
        for path in [&self.old, &self.new] {
            file::keep_input(path, self.output.output.as_deref())?;
        }
        let ((old_kind, old), (new_kind, new)) =
            match (file::entries_of(&self.old), file::entries_of(&self.new)) {
                (Err(old), Err(new)) => anyhow::bail!("{old:#}\n{new:#}"),
                (old, new) => (old?, new?),
            };
        ensure!(
            old_kind == new_kind,
            tr!(
                "{} has {old_kind} limits and {} has {new_kind} limits; compare two of a kind",
                "{} 是 {old_kind} 額度，{} 是 {new_kind} 額度；請比較同一種額度檔",
                self.old.display(),
                self.new.display(),
            )
        );
        let columns = [
            Column::text("change", "異動"),
            Column::text("dealer", "交易商代號"),
            Column::text("trader_number", "交易員編號"),
            Column::text("name", "中文姓名"),
            Column::text("product", "商品"),
            Column::text("field", "欄位"),
            Column::number("old", "原值"),
            Column::number("new", "新值"),
            Column::number("difference", "增減(萬元)"),
        ];
        let mut table = Table::new("changes (NT$10,000)", columns);
        let differences = twclear_tads::diff(&old, &new);
        differences.iter().for_each(|difference| table.push(self.row(difference)));
        self.output.write(&[table])?;
        let (count, counted) = (differences.len(), counted(differences.len(), "difference"));
        note!("{}", tr!("{counted}; {UNIT}", "{count} 項差異；{UNIT}"));
        Ok(())
    }

    fn row(&self, difference: &Difference<'_>) -> [Value; 9] {
        let Difference { change, entry, product, field, old, new, .. } = difference;
        let change = match change {
            Change::Added => "added",
            Change::Removed => "removed",
            Change::Changed => "changed",
        };
        let [old_amount, new_amount] = [old, new].map(|value| {
            let number = value.as_ref().and_then(|value| value.as_number());
            number.map_or(0, |number| number.units())
        });
        let [old, new] = [old, new].map(|it| it.as_ref().map(|it| cells::cell_of(field, it)));
        [
            change.into(),
            entry.dealer().as_str().into(),
            entry.person().map(|person| person.trader_number).into(),
            entry.person().map(|person| person.name.as_str()).into(),
            product.map(|product| product.to_string()).into(),
            if self.output.chinese { field.chinese_name() } else { field.name() }.into(),
            old.into(),
            new.into(),
            product.map(|_| new_amount - old_amount).into(),
        ]
    }
}
