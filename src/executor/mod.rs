//! Runs a program over data: the one executor beneath contexts, views and the other front ends.
//!
//! A render never calls its host. It stops with a `Step` whenever it needs something, and is run
//! again with the answer. So while a handler runs there is no Rust frame on the stack and no borrow
//! of the data: the handler may change the data, render again, or never return.

mod audit;
mod budget;
mod calls;
mod comparisons;
mod data;
mod engine;
mod failure;
mod frames;
mod includes;
mod instructions;
mod layouts;
mod machine;
mod output;
mod protocol;
mod recompile;
mod run;
mod units;
mod usual;
mod values;

pub use calls::Arguments;
pub use data::{Answers, Data, Env, Here, Key, Question, Request, Scope};
pub use engine::{Engine, FileOrigin};
pub use failure::unsafe_statement;
pub use frames::{Frame, FrameKind};
pub use machine::{Flow, Machine, Stop};
pub use protocol::{Answer, Call, CallKind, Source, Step};

use std::rc::Rc;

use crate::compiler::{self, Methods, Program};
use crate::context::{Callback, ContextId, Tree};
use crate::data::contexts::{Contexts, Progress};
use crate::error::Error;
use crate::value::{Content, Datum, Handle, Slot, Stack, Text, Value};
use machine::Next;

#[derive(Default)]
pub struct Render {
    pub(crate) out: Vec<u8>,
    pub(crate) stack: Stack,
    pub(crate) frames: Vec<Frame>,
    pub(crate) scopes: Vec<Scope>,
    pub(crate) here: Here,
    pub(crate) answers: Answers,
    /// What only a render of a context needs.
    pub(crate) progress: Progress,
    units: Vec<units::Unit>,
    layers: Vec<layouts::Layer>,
    blocks: includes::Callees,
    files: includes::Callees,
    /// The name of the tag or filter that the host is called for, and what it gives.
    name: Vec<u8>,
    reply: Slot,
    spare: Text,
    /// The variables of the tag at hand that `safe` would change.
    suspects: Vec<u32>,
    state: State,
}

/// The part of a render that owns no memory worth keeping for the next one.
#[derive(Default)]
struct State {
    /// The instruction at hand, in the innermost unit.
    pc: u32,
    next: Next,
    reply: protocol::Reply,
    /// Where a call's arguments start on the stack, and how many are plain.
    arguments: (usize, usize),
    /// The handler of the tag that was last looked for, until the host has had a turn.
    found_handler: Option<Callback>,
    early_failure: Option<Error>,
    is_begun: bool,
    is_running: bool,
    is_streaming: bool,
    is_tainted: bool,
    has_output: bool,
    /// Where the output of an `echo` of several pieces starts, and whether one of them is raw.
    echo_start: Option<usize>,
    echo_has_raw: bool,
    /// Grows with each pass and include; the host gets a turn when it reaches `pause_at`.
    work: u64,
    pause_at: u64,
    /// The length of output beyond which it must be looked at.
    output_room: usize,
    frame_room: usize,
    /// How many of the open units may yet change their output.
    undecided_units: usize,
    budget: budget::Budget,
    warnings: usize,
    /// What the tags meant when the host last returned, and whether that has ever changed.
    key: compiler::Key,
    has_changed: bool,
    /// The built-in names that the host has been asked about, and those that it has methods for.
    asked: Methods,
    methods: Methods,
    /// The levels that enclosing renders take, and that this one adds while it waits.
    outer_depth: usize,
    lent_depth: usize,
    refusals_seen: u64,
}

/// A render of a context.
impl Render {
    /// Prepares a render, which must end with `finish` however far it gets.
    pub fn start(
        &mut self,
        engine: &mut Engine,
        tree: &mut Tree,
        context: ContextId,
        source: Source,
    ) {
        self.machine(engine, tree, &mut Contexts).start(context, source);
    }

    /// Runs until the render ends or needs its host.
    pub fn run(&mut self, engine: &mut Engine, tree: &mut Tree) -> Step {
        self.machine(engine, tree, &mut Contexts).run()
    }

    /// Renders for a host that has no handlers and no lazy data.
    pub fn run_alone(
        &mut self,
        engine: &mut Engine,
        tree: &mut Tree,
        warn: impl FnMut(Error),
    ) -> Result<(), Error> {
        self.machine(engine, tree, &mut Contexts).run_alone(warn)
    }

    /// Replies to the last `Step::Call`. No reply means that it gave nothing.
    #[inline]
    pub fn answer(&mut self, tree: &Tree, answer: Answer) {
        self.state.reply = match answer {
            Answer::Text(value) => {
                self.reply.set(Datum::text(Value { bytes: &tree.bytes_of(value), ..value }));
                protocol::Reply::Given
            }
            Answer::Datum(datum) => {
                self.reply.set(datum);
                protocol::Reply::Given
            }
            Answer::Row => protocol::Reply::Given,
            Answer::NoSuchMethod => protocol::Reply::NoSuchMethod,
        };
    }
}

/// A render of any data. Its tree has the options, the delimiters, and the script's tags and filters.
impl Render {
    #[inline]
    pub fn machine<'a, D: Data>(
        &'a mut self,
        engine: &'a mut Engine,
        tree: &'a mut Tree,
        data: &'a mut D,
    ) -> Machine<'a, D> {
        Machine { render: self, engine, tree, data }
    }

    /// Asks for the output in pieces, by `Step::Flush`.
    pub fn stream(&mut self) {
        (self.state.is_streaming, self.state.output_room) = (true, 0);
    }

    /// The output, or what 0.33 returns of it after a failure, or the piece to flush.
    pub fn output(&self) -> Option<&[u8]> {
        (self.state.has_output && !self.state.is_running).then_some(&self.out)
    }

    /// Whether a tainted value has been printed.
    pub fn is_tainted(&self) -> bool {
        self.state.is_tainted
    }

    /// The program that the innermost frame runs.
    pub fn program(&self) -> &Rc<Program> {
        &self.units.last().expect("a running render has a unit").program
    }

    /// The program of the unit around a frame's own.
    pub(crate) fn program_outside(&self, frame: usize) -> &Rc<Program> {
        &self.units[self.units.partition_point(|unit| (unit.frame as usize) < frame) - 1].program
    }

    /// Everything in the data that the render will use again. The host's code must not free these.
    #[inline]
    pub fn each_handle(&self, mut visit: impl FnMut(Handle)) {
        let mut visit = |handle| {
            if handle != Handle::NONE {
                visit(handle);
            }
        };
        self.scopes.iter().flat_map(|scope| [scope.keys, scope.item]).for_each(&mut visit);
        self.frames.iter().flat_map(|frame| [frame.rows, frame.ahead]).for_each(&mut visit);
        for slot in self.stack.values() {
            if let Content::Reference(handle, _) = slot.content {
                visit(handle);
            }
        }
        self.answers.each_handle(visit);
    }

    /// Lets go of the tree, if that still exists, and makes this ready for another `start`.
    pub fn finish(&mut self, engine: &mut Engine, tree: Option<&mut Tree>) {
        self.take_back_depth(engine);
        if let Some(tree) = tree.filter(|_| self.state.is_begun) {
            let mut data = Contexts;
            let mut machine = self.machine(engine, tree, &mut data);
            machine.unwind_to(0);
            machine.release_pins();
            tree.end_render();
            tree.tidy();
        }
        self.out.clear();
        self.stack.truncate(0);
        self.frames.clear();
        self.scopes.clear();
        self.answers.clear();
        self.answers.question.get_mut().subject = Handle::NONE;
        self.progress.clear();
        self.units.clear();
        self.layers.clear();
        self.blocks.clear();
        self.files.clear();
        self.suspects.clear();
        self.state = State::default();
    }

    #[inline]
    fn take_back_depth(&mut self, engine: &mut Engine) {
        engine.depth = engine.depth.saturating_sub(std::mem::take(&mut self.state.lent_depth));
    }

    pub fn is_worth_reusing(&self) -> bool {
        let working = self.stack.capacity()
            + self.spare.capacity()
            + self.reply.text.capacity()
            + self.frames.capacity() * size_of::<Frame>();
        crate::reuse::is_worth_keeping(self.out.len(), self.out.capacity() + working)
    }
}
