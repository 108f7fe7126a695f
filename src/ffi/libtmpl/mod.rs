//! The C library; `include/template.h` declares it. A function that fails has set errno.
//!
//! Every pointer that C passes may be null, and arrives as one of the types here, which hold C to
//! the manual: a string ends with a NUL, a context's root has not been destroyed, and one thread
//! at a time uses a tree.

mod contexts;
mod errors;
mod handles;
mod parse;
mod site;
mod tags;

use std::ffi::{CStr, c_char, c_int};
use std::io::Write;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::guard;
use crate::context::ContextId;
use crate::error::{Error, ErrorKind, Result};
use handles::Handle;
use site::Site;

/// A `const char *`.
#[repr(transparent)]
#[derive(Clone, Copy)]
struct CText<'a>(*const c_char, PhantomData<&'a CStr>);

impl<'a> CText<'a> {
    #[inline]
    fn bytes(self) -> Result<&'a [u8]> {
        if self.0.is_null() {
            return Err(null_argument());
        }
        // SAFETY: only C makes one of these, from a string that lasts for the call.
        Ok(unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }
}

/// A `context_p`.
#[repr(transparent)]
#[derive(Clone, Copy)]
struct Context(Option<NonNull<Handle>>);

impl Context {
    const NULL: Self = Self(None);

    #[inline]
    fn resolve(self) -> Result<(NonNull<Site>, ContextId)> {
        // SAFETY: C got the pointer from a site, whose handles last for as long as it does.
        let handle = unsafe { self.0.ok_or_else(null_argument)?.read() };
        Ok((handle.site, handle.context().ok_or_else(ended)?))
    }

    /// Runs `body`, which must not call C, on the context's site.
    #[inline(always)]
    fn with<T>(self, failure: T, body: impl FnOnce(&mut Site, ContextId) -> Result<T>) -> T {
        guard(failure, || {
            let (mut site, context) = self.resolve()?;
            // SAFETY: the site exists, and no reference to it is held while C's code runs.
            body(unsafe { site.as_mut() }, context)
        })
    }

    /// Makes a change to the tree, and returns C's truth.
    #[inline(always)]
    fn change(self, body: impl FnOnce(&mut Site, ContextId) -> Result<()>) -> c_int {
        self.with(0, |site, context| {
            body(site, context)?;
            site.tree.tidy();
            Ok(1)
        })
    }
}

#[cold]
fn null_argument() -> Error {
    Error::new(ErrorKind::NullArgument, "an argument is NULL")
}

#[cold]
fn ended() -> Error {
    Error::new(ErrorKind::NullArgument, "the context has been destroyed")
}

/// Old programs ask for no reasons, and their standard error is a web server's log.
#[cold]
fn warn(error: &Error) {
    let line = format!("libtmpl: {}\n", error.headline());
    // With nowhere to warn, there is still the last error.
    let _ = std::io::stderr().write_all(line.as_bytes());
}
