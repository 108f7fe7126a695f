//! Reads what the command line names. Unlike the engine's loader, this reads pipes too.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use tmpl::context::{ContextId, Tree, Value};
use tmpl::error::{Error, ErrorKind, Place, Result, quoted};
use tmpl::loader::decode::decode;
use tmpl::loader::{Decoding, Search, search};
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

/// A view's folders as the engine takes them, from prefixes.
pub fn folders(dirs: &[Vec<u8>]) -> Vec<u8> {
    let spelt = dirs.iter().map(|dir| if dir.is_empty() { b"./" } else { &dir[..] });
    spelt.collect::<Vec<_>>().join(&0)
}

/// Without the `./` that a view's search puts before a name in the current directory.
pub fn plain(path: PathBuf) -> PathBuf {
    let rest = path.strip_prefix(".").ok().filter(|rest| !is_descriptor(rest));
    rest.map(Path::to_owned).unwrap_or(path)
}

/// What a view calls a template, which the command line may also give by its path.
pub fn name_in_view(path: &Path, dirs: &[Vec<u8>]) -> PathBuf {
    let dirs = || dirs.iter().map(|dir| search::path(dir));
    if !path.exists() || dirs().any(|dir| dir.join(path).is_file()) {
        return path.into();
    }
    // The name in a later folder could mean a file of an earlier one.
    let within = dirs().next().and_then(|first| path.strip_prefix(first).ok());
    within.map_or_else(|| path.canonicalize().unwrap_or(path.into()), Path::to_owned)
}

/// The template of `render` or `vars`, and a tree that is set up for it.
pub struct Page {
    pub tree: Tree,
    /// The name by which the engine finds it.
    pub path: PathBuf,
    /// The text of a template that the engine cannot load itself.
    pub text: Option<Vec<u8>>,
}

impl Page {
    pub fn open(path: &Path, site: &Site) -> Outcome<Self> {
        let (mut tree, mut dirs) = (site.tree()?, site.dirs()?);
        let options = tree.options();
        let text = is_stream(path)
            .then(|| decode_template(read(path, options.limits.template)?, path, options))
            .transpose()?;
        if dirs.is_empty() {
            // A folder that is put before its own file's name would only confuse "not found".
            dirs.push(if path.exists() { folder_of(path) } else { Vec::new() });
        }
        if site.view {
            tree.make_view(&folders(&dirs));
        } else {
            tree.set_dir(ContextId::ROOT, Value::new(&dirs[0]))?;
        }
        let path =
            if site.view && text.is_none() { name_in_view(path, &dirs) } else { path.into() };
        Ok(Self { tree, path, text })
    }

    /// The file that a render would read.
    pub fn locate(&self) -> Option<PathBuf> {
        let search = match self.tree.folders() {
            Some(folders) => Search::Folders { folders, beside: None },
            None => Search::after(self.tree.dir(ContextId::ROOT)),
        };
        let found =
            search::locate(search::bytes(&self.path), &search, self.tree.options().encoding);
        found.ok().map(|found| found.0)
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
