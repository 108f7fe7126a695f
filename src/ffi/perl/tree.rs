//! Trees, their options, variables and rows.

use super::NONE;
use crate::context::{ContextId, Tree};
use crate::error::Result;
use crate::ffi::bytes::{Text, array};
use crate::ffi::thread::with_engine;
use crate::ffi::{guard, shield};
use crate::options::Options;

#[inline(always)]
fn context_or_none(body: impl FnOnce() -> Result<ContextId>) -> u32 {
    guard(NONE, || body().map(|context| context.0))
}

#[inline(always)]
pub(super) fn succeeds(body: impl FnOnce() -> Result<()>) -> bool {
    guard(false, || body().map(|()| true))
}

/// `defaults` has the form of `TEXT_TMPL_OPTIONS`.
#[unsafe(no_mangle)]
extern "C" fn tt_tree_new(defaults: &Text) -> Option<Box<Tree>> {
    guard(None, || {
        let list = defaults.bytes();
        let options = if list.is_empty() { Options::default() } else { Options::parse(list)? };
        Ok(Some(with_engine(|engine| engine.new_tree(options))))
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_tree_duplicate(tree: &Tree) -> Option<Box<Tree>> {
    shield(|| Some(Box::new(tree.duplicate())))
}

#[unsafe(no_mangle)]
extern "C" fn tt_tree_free(tree: Box<Tree>) {
    shield(|| with_engine(|engine| engine.recycle_tree(tree)));
}

/// The options that the glue acts on.
#[repr(C)]
struct Modes {
    characters: bool,
    taint: bool,
    extended: bool,
    max_depth: usize,
    max_expansion: usize,
}

#[unsafe(no_mangle)]
extern "C" fn tt_modes(tree: &Tree) -> Modes {
    let Options { encoding, taint, extended, limits, .. } = *tree.options();
    let (max_depth, max_expansion) = (limits.depth, limits.expansion);
    Modes { characters: encoding.is_some(), taint, extended, max_depth, max_expansion }
}

/// # Safety
/// `settings` points to `count` pairs of a name and a value.
#[unsafe(no_mangle)]
unsafe extern "C" fn tt_set_options(
    tree: &mut Tree,
    settings: *const [Text; 2],
    count: usize,
) -> bool {
    // SAFETY: the caller's promise.
    let settings = unsafe { array(settings, count) };
    succeeds(|| {
        let settings: Vec<_> =
            settings.iter().map(|[name, value]| (name.bytes(), value.bytes())).collect();
        tree.set_options(tree.options().with(&settings)?);
        Ok(())
    })
}

/// Pins one context and unpins another; either may be `NONE`.
#[unsafe(no_mangle)]
extern "C" fn tt_move_pin(tree: &mut Tree, from: ContextId, to: ContextId) {
    shield(|| {
        if to.0 != NONE {
            tree.pin(to);
        }
        if from.0 != NONE {
            tree.unpin(from);
        }
    });
}

/// Reclaims memory if that is due, and returns a callback to let go of, or `NONE`.
#[unsafe(no_mangle)]
extern "C" fn tt_tidy(tree: &mut Tree) -> u32 {
    guard(NONE, || {
        tree.tidy();
        Ok(tree.take_released().map_or(NONE, |callback| callback.0))
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_value(tree: &mut Tree, context: ContextId, name: &Text, value: &Text) -> bool {
    succeeds(|| {
        let name = tree.intern_value(name.value());
        tree.set(context, name, value.value())
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_delimiters(
    tree: &mut Tree,
    context: ContextId,
    open: &Text,
    close: &Text,
) -> bool {
    succeeds(|| tree.set_delimiters(context, open.value(), close.value()))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_dir(tree: &mut Tree, context: ContextId, dir: &Text) -> bool {
    succeeds(|| tree.set_dir(context, dir.value()))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_strip(tree: &mut Tree, context: ContextId, strip: bool) {
    shield(|| tree.flags_mut(context).strip = strip);
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_output(tree: &mut Tree, context: ContextId, output: bool) {
    shield(|| tree.flags_mut(context).output = output);
}

#[unsafe(no_mangle)]
extern "C" fn tt_has_lazies(tree: &Tree) -> bool {
    tree.has_lazies()
}

#[unsafe(no_mangle)]
extern "C" fn tt_get_value<'a>(tree: &'a Tree, context: ContextId, name: &Text) -> Text<'a> {
    guard(Text::UNDEFINED, || tree.get_value(context, &tree.bytes_of(name.value())).map(Text::new))
}

#[unsafe(no_mangle)]
extern "C" fn tt_loop_iteration(tree: &mut Tree, context: ContextId, name: &Text) -> u32 {
    context_or_none(|| {
        let name = tree.intern_value(name.value());
        tree.loop_iteration(context, name)
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_row(tree: &mut Tree, context: ContextId, name: &Text, number: i64) -> u32 {
    context_or_none(|| tree.row(context, &tree.bytes_of(name.value()), number))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_named_child(tree: &mut Tree, context: ContextId, name: &Text) -> bool {
    succeeds(|| tree.set_named_child(context, &tree.bytes_of(name.value())))
}

#[unsafe(no_mangle)]
extern "C" fn tt_anonymous_child(tree: &mut Tree, context: ContextId) -> u32 {
    context_or_none(|| Ok(tree.anonymous_child(context)))
}

#[unsafe(no_mangle)]
extern "C" fn tt_add_peer(tree: &mut Tree, context: ContextId) -> u32 {
    context_or_none(|| Ok(tree.add_peer(context)))
}
