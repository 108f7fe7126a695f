//! Evaluates a tag's arguments.

use std::ops::Range;

use super::frames::FrameKind;
use super::machine::{Flow, Machine};
use super::text::{Origin, Text};
use super::{Program, State};
use crate::context::{Lookup, Marks, NameId, Plain};
use crate::syntax::{Argument, Extension, LOOP_VARIABLE_PREFIX, Op, Piece};

/// What a handler is called with.
#[derive(Default)]
pub struct Arguments {
    pub(super) text: Text,
    /// The name, the plain arguments, and then each named one's name and value.
    items: Vec<Option<Range<usize>>>,
    plain: usize,
}

impl Arguments {
    /// The name and the plain arguments; an undefined one is `None`.
    pub fn plain(&self) -> impl ExactSizeIterator<Item = Option<&[u8]>> {
        (0..self.plain).map(|index| self.get(index))
    }

    /// How many items there are: those of `plain`, then a name and a value for each named argument.
    pub fn count(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        Some(&self.text.bytes()[self.items.get(index)?.clone()?])
    }

    pub fn is_tainted(&self) -> bool {
        self.text.is_tainted
    }

    pub(super) fn capacity(&self) -> usize {
        self.text.capacity() + self.items.capacity() * size_of::<Option<Range<usize>>>()
    }

    #[inline]
    pub(super) fn start(&mut self, name: &[u8]) {
        self.text.clear();
        self.items.clear();
        self.push(name);
        self.plain = 1;
    }

    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) {
        let start = self.text.bytes().len();
        self.text.push(bytes, Origin::Template);
        self.items.push(Some(start..start + bytes.len()));
    }

    /// An item, with the origins of its parts.
    pub(super) fn append_to(&self, index: usize, text: &mut Text) {
        if let Some(range) = self.items[index].clone() {
            text.push_part(&self.text, range);
        }
    }
}

impl Machine<'_> {
    /// The tag's extension, unless that is malformed.
    #[inline]
    pub fn extension<'p>(&self, program: &'p Program, op: &Op) -> Flow<Option<&'p Extension>> {
        let extension = program.template.extension(op);
        match extension.and_then(|extension| extension.fault.as_ref()) {
            Some(fault) => Err(self.malformed(fault.message.clone(), fault.offset)),
            None => Ok(extension),
        }
    }

    /// Fills `Render::arguments` for the tag.
    #[inline]
    pub fn gather_arguments(&mut self, program: &Program, op: &Op) -> Flow {
        let template = &program.template;
        let extension = self.extension(program, op)?;
        self.render.arguments.start(template.tag_name(op));
        self.gather_plain(program, template.arguments(op))?;
        for named in extension.into_iter().flat_map(|extension| &extension.named) {
            self.render.arguments.push(named.name.of(&template.source));
            self.gather(program, named.value)?;
        }
        Ok(())
    }

    #[inline]
    pub fn gather_plain(&mut self, program: &Program, arguments: &[Argument]) -> Flow {
        arguments.iter().try_for_each(|&argument| self.gather(program, argument))?;
        self.render.arguments.plain = self.render.arguments.count();
        Ok(())
    }

    #[inline]
    fn gather(&mut self, program: &Program, argument: Argument) -> Flow {
        let start = self.render.arguments.text.bytes().len();
        let is_defined = self.evaluate(program, argument, false)?;
        let arguments = &mut self.render.arguments;
        arguments.items.push(is_defined.then_some(start..arguments.text.bytes().len()));
        Ok(())
    }

    /// Appends an argument to the text of `Render::arguments`, and says whether it is defined.
    #[inline]
    pub fn evaluate(
        &mut self,
        program: &Program,
        argument: Argument,
        must_be_set: bool,
    ) -> Flow<bool> {
        let start = self.render.arguments.text.bytes().len();

        let mut is_defined = false;
        for &piece in program.template.pieces(argument) {
            match piece {
                Piece::Text(span) => {
                    self.render
                        .arguments
                        .text
                        .push(span.of(&program.template.source), Origin::Template);
                    is_defined = true;
                }
                Piece::Variable(name) if self.append_variable(program, name)? => is_defined = true,
                Piece::Variable(name) if must_be_set => {
                    let name = program.template.name(name);
                    return Err(self.tree.no_such_variable(self.context(), name).into());
                }
                Piece::Variable(_) => {}
            }
            self.check_working_memory(self.render.arguments.text.bytes().len())?;
        }
        let bytes = self.render.arguments.text.bytes().len() - start;
        self.charge(bytes / State::BYTES_PER_STEP)?;
        Ok(is_defined)
    }

    #[inline(always)]
    fn append_variable(&mut self, program: &Program, name: u32) -> Flow<bool> {
        let id = program.name_id(self.tree, name);
        let plain =
            id.map(|id| self.tree.plain_variable(self.context(), id, Marks::RAW | Marks::TAINTED));
        if let Some(Plain::Set(span)) = plain {
            self.render
                .arguments
                .text
                .write(Origin::Data, |text| span.copy(self.tree.text(), text));
            return Ok(true);
        }
        self.append_any_variable(program, program.template.name(name), id)
    }

    #[inline(never)]
    fn append_any_variable(
        &mut self,
        program: &Program,
        name: &[u8],
        id: Option<NameId>,
    ) -> Flow<bool> {
        match self.tree.variable(self.context(), name, id) {
            Lookup::Found(value) => self.render.arguments.text.push_value(value),
            Lookup::Pending(lazy) => return Err(self.run_lazy(lazy)),
            Lookup::Missing => {
                let fact =
                    name.strip_prefix(LOOP_VARIABLE_PREFIX).filter(|_| program.template.extended);
                let Some(number) = fact.map(|fact| self.loop_fact(fact)).transpose()?.flatten()
                else {
                    return Ok(false);
                };
                self.render
                    .arguments
                    .text
                    .push(itoa::Buffer::new().format(number).as_bytes(), Origin::Data);
            }
        }
        Ok(true)
    }

    /// The value of `$loop.index` and its like. Hidden rows do not count.
    fn loop_fact(&mut self, fact: &[u8]) -> Flow<Option<u32>> {
        let innermost = self.render.frames.iter().rev().find(|frame| match frame.kind {
            FrameKind::Loop | FrameKind::Stream => true,
            FrameKind::TopLevel | FrameKind::Scope => {
                frame.unmade.is_none() && self.tree.is_row(frame.context)
            }
            FrameKind::Inserted | FrameKind::Included => false,
        });
        let Some(&frame) = innermost else { return Ok(None) };
        Ok(Some(match fact {
            b"index" => frame.passes - 1,
            b"number" => frame.passes,
            b"first" => (frame.passes == 1).into(),
            b"odd" => frame.passes % 2,
            b"last" => {
                let next_row = |&row: &_| self.tree.next_row(row);
                let mut later = std::iter::successors(next_row(&frame.context), next_row);
                let has_more = later.any(|row| self.tree.flags(row).output)
                    || frame.kind == FrameKind::Stream && self.peek_stream()?.is_some();
                (!has_more).into()
            }
            _ => return Ok(None),
        }))
    }
}
