//! Bytes to a list of tags with their arguments. Knows no data, and not which tags a script has defined.

mod classic;
mod extended;
mod extension;
mod operands;
mod operators;
pub mod scan;
mod template;
mod tokens;

pub use extension::{
    Comparison, Extension, Fault, Filter, Formula, NamedArgument, Operator, Piece, Selector,
};
pub use template::{Argument, Fact, Name, Op, Part, Probe, TagName, Template};

use std::ops::Range;

use crate::builtin::Word;
use crate::span::Span;
use scan::Scanner;

/// Everything but its bytes that decides how a template is read.
#[derive(Clone, Copy, Debug)]
pub struct Grammar<'a> {
    pub open: &'a [u8],
    pub close: &'a [u8],
    pub strip: bool,
    pub crlf: bool,
    pub extended: bool,
    /// A view has no older templates to mind, and looks every name up by its parts.
    pub is_view: bool,
}

impl Grammar<'_> {
    /// The switches as one byte of a cache key.
    pub fn switches(&self) -> u8 {
        u8::from(self.strip)
            | u8::from(self.crlf) << 1
            | u8::from(self.extended) << 2
            | u8::from(self.is_view) << 3
    }

    fn stripped_length(&self, after_tag: &[u8]) -> usize {
        match after_tag {
            [b'\n', ..] if self.strip => 1,
            [b'\r', b'\n', ..] if self.strip && self.crlf => 2,
            _ => 0,
        }
    }
}

/// Compiles `source`, which is at most `Span::REACH` long. Faults are kept in the template,
/// because what they mean depends on where it is used.
pub fn compile(source: Vec<u8>, grammar: &Grammar) -> Template {
    let mut template = Template::new(source.len(), grammar);
    fill(&mut template, source, grammar);
    template
}

/// The same, in the memory of a template that has been used.
pub fn recompile(template: &mut Template, text: &[u8], grammar: &Grammar) {
    let mut source = template.clear(grammar);
    source.extend_from_slice(text);
    fill(template, source, grammar);
}

fn fill(template: &mut Template, source: Vec<u8>, grammar: &Grammar) {
    let length = source.len();
    template.set_source(source);
    let padded = std::mem::take(&mut template.padded);
    let source = &padded[..length];
    let mut scanner = Scanner::new(&padded, length, grammar.open, grammar.close);
    let mut position = 0;
    while let Some(found) = scanner.next_tag(position) {
        let tag = match found {
            Ok(tag) => tag,
            Err(start) => {
                template.unterminated = Some(start);
                break;
            }
        };
        compile_tag(template, source, Span::new(position..tag.start), tag.inside);
        position = tag.end + grammar.stripped_length(&source[tag.end..]);
    }
    template.ops.push(Op::new(Span::new(position..source.len()), TagName::End));
    template.padded = padded;
}

/// Where the tag's name is, and the word that it is, if any.
#[inline(always)]
fn read_name(source: &[u8], inside: Range<usize>) -> (Range<usize>, Option<Word>) {
    #[inline(never)]
    fn read_any(source: &[u8], inside: Range<usize>) -> (Range<usize>, Option<Word>) {
        let start = scan::skip_while(source, inside.clone(), scan::is_space);
        let end = scan::skip_while(source, start..inside.end, |byte| !scan::is_space(byte));
        (start..end, Word::parse(&source[start..end]))
    }
    match scan::short_name(&source[inside.start..], inside.len()) {
        Some((name, length)) => (inside.start..inside.start + length, Word::unpack(name)),
        None => read_any(source, inside),
    }
}

#[inline(never)]
fn compile_tag(template: &mut Template, source: &[u8], text: Span, inside: Range<usize>) {
    let (spelling, word) = read_name(source, inside.clone());
    let rest = scan::skip_while(source, spelling.end..inside.end, scan::is_space)..inside.end;
    let word = word.filter(|&word| {
        word != Word::Set || template.is_view || !is_for_apache(&source[rest.clone()])
    });
    let name = match word {
        Some(word) => TagName::Word(word),
        None => TagName::Custom(template.add_name(spelling.clone())),
    };
    let mut op = Op { rest: Span::new(rest.clone()), ..Op::new(text, name) };
    let first_argument = template.arguments.len();
    if template.extended {
        (op.name, op.extension) = compile_extended(template, source, name, spelling, rest);
    } else {
        classic::parse(template, source, rest);
    }
    op.arguments = Span::new(first_argument..template.arguments.len());
    if word == Some(Word::Loop) {
        op.loop_name = add_loop_name(template, source, first_argument);
    }
    template.ops.push(op);
}

/// Reads the arguments. Returns what the tag's name has turned out to be, and its extension.
#[inline(never)]
fn compile_extended(
    template: &mut Template,
    source: &[u8],
    mut name: TagName,
    spelling: Range<usize>,
    rest: Range<usize>,
) -> (TagName, Option<u32>) {
    let first_argument = template.arguments.len();
    let extension = match name {
        TagName::Custom(index) if source[spelling.clone()].starts_with(b"$") => {
            let extension = extended::parse(template, source, spelling.start..rest.end, None);
            // On a context, a version stamp such as `$Id: x $` is no variable.
            if template.is_view || extension.as_ref().is_none_or(|it| it.fault.is_none()) {
                name = TagName::Variable(index);
                extension
            } else {
                template.arguments.truncate(first_argument);
                extended::parse(template, source, rest, None)
            }
        }
        TagName::Word(word) => extended::parse(template, source, rest, Some(word)),
        _ => extended::parse(template, source, rest, None),
    };
    (name, extension.map(|extension| template.add_extension(extension)))
}

/// The name in `loop "name"`.
#[inline(never)]
fn add_loop_name(template: &mut Template, source: &[u8], first_argument: usize) -> Option<u32> {
    let &[Piece::Text(name)] = template.pieces(*template.arguments.get(first_argument)?) else {
        return None;
    };
    Some(template.add_variable_name(source, name.range()))
}

/// Whether these are the arguments of a server-side include's `set var="a" value="b"`.
fn is_for_apache(arguments: &[u8]) -> bool {
    arguments.strip_prefix(b"var").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"="))
}
