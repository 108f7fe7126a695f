//! Reads what the command line names. Unlike the engine's loader, this reads pipes too.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use tmpl::context::{ContextId, Tree, Value};
use tmpl::error::{Error, ErrorKind, Place, Result, quoted};
use tmpl::loader::decode::decode;
use tmpl::loader::{Decoding, search};
use tmpl::options::Options;
use tmpl::span::Span;

use crate::Outcome;
use crate::arguments::{Site, prefix};

pub fn is_standard_input(path: &Path) -> bool {
    ["-", "/dev/stdin", "/dev/fd/0"].iter().any(|name| path == Path::new(name))
}

/// Whether the path stands for something that is open already, and lies in no folder of the user's.
pub fn is_descriptor(path: &Path) -> bool {
    let names = ["-", "/dev/stdin", "/dev/stdout", "/dev/stderr"];
    names.iter().any(|name| path == Path::new(name))
        || ["/dev/fd", "/proc/self/fd"].iter().any(|folder| path.starts_with(folder))
}

/// Whether it may give its bytes only once.
pub fn is_stream(path: &Path) -> bool {
    is_descriptor(path) || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// The folder of a template, as a prefix.
pub fn folder_of(path: &Path) -> Vec<u8> {
    path.parent().filter(|_| !is_descriptor(path)).map(prefix).unwrap_or_default()
}

/// What to call a file in a message.
pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "(standard input)".into() } else { path.to_string_lossy().into() }
}

pub fn unreadable(path: &Path, why: &std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("{} cannot be read: {why}", quoted(search::bytes(path))))
}

/// At most `limit` bytes and one more.
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let most = (limit as u64).saturating_add(1);
    let mut bytes = Vec::new();
    let read = if is_standard_input(path) {
        std::io::stdin().take(most).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
    };
    read.map(|_| bytes).map_err(|why| unreadable(path, &why))
}

/// A template's bytes as the engine's loader would give them.
pub fn decode_template(bytes: Vec<u8>, path: &Path, options: &Options) -> Result<Vec<u8>> {
    // Decoding may treble the size.
    let limit = options.limits.template.min(Span::REACH / 3);
    if bytes.len() > limit {
        let mut error = Error::limit("max_template", limit);
        error.message = format!("{} by {}", error.message, quoted(search::bytes(path))).into();
        return Err(error);
    }
    decode(bytes, Decoding { encoding: options.encoding, keep_mark: true }, &name_of(path))
}

/// The template of `render` or `vars`, and a tree that is set up for it.
pub struct Page<'a> {
    pub tree: Tree,
    pub path: &'a Path,
    /// The text of a template that the engine cannot load itself.
    pub text: Option<Vec<u8>>,
}

impl<'a> Page<'a> {
    pub fn open(path: &'a Path, site: &Site) -> Outcome<Self> {
        let mut tree = site.tree()?;
        // A folder that is put before its own file's name would only confuse "not found".
        let own_folder = || if path.exists() { folder_of(path) } else { Vec::new() };
        tree.set_dir(ContextId::ROOT, Value::new(&site.dir()?.unwrap_or_else(own_folder)))?;
        let options = tree.options();
        let text = is_stream(path)
            .then(|| decode_template(read(path, options.limits.template)?, path, options));
        Ok(Self { text: text.transpose()?, tree, path })
    }
}

/// Gives the places in a `Page::text` their file's name.
pub fn with_file_name(mut error: Error, path: &Path) -> Error {
    let details = &mut *error;
    for place in details.place.iter_mut().chain(&mut details.includes) {
        if place.file == Place::STRING {
            place.file = name_of(path);
        }
    }
    error
}
