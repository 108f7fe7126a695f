//! A parsed template, with its includes in place.

use std::cell::OnceCell;

use super::compile::{Compiled, compile};
use super::names::Slot;
use super::scopes::{Scope, ScopeId};
use super::{Escape, Settings};
use crate::loader::Weigh;
use crate::span::Span;

/// A piece of the template's own text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Literal {
    pub span: Span,
    /// Whether it is a character string, in UTF-8. If not, each byte is a character.
    pub is_wide: bool,
}

/// A text or a tag. A slot is one of the scope that the tag stands in.
#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    Text(Literal),
    Variable {
        slot: Slot,
        escape: Escape,
        default: Option<Literal>,
    },
    /// A `TMPL_VAR` with a loop's name, which `die_on_bad_params => 0` lets through.
    LoopAsVariable {
        slot: Slot,
        is_plain: bool,
    },
    Condition {
        slot: Slot,
        is_unless: bool,
    },
    Else,
    EndCondition,
    Loop(ScopeId),
    EndLoop,
}

pub struct Template {
    pub(super) settings: Settings,
    pub(super) text: Vec<u8>,
    /// Whether the main text is a character string, as every output then is.
    pub(super) is_wide: bool,
    pub(super) nodes: Vec<Node>,
    scopes: Vec<Scope>,
    /// For a whole page, and for one in pieces.
    programs: [OnceCell<Compiled>; 2],
}

impl Template {
    pub(super) fn new(
        settings: Settings,
        text: Vec<u8>,
        is_wide: bool,
        nodes: Vec<Node>,
        scopes: Vec<Scope>,
    ) -> Self {
        Self { settings, text, is_wide, nodes, scopes, programs: Default::default() }
    }

    pub(super) fn duplicate(&self) -> Self {
        let (text, nodes, scopes) = (self.text.clone(), self.nodes.clone(), self.scopes.clone());
        Self::new(self.settings, text, self.is_wide, nodes, scopes)
    }

    pub(super) fn compiled(&self, is_in_pieces: bool) -> &Compiled {
        self.programs[usize::from(is_in_pieces)].get_or_init(|| compile(self, is_in_pieces))
    }

    #[inline]
    pub(super) fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id as usize]
    }

    pub fn has_loops(&self) -> bool {
        self.scopes.len() > 1
    }
}

impl Weigh for Template {
    fn weight(&self) -> usize {
        /// The nodes, and the programs that are made of them when they are needed.
        const COPIES: usize = 3;
        let names: usize = self.scopes.iter().map(|scope| scope.names.weight()).sum();
        names + size_of_val(&*self.scopes) + COPIES * (self.text.len() + size_of_val(&*self.nodes))
    }
}
