//! What a tag's name means: a script's definition, or else the built-in one.

use super::{Callback, NameId, Tree};
use crate::builtin::Word;
use crate::hash::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagKey {
    Word(Word),
    Name(NameId),
}

/// As one number, since each call of a handler hashes its tag.
impl std::hash::Hash for TagKey {
    #[inline(always)]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u32(match *self {
            Self::Word(word) => !(word as u32),
            Self::Name(name) => name.0,
        });
    }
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
    /// `set`, `extends` or `parent`.
    Directive(Word),
    Unknown,
}

/// A moment in the history of a tree's definitions. In 0.33 a template or a body sees those that
/// were made before it began, so one that a handler makes shows only in what starts later.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(pub(super) u64);

impl Moment {
    pub const LATEST: Self = Self(u64::MAX);
}

/// Definitions with the moments at which they were made, oldest first.
pub(super) type History<T> = Vec<(Moment, T)>;

fn as_of<T: Copy>(history: &History<T>, moment: Moment) -> impl DoubleEndedIterator<Item = T> {
    history.iter().filter(move |(made, _)| *made <= moment).map(|&(_, definition)| definition)
}

#[derive(Clone, Default)]
pub(super) struct Definitions {
    pub simples: History<Simple>,
    /// The last one acts, and the closing names of all count.
    pub pairs: History<Pair>,
    pub builtin_is_removed: bool,
}

#[derive(Clone, Default)]
pub(super) struct Tags {
    pub by_name: HashMap<TagKey, Definitions>,
    pub filters: HashMap<NameId, Callback>,
    pub now: Moment,
    pub changes_builtins: bool,
    pub changes_pairs: bool,
    /// A hash of the changes that compiled code depends on.
    pub digest: u64,
}

impl Tags {
    pub fn clear(&mut self) {
        self.by_name.clear();
        self.filters.clear();
        (self.now, self.changes_builtins, self.changes_pairs, self.digest) = Default::default();
    }

    /// Gives every name its new number, and forgets those that have been removed.
    pub fn rename(&mut self, mut new: impl FnMut(NameId) -> NameId) {
        self.filters = self.filters.drain().map(|(name, code)| (new(name), code)).collect();
        let mut new_key =
            |key| if let TagKey::Name(name) = key { TagKey::Name(new(name)) } else { key };
        for (key, mut own) in std::mem::take(&mut self.by_name) {
            if own.builtin_is_removed || !own.simples.is_empty() || !own.pairs.is_empty() {
                own.pairs.iter_mut().for_each(|(_, pair)| pair.close = new_key(pair.close));
                self.by_name.insert(new_key(key), own);
            }
        }
    }

    #[inline]
    fn get(&self, key: TagKey) -> Option<&Definitions> {
        let may_exist = self.changes_builtins || matches!(key, TagKey::Name(_));
        may_exist.then(|| self.by_name.get(&key)).flatten()
    }
}

#[inline]
pub(super) fn builtin_role(key: TagKey, extended: bool) -> Role {
    let TagKey::Word(word) = key else { return Role::Unknown };
    match (word, word.closer()) {
        _ if word.is_extended() && !extended => Role::Unknown,
        (Word::Echo, _) => Role::Simple(Simple::Echo),
        (Word::Include, _) => Role::Simple(Simple::Include),
        (Word::Else | Word::Elsif, _) => Role::Branch,
        (Word::Set | Word::Extends | Word::Parent, _) => Role::Directive(word),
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

    /// Whether the built-in pairs are the only ones, and all still have their own meaning.
    #[inline]
    pub fn has_builtin_pairs_only(&self) -> bool {
        !self.tags.changes_builtins && !self.tags.changes_pairs
    }

    #[inline]
    pub fn moment(&self) -> Moment {
        self.tags.now
    }

    /// A number that is the same only where templates compile to the same code, in this tree or another.
    #[inline]
    pub fn definitions(&self) -> u64 {
        self.tags.digest
    }

    #[inline]
    pub fn role(&self, key: TagKey, extended: bool) -> Role {
        self.role_at(Moment::LATEST, key, extended)
    }

    #[inline(always)]
    pub fn role_at(&self, moment: Moment, key: TagKey, extended: bool) -> Role {
        match self.tags.get(key) {
            Some(own) => Self::own_role(own, moment, key, extended),
            None => builtin_role(key, extended),
        }
    }

    #[inline(never)]
    fn own_role(own: &Definitions, moment: Moment, key: TagKey, extended: bool) -> Role {
        if let Some(simple) = as_of(&own.simples, moment).next_back() {
            return Role::Simple(simple);
        }
        match if own.builtin_is_removed { Role::Unknown } else { builtin_role(key, extended) } {
            simple @ Role::Simple(_) => simple,
            builtin => as_of(&own.pairs, moment).next_back().map_or(builtin, Role::Pair),
        }
    }

    /// Every definition of an opening name as a pair, oldest first.
    pub fn pairs(&self, key: TagKey, extended: bool) -> impl Iterator<Item = Pair> {
        self.pairs_at(Moment::LATEST, key, extended)
    }

    pub fn pairs_at(
        &self,
        moment: Moment,
        key: TagKey,
        extended: bool,
    ) -> impl Iterator<Item = Pair> {
        let own = self.tags.get(key);
        // A script's own `block` or `value` must keep its meaning in the extended syntax.
        let extended = extended && own.is_none_or(|own| as_of(&own.pairs, moment).next().is_none());
        let builtin = match builtin_role(key, extended) {
            Role::Pair(pair) if !own.is_some_and(|own| own.builtin_is_removed) => Some(pair),
            _ => None,
        };
        builtin.into_iter().chain(own.into_iter().flat_map(move |own| as_of(&own.pairs, moment)))
    }

    /// The names that do something as a tag, or close a pair.
    pub fn tag_names(&self, extended: bool) -> Vec<&[u8]> {
        let words = Word::ALL.iter().map(|&word| TagKey::Word(word));
        let known = words.chain(self.tags.by_name.keys().copied());
        known
            .filter(|&key| self.role(key, extended) != Role::Unknown)
            .flat_map(|key| self.pairs(key, extended).map(|pair| pair.close).chain([key]))
            .map(|key| self.tag_spelling(key))
            .collect()
    }

    #[inline]
    pub fn filter(&self, name: &[u8]) -> Option<Callback> {
        let name = (!self.tags.filters.is_empty()).then(|| self.find_name(name))??;
        self.tags.filters.get(&name).copied()
    }

    /// A view keeps its class's `rows_NAME` among its filters, under a name that no template can spell.
    pub fn rows_callback(&self, name: &[u8]) -> Option<Callback> {
        (!self.tags.filters.is_empty()).then(|| self.filter(&[b"rows ", name].concat()))?
    }

    pub fn filter_names(&self) -> impl Iterator<Item = &[u8]> {
        self.tags
            .filters
            .keys()
            .map(|&name| self.spelling(name))
            .filter(|name| !name.contains(&b' '))
    }
}
