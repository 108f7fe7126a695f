//! The compiled form of a template: a flat list of operations, each some text and then a tag.

use std::cell::Cell;
use std::ops::Range;

use super::Extension;
use crate::builtin::Word;
use crate::reuse::is_worth_keeping;
use crate::span::Span;

/// How the variables that describe the innermost loop start.
pub const LOOP_VARIABLE_PREFIX: &[u8] = b"loop.";

/// One mention of a variable, a loop or a script's tag.
#[derive(Debug)]
pub struct Name {
    pub span: Span,
    /// For the renderer: the serial number of a tree, and what that tree calls the name.
    pub memo: Cell<(u64, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagName {
    Word(Word),
    /// An index into `Template::names`.
    Custom(u32),
    /// No tag: the end of the template.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    Text(Span),
    /// An index into `Template::names`.
    Variable(u32),
}

/// A run of `Template::pieces`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument(pub Span);

/// The opcode of a built-in tag whose one argument is one variable, or for `loop` one string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    None,
    Echo(u32),
    Test {
        variable: u32,
        wanted: bool,
    },
    /// The loop's name, in `Template::names`.
    Loop(u32),
}

#[derive(Clone, Debug)]
pub struct Op {
    /// The text before the tag.
    pub text: Span,
    pub shortcut: Shortcut,
    /// For the renderer: where it last found the shortcut's variable.
    pub memo: Cell<u64>,
    pub name: TagName,
    pub(super) arguments: Span,
    pub(super) extension: Option<u32>,
}

impl Op {
    pub(super) fn new(text: Span, name: TagName) -> Self {
        Self {
            text,
            shortcut: Shortcut::None,
            memo: Cell::default(),
            name,
            arguments: Span::default(),
            extension: None,
        }
    }

    /// Where the tag starts in the source.
    pub fn offset(&self) -> usize {
        self.text.end()
    }
}

#[derive(Debug)]
pub struct Template {
    pub source: Vec<u8>,
    /// Never empty: the last one is the `End`.
    pub ops: Vec<Op>,
    pub names: Vec<Name>,
    pub extended: bool,
    pub has_blocks: bool,
    /// The start of a tag that has no closing delimiter.
    pub unterminated: Option<usize>,
    pub(super) pieces: Vec<Piece>,
    pub(super) arguments: Vec<Argument>,
    extensions: Vec<Extension>,
}

impl Template {
    pub(super) fn new(source_length: usize, extended: bool) -> Self {
        // Room for a small template's tags saves most of the time that compiling it takes.
        let tags = (source_length / 24 + 2).min(64);
        Self {
            source: Vec::new(),
            ops: Vec::with_capacity(tags),
            names: Vec::with_capacity(tags),
            extended,
            has_blocks: false,
            unterminated: None,
            pieces: Vec::with_capacity(tags),
            arguments: Vec::with_capacity(tags),
            extensions: Vec::new(),
        }
    }

    pub(super) fn clear(&mut self, extended: bool) {
        self.source.clear();
        self.ops.clear();
        self.names.clear();
        self.pieces.clear();
        self.arguments.clear();
        self.extensions.clear();
        (self.extended, self.has_blocks, self.unterminated) = (extended, false, None);
    }

    #[inline]
    pub fn name(&self, index: u32) -> &[u8] {
        self.names[index as usize].span.of(&self.source)
    }

    pub fn tag_name(&self, op: &Op) -> &[u8] {
        match op.name {
            TagName::Word(word) => word.as_bytes(),
            TagName::Custom(index) => self.name(index),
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

    /// What only the extended syntax can say about a tag.
    #[inline]
    pub fn extension(&self, op: &Op) -> Option<&Extension> {
        op.extension.map(|index| &self.extensions[index as usize])
    }

    pub fn is_computed(&self, argument: Argument) -> bool {
        self.pieces(argument).iter().any(|piece| matches!(piece, Piece::Variable(_)))
    }

    /// The text of an argument that has no variable.
    pub fn literal(&self, argument: Argument) -> Option<Vec<u8>> {
        self.literal_in(&self.source, argument)
    }

    pub(super) fn literal_in(&self, source: &[u8], argument: Argument) -> Option<Vec<u8>> {
        let texts = self.pieces(argument).iter().map(|piece| match piece {
            Piece::Text(span) => Some(span.of(source)),
            Piece::Variable(_) => None,
        });
        texts.collect::<Option<Vec<_>>>().map(|texts| texts.concat())
    }

    /// Roughly the bytes of memory that the template takes.
    pub fn weight(&self) -> usize {
        self.source.capacity()
            + self.ops.capacity() * size_of::<Op>()
            + self.names.capacity() * size_of::<Name>()
            + self.pieces.capacity() * size_of::<Piece>()
            + self.arguments.capacity() * size_of::<Argument>()
            + self.extensions.capacity() * 2 * size_of::<Extension>()
    }

    /// The part of `weight` that is in use, which no earlier template has a say in.
    pub fn weight_in_use(&self) -> usize {
        self.source.len()
            + size_of_val(&self.ops[..])
            + size_of_val(&self.names[..])
            + size_of_val(&self.pieces[..])
            + size_of_val(&self.arguments[..])
            + 2 * size_of_val(&self.extensions[..])
    }

    /// Whether to keep the template's memory for `recompile`.
    pub fn is_worth_reusing(&self) -> bool {
        is_worth_keeping(self.weight_in_use(), self.weight())
    }

    pub(super) fn add_name(&mut self, range: Range<usize>) -> u32 {
        self.names.push(Name { span: Span::new(range), memo: Cell::default() });
        self.names.len() as u32 - 1
    }

    pub(super) fn add_extension(&mut self, extension: Extension) -> u32 {
        self.extensions.push(extension);
        self.extensions.len() as u32 - 1
    }

    pub(super) fn add_variable(&mut self, name: Range<usize>) {
        let name = self.add_name(name);
        self.pieces.push(Piece::Variable(name));
    }

    /// Adds the text between a string's quotes, less the backslash of each quote in it.
    pub(super) fn add_string(&mut self, source: &[u8], text: Range<usize>) {
        let mut start = text.start;
        let quotes = memchr::memchr_iter(b'"', &source[text.clone()]);
        for end in quotes.map(|at| text.start + at - 1).chain([text.end]) {
            if start < end {
                self.pieces.push(Piece::Text(Span::new(start..end)));
            }
            start = end + 1;
        }
    }

    /// The argument made of the pieces added since there were `first`.
    pub(super) fn argument_since(&self, first: usize) -> Argument {
        Argument(Span::new(first..self.pieces.len()))
    }

    pub(super) fn shortcut(&mut self, source: &[u8], op: &Op) -> Shortcut {
        let (&[argument], None) = (self.arguments(op), op.extension) else {
            return Shortcut::None;
        };
        if let (TagName::Word(Word::Loop), &[Piece::Text(name)]) = (op.name, self.pieces(argument))
        {
            return Shortcut::Loop(self.add_name(name.range()));
        }
        let (TagName::Word(word), &[Piece::Variable(variable)]) = (op.name, self.pieces(argument))
        else {
            return Shortcut::None;
        };
        let name = self.names[variable as usize].span.of(source);
        match word {
            _ if self.extended && name.starts_with(LOOP_VARIABLE_PREFIX) => Shortcut::None,
            Word::Echo => Shortcut::Echo(variable),
            Word::If | Word::Ifn => Shortcut::Test { variable, wanted: word == Word::If },
            _ => Shortcut::None,
        }
    }
}
