//! The filters `join` and `json`, which read all of a list or a map.
//!
//! Any item may need the host's code, so the walk keeps its place between two runs of its instruction.

use std::cell::Cell;

use super::loops::Rows;
use super::{Store, Structured};
use crate::context::Tree;
use crate::error::{Error, ErrorKind};
use crate::executor::{Data, Env, Flow, Request, Step, Stop};
use crate::filters::escape;
use crate::value::{Datum, Handle, Marks, Number, Origin, Shape, Text};

/// A list or a map that is being written.
struct Level {
    rows: Rows,
    keys: Vec<Vec<u8>>,
    done: usize,
}

#[derive(Default)]
pub(super) struct Walk {
    levels: Vec<Level>,
    text: Text,
    /// The items that all of the render's walks have read since the host last had a turn.
    work: usize,
}

impl Walk {
    #[inline]
    pub fn handles(&self) -> impl Iterator<Item = Handle> {
        self.levels.iter().map(|level| {
            let (Rows::List(handle) | Rows::Map(handle) | Rows::Iterator(handle)) = level.rows;
            handle
        })
    }

    /// Counts an item, and now and then gives the host its turn for signals.
    #[inline(always)]
    fn advance(&mut self, env: &Env, work: usize) -> Flow {
        const WORK_PER_PAUSE: usize = 20_000;
        env.answers.clear();
        check_length(env.tree, &self.text)?;
        self.work += work;
        if self.work < WORK_PER_PAUSE {
            return Ok(());
        }
        self.work = 0;
        Err(Stop::Host(Step::Pause))
    }

    fn finish(&mut self, out: &mut Text) {
        self.levels.clear();
        std::mem::swap(&mut self.text, out);
        self.text.clear();
    }
}

pub fn unjoinable(what: &str) -> Error {
    Error::new(ErrorKind::BadArgument, format!("\"join\" has met {what}, which has no text"))
}

/// Shared parts can make a small structure stand for an endless text.
pub fn check_length(tree: &Tree, text: &Text) -> Result<(), Error> {
    const ALWAYS_ALLOWED: usize = 64 << 20;
    let limit = tree.options().limits.output;
    if text.bytes().len() > limit.max(ALWAYS_ALLOWED) {
        Err(Error::limit("max_output", limit))
    } else {
        Ok(())
    }
}

impl<S: Store> Structured<S> {
    /// What `next_value` would give, if that is quick to find.
    #[inline(always)]
    fn peek_next(&self, level: &Level) -> Option<Option<Datum<'_>>> {
        let Rows::List(list) = level.rows else { return None };
        let Some(item) = self.store.item(list, level.done) else {
            return self.store.size(list).map(|_| None);
        };
        self.store.peek(item, true).filter(|value| !matches!(value, Datum::Reference(..))).map(Some)
    }

    /// The level's next value, if it has one.
    #[inline(never)]
    fn next_value(&self, env: &Env, level: &Level) -> Flow<Option<Datum<'_>>> {
        let item = match (level.rows, level.keys.get(level.done)) {
            (Rows::List(list), _) if level.done < self.size(env, list)? => {
                Some(self.item(env, list, level.done)?)
            }
            (Rows::Map(map), Some(key)) => {
                Some(self.entry(env, map, key, &Cell::default())?.unwrap_or_default())
            }
            (Rows::Iterator(iterator), _) => env.answers.ask(Request::NextRow, iterator, b"", 0)?,
            _ => None,
        };
        item.map(|item| self.settle(env, self.store.read(item), true)).transpose()
    }

    pub(super) fn write_items(
        &self,
        env: &Env,
        handle: Handle,
        shape: Shape,
        separator: &Text,
        out: &mut Text,
    ) -> Flow<bool> {
        let walk = &mut *self.walk.borrow_mut();
        if walk.levels.is_empty() {
            let rows = match shape {
                Shape::List => Some(Rows::List(handle)),
                Shape::Object => self.rows_of(env, handle)?,
                _ => None,
            };
            let Some(rows) = rows else { return Ok(false) };
            walk.levels.push(Level { rows, keys: Vec::new(), done: 0 });
            env.answers.clear();
        }
        loop {
            let level = &walk.levels[0];
            let Some(mut value) =
                self.peek_next(level).map_or_else(|| self.next_value(env, level), Ok)?
            else {
                break;
            };
            if let Datum::Reference(handle, shape) = value {
                value = self.text(env, handle, shape)?.map_err(|what| unjoinable(&what))?;
            }
            if walk.levels[0].done > 0 {
                walk.text.push_text(separator);
            }
            match value {
                Datum::Text(text) => walk.text.push_chars(text),
                Datum::Number(number) => number.print(walk.text.run(Origin::Data)),
                _ => {}
            }
            walk.levels[0].done += 1;
            walk.advance(env, work_for(value))?;
        }
        walk.finish(out);
        Ok(true)
    }

    pub(super) fn write_json(&self, env: &Env, top: Datum, out: &mut Text) -> Flow {
        let walk = &mut *self.walk.borrow_mut();
        if walk.levels.is_empty() {
            let (value, level) = self.for_json(env, top)?;
            write_value(walk, value, level);
            env.answers.clear();
        }
        while let Some(level) = walk.levels.last() {
            let mut work = 1;
            match self.next_value(env, level)?.map(|value| self.for_json(env, value)).transpose()? {
                Some((value, inner)) => {
                    let out = walk.text.run(Origin::Data);
                    out.extend((level.done > 0).then_some(b','));
                    if let Some(key) = level.keys.get(level.done) {
                        escape::json(key, out);
                        out.push(b':');
                    }
                    walk.levels.last_mut().expect("it has given the value").done += 1;
                    write_value(walk, value, inner);
                    work = work_for(value);
                }
                None => {
                    walk.text.run(Origin::Data).push(if matches!(level.rows, Rows::Map(_)) {
                        b'}'
                    } else {
                        b']'
                    });
                    walk.levels.pop();
                }
            }
            if walk.levels.len() > env.tree.options().limits.depth {
                let message = "\"json\" has met data that holds a cycle, or is deeper than the limit max_depth";
                return Err(Error::new(ErrorKind::Parse, message).into());
            }
            // Once the last level is closed, another run would start all over.
            walk.advance(env, if walk.levels.is_empty() { 0 } else { work })?;
        }
        walk.finish(out);
        Ok(())
    }

    /// A value that JSON has a form for, and its level if it is a list or a map.
    fn for_json<'a>(&'a self, env: &Env, mut value: Datum<'a>) -> Flow<(Datum<'a>, Option<Level>)> {
        // `TO_JSON` may give another object.
        const MOST_CONVERSIONS: usize = 100;
        for _ in 0..MOST_CONVERSIONS {
            let (rows, keys) = match value {
                Datum::Reference(list, Shape::List) => (Rows::List(list), Vec::new()),
                Datum::Reference(map, Shape::Map) => (Rows::Map(map), self.sorted_keys(env, map)?),
                Datum::Reference(object, Shape::Object) => {
                    let converted = match self.ask(env, Request::Json, object)? {
                        None => self.ask(env, Request::Text, object)?,
                        converted => converted,
                    };
                    let Some(converted) = converted else { break };
                    value = self.settle(env, converted, true)?;
                    continue;
                }
                _ => return Ok((value, None)),
            };
            return Ok((value, Some(Level { rows, keys, done: 0 })));
        }
        let message = format!(
            "\"json\" has met {}, which needs a method TO_JSON or a string",
            self.describe(env, value)?
        );
        Err(Error::new(ErrorKind::BadArgument, message).into())
    }
}

fn work_for(value: Datum) -> usize {
    const BYTES_PER_ITEM: usize = 64;
    1 + if let Datum::Text(text) = value { text.length / BYTES_PER_ITEM } else { 0 }
}

/// Writes a scalar, or opens a list or a map.
fn write_value(walk: &mut Walk, value: Datum, level: Option<Level>) {
    walk.text.is_tainted |= matches!(value, Datum::Text(text) if text.marks.has(Marks::TAINTED));
    let out = walk.text.run(Origin::Data);
    match value {
        Datum::Reference(_, Shape::List) => out.push(b'['),
        Datum::Reference(_, Shape::Map) => out.push(b'{'),
        Datum::Reference(_, Shape::True) => out.extend(b"true"),
        Datum::Reference(_, Shape::False) => out.extend(b"false"),
        Datum::Text(text) if text.marks.has(Marks::BOOLEAN) => {
            out.extend(if text.length > 0 { &b"true"[..] } else { b"false" })
        }
        Datum::Text(text) if text.marks.has(Marks::LATIN1) && !text.bytes().is_ascii() => {
            let mut characters = Vec::new();
            text.push_to(&mut characters);
            escape::json(&characters, out);
        }
        Datum::Text(text) => escape::json(text.bytes(), out),
        Datum::Number(Number::Float(number)) if !number.is_finite() => out.extend(b"null"),
        Datum::Number(number) => number.print(out),
        _ => out.extend(b"null"),
    }
    walk.levels.extend(level);
}
