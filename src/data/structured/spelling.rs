//! What a part of a name can stand for, going by its spelling. The part remembers that.

use super::ListPart;
use crate::syntax::{Part, Template};

/// A template may not call a private method, nor one such as `DESTROY`.
pub(super) fn is_public(method: &[u8]) -> bool {
    let is_plain = method.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_plain && !method.starts_with(b"_") && method.iter().any(u8::is_ascii_lowercase)
}

/// A part's memo: one of the kinds below, and an index.
#[derive(Clone, Copy)]
pub(super) struct Spelling(u64, u32);

const UNKNOWN: u64 = 0;
const KEY_ONLY: u64 = 1;
const INDEX: u64 = 2;
/// The kinds from here on may name a method too.
const METHOD: u64 = 3;
const SIZE: u64 = 4;
const FIRST: u64 = 5;
const LAST: u64 = 6;

impl Spelling {
    #[inline(always)]
    pub fn of(part: &Part, template: &Template) -> Self {
        if Self::known(part).0 == UNKNOWN {
            part.memo.set(classify(template.text(part.span)));
        }
        Self::known(part)
    }

    /// What `of` has found. Until then, the part is neither a method nor a list's.
    #[inline(always)]
    pub fn known(part: &Part) -> Self {
        let (kind, index) = part.memo.get();
        Self(kind, index)
    }

    #[inline(always)]
    pub fn is_method(self) -> bool {
        self.0 >= METHOD
    }

    /// An index beyond 32 bits is not remembered.
    #[inline(always)]
    pub fn list_part(self) -> Option<ListPart> {
        match self.0 {
            INDEX => Some(ListPart::Index(self.1 as usize)),
            SIZE => Some(ListPart::Size),
            FIRST => Some(ListPart::First),
            LAST => Some(ListPart::Last),
            _ => None,
        }
    }
}

#[cold]
fn classify(text: &[u8]) -> (u64, u32) {
    match ListPart::parse(text, false) {
        Some(ListPart::Index(index)) => index.try_into().map_or((KEY_ONLY, 0), |it| (INDEX, it)),
        Some(ListPart::Size) => (SIZE, 0),
        Some(ListPart::First) => (FIRST, 0),
        Some(ListPart::Last) => (LAST, 0),
        None => (if is_public(text) { METHOD } else { KEY_ONLY }, 0),
    }
}
