//! Names as numbers, and the layouts that give each name a column.
//!
//! The rows of a loop mostly hold the same names, so they share one layout, and a row is only its
//! slots. There are few layouts and few columns, which keeps memory linear whatever the names are.

use hashbrown::HashTable;

use super::recent::Recent;
use crate::hash::hash_parts;
use crate::span::Span;

const LAYOUTS: usize = 32;
const COLUMNS: u8 = 64;
const COMFORTABLE_COLUMNS: u8 = 12;
const NO_COLUMN: u8 = u8::MAX;
pub(super) const ROOT_LAYOUT: u8 = 0;
pub(super) const SCOPE_LAYOUT: u8 = 1;
const FIRST_LOOP_LAYOUT: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct NameId(pub u32);

const SETTINGS: [&[u8]; 3] = [b"INTERNAL_otag", b"INTERNAL_ctag", b"INTERNAL_dir"];
pub(super) const INTERNAL: &[u8] = b"INTERNAL_";
const RESERVED: u32 = 6;

impl NameId {
    pub const OPEN: Self = Self(0);
    pub const CLOSE: Self = Self(1);
    pub const DIR: Self = Self(2);

    /// The twin of a setting that only `set_dir` and `set_delimiters` write: it has no spelling.
    pub(super) const fn given(self) -> Self {
        Self(self.0 + SETTINGS.len() as u32)
    }

    #[inline]
    pub fn is_reserved(self) -> bool {
        self.0 < RESERVED
    }

    pub(super) fn is_dir(self) -> bool {
        self == Self::DIR || self == Self::DIR.given()
    }

    #[inline]
    pub(super) fn variable(self) -> Key {
        self.key(Space::Variable)
    }

    #[inline]
    pub(super) fn r#loop(self) -> Key {
        self.key(Space::Loop)
    }

    #[inline]
    pub(super) fn key(self, space: Space) -> Key {
        Key(self.0 * SPACES + space as u32)
    }
}

/// One name may be all three at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Variable,
    Loop,
    Hash,
}

const SPACES: u32 = 3;

/// A name in one of the spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key(u32);

impl Key {
    pub fn name(self) -> NameId {
        NameId(self.0 / SPACES)
    }

    pub fn renamed(self, name: NameId) -> Self {
        Self(name.0 * SPACES + self.0 % SPACES)
    }

    pub fn is_variable(self) -> bool {
        self.0 % SPACES == Space::Variable as u32
    }
}

#[derive(Clone, Copy)]
struct Spelling {
    span: Span,
    id: NameId,
}

#[derive(Clone, Default)]
pub(super) struct Names {
    /// Changes whenever a name may get another number or column.
    pub serial: u64,
    recent: Recent,
    bytes: Vec<u8>,
    table: HashTable<Spelling>,
    /// By name: its spelling, and the layout of the rows of loops with that name.
    entries: Vec<(Span, Option<u8>)>,
    /// By key, then by layout. It ends with the last key that has a column.
    columns: Vec<[u8; LAYOUTS]>,
    /// By layout, then by column.
    keys: [Vec<Key>; LAYOUTS],
    loop_names: usize,
    /// Whether a name besides the settings starts with `INTERNAL_`.
    has_internal: bool,
    /// Whether the columns would cost a tree that does not need them.
    is_crowded: bool,
}

impl Names {
    /// Readies the names for another tree. A server fills much the same tree for each request, so
    /// they are kept, with all that templates remember of them, unless they crowd the layouts.
    #[inline]
    pub fn reset(&mut self) {
        const MOST_NAMES: usize = 512;
        const MOST_BYTES: usize = 16 << 10;
        if self.serial == 0
            || self.is_crowded
            || self.entries.len() > MOST_NAMES
            || self.bytes.len() > MOST_BYTES
        {
            self.start_afresh();
        }
    }

    #[inline(never)]
    pub fn start_afresh(&mut self) {
        *self = Self { serial: super::next_serial(), ..Self::default() };
        self.entries.extend([(Span::default(), None); RESERVED as usize]);
    }

    /// Roughly the bytes of memory that the names take.
    #[inline]
    pub fn weight(&self) -> usize {
        const PER_NAME: usize = 32;
        self.bytes.len() + self.entries.len() * PER_NAME + self.columns.len() * LAYOUTS
    }

    /// While this and the serial number stay the same, a name that was not found is still unknown.
    #[inline]
    pub fn count(&self) -> u32 {
        self.entries.len() as u32
    }

    /// This table's number for a name of another.
    pub fn adopt(&mut self, other: &Self, name: NameId) -> NameId {
        if name.is_reserved() { name } else { self.intern(other.spelling(name)) }
    }

    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<NameId> {
        self.recent.get(name).or_else(|| self.find_by_hash(name))
    }

    #[inline(never)]
    fn find_by_hash(&self, name: &[u8]) -> Option<NameId> {
        self.find_hashed(hash_parts(&[name]), name)
    }

    #[inline]
    fn find_hashed(&self, hash: u64, name: &[u8]) -> Option<NameId> {
        match self.table.find(hash, |known| known.span.of(&self.bytes) == name) {
            Some(known) => Some(known.id),
            None => SETTINGS.iter().position(|&known| known == name).map(|at| NameId(at as u32)),
        }
    }

    #[inline(always)]
    pub fn intern(&mut self, name: &[u8]) -> NameId {
        self.recent.get(name).unwrap_or_else(|| self.intern_by_hash(name))
    }

    /// Interns `prefix.key`. The rows of a loop have the same hashes in them.
    #[inline]
    pub fn intern_dotted(&mut self, prefix: NameId, key: &[u8]) -> NameId {
        self.recent.get_after(Some(prefix), key).unwrap_or_else(|| {
            let id = self.intern(&[self.spelling(prefix), b".", key].concat());
            self.recent.put_after(Some(prefix), key, id);
            id
        })
    }

    #[inline(never)]
    fn intern_by_hash(&mut self, name: &[u8]) -> NameId {
        let hash = hash_parts(&[name]);
        let id = self.find_hashed(hash, name).unwrap_or_else(|| self.add(hash, name));
        self.recent.put_after(None, name, id);
        id
    }

    fn add(&mut self, hash: u64, name: &[u8]) -> NameId {
        let start = self.bytes.len();
        assert!(start + name.len() <= Span::REACH, "the tree has too many names");
        self.has_internal |= name.starts_with(INTERNAL);
        self.bytes.extend_from_slice(name);
        let (span, id) = (Span::new(start..self.bytes.len()), NameId(self.entries.len() as u32));
        self.entries.push((span, None));
        let rehash = |known: &Spelling| hash_parts(&[known.span.of(&self.bytes)]);
        self.table.insert_unique(hash, Spelling { span, id }, rehash);
        id
    }

    #[inline(always)]
    pub fn is_internal(&self, name: NameId) -> bool {
        (self.has_internal || name.is_reserved()) && self.spelling(name).starts_with(INTERNAL)
    }

    pub fn spelling(&self, name: NameId) -> &[u8] {
        let setting = SETTINGS.get(name.0 as usize).copied();
        setting.unwrap_or_else(|| self.entries[name.0 as usize].0.of(&self.bytes))
    }

    pub fn layout_of_loop(&mut self, name: NameId) -> u8 {
        *self.entries[name.0 as usize].1.get_or_insert_with(|| {
            self.loop_names += 1;
            (FIRST_LOOP_LAYOUT + (self.loop_names - 1) % (LAYOUTS - FIRST_LOOP_LAYOUT)) as u8
        })
    }

    /// The key's column. If it has none, the result is beyond any row's width.
    #[inline]
    pub fn column(&self, layout: u8, key: Key) -> u8 {
        self.columns_of(key)[layout as usize % LAYOUTS]
    }

    /// The same for each layout.
    #[inline(always)]
    pub fn columns_of(&self, key: Key) -> &[u8; LAYOUTS] {
        self.columns.get(key.0 as usize).unwrap_or(&[NO_COLUMN; LAYOUTS])
    }

    /// Whether the layout lacks the key. Once it is full, its rows keep further keys elsewhere.
    #[inline(always)]
    pub fn is_foreign(&self, layout: u8, key: Key) -> bool {
        self.column(layout, key) == NO_COLUMN && self.keys(layout).len() < COLUMNS.into()
    }

    /// The key's column, which it gets now if the layout has room.
    #[inline]
    pub fn claim_column(&mut self, layout: u8, key: Key) -> Option<u8> {
        match self.column(layout, key) {
            NO_COLUMN if self.keys(layout).len() < COLUMNS.into() => {
                Some(self.add_column(layout, key))
            }
            NO_COLUMN => None,
            column => Some(column),
        }
    }

    #[cold]
    fn add_column(&mut self, layout: u8, key: Key) -> u8 {
        let (keys, index) = (&mut self.keys[layout as usize], key.0 as usize);
        let column = keys.len() as u8;
        keys.push(key);
        self.columns.resize(self.columns.len().max(index + 1), [NO_COLUMN; LAYOUTS]);
        self.columns[index][layout as usize] = column;
        let comfortable = if layout == ROOT_LAYOUT { COLUMNS - 1 } else { COMFORTABLE_COLUMNS };
        self.is_crowded |= column >= comfortable;
        column
    }

    #[inline]
    pub fn keys(&self, layout: u8) -> &[Key] {
        &self.keys[layout as usize % LAYOUTS]
    }
}
