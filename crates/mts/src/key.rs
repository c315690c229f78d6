//! RSA-1024 keys and the raw operations on them.

use std::fmt;
use std::sync::Arc;

use rand_core::CryptoRng;
use rsa::BoxedUint;
use rsa::pkcs8::{DecodePrivateKey, EncodePrivateKey, LineEnding};
use rsa::traits::PublicKeyParts;
use sha1::{Digest, Sha1};
use zeroize::Zeroizing;

use crate::{InvalidMemberCode, profile};

/// The length of a modulus, and so of every number that RSA gives.
pub(crate) const NUMBER_BYTES: usize = 128;
/// The most that one operation takes, so that it is below any modulus.
pub(crate) const PIECE_BYTES: usize = 127;
pub(crate) const PUBLIC_KEY_BYTES: usize = 264;
const MODULUS_BITS: u32 = 1024;

type Number = Zeroizing<[u8; NUMBER_BYTES]>;

/// Why a key or a key file cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// The key or file has the wrong length.
    #[error("{what} must be {expected_bytes} bytes long, but this has {found_bytes}")]
    Length {
        /// What was being read.
        what: &'static str,
        /// The length that it must have.
        expected_bytes: usize,
        /// The length that it has.
        found_bytes: usize,
    },
    /// The modulus does not fill 128 bytes, or overflows them. Holds its length in bits.
    #[error("the modulus has {0} bits, but MTS needs an RSA-1024 key")]
    ModulusSize(u32),
    /// The modulus is even.
    #[error("the modulus is even, so this is not an RSA key")]
    EvenModulus,
    /// The exponent is even, under 3 or not under the modulus.
    #[error("the exponent must be odd, at least 3 and less than the modulus")]
    Exponent,
    /// One of the key's two length fields does not fit its number.
    #[error("the key gives its {field} a length of {stated_bytes} bytes, which does not fit it")]
    StatedLength {
        /// `modulus` or `exponent`.
        field: &'static str,
        /// What the field says.
        stated_bytes: u32,
    },
    /// The key file does not start with a member's code.
    #[error(transparent)]
    Member(#[from] InvalidMemberCode),
    /// The key file's proof was not made with its key.
    #[error("the proof does not match the key: the file is damaged or was made with another key")]
    Proof,
    /// The text for a key file's proof is over 127 bytes.
    #[error("the text of a proof must fit in 127 bytes")]
    ProofTextTooLong,
    /// The text is not a private key, or a key could not be written as text.
    #[error("not an unencrypted RSA private key in PKCS#8 PEM: {0}")]
    Pem(String),
    /// The RSA library could not make or use a key.
    #[error("the RSA operation failed: {0}")]
    Operation(String),
}

/// An RSA-1024 public key that has passed every check. Cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct PublicKey(Arc<rsa::PublicKey>);

impl PublicKey {
    /// Reads the 264 bytes of modulus, exponent and their two lengths.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, KeyError> {
        let bytes: &[u8; PUBLIC_KEY_BYTES] = exactly("a public key", bytes)?;
        let (numbers, lengths) = bytes.split_at(2 * NUMBER_BYTES);
        let (modulus, exponent) = numbers.split_at(NUMBER_BYTES);
        let (modulus, exponent) = (number(modulus, MODULUS_BITS), number(exponent, MODULUS_BITS));
        let key = Self::checked(modulus.clone(), exponent.clone())?;
        let fields = [("modulus", modulus), ("exponent", exponent)];
        for ((field, value), stated) in fields.into_iter().zip(lengths.as_chunks().0) {
            let stated_bytes = profile::read_key_length(*stated);
            if !(significant_bytes(&value)..=MODULUS_BITS / 8).contains(&stated_bytes) {
                return Err(KeyError::StatedLength { field, stated_bytes });
            }
        }
        Ok(key)
    }

    /// The 264 bytes that [`from_bytes`](Self::from_bytes) reads.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (modulus, exponent) = (self.0.n().as_ref(), self.0.e());
        let lengths = [modulus, exponent].map(significant_bytes).map(profile::write_key_length);
        [&bytes_of(modulus)[..], &bytes_of(exponent)[..], lengths.as_flattened()].concat()
    }

    /// The SHA-1 of [`to_bytes`](Self::to_bytes) in hex, for people to compare.
    pub fn fingerprint(&self) -> String {
        hex::encode(Sha1::digest(self.to_bytes()))
    }

    fn checked(modulus: BoxedUint, exponent: BoxedUint) -> Result<Self, KeyError> {
        // Older generators give 1023 bits half of the time, and any that fill 128 bytes will work.
        if significant_bytes(&modulus) != MODULUS_BITS / 8 {
            return Err(KeyError::ModulusSize(modulus.bit_width()));
        }
        if !modulus.bit_vartime(0) {
            return Err(KeyError::EvenModulus);
        }
        if !exponent.bit_vartime(0) || exponent.bit_width() < 2 || exponent >= modulus {
            return Err(KeyError::Exponent);
        }
        // The library's own check would refuse the long exponents that the format has room for.
        Ok(Self(Arc::new(rsa::PublicKey::new_unchecked(modulus, exponent))))
    }

    /// The public operation on one number of up to 128 bytes; `None` unless it is under the modulus.
    pub(crate) fn apply(&self, input: &[u8]) -> Option<Number> {
        let input = Zeroizing::new(number(input, self.0.n_bits_precision()));
        if *input >= *self.0.n().as_ref() {
            return None;
        }
        let output = Zeroizing::new(rsa::hazmat::rsa_encrypt(&*self.0, &input).ok()?);
        Some(bytes_of(&output))
    }

    /// The public operation on each 127-byte piece of a text.
    pub(crate) fn encipher(&self, text: &[u8]) -> Option<Vec<u8>> {
        by_pieces(text, |piece| self.apply(piece))
    }

    /// Whether `signature` is [`PrivateKey::sign`] of `text`.
    pub(crate) fn verifies(&self, text: &[u8], signature: &[u8]) -> bool {
        let (pieces, numbers) = (text.chunks(PIECE_BYTES), signature.chunks(NUMBER_BYTES));
        signature.len() == pieces.len() * NUMBER_BYTES
            && pieces.zip(numbers).all(|(piece, signed)| {
                self.apply(signed).is_some_and(|opened| *opened == *widened(piece))
            })
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "PublicKey({})", self.fingerprint())
    }
}

/// An RSA-1024 private key. Cheap to clone, and wiped when the last clone is dropped.
#[derive(Clone)]
pub struct PrivateKey {
    secret: Arc<rsa::PrivateKey>,
    public: PublicKey,
}

impl PrivateKey {
    /// Makes a new key with the exponent 65537.
    pub fn generate(random: &mut (impl CryptoRng + ?Sized)) -> Result<Self, KeyError> {
        // "Unchecked" lifts only the library's lower bound on the size, which is not ours to choose.
        let made = rsa::PrivateKey::new_unchecked(random, NUMBER_BYTES * 8);
        Self::checked(made.map_err(|error| KeyError::Operation(error.to_string()))?)
    }

    /// Reads unencrypted PKCS#8 PEM, which starts with `-----BEGIN PRIVATE KEY-----`.
    pub fn from_pem(text: &str) -> Result<Self, KeyError> {
        let read = rsa::PrivateKey::from_pkcs8_pem(text);
        Self::checked(read.map_err(|error| KeyError::Pem(error.to_string()))?)
    }

    /// Writes unencrypted PKCS#8 PEM, in a string that is wiped when dropped.
    pub fn to_pem(&self) -> Result<Zeroizing<String>, KeyError> {
        self.secret.to_pkcs8_pem(LineEnding::LF).map_err(|error| KeyError::Pem(error.to_string()))
    }

    /// The public half.
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    pub(crate) fn checked(secret: rsa::PrivateKey) -> Result<Self, KeyError> {
        let public = PublicKey::checked(secret.n().as_ref().clone(), secret.e().clone())?;
        Ok(Self { secret: Arc::new(secret), public })
    }

    /// The private operation on one number, blinded; `None` unless it is under the modulus.
    pub(crate) fn apply<R: CryptoRng + ?Sized>(
        &self,
        input: &[u8],
        random: &mut R,
    ) -> Option<Number> {
        let input = number(input, self.secret.n_bits_precision());
        let output =
            rsa::hazmat::rsa_decrypt_and_check(&*self.secret, Some(random), &input).ok()?;
        Some(bytes_of(&Zeroizing::new(output)))
    }

    /// The private operation on each 127-byte piece of a text.
    pub(crate) fn sign<R: CryptoRng + ?Sized>(
        &self,
        text: &[u8],
        random: &mut R,
    ) -> Option<Vec<u8>> {
        by_pieces(text, |piece| self.apply(piece, random))
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "PrivateKey({})", self.public.fingerprint())
    }
}

pub(crate) fn exactly<'a, const BYTES: usize>(
    what: &'static str,
    bytes: &'a [u8],
) -> Result<&'a [u8; BYTES], KeyError> {
    let wrong = KeyError::Length { what, expected_bytes: BYTES, found_bytes: bytes.len() };
    bytes.try_into().map_err(|_| wrong)
}

fn by_pieces(text: &[u8], mut operation: impl FnMut(&[u8]) -> Option<Number>) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    for piece in text.chunks(PIECE_BYTES) {
        output.extend_from_slice(&*operation(piece)?);
    }
    Some(output)
}

fn number(bytes: &[u8], precision_bits: u32) -> BoxedUint {
    BoxedUint::from_be_slice_truncated(bytes, precision_bits)
}

fn significant_bytes(value: &BoxedUint) -> u32 {
    value.bit_width().div_ceil(8)
}

fn bytes_of(value: &BoxedUint) -> Number {
    widened(&Zeroizing::new(value.to_be_bytes()))
}

/// The last 128 bytes of a big-endian number, filled with zeros on the left.
fn widened(bytes: &[u8]) -> Number {
    let mut wide = Zeroizing::new([0; NUMBER_BYTES]);
    for (target, source) in wide.iter_mut().rev().zip(bytes.iter().rev()) {
        *target = *source;
    }
    wide
}
