//! The executor's stack: operands, arguments, and the variables that `set` and `include` make.

use super::number::Reading;
use super::{Datum, Handle, Marks, Number, Origin, Shape, Text};
use crate::syntax::Operator;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Content {
    #[default]
    Missing,
    Undefined,
    Number(Number),
    /// `Slot::text` has it.
    Text,
    /// The same, for one of Perl's own booleans.
    Boolean,
    Reference(Handle, Shape),
}

/// One value. Its text's memory serves the next value in its place.
#[derive(Debug, Default)]
pub struct Slot {
    pub content: Content,
    pub text: Text,
}

impl Slot {
    #[inline(always)]
    pub fn set(&mut self, datum: Datum) {
        self.content = match datum {
            Datum::Missing => Content::Missing,
            Datum::Undefined => Content::Undefined,
            Datum::Number(number) => Content::Number(number),
            Datum::Reference(handle, shape) => Content::Reference(handle, shape),
            Datum::Text(chars) => {
                self.text.clear();
                self.text.push_chars(chars);
                if chars.marks.has(Marks::BOOLEAN) { Content::Boolean } else { Content::Text }
            }
        };
    }

    /// Makes this an empty text, and gives that.
    #[inline(always)]
    pub fn start_text(&mut self) -> &mut Text {
        self.content = Content::Text;
        self.text.clear();
        &mut self.text
    }

    #[inline(always)]
    pub fn datum(&self) -> Datum<'_> {
        match self.content {
            Content::Missing => Datum::Missing,
            Content::Undefined => Datum::Undefined,
            Content::Number(number) => Datum::Number(number),
            Content::Text => Datum::Text(self.text.chars()),
            Content::Boolean => {
                let chars = self.text.chars();
                Datum::Text(super::Chars { marks: chars.marks | Marks::BOOLEAN, ..chars })
            }
            Content::Reference(handle, shape) => Datum::Reference(handle, shape),
        }
    }

    #[inline(always)]
    pub fn is_defined(&self) -> bool {
        !matches!(self.content, Content::Missing | Content::Undefined)
    }

    /// The bytes, if this is a text.
    #[inline(always)]
    pub fn bytes(&self) -> Option<&[u8]> {
        matches!(self.content, Content::Text | Content::Boolean).then(|| self.text.bytes())
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        !self.is_defined() || self.bytes().is_some_and(<[u8]>::is_empty)
    }

    /// Makes this the text that it prints as. The executor has dealt with a reference before.
    #[inline(always)]
    pub fn make_text(&mut self) -> &mut Text {
        match std::mem::replace(&mut self.content, Content::Text) {
            Content::Text | Content::Boolean => {}
            Content::Number(number) => {
                self.text.clear();
                number.print(self.text.run(Origin::Data));
            }
            _ => self.text.clear(),
        }
        &mut self.text
    }

    /// Computes in place if the numbers and the result are ordinary ones. Says whether it has.
    #[inline(always)]
    pub fn compute_plainly(&mut self, operator: Operator, right: Number) -> bool {
        let Content::Number(left) = &mut self.content else { return false };
        left.compute_plainly(operator, right).map(|result| *left = result).is_some()
    }

    /// This as a number, the way Perl reads one.
    #[inline(always)]
    pub fn reading(&self) -> Reading {
        match self.content {
            Content::Number(number) => number.into(),
            _ => Reading::of(self.bytes().unwrap_or_default()),
        }
    }
}

#[derive(Debug, Default)]
pub struct Stack {
    slots: Vec<Slot>,
    height: usize,
}

impl Stack {
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.height
    }

    #[inline(always)]
    pub fn values(&self) -> &[Slot] {
        &self.slots[..self.height]
    }

    /// The values, and the slot above them, which `raise` then makes the top.
    #[inline(always)]
    pub fn prepare(&mut self) -> (&[Slot], &mut Slot) {
        if self.slots.len() <= self.height {
            self.grow();
        }
        let (values, free) = self.slots.split_at_mut(self.height);
        (values, &mut free[0])
    }

    /// The same, unless the stack has to grow first.
    #[inline(always)]
    pub fn prepared(&mut self) -> Option<(&[Slot], &mut Slot)> {
        let (values, free) = self.slots.split_at_mut_checked(self.height)?;
        Some((values, free.first_mut()?))
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        self.slots.push(Slot::default());
    }

    #[inline(always)]
    pub fn raise(&mut self) {
        self.height += 1;
    }

    /// A new top, which holds whatever was last there.
    #[inline(always)]
    pub fn push(&mut self) -> &mut Slot {
        self.prepare();
        self.raise();
        self.top()
    }

    #[inline(always)]
    pub fn top(&mut self) -> &mut Slot {
        &mut self.slots[self.height - 1]
    }

    #[inline(always)]
    pub fn pop(&mut self) -> &mut Slot {
        self.height -= 1;
        &mut self.slots[self.height]
    }

    /// The top `count` values, lowest first.
    #[inline(always)]
    pub fn last(&mut self, count: usize) -> &mut [Slot] {
        &mut self.slots[self.height - count..self.height]
    }

    /// Pops the right operand, and gives both.
    #[inline(always)]
    pub fn operands(&mut self) -> (&mut Slot, &mut Slot) {
        self.height -= 1;
        let [left, right] = &mut self.slots[self.height - 1..=self.height] else { unreachable!() };
        (left, right)
    }

    #[inline(always)]
    pub fn truncate(&mut self, height: usize) {
        self.height = height;
    }

    /// Roughly the bytes of memory that the stack holds.
    pub fn capacity(&self) -> usize {
        self.slots.iter().map(|slot| size_of::<Slot>() + slot.text.capacity()).sum()
    }
}
