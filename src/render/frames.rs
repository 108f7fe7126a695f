//! The stack of open templates and pairs, and the passes over their bodies.

use std::rc::Rc;

use super::machine::{Flow, Machine, Next, Stop};
use super::text::Origin;
use super::{Link, Program};
use crate::context::{ContextId, Flags, Moment};
use crate::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FrameKind {
    /// The template that the render started with.
    TopLevel,
    /// An included file, a block or a tag's result: one pass, in the scope of the frame below.
    Inserted,
    /// The same with a scope of its own, for named arguments.
    Included,
    /// An anonymous pair.
    Scope,
    Loop,
    /// A loop that has the innermost of `Render::streams`.
    Stream,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub kind: FrameKind,
    /// The row or scope at hand; or, while `unmade`, the nearest context that exists.
    pub context: ContextId,
    /// The flags of a scope that is not made until something can write to it.
    pub unmade: Option<Flags>,
    pub pinned: Option<ContextId>,
    /// The operations of the body's first and last text, and the one to go on with afterwards.
    pub body: u32,
    pub end: u32,
    pub after: u32,
    /// The passes started so far.
    pub passes: u32,
    /// The length of the output when the frame was opened.
    pub mark: usize,
    /// When the first pass began, which decides what its tags mean.
    pub moment: Moment,
}

/// The template of a `TopLevel`, `Inserted` or `Included` frame.
pub(super) struct Unit {
    pub program: Rc<Program>,
    pub links: Rc<[Link]>,
    pairing: u64,
    /// Its index in `Render::frames`, and the operation that inserted it.
    frame: usize,
    pub caller: u32,
    pub is_data: bool,
    /// Whether it is a tag's result, which has no place of its own.
    pub is_result: bool,
    is_filtered: bool,
    /// Whether values have chosen the delimiters, and so have had a say in what its tags are.
    pub is_shaped_by_values: bool,
}

/// What a simple tag inserts.
pub(super) struct Insertion {
    pub program: Rc<Program>,
    /// The first and last operation; the whole program if `None`.
    pub part: Option<(u32, u32)>,
    pub is_data: bool,
    pub is_result: bool,
    pub is_shaped_by_values: bool,
    /// A scope to use in place of the tag's.
    pub scope: Option<ContextId>,
}

impl Unit {
    fn is_undecided(&self) -> bool {
        self.is_data || self.is_filtered
    }

    fn weight(&self) -> usize {
        if self.is_result { self.program.template.weight_in_use() } else { 0 }
    }
}

impl Machine<'_> {
    #[inline]
    pub fn frame(&self) -> &Frame {
        self.render.frames.last().expect("a running render has a frame")
    }

    #[inline]
    pub fn frame_mut(&mut self) -> &mut Frame {
        self.render.frames.last_mut().expect("a running render has a frame")
    }

    #[inline]
    pub fn unit(&self) -> &Unit {
        self.render.units.last().expect("a running render has a unit")
    }

    /// The context in which names are looked up.
    #[inline]
    pub fn context(&self) -> ContextId {
        self.frame().context
    }

    #[inline]
    pub fn flags(&self) -> Flags {
        self.frame().unmade.unwrap_or_else(|| self.tree.flags(self.context()))
    }

    /// The context at hand, for a handler to write to.
    #[inline]
    pub fn made_context(&mut self) -> ContextId {
        if self.frame().unmade.is_some() {
            let scope = self.new_scope();
            self.tree.pin(scope);
            for frame in self.render.frames.iter_mut().rev() {
                (frame.context, frame.unmade) = (scope, None);
                if frame.kind != FrameKind::Inserted {
                    frame.pinned = Some(scope);
                    break;
                }
            }
        }
        self.context()
    }

    /// An anonymous child of the context at hand. It may skip unmade scopes: they are empty, and
    /// nothing can reach them while it is open.
    #[inline]
    pub fn new_scope(&mut self) -> ContextId {
        let scope = self.tree.anonymous_child(self.context());
        *self.tree.flags_mut(scope) = self.flags();
        scope
    }

    /// How many frames this render may have.
    #[inline]
    pub fn frame_room(&self) -> usize {
        let limit = self.tree.options().limits.depth;
        limit.saturating_add(1).saturating_sub(self.render.state.outer_depth)
    }

    #[inline]
    pub fn check_depth(&mut self) -> Result<(), Error> {
        if self.render.frames.len() < self.frame_room() {
            return Ok(());
        }
        self.engine.refuse_depth();
        self.render.state.refusals_seen = self.engine.depth_refusals;
        Err(Error::limit("max_depth", self.tree.options().limits.depth))
    }

    /// Opens a frame on the context at hand, whose body follows the operation at hand.
    #[inline]
    pub fn push_frame(&mut self, kind: FrameKind, end: u32, after: u32) -> Flow {
        self.check_depth()?;
        let (body, mark) = (self.render.state.pc + 1, self.render.out.len());
        let frame = Frame {
            kind,
            pinned: None,
            body,
            end,
            after,
            passes: 0,
            mark,
            moment: self.tree.moment(),
            ..*self.frame()
        };
        self.render.frames.push(frame);
        Ok(())
    }

    /// Moves the innermost frame to `first`, and keeps that and its peers alive.
    #[inline]
    pub fn pin_frame(&mut self, first: ContextId) {
        self.tree.pin(first);
        let frame = self.frame_mut();
        (frame.context, frame.unmade) = (first, None);
        if let Some(old) = frame.pinned.replace(first) {
            self.tree.unpin(old);
        }
    }

    pub fn open_top_level(&mut self, context: ContextId, program: Rc<Program>) {
        self.render.frames.push(Frame {
            kind: FrameKind::TopLevel,
            context,
            unmade: None,
            pinned: None,
            body: 0,
            end: program.template.ops.len() as u32 - 1,
            after: 0,
            passes: 0,
            mark: 0,
            moment: self.tree.moment(),
        });
        self.pin_frame(context);
        let is_shaped_by_values = self.tree.has_delimiters_from_values(context);
        let whole = Insertion {
            program,
            part: None,
            is_data: false,
            is_result: false,
            is_shaped_by_values,
            scope: None,
        };
        self.push_unit(whole, false);
        self.go(Next::Seek(Some(context)));
    }

    /// Renders a template as what the tag at hand prints, and then goes on at `after`.
    pub fn insert(&mut self, insertion: Insertion, is_filtered: bool, after: u32) -> Flow {
        let template = &insertion.program.template;
        let (body, end) = insertion.part.unwrap_or((0, template.ops.len() as u32 - 1));
        let (unterminated, scope) = (template.unterminated, insertion.scope);
        let is_hidden = !self.flags().output;
        self.push_frame(
            if scope.is_some() { FrameKind::Included } else { FrameKind::Inserted },
            end,
            after,
        )?;
        self.push_unit(insertion, is_filtered);
        self.check_working_memory(self.render.state.result_weight)?;
        if let Some(scope) = scope {
            self.pin_frame(scope);
        }
        self.render.state.pc = body;
        match unterminated {
            Some(offset) => Err(Stop::Malformed(self.unterminated(self.context()), offset)),
            // 0.33 scans what a tag gives in a context that a handler has hidden, and no more.
            None if is_hidden => self.close_frame(),
            None => self.jump(body),
        }
    }

    fn push_unit(&mut self, insertion: Insertion, is_filtered: bool) {
        let Insertion { program, part, is_data, is_result, is_shaped_by_values, .. } = insertion;
        let defines_blocks = program.template.has_blocks && part.is_none() && !is_data;
        let unit = Unit {
            links: program.links(self.tree),
            program,
            pairing: self.tree.pairing(),
            frame: self.render.frames.len() - 1,
            caller: self.render.state.pc,
            is_data,
            is_result,
            is_filtered,
            is_shaped_by_values,
        };
        let state = &mut self.render.state;
        state.data_units += usize::from(unit.is_data);
        state.undecided_units += usize::from(unit.is_undecided());
        state.result_weight += unit.weight();
        self.render.units.push(unit);
        if defines_blocks {
            self.define_outermost_blocks();
        }
    }

    /// Matches the innermost template's pairs again if a handler has changed the tags.
    #[inline]
    pub fn relink(&mut self) {
        let pairing = self.tree.pairing();
        if let Some(unit) = self.render.units.last_mut().filter(|unit| unit.pairing != pairing) {
            (unit.links, unit.pairing) = (unit.program.links(self.tree), pairing);
        }
    }

    #[inline]
    pub fn end_pass(&mut self) -> Flow {
        let frame = self.frame();
        if frame.unmade.is_some() || matches!(frame.kind, FrameKind::Inserted | FrameKind::Included)
        {
            return self.close_frame();
        }
        self.seek(self.tree.next_row(frame.context))
    }

    #[inline]
    pub fn seek(&mut self, mut row: Option<ContextId>) -> Flow {
        while let Some(context) = row {
            if self.tree.flags(context).output {
                self.render.state.has_output = true;
                let now = self.tree.moment();
                let frame = self.frame_mut();
                if frame.passes == 0 {
                    // The pair's handler has run since the frame was opened.
                    frame.moment = now;
                }
                (frame.context, frame.passes) = (context, frame.passes.saturating_add(1));
                let body = frame.body;
                return self.jump(body);
            }
            self.charge(1)?;
            row = self.tree.next_row(context);
        }
        if self.frame().kind == FrameKind::Stream {
            self.seek_in_stream()
        } else {
            self.close_frame()
        }
    }

    pub fn close_frame(&mut self) -> Flow {
        let (frame, unit) = self.pop_frame();
        self.tree.tidy();
        match unit {
            _ if frame.kind == FrameKind::TopLevel => self.go(Next::Done),
            Some(unit) if unit.is_filtered => {
                self.render.result.clear();
                self.render.result.push(&self.render.out[frame.mark..], Origin::Template);
                self.render.out.truncate(frame.mark);
                self.render.state.pc = unit.caller;
                self.go(Next::Filter { index: 0, after: frame.after });
            }
            None if frame.passes == 0 => return self.skip_body(frame.end, frame.after - 1),
            _ => return self.jump(frame.after),
        }
        Ok(())
    }

    #[inline]
    fn pop_frame(&mut self) -> (Frame, Option<Unit>) {
        let frame = self.render.frames.pop().expect("a running render has a frame");
        if let Some(pinned) = frame.pinned {
            self.tree.unpin(pinned);
        }
        match frame.kind {
            FrameKind::TopLevel | FrameKind::Inserted | FrameKind::Included => {
                return (frame, self.pop_unit());
            }
            FrameKind::Stream => self.close_stream(),
            FrameKind::Scope | FrameKind::Loop => {}
        }
        (frame, None)
    }

    fn pop_unit(&mut self) -> Option<Unit> {
        let unit = self.render.units.pop()?;
        let state = &mut self.render.state;
        state.data_units -= usize::from(unit.is_data);
        state.undecided_units -= usize::from(unit.is_undecided());
        state.result_weight -= unit.weight();
        self.relink();
        Some(unit)
    }

    pub fn unwind_to(&mut self, frames: usize) {
        while self.render.frames.len() > frames {
            self.pop_frame();
        }
    }

    /// Replaces what the innermost unit, which is malformed data, has printed with its text.
    #[cold]
    pub fn print_unit_as_text(&mut self) -> Flow {
        let (program, frame) = (self.unit().program.clone(), self.unit().frame);
        self.unwind_to(frame + 1);
        self.render.out.truncate(self.frame().mark);
        if self.flags().output {
            self.render.out.extend_from_slice(&program.template.source);
        }
        self.close_frame()
    }
}
