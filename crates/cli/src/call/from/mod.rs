//! `twclear call --from`: one request for each row of a file.

mod cells;
mod keys;
mod preview;
mod reading;
mod report;

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use twclear_language::{text, tr};
use twclear_market::Products;
use twclear_market::notation::Fault;
use twclear_member::{Client, Error, Line, Records, Status, Submission};
use twclear_messages::Role;

use self::keys::{Attempt, Batch};
use self::report::Fate;
pub(super) use self::report::OUTCOMES;
use super::Call;
use crate::interrupt;
use crate::output::{counted, remark};

/// A row that has been checked.
struct Row {
    line: u32,
    records: Records,
    doubts: Vec<Fault>,
}

pub(super) fn run(
    call: &Call,
    products: &Products,
    file: &Path,
    client: &mut Client,
) -> Result<()> {
    let rows = reading::rows(call, products, file, client.member())?;
    let status = client.wait_for_line(Duration::from_secs(call.timeout.into()))?;
    let doubts: Vec<_> = rows.iter().flat_map(|row| row.doubts.iter().cloned()).collect();
    if call.dry_run && status.line != Line::Up {
        remark(no_line(&status));
        remark(text!(
            "without the host it is not known which rows have run before",
            "未連上主機，無法得知哪些列先前已送出"
        ));
        super::note_doubts(&doubts, true);
        return preview::show(call, &rows, None);
    }
    let day = status.day.with_context(|| no_line(&status))?;
    let batch = Batch::new(call.key.as_deref(), &rows, day);
    // Asking again does no harm, and an old answer would.
    let is_query = call.transaction.role() == Role::Query;
    let again = call.again || (is_query && call.key.is_none());
    let attempts = batch.plan(client, &rows, again)?;
    check_room(&status, attempts.iter().filter(|it| it.earlier.is_none()).count())?;
    if call.dry_run {
        super::note_doubts(&doubts, true);
        return preview::show(call, &rows, Some(&attempts));
    }

    interrupt::defer(
        text!(
            "waiting for the rows that the gateway has already taken",
            "正在等待閘道已收下的各列"
        )
        .as_str(),
    )?;
    let results = send(client, &rows, &attempts);
    // The replies are in hand, so the ids that go with them are not worth failing for.
    let ids = batch
        .ids(client)
        .inspect_err(|error| remark(tr!("no request ids: {error}", "無法取得請求編號：{error}")));
    let (ids, mut results) = (ids.unwrap_or_default(), results.into_iter());
    let fates = rows.iter().zip(&attempts).map(|(row, Attempt { key, earlier })| {
        // A row that this run never reached may have run in an earlier one.
        let result = results.next().or_else(|| earlier.map(|id| client.take(id, Duration::ZERO)));
        Fate::new(row.line, earlier.or(ids.get(key).copied()), earlier.is_some(), result)
    });
    let shown = report::show(call, &fates.collect::<Vec<_>>());
    super::note_doubts(&doubts, shown.is_err());
    shown
}

fn check_room(status: &Status, new_count: usize) -> Result<()> {
    if new_count == 0 {
        return Ok(());
    }
    let left = numbers_left(status)?;
    let needed = counted(new_count, "request number");
    ensure!(
        new_count as u64 <= left,
        tr!(
            "the file needs {needed}, and the day has {left} left; nothing was sent",
            "檔案需要 {new_count} 個請求序號，但本日只剩 {left} 個；未送出任何請求"
        )
    );
    Ok(())
}

/// The request numbers that the day has left, beyond those of requests that are waiting.
pub(crate) fn numbers_left(status: &Status) -> Result<u64> {
    let (Line::Up, Some(left)) = (status.line, status.numbers_left) else { bail!(no_line(status)) };
    Ok(u64::from(left).saturating_sub(status.waiting))
}

fn no_line(status: &Status) -> String {
    let cause = status
        .line_failure
        .as_deref()
        .unwrap_or(text!("the host has not answered", "主機沒有回應").as_str());
    tr!("cannot sign on: {cause}; nothing was sent", "無法登入：{cause}；未送出任何請求")
}

/// A result for each row, as far as they were handed over. The gateway knows the key of a row that
/// it has had before, and gives that request's outcome instead of sending anything.
fn send(client: &mut Client, rows: &[Row], attempts: &[Attempt]) -> Vec<Result<Records, Error>> {
    let wanted = rows.iter().zip(attempts).take_while(|_| !interrupt::has_come());
    let keyed = wanted.map(|(row, it)| Submission::new(row.records.clone()).with_key(&it.key));
    client.pipeline(keyed).collect()
}
