//! A tag's arguments in the extended syntax. `operators` has the grammar of a value.
//!
//! ```text
//! tag    = [ [ value ] { "," [ value ] } ] [ "as" variable [ "," variable ] ]
//!          { name "=" value [ "," ] } { "|" filter }
//! filter = name [ "(" [ value { "," value } ] ")" ]
//! ```

use std::ops::Range;

use super::tokens::{Kind, Token, tokenize};
use super::{Extension, Fault, Filter, Formula, NamedArgument, Piece, Template};
use crate::builtin::Word;
use crate::error::quoted;
use crate::span::Span;

pub(super) type Parsed<T> = Result<T, Fault>;

/// Adds the plain arguments to the template, and returns the rest, if there is any.
pub(super) fn parse(
    template: &mut Template,
    source: &[u8],
    within: Range<usize>,
    word: Option<Word>,
) -> Option<Extension> {
    let parsed = tokenize(source, within)
        .and_then(|tokens| Parser { template, source, tokens, at: 0, depth: 0 }.tag(word));
    match parsed {
        Ok(Extension { row_names, named, filters, .. })
            if row_names.is_empty() && named.is_empty() && filters.is_empty() =>
        {
            None
        }
        Ok(extension) => Some(extension),
        Err(fault) => Some(Extension { fault: Some(fault), ..Extension::default() }),
    }
}

pub(super) struct Parser<'a> {
    pub template: &'a mut Template,
    pub source: &'a [u8],
    pub tokens: Vec<Token>,
    pub at: usize,
    pub depth: usize,
}

impl<'a> Parser<'a> {
    fn tag(&mut self, word: Option<Word>) -> Parsed<Extension> {
        let mut extension = Extension::default();
        let has_operators = self.tokens.iter().any(|token| {
            matches!(token.kind, Kind::Word | Kind::Symbol) && self.text_of(token) != b","
        });
        match word {
            Some(Word::Else) => {}
            Some(Word::Elsif) => self.value().map(|value| self.add_argument(Some(value)))?,
            Some(Word::If | Word::Ifn) if has_operators => {
                self.value().map(|value| self.add_argument(Some(value)))?
            }
            _ => {
                self.plain_arguments()?;
                if !self.is_at_named_argument() && self.take(b"as") {
                    extension.row_names = self.row_names()?;
                }
                while self.is_at_named_argument() {
                    let name = self.own_name(0)?;
                    self.at += 1;
                    extension.named.push(NamedArgument { name, value: self.value()? });
                    self.take(b",");
                }
                extension.filters = self.filters()?;
            }
        }
        match self.text() {
            b"" => Ok(extension),
            b"|" if word != Some(Word::Else) => Err(self
                .fault("a filter in a condition needs parentheses: ($name | filter)".to_owned())),
            _ => Err(self.expected("the tag's end")),
        }
    }

    fn plain_arguments(&mut self) -> Parsed<()> {
        if self.kind() == Kind::End || self.text() == b"|" {
            return Ok(());
        }
        while !self.is_at_named_argument() {
            let is_written = self.is_at_operand() || matches!(self.text(), b"not" | b"-");
            let value = is_written.then(|| self.value()).transpose()?;
            self.add_argument(value);
            if !self.take(b",") {
                break;
            }
        }
        Ok(())
    }

    fn add_argument(&mut self, value: Option<Piece>) {
        let first = self.template.pieces.len();
        match value {
            Some(Piece::Formula(formula)) => match *formula {
                Formula::Join(pieces) => self.template.pieces.extend(pieces),
                other => self.template.pieces.push(other.into()),
            },
            other => self.template.pieces.extend(other),
        }
        self.template.arguments.push(self.template.argument_since(first));
    }

    fn row_names(&mut self) -> Parsed<Vec<Span>> {
        let mut names = Vec::new();
        while names.is_empty() || names.len() == 1 && !self.is_past_row_names() && self.take(b",") {
            if self.kind() != Kind::Variable || self.text().contains(&b'.') || self.text() == b"$" {
                return Err(self.expected("a name such as $row"));
            }
            names.push(self.own_name("$".len())?);
        }
        self.take(b",");
        Ok(names)
    }

    fn is_past_row_names(&self) -> bool {
        self.tokens.get(self.at + 1).is_some_and(|next| next.kind == Kind::Word)
    }

    /// The name of a variable that the template makes.
    fn own_name(&mut self, skipped: usize) -> Parsed<Span> {
        // Data could otherwise move the directory of a file that it includes.
        if self.text()[skipped..].starts_with(b"INTERNAL_") {
            return Err(self.fault("a setting cannot be a named argument".to_owned()));
        }
        let Range { start, end } = self.tokens[self.at].range;
        self.at += 1;
        Ok(Span::new(start + skipped..end))
    }

    pub fn filters(&mut self) -> Parsed<Vec<Filter>> {
        let mut filters = Vec::new();
        while self.take(b"|") {
            if self.kind() != Kind::Word {
                return Err(self.expected("a filter's name"));
            }
            let name = Span::new(self.tokens[self.at].range.clone());
            self.at += 1;
            let mut arguments = Vec::new();
            if self.take(b"(") && !self.take(b")") {
                while arguments.is_empty() || self.take(b",") {
                    arguments.push(self.value()?);
                }
                self.close_parenthesis()?;
            }
            filters.push(Filter { name, arguments });
        }
        Ok(filters)
    }

    pub fn close_parenthesis(&mut self) -> Parsed<()> {
        if self.take(b")") { Ok(()) } else { Err(self.expected("\")\"")) }
    }

    pub fn is_at_named_argument(&self) -> bool {
        self.kind() == Kind::Word && self.text_of(&self.tokens[self.at + 1]) == b"="
    }

    pub fn take(&mut self, text: &[u8]) -> bool {
        let found = self.text() == text;
        self.at += usize::from(found);
        found
    }

    pub fn kind(&self) -> Kind {
        self.tokens[self.at].kind
    }

    pub fn text(&self) -> &'a [u8] {
        self.text_of(&self.tokens[self.at])
    }

    pub fn text_of(&self, token: &Token) -> &'a [u8] {
        &self.source[token.range.clone()]
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        let found = quoted(self.text());
        self.fault(match self.kind() {
            Kind::End => format!("expected {wanted}, but the tag ends"),
            Kind::Word => format!("expected {wanted}, not the bare word {found}"),
            _ => format!("expected {wanted}, not {found}"),
        })
    }

    pub fn fault(&self, message: String) -> Fault {
        Fault { offset: self.tokens[self.at].range.start, message }
    }
}
