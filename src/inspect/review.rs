//! All the faults of one file. What its includes lead to is the caller's affair.

use std::rc::Rc;

use super::faults::{self, Fault, FaultKind};
use super::traps::{self, NEEDS_EXTENDED};
use super::walk::{Kind, Tag, Walk};
use crate::builtin::Word;
use crate::context::{ContextId, Tree};
use crate::error::{Error, ErrorKind, quoted};
use crate::render::Program;
use crate::syntax::{Filter, FilterKind, Grammar, Op, TagName, Template};

/// An `include` whose name is a plain string.
#[derive(Clone, Debug)]
pub struct Inclusion {
    pub name: Vec<u8>,
    pub offset: usize,
    /// The block that it stands in: an index into `Review::blocks`.
    pub block: Option<usize>,
    /// Whether a pair encloses it, so that data can end a recursion.
    pub is_conditional: bool,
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
            // So that each tag ends where the next text starts.
            strip: false,
            crlf: false,
            extended: tree.options().extended,
        };
        let program = Rc::new(Program::new(source, grammar, None));
        let template = &program.template;
        let mut review = Self::default();
        review.faults.extend(faults::unterminated(template, tree, ContextId::ROOT));
        let mut waiting = vec![(Walk::new(program.clone(), tree), None)];
        while let Some((mut walk, block)) = waiting.pop() {
            while let Some(tag) = walk.next(tree) {
                let op = &template.ops[tag.at];
                if review.faults.len() <= Self::MOST_FAULTS {
                    review.judge(template, grammar, tree, tag);
                }
                match tag.kind {
                    Kind::Include => review.note_include(template, op, block, walk.depth() > 0),
                    Kind::Block { end } => {
                        waiting.push((walk.block(tag.at, end), Some(review.blocks.len())));
                        review.blocks.push(faults::block_name(template, op).unwrap_or_default());
                    }
                    _ => {}
                }
            }
        }
        review
    }

    #[inline]
    fn judge(&mut self, template: &Template, grammar: &Grammar, tree: &Tree, tag: Tag) {
        let op = &template.ops[tag.at];
        let fault = match tag.kind {
            Kind::Unknown => Some(unknown_tag(template, tree, op)),
            // Its end may lie beyond the tag at which scanning stopped.
            Kind::Unclosed if template.unterminated.is_some() => None,
            _ => faults::fatal(template, tag).or_else(|| traps::find(template, grammar, tag)),
        };
        if let Some(fault) = fault {
            self.faults.push(fault);
        }
        if let (Kind::Echo | Kind::Include | Kind::Handler, Some(extension)) =
            (tag.kind, template.extension(op))
        {
            let filters = extension.filters.iter().take(Self::MOST_FAULTS);
            self.faults.extend(filters.filter_map(|filter| filter_fault(template, tree, filter)));
        }
    }

    fn note_include(
        &mut self,
        template: &Template,
        op: &Op,
        block: Option<usize>,
        is_conditional: bool,
    ) {
        let &[name] = template.arguments(op) else { return };
        let Some(name) = template.literal(name) else { return };
        // A tag that has lost its name to another fault is not reported twice.
        let is_reported = self.faults.last().is_some_and(|fault| fault.offset >= op.offset());
        if !(name.is_empty() && is_reported) {
            self.inclusions.push(Inclusion { name, offset: op.offset(), block, is_conditional });
        }
    }
}

#[cold]
fn unknown_tag(template: &Template, tree: &Tree, op: &Op) -> Fault {
    let (name, known) = (template.tag_name(op), tree.tag_names(template.extended));
    let head = name.split(|byte| b"$\"".contains(byte)).next().unwrap_or_default();
    let (kind, message) = match op.name {
        _ if known.contains(&name) => {
            (FaultKind::Stray, format!("{} closes nothing", quoted(name)))
        }
        TagName::Word(word) if word.is_extended() => {
            let is_branch = matches!(word, Word::Else | Word::Elsif);
            let advice = if is_branch { "; use a second pair, with \"ifn\"" } else { "" };
            let message = format!("{} does nothing without {NEEDS_EXTENDED}{advice}", quoted(name));
            (FaultKind::Trap, message)
        }
        _ if known.contains(&head) => {
            let message =
                format!("unknown tag {}; put a space after {}", quoted(name), quoted(head));
            (FaultKind::UnknownTag, message)
        }
        _ => (FaultKind::UnknownTag, unknown("tag", name, known)),
    };
    Fault { kind, offset: op.offset(), message }
}

fn filter_fault(template: &Template, tree: &Tree, filter: &Filter) -> Option<Fault> {
    let name = filter.name.of(&template.source);
    let (kind, message) = match &filter.builtin {
        _ if tree.filter(name).is_some() => return None,
        Some(Ok(FilterKind::Trunc)) => {
            let count = template.literal(filter.arguments[0])?;
            String::from_utf8_lossy(&count).parse::<usize>().err()?;
            (
                FaultKind::Malformed,
                format!("\"trunc\" takes a whole number, not {}", quoted(&count)),
            )
        }
        Some(builtin) => (FaultKind::Malformed, builtin.as_ref().err()?.clone()),
        None => {
            let known = tree.filter_names().chain(FilterKind::NAMES.map(str::as_bytes));
            (FaultKind::UnknownFilter, unknown("filter", name, known))
        }
    };
    Some(Fault { kind, offset: filter.name.start as usize, message })
}

fn unknown<'a>(what: &str, name: &[u8], known: impl IntoIterator<Item = &'a [u8]>) -> String {
    let error = Error::new(ErrorKind::Parse, format!("unknown {what} {}", quoted(name)));
    error.suggesting(name, known).message.to_string()
}
