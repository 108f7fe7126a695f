//! What the XS glue calls; `xs/engine.h` declares it. A function that fails has set errno.

mod data;
mod errors;
mod inspect;
mod modules;
pub(super) mod notices;
mod render;
mod tags;
mod tree;

/// No context, name or callback.
const NONE: u32 = u32::MAX;
