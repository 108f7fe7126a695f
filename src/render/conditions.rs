//! What is true: for `if`, `ifn` and `elsif`.

use super::machine::{Flow, Machine};
use super::{Program, number};
use crate::syntax::{Argument, Comparison, Condition, Op};

/// False is empty or all `0` characters.
#[inline]
pub(super) fn is_true(text: &[u8]) -> bool {
    text.iter().any(|&byte| byte != b'0')
}

impl Machine<'_> {
    /// The truth of the tag's condition; `None` if it has not exactly one.
    pub fn test(&mut self, program: &Program, op: &Op) -> Flow<Option<bool>> {
        let condition = self.extension(program, op)?.and_then(|it| it.condition.as_ref());
        match (condition, program.template.arguments(op)) {
            (Some(condition), _) => self.holds(program, condition).map(Some),
            (None, &[argument]) => self.holds(program, &Condition::True(argument)).map(Some),
            _ => Ok(None),
        }
    }

    fn holds(&mut self, program: &Program, condition: &Condition) -> Flow<bool> {
        match condition {
            Condition::True(argument) => {
                self.render.arguments.text.clear();
                self.evaluate(program, *argument, false)?;
                Ok(is_true(self.render.arguments.text.bytes()))
            }
            Condition::Compare(left, how, right) => self.compare(program, *left, *how, *right),
            Condition::Not(inner) => Ok(!self.holds(program, inner)?),
            Condition::All(parts) => Ok(!self.any_is(false, program, parts)?),
            Condition::Any(parts) => self.any_is(true, program, parts),
        }
    }

    /// Stops at the first, so that lazy data after it is not touched.
    fn any_is(&mut self, wanted: bool, program: &Program, parts: &[Condition]) -> Flow<bool> {
        for part in parts {
            if self.holds(program, part)? == wanted {
                return Ok(true);
            }
            self.charge(1)?;
        }
        Ok(false)
    }

    fn compare(
        &mut self,
        program: &Program,
        left: Argument,
        how: Comparison,
        right: Argument,
    ) -> Flow<bool> {
        self.render.arguments.text.clear();
        self.evaluate(program, left, false)?;
        let middle = self.render.arguments.text.bytes().len();
        self.evaluate(program, right, false)?;
        let (left, right) = self.render.arguments.text.bytes().split_at(middle);
        let order = || number::compare(left, right);
        Ok(match how {
            Comparison::SameText => left == right,
            Comparison::OtherText => left != right,
            Comparison::Equal => order().is_eq(),
            Comparison::Unequal => order().is_ne(),
            Comparison::Less => order().is_lt(),
            Comparison::AtMost => order().is_le(),
            Comparison::Greater => order().is_gt(),
            Comparison::AtLeast => order().is_ge(),
        })
    }
}
