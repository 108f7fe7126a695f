//! The contexts that a render makes for handlers, and those that it keeps from being collected.

use super::owns_context;
use super::parts::Target;
use crate::context::{ContextId, LazyId, Lookup, Marks, Value};
use crate::error::Error;
use crate::executor::{CallKind, Data, Flow, FrameKind, Machine, Stop};
use crate::value::{Content, Datum};

impl<D: Data> Machine<'_, D> {
    /// The context at hand, for a handler to write to.
    #[inline]
    pub(crate) fn made_context(&mut self) -> Result<ContextId, Error> {
        if self.frame().unmade.is_some() {
            self.make_scopes(true)?;
        }
        Ok(self.context())
    }

    /// An anonymous child of the context at hand. It may skip unmade scopes: they are empty, and
    /// nothing can reach them while it is open.
    #[inline]
    pub(super) fn new_scope(&mut self) -> Result<ContextId, Error> {
        if self.frame().unmade.is_some() && !self.render.scopes.is_empty() {
            self.make_scopes(false)?;
        }
        let scope = self.tree.anonymous_child(self.context());
        *self.tree.flags_mut(scope) = self.flags();
        Ok(scope)
    }

    /// Makes the scopes of includes with arguments, which a handler can read, and perhaps the innermost.
    fn make_scopes(&mut self, with_innermost: bool) -> Result<(), Error> {
        let frames = &self.render.frames;
        let innermost = frames
            .iter()
            .rposition(|frame| owns_context(frame.kind))
            .expect("the top level has a context");
        let first = match self.render.scopes.is_empty() {
            true => innermost,
            false => {
                frames.iter().rposition(|frame| frame.unmade.is_none()).map_or(0, |made| made + 1)
            }
        };
        for index in first..frames.len() {
            let (outer, frame) = (self.render.frames[index - 1], &mut self.render.frames[index]);
            frame.context = outer.context;
            match frame.unmade {
                _ if !owns_context(frame.kind) => frame.unmade = outer.unmade,
                Some(flags)
                    if frame.kind == FrameKind::Included
                        || with_innermost && index == innermost =>
                {
                    let scope = self.tree.anonymous_child(outer.context);
                    *self.tree.flags_mut(scope) = flags;
                    self.tree.pin(scope);
                    (frame.context, frame.unmade, frame.pinned) = (scope, None, Some(scope));
                    (frame.cursor, frame.is_pending) = (scope.0.into(), false);
                    self.store_arguments(index, scope)?;
                }
                _ => {}
            }
            self.render.frames[index].floor = u32::MAX;
        }
        self.note_frame();
        Ok(())
    }

    fn store_arguments(&mut self, frame: usize, scope: ContextId) -> Result<(), Error> {
        if self.render.frames[frame].kind != FrameKind::Included {
            return Ok(());
        }
        let includer = self.render.program_outside(frame).clone();
        let end = self
            .render
            .frames
            .get(frame + 1)
            .map_or(self.render.scopes.len(), |inner| inner.outside.1 as usize);
        let arguments = &mut self.render.scopes[self.render.frames[frame].outside.1 as usize..end];
        for argument in arguments.iter_mut().filter(|argument| argument.spelling.len > 0) {
            let name = self.tree.intern(includer.template.text(argument.spelling));
            let mut digits = Vec::new();
            let value = match self.render.stack.values()[argument.slot as usize].datum() {
                Datum::Text(text) => {
                    Value { bytes: text.bytes(), marks: Marks::from_bits(text.marks.bits()) }
                }
                Datum::Number(crate::value::Number::Float(number)) => {
                    self.tree.set_float(scope, name, number)?;
                    argument.item = Target::Row(scope).into();
                    continue;
                }
                Datum::Number(number) => {
                    number.print(&mut digits);
                    Value::new(&digits)
                }
                // To a handler a list or a hash is an empty text. The template keeps the value itself.
                _ => {
                    self.tree.set(scope, name, Value::new(b""))?;
                    continue;
                }
            };
            self.tree.set(scope, name, value)?;
            argument.item = Target::Row(scope).into();
        }
        Ok(())
    }

    /// Keeps a context and its peers alive for as long as the innermost frame is open.
    #[inline]
    pub(crate) fn pin_frame(&mut self, context: ContextId) {
        self.tree.pin(context);
        if let Some(old) = self.frame_mut().pinned.replace(context) {
            self.tree.unpin(old);
        }
    }

    /// Keeps what the stack refers to, and what the host is about to fill, until this is next called.
    #[inline]
    pub(crate) fn pin_values(&mut self) {
        self.release_pins();
        let progress = &mut self.render.progress;
        progress.pins.extend(progress.holder.take());
        progress.pins.extend(progress.asked_rows.map(|(holder, _)| holder));
        for slot in self.render.stack.values() {
            let Content::Reference(handle, _) = slot.content else { continue };
            progress.pins.extend(match handle.into() {
                Target::List(first) => first,
                Target::Row(context) | Target::Hash(context, _) => Some(context),
                Target::Stream(stream) => self.tree.anchor_stream(stream).ok(),
            });
        }
        progress.pins.iter().for_each(|&context| self.tree.pin(context));
    }

    #[inline]
    pub(crate) fn release_pins(&mut self) {
        while let Some(context) = self.render.progress.pins.pop() {
            self.tree.unpin(context);
        }
    }

    /// Reclaims finished scopes, if that is due. `note_frame` must follow.
    #[inline]
    pub(crate) fn tidy(&mut self) {
        if self.tree.needs_tidying() {
            self.pin_values();
            self.tree.tidy();
        }
    }

    #[cold]
    pub(crate) fn run_lazy(&mut self, lazy: LazyId) -> Stop {
        match self.tree.open_lazy(lazy) {
            Ok((callback, holder, name)) => {
                self.render.progress.holder = Some(holder);
                self.call(CallKind::Code(callback, name), holder, 0, 0)
            }
            Err(error) => error.into(),
        }
    }

    /// Runs the lazy data that the host's own lookup of `Machine::name` needs.
    pub(crate) fn resolve_name(&mut self, context: ContextId, is_loop: bool) -> Flow {
        let pending = match is_loop {
            true => {
                if let Lookup::Pending(lazy) = self.tree.find_loop(context, self.name()) {
                    Some(lazy)
                } else {
                    None
                }
            }
            false => {
                if let Lookup::Pending(lazy) = self.tree.value(context, self.name()) {
                    Some(lazy)
                } else {
                    None
                }
            }
        };
        pending.map_or(Ok(()), |lazy| Err(Stop::Lazy(lazy)))
    }
}
