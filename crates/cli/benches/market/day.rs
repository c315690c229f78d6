//! The files of a seeded business day, of any size.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use twclear_market::AccountId;

pub(crate) const DATE: &str = "2018-07-16";
const FIRMS: u32 = 32;
const MONTHS: [&str; 3] = ["201807", "201808", "201809"];
const FUTURES: [(&str, u32); 5] =
    [("TX", 10_800), ("MTX", 10_800), ("TMF", 10_800), ("TE", 440), ("TF", 1_230)];
const MARGINS: &str = "product,value,clearing,maintenance,initial
TX,,61000,64000,83000\nMTX,,15250,16000,20750\nTMF,,3050,3200,4150\nTE,,50000,52000,68000
TF,,45000,47000,61000\nTXO,A,17000,18000,23000\nTXO,B,8500,9000,12000\n";

/// The cells from `product` to `strike`, and a price.
type Listed = (String, u32);

pub(crate) fn firm(serial: u32) -> String {
    format!("F{}000", 901 + serial % FIRMS)
}

/// The firm and the number of an account, as two cells.
pub(crate) fn account(serial: u32) -> Result<(String, String)> {
    let id = AccountId::numbered(firm(serial).parse()?, 100_000 + serial / FIRMS);
    Ok((firm(serial), id.context("there are too many accounts")?.number.to_string()))
}

/// Writes a CSV file for each kind of import, named after it. Each side's account is drawn from all
/// of them, and half the sides are of options.
pub(crate) fn write(folder: &Path, sides: u32, accounts: u32) -> Result<()> {
    let file = |kind: &str, header: &str| {
        let mut file = BufWriter::new(File::create(folder.join(format!("{kind}.csv")))?);
        file.write_all(header.as_bytes()).map(|()| file)
    };
    file("margins", MARGINS)?.flush()?;
    // With any security listed, a step also works out the cover of collateral.
    file("securities", "security,kind\n2330,stock\n")?.flush()?;
    let mut firms = file("firms", "fcm,member\n")?;
    (0..FIRMS).try_for_each(|serial| writeln!(firms, "{0},{0}", firm(serial)))?;

    let ids: Vec<_> = (0..accounts).map(account).collect::<Result<_>>()?;
    let mut holders = file("accounts", "fcm,account,identity,id_number\n")?;
    for (serial, (fcm, number)) in ids.iter().enumerate() {
        writeln!(holders, "{fcm},{number},I,X{serial}")?;
    }

    let listed = [futures(), options()];
    let mut prices = file("prices", "product,month,right,strike,price\nTXO,,,,10800\n")?;
    listed.iter().flatten().try_for_each(|(series, price)| writeln!(prices, "{series},{price}"))?;

    let header = "trade_id,fcm,account,product,month,right,strike,side,lots,price,open_close\n";
    let (mut trades, mut random) = (file("trades", header)?, ChaCha8Rng::seed_from_u64(2018));
    for id in 0..sides / 2 {
        let of_a_kind = &listed[id as usize % 2];
        let (series, price) = &of_a_kind[random.random_range(0..of_a_kind.len())];
        let (lots, price) = (random.random_range(1..=4), price + random.random_range(0..3));
        for side in ["B", "S"] {
            let (fcm, number) = &ids[random.random_range(0..ids.len())];
            let open_close = ["0", "0", "0", "9"][random.random_range(0..4)];
            writeln!(
                trades,
                "T{id:08},{fcm},{number},{series},{side},{lots},{price},{open_close}"
            )?;
        }
    }
    Ok([firms, holders, prices, trades].iter_mut().try_for_each(Write::flush)?)
}

fn futures() -> Vec<Listed> {
    let months = |(code, price)| MONTHS.map(|month| (format!("{code},{month},,"), price));
    FUTURES.into_iter().flat_map(months).collect()
}

/// 100 strikes of each month and right, worth what they are in the money and a little for time.
fn options() -> Vec<Listed> {
    let mut options = Vec::new();
    for (nth, month) in (1..).zip(MONTHS) {
        for strike in (0..100).map(|step| 8_300_u32 + 50 * step) {
            let time_value = 1 + nth * 9_000 / (150 + strike.abs_diff(10_800));
            for (right, [high, low]) in [("C", [10_800, strike]), ("P", [strike, 10_800])] {
                let series = format!("TXO,{month},{right},{strike}");
                options.push((series, high.saturating_sub(low) + time_value));
            }
        }
    }
    options
}
