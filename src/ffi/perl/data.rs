//! Filling a tree from Perl's hashes and arrays, many values to a call.

use super::NONE;
use super::tags::with_callback;
use crate::context::{ContextId, ListId, Marks, NameId, Tree, Value};
use crate::ffi::bytes::{Text, array};
use crate::ffi::{guard, thread};

/// A kind below these is the marks of a text.
const INTEGER: u32 = 8;
const ROW: u32 = 9;

#[repr(C)]
struct Item {
    kind: u32,
    /// A variable's name, or the list that gets a row.
    id: u32,
    /// The integer, or the length of the text.
    number: i64,
    text: *const u8,
}

#[unsafe(no_mangle)]
extern "C" fn tt_intern(tree: &mut Tree, name: &Text) -> u32 {
    guard(NONE, || Ok(tree.intern(&tree.bytes_of(name.value())).0))
}

#[unsafe(no_mangle)]
extern "C" fn tt_spelling(tree: &Tree, name: NameId) -> Text<'_> {
    guard(Text::UNDEFINED, || Ok(Text::new(Value::new(tree.spelling(name)))))
}

/// Sets values in `context`, which moves to each new row. One that is refused stops no other.
///
/// # Safety
/// `items` points to `count` items, and each that is a text to `number` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn tt_fill(
    tree: &mut Tree,
    context: &mut ContextId,
    items: *const Item,
    count: usize,
) -> bool {
    // SAFETY: the caller's promise.
    let items = unsafe { array(items, count) };
    guard(false, || {
        let (mut current, mut all_are_set) = (*context, true);
        let mut digits = itoa::Buffer::new();
        for item in items {
            let value = match item.kind {
                ROW => {
                    current = tree.add_row(ListId(item.id));
                    continue;
                }
                INTEGER => Value::new(digits.format(item.number).as_bytes()),
                marks => Value {
                    // SAFETY: the caller's promise.
                    bytes: unsafe { std::slice::from_raw_parts(item.text, item.number as usize) },
                    marks: Marks::from_bits(marks as u8),
                },
            };
            if let Err(error) = tree.set(current, NameId(item.id), value) {
                thread::record(error);
                all_are_set = false;
            }
        }
        *context = current;
        Ok(all_are_set)
    })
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
