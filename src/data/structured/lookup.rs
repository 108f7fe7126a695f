//! Finds a name: its first part from the innermost scope outwards, and the others inside that value.

use std::cell::Cell;

use super::spelling::{Spelling, is_public};
use super::{Entry, ListPart, Store, Structured};
use crate::error::{Error, ErrorKind, quoted};
use crate::executor::{Env, Flow, Key, Request, Scope};
use crate::syntax::{Name, Probe};
use crate::value::{Content, Datum, Handle, Shape, Symbol};

impl<S: Store> Structured<S> {
    #[inline(always)]
    pub(super) fn peek_name<'a>(
        &'a self,
        env: &Env<'a>,
        name: &Name,
        is_printed: bool,
    ) -> Option<Datum<'a>> {
        let mut scopes = env.scopes.iter().rev();
        let item = loop {
            let Some(scope) = scopes.next() else { return Some(Datum::Missing) };
            if scope.keys != Handle::NONE {
                let key = || env.template.text(env.template.parts(name)[0].span);
                match self.store.probe(scope.keys, key, &name.place_memo) {
                    Entry::Item(item) => break item,
                    Entry::Absent => {}
                    Entry::Opaque => return None,
                }
            }
            if scope.symbol == name.head {
                match env.stack.get(scope.slot as usize).map(|slot| (slot, slot.content)) {
                    None => break scope.item,
                    Some((slot, _)) if name.parts.len == 1 => return Some(slot.datum()),
                    Some((_, Content::Reference(handle, shape))) => {
                        return self.peek_parts(env, handle, shape, name, is_printed);
                    }
                    Some(_) => return None,
                }
            }
        };
        if name.parts.len == 1 {
            return self.store.peek(item, is_printed);
        }
        let (handle, shape) = self.peek_reference(item)?;
        self.peek_parts(env, handle, shape, name, is_printed)
    }

    #[inline(always)]
    fn peek_reference(&self, item: Handle) -> Option<(Handle, Shape)> {
        if let Some(map) = self.store.peek_map(item) {
            return Some((map, Shape::Map));
        }
        let Datum::Reference(handle, shape) = self.store.peek(item, true)? else { return None };
        Some((handle, shape))
    }

    #[inline(always)]
    fn peek_parts(
        &self,
        env: &Env,
        mut handle: Handle,
        mut shape: Shape,
        name: &Name,
        is_printed: bool,
    ) -> Option<Datum<'_>> {
        let mut parts = env.template.parts.get(name.parts.start as usize + 1..name.parts.end())?;
        loop {
            let (part, rest) = parts.split_first()?;
            let key = || env.template.text(part.span);
            let item = match shape {
                Shape::Map => match self.store.probe(handle, key, &part.place_memo) {
                    Entry::Item(item) => item,
                    Entry::Absent => return Some(Datum::Missing),
                    Entry::Opaque => return None,
                },
                Shape::List => match Spelling::known(part).list_part()? {
                    ListPart::Size if rest.is_empty() => {
                        return Some(Datum::integer(self.store.size(handle)? as i64));
                    }
                    part => self.peek_item(handle, part)?,
                },
                _ => return None,
            };
            if rest.is_empty() {
                return self.store.peek(item, is_printed);
            }
            ((handle, shape), parts) = (self.peek_reference(item)?, rest);
        }
    }

    /// A plain list's item, if it has that one.
    #[inline(always)]
    pub(super) fn peek_item(&self, list: Handle, part: ListPart) -> Option<Handle> {
        self.store.item(list, part.index(self.store.size(list)?)?)
    }

    /// Without `calls_last`, code at the end of the name is the answer, in place of its result.
    #[inline(always)]
    pub(super) fn find<'a>(
        &'a self,
        env: &Env<'a>,
        name: &Name,
        calls_last: bool,
    ) -> Flow<Datum<'a>> {
        let value = match env.answers.end_of_name() {
            Some(answer) => self.store.read(answer),
            None => self.follow(env, name)?,
        };
        match value {
            Datum::Reference(_, Shape::Code) if !calls_last => Ok(value),
            _ => self.settle(env, value, true),
        }
    }

    /// What the name leads to, which may be magic or code.
    #[inline(always)]
    fn follow<'a>(&'a self, env: &Env<'a>, name: &Name) -> Flow<Datum<'a>> {
        let [head, rest @ ..] = env.template.parts(name) else { return Ok(Datum::Missing) };
        let mut value =
            self.find_head(env, name.head, env.template.text(head.span), &name.place_memo)?;
        for (index, part) in rest.iter().enumerate() {
            value = self.settle(env, value, true)?;
            if index + 1 == rest.len()
                && matches!(value, Datum::Reference(_, Shape::Object))
                && Spelling::of(part, env.template).is_method()
            {
                env.answers.expect_end_of_name();
            }
            value = self.step(env, value, Key::Part(part))?;
        }
        Ok(value)
    }

    /// As `find`, for a name that a visitor may have chosen: each part is a computed key.
    pub(super) fn find_computed<'a>(&'a self, env: &Env<'a>, name: &[u8]) -> Flow<Datum<'a>> {
        let mut parts = name.split(|&byte| byte == b'.');
        let head = parts.next().unwrap_or_default();
        let first = self.settle(
            env,
            self.find_head(env, Symbol::of(head), head, &Cell::default())?,
            false,
        )?;
        parts.try_fold(first, |value, part| {
            self.settle(env, self.step(env, value, Key::Computed(part))?, false)
        })
    }

    #[inline(always)]
    fn find_head<'a>(
        &'a self,
        env: &Env<'a>,
        symbol: Symbol,
        key: &[u8],
        memo: &Cell<Probe>,
    ) -> Flow<Datum<'a>> {
        for scope in env.scopes.iter().rev() {
            if scope.keys != Handle::NONE {
                if let Some(item) = self.entry(env, scope.keys, key, memo)? {
                    return Ok(self.store.read(item));
                }
            }
            if scope.symbol == symbol {
                return Ok(self.value_of(env, scope));
            }
        }
        Ok(Datum::Missing)
    }

    #[inline(always)]
    fn value_of<'a>(&'a self, env: &Env<'a>, scope: &Scope) -> Datum<'a> {
        match env.stack.get(scope.slot as usize) {
            Some(slot) => slot.datum(),
            None => self.store.read(scope.item),
        }
    }

    #[inline(always)]
    pub(super) fn entry(
        &self,
        env: &Env,
        map: Handle,
        key: &[u8],
        memo: &Cell<Probe>,
    ) -> Flow<Option<Handle>> {
        match self.store.get(map, key, memo) {
            Entry::Item(item) => Ok(Some(item)),
            Entry::Absent => Ok(None),
            Entry::Opaque => env.answers.ask(Request::Entry, map, key, 0),
        }
    }

    /// What magic and code stand for. Without `calls_code`, code stands for nothing.
    #[inline(always)]
    pub(super) fn settle<'a>(
        &'a self,
        env: &Env,
        value: Datum<'a>,
        calls_code: bool,
    ) -> Flow<Datum<'a>> {
        let Datum::Reference(_, Shape::Magic | Shape::Code) = value else { return Ok(value) };
        Ok(self
            .settled_item(env, value, calls_code)?
            .map_or(Datum::Missing, |item| self.store.read(item)))
    }

    /// The item that magic or code leads to.
    #[inline(never)]
    pub(super) fn settled_item(
        &self,
        env: &Env,
        value: Datum,
        calls_code: bool,
    ) -> Flow<Option<Handle>> {
        let limit = env.tree.options().limits.depth;
        let Datum::Reference(mut subject, mut shape) = value else { return Ok(None) };
        for _ in 0..limit {
            if shape == Shape::Code && !calls_code {
                return Ok(None);
            }
            let request = if shape == Shape::Code { Request::Result } else { Request::Fetch };
            let item = env.answers.ask(request, subject, b"", 0)?.unwrap_or_default();
            match self.store.read(item) {
                Datum::Reference(inner, kind @ (Shape::Magic | Shape::Code)) => {
                    (subject, shape) = (inner, kind)
                }
                _ => return Ok(Some(item)),
            }
        }
        Err(Error::limit("max_depth", limit).into())
    }

    /// What lies in a value under a key, which may be magic or code.
    #[inline(always)]
    pub(super) fn step<'a>(&'a self, env: &Env, value: Datum, key: Key) -> Flow<Datum<'a>> {
        let unused = Cell::default();
        let (text, memo, is_computed) = match key {
            Key::Part(part) => (env.template.text(part.span), &part.place_memo, false),
            Key::Computed(text) => (text, &unused, true),
        };
        let found = match value {
            Datum::Undefined => return Ok(Datum::Undefined),
            Datum::Reference(map, Shape::Map) => self.entry(env, map, text, memo)?,
            Datum::Reference(list, Shape::List) => {
                return self.list_part(env, list, key);
            }
            Datum::Reference(object, Shape::Object) if !is_computed => {
                let result = if matches!(key, Key::Part(part) if Spelling::of(part, env.template).is_method())
                {
                    env.answers.ask(Request::Method, object, text, 0)?
                } else {
                    None
                };
                if result.is_none() && self.store.is_list(object) {
                    return self.list_part(env, object, key);
                }
                result
            }
            _ => None,
        };
        Ok(found.map_or(Datum::Missing, |item| self.store.read(item)))
    }

    fn list_part(&self, env: &Env, list: Handle, key: Key) -> Flow<Datum<'_>> {
        let part = match key {
            Key::Part(part) => {
                let spelling = Spelling::of(part, env.template);
                spelling
                    .list_part()
                    .or_else(|| ListPart::parse(env.template.text(part.span), false))
            }
            Key::Computed(text) => ListPart::parse(text, true),
        };
        let Some(part) = part else { return Ok(Datum::Missing) };
        let size = self.size(env, list)?;
        Ok(match (part, part.index(size)) {
            (ListPart::Size, _) => Datum::integer(size as i64),
            (_, Some(index)) => self.store.read(self.item(env, list, index)?),
            (ListPart::Index(_), None) => Datum::Missing,
            (_, None) => Datum::Undefined,
        })
    }

    #[cold]
    pub(super) fn explain_missing(&self, env: &Env, name: &Name) -> Flow<Error> {
        const MOST_KEYS: usize = 10_000;
        let (spelling, parts) = (env.template.text(name.span), env.template.parts(name));
        let mut error = Error::new(
            ErrorKind::NoVariable,
            format!("the variable {} is not set", quoted(spelling)),
        );
        let Some(head) = parts.first().map(|head| env.template.text(head.span)) else {
            return Ok(error);
        };
        // The maps in which the first part that is missing was looked for. Only plain ones are read.
        let mut maps: Vec<_> = env
            .scopes
            .iter()
            .map(|scope| scope.keys)
            .filter(|&keys| keys != Handle::NONE)
            .collect();
        let mut known_length = 0;
        for (index, part) in parts.iter().enumerate().take(parts.len() - 1) {
            let prefix = Name {
                parts: crate::span::Span { len: index as u32 + 1, ..name.parts },
                head: name.head,
                place_memo: name.place_memo.clone(),
                ..Name::default()
            };
            match self.peek_name(env, &prefix, true) {
                Some(Datum::Missing) => break,
                Some(Datum::Reference(map, Shape::Map)) => maps = vec![map],
                _ => return Ok(error),
            }
            known_length = part.span.end() + 1 - name.span.start as usize;
        }
        for scope in
            env.scopes.iter().rev().filter(|scope| {
                known_length == 0 && scope.symbol == Symbol::ITEM && is_public(head)
            })
        {
            let Datum::Reference(row, Shape::Object) = self.value_of(env, scope) else { continue };
            if env.answers.ask(Request::HasMethod, row, head, 0)?.is_some() {
                let spelling = crate::error::readable(spelling);
                error.message =
                    format!("{}; a row's method is called as $item.{spelling}", error.message)
                        .into();
                return Ok(error);
            }
        }
        let (known, unknown) = spelling.split_at(known_length);
        let later = &unknown
            [memchr::memchr(b'.', unknown).filter(|_| parts.len() > 1).unwrap_or(unknown.len())..];
        let mut names = Vec::new();
        for map in maps {
            self.store.keys(map, &mut |key| {
                names
                    .extend((names.len() < MOST_KEYS).then(|| [known, key.bytes(), later].concat()))
            });
        }
        Ok(error.suggesting(spelling, names))
    }
}
