//! The tags and filters of a tree: the script's definitions, over the built-in ones.

use super::{Callback, NameId, Tree, next_serial};
use crate::builtin::Word;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::hash::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TagKey {
    Word(Word),
    Name(NameId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simple {
    Echo,
    Include,
    Handler(Callback),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairAction {
    Builtin(Word),
    Handler(Callback),
    /// A loop over what the callback returns for a statement that no data has had a part in.
    Query(Callback),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub close: TagKey,
    pub is_named: bool,
    pub action: PairAction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Simple(Simple),
    Pair(Pair),
    /// `else` or `elsif`.
    Branch,
    Unknown,
}

#[derive(Clone, Default)]
struct Definition {
    simple: Option<Simple>,
    /// One for each closing name, since all of them count. The last one acts.
    pairs: Vec<Pair>,
    builtin_is_removed: bool,
}

#[derive(Clone, Default)]
pub(super) struct Tags {
    definitions: HashMap<TagKey, Definition>,
    filters: HashMap<NameId, Callback>,
    changes_builtins: bool,
    pairing: u64,
}

impl Tags {
    pub fn clear(&mut self) {
        self.definitions.clear();
        self.filters.clear();
        (self.changes_builtins, self.pairing) = (false, 0);
    }

    fn edit(&mut self, key: TagKey) -> &mut Definition {
        if matches!(key, TagKey::Word(_)) {
            (self.changes_builtins, self.pairing) = (true, next_serial());
        }
        self.definitions.entry(key).or_default()
    }

    #[inline]
    fn get(&self, key: TagKey) -> Option<&Definition> {
        let may_exist = self.changes_builtins || matches!(key, TagKey::Name(_));
        may_exist.then(|| self.definitions.get(&key)).flatten()
    }
}

impl Simple {
    fn callback(self) -> Option<Callback> {
        if let Self::Handler(callback) = self { Some(callback) } else { None }
    }
}

impl Pair {
    fn callback(self) -> Option<Callback> {
        match self.action {
            PairAction::Handler(callback) | PairAction::Query(callback) => Some(callback),
            PairAction::Builtin(_) => None,
        }
    }
}

#[inline]
fn builtin_role(word: Word, extended: bool) -> Role {
    match (word, word.closer()) {
        _ if word.is_extended() && !extended => Role::Unknown,
        (Word::Echo, _) => Role::Simple(Simple::Echo),
        (Word::Include, _) => Role::Simple(Simple::Include),
        (Word::Else | Word::Elsif, _) => Role::Branch,
        (_, Some(closer)) => Role::Pair(Pair {
            close: TagKey::Word(closer),
            is_named: word == Word::Loop,
            action: PairAction::Builtin(word),
        }),
        _ => Role::Unknown,
    }
}

impl Tree {
    pub fn tag_key(&mut self, name: &[u8]) -> TagKey {
        Word::parse(name).map_or_else(|| TagKey::Name(self.intern(name)), TagKey::Word)
    }

    pub fn find_tag_key(&self, name: &[u8]) -> Option<TagKey> {
        Word::parse(name).map(TagKey::Word).or_else(|| self.find_name(name).map(TagKey::Name))
    }

    pub fn tag_spelling(&self, key: TagKey) -> &[u8] {
        match key {
            TagKey::Word(word) => word.as_bytes(),
            TagKey::Name(name) => self.spelling(name),
        }
    }

    /// Whether every built-in name still has its own meaning.
    #[inline]
    pub fn has_builtins_intact(&self) -> bool {
        !self.tags.changes_builtins
    }

    /// A number that is the same only where the same tags pair up, in this tree or another.
    #[inline]
    pub fn pairing(&self) -> u64 {
        self.tags.pairing
    }

    #[inline]
    fn builtin(&self, key: TagKey, definition: Option<&Definition>, extended: bool) -> Role {
        match key {
            TagKey::Word(word) if !definition.is_some_and(|known| known.builtin_is_removed) => {
                builtin_role(word, extended)
            }
            _ => Role::Unknown,
        }
    }

    #[inline]
    pub fn role(&self, key: TagKey, extended: bool) -> Role {
        let definition = self.tags.get(key);
        let builtin = self.builtin(key, definition, extended);
        match (definition, builtin) {
            (Some(Definition { simple: Some(simple), .. }), _) => Role::Simple(*simple),
            (None, _) | (_, Role::Simple(_)) => builtin,
            (Some(definition), _) => definition.pairs.last().copied().map_or(builtin, Role::Pair),
        }
    }

    /// Every definition of an opening name as a pair, oldest first.
    pub fn pairs(&self, key: TagKey, extended: bool) -> impl Iterator<Item = Pair> {
        let definition = self.tags.get(key);
        let own = definition.map_or(&[][..], |definition| &definition.pairs);
        let builtin = match self.builtin(key, definition, extended) {
            // A script's own `block` or `value` must keep its meaning in the extended syntax.
            Role::Pair(pair)
                if own.is_empty() || self.builtin(key, None, false) != Role::Unknown =>
            {
                Some(pair)
            }
            _ => None,
        };
        builtin.into_iter().chain(own.iter().copied())
    }

    /// The names that do something as a tag, or close a pair.
    pub fn tag_names(&self, extended: bool) -> Vec<&[u8]> {
        let words = Word::ALL.iter().map(|&word| TagKey::Word(word));
        let known = words.chain(self.tags.definitions.keys().copied());
        known
            .filter(|&key| self.role(key, extended) != Role::Unknown)
            .flat_map(|key| self.pairs(key, extended).map(|pair| pair.close).chain([key]))
            .map(|key| self.tag_spelling(key))
            .collect()
    }

    pub fn register_simple(&mut self, name: &[u8], simple: Simple) {
        let key = self.tag_key(name);
        let definition = self.tags.edit(key);
        let old = definition.simple.replace(simple);
        if old.is_none() && !definition.pairs.is_empty() {
            self.tags.pairing = next_serial();
        }
        self.swap_callback(old.and_then(Simple::callback), simple.callback());
    }

    pub fn register_pair(&mut self, open: &[u8], close: &[u8], is_named: bool, action: PairAction) {
        let (key, close) = (self.tag_key(open), self.tag_key(close));
        let new = Pair { close, is_named, action };
        let mut pairs = std::mem::take(&mut self.tags.edit(key).pairs);
        self.swap_callback(None, new.callback());
        match pairs.iter().position(|old| old.close == close) {
            Some(same) => self.swap_callback(pairs.remove(same).callback(), None),
            None => self.tags.pairing = next_serial(),
        }
        // 0.33 keeps one handler for an opening name, and an alias of any definition gets that.
        for old in pairs.iter_mut().filter(|old| old.callback().and(new.callback()).is_some()) {
            self.swap_callback(old.callback(), new.callback());
            old.action = action;
        }
        pairs.push(new);
        self.tags.edit(key).pairs = pairs;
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
        let Some(key) = self.find_tag_key(name) else { return };
        let is_builtin = matches!(self.builtin(key, None, false), Role::Simple(_));
        let definition = self.tags.edit(key);
        let old = definition.simple.take();
        definition.builtin_is_removed |= old.is_none() && is_builtin;
        if !definition.pairs.is_empty() {
            self.tags.pairing = next_serial();
        }
        self.swap_callback(old.and_then(Simple::callback), None);
    }

    pub fn remove_pair(&mut self, name: &[u8]) {
        let Some(key) = self.find_tag_key(name) else { return };
        let is_builtin = matches!(self.builtin(key, None, self.options.extended), Role::Pair(_));
        let definition = self.tags.edit(key);
        let old = std::mem::take(&mut definition.pairs);
        definition.builtin_is_removed |= old.is_empty() && is_builtin;
        for pair in old {
            self.tags.pairing = next_serial();
            self.swap_callback(pair.callback(), None);
        }
    }

    pub fn register_filter(&mut self, name: &[u8], callback: Callback) {
        let name = self.intern(name);
        let old = self.tags.filters.insert(name, callback);
        self.swap_callback(old, Some(callback));
    }

    #[inline]
    pub fn filter(&self, name: &[u8]) -> Option<Callback> {
        let name = (!self.tags.filters.is_empty()).then(|| self.find_name(name))??;
        self.tags.filters.get(&name).copied()
    }

    pub fn filter_names(&self) -> impl Iterator<Item = &[u8]> {
        self.tags.filters.keys().map(|&name| self.spelling(name))
    }

    fn swap_callback(&mut self, old: Option<Callback>, new: Option<Callback>) {
        if let Some(new) = new {
            self.callbacks.retain(new);
        }
        if let Some(old) = old {
            self.callbacks.release(old);
        }
    }
}
