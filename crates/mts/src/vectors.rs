//! Known answers made by other code, from `vectors/mts.json` in the folder that `TWCLEAR_SHARED` names.

use rand_chacha::ChaCha8Rng;
use rand_core::SeedableRng;
use rsa::BoxedUint;
use serde_json::Value;

use crate::cipher::{Secret, SessionCipher};
use crate::frame::{self, Frame, MODE_RSA, Position};
use crate::*;

struct Vectors(Value);

fn bytes(value: &Value) -> Vec<u8> {
    hex::decode(value.as_str().unwrap()).unwrap()
}

impl Vectors {
    fn read() -> Self {
        let folder = std::env::var("TWCLEAR_SHARED").expect("TWCLEAR_SHARED names the folder");
        let text = std::fs::read_to_string(format!("{folder}/vectors/mts.json")).unwrap();
        Self(serde_json::from_str(&text).unwrap())
    }

    fn member(&self) -> MemberCode {
        self.0["member"].as_str().unwrap().parse().unwrap()
    }

    fn time(&self) -> u32 {
        self.0["time"].as_u64().unwrap().try_into().unwrap()
    }

    fn secret(&self, name: &str) -> Secret {
        Secret::new(bytes(&self.0[name]).try_into().unwrap())
    }

    fn key(&self, name: &str) -> PrivateKey {
        let [p, q] =
            [0, 1].map(|index| BoxedUint::from_be_slice_vartime(&bytes(&self.0[name][index])));
        let exponent = self.0["exponent"].as_u64().unwrap().into();
        PrivateKey::checked(rsa::PrivateKey::from_p_q(p, q, exponent).unwrap()).unwrap()
    }

    fn cipher(&self, mode: u8) -> Option<SessionCipher> {
        Some(SessionCipher::new(Cipher::from_mode(mode)?, &self.secret("session_key")))
    }

    fn by_mode(&self, name: &str) -> Vec<(u8, Vec<u8>)> {
        let cases = self.0[name].as_object().unwrap().iter();
        cases.map(|(mode, value)| (mode.parse().unwrap(), bytes(value))).collect()
    }

    fn header(&self, code: ControlCode, mode: u8, counter: u8) -> Header {
        let (identity, flags) = (*self.member().as_bytes(), Flags::default());
        Header { identity, mode, flags, counter, length_bytes: 0, code }
    }

    /// Checks a frame in both directions.
    fn check(&self, expected: &[u8], header: Header, position: Option<Position>, data: &[u8]) {
        let (cipher, mut written) = (self.cipher(header.mode), Vec::new());
        let header = frame::encode(header, position, data, cipher.as_ref(), &mut written);
        assert_eq!(hex::encode(written), hex::encode(expected));
        assert_eq!(Header::read(expected), Ok(Some(header)));
        let read = Frame::open(header, &expected[Header::BYTES..], cipher.as_ref()).unwrap();
        assert_eq!((read.position, read.data.as_slice()), (position, data));
    }
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn key_files() {
    let (vectors, random) = (Vectors::read(), &mut ChaCha8Rng::seed_from_u64(1));
    let (file, key) = (bytes(&vectors.0["initkey.cm"]), vectors.key("member_primes"));
    let read = MemberKeyFile::decode(&file).unwrap();
    assert_eq!((read.member, &read.key), (vectors.member(), key.public_key()));
    assert_eq!(MemberKeyFile::encode(read.member, &key, "enrolment check", random), Ok(file));

    let (file, key) = (bytes(&vectors.0["timeskey.hq"]), vectors.key("host_primes"));
    assert_eq!(HostKeyFile::decode(&file).unwrap().key, *key.public_key());
    assert_eq!(HostKeyFile::encode(&key, "enrolment check", random), Ok(file));
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn sign_on() {
    let (vectors, random) = (Vectors::read(), &mut ChaCha8Rng::seed_from_u64(1));
    let (member, time) = (vectors.member(), vectors.time());
    let (member_key, host_key) = (vectors.key("member_primes"), vectors.key("host_primes"));
    let (r1, r2) = (vectors.secret("r1"), vectors.secret("r2"));
    for (code, half, sender, receiver) in [
        (ControlCode::Xqn, &r1, &member_key, &host_key),
        (ControlCode::Ssk, &r2, &host_key, &member_key),
    ] {
        let sealed =
            greeting::seal(member, time, half, sender, receiver.public_key(), random).unwrap();
        let expected = bytes(&vectors.0[code.name()]);
        vectors.check(&expected, vectors.header(code, MODE_RSA, 0), None, &sealed);
        let opened = greeting::open(&sealed, member, sender.public_key(), receiver, random);
        assert_eq!(opened.unwrap().half, *half);
    }
    assert_eq!(greeting::session_key(&r1, &r2), vectors.secret("session_key"));
    let (expected, time) = (bytes(&vectors.0["STM, mode 13, frame 1"]), profile::write_u32(time));
    vectors.check(&expected, vectors.header(ControlCode::Stm, 13, 1), None, &time);
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn messages() {
    let vectors = Vectors::read();
    let cases = vectors.by_mode("SND of that record, frame 2, request 101, by mode");
    assert_eq!(cases.len(), 9);
    for (mode, expected) in cases {
        let flags = profile::record_flags(0, false);
        let header = Header { flags, ..vectors.header(ControlCode::Snd, mode, 2) };
        let record = bytes(&vectors.0["record"]);
        vectors.check(&expected, header, Some((RequestNumber::FIRST, 1)), &record);
    }
    let flags = profile::closing_flags(0, false);
    let header = Header { flags, ..vectors.header(ControlCode::Sdc, 13, 3) };
    let expected = bytes(&vectors.0["SDC, mode 13, frame 3"]);
    vectors.check(&expected, header, None, &profile::write_u16(1));
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn a_whole_block_in_every_mode() {
    let vectors = Vectors::read();
    let cases = vectors.by_mode("the 8 bytes ABCDEFGH enciphered, by mode");
    assert_eq!(cases.len(), 8);
    for (mode, expected) in cases {
        let (cipher, mut output) = (vectors.cipher(mode).unwrap(), Vec::new());
        cipher.encipher(b"ABCDEFGH", &mut output);
        assert_eq!(output, expected);
        assert_eq!(cipher.decipher(&expected).unwrap(), b"ABCDEFGH");
    }
}
