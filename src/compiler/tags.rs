//! The walk over a template's tags, and the code of the simple ones.

use super::lines::visible_texts;
use super::pairs::Open;
use super::{Assembler, Body, Code, Label, Link, Meanings, Methods, Opcode, Want};
use crate::builtin::Word;
use crate::context::{Moment, Role, Simple};
use crate::error::{Error, ErrorKind, quoted};
use crate::span::Span;
use crate::syntax::{
    Argument, Extension, Filter, Formula, NamedArgument, Op, Piece, TagName, Template,
};
use crate::value::Symbol;

pub(super) struct Compiler<'a> {
    pub template: &'a Template,
    pub out: Assembler<'a>,
    /// The definitions for the tags inside pairs, and for those outside. They differ where a handler
    /// has made one since the body began.
    meanings: [(Meanings<'a>, &'a [Link]); 2],
    /// Empty unless lines vanish.
    texts: Vec<Span>,
    /// The tags named `set`.
    pub sets: Vec<u32>,
    /// The body that is being compiled, and the pairs that are open in it.
    pub body: Body,
    pub open: Vec<Open>,
    /// Whether each variable that is loaded is also audited.
    pub is_auditing: bool,
}

/// A fault of the template, at an offset.
pub(super) type Compiled<T = ()> = Result<T, (Error, usize)>;

pub(super) fn malformed<T>(message: String, offset: usize) -> Compiled<T> {
    Err((Error::new(ErrorKind::Parse, message), offset))
}

pub(super) fn compile(
    template: &Template,
    meanings: Meanings,
    links: &mut Vec<Link>,
    code: &mut Code,
) {
    meanings.link(template, links);
    code.instructions.reserve(template.ops.len() + 1);
    let body = Body { first: 0, last: template.ops.len() as u32 - 1, is_content: false };
    let mut compiler = Compiler::new(template, [(meanings, links); 2], body, code);
    compiler.out.emit(Opcode::Begin);
    match compiler.find_extends() {
        Some(tag) => compiler.extending_file(tag),
        None => compiler.tags_from(0, Opcode::Return),
    }
    code.replaced = Methods(meanings.methods.0 & code.replaceable.0);
    let is_checked = (code.key.strict || template.is_view) && !code.key.is_data;
    code.entry =
        (!is_checked && code.replaceable == Methods::NONE && code.outermost_blocks.is_empty())
            .into();
}

/// Code for a body that is under way: from the tag `next` to its `end`, then for any further pass.
/// Returns where those start. The body's own tags mean what they did at `meanings.moment`.
pub fn compile_rest(
    template: &Template,
    meanings: Meanings,
    body: Body,
    next: u32,
    end: Opcode,
    code: &mut Code,
) -> u32 {
    let latest = Meanings { moment: Moment::LATEST, ..meanings };
    let (mut inner_links, mut outer_links) = (Vec::new(), Vec::new());
    latest.link(template, &mut inner_links);
    meanings.link(template, &mut outer_links);
    let mut compiler =
        Compiler::new(template, [(latest, &inner_links), (meanings, &outer_links)], body, code);
    compiler.tags_from(next, end.clone());
    let again = compiler.out.here();
    compiler.tags_from(body.first, end);
    again
}

impl<'a> Compiler<'a> {
    fn new(
        template: &'a Template,
        meanings: [(Meanings<'a>, &'a [Link]); 2],
        body: Body,
        code: &'a mut Code,
    ) -> Self {
        let (mut texts, mut sets) = (Vec::new(), Vec::new());
        if template.is_view {
            texts = visible_texts(template, meanings[0].0, meanings[0].1);
        }
        for (tag, op) in (0..).zip(&template.ops).take_while(|_| template.extended) {
            let TagName::Word(word) = op.name else { continue };
            code.replaceable.0 |= if template.is_view { 0 } else { Methods::tag(word).0 };
            sets.extend((word == Word::Set).then_some(tag));
        }
        let (out, open) = (Assembler::new(code), Vec::new());
        Self { template, out, meanings, texts, sets, body, open, is_auditing: false }
    }

    #[inline]
    pub fn meanings(&self) -> Meanings<'a> {
        self.meanings[usize::from(self.open.is_empty())].0
    }

    #[inline]
    pub fn link(&self, tag: u32) -> Link {
        // The tags inside a pair decide which branches are its own.
        let branch = self.meanings[0].1[tag as usize].branch;
        Link { branch, ..self.meanings[usize::from(self.open.is_empty())].1[tag as usize] }
    }

    #[inline]
    pub fn op(&self, tag: u32) -> &'a Op {
        &self.template.ops[tag as usize]
    }

    #[inline]
    pub fn text_before(&self, tag: u32) -> Span {
        self.texts.get(tag as usize).copied().unwrap_or(self.op(tag).text)
    }

    /// The tag that ends the innermost body.
    #[inline]
    pub fn body_end(&self) -> u32 {
        self.open.last().map_or(self.body.last, |open| open.body_end)
    }

    /// Compiles up to the end of `self.body`. A stack of open pairs stands in for recursion.
    pub fn tags_from(&mut self, mut tag: u32, end: Opcode) {
        loop {
            let is_boundary = self.open.last().is_none_or(Open::has_frame);
            self.out.start_tag(self.text_before(tag), self.op(tag).offset(), is_boundary);
            self.charge(tag);
            tag = if tag < self.body_end() {
                self.tag(tag)
            } else if let Some(open) = self.open.pop() {
                self.close_body(open)
            } else {
                return self.out.emit(end);
            };
        }
    }

    #[inline(always)]
    pub fn charge(&mut self, tag: u32) {
        if self.out.code.key.is_counted {
            self.emit_charge(tag);
        }
    }

    /// A long tag counts for more: it has many arguments to evaluate, or long names to look up.
    fn emit_charge(&mut self, tag: u32) {
        const ORDINARY_LENGTH: u32 = 128;
        const LENGTH_PER_STEP: u32 = 8;
        let start = self.op(tag).offset() as u32;
        let length =
            self.template.ops.get(tag as usize + 1).map_or(0, |next| next.text.start - start);
        let steps = 1 + length.saturating_sub(ORDINARY_LENGTH) / LENGTH_PER_STEP;
        // In an expression, every two bytes can be an operator and its operand.
        let is_dense = self.template.extended && self.has_expression(self.op(tag));
        self.out.emit(Opcode::Charge(steps, if is_dense { length / 2 } else { 0 }));
    }

    fn has_expression(&self, op: &Op) -> bool {
        const ORDINARY_PIECES: usize = 3;
        let pieces = self.template.all_pieces(op);
        let is_involved = |piece: &Piece| match *piece {
            Piece::Variable(name) => self.template.names[name as usize].parts.len > 2,
            _ => matches!(piece, Piece::Formula(_)),
        };
        self.template.extension(op).is_some()
            || pieces.len() > ORDINARY_PIECES
            || pieces.iter().any(is_involved)
    }

    /// Returns the next tag to compile.
    #[inline]
    fn tag(&mut self, tag: u32) -> u32 {
        let op = self.op(tag);
        let compiled = match self.meanings().role(self.template, op) {
            Role::Pair(pair) => return self.open_pair(tag, pair),
            Role::Simple(Simple::Echo) => self.echo(op),
            Role::Simple(Simple::Include) => self.include(op),
            Role::Simple(Simple::Handler(_)) | Role::Unknown => return self.scripts_tag(tag),
            Role::Directive(word) => self.directive(op, word),
            Role::Branch => {
                self.refuse(op, "is outside any \"if\", \"ifn\" or \"loop\"", op.offset())
            }
        };
        self.keep_fault(compiled);
        tag + 1
    }

    #[inline]
    pub fn keep_fault(&mut self, compiled: Compiled) {
        if let Err((error, offset)) = compiled {
            self.out.fail(error, offset);
        }
    }

    #[cold]
    pub fn refuse<T>(&self, op: &Op, what: &str, offset: usize) -> Compiled<T> {
        malformed(format!("{} {what}", quoted(self.template.tag_name(op))), offset)
    }

    /// The tag's extension, unless that is malformed.
    #[inline]
    pub fn extension(&self, op: &Op) -> Compiled<Option<&'a Extension>> {
        let extension = self.template.extension(op);
        match extension.and_then(|extension| extension.fault.as_ref()) {
            Some(fault) => malformed(fault.message.clone(), fault.offset),
            None => Ok(extension),
        }
    }

    /// The named arguments and the filters of a tag that is no loop.
    #[inline]
    pub fn trimmings(&self, op: &Op) -> Compiled<(&'a [NamedArgument], &'a [Filter])> {
        let Some(extension) = self.extension(op)? else { return Ok((&[], &[])) };
        match extension.row_names.first() {
            Some(name) => self.refuse(op, "takes no \"as\"", name.start as usize - 1),
            None => Ok((&extension.named, &extension.filters)),
        }
    }

    #[inline]
    pub fn echo(&mut self, op: &Op) -> Compiled {
        let (named, filters) = self.trimmings(op)?;
        if let Some(named) = named.first() {
            return self.refuse(op, "takes no named arguments", named.name.start as usize);
        }
        let (pieces, key) = (self.template.all_pieces(op), self.out.code.key);
        let is_computed =
            pieces.iter().any(|piece| !matches!(piece, Piece::Text(_) | Piece::Number(_)));
        let is_data = is_computed || key.is_data;
        // In 0.33 the template's own strings run too. In a view they are the way to print a delimiter.
        let expands = if is_data { key.expands } else { !self.template.is_view };
        let is_required = key.strict && !self.has_default(filters);
        let is_simple =
            |piece: &Piece| !matches!(piece, Piece::Formula(_)) && self.fact(piece).is_none();
        match (pieces, filters) {
            (_, []) if key.audits => {}
            (_, []) if !expands => {
                return pieces.iter().try_for_each(|piece| self.print(piece, is_required));
            }
            ([piece @ Piece::Variable(name)], []) if is_simple(piece) => {
                self.out.emit(Opcode::PrintExpanded { name: *name, is_required, column: 0.into() });
                return Ok(());
            }
            (_, []) if !self.template.is_view && pieces.iter().all(is_simple) => {
                self.out.emit(Opcode::BeginEcho);
                for piece in pieces {
                    match *piece {
                        Piece::Text(text) | Piece::Number(text) => self.out.text(text),
                        _ => self.print(piece, is_required)?,
                    }
                }
                self.out.emit(Opcode::EndEcho { is_data });
                return Ok(());
            }
            // For data, the work of each filter is counted.
            ([piece @ Piece::Variable(name)], [filter])
                if is_simple(piece) && !(expands || key.audits || key.is_counted) =>
            {
                if let Some(compiled) = self.print_filtered(*name, filter, is_required) {
                    return compiled;
                }
            }
            _ => {}
        }
        self.is_auditing = key.audits;
        let want = self.wanted_by(filters, Want::Scalar);
        let compiled = self
            .joined(pieces, want, is_required)
            .and_then(|()| self.print_result(expands.then_some(is_data), filters, want));
        self.is_auditing = false;
        compiled
    }

    #[inline]
    fn print(&mut self, piece: &Piece, is_required: bool) -> Compiled {
        let opcode = match *piece {
            Piece::Text(text) | Piece::Number(text) => Opcode::PrintLiteral(text),
            Piece::Variable(name) if self.fact(piece).is_none() => {
                Opcode::print(name, is_required, self.out.code.key.escapes)
            }
            _ => return self.print_computed(piece, is_required),
        };
        self.out.emit(opcode);
        Ok(())
    }

    fn print_computed(&mut self, piece: &Piece, is_required: bool) -> Compiled {
        let mut at_hand = Label::default();
        if let (Piece::Formula(formula), true) = (piece, self.out.code.key.escapes) {
            if let Formula::Select(first, selectors) = &**formula {
                if let [selector] = &selectors[..] {
                    at_hand = self.member_at_hand(first, selector, true);
                }
            }
        }
        let compiled =
            self.value(piece, Want::Scalar, is_required).map(|()| self.out.emit(Opcode::PrintTop));
        self.out.bind(at_hand);
        compiled
    }

    /// A filter that only says how or whether to print a variable needs no copy of its value.
    fn print_filtered(
        &mut self,
        name: u32,
        filter: &Filter,
        is_required: bool,
    ) -> Option<Compiled> {
        match (self.builtin(filter)?.name, &filter.arguments[..]) {
            ("raw", []) => self.out.emit(Opcode::print(name, is_required, false)),
            ("html", []) if self.out.code.key.escapes => {
                self.out.emit(Opcode::print(name, is_required, true))
            }
            ("default", [otherwise]) => {
                let mut end = Label::default();
                self.out.jump(&mut end, |target| Opcode::PrintIfAny { name, target });
                let compiled = self.print(otherwise, false);
                self.out.bind(end);
                return Some(compiled);
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    /// Prints the value on top, which is as `given`. If its tags run, `expansion` says whether it is data.
    fn print_result(
        &mut self,
        expansion: Option<bool>,
        filters: &[Filter],
        given: Want,
    ) -> Compiled {
        match (expansion, filters) {
            (Some(is_data), []) => {
                self.settle(given, Want::Scalar);
                self.out.emit(Opcode::PrintResult { is_data });
                return Ok(());
            }
            (Some(is_data), _) => self.out.emit(Opcode::Expand { is_data }),
            (None, _) => {}
        }
        self.filters(filters, given, Want::Scalar)?;
        self.out.emit(Opcode::PrintTop);
        Ok(())
    }

    fn include(&mut self, op: &Op) -> Compiled {
        let (named, filters) = self.trimmings(op)?;
        let name = if let &[name] = self.template.arguments(op) { Some(name) } else { None };
        self.joined(name.map_or(&[], |name| self.template.pieces(name)), Want::Scalar, false)?;
        for argument in named {
            self.refuse_dots(argument.name, self.template.is_view)?;
            self.value(&argument.value, Want::Any, false)?;
        }
        let symbols = &mut self.out.code.symbols;
        symbols.extend(named.iter().map(|it| (Symbol::of(self.template.text(it.name)), it.name)));
        let named = Span::new(symbols.len() - named.len()..symbols.len());
        let is_computed = name.is_some_and(|name| self.template.is_computed(name));
        self.out.emit(Opcode::Include { named, is_computed, is_captured: !filters.is_empty() });
        if filters.is_empty() { Ok(()) } else { self.print_result(None, filters, Want::Scalar) }
    }

    pub fn refuse_dots(&self, name: Span, is_refused: bool) -> Compiled {
        let spelling = self.template.text(name);
        if is_refused && spelling.contains(&b'.') {
            return malformed(
                format!("the name {} may not hold a dot", quoted(spelling)),
                name.start as usize,
            );
        }
        Ok(())
    }

    /// A tag that a handler or a method may serve. If none does, its arguments need not be well
    /// formed, and must not touch lazy data.
    fn scripts_tag(&mut self, tag: u32) -> u32 {
        let mut unknown = Label::default();
        self.out.jump(&mut unknown, |target| Opcode::FindTag { tag, target });
        let compiled = self.trimmings(self.op(tag)).and_then(|(named, filters)| {
            let (plain, named) = self.arguments(self.op(tag), named)?;
            self.out.emit(Opcode::CallTag { tag, plain, named });
            self.print_result(self.out.code.key.expands.then_some(true), filters, self.passed())
        });
        self.keep_fault(compiled);
        self.out.bind(unknown);
        tag + 1
    }

    /// Pushes a handler's arguments, and says how many are plain and how many named.
    pub fn arguments(&mut self, op: &Op, named: &[NamedArgument]) -> Compiled<(u32, u32)> {
        let mut plain = self.template.arguments(op);
        let mut count = 0;
        if let (TagName::Variable(_), [Argument(first), rest @ ..]) = (op.name, plain) {
            // What was read as a variable is the tag's name.
            let pieces = &self.template.pieces(Argument(*first))[1..];
            if !pieces.is_empty() || !rest.is_empty() {
                self.joined(pieces, self.passed(), false)?;
                count += 1;
            }
            plain = rest;
        }
        for &argument in plain {
            self.joined(self.template.pieces(argument), self.passed(), false)?;
        }
        Ok((count + plain.len() as u32, self.named_arguments(named)?))
    }

    pub fn named_arguments(&mut self, named: &[NamedArgument]) -> Compiled<u32> {
        for argument in named {
            self.out.emit(Opcode::Literal(argument.name));
            self.value(&argument.value, self.passed(), false)?;
        }
        Ok(named.len() as u32)
    }
}
