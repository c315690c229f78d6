//! DES and IDEA in the four modes of table 5.5.4.

use std::fmt;
use std::str::FromStr;

use des::Des;
use des::cipher::consts::U8;
use des::cipher::{
    Array, BlockCipherDecrypt, BlockCipherEncrypt, BlockModeDecrypt, BlockModeEncrypt,
    BlockSizeUser, InnerIvInit, KeyInit,
};
use idea::Idea;
use zeroize::Zeroizing;

use crate::profile;

/// The cipher of a session. The host chooses it; its name is written like `idea-cbc`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cipher {
    /// Security mode 8.
    DesEcb = 8,
    /// Security mode 9.
    DesCbc,
    /// Security mode 10.
    DesCfb,
    /// Security mode 11.
    DesOfb,
    /// Security mode 12.
    IdeaEcb,
    /// Security mode 13.
    #[default]
    IdeaCbc,
    /// Security mode 14.
    IdeaCfb,
    /// Security mode 15.
    IdeaOfb,
}

/// Text that names no [`Cipher`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("\"{0}\" is not a cipher: write des- or idea- and then ecb, cbc, cfb or ofb")]
pub struct UnknownCipher(String);

impl Cipher {
    /// Every cipher, in the order of their security modes.
    pub const ALL: &[Self] = &[
        Self::DesEcb,
        Self::DesCbc,
        Self::DesCfb,
        Self::DesOfb,
        Self::IdeaEcb,
        Self::IdeaCbc,
        Self::IdeaCfb,
        Self::IdeaOfb,
    ];

    /// The security mode that stands for this cipher in a frame's header.
    pub fn mode(self) -> u8 {
        self as u8
    }

    /// The cipher that a security mode stands for. Modes 0 (none) and 5 (RSA) have none.
    pub fn from_mode(mode: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|cipher| cipher.mode() == mode)
    }

    fn name(self) -> &'static str {
        match self {
            Self::DesEcb => "des-ecb",
            Self::DesCbc => "des-cbc",
            Self::DesCfb => "des-cfb",
            Self::DesOfb => "des-ofb",
            Self::IdeaEcb => "idea-ecb",
            Self::IdeaCbc => "idea-cbc",
            Self::IdeaCfb => "idea-cfb",
            Self::IdeaOfb => "idea-ofb",
        }
    }
}

impl FromStr for Cipher {
    type Err = UnknownCipher;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = Self::ALL.iter().find(|cipher| cipher.name().eq_ignore_ascii_case(text));
        named.copied().ok_or_else(|| UnknownCipher(text.to_owned()))
    }
}

impl fmt::Display for Cipher {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A session key, or one end's half of it.
pub(crate) type Secret = Zeroizing<[u8; 8]>;

/// A cipher with its key schedule, made once a session and wiped when dropped.
pub(crate) struct SessionCipher {
    cipher: Cipher,
    key: Secret,
    schedule: Schedule,
}

enum Schedule {
    Des(Des),
    Idea(Idea),
}

type Block = Array<u8, U8>;

impl SessionCipher {
    pub(crate) fn new(cipher: Cipher, key: &[u8; 8]) -> Self {
        let schedule = if cipher.mode() < Cipher::IdeaEcb.mode() {
            Schedule::Des(Des::new(key.into()))
        } else {
            let doubled = Zeroizing::new(std::array::from_fn::<u8, 16, _>(|index| key[index % 8]));
            Schedule::Idea(Idea::new((&*doubled).into()))
        };
        Self { cipher, key: Zeroizing::new(*key), schedule }
    }

    pub(crate) fn key(&self) -> &Secret {
        &self.key
    }

    pub(crate) fn cipher(&self) -> Cipher {
        self.cipher
    }

    /// Appends `plain` to `output`, padded and enciphered.
    pub(crate) fn encipher(&self, plain: &[u8], output: &mut Vec<u8>) {
        let start = output.len();
        output.extend_from_slice(plain);
        let end = start + profile::padded_bytes(plain.len());
        output.resize(end, profile::padding_byte(plain.len()));
        let (blocks, _) = Block::slice_as_chunks_mut(&mut output[start..]);
        match &self.schedule {
            Schedule::Des(des) => encipher_blocks(des, self.cipher, blocks),
            Schedule::Idea(idea) => encipher_blocks(idea, self.cipher, blocks),
        }
    }

    /// Gives `None` unless the data is whole blocks that end in valid padding.
    pub(crate) fn decipher(&self, enciphered: &[u8]) -> Option<Vec<u8>> {
        let mut plain = enciphered.to_vec();
        if plain.is_empty() {
            return Some(plain);
        }
        let (blocks, []) = Block::slice_as_chunks_mut(&mut plain) else { return None };
        match &self.schedule {
            Schedule::Des(des) => decipher_blocks(des, self.cipher, blocks),
            Schedule::Idea(idea) => decipher_blocks(idea, self.cipher, blocks),
        }
        plain.truncate(profile::unpadded_bytes(&plain)?);
        Some(plain)
    }
}

fn encipher_blocks<S>(schedule: &S, cipher: Cipher, blocks: &mut [Block])
where
    S: BlockCipherEncrypt + BlockSizeUser<BlockSize = U8>,
{
    use Cipher::*;
    let vector = &profile::INITIAL_VECTOR.into();
    match cipher {
        DesEcb | IdeaEcb => schedule.encrypt_blocks(blocks),
        DesCbc | IdeaCbc => cbc::Encryptor::inner_iv_init(schedule, vector).encrypt_blocks(blocks),
        DesCfb | IdeaCfb => {
            cfb_mode::Encryptor::inner_iv_init(schedule, vector).encrypt_blocks(blocks);
        }
        DesOfb | IdeaOfb => ofb::OfbCore::inner_iv_init(schedule, vector).encrypt_blocks(blocks),
    }
}

fn decipher_blocks<S>(schedule: &S, cipher: Cipher, blocks: &mut [Block])
where
    S: BlockCipherEncrypt + BlockCipherDecrypt + BlockSizeUser<BlockSize = U8>,
{
    use Cipher::*;
    let vector = &profile::INITIAL_VECTOR.into();
    match cipher {
        DesEcb | IdeaEcb => schedule.decrypt_blocks(blocks),
        DesCbc | IdeaCbc => cbc::Decryptor::inner_iv_init(schedule, vector).decrypt_blocks(blocks),
        DesCfb | IdeaCfb => {
            cfb_mode::Decryptor::inner_iv_init(schedule, vector).decrypt_blocks(blocks);
        }
        DesOfb | IdeaOfb => ofb::OfbCore::inner_iv_init(schedule, vector).decrypt_blocks(blocks),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn enciphered(cipher: Cipher, key: u64, plain: &[u8]) -> Vec<u8> {
        let (session, mut output) = (SessionCipher::new(cipher, &key.to_be_bytes()), Vec::new());
        session.encipher(plain, &mut output);
        assert_eq!(session.decipher(&output).unwrap(), plain);
        output
    }

    /// FIPS PUB 81, tables B1 and C1. CBC's vector is folded into the first block, as ours is zero.
    #[test]
    fn des_gives_the_published_answers() {
        let (key, mut plain) = (0x0123_4567_89ab_cdef, *b"Now is the time for all ");
        let ecb = hex::encode(enciphered(Cipher::DesEcb, key, &plain));
        assert!(ecb.starts_with("3fa40e8a984d48156a271787ab8883f9893d51ec4b563b53"));
        let vector = 0x1234_5678_90ab_cdef_u64.to_be_bytes();
        plain.iter_mut().zip(vector).for_each(|(byte, mask)| *byte ^= mask);
        let cbc = hex::encode(enciphered(Cipher::DesCbc, key, &plain));
        assert!(cbc.starts_with("e5c7cdde872bf27c43e934008c389c0f683788499a7c05f6"));
    }

    /// The worked example in Xuejia Lai's thesis. Its key is not a doubled one, so it is set directly.
    #[test]
    fn idea_gives_the_published_answer() {
        let key = [0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0, 8];
        let schedule = Schedule::Idea(Idea::new(&key.into()));
        let mut output = Vec::new();
        SessionCipher { cipher: Cipher::IdeaEcb, key: Secret::default(), schedule }
            .encipher(&[0, 0, 0, 1, 0, 2, 0, 3], &mut output);
        assert!(hex::encode(output).starts_with("11fbed2b01986de5"));
    }

    #[test]
    fn padding_fills_the_block_and_whole_blocks_gain_one() {
        for &cipher in Cipher::ALL {
            let lengths =
                [0, 1, 7, 8, 9, 16].map(|bytes| enciphered(cipher, 1, &vec![9; bytes]).len());
            assert_eq!(lengths, [0, 8, 8, 16, 16, 24]);
        }
    }

    #[test]
    fn names_give_the_modes_of_the_table() {
        let names = "des-ecb des-cbc des-cfb des-ofb idea-ecb idea-cbc idea-cfb idea-ofb";
        for (name, mode) in names.split(' ').zip(8..) {
            let cipher: Cipher = name.parse().unwrap();
            assert_eq!((cipher.mode(), cipher.to_string().as_str()), (mode, name));
        }
        assert!("aes-gcm".parse::<Cipher>().is_err());
    }
}
