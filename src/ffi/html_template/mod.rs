//! What HTML::Template's glue calls; `xs/html_template/engine.h` declares it.

mod load;
mod parameters;
mod run;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::dialect::{Str, check_depth};
use crate::error::{Error, ErrorKind};
use crate::ffi::bytes::Text;
use crate::ffi::stack;
use crate::html_template::{Failure, Instance, Slot};
use crate::options::Limits;
use crate::value::{Marks, Value};

/// What the engine keeps for one call of `new`: `ht_instance`.
struct Object {
    instance: Instance,
    limits: Limits,
    /// Whether the template's text is.
    is_tainted: bool,
    name_room: Vec<u8>,
}

#[repr(C)]
#[derive(Clone, Copy)]
enum Need {
    Failed,
    Done,
    Read,
    Filter,
    Print,
    VariableText,
    VariableTruth,
    LoopTruth,
    LoopAsVariable,
    LoopText,
}

#[repr(C)]
struct Step<'a> {
    need: Need,
    slot: Slot,
    number: usize,
    text: Text<'a>,
    detail: Text<'a>,
}

impl<'a> Step<'a> {
    fn new(need: Need, text: Text<'a>, number: usize) -> Self {
        Self { need, slot: 0, number, text, detail: Text::UNDEFINED }
    }

    fn failed(failure: &'a Failure) -> Self {
        let [text, detail] =
            [&failure.message, &failure.detail].map(|it| to_perl(it.as_str(), false));
        Self { detail, ..Self::new(Need::Failed, text, 0) }
    }
}

/// Runs `body`, with a panic as a failure.
#[inline(always)]
fn catching<T>(body: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let internal = |_| Err(Error::new(ErrorKind::Internal, "internal error").into());
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(internal)
}

fn from_perl<'a>(text: &Text<'a>) -> Option<Str<'a>> {
    let Value { bytes, marks } = text.value();
    text.is_defined().then_some(Str { bytes, utf8: marks.has(Marks::UTF8) })
}

fn is_tainted(text: &Text) -> bool {
    text.value().marks.has(Marks::TAINTED)
}

fn to_perl(text: Str<'_>, is_tainted: bool) -> Text<'_> {
    let mark = |mark, is_on| if is_on { mark } else { Marks::NONE };
    let marks = mark(Marks::UTF8, text.utf8) | mark(Marks::TAINTED, is_tainted);
    Text::new(Value { bytes: text.bytes, marks })
}

thread_local! {
    static NESTING: Cell<usize> = const { Cell::new(0) };
}

/// A load or a run that is under way. One inside another takes Perl's machine stack.
struct Nested(usize);

impl Nested {
    fn enter() -> Self {
        let outer = NESTING.replace(NESTING.get() + 1);
        if outer == 0 {
            stack::enter_outermost();
        }
        Self(outer)
    }

    fn check(&self, limits: &Limits) -> Result<(), Failure> {
        /// Finding the stack's bounds takes longer than a page, so usual depths go without.
        const USUAL: usize = 4;
        check_depth(self.0, limits)?;
        Ok(if self.0 > USUAL { stack::check() } else { Ok(()) }?)
    }
}

impl Drop for Nested {
    fn drop(&mut self) {
        NESTING.set(NESTING.get().saturating_sub(1));
    }
}
