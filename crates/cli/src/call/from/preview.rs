//! `--dry-run`: the requests that a file would send.

use anyhow::Result;
use twclear_language::tr;
use twclear_messages::AnyRequest;
use twclear_tables::write::{Column, Table, Value};

use super::keys::Attempt;
use super::report::line_column;
use super::{Row, reading};
use crate::call::Call;
use crate::output::{counted, note};
use crate::rows::{cell_of, column_of};

/// `attempts` is `None` if it is not known which rows an earlier run has handed over.
pub(super) fn show(call: &Call, rows: &[Row], attempts: Option<&[Attempt]>) -> Result<()> {
    let own = [line_column(), Column::text("request", "編號"), Column::text("run", "送出批次")];
    let fields = reading::layout(call)?.fields().iter().map(column_of);
    let (mut table, mut new) = (Table::new("requests", own.into_iter().chain(fields)), 0);
    for (index, row) in rows.iter().enumerate() {
        let attempt = attempts.and_then(|attempts| attempts.get(index));
        let earlier = attempt.and_then(|attempt| attempt.earlier);
        let run = attempt.map(|_| if earlier.is_some() { "earlier" } else { "this" });
        new += usize::from(earlier.is_none());
        for values in AnyRequest::from_records(&row.records)?.rows {
            let own: [Value; 3] =
                [row.line.into(), earlier.map(|id| id.to_string()).into(), run.into()];
            table.push(own.into_iter().chain(values.iter().map(cell_of)));
        }
    }
    call.view.output.write_keyed(&[table])?;
    let (count, all) = (rows.len(), counted(rows.len(), "row"));
    let summary = tr!(
        "dry run: {new} of {all} would be sent; nothing was sent",
        "試跑：{count} 列中有 {new} 列會送出；實際未送出任何請求"
    );
    note!("{summary}");
    Ok(())
}
