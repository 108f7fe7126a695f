//! A template as it has been read: a flat list of operations, each some text and then a tag.

use std::cell::Cell;
use std::ops::Range;

use super::{Extension, Grammar, Piece};
use crate::builtin::Word;
use crate::span::Span;
use crate::value::Symbol;
use crate::vector::CHUNK;

/// One mention of a variable, a loop or a script's tag.
#[derive(Debug, Default)]
pub struct Name {
    pub span: Span,
    /// A run of `Template::parts`. A context in the classic syntax needs none, nor the symbols.
    pub parts: Span,
    /// The whole name, and its first part.
    pub symbol: Symbol,
    pub head: Symbol,
    /// For the data: what it calls the name, and how it finds its first part.
    pub memo: Cell<(u64, u32)>,
    pub place_memo: Cell<Probe>,
}

/// What stands between the dots of a name.
#[derive(Debug)]
pub struct Part {
    pub span: Span,
    /// For the data, as in a `Name`.
    pub memo: Cell<(u64, u32)>,
    pub place_memo: Cell<Probe>,
}

impl Part {
    fn new(range: Range<usize>) -> Self {
        Self { span: Span::new(range), memo: Cell::default(), place_memo: Cell::default() }
    }
}

/// What the data has worked out to find a name again. It starts as zeros.
pub type Probe = [u64; 3];

/// What `$loop.index` and its like say about the innermost loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    Index,
    Number,
    First,
    Last,
    Odd,
    Even,
    Size,
}

impl Fact {
    /// The fact for this pass, from 1, unless it depends on the rows to come.
    #[inline(always)]
    pub fn of_pass(self, pass: u32) -> Option<i64> {
        let pass = i64::from(pass);
        Some(match self {
            Self::Index => pass - 1,
            Self::Number => pass,
            Self::First => (pass == 1).into(),
            Self::Odd => pass % 2,
            Self::Even => 1 - pass % 2,
            Self::Last | Self::Size => return None,
        })
    }

    pub fn named(name: &[u8]) -> Option<Self> {
        Some(match name.strip_prefix(b"loop.")? {
            b"index" => Self::Index,
            b"number" => Self::Number,
            b"first" => Self::First,
            b"last" => Self::Last,
            b"odd" => Self::Odd,
            b"even" => Self::Even,
            b"size" => Self::Size,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagName {
    Word(Word),
    /// An index into `Template::names`.
    Custom(u32),
    /// The same for a tag that starts with a variable, and is an `echo` unless a script defines it.
    Variable(u32),
    /// No tag: the end of the template.
    End,
}

/// A run of `Template::pieces`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument(pub Span);

#[derive(Clone, Debug)]
pub struct Op {
    /// The text before the tag.
    pub text: Span,
    pub name: TagName,
    /// The source of the arguments.
    pub rest: Span,
    /// The string of `loop "name"`, in `Template::names`.
    pub loop_name: Option<u32>,
    pub(super) arguments: Span,
    pub(super) extension: Option<u32>,
}

impl Op {
    pub(super) fn new(text: Span, name: TagName) -> Self {
        Self {
            text,
            name,
            rest: Span::default(),
            loop_name: None,
            arguments: Span::default(),
            extension: None,
        }
    }

    /// Where the tag starts in the source.
    pub fn offset(&self) -> usize {
        self.text.end()
    }
}

#[derive(Debug, Default)]
pub struct Template {
    /// The source, and then `CHUNK` zeros.
    pub(super) padded: Vec<u8>,
    /// The last one is the `End`. A template of another front end has none.
    pub ops: Vec<Op>,
    pub names: Vec<Name>,
    pub parts: Vec<Part>,
    pub extended: bool,
    pub is_view: bool,
    /// The start of a tag that has no closing delimiter.
    pub unterminated: Option<usize>,
    pub(super) pieces: Vec<Piece>,
    pub(super) arguments: Vec<Argument>,
    extensions: Vec<Extension>,
}

impl Template {
    pub(super) fn new(source_length: usize, grammar: &Grammar) -> Self {
        // Room for a small template's tags saves most of the time that compiling it takes.
        let tags = (source_length / 24 + 2).min(64);
        Self {
            ops: Vec::with_capacity(tags),
            names: Vec::with_capacity(tags),
            extended: grammar.extended,
            is_view: grammar.is_view,
            pieces: Vec::with_capacity(tags),
            arguments: Vec::with_capacity(tags),
            ..Self::default()
        }
    }

    /// Empties the template, and gives the memory of its source.
    pub(super) fn clear(&mut self, grammar: &Grammar) -> Vec<u8> {
        self.padded.clear();
        self.ops.clear();
        self.names.clear();
        self.parts.clear();
        self.pieces.clear();
        self.arguments.clear();
        self.extensions.clear();
        (self.extended, self.is_view, self.unterminated) =
            (grammar.extended, grammar.is_view, None);
        std::mem::take(&mut self.padded)
    }

    pub fn set_source(&mut self, mut source: Vec<u8>) {
        source.reserve_exact(CHUNK);
        source.extend_from_slice(&[0; CHUNK]);
        self.padded = source;
    }

    #[inline]
    pub fn source(&self) -> &[u8] {
        &self.padded[..self.padded.len() - CHUNK]
    }

    /// The source with room after it, from which any span is copied the quick way.
    #[inline(always)]
    pub fn padded(&self) -> &[u8] {
        &self.padded
    }

    #[inline(always)]
    pub fn text(&self, span: Span) -> &[u8] {
        span.of(&self.padded)
    }

    #[inline]
    pub fn name(&self, index: u32) -> &[u8] {
        self.text(self.names[index as usize].span)
    }

    #[inline(always)]
    pub fn parts(&self, name: &Name) -> &[Part] {
        name.parts.of(&self.parts)
    }

    pub fn tag_name(&self, op: &Op) -> &[u8] {
        match op.name {
            TagName::Word(word) => word.as_bytes(),
            TagName::Custom(index) | TagName::Variable(index) => self.name(index),
            TagName::End => b"",
        }
    }

    #[inline]
    pub fn arguments(&self, op: &Op) -> &[Argument] {
        op.arguments.of(&self.arguments)
    }

    #[inline]
    pub fn pieces(&self, argument: Argument) -> &[Piece] {
        argument.0.of(&self.pieces)
    }

    /// The pieces of all the plain arguments.
    #[inline]
    pub fn all_pieces(&self, op: &Op) -> &[Piece] {
        let arguments = self.arguments(op);
        let ends = arguments.first().zip(arguments.last());
        ends.map_or(&[], |(first, last)| &self.pieces[first.0.start as usize..last.0.end()])
    }

    /// What only the extended syntax can say about a tag.
    #[inline]
    pub fn extension(&self, op: &Op) -> Option<&Extension> {
        op.extension.map(|index| &self.extensions[index as usize])
    }

    /// Calls `visit` with every piece of the tag, at any depth, in the order of the source.
    pub fn walk<'a>(&'a self, op: &Op, mut visit: impl FnMut(&'a Piece)) {
        let extension = self.extension(op).into_iter();
        let named = extension.clone().flat_map(|it| &it.named).map(|named| &named.value);
        let filtered = extension.flat_map(|it| &it.filters).flat_map(|filter| &filter.arguments);
        self.all_pieces(op)
            .iter()
            .chain(named)
            .chain(filtered)
            .for_each(|piece| piece.walk(&mut visit));
    }

    pub fn is_computed(&self, argument: Argument) -> bool {
        self.pieces(argument)
            .iter()
            .any(|piece| !matches!(piece, Piece::Text(_) | Piece::Number(_)))
    }

    /// The text of an argument that has only strings and numbers.
    pub fn literal(&self, argument: Argument) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        self.pieces(argument)
            .iter()
            .all(|piece| piece.append_literal(&self.padded, &mut text))
            .then_some(text)
    }

    /// The name of a `block` or a `section`, if the tag has just that.
    pub fn part_name(&self, op: &Op) -> Option<Vec<u8>> {
        match (self.arguments(op), self.extension(op)) {
            (&[name], None) => self.literal(name).filter(|name| !name.is_empty()),
            _ => None,
        }
    }

    /// Roughly the bytes of memory that the template takes.
    pub fn weight(&self) -> usize {
        self.padded.capacity()
            + self.ops.capacity() * size_of::<Op>()
            + self.names.capacity() * size_of::<Name>()
            + self.parts.capacity() * size_of::<Part>()
            + self.pieces.capacity() * size_of::<Piece>()
            + self.arguments.capacity() * size_of::<Argument>()
            + self.extensions.capacity() * 2 * size_of::<Extension>()
    }

    /// The part of `weight` that is in use, which no earlier template has a say in.
    pub fn weight_in_use(&self) -> usize {
        self.padded.len()
            + size_of_val(&self.ops[..])
            + size_of_val(&self.names[..])
            + size_of_val(&self.parts[..])
            + size_of_val(&self.pieces[..])
            + size_of_val(&self.arguments[..])
            + 2 * size_of_val(&self.extensions[..])
    }

    #[inline]
    pub(super) fn add_name(&mut self, range: Range<usize>) -> u32 {
        self.names.push(Name { span: Span::new(range), ..Name::default() });
        self.names.len() as u32 - 1
    }

    #[inline(always)]
    pub(super) fn add_variable_name(&mut self, source: &[u8], range: Range<usize>) -> u32 {
        if self.extended || self.is_view {
            self.add_dotted_name(source, range)
        } else {
            self.add_name(range)
        }
    }

    #[inline(never)]
    fn add_dotted_name(&mut self, source: &[u8], range: Range<usize>) -> u32 {
        let parts = self.add_parts(source, range.clone());
        self.add_name_of(source, range, parts)
    }

    /// Adds a name whose dots are ordinary characters.
    pub fn add_whole_name(&mut self, source: &[u8], range: Range<usize>) -> u32 {
        self.parts.push(Part::new(range.clone()));
        self.add_name_of(source, range, Span::new(self.parts.len() - 1..self.parts.len()))
    }

    fn add_name_of(&mut self, source: &[u8], range: Range<usize>, parts: Span) -> u32 {
        let [symbol, head] = [Span::new(range.clone()), self.parts[parts.start as usize].span]
            .map(|it| Symbol::of(it.of(source)));
        self.names.push(Name { span: Span::new(range), parts, symbol, head, ..Name::default() });
        self.names.len() as u32 - 1
    }

    pub(super) fn add_parts(&mut self, source: &[u8], range: Range<usize>) -> Span {
        let (first, mut start) = (self.parts.len(), range.start);
        for part in source[range].split(|&byte| byte == b'.') {
            self.parts.push(Part::new(start..start + part.len()));
            start += part.len() + 1;
        }
        Span::new(first..self.parts.len())
    }

    pub(super) fn add_extension(&mut self, extension: Extension) -> u32 {
        self.extensions.push(extension);
        self.extensions.len() as u32 - 1
    }

    /// The argument made of the pieces added since there were `first`.
    pub(super) fn argument_since(&self, first: usize) -> Argument {
        Argument(Span::new(first..self.pieces.len()))
    }
}
