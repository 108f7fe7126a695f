//! The instructions that compare two values. A usual case gives `None` where only the full way can tell.

use std::cmp::Ordering;

use super::{Data, Flow, Machine};
use crate::compiler::{Program, Want};
use crate::syntax::{Comparison, Name, Template};
use crate::value::number::Reading;
use crate::value::{Content, Datum, Marks, Number, Slot};
use crate::{env_of, vector};

pub(super) enum Operand<'a> {
    Name(&'a Name),
    Number(Number),
}

impl<D: Data> Machine<'_, D> {
    #[inline(always)]
    fn order(left: Reading, right: Reading) -> Option<Ordering> {
        if D::IS_TREE { left.compare_as_printed(right) } else { left.compare(right) }
    }

    #[inline(never)]
    pub(super) fn compare_any_text(
        &mut self,
        program: &Program,
        name: u32,
        how: Comparison,
        literal: &[u8],
    ) -> Flow<bool> {
        self.load(program, name, Want::Scalar, false)?;
        Ok(how.holds(Some(self.render.stack.pop().make_text().bytes().cmp(literal))))
    }

    #[inline(never)]
    pub(super) fn compare_any_integer(
        &mut self,
        program: &Program,
        name: u32,
        how: Comparison,
        literal: i32,
    ) -> Flow<bool> {
        self.load(program, name, Want::Scalar, false)?;
        Ok(self.pop_and_compare_with(how, literal))
    }

    #[inline(always)]
    pub(super) fn pop_and_compare_with(&mut self, how: Comparison, literal: i32) -> bool {
        let left = self.render.stack.pop();
        how.holds(match left.content {
            Content::Number(Number::Integer(left)) => Some(left.cmp(&literal.into())),
            _ => Self::order_with(left, literal),
        })
    }

    #[inline(never)]
    fn order_with(left: &Slot, literal: i32) -> Option<Ordering> {
        Self::order(left.reading(), Reading::Whole(literal.into()))
    }

    #[inline(never)]
    pub(super) fn pop_and_compare(&mut self, how: Comparison) -> bool {
        let (left, right) = self.render.stack.operands();
        let order = match (left.content, right.content) {
            _ if how.is_of_text() => Some(left.make_text().bytes().cmp(right.make_text().bytes())),
            (Content::Number(left), Content::Number(right)) => Self::order_of_numbers(left, right),
            _ => Self::order(left.reading(), right.reading()),
        };
        self.render.stack.pop();
        how.holds(order)
    }

    #[inline(never)]
    pub(super) fn compare_usual_text(
        &mut self,
        template: &Template,
        name: &Name,
        how: Comparison,
        literal: &[u8],
    ) -> Option<bool> {
        let text = match self.data.peek(&env_of!(self, template), name, true)? {
            Datum::Text(text) => text.bytes(),
            Datum::Missing | Datum::Undefined => &[],
            _ => return None,
        };
        let first_difference = text.iter().zip(literal).find(|(left, right)| left != right);
        Some(
            how.holds(Some(
                first_difference
                    .map_or(text.len().cmp(&literal.len()), |(left, right)| left.cmp(right)),
            )),
        )
    }

    #[inline(never)]
    pub(super) fn compare_usual_integer(
        &mut self,
        template: &Template,
        name: &Name,
        how: Comparison,
        literal: i32,
    ) -> Option<bool> {
        let left = Self::number(self.data.peek(&env_of!(self, template), name, !D::IS_TREE)?)?;
        Some(how.holds(Self::order_of_numbers(left, Number::Integer(literal.into()))))
    }

    #[inline(never)]
    pub(super) fn compare_usual(
        &mut self,
        template: &Template,
        name: &Name,
        how: Comparison,
        other: Operand,
    ) -> Option<bool> {
        let env = env_of!(self, template);
        let left = self.data.peek(&env, name, !D::IS_TREE)?;
        let right = match other {
            Operand::Name(other) => self.data.peek(&env, other, !D::IS_TREE)?,
            Operand::Number(number) => Datum::Number(number),
        };
        Some(how.holds(match how.is_of_text() {
            true => Some(Self::comparable(left)?.cmp(Self::comparable(right)?)),
            false => Self::order_of_numbers(Self::number(left)?, Self::number(right)?),
        }))
    }

    #[inline(always)]
    fn order_of_numbers(left: Number, right: Number) -> Option<Ordering> {
        match (left, right) {
            (Number::Integer(left), Number::Integer(right)) => Some(left.cmp(&right)),
            (Number::Float(left), Number::Float(right)) if !D::IS_TREE => left.partial_cmp(&right),
            _ => Self::order(left.into(), right.into()),
        }
    }

    #[inline(always)]
    fn number(value: Datum) -> Option<Number> {
        match value {
            Datum::Number(number) => Some(number),
            Datum::Text(text) => {
                Number::of_plain(text.bytes()).or_else(|| Self::unusual_number(text.bytes()))
            }
            Datum::Missing | Datum::Undefined => Some(Number::Integer(0)),
            _ => None,
        }
    }

    /// Only the full way has all the digits of a very long integer.
    #[inline(never)]
    fn unusual_number(text: &[u8]) -> Option<Number> {
        let reading = (text.len() <= Self::LONG_TEXT).then(|| Reading::of(text))?;
        Some(Number::from(reading)).filter(|&number| Reading::from(number) == reading)
    }

    /// The bytes that the value would have on the stack.
    #[inline(always)]
    pub(super) fn comparable(value: Datum<'_>) -> Option<&[u8]> {
        match value {
            Datum::Text(text) if text.length <= Self::LONG_TEXT => Some(text.bytes())
                .filter(|bytes| !text.marks.has(Marks::LATIN1) || vector::is_ascii(bytes)),
            Datum::Missing | Datum::Undefined => Some(&[]),
            _ => None,
        }
    }
}
