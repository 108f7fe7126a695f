//! Looking a name up where some data is the host's code, or an iterator, that has not run yet.
//!
//! The host puts what the code returns into a *holder*, a hidden child of the owner, under the same
//! name. Lookups go on there for the rest of the render.

use super::names::Key;
use super::store::Held;
use super::{Callback, ContextId, NameId, Space, Tree};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct LazyId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookup<T> {
    Found(T),
    Missing,
    /// The answer depends on code that has to run first: see `open_lazy`.
    Pending(LazyId),
}

impl<T> From<Option<T>> for Lookup<T> {
    fn from(found: Option<T>) -> Self {
        found.map_or(Self::Missing, Self::Found)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Lazy {
    /// `None` once an iterator has ended.
    pub callback: Option<Callback>,
    pub owner: ContextId,
    pub name: NameId,
    /// The holder, and the period in which it was filled.
    result: Option<(ContextId, u64)>,
    /// How many results lie around this one: code may return code.
    depth: usize,
}

/// A period lasts while any render of the tree is under way.
#[derive(Clone, Debug, Default)]
pub(super) struct Renders {
    under_way: usize,
    period: u64,
    has_results: bool,
    /// Whether a collection has had to leave the names alone.
    pub owes_collection: bool,
}

impl Renders {
    pub fn abandon(&mut self) {
        self.under_way = 0;
        self.period += 1;
    }
}

impl Lazy {
    pub(super) fn holder(&self, renders: &Renders) -> Option<ContextId> {
        self.result.filter(|&(_, period)| period == renders.period).map(|(holder, _)| holder)
    }
}

impl Tree {
    /// Makes `name` stand for what the callback will return: a variable, a loop or dotted names.
    pub fn set_code(&mut self, owner: ContextId, name: NameId, callback: Callback) -> Result<()> {
        let lazy = self.add_lazy(owner, name, callback);
        self.check_confined_name(name)?;
        if name.is_reserved() {
            self.note_other_delimiters();
        }
        self.put(owner, name.variable(), Held::Code(lazy))?;
        self.put(owner, name.key(Space::Hash), Held::Code(lazy))?;
        self.put(owner, name.r#loop(), Held::Code(lazy))
    }

    /// Makes `name` a loop whose rows the callback gives one at a time.
    pub fn set_stream(&mut self, owner: ContextId, name: NameId, callback: Callback) -> Result<()> {
        let lazy = self.add_lazy(owner, name, callback);
        self.put(owner, name.r#loop(), Held::Stream(lazy))
    }

    fn add_lazy(&mut self, owner: ContextId, name: NameId, callback: Callback) -> LazyId {
        let around = self.parent(owner).and_then(|parent| self.own(parent, name.variable()));
        let depth = match around {
            Some(Held::Code(outer)) if self.holder(outer) == Some(owner) => {
                self.lazies[outer.0].depth + 1
            }
            _ => 0,
        };
        let callback = Some(self.callbacks.retain(callback));
        LazyId(self.lazies.add(Lazy { callback, owner, name, result: None, depth }))
    }

    #[inline]
    pub fn has_lazies(&self) -> bool {
        self.lazies.in_use() > 0
    }

    #[inline]
    pub fn has_name(&self, context: ContextId, name: NameId, space: Space) -> bool {
        self.own_slot(context, name.key(space)).is_some()
    }

    /// What this very context holds under a name, code included.
    #[inline]
    pub fn own_held(&self, context: ContextId, name: NameId, space: Space) -> Option<Held<'_>> {
        self.own(context, name.key(space))
    }

    /// How many names this very context has.
    pub fn count_names(&self, context: ContextId) -> usize {
        let mut entries = Vec::new();
        self.list_entries(context, &mut entries);
        entries.len()
    }

    fn holder(&self, lazy: LazyId) -> Option<ContextId> {
        self.lazies[lazy.0].holder(&self.renders)
    }

    /// The callback to run for a pending lookup, and the context and name to store its result in.
    /// Until then the name counts as unset, so code that asks for its own result does not recurse.
    pub fn open_lazy(&mut self, lazy: LazyId) -> Result<(Callback, ContextId, NameId)> {
        let opened = self.open_lazy_once(lazy)?;
        self.lazies[lazy.0].result = Some((opened.1, self.renders.period));
        Ok(opened)
    }

    /// The same, for a result that serves one tag only.
    pub fn open_lazy_once(&mut self, lazy: LazyId) -> Result<(Callback, ContextId, NameId)> {
        let Lazy { callback, owner, name, depth, .. } = self.lazies[lazy.0];
        if depth >= self.options.limits.depth {
            return Err(Error::limit("max_depth", self.options.limits.depth));
        }
        Ok((callback.expect("only iterators end"), self.result_holder(owner), name))
    }

    /// A context for something that the host returns during a render.
    pub fn result_holder(&mut self, owner: ContextId) -> ContextId {
        self.renders.has_results = true;
        self.anonymous_child(owner)
    }

    /// The code that a loop's name stands for, whether or not it has run.
    pub fn loop_code(&self, context: ContextId, name: &[u8]) -> Lookup<LazyId> {
        match self.lookup_until(context, name, self.find_name(name).map(NameId::r#loop), true) {
            Lookup::Found(Held::Code(lazy)) => Lookup::Found(lazy),
            Lookup::Pending(outer) => Lookup::Pending(outer),
            _ => Lookup::Missing,
        }
    }

    /// The callback that gives a stream's next row, and a new context to store that in.
    pub fn open_row(&mut self, stream: LazyId) -> Option<(Callback, ContextId)> {
        let Lazy { callback, owner, name, .. } = self.lazies[stream.0];
        let callback = callback?;
        let layout = self.names.layout_of_loop(name);
        self.note_litter();
        Some((callback, self.add_node(owner.0, layout, self.flags(owner))))
    }

    pub fn end_stream(&mut self, stream: LazyId) {
        if let Some(callback) = self.lazies[stream.0].callback.take() {
            self.callbacks.release(callback);
        }
    }

    /// Keeps a stream while it is read, though its name may be given to something else. Returns a
    /// context to pin for that.
    pub fn anchor_stream(&mut self, stream: LazyId) -> Result<ContextId> {
        let Lazy { owner, name, .. } = self.lazies[stream.0];
        let anchor = self.anonymous_child(owner);
        self.put(anchor, name.r#loop(), Held::Stream(stream))?;
        Ok(anchor)
    }

    pub(super) fn is_rendering(&self) -> bool {
        self.renders.under_way > 0
    }

    pub fn begin_render(&mut self) {
        self.renders.under_way += 1;
    }

    pub fn end_render(&mut self) {
        self.renders.under_way = self.renders.under_way.saturating_sub(1);
        if self.renders.under_way == 0 && std::mem::take(&mut self.renders.has_results) {
            self.renders.period += 1;
            // The results may hold open statements, which should not wait for litter to pile up.
            self.collect_if_small();
        }
        if self.renders.under_way == 0 && self.renders.owes_collection {
            self.collect();
        }
    }

    /// What the context or its nearest ancestor holds under a name. `key` is the name's, if the
    /// tree knows it.
    #[inline]
    pub(super) fn lookup(
        &self,
        context: ContextId,
        name: &[u8],
        key: Option<Key>,
    ) -> Lookup<Held<'_>> {
        if self.has_lazies() {
            return self.lookup_until(context, name, key, false);
        }
        key.and_then(|key| self.lineage(context).find_map(|owner| self.own(owner, key))).into()
    }

    /// With `stops_at_code`, code under the very name is the answer, in place of its result.
    fn lookup_until(
        &self,
        context: ContextId,
        name: &[u8],
        key: Option<Key>,
        stops_at_code: bool,
    ) -> Lookup<Held<'_>> {
        let mut answers =
            self.lineage(context).map(|owner| self.lookup_own(owner, name, key, stops_at_code));
        answers.find(|found| !matches!(found, Lookup::Missing)).unwrap_or(Lookup::Missing)
    }

    /// What this very context holds under a name. `id` is what `find_name` gives for that.
    #[inline]
    pub fn own_entry(
        &self,
        context: ContextId,
        name: &[u8],
        id: Option<NameId>,
        space: Space,
    ) -> Lookup<Held<'_>> {
        let key = id.map(|id| id.key(space));
        if self.has_lazies() {
            return self.lookup_own(context, name, key, false);
        }
        key.and_then(|key| self.own(context, key)).into()
    }

    pub(super) fn lookup_own(
        &self,
        mut context: ContextId,
        name: &[u8],
        key: Option<Key>,
        stops_at_code: bool,
    ) -> Lookup<Held<'_>> {
        loop {
            let lazy = match key.and_then(|key| self.own(context, key)) {
                Some(Held::Code(lazy)) if !stops_at_code => Some(lazy),
                Some(held) => return Lookup::Found(held),
                None => self.code_for_prefix(context, name),
            };
            let Some(lazy) = lazy else { return Lookup::Missing };
            let Some(holder) = self.holder(lazy) else { return Lookup::Pending(lazy) };
            context = holder;
        }
    }

    /// For `user.name`, the code named `user`: it may return a hash.
    fn code_for_prefix(&self, context: ContextId, name: &[u8]) -> Option<LazyId> {
        // Each prefix is hashed, and a visitor may have written the name.
        const MOST_PARTS: usize = 32;
        memchr::memchr_iter(b'.', name).take(MOST_PARTS).find_map(|dot| {
            match self.own(context, self.find_name(&name[..dot])?.variable()) {
                Some(Held::Code(lazy)) => Some(lazy),
                _ => None,
            }
        })
    }
}
