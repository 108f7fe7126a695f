//! Drives a render. A handler is called with nothing borrowed and outside `guard`, so that it can
//! call the library again, and so that a C++ exception passes through to the program.

use std::ffi::{CStr, c_char, c_int};
use std::ptr::{NonNull, null_mut};

use super::errors::keeping_errno;
use super::handles::Owner;
use super::site::{Handler, Site};
use super::{CText, Context, ended, null_argument, warn};
use crate::context::Value;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::executor::{Answer, Arguments, Call, CallKind, Render, Source, Step};
use crate::ffi::thread::with_engine;
use crate::ffi::{guard, shield, stack};

/// A `char **` that C wants written.
type Output = Option<NonNull<*mut c_char>>;

/// A handler's `argv`. It may write to the strings, and to the array.
#[derive(Default)]
struct Argv {
    text: Vec<u8>,
    pointers: Vec<*mut c_char>,
}

impl Argv {
    /// Returns `argc`. Named arguments follow the plain ones, and a null ends them.
    fn fill(&mut self, arguments: Arguments) -> c_int {
        let items = || (0..arguments.count()).map(|index| arguments.get(index));
        self.text.clear();
        for item in items().flatten() {
            self.text.extend_from_slice(item);
            self.text.push(0);
        }
        let mut next = self.text.as_mut_ptr();
        self.pointers.clear();
        self.pointers.extend(items().chain([None]).map(|item| {
            let Some(item) = item else { return null_mut() };
            let start = next;
            next = next.wrapping_add(item.len() + 1);
            start.cast()
        }));
        arguments.plain().len() as c_int - 1
    }
}

enum Progress {
    Call { handler: Handler, context: Context, argc: c_int },
    Ended { is_done: bool },
}

struct Job {
    site: NonNull<Site>,
    /// `None` only while the job is dropped.
    render: Option<Box<Render>>,
    argv: Argv,
}

impl Job {
    fn start(context: Context, source: Source) -> Result<Self> {
        let (site, context) = context.resolve()?;
        let render =
            with_engine(|engine| stack::admit_render(engine, false).map(|()| engine.new_render()));
        let mut job = Self { site, render: Some(render.inspect_err(warn)?), argv: Argv::default() };
        let (site, render, _) = job.parts();
        site.renders += 1;
        with_engine(|engine| render.start(engine, &mut site.tree, context, source));
        Ok(job)
    }

    #[inline]
    fn parts(&mut self) -> (&mut Site, &mut Render, &mut Argv) {
        // SAFETY: the site outlasts its renders, and the borrow ends before a handler is called.
        let site = unsafe { self.site.as_mut() };
        (site, self.render.as_mut().expect("the job has not been dropped"), &mut self.argv)
    }

    fn advance(&mut self) -> Result<Progress> {
        let (site, render, argv) = self.parts();
        while !site.is_destroyed() {
            match with_engine(|engine| render.run(engine, &mut site.tree)) {
                Step::Done => return Ok(Progress::Ended { is_done: true }),
                Step::Failed(error) => {
                    if error.cause == Cause::Limit {
                        warn(&error);
                    }
                    return Err(error);
                }
                Step::Warn(warning) | Step::Notice(warning) => warn(&warning),
                Step::Pause | Step::Ask => {}
                Step::Call(Call {
                    kind: CallKind::Simple(code) | CallKind::Pair(code),
                    context,
                }) => {
                    let context = site.hand_out_found(context, Owner::Render(site.renders));
                    let argc = argv.fill(render.arguments());
                    return Ok(Progress::Call { handler: site.handler(code), context, argc });
                }
                Step::Call(_) | Step::Flush => render.answer(&site.tree, Answer::NoSuchMethod),
            }
        }
        Err(ended())
    }

    fn call(&mut self, handler: Handler, context: Context, argc: c_int) {
        let (argv, mut result) = (self.argv.pointers.as_mut_ptr(), null_mut());
        // SAFETY: C has registered the function with this signature, and `argv` fits `argc`.
        unsafe {
            match handler {
                Handler::Simple(function) => function(context, &mut result, argc, argv),
                Handler::Pair(function) => function(context, argc, argv),
            }
        }
        if result.is_null() {
            return;
        }
        // SAFETY: a handler's result is a string.
        let text = Value::new(unsafe { CStr::from_ptr(result) }.to_bytes());
        let (site, render, _) = self.parts();
        shield(|| render.answer(&site.tree, Answer::Text(text)));
        // SAFETY: it is from `malloc`, and ours to free; the render has made its copy.
        unsafe { libc::free(result.cast()) };
    }

    /// The output in memory from `malloc`, or null if there is none.
    fn copy_output(&mut self) -> Result<*mut c_char> {
        let (site, render, _) = self.parts();
        let Some(bytes) = render.output().filter(|_| !site.is_destroyed()) else {
            return Ok(null_mut());
        };
        // SAFETY: any size may be asked for.
        let copy = unsafe { libc::malloc(bytes.len() + 1) }.cast::<u8>();
        if copy.is_null() {
            return Err(Error::new(ErrorKind::Memory, "there is no memory for the output"));
        }
        // SAFETY: the new memory has room for the bytes and a NUL.
        unsafe {
            copy.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            copy.add(bytes.len()).write(0);
        }
        Ok(copy.cast())
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        let (Some(render), mut pointer) = (self.render.take(), self.site) else { return };
        shield(|| {
            // SAFETY: as in `parts`.
            let site = unsafe { pointer.as_mut() };
            let owner = Owner::Render(site.renders);
            site.renders -= 1;
            with_engine(|engine| engine.recycle_render(render, Some(&mut site.tree)));
            site.end_contexts_of(owner);
            if site.renders == 0 && site.is_destroyed() {
                // SAFETY: a handler has destroyed the root, and this was the last render.
                unsafe { Site::free(pointer) };
            }
        });
    }
}

fn parse<'a>(
    context: Context,
    text: CText<'a>,
    source: fn(&'a [u8]) -> Source<'a>,
    output: Output,
) -> c_int {
    // SAFETY: C has passed the address of a `char *`. Handlers may use it too, so it is not borrowed.
    let give = |page| output.map(|output| unsafe { output.write(page) });
    let started = guard(None, || {
        give(null_mut()).ok_or_else(null_argument)?;
        keeping_errno(|| Job::start(context, source(text.bytes()?))).map(Some)
    });
    let Some(mut job) = started else { return 0 };
    let is_done = loop {
        match guard(Progress::Ended { is_done: false }, || keeping_errno(|| job.advance())) {
            Progress::Call { handler, context, argc } => job.call(handler, context, argc),
            Progress::Ended { is_done } => break is_done,
        }
    };
    let page = guard(None, || job.copy_output().map(Some));
    give(page.unwrap_or(null_mut()));
    (is_done && page.is_some()).into()
}

#[unsafe(no_mangle)]
extern "C-unwind" fn template_parse_file(context: Context, file: CText, output: Output) -> c_int {
    parse(context, file, Source::File, output)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn template_parse_string(context: Context, text: CText, output: Output) -> c_int {
    parse(context, text, Source::String, output)
}

/// # Safety
/// `output` is null, or has come from a parse.
#[unsafe(no_mangle)]
unsafe extern "C" fn template_free_output(output: *mut c_char) {
    // SAFETY: the caller's promise.
    unsafe { libc::free(output.cast()) };
}
