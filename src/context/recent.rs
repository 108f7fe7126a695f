//! The short names that were used last, found without hashing or a call to memcmp. A script sets
//! the same few names for every row.

use super::NameId;

const PLACES: usize = 256;

/// A name of 1 to 16 bytes, whole: its length, and its two ends, which may overlap.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Words(u64, u64, u32);

#[derive(Clone)]
pub(super) struct Recent([(Words, NameId); PLACES]);

impl Default for Recent {
    fn default() -> Self {
        Self([(Words::default(), NameId(0)); PLACES])
    }
}

impl Words {
    #[inline(always)]
    fn of(name: &[u8]) -> Option<Self> {
        let (first, last) = match name.len() {
            1..4 => {
                (name[0].into(), u16::from_le_bytes([name[name.len() / 2], *name.last()?]).into())
            }
            4..8 => (
                u32::from_le_bytes(*name.first_chunk()?).into(),
                u32::from_le_bytes(*name.last_chunk()?).into(),
            ),
            8..=16 => {
                (u64::from_le_bytes(*name.first_chunk()?), u64::from_le_bytes(*name.last_chunk()?))
            }
            _ => return None,
        };
        Some(Self(first, last, name.len() as u32))
    }

    /// Names that collide only go the long way, so this needs no key.
    #[inline(always)]
    fn place(self) -> usize {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        ((self.0 ^ self.1.rotate_left(27)).wrapping_mul(GOLDEN_RATIO) >> 56) as usize % PLACES
    }
}

impl Recent {
    #[inline(always)]
    pub fn get(&self, name: &[u8]) -> Option<NameId> {
        let words = Words::of(name)?;
        let (known, id) = self.0[words.place()];
        (known == words).then_some(id)
    }

    pub fn put(&mut self, name: &[u8], id: NameId) {
        if let Some(words) = Words::of(name) {
            self.0[words.place()] = (words, id);
        }
    }
}
