//! Tags that render without complaint, but not as their author meant.

use super::faults::{Fault, FaultKind};
use super::walk::{Kind, Tag};
use crate::builtin::Word;
use crate::context::{Pair, PairAction};
use crate::error::quoted;
use crate::syntax::scan::{is_name_byte, is_space, skip_while};
use crate::syntax::{Grammar, Shortcut, Template};

pub(super) const NEEDS_EXTENDED: &str = "the option syntax=extended";

#[inline]
pub(super) fn find(template: &Template, grammar: &Grammar, tag: Tag) -> Option<Fault> {
    let word = match tag.kind {
        Kind::Echo => Some(Word::Echo),
        Kind::Include => Some(Word::Include),
        Kind::Open(Pair { action: PairAction::Builtin(Word::Debug), .. }) => return None,
        Kind::Open(Pair { action: PairAction::Builtin(word), .. }) => Some(word),
        Kind::Open(_) | Kind::Handler => None,
        _ => return None,
    };
    let found = if template.extended { None } else { ignored_text(template, grammar, tag.at) };
    let (offset, message) = found.or_else(|| wrong_count(template, tag.at, word?))?;
    Some(Fault { kind: FaultKind::Trap, offset, message })
}

#[inline]
fn wrong_count(template: &Template, at: usize, word: Word) -> Option<(usize, String)> {
    let op = &template.ops[at];
    let count = template.arguments(op).len();
    let effect = match word {
        _ if count == 1 => return None,
        _ if template.extension(op).is_some_and(|it| it.condition.is_some()) => return None,
        Word::If | Word::Ifn => "always prints its body",
        Word::Loop if count > 1 => "ignores all but the first",
        Word::Echo if count > 1 || template.extension(op).is_some() => return None,
        _ => "prints nothing",
    };
    let (name, count) = (quoted(template.tag_name(op)), count.to_string());
    let count = if count == "0" { "no" } else { &count };
    Some((op.offset(), format!("{name} with {count} arguments {effect}")))
}

/// The first part of the arguments that is no string, variable or comma.
#[inline]
fn ignored_text(template: &Template, grammar: &Grammar, at: usize) -> Option<(usize, String)> {
    let (op, next) = (&template.ops[at], &template.ops[at + 1]);
    let start = op.offset() + grammar.open.len();
    let end = (next.text.start as usize).saturating_sub(grammar.close.len()).max(start);
    let name_length = template.tag_name(op).len();
    // Most tags are a name, a space and one variable, with no room for anything else.
    if let Shortcut::Echo(variable) | Shortcut::Test { variable, .. } = op.shortcut {
        let length = template.name(variable).len();
        if length > 0 && end - start == name_length + " $".len() + length {
            return None;
        }
    }
    let source = &template.source[..end];
    scan_arguments(source, skip_while(source, start..end, is_space) + name_length)
}

fn scan_arguments(source: &[u8], mut at: usize) -> Option<(usize, String)> {
    let end = source.len();
    loop {
        at = skip_while(source, at.min(end)..end, |byte| is_space(byte) || byte == b',');
        at = match source[at..] {
            [] => return None,
            [b'$', next, ..] if is_name_byte(next) => skip_while(source, at + 1..end, is_name_byte),
            [b'"', ..] => {
                let is_closing =
                    |&quote: &usize| source[quote] == b'"' && source[quote - 1] != b'\\';
                match (at + 1..end).find(is_closing) {
                    Some(quote) => quote + 1,
                    None => return Some((at, "the string is never closed".to_owned())),
                }
            }
            _ => return Some((at, explain(source, at))),
        };
    }
}

#[cold]
fn explain(source: &[u8], at: usize) -> String {
    const OPERATORS: [&str; 13] =
        ["eq", "ne", "==", "!=", "<", "<=", ">", ">=", "and", "or", "not", "!", "="];
    const OTHER_QUOTES: [char; 7] = ['\'', '`', '“', '”', '„', '‘', '’'];
    let is_part = |byte| !is_space(byte) && !b",\"$".contains(&byte);
    let bytes = &source[at..skip_while(source, at + 1..source.len(), is_part)];
    let text = String::from_utf8_lossy(bytes);
    let why = match &*text {
        text if text.starts_with('$') => return "\"$\" needs a variable's name".to_owned(),
        text if text.starts_with(OTHER_QUOTES) => "a string needs straight double quotes".into(),
        text if text.starts_with('|') => format!("filters need {NEEDS_EXTENDED}"),
        text if OPERATORS.contains(&text) => format!("conditions need {NEEDS_EXTENDED}"),
        _ if is_name_byte(source[at - 1]) => {
            "a variable's name has only ASCII letters, digits, \"_\" and \".\"".into()
        }
        _ => "an argument needs quotes or a \"$\"".into(),
    };
    format!("{} is ignored: {why}", quoted(bytes))
}
