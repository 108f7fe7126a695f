//! A tag's arguments in the extended syntax.
//!
//! ```text
//! tag       = [ argument { "," argument } ] { name "=" argument [ "," ] } { "|" filter }
//! filter    = name [ "(" [ argument { "," argument } ] ")" ]
//! argument  = { string | variable | number }
//! condition = all { "or" all }
//! all       = test { "and" test }
//! test      = "not" test | "(" condition ")" | argument [ comparison argument ]
//! ```

use std::ops::Range;

use super::tokens::{Kind, Token, tokenize};
use super::{
    Argument, Comparison, Condition, Extension, Fault, Filter, FilterKind, NamedArgument, Piece,
    Template,
};
use crate::builtin::Word;
use crate::error::quoted;
use crate::span::Span;

/// Conditions are parsed, tested and freed by recursion, on a stack that may be small.
const DEEPEST_CONDITION: usize = 32;

type Parsed<T> = Result<T, Fault>;

/// Adds the plain arguments to the template, and returns the rest, if there is any.
pub(super) fn parse(
    template: &mut Template,
    source: &[u8],
    within: Range<usize>,
    word: Option<Word>,
) -> Option<Extension> {
    let parsed = tokenize(source, within)
        .and_then(|tokens| Parser { template, source, tokens, at: 0 }.tag(word));
    match parsed {
        Ok(Extension { condition: None, named, filters, .. })
            if named.is_empty() && filters.is_empty() =>
        {
            None
        }
        Ok(extension) => Some(extension),
        Err(fault) => Some(Extension { fault: Some(fault), ..Extension::default() }),
    }
}

struct Parser<'a> {
    template: &'a mut Template,
    source: &'a [u8],
    tokens: Vec<Token>,
    at: usize,
}

impl<'a> Parser<'a> {
    fn tag(&mut self, word: Option<Word>) -> Parsed<Extension> {
        let mut extension = Extension::default();
        let has_operators = self.tokens.iter().any(|token| {
            matches!(token.kind, Kind::Word | Kind::Symbol) && self.text_of(token) != b","
        });
        match word {
            Some(Word::Else) => {}
            Some(Word::Elsif) => extension.condition = Some(self.condition(0)?),
            Some(Word::If | Word::Ifn) if has_operators => {
                extension.condition = Some(self.condition(0)?);
            }
            _ => {
                self.plain_arguments();
                while self.is_at_named_argument() {
                    // Data could otherwise move the directory of a file that it includes.
                    if self.text().starts_with(b"INTERNAL_") {
                        return Err(self.fault("a setting cannot be a named argument".to_owned()));
                    }
                    let name = Span::new(self.tokens[self.at].range.clone());
                    self.at += 2;
                    extension.named.push(NamedArgument { name, value: self.operand()? });
                    self.take(b",");
                }
                while self.take(b"|") {
                    extension.filters.push(self.filter()?);
                }
            }
        }
        if self.kind() == Kind::End { Ok(extension) } else { Err(self.expected("the tag's end")) }
    }

    fn plain_arguments(&mut self) {
        if self.kind() == Kind::End || self.text() == b"|" {
            return;
        }
        while !self.is_at_named_argument() {
            let argument = self.argument().0;
            self.template.arguments.push(argument);
            if !self.take(b",") {
                break;
            }
        }
    }

    /// An argument, and whether anything was written for it.
    fn argument(&mut self) -> (Argument, bool) {
        let (first_piece, first_token) = (self.template.pieces.len(), self.at);
        loop {
            let Range { start, end } = self.tokens[self.at].range;
            match self.kind() {
                Kind::String => self.template.add_string(self.source, start + 1..end - 1),
                Kind::Variable => self.template.add_variable(start + 1..end),
                // `$a -1` is an attempt at arithmetic, not two pieces.
                Kind::Number if self.source[start] != b'-' || self.at == first_token => {
                    self.template.pieces.push(Piece::Text(Span::new(start..end)));
                }
                _ => return (self.template.argument_since(first_piece), self.at > first_token),
            }
            self.at += 1;
        }
    }

    fn operand(&mut self) -> Parsed<Argument> {
        match self.argument() {
            (argument, true) => Ok(argument),
            _ => Err(self.expected("a string, a variable or a number")),
        }
    }

    fn filter(&mut self) -> Parsed<Filter> {
        if self.kind() != Kind::Word {
            return Err(self.expected("a filter's name"));
        }
        let name = Span::new(self.tokens[self.at].range.clone());
        self.at += 1;
        let mut arguments = Vec::new();
        if self.take(b"(") && !self.take(b")") {
            arguments = self.list(b",", Self::operand)?;
            self.close_parenthesis()?;
        }
        let literal =
            arguments.first().and_then(|&first| self.template.literal_in(self.source, first));
        let builtin = FilterKind::resolve(name.of(self.source), arguments.len(), literal);
        Ok(Filter { name, arguments, builtin })
    }

    fn condition(&mut self, depth: usize) -> Parsed<Condition> {
        let all = |parser: &mut Self| parser.list(b"and", |p| p.test(depth)).map(Condition::All);
        self.list(b"or", all).map(Condition::Any)
    }

    fn test(&mut self, depth: usize) -> Parsed<Condition> {
        if depth > DEEPEST_CONDITION {
            return Err(self.fault(format!("a condition nests at most {DEEPEST_CONDITION} deep")));
        }
        if self.take(b"not") {
            return Ok(Condition::Not(Box::new(self.test(depth + 1)?)));
        }
        if self.take(b"(") {
            let inner = self.condition(depth + 1)?;
            self.close_parenthesis()?;
            return Ok(inner);
        }
        let left = self.operand()?;
        let Some(comparison) = Comparison::parse(self.text()) else {
            return Ok(Condition::True(left));
        };
        self.at += 1;
        Ok(Condition::Compare(left, comparison, self.operand()?))
    }

    fn list<T>(
        &mut self,
        separator: &[u8],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn close_parenthesis(&mut self) -> Parsed<()> {
        if self.take(b")") { Ok(()) } else { Err(self.expected("\")\"")) }
    }

    fn is_at_named_argument(&self) -> bool {
        self.kind() == Kind::Word && self.text_of(&self.tokens[self.at + 1]) == b"="
    }

    fn take(&mut self, text: &[u8]) -> bool {
        let found = self.text() == text;
        self.at += usize::from(found);
        found
    }

    fn kind(&self) -> Kind {
        self.tokens[self.at].kind
    }

    fn text(&self) -> &'a [u8] {
        self.text_of(&self.tokens[self.at])
    }

    fn text_of(&self, token: &Token) -> &'a [u8] {
        &self.source[token.range.clone()]
    }

    fn expected(&self, wanted: &str) -> Fault {
        let found = quoted(self.text());
        self.fault(match self.kind() {
            Kind::End => format!("expected {wanted}, but the tag ends"),
            Kind::Word => format!("expected {wanted}, not the bare word {found}"),
            _ => format!("expected {wanted}, not {found}"),
        })
    }

    fn fault(&self, message: String) -> Fault {
        Fault { offset: self.tokens[self.at].range.start, message }
    }
}
