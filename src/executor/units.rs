//! A unit is a template, or a part of one, that a frame runs: the page, an include, a block, a
//! section, or a tag's result.

use std::ops::Range;
use std::rc::Rc;

use super::layouts::Section;
use super::machine::Next;
use super::{Data, Flow, Frame, FrameKind, Machine, Stop};
use crate::compiler::{Body, Code, Key, Meanings, Methods, Pair, Program};
use crate::context::ContextId;
use crate::inspect::{Condition, objections};
use crate::value::Origin;

pub(super) struct Unit {
    pub program: Rc<Program>,
    pub code: Rc<Code>,
    /// Its index in `Render::frames`, and the offset of the tag that inserted it.
    pub frame: u32,
    pub caller: u32,
    /// Whether it is a tag's result, which has no place of its own.
    pub is_result: bool,
    is_captured: bool,
    /// Whether values have chosen the delimiters, and so have had a say in what its tags are.
    pub is_shaped_by_values: bool,
    /// Whether a file has named it in `extends`.
    pub is_layout: bool,
    /// The files whose sections replace its own, in `Render::layers`; and that's length outside it.
    pub layers: Range<u32>,
    layers_outside: u32,
    pub section: Option<Box<Section>>,
    weight: usize,
}

/// What a tag inserts.
pub(super) struct Insertion {
    pub program: Rc<Program>,
    /// A routine of the program's; all of it if `None`.
    pub routine: Option<(Rc<Code>, u32)>,
    pub is_data: bool,
    pub is_result: bool,
    pub is_captured: bool,
    pub is_shaped_by_values: bool,
    /// How many values on the stack go with it, and whether they are to be variables.
    pub arguments: usize,
    pub has_scope: bool,
}

impl<D: Data> Machine<'_, D> {
    #[inline(always)]
    pub(super) fn unit(&self) -> &Unit {
        self.render.units.last().expect("a running render has a unit")
    }

    #[inline(always)]
    pub(super) fn unit_mut(&mut self) -> &mut Unit {
        self.render.units.last_mut().expect("a running render has a unit")
    }

    pub fn is_shaped_by_values(&self) -> bool {
        self.unit().is_shaped_by_values
    }

    /// A whole file, as the tag at hand would insert it.
    #[inline]
    pub(super) fn insertion(&self, program: Rc<Program>) -> Insertion {
        let is_shaped_by_values = D::IS_TREE
            && (self.unit().is_shaped_by_values
                || self.tree.has_delimiters_from_values(self.context()));
        Insertion {
            program,
            routine: None,
            is_data: false,
            is_result: false,
            is_captured: false,
            is_shaped_by_values,
            arguments: 0,
            has_scope: false,
        }
    }

    #[inline]
    fn key(&self, is_data: bool) -> Key {
        self.render
            .state
            .key
            .under_data(is_data, is_data || self.render.state.budget.data_units > 0)
    }

    #[inline]
    fn code_of(&mut self, program: &Program, key: Key) -> Rc<Code> {
        program.code(self.tree, key, self.render.state.methods, &mut self.engine.links)
    }

    pub(super) fn open_top_level(&mut self, context: ContextId, program: Rc<Program>) {
        let code = self.code_of(&program, self.key(false));
        let frame = Frame::top_level(context, self.render.scopes.len(), self.tree.moment());
        self.render.frames.push(Frame { start: code.start(), body: whole(&program), ..frame });
        self.render.state.budget.grow(program.template.source().len());
        self.render.units.push(Unit {
            program,
            code,
            frame: 0,
            caller: 0,
            is_result: false,
            is_captured: false,
            is_shaped_by_values: D::IS_TREE && self.tree.has_delimiters_from_values(context),
            is_layout: false,
            layers: 0..0,
            layers_outside: 0,
            section: None,
            weight: 0,
        });
        self.note_frame_and_delimiter();
        self.note_output_room();
        if D::IS_TREE {
            self.pin_frame(context);
        }
        self.next_top_level_pass();
    }

    /// A context's peers each get the whole page.
    fn next_top_level_pass(&mut self) {
        let has_pass = if D::IS_TREE {
            self.seek_context().is_ok_and(|found| found)
        } else {
            self.frame().passes == 0
        };
        if has_pass {
            self.render.state.has_output = true;
            let start = self.start_pass();
            self.jump(start);
        } else {
            self.pop_frame();
            self.go(Next::Done);
        }
    }

    /// Renders a template as what the instruction at hand prints, and then goes on after that.
    #[inline]
    pub(super) fn insert(&mut self, insertion: Insertion) -> Flow {
        self.insert_before(insertion, self.render.state.pc + 1)
    }

    pub(super) fn insert_before(&mut self, insertion: Insertion, after: u32) -> Flow {
        let Insertion {
            program,
            routine,
            is_data,
            is_result,
            is_captured,
            is_shaped_by_values,
            arguments,
            has_scope,
        } = insertion;
        let key = self.key(is_data);
        let (code, start, body) = match routine {
            Some((code, index)) => self.routine(&program, code, index, key),
            None => {
                let code = self.code_of(&program, key);
                let entry = code.start();
                (code, entry, whole(&program))
            }
        };
        let (flags, kind) =
            (self.flags(), if has_scope { FrameKind::Included } else { FrameKind::Inserted });
        let frame = self.push_frame(kind, &Pair { after, body, ..Pair::default() }, arguments)?;
        (frame.start, frame.passes) = (start, 1);
        if has_scope {
            frame.unmade = Some(flags);
        }

        let (caller, render) = (self.unit(), &*self.render);
        let (offset, layers) =
            (caller.code.instructions[render.state.pc as usize].offset, caller.layers.clone());
        let weight =
            render.state.budget.in_tag() + if is_result { program.weight_in_use() } else { 0 };
        let unterminated = program.template.unterminated;
        self.render.state.work += 1 + u64::from(body.last - body.first);
        self.render.units.push(Unit {
            program,
            code,
            frame: self.render.frames.len() as u32 - 1,
            caller: offset,
            is_result,
            is_captured,
            is_shaped_by_values,
            is_layout: false,
            layers,
            layers_outside: self.render.layers.len() as u32,
            section: None,
            weight,
        });
        self.jump(start);
        if is_data || is_captured || weight > 0 {
            self.note_undecided_unit(is_data, is_captured, weight)?;
        }
        match unterminated {
            Some(offset) => Err(Stop::Malformed(self.unterminated(self.context()), offset)),
            // 0.33 scans what a tag gives in a context that a handler has hidden, and no more.
            None if !flags.output => {
                self.close_unit();
                Ok(())
            }
            None => Ok(()),
        }
    }

    fn note_undecided_unit(&mut self, is_data: bool, is_captured: bool, weight: usize) -> Flow {
        if is_data {
            self.enter_data();
        }
        self.render.state.undecided_units += usize::from(is_data || is_captured);
        self.render.state.budget.held += weight;
        self.note_output_room();
        self.check_working_memory(self.render.state.budget.held)
    }

    /// A routine's code, entry and tags. It is compiled again if it was defined under another key.
    #[inline]
    fn routine(
        &mut self,
        program: &Program,
        code: Rc<Code>,
        index: u32,
        key: Key,
    ) -> (Rc<Code>, u32, Body) {
        let (entry, body) =
            (code.routines[index as usize].entry, code.routines[index as usize].body);
        if code.key == key {
            return (code, entry, body);
        }
        let fresh = self.code_of(program, key);
        match fresh.routines.get(index as usize).filter(|routine| routine.body == body) {
            Some(routine) => (fresh.clone(), routine.entry, body),
            None => {
                let (code, entry) = self.compile_routine(program, body, key);
                (code, entry, body)
            }
        }
    }

    /// The start of a whole template: asks for the methods that would change it, and checks it.
    #[inline(never)]
    pub(super) fn begin_template(&mut self, program: &Rc<Program>, code: &Rc<Code>) -> Flow {
        let state = &self.render.state;
        if let Some((bit, name, is_filter)) = Methods(code.replaceable.0 & !state.asked.0).first() {
            return Err(self.ask_for_builtin_method(bit, name, is_filter));
        }
        if code.replaced.0 != state.methods.0 & code.replaceable.0 {
            self.unit_mut().code = self.code_of(program, code.key);
            self.jump(0);
            return Ok(());
        }
        if (code.key.strict || program.template.is_view) && !code.key.is_data {
            let meanings = Meanings { methods: state.methods, ..Meanings::of(self.tree) };
            for objection in code.objections.get_or_init(|| objections(program, code, meanings)) {
                let applies = match objection.condition {
                    Condition::Always => true,
                    Condition::Known(tag) => self.is_known_tag(program, tag)?,
                    Condition::Unknown(tag) => !self.is_known_tag(program, tag)?,
                };
                if applies {
                    return Err(Stop::Malformed(objection.error.clone(), objection.offset));
                }
            }
        }
        for &block in &code.outermost_blocks {
            self.define_block(program, code, block);
        }
        self.jump(1);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn end_unit(&mut self) -> Flow {
        if self.render.units.len() > 1 {
            self.close_unit();
        } else {
            self.check_output()?;
            self.next_top_level_pass();
        }
        Ok(())
    }

    #[inline]
    fn close_unit(&mut self) {
        let (mark, is_captured) = (self.frame().mark, self.unit().is_captured);
        let next = self.close_frame();
        if is_captured {
            let render = &mut *self.render;
            render.stack.push().start_text().push(&render.out[mark..], Origin::Template);
            render.out.truncate(mark);
        }
        self.render.state.work += 1;
        self.jump(next);
    }

    #[inline]
    pub(super) fn pop_unit(&mut self) {
        let Some(unit) = self.render.units.last() else { return };
        let (is_data, is_captured) = (unit.code.key.is_data, unit.is_captured);
        self.render.layers.truncate(unit.layers_outside as usize);
        self.render.state.budget.held -= unit.weight;
        self.render.units.truncate(self.render.units.len() - 1);
        if is_data {
            self.leave_data();
        }
        if is_data || is_captured {
            self.render.state.undecided_units -= 1;
            self.note_output_room();
        }
    }

    /// Replaces what the innermost unit, which is malformed data, has printed with its text.
    #[cold]
    pub(super) fn print_unit_as_text(&mut self) {
        let (program, frame) = (self.unit().program.clone(), self.unit().frame);
        self.unwind_to(frame as usize + 1);
        self.render.out.truncate(self.frame().mark);
        self.render.state.echo_start = None;
        if self.flags().output {
            self.render.out.extend_from_slice(program.template.source());
        }
        self.close_unit();
    }
}

fn whole(program: &Program) -> Body {
    Body {
        first: 0,
        last: (program.template.ops.len() as u32).saturating_sub(1),
        is_content: false,
    }
}
