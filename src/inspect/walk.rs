//! Visits a template's tags in order, with its pairs matched as a render matches them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;

use crate::builtin::Word;
use crate::compiler::{Code, Key, Link, Meanings, Methods, Program, Routine};
use crate::context::{Pair, PairAction, Role, Simple, Tree};
use crate::error::Error;
use crate::syntax::TagName;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Echo,
    Include,
    Handler,
    /// `set`, `extends` or `parent`.
    Directive(Word),
    /// Its body follows, and then its `Close`.
    Open(Pair),
    Close,
    Comment,
    /// The definition of a block, which has a walk of its own up to this operation.
    Block {
        end: usize,
    },
    Branch,
    BranchAfterElse,
    StrayBranch,
    StrayParent,
    Unclosed,
    Unknown,
    /// A tag whose fault only follows from an `Unclosed` before it.
    Excused,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tag {
    /// The index of its operation.
    pub at: usize,
    pub kind: Kind,
}

/// A file, the operation that ends a part of it, and what that part is.
pub(super) type Part = (Option<PathBuf>, usize, Whole);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Whole {
    File,
    Block,
    Section,
    /// What an extending file has outside its sections.
    Content,
}

#[derive(Clone)]
struct Body {
    end: usize,
    has_else: bool,
    /// Whether `parent` means something here.
    is_in_section: bool,
}

/// What the compiler makes of a template.
struct Compiled {
    links: Vec<Link>,
    methods: Methods,
    /// The classic syntax has no faults that need it.
    code: Option<Rc<Code>>,
    /// Indexes into the code's faults, in the order of the source.
    faults: Vec<usize>,
    extends: bool,
}

#[derive(Clone)]
pub(super) struct Walk {
    pub program: Rc<Program>,
    compiled: Rc<Compiled>,
    whole: Whole,
    at: usize,
    end: usize,
    open: Vec<Body>,
    /// The closing tags of the pairs that reach beyond the body they start in.
    crossed: BTreeSet<usize>,
}

impl Walk {
    pub fn new(program: Rc<Program>, meanings: Meanings) -> Self {
        let (key, mut links) = (Key::new(meanings.tree), Vec::new());
        let compile = || program.code(meanings.tree, key, meanings.methods, &mut links);
        let code = program.template.extended.then(compile);
        Self::with_links(program, code, meanings, links)
    }

    pub fn of_code(program: Rc<Program>, code: Rc<Code>, meanings: Meanings) -> Self {
        Self::with_links(program, Some(code), meanings, Vec::new())
    }

    /// `links` is empty unless the code has just been compiled.
    fn with_links(
        program: Rc<Program>,
        code: Option<Rc<Code>>,
        meanings: Meanings,
        mut links: Vec<Link>,
    ) -> Self {
        if links.is_empty() {
            meanings.link(&program.template, &mut links);
        }
        let (mut faults, mut extends) = (Vec::new(), false);
        if let Some(code) = &code {
            faults.extend(0..code.faults.len());
            faults.sort_by_key(|&index| code.faults[index].1);
            extends = code.routines.iter().any(|routine| routine.body.is_content);
        }
        let (end, (open, crossed)) = (links.len() - 1, Default::default());
        let compiled = Compiled { links, methods: meanings.methods, code, faults, extends }.into();
        Self { program, compiled, whole: Whole::File, at: 0, end, open, crossed }
    }

    /// A walk of the block that opens at `at`.
    pub fn block(&self, at: usize, end: usize) -> Self {
        self.between(at + 1, end, Whole::Block)
    }

    /// A walk of the section that has just opened at `at`, which this one then skips.
    pub fn take_section(&mut self, at: usize) -> Self {
        let end = self.open.pop().expect("a section is open").end;
        self.at = end + 1;
        self.between(at + 1, end, Whole::Section)
    }

    /// The file's sections that replace a layout's, with their names.
    pub fn replacements(&self) -> impl Iterator<Item = (Vec<u8>, Self)> {
        let code = self.compiled.code.iter();
        let routines =
            code.flat_map(|it| it.replacements.iter().map(|&at| &it.routines[at as usize]));
        routines.map(|Routine { name, body, .. }| {
            let whole = if body.is_content { Whole::Content } else { Whole::Section };
            (name.to_vec(), self.between(body.first as usize, body.last as usize, whole))
        })
    }

    fn between(&self, at: usize, end: usize, whole: Whole) -> Self {
        let (program, compiled) = (self.program.clone(), self.compiled.clone());
        Self { program, compiled, whole, at, end, open: Vec::new(), crossed: BTreeSet::new() }
    }

    pub fn part(&self) -> Part {
        (self.program.path.clone(), self.end, self.whole)
    }

    pub fn is_same_part(&self, other: &Self) -> bool {
        (self.end, self.whole, &self.program.path) == (other.end, other.whole, &other.program.path)
    }

    pub fn is_section(&self) -> bool {
        matches!(self.whole, Whole::Section | Whole::Content)
    }

    pub fn is_at_top_of_content(&self) -> bool {
        self.whole == Whole::Content && self.open.is_empty()
    }

    /// Whether a pair before the tag at hand has no end.
    pub fn has_unclosed(&self) -> bool {
        !self.crossed.is_empty()
    }

    /// What the compiler holds against a tag, and where.
    pub fn refusal(&self, at: usize) -> Option<&(Error, usize)> {
        let (code, faults) = (self.compiled.code.as_ref()?, &self.compiled.faults);
        let ops = &self.program.template.ops;
        let first = faults.partition_point(|&index| code.faults[index].1 < ops[at].offset());
        Some(&code.faults[*faults.get(first)?]).filter(|it| it.1 < ops[at + 1].text.start as usize)
    }

    fn is_in_section(&self) -> bool {
        let is_outermost_in =
            self.is_section() || self.whole == Whole::File && self.compiled.extends;
        self.open.last().map_or(is_outermost_in, |body| body.is_in_section)
    }

    /// How many pairs are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    #[inline]
    pub fn next(&mut self, tree: &Tree) -> Option<Tag> {
        let at = self.at;
        let body_end = self.open.last().map_or(self.end, |body| body.end);
        self.at += usize::from(at < self.end);
        if at == body_end {
            return self.open.pop().map(|_| Tag { at, kind: Kind::Close });
        }
        let op = &self.program.template.ops[at];
        let kind = match (Meanings { methods: self.compiled.methods, ..Meanings::of(tree) })
            .role(&self.program.template, op)
        {
            Role::Simple(Simple::Echo) => Kind::Echo,
            Role::Simple(Simple::Include) => Kind::Include,
            Role::Simple(Simple::Handler(_)) => Kind::Handler,
            Role::Pair(pair) => {
                self.open_pair(pair, self.compiled.links[at].end as usize, body_end)
            }
            Role::Directive(Word::Parent) if !self.is_in_section() && !self.has_unclosed() => {
                Kind::StrayParent
            }
            Role::Directive(word) => Kind::Directive(word),
            Role::Branch => self.branch(op.name == TagName::Word(Word::Else)),
            Role::Unknown if self.crossed.contains(&at) => Kind::Excused,
            Role::Unknown => Kind::Unknown,
        };
        Some(Tag { at, kind })
    }

    #[inline]
    fn open_pair(&mut self, pair: Pair, end: usize, body_end: usize) -> Kind {
        if end >= body_end {
            self.crossed.insert(end);
            return Kind::Unclosed;
        }
        let skipped = match pair.action {
            PairAction::Builtin(Word::Comment) => Kind::Comment,
            PairAction::Builtin(Word::Value) => Kind::Echo,
            PairAction::Builtin(Word::Block) => Kind::Block { end },
            _ => {
                let is_in_section =
                    pair.action == PairAction::Builtin(Word::Section) || self.is_in_section();
                self.open.push(Body { end, has_else: false, is_in_section });
                return Kind::Open(pair);
            }
        };
        self.at = end + 1;
        skipped
    }

    fn branch(&mut self, is_else: bool) -> Kind {
        match self.open.last_mut() {
            _ if !self.crossed.is_empty() => Kind::Excused,
            None => Kind::StrayBranch,
            Some(body) if body.has_else => Kind::BranchAfterElse,
            Some(body) => {
                body.has_else = is_else;
                Kind::Branch
            }
        }
    }
}
