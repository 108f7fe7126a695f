//! Bytes to a compiled template. Knows no data, and not which tags a script has defined.

mod classic;
mod extended;
mod extension;
pub mod format;
pub mod scan;
mod template;
mod tokens;

pub use extension::{Comparison, Condition, Extension, Fault, Filter, FilterKind, NamedArgument};
pub use template::{Argument, LOOP_VARIABLE_PREFIX, Name, Op, Piece, Shortcut, TagName, Template};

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
}

impl Grammar<'_> {
    /// The switches as one byte of a cache key.
    pub fn switches(&self) -> u8 {
        u8::from(self.strip) | u8::from(self.crlf) << 1 | u8::from(self.extended) << 2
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
    let mut template = Template::new(source.len(), grammar.extended);
    fill(&mut template, source, grammar);
    template
}

/// The same, in the memory of a template that has been used.
pub fn recompile(template: &mut Template, text: &[u8], grammar: &Grammar) {
    template.clear(grammar.extended);
    let mut source = std::mem::take(&mut template.source);
    source.extend_from_slice(text);
    fill(template, source, grammar);
}

fn fill(template: &mut Template, source: Vec<u8>, grammar: &Grammar) {
    let scanner = Scanner::new(grammar.open, grammar.close);
    let mut position = 0;
    while let Some(found) = scanner.next_tag(&source, position) {
        let tag = match found {
            Ok(tag) => tag,
            Err(start) => {
                template.unterminated = Some(start);
                break;
            }
        };
        let op = compile_tag(template, &source, Span::new(position..tag.start), tag.inside);
        template.ops.push(op);
        position = tag.end + grammar.stripped_length(&source[tag.end..]);
    }
    template.ops.push(Op::new(Span::new(position..source.len()), TagName::End));
    template.source = source;
}

fn compile_tag(
    template: &mut Template,
    source: &[u8],
    text: Span,
    inside: std::ops::Range<usize>,
) -> Op {
    let name_start = scan::skip_while(source, inside.clone(), scan::is_space);
    let name_end = scan::skip_while(source, name_start..inside.end, |byte| !scan::is_space(byte));
    let word = Word::parse(&source[name_start..name_end]);
    let name = match word {
        Some(word) => TagName::Word(word),
        None => TagName::Custom(template.add_name(name_start..name_end)),
    };
    let mut op = Op::new(text, name);
    let first_argument = template.arguments.len();
    let rest = scan::skip_while(source, name_end..inside.end, scan::is_space)..inside.end;
    if template.extended {
        template.has_blocks |= word == Some(Word::Block);
        let extension = extended::parse(template, source, rest, word);
        op.extension = extension.map(|extension| template.add_extension(extension));
    } else {
        classic::parse(template, source, rest);
    }
    op.arguments = Span::new(first_argument..template.arguments.len());
    op.shortcut = template.shortcut(source, &op);
    op
}
