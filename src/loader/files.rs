//! Reads files, and keeps what they compile to for as long as they do not change.

use std::ffi::CString;
use std::fs::{File, Metadata};
use std::io::Read;
use std::path::Path;
use std::rc::Rc;
use std::time::Instant;

use super::decode::{Decoding, decode};
use super::stamp::{CurrentDirectory, Stamp};
use super::{Cache, Weigh, search};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::span::Span;

pub struct FileRequest<'a> {
    pub name: &'a [u8],
    /// What to put before the name if it is not found as given; `None` is the current directory.
    /// With an empty one the name alone is tried.
    pub dir: Option<&'a [u8]>,
    pub decoding: Decoding,
    /// The largest size, in bytes.
    pub limit: usize,
    /// Whatever else the compiled form depends on.
    pub variant: [&'a [u8]; 3],
}

struct Cached<T> {
    compiled: Rc<T>,
    path: CString,
    is_as_given: bool,
    size: usize,
    stamp: Stamp,
    /// The bytes, to compare with for as long as the stamp proves nothing, and when they were read.
    unsettled: Option<(Vec<u8>, Instant)>,
    checked_in: u64,
    /// The state of the current directory in which it had no entry of the name.
    absent_from: Option<Stamp>,
}

impl<T: Weigh> Weigh for Cached<T> {
    fn weight(&self) -> usize {
        self.size + self.compiled.weight()
    }
}

impl<T> Cached<T> {
    /// Whether a file has appeared earlier in the search order.
    fn is_shadowed(&mut self, name: &[u8], here: &mut CurrentDirectory, period: u64) -> bool {
        if self.is_as_given {
            return false;
        }
        let stamp = if name.contains(&b'/') { None } else { here.stamp(period) };
        if stamp.is_some() && stamp == self.absent_from {
            return false;
        }
        // A dangling link may come to life with no change to its directory.
        let path = search::path(name);
        let is_absent =
            path.symlink_metadata().is_err_and(|why| why.kind() == std::io::ErrorKind::NotFound);
        self.absent_from = stamp.filter(|_| is_absent);
        !is_absent && path.metadata().is_ok()
    }

    fn is_current(&mut self, name: &[u8], here: &mut CurrentDirectory, period: u64) -> bool {
        if self.is_shadowed(name, here, period) {
            return false;
        }
        if Stamp::at(&self.path) != Some(self.stamp) {
            return false;
        }
        if let Some((bytes, first_seen)) = &self.unsettled {
            let is_settled = self.stamp.is_settled(*first_seen);
            let path = search::path(self.path.to_bytes());
            let now =
                path.metadata().ok().and_then(|metadata| read(path, &metadata, self.size).ok());
            if now.as_ref() != Some(bytes) {
                return false;
            }
            if is_settled {
                self.unsettled = None;
            }
        }
        true
    }
}

pub struct FileCache<T> {
    cache: Cache<Cached<T>>,
    period: u64,
    here: CurrentDirectory,
}

impl<T: Weigh> FileCache<T> {
    pub const fn new(budget: usize) -> Self {
        Self { cache: Cache::new(budget), period: 0, here: CurrentDirectory::UNKNOWN }
    }

    /// Says that files may have changed: a render starts, or a script's code has run. In between,
    /// a file is checked only once.
    pub fn expire(&mut self) {
        self.period += 1;
    }

    pub fn load(
        &mut self,
        request: &FileRequest,
        compile: impl FnOnce(Vec<u8>, &Path) -> Result<T>,
    ) -> Result<Rc<T>> {
        let FileRequest { name, dir, decoding, limit, variant } = *request;
        let encoding = decoding.encoding.map_or("", |encoding| encoding.name()).as_bytes();
        let switches = [decoding.keep_mark.into(), dir.is_some().into()];
        let prefix = dir.unwrap_or_default();
        let key = [name, prefix, encoding, &switches, variant[0], variant[1], variant[2]];
        if let Some(cached) = self.cache.get(&key) {
            if cached.size <= limit
                && (cached.checked_in == self.period
                    || cached.is_current(name, &mut self.here, self.period))
            {
                cached.checked_in = self.period;
                return Ok(cached.compiled.clone());
            }
        }

        let (path, metadata) = search::locate(name, dir)?;
        let (stamp, now) = (Stamp::of(&metadata), Instant::now());
        let is_settled = stamp.is_settled(now);
        let bytes = read(&path, &metadata, limit)?;
        let (size, unsettled) = (bytes.len(), (!is_settled).then(|| (bytes.clone(), now)));
        let source = decode(bytes, decoding, &path.to_string_lossy())?;
        check_size(source.len() as u64, Span::REACH, &path)?;
        let compiled = Rc::new(compile(source, &path)?);
        let is_as_given = search::bytes(&path) == name;
        // A path built on the current directory is wrong after a `chdir`.
        if is_as_given || dir.is_some() {
            let path = CString::new(search::bytes(&path)).expect("a path with a NUL is not found");
            let (compiled, checked_in) = (compiled.clone(), self.period);
            let cached = Cached {
                compiled,
                path,
                is_as_given,
                size,
                stamp,
                unsettled,
                checked_in,
                absent_from: None,
            };
            self.cache.insert(&key, cached);
        }
        Ok(compiled)
    }
}

/// The bytes of a file, if there are at most `limit`.
pub fn read(path: &Path, metadata: &Metadata, limit: usize) -> Result<Vec<u8>> {
    let unreadable = |why: &dyn std::fmt::Display| {
        Error::new(ErrorKind::Io, format!("{} cannot be read: {why}", quoted(search::bytes(path))))
    };
    if metadata.is_dir() {
        return Err(unreadable(&"it is a directory"));
    }
    // 0.33 reads as many bytes as `stat` reports, which is none for a device or a pipe.
    // Opening one could block.
    if !metadata.is_file() {
        return Ok(Vec::new());
    }
    check_size(metadata.len(), limit, path)?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let read = File::open(path).and_then(|file| file.take(metadata.len()).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| unreadable(&error))
}

fn check_size(size: u64, limit: usize, path: &Path) -> Result<()> {
    let limit = limit.min(Span::REACH);
    if size <= limit as u64 {
        return Ok(());
    }
    let mut error = Error::limit("max_template", limit);
    error.message = format!("{} by {}", error.message, quoted(search::bytes(path))).into();
    Err(error)
}
