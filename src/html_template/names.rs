//! The parameters of one scope: each has a name, a kind and a number, its slot.

use hashbrown::HashTable;

use crate::dialect::Str;
use crate::hash::hash_parts;
use crate::span::Span;

pub type Slot = u32;

/// What a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Only a condition has used it so far. No finished scope has such a one.
    Undecided,
    Var,
    Loop,
}

/// A name in the form in which names are compared: in UTF-8, and in lower case unless case counts.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub bytes: &'a [u8],
    hash: u64,
}

impl<'a> Name<'a> {
    pub(super) fn exactly(bytes: &'a [u8]) -> Self {
        Self { bytes, hash: hash_parts(&[bytes]) }
    }

    /// As with Perl's `lc`, only a character string has letters beyond ASCII.
    pub fn new(given: Str<'_>, is_case_sensitive: bool, room: &'a mut Vec<u8>) -> Self {
        room.clear();
        if given.utf8 && !is_case_sensitive && !given.bytes.is_ascii() {
            for chunk in given.bytes.utf8_chunks() {
                let lower: String = chunk.valid().chars().flat_map(char::to_lowercase).collect();
                room.extend(lower.bytes().chain(chunk.invalid().iter().copied()));
            }
        } else if given.bytes.is_ascii() {
            room.extend_from_slice(given.bytes);
        } else {
            room.extend(given.in_form(true).unwrap_or_default());
        }
        if !is_case_sensitive {
            room.make_ascii_lowercase();
        }
        Self::exactly(room)
    }

    pub fn as_str(self) -> Str<'a> {
        Str { bytes: self.bytes, utf8: !self.bytes.is_ascii() }
    }
}

#[derive(Clone, Debug)]
struct Entry {
    spelling: Span,
    hash: u64,
    kind: Kind,
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    spellings: Vec<u8>,
    entries: Vec<Entry>,
    slots: HashTable<Slot>,
}

impl Names {
    /// Roughly the memory that a name takes beside its spelling.
    pub(super) const ENTRY_BYTES: usize = 48;

    pub(super) const NONE: Self =
        Self { spellings: Vec::new(), entries: Vec::new(), slots: HashTable::new() };

    #[inline]
    pub fn count(&self) -> Slot {
        self.entries.len() as Slot
    }

    #[inline]
    pub fn find(&self, name: Name) -> Option<Slot> {
        self.slots.find(name.hash, |&slot| self.name(slot).bytes == name.bytes).copied()
    }

    #[inline]
    pub fn name(&self, slot: Slot) -> Name<'_> {
        let entry = &self.entries[slot as usize];
        Name { bytes: entry.spelling.of(&self.spellings), hash: entry.hash }
    }

    #[inline]
    pub fn kind(&self, slot: Slot) -> Kind {
        self.entries[slot as usize].kind
    }

    /// Adds a name that is not there.
    pub(super) fn add(&mut self, name: Name, kind: Kind) -> Slot {
        let (slot, start) = (self.count(), self.spellings.len());
        assert!(start + name.bytes.len() <= Span::REACH, "a scope's names are too long");
        self.spellings.extend_from_slice(name.bytes);
        let spelling = Span::new(start..self.spellings.len());
        self.entries.push(Entry { spelling, hash: name.hash, kind });
        self.slots.insert_unique(name.hash, slot, |&slot| self.entries[slot as usize].hash);
        slot
    }

    /// The name's slot. It takes the kind unless it has one.
    pub(super) fn declare(&mut self, name: Name, kind: Kind) -> Slot {
        let slot = self.find(name).unwrap_or_else(|| self.add(name, kind));
        self.decide(slot, kind);
        slot
    }

    /// Gives the kind to a parameter that has none, and says whether it had none.
    pub(super) fn decide(&mut self, slot: Slot, kind: Kind) -> bool {
        let entry = &mut self.entries[slot as usize];
        let is_undecided = entry.kind == Kind::Undecided;
        if is_undecided {
            entry.kind = kind;
        }
        is_undecided
    }

    /// Takes back the last `add`.
    pub(super) fn pop(&mut self) {
        let Some(entry) = self.entries.pop() else { return };
        self.spellings.truncate(entry.spelling.start as usize);
        let last = self.count();
        if let Ok(found) = self.slots.find_entry(entry.hash, |&slot| slot == last) {
            found.remove();
        }
    }

    pub(super) fn weight(&self) -> usize {
        self.spellings.len() + self.entries.len() * Self::ENTRY_BYTES
    }
}
