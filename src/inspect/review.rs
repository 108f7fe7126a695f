//! All the faults of one file. What its includes lead to is the caller's affair.

use std::rc::Rc;

use super::faults::{self, Fault, FaultKind};
use super::traps;
use super::walk::{Kind, Tag, Walk};
use crate::builtin::Word;
use crate::compiler::{Meanings, Program};
use crate::context::{ContextId, Tree};
use crate::filters;
use crate::syntax::{Filter, Formula, Grammar, Piece, Template};

/// An `include` or `extends` whose name is a plain string.
#[derive(Clone, Debug)]
pub struct Inclusion {
    pub name: Vec<u8>,
    pub offset: usize,
    /// The block that it stands in: an index into `Review::blocks`.
    pub block: Option<usize>,
    /// Whether a pair encloses it, so that data can end a recursion.
    pub is_conditional: bool,
    /// Whether the tag is `extends`, which never names a block.
    pub is_layout: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Review {
    pub faults: Vec<Fault>,
    pub inclusions: Vec<Inclusion>,
    pub blocks: Vec<Vec<u8>>,
}

impl Review {
    /// Beyond this many faults a file is hardly a template, and no more are looked for.
    pub const MOST_FAULTS: usize = 100;

    /// `tree` has the site's delimiters, options, tags and filters.
    pub fn of(source: Vec<u8>, tree: &Tree) -> Self {
        let grammar = &Grammar {
            open: tree.open_delimiter(ContextId::ROOT),
            close: tree.close_delimiter(ContextId::ROOT),
            strip: false,
            crlf: false,
            extended: tree.options().extended,
            is_view: tree.is_view(),
        };
        let program = Rc::new(Program::new(source, grammar, None));
        let template = &program.template;
        let mut review = Self::default();
        review.faults.extend(faults::unterminated(template, tree, ContextId::ROOT));
        let mut waiting = vec![(Walk::new(program.clone(), Meanings::of(tree)), None)];
        while let Some((mut walk, block)) = waiting.pop() {
            while let Some(tag) = walk.next(tree) {
                let op = &template.ops[tag.at];
                if review.faults.len() <= Self::MOST_FAULTS {
                    review.judge(&walk, tree, tag);
                }
                match tag.kind {
                    Kind::Include | Kind::Directive(Word::Extends) => {
                        review.note_include(template, tag, block, walk.depth() > 0)
                    }
                    Kind::Block { end } => {
                        waiting.push((walk.block(tag.at, end), Some(review.blocks.len())));
                        review.blocks.push(template.part_name(op).unwrap_or_default());
                    }
                    _ => {}
                }
            }
        }
        review
    }

    #[inline]
    fn judge(&mut self, walk: &Walk, tree: &Tree, tag: Tag) {
        let (template, op) = (&walk.program.template, &walk.program.template.ops[tag.at]);
        let fault = match tag.kind {
            Kind::Unknown => Some(traps::unknown_tag(template, tree, op)),
            // Its end may lie beyond the tag at which scanning stopped.
            Kind::Unclosed if template.unterminated.is_some() => None,
            _ => faults::fatal(walk, tag).or_else(|| traps::find(template, tag)),
        };
        let reported = fault.as_ref().map(|fault| fault.offset);
        self.faults.extend(fault);
        if !template.extended || matches!(tag.kind, Kind::Close | Kind::Comment | Kind::Unknown) {
            return;
        }
        let mut check = |filters: &[Filter]| {
            let room = (Self::MOST_FAULTS + 1).saturating_sub(self.faults.len());
            let unreported = filters.iter().filter(|it| Some(it.name.start as usize) != reported);
            self.faults
                .extend(unreported.filter_map(|it| filter_fault(template, tree, it)).take(room));
        };
        template.walk(op, |piece| {
            if let Piece::Formula(formula) = piece {
                if let Formula::Filtered(_, filters) = &**formula {
                    check(filters);
                }
            }
        });
        if let Kind::Echo | Kind::Include | Kind::Handler = tag.kind {
            template.extension(op).into_iter().for_each(|extension| check(&extension.filters));
        }
    }

    fn note_include(
        &mut self,
        template: &Template,
        tag: Tag,
        block: Option<usize>,
        is_conditional: bool,
    ) {
        let (op, is_layout) = (&template.ops[tag.at], tag.kind != Kind::Include);
        let &[name] = template.arguments(op) else { return };
        let Some(name) = template.literal(name) else { return };
        // A tag that has lost its name to another fault is not reported twice.
        let is_reported = self.faults.last().is_some_and(|fault| fault.offset >= op.offset());
        if !(name.is_empty() && is_reported) {
            self.inclusions.push(Inclusion {
                name,
                offset: op.offset(),
                block,
                is_conditional,
                is_layout,
            });
        }
    }
}

fn filter_fault(template: &Template, tree: &Tree, filter: &Filter) -> Option<Fault> {
    let name = template.text(filter.name);
    let literals: Vec<_> =
        filter.arguments.iter().map(|it| it.literal(template.padded())).collect();
    let (kind, message) =
        match filters::find(name).map(|index| filters::FILTERS[index].prepare(&literals)) {
            _ if tree.filter(name).is_some() => return None,
            Some(Err(why)) => (FaultKind::Malformed, why),
            Some(_) if name == b"trunc" || name == b"number" => (
                FaultKind::Malformed,
                filters::whole_number(&String::from_utf8_lossy(name), literals.first()?.as_ref()?)
                    .err()?,
            ),
            Some(_) => return None,
            None => (
                FaultKind::UnknownFilter,
                traps::unknown("filter", name, tree.filter_names().chain(filters::names())),
            ),
        };
    Some(Fault { kind, offset: filter.name.start as usize, message })
}
