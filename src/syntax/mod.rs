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

#[inline(never)]
fn compile_tag(template: &mut Template, source: &[u8], text: Span, inside: Range<usize>) {
    let name_start = scan::skip_while(source, inside.clone(), scan::is_space);
    let name_end = scan::skip_while(source, name_start..inside.end, |byte| !scan::is_space(byte));
    let rest = scan::skip_while(source, name_end..inside.end, scan::is_space)..inside.end;
    let word = Word::parse(&source[name_start..name_end]).filter(|&word| {
        word != Word::Set || template.is_view || !is_for_apache(&source[rest.clone()])
    });
    let name = match word {
        Some(word) => TagName::Word(word),
        None => TagName::Custom(template.add_name(name_start..name_end)),
    };
    let mut op = Op { rest: Span::new(rest.clone()), ..Op::new(text, name) };
    let first_argument = template.arguments.len();
    if template.extended {
        let extension = match name {
            TagName::Custom(name) if source[name_start..name_end].starts_with(b"$") => {
                let extension = extended::parse(template, source, name_start..inside.end, None);
                // On a context, a version stamp such as `$Id: x $` is no variable.
                if template.is_view || extension.as_ref().is_none_or(|it| it.fault.is_none()) {
                    op.name = TagName::Variable(name);
                    extension
                } else {
                    template.arguments.truncate(first_argument);
                    extended::parse(template, source, rest, None)
                }
            }
            _ => extended::parse(template, source, rest, word),
        };
        op.extension = extension.map(|extension| template.add_extension(extension));
    } else {
        classic::parse(template, source, rest);
    }
    op.arguments = Span::new(first_argument..template.arguments.len());
    if let (Some(Word::Loop), Some(&first)) = (word, template.arguments(&op).first()) {
        if let &[Piece::Text(name)] = template.pieces(first) {
            op.loop_name = Some(template.add_variable_name(source, name.range()));
        }
    }
    template.ops.push(op);
}

/// Whether these are the arguments of a server-side include's `set var="a" value="b"`.
fn is_for_apache(arguments: &[u8]) -> bool {
    arguments.strip_prefix(b"var").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"="))
}
