//! The variables, loops, includes and unknown tags of a template and of all that it includes.

use std::path::PathBuf;
use std::rc::Rc;

use super::mentions::Usage;
use super::names::Address;
use super::survey::Survey;
use crate::compiler::{Meanings, Program};
use crate::context::ContextId;
use crate::error::Result;
use crate::executor::Engine;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Variable,
    /// A loop with a computed name has no scope of its own.
    Loop {
        is_computed: bool,
    },
    Include(Target),
    Layout(Target),
    UnknownTag {
        may_be_method: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    File(PathBuf),
    Block,
    Missing,
    Computed,
}

#[derive(Clone, Debug)]
pub struct Mention {
    pub item: Item,
    pub name: Vec<u8>,
    pub file: Rc<str>,
    pub line: usize,
    pub column: usize,
    /// The loop whose rows are asked for it: an index into `Inventory::scopes`.
    pub scope: usize,
}

#[derive(Debug)]
pub struct Inventory {
    /// In the order of a render.
    pub mentions: Vec<Mention>,
    /// Each loop's list. The first scope is the top level, which is no list.
    pub scopes: Vec<Address>,
    /// What the data must hold for all of the template to print.
    pub needs: Vec<(Address, Usage)>,
}

impl Inventory {
    /// Fails where a render that came to every tag would.
    pub fn take(
        engine: &mut Engine,
        meanings: Meanings,
        context: ContextId,
        program: Rc<Program>,
    ) -> Result<Self> {
        Survey::new(engine, meanings, context).run(program)
    }

    /// A scope's lists, outermost first.
    pub fn lists(&self, mut scope: usize) -> Vec<&Address> {
        let mut lists = Vec::new();
        while scope != 0 {
            lists.push(&self.scopes[scope]);
            scope = self.scopes[scope].scope;
        }
        lists.reverse();
        lists
    }
}
