//! Unknown tags that are slips for `else`, `elsif` or the end of a pair.
//!
//! These change which text prints, so `strict` refuses them even in a body that it skips. Any other
//! unknown tag may be meant for a handler that this script lacks, and must not be taken for one.

use super::faults::{Fault, FaultKind};
use super::traps::NEEDS_EXTENDED;
use crate::builtin::Word;
use crate::context::Tree;
use crate::error::{nearest, quoted};
use crate::syntax::{Op, TagName, Template};

/// After a pair that has no end, a looser likeness to a closing tag counts.
pub(super) fn near_miss(
    template: &Template,
    tree: &Tree,
    op: &Op,
    lacks_end: bool,
) -> Option<Fault> {
    let name = template.tag_name(op);
    let message = match op.name {
        TagName::Word(Word::Else | Word::Elsif) if !template.extended => {
            format!("unknown tag {}, which needs {NEEDS_EXTENDED}", quoted(name))
        }
        TagName::Custom(_) => {
            let meant = meant_by(name, || tree.tag_names(template.extended), lacks_end)?;
            format!("unknown tag {}; did you mean {}?", quoted(name), quoted(&meant))
        }
        _ => return None,
    };
    Some(Fault { kind: FaultKind::UnknownTag, offset: op.offset(), message })
}

fn meant_by<'a>(
    name: &[u8],
    known: impl Fn() -> Vec<&'a [u8]>,
    lacks_end: bool,
) -> Option<Vec<u8>> {
    const BRANCHES: [(&str, &str); 4] =
        [("else", "else"), ("elsif", "elsif"), ("elseif", "elsif"), ("elif", "elsif")];
    const LONGEST: usize = 100;
    // `elsif($a)`, `Else_If` and `/if` are spellings, not slips of the hand.
    let head = name.split(|byte| b"$\"(".contains(byte)).next().filter(|it| it.len() <= LONGEST)?;
    let word = String::from_utf8_lossy(head).to_lowercase().replace(['_', '-', ':', ';'], "");
    let word = word.strip_prefix('/').map_or(word.clone(), |opener| format!("end{opener}"));
    let is_end = |tag: &[u8]| tag.starts_with(b"end");
    // A wrong first letter makes another word, as in `sendcomment`.
    if word.starts_with('e') || word.starts_with("ne") || word.starts_with("le") {
        let known = known();
        let ends =
            known.iter().filter(|tag| is_end(tag)).filter_map(|tag| std::str::from_utf8(tag).ok());
        let closest = (BRANCHES.into_iter().chain(ends.map(|end| (end, end))))
            .map(|(spelling, meant)| (strsim::osa_distance(&word, spelling), spelling, meant))
            .filter(|&(slips, spelling, _)| match spelling {
                "elif" => slips == 0,
                _ => {
                    slips == 0
                        || slips == 1 && (word.starts_with('e') || word.len() == spelling.len())
                }
            })
            .min_by_key(|it| it.0);
        if let Some((.., meant)) = closest {
            return Some(meant.into());
        }
    }
    lacks_end.then(|| nearest(name, known()))?.filter(|tag| is_end(tag))
}
