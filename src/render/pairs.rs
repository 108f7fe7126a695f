//! Opens a pair: the built-in ones, a script's, and their `else` branches.

use super::failure::unclosed;
use super::frames::FrameKind;
use super::machine::{Flow, Machine, Next, Stop};
use super::{CallKind, Link, Program};
use crate::builtin::Word;
use crate::context::{Callback, ContextId, Flags, Lookup, Loop, NameId, Pair, PairAction, Role};
use crate::error::{Error, ErrorKind, quoted};
use crate::syntax::{Op, Shortcut, TagName};

/// The operations that end a pair's first body, and the whole pair.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub body_end: u32,
    pub end: u32,
}

impl Machine<'_> {
    /// The extent of the pair that the operation at hand opens.
    #[inline]
    pub fn extent(&self, program: &Program, op: &Op) -> Flow<Extent> {
        let (pc, frame) = (self.render.state.pc, self.frame());
        let mut link = self.unit().links[pc as usize];
        if !self.tree.pairs_as_at(frame.moment) {
            link.end = program.find_end(self.tree, frame.moment, pc..frame.end);
        }
        if link.end >= frame.end {
            let name = quoted(program.template.tag_name(op));
            return Err(Stop::Malformed(unclosed(format!("{name} is never closed")), op.offset()));
        }
        Ok(Extent { body_end: link.branch.min(link.end), end: link.end })
    }

    pub fn open_pair(&mut self, program: &Program, op: &Op, pair: Pair) -> Flow {
        let extent = self.extent(program, op)?;
        match pair.action {
            PairAction::Builtin(Word::Comment) => return self.jump(extent.end + 1),
            PairAction::Builtin(Word::Value) => return self.echo(program, op, extent.end + 1),
            PairAction::Builtin(Word::Block) => return self.pass_block(program, op, extent.end),
            _ if program.template.extended => self.check_pair(program, op, extent)?,
            _ => {}
        }
        match pair.action {
            _ if pair.is_named => self.open_named(program, op, pair),
            PairAction::Builtin(Word::Debug) => self.open_debug(extent),
            PairAction::Builtin(word) => {
                let shows = self.test(program, op)?.map(|truth| truth == (word == Word::If));
                self.open_unmade_scope(extent, shows.unwrap_or(self.flags().output))
            }
            PairAction::Handler(callback) => {
                self.gather_arguments(program, op)?;
                let scope = self.new_scope();
                self.open_rows(FrameKind::Scope, extent, scope)?;
                Err(self.call(CallKind::Pair(callback), scope))
            }
            PairAction::Query(callback) => self.open_query(program, op, callback),
        }
    }

    /// Finds the faults of a pair and its branches, whichever of them is going to print.
    fn check_pair(&mut self, program: &Program, op: &Op, extent: Extent) -> Flow {
        let template = &program.template;
        if let Some(filter) = self.extension(program, op)?.and_then(|it| it.filters.first()) {
            let message = format!("{} takes no filters", quoted(template.tag_name(op)));
            return Err(self.malformed(message, filter.name.start as usize));
        }
        let (mut branch, mut follows_else) = (extent.body_end, false);
        while branch < extent.end {
            let op = &template.ops[branch as usize];
            if follows_else {
                let message = format!("{} comes after \"else\"", quoted(template.tag_name(op)));
                return Err(self.malformed(message, op.offset()));
            }
            self.extension(program, op)?;
            self.charge(1)?;
            follows_else = op.name == TagName::Word(Word::Else);
            branch = self.unit().links[branch as usize].branch;
        }
        Ok(())
    }

    fn open_unmade_scope(&mut self, extent: Extent, shows: bool) -> Flow {
        if !shows {
            return self.skip_body(extent.body_end, extent.end);
        }
        let flags = Flags { output: true, ..self.flags() };
        self.push_frame(FrameKind::Scope, extent.body_end, extent.end + 1)?;
        let frame = self.frame_mut();
        (frame.unmade, frame.passes) = (Some(flags), 1);
        self.jump(self.render.state.pc + 1)
    }

    #[inline]
    fn open_rows(&mut self, kind: FrameKind, extent: Extent, first: ContextId) -> Flow {
        self.push_frame(kind, extent.body_end, extent.end + 1)?;
        self.pin_frame(first);
        self.go(Next::Seek(Some(first)));
        Ok(())
    }

    /// Goes on after a body that did not print: with its next branch, or after the pair.
    #[inline]
    pub fn skip_body(&mut self, body_end: u32, end: u32) -> Flow {
        if body_end == end {
            return self.jump(end + 1);
        }
        self.render.state.pc = body_end;
        self.go(Next::Branch { end });
        Ok(())
    }

    pub fn try_branch(&mut self, end: u32) -> Flow {
        self.charge(self.steps_of_tag())?;
        let (program, op) = self.op();
        let shows = self.test(&program, &op)?.unwrap_or(true);
        let body_end = self.unit().links[self.render.state.pc as usize].branch.min(end);
        self.open_unmade_scope(Extent { body_end, end }, shows)
    }

    pub fn stray_branch(&self, program: &Program, op: &Op) -> Stop {
        let name = quoted(program.template.tag_name(op));
        self.malformed(format!("{name} is outside any \"if\", \"ifn\" or \"loop\""), op.offset())
    }

    fn open_debug(&mut self, extent: Extent) -> Flow {
        // A copied variable takes a row, which is about this much memory.
        const BYTES_PER_COPY: usize = 64;
        let scope = self.new_scope();
        self.open_rows(FrameKind::Scope, extent, scope)?;
        let (state, limit) = (&mut self.render.state, self.tree.options().limits.expansion);
        Ok(self.tree.describe(scope, |bytes| state.charge(1 + bytes / BYTES_PER_COPY, limit))?)
    }

    /// The extent and first row of the tag at hand, if it is a `loop` that needs nothing evaluated.
    #[inline]
    pub fn plain_loop(&self) -> Option<(Extent, ContextId)> {
        let (unit, pc) = (self.unit(), self.render.state.pc as usize);
        let Shortcut::Loop(name) = unit.program.template.ops[pc].shortcut else { return None };
        let Link { end, branch } = unit.links[pc];
        if !self.tree.has_builtins_intact() || end >= self.frame().end || branch < end {
            return None;
        }
        let list = self.tree.plain_loop(self.context(), unit.program.name_id(self.tree, name)?)?;
        Some((Extent { body_end: end, end }, self.tree.first_row(list)?))
    }

    #[inline]
    pub fn open_plain_loop(&mut self, extent: Extent, first: ContextId) -> Flow {
        self.open_rows(FrameKind::Loop, extent, first)?;
        self.seek(Some(first))
    }

    fn open_named(&mut self, program: &Program, op: &Op, pair: Pair) -> Flow {
        let context = self.context();
        let has_named = program.template.extension(op).is_some_and(|it| !it.named.is_empty());
        if has_named || pair.action != PairAction::Builtin(Word::Loop) {
            self.gather_arguments(program, op)?;
        } else {
            self.render.arguments.start(b"");
            let arguments = program.template.arguments(op);
            self.gather_plain(program, &arguments[..arguments.len().min(1)])?;
        }
        let name = self.render.arguments.plain().nth(1).flatten();
        let Some(name) = name else { return self.open_loop(program, op, None) };
        let code = if has_named { self.tree.loop_code(context, name) } else { Lookup::Missing };
        let found = self.tree.find_loop(context, name);
        if let Some(lazy) = self.settle(code)? {
            let (callback, holder, name) = self.tree.open_lazy_once(lazy)?;
            return self.ask_for_loop(CallKind::CodeWithArguments(callback, name), holder, name);
        }
        let found = self.settle(found)?;
        self.open_loop(program, op, found)
    }

    fn open_query(&mut self, program: &Program, op: &Op, callback: Callback) -> Flow {
        let template = &program.template;
        let is_plain = template.arguments(op).first().is_some_and(|&statement| {
            !template.pieces(statement).is_empty() && !template.is_computed(statement)
        });
        if !is_plain || self.unit().is_data || self.unit().is_shaped_by_values {
            let name = quoted(template.tag_name(op));
            let message = format!("the statement of {name} must be a plain string of the template");
            return Err(Stop::Malformed(Error::new(ErrorKind::BadArgument, message), op.offset()));
        }
        self.gather_arguments(program, op)?;
        let holder = self.tree.result_holder(self.context());
        *self.tree.flags_mut(holder) = self.flags();
        // No template can spell this name, so the rows hide no loop.
        let name = self.tree.intern(b"\0query");
        self.ask_for_loop(CallKind::Query(callback, name), holder, name)
    }

    fn ask_for_loop(&mut self, kind: CallKind, holder: ContextId, name: NameId) -> Flow {
        self.hold(holder);
        self.go(Next::LoopIn(holder, name));
        Err(self.call(kind, holder))
    }

    pub fn loop_in(&mut self, holder: ContextId, name: NameId) -> Flow {
        let found = self.settle(self.tree.own_loop(holder, name))?;
        let (program, op) = self.op();
        self.open_loop(&program, &op, found)
    }

    fn open_loop(&mut self, program: &Program, op: &Op, found: Option<Loop>) -> Flow {
        let extent = self.extent(program, op)?;
        let first = match found {
            Some(Loop::Stream(stream)) => return self.open_stream(extent, stream),
            Some(Loop::Rows(list)) => self.tree.first_row(list),
            None => None,
        };
        let Some(first) = first else { return self.skip_body(extent.body_end, extent.end) };
        let handler = self.handler_of(program, op);
        self.open_rows(FrameKind::Loop, extent, first)?;
        handler.map_or(Ok(()), |callback| Err(self.call(CallKind::Pair(callback), first)))
    }

    #[inline]
    fn handler_of(&self, program: &Program, op: &Op) -> Option<Callback> {
        match self.role(program, op) {
            Role::Pair(Pair { action: PairAction::Handler(callback), .. }) => Some(callback),
            _ => None,
        }
    }

    /// Calls a named pair's handler, if it has one, with a stream's first row.
    pub fn show_first_row(&mut self, program: &Program, op: &Op, first: ContextId) -> Flow {
        let handler = self.handler_of(program, op);
        handler.map_or(Ok(()), |callback| Err(self.call(CallKind::Pair(callback), first)))
    }
}
