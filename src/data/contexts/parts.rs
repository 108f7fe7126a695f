//! A context's loops, rows and hashes as values: their parts, truth and text.
//!
//! The tree keeps a hash as dotted names, and a list's item that is no hash as its row's `item`.

use super::Contexts;
use crate::context::{ContextId, Held, LazyId, Lookup, NameId, Space, Tree};
use crate::data::structured::ListPart;
use crate::executor::{Data, Flow, Stop};
use crate::value::{Datum, Handle, Number, Origin, Shape, Text};

/// What a handle stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    /// A loop, by its first row.
    List(Option<ContextId>),
    Stream(LazyId),
    Row(ContextId),
    Hash(ContextId, NameId),
}

/// The shape of a row that stands in for an unset `$item`. It is false, as the variable would be.
pub(super) const STAND_IN: Shape = Shape::Object;

// A handle has an index in its lower half. The upper is one of these, or a hash's name after them.
const EMPTY: u32 = 1;
const LIST: u32 = 2;
const STREAM: u32 = 3;
const ROW: u32 = 4;
const FIRST_NAME: u32 = 5;

impl From<Target> for Handle {
    #[inline]
    fn from(target: Target) -> Self {
        let (kind, index) = match target {
            Target::List(None) => (EMPTY, 0),
            Target::List(Some(first)) => (LIST, first.0),
            Target::Stream(stream) => (STREAM, stream.0),
            Target::Row(row) => (ROW, row.0),
            Target::Hash(owner, name) => (FIRST_NAME + name.0, owner.0),
        };
        Self(u64::from(kind) << 32 | u64::from(index))
    }
}

impl From<Handle> for Target {
    #[inline]
    fn from(Handle(bits): Handle) -> Self {
        match ((bits >> 32) as u32, bits as u32) {
            (..=EMPTY, _) => Self::List(None),
            (LIST, first) => Self::List(Some(ContextId(first))),
            (STREAM, stream) => Self::Stream(LazyId(stream)),
            (ROW, row) => Self::Row(ContextId(row)),
            (name, owner) => Self::Hash(ContextId(owner), NameId(name - FIRST_NAME)),
        }
    }
}

impl Target {
    #[inline]
    pub fn datum(self) -> Datum<'static> {
        Datum::Reference(
            self.into(),
            if matches!(self, Self::List(_) | Self::Stream(_)) { Shape::List } else { Shape::Map },
        )
    }
}

/// The answer of a lookup, or the stop for the code that it waits for.
#[inline]
pub(super) fn settled<T>(lookup: Lookup<T>) -> Flow<Option<T>> {
    match lookup {
        Lookup::Found(found) => Ok(Some(found)),
        Lookup::Missing => Ok(None),
        Lookup::Pending(lazy) => Err(Stop::Lazy(lazy)),
    }
}

/// A hash needs its `name`.
#[inline]
pub(super) fn datum_of<'a>(tree: &Tree, held: Held<'a>, name: Option<NameId>) -> Datum<'a> {
    match (held, name) {
        (Held::Text(value), _) => Datum::text(value),
        (Held::Float(_, number), _) => Datum::Number(Number::Float(number)),
        (Held::List(list), _) => Target::List(tree.first_row(list)).datum(),
        (Held::Stream(stream), _) => Target::Stream(stream).datum(),
        (Held::Hash { owner, .. }, Some(name)) => Target::Hash(owner, name).datum(),
        _ => Datum::Missing,
    }
}

/// What this very context has under the name, in the first of the spaces that has it.
fn own<'a>(
    tree: &'a Tree,
    context: ContextId,
    name: &[u8],
    spaces: &[Space],
    calls_code: bool,
) -> Flow<Datum<'a>> {
    let id = tree.find_name(name);
    for &space in spaces {
        let held = match calls_code {
            true => settled(tree.own_entry(context, name, id, space))?,
            false => id.and_then(|id| tree.own_held(context, id, space)),
        };
        if let Some(held) = held {
            return Ok(datum_of(tree, held, id));
        }
    }
    Ok(Datum::Missing)
}

const ALL_SPACES: &[Space] = &[Space::Variable, Space::Loop, Space::Hash];

/// A row that stands for a list is that list.
pub(super) fn as_list(tree: &Tree, target: Target) -> Flow<Target> {
    let Target::Row(row) = target else { return Ok(target) };
    Ok(if let Datum::Reference(list, _) = own(tree, row, b"item", &[Space::Loop], true)? {
        list.into()
    } else {
        target
    })
}

/// What the dotted parts lead to.
pub(super) fn follow<'a>(
    tree: &'a Tree,
    mut value: Datum<'a>,
    mut parts: Option<&[u8]>,
) -> Flow<Datum<'a>> {
    while let (Some(path), Datum::Reference(handle, shape)) = (parts, value) {
        // The tree has a hash's names whole, so that is the quickest way to look for them.
        let dot = memchr::memchr(b'.', path);
        if let (Some(_), Shape::Map) = (dot, shape) {
            let found = select(tree, handle.into(), path, false)?;
            if !matches!(found, Datum::Missing) {
                return Ok(found);
            }
        }
        value = select(tree, handle.into(), &path[..dot.unwrap_or(path.len())], false)?;
        parts = dot.map(|dot| &path[dot + 1..]);
    }
    Ok(if parts.is_some() { Datum::Missing } else { value })
}

pub(super) fn select<'a>(
    tree: &'a Tree,
    target: Target,
    key: &[u8],
    is_computed: bool,
) -> Flow<Datum<'a>> {
    let (owner, name, start) = match target {
        Target::List(first) => {
            let size = first.map_or(0, |first| tree.count_peers(first));
            let row = match ListPart::parse(key, is_computed) {
                Some(ListPart::Size) => return Ok(Datum::integer(size as i64)),
                Some(part) => first
                    .zip(part.index(size))
                    .and_then(|(first, index)| tree.nth_peer(first, index)),
                None => None,
            };
            return Ok(row.map_or(Datum::Missing, |row| Target::Row(row).datum()));
        }
        Target::Stream(_) => return Ok(Datum::Missing),
        Target::Row(row) => (row, std::borrow::Cow::Borrowed(key), 0),
        Target::Hash(owner, hash) => {
            (owner, [tree.spelling(hash), b".", key].concat().into(), tree.spelling(hash).len() + 1)
        }
    };
    // A computed key is one key, and must not reach into a hash inside this one.
    let is_inner_hash = |dot: usize| {
        tree.find_name(&name[..start + dot]).is_some_and(|id| tree.has_name(owner, id, Space::Hash))
    };
    if is_computed
        && tree.find_name(&name).is_none_or(|_| memchr::memchr_iter(b'.', key).any(is_inner_hash))
        && !matches!(target, Target::Row(_) if !key.contains(&b'.'))
    {
        return Ok(Datum::Missing);
    }
    match (own(tree, owner, &name, ALL_SPACES, !is_computed)?, target) {
        (Datum::Missing, Target::Row(_)) if ListPart::parse(key, is_computed).is_some() => {
            match as_list(tree, target)? {
                Target::Row(_) => Ok(Datum::Missing),
                list => select(tree, list, key, is_computed),
            }
        }
        (found, _) => Ok(found),
    }
}

pub(super) fn text(tree: &Tree, target: Target) -> Flow<Datum<'_>> {
    let Target::Row(row) = target else { return Ok(Datum::Missing) };
    own(tree, row, b"item", &[Space::Variable], true)
}

pub(super) fn truth(tree: &Tree, target: Target) -> Flow<bool> {
    Ok(match target {
        Target::List(first) => first.is_some(),
        Target::Stream(_) => true,
        Target::Hash(owner, name) => matches!(
            tree.own_held(owner, name, Space::Hash),
            Some(Held::Hash { is_empty: false, .. })
        ),
        Target::Row(row) => {
            match (tree.count_names(row), own(tree, row, b"item", ALL_SPACES, true)?) {
                (1, Datum::Text(item)) => Contexts::is_true(item.bytes()),
                (1, Datum::Number(item)) => item.is_true(),
                (1, Datum::Reference(item, _)) => truth(tree, item.into())?,
                (names, _) => names > 0,
            }
        }
    })
}

pub fn count_items(tree: &Tree, list: Handle) -> Flow<usize> {
    let Target::List(Some(first)) = as_list(tree, list.into())? else { return Ok(0) };
    Ok(tree.count_peers(first))
}

pub(super) fn join(tree: &Tree, target: Target, separator: &Text, out: &mut Text) -> Flow<bool> {
    let Target::List(first) = as_list(tree, target)? else { return Ok(false) };
    for row in std::iter::successors(first, |&row| tree.next_row(row)) {
        if Some(row) != first {
            out.push_text(separator);
        }
        match text(tree, Target::Row(row))? {
            Datum::Text(item) => out.push_chars(item),
            Datum::Number(item) => item.print(out.run(Origin::Data)),
            _ if tree.count_names(row) > 0 => {
                return Err(crate::data::structured::unjoinable("a hash or a list").into());
            }
            _ => {}
        }
        crate::data::structured::check_length(tree, out)?;
    }
    Ok(true)
}
