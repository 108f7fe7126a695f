//! Registering, aliasing and removing tags and filters.

use super::callbacks::Callbacks;
use super::tags::{Definitions, History, Tags, builtin_role};
use super::{Callback, Moment, Pair, PairAction, Role, Simple, TagKey, Tree};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::hash::hash_parts;

trait Definition: Copy + PartialEq {
    fn callback(&mut self) -> Option<&mut Callback>;
    /// Whether nothing is left of `older` once this hides it.
    fn replaces(&self, older: &Self) -> bool;
}

impl Definition for Simple {
    fn callback(&mut self) -> Option<&mut Callback> {
        if let Self::Handler(callback) = self { Some(callback) } else { None }
    }

    fn replaces(&self, _: &Self) -> bool {
        true
    }
}

impl Definition for Pair {
    fn callback(&mut self) -> Option<&mut Callback> {
        match &mut self.action {
            PairAction::Handler(callback) | PairAction::Query(callback) => Some(callback),
            PairAction::Builtin(_) => None,
        }
    }

    fn replaces(&self, older: &Self) -> bool {
        self.close == older.close
    }
}

/// Adds `new`, and says whether that changed more than the code. While a render is under way,
/// older definitions stay for the bodies that began under them.
fn add<T: Definition>(
    history: &mut History<T>,
    mut new: T,
    now: Moment,
    is_rendering: bool,
    callbacks: &mut Callbacks,
) -> bool {
    // 0.33 keeps one piece of code for a name, whichever definition of it is used.
    if let Some(&mut code) = new.callback() {
        for old in history.iter_mut().filter_map(|(_, old)| old.callback()) {
            let old = std::mem::replace(old, callbacks.retain(code));
            callbacks.release(old);
        }
    }
    if history.last().is_some_and(|(_, last)| *last == new) {
        return false;
    }
    new.callback().map(|code| callbacks.retain(*code));
    if !is_rendering {
        remove(history, |old| new.replaces(old), callbacks);
    }
    history.push((now, new));
    true
}

fn remove<T: Definition>(
    history: &mut History<T>,
    goes: impl Fn(&T) -> bool,
    callbacks: &mut Callbacks,
) {
    history.retain_mut(|(_, old)| {
        let goes = goes(old);
        if let Some(code) = old.callback().filter(|_| goes) {
            callbacks.release(*code);
        }
        !goes
    });
}

impl Definitions {
    /// Whether code for the name is more than a call of whatever handler it has.
    fn is_compiled_in(&self) -> bool {
        !self.pairs.is_empty()
            || self.simples.iter().any(|(_, simple)| !matches!(simple, Simple::Handler(_)))
    }
}

impl Tags {
    fn edit(&mut self, key: TagKey) -> (&mut Definitions, Moment) {
        self.now.0 += 1;
        self.changes_builtins |= matches!(key, TagKey::Word(_));
        (self.by_name.entry(key).or_default(), self.now)
    }
}

impl Tree {
    pub fn register_simple(&mut self, name: &[u8], simple: Simple) {
        let (key, is_rendering) = (self.tag_key(name), self.is_rendering());
        let (own, now) = self.tags.edit(key);
        let is_compiled_in = own.is_compiled_in() || !matches!(simple, Simple::Handler(_));
        if add(&mut own.simples, simple, now, is_rendering, &mut self.callbacks) {
            self.note_change(key, is_compiled_in);
        }
    }

    pub fn register_pair(&mut self, open: &[u8], close: &[u8], is_named: bool, action: PairAction) {
        let (key, close, is_rendering) =
            (self.tag_key(open), self.tag_key(close), self.is_rendering());
        let (own, now) = self.tags.edit(key);
        if add(
            &mut own.pairs,
            Pair { close, is_named, action },
            now,
            is_rendering,
            &mut self.callbacks,
        ) {
            self.tags.changes_pairs = true;
            self.note_change(key, true);
        }
    }

    pub fn alias_simple(&mut self, old: &[u8], new: &[u8]) -> Result<()> {
        let Some(Role::Simple(simple)) = self.find_tag_key(old).map(|key| self.role(key, false))
        else {
            let message = format!("there is no simple tag {}", quoted(old));
            return Err(
                Error::new(ErrorKind::NoSimpleTag, message).suggesting(old, self.tag_names(false))
            );
        };
        self.register_simple(new, simple);
        Ok(())
    }

    /// `old` and `new` are each an opening and a closing name.
    pub fn alias_pair(&mut self, old: [&[u8]; 2], new: [&[u8]; 2]) -> Result<()> {
        let [open, close] = old.map(|name| self.find_tag_key(name));
        let pairs = open.into_iter().flat_map(|open| self.pairs(open, self.options.extended));
        let Some(pair) = pairs.filter(|pair| Some(pair.close) == close).last() else {
            let message = format!("there is no pair {} ... {}", quoted(old[0]), quoted(old[1]));
            return Err(Error::new(ErrorKind::NoPair, message));
        };
        self.register_pair(new[0], new[1], pair.is_named, pair.action);
        Ok(())
    }

    pub fn remove_simple(&mut self, name: &[u8]) {
        self.note_litter();
        let Some(key) = self.find_tag_key(name) else { return };
        let is_builtin = matches!(builtin_role(key, false), Role::Simple(_));
        let (own, _) = self.tags.edit(key);
        own.builtin_is_removed |= own.simples.is_empty() && is_builtin;
        let is_compiled_in = own.is_compiled_in();
        remove(&mut own.simples, |_| true, &mut self.callbacks);
        self.note_change(key, is_compiled_in);
    }

    pub fn remove_pair(&mut self, name: &[u8]) {
        self.note_litter();
        let Some(key) = self.find_tag_key(name) else { return };
        let is_builtin = matches!(builtin_role(key, self.options.extended), Role::Pair(_));
        let (own, _) = self.tags.edit(key);
        own.builtin_is_removed |= own.pairs.is_empty() && is_builtin;
        remove(&mut own.pairs, |_| true, &mut self.callbacks);
        self.note_change(key, true);
    }

    pub fn register_filter(&mut self, name: &[u8], callback: Callback) {
        let id = self.intern(name);
        match self.tags.filters.insert(id, self.callbacks.retain(callback)) {
            Some(old) => self.callbacks.release(old),
            None => self.tags.digest = hash_parts(&[&self.tags.digest.to_ne_bytes(), name]),
        }
    }

    /// Adds what the name now means to the digest. Code looks a plain handler up when it runs, so
    /// a script may register those in any order and still share compiled templates.
    #[inline]
    fn note_change(&mut self, key: TagKey, is_compiled_in: bool) {
        if !is_compiled_in
            && matches!(key, TagKey::Name(_))
            && !self.tag_spelling(key).starts_with(b"$")
        {
            return;
        }
        let own = &self.tags.by_name[&key];
        let simple = own.simples.last().map_or(0, |(_, simple)| match simple {
            Simple::Echo => 1,
            Simple::Include => 2,
            Simple::Handler(_) => 3,
        });
        let head = [simple, own.builtin_is_removed.into(), own.pairs.len() as u8];
        let mut digest =
            hash_parts(&[&self.tags.digest.to_ne_bytes(), &head, self.tag_spelling(key)]);
        for (_, pair) in &own.pairs {
            let action = match pair.action {
                PairAction::Builtin(word) => word as u8,
                PairAction::Handler(_) => u8::MAX,
                PairAction::Query(_) => u8::MAX - 1,
            };
            digest = hash_parts(&[
                &digest.to_ne_bytes(),
                &[action, pair.is_named.into()],
                self.tag_spelling(pair.close),
            ]);
        }
        self.tags.digest = digest;
    }
}
