//! The option `audit`: names each place where `safe` would change the page, and changes nothing.
//!
//! A finding never shows a value, which may be a secret or an attack on whoever reads the log.

use std::collections::BTreeSet;
use std::sync::Mutex;

use super::{Data, Flow, Machine, Step, Stop};
use crate::compiler::Program;
use crate::context::{ContextId, Role, Simple};
use crate::error::{Error, ErrorKind, quoted};
use crate::hash::hash_parts;
use crate::loader::{confine, search};
use crate::syntax::{Piece, scan};
use crate::value::Origin;
use crate::vector::has_markup;

/// What the process has reported.
static REPORTED: Mutex<BTreeSet<u64>> = Mutex::new(BTreeSet::new());

/// A script that builds its templates could fill any log, and must leave room for those in files.
const MOST_FINDINGS: usize = 10_000;
const MOST_FOR_STRINGS: usize = 1_000;

/// A string has no name, so a place in it is known by this much of the text to either side.
const SURROUNDINGS: usize = 100;

/// The finding, if it is new. The lock is never waited for, since a fork can leave it held.
fn finding(program: &Program, offset: u32, subject: &str, what: &str) -> Option<Error> {
    let (source, at) = (program.template.source(), offset as usize);
    let (file, most) = match program.path.as_deref() {
        Some(path) => (search::bytes(path), MOST_FINDINGS),
        None => {
            let around = at.saturating_sub(SURROUNDINGS)..source.len().min(at + SURROUNDINGS);
            (&source[around], MOST_FOR_STRINGS)
        }
    };
    let key = hash_parts(&[file, &offset.to_ne_bytes(), subject.as_bytes(), what.as_bytes()]);
    let mut reported = REPORTED.try_lock().ok()?;
    let is_new = reported.len() < most && reported.insert(key);
    is_new.then(|| {
        Error::new(ErrorKind::BadArgument, format!("audit: {subject} {what}")).at(program.place(at))
    })
}

impl<D: Data> Machine<'_, D> {
    /// Notes the name if the value on top has markup or a tag.
    pub(super) fn note_suspect(&mut self, name: u32) {
        let (open, top) = (self.tree.open_delimiter(self.context()), self.render.stack.top());
        let is_data = top.bytes().is_some() && top.text.has(Origin::Data);
        if is_data && (has_markup(top.text.bytes()) || scan::contains(top.text.bytes(), open)) {
            self.render.suspects.push(name);
        }
    }

    /// For the value on top, which is about to be printed.
    pub(super) fn audit_markup(&mut self) -> Flow {
        let top = self.render.stack.top();
        let is_changed = top.bytes().is_some()
            && top.text.runs().any(|(run, origin)| origin == Origin::Data && has_markup(run));
        if is_changed && !self.tree.options().escape {
            self.report("holds markup, which safe would escape")?;
        }
        self.render.suspects.clear();
        Ok(())
    }

    /// For the data on top, whose tags are about to run.
    pub(super) fn audit_tag(&mut self) -> Flow {
        self.report("holds a tag, which safe would print as text")?;
        self.render.suspects.clear();
        Ok(())
    }

    /// Stops with the first finding that is new, and so is called again until there is none.
    fn report(&self, what: &str) -> Flow {
        let (unit, pc) = (self.unit(), self.pc() as usize);
        let (template, offset) = (&unit.program.template, unit.code.instructions[pc].offset);
        let tag = template.ops.partition_point(|op| op.offset() <= offset as usize) - 1;
        let (op, mut names) = (&template.ops[tag], self.render.suspects.clone());
        let role = self.role(&unit.program, tag as u32, self.frame().moment);
        if names.is_empty() && matches!(role, Role::Simple(Simple::Echo)) {
            template.walk(op, |piece| {
                names.extend(if let Piece::Variable(name) = piece { Some(name) } else { None })
            });
        }
        let mut subjects: Vec<_> = names
            .into_iter()
            .map(|name| format!("the variable {}", quoted(template.name(name))))
            .collect();
        if subjects.is_empty() {
            subjects.push(format!("the result of {}", quoted(template.tag_name(op))));
        }
        // A template's string with tags in it has no place of its own.
        let placed = self.render.units.iter().rposition(|unit| !unit.is_result).unwrap_or(0);
        let offset =
            self.render.units.get(placed + 1).map_or(op.offset() as u32, |inner| inner.caller);
        let notice = subjects
            .iter()
            .find_map(|subject| finding(&self.render.units[placed].program, offset, subject, what));
        notice.map_or(Ok(()), |notice| Err(Stop::Host(Step::Notice(notice))))
    }

    /// For a file that has been found. The finding is placed in `asker`, at `offset`.
    pub(super) fn audit_file(
        &self,
        context: ContextId,
        name: &[u8],
        asker: &Program,
        offset: u32,
    ) -> Option<Error> {
        let options = self.tree.options();
        if !options.audit || options.confine || self.tree.is_view() {
            return None;
        }
        let ops = &asker.template.ops;
        let tag = ops
            .get(ops.partition_point(|op| op.offset() < offset as usize))
            .filter(|_| !self.render.units.is_empty());
        let is_computed = tag.is_some_and(|op| {
            asker.template.arguments(op).iter().any(|&it| asker.template.is_computed(it))
        });
        let subject = if is_computed {
            "the file that this tag names".to_owned()
        } else {
            format!("the file {}", quoted(name))
        };
        let is_outside =
            confine::would_change(name, self.tree.dir(context), self.tree.given_dir(context));
        let outside = || {
            finding(
                asker,
                offset,
                &subject,
                "lies outside the template directory, where safe would not read it",
            )
        };
        let settings = || {
            finding(
                asker,
                offset,
                "a value named INTERNAL_otag or INTERNAL_ctag",
                "sets the delimiters, which safe would ignore",
            )
        };
        is_outside
            .then(outside)
            .flatten()
            .or_else(|| self.tree.has_delimiters_from_values(context).then(settings).flatten())
    }
}
