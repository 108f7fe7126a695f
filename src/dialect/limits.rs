//! The engine's limits, as the other systems apply them.

use crate::error::{Error, Result};
use crate::options::Limits;

const STEPS_BETWEEN_PAUSES: usize = 1 << 12;

fn check(amount: usize, limit: usize, option: &str) -> Result<()> {
    if amount > limit { Err(Error::limit(option, limit)) } else { Ok(()) }
}

/// For nested loops, and renders inside routines.
pub fn check_depth(depth: usize, limits: &Limits) -> Result<()> {
    check(depth, limits.depth, "max_depth")
}

/// For a template that is given as a string.
pub fn check_template(size: usize, limits: &Limits) -> Result<()> {
    check(size, limits.template, "max_template")
}

pub(super) fn check_output(size: usize, limits: &Limits) -> Result<()> {
    check(size, limits.output, "max_output")
}

/// Counts work, which nested loops and nested targets multiply even if they print nothing.
#[derive(Debug)]
pub(super) struct Steps {
    taken: usize,
    limit: usize,
    /// When `take_one_or_pause` has next to do more than count.
    next_look: usize,
}

impl Steps {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            taken: 0,
            limit: limits.expansion,
            next_look: limits.expansion.min(STEPS_BETWEEN_PAUSES),
        }
    }

    pub(super) fn take(&mut self, count: usize) -> Result<()> {
        self.taken += count;
        check(self.taken, self.limit, "max_expansion")
    }

    /// Takes a step; or, now and then, returns true for a `Request::Pause` in its place.
    #[inline]
    pub(super) fn take_one_or_pause(&mut self, may_pause: impl FnOnce() -> bool) -> Result<bool> {
        if self.taken < self.next_look {
            self.taken += 1;
            return Ok(false);
        }
        if self.taken >= self.limit || !may_pause() {
            return self.take(1).map(|()| false);
        }
        self.next_look = self.limit.min(self.taken.saturating_add(STEPS_BETWEEN_PAUSES));
        Ok(true)
    }
}
