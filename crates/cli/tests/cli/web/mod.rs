//! The HTTP API and the consoles, on a real host and a real gateway.

mod api;
mod browser;
mod console;
mod http;
mod language;
mod notation;
mod operator;
mod schemathesis;
mod security;
mod webdriver;

use std::time::{Duration, Instant};

use self::http::Server;
use crate::site::{Serving, Site, TRADES_HEADER, cells};

const MEMBER: &str = "F901000";
const HOSTILE_NAME: &str = "<script>document.title='run'</script>";

/// Account 0000017 has bought five TX as day trades at 10,800, and 0000033 has sold two puts. The
/// member has paid in 400,000. Account 0000046 has a name that is markup.
struct Market {
    site: Site,
    host: Serving,
    gateway: Serving,
}

impl Market {
    fn new() -> Self {
        let site = Site::with_market();
        let hostile = format!("F901000,0000046,1,A100000010,{HOSTILE_NAME}\n");
        let trades = "1,F901000,0000017,TX,201807,,,B,5,10800,2\n\
                      1,F902000,0000010,TX,201807,,,S,5,10800,0\n\
                      2,F901000,0000033,TXO,201807,P,10700,S,2,30,0\n\
                      2,F902000,0000010,TXO,201807,P,10700,B,2,30,0\n";
        for (kind, rows) in [
            ("accounts", format!("fcm,account,identity,id_number,name\n{hostile}")),
            ("trades", format!("{TRADES_HEADER}{trades}")),
            (
                "cash",
                "reference,member,currency,amount\nA,F901000,TWD,400000\nB,F902000,TWD,900000\n"
                    .into(),
            ),
        ] {
            site.import(kind, rows).assert_ok();
        }
        let host = site.serve("host serve H --listen 127.0.0.1:0 --http 127.0.0.1:0");
        site.enrol(MEMBER, &host.address);
        let gateway = site.serve("member serve F901000 --http 127.0.0.1:0");
        let market = Self { site, host, gateway };
        market.await_health("ok");
        market
    }

    /// Prices with TX, and the index, at that.
    fn prices(level: u32) -> String {
        format!(
            "product,month,right,strike,price\nTX,201807,,,{level}\nTXO,201807,P,10700,30\n\
             TXO,,,,{level}\n"
        )
    }

    fn mark(&self, level: u32) {
        self.site.import("prices", Self::prices(level)).assert_ok();
        self.site.ok("host step H mark");
    }

    fn member(&self) -> Server {
        Server::new(&self.gateway.console, &self.site.path("F901000/http-token"))
    }

    fn operator(&self) -> Server {
        Server::new(&self.host.console, &self.site.path("H/http-token"))
    }

    fn await_health(&self, status: &str) {
        eventually(status, || {
            self.member().anonymous("GET", "/healthz").send().json()["status"] == status
        });
    }

    /// With a `kill -9`.
    fn restart_gateway(self) -> Self {
        drop(self.gateway);
        let gateway = self.site.serve("member serve F901000 --http 127.0.0.1:0");
        Self { gateway, ..self }
    }

    /// The long lots of TX in the two accounts of one person, by a way that does not use HTTP.
    fn long_lots(&self) -> Vec<String> {
        cells(&self.site.rows("call F901000 0501 product=TX"), "account long")
    }
}

#[track_caller]
fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(60), "it never came: {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}
