//! The code of `set`, blocks, sections and a file that extends a layout.

use super::pairs::{BodyKind, Open};
use super::tags::{Compiled, Compiler};
use super::{Body, Link, Opcode, Routine, Want};
use crate::builtin::Word;
use crate::context::{Pair, PairAction, Role};
use crate::syntax::scan::is_space;
use crate::syntax::{Op, TagName};
use crate::value::Symbol;

/// The section that an extending file's text outside its sections stands for.
const CONTENT: &[u8] = b"content";

impl<'a> Compiler<'a> {
    /// Whether the tag at hand stands in an extending file, outside any pair.
    fn is_at_top_of_page(&self) -> bool {
        self.body.is_content && self.open.is_empty()
    }

    pub fn directive(&mut self, op: &Op, word: Word) -> Compiled {
        match word {
            _ if self.out.code.key.is_data => Ok(()),
            Word::Parent => self.parent(op),
            // These have run before the layout.
            _ if self.is_at_top_of_page() => Ok(()),
            Word::Set => self.set(op),
            _ => self.refuse(op, "must stand outside any pair", op.offset()),
        }
    }

    fn parent(&mut self, op: &Op) -> Compiled {
        let filters = match (self.template.arguments(op), self.trimmings(op)?) {
            ([], ([], filters)) => filters,
            _ => return self.refuse(op, "takes no arguments", op.offset()),
        };
        if let Some(filter) = filters.first() {
            return self.refuse(op, "takes no filters", filter.name.start as usize);
        }
        self.out.emit(Opcode::Parent);
        Ok(())
    }

    fn set(&mut self, op: &Op) -> Compiled {
        let (named, filters) = self.trimmings(op)?;
        if named.is_empty() || !self.template.arguments(op).is_empty() {
            return self.refuse(op, "takes name=value", op.offset());
        }
        if let Some(filter) = filters.first() {
            return self.refuse(
                op,
                "takes filters in parentheses: name=(value | filter)",
                filter.name.start as usize,
            );
        }
        for argument in named {
            self.refuse_dots(argument.name, true)?;
            self.value(&argument.value, Want::Any, self.out.code.key.strict)?;
            self.out.emit(Opcode::Set(Symbol::of(self.template.text(argument.name))));
        }
        Ok(())
    }

    pub fn open_routine(&mut self, tag: u32, word: Word, end: u32) -> Compiled {
        let op = self.op(tag);
        if self.out.code.key.is_data {
            return Ok(());
        }
        self.extension(op)?;
        let Some(name) = self.template.part_name(op) else {
            return self.refuse(op, "takes one plain string, its name", op.offset());
        };
        let index = self.out.code.routines.len() as u32;
        let kind =
            if word == Word::Block { BodyKind::Block(index) } else { BodyKind::Section(index) };
        let mut open = Open::new(kind, end, end);
        let outermost = self.open.first().map(|open| open.kind);
        match (word, outermost) {
            (Word::Block, _) => {
                self.out.code.outermost_blocks.extend(outermost.is_none().then_some(index));
                self.out.emit(Opcode::DefineBlock(index));
            }
            (_, None) if self.body.is_content => self.out.jump(&mut open.exit, Opcode::Jump),
            _ => self.out.emit(Opcode::Section(index)),
        }
        if word == Word::Section
            && self.body.is_content
            && matches!(outermost, None | Some(BodyKind::Section(_)))
        {
            self.out.code.replacements.push(index);
        }
        self.add_routine(&name, Body { first: tag + 1, last: end, is_content: false });
        self.open.push(open);
        Ok(())
    }

    fn add_routine(&mut self, name: &[u8], body: Body) {
        let entry = self.out.here();
        self.out.code.routines.push(Routine { name: name.into(), entry, after: 0, body });
    }

    /// The tags that no pair encloses, each with its word if it is built in, and its pair's last tag.
    fn outermost_tags(&self) -> Vec<(u32, Option<Word>, u32)> {
        let (mut tags, mut tag) = (Vec::new(), 0);
        while tag < self.body.last {
            let end = Some(self.link(tag).end).filter(|&end| end != Link::NONE).unwrap_or(tag);
            let word = match self.meanings().role(self.template, self.op(tag)) {
                Role::Directive(word) => Some(word),
                Role::Pair(Pair { action: PairAction::Builtin(word), .. }) if end > tag => {
                    Some(word)
                }
                _ => None,
            };
            tags.push((tag, word, end));
            tag = end + 1;
        }
        tags
    }

    #[inline]
    pub fn find_extends(&self) -> Option<u32> {
        let is_named = |op: &Op| op.name == TagName::Word(Word::Extends);
        if !self.template.extended
            || self.out.code.key.is_data
            || !self.template.ops.iter().any(is_named)
        {
            return None;
        }
        self.outermost_tags()
            .into_iter()
            .find(|found| found.1 == Some(Word::Extends))
            .map(|found| found.0)
    }

    /// The file's `set` tags, then its layout; and apart from those, all that the layout may print.
    pub fn extending_file(&mut self, extends: u32) {
        let tags = self.outermost_tags();
        let compiled = self.check_page(&tags, extends).and_then(|()| self.prelude(&tags, extends));
        self.keep_fault(compiled);
        self.out.emit(Opcode::Return);

        self.body.is_content = true;
        let content = self.out.code.routines.len() as u32;
        self.add_routine(CONTENT, self.body);
        self.tags_from(0, Opcode::Return);
        let is_blank =
            |tag: u32| self.template.text(self.op(tag).text).iter().all(|&byte| is_space(byte));
        let is_silent = |word| {
            matches!(
                word,
                Some(Word::Set | Word::Extends | Word::Block | Word::Section | Word::Comment)
            )
        };
        if !(is_blank(self.body.last)
            && tags.iter().all(|&(tag, word, _)| is_blank(tag) && is_silent(word)))
        {
            // Last, so that a section of that name wins.
            self.out.code.replacements.push(content);
        }
    }

    /// Refuses what would be dropped in silence, whatever the layout prints.
    fn check_page(&self, tags: &[(u32, Option<Word>, u32)], extends: u32) -> Compiled {
        let mut names = std::collections::HashSet::new();
        for &(tag, word, end) in tags {
            let op = self.op(tag);
            let role = |tag| self.meanings().role(self.template, self.op(tag));
            let is_section = |&tag: &u32| matches!(role(tag), Role::Pair(pair) if pair.action == PairAction::Builtin(Word::Section));
            match word {
                Some(Word::Extends) if tag != extends => {
                    return self.refuse(op, "may stand only once in a file", op.offset());
                }
                Some(Word::Section) => {
                    match self.extension(op).map(|_| self.template.part_name(op))? {
                        None => {
                            return self.refuse(
                                op,
                                "takes one plain string, its name",
                                op.offset(),
                            );
                        }
                        Some(name) if !names.insert(name.clone()) => {
                            return self.refuse(op, "has the name of an earlier one", op.offset());
                        }
                        Some(_) => {}
                    }
                }
                Some(Word::Block | Word::Comment) => {}
                None if end == tag && matches!(role(tag), Role::Pair(_)) => {
                    return self.refuse(op, "is never closed", op.offset());
                }
                _ => {
                    let mut inner = tag + 1;
                    while inner < end && !is_section(&inner) {
                        let is_skipped = matches!(role(inner), Role::Pair(pair) if matches!(pair.action, PairAction::Builtin(Word::Comment | Word::Block)));
                        inner = if is_skipped { self.link(inner).end.min(end) } else { inner } + 1;
                    }
                    if inner < end {
                        let why = "of a file that extends a layout cannot stand inside a pair; put the pair inside it";
                        return self.refuse(self.op(inner), why, self.op(inner).offset());
                    }
                }
            }
        }
        Ok(())
    }

    fn prelude(&mut self, tags: &[(u32, Option<Word>, u32)], extends: u32) -> Compiled {
        for &(tag, ..) in tags.iter().filter(|found| found.1 == Some(Word::Set)) {
            self.out.offset = self.op(tag).offset() as u32;
            self.charge(tag);
            self.set(self.op(tag))?;
        }
        let op = self.op(extends);
        self.out.offset = op.offset() as u32;
        let (&[layout], None) = (self.template.arguments(op), self.extension(op)?) else {
            return self.refuse(op, "takes one argument, the layout's file", op.offset());
        };
        self.joined(self.template.pieces(layout), Want::Scalar, false)?;
        self.out.emit(Opcode::Extend);
        Ok(())
    }
}
