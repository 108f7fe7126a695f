//! Strings on their way across the ABI: `tt_text` and `tt_strings` in `xs/engine.h`.

use std::marker::PhantomData;

use crate::context::{Marks, Value};

/// Borrowed bytes, or none if the pointer is null. Whoever makes one vouches for its bytes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pointer: *const u8,
    length: usize,
    marks: u8,
    borrow: PhantomData<&'a [u8]>,
}

impl<'a> Text<'a> {
    pub const UNDEFINED: Self =
        Self { pointer: std::ptr::null(), length: 0, marks: 0, borrow: PhantomData };

    #[inline]
    pub fn new(value: Value<'a>) -> Self {
        let (pointer, length) = (value.bytes.as_ptr(), value.bytes.len());
        Self { pointer, length, marks: value.marks.bits(), borrow: PhantomData }
    }

    #[inline]
    pub fn from_bytes(bytes: Option<&'a [u8]>) -> Self {
        bytes.map_or(Self::UNDEFINED, |bytes| Self::new(Value { bytes, marks: Marks::NONE }))
    }

    #[inline]
    pub fn is_defined(&self) -> bool {
        !self.pointer.is_null()
    }

    /// An undefined text reads as empty.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        if self.pointer.is_null() {
            return &[];
        }
        // SAFETY: `new` took these from a slice. The glue takes them from a Perl string, and runs
        // no Perl code between that and the end of its call.
        unsafe { std::slice::from_raw_parts(self.pointer, self.length) }
    }

    #[inline]
    pub fn value(&self) -> Value<'a> {
        Value { bytes: self.bytes(), marks: Marks::from_bits(self.marks) }
    }
}

/// An array that the glue has filled.
///
/// # Safety
/// Unless `count` is 0, `items` must point to that many initialised items that outlive `'a`.
#[inline]
pub unsafe fn array<'a, T>(items: *const T, count: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(items, count) } }
}

/// A list of strings for the glue to copy and then free.
#[derive(Default)]
pub struct Strings(pub Vec<Vec<u8>>);

impl<S: Into<Vec<u8>>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(strings: I) -> Self {
        Self(strings.into_iter().map(Into::into).collect())
    }
}

#[cfg(feature = "perl")]
#[unsafe(no_mangle)]
extern "C" fn tt_strings_get(strings: &Strings, index: usize) -> Text<'_> {
    Text::from_bytes(strings.0.get(index).map(Vec::as_slice))
}

#[cfg(feature = "perl")]
#[unsafe(no_mangle)]
extern "C" fn tt_strings_free(strings: Option<Box<Strings>>) {
    drop(strings);
}
