//! A view's renders: the glue starts one, runs it until it asks for something, answers, and runs it again.

pub mod store;

use std::ffi::c_void;

use super::bytes::Text;
use super::perl::notices;
use super::thread::{record, with_engine};
use super::{guard, shield, stack};
use crate::context::Tree;
use crate::data::structured::{Store, Structured};
use crate::executor::{Answer, CallKind, Render, Request, Source, Step};
use crate::value::{Handle, Marks, Value};
use store::{Item, Layout, PerlStore};

pub struct ViewRender {
    render: Box<Render>,
    data: Structured<PerlStore>,
    /// The values that the glue has to keep alive.
    held: Vec<*const c_void>,
}

#[repr(C)]
#[derive(Clone, Copy)]
enum ViewStepKind {
    Done,
    Failed,
    Notice,
    Flush,
    Pause,
    Ask,
    Tag,
    Filter,
}

/// The pointers last until the render is next run.
#[repr(C)]
struct ViewStep<'a> {
    kind: ViewStepKind,
    request: Request,
    subject: *const c_void,
    key: Text<'a>,
    /// An item's index, or a callback's number.
    index: u64,
    /// How many arguments are plain, and how many there are with the names and values of the rest.
    plain: usize,
    count: usize,
    held: *const *const c_void,
    held_count: usize,
}

#[unsafe(no_mangle)]
extern "C" fn tt_make_view(tree: &mut Tree, folders: &Text) {
    shield(|| tree.make_view(folders.bytes()));
}

/// # Safety
/// `data` is a hash of the Perl that `layout` describes. Before Perl code runs, the caller counts a
/// reference on each value that the last step has as `held`, and on each that it answers with.
#[unsafe(no_mangle)]
unsafe extern "C" fn tt_view_start(
    tree: &mut Tree,
    layout: &Layout,
    data: *const c_void,
    text: &Text,
    is_file: bool,
    is_streamed: bool,
    is_called_back: bool,
) -> Option<Box<ViewRender>> {
    guard(None, || {
        // SAFETY: the caller's promise.
        let mut store =
            Structured::new(unsafe { PerlStore::new(layout, tree.options().encoding.is_some()) });
        let characters = if is_file { text.bytes().into() } else { tree.bytes_of(text.value()) };
        let source = if is_file { Source::File(&characters) } else { Source::String(&characters) };
        with_engine(|engine| {
            stack::admit_render(engine, is_called_back)?;
            let mut render = engine.new_render();
            if is_streamed {
                render.stream();
            }
            render.machine(engine, tree, &mut store).start_over(Handle(data as u64), source);
            Ok(Some(Box::new(ViewRender { render, data: store, held: Vec::new() })))
        })
    })
}

/// A failure is left as the last error.
#[unsafe(no_mangle)]
extern "C" fn tt_view_run<'a>(view: &'a mut ViewRender, tree: &mut Tree, step: &mut ViewStep<'a>) {
    let ViewRender { render, data, held } = view;
    step.kind = guard(ViewStepKind::Failed, || {
        let kind = loop {
            break match with_engine(|engine| render.machine(engine, tree, data).run()) {
                Step::Done => return Ok(ViewStepKind::Done),
                Step::Failed(error) => return Err(error),
                Step::Warn(warning) => {
                    record(warning);
                    continue;
                }
                Step::Notice(notice) => {
                    notices::keep(&notice);
                    ViewStepKind::Notice
                }
                Step::Flush => ViewStepKind::Flush,
                Step::Pause => ViewStepKind::Pause,
                Step::Ask => ViewStepKind::Ask,
                Step::Call(call) => {
                    let (kind, callback) = match call.kind {
                        CallKind::Simple(callback) => (ViewStepKind::Tag, callback),
                        CallKind::Filter(callback) => (ViewStepKind::Filter, callback),
                        // A view has its class's methods among its tags and filters.
                        _ => {
                            render.answer(tree, Answer::NoSuchMethod);
                            continue;
                        }
                    };
                    step.index = callback.0.into();
                    kind
                }
            };
        };
        held.clear();
        let mut hold = |handle: Handle| held.push(handle.0 as usize as *const c_void);
        render.each_handle(&mut hold);
        data.each_handle(hold);
        (step.held, step.held_count) = (held.as_ptr(), held.len());
        Ok(kind)
    });
    let has_arguments = match step.kind {
        ViewStepKind::Ask => matches!(
            render.answers.question.get_mut().request,
            Request::ResultForLoop | Request::NamedRows
        ),
        kind => matches!(kind, ViewStepKind::Tag | ViewStepKind::Filter),
    };
    if has_arguments {
        (step.plain, step.count) = (render.arguments().plain, render.arguments().values.len());
    }
    if let ViewStepKind::Ask = step.kind {
        let question = render.answers.question.get_mut();
        (step.request, step.subject) =
            (question.request, question.subject.0 as usize as *const c_void);
        (step.key, step.index) = (Text::from_bytes(Some(&question.key)), question.index);
    }
}

#[unsafe(no_mangle)]
extern "C" fn tt_view_argument(view: &ViewRender, index: usize) -> Item {
    let argument = view.render.arguments().values.get(index);
    argument.map_or(crate::value::Datum::Undefined, |argument| argument.datum()).into()
}

/// Answers a question; null is no answer.
#[unsafe(no_mangle)]
extern "C" fn tt_view_answer(view: &mut ViewRender, answer: *const c_void) {
    shield(|| view.render.answers.give(Handle(answer as u64)));
}

/// Gives what a tag or a filter has returned.
#[unsafe(no_mangle)]
extern "C" fn tt_view_give_result(view: &mut ViewRender, tree: &Tree, result: *const c_void) {
    shield(|| view.render.answer(tree, Answer::Datum(view.data.store.read(Handle(result as u64)))));
}

/// The page, or the piece to flush. With `only_ready`, it is undefined while it may yet change.
#[unsafe(no_mangle)]
extern "C" fn tt_view_output(view: &ViewRender, only_ready: bool) -> Text<'_> {
    let marks = if view.render.is_tainted() { Marks::TAINTED } else { Marks::NONE };
    let output = if only_ready { view.render.ready_output() } else { view.render.output() };
    output.map_or(Text::UNDEFINED, |bytes| Text::new(Value { bytes, marks }))
}

#[unsafe(no_mangle)]
extern "C" fn tt_view_drop_output(view: &mut ViewRender) {
    view.render.drop_output();
}

#[unsafe(no_mangle)]
extern "C" fn tt_view_free(view: Box<ViewRender>, tree: Option<&mut Tree>) {
    shield(|| with_engine(|engine| engine.recycle_render(view.render, tree)));
}

/// The text with `& < > " '` as entities, in the same form.
#[unsafe(no_mangle)]
extern "C" fn tt_escape(text: &Text) -> Option<Box<super::bytes::Strings>> {
    shield(|| {
        let mut escaped = Vec::new();
        crate::vector::escape_html(&mut escaped, text.bytes(), false);
        Some(Box::new(super::bytes::Strings(vec![escaped])))
    })
}
