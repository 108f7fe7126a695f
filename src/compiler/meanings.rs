//! What a template's tags mean under a script's definitions, and which of them pair up.

use crate::builtin::Word;
use crate::context::{Moment, Role, Simple, TagKey, Tree};
use crate::filters::FILTERS;
use crate::hash::HashMap;
use crate::syntax::{Op, TagName, Template};

/// Indexes of operations; `Link::NONE` is beyond any body's end.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// For an opening tag, the tag that balances it.
    pub end: u32,
    /// The next `else` or `elsif` that no later pair encloses.
    pub branch: u32,
}

impl Link {
    pub const NONE: u32 = u32::MAX;
}

/// A set of the built-in tags and filters that a subclass's method can replace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Methods(pub u64);

impl Methods {
    pub const NONE: Self = Self(0);
    const FIRST_FILTER: usize = Word::ALL.len();

    pub fn tag(word: Word) -> Self {
        Self(u64::from(word.yields_to_method()) << word as u8)
    }

    /// `index` is into `FILTERS`.
    pub fn filter(index: usize) -> Self {
        Self(u64::from(FILTERS[index].yields_to_method) << (Self::FIRST_FILTER + index))
    }

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The first of the set, its name, and whether it is a filter.
    pub fn first(self) -> Option<(Self, &'static [u8], bool)> {
        let bit = (self != Self::NONE).then_some(self.0.trailing_zeros() as usize)?;
        Some(match Word::ALL.get(bit) {
            Some(word) => (Self(1 << bit), word.as_bytes(), false),
            None => (Self(1 << bit), FILTERS[bit - Self::FIRST_FILTER].name.as_bytes(), true),
        })
    }
}

#[derive(Clone, Copy)]
pub struct Meanings<'a> {
    pub tree: &'a Tree,
    pub moment: Moment,
    /// The built-in names that the script's class has methods for.
    pub methods: Methods,
}

impl<'a> Meanings<'a> {
    pub fn of(tree: &'a Tree) -> Self {
        Self { tree, moment: Moment::LATEST, methods: Methods::NONE }
    }

    #[inline]
    fn tag_key(self, template: &Template, op: &Op) -> Option<TagKey> {
        match op.name {
            TagName::Word(word) => Some(TagKey::Word(word)),
            TagName::Custom(name) | TagName::Variable(name) => {
                let name = &template.names[name as usize];
                self.tree
                    .remembered_name(template.padded(), name.span, &name.memo)
                    .map(TagKey::Name)
            }
            TagName::End => None,
        }
    }

    #[inline(always)]
    pub fn role(self, template: &Template, op: &Op) -> Role {
        let extended = match op.name {
            TagName::Word(word) => template.extended && !self.methods.has(Methods::tag(word)),
            _ => template.extended,
        };
        let key = self.tag_key(template, op);
        match key.map_or(Role::Unknown, |key| self.tree.role_at(self.moment, key, extended)) {
            Role::Unknown if matches!(op.name, TagName::Variable(_)) => Role::Simple(Simple::Echo),
            role => role,
        }
    }

    /// Replaces `links` with one for each operation.
    pub fn link(self, template: &Template, links: &mut Vec<Link>) {
        links.clear();
        links.resize(template.ops.len(), Link { end: Link::NONE, branch: Link::NONE });
        self.match_pairs(template, links);
        if template.extended {
            self.chain_branches(template, links);
        }
    }

    /// A pair counts only its own names, so each opening name has a stack of its own.
    fn match_pairs(self, template: &Template, links: &mut [Link]) {
        if self.tree.has_builtin_pairs_only() && self.methods == Methods::NONE {
            return self.match_builtin_pairs(template, links);
        }
        let mut open: HashMap<TagKey, Vec<u32>> = HashMap::default();
        let mut closes: HashMap<TagKey, Vec<TagKey>> = HashMap::default();
        for (index, op) in (0..).zip(&template.ops) {
            let Some(key) = self.tag_key(template, op) else { continue };
            for opener in closes.get(&key).into_iter().flatten() {
                if let Some(start) = open.get_mut(opener).and_then(Vec::pop) {
                    links[start as usize].end = index;
                }
            }
            if !matches!(self.role(template, op), Role::Pair(_)) {
                continue;
            }
            let stack = open.entry(key).or_insert_with(|| {
                for pair in self
                    .tree
                    .pairs_at(self.moment, key, template.extended)
                    .filter(|pair| pair.close != key)
                {
                    let openers = closes.entry(pair.close).or_default();
                    if openers.last() != Some(&key) {
                        openers.push(key);
                    }
                }
                Vec::new()
            });
            stack.push(index);
        }
    }

    /// The same with no tables: an open tag's link holds the one that was open before it.
    fn match_builtin_pairs(self, template: &Template, links: &mut [Link]) {
        let mut innermost_by_closer = [Link::NONE; Word::ALL.len()];
        let pop = |innermost: &mut u32, links: &mut [Link], end| {
            let link = links.get_mut(*innermost as usize)?;
            *innermost = std::mem::replace(&mut link.end, end);
            Some(())
        };
        for (index, op) in (0..).zip(&template.ops) {
            let TagName::Word(word) = op.name else { continue };
            match word.closer().filter(|_| template.extended || !word.is_extended()) {
                Some(closer) => {
                    links[index as usize].end =
                        std::mem::replace(&mut innermost_by_closer[closer as usize], index)
                }
                None => _ = pop(&mut innermost_by_closer[word as usize], links, index),
            }
        }
        for mut unclosed in innermost_by_closer {
            while pop(&mut unclosed, links, Link::NONE).is_some() {}
        }
    }

    fn chain_branches(self, template: &Template, links: &mut [Link]) {
        let ops = &template.ops;
        for index in (1..ops.len()).rev() {
            let Link { end, branch } = links[index];
            links[index - 1].branch = match self.role(template, &ops[index]) {
                Role::Branch => index as u32,
                _ if end != Link::NONE => links[end as usize].branch,
                _ => branch,
            };
        }
    }
}
