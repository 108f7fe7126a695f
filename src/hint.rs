//! Hints to the compiler.

/// Marks a branch that is to be laid out away from the usual way.
#[cold]
#[inline]
pub fn seldom() {}
