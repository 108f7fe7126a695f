//! The quick way to a variable: a template remembers its column, which serves for every row of a loop.

use super::store::{FLOAT, UNSET, exact_float, is_set, is_text};
use super::{ContextId, NONE, NameId, Tree};
use crate::span::Span;
use crate::value::{Chars, Datum, Marks, Number};
use crate::vector::CHUNK;

/// Where one context's own values are. It lasts until the tree changes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Columns {
    start: u32,
    width: u32,
    /// The tree's serial number and the layout, above a byte of zeros.
    stamp: u64,
}

impl Columns {
    /// The slot that a name's memo has for rows that inherit it, if that is from this visit to this tree.
    #[inline(always)]
    pub fn inherited_slot(self, visit: u64, [column, known_visit, slot]: [u64; 3]) -> Option<Span> {
        (visit == known_visit && column ^ self.stamp <= u8::MAX.into())
            .then_some(Span { start: (slot >> 32) as u32, len: slot as u32 })
    }

    /// The memo that gives this slot.
    #[inline(always)]
    pub fn inherited_memo(column: u64, visit: u64, slot: Span) -> [u64; 3] {
        [column, visit, u64::from(slot.start) << 32 | u64::from(slot.len)]
    }
}

#[inline(always)]
fn is_plain(kind: u8) -> bool {
    is_text(kind) & !Marks(kind).has(Marks::NOTED)
}

impl Tree {
    #[inline(always)]
    pub fn columns(&self, context: ContextId) -> Columns {
        let node = &self.nodes[context.0];
        Columns {
            start: node.slots,
            width: node.width.into(),
            stamp: self.serial() << 16 | u64::from(node.layout) << 8,
        }
    }

    /// The next row, unless that is hidden. Its columns replace this one's, whose layout it shares.
    #[inline(always)]
    pub fn next_shown_row(&self, row: ContextId, columns: &mut Columns) -> Option<ContextId> {
        let next = self.nodes[row.0].next;
        let node = self.nodes.get(next).filter(|node| node.flags.output)?;
        (columns.start, columns.width) = (node.slots, node.width.into());
        Some(ContextId(next))
    }

    /// What finds the variable again, in these columns and in all that are laid out like them.
    #[inline]
    pub fn column_memo(&self, columns: Columns, name: NameId) -> u64 {
        columns.stamp | u64::from(self.names.column((columns.stamp >> 8) as u8, name.variable()))
    }

    /// A memo is a stamp and a column, so under any other stamp it is out of range.
    #[inline(always)]
    pub fn remembered_slot(&self, columns: Columns, memo: u64) -> Option<Span> {
        self.slot_in_column(columns, memo).filter(|&slot| is_set(slot))
    }

    #[inline(always)]
    fn slot_in_column(&self, columns: Columns, memo: u64) -> Option<Span> {
        let column = Some(memo ^ columns.stamp).filter(|&column| column < columns.width.into())?;
        self.slots.get(columns.start as usize + column as usize).copied()
    }

    /// The bytes from the start of a remembered variable, and its length, if it is a plain text.
    #[inline(always)]
    pub fn remembered_chunk(
        &self,
        columns: Columns,
        memo: u64,
        is_untagged: bool,
    ) -> Option<(&[u8; CHUNK], usize)> {
        self.chunk_in(self.slot_in_column(columns, memo)?, is_untagged)
    }

    /// The same for any slot.
    #[inline(always)]
    pub fn chunk_in(&self, slot: Span, is_untagged: bool) -> Option<(&[u8; CHUNK], usize)> {
        // The kind of an unset slot is beyond any text.
        let at = slot.start.wrapping_sub(1) as usize;
        let [kind, chunk @ ..] =
            self.text.get(at..at.checked_add(1 + CHUNK)?)?.first_chunk::<{ 1 + CHUNK }>()?;
        (is_plain(*kind) && (!is_untagged || self.is_before_finds(slot)))
            .then_some((chunk, slot.len as usize))
    }

    /// The slot that the context or its nearest ancestor has for a variable, or else an empty one.
    /// `None` if a context on the way has more names than columns.
    #[inline(always)]
    pub fn nearest_slot(&self, context: ContextId, name: NameId) -> Option<Span> {
        let (columns, mut next) = (self.names.columns_of(name.variable()), context.0);
        while let Some(node) = self.nodes.get(next) {
            let column = columns[usize::from(node.layout) % columns.len()];
            if column < node.width {
                let slot = *self.slots.get(node.slots as usize + usize::from(column))?;
                if is_set(slot) {
                    return Some(slot);
                }
            } else if node.overflow != NONE {
                return None;
            }
            next = node.parent;
        }
        Some(UNSET)
    }

    /// A number that no memo with the tree's serial number has yet, and never 0.
    #[inline(always)]
    pub fn new_visit(&mut self) -> u64 {
        self.visits += 1;
        self.visits
    }

    /// Whether no context with these columns' layout has the variable.
    #[inline(always)]
    pub fn is_foreign(&self, columns: Columns, name: NameId) -> bool {
        self.names.is_foreign((columns.stamp >> 8) as u8, name.variable())
    }

    /// This very context's slot for a variable.
    #[inline(always)]
    pub fn variable_slot(&self, context: ContextId, name: NameId) -> Option<Span> {
        self.own_slot(context, name.variable())
    }

    /// The text that a slot is a span of, if it holds text with no mark that printing must note.
    #[inline(always)]
    pub fn plain_text_around(&self, slot: Span) -> Option<&[u8]> {
        let kind = *self.text.get((slot.start as usize).wrapping_sub(1))?;
        is_plain(kind).then_some(&self.text)
    }

    /// What a variable's slot holds, unless that is code. With `as_text`, a float comes as it prints.
    #[inline(always)]
    pub fn datum_in(&self, slot: Span, as_text: bool) -> Option<Datum<'_>> {
        let (&kind, room) = self.text.get(slot.start as usize - 1..)?.split_first()?;
        if !as_text && kind == FLOAT {
            return Some(Datum::Number(Number::Float(exact_float(&self.text, slot))));
        }
        is_text(kind).then_some(Datum::Text(Chars {
            room,
            length: slot.len as usize,
            marks: Marks(kind & 7),
        }))
    }
}
