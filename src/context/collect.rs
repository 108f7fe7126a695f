//! Reclaims overwritten values, replaced loops and finished scopes, by marking and compacting.
//!
//! Counting references would not do: a row keeps its owner alive, and the owner its rows.

use super::loops::List;
use super::names::Names;
use super::store::{Held, held};
use super::{ContextId, NONE, Node, Tree};
use crate::span::Span;

/// A smaller tree is not worth collecting.
const SMALL: usize = 256 << 10;

struct Live {
    nodes: Vec<bool>,
    lists: Vec<bool>,
    overflows: Vec<bool>,
    lazies: Vec<bool>,
}

fn mark(live: &mut [bool], index: u32) -> bool {
    index != NONE && !std::mem::replace(&mut live[index as usize], true)
}

impl Tree {
    #[inline]
    pub fn footprint(&self) -> usize {
        // A guess at what a table takes, or the host's code.
        const OUTSIDE: usize = 512;
        self.text.len()
            + self.slots.len() * size_of::<Span>()
            + self.nodes.in_use() * size_of::<Node>()
            + self.lists.in_use() * size_of::<List>()
            + self.names.weight()
            + (self.lazies.in_use() + self.overflows.in_use()) * OUTSIDE
    }

    /// Says that something may have become unreachable.
    #[inline]
    pub(super) fn note_litter(&mut self) {
        if self.collect_at.is_none() {
            self.collect_at = Some(SMALL.max(2 * self.footprint()));
        }
    }

    /// Collects if the tree has doubled since it began to drop things, so that the cost is constant
    /// for each byte stored. Every context that the caller still needs must be pinned.
    #[inline]
    pub fn tidy(&mut self) {
        if self.needs_tidying() {
            self.collect();
        }
    }

    #[inline]
    pub fn needs_tidying(&self) -> bool {
        self.collect_at.is_some_and(|limit| self.footprint() > limit)
    }

    pub(super) fn collect_if_small(&mut self) {
        if self.footprint() <= 2 * SMALL {
            self.collect();
        }
    }

    #[cold]
    pub(super) fn collect(&mut self) {
        self.last_loop = None;
        let live = self.find_live();
        // A render and its host hold names by number, so those wait for its end.
        let has_many_names = self.names.weight() > SMALL / 4;
        self.renders.owes_collection = has_many_names && self.is_rendering();
        let old_names = (has_many_names && !self.is_rendering()).then(|| self.names.clone());
        self.compact(&live.nodes, old_names.as_ref());
        self.nodes.sweep(&live.nodes, |_| {});
        self.lists.sweep(&live.lists, |list| list.by_number = Default::default());
        self.overflows.sweep(&live.overflows, |table| *table = Default::default());
        self.lazies.sweep(&live.lazies, |lazy| {
            if let Some(callback) = lazy.callback.take() {
                self.callbacks.release(callback);
            }
        });
        if let Some(old) = &old_names {
            for index in
                (0..self.lazies.places() as u32).filter(|&index| live.lazies[index as usize])
            {
                self.lazies[index].name = self.names.adopt(old, self.lazies[index].name);
            }
            self.tags.rename(|name| self.names.adopt(old, name));
        }
        self.collect_at = None;
    }

    fn find_live(&self) -> Live {
        let mut live = Live {
            nodes: vec![false; self.nodes.places()],
            lists: vec![false; self.lists.places()],
            overflows: vec![false; self.overflows.places()],
            lazies: vec![false; self.lazies.places()],
        };
        let pinned = (0..self.nodes.places() as u32).filter(|&index| self.nodes[index].pins > 0);
        let mut waiting: Vec<u32> = pinned.chain([ContextId::ROOT.0]).collect();
        let mut entries = Vec::new();
        while let Some(index) = waiting.pop() {
            if !mark(&mut live.nodes, index) {
                continue;
            }
            let node = &self.nodes[index];
            waiting.extend([node.next, node.parent]);
            mark(&mut live.overflows, node.overflow);
            if mark(&mut live.lists, node.list) {
                waiting.push(self.lists[node.list].first);
            }
            self.list_entries(ContextId(index), &mut entries);
            for &(_, slot) in &entries {
                match held(&self.text, slot) {
                    Held::List(list) if mark(&mut live.lists, list.0) => {
                        waiting.push(self.lists[list.0].first);
                    }
                    Held::Code(lazy) | Held::Stream(lazy) if mark(&mut live.lazies, lazy.0) => {
                        let holder = self.lazies[lazy.0].holder(&self.renders);
                        waiting.extend(holder.map(|holder| holder.0));
                    }
                    _ => {}
                }
            }
        }
        live
    }

    /// Stores the live contexts' entries afresh, in the order in which they were set. With `old_names`, a copy of
    /// the names, those start afresh too.
    fn compact(&mut self, live: &[bool], old_names: Option<&Names>) {
        let contexts = (0..live.len() as u32).filter(|&index| live[index as usize]).map(ContextId);
        let (mut all, mut entries) = (Vec::new(), Vec::new());
        for context in contexts {
            self.list_entries(context, &mut entries);
            all.extend(entries.iter().map(|&(key, slot)| (context, key, slot)));
            let node = &mut self.nodes[context.0];
            (node.slots, node.width) = (0, 0);
            if node.overflow != NONE {
                self.overflows[node.overflow].clear();
            }
        }
        self.slots.clear();
        let old_text = std::mem::take(&mut self.text);
        self.note_moved_text();
        if old_names.is_some() {
            self.names.start_afresh();
        }
        for (context, key, slot) in all {
            let key = old_names.map_or(key, |old| key.renamed(self.names.adopt(old, key.name())));
            self.put(context, key, held(&old_text, slot)).expect("the values fitted before");
        }
    }
}
