//! HTML::Chunks, and the conditions of HTML::Chunks::Super.

mod compile;
mod define;
mod render;

pub use compile::Chunk;
pub use define::{Definition, definitions, simple_definitions};
pub use render::Output;

use super::Str;

/// Splits off the name that starts the text, which may be empty.
fn split_name(text: Str<'_>) -> (Str<'_>, Str<'_>) {
    text.split_while(|c| c == '.' || text.is_word(c))
}
