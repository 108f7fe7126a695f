//! What a render and its host say to each other.

use crate::context::{Callback, ContextId, NameId};
use crate::error::Error;
use crate::value::{Datum, Value};

#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    File(&'a [u8]),
    String(&'a [u8]),
    /// No template: runs the lazy data that a lookup of this variable or loop depends on, so that
    /// the host can look it up before `finish`.
    Variable(&'a [u8]),
    Loop(&'a [u8]),
}

#[derive(Debug)]
pub enum Step {
    Done,
    /// The render is over. If a limit is the cause, the host should also warn.
    Failed(Error),
    Warn(Error),
    /// A finding of `audit`: a warning that is not the last error.
    Notice(Error),
    /// The render has run for a while, and the host may see to its signals.
    Pause,
    /// The host is to answer `Answers::question`.
    Ask,
    /// The host is to write out `Render::output`.
    Flush,
    Call(Call),
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub kind: CallKind,
    pub context: ContextId,
}

/// `Render::arguments` starts with the tag's or the filter's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    /// Answer with text.
    Simple(Callback),
    Pair(Callback),
    /// The text to filter is the first argument after the name. Answer with text.
    Filter(Callback),
    /// Answer `NoSuchMethod` unless the host has a method for the tag.
    FindTagMethod,
    FindFilterMethod,
    FindRowsMethod,
    /// As `Simple`, with that method.
    TagMethod,
    /// As `Filter`, with a method for the name; or answer `NoSuchMethod`.
    FilterMethod,
    /// Store the result in the context under the name. The code gets no arguments.
    Code(Callback, NameId),
    /// The same; the code gets the named arguments.
    CodeWithArguments(Callback, NameId),
    /// The same; the code gets the arguments after the tag's name.
    Query(Callback, NameId),
    /// The same, with a method for the loop's name.
    RowsMethod(NameId),
    /// Store the iterator's next row in the context and answer `Row`, unless there is none.
    Row(Callback),
}

#[derive(Clone, Copy, Debug)]
pub enum Answer<'a> {
    Text(Value<'a>),
    Datum(Datum<'a>),
    Row,
    NoSuchMethod,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reply {
    #[default]
    Nothing,
    Given,
    NoSuchMethod,
}
