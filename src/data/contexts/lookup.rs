//! Finds a name on a context.
//!
//! 0.33 has flat names, and looks in a row and then in its ancestors. The extended syntax adds the
//! template's own variables before those, and lists and hashes as values after them.

use super::owns_context;
use super::parts::{self, Target, datum_of, settled};
use crate::context::{Columns, ContextId, Held, Lookup, NameId, Space, Tree};
use crate::executor::{Env, Flow, FrameKind, Here, Scope};
use crate::span::Span;
use crate::syntax::{Name, Template};
use crate::value::{Datum, Handle, Shape, Symbol, Value};

#[inline(always)]
pub(super) fn peek<'a>(env: &Env<'a>, name: &Name, is_printed: bool) -> Option<Datum<'a>> {
    if let Some(index) = env
        .scopes
        .iter()
        .rposition(|scope| scope.symbol == name.head || scope.symbol == name.symbol)
    {
        let scope = &env.scopes[index];
        let is_plain = scope.symbol == name.symbol && index >= env.here.floor as usize;
        return env.stack.get(scope.slot as usize).filter(|_| is_plain).map(|slot| slot.datum());
    }
    let slot = slot_of(env, name);
    if slot == Span::default() {
        return is_unset(env.tree, env.template, env.here.context, name).then_some(Datum::Missing);
    }
    env.tree.datum_in(slot, is_printed)
}

#[inline(always)]
pub(super) fn peek_span<'a>(
    env: &Env<'a>,
    name: &Name,
    is_untagged: bool,
) -> Option<(&'a [u8], Span)> {
    if Scope::any_has_say(env.scopes, || name) {
        return None;
    }
    let (tree, slot) = (env.tree, slot_of(env, name));
    Some((tree.plain_text_around(slot).filter(|_| !is_untagged || tree.is_untagged(slot))?, slot))
}

/// The variable's slot if that is plain to see, or else an empty one.
#[inline(always)]
fn slot_of(env: &Env, name: &Name) -> Span {
    let (memo, here) = (name.place_memo.get(), env.here);
    env.tree
        .remembered_slot(here.columns, memo[0])
        .or_else(|| here.columns.inherited_slot(here.visit, memo))
        .unwrap_or_else(|| find_slot(env.tree, env.template, here, name))
}

/// The same for a variable that is inherited or met for the first time.
#[inline(never)]
fn find_slot(tree: &Tree, template: &Template, here: &Here, name: &Name) -> Span {
    let Some(id) = tree.remembered_name(template.padded(), name.span, &name.memo) else {
        return Span::default();
    };
    let column = tree.column_memo(here.columns, id);
    name.place_memo.set([column, 0, 0]);
    tree.remembered_slot(here.columns, column)
        .unwrap_or_else(|| find_inherited_slot(tree, template, here, name, id))
}

#[inline(never)]
fn find_inherited_slot(
    tree: &Tree,
    template: &Template,
    here: &Here,
    name: &Name,
    id: NameId,
) -> Span {
    let is_plain = !tree.has_lazies() && !id.is_reserved() && name.parts.len <= 1;
    let Some(slot) = is_plain.then(|| tree.nearest_slot(here.context, id)).flatten() else {
        return find_any_slot(tree, template, here.context, name, id);
    };
    // The rows to come inherit the same.
    if tree.is_foreign(here.columns, id) {
        name.place_memo.set(Columns::inherited_memo(name.place_memo.get()[0], here.visit, slot));
    }
    slot
}

/// A context's hash hides all of an outer one, and its lazy data may.
#[inline(never)]
fn find_any_slot(
    tree: &Tree,
    template: &Template,
    context: ContextId,
    name: &Name,
    id: NameId,
) -> Span {
    let head = head_of(tree, template, name);
    for owner in tree.lineage(context) {
        if let Some(slot) = tree.variable_slot(owner, id) {
            return slot;
        }
        let has_hash = |head| tree.has_name(owner, head, Space::Hash);
        if tree.has_lazies() || id.is_reserved() || head.is_some_and(has_hash) {
            break;
        }
    }
    Span::default()
}

/// Whether a name without a slot stands for nothing. If not, only `load` can tell what it is.
#[inline(never)]
fn is_unset(tree: &Tree, template: &Template, context: ContextId, name: &Name) -> bool {
    let id = tree.remembered_name(template.padded(), name.span, &name.memo);
    let has = |id: Option<NameId>, space| {
        id.is_some_and(|id| tree.lineage(context).any(|owner| tree.has_name(owner, id, space)))
    };
    let may_be_more = template.extended
        && (name.head == Symbol::ITEM
            || name.parts.len > 2
            || has(id, Space::Loop)
            || has(id, Space::Hash)
            || has(head_of(tree, template, name), Space::Loop));
    !(may_be_more || tree.has_lazies() || id.is_some_and(NameId::is_reserved))
}

/// The first part of a dotted name, where a hash of that name has a say.
#[inline(always)]
fn head_of(tree: &Tree, template: &Template, name: &Name) -> Option<NameId> {
    let [head, _, ..] = template.parts(name) else { return None };
    tree.remembered_name(template.padded(), head.span, &head.memo)
}

/// A name that is being looked for.
pub(super) struct Wanted<'a> {
    pub spelling: &'a [u8],
    id: Option<NameId>,
    /// Whether the syntax is the extended one; and then the first part's length, name and symbol.
    is_extended: bool,
    head_length: usize,
    head_id: Option<NameId>,
    head: Symbol,
    symbol: Symbol,
}

impl<'a> Wanted<'a> {
    #[inline]
    pub fn new(env: &Env<'a>, name: &Name) -> Self {
        let (template, spelling) = (env.template, env.template.text(name.span));
        Self {
            spelling,
            id: env.tree.remembered_name(template.padded(), name.span, &name.memo),
            is_extended: template.extended,
            head_length: template
                .parts(name)
                .first()
                .map_or(spelling.len(), |head| head.span.len as usize),
            head_id: head_of(env.tree, template, name),
            head: name.head,
            symbol: name.symbol,
        }
    }

    /// A name that the render has built.
    pub fn computed(env: &Env, spelling: &'a [u8]) -> Self {
        let is_extended = env.template.extended;
        let head = &spelling
            [..memchr::memchr(b'.', spelling).filter(|_| is_extended).unwrap_or(spelling.len())];
        let head_id = (head.len() < spelling.len()).then(|| env.tree.find_name(head)).flatten();
        let (id, head_length) = (env.tree.find_name(spelling), head.len());
        Self {
            spelling,
            id,
            is_extended,
            head_length,
            head_id,
            head: Symbol::of(head),
            symbol: Symbol::of(spelling),
        }
    }

    /// What follows the first `length` bytes and their dot.
    fn rest(&self, length: usize) -> Option<&'a [u8]> {
        self.spelling.get(length + 1..)
    }

    /// Whether the context has a hash that hides all of an outer one.
    fn is_hidden_by(&self, tree: &Tree, context: ContextId) -> bool {
        let head = &self.spelling[..self.head_length];
        self.head_id.is_some()
            && matches!(tree.own_entry(context, head, self.head_id, Space::Hash), Lookup::Found(_))
    }
}

/// With `is_loop`, only loops count: they have names of their own.
pub(super) fn load<'a>(env: &Env<'a>, name: &Wanted, is_loop: bool) -> Flow<Datum<'a>> {
    let tree = env.tree;
    for (index, scope) in env.scopes.iter().enumerate().rev() {
        if scope.symbol != name.symbol && scope.symbol != name.head {
            continue;
        }
        let is_whole = scope.symbol == name.symbol;
        let value = value_of(env, scope, name);
        // A text hides no rows, and an include's hides no parts: those are other names.
        let is_other_name = if is_whole { is_loop } else { scope.spelling.len > 0 };
        if is_other_name && !matches!(value, Datum::Reference(..)) {
            continue;
        }
        let rows = env.frames.iter().rev().take_while(|frame| frame.outside.1 as usize > index);
        let rows = rows
            .filter(|frame| frame.unmade.is_none() && owns_context(frame.kind))
            .map(|frame| frame.context);
        return match find(tree, rows, name, is_loop)? {
            Some(found) => Ok(found),
            None => parts::follow(tree, value, name.rest(name.head_length).filter(|_| !is_whole)),
        };
    }
    if let Some(found) = find(tree, tree.lineage(env.here.context), name, is_loop)? {
        return Ok(found);
    }
    if name.is_extended && name.head == Symbol::ITEM {
        if let Some(frame) = env.frames.iter().rfind(|frame| frame.kind == FrameKind::Loop) {
            let row = Target::Row(frame.context);
            return match name.rest(name.head_length) {
                None => Ok(Datum::Reference(row.into(), parts::STAND_IN)),
                rest => parts::follow(tree, row.datum(), rest),
            };
        }
    }
    let setting = name.id.filter(|_| !is_loop).and_then(|id| tree.default_setting(id));
    Ok(setting.map_or(Datum::Missing, |setting| Datum::text(Value::new(setting))))
}

/// A handler may have changed an include's argument, once that has been stored for it.
fn value_of<'a>(env: &Env<'a>, scope: &Scope, name: &Wanted) -> Datum<'a> {
    let Some(slot) = env.stack.get(scope.slot as usize) else {
        return Datum::Reference(scope.item, Shape::Map);
    };
    let stored = match (scope.item != Handle::NONE).then(|| scope.item.into()) {
        Some(Target::Row(context)) if scope.symbol == name.symbol => {
            name.id.and_then(|id| env.tree.own_held(context, id, Space::Variable))
        }
        _ => None,
    };
    stored.map_or_else(|| slot.datum(), |held| datum_of(env.tree, held, None))
}

/// The first of the contexts that has the name, or hides it. A variable comes before a list or a hash.
fn find<'a>(
    tree: &'a Tree,
    contexts: impl Iterator<Item = ContextId> + Clone,
    name: &Wanted,
    is_loop: bool,
) -> Flow<Option<Datum<'a>>> {
    let own = |context, space| settled(tree.own_entry(context, name.spelling, name.id, space));
    for context in contexts.clone() {
        if let Some(held) = own(context, if is_loop { Space::Loop } else { Space::Variable })? {
            return Ok(Some(datum_of(tree, held, None)));
        }
        if name.is_hidden_by(tree, context) {
            break;
        }
    }
    for context in contexts.take_while(|_| name.is_extended) {
        for space in [Space::Loop, Space::Hash].into_iter().filter(|_| !is_loop) {
            if let Some(held) = own(context, space)? {
                return Ok(Some(datum_of(tree, held, name.id)));
            }
        }
        if let Some(found) = find_in_list(tree, context, name)? {
            return Ok(Some(found));
        }
        if name.is_hidden_by(tree, context) {
            return Ok(Some(Datum::Missing));
        }
    }
    Ok(None)
}

/// For `user.roles.size`, the part of the context's loop `user` or `user.roles`.
fn find_in_list<'a>(tree: &'a Tree, context: ContextId, name: &Wanted) -> Flow<Option<Datum<'a>>> {
    // Each prefix is hashed, and a visitor may have written the name.
    const MOST_PARTS: usize = 32;
    let dots = memchr::memchr_iter(b'.', name.spelling).filter(|&dot| dot >= name.head_length);
    for dot in dots.take(MOST_PARTS) {
        let prefix = &name.spelling[..dot];
        let id = if dot == name.head_length { name.head_id } else { tree.find_name(prefix) };
        if let Some(list @ Held::List(_)) =
            settled(tree.own_entry(context, prefix, id, Space::Loop))?
        {
            return parts::follow(tree, datum_of(tree, list, None), name.rest(dot)).map(Some);
        }
    }
    Ok(None)
}
