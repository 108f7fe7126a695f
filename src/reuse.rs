//! When to keep a finished tree's, render's or string's memory for the next. Fresh memory costs a page fault
//! for every 4 KiB, which is more than it costs to fill.

/// A large buffer is kept only while it is put to use, so one huge page is soon forgotten.
pub fn is_worth_keeping(used: usize, held: usize) -> bool {
    const ALWAYS: usize = 1 << 20;
    const AT_MOST: usize = 32 << 20;
    held <= ALWAYS || held <= AT_MOST && used >= held / 8
}
