//! `block`: a part of a template that prints only when it is included.

use std::rc::Rc;

use super::machine::{Flow, Machine};
use super::{Link, Program};
use crate::builtin::Word;
use crate::context::{Pair, PairAction, Role};
use crate::hash::HashMap;
use crate::syntax::Op;

pub(super) struct Block {
    pub program: Rc<Program>,
    /// The operations of its first and last text.
    pub part: (u32, u32),
    pub is_shaped_by_values: bool,
}

pub(super) type Blocks = HashMap<Vec<u8>, Block>;

fn block_name(program: &Program, op: &Op) -> Option<Vec<u8>> {
    match (program.template.arguments(op), program.template.extension(op)) {
        (&[name], None) => program.template.literal(name).filter(|name| !name.is_empty()),
        _ => None,
    }
}

impl Machine<'_> {
    /// Defines the blocks that no pair encloses, so that they can be included from above.
    pub fn define_outermost_blocks(&mut self) {
        let (program, links) = (self.unit().program.clone(), self.unit().links.clone());
        let mut pc = 0;
        while let Some(op) = program.template.ops.get(pc as usize) {
            let end = links[pc as usize].end;
            if end != Link::NONE {
                if let (
                    Role::Pair(Pair { action: PairAction::Builtin(Word::Block), .. }),
                    Some(name),
                ) = (program.role(self.tree, op), block_name(&program, op))
                {
                    self.define_block(name, pc, end);
                }
                pc = end;
            }
            pc += 1;
        }
    }

    pub fn pass_block(&mut self, program: &Program, op: &Op, end: u32) -> Flow {
        if !self.unit().is_data {
            self.extension(program, op)?;
            let Some(name) = block_name(program, op) else {
                return Err(self
                    .malformed("\"block\" takes one plain string, its name".into(), op.offset()));
            };
            self.define_block(name, self.render.state.pc, end);
        }
        self.jump(end + 1)
    }

    fn define_block(&mut self, name: Vec<u8>, start: u32, end: u32) {
        let unit = self.unit();
        let (program, is_shaped_by_values) = (unit.program.clone(), unit.is_shaped_by_values);
        self.render
            .blocks
            .insert(name, Block { program, part: (start + 1, end), is_shaped_by_values });
    }
}
