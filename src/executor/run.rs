//! The loop that runs instructions.
//!
//! It does the usual case of the commonest ones in place, and hands any other to `run_in_full`.

use std::rc::Rc;
use std::slice::Iter;

use super::comparisons::Operand;
use super::machine::Next;
use super::usual::{AS_IT_IS, ESCAPED, UNLESS_TAGGED};
use super::{Data, Engine, Flow, Machine, Render};
use crate::compiler::{Code, Opcode, Program};
use crate::context::Tree;
use crate::hint::seldom;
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
    // To step through a slice costs less than to index it.
    let mut rest = instructions[render.state.pc as usize..].iter();
    let mut instruction = rest.next().expect("code ends with a return");
    vector::push_span(&mut render.out, source, instruction.text);
    render.state.next = Next::Retry;
    // A case that has done its work steps on; any other falls to the end.
    'instructions: loop {
        let pc = |rest: &Iter<_>| (instructions.len() - rest.len() - 1) as u32;
        macro_rules! step {
            () => {{
                instruction = rest.next().expect("code ends with a return");
                vector::push_span(&mut render.out, source, instruction.text);
                continue 'instructions;
            }};
        }
        macro_rules! jump {
            ($target:expr) => {{
                rest = instructions[$target as usize..].iter();
                step!()
            }};
        }
        // With `None`, the instruction is run in full.
        macro_rules! jump_if {
            ($is_taken:expr, $target:expr) => {
                match $is_taken {
                    Some(true) => jump!($target),
                    Some(false) => step!(),
                    None => {}
                }
            };
        }
        let named = |name: u32| &names[name as usize];
        // A value is mostly printed next, and a test for that is quicker than the jump to a case.
        macro_rules! step_with_value {
            () => {{
                instruction = rest.next().expect("code ends with a return");
                vector::push_span(&mut render.out, source, instruction.text);
                if matches!(instruction.opcode, Opcode::PrintTop)
                    && !code.key.audits
                    && !machine!().needs_attention()
                {
                    machine!().print_top(code.key.escapes);
                    step!()
                }
                continue 'instructions;
            }};
        }
        // Prints often follow one another, and a test for that is quicker than the jump to a case.
        macro_rules! print_while {
            ($opcode:ident, $how:ident) => {{
                let Opcode::$opcode { name, is_required, column } = &instruction.opcode else {
                    unreachable!()
                };
                let mut fields = (name, is_required, column);
                while let Some(next) = rest.as_slice().first() {
                    if !machine!().print_usual::<$how>(template, fields, source, &next.text) {
                        break;
                    }
                    instruction = rest.next().expect("it has just been seen");
                    let Opcode::$opcode { name, is_required, column } = &instruction.opcode else {
                        continue 'instructions;
                    };
                    fields = (name, is_required, column);
                }
            }};
        }
        match instruction.opcode {
            Opcode::Nothing => step!(),
            Opcode::Jump(target) => jump!(target),
            Opcode::LeaveText(target) if machine!().has_room_for_frame() => jump!(target),
            Opcode::PrintEscaped { .. } => print_while!(PrintEscaped, ESCAPED),
            Opcode::PrintExpanded { .. } if D::IS_TREE => {
                print_while!(PrintExpanded, UNLESS_TAGGED)
            }
            Opcode::Print { .. } => print_while!(Print, AS_IT_IS),
            Opcode::PrintIfAny { name, target } if code.key.escapes => {
                jump_if!(machine!().print_usual_if_any(template, named(name)), target)
            }
            Opcode::PrintLiteral(text) if render.here.shows => {
                vector::push_span(&mut render.out, source, text);
                step!()
            }
            Opcode::Test { name, ref jumps_if, ref target } => {
                let truth = machine!().test_usual(template, named(name));
                jump_if!(truth.map(|truth| truth == *jumps_if), *target)
            }
            Opcode::CompareText { name, start, length, how, target } => {
                let literal = &source[start as usize..][..length.into()];
                jump_if!(machine!().compare_usual_text(template, named(name), how, literal), target)
            }
            Opcode::CompareInteger { name, number, how, target } => {
                jump_if!(
                    machine!().compare_usual_integer(template, named(name), how, number),
                    target
                )
            }
            Opcode::CompareAtHand { name, other, is_number, how, target } => {
                let other = if is_number {
                    Operand::Number(code.numbers[other as usize])
                } else {
                    Operand::Name(named(other))
                };
                match machine!().compare_usual(template, named(name), how, other) {
                    Some(true) => jump!(target),
                    Some(false) => jump!(pc(&rest) + 4),
                    None => step!(),
                }
            }
            Opcode::OpenLoop(pair) if !D::IS_TREE && machine!().has_room_for_frame() => {
                render.state.pc = pc(&rest);
                let pair = &code.pairs[pair as usize];
                if let Some(next) = D::open_usual_loop(&mut machine!(), template, pair) {
                    jump!(next)
                }
            }
            Opcode::NextRow(work) if !machine!().needs_attention() => {
                if let Some(start) = D::peek_row(&mut machine!()) {
                    render.state.work += u64::from(work);
                    jump!(start)
                }
            }

            Opcode::Load { name, want, is_required }
                if machine!().load_usual(template, named(name), want, is_required) =>
            {
                step!()
            }
            Opcode::LoadOperand { name, .. }
                if machine!().load_usual_operand(template, named(name)) =>
            {
                step!()
            }
            Opcode::LoadFact { name, fact, .. }
                if machine!().load_usual_fact(template, named(name), fact) =>
            {
                step_with_value!()
            }
            Opcode::Literal(text) => {
                machine!().push_literal(source, text);
                step!()
            }
            Opcode::Number(index) => {
                render.stack.push().content = Content::Number(code.numbers[index as usize]);
                step!()
            }
            Opcode::MemberAtHand { name, key, is_printed, target } if !D::IS_TREE => {
                jump_if!(
                    Some(machine!().take_usual_member(
                        template,
                        named(name),
                        named(key),
                        is_printed
                    )),
                    target
                )
            }
            Opcode::Append if machine!().append_usual() => step!(),
            Opcode::Member if machine!().select_usual(template, None) => step!(),
            Opcode::Part(part) if machine!().select_usual(template, Some(part)) => step!(),
            Opcode::Settle(_) if !matches!(render.stack.top().content, Content::Reference(..)) => {
                step_with_value!()
            }
            Opcode::Compute(operator) if machine!().compute_usual(operator) => step_with_value!(),
            Opcode::ComputeWith(operator, number)
                if render.stack.top().compute_plainly(operator, Number::Integer(number.into())) =>
            {
                step_with_value!()
            }
            Opcode::CompareTop { how, target } => {
                jump_if!(Some(machine!().pop_and_compare(how)), target)
            }
            Opcode::CompareTopWith { number, how, target } => {
                jump_if!(Some(machine!().pop_and_compare_with(how, number)), target)
            }
            Opcode::TestTop { jumps_if, target } => {
                jump_if!(Some(Machine::<D>::is_true(render.stack.pop()) == jumps_if), target)
            }
            Opcode::TestAndKeep { jumps_if, target }
                if !matches!(render.stack.top().content, Content::Reference(..)) =>
            {
                if Machine::<D>::is_true(render.stack.top()) == jumps_if {
                    jump!(target)
                }
                render.stack.pop();
                step!()
            }
            Opcode::JumpIfEmpty { jumps_if, target } => {
                jump_if!(Some(render.stack.top().is_empty() == jumps_if), target)
            }
            Opcode::PrintTop if !code.key.audits && !machine!().needs_attention() => {
                machine!().print_top(code.key.escapes);
                step!()
            }
            Opcode::PrintResult { .. }
                if !code.key.audits
                    && !machine!().needs_attention()
                    && machine!().is_top_untagged() =>
            {
                machine!().print_top(code.key.escapes);
                step!()
            }
            Opcode::FindTag { tag, .. } if machine!().find_handler(program, tag) => step!(),
            Opcode::CallTag { tag, plain, named } => {
                render.state.pc = pc(&rest);
                return Err(machine!().call_tag(program, tag, plain, named));
            }
            Opcode::CallFilter { name, arguments, follows_html } => {
                render.state.pc = pc(&rest);
                let name = template.text(name);
                return Err(machine!().call_filter(name, arguments as usize, follows_html));
            }
            Opcode::Filter { filter, arguments } => {
                render.state.pc = pc(&rest);
                let filter = &code.filters[filter as usize];
                machine!().filter(filter, arguments.into(), code.key.escapes)?;
                if machine!().needs_attention() {
                    machine!().jump(pc(&rest) + 1);
                    return Ok(());
                }
                step_with_value!()
            }
            Opcode::Require(_) if render.stack.top().content != Content::Missing => step!(),
            Opcode::Set(symbol) => {
                let top = render.stack.height() - 1;
                machine!().bind(symbol, top);
                step!()
            }
            Opcode::BeginEcho => {
                machine!().begin_echo();
                step!()
            }
            Opcode::EndEcho { .. } if machine!().end_usual_echo() => step!(),
            Opcode::OpenScope(pair) => {
                render.state.pc = pc(&rest);
                machine!().open_scope(&code.pairs[pair as usize])?;
                step!()
            }
            Opcode::EndPass => {
                if let Some(after) = machine!().close_unmade_scope() {
                    jump!(after)
                }
            }
            _ => {}
        }
        seldom();
        render.state.pc = pc(&rest);
        let Some(next) = machine!().run_in_full(program, code, &instruction.opcode)? else {
            return Ok(());
        };
        if machine!().needs_attention() {
            machine!().jump(next);
            return Ok(());
        }
        jump!(next)
    }
}
