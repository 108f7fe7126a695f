//! Filling a tree from Perl's hashes and arrays.

use super::NONE;
use super::tags::with_callback;
use super::tree::succeeds;
use crate::context::{Cell, ContextId, ListId, Marks, NameId, Tree, Value};
use crate::error::Error;
use crate::ffi::bytes::{Text, array};
use crate::ffi::{guard, thread};

/// A kind below these is the marks of a text.
const INTEGER: u32 = 8;
const FLOAT: u32 = 9;
const UNSET: u32 = 10;

#[repr(C)]
union Content {
    text: *const u8,
    integer: i64,
    real: f64,
}

/// Only the glue makes these.
#[repr(C)]
struct RawCell {
    content: Content,
    length: u32,
    kind: u32,
}

impl RawCell {
    #[inline(always)]
    fn read<'a>(&self) -> Cell<'a> {
        match self.kind {
            marks @ ..INTEGER => {
                // SAFETY: by its kind this is a Perl string's text, which lasts until Perl code runs.
                let bytes =
                    unsafe { std::slice::from_raw_parts(self.content.text, self.length as usize) };
                Cell::Text(Value { bytes, marks: Marks::from_bits(marks as u8) })
            }
            // SAFETY: by its kind this is an integer.
            INTEGER => Cell::Integer(unsafe { self.content.integer }),
            // SAFETY: by its kind this is a float.
            FLOAT => Cell::Float(unsafe { self.content.real }),
            UNSET.. => Cell::Unset,
        }
    }
}

#[repr(C)]
struct Entry<'a> {
    name: Text<'a>,
    cell: RawCell,
}

impl<'a> Entry<'a> {
    #[inline(always)]
    fn read(&self) -> (Value<'a>, Cell<'a>) {
        (self.name.value(), self.cell.read())
    }
}

/// Runs `fill`, which is handed a way to refuse a value. Returns whether it refused none.
#[inline(always)]
fn sets_all(fill: impl FnOnce(&mut dyn FnMut(Error))) -> bool {
    guard(false, || {
        let mut all_are_set = true;
        fill(&mut |error| {
            thread::record(error);
            all_are_set = false;
        });
        Ok(all_are_set)
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_intern(tree: &mut Tree, name: &Text) -> u32 {
    guard(NONE, || Ok(tree.intern_value(name.value()).0))
}

/// The name `prefix.key`.
#[unsafe(no_mangle)]
extern "C" fn tt_intern_dotted(tree: &mut Tree, prefix: NameId, key: &Text) -> u32 {
    guard(NONE, || Ok(tree.intern_dotted(prefix, key.value()).0))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_hash(
    tree: &mut Tree,
    context: ContextId,
    name: NameId,
    is_empty: bool,
) -> bool {
    succeeds(|| tree.set_hash(context, name, is_empty))
}

#[unsafe(no_mangle)]
extern "C" fn tt_spelling(tree: &Tree, name: NameId) -> Text<'_> {
    guard(Text::UNDEFINED, || Ok(Text::new(Value::new(tree.spelling(name)))))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_cell(
    tree: &mut Tree,
    context: ContextId,
    name: NameId,
    cell: &RawCell,
) -> bool {
    succeeds(|| tree.set_cell(context, name, cell.read()))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_entry(tree: &mut Tree, context: ContextId, entry: &Entry) -> bool {
    succeeds(|| {
        let (name, cell) = entry.read();
        let name = tree.intern_value(name);
        tree.set_cell(context, name, cell)
    })
}

/// # Safety
/// `entries` points to `count` of them.
#[unsafe(no_mangle)]
unsafe extern "C" fn tt_set_entries(
    tree: &mut Tree,
    context: ContextId,
    entries: *const Entry,
    count: usize,
) -> bool {
    // SAFETY: the caller's promise.
    let entries = unsafe { array(entries, count) };
    sets_all(|refused| tree.set_entries(context, entries, Entry::read, refused))
}

#[unsafe(no_mangle)]
extern "C" fn tt_add_row(tree: &mut Tree, list: ListId) -> u32 {
    guard(NONE, || Ok(tree.add_row(list).0))
}

/// # Safety
/// `names` points to `width` names, and `cells` to as many cells for each of the rows.
#[unsafe(no_mangle)]
unsafe extern "C" fn tt_add_filled_rows(
    tree: &mut Tree,
    list: ListId,
    names: *const NameId,
    width: usize,
    cells: *const RawCell,
    rows: usize,
) -> bool {
    // SAFETY: the caller's promise.
    let (names, cells) = unsafe { (array(names, width), array(cells, width * rows)) };
    sets_all(|refused| tree.add_filled_rows(list, names, cells, RawCell::read, refused))
}

#[unsafe(no_mangle)]
extern "C" fn tt_start_loop(tree: &mut Tree, context: ContextId, name: NameId) -> u32 {
    guard(NONE, || Ok(tree.start_loop(context, name)?.0))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_code(tree: &mut Tree, context: ContextId, name: NameId) -> u32 {
    with_callback(tree, |tree, callback| tree.set_code(context, name, callback))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_stream(tree: &mut Tree, context: ContextId, name: NameId) -> u32 {
    with_callback(tree, |tree, callback| tree.set_stream(context, name, callback))
}
