//! Reads Perl's scalars, hashes and arrays where they are.
//!
//! A handle is the address of a Perl value. That is sound because no Perl code runs while the
//! executor does, and before any runs the glue counts a reference on each handle that the render
//! will use again. `xs/store.c` checks the layouts below when it is compiled, and reads whatever is unusual.

use std::cell::Cell;
use std::ffi::c_void;

use encoding_rs::mem::{convert_utf8_to_latin1_lossy, is_utf8_latin1};

use crate::data::structured::{Entry, Store};
use crate::hint::seldom;
use crate::syntax::Probe;
use crate::value::{Chars, Datum, Handle, Marks, Number, Shape};
use crate::vector::are_equal;

/// The head of every Perl value.
#[repr(C)]
struct Sv {
    body: *const usize,
    count: u32,
    flags: u32,
    /// A string's bytes, a reference's referent, or a container's array.
    content: *const c_void,
}

#[repr(C)]
struct HashEntry {
    next: *const HashEntry,
    key: *const HashKey,
    value: *const Sv,
}

/// The bytes follow, then a NUL, then flags.
#[repr(C)]
struct HashKey {
    hash: u32,
    length: i32,
}

impl HashEntry {
    /// The key's bytes, and `KEY_IS_UTF8` or 0.
    ///
    /// # Safety
    /// The entry is in a live hash.
    #[inline(always)]
    unsafe fn key(&self) -> (&[u8], u8) {
        // SAFETY: such an entry has a whole record of its key.
        unsafe {
            let (bytes, length) = (self.key.add(1).cast::<u8>(), (*self.key).length as usize);
            (std::slice::from_raw_parts(bytes, length), *bytes.add(length + 1) & KEY_IS_UTF8)
        }
    }
}

const IS_INTEGER: u32 = 0x100;
const IS_FLOAT: u32 = 0x200;
const IS_STRING: u32 = 0x400;
const IS_REFERENCE: u32 = 0x800;
const HAS_PRIVATE_VALUE: u32 = 0x7000;
const IS_OBJECT: u32 = 0x10_0000;
const HAS_GET_MAGIC: u32 = 0x20_0000;
const IS_UTF8: u32 = 0x2000_0000;
const IS_UNSIGNED: u32 = 0x8000_0000;
const TYPE: u32 = 0xFF;
const KIND: u32 = IS_INTEGER | IS_FLOAT | IS_STRING | IS_REFERENCE | HAS_GET_MAGIC | IS_UNSIGNED;
const KEY_IS_UTF8: u8 = 1;

/// Words of a body: a string's length, an array's last index or a hash's keys; a hash's last bucket.
const SIZE_WORD: usize = 2;
const LAST_BUCKET_WORD: usize = 3;

/// What differs from one build of Perl to another.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Layout {
    /// Reads any value. It runs no Perl code.
    read: unsafe extern "C" fn(value: *const c_void) -> Item,
    hash: unsafe extern "C" fn(key: *const u8, length: usize) -> u32,
    /// What a restricted hash holds for a key that it allows but does not have.
    placeholder: *const c_void,
    /// Where a body has a 64-bit integer and a 64-bit float; 0 if this Perl's are others.
    integer_offset: usize,
    float_offset: usize,
    array_type: u32,
    hash_type: u32,
    /// The last type of scalar that is undefined if no flag says otherwise.
    last_plain_type: u32,
    /// The flags of an array or hash that only Perl can read, and of a hash whose count is not its size.
    opaque: u32,
    restricted: u32,
}

#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(dead_code, reason = "the glue makes these")]
pub enum ItemKind {
    Undefined,
    Text,
    Integer,
    Unsigned,
    Float,
    List,
    Map,
    Object,
    True,
    False,
    Code,
    Magic,
}

/// A value on its way across the ABI.
#[repr(C)]
pub struct Item {
    /// A number's bits, a text's address, or a handle.
    bits: u64,
    length: usize,
    kind: ItemKind,
    marks: u8,
}

impl From<Datum<'_>> for Item {
    #[inline]
    fn from(datum: Datum) -> Self {
        let (kind, bits) = match datum {
            Datum::Missing | Datum::Undefined => (ItemKind::Undefined, 0),
            Datum::Number(Number::Integer(number)) => (ItemKind::Integer, number as u64),
            Datum::Number(Number::Unsigned(number)) => (ItemKind::Unsigned, number),
            Datum::Number(Number::Float(number)) => (ItemKind::Float, number.to_bits()),
            Datum::Reference(handle, _) => (ItemKind::Object, handle.0),
            Datum::Text(text) => {
                let bits = text.room.as_ptr() as u64;
                // The mark says that the text has more than ASCII.
                let marks = text.marks.bits() & !u8::from(crate::vector::is_ascii(text.bytes()));
                return Self { bits, length: text.length, kind: ItemKind::Text, marks };
            }
        };
        Self { bits, length: 0, kind, marks: 0 }
    }
}

pub struct PerlStore {
    layout: Layout,
    /// The marks of a string without Perl's UTF-8 flag.
    unflagged: Marks,
}

#[inline(always)]
fn handle_of<T>(value: *const T) -> Handle {
    Handle(value as u64)
}

impl PerlStore {
    /// With `as_characters`, a string without the UTF-8 flag is Latin-1.
    ///
    /// # Safety
    /// Each handle that the store is given is `Handle::NONE` or a live value of the Perl that `layout`
    /// describes, a map's a hash and a list's an array. No Perl code runs while a `Datum` is borrowed.
    pub unsafe fn new(layout: &Layout, as_characters: bool) -> Self {
        Self { layout: *layout, unflagged: if as_characters { Marks::LATIN1 } else { Marks::NONE } }
    }

    #[inline(always)]
    fn head(&self, handle: Handle) -> Option<&Sv> {
        // SAFETY: the promise of `new`.
        unsafe { (handle.0 as usize as *const Sv).as_ref() }
    }

    /// The container, if it can be read without Perl's help.
    #[inline(always)]
    fn plain(&self, container: Handle) -> Option<&Sv> {
        self.head(container).filter(|head| head.flags & self.layout.opaque == 0)
    }

    #[inline(never)]
    fn read_unusual(&self, value: &Sv) -> Datum<'_> {
        // SAFETY: the value is live, and the function only reads it.
        let item = unsafe { (self.layout.read)(std::ptr::from_ref(value).cast()) };
        let reference = |shape| Datum::Reference(Handle(item.bits), shape);
        match item.kind {
            ItemKind::Undefined => Datum::Undefined,
            ItemKind::Text => {
                // SAFETY: by its kind these are the bytes of a live string.
                let bytes = unsafe {
                    std::slice::from_raw_parts(item.bits as usize as *const u8, item.length)
                };
                let marks = Marks(item.marks);
                Datum::Text(Chars::new(
                    bytes,
                    if marks.has(Marks::UTF8) { marks } else { marks | self.unflagged },
                ))
            }
            ItemKind::Integer => Datum::integer(item.bits as i64),
            ItemKind::Unsigned => Datum::Number(Number::Unsigned(item.bits)),
            ItemKind::Float => Datum::Number(Number::Float(f64::from_bits(item.bits))),
            ItemKind::List => reference(Shape::List),
            ItemKind::Map => reference(Shape::Map),
            ItemKind::Object => reference(Shape::Object),
            ItemKind::True => reference(Shape::True),
            ItemKind::False => reference(Shape::False),
            ItemKind::Code => reference(Shape::Code),
            ItemKind::Magic => reference(Shape::Magic),
        }
    }

    /// The words of Perl's own record of the key. There are none for a key that is not ASCII, which
    /// has more than one spelling.
    #[inline(never)]
    fn learn(&self, key: &[u8]) -> Probe {
        let Some(length) = i32::try_from(key.len()).ok().filter(|_| crate::vector::is_ascii(key))
        else {
            return Probe::default();
        };
        // SAFETY: the function reads just the key.
        let hash = unsafe { (self.layout.hash)(key.as_ptr(), key.len()) };
        let mut record = [0; 2 * WORD];
        record[..4].copy_from_slice(&hash.to_ne_bytes());
        record[4..WORD].copy_from_slice(&length.to_ne_bytes());
        let start = key.len().min(WORD);
        record[WORD..].iter_mut().zip(key).for_each(|(to, &byte)| *to = byte);
        let word = |bytes: &[u8]| u64::from_ne_bytes(*bytes.last_chunk().expect("it has a word"));
        let first = word(&record[..WORD + start]);
        [word(&record[..WORD]), first, if key.len() > WORD { word(key) } else { first }]
    }

    /// Finds a key that is not ASCII. Perl keeps it in Latin-1 if it can, or else in UTF-8.
    #[inline(never)]
    fn get_characters(&self, map: Handle, key: &[u8]) -> Entry {
        let mut narrow = [0; 128];
        match is_utf8_latin1(key) {
            true if key.len() <= narrow.len() => {
                let length = convert_utf8_to_latin1_lossy(key, &mut narrow);
                self.get_exactly(map, &narrow[..length], 0)
            }
            false if std::str::from_utf8(key).is_ok() => self.get_exactly(map, key, KEY_IS_UTF8),
            _ => Entry::Opaque,
        }
    }

    #[inline(always)]
    fn get_exactly(&self, map: Handle, key: &[u8], flags: u8) -> Entry {
        let Some(head) = self.plain(map) else { return Entry::Opaque };
        if head.content.is_null() {
            return Entry::Absent;
        }
        // SAFETY: the function reads just the key; the rest is as in `entries`.
        unsafe {
            let hash = (self.layout.hash)(key.as_ptr(), key.len());
            let bucket = hash as usize & *head.body.add(LAST_BUCKET_WORD);
            let mut next = *head.content.cast::<*const HashEntry>().add(bucket);
            while let Some(entry) = next.as_ref() {
                if (*entry.key).hash == hash
                    && entry.key().1 == flags
                    && are_equal(entry.key().0, key)
                    && entry.value.cast() != self.layout.placeholder
                {
                    return Entry::Item(handle_of(entry.value));
                }
                next = entry.next;
            }
        }
        Entry::Absent
    }

    /// Visits each of a plain hash's keys with its item. Returns false if only Perl can.
    pub fn entries(&self, map: Handle, mut visit: impl FnMut(Chars, Handle)) -> bool {
        let Some(head) = self.plain(map) else { return false };
        // SAFETY: a hash's array, if it has one, is as long as its body says, and holds chains of entries.
        unsafe {
            let count =
                if head.content.is_null() { 0 } else { *head.body.add(LAST_BUCKET_WORD) + 1 };
            for bucket in 0..count {
                let mut next = *head.content.cast::<*const HashEntry>().add(bucket);
                while let Some(entry) = next.as_ref() {
                    let (key, flags) = entry.key();
                    let marks = if flags == KEY_IS_UTF8 { Marks::UTF8 } else { self.unflagged };
                    if entry.value.cast() != self.layout.placeholder {
                        visit(Chars::new(key, marks), handle_of(entry.value));
                    }
                    next = entry.next;
                }
            }
        }
        true
    }
}

/// A key's record starts with a word for its hash and length, so the word that ends with any of its
/// bytes can be read. Three words are thus all of a key of up to 16 bytes.
const WORD: usize = size_of::<u64>();

impl Store for PerlStore {
    #[inline(always)]
    fn read(&self, item: Handle) -> Datum<'_> {
        self.peek(item, false).unwrap_or_else(|| {
            self.head(item).map_or(Datum::Undefined, |value| self.read_unusual(value))
        })
    }

    #[inline(always)]
    fn peek(&self, item: Handle, is_printed: bool) -> Option<Datum<'_>> {
        let Some(value) = self.head(item) else { return Some(Datum::Undefined) };
        let (layout, body, kind) = (&self.layout, value.body.cast::<u8>(), value.flags & KIND);
        // A string that has served as a number is a string still. A boolean is all three, and short.
        const NUMBERS: u32 = IS_INTEGER | IS_FLOAT;
        // SAFETY: the flags say which of the value's fields are in use, and `layout` where they are.
        // A number without a body has a pointer that leads to it by the same offset.
        Some(unsafe {
            if kind & !NUMBERS == IS_STRING {
                let bytes =
                    std::slice::from_raw_parts(value.content.cast(), *value.body.add(SIZE_WORD));
                if !is_printed && kind & NUMBERS == NUMBERS && bytes.len() <= 1 {
                    return None;
                }
                Datum::Text(Chars::new(
                    bytes,
                    if value.flags & IS_UTF8 != 0 { Marks::UTF8 } else { self.unflagged },
                ))
            } else if kind & !IS_FLOAT == IS_INTEGER && layout.integer_offset != 0 {
                Datum::integer(
                    body.wrapping_add(layout.integer_offset).cast::<i64>().read_unaligned(),
                )
            } else if kind == IS_REFERENCE {
                let flags = (*value.content.cast::<Sv>()).flags;
                let shape = match flags & TYPE {
                    kind if kind == layout.hash_type => Shape::Map,
                    kind if kind == layout.array_type => Shape::List,
                    _ => return None,
                };
                Datum::Reference(
                    handle_of(value.content),
                    if flags & IS_OBJECT != 0 { Shape::Object } else { shape },
                )
            } else if kind == IS_FLOAT && layout.float_offset != 0 {
                Datum::Number(Number::Float(
                    body.wrapping_add(layout.float_offset).cast::<f64>().read_unaligned(),
                ))
            } else if value.flags & (KIND | HAS_PRIVATE_VALUE) == 0
                && value.flags & TYPE <= layout.last_plain_type
            {
                Datum::Undefined
            } else {
                return None;
            }
        })
    }

    #[inline(always)]
    fn peek_map(&self, item: Handle) -> Option<Handle> {
        let value = self.head(item).filter(|value| value.flags & KIND == IS_REFERENCE)?;
        // SAFETY: the flags say that this is a reference, which leads to a live value.
        let flags = unsafe { (*value.content.cast::<Sv>()).flags };
        (flags & (TYPE | IS_OBJECT) == self.layout.hash_type).then(|| handle_of(value.content))
    }

    #[inline(always)]
    fn get(&self, map: Handle, key: &[u8], memo: &Cell<Probe>) -> Entry {
        if memo.get()[0] == 0 {
            memo.set(self.learn(key));
            if memo.get()[0] == 0 {
                return self.get_once(map, key);
            }
        }
        self.probe(map, || key, memo)
    }

    #[inline(never)]
    fn get_once(&self, map: Handle, key: &[u8]) -> Entry {
        if self.unflagged == Marks::LATIN1 && !crate::vector::is_ascii(key) {
            return self.get_characters(map, key);
        }
        self.get_exactly(map, key, 0)
    }

    #[inline(always)]
    fn probe<'k>(&self, map: Handle, key: impl Fn() -> &'k [u8], memo: &Cell<Probe>) -> Entry {
        let [header, first, last] = memo.get();
        let Some(head) = self.plain(map).filter(|_| header != 0) else {
            return Entry::Opaque;
        };
        if head.content.is_null() {
            return Entry::Absent;
        }
        let hash =
            u32::from_ne_bytes(*header.to_ne_bytes().first_chunk().expect("a word has two halves"));
        // SAFETY: as in `entries`. A record is read only up to the end of its key, by its own length.
        unsafe {
            let bucket = hash as usize & *head.body.add(LAST_BUCKET_WORD);
            let mut next = *head.content.cast::<*const HashEntry>().add(bucket);
            while let Some(entry) = next.as_ref() {
                let word =
                    |at: usize| entry.key.cast::<u8>().add(at).cast::<u64>().read_unaligned();
                if word(0) == header {
                    let length = (*entry.key).length as usize;
                    let has_middle = || {
                        seldom();
                        are_equal(entry.key().0, key())
                    };
                    if word(length) == last
                        && (length <= WORD
                            || word(WORD) == first && (length <= 2 * WORD || has_middle()))
                    {
                        let is_allowed_only = entry.value.cast() == self.layout.placeholder;
                        return if is_allowed_only {
                            Entry::Absent
                        } else {
                            Entry::Item(handle_of(entry.value))
                        };
                    }
                }
                next = entry.next;
            }
        }
        Entry::Absent
    }

    #[inline(always)]
    fn item(&self, list: Handle, index: usize) -> Option<Handle> {
        let head = self.plain(list)?;
        // SAFETY: an array has items up to the last index in its body. A gap is null.
        unsafe {
            let size = (*head.body.add(SIZE_WORD)).wrapping_add(1);
            (index < size).then(|| handle_of(*head.content.cast::<*const Sv>().add(index)))
        }
    }

    #[inline(always)]
    fn size(&self, container: Handle) -> Option<usize> {
        let (head, layout) = (self.head(container)?, &self.layout);
        let more = match head.flags & (TYPE | layout.opaque) {
            kind if kind == layout.array_type => 1,
            kind if kind == layout.hash_type && head.flags & layout.restricted == 0 => 0,
            _ => return None,
        };
        // SAFETY: both have a body with this word.
        Some(unsafe { *head.body.add(SIZE_WORD) }.wrapping_add(more))
    }

    fn keys(&self, map: Handle, visit: &mut dyn FnMut(Chars)) -> bool {
        self.entries(map, |key, _| visit(key))
    }

    #[inline]
    fn is_list(&self, object: Handle) -> bool {
        self.head(object).is_some_and(|head| head.flags & TYPE == self.layout.array_type)
    }
}
