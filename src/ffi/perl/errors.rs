//! errno and the last error.

use std::cell::Cell;
use std::ffi::{c_char, c_int};

use crate::error::{Cause, ERRNO_TEXTS, Error, ErrorKind};
use crate::ffi::bytes::{Strings, Text};
use crate::ffi::{shield, stack, thread};

thread_local! {
    /// Whether the last error came from a tree whose pages are characters.
    static IS_CHARACTERS: Cell<bool> = const { Cell::new(false) };
}

#[unsafe(no_mangle)]
extern "C" fn tt_errno() -> c_int {
    thread::ERRNO.get()
}

#[unsafe(no_mangle)]
extern "C" fn tt_strerror() -> *const c_char {
    let known = ERRNO_TEXTS.get(tt_errno() as usize);
    known.unwrap_or(&ERRNO_TEXTS[ErrorKind::Internal as usize]).as_ptr()
}

/// Records a failure that the glue has found.
#[unsafe(no_mangle)]
extern "C" fn tt_fail(errno: c_int, message: &Text) {
    let kinds = [ErrorKind::NullArgument, ErrorKind::BadArgument, ErrorKind::Io, ErrorKind::Parse];
    let kind =
        kinds.into_iter().find(|&kind| kind as c_int == errno).unwrap_or(ErrorKind::Internal);
    IS_CHARACTERS.set(false);
    shield(|| {
        thread::record(Error::new(kind, String::from_utf8_lossy(message.bytes()).into_owned()))
    });
}

/// The last error's place and message, on one line.
#[unsafe(no_mangle)]
extern "C" fn tt_last_headline() -> Option<Box<Strings>> {
    shield(|| Some(Box::new([thread::last_error()?.headline()].into_iter().collect())))
}

#[unsafe(no_mangle)]
extern "C" fn tt_last_error_is_limit() -> bool {
    shield(|| thread::peek_error(|error| error.cause) == Some(Cause::Limit))
}

/// The system's errno for the last error, or 0 if no file was its cause.
#[unsafe(no_mangle)]
extern "C" fn tt_last_os_error() -> c_int {
    shield(|| thread::peek_error(|error| error.os_error).flatten().unwrap_or(0))
}

#[unsafe(no_mangle)]
extern "C" fn tt_set_error_is_characters(is_characters: bool) {
    IS_CHARACTERS.set(is_characters);
}

#[unsafe(no_mangle)]
extern "C" fn tt_error_is_characters() -> bool {
    IS_CHARACTERS.get()
}

/// The whole text, the message and the errno; then a file, a line and a column for each place.
#[unsafe(no_mangle)]
extern "C" fn tt_last_error() -> Option<Box<Strings>> {
    shield(|| {
        let error = thread::last_error()?;
        let head = [error.to_string(), error.message.to_string(), (error.kind as u8).to_string()];
        let places = error.place.iter().chain(&error.includes);
        let places =
            places.flat_map(|it| [it.file.clone(), it.line.to_string(), it.column.to_string()]);
        Some(Box::new(head.into_iter().chain(places).collect()))
    })
}

struct Saved {
    error: Error,
    is_characters: bool,
}

#[unsafe(no_mangle)]
extern "C" fn tt_save_error() -> Option<Box<Saved>> {
    let is_characters = IS_CHARACTERS.get();
    shield(|| thread::peek_error(|error| Box::new(Saved { error: error.clone(), is_characters })))
}

#[unsafe(no_mangle)]
extern "C" fn tt_restore_error(saved: Option<Box<Saved>>) {
    if let Some(saved) = saved {
        IS_CHARACTERS.set(saved.is_characters);
        shield(|| thread::record(saved.error));
    }
}

#[unsafe(no_mangle)]
extern "C" fn tt_stack_has_room() -> bool {
    crate::ffi::guard(false, || stack::check().map(|()| true))
}
