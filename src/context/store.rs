//! What a context holds under a key, and how that is stored.
//!
//! A slot is a span of the tree's text, and the byte before the span says what it holds. Writing
//! always appends, so the newer of two slots starts later.

use super::names::Key;
use super::{ContextId, LazyId, ListId, NONE, Tree};
use crate::error::{Error, ErrorKind, Result};
use crate::span::Span;
use crate::value::number::spell_float;
use crate::value::{Marks, Value};

#[derive(Clone, Copy, Debug)]
pub enum Held<'a> {
    Text(Value<'a>),
    /// As it prints, and exactly.
    Float(&'a [u8], f64),
    /// A hash whose keys this context has as dotted names.
    Hash {
        owner: ContextId,
        is_empty: bool,
    },
    List(ListId),
    Code(LazyId),
    Stream(LazyId),
}

impl<'a> Held<'a> {
    /// A variable's text.
    #[inline]
    pub fn value(self) -> Option<Value<'a>> {
        match self {
            Self::Text(value) => Some(value),
            Self::Float(text, _) => Some(Value::new(text)),
            _ => None,
        }
    }
}

// Each of these has a bit that no mark has.
const LIST: u8 = 8;
const CODE: u8 = 9;
const STREAM: u8 = 10;
const HASH: u8 = 11;
/// The exact value stands before this kind.
pub(super) const FLOAT: u8 = Marks::UTF8.0 | Marks::FLOAT.0;
pub(super) const UNSET: Span = Span { start: 0, len: 0 };

#[inline(always)]
pub(super) fn is_set(slot: Span) -> bool {
    slot.start != UNSET.start
}

#[inline(always)]
pub(super) fn is_text(kind: u8) -> bool {
    kind & LIST == 0
}

#[inline(always)]
pub(super) fn exact_float(text: &[u8], slot: Span) -> f64 {
    f64::from_ne_bytes(
        *text[..slot.start as usize - 1].last_chunk().expect("it stands before its kind"),
    )
}

#[inline(never)]
pub(super) fn append_float(text: &mut Vec<u8>, number: f64) -> Result<Span> {
    let (digits, length) = spell_float(number);
    text.extend_from_slice(&number.to_ne_bytes());
    let slot = append(text, FLOAT, &digits)?;
    text.truncate(slot.start as usize + length);
    Ok(Span { len: length as u32, ..slot })
}

#[inline(always)]
pub(super) fn held(text: &[u8], slot: Span) -> Held<'_> {
    let bytes = slot.of(text);
    let index = || u32::from_ne_bytes(*bytes.first_chunk().expect("an index has four bytes"));
    match text[slot.start as usize - 1] {
        LIST => Held::List(ListId(index())),
        CODE => Held::Code(LazyId(index())),
        STREAM => Held::Stream(LazyId(index())),
        HASH => Held::Hash { owner: ContextId(index()), is_empty: bytes[4] != 0 },
        FLOAT => Held::Float(bytes, exact_float(text, slot)),
        marks => Held::Text(Value { bytes, marks: Marks(marks) }),
    }
}

#[inline(always)]
pub(super) fn append(text: &mut Vec<u8>, kind: u8, bytes: &[u8]) -> Result<Span> {
    let start = text.len() + 1;
    if start + bytes.len() > Span::REACH {
        return Err(Error::new(ErrorKind::Memory, "a tree holds at most 4 GiB of values"));
    }
    if !crate::vector::push_byte_and_short(text, kind, bytes) {
        append_long(text, kind, bytes);
    }
    Ok(Span::new(start..start + bytes.len()))
}

#[inline(never)]
fn append_long(text: &mut Vec<u8>, kind: u8, bytes: &[u8]) {
    text.reserve(bytes.len() + 2 * crate::vector::CHUNK);
    text.push(kind);
    text.extend_from_slice(bytes);
}

impl Tree {
    /// The slot that this very context has for the key.
    #[inline(always)]
    pub(super) fn own_slot(&self, context: ContextId, key: Key) -> Option<Span> {
        let node = &self.nodes[context.0];
        let column = self.names.column(node.layout, key);
        if column < node.width {
            Some(self.slots[node.slots as usize + column as usize]).filter(|&slot| is_set(slot))
        } else if node.overflow == NONE {
            None
        } else {
            self.overflow_slot(node.overflow, key)
        }
    }

    #[inline(never)]
    fn overflow_slot(&self, overflow: u32, key: Key) -> Option<Span> {
        self.overflows[overflow].get(&key).copied()
    }

    #[inline]
    pub(super) fn own(&self, context: ContextId, key: Key) -> Option<Held<'_>> {
        self.own_slot(context, key).map(|slot| held(&self.text, slot))
    }

    /// Replaces `entries` with the context's own, oldest first.
    pub(super) fn list_entries(&self, context: ContextId, entries: &mut Vec<(Key, Span)>) {
        let node = &self.nodes[context.0];
        let slots = &self.slots[node.slots as usize..][..node.width.into()];
        let columns = self.names.keys(node.layout).iter().zip(slots);
        entries.clear();
        entries.extend(columns.map(|(&key, &slot)| (key, slot)).filter(|entry| is_set(entry.1)));
        if node.overflow != NONE {
            entries.extend(self.overflows[node.overflow].iter().map(|(&key, &slot)| (key, slot)));
        }
        entries.sort_unstable_by_key(|(_, slot)| slot.start);
    }

    #[inline(always)]
    pub(super) fn put(&mut self, context: ContextId, key: Key, what: Held) -> Result<()> {
        if let Held::List(_) | Held::Code(_) | Held::Stream(_) = what {
            self.last_loop = None;
        }
        let slot = match what {
            Held::Text(value) if self.options.encoding.is_some() => {
                self.append_characters(key, value)
            }
            Held::Text(value) => append(&mut self.text, value.marks.0, value.bytes),
            Held::Float(_, number) => append_float(&mut self.text, number),
            Held::Hash { owner, is_empty } => {
                let [a, b, c, d] = owner.0.to_ne_bytes();
                append(&mut self.text, HASH, &[a, b, c, d, is_empty.into()])
            }
            Held::List(list) => append(&mut self.text, LIST, &list.0.to_ne_bytes()),
            Held::Code(lazy) => append(&mut self.text, CODE, &lazy.0.to_ne_bytes()),
            Held::Stream(lazy) => append(&mut self.text, STREAM, &lazy.0.to_ne_bytes()),
        }?;
        self.put_slot(context, key, slot);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn put_slot(&mut self, context: ContextId, key: Key, slot: Span) {
        let node = &self.nodes[context.0];
        let column = self.names.column(node.layout, key);
        let old = if column < node.width {
            std::mem::replace(&mut self.slots[node.slots as usize + column as usize], slot)
        } else {
            self.put_beyond_width(context, key, slot)
        };
        if is_set(old) {
            self.note_litter();
        }
    }

    #[inline(never)]
    fn append_characters(&mut self, key: Key, value: Value) -> Result<Span> {
        // A path is bytes to the system, whatever the templates are written in.
        if key.name().is_dir() {
            return append(&mut self.text, value.marks.0, value.bytes);
        }
        append(&mut self.text, (value.marks | Marks::UTF8).0, &value.characters())
    }

    /// Returns the slot that was there.
    #[inline(never)]
    fn put_beyond_width(&mut self, context: ContextId, key: Key, slot: Span) -> Span {
        let Some(column) = self.names.claim_column(self.nodes[context.0].layout, key) else {
            if self.nodes[context.0].overflow == NONE {
                self.nodes[context.0].overflow = self.overflows.add(Default::default());
            }
            return self.overflows[self.nodes[context.0].overflow]
                .insert(key, slot)
                .unwrap_or(UNSET);
        };
        self.widen(context);
        self.slots[self.nodes[context.0].slots as usize + column as usize] = slot;
        UNSET
    }

    /// Gives the context a slot for each column that its layout has by now.
    fn widen(&mut self, context: ContextId) {
        let node = &mut self.nodes[context.0];
        let width = self.names.keys(node.layout).len();
        let old = node.slots as usize..node.slots as usize + node.width as usize;
        if old.end != self.slots.len() {
            node.slots = u32::try_from(self.slots.len()).expect("the tree has too many values");
            if !old.is_empty() {
                self.slots.extend_from_within(old);
            }
        }
        self.slots.resize(node.slots as usize + width, UNSET);
        node.width = width as u8;
    }

    /// Makes the slots of a new row, and returns where they start and how many there are.
    #[inline(always)]
    pub(super) fn add_slots(&mut self, layout: u8) -> (u32, u8) {
        const MOST_ROWS_NEED: usize = 8;
        let (start, width) = (self.slots.len(), self.names.keys(layout).len());
        if width <= MOST_ROWS_NEED {
            self.slots.extend_from_slice(&[UNSET; MOST_ROWS_NEED]);
            self.slots.truncate(start + width);
        } else {
            self.slots.resize(start + width, UNSET);
        }
        (u32::try_from(start).expect("the tree has too many values"), width as u8)
    }
}
