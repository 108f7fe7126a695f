//! Finds, reads, decodes and caches template files. What they compile to is the caller's affair.

mod cache;
pub mod confine;
pub mod decode;
mod files;
mod missing;
mod read;
mod resolve;
pub mod search;
mod spelling;
mod stamp;
mod watch;

pub use cache::{Cache, Weigh};
pub use decode::Decoding;
pub use files::{FileCache, FileRequest};
pub use search::Search;
