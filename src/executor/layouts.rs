//! `extends`, `section` and `parent`.

use std::rc::Rc;

use super::includes::Callee;
use super::units::Insertion;
use super::{Data, Flow, Machine};
use crate::compiler::{Code, Program};

/// A file that extends another. The page comes first, and each layout after the file that names it.
pub(super) struct Layer {
    program: Rc<Program>,
    code: Rc<Code>,
    is_shaped_by_values: bool,
}

/// The section that a unit prints.
#[derive(Clone)]
pub(super) struct Section {
    name: Rc<[u8]>,
    /// The first layer in which to look for the one that it replaces.
    next_layer: u32,
    /// The section in whose place it stands, unless that has had its turn.
    replaced: Option<Callee>,
}

impl<D: Data> Machine<'_, D> {
    pub(super) fn extend(&mut self, program: &Rc<Program>, code: &Rc<Code>) -> Flow {
        let insertion =
            self.find_included(program, self.render.stack.height() - 1, true, false)??;
        let (unit, end) = (self.unit(), self.render.layers.len() as u32);
        let first = if unit.is_layout { unit.layers.start } else { end };
        let layer = Layer {
            program: program.clone(),
            code: code.clone(),
            is_shaped_by_values: unit.is_shaped_by_values,
        };
        self.render.layers.push(layer);
        let units = self.render.units.len();
        self.insert(Insertion { arguments: 1, ..insertion })?;
        if let Some(layout) = self.render.units.get_mut(units) {
            (layout.is_layout, layout.layers) = (true, first..end + 1);
        }
        Ok(())
    }

    pub(super) fn print_section(
        &mut self,
        program: &Rc<Program>,
        code: &Rc<Code>,
        index: u32,
    ) -> Flow {
        let (routine, layers) = (&code.routines[index as usize], self.unit().layers.clone());
        let own = Callee {
            program: program.clone(),
            routine: Some((code.clone(), index)),
            is_shaped_by_values: self.is_shaped_by_values(),
        };
        // Inside itself a section is not replaced again, which would never end.
        let is_open =
            self.render.units.iter().rev().take_while(|unit| unit.layers == layers).any(|unit| {
                unit.section.as_ref().is_some_and(|section| section.name == routine.name)
            });
        let next_layer = if is_open { layers.end } else { layers.start };
        self.print_next(
            Section { name: routine.name.clone(), next_layer, replaced: Some(own) },
            routine.after,
        )
    }

    pub(super) fn print_parent(&mut self) -> Flow {
        match self.unit().section.as_deref() {
            Some(section) => self.print_next(section.clone(), self.pc() + 1),
            None => Err(self.malformed("\"parent\" is outside any \"section\"".to_owned())),
        }
    }

    /// Prints the first version of the section that is left, if any is.
    fn print_next(&mut self, mut section: Section, after: u32) -> Flow {
        let found = (section.next_layer..self.unit().layers.end).find_map(|at| {
            let Layer { program, code, is_shaped_by_values } = &self.render.layers[at as usize];
            let &index = code
                .replacements
                .iter()
                .find(|&&index| code.routines[index as usize].name == section.name)?;
            Some((
                at,
                Callee {
                    program: program.clone(),
                    routine: Some((code.clone(), index)),
                    is_shaped_by_values: *is_shaped_by_values,
                },
            ))
        });
        section.next_layer = found.as_ref().map_or(u32::MAX, |(at, _)| at + 1);
        let Some(callee) = found.map(|(_, callee)| callee).or_else(|| section.replaced.take())
        else {
            self.jump(after);
            return Ok(());
        };
        section.replaced.take_if(|replaced| is_same(replaced, &callee));
        let (Callee { program, routine, is_shaped_by_values }, units) =
            (callee, self.render.units.len());
        self.insert_before(
            Insertion { routine, is_shaped_by_values, ..self.insertion(program) },
            after,
        )?;
        if let Some(unit) = self.render.units.get_mut(units) {
            unit.section = Some(Box::new(section));
        }
        Ok(())
    }
}

fn is_same(one: &Callee, other: &Callee) -> bool {
    let body = |callee: &Callee| {
        callee.routine.as_ref().map(|(code, index)| code.routines[*index as usize].body)
    };
    Rc::ptr_eq(&one.program, &other.program) && body(one) == body(other)
}
