//! The README's first command.

use crate::site::{Site, assert_has, cells};

#[test]
fn the_demo_shows_positions_and_a_margin_call() {
    let shown = Site::new().ok("demo --once");
    let words = shown.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(&words, "1000011 FITX 202506 6 1 1 5 0");
    // 7 TX of 240,000, 4 MTX of 60,000, and 5 sold puts of 5,200 + 64,000 - 10,000.
    assert_has(&words, "required margin 應存有保證金 2,276,000");
    // 4 calls that expire 100 points in the money, and 2,000 shares at 47.5 less 30%.
    assert_has(&words, "options exercised 選擇權到期差益 20,000");
    assert_has(&words, "collateral 有價證券抵繳 66,500");
    assert_has(&words, "MARGIN CALL 應追繳款項 283,400");
}

#[test]
fn the_demo_keeps_serving_and_can_be_started_again() {
    let site = Site::new();
    for _ in 0..2 {
        let demo = site.serve("demo D");
        let summary = site.rows("call D/member 0702 --group 02");
        assert_eq!(cells(&summary, "twd_withdrawable twd_call"), ["0.00 283400.00"]);
        assert_has(&demo.console, "/login#token=");
        assert_eq!(demo.stop(), Some(0));
    }
    site.ok("host verify D/host");
}
