//! The variables that one tag mentions, and what it does with them.

use super::walk::Kind;
use crate::builtin::Word;
use crate::context::{Pair, PairAction};
use crate::span::Span;
use crate::syntax::format::Conversion;
use crate::syntax::{Argument, Comparison, Condition, Filter, FilterKind, Op, Piece, Template};

/// In the order of how much each asks of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// A body prints if it is false.
    Denied,
    /// A body prints if it is true.
    Tested,
    Text,
    Number,
}

/// Each variable's name, without its `$`, in the order of the source.
pub(super) fn variables(template: &Template, op: &Op, kind: Kind) -> Vec<(Span, Usage)> {
    let mut found = Found { template, variables: Vec::new() };
    let extension = template.extension(op);
    let filters = extension.map_or(&[][..], |extension| &extension.filters);
    let usage = match kind {
        Kind::Close | Kind::Comment => return Vec::new(),
        Kind::Open(Pair { action: PairAction::Builtin(Word::If), .. }) => Usage::Tested,
        Kind::Open(Pair { action: PairAction::Builtin(Word::Ifn), .. }) => Usage::Denied,
        Kind::Branch => Usage::Tested,
        _ if filters.iter().any(formats_number) => Usage::Number,
        _ => Usage::Text,
    };
    found.add(template.arguments(op), usage);
    if let Some(extension) = extension {
        extension.condition.iter().for_each(|condition| found.add_condition(condition, usage));
        extension.named.iter().for_each(|named| found.add(&[named.value], Usage::Text));
    }
    for filter in filters {
        let counts = matches!(filter.builtin, Some(Ok(FilterKind::Trunc)));
        found.add(&filter.arguments, if counts { Usage::Number } else { Usage::Text });
    }
    found.variables
}

/// An argument's text, with `$name` for each variable.
pub(super) fn pattern(template: &Template, argument: Argument) -> Vec<u8> {
    let pieces = template.pieces(argument).iter().map(|piece| match *piece {
        Piece::Text(span) => span.of(&template.source).to_vec(),
        Piece::Variable(name) => [b"$", template.name(name)].concat(),
    });
    pieces.flatten().collect()
}

fn formats_number(filter: &Filter) -> bool {
    matches!(&filter.builtin, Some(Ok(FilterKind::Format(format)))
        if format.field.conversion != Conversion::Text)
}

struct Found<'a> {
    template: &'a Template,
    variables: Vec<(Span, Usage)>,
}

impl Found<'_> {
    fn add(&mut self, arguments: &[Argument], usage: Usage) {
        for piece in arguments.iter().flat_map(|&argument| self.template.pieces(argument)) {
            if let Piece::Variable(name) = *piece {
                self.variables.push((self.template.names[name as usize].span, usage));
            }
        }
    }

    fn add_condition(&mut self, condition: &Condition, usage: Usage) {
        match *condition {
            Condition::True(argument) => self.add(&[argument], usage),
            Condition::Compare(left, Comparison::SameText | Comparison::OtherText, right) => {
                self.add(&[left, right], Usage::Text);
            }
            Condition::Compare(left, _, right) => self.add(&[left, right], Usage::Number),
            Condition::Not(ref inner) => {
                let opposite = if usage == Usage::Denied { Usage::Tested } else { Usage::Denied };
                self.add_condition(inner, opposite);
            }
            Condition::All(ref parts) | Condition::Any(ref parts) => {
                parts.iter().for_each(|part| self.add_condition(part, usage));
            }
        }
    }
}
