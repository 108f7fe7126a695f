//! Prints a compiled chunk.

use std::rc::Rc;

use super::compile::{Chunk, Op};
use crate::dialect::{Answer, Render, Request, Str, Text};
use crate::error::Result;

/// Output is held back until there is this much, or the host is about to run code.
const BATCH_BYTES: usize = 32 * 1024;

const TYPICAL_ROW_BYTES: usize = 512;

/// One call of `output`.
#[derive(Debug)]
pub struct Output {
    chunk: Rc<Chunk>,
    /// The operation at hand.
    at: usize,
    state: State,
    batch: Batch,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Running,
    AskedValue,
    /// The host will print the element, once the batch is out.
    Deferred,
    AskedTest,
}

impl Output {
    /// With `piecewise`, every text and element has a print of its own, as `$\` requires.
    pub fn new(chunk: Rc<Chunk>, piecewise: bool) -> Self {
        let text = Text { bytes: Vec::with_capacity(TYPICAL_ROW_BYTES), utf8: false };
        let batch = Batch { text, piecewise, ..Batch::default() };
        Self { chunk, at: 0, state: State::Running, batch }
    }
}

impl Render for Output {
    fn resume(&mut self, answer: Answer<'_>) -> Result<Request<'_>> {
        let Self { chunk, at, state, batch } = self;
        batch.forget_printed();
        match (*state, answer, chunk.ops.get(*at)) {
            (State::AskedValue, Answer::Text(value), _) if batch.accepts(value) => {
                batch.add(value);
                (*state, *at) = (State::Running, *at + 1);
            }
            (State::AskedValue, ..) => *state = State::Deferred,
            (State::AskedTest, answer, Some(Op::Test { otherwise, .. })) => {
                let holds = matches!(answer, Answer::Truth(true));
                (*state, *at) = (State::Running, if holds { *at + 1 } else { *otherwise });
            }
            _ => {}
        }
        loop {
            match (chunk.ops.get(*at), *state) {
                _ if batch.is_full() => return Ok(batch.print()),
                (Some(Op::Jump(target)), _) => *at = *target,
                (Some(Op::Text(text)), _) if batch.accepts(text.as_str()) => {
                    batch.add(text.as_str());
                    *at += 1;
                }
                (Some(Op::Element(name)), State::Running) => {
                    *state = State::AskedValue;
                    return Ok(Request::Value(name.as_str()));
                }
                _ if batch.has_pieces => return Ok(batch.print()),
                (Some(Op::Text(text)), _) => {
                    *at += 1;
                    return Ok(Request::Print(text.as_str()));
                }
                (Some(Op::Element(name)), _) => {
                    (*state, *at) = (State::Running, *at + 1);
                    return Ok(Request::PrintValue(name.as_str()));
                }
                (Some(Op::Test { code, names, .. }), _) => {
                    *state = State::AskedTest;
                    return Ok(Request::Test { code: code.as_str(), names });
                }
                (None, _) => return Ok(Request::PRINTED),
            }
        }
    }
}

/// Pieces that come out the same from one print as from a print each.
#[derive(Debug, Default)]
struct Batch {
    text: Text,
    /// Even empty ones are printed: a condition can tell that from no print at all.
    has_pieces: bool,
    /// Whether `text` has a character that does not fit in a byte.
    wide: bool,
    piecewise: bool,
    printed: bool,
}

impl Batch {
    /// On a handle without an encoding, Perl prints a string with a wide character as UTF-8,
    /// and any other as bytes. Joining the two kinds would change the second.
    fn accepts(&self, piece: Str<'_>) -> bool {
        let fits = || match is_wide(piece) {
            true => self.wide || self.text.bytes.is_ascii(),
            false => !self.wide || piece.bytes.is_ascii(),
        };
        !self.piecewise && fits()
    }

    fn add(&mut self, piece: Str<'_>) {
        self.has_pieces = true;
        self.wide |= is_wide(piece);
        self.text.push(piece);
    }

    fn is_full(&self) -> bool {
        self.text.bytes.len() >= BATCH_BYTES
    }

    fn print(&mut self) -> Request<'_> {
        self.printed = true;
        Request::Print(self.text.as_str())
    }

    fn forget_printed(&mut self) {
        if self.printed {
            self.text.clear();
            (self.has_pieces, self.wide, self.printed) = (false, false, false);
        }
    }
}

fn is_wide(piece: Str<'_>) -> bool {
    // U+0100 is the first character whose UTF-8 starts with C4.
    piece.utf8 && piece.bytes.iter().any(|&byte| byte >= 0xC4)
}
