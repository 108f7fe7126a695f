//! The findings of `audit`, which are warnings and must not become the last error.

use std::cell::Cell;

use crate::error::Error;
use crate::ffi::bytes::Strings;
use crate::ffi::shield;

thread_local! {
    static NOTICE: Cell<String> = const { Cell::new(String::new()) };
}

pub fn keep(notice: &Error) {
    // At exit there is nobody to tell.
    let _ = NOTICE.try_with(|kept| kept.set(notice.headline()));
}

#[unsafe(no_mangle)]
extern "C" fn tt_take_notice() -> Option<Box<Strings>> {
    shield(|| Some(Box::new([NOTICE.try_with(Cell::take).ok()?].into_iter().collect())))
}
