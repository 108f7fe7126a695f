//! Loops over lists, maps and iterators.
//!
//! A loop's frame has the row's scope, after the key's if that has a name. On the stack it has a
//! map's sorted keys, each after its length, and then the key at hand.

use std::cell::Cell;

use super::{Store, Structured};
use crate::compiler::{Pair, Program, RowSource};
use crate::env_of;
use crate::error::{Error, ErrorKind, quoted};
use crate::executor::{Env, Flow, Frame, FrameKind, Machine, Render, Request, Scope};
use crate::syntax::Template;
use crate::value::{Content, Datum, Handle, Number, Origin, Shape, Symbol};

type Viewer<'a, S> = Machine<'a, Structured<S>>;

/// What a loop goes over.
#[derive(Clone, Copy)]
pub(super) enum Rows {
    List(Handle),
    Map(Handle),
    Iterator(Handle),
}

impl<S: Store> Structured<S> {
    /// An object's rows, if it has any.
    pub(super) fn rows_of(&self, env: &Env, object: Handle) -> Flow<Option<Rows>> {
        Ok(match self.ask(env, Request::Rows, object)? {
            Some(Datum::Reference(list, Shape::List)) => Some(Rows::List(list)),
            Some(Datum::Reference(list, Shape::Object)) => {
                self.store.is_list(list).then_some(Rows::List(list))
            }
            Some(_) => Some(Rows::Iterator(object)),
            None => None,
        })
    }

    /// A map's keys, in UTF-8 and in order.
    pub(super) fn sorted_keys(&self, env: &Env, map: Handle) -> Flow<Vec<Vec<u8>>> {
        let mut keys = Vec::new();
        let mut add = |key: crate::value::Chars| {
            keys.push(Vec::with_capacity(key.length));
            key.push_to(keys.last_mut().expect("it has just been added"));
        };
        if !self.store.keys(map, &mut add) {
            if let Some(Datum::Reference(list, Shape::List)) = self.ask(env, Request::Keys, map)? {
                let items = (0..).map_while(|index| self.store.item(list, index));
                items.for_each(|item| {
                    if let Datum::Text(key) = self.store.read(item) {
                        add(key)
                    }
                });
            }
        }
        keys.sort_unstable();
        Ok(keys)
    }

    #[inline]
    fn find_rows(&self, env: &Env, pair: &Pair) -> Flow<Option<Rows>> {
        let (template, first) =
            (env.template, env.stack.len() - (pair.plain + 2 * pair.named) as usize);
        let mut spelling = None;
        let found = match pair.source {
            RowSource::Name(name) | RowSource::Variable(name) => {
                spelling = Some(template.name(name));
                self.find(env, &template.names[name as usize], pair.named == 0)?
            }
            RowSource::ComputedName => {
                self.find_computed(env, env.stack[first].bytes().unwrap_or_default())?
            }
            RowSource::Value => env.stack[first].datum(),
        };
        let given = match (found, pair.source) {
            (Datum::Reference(code, Shape::Code), _) => {
                Some(env.answers.ask(Request::ResultForLoop, code, b"", 0)?)
            }
            (Datum::Missing, RowSource::Name(name)) => {
                match env.tree.rows_callback(template.name(name)) {
                    Some(callback) => Some(env.answers.ask(
                        Request::NamedRows,
                        Handle::NONE,
                        b"",
                        callback.0.into(),
                    )?),
                    None => None,
                }
            }
            _ => None,
        };
        let found = given.map_or(Ok(found), |item| {
            self.settle(env, self.store.read(item.unwrap_or_default()), true)
        })?;
        let rows = match found {
            Datum::Missing | Datum::Undefined => return Ok(None),
            Datum::Reference(list, Shape::List) => Some(Rows::List(list)),
            Datum::Reference(map, Shape::Map) if pair.key.is_some() => Some(Rows::Map(map)),
            Datum::Reference(object, Shape::Object) => self.rows_of(env, object)?,
            _ => None,
        };
        if rows.is_some() {
            return Ok(rows);
        }
        let advice = match found {
            Datum::Reference(_, Shape::Map) => "; a loop over a hash needs \"as $key, $value\"",
            _ => ", which has no rows",
        };
        let (subject, what) =
            (spelling.map_or("the value".to_owned(), quoted), self.describe(env, found)?);
        Err(Error::new(ErrorKind::BadArgument, format!("{subject} is {what}{advice}")).into())
    }
}

#[inline(never)]
pub(super) fn open<S: Store>(machine: &mut Viewer<S>, program: &Program, pair: &Pair) -> Flow<u32> {
    machine.rewind_answers();
    machine.render.note_arguments(0, pair.named as usize);
    let env = env_of!(machine, &program.template);
    let rows = machine.data.find_rows(&env, pair)?;
    let keys = if let Some(Rows::Map(map)) = rows {
        machine.data.sorted_keys(&env, map)?
    } else {
        Vec::new()
    };
    let stack = &mut machine.render.stack;
    stack.truncate(stack.height() - (pair.plain + 2 * pair.named) as usize);
    machine.render.answers.clear();
    let Some(rows @ (Rows::List(handle) | Rows::Map(handle) | Rows::Iterator(handle))) = rows
    else {
        return Ok(pair.otherwise);
    };

    machine.push_frame(kind_of(pair), pair, 0)?;
    let render = &mut *machine.render;
    if let Some(key) = pair.key {
        let packed = render.stack.push().start_text().run(Origin::Data);
        keys.iter().for_each(|key| packed.extend(key.len().to_ne_bytes().iter().chain(key)));
        render.scopes.push(Scope::of_slot(key, render.stack.height()));
        render.stack.push().content = Content::Undefined;
    }
    let frame = name_rows(render, pair, handle);
    match rows {
        Rows::List(_) => frame.is_plain = pair.key.is_none(),
        Rows::Map(_) => (frame.is_map, frame.size) = (true, Some(keys.len() as u32)),
        Rows::Iterator(_) => frame.has_iterator = true,
    }
    // From here on, the loop's own last instruction takes up whatever the host is asked for.
    machine.retry_at(pair.after - 1);
    next(machine)
}

/// Opens a plain list that has a name, if its first row is plain too.
#[inline(never)]
pub(super) fn open_usual<S: Store>(
    machine: &mut Viewer<S>,
    template: &Template,
    pair: &Pair,
) -> Option<u32> {
    let (RowSource::Name(name) | RowSource::Variable(name), 0, None) =
        (pair.source, pair.named, pair.key)
    else {
        return None;
    };
    let (data, name) = (&*machine.data, &template.names[name as usize]);
    let Datum::Reference(list, Shape::List) =
        data.peek_name(&env_of!(machine, template), name, true)?
    else {
        return None;
    };
    if data.store.size(list)? == 0 {
        return Some(pair.otherwise);
    }
    let (item, keys) = usual_row(&data.store, kind_of(pair), list, 0)?;
    machine.push_frame(kind_of(pair), pair, 0).ok()?;
    let frame = name_rows(machine.render, pair, list);
    (frame.is_plain, frame.cursor, frame.passes) = (true, 1, 1);
    let (start, scope) = (frame.start, machine.render.scopes.last_mut()?);
    (scope.item, scope.keys) = (item, keys);
    Some(start)
}

#[inline(always)]
fn kind_of(pair: &Pair) -> FrameKind {
    if pair.row.is_some() { FrameKind::NamedLoop } else { FrameKind::Loop }
}

/// Gives the frame that has just been opened its rows, and their scope.
#[inline(always)]
fn name_rows<'a>(render: &'a mut Render, pair: &Pair, rows: Handle) -> &'a mut Frame {
    let symbol = pair.row.unwrap_or(Symbol::ITEM);
    render.scopes.push(Scope::of_item(symbol, Handle::NONE, Handle::NONE));
    let frame = render.frames.last_mut().expect("it has just been opened");
    (frame.rows, frame.cursor, frame.inside) =
        (rows, 0, (render.stack.height() as u32, render.scopes.len() as u32));
    frame
}

#[inline(always)]
pub(super) fn next<S: Store>(machine: &mut Viewer<S>) -> Flow<u32> {
    next_usual(machine).or_else(|| close_usual(machine)).map_or_else(|| next_of_any(machine), Ok)
}

/// A plain list's item, and the map whose keys it opens, if it is plain too.
#[inline(always)]
fn usual_row<S: Store>(
    store: &S,
    kind: FrameKind,
    list: Handle,
    index: usize,
) -> Option<(Handle, Handle)> {
    let item = store.item(list, index)?;
    if kind != FrameKind::Loop {
        return Some((item, Handle::NONE));
    }
    if let Some(map) = store.peek_map(item) {
        return Some((item, map));
    }
    match store.peek(item, true)? {
        Datum::Reference(map, Shape::Map) => Some((item, map)),
        Datum::Reference(_, Shape::Magic | Shape::Code) => None,
        _ => Some((item, Handle::NONE)),
    }
}

#[inline(always)]
pub(super) fn next_usual<S: Store>(machine: &mut Viewer<S>) -> Option<u32> {
    let (render, store) = (&mut *machine.render, &machine.data.store);
    let frame = render.frames.last_mut().filter(|frame| frame.is_plain)?;
    let (item, keys) = usual_row(store, frame.kind, frame.rows, frame.cursor as usize)?;
    let scope = render.scopes.get_mut((frame.inside.1 as usize).wrapping_sub(1))?;
    (scope.item, scope.keys, frame.cursor) = (item, keys, frame.cursor + 1);
    Some(frame.start_pass(&mut render.stack, &mut render.scopes))
}

/// Closes a loop over a plain list that has ended.
#[inline(always)]
pub(super) fn close_usual<S: Store>(machine: &mut Viewer<S>) -> Option<u32> {
    let render = &mut *machine.render;
    let &Frame { is_plain: true, rows, cursor, passes, after, otherwise, outside, .. } =
        render.frames.last()?
    else {
        return None;
    };
    machine.data.store.size(rows).filter(|&size| cursor as usize >= size)?;
    render.frames.pop();
    machine.drop_variables(outside);
    Some(if passes == 0 { otherwise } else { after })
}

#[inline(never)]
fn next_of_any<S: Store>(machine: &mut Viewer<S>) -> Flow<u32> {
    machine.rewind_answers();
    let program = machine.render.program().clone();
    let (env, data, frame) =
        (env_of!(machine, &program.template), &*machine.data, *machine.frame());
    let (cursor, mut key) = (frame.cursor as usize, 0..0);
    let item = if frame.has_iterator {
        pull(&env, machine.render.frames.len() - 1)?
    } else if frame.is_map {
        let packed = env.stack[frame.outside.0 as usize].text.bytes();
        match packed[cursor..].first_chunk() {
            Some(length) => {
                key = cursor + length.len()..cursor + length.len() + usize::from_ne_bytes(*length);
                Some(
                    data.entry(&env, frame.rows, &packed[key.clone()], &Cell::default())?
                        .unwrap_or_default(),
                )
            }
            None => None,
        }
    } else {
        (cursor < data.size(&env, frame.rows)?)
            .then(|| data.item(&env, frame.rows, cursor))
            .transpose()?
    };
    let Some(mut item) = item else {
        machine.render.answers.clear();
        return Ok(machine.close_frame());
    };
    // Only a row that opens its keys has to be known before a name asks for it.
    let mut keys = Handle::NONE;
    if frame.kind == FrameKind::Loop {
        if let unsettled @ Datum::Reference(_, Shape::Magic | Shape::Code) = data.store.read(item) {
            item = data.settled_item(&env, unsettled, true)?.unwrap_or_default();
        }
        if let Datum::Reference(map, Shape::Map) = data.store.read(item) {
            keys = map;
        }
    }

    let start = machine.start_pass();
    let render = &mut *machine.render;
    render.answers.clear();
    let scope = render.scopes.last_mut().expect("a loop has its row's scope");
    (scope.item, scope.keys) = (item, keys);
    if frame.inside.0 > frame.outside.0 {
        let [packed, name] = render.stack.last(2) else { unreachable!() };
        match frame.is_map {
            true => name.start_text().push(&packed.text.bytes()[key.clone()], Origin::Data),
            false => name.content = Content::Number(Number::Integer(cursor as i64)),
        }
    }
    let frame = machine.frame_mut();
    (frame.cursor, frame.ahead) =
        (if frame.is_map { key.end } else { cursor + 1 } as u64, Handle::NONE);
    Ok(start)
}

/// An iterator's next row. It has a size once it has ended.
fn pull(env: &Env, frame: usize) -> Flow<Option<Handle>> {
    let frame = &env.frames[frame];
    match frame.ahead {
        Handle::NONE if frame.size.is_some() => Ok(None),
        Handle::NONE => env.answers.ask(Request::NextRow, frame.rows, b"", 0),
        row => Ok(Some(row)),
    }
}

#[inline]
pub(super) fn has_more<S: Store>(machine: &mut Viewer<S>, index: usize) -> Flow<bool> {
    let passes = machine.render.frames[index].passes;
    if let Some(size) = count(machine, index)? {
        return Ok((passes as usize) < size);
    }
    machine.rewind_answers();
    let program = machine.render.program().clone();
    let ahead = pull(&env_of!(machine, &program.template), index)?;
    machine.render.answers.clear();
    let frame = &mut machine.render.frames[index];
    (frame.ahead, frame.size) = (ahead.unwrap_or_default(), ahead.is_none().then_some(passes));
    Ok(ahead.is_some())
}

#[inline]
pub(super) fn count<S: Store>(machine: &mut Viewer<S>, index: usize) -> Flow<Option<usize>> {
    let frame = &machine.render.frames[index];
    if frame.has_iterator || frame.is_map {
        return Ok(frame.size.filter(|_| frame.is_map).map(|size| size as usize));
    }
    let rows = frame.rows;
    if let Some(size) = machine.data.store.size(rows) {
        return Ok(Some(size));
    }
    machine.rewind_answers();
    let program = machine.render.program().clone();
    machine.data.size(&env_of!(machine, &program.template), rows).map(Some)
}
