//! Simple tags, and what becomes of their results.

use super::frames::Insertion;
use super::machine::{Flow, Machine, Next, Stop};
use super::protocol::Reply;
use super::text::{Origin, Text};
use super::{CallKind, FileOrigin, Program, State, Step};
use crate::context::{ContextId, Marks, Simple, Value};
use crate::error::{Cause, Error, ErrorKind, quoted};
use crate::syntax::{FilterKind, Op, TagName, scan};

fn is_filtered(program: &Program, op: &Op) -> bool {
    program.template.extension(op).is_some_and(|extension| !extension.filters.is_empty())
}

impl Machine<'_> {
    #[inline]
    pub fn run_simple(&mut self, program: &Program, op: &Op, simple: Simple) -> Flow {
        match simple {
            Simple::Echo => self.echo(program, op, self.render.state.pc + 1),
            Simple::Include => self.include(program, op),
            Simple::Handler(callback) => self.call_simple(program, op, CallKind::Simple(callback)),
        }
    }

    #[inline]
    fn call_simple(&mut self, program: &Program, op: &Op, kind: CallKind) -> Flow {
        self.gather_arguments(program, op)?;
        let context = self.made_context();
        self.go(Next::HandlerResult);
        Err(self.call(kind, context))
    }

    /// Asks first whether there is a method: an unknown tag's arguments need not be well formed,
    /// and must not touch lazy data.
    pub fn try_tag_method(&mut self, program: &Program, op: &Op) -> Flow {
        if !matches!(op.name, TagName::Custom(_)) {
            return self.skip_unknown(program, op);
        }
        self.render.arguments.start(program.template.tag_name(op));
        self.go(Next::Method);
        Err(self.call(CallKind::FindTagMethod, self.context()))
    }

    pub fn call_tag_method(&mut self) -> Flow {
        let (program, op) = self.op();
        if self.render.state.reply == Reply::NoSuchMethod {
            return self.skip_unknown(&program, &op);
        }
        self.call_simple(&program, &op, CallKind::TagMethod)
    }

    pub fn skip_unknown(&mut self, program: &Program, op: &Op) -> Flow {
        if !self.tree.options().strict {
            return self.jump(self.render.state.pc + 1);
        }
        let name = program.template.tag_name(op);
        let known = self.tree.tag_names(program.template.extended);
        Err(Stop::Failed(if known.contains(&name) {
            Error::new(ErrorKind::NoPair, format!("{} closes nothing", quoted(name)))
        } else {
            let message = format!("unknown tag {}", quoted(name));
            Error::new(ErrorKind::NoSimpleTag, message).suggesting(name, known)
        }))
    }

    pub fn print_handler_result(&mut self) -> Flow {
        if self.render.state.reply != Reply::Given {
            self.render.result.clear();
        }
        let (program, op) = self.op();
        self.print_result(true, is_filtered(&program, &op), self.render.state.pc + 1)
    }

    pub fn echo(&mut self, program: &Program, op: &Op, after: u32) -> Flow {
        let template = &program.template;
        let extension = self.extension(program, op)?;
        if let Some(named) = extension.and_then(|extension| extension.named.first()) {
            let message = format!("{} takes no named arguments", quoted(template.tag_name(op)));
            return Err(self.malformed(message, named.name.start as usize));
        }
        let mut filters = extension.into_iter().flat_map(|extension| &extension.filters);
        let must_be_set = self.tree.options().strict
            && !filters.any(|filter| matches!(filter.builtin, Some(Ok(FilterKind::Default))));
        let mut is_data = false;
        self.render.arguments.text.clear();
        for &argument in template.arguments(op) {
            self.evaluate(program, argument, must_be_set)?;
            is_data |= template.is_computed(argument);
        }
        std::mem::swap(&mut self.render.result, &mut self.render.arguments.text);
        self.print_result(is_data, is_filtered(program, op), after)
    }

    /// Prints `Render::result`, as a template if it holds a tag and may be expanded.
    #[inline]
    fn print_result(&mut self, is_data: bool, is_filtered: bool, after: u32) -> Flow {
        let (context, flags, result) = (self.context(), self.flags(), &self.render.result);
        let is_data = is_data || self.unit().is_data;
        let may_expand = !is_data || self.tree.options().expands_data() && !result.has(Origin::Raw);
        if !may_expand || !scan::contains(result.bytes(), self.tree.open_delimiter(context)) {
            return self.print_text(is_filtered, after);
        }
        let program = self.engine.compile_string(self.tree, context, flags, result.bytes())?;
        self.render.state.is_tainted |= result.is_tainted;
        let steps = result.bytes().len() / State::BYTES_PER_STEP;
        self.charge(steps)?;
        let is_shaped_by_values = self.is_shaped_by_values();
        let insertion = Insertion {
            program,
            part: None,
            is_data,
            is_result: true,
            is_shaped_by_values,
            scope: None,
        };
        self.insert(insertion, is_filtered, after)
    }

    /// Prints `Render::result` without looking for tags in it.
    #[inline]
    pub fn print_text(&mut self, is_filtered: bool, after: u32) -> Flow {
        if is_filtered {
            self.go(Next::Filter { index: 0, after });
            return Ok(());
        }
        if self.flags().output {
            self.render.state.is_tainted |= self.render.result.is_tainted;
            self.render.result.print(self.tree.options().escape, &mut self.render.out);
        }
        self.jump(after)
    }

    fn is_shaped_by_values(&self) -> bool {
        self.unit().is_shaped_by_values || self.tree.has_delimiters_from_values(self.context())
    }

    fn include(&mut self, program: &Program, op: &Op) -> Flow {
        self.gather_arguments(program, op)?;
        let (is_filtered, after) = (is_filtered(program, op), self.render.state.pc + 1);
        let error = match self.find_included(program, op) {
            Ok(mut insertion) => {
                insertion.scope = self.scope_of_named_arguments()?;
                return self.insert(insertion, is_filtered, after);
            }
            Err(error) => error,
        };
        if error.kind == ErrorKind::Parse || self.tree.options().strict {
            return Err(error.into());
        }
        self.render.result.clear();
        self.print_text(is_filtered, after)?;
        self.warn_of_refusal(error, op)
    }

    fn find_included(&mut self, program: &Program, op: &Op) -> Result<Insertion, Error> {
        // A look at the file system costs about as much as this many tags.
        const STEPS_PER_FILE: usize = 50;
        let (&[argument], Some(_)) = (program.template.arguments(op), self.render.arguments.get(1))
        else {
            return Err(Error::new(ErrorKind::NotFound, "\"include\" needs exactly one file name"));
        };
        self.charge(STEPS_PER_FILE)?;
        let name = self.render.arguments.get(1).unwrap_or_default();
        let (program, part, is_shaped_by_values) = match self.render.blocks.get(name) {
            Some(block) => (block.program.clone(), Some(block.part), block.is_shaped_by_values),
            None => {
                let is_under_data = self.render.state.data_units > 0;
                let is_data =
                    self.unit().is_data || is_under_data && program.template.is_computed(argument);
                let top_level = self.render.units[0].program.path.as_deref();
                let origin =
                    if is_data { FileOrigin::Data(top_level) } else { FileOrigin::Template };
                let (context, flags) = (self.context(), self.flags());
                let file = self.engine.compile_file(self.tree, context, flags, name, origin)?;
                (file, None, self.is_shaped_by_values())
            }
        };
        Ok(Insertion {
            program,
            part,
            is_data: false,
            is_result: false,
            is_shaped_by_values,
            scope: None,
        })
    }

    /// Warns if a rule has kept a file out; a visitor must not be able to flood the log.
    fn warn_of_refusal(&mut self, error: Error, op: &Op) -> Flow {
        const MOST_WARNINGS: usize = 20;
        if error.cause != Cause::Refusal || self.render.state.warnings >= MOST_WARNINGS {
            return Ok(());
        }
        self.render.state.warnings += 1;
        Err(Stop::Host(Step::Warn(self.locate(error, Some(op.offset())))))
    }

    fn scope_of_named_arguments(&mut self) -> Result<Option<ContextId>, Error> {
        let (first, count) = (self.render.arguments.plain().len(), self.render.arguments.count());
        if first == count {
            return Ok(None);
        }
        let scope = self.new_scope();
        for index in (first..count).step_by(2) {
            let mut text = Text::default();
            self.render.arguments.append_to(index + 1, &mut text);
            let is_raw = text.has(Origin::Raw) && !text.has(Origin::Data);
            let marks = Marks::UTF8
                | if is_raw { Marks::RAW } else { Marks::NONE }
                | if text.is_tainted { Marks::TAINTED } else { Marks::NONE };
            let name = self.render.arguments.get(index).unwrap_or_default();
            self.tree.set_value(scope, name, Value { bytes: text.bytes(), marks })?;
        }
        Ok(Some(scope))
    }
}
