//! The code of values, conditions and filters.

use super::tags::{Compiled, Compiler, malformed};
use super::{Label, Methods, Opcode, Want};
use crate::filters::{self, Action, Applies, Builtin, FILTERS};
use crate::span::Span;
use crate::syntax::{Comparison, Fact, Filter, Formula, Operator, Piece, Selector};
use crate::value::Number;
use crate::value::number::{Reading, canonical};

impl Compiler<'_> {
    /// How a script's code gets its arguments, and gives its result: a context knows only text.
    #[inline]
    pub fn passed(&self) -> Want {
        if self.template.is_view { Want::Any } else { Want::Scalar }
    }

    #[inline]
    pub fn fact(&self, piece: &Piece) -> Option<Fact> {
        match *piece {
            Piece::Variable(name)
                if self.template.extended && self.template.names[name as usize].parts.len == 2 =>
            {
                Fact::named(self.template.name(name))
            }
            _ => None,
        }
    }

    /// Pushes the pieces as one value.
    pub fn joined(&mut self, pieces: &[Piece], want: Want, is_required: bool) -> Compiled {
        match pieces {
            [] if self.template.is_view => self.out.emit(Opcode::Literal(Span::default())),
            [] => self.out.emit(Opcode::Absent),
            [only] => self.value(only, want, is_required)?,
            [first, rest @ ..] => {
                self.value(first, Want::Scalar, is_required)?;
                for piece in rest {
                    self.value(piece, Want::Scalar, is_required)?;
                    self.out.emit(Opcode::Append);
                }
            }
        }
        Ok(())
    }

    pub fn value(&mut self, piece: &Piece, want: Want, is_required: bool) -> Compiled {
        match *piece {
            Piece::Text(text) => self.out.emit(Opcode::Literal(text)),
            Piece::Number(text) => match canonical(self.template.text(text)) {
                Some(number) => self.number(number),
                None => self.out.emit(Opcode::Literal(text)),
            },
            Piece::Variable(name) => {
                self.out.emit(match self.fact(piece) {
                    Some(fact) => Opcode::LoadFact { name, fact, is_required },
                    None => Opcode::Load { name, want, is_required },
                });
                if self.is_auditing {
                    self.out.emit(Opcode::Audit(name));
                }
            }
            Piece::Formula(ref formula) => self.formula(formula, want, is_required)?,
        }
        Ok(())
    }

    fn number(&mut self, number: Number) {
        self.out.emit(Opcode::Number(self.out.code.numbers.len() as u32));
        self.out.code.numbers.push(number);
    }

    /// A value that is to be read as a number.
    fn operand(&mut self, piece: &Piece, is_required: bool) -> Compiled {
        let text = match *piece {
            Piece::Number(text) => text,
            Piece::Variable(name) if self.fact(piece).is_none() && !self.is_auditing => {
                self.out.emit(Opcode::LoadOperand { name, is_required });
                return Ok(());
            }
            _ => return self.value(piece, Want::Scalar, is_required),
        };
        match Reading::of(self.template.text(text)) {
            // Only its text has all the digits of a very long number.
            Reading::Whole(whole) if i64::try_from(whole).is_err() => {
                self.out.emit(Opcode::Literal(text))
            }
            reading => self.number(reading.into()),
        }
        Ok(())
    }

    fn compared(&mut self, left: &Piece, how: Comparison, right: &Piece) -> Compiled {
        [left, right].into_iter().try_for_each(|piece| {
            if how.is_of_text() {
                self.value(piece, Want::Scalar, false)
            } else {
                self.operand(piece, false)
            }
        })
    }

    fn small_integer(&self, piece: &Piece) -> Option<i32> {
        let (Piece::Text(text) | Piece::Number(text)) = *piece else { return None };
        let Reading::Whole(number) = Reading::of(self.template.text(text)) else { return None };
        number.try_into().ok()
    }

    /// Makes the value on top, which is as `given`, what is wanted.
    pub fn settle(&mut self, given: Want, want: Want) {
        if given == Want::Any && want != Want::Any {
            self.out.emit(Opcode::Settle(want));
        }
    }

    fn formula(&mut self, formula: &Formula, want: Want, is_required: bool) -> Compiled {
        match formula {
            Formula::Join(pieces) => self.joined(pieces, want, is_required)?,
            Formula::Select(first, selectors) => {
                let mut at_hand = self.member_at_hand(first, &selectors[0], false);
                self.value(first, Want::Any, false)?;
                for selector in selectors {
                    let opcode = match selector {
                        Selector::Key(key) => {
                            self.value(key, Want::Scalar, is_required).map(|()| Opcode::Member)?
                        }
                        Selector::Part(part) => Opcode::Part(*part),
                    };
                    self.out.emit(opcode);
                    self.out.bind(std::mem::take(&mut at_hand));
                }
                if let (Piece::Variable(name), true) = (first, is_required) {
                    self.out.emit(Opcode::Require(*name));
                }
                self.settle(Want::Any, want);
            }
            Formula::Arithmetic(first, rest) => {
                self.operand(first, is_required)?;
                for (operator, offset, piece) in rest {
                    let opcode = match self.small_integer(piece) {
                        Some(number) => Opcode::ComputeWith(*operator, number),
                        None => {
                            self.operand(piece, is_required).map(|()| Opcode::Compute(*operator))?
                        }
                    };
                    self.out.emit_at(*offset, opcode);
                }
            }
            Formula::Negate(piece) => {
                self.number(Number::Integer(0));
                self.operand(piece, is_required)?;
                self.out.emit(Opcode::Compute(Operator::Subtract));
            }
            Formula::Compare(left, how, _, right) => {
                self.compared(left, *how, right)?;
                self.out.emit(Opcode::Compare(*how));
            }
            Formula::Not(piece) => {
                self.value(piece, Want::Truth, false)?;
                self.out.emit(Opcode::Not);
            }
            // As in Perl, the result is the operand that decides.
            Formula::All(pieces) | Formula::Any(pieces) => {
                let (jumps_if, mut end) = (matches!(formula, Formula::Any(_)), Label::default());
                let (last, others) = pieces.split_last().expect("an operator has operands");
                for piece in others {
                    self.value(piece, Want::Any, false)?;
                    self.out.jump(&mut end, |target| Opcode::TestAndKeep { jumps_if, target });
                }
                self.value(last, Want::Any, is_required)?;
                self.out.bind(end);
                self.settle(Want::Any, want);
            }
            Formula::Filtered(piece, filters) => {
                let given =
                    self.wanted_by(filters, if want == Want::Scalar { want } else { Want::Any });
                self.value(piece, given, is_required && !self.has_default(filters))?;
                self.filters(filters, given, want)?;
            }
        }
        Ok(())
    }

    /// For a view's variable with a key that is another. Returns the jump past the usual instructions.
    pub fn member_at_hand(
        &mut self,
        first: &Piece,
        selector: &Selector,
        is_printed: bool,
    ) -> Label {
        let mut past = Label::default();
        if let (&Piece::Variable(name), Selector::Key(piece @ Piece::Variable(key))) =
            (first, selector)
        {
            if self.template.is_view
                && !self.is_auditing
                && self.fact(first).or(self.fact(piece)).is_none()
            {
                self.out.jump(&mut past, |target| Opcode::MemberAtHand {
                    name,
                    key: *key,
                    is_printed,
                    target,
                });
            }
        }
        past
    }

    /// Jumps if the truth of the joined pieces is `jumps_if`. A test stops as soon as its result is known.
    #[inline]
    pub fn jump_on(&mut self, pieces: &[Piece], jumps_if: bool, label: &mut Label) -> Compiled {
        match pieces {
            [piece @ Piece::Variable(name)] if self.fact(piece).is_none() => {
                self.out.jump(label, |target| Opcode::Test { name: *name, jumps_if, target });
                Ok(())
            }
            [Piece::Formula(formula)] => self.jump_on_formula(formula, jumps_if, label),
            _ => {
                self.joined(pieces, Want::Truth, false)?;
                self.out.jump(label, |target| Opcode::TestTop { jumps_if, target });
                Ok(())
            }
        }
    }

    fn jump_on_formula(
        &mut self,
        formula: &Formula,
        jumps_if: bool,
        label: &mut Label,
    ) -> Compiled {
        let alone = std::slice::from_ref;
        match formula {
            Formula::Not(piece) => return self.jump_on(alone(piece), !jumps_if, label),
            Formula::All(pieces) | Formula::Any(pieces) => {
                let (decisive, mut end) = (matches!(formula, Formula::Any(_)), Label::default());
                let (last, others) = pieces.split_last().expect("an operator has operands");
                for piece in others {
                    self.jump_on(
                        alone(piece),
                        decisive,
                        if decisive == jumps_if { label } else { &mut end },
                    )?;
                }
                self.jump_on(alone(last), jumps_if, label)?;
                self.out.bind(end);
                return Ok(());
            }
            Formula::Compare(left, how, _, right) => {
                let how = if jumps_if { *how } else { how.negated() };
                let literal = self.small_integer(right).filter(|_| !how.is_of_text());
                let mut opcode = match (self.comparison(left, how, right), literal) {
                    (Some(opcode), _) => opcode,
                    (None, Some(number)) => {
                        self.operand(left, false)?;
                        Opcode::CompareTopWith { number, how, target: 0 }
                    }
                    (None, None) => {
                        self.compare_at_hand(left, how, right, label);
                        self.compared(left, how, right)?;
                        Opcode::CompareTop { how, target: 0 }
                    }
                };
                self.out.jump(label, |target| {
                    *opcode.target() = target;
                    opcode
                });
                return Ok(());
            }
            _ => {}
        }
        self.formula(formula, Want::Truth, false)?;
        self.out.jump(label, |target| Opcode::TestTop { jumps_if, target });
        Ok(())
    }

    /// The one instruction that compares a variable with a short literal, less its target.
    fn comparison(&self, left: &Piece, how: Comparison, right: &Piece) -> Option<Opcode> {
        let (&Piece::Variable(name), &(Piece::Text(span) | Piece::Number(span)), None) =
            (left, right, self.fact(left))
        else {
            return None;
        };
        let text = self.template.text(span);
        if how.is_of_text() {
            let length = u8::try_from(span.len).ok().filter(|_| text.is_ascii())?;
            return Some(Opcode::CompareText { name, start: span.start, length, how, target: 0 });
        }
        Some(Opcode::CompareInteger { name, number: self.small_integer(right)?, how, target: 0 })
    }

    /// For a variable that is compared with another, or with a fraction.
    fn compare_at_hand(&mut self, left: &Piece, how: Comparison, right: &Piece, label: &mut Label) {
        let (&Piece::Variable(name), None, None, false) =
            (left, self.fact(left), self.fact(right), self.is_auditing)
        else {
            return;
        };
        let (other, is_number) = match *right {
            Piece::Variable(other) => (other, false),
            Piece::Number(text) if !how.is_of_text() => {
                let Reading::Real(_) = Reading::of(self.template.text(text)) else { return };
                // The number that `compared` is about to add.
                (self.out.code.numbers.len() as u32, true)
            }
            _ => return,
        };
        self.out.jump(label, |target| Opcode::CompareAtHand {
            name,
            other,
            is_number,
            how,
            target,
        });
    }

    /// The built-in filter of this name, unless the script has its own.
    pub fn builtin(&mut self, filter: &Filter) -> Option<&'static Builtin> {
        let (name, meanings) = (self.template.text(filter.name), self.meanings());
        let index = filters::find(name).filter(|_| meanings.tree.filter(name).is_none())?;
        self.out.code.replaceable.0 |=
            if self.template.is_view { 0 } else { Methods::filter(index).0 };
        (!meanings.methods.has(Methods::filter(index))).then_some(&FILTERS[index])
    }

    pub fn has_default(&self, filters: &[Filter]) -> bool {
        filters.iter().any(|filter| self.template.text(filter.name) == b"default")
    }

    /// What the first of the filters takes; `default` passes on what the rest do.
    pub fn wanted_by(&mut self, filters: &[Filter], at_end: Want) -> Want {
        for filter in filters {
            match self.builtin(filter) {
                Some(builtin) if builtin.applies == Applies::ToEmpty => {}
                Some(Builtin { action: Action::Join | Action::Json, .. }) => return Want::Any,
                Some(_) => return Want::Scalar,
                None => return self.passed(),
            }
        }
        at_end
    }

    /// Filters the value on top, which is as `given`, and leaves it as wanted.
    pub fn filters(&mut self, filters: &[Filter], mut given: Want, want: Want) -> Compiled {
        let (mut html, mut follows_html) = (None, false);
        for (index, filter) in filters.iter().enumerate() {
            let builtin = self.builtin(filter);
            if let Some((html, builtin)) =
                html.take_if(|_| !builtin.is_some_and(|it| it.precedes_html))
            {
                self.builtin_filter(html, builtin, Want::Scalar)?;
            }
            let next_wants = self.wanted_by(
                &filters[index + 1..],
                if want == Want::Scalar { want } else { Want::Any },
            );
            let takes = self.wanted_by(&filters[index..=index], next_wants);
            self.settle(given, takes);
            given = match builtin {
                Some(builtin) if builtin.name == "html" && self.out.code.key.escapes => {
                    (html, follows_html) = (Some((filter, builtin)), true);
                    Want::Scalar
                }
                Some(builtin) => self.builtin_filter(filter, builtin, takes)?,
                None => {
                    filter
                        .arguments
                        .iter()
                        .try_for_each(|argument| self.value(argument, self.passed(), false))?;
                    let (name, arguments) = (filter.name, filter.arguments.len() as u32);
                    self.out.emit(Opcode::CallFilter { name, arguments, follows_html });
                    self.passed()
                }
            };
        }
        if let Some((html, builtin)) = html {
            self.builtin_filter(html, builtin, Want::Scalar)?;
        }
        self.settle(given, want);
        Ok(())
    }

    /// Says what the filter gives, if it takes what `takes` says.
    fn builtin_filter(
        &mut self,
        filter: &Filter,
        builtin: &Builtin,
        takes: Want,
    ) -> Compiled<Want> {
        let literals: Vec<_> =
            filter.arguments.iter().map(|it| it.literal(self.template.padded())).collect();
        let prepared =
            builtin.prepare(&literals).or_else(|why| malformed(why, filter.name.start as usize))?;
        let gives = if builtin.applies == Applies::ToEmpty { takes } else { Want::Scalar };
        let mut skipped = Label::default();
        if builtin.applies != Applies::Always {
            let jumps_if = builtin.applies == Applies::ToNotEmpty;
            self.out.jump(&mut skipped, |target| Opcode::JumpIfEmpty { jumps_if, target });
        }
        let is_taken_in =
            matches!(builtin.action, Action::Prepare(_)) && literals.iter().all(Option::is_some);
        let arguments = if is_taken_in { &[] } else { &filter.arguments[..] };
        arguments.iter().try_for_each(|argument| self.value(argument, gives, false))?;
        let opcode = match (prepared, builtin.action) {
            (Some(prepared), _) => {
                self.out.code.filters.push(prepared);
                Opcode::Filter {
                    filter: self.out.code.filters.len() as u32 - 1,
                    arguments: arguments.len() as u8,
                }
            }
            (None, Action::Json) => Opcode::Json,
            (None, _) => {
                if arguments.is_empty() {
                    self.out.emit(Opcode::Absent);
                }
                Opcode::Join
            }
        };
        self.out.emit_at(filter.name.start, opcode);
        self.out.bind(skipped);
        Ok(gives)
    }
}
