//! Keys and key files, good and hostile.

use twclear_mts::{HostKeyFile, KeyError, MemberKeyFile, PrivateKey, PublicKey};

use crate::setting::*;

fn member_file(text: &[u8]) -> Vec<u8> {
    let key = &MEMBER_KEY.model;
    [&b"F901000"[..], &key.public_bytes(), text, &key.private(text, 127)].concat()
}

#[test]
fn key_files_have_the_layout_of_the_specification() {
    let expected = member_file(format!("{:127}", "hello").as_bytes());
    let (key, random) = (&MEMBER_KEY.ours, &mut random(0));
    assert_eq!(MemberKeyFile::encode(code(), key, "hello", random).unwrap(), expected);
    assert_eq!(HostKeyFile::encode(key, "hello", random).unwrap(), expected[7..]);
    let read = MemberKeyFile::decode(&expected).unwrap();
    assert_eq!((read.member, &read.key), (code(), key.public_key()));
    assert_eq!(HostKeyFile::encode(key, &"x".repeat(128), random), Err(KeyError::ProofTextTooLong));
}

#[test]
fn a_damaged_key_file_is_refused() {
    let good = member_file(&[b'x'; 127]);
    for place in [100, 300, 500] {
        let mut damaged = good.clone();
        damaged[place] ^= 1;
        assert_eq!(MemberKeyFile::decode(&damaged), Err(KeyError::Proof));
    }
    assert_eq!(MemberKeyFile::decode(&member_file(&[0; 127])), Err(KeyError::Proof));
    assert!(matches!(MemberKeyFile::decode(&[0; 526]), Err(KeyError::Member(_))));
    let error = MemberKeyFile::decode(&good[7..]).unwrap_err().to_string();
    assert_eq!(error, "initkey.cm must be 526 bytes long, but this has 519");
}

#[test]
fn a_public_key_is_checked_in_every_part() {
    let read = |place: usize, bytes: &[u8]| {
        let mut key = MEMBER_KEY.model.public_bytes();
        key[place..place + bytes.len()].copy_from_slice(bytes);
        PublicKey::from_bytes(&key)
    };
    assert_eq!(read(256, b"01280003").as_ref(), Ok(MEMBER_KEY.ours.public_key()));
    assert_eq!(read(260, &[0, 0, 0, 4]).as_ref(), Ok(MEMBER_KEY.ours.public_key()));
    assert!(read(0, &[0x7F]).is_ok() && read(128, &[1]).is_err());
    assert_eq!(read(0, &[0; 128]), Err(KeyError::ModulusSize(0)));
    assert_eq!(read(0, &[0, 0x80]), Err(KeyError::ModulusSize(1016)));
    assert_eq!(read(127, &[2]), Err(KeyError::EvenModulus));
    for exponent in [[0, 0, 0], [0, 0, 1], [1, 0, 0]] {
        assert_eq!(read(253, &exponent), Err(KeyError::Exponent));
    }
    assert_eq!(read(128, &[0xFF; 128]), Err(KeyError::Exponent));
    let stated = |field, stated_bytes| Err(KeyError::StatedLength { field, stated_bytes });
    assert_eq!(read(256, b"1024"), stated("modulus", 1024));
    assert_eq!(read(260, &[0, 0, 0, 2]), stated("exponent", 2));
    assert!(matches!(PublicKey::from_bytes(&[1; 263]), Err(KeyError::Length { .. })));
}

#[test]
fn a_private_key_survives_pem_and_is_never_printed() {
    let text = MEMBER_KEY.ours.to_pem().unwrap();
    assert!(text.starts_with("-----BEGIN PRIVATE KEY-----\n"));
    let read = PrivateKey::from_pem(&text).unwrap();
    assert_eq!(read.public_key(), MEMBER_KEY.ours.public_key());
    assert!(HostKeyFile::decode(&HostKeyFile::encode(&read, "", &mut random(0)).unwrap()).is_ok());
    assert_eq!(format!("{read:?}"), format!("PrivateKey({})", read.public_key().fingerprint()));
    assert!(matches!(PrivateKey::from_pem(&text[..200]), Err(KeyError::Pem(_))));
}
