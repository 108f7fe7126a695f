//! The conversation between a render and its host.
//!
//! The host's code may die, exit or start another render. It runs between two calls of
//! [`Render::resume`], when none of our frames is on the stack.

use super::myasp::Zone;
use super::templater::{Notice, Path};
use super::{Str, Text};
use crate::error::Result;

/// A render in progress.
pub trait Render {
    /// Takes the answer to the last request, and runs until the next. The first call takes
    /// [`Answer::Nothing`].
    fn resume(&mut self, answer: Answer<'_>) -> Result<Request<'_>>;
}

/// What a render needs from its host.
#[derive(Debug)]
pub enum Request<'a> {
    /// Nothing: the render has run for a while, and the host may see to its signals.
    Pause,
    /// Print this.
    Print(Str<'a>),
    /// Answer with the named value's text, or with nothing if the host must print it itself.
    Value(Str<'a>),
    /// Print the named value.
    PrintValue(Str<'a>),
    /// Answer whether a condition holds.
    Test {
        /// Perl, in which `$values{'name'}` stands for each value.
        code: Str<'a>,
        /// The values that it uses.
        names: &'a [Text],
    },
    /// Call the zone's routine.
    Zone(&'a Zone),
    /// Answer with the length of a column.
    Length(Path<'a>),
    /// Answer with the text of a column's item, which is empty if there is no such item.
    Item(Path<'a>, usize),
    /// The render is over.
    Done {
        /// The output, if it was not printed and there was no error.
        output: Option<Str<'a>>,
        /// Text::Templater's warnings, then its error.
        notices: &'a [Notice],
    },
}

impl Request<'_> {
    pub(super) const PRINTED: Self = Self::Done { output: None, notices: &[] };
}

/// What the host found.
#[derive(Clone, Copy, Debug)]
pub enum Answer<'a> {
    /// There is no such data, or nothing was asked.
    Nothing,
    /// A value.
    Text(Str<'a>),
    /// The outcome of a test.
    Truth(bool),
    /// A column's length.
    Length(usize),
    /// The data does not have the shape that the path needs.
    Malformed,
}
