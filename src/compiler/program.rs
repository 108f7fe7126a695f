//! A template with its code. One template has other code under other definitions and options.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::tags::compile;
use super::{Code, Instruction, Key, Link, Meanings, Methods, Pair};
use crate::context::Tree;
use crate::error::Place;
use crate::loader::Weigh;
use crate::reuse::is_worth_keeping;
use crate::syntax::{self, Grammar, Template};

/// Few scripts use one template in more ways than this.
const MOST_CODES: usize = 4;

pub struct Program {
    pub template: Template,
    pub path: Option<PathBuf>,
    /// Newest first.
    codes: RefCell<[Option<Rc<Code>>; MOST_CODES]>,
    /// Memory for the next code.
    spare: RefCell<Option<Rc<Code>>>,
}

impl Weigh for Program {
    fn weight(&self) -> usize {
        self.template.weight() + self.code_weight()
    }
}

impl Program {
    pub fn new(source: Vec<u8>, grammar: &Grammar, path: Option<&Path>) -> Self {
        Self::of(syntax::compile(source, grammar), path, None)
    }

    /// The program of another front end, which has made the one code that it ever needs.
    pub fn assembled(template: Template, path: Option<&Path>, code: Code) -> Self {
        Self::of(template, path, Some(Rc::new(code)))
    }

    fn of(template: Template, path: Option<&Path>, code: Option<Rc<Code>>) -> Self {
        let codes = RefCell::new([code, None, None, None]);
        Self { template, path: path.map(Path::to_owned), codes, spare: RefCell::default() }
    }

    /// Makes this the program of another string.
    pub fn recompile(&mut self, text: &[u8], grammar: &Grammar) {
        syntax::recompile(&mut self.template, text, grammar);
        let [newest, ..] = std::mem::take(self.codes.get_mut());
        *self.spare.get_mut() = newest;
    }

    pub fn place(&self, offset: usize) -> Place {
        let file = self.path.as_deref().map_or(Place::STRING.into(), Path::to_string_lossy);
        Place::new(&file, self.template.source(), offset)
    }

    /// A guess, since the code is made only when it is first run.
    fn code_weight(&self) -> usize {
        self.template.ops.len() * (2 * size_of::<Instruction>() + size_of::<Pair>() / 4)
    }

    /// The part of `weight` that is in use, which no earlier template has a say in.
    pub fn weight_in_use(&self) -> usize {
        self.template.weight_in_use() + self.code_weight()
    }

    /// Whether to keep the program's memory for `recompile`.
    pub fn is_worth_reusing(&self) -> bool {
        is_worth_keeping(self.weight_in_use(), self.weight())
    }

    /// `links` is memory to work in.
    #[inline]
    pub fn code(&self, tree: &Tree, key: Key, methods: Methods, links: &mut Vec<Link>) -> Rc<Code> {
        let fits = |code: &&Rc<Code>| {
            code.key == key && code.replaced.0 == methods.0 & code.replaceable.0
                || self.template.ops.is_empty()
        };
        let known = self.codes.borrow().iter().flatten().find(fits).cloned();
        known.unwrap_or_else(|| {
            self.add_code(Meanings { methods, ..Meanings::of(tree) }, key, links)
        })
    }

    #[inline(never)]
    fn add_code(&self, meanings: Meanings, key: Key, links: &mut Vec<Link>) -> Rc<Code> {
        let mut code =
            self.spare.take().filter(|spare| Rc::strong_count(spare) == 1).unwrap_or_default();
        let unshared = Rc::get_mut(&mut code).expect("nothing else holds it");
        unshared.clear();
        unshared.key = key;
        compile(&self.template, meanings, links, unshared);
        let mut codes = self.codes.borrow_mut();
        if codes[0].is_some() {
            codes.rotate_right(1);
        }
        codes[0] = Some(code.clone());
        code
    }
}
