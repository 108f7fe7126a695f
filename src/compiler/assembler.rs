//! Writes instructions: gives each the text that precedes it, and each jump its target.

use super::{Code, Instruction, Opcode};
use crate::error::Error;
use crate::span::Span;

const NO_JUMP: u32 = u32::MAX;

/// A place further on. Until it is bound, each jump to it holds the previous such jump.
#[derive(Debug)]
pub struct Label(u32);

impl Default for Label {
    fn default() -> Self {
        Self(NO_JUMP)
    }
}

pub struct Assembler<'a> {
    pub code: &'a mut Code,
    /// Where in the source the next instructions report a failure.
    pub offset: u32,
    text: Span,
    starts_tag: bool,
}

impl<'a> Assembler<'a> {
    pub fn new(code: &'a mut Code) -> Self {
        Self { code, offset: 0, text: Span::default(), starts_tag: false }
    }

    /// Prints a part of the source before the next instruction.
    #[inline]
    pub fn text(&mut self, text: Span) {
        self.settle_text();
        self.text = text;
    }

    /// The same for the text before a tag, at which new code could take over.
    #[inline]
    pub(super) fn start_tag(&mut self, text: Span, offset: usize, is_boundary: bool) {
        // A tag without code, such as a comment, may come to mean something else.
        if self.starts_tag {
            self.emit(Opcode::Nothing);
        }
        self.text(text);
        (self.offset, self.starts_tag) = (offset as u32, is_boundary);
    }

    #[inline]
    pub fn emit(&mut self, opcode: Opcode) {
        let (text, starts_tag) =
            (std::mem::take(&mut self.text), std::mem::take(&mut self.starts_tag));
        self.code.instructions.push(Instruction { text, opcode, offset: self.offset, starts_tag });
    }

    pub fn emit_at(&mut self, offset: u32, opcode: Opcode) {
        let usual = std::mem::replace(&mut self.offset, offset);
        self.emit(opcode);
        self.offset = usual;
    }

    /// `opcode` makes the instruction from its target.
    #[inline]
    pub fn jump(&mut self, label: &mut Label, opcode: impl FnOnce(u32) -> Opcode) {
        self.emit(opcode(std::mem::replace(&mut label.0, self.code.instructions.len() as u32)));
    }

    /// The index of the next instruction, as a place to jump to.
    #[inline]
    pub fn here(&mut self) -> u32 {
        self.settle_text();
        self.code.instructions.len() as u32
    }

    #[inline]
    pub fn bind(&mut self, Label(mut jump): Label) {
        if jump == NO_JUMP {
            return;
        }
        let here = self.here();
        while let Some(instruction) = self.code.instructions.get_mut(jump as usize) {
            jump = std::mem::replace(instruction.opcode.target(), here);
        }
    }

    /// The instruction that ends a loop's body here.
    pub fn next_row(&self, pair: u32) -> Opcode {
        Opcode::NextRow(
            self.code.instructions.len() as u32 - self.code.pairs[pair as usize].opening,
        )
    }

    /// A failure for the render that comes this way.
    pub fn fail(&mut self, error: Error, offset: usize) {
        self.emit(Opcode::Fail(self.code.faults.len() as u32));
        self.code.faults.push((error, offset));
    }

    #[inline]
    fn settle_text(&mut self) {
        if self.text.len > 0 {
            self.emit(Opcode::Nothing);
        }
        self.starts_tag = false;
    }
}
