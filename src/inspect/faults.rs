//! The faults that stop a render.

use super::walk::{Kind, Tag, Walk};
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
pub(super) fn fatal(walk: &Walk, tag: Tag) -> Option<Fault> {
    let may_fail = walk.program.template.extended || tag.kind == Kind::Unclosed;
    if may_fail { find_fatal(walk, tag) } else { None }
}

/// The compiler passes over the body of a faulty pair. So that those are checked too, the faults
/// in how tags nest and in their syntax are found here; all others are the compiler's.
fn find_fatal(walk: &Walk, tag: Tag) -> Option<Fault> {
    let (template, op) = (&walk.program.template, &walk.program.template.ops[tag.at]);
    let misplaced = |kind, what| {
        let message = format!("{} {what}", quoted(template.tag_name(op)));
        Some(Fault { kind, offset: op.offset(), message })
    };
    let (offset, message) = match tag.kind {
        Kind::Close | Kind::Comment | Kind::Unknown | Kind::Excused => return None,
        Kind::Unclosed => return misplaced(FaultKind::Unclosed, "is never closed"),
        Kind::StrayBranch => {
            return misplaced(FaultKind::Stray, "is outside any \"if\", \"ifn\" or \"loop\"");
        }
        Kind::StrayParent => return misplaced(FaultKind::Stray, "is outside any \"section\""),
        Kind::BranchAfterElse => return misplaced(FaultKind::Stray, "comes after \"else\""),
        _ => match template.extension(op).and_then(|extension| extension.fault.as_ref()) {
            Some(fault) => (fault.offset, fault.message.clone()),
            None => walk.refusal(tag.at).map(|(error, at)| (*at, error.message.to_string()))?,
        },
    };
    Some(Fault { kind: FaultKind::Malformed, offset, message })
}
