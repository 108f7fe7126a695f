//! One call of `output`: drives the executor, and turns its stops into steps for the host.
//!
//! The host's code never runs while a loop is open here. If a row turns out to need it, the output
//! since the start of the outermost loop is dropped, and the host is asked for that whole loop.
//! Nothing has happened that it could see. It then starts a run for each row, as HTML::Template does.
//!
//! The output has a byte for each character until a character string is printed. From then on it is
//! in UTF-8, as a Perl string would be.

use std::cell::Cell;

use super::data::{Manner, Parameters, Question, Wish};
use super::host::Host;
use super::rows::Rows;
use super::{Instance, PAGE, ScopeId, Slot};
use crate::context::Tree;
use crate::dialect::Str;
use crate::error::Result;
use crate::executor::{self, Engine, Render};
use crate::options::{Limits, Options};
use crate::value::{Chars, Marks, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// `Run::output` has the page; or, in pieces, nothing.
    Done,
    /// The host is to print `Run::output`, and resume.
    Piece,
    /// The host is to resume with a text, which for a truth is "1" or empty.
    Ask(Slot, Question),
}

/// It may be started again after `finish`, and then uses the same memory.
pub struct Run<Cell> {
    engine: Engine,
    tree: Box<Tree>,
    render: Render,
    rows: Rows<Cell>,
    scopes: Vec<ScopeId>,
    manner: Manner,
    is_wide: bool,
    is_tainted: bool,
    /// What `resume` has last returned.
    last: Option<Progress>,
}

impl<C> Default for Run<C> {
    fn default() -> Self {
        let mut engine = Engine::new();
        Self {
            tree: engine.new_tree(Options::default()),
            engine,
            render: Render::default(),
            rows: Rows::default(),
            scopes: Vec::new(),
            manner: Manner::default(),
            is_wide: false,
            is_tainted: false,
            last: None,
        }
    }
}

impl<C: Copy + Default> Run<C> {
    /// `scopes` has the object's own, and then those of the objects around it.
    pub fn start(&mut self, scopes: impl Iterator<Item = ScopeId>, manner: Manner, limits: Limits) {
        if self.tree.options().limits != limits {
            self.tree.reset(Options { limits, ..Options::default() });
        }
        self.scopes.clear();
        self.scopes.extend(scopes);
        (self.manner, self.is_tainted, self.last) = (manner, false, None);
    }

    pub fn resume(
        &mut self,
        instance: &mut Instance,
        host: &impl Host<Cell = C>,
        answer: Value,
    ) -> Result<Progress> {
        let template = instance.template.clone();
        let compiled = template.compiled(self.manner.is_in_pieces && self.scopes[0] == PAGE);
        let mut answer = self.take_in(answer, template.is_wide);
        let mut entry = self.last.is_none().then(|| compiled.entries[self.scopes[0] as usize]);
        self.rows.expire();
        let progress = loop {
            let mut data = Parameters {
                host,
                instance,
                rows: &mut self.rows,
                scopes: &self.scopes,
                manner: self.manner,
                end: compiled.end,
                is_wide: self.is_wide,
                answer: Cell::new(answer.take()),
                wish: Cell::new(None),
            };
            let mut machine = self.render.machine(&mut self.engine, &mut self.tree, &mut data);
            if let Some(entry) = entry.take() {
                machine.start_program(compiled.program.clone());
                machine.retry_at(entry);
            }
            let step = machine.run();
            let wish = machine.data.wish.get();
            match (step, wish) {
                (executor::Step::Done, _) => break Progress::Done,
                (executor::Step::Failed(error), _) => return Err(error),
                (executor::Step::Pause, _) if !host.is_interrupted() => {}
                (_, Some(Wish::Widen)) => self.widen(),
                (_, Some(Wish::EndPiece)) => break Progress::Piece,
                _ => {
                    if let Some(level) = machine.data.rows.give_up(machine.data.instance) {
                        machine.render.out.truncate(level.mark);
                        machine.run_again(level.opening);
                        let slot = template.scope(level.scope).owner.1;
                        break Progress::Ask(slot, Question::LoopText(level.scope));
                    }
                    if let Some(Wish::Ask(slot, question)) = wish {
                        break Progress::Ask(slot, question);
                    }
                }
            }
        };
        self.last = Some(progress);
        Ok(progress)
    }

    /// Readies the output for an answer, and gives what the waiting instruction is to get.
    fn take_in<'a>(&mut self, answer: Value<'a>, starts_wide: bool) -> Option<Value<'a>> {
        if let None | Some(Progress::Piece) = self.last {
            self.render.drop_output();
            self.is_wide = starts_wide;
        }
        if answer.marks.has(Marks::UTF8) {
            self.widen();
        }
        if let Some(Progress::Ask(_, Question::LoopText(_))) = self.last {
            let is_latin1 = self.is_wide && !answer.marks.has(Marks::UTF8);
            let marks = if is_latin1 { Marks::LATIN1 } else { Marks::NONE };
            Chars::new(answer.bytes, marks).push_to(&mut self.render.out);
            self.is_tainted |= answer.marks.has(Marks::TAINTED);
        }
        self.last.map(|_| answer)
    }

    fn widen(&mut self) {
        let out = &mut self.render.out;
        if std::mem::replace(&mut self.is_wide, true) || out.is_ascii() {
            return;
        }
        // Only the outermost loop is ever taken back.
        if let Some(level) = self.rows.levels.first_mut() {
            level.mark += out[..level.mark].iter().filter(|byte| !byte.is_ascii()).count();
        }
        let narrow = std::mem::take(out);
        Chars::new(&narrow, Marks::LATIN1).push_to(out);
    }

    pub fn output(&self) -> Str<'_> {
        Str { bytes: &self.render.out, utf8: self.is_wide }
    }

    /// Whether a tainted value has been printed.
    pub fn is_tainted(&self) -> bool {
        self.is_tainted || self.render.is_tainted()
    }

    /// Ends the run, however far it has got, and says whether its memory is worth keeping.
    pub fn finish(&mut self) -> bool {
        let is_worth_reusing = self.render.is_worth_reusing();
        self.render.finish(&mut self.engine, Some(&mut self.tree));
        self.rows.clear();
        is_worth_reusing
    }
}
