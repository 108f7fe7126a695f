//! Text::Templater: `<tpl name="a" />` prints an item of a column, `<tpl name="a">` loops over it.

mod compile;
mod output;
mod render;
mod tag;

pub use compile::Template;
pub use render::{Parsing, Path};

/// An error or a warning. The discriminant is its number, and the Perl module has its wording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Problem {
    UnclosedTag = 202,
    MalformedData = 203,
    StrayClosingTag = 601,
    NoName = 602,
    BadNullout = 603,
    BadIndex = 604,
    EmptyList = 605,
    MalformedList = 606,
    NoData = 607,
}

/// A line and a column, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Notice {
    pub problem: Problem,
    pub position: Position,
}
