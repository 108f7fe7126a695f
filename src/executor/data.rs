//! What the executor asks of the place where values live, and what it shows that place in turn.

use std::cell::{Cell, RefCell};

use super::{Flow, Frame, Machine, Step, Stop};
use crate::compiler::{Pair, Program};
use crate::context::{Columns, ContextId, Tree};
use crate::error::{Error, ErrorKind};
use crate::hint::seldom;
use crate::span::Span;
use crate::syntax::{Name, Part, Template};
use crate::value::{Datum, Handle, Shape, Slot, Symbol, Text};

/// A method that stops for the host is called again afterwards, so it changes nothing until it has
/// all that it needs.
pub trait Data: Sized {
    /// Whether this is a context's tree, which handlers may change and hide parts of.
    const IS_TREE: bool = false;

    /// What `load` would give, if that is quick to find. With `is_printed`, a number may come as its text.
    fn peek<'a>(&'a self, env: &Env<'a>, name: &Name, is_printed: bool) -> Option<Datum<'a>>;

    /// For data that keeps its values in one text: that text, and the name's span in it. There is
    /// none for a value that has marks to note or, with `is_untagged`, that may hold a tag.
    #[inline(always)]
    fn peek_span<'a>(
        &'a self,
        _: &Env<'a>,
        _: &Name,
        _is_untagged: bool,
    ) -> Option<(&'a [u8], Span)> {
        None
    }

    /// The same as `peek` for `truth`, and for `select`.
    #[inline(always)]
    fn peek_truth(&self, _: Handle, _: Shape) -> Option<bool> {
        None
    }

    #[inline(always)]
    fn peek_member(&self, _: &Template, _: Handle, _: Shape, _: Key) -> Option<Datum<'_>> {
        None
    }

    /// The same for a value that the host has answered with, to be printed.
    #[inline(always)]
    fn peek_answer(&self, _: Handle) -> Option<Datum<'_>> {
        None
    }

    /// What a name stands for. It is never code or magic.
    fn load<'a>(&'a self, env: &Env<'a>, name: &Name) -> Flow<Datum<'a>>;

    /// The error for a name that has to be there.
    fn missing(&self, env: &Env, name: &Name) -> Flow<Error>;

    /// As in 0.33, false is empty or all `0` characters.
    #[inline(always)]
    fn is_true(text: &[u8]) -> bool {
        text.iter().any(|&byte| byte != b'0')
    }

    fn truth(&self, env: &Env, handle: Handle, shape: Shape) -> Flow<bool>;

    /// What a reference prints as; or, if that is an error, what it is: "a list".
    fn text<'a>(
        &'a self,
        env: &Env<'a>,
        handle: Handle,
        shape: Shape,
    ) -> Flow<Result<Datum<'a>, String>>;

    /// What lies in a value under a key.
    fn select<'a>(&'a self, _: &Env<'a>, _: Handle, _: Shape, _: Key) -> Flow<Datum<'a>> {
        Ok(Datum::Missing)
    }

    /// Writes a list's items to `out`. Returns whether this is a list.
    fn join(&self, _: &Env, _: Handle, _: Shape, _separator: &Text, _out: &mut Text) -> Flow<bool> {
        Ok(false)
    }

    /// Writes a value as JSON to `out`.
    fn json(&self, _: &Env, _: Datum, _out: &mut Text) -> Flow {
        Err(Error::new(
            ErrorKind::Parse,
            "\"json\" works only in a view: a context keeps no hashes and no numbers",
        )
        .into())
    }

    /// Pops the loop's arguments and opens its frame. These two return the next instruction.
    fn open_loop(machine: &mut Machine<Self>, program: &Program, pair: &Pair) -> Flow<u32>;

    /// Starts the innermost loop's next pass, or closes its frame.
    fn next_row(machine: &mut Machine<Self>) -> Flow<u32>;

    /// These two do the same where that is quick, and otherwise change nothing.
    #[inline(always)]
    fn open_usual_loop(_: &mut Machine<Self>, _: &Template, _: &Pair) -> Option<u32> {
        None
    }

    #[inline(always)]
    fn peek_row(_: &mut Machine<Self>) -> Option<u32> {
        None
    }

    /// For `$loop.last` and `$loop.size`: `frame` is an index into the frames.
    fn has_more_rows(_: &mut Machine<Self>, _frame: usize) -> Flow<bool> {
        Ok(false)
    }

    fn count_rows(_: &mut Machine<Self>, _frame: usize) -> Flow<Option<usize>> {
        Ok(None)
    }
}

#[derive(Clone, Copy)]
pub enum Key<'a> {
    /// A part that the template spells out.
    Part(&'a Part),
    /// A visitor may have chosen it, so it calls no code and finds nothing in an object.
    Computed(&'a [u8]),
}

/// The render as the data sees it.
pub struct Env<'a> {
    pub tree: &'a Tree,
    pub template: &'a Template,
    pub stack: &'a [Slot],
    pub scopes: &'a [Scope],
    pub frames: &'a [Frame],
    pub here: &'a Here,
    pub answers: &'a Answers,
}

/// A name that the template has opened: a row, an argument of an include, or a `set`.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub symbol: Symbol,
    /// The value's place on the stack; or `Scope::NO_SLOT`, and then it is `item`.
    pub slot: u32,
    pub item: Handle,
    /// A hash whose keys are names too.
    pub keys: Handle,
    /// An include's argument, in the including template.
    pub spelling: Span,
}

impl Scope {
    pub const NO_SLOT: u32 = u32::MAX;

    #[inline]
    pub fn of_item(symbol: Symbol, item: Handle, keys: Handle) -> Self {
        Self { symbol, slot: Self::NO_SLOT, item, keys, spelling: Span::default() }
    }

    /// Whether one of the template's own variables has the name, or its first part. Most templates have none.
    #[inline(always)]
    pub fn any_has_say<'a>(scopes: &[Self], name: impl FnOnce() -> &'a Name) -> bool {
        #[inline(never)]
        fn search(scopes: &[Scope], name: &Name) -> bool {
            scopes.iter().any(|scope| scope.symbol == name.head || scope.symbol == name.symbol)
        }
        !scopes.is_empty() && {
            seldom();
            search(scopes, name())
        }
    }

    #[inline]
    pub fn of_slot(symbol: Symbol, slot: usize) -> Self {
        Self { slot: slot as u32, ..Self::of_item(symbol, Handle::NONE, Handle::NONE) }
    }
}

/// What every instruction needs to know about the innermost frame, kept at hand.
#[derive(Clone, Copy, Debug)]
pub struct Here {
    pub context: ContextId,
    pub columns: Columns,
    /// Stays the same only while the tree does, and the context or the loop that it is a row of.
    pub visit: u64,
    /// False if a handler has hidden the context: its text still prints, but its tags do not.
    pub shows: bool,
    /// The first byte of the opening delimiter.
    pub open: u8,
    /// No row stands between the innermost frame and the scopes from this one on.
    pub floor: u32,
}

impl Default for Here {
    fn default() -> Self {
        Self {
            context: ContextId::ROOT,
            columns: Columns::default(),
            visit: 0,
            shows: true,
            open: 0,
            floor: 0,
        }
    }
}

/// What only the host's code can find out. An answer is a value in the data, or none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub enum Request {
    /// A plain copy of a magic value.
    #[default]
    Fetch,
    /// What code returns.
    Result,
    /// The same for a loop's code, which gets `Render::arguments` and is called at each such tag.
    ResultForLoop,
    /// The same for the callback at the index, which serves a loop that the data lacks.
    NamedRows,
    /// What a map holds under the key.
    Entry,
    /// A list's item at the index.
    Item,
    /// How many items a list has; for a map, 0 or more.
    Size,
    /// What the object's method named by the key returns, if a template may call that.
    Method,
    /// Any value, if `Method` would find one.
    HasMethod,
    /// An object's truth.
    Truth,
    /// An object's string, if it has one.
    Text,
    /// An object's class.
    Class,
    /// The object itself if it is an iterator, or else the list that it stands for, if any.
    Rows,
    /// An iterator's next row.
    NextRow,
    /// A plain list of a map's keys.
    Keys,
    /// What an object's `TO_JSON` returns, if it has that.
    Json,
}

#[derive(Debug, Default)]
pub struct Question {
    pub request: Request,
    pub subject: Handle,
    pub key: Vec<u8>,
    pub index: u64,
}

/// What the host has answered for the instruction at hand. That is run again from its start after
/// each answer, and so asks its earlier questions again, which are answered from here.
#[derive(Debug, Default)]
pub struct Answers {
    given: RefCell<Vec<Handle>>,
    used: Cell<usize>,
    /// How many lead to the end of the instruction's name, once that is known.
    to_end_of_name: Cell<usize>,
    /// The run of an instruction that they belong to.
    occasion: (u32, u64),
    pub question: RefCell<Question>,
}

impl Answers {
    /// The answer, or the stop that gets it.
    #[inline(always)]
    pub fn ask(
        &self,
        request: Request,
        subject: Handle,
        key: &[u8],
        index: u64,
    ) -> Flow<Option<Handle>> {
        if let Some(&answer) = self.given.borrow().get(self.used.get()) {
            self.used.set(self.used.get() + 1);
            return Ok((answer != Handle::NONE).then_some(answer));
        }
        let question = &mut *self.question.borrow_mut();
        (question.request, question.subject, question.index) = (request, subject, index);
        question.key.clear();
        crate::vector::push(&mut question.key, key);
        Err(Stop::Host(Step::Ask))
    }

    /// Says that the answer to the question at hand is what the instruction's name stands for.
    #[inline]
    pub fn expect_end_of_name(&self) {
        self.to_end_of_name.set(self.used.get() + 1);
    }

    /// That answer, if there is one. It spares the instruction a second lookup.
    #[inline]
    pub fn end_of_name(&self) -> Option<Handle> {
        let count = self.to_end_of_name.get();
        let answer = *self.given.borrow().get(count.checked_sub(1)?)?;
        (answer != Handle::NONE).then(|| self.used.set(count)).map(|()| answer)
    }

    /// The host's reply to the last question.
    #[inline]
    pub fn give(&mut self, answer: Handle) {
        self.given.get_mut().push(answer);
        self.question.get_mut().subject = Handle::NONE;
    }

    #[inline]
    pub(super) fn rewind(&mut self, occasion: (u32, u64)) {
        if std::mem::replace(&mut self.occasion, occasion) != occasion {
            self.clear();
        }
        self.used.set(0);
    }

    /// Says that the answers have had their effect.
    #[inline]
    pub fn clear(&self) {
        self.given.borrow_mut().clear();
        self.to_end_of_name.set(0);
        self.used.set(0);
    }

    #[inline]
    pub(super) fn each_handle(&self, visit: impl FnMut(Handle)) {
        self.given.borrow().iter().copied().chain([self.question.borrow().subject]).for_each(visit);
    }
}
