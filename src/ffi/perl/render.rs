//! Renders: the glue starts one, runs it until it asks for something, answers, and runs it again.

use super::NONE;
use crate::context::{ContextId, Marks, Tree, Value};
use crate::executor::{Answer, Call, CallKind, Render, Source, Step};
use crate::ffi::bytes::Text;
use crate::ffi::thread::{record, with_engine};
use crate::ffi::{guard, shield, stack};

#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(dead_code, reason = "the glue makes these")]
enum SourceKind {
    String,
    File,
    StreamedFile,
    Variable,
    Loop,
}

#[repr(C)]
#[derive(Clone, Copy)]
enum RequestKind {
    Done,
    Failed,
    Warn,
    Notice,
    Pause,
    Flush,
    Simple,
    Pair,
    Filter,
    FindTagMethod,
    FindFilterMethod,
    FindRowsMethod,
    TagMethod,
    FilterMethod,
    Code,
    CodeWithArguments,
    Query,
    RowsMethod,
    Row,
}

#[repr(C)]
struct Request {
    kind: RequestKind,
    callback: u32,
    context: u32,
    name: u32,
    /// How many arguments are plain, and how many there are with the names and values of the rest.
    plain: usize,
    count: usize,
    is_tainted: bool,
}

impl Request {
    fn of(kind: RequestKind) -> Self {
        Self {
            kind,
            callback: NONE,
            context: NONE,
            name: NONE,
            plain: 0,
            count: 0,
            is_tainted: false,
        }
    }

    fn call(Call { kind, context }: Call, render: &Render) -> Self {
        let (kind, callback, name) = match kind {
            CallKind::Simple(code) => (RequestKind::Simple, code.0, NONE),
            CallKind::Pair(code) => (RequestKind::Pair, code.0, NONE),
            CallKind::Filter(code) => (RequestKind::Filter, code.0, NONE),
            CallKind::FindTagMethod => (RequestKind::FindTagMethod, NONE, NONE),
            CallKind::FindFilterMethod => (RequestKind::FindFilterMethod, NONE, NONE),
            CallKind::FindRowsMethod => (RequestKind::FindRowsMethod, NONE, NONE),
            CallKind::RowsMethod(name) => (RequestKind::RowsMethod, NONE, name.0),
            CallKind::TagMethod => (RequestKind::TagMethod, NONE, NONE),
            CallKind::FilterMethod => (RequestKind::FilterMethod, NONE, NONE),
            CallKind::Code(code, name) => (RequestKind::Code, code.0, name.0),
            CallKind::CodeWithArguments(code, name) => {
                (RequestKind::CodeWithArguments, code.0, name.0)
            }
            CallKind::Query(code, name) => (RequestKind::Query, code.0, name.0),
            CallKind::Row(code) => (RequestKind::Row, code.0, NONE),
        };
        let arguments = render.arguments();
        let (plain, count) = (arguments.plain().len(), arguments.count());
        Self {
            kind,
            callback,
            context: context.0,
            name,
            plain,
            count,
            is_tainted: arguments.is_tainted(),
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn tt_render_start(
    tree: &mut Tree,
    context: ContextId,
    kind: SourceKind,
    text: &Text,
    is_called_back: bool,
) -> Option<Box<Render>> {
    guard(None, || {
        let characters = tree.bytes_of(text.value());
        let source = match kind {
            SourceKind::String => Source::String(&characters),
            SourceKind::File | SourceKind::StreamedFile => Source::File(text.bytes()),
            SourceKind::Variable => Source::Variable(&characters),
            SourceKind::Loop => Source::Loop(&characters),
        };
        with_engine(|engine| {
            stack::admit_render(engine, is_called_back)?;
            let mut render = engine.new_render();
            if kind == SourceKind::StreamedFile {
                render.stream();
            }
            render.start(engine, tree, context, source);
            Ok(Some(render))
        })
    })
}

/// A failure, and a warning too, is left as the last error.
#[unsafe(no_mangle)]
extern "C" fn tt_render_run(render: &mut Render, tree: &mut Tree) -> Request {
    guard(Request::of(RequestKind::Failed), || {
        Ok(match with_engine(|engine| render.run(engine, tree)) {
            Step::Done => Request::of(RequestKind::Done),
            Step::Failed(error) => return Err(error),
            Step::Warn(warning) => {
                record(warning);
                Request::of(RequestKind::Warn)
            }
            Step::Notice(notice) => {
                super::notices::keep(&notice);
                Request::of(RequestKind::Notice)
            }
            Step::Pause | Step::Ask => Request::of(RequestKind::Pause),
            Step::Flush => Request::of(RequestKind::Flush),
            Step::Call(call) => Request::call(call, render),
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_render_argument(render: &Render, index: usize) -> Text<'_> {
    guard(Text::UNDEFINED, || Ok(Text::from_bytes(render.arguments().get(index))))
}

#[unsafe(no_mangle)]
extern "C" fn tt_render_answer_text(render: &mut Render, tree: &Tree, text: &Text) {
    shield(|| render.answer(tree, Answer::Text(text.value())));
}

#[unsafe(no_mangle)]
extern "C" fn tt_render_answer_row(render: &mut Render, tree: &Tree) {
    shield(|| render.answer(tree, Answer::Row));
}

#[unsafe(no_mangle)]
extern "C" fn tt_render_answer_no_method(render: &mut Render, tree: &Tree) {
    shield(|| render.answer(tree, Answer::NoSuchMethod));
}

#[unsafe(no_mangle)]
extern "C" fn tt_render_output(render: &Render, as_characters: bool) -> Text<'_> {
    // Perl's own check of a long page would take longer than rendering it.
    let is_utf8 = as_characters
        && render.output().is_some_and(|page| simdutf8::basic::from_utf8(page).is_ok());
    let marks = if render.is_tainted() { Marks::TAINTED } else { Marks::NONE }
        | if is_utf8 { Marks::UTF8 } else { Marks::NONE };
    render.output().map_or(Text::UNDEFINED, |bytes| Text::new(Value { bytes, marks }))
}

/// `tree` is null if it has been destroyed in the meantime.
#[unsafe(no_mangle)]
extern "C" fn tt_render_free(render: Box<Render>, tree: Option<&mut Tree>) {
    shield(|| with_engine(|engine| engine.recycle_render(render, tree)));
}
