//! A cell's text as three integers, for recognising it again.

/// Text of up to 16 bytes. Equal texts, and only they, are equal. On millions of short cells,
/// copying and comparing strings costs more than all the margining.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Short {
    length: usize,
    /// The first and the last bytes, which together cover them all.
    head: u64,
    tail: u64,
}

impl Short {
    #[inline]
    pub(super) fn new(text: &str) -> Option<Self> {
        let (bytes, length) = (text.as_bytes(), text.len());
        let (head, tail) = match length {
            0 => (0, 0),
            1..4 => {
                (bytes[0].into(), u16::from_le_bytes([bytes[length / 2], bytes[length - 1]]).into())
            }
            4..8 => (
                u32::from_le_bytes(*bytes.first_chunk()?).into(),
                u32::from_le_bytes(*bytes.last_chunk()?).into(),
            ),
            8..=16 => (
                u64::from_le_bytes(*bytes.first_chunk()?),
                u64::from_le_bytes(*bytes.last_chunk()?),
            ),
            _ => return None,
        };
        Some(Self { length, head, tail })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_byte_and_the_length_count() {
        let mut seen = HashSet::new();
        for length in 0..=16 {
            assert!(seen.insert(Short::new(&"a".repeat(length)).unwrap()));
            for at in 0..length {
                let text = format!("{}b{}", "a".repeat(at), "a".repeat(length - at - 1));
                assert!(seen.insert(Short::new(&text).unwrap()), "{text}");
            }
        }
        assert!(Short::new(&"a".repeat(17)).is_none());
    }
}
