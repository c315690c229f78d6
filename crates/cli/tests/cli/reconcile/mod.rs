//! `reconcile`, against a real host. Every request that it suggests is run.

mod causes;
mod files;
mod random;
mod reading;

use std::cell::Cell;

use crate::site::{Rows, Serving, Site, TRADES_HEADER, cells, rows_of};

const HEADER: &str = "fcm,account,product,month,right,strike,long,short\n";
const FIGURES: &str = "account product firm_long firm_short exchange_long exchange_short cause";

/// The small market, served, with F901000 signed on.
struct Desk {
    site: Site,
    trade_count: Cell<u32>,
    _gateway: Serving,
    host: Serving,
}

impl Desk {
    fn new() -> Self {
        let site = Site::with_market();
        let host = site.serve_host();
        site.enrol("F901000", &host.address);
        let _gateway = site.serve("member serve F901000");
        Self { site, trade_count: Cell::new(0), _gateway, host }
    }

    /// Books each `fcm,account,product,month,right,strike,side,lots,open_close` against F902000.
    #[track_caller]
    fn trade(&self, trades: &[impl AsRef<str>]) {
        let mut file = TRADES_HEADER.to_owned();
        for trade in trades {
            let id = self.trade_count.replace(self.trade_count.get() + 1) + 1;
            let (own, open_close) = trade.as_ref().rsplit_once(',').unwrap();
            let parts: Vec<_> = own.split(',').collect();
            let (series, lots) = (parts[2..6].join(","), parts[7]);
            let opposite = if parts[6] == "B" { "S" } else { "B" };
            file += &format!("{id},{own},100,{open_close}\n");
            file += &format!("{id},F902000,10,{series},{opposite},{lots},100,0\n");
        }
        self.site.import("trades", file).assert_ok();
    }

    /// The breaks of these rows under [`HEADER`].
    #[track_caller]
    fn breaks(&self, rows: &[impl AsRef<str>]) -> Rows {
        let rows: String = rows.iter().map(|row| format!("{}\n", row.as_ref())).collect();
        self.site.write("own.csv", format!("{HEADER}{rows}"));
        self.again("")
    }

    /// The breaks of `own.csv`, whose exit status must say whether there are any.
    #[track_caller]
    fn again(&self, options: &str) -> Rows {
        let ran = self.site.run(&format!("reconcile F901000 own.csv --format csv{options}"));
        assert!(ran.err.contains("compared "), "{}", ran.err);
        let breaks = rows_of(&ran.text());
        assert_eq!(ran.code, Some(i32::from(!breaks.is_empty())), "{}", ran.err);
        breaks
    }

    /// Runs the suggested requests, and checks that exactly their cases are gone afterwards.
    #[track_caller]
    fn mend(&self, breaks: &Rows) -> Vec<String> {
        let with_requests = || breaks.iter().filter(|row| !row["request"].is_empty());
        let requests: Vec<_> = with_requests().map(|row| row["request"].clone()).collect();
        for request in &requests {
            let ran = self.site.run(request.strip_prefix("twclear ").unwrap());
            assert_eq!(ran.code, Some(0), "{request}: {}", ran.err);
        }
        let mut left = breaks.clone();
        left.retain(|row| !with_requests().any(|mended| mended["case"] == row["case"]));
        let figures = |rows: &Rows| {
            let lots = "firm_long firm_short exchange_long exchange_short";
            let mut lines = cells(rows, &format!("fcm account product month right strike {lots}"));
            lines.sort();
            lines
        };
        assert_eq!(figures(&self.again("")), figures(&left), "{requests:#?}");
        requests
    }

    /// Settles the first round, with every series at 100.
    fn settle(&self, series: &[&str]) {
        let rows: String = series.iter().map(|it| format!("{it},100\n")).collect();
        self.site.import("prices", format!("product,month,right,strike,price\n{rows}")).assert_ok();
        self.site.ok("host step H settle-1");
    }
}
