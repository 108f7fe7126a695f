//! Hashes, lists and objects that are read where they are: a view's data.
//!
//! The rules are here. A `Store` only says what is in memory, and the host answers what takes its
//! own code to find out.

mod lookup;
mod loops;
mod spelling;
mod walk;

use std::cell::{Cell, RefCell};

pub use walk::{check_length, unjoinable};

use crate::compiler::{Pair, Program};
use crate::error::Error;
use crate::executor::{Data, Env, Flow, Key, Machine, Request};
use crate::syntax::{Name, Probe, Template};
use crate::value::{Chars, Datum, Handle, Shape, Text};

/// An *item* is a place that holds one value. A reference's handle is the list, map or object itself.
/// No method runs the host's code.
pub trait Store {
    /// `Handle::NONE` is an item that is undefined.
    fn read(&self, item: Handle) -> Datum<'_>;

    /// The key is UTF-8. The store may keep what it has worked out about it in `memo`.
    fn get(&self, map: Handle, key: &[u8], memo: &Cell<Probe>) -> Entry;

    /// The same for a key that is not worth a memo.
    #[inline(always)]
    fn get_once(&self, map: Handle, key: &[u8]) -> Entry {
        self.get(map, key, &Cell::default())
    }

    /// `read` and `get` where they are quick, which `get` is once it has filled the memo. With
    /// `is_printed`, a boolean may come as its text.
    #[inline(always)]
    fn peek(&self, item: Handle, _is_printed: bool) -> Option<Datum<'_>> {
        Some(self.read(item))
    }

    #[inline(always)]
    fn probe<'k>(&self, map: Handle, key: impl Fn() -> &'k [u8], memo: &Cell<Probe>) -> Entry {
        self.get(map, key(), memo)
    }

    /// The map that an item holds, if the store can tell that sooner than `peek`.
    #[inline(always)]
    fn peek_map(&self, _item: Handle) -> Option<Handle> {
        None
    }

    /// `None` beyond the end, and if only the host can tell.
    fn item(&self, list: Handle, index: usize) -> Option<Handle>;

    /// How many items a list has, or keys a map. `None` if only the host can tell.
    fn size(&self, container: Handle) -> Option<usize>;

    /// Visits a map's keys in any order. Returns false if only the host can list them.
    fn keys(&self, map: Handle, visit: &mut dyn FnMut(Chars)) -> bool;

    /// Whether an object is a list too.
    fn is_list(&self, object: Handle) -> bool;
}

#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Item(Handle),
    Absent,
    /// Only the host can tell.
    Opaque,
}

/// A part of a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListPart {
    Size,
    First,
    Last,
    Index(usize),
}

impl ListPart {
    /// A computed key is only ever an index.
    #[inline]
    pub fn parse(key: &[u8], is_computed: bool) -> Option<Self> {
        match key {
            b"size" if !is_computed => Some(Self::Size),
            b"first" if !is_computed => Some(Self::First),
            b"last" if !is_computed => Some(Self::Last),
            [] => None,
            _ => {
                let add = |sum: usize, &digit: &u8| {
                    sum.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)? as usize)
                };
                key.iter().try_fold(0, add).map(Self::Index)
            }
        }
    }

    /// The item that this is in a list of that size.
    #[inline]
    pub fn index(self, size: usize) -> Option<usize> {
        match self {
            Self::Size => None,
            Self::First => Some(0),
            Self::Last => size.checked_sub(1),
            Self::Index(index) => Some(index),
        }
        .filter(|&index| index < size)
    }
}

pub struct Structured<S> {
    pub store: S,
    walk: RefCell<walk::Walk>,
}

impl<S: Store> Structured<S> {
    pub fn new(store: S) -> Self {
        Self { store, walk: RefCell::default() }
    }

    /// As `Render::each_handle`, for what `join` and `json` are in the middle of.
    #[inline]
    pub fn each_handle(&self, visit: impl FnMut(Handle)) {
        self.walk.borrow().handles().for_each(visit);
    }

    /// The value that the host answers with, if any.
    #[inline]
    fn ask(&self, env: &Env, request: Request, subject: Handle) -> Flow<Option<Datum<'_>>> {
        Ok(env.answers.ask(request, subject, b"", 0)?.map(|answer| self.store.read(answer)))
    }

    #[inline]
    fn size(&self, env: &Env, container: Handle) -> Flow<usize> {
        match self.store.size(container) {
            Some(size) => Ok(size),
            None => Ok(match self.ask(env, Request::Size, container)? {
                Some(Datum::Number(size)) => {
                    crate::value::number::Reading::from(size).real() as usize
                }
                _ => 0,
            }),
        }
    }

    /// An item that the list is known to have.
    #[inline]
    fn item(&self, env: &Env, list: Handle, index: usize) -> Flow<Handle> {
        match self.store.item(list, index) {
            Some(item) => Ok(item),
            None => {
                Ok(env.answers.ask(Request::Item, list, b"", index as u64)?.unwrap_or_default())
            }
        }
    }

    /// What a value is, for a message.
    fn describe(&self, env: &Env, value: Datum) -> Flow<String> {
        Ok(match value {
            Datum::Reference(object, Shape::Object) => {
                match self.ask(env, Request::Class, object)? {
                    Some(Datum::Text(class)) => {
                        let mut name = Vec::new();
                        class.push_to(&mut name);
                        format!("an object of the class {}", crate::error::readable(&name))
                    }
                    _ => "an object".to_owned(),
                }
            }
            Datum::Reference(_, Shape::List) => "a list".to_owned(),
            Datum::Reference(_, Shape::Map) => "a hash".to_owned(),
            Datum::Reference(_, Shape::True | Shape::False) => "a boolean".to_owned(),
            Datum::Reference(_, Shape::Code | Shape::Magic) => "code".to_owned(),
            Datum::Number(_) => "a number".to_owned(),
            _ => "a text".to_owned(),
        })
    }
}

impl<S: Store> Data for Structured<S> {
    #[inline(always)]
    fn peek<'a>(&'a self, env: &Env<'a>, name: &Name, is_printed: bool) -> Option<Datum<'a>> {
        self.peek_name(env, name, is_printed)
    }

    #[inline(always)]
    fn peek_truth(&self, handle: Handle, shape: Shape) -> Option<bool> {
        matches!(shape, Shape::List | Shape::Map)
            .then(|| self.store.size(handle).map(|size| size > 0))?
    }

    #[inline(always)]
    fn peek_member(
        &self,
        template: &Template,
        handle: Handle,
        shape: Shape,
        key: Key,
    ) -> Option<Datum<'_>> {
        let entry = match (shape, key) {
            (Shape::Map, Key::Part(part)) => {
                self.store.probe(handle, || template.text(part.span), &part.place_memo)
            }
            (Shape::Map, Key::Computed(text)) => self.store.get_once(handle, text),
            (Shape::List, Key::Computed(text)) => {
                Entry::Item(self.peek_item(handle, ListPart::parse(text, true)?)?)
            }
            _ => return None,
        };
        match entry {
            Entry::Item(item) => self.store.peek(item, false),
            Entry::Absent => Some(Datum::Missing),
            Entry::Opaque => None,
        }
    }

    #[inline(always)]
    fn peek_answer(&self, answer: Handle) -> Option<Datum<'_>> {
        self.store.peek(answer, true)
    }

    #[inline]
    fn load<'a>(&'a self, env: &Env<'a>, name: &Name) -> Flow<Datum<'a>> {
        self.find(env, name, true)
    }

    fn missing(&self, env: &Env, name: &Name) -> Flow<Error> {
        self.explain_missing(env, name)
    }

    #[inline]
    fn truth(&self, env: &Env, handle: Handle, shape: Shape) -> Flow<bool> {
        Ok(match shape {
            Shape::List | Shape::Map => self.size(env, handle)? > 0,
            Shape::Object => self.ask(env, Request::Truth, handle)?.is_some(),
            Shape::False => false,
            Shape::True | Shape::Code | Shape::Magic => true,
        })
    }

    #[inline]
    fn text<'a>(
        &'a self,
        env: &Env<'a>,
        handle: Handle,
        shape: Shape,
    ) -> Flow<Result<Datum<'a>, String>> {
        let text = match shape {
            Shape::True | Shape::False => Some(Datum::integer((shape == Shape::True).into())),
            Shape::Object => self.ask(env, Request::Text, handle)?,
            _ => None,
        };
        match text {
            Some(text @ (Datum::Text(_) | Datum::Number(_))) => Ok(Ok(text)),
            _ => self.describe(env, Datum::Reference(handle, shape)).map(Err),
        }
    }

    fn select<'a>(
        &'a self,
        env: &Env<'a>,
        handle: Handle,
        shape: Shape,
        key: Key,
    ) -> Flow<Datum<'a>> {
        let found = self.step(env, Datum::Reference(handle, shape), key)?;
        self.settle(env, found, matches!(key, Key::Part(_)))
    }

    fn join(
        &self,
        env: &Env,
        handle: Handle,
        shape: Shape,
        separator: &Text,
        out: &mut Text,
    ) -> Flow<bool> {
        self.write_items(env, handle, shape, separator, out)
    }

    fn json(&self, env: &Env, value: Datum, out: &mut Text) -> Flow {
        self.write_json(env, value, out)
    }

    #[inline]
    fn open_loop(machine: &mut Machine<Self>, program: &Program, pair: &Pair) -> Flow<u32> {
        loops::open(machine, program, pair)
    }

    #[inline(always)]
    fn next_row(machine: &mut Machine<Self>) -> Flow<u32> {
        loops::next(machine)
    }

    #[inline(always)]
    fn peek_row(machine: &mut Machine<Self>) -> Option<u32> {
        loops::next_usual(machine).or_else(|| loops::close_usual(machine))
    }

    #[inline(always)]
    fn open_usual_loop(
        machine: &mut Machine<Self>,
        template: &Template,
        pair: &Pair,
    ) -> Option<u32> {
        loops::open_usual(machine, template, pair)
    }

    fn has_more_rows(machine: &mut Machine<Self>, frame: usize) -> Flow<bool> {
        loops::has_more(machine, frame)
    }

    fn count_rows(machine: &mut Machine<Self>, frame: usize) -> Flow<Option<usize>> {
        loops::count(machine, frame)
    }
}
