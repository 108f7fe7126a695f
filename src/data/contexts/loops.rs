//! Opens the pairs whose bodies print for contexts, and steps through those.

use super::lookup::{self, Wanted};
use super::parts::{Target, as_list, settled};
use crate::compiler::{Pair, Program, RowSource, Want};
use crate::context::{self, ContextId, Held, Lookup, Loop, NameId, PairAction, Role, Space};
use crate::env_of;
use crate::error::{Error, ErrorKind};
use crate::executor::{CallKind, Data, Flow, FrameKind, Machine, Scope, Stop, unsafe_statement};
use crate::value::{Content, Datum, Handle, Number, Symbol};

fn count_arguments(pair: &Pair) -> usize {
    (pair.plain + 2 * pair.named) as usize
}

impl<D: Data> Machine<'_, D> {
    #[inline(never)]
    pub(super) fn open_named(&mut self, program: &Program, pair: &Pair) -> Flow<u32> {
        let rows = match self.render.progress.asked_rows {
            Some(_) => self.take_asked_rows()?,
            None => {
                self.peek_rows(program, pair).map_or_else(|| self.find_rows(program, pair), Ok)?
            }
        };
        self.open_rows(program, pair, rows)
    }

    /// The rows of `loop "name"`, where nothing but the tree's own loops has a say.
    #[inline(always)]
    fn peek_rows(&self, program: &Program, pair: &Pair) -> Option<Target> {
        let RowSource::Name(name) = pair.source else { return None };
        let (tree, name) = (&*self.tree, &program.template.names[name as usize]);
        let is_plain = !tree.has_lazies() && self.render.scopes.is_empty() && name.parts.len <= 1;
        let id = is_plain
            .then(|| tree.remembered_name(program.template.padded(), name.span, &name.memo))??;
        match tree
            .lineage(self.context())
            .find_map(|owner| tree.own_held(owner, id, Space::Loop))?
        {
            Held::List(list) => Some(Target::List(tree.first_row(list))),
            _ => None,
        }
    }

    #[inline(never)]
    fn find_rows(&mut self, program: &Program, pair: &Pair) -> Flow<Target> {
        const NONE: Target = Target::List(None);
        let (template, height) = (&program.template, self.render.stack.height());
        let first = height - count_arguments(pair);
        let name = match pair.source {
            RowSource::Name(name) => Some(name),
            RowSource::Variable(name) => {
                let is_code = || {
                    !matches!(
                        self.tree.loop_code(self.context(), template.name(name)),
                        Lookup::Missing
                    )
                };
                if pair.named > 0 && is_code() {
                    Some(name)
                } else {
                    self.load(program, name, Want::Any, false)?;
                    let found = self.name_or_rows(height);
                    self.render.stack.pop();
                    match found? {
                        Some(rows) => return Ok(rows),
                        None => None,
                    }
                }
            }
            _ if pair.plain == 0 => return Ok(NONE),
            _ => match self.name_or_rows(first)? {
                Some(rows) => return Ok(rows),
                None => None,
            },
        };
        let env = env_of!(self, template);
        let wanted = name.map_or_else(
            || Wanted::computed(&env, self.name()),
            |name| Wanted::new(&env, &template.names[name as usize]),
        );
        let code = if pair.named > 0 {
            settled(self.tree.loop_code(self.context(), wanted.spelling))?
        } else {
            None
        };
        if let Some(lazy) = code {
            let (callback, holder, name) = self.tree.open_lazy_once(lazy)?;
            return Err(self.ask_for_rows(
                CallKind::CodeWithArguments(callback, name),
                holder,
                name,
                pair,
            ));
        }
        match lookup::load(&env, &wanted, true)? {
            Datum::Reference(rows, _) => as_list(self.tree, rows.into()),
            // A visitor may have chosen a computed name.
            _ if template.extended && matches!(pair.source, RowSource::Name(_)) => {
                let spelling = name.map_or(&[][..], |name| template.name(name));
                if !self.has_method(CallKind::FindRowsMethod, spelling)? {
                    return Ok(NONE);
                }
                self.set_name(spelling);
                let (holder, name) = self.new_holder();
                Err(self.ask_for_rows(CallKind::RowsMethod(name), holder, name, pair))
            }
            _ => Ok(NONE),
        }
    }

    /// The rows that a value on the stack stands for. A text names them, and becomes `Machine::name`.
    fn name_or_rows(&mut self, slot: usize) -> Flow<Option<Target>> {
        let value = &mut self.render.stack.last(self.render.stack.height() - slot)[0];
        let text = match value.content {
            Content::Missing | Content::Undefined => return Ok(Some(Target::List(None))),
            Content::Reference(rows, _) => return as_list(self.tree, rows.into()).map(Some),
            _ => std::mem::take(value.make_text()),
        };
        self.set_name(text.bytes());
        self.render.stack.last(self.render.stack.height() - slot)[0].text = text;
        Ok(None)
    }

    /// A context and a name for rows that the host is to give.
    fn new_holder(&mut self) -> (ContextId, NameId) {
        let holder = self.tree.result_holder(self.context());
        *self.tree.flags_mut(holder) = self.flags();
        // No template can spell this name, so the rows hide no loop.
        (holder, self.tree.intern(b"\0query"))
    }

    fn ask_for_rows(
        &mut self,
        kind: CallKind,
        holder: ContextId,
        name: NameId,
        pair: &Pair,
    ) -> Stop {
        self.render.progress.asked_rows = Some((holder, name));
        self.call(kind, holder, pair.plain as usize, pair.named as usize)
    }

    fn take_asked_rows(&mut self) -> Flow<Target> {
        let (holder, name) = self.render.progress.asked_rows.expect("rows were asked for");
        let found = settled(self.tree.own_loop(holder, name))?;
        self.render.progress.asked_rows = None;
        Ok(match found {
            Some(Loop::Rows(list)) => Target::List(self.tree.first_row(list)),
            Some(Loop::Stream(stream)) => Target::Stream(stream),
            None => Target::List(None),
        })
    }

    #[inline(never)]
    pub(crate) fn open_query(&mut self, program: &Program, pair: &Pair) -> Flow<u32> {
        let tag = pair.body.first - 1;
        if self.render.progress.asked_rows.is_some() {
            let rows = self.take_asked_rows()?;
            return self.open_rows(program, pair, rows);
        }
        let (template, op) = (&program.template, &program.template.ops[tag as usize]);
        if self.is_shaped_by_values() {
            return Err(Stop::Malformed(unsafe_statement(template.tag_name(op)), op.offset()));
        }
        let Role::Pair(context::Pair { action: PairAction::Query(callback), .. }) =
            self.role(program, tag, self.frame().moment)
        else {
            return self.open_rows(program, pair, Target::List(None));
        };
        self.set_name(template.tag_name(op));
        let (holder, name) = self.new_holder();
        Err(self.ask_for_rows(CallKind::Query(callback, name), holder, name, pair))
    }

    #[inline]
    fn open_rows(&mut self, program: &Program, pair: &Pair, rows: Target) -> Flow<u32> {
        let (first, stream) = match rows {
            Target::List(Some(first)) => (Some(first), None),
            Target::Stream(stream) => (None, Some(stream)),
            Target::Hash(..) | Target::Row(_) if pair.key.is_some() => {
                return Err(Error::new(
                    ErrorKind::Parse,
                    "a loop over a hash works only in a view: a context keeps no hashes",
                )
                .into());
            }
            _ => {
                self.render.stack.truncate(self.render.stack.height() - count_arguments(pair));
                return Ok(pair.otherwise);
            }
        };
        let kind = if pair.row.is_some() { FrameKind::NamedLoop } else { FrameKind::Loop };
        let frame = self.push_frame(kind, pair, count_arguments(pair))?;
        (frame.cursor, frame.is_pending) =
            (first.map_or(NO_ROW, |first| first.0.into()), first.is_some());
        match pair.row {
            Some(row) => self.name_row(pair.key, row),
            None => frame.floor = frame.outside.1,
        }
        // From here on, the loop's own last instruction takes up whatever the host is asked for.
        self.retry_at(pair.after - 1);
        if let Some(stream) = stream {
            self.open_stream(stream, pair)?;
        }
        if let Some(first) = first {
            self.pin_frame(first);
            if pair.has_handler {
                self.call_pair(program, pair, first)?;
            } else if self.tree.flags(first).output {
                self.frame_mut().is_pending = false;
                self.enter_context(first);
                return Ok(self.start_pass());
            }
        }
        self.next_context()
    }

    /// Opens the names of `as $index, $row`.
    fn name_row(&mut self, index: Option<Symbol>, row: Symbol) {
        let outside = self.frame().outside.0;
        let render = &mut *self.render;
        render.stack.truncate(outside as usize);
        if let Some(index) = index {
            render.scopes.push(Scope::of_slot(index, render.stack.height()));
            render.stack.push().content = Content::Undefined;
        }
        render.scopes.push(Scope::of_item(row, Handle::NONE, Handle::NONE));
        self.frame_mut().inside = (render.stack.height() as u32, render.scopes.len() as u32);
    }

    #[inline(never)]
    pub(crate) fn open_handled(&mut self, program: &Program, pair: &Pair) -> Flow<u32> {
        let scope = self.open_own_scope(pair)?;
        self.call_pair(program, pair, scope)?;
        self.next_context()
    }

    #[inline(never)]
    pub(crate) fn open_debug(&mut self, pair: &Pair) -> Flow<u32> {
        // A copied variable takes a row: as many steps for this many bytes, and about this much memory.
        const BYTES_PER_STEP: usize = 64;
        const MEMORY_PER_COPY: usize = 200;
        let scope = self.open_own_scope(pair)?;
        let mut budget = self.lend_budget();
        let limits = self.tree.options().limits;
        let copied = self.tree.describe(scope, |bytes| {
            budget.spend(&limits, 1 + bytes / BYTES_PER_STEP, 8, MEMORY_PER_COPY + bytes)
        });
        self.return_budget(budget);
        copied?;
        self.next_context()
    }

    fn open_own_scope(&mut self, pair: &Pair) -> Flow<ContextId> {
        let scope = self.new_scope()?;
        let frame = self.push_frame(FrameKind::Scope, pair, count_arguments(pair))?;
        (frame.cursor, frame.floor) = (scope.0.into(), frame.outside.1);
        (frame.context, frame.unmade) = (scope, None);
        self.pin_frame(scope);
        self.retry_at(pair.after - 1);
        Ok(scope)
    }

    /// Stops for the handler of the innermost frame's pair, if it still has one.
    pub(super) fn call_pair(&mut self, program: &Program, pair: &Pair, context: ContextId) -> Flow {
        let (tag, outer) = (pair.body.first - 1, &self.render.frames[self.render.frames.len() - 2]);
        let Role::Pair(context::Pair { action: PairAction::Handler(callback), .. }) =
            self.role(program, tag, outer.moment)
        else {
            return Ok(());
        };
        self.set_name(program.template.tag_name(&program.template.ops[tag as usize]));
        Err(self.call(CallKind::Pair(callback), context, pair.plain as usize, pair.named as usize))
    }

    /// Starts a pass with the innermost frame's next context, or closes the frame.
    #[inline(never)]
    pub(crate) fn next_context(&mut self) -> Flow<u32> {
        if !self.seek_context()? {
            return Ok(self.close_frame());
        }
        Ok(self.start_pass())
    }

    /// Moves the innermost frame to its next context that is not hidden, if it has one.
    #[inline]
    pub(crate) fn seek_context(&mut self) -> Flow<bool> {
        loop {
            let frame = self.render.frames.last_mut().expect("a running render has a frame");
            let at_hand = (frame.cursor != NO_ROW).then_some(ContextId(frame.cursor as u32));
            let next = if std::mem::take(&mut frame.is_pending) {
                at_hand
            } else {
                at_hand.and_then(|row| self.tree.next_row(row))
            };
            match next {
                Some(row) => {
                    frame.cursor = row.0.into();
                    if self.tree.flags(row).output {
                        self.enter_context(row);
                        return Ok(true);
                    }
                    self.charge(1)?;
                }
                None if frame.has_iterator && self.advance_stream()? => {}
                None => return Ok(false),
            }
        }
    }

    #[inline]
    fn enter_context(&mut self, row: ContextId) {
        let render = &mut *self.render;
        let frame = render.frames.last_mut().expect("a running render has a frame");
        if frame.passes == 0 {
            // The pair's handler has run since the frame was opened.
            frame.moment = self.tree.moment();
        }
        if frame.kind == FrameKind::NamedLoop {
            render.scopes[frame.inside.1 as usize - 1].item = Target::Row(row).into();
            if frame.inside.0 > frame.outside.0 {
                render.stack.truncate(frame.inside.0 as usize);
                render.stack.top().content = Content::Number(Number::Integer(frame.passes.into()));
            }
        } else {
            (frame.context, frame.unmade) = (row, None);
            frame.is_plain = frame.kind == FrameKind::Loop && !frame.has_iterator;
        }
        self.note_frame();
    }
}

/// A frame's cursor before its iterator has given a row.
pub(super) const NO_ROW: u64 = u64::MAX;
