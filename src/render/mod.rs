//! A template and a context to output.
//!
//! A render never calls its host. It is a state machine that stops with a `Step` whenever it needs
//! something, and is run again with the answer. So while a handler runs there is no Rust frame on
//! the stack and no borrow of the tree: the handler may change the tree, render again, or never return.

mod arguments;
mod blocks;
mod conditions;
mod engine;
mod escape;
mod failure;
mod filters;
mod frames;
mod machine;
mod number;
mod pairs;
mod plain;
mod printf;
mod program;
mod protocol;
mod simple;
mod stage;
mod streams;
mod text;

pub use arguments::Arguments;
pub use engine::{Engine, FileOrigin};
pub use program::{Link, Program};
pub use protocol::{Answer, Call, CallKind, Source, Step};

use crate::context::{ContextId, Tree, Value};
use crate::error::Error;
use frames::{Frame, Unit};
use machine::{Machine, Next};
use text::Text;

#[derive(Default)]
pub struct Render {
    out: Vec<u8>,
    stage: stage::Buffer,
    frames: Vec<Frame>,
    units: Vec<Unit>,
    streams: Vec<streams::Stream>,
    blocks: blocks::Blocks,
    arguments: Arguments,
    /// What the tag at hand prints, on its way through the filters.
    result: Text,
    /// Contexts that the tag at hand needs and no frame holds.
    pins: Vec<ContextId>,
    state: State,
}

/// The part of a render that owns no memory worth keeping for the next one.
#[derive(Default)]
struct State {
    /// The operation at hand, in the innermost unit.
    pc: u32,
    next: Next,
    reply: protocol::Reply,
    early_failure: Option<Error>,
    is_begun: bool,
    is_running: bool,
    is_streaming: bool,
    is_tainted: bool,
    has_output: bool,
    /// How many of the open units are data, and how many may yet change their output.
    data_units: usize,
    undecided_units: usize,
    /// The memory that open results take.
    result_weight: usize,
    steps: usize,
    warnings: usize,
    /// The levels that enclosing renders take, and that this one adds while it waits.
    outer_depth: usize,
    lent_depth: usize,
    refusals_seen: u64,
}

impl Render {
    /// Prepares a render, which must end with `finish` however far it gets.
    pub fn start(
        &mut self,
        engine: &mut Engine,
        tree: &mut Tree,
        context: ContextId,
        source: Source,
    ) {
        self.state.outer_depth = engine.depth;
        self.state.refusals_seen = engine.depth_refusals;
        self.state.is_begun = true;
        tree.begin_render();
        engine.files.expire();
        Machine { render: self, engine, tree }.start(context, source);
    }

    /// Asks for the output in pieces, by `Step::Flush`.
    pub fn stream(&mut self) {
        self.state.is_streaming = true;
    }

    /// Runs until the render ends or needs its host.
    pub fn run(&mut self, engine: &mut Engine, tree: &mut Tree) -> Step {
        if self.state.lent_depth > 0 {
            engine.files.expire();
        }
        self.take_back_depth(engine);
        // Only a render that ends in good order has output; a panic does not.
        self.state.is_running = true;
        let step = Machine { render: self, engine, tree }.run();
        self.state.is_running = false;
        if !matches!(step, Step::Done) {
            self.state.lent_depth = self.frames.len().max(1);
            engine.depth += self.state.lent_depth;
        }
        step
    }

    /// The arguments of the last `Step::Call`.
    pub fn arguments(&self) -> &Arguments {
        &self.arguments
    }

    /// Replies to the last `Step::Call`. No reply means that it gave nothing.
    pub fn answer(&mut self, tree: &Tree, answer: Answer) {
        self.state.reply = match answer {
            Answer::Text(value) => {
                self.result.clear();
                self.result.push_value(Value { bytes: &tree.bytes_of(value), ..value });
                protocol::Reply::Given
            }
            Answer::Row => protocol::Reply::Given,
            Answer::NoSuchMethod => protocol::Reply::NoSuchMethod,
        };
    }

    /// The output, or what 0.33 returns of it after a failure, or the piece to flush.
    pub fn output(&self) -> Option<&[u8]> {
        (self.state.has_output && !self.state.is_running).then_some(&self.out)
    }

    /// Whether a tainted value has been printed.
    pub fn is_tainted(&self) -> bool {
        self.state.is_tainted
    }

    /// Lets go of the tree, if that still exists, and makes this ready for another `start`.
    pub fn finish(&mut self, engine: &mut Engine, tree: Option<&mut Tree>) {
        self.take_back_depth(engine);
        if let Some(tree) = tree.filter(|_| self.state.is_begun) {
            let mut machine = Machine { render: self, engine, tree };
            machine.unwind_to(0);
            machine.release_pins();
            tree.end_render();
            tree.tidy();
        }
        self.out.clear();
        self.frames.clear();
        self.units.clear();
        self.streams.clear();
        self.pins.clear();
        self.blocks.clear();
        self.state = State::default();
    }

    /// Renders for a host that has no handlers and no lazy data.
    pub fn run_alone(
        &mut self,
        engine: &mut Engine,
        tree: &mut Tree,
        mut warn: impl FnMut(Error),
    ) -> Result<(), Error> {
        loop {
            match self.run(engine, tree) {
                Step::Done => return Ok(()),
                Step::Failed(error) => return Err(error),
                Step::Warn(warning) => warn(warning),
                Step::Call(_) | Step::Flush => self.answer(tree, Answer::NoSuchMethod),
            }
        }
    }

    fn take_back_depth(&mut self, engine: &mut Engine) {
        engine.depth = engine.depth.saturating_sub(std::mem::take(&mut self.state.lent_depth));
    }

    fn is_worth_reusing(&self) -> bool {
        let working = self.result.capacity()
            + self.arguments.capacity()
            + self.frames.capacity() * size_of::<Frame>();
        crate::reuse::is_worth_keeping(self.out.len(), self.out.capacity() + working)
    }
}
