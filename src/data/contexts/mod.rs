//! A context's tree as the executor's data, with all of 0.33's rules.

mod lookup;
mod loops;
mod parts;
mod scopes;
mod streams;

pub use parts::count_items;

use crate::compiler::{Pair, Program};
use crate::context::{ContextId, NameId};
use crate::error::Error;
use crate::executor::{CallKind, Data, Env, Flow, FrameKind, Key, Machine};
use crate::span::Span;
use crate::syntax::Name;
use crate::value::{Datum, Handle, Shape, Text};

/// The values are in the machine's own tree.
pub struct Contexts;

/// What a render of a context keeps besides its frames.
#[derive(Default)]
pub struct Progress {
    streams: Vec<streams::Stream>,
    /// Contexts that values on the stack need, and no frame holds.
    pins: Vec<ContextId>,
    /// Where the host is to store what lazy code gives.
    holder: Option<ContextId>,
    /// The same for the rows of the loop that is being opened.
    asked_rows: Option<(ContextId, NameId)>,
    /// The names that the host has been asked about, and whether it has a method for each.
    pub(crate) methods: Vec<(CallKind, Vec<u8>, bool)>,
    pub(crate) awaited_method: Option<CallKind>,
}

impl Progress {
    pub(crate) fn clear(&mut self) {
        self.streams.clear();
        self.pins.clear();
        self.methods.clear();
        (self.holder, self.asked_rows, self.awaited_method) = (None, None, None);
    }
}

impl Data for Contexts {
    const IS_TREE: bool = true;

    #[inline(always)]
    fn peek<'a>(&'a self, env: &Env<'a>, name: &Name, is_printed: bool) -> Option<Datum<'a>> {
        lookup::peek(env, name, is_printed)
    }

    #[inline(always)]
    fn peek_span<'a>(
        &'a self,
        env: &Env<'a>,
        name: &Name,
        is_untagged: bool,
    ) -> Option<(&'a [u8], Span)> {
        lookup::peek_span(env, name, is_untagged)
    }

    fn load<'a>(&'a self, env: &Env<'a>, name: &Name) -> Flow<Datum<'a>> {
        lookup::load(env, &lookup::Wanted::new(env, name), false)
    }

    fn missing(&self, env: &Env, name: &Name) -> Flow<Error> {
        Ok(env.tree.no_such_variable(env.here.context, env.template.text(name.span)))
    }

    fn truth(&self, env: &Env, handle: Handle, shape: Shape) -> Flow<bool> {
        Ok(shape != parts::STAND_IN && parts::truth(env.tree, handle.into())?)
    }

    /// A loop or a hash is no variable, so it prints as an unset one.
    fn text<'a>(
        &'a self,
        env: &Env<'a>,
        handle: Handle,
        _: Shape,
    ) -> Flow<Result<Datum<'a>, String>> {
        parts::text(env.tree, handle.into()).map(Ok)
    }

    fn select<'a>(&'a self, env: &Env<'a>, handle: Handle, _: Shape, key: Key) -> Flow<Datum<'a>> {
        match key {
            Key::Part(part) => {
                parts::select(env.tree, handle.into(), env.template.text(part.span), false)
            }
            Key::Computed(key) => parts::select(env.tree, handle.into(), key, true),
        }
    }

    fn join(
        &self,
        env: &Env,
        handle: Handle,
        _: Shape,
        separator: &Text,
        out: &mut Text,
    ) -> Flow<bool> {
        parts::join(env.tree, handle.into(), separator, out)
    }

    #[inline]
    fn open_loop(machine: &mut Machine<Self>, program: &Program, pair: &Pair) -> Flow<u32> {
        machine.open_named(program, pair)
    }

    #[inline(always)]
    fn next_row(machine: &mut Machine<Self>) -> Flow<u32> {
        machine.next_context()
    }

    #[inline(always)]
    fn peek_row(machine: &mut Machine<Self>) -> Option<u32> {
        next_usual_row(machine)
    }

    fn has_more_rows(machine: &mut Machine<Self>, frame: usize) -> Flow<bool> {
        let frame = &machine.render.frames[frame];
        let (tree, has_iterator) = (&machine.tree, frame.has_iterator);
        let mut later =
            std::iter::successors(tree.next_row(ContextId(frame.cursor as u32)), |&row| {
                tree.next_row(row)
            });
        let has_more = later.any(|row| tree.flags(row).output);
        Ok(has_more || has_iterator && machine.peek_stream()?.is_some())
    }

    fn count_rows(machine: &mut Machine<Self>, frame: usize) -> Flow<Option<usize>> {
        let (frame, tree) = (&mut machine.render.frames[frame], &machine.tree);
        if frame.size.is_none() && !frame.has_iterator {
            let later =
                std::iter::successors(tree.next_row(ContextId(frame.cursor as u32)), |&row| {
                    tree.next_row(row)
                });
            frame.size =
                Some(frame.passes + later.filter(|&row| tree.flags(row).output).count() as u32);
        }
        Ok(frame.size.map(|size| size as usize))
    }
}

/// The next row of a loop that is under way, if that is not hidden.
#[inline(always)]
fn next_usual_row(machine: &mut Machine<Contexts>) -> Option<u32> {
    let (render, tree) = (&mut *machine.render, &machine.tree);
    let frame = render.frames.last_mut().filter(|frame| frame.is_plain && !tree.settings_vary())?;
    let row = tree.next_shown_row(frame.context, &mut render.here.columns)?;
    (frame.context, frame.cursor) = (row, row.0.into());
    (render.here.context, render.here.shows) = (row, true);
    Some(frame.start_pass(&mut render.stack, &mut render.scopes))
}

/// Whether the frame has a context of its own, whose names it opens.
fn owns_context(kind: FrameKind) -> bool {
    !matches!(kind, FrameKind::Inserted | FrameKind::NamedLoop)
}
