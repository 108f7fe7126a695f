//! The usual case of each instruction that reads a name: the data has it at hand, and it is plain.
//!
//! Each says whether it has done the work, and changes nothing otherwise. They are functions of
//! their own and call nothing on the way, so that each keeps all that it needs in registers.

use super::{Data, Machine};
use crate::compiler::Want;
use crate::env_of;
use crate::syntax::{Comparison, Name, Template};
use crate::value::number::Reading;
use crate::value::{Content, Datum, Marks, Number};
use crate::vector::{self, CHUNK, Stops};

/// Marks that printing has to take note of.
const SPECIAL: Marks = Marks(Marks::RAW.0 | Marks::TAINTED.0);

/// How a value is printed.
pub(super) const AS_IT_IS: u8 = 0;
pub(super) const ESCAPED: u8 = 1;
pub(super) const UNLESS_TAGGED: u8 = 2;

#[derive(PartialEq, Eq)]
pub(super) enum Printed {
    Little,
    Much,
    Nothing,
}

impl<D: Data> Machine<'_, D> {
    #[inline(never)]
    pub(super) fn print_usual<const HOW: u8>(
        &mut self,
        template: &Template,
        name: &Name,
        is_required: bool,
    ) -> Printed {
        let found = self.data.peek(&env_of!(self, template), name, true);
        let (out, here) = (&mut self.render.out, &self.render.here);
        match found {
            _ if D::IS_TREE && !here.shows => Printed::Nothing,
            Some(Datum::Text(text)) if !text.marks.has(SPECIAL) => {
                let is_latin1 = !D::IS_TREE && text.marks.has(Marks::LATIN1);
                let stops = match HOW {
                    ESCAPED => Stops::Html { is_latin1 },
                    UNLESS_TAGGED if D::IS_TREE => Stops::Byte(here.open),
                    UNLESS_TAGGED => return Printed::Nothing,
                    _ if is_latin1 => Stops::NotAscii,
                    _ => Stops::Never,
                };
                if vector::push_short(out, text.room, text.length, stops) {
                    return Printed::Little;
                }
                print_long::<HOW>(out, text.bytes(), is_latin1, here.open)
            }
            Some(Datum::Number(number)) if HOW != UNLESS_TAGGED => {
                if number.print_small(out) {
                    Printed::Little
                } else {
                    print_number(out, number)
                }
            }
            Some(Datum::Missing | Datum::Undefined) if !is_required => Printed::Little,
            _ => Printed::Nothing,
        }
    }

    #[inline(never)]
    pub(super) fn test_usual(&mut self, template: &Template, name: &Name) -> Option<bool> {
        match self.data.peek(&env_of!(self, template), name, true)? {
            Datum::Text(text) => {
                (text.length <= CHUNK || text.room[0] != b'0').then(|| D::is_true(text.bytes()))
            }
            Datum::Number(number) => Some(number.is_true()),
            Datum::Missing | Datum::Undefined => Some(false),
            Datum::Reference(handle, shape) => self.data.peek_truth(handle, shape),
        }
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
        let order = match self.data.peek(&env_of!(self, template), name, false)? {
            Datum::Number(Number::Integer(number)) => Some(number.cmp(&literal.into())),
            Datum::Number(Number::Float(number)) if !D::IS_TREE => {
                number.partial_cmp(&literal.into())
            }
            Datum::Text(text) => Some(Reading::of_digits(text.bytes())?.cmp(&literal.into())),
            Datum::Missing | Datum::Undefined => Some(0.cmp(&literal)),
            _ => return None,
        };
        Some(how.holds(order))
    }

    #[inline(never)]
    pub(super) fn load_usual(
        &mut self,
        template: &Template,
        name: &Name,
        want: Want,
        is_required: bool,
    ) -> bool {
        let Some((values, free)) = self.render.stack.prepared() else { return false };
        match self.data.peek(&env_of!(self, template, values), name, false) {
            Some(Datum::Number(number)) => free.content = Content::Number(number),
            Some(Datum::Text(text)) if text.length <= Self::LONG_TEXT => {
                free.set(Datum::Text(text))
            }
            Some(Datum::Reference(handle, shape)) if want == Want::Any && shape.is_settled() => {
                free.content = Content::Reference(handle, shape)
            }
            Some(Datum::Missing) if !is_required => free.content = Content::Missing,
            Some(Datum::Undefined) => free.content = Content::Undefined,
            _ => return false,
        }
        self.render.stack.raise();
        true
    }

    /// Replaces a map and a key with what is under that key.
    #[inline(never)]
    pub(super) fn select_usual(&mut self) -> bool {
        let [container, key] = self.render.stack.last(2) else { return false };
        let (Content::Reference(handle, shape), Some(key)) = (container.content, key.bytes())
        else {
            return false;
        };
        match self.data.peek_member(handle, shape, key) {
            Some(Datum::Text(text)) if text.length > Self::LONG_TEXT => return false,
            Some(Datum::Reference(_, shape)) if !shape.is_settled() => return false,
            Some(found) => container.set(found),
            None => return false,
        }
        self.render.stack.pop();
        true
    }
}

#[inline(never)]
fn print_long<const HOW: u8>(out: &mut Vec<u8>, text: &[u8], is_latin1: bool, open: u8) -> Printed {
    match HOW {
        ESCAPED => vector::escape_long(out, text, is_latin1),
        UNLESS_TAGGED if memchr::memchr(open, text).is_some() => return Printed::Nothing,
        _ => crate::value::Chars::new(text, if is_latin1 { Marks::LATIN1 } else { Marks::UTF8 })
            .push_to(out),
    }
    Printed::Much
}

#[inline(never)]
fn print_number(out: &mut Vec<u8>, number: Number) -> Printed {
    number.print(out);
    Printed::Little
}
