//! The short names that were used last, found without hashing or a call to memcmp. A script sets
//! the same few names for every row.

use super::NameId;

const PLACES: usize = 256;

/// A name of 1 to 16 bytes, whole: its two ends, which may overlap; and its length, with
/// the name that precedes it and a dot, if one does.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Words(u64, u64, u32);

#[derive(Clone)]
pub(super) struct Recent(Box<[(Words, NameId); PLACES]>);

impl Default for Recent {
    fn default() -> Self {
        // Built on the heap, since a thread may have little stack.
        let places = vec![(Words::default(), NameId(0)); PLACES].into_boxed_slice();
        Self(places.try_into().ok().expect("it has that many places"))
    }
}

impl Words {
    #[inline(always)]
    fn of(prefix: Option<NameId>, name: &[u8]) -> Option<Self> {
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
        let prefix = prefix.map_or(Some(0), |prefix| (prefix.0 + 1).checked_mul(32))?;
        Some(Self(first, last, prefix + name.len() as u32))
    }

    /// Names that collide only go the long way, so this needs no key.
    #[inline(always)]
    fn place(self) -> usize {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        ((self.0 ^ self.1.rotate_left(27) ^ u64::from(self.2)).wrapping_mul(GOLDEN_RATIO) >> 56)
            as usize
            % PLACES
    }
}

impl Recent {
    #[inline(always)]
    pub fn get(&self, name: &[u8]) -> Option<NameId> {
        self.get_after(None, name)
    }

    #[inline(always)]
    pub fn get_after(&self, prefix: Option<NameId>, name: &[u8]) -> Option<NameId> {
        let words = Words::of(prefix, name)?;
        let at = |place: usize| Some(self.0[place]).filter(|known| known.0 == words);
        at(words.place()).or_else(|| at(words.place() ^ 1)).map(|(_, id)| id)
    }

    pub fn put_after(&mut self, prefix: Option<NameId>, name: &[u8], id: NameId) {
        if let Some(words) = Words::of(prefix, name) {
            // The name that was there moves next door, or the two would push each other out on every row.
            let former = std::mem::replace(&mut self.0[words.place()], (words, id));
            if former.0 != Words::default() {
                self.0[words.place() ^ 1] = former;
            }
        }
    }
}
