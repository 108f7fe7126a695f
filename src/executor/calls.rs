//! Calls to the script's handlers, filters and methods.

use super::machine::Next;
use super::protocol::Reply;
use super::{Call, CallKind, Data, Flow, Machine, Render, Step, Stop};
use crate::compiler::{Meanings, Methods, Opcode, Program};
use crate::context::{Callback, ContextId, Moment, Role, Simple};
use crate::error::{Error, ErrorKind, quoted};
use crate::filters;
use crate::syntax::TagName;
use crate::value::Slot;

/// What a handler is called with: its name, the plain arguments, and then each named one's name and value.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub name: &'a [u8],
    pub values: &'a [Slot],
    /// How many of the values are plain.
    pub plain: usize,
}

impl<'a> Arguments<'a> {
    /// The name and the plain arguments; an undefined one is `None`.
    pub fn plain(self) -> impl ExactSizeIterator<Item = Option<&'a [u8]>> {
        (0..self.plain + 1).map(move |index| self.get(index))
    }

    /// How many items there are, with the name.
    pub fn count(self) -> usize {
        self.values.len() + 1
    }

    /// On a context every argument is a text.
    #[inline]
    pub fn get(self, index: usize) -> Option<&'a [u8]> {
        index.checked_sub(1).map_or(Some(self.name), |index| self.values.get(index)?.bytes())
    }

    #[inline]
    pub fn is_tainted(self) -> bool {
        self.values.iter().any(|value| value.bytes().is_some() && value.text.is_tainted)
    }
}

impl Render {
    /// The arguments of the last `Step::Call`.
    #[inline]
    pub fn arguments(&self) -> Arguments<'_> {
        let (base, plain) = self.state.arguments;
        Arguments { name: &self.name, values: &self.stack.values()[base..], plain }
    }

    pub(crate) fn has_reply(&self) -> bool {
        self.state.reply == Reply::Given
    }

    /// Says that the next call or question has these arguments on top.
    #[inline]
    pub(crate) fn note_arguments(&mut self, plain: usize, named: usize) {
        self.state.arguments = (self.stack.height() - plain - 2 * named, plain);
    }
}

impl<D: Data> Machine<'_, D> {
    #[inline]
    pub fn set_name(&mut self, name: &[u8]) {
        self.render.name.clear();
        crate::vector::push(&mut self.render.name, name);
    }

    pub fn name(&self) -> &[u8] {
        &self.render.name
    }

    /// Stops for a call whose arguments are on top.
    #[inline]
    pub fn call(&mut self, kind: CallKind, context: ContextId, plain: usize, named: usize) -> Stop {
        // A call takes about as long as this many tags.
        const SURCHARGE: usize = 20;
        if let Err(error) = self.charge_with(0, SURCHARGE, 0) {
            return error.into();
        }
        let (render, count) = (&mut *self.render, plain + 2 * named);
        if D::IS_TREE {
            for argument in render.stack.last(count).iter_mut().filter(|it| it.is_defined()) {
                argument.make_text();
            }
        }
        render.note_arguments(plain, named);
        render.state.reply = Reply::Nothing;
        Stop::Host(Step::Call(Call { kind, context }))
    }

    /// What the tag means in a body that began at that moment.
    #[inline]
    pub fn role(&self, program: &Program, tag: u32, moment: Moment) -> Role {
        let meanings = Meanings { tree: self.tree, moment, methods: self.render.state.methods };
        meanings.role(&program.template, &program.template.ops[tag as usize])
    }

    #[inline(always)]
    fn handler(&self, program: &Program, tag: u32) -> Option<Callback> {
        match self.role(program, tag, self.frame().moment) {
            Role::Simple(Simple::Handler(callback)) => Some(callback),
            _ => None,
        }
    }

    /// Whether the script has a handler for the tag.
    #[inline(never)]
    pub(super) fn find_handler(&mut self, program: &Program, tag: u32) -> bool {
        self.render.state.found_handler = self.handler(program, tag);
        self.render.state.found_handler.is_some()
    }

    /// Whether the script has a handler or a method for the tag.
    #[inline]
    pub(super) fn is_known_tag(&mut self, program: &Program, tag: u32) -> Flow<bool> {
        let (template, op) = (&program.template, &program.template.ops[tag as usize]);
        if self.find_handler(program, tag) {
            return Ok(true);
        }
        match op.name {
            _ if !D::IS_TREE || !template.extended => Ok(false),
            TagName::Word(word) => Ok(self.render.state.methods.has(Methods::tag(word))),
            _ => self.has_method(CallKind::FindTagMethod, template.tag_name(op)),
        }
    }

    /// The host is asked once a render.
    pub(crate) fn has_method(&mut self, kind: CallKind, name: &[u8]) -> Flow<bool> {
        const MOST_NAMES: usize = 64;
        let progress = &mut self.render.progress;
        if let Some(kind) = progress.awaited_method.take() {
            progress.methods.push((
                kind,
                std::mem::take(&mut self.render.name),
                self.render.state.reply != Reply::NoSuchMethod,
            ));
        }
        if let Some((.., is_found)) =
            progress.methods.iter().find(|known| known.0 == kind && known.1 == name)
        {
            return Ok(*is_found);
        }
        // Data may bring any number of names. `strict` needs all of one template's at once.
        if progress.methods.len() >= MOST_NAMES && self.render.state.budget.data_units > 0 {
            progress.methods.truncate(MOST_NAMES / 2);
        }
        progress.awaited_method = Some(kind);
        self.set_name(name);
        Err(self.call(kind, self.context(), 0, 0))
    }

    pub(super) fn ask_for_builtin_method(
        &mut self,
        bit: Methods,
        name: &[u8],
        is_filter: bool,
    ) -> Stop {
        self.set_name(name);
        self.go(Next::NoteMethod(bit));
        self.call(
            if is_filter { CallKind::FindFilterMethod } else { CallKind::FindTagMethod },
            self.context(),
            0,
            0,
        )
    }

    #[inline(never)]
    pub(super) fn find_tag(&mut self, program: &Program, tag: u32) -> Flow<bool> {
        let is_known = self.is_known_tag(program, tag)?;
        if is_known || !(self.tree.options().strict || program.template.is_view) {
            return Ok(is_known);
        }
        let name = program.template.tag_name(&program.template.ops[tag as usize]);
        let known = self.tree.tag_names(program.template.extended);
        Err(Stop::Failed(if known.contains(&name) {
            Error::new(ErrorKind::NoPair, format!("{} closes nothing", quoted(name)))
        } else {
            Error::new(ErrorKind::NoSimpleTag, format!("unknown tag {}", quoted(name)))
                .suggesting(name, known)
        }))
    }

    #[inline(never)]
    pub(super) fn call_tag(&mut self, program: &Program, tag: u32, plain: u32, named: u32) -> Stop {
        let found = self.render.state.found_handler.or_else(|| self.handler(program, tag));
        let kind = found.map_or(CallKind::TagMethod, CallKind::Simple);
        self.set_name(program.template.tag_name(&program.template.ops[tag as usize]));
        self.go(Next::TakeResult { follows_html: false });
        match if D::IS_TREE { self.made_context() } else { Ok(self.context()) } {
            Ok(context) => self.call(kind, context, plain as usize, named as usize),
            Err(error) => error.into(),
        }
    }

    #[inline(never)]
    pub(super) fn call_filter(
        &mut self,
        name: &[u8],
        arguments: usize,
        follows_html: bool,
    ) -> Stop {
        if let Err(stop) = self.charge_filter(arguments) {
            return stop;
        }
        let kind = self.tree.filter(name).map_or(CallKind::FilterMethod, CallKind::Filter);
        self.set_name(name);
        self.go(Next::TakeResult { follows_html });
        if D::IS_TREE {
            self.render.stack.last(arguments + 1)[0].make_text();
        }
        match if D::IS_TREE && kind == CallKind::FilterMethod {
            self.made_context()
        } else {
            Ok(self.context())
        } {
            Ok(context) => self.call(kind, context, arguments + 1, 0),
            Err(error) => error.into(),
        }
    }

    /// For a call that has found no method. A tag without one prints nothing.
    #[cold]
    pub(super) fn refuse_unknown_filter(&self) -> Flow {
        let unit = self.unit();
        let Opcode::CallFilter { name, .. } = unit.code.instructions[self.pc() as usize].opcode
        else {
            return Ok(());
        };
        let (spelling, known) =
            (unit.program.template.text(name), self.tree.filter_names().chain(filters::names()));
        let error = Error::new(ErrorKind::Parse, format!("unknown filter {}", quoted(spelling)));
        Err(Stop::Malformed(error.suggesting(spelling, known), name.start as usize))
    }
}
