//! The wire, written a second time from the specification and sharing no code with the crate: its
//! own frames, padding, cipher modes and RSA blocks. It will as gladly send what is wrong.

use des::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use rsa::BoxedUint;
use rsa::pkcs8::DecodePrivateKey;
use rsa::traits::PublicKeyParts;
use sha1::{Digest, Sha1};

/// Table 5.5.5.
pub(crate) const CODES: &str = "AAU E7D7 ACE E7D5 ACR E7D3 ACT E7D1 ASV D6C4 ATM D6B4 AUR E7C7 \
    AXK D6E5 CEN E7C5 CKT E7C9 CRN E7C3 CTM E7C1 CXK D6E7 EOD D6A9 MSG D69F NOP D693 SAK C587 \
    SDC D68C SND C583 SOC D6A7 SSK D6C1 SSV D6C3 STM D6B3 UCD D6F1 XBS D673 XKY D6E3 XQN D6B1";

pub(crate) fn codes() -> Vec<(&'static str, u16)> {
    let words: Vec<_> = CODES.split(' ').collect();
    words.chunks(2).map(|pair| (pair[0], u16::from_str_radix(pair[1], 16).unwrap())).collect()
}

pub(crate) struct Key(rsa::PrivateKey);

impl Key {
    pub(crate) fn from_pem(text: &str) -> Self {
        Self(rsa::PrivateKey::from_pkcs8_pem(text).unwrap())
    }

    pub(crate) fn public_bytes(&self) -> Vec<u8> {
        [&self.0.n_bytes()[..], &[0; 125], &[1, 0, 1], &[0, 0, 0, 128, 0, 0, 0, 3]].concat()
    }

    /// The public operation on each piece of `size` bytes.
    pub(crate) fn public(&self, text: &[u8], size: usize) -> Vec<u8> {
        by_pieces(text, size, |number| rsa::hazmat::rsa_encrypt(&self.0, number))
    }

    pub(crate) fn private(&self, text: &[u8], size: usize) -> Vec<u8> {
        let unblinded = || None::<&mut rand_chacha::ChaCha8Rng>;
        by_pieces(text, size, |number| rsa::hazmat::rsa_decrypt(unblinded(), &self.0, number))
    }

    /// M1 or M2 from this key's owner.
    pub(crate) fn seal(&self, to: &Key, code: &str, time: u32, half: u64) -> Vec<u8> {
        let text = [code.as_bytes(), &time.to_be_bytes(), &half.to_be_bytes()].concat();
        let signature = self.private(&Sha1::digest(&text), 127);
        to.public(&[text, signature].concat(), 127)
    }

    /// The half of the session key in M1 or M2 for this key's owner.
    pub(crate) fn open(&self, from: &Key, sealed: &[u8]) -> u64 {
        let numbers = self.private(sealed, 128);
        let signed = [&numbers[1..128], &numbers[236..]].concat();
        assert_eq!(from.public(&signed[19..], 128)[108..], Sha1::digest(&signed[..19])[..]);
        u64::from_be_bytes(signed[11..19].try_into().unwrap())
    }
}

fn by_pieces(
    text: &[u8],
    size: usize,
    operation: impl Fn(&BoxedUint) -> rsa::Result<BoxedUint>,
) -> Vec<u8> {
    let numbers = text.chunks(size).map(|piece| BoxedUint::from_be_slice(piece, 1024).unwrap());
    numbers.flat_map(|number| operation(&number).unwrap().to_be_bytes()).collect()
}

/// Runs whole blocks through a mode, in either direction.
pub(crate) fn run_mode(mode: u8, key: u64, is_enciphering: bool, data: &[u8]) -> Vec<u8> {
    let des = des::Des::new(&key.to_be_bytes().into());
    let idea = idea::Idea::new_from_slice(&key.to_be_bytes().repeat(2)).unwrap();
    let block = |is_forward: bool, value: u64| {
        let mut block = value.to_be_bytes().into();
        match (mode < 12, is_forward) {
            (true, true) => des.encrypt_block(&mut block),
            (true, false) => des.decrypt_block(&mut block),
            (false, true) => idea.encrypt_block(&mut block),
            (false, false) => idea.decrypt_block(&mut block),
        }
        u64::from_be_bytes(block.into())
    };
    let mut feedback = 0;
    let step = |input: &[u8]| {
        let input = u64::from_be_bytes(input.try_into().unwrap());
        let output = match (mode % 4, is_enciphering) {
            (0, _) => block(is_enciphering, input),
            (1, true) => block(true, input ^ feedback),
            (1, false) => block(false, input) ^ feedback,
            _ => block(true, feedback) ^ input,
        };
        feedback = match (mode % 4, is_enciphering) {
            (3, _) => input ^ output,
            (_, true) => output,
            (_, false) => input,
        };
        output.to_be_bytes()
    };
    data.chunks(8).flat_map(step).collect()
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) name: &'static str,
    pub(crate) flags: u8,
    /// In clear, after the two numbers in the case of SND.
    pub(crate) data: Vec<u8>,
}

pub(crate) fn frame(name: &'static str, flags: u8, data: &[u8]) -> Frame {
    Frame { name, flags, data: data.to_vec() }
}

pub(crate) fn msg(id: u16) -> Frame {
    frame("MSG", 0, &id.to_be_bytes())
}

pub(crate) fn snd(flags: u8, number: u16, sequence: u16, record: &[u8]) -> Frame {
    frame("SND", flags, &[&number.to_be_bytes(), &sequence.to_be_bytes(), record].concat())
}

/// A message of one record.
pub(crate) fn message(window: u8, number: u16, record: &[u8]) -> [Frame; 2] {
    [snd(window, number, 1, record), frame("SDC", 0x30 | window, &[0, 1])]
}

/// One end of one connection.
#[derive(Clone)]
pub(crate) struct Line {
    pub(crate) identity: &'static str,
    pub(crate) mode: u8,
    pub(crate) key: u64,
    pub(crate) sent: u8,
    pub(crate) read: u8,
}

impl Line {
    pub(crate) fn new(identity: &'static str, mode: u8, key: u64) -> Self {
        Self { identity, mode, key, sent: 0, read: 0 }
    }

    fn mode_of(&self, name: &str) -> u8 {
        match name {
            "MSG" => 0,
            "XQN" | "SSK" | "XKY" | "AXK" => 5,
            _ => self.mode,
        }
    }

    pub(crate) fn write(&mut self, frames: &[Frame]) -> Vec<u8> {
        frames.iter().flat_map(|frame| self.write_one(frame)).collect()
    }

    fn write_one(&mut self, Frame { name, flags, data }: &Frame) -> Vec<u8> {
        let mode = self.mode_of(name);
        let (numbers, data) = data.split_at(if *name == "SND" { data.len().min(4) } else { 0 });
        let mut data = data.to_vec();
        if mode >= 8 && !data.is_empty() {
            let rest = data.len() % 8;
            data.extend(vec![u8::try_from(rest).unwrap(); 8 - rest]);
            data = run_mode(mode, self.key, true, &data);
        }
        let code = codes().into_iter().find(|(known, _)| known == name).unwrap().1.to_be_bytes();
        let length = u16::try_from(2 + numbers.len() + data.len()).unwrap().to_be_bytes();
        let control = [mode, *flags, self.sent];
        self.sent = self.sent.wrapping_add(1);
        [self.identity.as_bytes(), &control, &length, &code, numbers, &data].concat()
    }

    /// Takes one frame off the front of `bytes`.
    pub(crate) fn read_one(&mut self, bytes: &mut Vec<u8>) -> Frame {
        let length = usize::from(u16::from_be_bytes([bytes[10], bytes[11]]));
        let whole: Vec<_> = bytes.drain(..12 + length).collect();
        let value = u16::from_be_bytes([whole[12], whole[13]]);
        let name = codes().into_iter().find(|&(_, known)| known == value).unwrap().0;
        assert!(name == "MSG" || whole.starts_with(self.identity.as_bytes()));
        assert_eq!((whole[7], whole[9]), (self.mode_of(name), self.read), "{name}");
        self.read = self.read.wrapping_add(1);
        let (numbers, data) = whole[14..].split_at(if name == "SND" { 4 } else { 0 });
        let mut data = data.to_vec();
        if whole[7] >= 8 && !data.is_empty() {
            data = run_mode(self.mode, self.key, false, &data);
            let rest = *data.last().unwrap();
            let padding = data.split_off(data.len() - 8 + usize::from(rest));
            assert!(padding.iter().all(|&byte| byte == rest));
        }
        frame(name, whole[8], &[numbers, &data].concat())
    }

    pub(crate) fn read(&mut self, bytes: &mut Vec<u8>) -> Vec<Frame> {
        std::iter::from_fn(|| (!bytes.is_empty()).then(|| self.read_one(bytes))).collect()
    }
}
