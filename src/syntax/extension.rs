//! What a tag's arguments are made of. All but text and variables needs the extended syntax.

use std::cmp::Ordering;
use std::ops::Range;

use crate::span::Span;

#[derive(Debug)]
pub enum Piece {
    Text(Span),
    Number(Span),
    /// An index into `Template::names`.
    Variable(u32),
    Formula(Box<Formula>),
}

#[derive(Debug)]
pub enum Formula {
    /// With no pieces, the empty string.
    Join(Vec<Piece>),
    /// What computed keys, and the parts after them, find in a value.
    Select(Piece, Vec<Selector>),
    /// Each operator with its offset, from left to right.
    Arithmetic(Piece, Vec<(Operator, u32, Piece)>),
    Negate(Piece),
    /// With the operator's offset.
    Compare(Piece, Comparison, u32, Piece),
    Not(Piece),
    All(Vec<Piece>),
    Any(Vec<Piece>),
    Filtered(Piece, Vec<Filter>),
}

#[derive(Debug)]
pub enum Selector {
    Key(Piece),
    /// An index into `Template::parts`.
    Part(u32),
}

#[derive(Debug, Default)]
pub struct Extension {
    /// The names after `as`.
    pub row_names: Vec<Span>,
    pub named: Vec<NamedArgument>,
    pub filters: Vec<Filter>,
    /// Reported only if the tag is run: a comment, or a tag meant for another program, may hold
    /// anything.
    pub fault: Option<Fault>,
}

#[derive(Debug)]
pub struct Fault {
    pub offset: usize,
    pub message: String,
}

#[derive(Debug)]
pub struct NamedArgument {
    pub name: Span,
    pub value: Piece,
}

#[derive(Debug)]
pub struct Filter {
    pub name: Span,
    pub arguments: Vec<Piece>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// A bit for each outcome that makes it true, and one for comparing text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison(u8);

impl Comparison {
    const LESS: u8 = 1;
    const EQUAL: u8 = 2;
    const GREATER: u8 = 4;
    /// One of the numbers is NaN.
    const UNORDERED: u8 = 8;
    const OF_TEXT: u8 = 16;

    pub(super) fn parse(operator: &[u8]) -> Option<Self> {
        let outcomes = match operator {
            b"eq" | b"==" => Self::EQUAL,
            b"ne" | b"!=" => Self::LESS | Self::GREATER | Self::UNORDERED,
            b"lt" | b"<" => Self::LESS,
            b"le" | b"<=" => Self::LESS | Self::EQUAL,
            b"gt" | b">" => Self::GREATER,
            b"ge" | b">=" => Self::GREATER | Self::EQUAL,
            _ => return None,
        };
        Some(Self(outcomes | if operator[0].is_ascii_alphabetic() { Self::OF_TEXT } else { 0 }))
    }

    #[inline(always)]
    pub fn is_of_text(self) -> bool {
        self.0 & Self::OF_TEXT != 0
    }

    /// The operator that compares text in the same way.
    pub fn word(self) -> &'static str {
        ["", "lt", "eq", "le", "gt", "ne", "ge", ""][usize::from(self.0 & 7)]
    }

    /// The comparison that holds where this one does not.
    pub fn negated(self) -> Self {
        Self(self.0 ^ (Self::OF_TEXT - 1))
    }

    #[inline(always)]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        self.0 & order.map_or(Self::UNORDERED, |order| 1 << (order as i8 + 1)) != 0
    }
}

impl Piece {
    /// Calls `visit` with this piece and then with each one inside it, in the order of the source.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Piece)) {
        self.walk_levels(|piece, _| visit(piece));
    }

    /// How many formulas lie around the innermost piece.
    pub(super) fn height(&self) -> usize {
        let mut height = 0;
        self.walk_levels(|_, level| height = height.max(level));
        height
    }

    #[inline]
    fn walk_levels<'a>(&'a self, mut visit: impl FnMut(&'a Piece, usize)) {
        let (mut next, mut later) = (Some((self, 0)), Vec::new());
        while let Some((piece, level)) = next {
            visit(piece, level);
            if let Self::Formula(formula) = piece {
                let first = later.len();
                formula.each_piece(&mut |inner| later.push((inner, level + 1)));
                later[first..].reverse();
            }
            next = later.pop();
        }
    }

    /// Appends the piece's text, and says whether it is a literal.
    pub fn append_literal(&self, source: &[u8], text: &mut Vec<u8>) -> bool {
        match self {
            Self::Text(span) | Self::Number(span) => {
                text.extend_from_slice(span.of(source));
                true
            }
            Self::Variable(_) => false,
            Self::Formula(formula) => {
                matches!(&**formula, Formula::Join(pieces) if pieces.iter().all(|piece| piece.append_literal(source, text)))
            }
        }
    }

    pub fn literal(&self, source: &[u8]) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        self.append_literal(source, &mut text).then_some(text)
    }
}

impl Formula {
    fn each_piece<'a>(&'a self, visit: &mut dyn FnMut(&'a Piece)) {
        match self {
            Self::Join(pieces) | Self::All(pieces) | Self::Any(pieces) => {
                pieces.iter().for_each(visit)
            }
            Self::Negate(piece) | Self::Not(piece) => visit(piece),
            Self::Compare(left, _, _, right) => [left, right].into_iter().for_each(visit),
            Self::Arithmetic(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, _, piece)| visit(piece));
            }
            Self::Select(first, selectors) => {
                visit(first);
                for selector in selectors {
                    if let Selector::Key(key) = selector {
                        visit(key);
                    }
                }
            }
            Self::Filtered(first, filters) => {
                visit(first);
                filters.iter().flat_map(|filter| &filter.arguments).for_each(visit);
            }
        }
    }
}

impl From<Formula> for Piece {
    fn from(formula: Formula) -> Self {
        Self::Formula(Box::new(formula))
    }
}

/// The text between a string's quotes, less the backslash of each quote in it.
#[inline]
pub(super) fn string_pieces(source: &[u8], text: Range<usize>) -> impl Iterator<Item = Piece> {
    let quotes = memchr::memchr_iter(b'"', &source[text.clone()]);
    let ends = quotes.map(move |at| text.start + at - 1).chain([text.end]);
    let parts = ends.scan(text.start, |start, end| Some(std::mem::replace(start, end + 1)..end));
    parts.filter(|part| !part.is_empty()).map(|part| Piece::Text(Span::new(part)))
}
