//! errno and the last error.

use std::cell::{Cell, RefCell};
use std::ffi::{c_char, c_int};
use std::ptr::null_mut;

use crate::error::{ERRNO_TEXTS, ErrorKind, Result};
use crate::ffi::{guard, thread};

thread_local! {
    static LAST_TEXT: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Ends with a null. It is writable, because C declares it so.
#[unsafe(no_mangle)]
static mut template_errno_strings: [*const c_char; ERRNO_TEXTS.len() + 1] = {
    let mut texts = [std::ptr::null(); ERRNO_TEXTS.len() + 1];
    let mut errno = 0;
    while errno < ERRNO_TEXTS.len() {
        texts[errno] = ERRNO_TEXTS[errno].as_ptr();
        errno += 1;
    }
    texts
};

/// The C library's `errno` stays as the program had it, unless it can name why a file has failed.
#[inline]
pub(super) fn keeping_errno<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    let before = errno::errno();
    let result = body();
    let cause = result.as_ref().err().and_then(|error| error.os_error);
    errno::set_errno(cause.map_or(before, errno::Errno));
    result
}

#[unsafe(no_mangle)]
extern "C" fn template_errno_location() -> *mut c_int {
    thread::ERRNO.with(Cell::as_ptr)
}

#[unsafe(no_mangle)]
extern "C" fn template_strerror() -> *const c_char {
    if ERRNO_TEXTS.get(thread::ERRNO.get() as usize).is_none() {
        thread::ERRNO.set(ErrorKind::Internal as c_int);
    }
    ERRNO_TEXTS[thread::ERRNO.get() as usize].as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn template_last_error() -> *mut c_char {
    guard(null_mut(), || {
        let Some(error) = thread::last_error() else { return Ok(null_mut()) };
        let text = format!("{error}\0").into_bytes();
        let kept = LAST_TEXT.try_with(|last| {
            let mut last = last.borrow_mut();
            // Two calls in one expression must not free each other's result.
            if *last != text {
                *last = text;
            }
            last.as_mut_ptr().cast()
        });
        Ok(kept.unwrap_or(null_mut()))
    })
}
