//! In a view, a line that holds only white space and silent tags vanishes.

use super::{Link, Meanings};
use crate::builtin::Word;
use crate::context::{Pair, PairAction, Role};
use crate::span::Span;
use crate::syntax::scan::is_space;
use crate::syntax::{TagName, Template};

/// The text before each tag, without those lines.
pub(super) fn visible_texts(template: &Template, meanings: Meanings, links: &[Link]) -> Vec<Span> {
    let mut texts: Vec<Span> = template.ops.iter().map(|op| op.text).collect();
    let is_blank = |bytes: &[u8]| bytes.iter().all(|&byte| is_space(byte));
    // While the line at hand may still vanish: the text that it starts in, and where.
    let mut line = Some((0, 0));
    let mut at = 0;
    while let Some(op) = template.ops.get(at) {
        let (start, text) = (op.text.start as usize, template.text(op.text));
        let line_end = memchr::memchr(b'\n', text)
            .map(|feed| feed + 1)
            .or((op.name == TagName::End).then_some(text.len()));
        if let (Some((first, from)), Some(length)) = (line, line_end) {
            if first < at && is_blank(&text[..length]) {
                texts[first].len = from - texts[first].start;
                texts[first + 1..at].fill(Span::default());
                texts[at] = Span::new(start + length..op.text.end());
            }
        }
        let last_line = memchr::memrchr(b'\n', text).map(|feed| feed + 1);
        line = last_line.map(|from| (at, (start + from) as u32)).or(line);
        line = line.filter(|_| is_blank(&text[last_line.unwrap_or(0)..]));

        let is_silent = match (meanings.role(template, op), op.name) {
            (Role::Pair(Pair { action: PairAction::Builtin(Word::Comment), .. }), _)
                if links[at].end != Link::NONE =>
            {
                at = links[at].end as usize;
                true
            }
            (Role::Pair(pair), _) => pair.action != PairAction::Builtin(Word::Value),
            (Role::Directive(word), _) => word != Word::Parent,
            (Role::Branch, _) => true,
            (Role::Unknown, TagName::Word(closer)) => closer != Word::EndValue,
            _ => false,
        };
        line = line.filter(|_| is_silent);
        at += 1;
    }
    texts
}
