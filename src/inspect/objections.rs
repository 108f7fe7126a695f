//! What `strict` and a view hold against a template before they run it: the same as `tmpl check`.

use std::rc::Rc;

use super::faults::{self, Fault};
use super::walk::{Kind, Tag, Walk};
use super::{slips, traps};
use crate::compiler::{Code, Meanings, Program};
use crate::error::{Error, ErrorKind};
use crate::syntax::TagName;

#[derive(Clone, Debug)]
pub struct Objection {
    pub error: Error,
    pub offset: usize,
    pub condition: Condition,
}

/// Compiled code serves scripts with other handlers, so whether a tag has one is asked when it runs.
#[derive(Clone, Copy, Debug)]
pub enum Condition {
    Always,
    Known(u32),
    Unknown(u32),
}

/// A misspelt tag comes first, since it leaves its pair open too.
pub fn objections(program: &Rc<Program>, code: &Rc<Code>, meanings: Meanings) -> Vec<Objection> {
    let template = &program.template;
    let (mut misspelt, mut others) = (Vec::new(), Vec::new());
    let mut waiting = vec![Walk::of_code(program.clone(), code.clone(), meanings)];
    let objection = |kind, Fault { offset, message, .. }, condition| Objection {
        error: Error::new(kind, message),
        offset,
        condition,
    };
    let mut has_certain = false;
    while let Some(mut walk) = waiting.pop() {
        while let Some(tag) = walk.next(meanings.tree) {
            let (op, at) = (&template.ops[tag.at], tag.at as u32);
            match tag.kind {
                Kind::Block { end } => waiting.push(walk.block(tag.at, end)),
                Kind::Unknown | Kind::Handler => {
                    let slip = slips::near_miss(template, meanings.tree, op, walk.has_unclosed());
                    misspelt.extend(slip.map(|fault| {
                        objection(ErrorKind::NoSimpleTag, fault, Condition::Unknown(at))
                    }));
                    let served = Tag { kind: Kind::Handler, ..tag };
                    let fault = template
                        .is_view
                        .then(|| faults::fatal(&walk, served))
                        .flatten()
                        .or_else(|| traps::find(template, served));
                    others.extend(
                        fault.map(|fault| objection(ErrorKind::Parse, fault, Condition::Known(at))),
                    );
                    let stray = (template.is_view && matches!(op.name, TagName::Word(_)))
                        .then(|| traps::unknown_tag(template, meanings.tree, op));
                    others.extend(
                        stray.map(|fault| {
                            objection(ErrorKind::NoPair, fault, Condition::Unknown(at))
                        }),
                    );
                    continue;
                }
                _ => {}
            }
            if !has_certain {
                // On a context, a fault of its own kind fails only the render that comes to it.
                let fault = faults::fatal(&walk, tag).map_or_else(
                    || traps::find(template, tag),
                    |fatal| template.is_view.then_some(fatal),
                );
                has_certain = fault.is_some();
                others.extend(
                    fault.map(|fault| objection(ErrorKind::Parse, fault, Condition::Always)),
                );
            }
        }
    }
    misspelt.append(&mut others);
    misspelt
}
