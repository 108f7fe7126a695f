//! The code of pairs and their branches.

use super::tags::{Compiled, Compiler};
use super::{Body, Label, Opcode, Pair, RowSource, Want};
use crate::builtin::Word;
use crate::context::{self, PairAction};
use crate::error::{Cause, Error, ErrorKind, quoted};
use crate::syntax::{Formula, Op, Piece, TagName};
use crate::value::Symbol;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BodyKind {
    /// A branch that needs no frame, with the offset of its tag.
    Bare(u32),
    /// These two have an index into `Code::pairs`, and the next two into `Code::routines`.
    Scope(u32),
    Loop(u32),
    Block(u32),
    Section(u32),
}

/// A body that is being compiled.
pub(super) struct Open {
    pub kind: BodyKind,
    /// The tags that end the body, and the whole pair.
    pub body_end: u32,
    pub end: u32,
    /// Where the render goes if the body does not print, and after the whole pair.
    pub otherwise: Label,
    pub exit: Label,
}

impl Open {
    pub fn new(kind: BodyKind, body_end: u32, end: u32) -> Self {
        Self { kind, body_end, end, otherwise: Label::default(), exit: Label::default() }
    }

    pub fn has_frame(&self) -> bool {
        !matches!(self.kind, BodyKind::Bare(_))
    }
}

impl Compiler<'_> {
    /// Returns the next tag to compile.
    #[inline]
    pub fn open_pair(&mut self, tag: u32, pair: context::Pair) -> u32 {
        let (op, end) = (self.op(tag), self.link(tag).end);
        if end >= self.body_end() {
            let message = format!("{} is never closed", quoted(self.template.tag_name(op)));
            self.out.fail(
                Error::new(ErrorKind::Parse, message).caused_by(Cause::Unclosed),
                op.offset(),
            );
            return self.body_end();
        }
        let depth = self.open.len();
        let compiled = match pair.action {
            PairAction::Builtin(Word::Comment) => Ok(()),
            PairAction::Builtin(Word::Value) => self.echo(op),
            PairAction::Builtin(word @ (Word::Block | Word::Section)) => {
                self.open_routine(tag, word, end)
            }
            _ => self.check_branches(tag, end).and_then(|()| self.open_body(tag, pair, end)),
        };
        self.keep_fault(compiled);
        if self.open.len() > depth { tag + 1 } else { end + 1 }
    }

    /// Finds the faults of a pair and its branches, whichever of them is going to print.
    #[inline]
    fn check_branches(&mut self, tag: u32, end: u32) -> Compiled {
        if let Some(filter) = self.extension(self.op(tag))?.and_then(|it| it.filters.first()) {
            return self.refuse(self.op(tag), "takes no filters", filter.name.start as usize);
        }
        let (mut branch, mut follows_else, mut count) = (self.link(tag).branch, false, 0);
        while branch < end {
            let op = self.op(branch);
            if follows_else {
                return self.refuse(op, "comes after \"else\"", op.offset());
            }
            self.extension(op)?;
            count += 1;
            follows_else = op.name == TagName::Word(Word::Else);
            branch = self.link(branch).branch;
        }
        if count > 0 && self.out.code.key.is_counted {
            self.out.emit(Opcode::Charge(count, 0));
        }
        Ok(())
    }

    #[inline]
    fn open_body(&mut self, tag: u32, definition: context::Pair, end: u32) -> Compiled {
        let op = self.op(tag);
        let mut pair = self.pair(tag, end);
        let opcode: fn(u32) -> Opcode = match definition.action {
            PairAction::Builtin(Word::Loop) => {
                self.loop_source(op, &mut pair).map(|()| Opcode::OpenLoop)?
            }
            PairAction::Builtin(Word::Debug) => Opcode::OpenDebug,
            PairAction::Builtin(word) => {
                self.trimmings(op)?;
                self.open_branch(tag, end, Some(word == Word::If), Label::default());
                return Ok(());
            }
            action => {
                let is_query = matches!(action, PairAction::Query(_));
                if is_query {
                    self.check_statement(op)?;
                    self.row_names(op, &mut pair)?;
                }
                let named = if is_query {
                    self.template.extension(op).map_or(&[][..], |it| &it.named)
                } else {
                    self.trimmings(op)?.0
                };
                (pair.plain, pair.named) = self.arguments(op, named)?;
                pair.has_handler = !is_query;
                match (is_query, definition.is_named) {
                    (true, _) => Opcode::OpenQuery,
                    (_, true) => Opcode::OpenLoop,
                    _ => Opcode::OpenHandled,
                }
            }
        };
        let index = self.out.code.pairs.len() as u32;
        let is_loop = matches!(opcode(index), Opcode::OpenLoop(_) | Opcode::OpenQuery(_));
        pair.opening = self.out.code.instructions.len() as u32;
        self.out.emit(opcode(index));
        self.out.code.pairs.push(pair);
        self.open.push(Open::new(
            if is_loop { BodyKind::Loop(index) } else { BodyKind::Scope(index) },
            pair.body.last,
            end,
        ));
        Ok(())
    }

    #[inline]
    fn pair(&self, tag: u32, end: u32) -> Pair {
        let body = Body { first: tag + 1, last: self.link(tag).branch.min(end), is_content: false };
        Pair { body, end, ..Pair::default() }
    }

    fn check_statement(&self, op: &Op) -> Compiled {
        let is_plain = self.template.arguments(op).first().is_some_and(|&statement| {
            !self.template.pieces(statement).is_empty() && !self.template.is_computed(statement)
        });
        if is_plain && !self.out.code.key.is_data {
            return Ok(());
        }
        Err((crate::executor::unsafe_statement(self.template.tag_name(op)), op.offset()))
    }

    fn row_names(&self, op: &Op, pair: &mut Pair) -> Compiled {
        let names = self.extension(op)?.map_or(&[][..], |extension| &extension.row_names);
        let mut symbols = names.iter().rev().map(|&name| Symbol::of(self.template.text(name)));
        (pair.row, pair.key) = (symbols.next(), symbols.next());
        Ok(())
    }

    fn loop_source(&mut self, op: &Op, pair: &mut Pair) -> Compiled {
        let pieces =
            self.template.arguments(op).first().map_or(&[][..], |&it| self.template.pieces(it));
        let finds_lists = self.template.extended || self.template.is_view;
        pair.source = match (op.loop_name, pieces) {
            (Some(name), _) => RowSource::Name(name),
            (_, [piece @ Piece::Variable(name)]) if finds_lists && self.fact(piece).is_none() => {
                RowSource::Variable(*name)
            }
            (_, [Piece::Formula(formula)]) if !matches!(**formula, Formula::Arithmetic(..)) => {
                RowSource::Value
            }
            _ => RowSource::ComputedName,
        };
        if let RowSource::Value | RowSource::ComputedName = pair.source {
            self.joined(
                pieces,
                if pair.source == RowSource::Value { Want::Any } else { Want::Scalar },
                false,
            )?;
            pair.plain = 1;
        }
        if let Some(extension) = self.template.extension(op) {
            pair.named = self.named_arguments(&extension.named)?;
            self.row_names(op, pair)?;
        }
        Ok(())
    }

    /// Opens an `if` or `ifn` that prints if its test is as `wanted`, or else an `elsif` or `else`.
    #[inline]
    fn open_branch(&mut self, tag: u32, end: u32, wanted: Option<bool>, exit: Label) {
        let (pair, op) = (self.pair(tag, end), self.op(tag));
        let mut otherwise = Label::default();
        let tested = match (self.template.arguments(op), wanted) {
            (&[test], _) => {
                self.jump_on(self.template.pieces(test), !wanted.unwrap_or(true), &mut otherwise)
            }
            (_, Some(_)) => {
                self.out.jump(&mut otherwise, Opcode::JumpIfHidden);
                Ok(())
            }
            (_, None) => Ok(()),
        };
        self.keep_fault(tested);
        // On a context any tag may come to run a handler, which gets the body's scope to write to.
        let Body { first, last, .. } = pair.body;
        let needs_frame = match self.template.is_view {
            true => self
                .sets
                .get(self.sets.partition_point(|&set| set < first))
                .is_some_and(|&set| set < last),
            false => first < last,
        };
        let index = self.out.code.pairs.len() as u32;
        if needs_frame {
            self.out.emit(Opcode::OpenScope(index));
            self.out.code.pairs.push(pair);
        }
        let kind =
            if needs_frame { BodyKind::Scope(index) } else { BodyKind::Bare(op.offset() as u32) };
        self.open.push(Open { kind, body_end: last, end, otherwise, exit });
    }

    /// Ends a body, and opens the next branch if there is one. Returns the next tag to compile.
    #[inline]
    pub fn close_body(&mut self, open: Open) -> u32 {
        let Open { kind, body_end, end, otherwise, mut exit } = open;
        let has_branch = body_end < end;
        match kind {
            BodyKind::Block(routine) | BodyKind::Section(routine) => {
                self.out.emit(Opcode::Return);
                self.out.code.routines[routine as usize].after = self.out.here();
            }
            BodyKind::Bare(offset) if !self.template.is_view => {
                self.out.offset = offset;
                self.out.jump(&mut exit, Opcode::LeaveText);
            }
            BodyKind::Bare(_) if has_branch => self.out.jump(&mut exit, Opcode::Jump),
            BodyKind::Bare(_) => {}
            BodyKind::Scope(pair) | BodyKind::Loop(pair) => {
                self.out.emit(if kind == BodyKind::Loop(pair) {
                    self.out.next_row(pair)
                } else {
                    Opcode::EndPass
                });
                self.out.code.pairs[pair as usize].after = self.out.here();
                if has_branch {
                    self.out.jump(&mut exit, Opcode::Jump);
                }
                self.out.code.pairs[pair as usize].otherwise = self.out.here();
            }
        }
        self.out.bind(otherwise);
        if has_branch {
            self.out.offset = self.op(body_end).offset() as u32;
            self.charge(body_end);
            self.open_branch(body_end, end, None, exit);
        } else {
            self.out.bind(exit);
        }
        body_end + 1
    }
}
