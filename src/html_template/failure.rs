//! Why a template cannot be loaded, in HTML::Template's words.

use crate::dialect::{Str, Text};
use crate::error::Error;

#[derive(Debug, Default)]
pub struct Failure {
    /// What scripts match.
    pub message: Text,
    /// A second line, or nothing: what HTML::Template's message leaves out, such as the place.
    pub detail: Text,
}

/// `pattern` with each `{}` replaced by the next of `parts`.
pub(super) fn fill(pattern: &str, parts: &[Str<'_>]) -> Text {
    let mut text = Text::default();
    for (index, piece) in pattern.split("{}").enumerate() {
        text.push(plain(piece));
        text.push(parts.get(index).copied().unwrap_or_default());
    }
    text
}

pub(super) fn plain(text: &str) -> Str<'_> {
    Str::from_bytes(text.as_bytes())
}

impl Failure {
    pub(super) fn of_new(pattern: &str, parts: &[Str<'_>]) -> Self {
        let message = fill(&format!("HTML::Template->new() : {pattern}"), parts);
        Self { message, detail: Text::default() }
    }

    pub(super) fn not_found(name: Str<'_>) -> Self {
        Self::of_new("Cannot open included file {} : file not found.", &[name])
    }

    pub(super) fn with_detail(self, detail: Text) -> Self {
        Self { detail, ..self }
    }
}

/// One of the engine's own errors, such as a limit.
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { message: fill("HTML::Template : {}", &[plain(&error.message)]), ..Self::default() }
    }
}
