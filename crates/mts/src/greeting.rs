//! The RSA parts of a sign-on: M1 and M2, and the handing out of a new host key.

use rand_core::CryptoRng;
use sha1::{Digest, Sha1};
use zeroize::Zeroizing;

use crate::cipher::Secret;
use crate::key::{NUMBER_BYTES, PIECE_BYTES, PUBLIC_KEY_BYTES};
use crate::{Fault, MemberCode, PrivateKey, PublicKey, Violation, profile};

/// The member's code, the time and the sender's half of the session key.
const TEXT_BYTES: usize = 7 + 4 + 8;
const SIGNED_BYTES: usize = TEXT_BYTES + NUMBER_BYTES;

pub(crate) const RSA_FAILED: Violation =
    Fault::AUTHENTICATION.because("an RSA operation with this end's own key failed");

/// M1 or M2, once its signature holds.
pub(crate) struct Greeting {
    pub(crate) half: Secret,
    /// A digest of the signature, which tells greetings apart and gives away nothing of the key.
    pub(crate) digest: [u8; 20],
}

pub(crate) fn random_half(random: &mut dyn CryptoRng) -> Secret {
    let mut half = Secret::default();
    random.fill_bytes(&mut *half);
    half
}

pub(crate) fn session_key(ours: &Secret, theirs: &Secret) -> Secret {
    Zeroizing::new(std::array::from_fn(|index| ours[index] ^ theirs[index]))
}

/// Makes M1 or M2.
pub(crate) fn seal(
    member: MemberCode,
    unix_seconds: u32,
    half: &Secret,
    sender: &PrivateKey,
    receiver: &PublicKey,
    random: &mut dyn CryptoRng,
) -> Result<Vec<u8>, Violation> {
    let mut signed = Zeroizing::new(Vec::with_capacity(SIGNED_BYTES));
    signed.extend_from_slice(member.as_bytes());
    signed.extend_from_slice(&profile::write_u32(unix_seconds));
    signed.extend_from_slice(&**half);
    let signature = sender.apply(&Sha1::digest(&*signed), random).ok_or(RSA_FAILED)?;
    signed.extend_from_slice(&*signature);
    receiver.encipher(&signed).ok_or(RSA_FAILED)
}

/// Opens M1 or M2, if `sender` made it for `receiver` and it names `member`.
///
/// The time inside is not checked: a member's clock is put right only afterwards, by STM.
pub(crate) fn open(
    sealed: &[u8],
    member: MemberCode,
    sender: &PublicKey,
    receiver: &PrivateKey,
    random: &mut dyn CryptoRng,
) -> Option<Greeting> {
    let (first, second) = sealed.split_at_checked(NUMBER_BYTES)?;
    let (first, second) = (receiver.apply(first, random)?, receiver.apply(second, random)?);
    let (first_fill, first) = first.split_at(NUMBER_BYTES - PIECE_BYTES);
    let (second_fill, second) = second.split_at(NUMBER_BYTES - (SIGNED_BYTES - PIECE_BYTES));
    let signed = Zeroizing::new([first, second].concat());
    let (text, signature) = signed.split_at(TEXT_BYTES);

    // Raw RSA gives its plain text away to anyone who can learn whether chosen numbers decipher to
    // leading zeros. So the fill decides nothing until all the other work has been done.
    let fill = first_fill.iter().chain(second_fill).fold(0, |bits, byte| bits | byte);
    let is_signed = sender.verifies(&Sha1::digest(text), signature);
    let half = Zeroizing::new(*text.last_chunk()?);
    let greeting = Greeting { half, digest: Sha1::digest(signature).into() };
    (is_signed & text.starts_with(member.as_bytes()) & (fill == 0)).then_some(greeting)
}

/// The data of XKY: the new key, signed with the old one.
pub(crate) fn key_offer(
    member: MemberCode,
    new: &PublicKey,
    old: &PrivateKey,
    random: &mut dyn CryptoRng,
) -> Result<Vec<u8>, Violation> {
    let key = new.to_bytes();
    let signature = old.sign(&key, random).ok_or(RSA_FAILED)?;
    Ok([&member.as_bytes()[..], &key, &signature].concat())
}

/// Checks XKY, and gives the new key with the data of the AXK that answers it.
pub(crate) fn accept_key_offer(
    offer: &[u8],
    member: MemberCode,
    old: &PublicKey,
) -> Option<(PublicKey, Vec<u8>)> {
    let (key, signature) = split_key_frame(offer, member)?;
    if !old.verifies(key, signature) {
        return None;
    }
    let new = PublicKey::from_bytes(key).ok()?;
    let receipt = [&member.as_bytes()[..], key, &new.encipher(key)?].concat();
    Some((new, receipt))
}

/// Whether AXK holds the offered key, and that key under itself.
pub(crate) fn is_key_receipt(receipt: &[u8], member: MemberCode, offered: &PublicKey) -> bool {
    split_key_frame(receipt, member).is_some_and(|(key, enciphered)| {
        PublicKey::from_bytes(key).is_ok_and(|key| key == *offered)
            && offered.encipher(key).is_some_and(|expected| expected == enciphered)
    })
}

fn split_key_frame(data: &[u8], member: MemberCode) -> Option<(&[u8], &[u8])> {
    data.strip_prefix(member.as_bytes())?.split_at_checked(PUBLIC_KEY_BYTES)
}
