//! The state machine: what happens next, and the dispatch of a tag.

use std::rc::Rc;

use super::protocol::Reply;
use super::{Call, CallKind, Engine, FileOrigin, Program, Render, Source, Step};
use crate::context::{ContextId, LazyId, Lookup, NameId, Role, Tree};
use crate::error::{Cause, Error, ErrorKind};
use crate::syntax::Op;

/// How much output a streaming render gathers before it is written.
const FLUSH_BYTES: usize = 64 << 10;

/// Why the machine cannot go on. A state that stops for the host without naming another is run
/// again afterwards, so it changes nothing until it has all that it needs.
pub(super) enum Stop {
    Host(Step),
    /// A failure of the tag at hand.
    Failed(Error),
    /// A fault of the template at this offset. Data with one prints as text.
    Malformed(Error, usize),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) type Flow<T = ()> = Result<T, Stop>;

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Next {
    /// Print the operation's text.
    Text,
    /// Run its tag, or end the pass if it closes the body.
    Tag,
    /// Call the method for the tag, if the host has found one.
    Method,
    /// Print what a simple handler gave.
    HandlerResult,
    /// Apply this filter to the result, and go on at `after` when there are no more.
    Filter {
        index: usize,
        after: u32,
    },
    FilterResult {
        index: usize,
        after: u32,
    },
    /// Start a pass of the innermost frame with this row, or the first visible one after it.
    Seek(Option<ContextId>),
    /// Loop over what the host has stored here.
    LoopIn(ContextId, NameId),
    /// Try the `else` or `elsif` at hand, of the pair that ends at `end`.
    Branch {
        end: u32,
    },
    /// Run the lazy data that a lookup of the name in `result` needs.
    Resolve {
        context: ContextId,
        is_loop: bool,
    },
    /// Drop the output, which the host has written, and run the tag.
    Flushed,
    /// Report the error in `State::early_failure`.
    NotStarted,
    #[default]
    Done,
}

pub(super) struct Machine<'a> {
    pub render: &'a mut Render,
    pub engine: &'a mut Engine,
    pub tree: &'a mut Tree,
}

impl Machine<'_> {
    pub fn start(&mut self, context: ContextId, source: Source) {
        if let Err(error) = self.open_source(context, source) {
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
                self.engine.compile_file(self.tree, context, flags, name, FileOrigin::TopLevel)?
            }
            Source::Variable(name) | Source::Loop(name) => {
                self.render.result.clear();
                self.render.result.push(name, super::text::Origin::Data);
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

    pub fn run(&mut self) -> Step {
        let mut flow = self.resume();
        loop {
            flow = match flow {
                Ok(()) if matches!(self.render.state.next, Next::Done) => return Step::Done,
                Ok(()) => self.advance(),
                Err(Stop::Host(step)) => return step,
                Err(Stop::Malformed(..)) if self.unit().is_data => self.print_unit_as_text(),
                Err(Stop::Malformed(error, offset)) => return self.fail(error, Some(offset)),
                Err(Stop::Failed(error)) => return self.fail(error, None),
            };
        }
    }

    /// Takes in what the host's code may have changed.
    fn resume(&mut self) -> Flow {
        if self.render.state.refusals_seen != self.engine.depth_refusals {
            // The render that met the limit has warned.
            let error =
                Error::limit("max_depth", self.tree.options().limits.depth).caused_by(Cause::Other);
            return Err(Stop::Host(self.fail_without_output(error)));
        }
        self.receive_row();
        self.relink();
        Ok(())
    }

    #[inline]
    fn advance(&mut self) -> Flow {
        match self.render.state.next {
            Next::Text => {
                self.run_plain_ops();
                self.go(Next::Tag);
                self.check_output()?;
                self.run_tag()
            }
            Next::Tag => self.run_tag(),
            Next::Method => self.call_tag_method(),
            Next::HandlerResult => self.print_handler_result(),
            Next::Filter { index, after } => self.apply_filter(index, after),
            Next::FilterResult { index, after } => self.take_filter_result(index, after),
            Next::Seek(row) => self.seek(row),
            Next::LoopIn(holder, name) => self.loop_in(holder, name),
            Next::Branch { end } => self.try_branch(end),
            Next::Resolve { context, is_loop } => self.resolve(context, is_loop),
            Next::Flushed => {
                self.render.out.clear();
                self.go(Next::Tag);
                Ok(())
            }
            Next::NotStarted => {
                let error = self.render.state.early_failure.take().expect("set with this state");
                Err(Stop::Host(self.fail_without_output(error)))
            }
            Next::Done => Ok(()),
        }
    }

    #[inline]
    fn run_tag(&mut self) -> Flow {
        if self.render.state.data_units > 0 {
            self.charge(self.steps_of_tag())?;
        }
        if self.render.state.pc == self.frame().end {
            return self.end_pass();
        }
        if let Some((extent, first)) = self.plain_loop() {
            return self.open_plain_loop(extent, first);
        }
        let program = self.unit().program.clone();
        let op = &program.template.ops[self.render.state.pc as usize];
        match self.role(&program, op) {
            Role::Simple(simple) => self.run_simple(&program, op, simple),
            Role::Pair(pair) => self.open_pair(&program, op, pair),
            Role::Branch => Err(self.stray_branch(&program, op)),
            Role::Unknown if program.template.extended => self.try_tag_method(&program, op),
            Role::Unknown => self.skip_unknown(&program, op),
        }
    }

    #[inline]
    pub fn role(&self, program: &Program, op: &Op) -> Role {
        let role = |key| self.tree.role_at(self.frame().moment, key, program.template.extended);
        program.tag_key(self.tree, op).map_or(Role::Unknown, role)
    }

    fn resolve(&mut self, context: ContextId, is_loop: bool) -> Flow {
        let name = self.render.result.bytes();
        if is_loop {
            self.settle(self.tree.find_loop(context, name))?;
        } else if let Lookup::Pending(lazy) = self.tree.value(context, name) {
            return Err(self.run_lazy(lazy));
        }
        self.go(Next::Done);
        Ok(())
    }

    /// The answer of a lookup, or the call that it waits for.
    #[inline]
    pub fn settle<T>(&mut self, lookup: Lookup<T>) -> Flow<Option<T>> {
        match lookup {
            Lookup::Found(found) => Ok(Some(found)),
            Lookup::Missing => Ok(None),
            Lookup::Pending(lazy) => Err(self.run_lazy(lazy)),
        }
    }

    #[cold]
    pub fn run_lazy(&mut self, lazy: LazyId) -> Stop {
        match self.tree.open_lazy(lazy) {
            Ok((callback, holder, name)) => {
                self.hold(holder);
                self.call(CallKind::Code(callback, name), holder)
            }
            Err(error) => error.into(),
        }
    }

    #[inline]
    pub fn call(&mut self, kind: CallKind, context: ContextId) -> Stop {
        self.render.state.reply = Reply::Nothing;
        Stop::Host(Step::Call(Call { kind, context }))
    }

    /// Keeps a context until the tag at hand is done.
    pub fn hold(&mut self, context: ContextId) {
        self.tree.pin(context);
        self.render.pins.push(context);
    }

    #[inline]
    pub fn release_pins(&mut self) {
        while let Some(context) = self.render.pins.pop() {
            self.tree.unpin(context);
        }
    }

    #[inline]
    pub fn op(&self) -> (Rc<Program>, Op) {
        let program = self.unit().program.clone();
        let op = program.template.ops[self.render.state.pc as usize].clone();
        (program, op)
    }

    #[inline]
    pub fn go(&mut self, next: Next) {
        self.render.state.next = next;
    }

    /// Ends the tag at hand, and goes on with the text of the operation `pc`.
    #[inline]
    pub fn jump(&mut self, pc: u32) -> Flow {
        self.release_pins();
        self.render.state.pc = pc;
        self.go(Next::Text);
        Ok(())
    }

    /// A long tag counts for more: it has many arguments to evaluate, or long names to look up.
    pub fn steps_of_tag(&self) -> usize {
        const ORDINARY_LENGTH: usize = 128;
        const LENGTH_PER_STEP: usize = 8;
        let ops = &self.unit().program.template.ops[self.render.state.pc as usize..];
        let [op, next, ..] = ops else { return 1 };
        let length = next.text.start as usize - op.offset();
        1 + length.saturating_sub(ORDINARY_LENGTH) / LENGTH_PER_STEP
    }

    /// Counts steps towards the limit, if they are taken for data.
    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<(), Error> {
        self.render.state.charge(steps, self.tree.options().limits.expansion)
    }

    #[inline]
    fn can_flush(&self) -> bool {
        self.render.state.is_streaming && self.render.state.undecided_units == 0
    }

    /// The length of output beyond which it must be flushed or refused.
    #[inline]
    pub fn output_room(&self) -> usize {
        let limit = self.tree.options().limits.output;
        if self.can_flush() { limit.min(FLUSH_BYTES) } else { limit }
    }

    #[inline]
    fn check_output(&mut self) -> Flow {
        if self.render.out.len() <= self.output_room() {
            Ok(())
        } else if self.can_flush() {
            self.go(Next::Flushed);
            Err(Stop::Host(Step::Flush))
        } else {
            Err(Error::limit("max_output", self.output_room()).into())
        }
    }

    /// Bounds the text that a render holds besides its output. A small `max_output` is about the
    /// page, so it does not apply here.
    #[inline]
    pub fn check_working_memory(&self, bytes: usize) -> Result<(), Error> {
        const ALWAYS_ALLOWED: usize = 64 << 20;
        let limit = self.tree.options().limits.output;
        if bytes > limit.max(ALWAYS_ALLOWED) {
            Err(Error::limit("max_output", limit))
        } else {
            Ok(())
        }
    }

    pub fn malformed(&self, message: String, offset: usize) -> Stop {
        Stop::Malformed(Error::new(ErrorKind::Parse, message), offset)
    }
}

impl super::State {
    /// Work on long text counts too, or a few steps could take for ever.
    pub const BYTES_PER_STEP: usize = 256;

    #[inline]
    pub fn charge(&mut self, steps: usize, limit: usize) -> Result<(), Error> {
        if self.data_units > 0 {
            self.steps += steps;
            if self.steps > limit {
                return Err(Error::limit("max_expansion", limit));
            }
        }
        Ok(())
    }
}
