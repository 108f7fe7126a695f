//! Ends a render that has failed, and says where.

use super::machine::Next;
use super::{Data, Machine, Step, Stop};
use crate::context::ContextId;
use crate::error::{Cause, Error, ErrorKind, quoted};

impl<D: Data> Machine<'_, D> {
    /// Ends the render, unless the fault is in data, which then prints as text.
    #[cold]
    pub(super) fn recover(&mut self, stop: Stop) -> Option<Step> {
        match stop {
            Stop::Host(_) | Stop::Lazy(_) => unreachable!("these are no failures"),
            Stop::Malformed(..) if self.unit().code.key.is_data => {
                self.print_unit_as_text();
                None
            }
            Stop::Malformed(error, offset) => Some(self.fail(error, Some(offset))),
            Stop::Failed(error) => Some(self.fail(error, None)),
        }
    }

    /// `offset` is in the innermost template; without one, the place is the instruction at hand.
    fn fail(&mut self, error: Error, offset: Option<usize>) -> Step {
        let (mut error, options) = (self.locate(error, offset), self.tree.options());
        let keeps_output = D::IS_TREE && error.cause == Cause::Unclosed && !options.strict;
        match self.render.frames.get(1) {
            _ if !keeps_output => self.render.state.has_output = false,
            Some(outermost_open) => self.render.out.truncate(outermost_open.mark),
            None => {}
        }
        // The script knows nothing of `strict`, and would print a blank page in silence. It may
        // well know that a file is missing, and try another.
        if options.is_strict_imposed
            && error.place.is_some()
            && error.cause != Cause::Limit
            && self.render.state.refusals_seen == self.engine.depth_refusals
        {
            error.message = format!(
                "{} (strict is set in {})",
                error.message,
                crate::options::ENVIRONMENT_VARIABLE
            )
            .into();
            error.cause = Cause::Limit;
        }
        self.go(Next::Done);
        Step::Failed(error)
    }

    #[cold]
    pub(super) fn fail_without_output(&mut self, error: Error) -> Step {
        self.render.state.has_output = false;
        self.fail(error, None)
    }

    /// Gives the error its place and its chain of includes. A fault in a tag's result is
    /// reported at that tag.
    pub(super) fn locate(&self, mut error: Error, offset: Option<usize>) -> Error {
        // Each place costs a pass over its template.
        const MOST_PLACES: usize = 100;
        let Some(innermost) = self.render.units.last() else { return error };
        let mut offset =
            offset.unwrap_or(innermost.code.instructions[self.pc() as usize].offset as usize);
        for unit in self.render.units.iter().rev() {
            let offset = std::mem::replace(&mut offset, unit.caller as usize);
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

    /// A fault of the instruction at hand.
    #[cold]
    pub fn malformed(&self, message: String) -> Stop {
        let offset = self.unit().code.instructions[self.pc() as usize].offset;
        Stop::Malformed(Error::new(ErrorKind::Parse, message), offset as usize)
    }

    pub(super) fn unterminated(&self, context: ContextId) -> Error {
        let message =
            format!("the tag has no closing {}", quoted(self.tree.close_delimiter(context)));
        Error::new(ErrorKind::Parse, message).caused_by(Cause::Unclosed)
    }
}

/// The fault of a query whose statement data has had a part in.
pub fn unsafe_statement(tag: &[u8]) -> Error {
    let message =
        format!("the statement of {} must be a plain string of the template", quoted(tag));
    Error::new(ErrorKind::BadArgument, message)
}
