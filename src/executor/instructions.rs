//! What each instruction does.

use std::rc::Rc;

use super::{Data, Flow, Machine, Stop};
use crate::compiler::{Code, Opcode, Program, Want};
use crate::value::{Content, Number};
use crate::vector;

impl<D: Data> Machine<'_, D> {
    /// Runs the instruction at hand, whatever the data holds. Returns the next one, unless another
    /// unit or other code has taken over.
    #[inline(never)]
    pub(super) fn run_in_full(
        &mut self,
        program: &Rc<Program>,
        code: &Rc<Code>,
        opcode: &Opcode,
    ) -> Flow<Option<u32>> {
        let (template, source, pc) =
            (&program.template, program.template.padded(), self.render.state.pc);
        // The next instruction, after one that may have opened a unit.
        macro_rules! unless_inserted {
            ($is_inserted:expr) => {
                if $is_inserted { return Ok(None) } else { pc + 1 }
            };
        }
        let branch = |is_taken: bool, target: u32| if is_taken { target } else { pc + 1 };
        let next = match *opcode {
            Opcode::Nothing | Opcode::CompareAtHand { .. } | Opcode::MemberAtHand { .. } => pc + 1,
            Opcode::Jump(target) => target,

            Opcode::Print { name, is_required, .. }
            | Opcode::PrintEscaped { name, is_required, .. } => {
                let escapes = matches!(opcode, Opcode::PrintEscaped { .. });
                self.print_any(program, name, is_required, escapes).map(|()| pc + 1)?
            }
            Opcode::PrintIfAny { name, target } => {
                self.load(program, name, Want::Scalar, false)?;
                let is_any = !self.render.stack.top().is_empty();
                if is_any {
                    self.print_top(code.key.escapes);
                } else {
                    self.render.stack.pop();
                }
                branch(is_any, target)
            }
            Opcode::PrintExpanded { name, is_required, .. } => {
                self.load(program, name, Want::Scalar, is_required)?;
                unless_inserted!(self.print_result(true)?)
            }
            Opcode::PrintLiteral(text) => {
                if self.render.here.shows {
                    vector::push_span(&mut self.render.out, source, text);
                }
                pc + 1
            }
            Opcode::BeginEcho => {
                self.begin_echo();
                pc + 1
            }
            Opcode::EndEcho { is_data } => unless_inserted!(self.end_echo(is_data)?),
            Opcode::PrintTop => {
                if code.key.audits {
                    self.audit_markup()?;
                }
                self.print_top(code.key.escapes);
                pc + 1
            }
            Opcode::PrintResult { is_data } => unless_inserted!(self.print_result(is_data)?),
            Opcode::Expand { is_data } => unless_inserted!(self.expand(is_data, true)?),
            Opcode::Audit(name) => {
                self.note_suspect(name);
                pc + 1
            }

            Opcode::Test { name, jumps_if, target } => {
                branch(self.test_any(program, name)? == jumps_if, target)
            }
            Opcode::CompareText { name, start, length, how, target } => {
                let literal = &source[start as usize..][..length.into()];
                branch(self.compare_any_text(program, name, how, literal)?, target)
            }
            Opcode::CompareInteger { name, number, how, target } => {
                branch(self.compare_any_integer(program, name, how, number)?, target)
            }
            Opcode::CompareTop { how, target } => branch(self.pop_and_compare(how), target),
            Opcode::CompareTopWith { number, how, target } => {
                branch(self.pop_and_compare_with(how, number), target)
            }
            Opcode::TestTop { jumps_if, target } => {
                branch(Self::is_true(self.render.stack.pop()) == jumps_if, target)
            }
            Opcode::TestAndKeep { jumps_if, target } => {
                let is_decided = self.truth_of_top(program)? == jumps_if;
                if !is_decided {
                    self.render.stack.pop();
                }
                branch(is_decided, target)
            }
            Opcode::JumpIfEmpty { jumps_if, target } => {
                branch(self.render.stack.top().is_empty() == jumps_if, target)
            }
            Opcode::JumpIfHidden(target) => branch(!self.render.here.shows, target),
            Opcode::LeaveText(target) => self.check_depth().map(|()| target)?,

            Opcode::Load { name, want, is_required } => {
                self.load(program, name, want, is_required).map(|()| pc + 1)?
            }
            Opcode::LoadOperand { name, is_required } => {
                self.load(program, name, Want::Scalar, is_required).map(|()| pc + 1)?
            }
            Opcode::LoadFact { name, fact, is_required } => {
                self.load_fact(program, name, fact, is_required).map(|()| pc + 1)?
            }
            Opcode::Literal(text) => {
                self.push_literal(source, text);
                pc + 1
            }
            Opcode::Number(index) => {
                self.render.stack.push().content = Content::Number(code.numbers[index as usize]);
                pc + 1
            }
            Opcode::Absent => {
                self.render.stack.push().content = Content::Missing;
                pc + 1
            }
            Opcode::Settle(want) => self.settle_top(program, want).map(|()| pc + 1)?,
            Opcode::Append => self.append().map(|()| pc + 1)?,
            Opcode::Member => self.select(program, None).map(|()| pc + 1)?,
            Opcode::Part(part) => {
                self.select(program, Some(&template.parts[part as usize])).map(|()| pc + 1)?
            }
            Opcode::Require(name) => self.require(program, name).map(|()| pc + 1)?,
            Opcode::Compute(operator) => self.compute(operator).map(|()| pc + 1)?,
            Opcode::ComputeWith(operator, number) => {
                self.compute_with(operator, number).map(|()| pc + 1)?
            }
            Opcode::Compare(how) => {
                let holds = self.pop_and_compare(how);
                self.render.stack.push().content = Content::Number(Number::Integer(holds.into()));
                pc + 1
            }
            Opcode::Not => {
                let top = self.render.stack.top();
                top.content = Content::Number(Number::Integer((!Self::is_true(top)).into()));
                pc + 1
            }

            Opcode::Filter { filter, arguments } => {
                self.filter(&code.filters[filter as usize], arguments.into(), code.key.escapes)?;
                pc + 1
            }
            Opcode::Join => self.join(program).map(|()| pc + 1)?,
            Opcode::Json => self.json(program).map(|()| pc + 1)?,
            Opcode::CallFilter { name, arguments, follows_html } => {
                return Err(self.call_filter(
                    template.text(name),
                    arguments as usize,
                    follows_html,
                ));
            }
            Opcode::FindTag { tag, target } => branch(!self.find_tag(program, tag)?, target),
            Opcode::CallTag { tag, plain, named } => {
                return Err(self.call_tag(program, tag, plain, named));
            }

            Opcode::Set(symbol) => {
                self.bind(symbol, self.render.stack.height() - 1);
                pc + 1
            }
            Opcode::OpenScope(pair) => {
                self.open_scope(&code.pairs[pair as usize]).map(|()| pc + 1)?
            }
            Opcode::OpenLoop(pair) => D::open_loop(self, program, &code.pairs[pair as usize])?,
            Opcode::OpenHandled(pair) => self.open_handled(program, &code.pairs[pair as usize])?,
            Opcode::OpenQuery(pair) => self.open_query(program, &code.pairs[pair as usize])?,
            Opcode::OpenDebug(pair) => self.open_debug(&code.pairs[pair as usize])?,
            Opcode::NextRow(_) => {
                let next = D::next_row(self)?;
                self.note_pass(pc, next)
            }
            Opcode::EndPass => match self.close_unmade_scope() {
                Some(after) => after,
                None => self.next_context().map(|next| self.note_pass(pc, next))?,
            },

            Opcode::Include { named, is_computed, is_captured } => {
                unless_inserted!(self.include(
                    program,
                    named.of(&code.symbols),
                    is_computed,
                    is_captured
                )?)
            }
            Opcode::DefineBlock(block) => self.define_block(program, code, block),
            Opcode::Section(section) => {
                return self.print_section(program, code, section).map(|()| None);
            }
            Opcode::Parent => return self.print_parent().map(|()| None),
            Opcode::Extend => return self.extend(program, code).map(|()| None),
            Opcode::Begin => return self.begin_template(program, code).map(|()| None),
            Opcode::Return => return self.end_unit().map(|()| None),
            Opcode::Charge(steps, more) => self.charge_tag(steps, more).map(|()| pc + 1)?,
            Opcode::Recompile(tag) => {
                self.recompile(tag);
                return Ok(None);
            }
            Opcode::Fail(fault) => {
                let (error, offset) = &code.faults[fault as usize];
                return Err(Stop::Malformed(error.clone(), *offset));
            }
        };
        Ok(Some(next))
    }
}
