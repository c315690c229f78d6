//! The member's gateway as the exchange that a reconciliation asks.

use indicatif::ProgressBar;
use twclear_language::tr;
use twclear_member::{Client, Submission};
use twclear_reconcile::{Exchange, LineError, Records};

use crate::output::{counted, note};

/// Fewer than this are answered before anyone could read about them.
const MANY_REQUESTS: usize = 100;

pub(super) struct Line<'a> {
    client: &'a mut Client,
    bar: ProgressBar,
}

impl<'a> Line<'a> {
    pub(super) fn new(client: &'a mut Client) -> Self {
        Self { client, bar: ProgressBar::hidden() }
    }
}

impl Exchange for Line<'_> {
    fn ask(&mut self, requests: Vec<Records>) -> Result<Vec<Records>, LineError> {
        let replies = self.client.pipeline(requests.into_iter().map(Submission::new));
        Ok(replies.inspect(|_| self.bar.inc(1)).collect::<Result<_, _>>()?)
    }

    fn expect(&mut self, requests: usize) {
        self.bar = ProgressBar::hidden();
        if requests >= MANY_REQUESTS {
            let counted = counted(requests, "request");
            note!("{}", tr!("sending {counted}", "正在傳送 {requests} 筆請求"));
            self.bar = ProgressBar::new(requests as u64);
        }
    }
}
