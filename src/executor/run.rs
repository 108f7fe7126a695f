//! The loop that runs instructions.
//!
//! It does the usual case of the commonest ones in place, and hands any other to `run_in_full`.

use std::rc::Rc;

use super::machine::Next;
use super::usual::{AS_IT_IS, ESCAPED, UNLESS_TAGGED};
use super::{Data, Engine, Flow, Machine, Render};
use crate::compiler::{Code, Opcode, Program};
use crate::context::Tree;
use crate::value::{Content, Number};
use crate::vector;

/// Returns when another unit takes over, or when something needs attention.
///
/// It takes a machine's parts, and makes one for each step: a machine that lasted would be kept in
/// memory, and be read again after each byte of output.
#[inline(never)]
pub(super) fn run<D: Data>(
    render: &mut Render,
    tree: &mut Tree,
    data: &mut D,
    engine: &mut Engine,
    program: &Rc<Program>,
    code: &Rc<Code>,
) -> Flow {
    macro_rules! machine {
        () => {
            Machine {
                render: &mut *render,
                engine: &mut *engine,
                tree: &mut *tree,
                data: &mut *data,
            }
        };
    }
    let template = &program.template;
    let (instructions, source, names) =
        (&code.instructions[..], template.padded(), &template.names[..]);
    let mut pc = render.state.pc;
    let mut instruction = &instructions[pc as usize];
    if std::mem::replace(&mut render.state.next, Next::Retry) == Next::Proceed {
        vector::push_span(&mut render.out, source, instruction.text);
    }
    loop {
        let next = |is_done: bool| is_done.then_some(pc + 1);
        let branch = |is_taken: bool, target: u32| if is_taken { target } else { pc + 1 };
        let usual =
            match instruction.opcode {
                Opcode::Nothing => next(true),
                Opcode::Jump(target) => Some(target),
                Opcode::LeaveText(target) => machine!().has_room_for_frame().then_some(target),
                Opcode::PrintEscaped { name, is_required } => next(
                    machine!().print_usual::<ESCAPED>(template, &names[name as usize], is_required),
                ),
                Opcode::PrintExpanded { name, is_required } if D::IS_TREE => {
                    next(machine!().print_usual::<UNLESS_TAGGED>(
                        template,
                        &names[name as usize],
                        is_required,
                    ))
                }
                Opcode::Print { name, is_required } => next(machine!().print_usual::<AS_IT_IS>(
                    template,
                    &names[name as usize],
                    is_required,
                )),
                Opcode::Test { name, jumps_if, target } => machine!()
                    .test_usual(template, &names[name as usize])
                    .map(|truth| branch(truth == jumps_if, target)),
                Opcode::CompareText { name, start, length, how, target } => {
                    let literal = &source[start as usize..][..length.into()];
                    machine!()
                        .compare_usual_text(template, &names[name as usize], how, literal)
                        .map(|holds| branch(holds, target))
                }
                Opcode::CompareInteger { name, number, how, target } => machine!()
                    .compare_usual_integer(template, &names[name as usize], how, number)
                    .map(|holds| branch(holds, target)),
                Opcode::NextRow if !machine!().needs_attention() => {
                    D::peek_row(&mut machine!()).map(|start| machine!().note_pass(pc, start))
                }

                Opcode::Load { name, want, is_required } => {
                    next(machine!().load_usual(template, &names[name as usize], want, is_required))
                }
                Opcode::LoadFact { name, fact, .. } => {
                    next(machine!().load_usual_fact(template, &names[name as usize], fact))
                }
                Opcode::Literal(text) => {
                    machine!().push_literal(source, text);
                    next(true)
                }
                Opcode::Number(index) => {
                    render.stack.push().content = Content::Number(code.numbers[index as usize]);
                    next(true)
                }
                Opcode::Member => next(machine!().select_usual()),
                Opcode::Settle(_) => {
                    next(!matches!(render.stack.top().content, Content::Reference(..)))
                }
                Opcode::Compute(operator) => next(machine!().compute_usual(operator)),
                Opcode::ComputeWith(operator, number) => next(
                    render.stack.top().compute_plainly(operator, Number::Integer(number.into())),
                ),
                Opcode::CompareTop { how, target } => {
                    Some(branch(machine!().pop_and_compare(how), target))
                }
                Opcode::TestTop { jumps_if, target } => {
                    Some(branch(Machine::<D>::is_true(render.stack.pop()) == jumps_if, target))
                }
                Opcode::PrintTop if !code.key.audits && !machine!().needs_attention() => {
                    machine!().print_top(code.key.escapes);
                    next(true)
                }
                Opcode::BeginEcho => {
                    machine!().begin_echo();
                    next(true)
                }
                Opcode::EndEcho { .. } => next(machine!().end_usual_echo()),
                Opcode::EndPass => machine!().close_unmade_scope(),
                _ => None,
            };
        pc = match usual {
            Some(next) => next,
            None => {
                render.state.pc = pc;
                let Some(next) = machine!().run_in_full(program, code, &instruction.opcode)? else {
                    return Ok(());
                };
                if machine!().needs_attention() {
                    machine!().jump(next);
                    return Ok(());
                }
                next
            }
        };
        instruction = &instructions[pc as usize];
        vector::push_span(&mut render.out, source, instruction.text);
    }
}
