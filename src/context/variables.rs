//! Setting and reading variables.

use std::borrow::Cow;
use std::cell::Cell;

use super::names::Key;
use super::store::Held;
use super::{ContextId, Lookup, NameId, Space, Tree, Value};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::span::Span;

impl Tree {
    #[inline(always)]
    pub fn intern(&mut self, name: &[u8]) -> NameId {
        self.names.intern(name)
    }

    #[inline]
    pub fn find_name(&self, name: &[u8]) -> Option<NameId> {
        self.names.find(name)
    }

    /// `find_name`, for a template that remembers the answer in `memo`.
    #[inline(always)]
    pub fn remembered_name(
        &self,
        source: &[u8],
        name: Span,
        memo: &Cell<(u64, u32)>,
    ) -> Option<NameId> {
        match memo.get() {
            (serial, id) if serial == self.serial() => Some(NameId(id)),
            unknown if unknown == (!self.serial(), self.names.count()) => None,
            _ => self.remember_name(name.of(source), memo),
        }
    }

    #[inline(never)]
    fn remember_name(&self, name: &[u8], memo: &Cell<(u64, u32)>) -> Option<NameId> {
        let id = self.find_name(name);
        memo.set(id.map_or((!self.serial(), self.names.count()), |id| (self.serial(), id.0)));
        id
    }

    pub fn spelling(&self, name: NameId) -> &[u8] {
        self.names.spelling(name)
    }

    /// The bytes by which this tree knows a host's string: its characters if an encoding is set.
    #[inline]
    pub fn bytes_of<'a>(&self, value: Value<'a>) -> Cow<'a, [u8]> {
        if self.options.encoding.is_some() { value.characters() } else { value.bytes.into() }
    }

    /// Interns a host's string.
    #[inline(always)]
    pub fn intern_value(&mut self, name: Value) -> NameId {
        if self.options.encoding.is_none() || name.is_utf8() {
            self.intern(name.bytes)
        } else {
            self.intern_characters(name)
        }
    }

    /// Interns `prefix.key`.
    #[inline]
    pub fn intern_dotted(&mut self, prefix: NameId, key: Value) -> NameId {
        self.names.intern_dotted(prefix, &self.bytes_of(key))
    }

    #[inline(never)]
    fn intern_characters(&mut self, name: Value) -> NameId {
        self.intern(&name.characters())
    }

    #[inline(always)]
    pub fn set(&mut self, context: ContextId, name: NameId, value: Value) -> Result<()> {
        if name.is_reserved() || self.options.confine {
            self.admit_setting(context, name, value)?;
        }
        self.put(context, name.variable(), Held::Text(value))
    }

    #[inline]
    pub fn set_value(&mut self, context: ContextId, name: &[u8], value: Value) -> Result<()> {
        let name = self.intern(name);
        self.set(context, name, value)
    }

    /// Sets a number that keeps its exact value.
    pub fn set_float(&mut self, context: ContextId, name: NameId, number: f64) -> Result<()> {
        if name.is_reserved() {
            let (digits, length) = crate::value::number::spell_float(number);
            return self.set(context, name, Value::new(&digits[..length]));
        }
        self.check_confined_name(name)?;
        self.put(context, name.variable(), Held::Float(&[], number))
    }

    /// Says that the context has a hash of this name, whose keys are its dotted names. A second one adds to the first.
    #[inline]
    pub fn set_hash(&mut self, context: ContextId, name: NameId, is_empty: bool) -> Result<()> {
        match self.own(context, name.key(Space::Hash)) {
            Some(Held::Hash { is_empty: false, .. }) => Ok(()),
            _ => self.put(context, name.key(Space::Hash), Held::Hash { owner: context, is_empty }),
        }
    }

    /// `id` is what `find_name` gives for the name.
    #[inline]
    pub fn variable(
        &self,
        context: ContextId,
        name: &[u8],
        id: Option<NameId>,
    ) -> Lookup<Value<'_>> {
        match self.lookup(context, name, id.map(NameId::variable)) {
            Lookup::Found(held) if held.value().is_some() => held.value().into(),
            Lookup::Pending(lazy) => Lookup::Pending(lazy),
            _ => id.and_then(|id| self.default_setting(id)).map(Value::new).into(),
        }
    }

    pub fn value(&self, context: ContextId, name: &[u8]) -> Lookup<Value<'_>> {
        self.variable(context, name, self.find_name(name))
    }

    /// Handlers probe for variables, so a failure makes no search for a near name.
    pub fn get_value(&self, context: ContextId, name: &[u8]) -> Result<Value<'_>> {
        match self.value(context, name) {
            Lookup::Found(value) => Ok(value),
            _ => Err(not_set(name)),
        }
    }

    /// The error for a name that is not set, with the nearest one that is.
    pub fn no_such_variable(&self, context: ContextId, name: &[u8]) -> Error {
        let mut known = Vec::new();
        let mut entries = Vec::new();
        for context in self.lineage(context) {
            self.list_entries(context, &mut entries);
            known.extend(entries.iter().map(|entry| entry.0).filter(|key: &Key| key.is_variable()));
        }
        not_set(name).suggesting(name, known.into_iter().map(|key| self.spelling(key.name())))
    }
}

fn not_set(name: &[u8]) -> Error {
    Error::new(ErrorKind::NoVariable, format!("the variable {} is not set", quoted(name)))
}
