//! The quick ways to fill a tree. They do what `Tree::add_row` and `Tree::set` do, for all of a
//! context's values or for many rows at once, with everything that those share worked out once.

use super::names::INTERNAL;
use super::store::{FLOAT, append, append_float, is_set};
use super::{ContextId, ListId, Marks, NameId, Tree, Value};
use crate::error::{Error, Result};
use crate::span::Span;
use crate::value::number::{MOST_IN_A_WORD, digits_of, spell_float};

#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    Text(Value<'a>),
    Integer(i64),
    Float(f64),
    Unset,
}

const SHORT: usize = 32;
const PADDING_AHEAD: usize = 512;

/// Room for a short value and its kind, after a float's exact value.
type Record = [u8; size_of::<f64>() + 1 + SHORT];

impl Tree {
    #[inline(always)]
    pub fn set_cell(&mut self, context: ContextId, name: NameId, cell: Cell) -> Result<()> {
        if !name.is_reserved() && self.check_confined_name(name).is_ok() {
            if let Some(slot) = append_usual(&mut self.text, cell, self.options.encoding.is_some())
            {
                self.put_slot(context, name.variable(), slot);
                return Ok(());
            }
        }
        self.set_any_cell(context, name, cell)
    }

    #[inline(never)]
    fn set_any_cell(&mut self, context: ContextId, name: NameId, cell: Cell) -> Result<()> {
        match cell {
            Cell::Text(value) => self.set(context, name, value),
            Cell::Integer(number) => {
                self.set(context, name, Value::new(itoa::Buffer::new().format(number).as_bytes()))
            }
            Cell::Float(number) => self.set_float(context, name, number),
            Cell::Unset => Ok(()),
        }
    }

    /// Sets names to cells, in order. A value that is refused stops no other.
    #[inline(always)]
    pub fn set_entries<'a, T>(
        &mut self,
        context: ContextId,
        mut entries: &[T],
        read: impl Fn(&T) -> (Value<'a>, Cell<'a>),
        mut refused: impl FnMut(Error),
    ) {
        loop {
            let done = match self.options.confine || self.options.encoding.is_some() {
                true => self.set_usual_entries::<true, T>(context, entries, &read),
                false => self.set_usual_entries::<false, T>(context, entries, &read),
            };
            let [unusual, rest @ ..] = &entries[done..] else { return };
            let (name, cell) = read(unusual);
            let name = self.intern_value(name);
            self.set_cell(context, name, cell).unwrap_or_else(&mut refused);
            entries = rest;
        }
    }

    /// Sets entries for as long as their slots are ready and empty. Returns how many.
    #[inline(always)]
    fn set_usual_entries<'a, const HAS_OPTIONS: bool, T>(
        &mut self,
        context: ContextId,
        entries: &[T],
        read: impl Fn(&T) -> (Value<'a>, Cell<'a>),
    ) -> usize {
        let is_confined = HAS_OPTIONS && self.options.confine;
        let as_characters = HAS_OPTIONS && self.options.encoding.is_some();
        let node = self.nodes[context.0];
        let slots = &mut self.slots[node.slots as usize..][..node.width.into()];
        for (done, entry) in entries.iter().enumerate() {
            let (name, cell) = read(entry);
            if is_confined && name.bytes.starts_with(INTERNAL) || as_characters && !name.is_utf8() {
                return done;
            }
            let name = self.names.intern(name.bytes);
            let slot = slots.get_mut(usize::from(self.names.column(node.layout, name.variable())));
            let Some(slot) = slot.filter(|slot| !is_set(**slot) && !name.is_reserved()) else {
                return done;
            };
            let Some(span) = append_usual(&mut self.text, cell, as_characters) else { return done };
            *slot = span;
        }
        entries.len()
    }

    /// `cells` has one for each name, row after row. A value that is refused stops no other.
    #[inline(always)]
    pub fn add_filled_rows<'a, T>(
        &mut self,
        list: ListId,
        names: &[NameId],
        cells: &[T],
        read: impl Fn(&T) -> Cell<'a>,
        mut refused: impl FnMut(Error),
    ) {
        let (rows, layout) = (cells.chunks_exact(names.len()), self.lists[list.0].layout);
        let has_room = self.text.len() + cells.len() * size_of::<Record>() <= Span::REACH;
        let is_plain = |tree: &mut Self, name: NameId| {
            !name.is_reserved()
                && tree.check_confined_name(name).is_ok()
                && tree.names.claim_column(layout, name.variable()).is_some()
        };
        let as_characters = self.options.encoding.is_some();
        if !has_room || !names.iter().all(|&name| is_plain(self, name)) {
            for cells in rows {
                let row = self.add_row(list);
                for (&name, cell) in names.iter().zip(cells) {
                    self.set_cell(row, name, read(cell)).unwrap_or_else(&mut refused);
                }
            }
            return;
        }

        let (first_slot, width) = (self.slots.len(), self.names.keys(layout).len());
        let first_row = self.add_rows(list, rows.len());
        let mut end = self.text.len();

        let mut has_left_some = false;
        for (index, name) in names.iter().enumerate() {
            // Padding that the last column left is used, not written again.
            let room = end + rows.len() * size_of::<Record>();
            if self.text.len() < room {
                self.text.resize(room + PADDING_AHEAD, 0);
            }
            let column = usize::from(self.names.column(layout, name.variable()));
            let (text, slots) =
                (&mut self.text[..], self.slots[first_slot..].chunks_exact_mut(width));
            for (cells, slots) in rows.clone().zip(slots) {
                let record = text[end..].first_chunk_mut().expect("each cell has its room");
                let cell = read(&cells[index]);
                let Some(span) = write_short(record, cell, as_characters) else {
                    has_left_some |= !matches!(cell, Cell::Unset);
                    continue;
                };
                slots[column] = Span { start: end as u32 + span.start, ..span };
                end += span.end();
            }
        }
        self.text.truncate(end);

        let mut next = first_row.filter(|_| has_left_some);
        for cells in rows {
            let Some(row) = next else { break };
            for (&name, cell) in names.iter().zip(cells) {
                if self.own_slot(row, name.variable()).is_none() {
                    self.set_cell(row, name, read(cell)).unwrap_or_else(&mut refused);
                }
            }
            next = self.next_row(row);
        }
    }
}

/// Appends a text or a number, unless the tree is nearly full or the text needs converting.
#[inline(always)]
fn append_usual(text: &mut Vec<u8>, cell: Cell, as_characters: bool) -> Option<Span> {
    match cell {
        Cell::Text(value) if !as_characters || value.is_utf8() => {
            append(text, value.marks.bits(), value.bytes).ok()
        }
        Cell::Integer(number @ 0..=MOST_IN_A_WORD) => {
            let (digits, length) = digits_of(number as u64);
            let slot = append(text, Marks::UTF8.bits(), &digits).ok()?;
            text.truncate(slot.start as usize + length);
            Some(Span { len: length as u32, ..slot })
        }
        Cell::Float(number) => append_float(text, number).ok(),
        _ => None,
    }
}

/// Where the value's text is in the record, if it fits as it stands.
#[inline(always)]
fn write_short(record: &mut Record, cell: Cell, as_characters: bool) -> Option<Span> {
    let len = match cell {
        Cell::Text(value) if value.bytes.len() <= SHORT && (!as_characters || value.is_utf8()) => {
            write_text(record, value)
        }
        Cell::Integer(number @ 0..=MOST_IN_A_WORD) => write_integer(record, number as u64),
        Cell::Float(number) => return Some(write_float(record, number)),
        _ => return None,
    };
    Some(Span { start: 1, len })
}

#[inline(never)]
fn write_float(record: &mut Record, number: f64) -> Span {
    let ((digits, length), (exact, rest)) =
        (spell_float(number), record.split_at_mut(size_of::<f64>()));
    exact.copy_from_slice(&number.to_ne_bytes());
    rest[0] = FLOAT;
    rest[1..].copy_from_slice(&digits);
    Span { start: exact.len() as u32 + 1, len: length as u32 }
}

/// Copies a short text as two overlapping halves, which costs less than a call to memcpy.
#[inline(always)]
fn write_text([kind, to @ ..]: &mut Record, Value { bytes, marks }: Value) -> u32 {
    #[inline(always)]
    fn halves<const N: usize>(to: &mut [u8], bytes: &[u8]) {
        to[..N].copy_from_slice(&bytes[..N]);
        to[bytes.len() - N..bytes.len()].copy_from_slice(&bytes[bytes.len() - N..]);
    }

    match bytes.len() {
        16.. => halves::<16>(to, bytes),
        8..16 => halves::<8>(to, bytes),
        4..8 => halves::<4>(to, bytes),
        2..4 => halves::<2>(to, bytes),
        1 => to[0] = bytes[0],
        0 => {}
    }
    *kind = marks.bits();
    bytes.len() as u32
}

#[inline(always)]
fn write_integer([kind, to @ ..]: &mut Record, number: u64) -> u32 {
    let (digits, length) = digits_of(number);
    *kind = Marks::UTF8.bits();
    to[..digits.len()].copy_from_slice(&digits);
    length as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_stored_as_they_would_be_singly() {
        let text = |bytes: &'static [u8]| Cell::Text(Value { bytes, marks: Marks::RAW });
        let entries = [
            ("empty", text(b"")),
            ("long", text(&[b'x'; SHORT + 1])),
            ("small", Cell::Integer(42)),
            ("negative", Cell::Integer(-1)),
            ("unset", Cell::Unset),
            ("small", text(b"overwritten")),
            ("INTERNAL_otag", text(b"[")),
            ("short", text(&[b'y'; SHORT])),
        ]
        .map(|(name, cell)| (Value::new(name.as_bytes()), cell));
        let fill = |set: &dyn Fn(&mut Tree, ContextId)| {
            let mut tree = Tree::new(Default::default());
            let rows = tree.intern(b"rows");
            // Only the second row finds its slots ready.
            for _ in 0..2 {
                let row = tree.loop_iteration(ContextId::ROOT, rows).unwrap();
                set(&mut tree, row);
            }
            (tree.text, tree.slots)
        };
        let at_once = fill(&|tree, row| {
            tree.set_entries(row, &entries, |&entry| entry, |error| panic!("{error}"));
        });
        let singly = fill(&|tree, row| {
            for (name, cell) in entries {
                let name = tree.intern_value(name);
                tree.set_cell(row, name, cell).unwrap();
            }
        });
        assert_eq!(at_once, singly);
    }

    #[test]
    fn values_of_every_length_arrive_whole() {
        let texts: Vec<Vec<u8>> = (0..70).map(|length| (1..=length).collect()).collect();
        let mut tree = Tree::new(Default::default());
        let (rows, name) = (tree.intern(b"rows"), tree.intern(b"v"));
        let list = tree.start_loop(ContextId::ROOT, rows).unwrap();
        let cells: Vec<_> = texts.iter().map(|text| Cell::Text(Value::new(text))).collect();
        tree.add_filled_rows(list, &[name], &cells, |&cell| cell, |error| panic!("{error}"));
        for (number, text) in (0..).zip(&texts) {
            let row = tree.row(ContextId::ROOT, b"rows", number).unwrap();
            assert_eq!(tree.get_value(row, b"v").unwrap(), Value::new(text));
        }
    }
}
