//! `include`: finds a block or a file, and gives it its arguments.

use std::rc::Rc;

use hashbrown::HashTable;

use super::units::Insertion;
use super::{Data, FileOrigin, Flow, Machine, Step, Stop};
use crate::compiler::{Code, Program};
use crate::error::{Cause, Error, ErrorKind};
use crate::span::Span;
use crate::value::Symbol;

#[derive(Clone)]
pub(super) struct Callee {
    pub program: Rc<Program>,
    pub routine: Option<(Rc<Code>, u32)>,
    pub is_shaped_by_values: bool,
}

/// The blocks or the files that a render has met, by name.
#[derive(Default)]
pub(super) struct Callees {
    table: HashTable<(Symbol, Span, Callee)>,
    names: Vec<u8>,
}

fn hash(symbol: Symbol) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let product = symbol.0.wrapping_mul(GOLDEN_RATIO);
    product ^ product >> 32
}

impl Callees {
    #[inline]
    pub fn clear(&mut self) {
        if !self.table.is_empty() {
            self.table.clear();
            self.names.clear();
        }
    }

    #[inline]
    fn get(&self, symbol: Symbol, name: &[u8]) -> Option<&Callee> {
        let found = self
            .table
            .find(hash(symbol), |known| known.0 == symbol && known.1.of(&self.names) == name);
        found.map(|known| &known.2)
    }

    fn insert(&mut self, symbol: Symbol, name: &[u8], callee: Callee) {
        match self
            .table
            .find_mut(hash(symbol), |known| known.0 == symbol && known.1.of(&self.names) == name)
        {
            Some(known) => known.2 = callee,
            None => {
                self.names.extend_from_slice(name);
                let span = Span::new(self.names.len() - name.len()..self.names.len());
                self.table
                    .insert_unique(hash(symbol), (symbol, span, callee), |known| hash(known.0));
            }
        }
    }
}

impl<D: Data> Machine<'_, D> {
    /// Returns the instruction after the block.
    #[inline(never)]
    pub(super) fn define_block(
        &mut self,
        program: &Rc<Program>,
        code: &Rc<Code>,
        index: u32,
    ) -> u32 {
        let (block, routine) = (&code.routines[index as usize], Some((code.clone(), index)));
        let callee = Callee {
            program: program.clone(),
            routine,
            is_shaped_by_values: self.is_shaped_by_values(),
        };
        self.render.blocks.insert(Symbol::of(&block.name), &block.name, callee);
        block.after
    }

    /// Returns whether there is something to include, which has opened a unit.
    #[inline(never)]
    pub(super) fn include(
        &mut self,
        program: &Program,
        named: &[(Symbol, Span)],
        is_computed: bool,
        is_captured: bool,
    ) -> Flow<bool> {
        let base = self.render.stack.height() - named.len() - 1;
        let insertion = match self.find_included(program, base, is_computed, true)? {
            Ok(insertion) => insertion,
            Err(error) => return self.go_without(error, base, is_captured).map(|()| false),
        };
        let units = self.render.units.len();
        self.insert(Insertion {
            is_captured,
            arguments: named.len() + 1,
            has_scope: !named.is_empty(),
            ..insertion
        })?;
        if self.render.units.len() > units {
            for (slot, &(symbol, spelling)) in (base + 1..).zip(named) {
                self.bind(symbol, slot);
                self.render.scopes.last_mut().expect("it has just been bound").spelling = spelling;
            }
        }
        Ok(true)
    }

    /// What the name at this place on the stack stands for; the inner error says why nothing does.
    #[inline]
    pub(super) fn find_included(
        &mut self,
        program: &Program,
        slot: usize,
        is_computed: bool,
        may_be_block: bool,
    ) -> Flow<Result<Insertion, Error>> {
        // A look at the file system costs about as much as this many tags.
        const STEPS_PER_FILE: usize = 50;
        let height = self.render.stack.height();
        let name = &mut self.render.stack.last(height - slot)[0];
        if !name.is_defined() || program.template.is_view && name.is_empty() {
            return Ok(Err(Error::new(
                ErrorKind::NotFound,
                "\"include\" needs exactly one file name",
            )));
        }
        name.make_text();
        let is_under_data = self.render.state.budget.data_units > 0;
        if is_under_data {
            self.charge(STEPS_PER_FILE)?;
        }
        let name = self.render.stack.values()[slot].text.bytes();
        let symbol = Symbol::of(name);
        if let Some(block) = self.render.blocks.get(symbol, name).filter(|_| may_be_block) {
            let Callee { program, routine, is_shaped_by_values } = block.clone();
            return Ok(Ok(Insertion { routine, is_shaped_by_values, ..self.insertion(program) }));
        }
        let is_from_data = self.unit().code.key.is_data || is_under_data && is_computed;
        let is_relative = program.template.is_view && crate::loader::search::is_relative(name);
        // Elsewhere in the render, the same name must mean the same file.
        let is_lasting = !is_from_data
            && !is_relative
            && !self.tree.settings_vary()
            && !self.unit().code.key.audits;
        if let Some(file) =
            is_lasting.then(|| self.render.files.get(self.file_symbol(symbol), name)).flatten()
        {
            return Ok(Ok(self.insertion(file.program.clone())));
        }
        self.load_included(program, slot, is_from_data, is_relative, is_lasting)
    }

    /// A file is read in another way for a context that does not strip.
    #[inline]
    fn file_symbol(&self, name: Symbol) -> Symbol {
        Symbol(name.0 ^ u64::from(D::IS_TREE && self.flags().strip))
    }

    #[inline(never)]
    fn load_included(
        &mut self,
        includer: &Program,
        slot: usize,
        is_from_data: bool,
        is_relative: bool,
        is_lasting: bool,
    ) -> Flow<Result<Insertion, Error>> {
        let origin = match includer.path.as_deref() {
            _ if is_from_data => FileOrigin::Data(self.render.units[0].program.path.as_deref()),
            Some(path) if is_relative => FileOrigin::Beside(path),
            _ => FileOrigin::Template,
        };
        let (context, flags, name) =
            (self.context(), self.flags(), self.render.stack.values()[slot].text.bytes());
        let program = match self.engine.compile_file(self.tree, context, flags, name, origin) {
            Ok(program) => program,
            Err(error) => return Ok(Err(error)),
        };
        if self.unit().code.key.audits {
            let offset = self.unit().code.instructions[self.pc() as usize].offset;
            self.audit_file(context, name, includer, offset)
                .map_or(Ok(()), |notice| Err(Stop::Host(Step::Notice(notice))))?;
        }
        if is_lasting {
            self.render.files.insert(
                self.file_symbol(Symbol::of(name)),
                name,
                Callee { program: program.clone(), routine: None, is_shaped_by_values: false },
            );
        }
        self.render.state.budget.note_result(program.template.source().len());
        Ok(Ok(self.insertion(program)))
    }

    /// A missing file prints nothing, unless the template is held to more.
    #[cold]
    fn go_without(&mut self, error: Error, base: usize, is_captured: bool) -> Flow {
        // Finding out why costs more than finding the file.
        const SURCHARGE: usize = 400;
        // A visitor must not be able to flood the log.
        const MOST_WARNINGS: usize = 20;
        if error.kind == ErrorKind::Parse || self.tree.options().strict || self.tree.is_view() {
            return Err(error.into());
        }
        self.charge_with(0, SURCHARGE, 0)?;
        self.render.stack.truncate(base);
        if is_captured {
            self.render.stack.push().start_text();
        }
        if error.cause != Cause::Refusal || self.render.state.warnings >= MOST_WARNINGS {
            return Ok(());
        }
        self.render.state.warnings += 1;
        let warning = self.locate(error, None);
        self.jump(self.pc() + 1);
        Err(Stop::Host(Step::Warn(warning)))
    }
}
