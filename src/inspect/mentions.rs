//! The variables that one tag mentions, and what it does with them.

use super::walk::Kind;
use crate::builtin::Word;
use crate::context::{Pair, PairAction};
use crate::filters::format_takes_number;
use crate::span::Span;
use crate::syntax::{Argument, Filter, Formula, Op, Piece, Selector, Template};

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
        _ if filters.iter().any(|filter| formats_number(template, filter)) => Usage::Number,
        _ => Usage::Text,
    };
    found.add(template.all_pieces(op), usage);
    extension
        .iter()
        .flat_map(|it| &it.named)
        .for_each(|named| found.add([&named.value], Usage::Text));
    found.add_filters(filters);
    found.variables
}

/// An argument's text, with `$name` for each variable.
pub(super) fn pattern(template: &Template, argument: Argument) -> Vec<u8> {
    let mut text = Vec::new();
    for piece in template.pieces(argument) {
        piece.walk(&mut |piece| match *piece {
            Piece::Text(span) | Piece::Number(span) => text.extend(template.text(span)),
            Piece::Variable(name) => text.extend([b"$", template.name(name)].concat()),
            Piece::Formula(_) => {}
        });
    }
    text
}

fn formats_number(template: &Template, filter: &Filter) -> bool {
    let format = || filter.arguments.first().and_then(|it| it.literal(template.padded()));
    match template.text(filter.name) {
        b"format" => format().is_some_and(|format| format_takes_number(&format)),
        name => name == b"number" || name == b"date",
    }
}

struct Found<'a> {
    template: &'a Template,
    variables: Vec<(Span, Usage)>,
}

impl Found<'_> {
    fn add<'a>(&mut self, pieces: impl IntoIterator<Item = &'a Piece>, usage: Usage) {
        for piece in pieces {
            match piece {
                Piece::Variable(name) => {
                    self.variables.push((self.template.names[*name as usize].span, usage))
                }
                Piece::Formula(formula) => self.add_formula(formula, usage),
                Piece::Text(_) | Piece::Number(_) => {}
            }
        }
    }

    fn add_formula(&mut self, formula: &Formula, usage: Usage) {
        match formula {
            Formula::Join(pieces) | Formula::All(pieces) | Formula::Any(pieces) => {
                self.add(pieces, usage)
            }
            Formula::Compare(left, how, _, right) => {
                self.add([left, right], if how.is_of_text() { Usage::Text } else { Usage::Number })
            }
            Formula::Not(inner) => self
                .add([inner], if usage == Usage::Denied { Usage::Tested } else { Usage::Denied }),
            Formula::Negate(inner) => self.add([inner], Usage::Number),
            Formula::Arithmetic(first, rest) => {
                self.add([first].into_iter().chain(rest.iter().map(|it| &it.2)), Usage::Number)
            }
            Formula::Select(first, selectors) => {
                self.add([first], usage);
                self.add(
                    selectors.iter().filter_map(|it| {
                        if let Selector::Key(key) = it { Some(key) } else { None }
                    }),
                    Usage::Text,
                );
            }
            Formula::Filtered(inner, filters) => {
                let is_number = filters.iter().any(|filter| formats_number(self.template, filter));
                self.add([inner], if is_number { Usage::Number } else { Usage::Text });
                self.add_filters(filters);
            }
        }
    }

    fn add_filters(&mut self, filters: &[Filter]) {
        for filter in filters {
            let counts = matches!(self.template.text(filter.name), b"trunc" | b"number");
            for (index, argument) in filter.arguments.iter().enumerate() {
                self.add(
                    [argument],
                    if counts && index == 0 { Usage::Number } else { Usage::Text },
                );
            }
        }
    }
}
