//! Ends a render that has failed, and says where.

use super::Step;
use super::machine::{Machine, Next};
use crate::context::ContextId;
use crate::error::{Cause, Error, ErrorKind, quoted};

impl Machine<'_> {
    /// `offset` is in the innermost template; without one, the place is the tag at hand.
    #[cold]
    pub fn fail(&mut self, error: Error, offset: Option<usize>) -> Step {
        let error = self.locate(error, offset);
        let keeps_output = error.cause == Cause::Unclosed && !self.tree.options().strict;
        match self.render.frames.get(1) {
            _ if !keeps_output => self.render.state.has_output = false,
            Some(outermost_open) => self.render.out.truncate(outermost_open.mark),
            None => {}
        }
        self.go(Next::Done);
        Step::Failed(error)
    }

    #[cold]
    pub fn fail_without_output(&mut self, error: Error) -> Step {
        self.render.state.has_output = false;
        self.fail(error, None)
    }

    /// Gives the error its place and its chain of includes. A fault in a tag's result is
    /// reported at that tag.
    pub fn locate(&self, mut error: Error, mut offset: Option<usize>) -> Error {
        // Each place costs a pass over its template.
        const MOST_PLACES: usize = 100;
        let mut pc = self.render.state.pc;
        for unit in self.render.units.iter().rev() {
            let offset =
                offset.take().unwrap_or_else(|| unit.program.template.ops[pc as usize].offset());
            pc = unit.caller;
            if unit.is_result || error.includes.len() >= MOST_PLACES {
                continue;
            }
            let place = unit.program.place(offset);
            match error.place {
                None => error.place = Some(place),
                Some(_) => error.includes.push(place),
            }
        }
        error
    }

    pub fn unterminated(&self, context: ContextId) -> Error {
        let close = quoted(self.tree.close_delimiter(context));
        unclosed(format!("the tag has no closing {close}"))
    }
}

pub(super) fn unclosed(message: String) -> Error {
    Error::new(ErrorKind::Parse, message).caused_by(Cause::Unclosed)
}
