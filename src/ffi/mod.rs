//! The C ABI, for Perl and for libtmpl. All of the crate's `unsafe` is beneath this module.
//!
//! Every exported function that can panic runs under `guard`. Pointers that may not be null are
//! taken as references and boxes, so their rules are the callers' contract.

pub mod bytes;
#[cfg(feature = "perl")]
mod dialect;
#[cfg(feature = "perl")]
mod html_template;
#[cfg(feature = "libtmpl")]
mod libtmpl;
#[cfg(feature = "perl")]
mod perl;
pub mod stack;
pub mod thread;
#[cfg(feature = "perl")]
pub mod view;

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, ErrorKind, Result};

/// Runs `body`. An error or a panic becomes this thread's last error, and `failure` is returned.
#[inline(always)]
pub fn guard<T>(failure: T, body: impl FnOnce() -> Result<T>) -> T {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return value,
        Ok(Err(error)) => thread::record(error),
        Err(panic) => record_panic(panic),
    }
    failure
}

/// The same for a body that has no error of its own.
#[inline(always)]
pub fn shield<T: Default>(body: impl FnOnce() -> T) -> T {
    guard(T::default(), || Ok(body()))
}

#[cold]
fn record_panic(panic: Box<dyn std::any::Any + Send>) {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
    thread::record(Error::new(ErrorKind::Internal, format!("internal error: {text}")));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_errno() {
        assert_eq!(guard(-1, || panic!("on purpose")), -1);
        assert_eq!(thread::ERRNO.get(), 11);
        assert_eq!(thread::last_error().unwrap().message, "internal error: on purpose");
    }
}
