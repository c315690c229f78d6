//! `twclear tads read`: a limit file as a table.

use std::path::PathBuf;

use anyhow::Result;
use twclear_language::tr;
use twclear_record::Field;
use twclear_tables::write::{Column, Table};
use twclear_tads::Kind;

use super::{UNIT, cells, chinese_header, file, is_amount, records};
use crate::output::{Output, counted, note, remark};

#[derive(clap::Args)]
pub(crate) struct Read {
    /// A company or a trader limit file.
    file: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Read {
    pub(super) fn run(self) -> Result<()> {
        self.output.check()?;
        file::keep_input(&self.file, self.output.output.as_deref())?;
        let (kind, entries) = file::entries_of(&self.file)?;
        let fields = kind.layout().fields();
        let mut table = Table::new(self.sheet_name(kind), fields.iter().map(column_of));
        let mut quoted_count = 0;
        for entry in &entries {
            let values = entry.values();
            let pairs = || fields.iter().zip(&values);
            quoted_count += pairs().filter(|(field, it)| cells::needs_quotes(field, it)).count();
            table.push(pairs().map(|(field, value)| cells::cell_of(field, value)));
        }
        self.output.write(&[table])?;
        if quoted_count > 0 {
            let texts = counted(quoted_count, "text");
            remark(tr!(
                "double quotes keep {texts} to the letter; `tads write` takes them off",
                "有 {quoted_count} 項文字以雙引號保留原樣；`tads write` 會去掉引號"
            ));
        }
        note!("{}", tr!("{}; {UNIT}", "{}；{UNIT}", records(entries.len(), kind)));
        Ok(())
    }

    /// English headers have no unit in them, so a workbook has it on its tab.
    fn sheet_name(&self, kind: Kind) -> String {
        match self.output.chinese {
            true => format!("{}(萬元)", kind.layout().chinese_name()),
            false => format!("{kind} limits (NT$10,000)"),
        }
    }
}

fn column_of(field: &Field) -> Column {
    let column = if is_amount(field) { Column::number } else { Column::text };
    column(field.name(), chinese_header(field))
}
