//! Finds, reads, decodes and caches template files. What they compile to is the caller's affair.

mod cache;
pub mod confine;
pub mod decode;
mod files;
pub mod search;
mod stamp;

pub use cache::{Cache, Weigh};
pub use decode::Decoding;
pub use files::{FileCache, FileRequest, read};
