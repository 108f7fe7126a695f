//! The operators between a value's operands, from the loosest to the tightest.
//!
//! ```text
//! value   = all { "or" all }
//! all     = test { "and" test }
//! test    = "not" test | join [ comparison join ]
//! join    = sum { sum }
//! sum     = product { ( "+" | "-" ) product }
//! product = signed { ( "*" | "/" | "%" ) signed }
//! signed  = "-" signed | operand
//! ```
//!
//! A function for each of these would take too much of a small stack, so they wait in a list.

use super::extended::{Parsed, Parser};
use super::{Comparison, Formula, Operator, Piece};

/// Values are compiled and freed by recursion, on a stack that may be small. The height allows an
/// `or` and an `and` inside each of the deepest parentheses.
const DEEPEST: usize = 32;
const HIGHEST: usize = 2 * DEEPEST + 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    End,
    Any,
    All,
    Not,
    Compare,
    Join,
    Sum,
    Product,
    Negate,
}

/// An operation that lacks its last operand. Each operator is the index of its token.
struct Waiting {
    level: Level,
    operands: Vec<Piece>,
    operators: Vec<usize>,
}

impl Parser<'_> {
    pub fn value(&mut self) -> Parsed<Piece> {
        let mut waiting = Vec::new();
        loop {
            self.take_prefixes(&mut waiting)?;
            let operand = self.operand()?;
            if let Some(value) = self.take_operator(&mut waiting, operand)? {
                return Ok(value);
            }
        }
    }

    /// The caller takes the level off `depth` again.
    pub fn descend(&mut self) -> Parsed<()> {
        if self.depth == DEEPEST {
            return Err(self.fault(format!("an expression nests at most {DEEPEST} deep")));
        }
        self.depth += 1;
        Ok(())
    }

    #[inline(never)]
    fn take_prefixes(&mut self, waiting: &mut Vec<Waiting>) -> Parsed<()> {
        loop {
            let level = match self.text() {
                b"not" if waiting.last().is_none_or(|last| last.level <= Level::Not) => Level::Not,
                b"-" => Level::Negate,
                _ => return Ok(()),
            };
            self.at += 1;
            self.descend()?;
            waiting.push(Waiting { level, operands: Vec::new(), operators: Vec::new() });
        }
    }

    /// Ends the operations that bind tighter than the next. Returns the value if there is no next.
    #[inline(never)]
    fn take_operator(
        &mut self,
        waiting: &mut Vec<Waiting>,
        mut operand: Piece,
    ) -> Parsed<Option<Piece>> {
        let level = match self.next_level() {
            Level::Compare if waiting.iter().any(|it| it.level == Level::Compare) => Level::End,
            level => level,
        };
        while waiting.last().is_some_and(|last| last.level > level) {
            operand = self.finish(waiting.pop().expect("there is a last"), operand);
        }
        if level == Level::End {
            if operand.height() > HIGHEST {
                let message = format!("an expression has at most {HIGHEST} levels of operators");
                return Err(self.fault(message));
            }
            return Ok(Some(operand));
        }
        if waiting.last().is_none_or(|last| last.level < level) {
            waiting.push(Waiting { level, operands: Vec::new(), operators: Vec::new() });
        }
        let last = waiting.last_mut().expect("it has this level");
        last.operands.push(operand);
        if level != Level::Join {
            last.operators.push(self.at);
            self.at += 1;
        }
        Ok(None)
    }

    fn next_level(&self) -> Level {
        match self.text() {
            _ if self.is_at_named_argument() => Level::End,
            b"or" => Level::Any,
            b"and" => Level::All,
            b"+" | b"-" => Level::Sum,
            b"*" | b"/" | b"%" => Level::Product,
            text if Comparison::parse(text).is_some() => Level::Compare,
            _ if self.is_at_operand() => Level::Join,
            _ => Level::End,
        }
    }

    fn finish(&mut self, waiting: Waiting, last: Piece) -> Piece {
        let Waiting { level, mut operands, operators } = waiting;
        self.depth -= usize::from(matches!(level, Level::Not | Level::Negate));
        let operator = |at: usize| (self.text_of(&self.tokens[at]), self.tokens[at].range.start);
        let formula = match level {
            Level::Not => Formula::Not(last),
            Level::Negate => Formula::Negate(last),
            Level::Compare => {
                let (text, offset) = operator(operators[0]);
                let how = Comparison::parse(text).expect("it has been read as one");
                Formula::Compare(operands.remove(0), how, offset as u32, last)
            }
            Level::Sum | Level::Product => {
                operands.push(last);
                let first = operands.remove(0);
                let rest = operators.into_iter().map(operator).zip(operands);
                let rest = rest.map(|((sign, at), piece)| (arithmetic(sign), at as u32, piece));
                Formula::Arithmetic(first, rest.collect())
            }
            Level::Join => Formula::Join(flattened(operands.into_iter().chain([last]))),
            Level::Any | Level::All | Level::End => {
                operands.push(last);
                if level == Level::Any { Formula::Any(operands) } else { Formula::All(operands) }
            }
        };
        formula.into()
    }
}

fn arithmetic(sign: &[u8]) -> Operator {
    match sign {
        b"+" => Operator::Add,
        b"-" => Operator::Subtract,
        b"*" => Operator::Multiply,
        b"/" => Operator::Divide,
        _ => Operator::Remainder,
    }
}

fn flattened(joined: impl Iterator<Item = Piece>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for piece in joined {
        match piece {
            Piece::Formula(formula) => match *formula {
                Formula::Join(inner) => pieces.extend(inner),
                other => pieces.push(other.into()),
            },
            piece => pieces.push(piece),
        }
    }
    pieces
}
