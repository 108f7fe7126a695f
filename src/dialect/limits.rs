//! The engine's limits, as the other systems apply them.

use crate::error::{Error, Result};
use crate::options::Limits;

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
    paused_at: usize,
}

impl Steps {
    pub(super) fn new(limits: &Limits) -> Self {
        Self { taken: 0, limit: limits.expansion, paused_at: 0 }
    }

    pub(super) fn take(&mut self, count: usize) -> Result<()> {
        self.taken += count;
        check(self.taken, self.limit, "max_expansion")
    }

    /// True now and then: the render should ask for a `Request::Pause`.
    pub(super) fn is_pause_due(&mut self) -> bool {
        const STEPS_BETWEEN_PAUSES: usize = 1 << 12;
        let is_due = self.taken - self.paused_at >= STEPS_BETWEEN_PAUSES;
        if is_due {
            self.paused_at = self.taken;
        }
        is_due
    }
}
