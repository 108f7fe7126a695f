//! Prints values and results, and sees that the output is flushed or stays within its limit.

use super::machine::Next;
use super::units::Insertion;
use super::{Data, Flow, Machine, Render, Step, Stop};
use crate::compiler::{Program, Want};
use crate::error::Error;
use crate::syntax::scan;
use crate::value::{Content, Origin};

/// How much output a streaming render gathers before it is written.
const FLUSH_BYTES: usize = 64 << 10;

/// The instructions, and the bytes of output, after which the host gets a turn: a few milliseconds.
const PAUSE_WORK: u64 = 200_000;
const PAUSE_BYTES: usize = 4 << 20;

impl Render {
    /// The output that nothing can change any more. The host may write it and then `drop_output`.
    pub fn ready_output(&self) -> Option<&[u8]> {
        self.can_flush().then_some(&self.out)
    }

    pub fn drop_output(&mut self) {
        self.out.clear();
    }

    #[inline]
    fn can_flush(&self) -> bool {
        self.state.is_streaming
            && self.state.undecided_units == 0
            && self.state.echo_start.is_none()
    }
}

impl<D: Data> Machine<'_, D> {
    #[inline(never)]
    pub(super) fn print_any(
        &mut self,
        program: &Program,
        name: u32,
        is_required: bool,
        escapes: bool,
    ) -> Flow {
        self.load(program, name, Want::Scalar, is_required)?;
        let top = self.render.stack.top();
        self.render.state.echo_has_raw |= top.bytes().is_some() && top.text.has(Origin::Raw);
        self.print_top(escapes);
        Ok(())
    }

    /// Pops a value, and prints it without looking for tags in it.
    #[inline(never)]
    pub(super) fn print_top(&mut self, escapes: bool) {
        let render = &mut *self.render;
        let top = render.stack.pop();
        match top.content {
            _ if D::IS_TREE && !render.here.shows => {}
            Content::Number(number) => number.print(&mut render.out),
            Content::Text | Content::Boolean => {
                render.state.is_tainted |= top.text.is_tainted;
                top.text.print(escapes, &mut render.out);
            }
            _ => {}
        }
    }

    /// Pops a tag's result and prints it. Returns whether it holds a tag, and so has opened a unit.
    #[inline(never)]
    pub(super) fn print_result(&mut self, is_data: bool) -> Flow<bool> {
        if self.expand(is_data, false)? {
            return Ok(true);
        }
        let key = self.unit().code.key;
        if key.audits {
            self.audit_markup()?;
        }
        self.print_top(key.escapes);
        Ok(false)
    }

    /// Opens a unit for the text on top, if that holds a tag. Returns whether it does.
    #[inline]
    pub(super) fn expand(&mut self, is_data: bool, is_captured: bool) -> Flow<bool> {
        let (open, top) = (self.render.here.open, self.render.stack.top());
        if matches!(top.content, Content::Number(_))
            && (open.is_ascii_alphanumeric() || b"+-.".contains(&open))
        {
            top.make_text();
        }
        let may_hold_tag = top.bytes().is_some_and(|text| crate::vector::contains(text, open));
        if may_hold_tag { self.expand_text(is_data, is_captured) } else { Ok(false) }
    }

    #[inline(never)]
    fn expand_text(&mut self, is_data: bool, is_captured: bool) -> Flow<bool> {
        let (context, flags) = (self.context(), self.flags());
        let text = &self.render.stack.values().last().expect("the result is on top").text;
        let may_expand = !is_data || self.tree.options().expands_data() && !text.has(Origin::Raw);
        if !may_expand || !scan::contains(text.bytes(), self.tree.open_delimiter(context)) {
            return Ok(false);
        }
        if is_data && self.unit().code.key.audits {
            self.audit_tag()?;
        }
        self.charge_expansion()?;
        let text = &self.render.stack.pop().text;
        let program = self.engine.compile_string(self.tree, context, flags, text.bytes())?;
        self.render.state.is_tainted |= text.is_tainted;
        let insertion =
            Insertion { is_data, is_result: true, is_captured, ..self.insertion(program) };
        self.insert(insertion).map(|()| true)
    }

    #[inline(always)]
    pub(super) fn begin_echo(&mut self) {
        (self.render.state.echo_start, self.render.state.echo_has_raw) =
            (Some(self.render.out.len()), false);
    }

    /// Takes back what an `echo` has printed if that holds a tag. Returns whether it has opened a unit.
    #[inline(never)]
    pub(super) fn end_echo(&mut self, is_data: bool) -> Flow<bool> {
        let render = &mut *self.render;
        let start = render.state.echo_start.take().expect("the echo has begun");
        let printed = &render.out[start..];
        let may_expand =
            !render.state.echo_has_raw && crate::vector::contains(printed, render.here.open);
        if may_expand && scan::contains(printed, self.tree.open_delimiter(render.here.context)) {
            render.stack.push().start_text().push(printed, Origin::Template);
            render.out.truncate(start);
            // Data under `audit` never comes this way, so nothing here stops for the host.
            return self.print_result(is_data);
        }
        if !render.here.shows {
            render.out.truncate(start);
        }
        Ok(false)
    }

    /// Counts a pass that has ended at `from`, and returns `to`.
    #[inline(always)]
    pub(super) fn note_pass(&mut self, from: u32, to: u32) -> u32 {
        self.render.state.work += 1 + u64::from(from.saturating_sub(to));
        to
    }

    #[inline(always)]
    pub(super) fn needs_attention(&self) -> bool {
        self.render.out.len() > self.render.state.output_room
            || self.render.state.work >= self.render.state.pause_at
    }

    #[cold]
    pub(super) fn attend(&mut self) -> Flow {
        let (length, limit) = (self.render.out.len(), self.tree.options().limits.output);
        if self.render.can_flush() && length > limit.min(FLUSH_BYTES) {
            self.go(Next::Flushed);
            return Err(Stop::Host(Step::Flush));
        }
        self.check_output()?;
        self.postpone_pause();
        self.note_output_room();
        Err(Stop::Host(Step::Pause))
    }

    #[inline]
    pub(super) fn check_output(&mut self) -> Flow {
        let (length, limit) = (self.render.out.len(), self.tree.options().limits.output);
        match self.render.state.echo_start {
            Some(start) => self.check_working_memory(length - start),
            None if length > limit && !self.render.can_flush() => {
                Err(Error::limit("max_output", limit).into())
            }
            None => self.check_working_memory(0),
        }
    }

    #[inline]
    pub(super) fn postpone_pause(&mut self) {
        self.render.state.pause_at = self.render.state.work + PAUSE_WORK;
    }

    #[inline]
    pub(super) fn note_output_room(&mut self) {
        let (length, limit) = (self.render.out.len(), self.tree.options().limits.output);
        let limit = if self.render.can_flush() { limit.min(FLUSH_BYTES) } else { limit };
        // In the middle of an echo the output can be neither flushed nor judged; its end looks again.
        let least = if self.render.state.echo_start.is_some() { length } else { 0 };
        self.render.state.output_room = limit.min(length + PAUSE_BYTES).max(least);
    }
}
