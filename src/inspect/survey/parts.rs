//! Finds the blocks and the files that a template includes.

use super::{Setting, Survey};
use crate::builtin::Word;
use crate::error::{ErrorKind, Result};
use crate::executor::FileOrigin;
use crate::inspect::faults;
use crate::inspect::inventory::{Item, Target};
use crate::inspect::mentions::{self, Usage};
use crate::inspect::names::Address;
use crate::inspect::walk::{Kind, Tag, Walk};
use crate::loader::search;
use crate::syntax::{Argument, Op, Template};

impl Survey<'_> {
    /// Does what comes before a part's first tag: its blocks, and an extending file's `set` tags.
    pub(super) fn look_ahead(&mut self) -> Result<()> {
        let (tree, mut walk) = (self.meanings.tree, self.visit().walk.clone());
        let program = walk.program.clone();
        self.refuse(faults::unterminated(&program.template, tree, self.context))?;
        if !program.template.extended || walk.is_section() {
            return Ok(());
        }
        let (mut prelude, mut extends) = (Vec::new(), None);
        while let Some(tag @ Tag { at, kind }) = walk.next(tree) {
            // The sections that are replaced are not read again.
            self.refuse(faults::fatal(&walk, tag))?;
            match kind {
                Kind::Block { end } => {
                    self.define_block(walk.block(at, end), &program.template, at)
                }
                Kind::Directive(Word::Set) if walk.depth() == 0 => prelude.push(tag),
                Kind::Directive(Word::Extends) => extends = Some(tag),
                _ => {}
            }
        }
        if let Some(extends) = extends {
            self.visit().walk = walk;
            self.visit().pending = prelude.into_iter().chain([extends]).rev().collect();
        }
        Ok(())
    }

    fn define_block(&mut self, block: Walk, template: &Template, at: usize) {
        let Some(name) = template.part_name(&template.ops[at]) else { return };
        let known = self.block_names.get(&name).map(|&index| &self.blocks[index].0);
        if known.is_none_or(|known| known.part() != block.part()) {
            self.block_names.insert(name, self.blocks.len());
            self.blocks.push((block, false));
        }
    }

    /// Goes on with what the tag includes.
    pub(super) fn include(
        &mut self,
        template: &Template,
        op: &Op,
        name: Argument,
        place: (usize, usize),
    ) -> Result<()> {
        let block = template.literal(name).and_then(|name| self.block_names.get(&name).copied());
        let (walk, target) = match block {
            Some(index) => {
                self.blocks[index].1 = true;
                (Some(self.blocks[index].0.clone()), Target::Block)
            }
            None => self.find_file(template, name)?,
        };
        let outer = self.visit().setting.clone();
        self.list(
            Item::Include(target),
            mentions::pattern(template, name),
            outer.names.scope,
            place,
        );
        let Some(walk) = walk else { return Ok(()) };
        let mut setting = outer.clone();
        let named = template.extension(op).map_or(&[][..], |extension| &extension.named);
        for named in named {
            setting
                .names
                .bind(template.text(named.name), outer.names.binding_of(template, &named.value));
        }
        if !self.visits.iter().any(|visit| visit.walk.is_same_part(&walk)) {
            return self.enter(walk, setting).map(drop);
        }
        // A row without loops of its own would find its ancestors', and never end.
        let scope = outer.names.scope;
        let lists: Vec<_> = self.inventory.lists(scope).into_iter().cloned().collect();
        let empty = lists.into_iter().map(|list| (Address { scope, ..list }, Usage::NoRows));
        self.inventory.needs.extend(empty);
        if !named.is_empty() && !outer.is_repeat {
            self.enter(walk, Setting { is_repeat: true, ..setting })?;
        }
        Ok(())
    }

    pub(super) fn find_file(
        &mut self,
        template: &Template,
        name: Argument,
    ) -> Result<(Option<Walk>, Target)> {
        let Some(name) = template.literal(name) else { return Ok((None, Target::Computed)) };
        let (tree, includer) = (self.meanings.tree, self.visit().walk.program.clone());
        let origin = match includer.path.as_deref() {
            Some(path) if template.is_view && search::is_relative(&name) => {
                FileOrigin::Beside(path)
            }
            _ => FileOrigin::Template,
        };
        match self.engine.compile_file(tree, self.context, tree.flags(self.context), &name, origin)
        {
            Ok(program) => {
                let target = Target::File(program.path.clone().unwrap_or_default());
                Ok((Some(Walk::new(program, self.meanings)), target))
            }
            Err(error) if error.kind == ErrorKind::Parse => Err(error),
            Err(_) => Ok((None, Target::Missing)),
        }
    }
}
