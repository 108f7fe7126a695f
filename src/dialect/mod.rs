//! Five other template systems, one module each.
//!
//! They work on Perl's kind of string ([`Str`]). Those that need their host's data or code
//! do not call it: they are a [`Render`], which stops with a [`Request`] and is resumed.

pub mod chunks;
pub mod myasp;
pub mod plake;
pub mod segments;
pub mod templater;

mod limits;
mod request;
mod templates;
mod text;

pub use limits::{check_depth, check_template};
pub use request::{Answer, Render, Request};
pub use templates::Templates;
pub use text::{Str, Text};

use limits::{Steps, check_output};
use regex::bytes::{Regex, RegexBuilder};

/// Compiles one of our own patterns. It matches bytes, and its classes are ASCII.
fn grammar(pattern: &str) -> Regex {
    RegexBuilder::new(pattern).unicode(false).build().expect("a built-in pattern is valid")
}
