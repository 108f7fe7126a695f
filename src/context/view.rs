//! The renderer's shortcuts to a variable or a loop. `Tree::variable` and `Tree::find_loop` have the whole truth.

use super::store::{Held, is_text_without};
use super::{ContextId, ListId, Marks, NONE, NameId, Node, Tree};
use crate::span::Span;

#[derive(Clone, Copy, Debug)]
pub enum Plain {
    /// Where the value lies in `Tree::text`.
    Set(Span),
    Unset,
    /// Only `Tree::variable` can tell.
    Unknown,
}

/// One context's own slots.
#[derive(Clone, Copy)]
pub struct View<'a> {
    slots: &'a [Span],
    /// The tree's serial number and the layout, above a byte of zeros.
    stamp: u64,
}

impl View<'_> {
    /// A value of at most `N` bytes, with the bytes after it to make up `N`. A memo from
    /// `column_memo` is a stamp and a column, so under any other stamp it is out of range.
    #[inline(always)]
    pub fn short_value<const N: usize>(
        self,
        text: &[u8],
        memo: u64,
        special: Marks,
    ) -> Option<(&[u8; N], Span)> {
        let slot = *self.slots.get(usize::try_from(memo ^ self.stamp).ok()?)?;
        let kind_at = (slot.start as usize).checked_sub(1)?;
        let (&kind, chunk) = text.get(kind_at..kind_at + 1 + N)?.split_first()?;
        (slot.len as usize <= N && is_text_without(kind, special))
            .then_some((chunk.first_chunk()?, slot))
    }
}

impl Tree {
    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    #[inline(always)]
    pub fn view(&self, context: ContextId) -> View<'_> {
        self.view_of(&self.nodes[context.0])
    }

    #[inline(always)]
    fn view_of(&self, node: &Node) -> View<'_> {
        let slots = Span { start: node.slots, len: node.width.into() }.of(&self.slots);
        View { slots, stamp: self.stamp(node) }
    }

    #[inline(always)]
    fn stamp(&self, node: &Node) -> u64 {
        self.serial() << 16 | u64::from(node.layout) << 8
    }

    /// The next row, unless that is hidden.
    #[inline(always)]
    pub fn next_shown_row(&self, row: ContextId) -> Option<(ContextId, View<'_>)> {
        let next = Some(self.nodes[row.0].next).filter(|&next| next != NONE)?;
        let node = &self.nodes[next];
        node.flags.output.then(|| (ContextId(next), self.view_of(node)))
    }

    /// What finds the variable again, in this context and in those laid out like it.
    #[inline]
    pub fn column_memo(&self, context: ContextId, name: NameId) -> u64 {
        let node = &self.nodes[context.0];
        self.stamp(node) | u64::from(self.names.column(node.layout, name.variable()))
    }

    /// A loop, unless lazy data has a say.
    #[inline]
    pub fn plain_loop(&self, context: ContextId, name: NameId) -> Option<ListId> {
        match self.lineage(context).find_map(|owner| self.own(owner, name.r#loop())) {
            Some(Held::List(list)) if !self.has_lazies() => Some(list),
            _ => None,
        }
    }

    /// A variable that has none of the `special` marks.
    #[inline(always)]
    pub fn plain_variable(&self, mut context: ContextId, name: NameId, special: Marks) -> Plain {
        loop {
            if let Some(slot) = self.own_slot(context, name.variable()) {
                let is_plain = is_text_without(self.text[slot.start as usize - 1], special);
                return if is_plain { Plain::Set(slot) } else { Plain::Unknown };
            }
            if self.has_lazies() || name.is_reserved() {
                return Plain::Unknown;
            }
            let Some(parent) = self.parent(context) else { return Plain::Unset };
            context = parent;
        }
    }
}
