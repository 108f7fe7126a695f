//! Renders, which stop whenever they need something of Perl.

use std::cell::Cell;

use super::{Arguments, from_perl, to_perl, with_templates};
use crate::dialect::templater::{Parsing, Path};
use crate::dialect::{
    Answer, Render, Request, Str, Templates, check_depth, check_template, chunks, plake,
};
use crate::error::Result;
use crate::ffi::bytes::{self, Text};
use crate::ffi::{guard, stack};

thread_local! {
    /// How many renders are in progress: all but the last are waiting for a routine.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// `xs/dialect/engine.h` lists the arguments of each.
#[repr(C)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "only the glue makes these")]
enum System {
    Chunk,
    ConditionalChunk,
    Page,
    PageFile,
    Templater,
    Plake,
}

#[repr(C)]
#[expect(dead_code, reason = "only the glue makes these")]
enum Found {
    Nothing,
    Text,
    Truth,
    Length,
    Malformed,
}

#[repr(C)]
struct GlueAnswer<'a> {
    found: Found,
    text: Text<'a>,
    number: usize,
}

#[repr(C)]
#[derive(Clone, Copy)]
enum Need {
    Failed,
    Done,
    Pause,
    Print,
    Value,
    PrintValue,
    Test,
    Zone,
    Length,
    Item,
}

/// It points into its job, and is good until that is resumed or freed.
#[repr(C)]
struct GlueRequest<'a> {
    need: Need,
    text: Text<'a>,
    texts: *const Text<'a>,
    text_count: usize,
    numbers: *const isize,
    number_count: usize,
}

struct Job {
    render: Box<dyn Render>,
    lists: Lists,
}

/// The lists of the last request. Its texts borrow from the render, and only the glue reads them.
#[derive(Default)]
struct Lists {
    texts: Vec<Text<'static>>,
    numbers: Vec<isize>,
}

impl Lists {
    fn push(&mut self, text: Option<Str>) {
        let text = text.map_or(Text::UNDEFINED, to_perl);
        // SAFETY: only the lifetime changes. A `Text` holds a raw pointer, which Rust never follows
        // from here, and the glue follows only while the request is good.
        self.texts.push(unsafe { std::mem::transmute::<Text<'_>, Text<'static>>(text) });
    }

    fn push_parents(&mut self, path: Path) {
        for (key, index) in path.parents() {
            self.push(Some(key));
            self.numbers.push(index);
        }
    }

    fn request<'a>(&self, need: Need, text: Option<Str<'a>>) -> GlueRequest<'a> {
        GlueRequest {
            need,
            text: text.map_or(Text::UNDEFINED, to_perl),
            texts: self.texts.as_ptr(),
            text_count: self.texts.len(),
            numbers: self.numbers.as_ptr(),
            number_count: self.numbers.len(),
        }
    }

    fn flatten<'a>(&mut self, request: Request<'a>) -> GlueRequest<'a> {
        self.texts.clear();
        self.numbers.clear();
        let (need, text) = match request {
            Request::Pause => (Need::Pause, None),
            Request::Print(text) => (Need::Print, Some(text)),
            Request::Value(name) => (Need::Value, Some(name)),
            Request::PrintValue(name) => (Need::PrintValue, Some(name)),
            Request::Test { code, names } => {
                names.iter().for_each(|name| self.push(Some(name.as_str())));
                (Need::Test, Some(code))
            }
            Request::Zone(zone) => {
                self.push(Some(zone.body.as_str()));
                for (name, value) in &zone.attributes {
                    self.push(Some(name.as_str()));
                    self.push(value.as_ref().map(|value| value.as_str()));
                }
                (Need::Zone, Some(zone.name.as_str()))
            }
            Request::Length(path) => {
                self.push_parents(path);
                (Need::Length, Some(path.key))
            }
            Request::Item(path, index) => {
                self.push_parents(path);
                self.numbers.push(index.try_into().unwrap_or(isize::MAX));
                (Need::Item, Some(path.key))
            }
            Request::Done { output, notices } => {
                for notice in notices {
                    let (line, column) = (notice.position.line, notice.position.column);
                    self.numbers.extend([notice.problem as isize, line as isize, column as isize]);
                }
                (Need::Done, output)
            }
        };
        self.request(need, text)
    }
}

fn start(
    system: System,
    arguments: Arguments,
    templates: &mut Templates,
) -> Result<Box<dyn Render>> {
    let (source, limits) = (arguments.text(0), templates.limits());
    check_depth(DEPTH.get() + 1, &limits)?;
    Ok(match system {
        System::Chunk | System::ConditionalChunk => {
            let chunk = templates.chunk(source, matches!(system, System::ConditionalChunk))?;
            Box::new(chunks::Output::new(chunk, arguments.flag(1)))
        }
        System::Page | System::PageFile => {
            let page = match system {
                System::PageFile => templates.page_file(source.bytes)?,
                _ => templates.page(source)?,
            };
            Box::new(page.send(arguments.text(1), &arguments.rest(2), limits)?)
        }
        System::Templater => {
            Box::new(Parsing::new(templates.templater(source, arguments.text(1))?, limits))
        }
        System::Plake => {
            check_template(source.bytes.len(), &limits)?;
            let declared = arguments.rest(3);
            let targets = declared.chunks_exact(3).map(|of| plake::Target {
                name: of[0],
                list: of[1],
                origin: of[2],
            });
            let targets: Vec<_> = targets.collect();
            let (name, stickler) = (arguments.text(1), arguments.flag(2));
            Box::new(plake::Assembly::new(source, &targets, name, stickler, limits)?)
        }
    })
}

/// # Safety
/// `arguments` must point to `count` texts.
#[unsafe(no_mangle)]
unsafe extern "C" fn tt_job_start(
    system: System,
    options: &Text,
    arguments: *const Text,
    count: usize,
) -> Option<Box<Job>> {
    // SAFETY: the caller's promise.
    let arguments = Arguments(unsafe { bytes::array(arguments, count) });
    guard(None, || {
        match DEPTH.get() {
            0 => stack::enter_outermost(),
            _ => stack::check()?,
        }
        let render = with_templates(options, |templates| start(system, arguments, templates))?;
        DEPTH.set(DEPTH.get() + 1);
        Ok(Some(Box::new(Job { render, lists: Lists::default() })))
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_job_resume<'a>(job: &'a mut Job, answer: &GlueAnswer) -> GlueRequest<'a> {
    let answer = match answer.found {
        Found::Nothing => Answer::Nothing,
        Found::Text => Answer::Text(from_perl(&answer.text)),
        Found::Truth => Answer::Truth(answer.number != 0),
        Found::Length => Answer::Length(answer.number),
        Found::Malformed => Answer::Malformed,
    };
    let Job { render, lists } = job;
    let request = guard(None, || render.resume(answer).map(Some));
    match request {
        Some(request) => lists.flatten(request),
        None => lists.request(Need::Failed, None),
    }
}

#[unsafe(no_mangle)]
extern "C" fn tt_job_free(job: Box<Job>) {
    DEPTH.set(DEPTH.get().saturating_sub(1));
    drop(job);
}
