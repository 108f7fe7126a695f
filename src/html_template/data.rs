//! HTML::Template's values, as the executor sees them.

use std::cell::Cell;

use super::compile::Purpose;
use super::host::{Host, View};
use super::rows::{GivenUp, Level, Rows};
use super::{Instance, ScopeId, Slot};
use crate::compiler::{Pair, Program, RowSource};
use crate::error::{Error, ErrorKind};
use crate::executor::{Data, Env, Flow, Machine, Step, Stop};
use crate::syntax::{Name, Template};
use crate::value::{Chars, Datum, Handle, Marks, Shape, Value};

/// What only the host's code can say about a parameter of the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    VariableText {
        is_escaped: bool,
    },
    VariableTruth,
    LoopTruth {
        is_unless: bool,
    },
    LoopAsVariable {
        is_plain: bool,
    },
    /// The output of the whole loop with this body.
    LoopText(ScopeId),
}

/// Why the data has stopped the executor.
#[derive(Clone, Copy, Debug)]
pub(super) enum Wish {
    Ask(Slot, Question),
    /// The output must become a character string first.
    Widen,
    EndPiece,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Manner {
    /// Whether every row must go through the host's methods.
    pub leaves_loops_to_host: bool,
    /// Whether the output is wanted piece by piece.
    pub is_in_pieces: bool,
    pub asks_about_taint: bool,
}

pub(super) struct Parameters<'a, H: Host> {
    pub host: &'a H,
    pub instance: &'a mut Instance,
    pub rows: &'a mut Rows<H::Cell>,
    /// The object's scope, and those of the objects around it.
    pub scopes: &'a [ScopeId],
    pub manner: Manner,
    /// The instruction that ends the program.
    pub end: u32,
    pub is_wide: bool,
    /// The host's answer, for the instruction that is run first.
    pub answer: Cell<Option<Value<'a>>>,
    pub wish: Cell<Option<Wish>>,
}

impl<H: Host> Parameters<'_, H> {
    fn stop(&self, wish: Wish) -> Stop {
        self.wish.set(Some(wish));
        Stop::Host(Step::Ask)
    }

    /// A text with the marks that bring it into the output's form, unless that is too narrow.
    #[inline(always)]
    fn shaped<'t>(&self, text: Value<'t>, purpose: Purpose) -> Result<Datum<'t>, Wish> {
        let taint = Marks(text.marks.0 & Marks::TAINTED.0);
        let marks = match text.marks.has(Marks::UTF8) {
            true if !self.is_wide => return Err(Wish::Widen),
            false if self.is_wide || purpose == Purpose::EscapeCharacters => taint | Marks::LATIN1,
            _ => taint,
        };
        Ok(Datum::Text(Chars::new(text.bytes, marks)))
    }

    /// The usual cases of `find`, for the executor's loop.
    #[inline(always)]
    fn find_plain(&self, purpose: Purpose, slot: Slot) -> Option<Datum<'_>> {
        let truth = |is_true: bool| Some(Datum::integer(is_true.into()));
        match purpose {
            Purpose::Print | Purpose::Escape | Purpose::EscapeCharacters => {
                match self.rows.view(self.host, slot) {
                    View::Text(text) if text.marks.has(Marks::TAINTED) => None,
                    View::Text(text) => self.shaped(text, purpose).ok(),
                    View::Number(number) => Some(Datum::Number(number)),
                    View::Undefined => Some(Datum::Undefined),
                    _ => None,
                }
            }
            Purpose::VariableTruth => match self.rows.view(self.host, slot) {
                View::Text(text) => truth(Self::is_true(text.bytes)),
                View::Number(number) => truth(number.is_true()),
                View::Undefined => truth(false),
                _ => None,
            },
            _ => None,
        }
    }

    #[inline(never)]
    fn find<'t>(&'t self, template: &'t Template, name: &Name) -> Result<Datum<'t>, Wish> {
        let (purpose, slot) = Purpose::of(name);
        if let Some(datum) = self.find_plain(purpose, slot) {
            return Ok(datum);
        }
        let view = || self.rows.view(self.host, slot);
        let truth = |is_true: bool| Ok(Datum::integer(is_true.into()));
        let ask = |question| Err(Wish::Ask(slot, question));
        let literal =
            |marks| self.shaped(Value { bytes: template.text(name.span), marks }, purpose);
        match purpose {
            Purpose::Print | Purpose::Escape | Purpose::EscapeCharacters => match view() {
                View::Text(text)
                    if !(text.marks.has(Marks::TAINTED) && self.manner.asks_about_taint) =>
                {
                    self.shaped(text, purpose)
                }
                _ => ask(Question::VariableText { is_escaped: purpose != Purpose::Print }),
            },
            Purpose::VariableTruth => ask(Question::VariableTruth),
            Purpose::LoopTruth | Purpose::LoopTruthInUnless => match view() {
                View::Rows(_, count) => truth(count > 0),
                View::Undefined => truth(false),
                _ => ask(Question::LoopTruth { is_unless: purpose != Purpose::LoopTruth }),
            },
            Purpose::IsDefined => truth(!matches!(view(), View::Undefined)),
            Purpose::PlainLoopAsVariable => match view() {
                View::Undefined => Ok(Datum::Undefined),
                _ => ask(Question::LoopAsVariable { is_plain: true }),
            },
            Purpose::LoopAsVariable => ask(Question::LoopAsVariable { is_plain: false }),
            Purpose::NarrowLiteral => literal(Marks::NONE),
            Purpose::WideLiteral => literal(Marks::UTF8),
            Purpose::IsWide => truth(self.is_wide),
            Purpose::EndOfPiece => Err(Wish::EndPiece),
        }
    }

    /// Reads the innermost loop's row, and returns the first instruction of its body.
    #[inline(always)]
    fn enter_row(&mut self, opening: u32) -> Flow<u32> {
        // With a loop open, a stop without a wish gives it up.
        let entered = self.rows.enter(self.host, self.instance, self.scopes);
        entered.map(|()| opening + 1).map_err(|GivenUp| Stop::Host(Step::Ask))
    }
}

impl<H: Host> Data for Parameters<'_, H> {
    #[inline(always)]
    fn peek<'t>(&'t self, env: &Env<'t>, name: &Name, _: bool) -> Option<Datum<'t>> {
        // The host's code may have changed the value that it was asked about.
        if self.answer.get().is_some() {
            return None;
        }
        match Purpose::of(name) {
            (purpose @ (Purpose::Print | Purpose::Escape | Purpose::VariableTruth), slot) => {
                self.find_plain(purpose, slot)
            }
            _ => self.find(env.template, name).ok(),
        }
    }

    fn load<'t>(&'t self, env: &Env<'t>, name: &Name) -> Flow<Datum<'t>> {
        let purpose = Purpose::of(name).0;
        let found = self
            .answer
            .take()
            .map_or_else(|| self.find(env.template, name), |text| self.shaped(text, purpose));
        match found.map_err(|wish| self.stop(wish))? {
            Datum::Text(text) if purpose != Purpose::Escape => {
                Ok(Datum::Text(Chars { marks: text.marks | Marks::RAW, ..text }))
            }
            datum => Ok(datum),
        }
    }

    fn missing(&self, _: &Env, _: &Name) -> Flow<Error> {
        Ok(Error::new(ErrorKind::Internal, "no parameter is required"))
    }

    #[inline(always)]
    fn is_true(text: &[u8]) -> bool {
        !matches!(text, [] | [b'0'])
    }

    fn truth(&self, _: &Env, _: Handle, _: Shape) -> Flow<bool> {
        unreachable!("the host is asked about references")
    }

    fn text<'t>(&'t self, _: &Env<'t>, _: Handle, _: Shape) -> Flow<Result<Datum<'t>, String>> {
        unreachable!("the host is asked about references")
    }

    #[inline]
    fn open_loop(machine: &mut Machine<Self>, _: &Program, pair: &Pair) -> Flow<u32> {
        let RowSource::Name(scope) = pair.source else { unreachable!("a loop names its body") };
        let (opening, mark, data) = (machine.pc(), machine.render.out.len(), &mut *machine.data);
        // The answer to `LoopText` is in the output already.
        if data.answer.take().is_some() {
            return Ok(pair.after);
        }
        let body = data.instance.template.scope(scope);
        let (slot, context_slots) = (body.owner.1, body.context_slots);
        match data.rows.view(data.host, slot) {
            View::Undefined | View::Rows(_, 0) => Ok(pair.after),
            View::Rows(rows, count) if !data.manner.leaves_loops_to_host => {
                let after = pair.after;
                data.rows.open(Level {
                    scope,
                    rows,
                    count,
                    index: 0,
                    opening,
                    after,
                    mark,
                    base: 0,
                    context_slots,
                });
                data.enter_row(opening)
            }
            _ => Err(data.stop(Wish::Ask(slot, Question::LoopText(scope)))),
        }
    }

    #[inline]
    fn next_row(machine: &mut Machine<Self>) -> Flow<u32> {
        let data = &mut *machine.data;
        // An object for a loop's body has started inside it.
        let Some(level) = data.rows.levels.last_mut() else { return Ok(data.end) };
        level.index += 1;
        let Level { opening, after, .. } = *level;
        if level.index < level.count {
            return data.enter_row(opening);
        }
        data.rows.close();
        Ok(after)
    }
}
