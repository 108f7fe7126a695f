//! Visits a template's tags in order, with its pairs matched as a render matches them.

use std::rc::Rc;

use crate::builtin::Word;
use crate::compiler::{Link, Meanings, Methods, Program};
use crate::context::{Pair, PairAction, Role, Simple, Tree};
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

struct Body {
    end: usize,
    has_else: bool,
}

pub(super) struct Walk {
    pub program: Rc<Program>,
    links: Rc<Vec<Link>>,
    methods: Methods,
    at: usize,
    end: usize,
    open: Vec<Body>,
    /// The closing tags of the pairs that reach beyond the body they start in.
    crossed: std::collections::BTreeSet<usize>,
    has_unclosed: bool,
}

impl Walk {
    pub fn new(program: Rc<Program>, tree: &Tree) -> Self {
        Self::under(program, Meanings::of(tree))
    }

    pub fn under(program: Rc<Program>, meanings: Meanings) -> Self {
        let mut links = Vec::new();
        meanings.link(&program.template, &mut links);
        let (end, (open, crossed)) = (links.len() - 1, Default::default());
        Self {
            program,
            links: links.into(),
            methods: meanings.methods,
            at: 0,
            end,
            open,
            crossed,
            has_unclosed: false,
        }
    }

    /// A walk of the block that opens at `at`.
    pub fn block(&self, at: usize, end: usize) -> Self {
        self.between(at + 1, end)
    }

    /// The same part, from its start; this walk must not have begun.
    pub fn duplicate(&self) -> Self {
        self.between(self.at, self.end)
    }

    fn between(&self, at: usize, end: usize) -> Self {
        let (open, crossed) = Default::default();
        Self {
            program: self.program.clone(),
            links: self.links.clone(),
            methods: self.methods,
            at,
            end,
            open,
            crossed,
            has_unclosed: false,
        }
    }

    /// The operation that ends the part, which tells a file's parts apart.
    pub fn end(&self) -> usize {
        self.end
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
        let kind = match (Meanings { methods: self.methods, ..Meanings::of(tree) })
            .role(&self.program.template, op)
        {
            Role::Simple(Simple::Echo) => Kind::Echo,
            Role::Simple(Simple::Include) => Kind::Include,
            Role::Simple(Simple::Handler(_)) => Kind::Handler,
            Role::Pair(pair) => self.open_pair(pair, self.links[at].end as usize, body_end),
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
            self.has_unclosed = true;
            return Kind::Unclosed;
        }
        let skipped = match pair.action {
            PairAction::Builtin(Word::Comment) => Kind::Comment,
            PairAction::Builtin(Word::Value) => Kind::Echo,
            PairAction::Builtin(Word::Block) => Kind::Block { end },
            _ => {
                self.open.push(Body { end, has_else: false });
                return Kind::Open(pair);
            }
        };
        self.at = end + 1;
        skipped
    }

    fn branch(&mut self, is_else: bool) -> Kind {
        match self.open.last_mut() {
            _ if self.has_unclosed => Kind::Excused,
            None => Kind::StrayBranch,
            Some(body) if body.has_else => Kind::BranchAfterElse,
            Some(body) => {
                body.has_else = is_else;
                Kind::Branch
            }
        }
    }
}
