//! The one data model: what a name stands for, wherever the data lives.
//!
//! A `Datum` is borrowed from the data, and lasts until the host's code runs. A `Slot` is the
//! executor's own copy, which lasts.

mod float;
pub mod number;
mod stack;
mod text;

use std::borrow::Cow;

pub use number::Number;
pub use stack::{Content, Slot, Stack};
pub use text::{Origin, Text, character_lengths};

/// What is known about a text besides its bytes. The glue has the same numbers for the first three.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks(pub(crate) u8);

impl Marks {
    pub const NONE: Self = Self(0);
    /// As characters, the bytes are UTF-8; without this mark they are Latin-1.
    pub const UTF8: Self = Self(1);
    /// To be printed as it is.
    pub const RAW: Self = Self(2);
    pub const TAINTED: Self = Self(4);
    /// Those that printing has to take note of.
    pub const NOTED: Self = Self(Self::RAW.0 | Self::TAINTED.0);
    /// The text is how a float prints, and its tree has the exact value too.
    pub const FLOAT: Self = Self(16);
    /// The text is Latin-1, and is to become UTF-8 as it is copied.
    pub const LATIN1: Self = Self(32);
    /// The text is one of Perl's own booleans.
    pub const BOOLEAN: Self = Self(64);

    /// The marks that a host may give to a value.
    #[inline]
    pub fn from_bits(bits: u8) -> Self {
        Self(bits & 7)
    }

    pub fn bits(self) -> u8 {
        self.0
    }

    /// Whether any of the other marks is among these.
    #[inline]
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Marks {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A host's string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value<'a> {
    pub bytes: &'a [u8],
    pub marks: Marks,
}

impl<'a> Value<'a> {
    /// A value that needs no conversion, whatever the encoding.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, marks: Marks::UTF8 }
    }

    /// The value's characters, in UTF-8.
    #[inline(always)]
    pub fn characters(self) -> Cow<'a, [u8]> {
        if self.is_utf8() { Cow::Borrowed(self.bytes) } else { Cow::Owned(self.upgraded()) }
    }

    /// Whether the bytes are those as they stand.
    #[inline(always)]
    pub fn is_utf8(self) -> bool {
        self.marks.has(Marks::UTF8) || crate::vector::is_ascii(self.bytes)
    }

    #[inline(never)]
    fn upgraded(self) -> Vec<u8> {
        encoding_rs::mem::decode_latin1(self.bytes).into_owned().into_bytes()
    }
}

/// A borrowed text, with whatever follows it in memory: a short one is copied as a whole chunk.
#[derive(Clone, Copy, Debug)]
pub struct Chars<'a> {
    pub room: &'a [u8],
    pub length: usize,
    pub marks: Marks,
}

impl<'a> Chars<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], marks: Marks) -> Self {
        Self { room: bytes, length: bytes.len(), marks }
    }

    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        &self.room[..self.length]
    }

    #[inline(never)]
    pub fn push_to(self, out: &mut Vec<u8>) {
        let marks = if self.marks.has(Marks::LATIN1) { Marks::NONE } else { Marks::UTF8 };
        out.reserve(self.length + crate::vector::CHUNK);
        out.extend_from_slice(&Value { bytes: self.bytes(), marks }.characters());
    }
}

/// Something in the data. Only the `Data` that gave it knows what the number means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Handle(pub u64);

impl Handle {
    pub const NONE: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    List,
    Map,
    Object,
    True,
    False,
    Code,
    /// Only the host can read it, as a tied scalar.
    Magic,
}

impl Shape {
    /// Whether this is a value, and not a way to get one.
    #[inline(always)]
    pub fn is_settled(self) -> bool {
        !matches!(self, Self::Code | Self::Magic)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Datum<'a> {
    /// There is no such name.
    Missing,
    Undefined,
    Number(Number),
    Text(Chars<'a>),
    Reference(Handle, Shape),
}

impl<'a> Datum<'a> {
    #[inline(always)]
    pub fn integer(number: i64) -> Self {
        Self::Number(Number::Integer(number))
    }

    #[inline(always)]
    pub fn text(value: Value<'a>) -> Self {
        Self::Text(Chars::new(value.bytes, value.marks))
    }
}

/// A name as a number, so that scopes are searched without comparing text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Symbol(pub u64);

impl Symbol {
    /// The name of a row that the template has not named.
    pub const ITEM: Self = Self(1);
    /// No template can spell this one.
    pub const NONE: Self = Self(2);

    /// A short name is its own number; a longer one has a keyed hash with the top bit set.
    #[inline]
    pub fn of(name: &[u8]) -> Self {
        match name.len() {
            _ if name == b"item" => Self::ITEM,
            0..8 => Self(name.iter().fold(3, |number, &byte| number << 8 | u64::from(byte))),
            _ => Self(crate::hash::hash_parts(&[name]) | 1 << 63),
        }
    }
}
