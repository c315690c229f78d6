//! The spool's one row about the gateway itself.

use rusqlite::params;
use twclear_mts::RequestNumber;

use super::{Spool, Stored, Urgency};
use crate::{BusinessDay, MessageId, RequestId};

/// What one session leaves for the next. `schema.sql` explains the fields.
#[derive(Debug, Default)]
pub(crate) struct Memo {
    pub(crate) day: Option<BusinessDay>,
    pub(crate) is_day_over: bool,
    pub(crate) answered_probe: Option<RequestNumber>,
    pub(crate) open_probes: Vec<RequestNumber>,
    pub(crate) settled_message: MessageId,
}

impl Spool {
    pub(crate) fn memo(&self) -> Stored<Memo> {
        let query =
            "SELECT day, is_day_over, answered_probe, open_probes, settled_message FROM gateway";
        Ok(self.statement(query)?.query_one([], |row| {
            let probes: Vec<u8> = row.get(3)?;
            let probes = probes.as_chunks().0.iter().copied().map(u16::from_be_bytes);
            Ok(Memo {
                day: row.get::<_, Option<u32>>(0)?.map(BusinessDay),
                is_day_over: row.get(1)?,
                answered_probe: row.get::<_, Option<u16>>(2)?.map(RequestNumber::new),
                open_probes: probes.map(RequestNumber::new).collect(),
                settled_message: MessageId::from_row(row.get(4)?),
            })
        })?)
    }

    pub(crate) fn save_memo(&mut self, memo: &Memo) -> Stored<()> {
        let probes = memo.open_probes.iter().flat_map(|number| number.get().to_be_bytes());
        let values = params![
            memo.day.map(BusinessDay::get),
            memo.is_day_over,
            memo.answered_probe.map(RequestNumber::get),
            probes.collect::<Vec<u8>>(),
            memo.settled_message.row(),
        ];
        let update = "UPDATE gateway SET day = ?, is_day_over = ?, answered_probe = ?,
                                         open_probes = ?, settled_message = ?";
        self.write(Urgency::Now, update, values).map(drop)
    }

    /// A write that always changes a page, so that its commit syncs the log.
    pub(crate) fn start_generation(&mut self) -> Stored<()> {
        self.write(Urgency::Now, "UPDATE gateway SET generation = generation + 1", []).map(drop)
    }

    pub(super) fn reserve_ids_below(&mut self, id: RequestId) -> Stored<()> {
        let update = "UPDATE gateway SET lowest_free_id = max(lowest_free_id, ?)";
        self.write(Urgency::Later, update, [id.row()]).map(drop)
    }

    pub(crate) fn next_id(&self) -> Stored<RequestId> {
        let query = "SELECT max(lowest_free_id, coalesce((SELECT max(id) FROM requests), 0) + 1)
                     FROM gateway";
        self.count(query, []).map(RequestId::new)
    }
}
