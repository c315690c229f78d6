//! The two files in which public keys change hands (section 5.5.3.1).
//!
//! Each holds a key, a text of its maker's choice, and the private operation on that text. That
//! shows the key arrived whole. Whose it is must be settled on paper, by its fingerprint.

use rand_core::CryptoRng;

use crate::key::{NUMBER_BYTES, PIECE_BYTES, PUBLIC_KEY_BYTES, exactly};
use crate::{KeyError, MemberCode, PrivateKey, PublicKey};

const PROVED_KEY_BYTES: usize = PUBLIC_KEY_BYTES + PIECE_BYTES + NUMBER_BYTES;

/// `initkey.cm`, with which a member enrols.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemberKeyFile {
    /// The member that is enrolling.
    pub member: MemberCode,
    /// Its key.
    pub key: PublicKey,
    /// The 127 bytes that it chose for the proof (驗證明文).
    pub proof_text: Vec<u8>,
}

impl MemberKeyFile {
    /// The file's name.
    pub const NAME: &str = "initkey.cm";

    /// Makes the file. `proof_text` is filled with spaces to 127 bytes.
    pub fn encode(
        member: MemberCode,
        key: &PrivateKey,
        proof_text: &str,
        random: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Vec<u8>, KeyError> {
        Ok([&member.as_bytes()[..], &HostKeyFile::encode(key, proof_text, random)?].concat())
    }

    /// Reads the file, and checks its key and its proof.
    pub fn decode(bytes: &[u8]) -> Result<Self, KeyError> {
        let (member, rest) = exactly::<{ 7 + PROVED_KEY_BYTES }>(Self::NAME, bytes)?.split_at(7);
        let member = MemberCode::from_bytes(member)?;
        let HostKeyFile { key, proof_text } = HostKeyFile::decode(rest)?;
        Ok(Self { member, key, proof_text })
    }
}

/// `timeskey.hq`, which gives a member the host's key.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct HostKeyFile {
    /// The host's key.
    pub key: PublicKey,
    /// The 127 bytes that the host chose for the proof (驗證明文).
    pub proof_text: Vec<u8>,
}

impl HostKeyFile {
    /// The file's name.
    pub const NAME: &str = "timeskey.hq";

    /// Makes the file. `proof_text` is filled with spaces to 127 bytes.
    pub fn encode(
        key: &PrivateKey,
        proof_text: &str,
        random: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Vec<u8>, KeyError> {
        if proof_text.len() > PIECE_BYTES {
            return Err(KeyError::ProofTextTooLong);
        }
        let mut text = proof_text.as_bytes().to_vec();
        text.resize(PIECE_BYTES, b' ');
        let failed = || KeyError::Operation("the proof could not be signed".to_owned());
        let proof = key.sign(&text, random).ok_or_else(failed)?;
        Ok([key.public_key().to_bytes(), text, proof].concat())
    }

    /// Reads the file, and checks its key and its proof.
    pub fn decode(bytes: &[u8]) -> Result<Self, KeyError> {
        let (key, rest) =
            exactly::<PROVED_KEY_BYTES>(Self::NAME, bytes)?.split_at(PUBLIC_KEY_BYTES);
        let (text, proof) = rest.split_at(PIECE_BYTES);
        let key = PublicKey::from_bytes(key)?;
        // The numbers 0 and 1 are their own signatures under every key.
        let proves_nothing = proof[1..] == *text;
        if proves_nothing || !key.verifies(text, proof) {
            return Err(KeyError::Proof);
        }
        Ok(Self { key, proof_text: text.to_vec() })
    }
}
