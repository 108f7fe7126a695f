//! A handler may define tags or set options in the middle of a render, which outdates its code.
//!
//! The tag at hand ends in the old code. From the next one on, each open body is compiled again as
//! the render comes back to it. In 0.33 a body sees only the definitions made before it began.

use std::rc::Rc;

use super::{Data, FrameKind, Machine};
use crate::compiler::{
    Assembler, Body, Code, Instruction, Key, Meanings, Opcode, Program, compile_rest,
};
use crate::span::Span;

impl<D: Data> Machine<'_, D> {
    /// If the innermost unit's code is outdated, makes each of its tags ask for new code.
    #[cold]
    pub(super) fn expire_code(&mut self) {
        let unit = self.unit();
        let key = self.render.state.key.under_data(unit.code.key.is_data, unit.code.key.is_counted);
        if unit.code.key == key {
            return;
        }
        let (mut code, ops) = (Code { key, ..Code::clone(&unit.code) }, &unit.program.template.ops);
        // An instruction that is to be run again is still a part of the tag at hand.
        let unfinished =
            (self.render.state.next == super::Next::Retry).then_some(self.pc() as usize);
        for (index, instruction) in code.instructions.iter_mut().enumerate() {
            if instruction.starts_tag && Some(index) != unfinished {
                let tag = ops.partition_point(|op| op.offset() <= instruction.offset as usize) - 1;
                *instruction = Instruction {
                    text: Span::default(),
                    opcode: Opcode::Recompile(tag as u32),
                    ..*instruction
                };
            }
        }
        self.unit_mut().code = Rc::new(code);
    }

    /// Goes on at a tag of the innermost body, in new code.
    #[cold]
    pub(super) fn recompile(&mut self, tag: u32) {
        let (frame, unit) = (*self.frame(), self.unit());
        let key = self.render.state.key.under_data(unit.code.key.is_data, unit.code.key.is_counted);
        let meanings =
            Meanings { tree: self.tree, moment: frame.moment, methods: self.render.state.methods };
        let end = match frame.kind {
            FrameKind::Loop | FrameKind::NamedLoop => {
                Opcode::NextRow(unit.code.instructions.len() as u32)
            }
            FrameKind::Scope => Opcode::EndPass,
            _ => Opcode::Return,
        };
        let mut code = Code { key, ..Code::default() };
        let start = compile_rest(&unit.program.template, meanings, frame.body, tag, end, &mut code);
        let mut out = Assembler::new(&mut code);
        let after = out.here();
        out.emit(Opcode::Recompile(frame.end + 1));
        self.frame_mut().start = start;
        if !frame.is_unit() {
            self.frame_mut().after = after;
        }
        self.unit_mut().code = Rc::new(code);
        self.render.state.work += 1;
        self.jump(0);
    }

    /// Code for a block that the template's present code lacks, and where it starts.
    #[cold]
    pub(super) fn compile_routine(
        &self,
        program: &Program,
        body: Body,
        key: Key,
    ) -> (Rc<Code>, u32) {
        let meanings = Meanings { methods: self.render.state.methods, ..Meanings::of(self.tree) };
        let mut code = Code { key, ..Code::default() };
        let entry =
            compile_rest(&program.template, meanings, body, body.last, Opcode::Return, &mut code);
        (Rc::new(code), entry)
    }
}
