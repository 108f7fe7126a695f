//! Gets the template for `new`.

use std::sync::OnceLock;

use super::{Need, Nested, Object, Step, catching, from_perl, is_tainted, to_perl};
use crate::dialect::Str;
use crate::ffi::bytes::{self, Text};
use crate::html_template::{
    self as engine, Escape, Failure, Instance, Library, Reading, SearchPath, Settings, Source,
    Switches,
};
use crate::options::{Limits, Options};

/// The engine's options in the environment at the start, which a script that empties `%ENV` keeps.
static FIRST_OPTIONS: OnceLock<Vec<u8>> = OnceLock::new();

#[repr(C)]
struct Request<'a> {
    filename: Text<'a>,
    text: Text<'a>,
    default_escape: Text<'a>,
    open_mode: Text<'a>,
    root: Text<'a>,
    environment: Text<'a>,
    folders: *const Text<'a>,
    folder_count: usize,
    max_includes: i64,
    switches: Switches,
    is_filtered: bool,
}

struct Load {
    load: engine::Load,
    nested: Nested,
    limits: Limits,
    is_filtered: bool,
    is_tainted: bool,
    /// What the last step's texts belong to. A failure is final.
    last: Result<Option<engine::Step>, Failure>,
}

#[unsafe(no_mangle)]
extern "C" fn ht_boot(options: &Text) {
    FIRST_OPTIONS.get_or_init(|| options.bytes().to_vec());
}

#[unsafe(no_mangle)]
extern "C" fn ht_library_new() -> Box<Library> {
    Box::default()
}

#[unsafe(no_mangle)]
extern "C" fn ht_library_free(library: Option<Box<Library>>) {
    drop(library);
}

fn limits(options: &[u8]) -> Result<Limits, Failure> {
    match (options, FIRST_OPTIONS.get().map_or(&[][..], Vec::as_slice)) {
        ([], []) => Ok(Limits::default()),
        ([], options) | (options, _) => Ok(Options::parse(options)?.limits),
    }
}

/// # Safety
/// The request's `folders` must point to `folder_count` texts.
#[unsafe(no_mangle)]
unsafe extern "C" fn ht_load_start(request: &Request) -> Box<Load> {
    // SAFETY: the caller's promise.
    let folders = unsafe { bytes::array(request.folders, request.folder_count) };
    let Request { switches, max_includes, is_filtered, .. } = *request;
    let (limits, last) = match catching(|| limits(request.environment.bytes())) {
        Ok(limits) => (limits, Ok(None)),
        Err(failure) => (Limits::default(), Err(failure)),
    };
    let default_escape = Escape::named(request.default_escape.bytes());
    let source = match from_perl(&request.text) {
        Some(text) => Source::Text(text.to_text()),
        None => Source::File(from_perl(&request.filename).unwrap_or_default().to_text()),
    };
    let wanted = engine::Request {
        settings: Settings { switches, default_escape, max_includes },
        search: SearchPath {
            root: from_perl(&request.root).map(|root| root.bytes.to_vec()),
            folders: folders.iter().map(|folder| folder.bytes().to_vec()).collect(),
        },
        reading: Reading::of_mode(request.open_mode.bytes()),
        is_filtered,
        limits,
    };
    let (load, is_tainted) = (engine::Load::new(wanted, source), is_tainted(&request.text));
    Box::new(Load { load, nested: Nested::enter(), limits, is_filtered, is_tainted, last })
}

#[unsafe(no_mangle)]
extern "C" fn ht_load_resume<'a>(
    load: &'a mut Load,
    library: &mut Library,
    answer: &Text,
) -> Step<'a> {
    load.is_tainted |= is_tainted(answer);
    if load.last.is_ok() {
        load.last = catching(|| {
            load.nested.check(&load.limits)?;
            load.load.resume(library, from_perl(answer)).map(Some)
        });
    }
    match &load.last {
        Err(failure) => Step::failed(failure),
        Ok(Some(engine::Step::Read(path))) => {
            Step::new(Need::Read, to_perl(Str::from_bytes(path), false), load.limits.template)
        }
        // What is read from a file is tainted.
        Ok(Some(engine::Step::Filter(text))) => {
            Step::new(Need::Filter, to_perl(text.as_str(), true), 0)
        }
        Ok(step) => {
            let was_cached = matches!(step, Some(engine::Step::Done { was_cached: true, .. }));
            Step::new(Need::Done, Text::from_bytes(load.load.path()), was_cached.into())
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn ht_load_instance(load: &mut Load) -> Option<Box<Object>> {
    let Ok(Some(engine::Step::Done { template, .. })) = &load.last else { return None };
    Some(Box::new(Object {
        instance: Instance::new(template.clone()),
        limits: load.limits,
        is_tainted: load.is_tainted || (load.load.has_read_a_file() && !load.is_filtered),
        name_room: Vec::new(),
    }))
}

#[unsafe(no_mangle)]
extern "C" fn ht_load_free(load: Option<Box<Load>>) {
    drop(load);
}
