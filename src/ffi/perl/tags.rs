//! Registering tags and filters. Those that take code return the number to keep it under.

use super::NONE;
use super::tree::succeeds;
use crate::context::{Callback, PairAction, Simple, Tree};
use crate::error::Result;
use crate::ffi::bytes::Text;
use crate::ffi::{guard, shield};

pub(super) fn with_callback(
    tree: &mut Tree,
    give: impl FnOnce(&mut Tree, Callback) -> Result<()>,
) -> u32 {
    guard(NONE, || {
        let callback = tree.new_callback();
        give(tree, callback).map(|()| callback.0)
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_register_simple(tree: &mut Tree, name: &Text) -> u32 {
    with_callback(tree, |tree, callback| {
        tree.register_simple(&tree.bytes_of(name.value()), Simple::Handler(callback));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_register_filter(tree: &mut Tree, name: &Text) -> u32 {
    with_callback(tree, |tree, callback| {
        tree.register_filter(&tree.bytes_of(name.value()), callback);
        Ok(())
    })
}

fn register_pair(
    tree: &mut Tree,
    names: &[Text; 2],
    is_named: bool,
    action: fn(Callback) -> PairAction,
) -> u32 {
    with_callback(tree, |tree, callback| {
        let [open, close] = names.map(|name| tree.bytes_of(name.value()));
        tree.register_pair(&open, &close, is_named, action(callback));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_register_pair(tree: &mut Tree, names: &[Text; 2], is_named: bool) -> u32 {
    register_pair(tree, names, is_named, PairAction::Handler)
}

#[unsafe(no_mangle)]
extern "C" fn tt_register_query(tree: &mut Tree, names: &[Text; 2]) -> u32 {
    register_pair(tree, names, false, PairAction::Query)
}

#[unsafe(no_mangle)]
extern "C" fn tt_alias_simple(tree: &mut Tree, names: &[Text; 2]) -> bool {
    succeeds(|| {
        let [old, new] = names.map(|name| tree.bytes_of(name.value()));
        tree.alias_simple(&old, &new)
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_alias_pair(tree: &mut Tree, names: &[Text; 4]) -> bool {
    succeeds(|| {
        let [old_open, old_close, open, close] = names.map(|name| tree.bytes_of(name.value()));
        tree.alias_pair([&old_open, &old_close], [&open, &close])
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_remove_simple(tree: &mut Tree, name: &Text) {
    shield(|| tree.remove_simple(&tree.bytes_of(name.value())));
}

#[unsafe(no_mangle)]
extern "C" fn tt_remove_pair(tree: &mut Tree, name: &Text) {
    shield(|| tree.remove_pair(&tree.bytes_of(name.value())));
}
