//! Trees, their settings, variables and rows.

use std::ffi::{c_char, c_int};

use super::handles::Owner;
use super::site::Site;
use super::{CText, Context, warn};
use crate::context::{ContextId, Value};
use crate::error::Result;
use crate::ffi::guard;
use crate::options::{ENVIRONMENT_VARIABLE, Options};

/// A set-id program's environment is its caller's, as a Perl script's is under taint checks.
fn default_options() -> Result<Options> {
    // SAFETY: these calls take nothing and cannot fail.
    let is_set_id =
        || unsafe { libc::getuid() != libc::geteuid() || libc::getgid() != libc::getegid() };
    match std::env::var_os(ENVIRONMENT_VARIABLE) {
        Some(list) if !is_set_id() => Options::parse(list.as_encoded_bytes()).inspect_err(warn),
        _ => Ok(Options::default()),
    }
}

#[unsafe(no_mangle)]
extern "C" fn template_init() -> Context {
    guard(Context::NULL, || default_options().map(Site::create))
}

#[unsafe(no_mangle)]
extern "C" fn context_destroy(context: Context) {
    let is_to_be_freed = context.with(false, |site, context| {
        match site.owner(context) {
            Owner::Root if context == ContextId::ROOT && site.renders == 0 => return Ok(true),
            Owner::Root if context == ContextId::ROOT => site.handles.end_all(),
            owner if owner == Owner::Child(context) => site.end_contexts_of(owner),
            _ => {}
        }
        Ok(false)
    });
    if is_to_be_freed {
        // SAFETY: no render uses the site, and C has given up its root.
        guard((), || context.resolve().map(|(site, _)| unsafe { Site::free(site) }));
    }
}

#[unsafe(no_mangle)]
extern "C" fn template_destroy(context: Context) {
    context_destroy(context);
}

#[unsafe(no_mangle)]
extern "C" fn template_set_option(context: Context, name: CText, value: CText) -> c_int {
    context.change(|site, _| {
        let options = site.tree.options().with(&[(name.bytes()?, value.bytes()?)])?;
        site.tree.set_options(options);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn template_set_delimiters(context: Context, open: CText, close: CText) -> c_int {
    context.change(|site, context| {
        site.tree.set_delimiters(context, Value::new(open.bytes()?), Value::new(close.bytes()?))
    })
}

#[unsafe(no_mangle)]
extern "C" fn template_set_dir(context: Context, dir: CText) -> c_int {
    context.change(|site, context| site.tree.set_dir(context, Value::new(dir.bytes()?)))
}

/// Nothing in 0.33 reads the flag.
#[unsafe(no_mangle)]
extern "C" fn template_set_debug(context: Context, _level: c_int) {
    context.with((), |_, _| Ok(()));
}

#[unsafe(no_mangle)]
extern "C" fn template_set_strip(context: Context, strip: c_int) {
    context.with((), |site, context| {
        site.tree.flags_mut(context).strip = strip != 0;
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn context_output_contents(context: Context, output: c_char) {
    context.with((), |site, context| {
        site.tree.flags_mut(context).output = output != 0;
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn template_set_value(context: Context, name: CText, value: CText) -> c_int {
    context.change(|site, context| {
        site.tree.set_value(context, name.bytes()?, Value::new(value.bytes()?))
    })
}

#[unsafe(no_mangle)]
extern "C" fn context_set_value(context: Context, name: CText, value: CText) -> c_int {
    template_set_value(context, name, value)
}

#[unsafe(no_mangle)]
extern "C" fn context_get_value(context: Context, name: CText) -> *mut c_char {
    context.with(std::ptr::null_mut(), |site, context| site.lend_value(context, name.bytes()?))
}

#[unsafe(no_mangle)]
extern "C" fn template_loop_iteration(context: Context, name: CText) -> Context {
    context.with(Context::NULL, |site, context| {
        let name = site.tree.intern(name.bytes()?);
        let row = site.tree.loop_iteration(context, name)?;
        Ok(site.hand_out_found(row, site.owner(context)))
    })
}

#[unsafe(no_mangle)]
extern "C" fn template_fetch_loop_iteration(
    context: Context,
    name: CText,
    number: c_int,
) -> Context {
    context.with(Context::NULL, |site, context| {
        let row = site.tree.row(context, name.bytes()?, number.into())?;
        Ok(site.hand_out_found(row, site.owner(context)))
    })
}

#[unsafe(no_mangle)]
extern "C" fn context_get_named_child(context: Context, name: CText) -> Context {
    template_fetch_loop_iteration(context, name, 0)
}

#[unsafe(no_mangle)]
extern "C" fn context_set_named_child(context: Context, name: CText) -> c_int {
    context.change(|site, context| site.tree.set_named_child(context, name.bytes()?))
}

#[unsafe(no_mangle)]
extern "C" fn context_get_anonymous_child(context: Context) -> Context {
    context.with(Context::NULL, |site, context| {
        let child = site.tree.anonymous_child(context);
        Ok(site.hand_out(child, Owner::Child(child)))
    })
}

#[unsafe(no_mangle)]
extern "C" fn context_add_peer(context: Context) -> Context {
    context.with(Context::NULL, |site, context| {
        let peer = site.tree.add_peer(context);
        Ok(site.hand_out(peer, site.owner(context)))
    })
}

#[unsafe(no_mangle)]
extern "C" fn context_root(context: Context) -> Context {
    context.with(Context::NULL, |site, _| Ok(site.handles.pointer(ContextId::ROOT)))
}
