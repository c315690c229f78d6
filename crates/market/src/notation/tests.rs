use super::*;

fn contract(product: &str, month: &str) -> Option<String> {
    let named = Named::find(Products::listed(), product)?;
    Some(named.contract(month.parse().ok()?)?.to_string())
}

/// June 2025 has its Wednesdays on the 4th, 11th, 18th and 25th, and its Fridays two days later.
#[test]
fn every_way_to_write_a_contract_gives_its_code_on_the_wire() {
    for (product, month, expected) in [
        ("TX", "202506", "FITX 202506"),
        (" txf ", "2025-06", "FITX 202506"),
        ("ＦＩＴＸ", "２０２５/６", "FITX 202506"),
        ("臺股期貨", "20250618", "FITX 202506"),
        ("台股期貨", "2025/6/18", "FITX 202506"),
        // The New Year moved this one from the 18th.
        ("TX", "2023-01-30", "FITX 202301"),
        ("UDF", "20250620", "FIUD 202506"),
        // Brent ends with the second month before its own.
        ("BRF", "20250630", "FIBR 202508"),
        ("MTX", "202506w4", "FIMTX4 202506"),
        ("MX4", "202506", "FIMTX4 202506"),
        ("MX4", "2025-06W4", "FIMTX4 202506"),
        ("MX4", "20250625", "FIMTX4 202506"),
        ("TXO", "202506F2", "TXV 202506"),
        ("TXO", "20250613", "TXV 202506"),
        ("TXO", "20251001", "TX1 202510"),
        ("TXO", "20250611", "TX2 202506"),
        ("TXO", "20250618", "TXO 202506"),
        // The Dragon Boat Festival fell on Friday the 30th of May.
        ("TXO", "20250602", "TXZ 202505"),
    ] {
        assert_eq!(contract(product, month).as_deref(), Some(expected), "{product} {month}");
    }
}

#[test]
fn a_contract_is_never_guessed() {
    for (product, month) in [
        ("ZZF", "202506"),
        ("", "202506"),
        ("TX", "202506W4"),
        ("MTX", "202506F2"),
        ("MX4", "202506W2"),
        ("TX", "20250601"),
        ("TXO", "20250617"),
        // A Wednesday, but also what a spreadsheet makes of 2025-10.
        ("TXO", "2025/10/1"),
    ] {
        assert_eq!(contract(product, month), None, "{product} {month}");
    }
    for month in
        ["", "2025", "202513", "2025061", "20250631", "202506W6", "202506/202507", "六月", "W4"]
    {
        assert_eq!(month.parse::<Term>(), Err(Fault::Month), "{month}");
    }
}

#[test]
fn a_future_has_no_strike_but_zero_and_an_option_has_both_parts() {
    let (tx, txo) = ("FITX".parse().unwrap(), "TXO".parse().unwrap());
    let of = |right, price: &str| Ok(Some(Strike { right, price: price.parse().unwrap() }));
    for (product, right, written, expected) in [
        (Some(tx), "", "", Ok(None)),
        (Some(tx), "", "0", Ok(None)),
        (None, "", "0.00", Ok(None)),
        (Some(tx), "C", "", Err(Fault::FutureWithStrike(tx))),
        (Some(tx), "", "100", Err(Fault::FutureWithStrike(tx))),
        (Some(txo), "call", "10800", of(Right::Call, "10800")),
        (None, "賣權", "５７.５", of(Right::Put, "57.5")),
        (Some(txo), "", "10800", Err(Fault::Right)),
        (Some(txo), "P", "", Err(Fault::NoStrike)),
        (Some(txo), "P", "many", Err(Fault::Price)),
    ] {
        let product = product.and_then(|code| Products::listed().get(code));
        let read = price(written).and_then(|price| strike(product, right, price));
        assert_eq!(read, expected, "{right} {written}");
    }
}

#[test]
fn a_side_goes_by_its_letter_or_its_word() {
    assert_eq!(
        ["b", "Buy", "LONG", "買", "買進", "多"].map(|it| side(it).ok()),
        [Some(Side::Buy); 6]
    );
    assert_eq!(
        ["Ｓ", "sell", "short", "賣", "賣出", "空"].map(|it| side(it).ok()),
        [Some(Side::Sell); 6]
    );
    assert_eq!(side("買權"), Err(Fault::Side));
}
