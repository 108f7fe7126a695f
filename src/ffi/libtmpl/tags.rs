//! Registering tags.

use std::ffi::{c_char, c_int};

use super::site::{Handler, PairFunction, SimpleFunction};
use super::{CText, Context, null_argument};
use crate::context::{PairAction, Simple};

#[unsafe(no_mangle)]
extern "C" fn template_register_simple(
    context: Context,
    name: CText,
    function: Option<SimpleFunction>,
) -> c_int {
    context.change(|site, _| {
        let name = name.bytes()?;
        let callback = site.keep(Handler::Simple(function.ok_or_else(null_argument)?));
        site.tree.register_simple(name, Simple::Handler(callback));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn template_register_pair(
    context: Context,
    is_named: c_char,
    open: CText,
    close: CText,
    function: Option<PairFunction>,
) -> c_int {
    context.change(|site, _| {
        let (open, close) = (open.bytes()?, close.bytes()?);
        let callback = site.keep(Handler::Pair(function.ok_or_else(null_argument)?));
        site.tree.register_pair(open, close, is_named != 0, PairAction::Handler(callback));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn template_alias_simple(context: Context, old: CText, new: CText) -> c_int {
    context.change(|site, _| site.tree.alias_simple(old.bytes()?, new.bytes()?))
}

#[unsafe(no_mangle)]
extern "C" fn template_alias_pair(
    context: Context,
    old_open: CText,
    old_close: CText,
    open: CText,
    close: CText,
) -> c_int {
    context.change(|site, _| {
        let old = [old_open.bytes()?, old_close.bytes()?];
        site.tree.alias_pair(old, [open.bytes()?, close.bytes()?])
    })
}

#[unsafe(no_mangle)]
extern "C" fn template_remove_simple(context: Context, name: CText) {
    context.change(|site, _| name.bytes().map(|name| site.tree.remove_simple(name)));
}

#[unsafe(no_mangle)]
extern "C" fn template_remove_pair(context: Context, open: CText) {
    context.change(|site, _| open.bytes().map(|open| site.tree.remove_pair(open)));
}
