//! The faults that stop a render.

use super::walk::{Kind, Tag};
use crate::context::{ContextId, Tree};
use crate::error::quoted;
use crate::syntax::Template;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    Unterminated,
    Unclosed,
    Stray,
    Malformed,
    UnknownTag,
    UnknownFilter,
    /// Well formed, but it does not do what it seems to.
    Trap,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    pub offset: usize,
    pub message: String,
}

pub(super) fn unterminated(template: &Template, tree: &Tree, context: ContextId) -> Option<Fault> {
    template.unterminated.map(|offset| Fault {
        kind: FaultKind::Unterminated,
        offset,
        message: format!("the tag has no closing {}", quoted(tree.close_delimiter(context))),
    })
}

/// What would stop a render that came to this tag.
#[inline]
pub(super) fn fatal(template: &Template, tag: Tag) -> Option<Fault> {
    if template.extended || tag.kind == Kind::Unclosed { find_fatal(template, tag) } else { None }
}

fn find_fatal(template: &Template, tag: Tag) -> Option<Fault> {
    let op = &template.ops[tag.at];
    let fault = |kind, offset, what| {
        Some(Fault { kind, offset, message: format!("{} {what}", quoted(template.tag_name(op))) })
    };
    let malformed = |offset, what| fault(FaultKind::Malformed, offset, what);
    let extension = template.extension(op);
    match (tag.kind, extension.and_then(|extension| extension.fault.as_ref())) {
        (Kind::Close | Kind::Comment | Kind::Unknown | Kind::Excused, _) => None,
        (Kind::Unclosed, _) => fault(FaultKind::Unclosed, op.offset(), "is never closed"),
        (Kind::StrayBranch, _) => {
            fault(FaultKind::Stray, op.offset(), "is outside any \"if\", \"ifn\" or \"loop\"")
        }
        (Kind::BranchAfterElse, _) => fault(FaultKind::Stray, op.offset(), "comes after \"else\""),
        (_, Some(found)) => Some(Fault {
            kind: FaultKind::Malformed,
            offset: found.offset,
            message: found.message.clone(),
        }),
        (Kind::Block { .. }, _) if template.part_name(op).is_none() => {
            malformed(op.offset(), "takes one plain string, its name")
        }
        (Kind::Open(_), _) => {
            malformed(extension?.filters.first()?.name.start as usize, "takes no filters")
        }
        (Kind::Echo, _) => {
            malformed(extension?.named.first()?.name.start as usize, "takes no named arguments")
        }
        _ => None,
    }
}
