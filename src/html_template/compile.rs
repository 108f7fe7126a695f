//! A template's nodes to a program for the executor.

use std::cell::Cell;
use std::rc::Rc;

use super::names::{Kind, Slot};
use super::scopes::{PAGE, ScopeId};
use super::template::{Literal, Node, Template};
use super::{Escape, escape};
use crate::compiler::{Assembler, Code, Label, Opcode, Pair, Program, RowSource, Want};
use crate::span::Span;
use crate::syntax::{self, Name};

/// What an instruction wants of a name. Each mention has a name of its own, which carries this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A parameter's text: to print, or to escape in the output's form or in UTF-8.
    Print,
    Escape,
    EscapeCharacters,
    /// 1 or 0 for a parameter.
    VariableTruth,
    LoopTruth,
    LoopTruthInUnless,
    IsDefined,
    /// See `Node::LoopAsVariable`.
    PlainLoopAsVariable,
    LoopAsVariable,
    /// The name's own spelling, which is text of the template's that may have to change its form.
    NarrowLiteral,
    WideLiteral,
    /// 1 if the output is a character string by now.
    IsWide,
    /// Nothing, once the host has taken the output so far.
    EndOfPiece,
}

impl Purpose {
    const ALL: [Self; 13] = [
        Self::Print,
        Self::Escape,
        Self::EscapeCharacters,
        Self::VariableTruth,
        Self::LoopTruth,
        Self::LoopTruthInUnless,
        Self::IsDefined,
        Self::PlainLoopAsVariable,
        Self::LoopAsVariable,
        Self::NarrowLiteral,
        Self::WideLiteral,
        Self::IsWide,
        Self::EndOfPiece,
    ];

    #[inline(always)]
    pub fn of(name: &Name) -> (Self, Slot) {
        let (purpose, slot) = name.memo.get();
        (Self::ALL[purpose as usize], slot)
    }
}

pub(super) struct Compiled {
    pub program: Rc<Program>,
    /// Each scope's first instruction, and the one that ends the program.
    pub entries: Vec<u32>,
    pub end: u32,
}

/// With `is_in_pieces`, each text, variable and loop outside all loops is a piece for `print_to`.
pub(super) fn compile(template: &Template, is_in_pieces: bool) -> Compiled {
    let mut code =
        Code { filters: vec![Rc::new(escape::url), Rc::new(escape::js)], ..Code::default() };
    // The data marks as raw what is not to be escaped.
    code.key.escapes = true;
    let mut compiler = Compiler {
        template,
        is_in_pieces,
        assembler: Assembler::new(&mut code),
        names: Vec::new(),
        entries: vec![0],
        scope: PAGE,
        labels: Vec::new(),
    };
    for nodes in
        template.nodes.chunk_by(|one, next| matches!((one, next), (Node::Text(_), Node::Text(_))))
    {
        nodes.iter().for_each(|&node| compiler.node(node));
        if matches!(nodes, [Node::Text(_), ..]) {
            compiler.end_piece();
        }
    }
    let end = compiler.assembler.here();
    compiler.assembler.emit(Opcode::Return);

    let Compiler { names, entries, .. } = compiler;
    let mut source = syntax::Template::default();
    source.names = names;
    source.set_source(template.text.clone());
    Compiled { program: Rc::new(Program::assembled(source, None, code)), entries, end }
}

const URL_FILTER: u32 = 0;
const JS_FILTER: u32 = 1;

struct Compiler<'a> {
    template: &'a Template,
    is_in_pieces: bool,
    assembler: Assembler<'a>,
    names: Vec<Name>,
    entries: Vec<u32>,
    scope: ScopeId,
    /// Where each open condition and loop ends.
    labels: Vec<Label>,
}

impl Compiler<'_> {
    fn node(&mut self, node: Node) {
        match node {
            Node::Text(literal) => self.literal(literal),
            Node::Variable { slot, escape, default } => self.variable(slot, escape, default),
            Node::LoopAsVariable { slot, is_plain: true } => {
                let skip = self.unless_unset(slot);
                self.print(Purpose::PlainLoopAsVariable, slot, Span::default());
                self.end_piece();
                self.assembler.bind(skip);
            }
            Node::LoopAsVariable { slot, .. } => {
                self.print(Purpose::LoopAsVariable, slot, Span::default())
            }
            Node::Condition { slot, is_unless } => {
                let purpose = match self.template.scope(self.scope).names.kind(slot) {
                    Kind::Loop if is_unless => Purpose::LoopTruthInUnless,
                    Kind::Loop => Purpose::LoopTruth,
                    _ => Purpose::VariableTruth,
                };
                let label = self.test(purpose, slot, is_unless);
                self.labels.push(label);
            }
            Node::Else => {
                let mut end = Label::default();
                self.assembler.jump(&mut end, Opcode::Jump);
                self.bind_innermost();
                self.labels.push(end);
            }
            Node::EndCondition => self.bind_innermost(),
            Node::Loop(body) => self.open_loop(body),
            Node::EndLoop => self.close_loop(),
        }
    }

    fn name(&mut self, purpose: Purpose, slot: Slot, span: Span) -> u32 {
        self.names.push(Name { span, memo: Cell::new((purpose as u64, slot)), ..Name::default() });
        self.names.len() as u32 - 1
    }

    fn print(&mut self, purpose: Purpose, slot: Slot, span: Span) {
        let name = self.name(purpose, slot, span);
        self.assembler.emit(Opcode::print(name, false, false));
    }

    fn load(&mut self, purpose: Purpose, slot: Slot) {
        let name = self.name(purpose, slot, Span::default());
        self.assembler.emit(Opcode::Load { name, want: Want::Scalar, is_required: false });
    }

    fn test(&mut self, purpose: Purpose, slot: Slot, jumps_if: bool) -> Label {
        let (name, mut label) = (self.name(purpose, slot, Span::default()), Label::default());
        self.assembler.jump(&mut label, |target| Opcode::Test { name, jumps_if, target });
        label
    }

    fn bind_innermost(&mut self) {
        let label = self.labels.pop().expect("the parser has paired the tags");
        self.assembler.bind(label);
    }

    /// The output starts in the form of the main text, and ASCII is the same in both forms.
    fn literal(&mut self, Literal { span, is_wide }: Literal) {
        match is_wide {
            true if !self.template.is_wide => self.print(Purpose::WideLiteral, 0, span),
            false if !span.of(&self.template.text).is_ascii() => {
                self.print(Purpose::NarrowLiteral, 0, span)
            }
            _ => self.assembler.text(span),
        }
    }

    fn makes_pieces(&self) -> bool {
        self.is_in_pieces && self.scope == PAGE
    }

    fn end_piece(&mut self) {
        if self.makes_pieces() {
            self.print(Purpose::EndOfPiece, 0, Span::default());
        }
    }

    /// A parameter without a value makes no piece, not even an empty one.
    fn unless_unset(&mut self, slot: Slot) -> Label {
        if self.makes_pieces() {
            self.test(Purpose::IsDefined, slot, false)
        } else {
            Label::default()
        }
    }

    fn variable(&mut self, slot: Slot, escape: Escape, default: Option<Literal>) {
        let mut end = match default {
            Some(_) => self.test(Purpose::IsDefined, slot, false),
            None => self.unless_unset(slot),
        };
        match escape {
            Escape::None => self.print(Purpose::Print, slot, Span::default()),
            Escape::Html => {
                let name = self.name(Purpose::Escape, slot, Span::default());
                self.assembler.emit(Opcode::print(name, false, true));
            }
            Escape::Url => {
                self.load(Purpose::EscapeCharacters, slot);
                self.print_filtered(URL_FILTER, 0);
            }
            Escape::Js => {
                self.load(Purpose::Escape, slot);
                self.load(Purpose::IsWide, 0);
                self.print_filtered(JS_FILTER, 1);
            }
        }
        self.end_piece();
        if let Some(default) = default {
            let unset = std::mem::take(&mut end);
            self.assembler.jump(&mut end, Opcode::Jump);
            self.assembler.bind(unset);
            self.literal(default);
            self.end_piece();
        }
        self.assembler.bind(end);
    }

    fn print_filtered(&mut self, filter: u32, arguments: u8) {
        self.assembler.emit(Opcode::Filter { filter, arguments });
        self.assembler.emit(Opcode::PrintTop);
    }

    /// The bodies come in the order of their numbers, so body 1 has pair 0.
    fn open_loop(&mut self, body: ScopeId) {
        let skip = self.unless_unset(self.template.scope(body).owner.1);
        self.labels.push(skip);
        let opening = self.assembler.code.instructions.len() as u32;
        self.assembler.code.pairs.push(Pair {
            opening,
            source: RowSource::Name(body),
            ..Pair::default()
        });
        self.assembler.emit(Opcode::OpenLoop(body - 1));
        self.entries.push(self.assembler.here());
        self.scope = body;
    }

    fn close_loop(&mut self) {
        self.assembler.emit(self.assembler.next_row(self.scope - 1));
        self.assembler.code.pairs[self.scope as usize - 1].after = self.assembler.here();
        self.scope = self.template.scope(self.scope).owner.0;
        self.end_piece();
        self.bind_innermost();
    }
}
