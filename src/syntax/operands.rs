//! An operand in the extended syntax.
//!
//! ```text
//! operand = string | number | "(" value { "|" filter } ")"
//!         | ( variable | "$(" string ")" ) { ".(" value ")" | "." name }
//! ```

use std::ops::Range;

use super::extended::{Parsed, Parser};
use super::extension::string_pieces;
use super::tokens::{Kind, awaits_key};
use super::{Formula, Piece, Selector};
use crate::span::Span;

impl Parser<'_> {
    pub fn is_at_operand(&self) -> bool {
        matches!(self.kind(), Kind::String | Kind::Variable | Kind::Number) || self.text() == b"("
    }

    #[inline]
    pub fn operand(&mut self) -> Parsed<Piece> {
        match self.kind() {
            Kind::Variable => self.variable(),
            _ if self.text() == b"(" => self.parenthesis(),
            _ => self.literal(),
        }
    }

    #[inline(never)]
    fn literal(&mut self) -> Parsed<Piece> {
        let Range { start, end } = self.tokens[self.at].range;
        let piece = match self.kind() {
            Kind::String => {
                let mut pieces: Vec<_> = string_pieces(self.source, start + 1..end - 1).collect();
                if pieces.len() == 1 { pieces.remove(0) } else { Formula::Join(pieces).into() }
            }
            Kind::Number => Piece::Number(Span::new(start..end)),
            _ => return Err(self.expected("a string, a variable or a number")),
        };
        self.at += 1;
        Ok(piece)
    }

    fn parenthesis(&mut self) -> Parsed<Piece> {
        self.at += 1;
        self.descend()?;
        let (value, filters) = (self.value()?, self.filters()?);
        self.depth -= 1;
        self.close_parenthesis()?;
        Ok(if filters.is_empty() { value } else { Formula::Filtered(value, filters).into() })
    }

    fn variable(&mut self) -> Parsed<Piece> {
        let (name, mut has_key) = self.pass_name();
        let name = if name.is_empty() && self.source[name.start - 1..].starts_with(b"$(") {
            has_key = false;
            self.quoted_name()?
        } else {
            self.template.add_variable_name(self.source, name)
        };
        let mut selectors = Vec::new();
        loop {
            if has_key {
                selectors.push(Selector::Key(self.parenthesis()?));
            }
            if self.kind() != Kind::Parts {
                break;
            }
            let parts;
            (parts, has_key) = self.pass_name();
            if !(parts.is_empty() && has_key) {
                selectors.extend(
                    self.template
                        .add_parts(self.source, parts)
                        .range()
                        .map(|part| Selector::Part(part as u32)),
                );
            }
        }
        let variable = Piece::Variable(name);
        Ok(if selectors.is_empty() {
            variable
        } else {
            Formula::Select(variable, selectors).into()
        })
    }

    /// The token without its `$` or first dot, and whether a key follows, whose dot is then left out too.
    fn pass_name(&mut self) -> (Range<usize>, bool) {
        let (Range { start, end }, next) =
            (self.tokens[self.at].range.clone(), &self.tokens[self.at + 1]);
        let has_key = awaits_key(self.kind(), self.text())
            && next.range.start == end
            && self.text_of(next) == b"(";
        self.at += 1;
        (start + 1..(end - usize::from(has_key)).max(start + 1), has_key)
    }

    /// The name in `$("Items Found")`.
    fn quoted_name(&mut self) -> Parsed<u32> {
        self.at += 1;
        let Range { start, end } = self.tokens[self.at].range;
        if self.kind() != Kind::String || self.source[start + 1..end - 1].contains(&b'"') {
            return Err(self.expected("a name in quotes"));
        }
        self.at += 1;
        self.close_parenthesis()?;
        Ok(self.template.add_whole_name(self.source, start + 1..end - 1))
    }
}
