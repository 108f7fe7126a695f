//! The variables that one tag mentions, and what it does with them.

use super::names::{Key, path};
use super::walk::Kind;
use crate::builtin::Word;
use crate::context::{Pair, PairAction};
use crate::filters::format_takes_number;
use crate::syntax::{Argument, Filter, Formula, Op, Piece, Selector, Template};

/// In the order of how much each asks of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// It is handed on, whatever it is.
    Passed,
    /// A body prints if it is false.
    Denied,
    /// A body prints if it is true.
    Tested,
    Text,
    Number,
    /// A list that must be empty for a recursion to end.
    NoRows,
    Rows,
    /// A loop names its keys too.
    Entries,
    /// A list of texts.
    Joined,
}

pub(super) struct Reference {
    /// Where its `$` is.
    pub offset: usize,
    pub keys: Vec<Key>,
    pub usage: Usage,
}

/// In the order of the source. A loop's own list is not among them.
pub(super) fn variables(template: &Template, op: &Op, kind: Kind) -> Vec<Reference> {
    let mut found = Found { template, variables: Vec::new() };
    let extension = template.extension(op);
    let filters = extension.map_or(&[][..], |extension| &extension.filters);
    let mut pieces = template.all_pieces(op);
    let usage = match (kind, template.arguments(op)) {
        (Kind::Close | Kind::Comment, _) => return Vec::new(),
        (Kind::Open(Pair { action: PairAction::Builtin(Word::If), .. }), _) => Usage::Tested,
        (Kind::Open(Pair { action: PairAction::Builtin(Word::Ifn), .. }), _) => Usage::Denied,
        (Kind::Open(pair), &[source, ..]) if list_path(template, pair, source).is_some() => {
            found.add_keys(&pieces[0]);
            pieces = &pieces[1..];
            Usage::Text
        }
        (Kind::Open(pair), _) if is_loop(pair) && matches!(pieces, [Piece::Formula(_)]) => {
            Usage::Rows
        }
        (Kind::Branch, _) => Usage::Tested,
        (Kind::Echo, _) if pieces.len() == 1 => usage_before(template, filters, Usage::Text),
        (Kind::Handler | Kind::Unknown, _) if template.is_view => Usage::Passed,
        _ if filters.iter().any(|filter| formats_number(template, filter)) => Usage::Number,
        _ => Usage::Text,
    };
    found.add(pieces, usage);
    found.add(extension.iter().flat_map(|it| &it.named).map(|it| &it.value), Usage::Passed);
    found.add_filters(filters, Usage::Text);
    found.variables
}

fn is_loop(pair: Pair) -> bool {
    pair.action == PairAction::Builtin(Word::Loop)
}

/// The keys of the list in `loop $rows`. In the classic syntax that variable holds a loop's name.
pub(super) fn list_path(template: &Template, pair: Pair, source: Argument) -> Option<Vec<Key>> {
    match template.pieces(source) {
        [only] if is_loop(pair) && (template.extended || template.is_view) => path(template, only),
        _ => None,
    }
}

/// What the filters ask of their value, if their result is used as `after`.
fn usage_before(template: &Template, filters: &[Filter], after: Usage) -> Usage {
    let first = filters.iter().map(|it| template.text(it.name)).find(|&name| name != b"default");
    match first {
        None => after,
        Some(b"join") => Usage::Joined,
        Some(b"json") => Usage::Passed,
        _ if filters.iter().any(|filter| formats_number(template, filter)) => Usage::Number,
        _ => Usage::Text,
    }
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
    variables: Vec<Reference>,
}

impl Found<'_> {
    fn add<'a>(&mut self, pieces: impl IntoIterator<Item = &'a Piece>, usage: Usage) {
        for piece in pieces {
            match (path(self.template, piece), piece) {
                (Some(keys), _) => {
                    self.variables.push(Reference { offset: self.offset_of(piece), keys, usage });
                    self.add_keys(piece);
                }
                (None, Piece::Formula(formula)) => self.add_formula(formula, usage),
                (None, _) => {}
            }
        }
    }

    fn offset_of(&self, path: &Piece) -> usize {
        let mut start = None;
        path.walk(&mut |piece| {
            if let Piece::Variable(name) = *piece {
                start.get_or_insert(self.template.names[name as usize].span.start as usize);
            }
        });
        memchr::memrchr(b'$', &self.template.source()[..start.unwrap_or(0)]).unwrap_or(0)
    }

    /// The variables in a path's computed keys. A number suits both a hash and a list.
    fn add_keys(&mut self, path: &Piece) {
        let Piece::Formula(formula) = path else { return };
        let Formula::Select(_, selectors) = &**formula else { return };
        for selector in selectors {
            if let Selector::Key(key) = selector {
                self.add([key], Usage::Number);
            }
        }
    }

    fn add_formula(&mut self, formula: &Formula, usage: Usage) {
        match formula {
            Formula::Join(pieces)
                if matches!(usage, Usage::Passed | Usage::Rows | Usage::Joined) =>
            {
                self.add(pieces, Usage::Text)
            }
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
            // A path, which `add` has taken, or a part of a fact about a loop, which has none.
            Formula::Select(..) => {}
            Formula::Filtered(inner, filters) => {
                self.add([inner], usage_before(self.template, filters, usage));
                self.add_filters(filters, usage);
            }
        }
    }

    fn add_filters(&mut self, filters: &[Filter], after: Usage) {
        for (position, filter) in filters.iter().enumerate() {
            for (index, argument) in filter.arguments.iter().enumerate() {
                let usage = match (self.template.text(filter.name), index) {
                    (b"trunc" | b"number", 0) => Usage::Number,
                    (b"default", _) if position + 1 == filters.len() => after,
                    _ => Usage::Text,
                };
                self.add([argument], usage);
            }
        }
    }
}
