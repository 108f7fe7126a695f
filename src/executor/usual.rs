//! The usual case of the commonest instructions: the data has the value at hand, and it is plain.
//!
//! Each says whether it has done the work, and changes nothing otherwise. None of them fails or
//! stops for the host.

use std::cell::Cell;

use super::{Data, Engine, FrameKind, Here, Key, Machine, Render, Scope};
use crate::compiler::{Opcode, Want};
use crate::context::Tree;
use crate::env_of;
use crate::hint::seldom;
use crate::span::Span;
use crate::syntax::{Fact, Name, Operator, Template, scan};
use crate::value::number::{MOST_IN_A_WORD, digits_of};
use crate::value::{Chars, Content, Datum, Marks, Number, Origin, Slot};
use crate::vector::{self, CHUNK, Stops};

/// How a value is printed.
pub(super) const AS_IT_IS: u8 = 0;
pub(super) const ESCAPED: u8 = 1;
pub(super) const UNLESS_TAGGED: u8 = 2;

impl<D: Data> Machine<'_, D> {
    /// Prints the value, and `then` the template's next text. The instruction's fields come as
    /// references, because most of them are seldom read.
    #[inline(always)]
    pub(super) fn print_usual<const HOW: u8>(
        &mut self,
        template: &Template,
        (name, is_required, column): (&u32, &bool, &Cell<u64>),
        source: &[u8],
        then: &Span,
    ) -> bool {
        let name = || &template.names[*name as usize];
        let is_done = if D::IS_TREE {
            let Render { out, here, scopes, .. } = &mut *self.render;
            let stops =
                if HOW == ESCAPED { Stops::Html { is_latin1: false } } else { Stops::Never };
            if here.shows && !Scope::any_has_say(scopes, name) {
                let mut found =
                    self.tree.remembered_chunk(here.columns, column.get(), HOW == UNLESS_TAGGED);
                if found.is_none() {
                    seldom();
                    let slot = here.columns.inherited_slot(here.visit, name().place_memo.get());
                    found = slot.and_then(|slot| self.tree.chunk_in(slot, HOW == UNLESS_TAGGED));
                }
                if found.is_some_and(|(chunk, length)| {
                    vector::push_short_and_span(out, (chunk, length, stops), source, then)
                }) {
                    return true;
                }
            }
            seldom();
            let Self { render, engine, tree, data } = self;
            let is_done =
                print_apart::<D, HOW>(render, engine, tree, data, template, name(), is_required);
            column.set(name().place_memo.get()[0]);
            is_done
        } else {
            self.print_peeked::<HOW>(template, name(), is_required)
        };
        if is_done {
            vector::push_span(&mut self.render.out, source, *then);
        }
        is_done
    }

    #[inline(always)]
    fn print_span<const HOW: u8>(&mut self, template: &Template, name: &Name) -> bool {
        let env = env_of!(self, template, &[]);
        let found = self.data.peek_span(&env, name, HOW == UNLESS_TAGGED);
        let (out, room) = (&mut self.render.out, self.render.state.output_room);
        match found.filter(|_| self.render.here.shows) {
            Some((text, span)) if HOW == ESCAPED && out.len() <= room => {
                let stops = Stops::Html { is_latin1: false };
                if !vector::push_short(out, &text[span.start as usize..], span.len as usize, stops)
                {
                    vector::escape_long(out, span.of(text), false);
                }
            }
            Some((text, span))
                if HOW != ESCAPED && (span.len as usize <= CHUNK || out.len() <= room) =>
            {
                vector::push_span(out, text, span)
            }
            _ => return false,
        }
        true
    }

    #[inline(always)]
    fn print_peeked<const HOW: u8>(
        &mut self,
        template: &Template,
        name: &Name,
        is_required: &bool,
    ) -> bool {
        let found = self.data.peek(&env_of!(self, template), name, true);
        let (out, room) = (&mut self.render.out, &self.render.state.output_room);
        print_plain::<D, HOW>(out, &self.render.here, room, found, is_required)
    }

    /// Says whether there was anything to print, if this is the usual case.
    #[inline(never)]
    pub(super) fn print_usual_if_any(&mut self, template: &Template, name: &Name) -> Option<bool> {
        let found = self.data.peek(&env_of!(self, template), name, true);
        let is_any = match found? {
            Datum::Missing | Datum::Undefined => return Some(false),
            Datum::Text(text) => text.length > 0,
            Datum::Number(_) | Datum::Reference(..) => true,
        };
        let (out, room) = (&mut self.render.out, &self.render.state.output_room);
        print_plain::<D, ESCAPED>(out, &self.render.here, room, found, &false).then_some(is_any)
    }

    /// The usual end of an instruction that has asked for a method or an object's string.
    #[inline(always)]
    pub(super) fn print_answer(&mut self, opcode: &Opcode) -> bool {
        let Opcode::PrintEscaped { is_required, .. } = opcode else { return false };
        self.rewind_answers();
        let Render { out, here, state, answers, .. } = &mut *self.render;
        let found = answers.end_of_name().and_then(|answer| self.data.peek_answer(answer));
        let is_done = print_plain::<D, ESCAPED>(out, here, &state.output_room, found, is_required);
        if is_done {
            answers.clear();
        }
        is_done
    }

    /// Whether the value on top is a text that cannot hold a tag.
    #[inline(always)]
    pub(super) fn is_top_untagged(&mut self) -> bool {
        let open = self.render.here.open;
        self.render.stack.top().bytes().is_some_and(|text| !vector::contains(text, open))
    }

    /// Ends an `echo` of several pieces, if what it has printed cannot hold a tag.
    #[inline(always)]
    pub(super) fn end_usual_echo(&mut self) -> bool {
        let Render { out, here, state, .. } = &mut *self.render;
        let is_plain = |start: &mut usize| {
            here.shows && !scan::contains(&out[*start..], self.tree.open_delimiter(here.context))
        };
        state.echo_start.take_if(is_plain).is_some()
    }

    #[inline(never)]
    pub(super) fn load_usual_fact(&mut self, template: &Template, name: &Name, fact: Fact) -> bool {
        let Some(frame) = self
            .render
            .frames
            .iter()
            .rfind(|frame| frame.kind != FrameKind::Scope || frame.unmade.is_none())
        else {
            return false;
        };
        // On a context, the script may have a variable of this name.
        let is_hidden = || {
            !matches!(self.data.peek(&env_of!(self, template), name, true), Some(Datum::Missing))
        };
        match fact.of_pass(frame.passes) {
            Some(number)
                if matches!(frame.kind, FrameKind::Loop | FrameKind::NamedLoop)
                    && !(D::IS_TREE && is_hidden()) =>
            {
                self.render.stack.push().content = Content::Number(Number::Integer(number));
                true
            }
            _ => false,
        }
    }

    #[inline(always)]
    pub(super) fn compute_usual(&mut self, operator: Operator) -> bool {
        let [left, Slot { content: Content::Number(right), .. }] = self.render.stack.last(2) else {
            return false;
        };
        let is_done = left.compute_plainly(operator, *right);
        self.render.stack.truncate(self.render.stack.height() - usize::from(is_done));
        is_done
    }

    #[inline(always)]
    pub(super) fn test_usual(&mut self, template: &Template, name: &Name) -> Option<bool> {
        let is_own = D::IS_TREE && !Scope::any_has_say(&self.render.scopes, || name);
        let chunk = || {
            self.tree.remembered_chunk(self.render.here.columns, name.place_memo.get()[0], false)
        };
        match is_own.then(chunk).flatten() {
            Some(([first, ..], length)) if length <= 1 || *first != b'0' => {
                return Some(length > 0 && *first != b'0');
            }
            _ => {}
        }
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

    #[inline(never)]
    pub(super) fn load_usual_operand(&mut self, template: &Template, name: &Name) -> bool {
        let Some((values, free)) = self.render.stack.prepared() else { return false };
        let number = match self.data.peek(&env_of!(self, template, values), name, !D::IS_TREE) {
            Some(Datum::Number(number)) => Some(number),
            Some(Datum::Text(text)) if !text.marks.has(Marks::TAINTED) => {
                Number::of_plain(text.bytes())
            }
            _ => None,
        };
        let Some(number) = number else { return false };
        free.content = Content::Number(number);
        self.render.stack.raise();
        true
    }

    /// Prints `$name.($key)` escaped, or else pushes it.
    #[inline(never)]
    pub(super) fn take_usual_member(
        &mut self,
        template: &Template,
        name: &Name,
        key: &Name,
        is_printed: bool,
    ) -> bool {
        let Some((values, free)) = self.render.stack.prepared() else { return false };
        let (env, digits) = (env_of!(self, template, values), &mut [0; 8]);
        let Some(Datum::Reference(handle, shape)) = self.data.peek(&env, name, true) else {
            return false;
        };
        let key = match self.data.peek(&env, key, true) {
            Some(Datum::Number(Number::Integer(number @ 0..=MOST_IN_A_WORD))) => {
                let length;
                (*digits, length) = digits_of(number as u64);
                Some(&digits[..length])
            }
            Some(text @ Datum::Text(_)) => Self::comparable(text),
            _ => None,
        };
        let found =
            key.and_then(|key| self.data.peek_member(template, handle, shape, Key::Computed(key)));
        match found {
            // Whether that is an error is for the instructions that follow to say.
            Some(Datum::Missing | Datum::Undefined) if is_printed => false,
            _ if is_printed => {
                let (out, room) = (&mut self.render.out, &self.render.state.output_room);
                print_plain::<D, ESCAPED>(out, &self.render.here, room, found, &false)
            }
            Some(found) if Self::is_light(found) => {
                free.set(found);
                self.render.stack.raise();
                true
            }
            _ => false,
        }
    }

    /// Whether a value can go on the stack with nothing to count and nothing to ask.
    #[inline(always)]
    fn is_light(value: Datum) -> bool {
        match value {
            Datum::Text(text) => text.length <= Self::LONG_TEXT,
            Datum::Reference(_, shape) => shape.is_settled(),
            _ => true,
        }
    }

    #[inline(never)]
    pub(super) fn append_usual(&mut self) -> bool {
        let [left, right] = self.render.stack.last(2) else { return false };
        let is_short =
            |value: &Slot| value.bytes().is_none_or(|text| text.len() <= Self::LONG_TEXT);
        let is_usual =
            self.render.state.budget.data_units == 0 && is_short(left) && is_short(right);
        match right.content {
            Content::Number(number) if is_usual => number.print(left.make_text().run(Origin::Data)),
            Content::Text if is_usual => left.make_text().push_text(&right.text),
            _ => return false,
        }
        self.render.stack.pop();
        true
    }

    /// Looks into a map or a list, for one of the template's parts or else for the key on top.
    #[inline(never)]
    pub(super) fn select_usual(&mut self, template: &Template, part: Option<u32>) -> bool {
        let keys = usize::from(part.is_none());
        let (container, key) = match (self.render.stack.last(1 + keys), part) {
            ([container], Some(part)) => (container, Key::Part(&template.parts[part as usize])),
            // The full way makes the key a text too.
            ([container, key], None) => (container, Key::Computed(key.make_text().bytes())),
            _ => return false,
        };
        let Content::Reference(handle, shape) = container.content else { return false };
        match self.data.peek_member(template, handle, shape, key) {
            Some(found) if Self::is_light(found) => container.set(found),
            _ => return false,
        }
        self.render.stack.truncate(self.render.stack.height() - keys);
        true
    }
}

#[inline(always)]
fn print_plain<D: Data, const HOW: u8>(
    out: &mut Vec<u8>,
    here: &Here,
    output_room: &usize,
    found: Option<Datum>,
    is_required: &bool,
) -> bool {
    match found {
        _ if D::IS_TREE && !here.shows => false,
        Some(Datum::Text(text)) if !text.marks.has(Marks::NOTED) => {
            let is_latin1 = !D::IS_TREE && text.marks.has(Marks::LATIN1);
            let stops = match HOW {
                ESCAPED => Stops::Html { is_latin1 },
                UNLESS_TAGGED => Stops::Byte(here.open),
                _ if is_latin1 => Stops::NotAscii,
                _ => Stops::Never,
            };
            // Past its room the output needs attention, which only the full way gives.
            vector::push_short(out, text.room, text.length, stops)
                || out.len() <= *output_room
                    && print_long::<HOW>(out, text.bytes(), is_latin1, here.open)
        }
        Some(Datum::Number(number)) if HOW != UNLESS_TAGGED => {
            number.print(out);
            true
        }
        Some(Datum::Missing | Datum::Undefined) => !*is_required,
        _ => false,
    }
}

/// Takes a machine's parts, so that the loop need not make one in memory.
#[inline(never)]
fn print_apart<D: Data, const HOW: u8>(
    render: &mut Render,
    engine: &mut Engine,
    tree: &mut Tree,
    data: &mut D,
    template: &Template,
    name: &Name,
    is_required: &bool,
) -> bool {
    let mut machine = Machine { render, engine, tree, data };
    machine.print_span::<HOW>(template, name)
        || machine.print_peeked::<HOW>(template, name, is_required)
}

#[inline(never)]
fn print_long<const HOW: u8>(out: &mut Vec<u8>, text: &[u8], is_latin1: bool, open: u8) -> bool {
    match HOW {
        ESCAPED => vector::escape_long(out, text, is_latin1),
        UNLESS_TAGGED if memchr::memchr(open, text).is_some() => return false,
        _ => Chars::new(text, if is_latin1 { Marks::LATIN1 } else { Marks::UTF8 }).push_to(out),
    }
    true
}
