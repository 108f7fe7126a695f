//! A value in the extended syntax, from the loosest operator to the tightest.
//!
//! ```text
//! value   = all { "or" all }
//! all     = test { "and" test }
//! test    = "not" test | join [ comparison join ]
//! join    = sum { sum }
//! sum     = product { ( "+" | "-" ) product }
//! product = signed { ( "*" | "/" | "%" ) signed }
//! signed  = "-" signed | operand
//! operand = string | number | "(" value { "|" filter } ")"
//!         | ( variable | "$(" string ")" ) { ".(" value ")" | "." name }
//! ```

use std::ops::Range;

use super::extended::{Parsed, Parser};
use super::extension::string_pieces;
use super::tokens::{Kind, awaits_key};
use super::{Comparison, Formula, Operator, Piece, Selector};
use crate::span::Span;

/// Values are parsed, compiled and freed by recursion, on a stack that may be small.
const DEEPEST: usize = 32;

/// One piece stands for itself.
fn combined(mut pieces: Vec<Piece>, formula: fn(Vec<Piece>) -> Formula) -> Piece {
    if pieces.len() == 1 { pieces.remove(0) } else { formula(pieces).into() }
}

impl Parser<'_> {
    pub fn value(&mut self) -> Parsed<Piece> {
        let all = |parser: &mut Self| Ok(combined(parser.list(b"and", Self::test)?, Formula::All));
        Ok(combined(self.list(b"or", all)?, Formula::Any))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST {
            return Err(self.fault(format!("an expression nests at most {DEEPEST} deep")));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn test(&mut self) -> Parsed<Piece> {
        if self.take(b"not") {
            return Ok(Formula::Not(self.nested(Self::test)?).into());
        }
        let left = self.join()?;
        let Some(how) = Comparison::parse(self.text()).filter(|_| !self.is_at_named_argument())
        else {
            return Ok(left);
        };
        let offset = self.pass();
        Ok(Formula::Compare(left, how, offset, self.join()?).into())
    }

    fn join(&mut self) -> Parsed<Piece> {
        let mut pieces = Vec::new();
        loop {
            match self.sum()? {
                Piece::Formula(formula) => match *formula {
                    Formula::Join(inner) => pieces.extend(inner),
                    other => pieces.push(other.into()),
                },
                piece => pieces.push(piece),
            }
            if !self.is_at_operand() {
                return Ok(combined(pieces, Formula::Join));
            }
        }
    }

    fn sum(&mut self) -> Parsed<Piece> {
        const PRODUCT: &[(&str, Operator)] =
            &[("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)];
        const SUM: &[(&str, Operator)] = &[("+", Operator::Add), ("-", Operator::Subtract)];
        self.chain(SUM, |parser| parser.chain(PRODUCT, Self::signed))
    }

    fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        operand: impl Fn(&mut Self) -> Parsed<Piece>,
    ) -> Parsed<Piece> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(&(_, operator)) =
            operators.iter().find(|(sign, _)| sign.as_bytes() == self.text())
        {
            rest.push((operator, self.pass(), operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Formula::Arithmetic(first, rest).into() })
    }

    fn signed(&mut self) -> Parsed<Piece> {
        if self.take(b"-") {
            Ok(Formula::Negate(self.nested(Self::signed)?).into())
        } else {
            self.operand()
        }
    }

    pub fn is_at_operand(&self) -> bool {
        matches!(self.kind(), Kind::String | Kind::Variable | Kind::Number) || self.text() == b"("
    }

    fn operand(&mut self) -> Parsed<Piece> {
        let Range { start, end } = self.tokens[self.at].range;
        let piece = match self.kind() {
            Kind::String => {
                combined(string_pieces(self.source, start + 1..end - 1).collect(), Formula::Join)
            }
            Kind::Number => Piece::Number(Span::new(start..end)),
            Kind::Variable => return self.variable(),
            _ if self.text() == b"(" => return self.parenthesis(),
            _ => return Err(self.expected("a string, a variable or a number")),
        };
        self.pass();
        Ok(piece)
    }

    fn parenthesis(&mut self) -> Parsed<Piece> {
        self.pass();
        let (value, filters) = self.nested(|parser| Ok((parser.value()?, parser.filters()?)))?;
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
        self.pass();
        (start + 1..(end - usize::from(has_key)).max(start + 1), has_key)
    }

    /// The name in `$("Items Found")`.
    fn quoted_name(&mut self) -> Parsed<u32> {
        self.pass();
        let Range { start, end } = self.tokens[self.at].range;
        if self.kind() != Kind::String || self.source[start + 1..end - 1].contains(&b'"') {
            return Err(self.expected("a name in quotes"));
        }
        self.pass();
        self.close_parenthesis()?;
        Ok(self.template.add_whole_name(self.source, start + 1..end - 1))
    }

    /// Goes on to the next token, and gives this one's offset.
    fn pass(&mut self) -> u32 {
        self.at += 1;
        self.tokens[self.at - 1].range.start as u32
    }
}
