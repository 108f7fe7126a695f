//! What each thread has for itself: an engine, errno and the last error. So nothing is locked, and
//! a fork leaves nothing half held.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;

use crate::error::Error;
use crate::executor::Engine;
use crate::loader::search;

thread_local! {
    pub static ERRNO: Cell<c_int> = const { Cell::new(0) };
    static LAST_ERROR: RefCell<Option<Error>> = const { RefCell::new(None) };
    static ENGINE: RefCell<Engine> = const { RefCell::new(Engine::new()) };
}

/// `body` must not call the host.
#[inline]
pub fn with_engine<T>(body: impl FnOnce(&mut Engine) -> T) -> T {
    // A thread's own variables are gone by the time that exit handlers run.
    if ENGINE.try_with(|_| ()).is_err() {
        return without_engine(body);
    }
    ENGINE.with_borrow_mut(body)
}

#[cold]
fn without_engine<T>(body: impl FnOnce(&mut Engine) -> T) -> T {
    body(&mut Engine::new())
}

#[cold]
pub fn record(error: Error) {
    ERRNO.set(error.kind as c_int);
    // At exit there is only errno to report with.
    let _ = LAST_ERROR.try_with(|last| last.replace(Some(error)));
}

/// Looks at the last error without the search for a suggestion, which lists folders.
pub fn peek_error<T>(look: impl FnOnce(&Error) -> T) -> Option<T> {
    LAST_ERROR.try_with(|last| last.borrow().as_ref().map(look)).ok().flatten()
}

/// The last error, complete for somebody to read.
pub fn last_error() -> Option<Error> {
    let last = LAST_ERROR.try_with(|last| {
        let mut last = last.borrow_mut();
        *last = last.take().map(search::with_suggestion);
        last.clone()
    });
    last.ok().flatten()
}
