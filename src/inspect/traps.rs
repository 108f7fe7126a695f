//! Tags that render without complaint, but not as their author meant.

use super::faults::{Fault, FaultKind};
use super::slips::near_miss;
use super::walk::{Kind, Tag};
use crate::builtin::Word;
use crate::context::{Pair, PairAction, Tree};
use crate::error::{Error, ErrorKind, quoted};
use crate::syntax::scan::{is_name_byte, is_space, skip_while};
use crate::syntax::{Formula, Op, Piece, TagName, Template};
use crate::value::number::looks_like_number;

pub(super) const NEEDS_EXTENDED: &str = "the option syntax=extended";

#[inline]
pub(super) fn find(template: &Template, tag: Tag) -> Option<Fault> {
    let word = match tag.kind {
        Kind::Echo => Some(Word::Echo),
        Kind::Include => Some(Word::Include),
        Kind::Open(Pair { action: PairAction::Builtin(Word::Debug), .. }) => return None,
        Kind::Open(Pair { action: PairAction::Builtin(word), .. }) => Some(word),
        Kind::Open(_) | Kind::Handler | Kind::Branch | Kind::Directive(_) => None,
        _ => return None,
    };
    let op = &template.ops[tag.at];
    let found =
        if template.extended { word_as_number(template, op) } else { ignored_text(template, op) };
    let (offset, message) = found.or_else(|| wrong_count(template, tag.at, word?))?;
    Some(Fault { kind: FaultKind::Trap, offset, message })
}

#[inline]
fn wrong_count(template: &Template, at: usize, word: Word) -> Option<(usize, String)> {
    let op = &template.ops[at];
    let count = template.arguments(op).len();
    let effect = match word {
        _ if count == 1 => return None,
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
fn ignored_text(template: &Template, op: &Op) -> Option<(usize, String)> {
    // Most tags have one variable, with no room for anything else.
    if let [Piece::Variable(name)] = template.all_pieces(op) {
        let length = template.name(*name).len();
        if length > 0 && op.rest.len as usize == "$".len() + length {
            return None;
        }
    }
    scan_arguments(&template.source()[..op.rest.end()], op.rest.start as usize)
}

/// A word is 0 as a number, and so is any other.
fn word_as_number(template: &Template, op: &Op) -> Option<(usize, String)> {
    let mut found = None;
    template.walk(op, |piece| {
        let Piece::Formula(formula) = piece else { return };
        let Formula::Compare(left, how, offset, right) = &**formula else { return };
        let word = [left, right]
            .into_iter()
            .filter_map(|side| side.literal(template.padded()))
            .find(|text| !looks_like_number(text));
        if let Some(word) = word.filter(|_| !how.is_of_text() && found.is_none()) {
            found = Some((
                *offset as usize,
                format!(
                    "{} is compared as a number, and so counts as 0; {} compares text",
                    quoted(&word),
                    how.word()
                ),
            ));
        }
    });
    found
}

#[cold]
pub(super) fn unknown_tag(template: &Template, tree: &Tree, op: &Op) -> Fault {
    let (name, known) = (template.tag_name(op), tree.tag_names(template.extended));
    let head = name.split(|byte| b"$\"".contains(byte)).next().unwrap_or_default();
    let (kind, message) = match op.name {
        _ if known.contains(&name) => {
            (FaultKind::Stray, format!("{} closes nothing", quoted(name)))
        }
        TagName::Word(word) if word.is_extended() => {
            let is_branch = matches!(word, Word::Else | Word::Elsif);
            let advice = if is_branch { "; use a second pair, with \"ifn\"" } else { "" };
            let message = format!("{} does nothing without {NEEDS_EXTENDED}{advice}", quoted(name));
            (FaultKind::Trap, message)
        }
        _ if template.extended && matches!(name, [b'(' | b'"' | b'0'..=b'9', ..]) => (
            FaultKind::UnknownTag,
            format!("unknown tag {}; to print a value, put \"echo\" before it", quoted(name)),
        ),
        _ if known.contains(&head) => {
            let message =
                format!("unknown tag {}; put a space after {}", quoted(name), quoted(head));
            (FaultKind::UnknownTag, message)
        }
        _ => (
            FaultKind::UnknownTag,
            near_miss(template, tree, op, true)
                .map_or_else(|| unknown("tag", name, known), |slip| slip.message),
        ),
    };
    Fault { kind, offset: op.offset(), message }
}

pub(super) fn unknown<'a>(
    what: &str,
    name: &[u8],
    known: impl IntoIterator<Item = &'a [u8]>,
) -> String {
    let error = Error::new(ErrorKind::Parse, format!("unknown {what} {}", quoted(name)));
    error.suggesting(name, known).message.to_string()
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
