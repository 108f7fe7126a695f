//! A compiled template, joined to a tree: its names as the tree's numbers, its pairs matched.

use std::cell::RefCell;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::builtin::Word;
use crate::context::{Moment, NameId, Role, TagKey, Tree};
use crate::error::Place;
use crate::hash::HashMap;
use crate::loader::Weigh;
use crate::syntax::{self, Grammar, Op, TagName, Template};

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

pub struct Program {
    pub template: Template,
    pub path: Option<PathBuf>,
    /// The links under the `Tree::pairing` that they were last made for.
    links: RefCell<Option<(u64, Rc<[Link]>)>>,
}

impl Weigh for Program {
    fn weight(&self) -> usize {
        self.template.weight() + self.template.ops.len() * size_of::<Link>()
    }
}

impl Program {
    pub fn new(source: Vec<u8>, grammar: &Grammar, path: Option<&Path>) -> Self {
        Self {
            template: syntax::compile(source, grammar),
            path: path.map(Path::to_owned),
            links: RefCell::default(),
        }
    }

    /// Makes this the program of another string.
    pub fn recompile(&mut self, text: &[u8], grammar: &Grammar) {
        syntax::recompile(&mut self.template, text, grammar);
        *self.links.get_mut() = None;
    }

    pub fn place(&self, offset: usize) -> Place {
        let file = self.path.as_deref().map_or(Place::STRING.into(), Path::to_string_lossy);
        Place::new(&file, &self.template.source, offset)
    }

    #[inline(always)]
    pub fn name_id(&self, tree: &Tree, name: u32) -> Option<NameId> {
        match self.template.names[name as usize].memo.get() {
            (serial, id) if serial == tree.serial() => Some(NameId(id)),
            _ => self.find_name(tree, name),
        }
    }

    #[inline(never)]
    fn find_name(&self, tree: &Tree, name: u32) -> Option<NameId> {
        let id = tree.find_name(self.template.name(name))?;
        self.template.names[name as usize].memo.set((tree.serial(), id.0));
        Some(id)
    }

    #[inline]
    pub fn tag_key(&self, tree: &Tree, op: &Op) -> Option<TagKey> {
        match op.name {
            TagName::Word(word) => Some(TagKey::Word(word)),
            TagName::Custom(name) => self.name_id(tree, name).map(TagKey::Name),
            TagName::End => None,
        }
    }

    #[inline]
    pub fn role(&self, tree: &Tree, op: &Op) -> Role {
        self.tag_key(tree, op).map_or(Role::Unknown, |key| tree.role(key, self.template.extended))
    }

    /// One link for each operation.
    #[inline]
    pub fn links(&self, tree: &Tree) -> Rc<[Link]> {
        match &mut *self.links.borrow_mut() {
            Some((pairing, links)) if *pairing == tree.pairing() => links.clone(),
            stale => stale.insert((tree.pairing(), self.link(tree))).1.clone(),
        }
    }

    fn link(&self, tree: &Tree) -> Rc<[Link]> {
        let ops = &self.template.ops;
        let mut links: Rc<[Link]> =
            ops.iter().map(|_| Link { end: Link::NONE, branch: Link::NONE }).collect();
        let unshared = Rc::get_mut(&mut links).expect("the links are new");
        self.match_pairs(tree, unshared);
        if self.template.extended {
            self.chain_branches(tree, unshared);
        }
        links
    }

    /// A pair counts only its own names, so each opening name has a stack of its own.
    fn match_pairs(&self, tree: &Tree, links: &mut [Link]) {
        if tree.pairing() == Tree::BUILTIN_PAIRING {
            return self.match_builtin_pairs(links);
        }
        let mut open: HashMap<TagKey, Vec<u32>> = HashMap::default();
        let mut closes: HashMap<TagKey, Vec<TagKey>> = HashMap::default();
        for (index, op) in (0..).zip(&self.template.ops) {
            let Some(key) = self.tag_key(tree, op) else { continue };
            for opener in closes.get(&key).into_iter().flatten() {
                if let Some(start) = open.get_mut(opener).and_then(Vec::pop) {
                    links[start as usize].end = index;
                }
            }
            if !matches!(tree.role(key, self.template.extended), Role::Pair(_)) {
                continue;
            }
            let stack = open.entry(key).or_insert_with(|| {
                for pair in tree.pairs(key, self.template.extended).filter(|pair| pair.close != key)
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
    fn match_builtin_pairs(&self, links: &mut [Link]) {
        let mut innermost_by_closer = [Link::NONE; Word::ALL.len()];
        let pop = |innermost: &mut u32, links: &mut [Link], end| {
            let link = links.get_mut(*innermost as usize)?;
            *innermost = std::mem::replace(&mut link.end, end);
            Some(())
        };
        for (index, op) in (0..).zip(&self.template.ops) {
            let TagName::Word(word) = op.name else { continue };
            match word.closer().filter(|_| self.template.extended || !word.is_extended()) {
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

    /// The end of the pair that opens `within`, under the definitions of an earlier moment.
    #[cold]
    pub fn find_end(&self, tree: &Tree, moment: Moment, within: Range<u32>) -> u32 {
        let key = |index: u32| self.tag_key(tree, &self.template.ops[index as usize]);
        let Some(opener) = key(within.start) else { return Link::NONE };
        let pairs = || tree.pairs_at(moment, opener, self.template.extended);
        let mut depth = 0;
        for index in within {
            match key(index) {
                Some(key) if key == opener => depth += 1,
                Some(key) if pairs().any(|pair| pair.close == key) => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                return index;
            }
        }
        Link::NONE
    }

    fn chain_branches(&self, tree: &Tree, links: &mut [Link]) {
        let ops = &self.template.ops;
        for index in (1..ops.len()).rev() {
            let Link { end, branch } = links[index];
            links[index - 1].branch = match self.role(tree, &ops[index]) {
                Role::Branch => index as u32,
                _ if end != Link::NONE => links[end as usize].branch,
                _ => branch,
            };
        }
    }
}
