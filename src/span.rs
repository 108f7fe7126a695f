//! A range in half the space of `Range<usize>`.

use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub len: u32,
}

impl Span {
    /// The length of the longest buffer that spans can index. Their owners check it.
    pub const REACH: usize = u32::MAX as usize - 1;

    #[inline]
    pub fn new(range: Range<usize>) -> Self {
        debug_assert!(range.end <= Self::REACH);
        Self { start: range.start as u32, len: (range.end - range.start) as u32 }
    }

    #[inline]
    pub fn end(self) -> usize {
        self.start as usize + self.len as usize
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end()
    }

    #[inline]
    pub fn of<T>(self, items: &[T]) -> &[T] {
        &items[self.range()]
    }
}
