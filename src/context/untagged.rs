//! Which of a tree's values cannot hold a tag.
//!
//! `echo` expands a value that holds the opening delimiter. One search of all the text costs far
//! less than one for each value.

use std::cell::Cell;

use super::{ContextId, Tree};
use crate::span::Span;

/// The text before `first_find`, and from `past_finds` to `searched`, has no opening delimiter.
#[derive(Clone, Default)]
pub(super) struct Search {
    first_find: Cell<usize>,
    past_finds: Cell<usize>,
    searched: Cell<usize>,
    wasted: u8,
}

impl Search {
    /// A script that changes its delimiters again and again must not search the text each time.
    const MOST_WASTED: u8 = 4;

    pub fn note_other_delimiter(&mut self) {
        self.wasted = self.wasted.saturating_add((self.searched.get() > 0).into());
        self.forget();
    }

    pub fn forget(&mut self) {
        *self = Self { wasted: self.wasted, ..Self::default() };
    }
}

impl Tree {
    /// False means only that the value has to be looked at.
    #[inline(always)]
    pub fn is_untagged(&self, slot: Span) -> bool {
        self.is_before_finds(slot) || self.is_past_finds(slot)
    }

    #[inline(always)]
    pub(super) fn is_before_finds(&self, slot: Span) -> bool {
        slot.end() <= self.search.first_find.get()
    }

    #[inline(never)]
    fn is_past_finds(&self, slot: Span) -> bool {
        let Search { first_find, past_finds, searched, wasted } = &self.search;
        if slot.end() > searched.get() {
            if self.settings_vary() || *wasted > Search::MOST_WASTED {
                return false;
            }
            self.search_new_text();
        }
        slot.end() <= first_find.get() || slot.start as usize >= past_finds.get()
    }

    #[inline(never)]
    fn search_new_text(&self) {
        let Search { first_find, past_finds, searched, .. } = &self.search;
        let (open, from) =
            (self.open_delimiter(ContextId::ROOT), searched.replace(self.text.len()));
        if past_finds.get() == 0 {
            first_find.set(self.text.len());
        }
        let Some(from) = memchr::memchr(open[0], &self.text[from..]).map(|at| from + at) else {
            return;
        };
        for at in memchr::memmem::find_iter(&self.text[from..], open) {
            first_find.set(first_find.get().min(from + at));
            past_finds.set(from + at + open.len());
        }
    }
}
