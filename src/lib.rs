//! The engine behind Text::Tmpl, libtmpl and the `tmpl` command.
//!
//! This Rust interface is internal: it serves the command and the tests, and may change.
//! `docs/architecture.md` is the map.

pub mod builtin;
pub mod compiler;
pub mod context;
pub mod data;
pub mod dialect;
pub mod error;
pub mod executor;
#[cfg(any(feature = "perl", feature = "libtmpl"))]
#[allow(unsafe_code)]
pub mod ffi;
pub mod filters;
pub mod hash;
mod hint;
pub mod html_template;
mod include_types;
pub mod inspect;
pub mod lines;
pub mod loader;
pub mod options;
mod reuse;
pub mod span;
pub mod syntax;
pub mod value;
#[allow(unsafe_code)]
pub mod vector;
