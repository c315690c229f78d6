//! `twclear host transfers`: the serial numbers that remedies and failed transfers are named by.

use std::path::PathBuf;

use anyhow::Result;
use twclear_clearing::delivery::{Custody, Deposit, Holding, Passage, Remedy, Serial};
use twclear_host::House;
use twclear_market::{Day, Quantity};
use twclear_tables::write::{Column, Table, Value};

use crate::output::Output;

#[derive(clap::Args)]
pub(crate) struct Transfers {
    /// The host's folder.
    dir: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Transfers {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        let books = house.books()?;
        let columns = [
            Column::text("direction", "方向"),
            Column::number("serial", "序號"),
            Column::text("date", "日期"),
            Column::text("custody", "專戶類別"),
            Column::text("fcm", "期貨商代號"),
            Column::text("account", "交易人帳號"),
            Column::text("security", "證券代號"),
            Column::number("quantity", "股數(面額)"),
            Column::text("state", "狀態"),
        ];
        let mut table = Table::new("transfers", columns);
        for it @ Deposit { serial, day, arrival, .. } in books.deposits() {
            let state = match (it.fault, it.remedy) {
                (None, _) => "taken",
                (Some(_), None) => "set aside",
                (Some(_), Some((Remedy::Credit(_), _))) => "credited",
                _ if books.return_of(it) == Some(Passage::Failed) => "return failed",
                _ => "returned",
            };
            table.push(row("in", (*serial, *day), arrival.holding, arrival.quantity, state)?);
        }
        for it in books.outgoing() {
            let state = match it.passage {
                Passage::Pending => "pending",
                Passage::Sent => "sent",
                Passage::Reversed => "reversed",
                Passage::Uncovered => "needed as cover",
                Passage::Failed => "failed",
                _ => "credited",
            };
            table.push(row("out", (it.serial, it.day), it.holding, it.quantity, state)?);
        }
        self.output.write(&[table])
    }
}

fn row(
    direction: &str,
    (serial, day): (Serial, Day),
    holding: Holding,
    quantity: Quantity,
    state: &str,
) -> Result<[Value; 9]> {
    let Holding { owner, custody, security, .. } = holding;
    let custody = match custody {
        Custody::Delivery => "delivery",
        Custody::CoveredCall => "covered-call",
        Custody::Collateral => "collateral",
        _ => "physicals",
    };
    Ok([
        direction.into(),
        i64::try_from(serial.0)?.into(),
        day.to_string().as_str().into(),
        custody.into(),
        owner.fcm.as_str().into(),
        owner.number.as_ref().map_or("", |number| number.as_str()).into(),
        security.as_str().into(),
        quantity.count().into(),
        state.into(),
    ])
}
