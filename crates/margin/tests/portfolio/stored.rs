//! The form that the host's journal keeps. These bytes must open in every later release.

use twclear_margin::portfolio::Parameters;

use crate::writing::*;

/// [`source`] as version 1 stores it. Never change it: add a file for a later version.
const VERSION_1: &str = include_str!("stored-1.hex");

/// Has every type and variant of the stored form.
fn source() -> Parameters {
    let on_july = "<undC><exch>X</exch><pfId>1</pfId><cId>1</cId></undC><t>0.2</t>\
                   <scanRate><r>1</r><priceScan>75</priceScan></scanRate>";
    let put = option('P', "99.5", 2, &array(linear(-75), "-0.5"));
    let products = [
        futures(1, "A", &["201807", "201808"], 300),
        options(2, "AO", &series("201807W4", &format!("{on_july}{put}"))).replace("oopPf", "oofPf"),
        options(3, "BO", &series("201807", &(put + &option('C', 7, 1, "")))).replace("PREM", "FUT"),
        futures(4, "LOOSE", &["201807"], 3),
    ];
    let calendar = tiers("intraTiers", &[("201808", "201812", "")])
        + &spread(1, "F", 40, "A 201807 A 1, A 1 B 1")
        + &minimum(5);
    let rules = [
        group("A", &[(1, "1"), (2, "0.25")], &calendar),
        group("B", &[(3, "1")], "<somMeth>MAX</somMeth><capAnov>1</capAnov>"),
        credits(&spread(1, "W", "0.5", "A 1 A 1, B 1 B 1")),
    ];
    read(&file(&products.concat(), &rules.concat()))
}

fn bytes() -> Vec<u8> {
    hex::decode(VERSION_1.split_whitespace().collect::<String>()).unwrap()
}

#[test]
fn version_1_opens_and_is_what_we_write() {
    assert_eq!(hex::encode(postcard::to_stdvec(&source()).unwrap()), hex::encode(bytes()));
    let opened: Parameters = postcard::from_bytes(&bytes()).unwrap();
    assert_eq!(opened, source());
    // One delta is left, against the puts' one: half of 300 and of 150 is credited.
    let it = needs(&opened, "A 201807 2, A 201808 -1, BO 201807 P 99.5 2");
    assert_eq!([it.scan, it.intra, it.inter], [450, 40, 225].map(dollars));
}

#[test]
fn damaged_bytes_are_refused_or_margin_without_a_panic() {
    let (sound, mut refused) = (bytes(), 0);
    for (index, byte) in (0..sound.len()).flat_map(|index| [0, 1, 2, 0x7F].map(|it| (index, it))) {
        let mut damaged = sound.clone();
        damaged[index] = byte;
        match postcard::from_bytes::<Parameters>(&damaged) {
            Ok(opened) => {
                let held: Vec<_> = opened.ids().zip([3, -2, 1, 4]).collect();
                assert!(!opened.explain(&held).unwrap().requirements.is_empty() || held.is_empty());
            }
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 100, "{refused}");
}
