//! The filters, built-in and a script's.

use super::machine::{Flow, Machine, Next, Stop};
use super::protocol::Reply;
use super::text::{Origin, Text, character_lengths};
use super::{Arguments, CallKind, Program, State, escape, printf};
use crate::error::{Error, ErrorKind, quoted};
use crate::syntax::scan::is_space;
use crate::syntax::{Filter, FilterKind, Op};

fn filter_at<'p>(program: &'p Program, op: &Op, index: usize) -> Option<&'p Filter> {
    program.template.extension(op)?.filters.get(index)
}

impl Machine<'_> {
    pub fn apply_filter(&mut self, index: usize, after: u32) -> Flow {
        let (program, op) = self.op();
        let Some(filter) = filter_at(&program, &op, index) else {
            return self.print_text(false, after);
        };
        let length = self.render.result.bytes().len();
        self.check_working_memory(length)?;
        self.charge(1 + length / State::BYTES_PER_STEP)?;
        let name = filter.name.of(&program.template.source);
        let malformed =
            |machine: &Self, message| machine.malformed(message, filter.name.start as usize);
        let kind = match (self.tree.filter(name), &filter.builtin) {
            (Some(callback), _) => {
                return self.call_filter(
                    &program,
                    filter,
                    CallKind::Filter(callback),
                    index,
                    after,
                );
            }
            (None, None) => {
                return self.call_filter(&program, filter, CallKind::FilterMethod, index, after);
            }
            (None, Some(builtin)) => {
                builtin.as_ref().map_err(|why| malformed(self, why.clone()))?
            }
        };
        self.render.arguments.start(name);
        // Arguments that will not print must not touch lazy data.
        let needs_arguments = match kind {
            FilterKind::Default => length == 0,
            FilterKind::Wrap => length > 0,
            _ => true,
        };
        if needs_arguments {
            self.gather_plain(&program, &filter.arguments)?;
        }
        let (input, escapes) = (&self.render.result, self.tree.options().escape);
        let filtered = apply(kind, input, &self.render.arguments, escapes);
        self.render.result = filtered.map_err(|why| malformed(self, why))?;
        self.go(Next::Filter { index: index + 1, after });
        Ok(())
    }

    fn call_filter(
        &mut self,
        program: &Program,
        filter: &Filter,
        kind: CallKind,
        index: usize,
        after: u32,
    ) -> Flow {
        let (arguments, input) = (&mut self.render.arguments, &self.render.result);
        arguments.start(filter.name.of(&program.template.source));
        arguments.push(input.bytes());
        arguments.text.is_tainted = input.is_tainted;
        self.gather_plain(program, &filter.arguments)?;
        let context =
            if kind == CallKind::FilterMethod { self.made_context() } else { self.context() };
        self.go(Next::FilterResult { index, after });
        Err(self.call(kind, context))
    }

    pub fn take_filter_result(&mut self, index: usize, after: u32) -> Flow {
        match self.render.state.reply {
            Reply::Given => {}
            Reply::Nothing => self.render.result.clear(),
            Reply::NoSuchMethod => {
                let (program, op) = self.op();
                let name = filter_at(&program, &op, index).expect("it was called").name;
                let spelling = name.of(&program.template.source);
                let known = self.tree.filter_names().chain(FilterKind::NAMES.map(str::as_bytes));
                let error =
                    Error::new(ErrorKind::Parse, format!("unknown filter {}", quoted(spelling)));
                return Err(Stop::Malformed(
                    error.suggesting(spelling, known),
                    name.start as usize,
                ));
            }
        }
        self.go(Next::Filter { index: index + 1, after });
        Ok(())
    }
}

fn apply(
    kind: &FilterKind,
    input: &Text,
    arguments: &Arguments,
    escapes: bool,
) -> Result<Text, String> {
    let mut output = Text::default();
    output.is_tainted = input.is_tainted;
    let bytes = input.bytes();
    let mut convert_runs = |convert: fn(&[u8], &mut Vec<u8>)| {
        input.runs().for_each(|(run, origin)| output.write(origin, |out| convert(run, out)));
    };
    match kind {
        FilterKind::Url => convert_runs(escape::url),
        FilterKind::Js => convert_runs(escape::js),
        FilterKind::Upper => convert_runs(|run, out| change_case(run, str::to_uppercase, out)),
        FilterKind::Lower => convert_runs(|run, out| change_case(run, str::to_lowercase, out)),
        FilterKind::Html => {
            for (run, origin) in input.runs() {
                match origin {
                    Origin::Raw if escapes => output.push(run, Origin::Raw),
                    _ => output.write(Origin::Raw, |out| escape::html(run, out)),
                }
            }
        }
        FilterKind::Raw => output.push(bytes, Origin::Raw),
        FilterKind::Trim => {
            let start = bytes.iter().position(|&byte| !is_space(byte)).unwrap_or(0);
            let end = bytes.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1);
            output.push_part(input, start..end);
        }
        FilterKind::Trunc => {
            let count = arguments.get(1).unwrap_or_default();
            let parsed = std::str::from_utf8(count).ok().and_then(|count| count.parse().ok());
            let count = parsed
                .ok_or_else(|| format!("\"trunc\" takes a whole number, not {}", quoted(count)))?;
            output.push_part(input, 0..character_lengths(bytes).take(count).sum());
        }
        FilterKind::Default if bytes.is_empty() => arguments.append_to(1, &mut output),
        FilterKind::Default => output.push_text(input),
        FilterKind::Wrap if bytes.is_empty() => {}
        FilterKind::Wrap => {
            arguments.append_to(1, &mut output);
            output.push_text(input);
            arguments.append_to(2, &mut output);
        }
        FilterKind::Format(format) => printf::format(format, input, &mut output),
    }
    Ok(output)
}

/// Bytes that are not UTF-8 stay as they are.
fn change_case(text: &[u8], change: fn(&str) -> String, out: &mut Vec<u8>) {
    for chunk in text.utf8_chunks() {
        out.extend(change(chunk.valid()).as_bytes());
        out.extend(chunk.invalid());
    }
}
