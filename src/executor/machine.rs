//! Starts and resumes a render, and decides what happens between two runs of instructions.

use std::rc::Rc;

use super::protocol::Reply;
use super::{Answer, Data, Engine, FileOrigin, Render, Scope, Source, Step};
use crate::compiler::{Key, Methods, Program};
use crate::context::{ContextId, LazyId, Tree};
use crate::error::{Cause, Error};
use crate::value::{Content, Handle, Symbol};

/// Why the instructions cannot go on. One that stops for the host without naming what comes next is
/// run again afterwards, less its text, so it changes nothing until it has all that it needs.
pub enum Stop {
    Host(Step),
    /// The answer depends on a context's lazy data, which has to run first.
    Lazy(LazyId),
    /// A failure of the instruction at hand.
    Failed(Error),
    /// A fault of the template at this offset. Data with one prints as text.
    Malformed(Error, usize),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub type Flow<T = ()> = Result<T, Stop>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Next {
    /// Run the instruction at hand; the same, without its text.
    Proceed,
    Retry,
    /// Push what a handler or a filter has given, in place of its arguments.
    TakeResult {
        follows_html: bool,
    },
    /// Note whether the host has a method for this built-in name.
    NoteMethod(Methods),
    /// Drop the output, which the host has written.
    Flushed,
    /// Run the lazy data that a lookup of `Render::name` needs.
    Resolve {
        context: ContextId,
        is_loop: bool,
    },
    /// Report the error in `State::early_failure`.
    NotStarted,
    #[default]
    Done,
}

pub struct Machine<'a, D> {
    pub render: &'a mut Render,
    pub engine: &'a mut Engine,
    pub tree: &'a mut Tree,
    pub data: &'a mut D,
}

impl<D: Data> Machine<'_, D> {
    /// Prepares a render, which must end with `Render::finish` however far it gets.
    pub fn start(&mut self, context: ContextId, source: Source) {
        self.begin();
        let opened = self.open_source(context, source);
        self.note_start(opened);
    }

    /// The same for data whose names are the keys of `root`.
    pub fn start_over(&mut self, root: Handle, source: Source) {
        self.render.scopes.push(Scope::of_item(Symbol::NONE, Handle::NONE, root));
        self.start(ContextId::ROOT, source);
    }

    /// The same for another front end's program.
    pub fn start_program(&mut self, program: Rc<Program>) {
        self.begin();
        let opened = self.check_depth().map(|()| self.open_top_level(ContextId::ROOT, program));
        self.note_start(opened);
    }

    fn begin(&mut self) {
        let state = &mut self.render.state;
        (state.outer_depth, state.refusals_seen) = (self.engine.depth, self.engine.depth_refusals);
        (state.is_begun, state.key) = (true, Key::new(self.tree));
        self.postpone_pause();
        self.note_frame_room();
        self.tree.begin_render();
        self.engine.files.expire();
    }

    fn note_start(&mut self, opened: Result<(), Error>) {
        if let Err(error) = opened {
            self.render.state.early_failure = Some(error);
            self.go(Next::NotStarted);
        }
    }

    fn open_source(&mut self, context: ContextId, source: Source) -> Result<(), Error> {
        self.check_depth()?;
        let flags = self.tree.flags(context);
        let program = match source {
            Source::String(text) => self.engine.compile_string(self.tree, context, flags, text)?,
            Source::File(name) => {
                let program = self.engine.compile_file(
                    self.tree,
                    context,
                    flags,
                    name,
                    FileOrigin::TopLevel,
                )?;
                self.render.state.early_failure = self.audit_file(context, name, &program, 0);
                program
            }
            Source::Variable(name) | Source::Loop(name) => {
                self.set_name(name);
                self.go(Next::Resolve { context, is_loop: matches!(source, Source::Loop(_)) });
                return Ok(());
            }
        };
        if let Some(offset) = program.template.unterminated {
            return Err(self.unterminated(context).at(program.place(offset)));
        }
        self.open_top_level(context, program);
        Ok(())
    }

    /// Runs until the render ends or needs its host.
    pub fn run(&mut self) -> Step {
        let was_waiting = self.render.state.lent_depth > 0;
        self.render.take_back_depth(self.engine);
        // Only a render that ends in good order has output; a panic does not.
        self.render.state.is_running = true;
        let mut flow = if was_waiting { self.resume() } else { self.announce() };
        let step = loop {
            flow = match flow {
                Ok(()) if self.render.state.next == Next::Done => break Step::Done,
                Ok(()) => self.advance(),
                Err(Stop::Host(step)) => break step,
                Err(Stop::Lazy(lazy)) => Err(self.run_lazy(lazy)),
                Err(stop) => match self.recover(stop) {
                    Some(failure) => break failure,
                    None => Ok(()),
                },
            };
        };
        self.render.state.is_running = false;
        if !matches!(step, Step::Done) {
            self.prepare_for_host();
        }
        step
    }

    /// Renders for a host that has no code of its own.
    pub fn run_alone(&mut self, mut warn: impl FnMut(Error)) -> Result<(), Error> {
        loop {
            match self.run() {
                Step::Done => return Ok(()),
                Step::Failed(error) => return Err(error),
                Step::Warn(warning) | Step::Notice(warning) => warn(warning),
                Step::Call(_) => self.render.answer(self.tree, Answer::NoSuchMethod),
                Step::Ask => self.render.answers.give(Handle::NONE),
                Step::Flush | Step::Pause => {}
            }
        }
    }

    /// What `audit` has found in the choice of the file.
    fn announce(&mut self) -> Flow {
        let state = &mut self.render.state;
        let notice = state.early_failure.take_if(|_| state.next != Next::NotStarted);
        notice.map_or(Ok(()), |notice| Err(Stop::Host(Step::Notice(notice))))
    }

    #[inline]
    fn prepare_for_host(&mut self) {
        self.render.state.lent_depth = self.render.frames.len().max(1);
        self.engine.depth += self.render.state.lent_depth;
        if D::IS_TREE {
            self.pin_values();
        }
    }

    /// Takes in what the host's code may have changed.
    #[inline]
    fn resume(&mut self) -> Flow {
        if self.render.state.refusals_seen != self.engine.depth_refusals {
            // The render that met the limit has warned.
            let error =
                Error::limit("max_depth", self.tree.options().limits.depth).caused_by(Cause::Other);
            return Err(Stop::Host(self.fail_without_output(error)));
        }
        if D::IS_TREE {
            self.render.state.found_handler = None;
            self.engine.files.expire();
            self.render.files.clear();
            self.receive_row();
            let key = Key::new(self.tree);
            self.render.state.has_changed |=
                std::mem::replace(&mut self.render.state.key, key) != key;
            self.note_frame_room();
            self.note_output_room();
            self.note_frame_and_delimiter();
        }
        Ok(())
    }

    #[inline]
    fn advance(&mut self) -> Flow {
        match self.render.state.next {
            Next::Proceed if self.needs_attention() => return self.attend(),
            Next::Proceed | Next::Retry => {}
            Next::TakeResult { follows_html } => self.take_result(follows_html)?,
            Next::NoteMethod(name) => {
                let state = &mut self.render.state;
                state.asked.0 |= name.0;
                state.methods.0 |= if state.reply == Reply::NoSuchMethod { 0 } else { name.0 };
                self.go(Next::Retry);
            }
            Next::Flushed => {
                self.render.drop_output();
                self.note_output_room();
                self.go(Next::Proceed);
            }
            Next::Resolve { context, is_loop } => {
                self.resolve_name(context, is_loop)?;
                self.go(Next::Done);
                return Ok(());
            }
            Next::NotStarted => {
                let error = self.render.state.early_failure.take().expect("set with this state");
                return Err(Stop::Host(self.fail_without_output(error)));
            }
            Next::Done => return Ok(()),
        }
        if D::IS_TREE && self.render.state.has_changed {
            self.expire_code();
        }
        let (program, code) = (self.unit().program.clone(), self.unit().code.clone());
        if self.render.state.next == Next::Retry {
            // It has stopped for the host, so the loop's usual case would only fail again.
            let opcode = &code.instructions[self.pc() as usize].opcode;
            let next = if !D::IS_TREE && self.print_answer(opcode) {
                Some(self.pc() + 1)
            } else {
                self.run_in_full(&program, &code, opcode)?
            };
            let Some(next) = next else { return Ok(()) };
            self.jump(next);
            if self.needs_attention() {
                return Ok(());
            }
        }
        super::run::run(self.render, self.tree, self.data, self.engine, &program, &code)
    }

    #[inline]
    fn take_result(&mut self, follows_html: bool) -> Flow {
        if self.render.state.reply == Reply::NoSuchMethod {
            self.refuse_unknown_filter()?;
        }
        let render = &mut *self.render;
        if render.state.reply != Reply::Given {
            render.reply.content = Content::Undefined;
        }
        render.stack.truncate(render.state.arguments.0);
        let result = render.stack.push();
        std::mem::swap(result, &mut render.reply);
        if follows_html && result.bytes().is_some() && result.text.has(crate::value::Origin::Data) {
            result.text.set_origin(crate::value::Origin::Refiltered);
        }
        render.state.budget.note_result(result.bytes().map_or(0, <[u8]>::len));
        self.jump(self.render.state.pc + 1);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn go(&mut self, next: Next) {
        self.render.state.next = next;
    }

    /// Goes on at an instruction, once the run at hand has returned.
    #[inline(always)]
    pub(super) fn jump(&mut self, pc: u32) {
        (self.render.state.pc, self.render.state.next) = (pc, Next::Proceed);
    }

    /// Names the instruction to run again if the one at hand stops for the host.
    #[inline(always)]
    pub fn retry_at(&mut self, pc: u32) {
        self.render.state.pc = pc;
    }

    /// Goes back to an earlier instruction, whose text is printed already, with no operands.
    pub fn run_again(&mut self, pc: u32) {
        self.render.stack.truncate(0);
        (self.render.state.pc, self.render.state.next) = (pc, Next::Retry);
    }

    /// The instruction at hand.
    #[inline(always)]
    pub fn pc(&self) -> u32 {
        self.render.state.pc
    }

    /// Readies the answers for a run of the instruction at hand that may ask the host.
    #[inline(always)]
    pub fn rewind_answers(&mut self) {
        if !D::IS_TREE {
            self.render.answers.rewind((self.render.state.pc, self.render.state.work));
        }
    }
}

/// The `Env` of a machine, whose output stays free to write to.
#[macro_export]
#[doc(hidden)]
macro_rules! env_of {
    ($machine:expr, $template:expr) => {
        $crate::env_of!($machine, $template, $machine.render.stack.values())
    };
    ($machine:expr, $template:expr, $stack:expr) => {
        $crate::executor::Env {
            tree: $machine.tree,
            template: $template,
            stack: $stack,
            scopes: &$machine.render.scopes,
            frames: &$machine.render.frames,
            here: &$machine.render.here,
            answers: &$machine.render.answers,
        }
    };
}
