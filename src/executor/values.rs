//! The instructions that find values and work on them.

use super::{Data, Flow, FrameKind, Key, Machine, Scope};
use crate::compiler::{Program, Want};
use crate::env_of;
use crate::error::{Error, ErrorKind, quoted};
use crate::filters::{Call, Prepared};
use crate::span::Span;
use crate::syntax::{Fact, Operator, Part};
use crate::value::{Content, Datum, Number, Origin, Shape, Slot, Symbol};

impl<D: Data> Machine<'_, D> {
    /// Work on a longer text is counted.
    pub(super) const LONG_TEXT: usize = 255;

    #[inline(always)]
    pub(super) fn is_true(value: &Slot) -> bool {
        match value.content {
            Content::Number(number) => number.is_true(),
            _ => value.bytes().is_some_and(D::is_true),
        }
    }

    /// Pushes what a name stands for.
    #[inline(never)]
    pub fn load(&mut self, program: &Program, name: u32, want: Want, is_required: bool) -> Flow {
        self.rewind_answers();
        let (template, name) = (&program.template, &program.template.names[name as usize]);
        let (values, free) = self.render.stack.prepare();
        let env = env_of!(self, template, values);
        let found = match (self.data.load(&env, name)?, want) {
            (Datum::Reference(handle, shape), Want::Truth) => {
                Datum::integer(self.data.truth(&env, handle, shape)?.into())
            }
            (Datum::Reference(handle, shape), Want::Scalar) => {
                if shape == Shape::Object {
                    env.answers.expect_end_of_name();
                }
                let text = self.data.text(&env, handle, shape)?;
                text.map_err(|what| no_text(&quoted(template.text(name.span)), &what))?
            }
            (found, _) => found,
        };
        if is_required && matches!(found, Datum::Missing) {
            return Err(self.data.missing(&env, name)?.into());
        }
        free.set(found);
        let length = free.bytes().map_or(0, <[u8]>::len);
        self.render.stack.raise();
        self.render.answers.clear();
        self.charge_text(length)
    }

    #[inline(never)]
    pub(super) fn push_literal(&mut self, source: &[u8], text: Span) {
        crate::vector::push_span(
            self.render.stack.push().start_text().run(Origin::Template),
            source,
            text,
        );
    }

    #[inline(never)]
    pub(super) fn filter(&mut self, filter: &Prepared, count: usize, escapes: bool) -> Flow {
        self.charge_filter(count)?;
        let render = &mut *self.render;
        let (value, arguments) =
            render.stack.last(1 + count).split_first_mut().expect("one at least");
        if let Err(why) = filter(Call { value, arguments, spare: &mut render.spare, escapes }) {
            return Err(self.malformed(why));
        }
        render.stack.truncate(render.stack.height() - count);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn test_any(&mut self, program: &Program, name: u32) -> Flow<bool> {
        self.load(program, name, Want::Truth, false)?;
        Ok(Self::is_true(self.render.stack.pop()))
    }

    /// Replaces the top `count` values with what `find` gives for them.
    #[inline(never)]
    fn replace(
        &mut self,
        program: &Program,
        count: usize,
        find: impl for<'a> FnOnce(&'a D, &super::Env<'a>, &'a [Slot], &mut Slot) -> Flow,
    ) -> Flow {
        self.rewind_answers();
        let (values, free) = self.render.stack.prepare();
        find(
            self.data,
            &env_of!(self, &program.template, values),
            &values[values.len() - count..],
            free,
        )?;
        self.render.stack.raise();
        self.render.stack.last(count + 1).swap(0, count);
        self.render.stack.truncate(self.render.stack.height() - count);
        self.render.answers.clear();
        let length = self.render.stack.top().bytes().map_or(0, <[u8]>::len);
        self.charge_text(length)
    }

    #[inline(always)]
    pub(super) fn settle_top(&mut self, program: &Program, want: Want) -> Flow {
        let Content::Reference(handle, shape) = self.render.stack.top().content else {
            return Ok(());
        };
        self.replace(program, 1, |data, env, _, result| {
            result.set(match want {
                Want::Truth => Datum::integer(data.truth(env, handle, shape)?.into()),
                _ => data.text(env, handle, shape)?.map_err(|what| no_text("the value", &what))?,
            });
            Ok(())
        })
    }

    #[inline(never)]
    pub(super) fn truth_of_top(&mut self, program: &Program) -> Flow<bool> {
        let top = self.render.stack.top();
        let Content::Reference(handle, shape) = top.content else { return Ok(Self::is_true(top)) };
        self.rewind_answers();
        self.data.truth(&env_of!(self, &program.template), handle, shape)
    }

    /// Looks into a value, for a part or else for the key on top.
    #[inline(never)]
    pub(super) fn select(&mut self, program: &Program, part: Option<&Part>) -> Flow {
        if part.is_none() {
            self.render.stack.top().make_text();
        }
        self.replace(program, if part.is_some() { 1 } else { 2 }, |data, env, values, result| {
            let key = part.map_or_else(|| Key::Computed(values[1].text.bytes()), Key::Part);
            result.set(match values[0].content {
                Content::Reference(handle, shape) => data.select(env, handle, shape, key)?,
                Content::Undefined => Datum::Undefined,
                _ => Datum::Missing,
            });
            Ok(())
        })
    }

    pub(super) fn require(&mut self, program: &Program, name: u32) -> Flow {
        if self.render.stack.top().content != Content::Missing {
            return Ok(());
        }
        let message = format!("{} has nothing under this key", quoted(program.template.name(name)));
        Err(Error::new(ErrorKind::NoVariable, message).into())
    }

    #[inline(never)]
    pub(super) fn append(&mut self) -> Flow {
        let (left, right) = self.render.stack.operands();
        if right.is_defined() {
            let text = left.make_text();
            text.push_text(right.make_text());
            let length = text.bytes().len();
            self.check_working_memory(length)?;
        }
        Ok(())
    }

    pub(super) fn compute_with(&mut self, operator: Operator, right: i32) -> Flow {
        self.render.stack.push().content = Content::Number(Number::Integer(right.into()));
        self.compute(operator)
    }

    #[inline(never)]
    pub(super) fn compute(&mut self, operator: Operator) -> Flow {
        let (left, right) = self.render.stack.operands();
        let Some(result) = left.reading().compute(operator, right.reading()) else {
            return Err(self.malformed("division by zero".to_owned()));
        };
        let is_tainted = |operand: &Slot| operand.bytes().is_some() && operand.text.is_tainted;
        let is_tainted = is_tainted(left) || is_tainted(right);
        left.content = Content::Number(result.into());
        if is_tainted {
            left.make_text().is_tainted = true;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn join(&mut self, program: &Program) -> Flow {
        self.render.stack.top().make_text();
        self.charge_join()?;
        self.replace(program, 2, |data, env, values, result| {
            let Content::Reference(handle, shape) = values[0].content else {
                result.set(values[0].datum());
                return Ok(());
            };
            let is_list = data.join(env, handle, shape, &values[1].text, result.start_text())?;
            if is_list {
                Ok(())
            } else {
                Err(Error::new(ErrorKind::Parse, "\"join\" takes a list").into())
            }
        })
    }

    #[inline(never)]
    pub(super) fn json(&mut self, program: &Program) -> Flow {
        self.replace(program, 1, |data, env, values, result| {
            let out = result.start_text();
            out.run(Origin::Data);
            data.json(env, values[0].datum(), out)
        })
    }

    /// Makes a value on the stack a variable, until its frame's pass ends.
    #[inline]
    pub(super) fn bind(&mut self, symbol: Symbol, slot: usize) {
        let value = &mut self.render.stack.last(self.render.stack.height() - slot)[0];
        match value.content {
            Content::Missing | Content::Undefined if D::IS_TREE => drop(value.start_text()),
            Content::Missing => value.content = Content::Undefined,
            // A context's row that is given a name is a hash like any other.
            Content::Reference(row, Shape::Object) if D::IS_TREE => {
                value.content = Content::Reference(row, Shape::Map)
            }
            _ => {}
        }
        self.render.scopes.push(Scope::of_slot(symbol, slot));
    }

    /// Pushes `$loop.index` or its like. Hidden rows do not count.
    #[inline(never)]
    pub(super) fn load_fact(
        &mut self,
        program: &Program,
        name: u32,
        fact: Fact,
        is_required: bool,
    ) -> Flow {
        let innermost = self.render.frames.iter().rposition(|frame| match frame.kind {
            FrameKind::Loop | FrameKind::NamedLoop => true,
            FrameKind::TopLevel | FrameKind::Scope => {
                D::IS_TREE && frame.unmade.is_none() && self.tree.is_row(frame.context)
            }
            FrameKind::Inserted | FrameKind::Included => false,
        });
        let Some(frame) = innermost else {
            return self.load(program, name, Want::Scalar, is_required);
        };
        // On a context, the script may have a variable of this name.
        if D::IS_TREE
            && !matches!(
                self.data.peek(
                    &env_of!(self, &program.template),
                    &program.template.names[name as usize],
                    true
                ),
                Some(Datum::Missing)
            )
        {
            self.load(program, name, Want::Scalar, false)?;
            if self.render.stack.top().is_defined() {
                return Ok(());
            }
            self.render.stack.pop();
        }
        let number = match fact {
            Fact::Last => (!D::has_more_rows(self, frame)?).into(),
            Fact::Size => D::count_rows(self, frame)?.ok_or_else(|| {
                Error::new(
                    ErrorKind::Parse,
                    "$loop.size is not known for an iterator, whose rows come one at a time",
                )
            })? as i64,
            _ => fact.of_pass(self.render.frames[frame].passes).expect("the others are above"),
        };
        self.render.stack.push().content = Content::Number(Number::Integer(number));
        Ok(())
    }
}

#[cold]
fn no_text(subject: &str, what: &str) -> Error {
    Error::new(ErrorKind::BadArgument, format!("{subject} is {what}, which has no text"))
}
