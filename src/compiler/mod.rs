//! A template to instructions for the executor.
//!
//! All that is known before the data is settled here: what each tag means, which tags pair up,
//! each filter and literal, and how values are to be printed under the options.

mod assembler;
mod code;
mod expressions;
mod layouts;
mod lines;
mod meanings;
mod pairs;
mod program;
mod tags;

pub use assembler::{Assembler, Label};
pub use code::{Body, Code, Instruction, Key, Opcode, Pair, Routine, RowSource, Want};
pub use meanings::{Link, Meanings, Methods};
pub use program::Program;
pub use tags::compile_rest;
