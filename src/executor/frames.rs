//! The stack of open templates and pairs.

use super::{Data, Flow, Machine, Scope};
use crate::compiler::{Body, Pair};
use crate::context::{ContextId, Flags, Moment};
use crate::error::Error;
use crate::value::{Handle, Stack};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameKind {
    /// The template that the render started with.
    TopLevel,
    /// An included file, a block, a section or a tag's result: one pass, in the scope of the frame below.
    Inserted,
    /// The same with a scope of its own, for named arguments.
    Included,
    /// An anonymous pair.
    Scope,
    Loop,
    /// A loop whose row has a name, and so opens no others.
    NamedLoop,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub kind: FrameKind,
    /// The instruction that starts a pass; those to go on with after the last pass, and if there is none.
    pub start: u32,
    pub after: u32,
    pub otherwise: u32,
    /// The passes started so far.
    pub passes: u32,
    /// The heights of the stack and of the scopes outside the frame, and at the start of a pass.
    pub outside: (u32, u32),
    pub inside: (u32, u32),
    /// The length of the output when the frame was opened.
    pub mark: usize,

    /// For the data: what a loop goes over, how far it is, its size, and a row that was read ahead.
    pub rows: Handle,
    pub cursor: u64,
    pub size: Option<u32>,
    pub ahead: Handle,
    /// Whether the row at `cursor` has yet to have its pass.
    pub is_pending: bool,
    pub has_iterator: bool,
    /// Whether the rows are a list's, with no name for their index; and whether they are a map's.
    pub is_plain: bool,
    pub is_map: bool,

    /// On a context: the row or scope at hand; or, while `unmade`, the nearest context that exists.
    pub context: ContextId,
    /// The flags of a scope that is not made until something can write to it.
    pub unmade: Option<Flags>,
    pub pinned: Option<ContextId>,
    /// As `Here::floor`.
    pub floor: u32,
    /// To compile the body again: its tags, the one that closes its pair, and when its first pass
    /// began, which decides what they mean.
    pub body: Body,
    pub end: u32,
    pub moment: Moment,
}

impl Frame {
    pub(super) fn top_level(context: ContextId, scopes: usize, moment: Moment) -> Self {
        Self {
            kind: FrameKind::TopLevel,
            start: 0,
            after: 0,
            otherwise: 0,
            passes: 0,
            outside: (0, scopes as u32),
            inside: (0, scopes as u32),
            mark: 0,
            rows: Handle::NONE,
            cursor: context.0.into(),
            size: None,
            ahead: Handle::NONE,
            is_pending: true,
            has_iterator: false,
            is_plain: false,
            is_map: false,
            context,
            unmade: None,
            pinned: None,
            floor: 0,
            body: Body::default(),
            end: 0,
            moment,
        }
    }

    /// Drops the last pass's variables, and returns the first instruction of the next.
    #[inline(always)]
    pub fn start_pass(&mut self, stack: &mut Stack, scopes: &mut Vec<Scope>) -> u32 {
        self.passes = self.passes.saturating_add(1);
        stack.truncate(self.inside.0 as usize);
        scopes.truncate(self.inside.1 as usize);
        self.start
    }

    pub fn is_unit(&self) -> bool {
        matches!(self.kind, FrameKind::TopLevel | FrameKind::Inserted | FrameKind::Included)
    }
}

impl<D: Data> Machine<'_, D> {
    #[inline(always)]
    pub fn frame(&self) -> &Frame {
        self.render.frames.last().expect("a running render has a frame")
    }

    #[inline(always)]
    pub fn frame_mut(&mut self) -> &mut Frame {
        self.render.frames.last_mut().expect("a running render has a frame")
    }

    /// The context in which names are looked up.
    #[inline(always)]
    pub fn context(&self) -> ContextId {
        self.render.here.context
    }

    #[inline(always)]
    pub fn flags(&self) -> Flags {
        self.frame().unmade.unwrap_or_else(|| self.tree.flags(self.frame().context))
    }

    #[inline]
    pub(super) fn note_frame_room(&mut self) {
        let limit = self.tree.options().limits.depth;
        self.render.state.frame_room =
            limit.saturating_add(1).saturating_sub(self.render.state.outer_depth);
    }

    #[inline(always)]
    pub(super) fn has_room_for_frame(&self) -> bool {
        self.render.frames.len() < self.render.state.frame_room
    }

    #[inline(always)]
    pub(super) fn check_depth(&mut self) -> Result<(), Error> {
        if self.has_room_for_frame() { Ok(()) } else { Err(self.refuse_depth()) }
    }

    #[cold]
    fn refuse_depth(&mut self) -> Error {
        self.engine.refuse_depth();
        self.render.state.refusals_seen = self.engine.depth_refusals;
        Error::limit("max_depth", self.tree.options().limits.depth)
    }

    /// Opens a frame for the body after the instruction at hand. The top `arguments` values go with it.
    #[inline(always)]
    pub fn push_frame(
        &mut self,
        kind: FrameKind,
        pair: &Pair,
        arguments: usize,
    ) -> Result<&mut Frame, Error> {
        self.check_depth()?;
        let render = &mut *self.render;
        let &Frame { context, unmade, floor, .. } =
            render.frames.last().expect("a running render has a frame");
        let heights = ((render.stack.height() - arguments) as u32, render.scopes.len() as u32);
        render.frames.push(Frame {
            kind,
            start: render.state.pc + 1,
            after: pair.after,
            otherwise: pair.otherwise,
            outside: heights,
            inside: heights,
            mark: render.out.len(),
            unmade,
            floor,
            body: pair.body,
            end: pair.end,
            ..Frame::top_level(context, 0, self.tree.moment())
        });
        Ok(self.frame_mut())
    }

    /// Opens the body of an `if`. Its scope is made only if a handler comes to need it.
    #[inline(never)]
    pub(super) fn open_scope(&mut self, pair: &Pair) -> Flow {
        let flags = Flags { output: true, ..self.flags() };
        let frame = self.push_frame(FrameKind::Scope, pair, 0)?;
        (frame.unmade, frame.passes) = (Some(flags), 1);
        self.render.here.shows = true;
        Ok(())
    }

    /// Closes the innermost frame and returns the instruction after it, unless it has a context of its own.
    #[inline(always)]
    pub(super) fn close_unmade_scope(&mut self) -> Option<u32> {
        let &Frame { unmade: Some(_), after, outside, .. } = self.frame() else { return None };
        self.render.frames.pop();
        self.drop_variables(outside);
        self.render.here.shows = self.flags().output;
        Some(after)
    }

    #[inline(always)]
    pub fn drop_variables(&mut self, (stack, scopes): (u32, u32)) {
        self.render.stack.truncate(stack as usize);
        self.render.scopes.truncate(scopes as usize);
    }

    /// Starts a pass of the innermost frame, and returns its first instruction.
    #[inline(always)]
    pub fn start_pass(&mut self) -> u32 {
        let render = &mut *self.render;
        render
            .frames
            .last_mut()
            .expect("a running render has a frame")
            .start_pass(&mut render.stack, &mut render.scopes)
    }

    /// Closes the innermost pair, and returns the instruction to go on with.
    #[inline(never)]
    pub fn close_frame(&mut self) -> u32 {
        let &Frame { passes, after, otherwise, .. } = self.frame();
        self.pop_frame();
        if D::IS_TREE {
            self.tidy();
            self.note_frame();
        }
        if passes == 0 { otherwise } else { after }
    }

    #[inline]
    pub(super) fn pop_frame(&mut self) {
        let &Frame { pinned, outside, has_iterator, .. } = self.frame();
        if self.frame().is_unit() {
            self.pop_unit();
        }
        self.render.frames.pop();
        self.drop_variables(outside);
        if D::IS_TREE {
            pinned.inspect(|&pinned| self.tree.unpin(pinned));
            if has_iterator {
                self.close_stream();
            }
        }
    }

    pub(super) fn unwind_to(&mut self, frames: usize) {
        while self.render.frames.len() > frames {
            self.pop_frame();
        }
    }

    /// Brings `Render::here` up to date with the innermost frame.
    #[inline]
    pub fn note_frame(&mut self) {
        let &Frame { context, floor, .. } = self.frame();
        let (shows, here) = (self.flags().output, &mut self.render.here);
        (here.context, here.columns, here.shows, here.floor) =
            (context, self.tree.columns(context), shows, floor);
        here.visit = self.tree.new_visit();
        if self.tree.settings_vary() {
            here.open = self.tree.open_delimiter(context)[0];
        }
    }

    #[inline]
    pub(super) fn note_frame_and_delimiter(&mut self) {
        if !self.render.frames.is_empty() {
            self.note_frame();
            self.render.here.open = self.tree.open_delimiter(self.context())[0];
        }
    }
}
