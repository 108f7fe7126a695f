//! Keeps what files compile to for as long as they do not change.

use std::path::Path;
use std::rc::Rc;

use super::decode::{Decoding, decode};
use super::read::{check_size, read};
use super::search::{self, Found, Search, bytes};
use super::stamp::CurrentDirectory;
use super::watch::Watch;
use super::{Cache, Weigh};
use crate::error::Result;
use crate::span::Span;

pub struct FileRequest<'a> {
    pub name: &'a [u8],
    pub search: Search<'a>,
    pub decoding: Decoding,
    /// The largest size, in bytes.
    pub limit: usize,
    /// Whatever else the compiled form depends on.
    pub variant: [&'a [u8]; 3],
}

impl FileRequest<'_> {
    /// Calls `body` with all that decides which file is read and what it compiles to: the parts
    /// that every request has, and those of its kind of search.
    #[inline(always)]
    fn with_parts<R>(&self, body: impl FnOnce([&[u8]; 6], &[&[u8]]) -> R) -> R {
        let (of_site, of_including_file);
        let (place, kind, more): (_, _, &[&[u8]]) = match self.search {
            Search::Prefix { dir, confine, ref data } => {
                let more: &[_] = match data {
                    Some(site) => {
                        let top_level = site.top_level.map(bytes).unwrap_or_default();
                        of_site =
                            [top_level, site.given_dir.unwrap_or_default(), site.include_types];
                        &of_site
                    }
                    None => &[],
                };
                (dir.unwrap_or_default(), u64::from(dir.is_some()) | u64::from(confine) << 1, more)
            }
            Search::Folders { folders, beside } => {
                of_including_file = beside.map(bytes);
                (folders, 4, of_including_file.as_slice())
            }
        };
        let encoding = self.decoding.encoding.map_or(0, |it| std::ptr::from_ref(it).addr() as u64);
        let switches =
            (encoding << 4 | kind << 1 | u64::from(self.decoding.keep_mark)).to_ne_bytes();
        let [first, second, third] = self.variant;
        body([self.name, place, &switches, first, second, third], more)
    }

    fn with_key<R>(&self, body: impl FnOnce(&[&[u8]]) -> R) -> R {
        self.with_parts(|head, more| {
            let mut key = [&b""[..]; 9];
            key[..head.len()].copy_from_slice(&head);
            key[head.len()..][..more.len()].copy_from_slice(more);
            body(&key[..head.len() + more.len()])
        })
    }
}

struct Cached<T> {
    compiled: Rc<T>,
    size: usize,
    checked_in: u64,
    watch: Watch,
}

impl<T> Cached<T> {
    /// The compiled form, if the file is still as it was.
    #[inline(always)]
    fn checked(&mut self, limit: usize, here: &mut CurrentDirectory, period: u64) -> Option<Rc<T>> {
        if self.size > limit || self.checked_in != period && !self.watch.is_current(here, period) {
            return None;
        }
        self.checked_in = period;
        Some(self.compiled.clone())
    }
}

impl<T: Weigh> Weigh for Cached<T> {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.size + self.compiled.weight()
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

    /// `compile` gets the decoded bytes, and the path as it was searched.
    #[inline]
    pub fn load(
        &mut self,
        request: &FileRequest,
        compile: impl FnOnce(Vec<u8>, &Path) -> Result<T>,
    ) -> Result<Rc<T>> {
        let cached = match request.with_parts(|head, more| self.cache.guess(head, more)) {
            None => look_up(&mut self.cache, request),
            guessed => guessed,
        };
        match cached.and_then(|it| it.checked(request.limit, &mut self.here, self.period)) {
            Some(compiled) => Ok(compiled),
            None => self.load_anew(request, compile),
        }
    }

    #[inline(never)]
    fn load_anew(
        &mut self,
        request: &FileRequest,
        compile: impl FnOnce(Vec<u8>, &Path) -> Result<T>,
    ) -> Result<Rc<T>> {
        let found = search::find(request.name, &request.search, request.decoding.encoding)?;
        let (contents, stamp) = read(&found, request.limit)?;
        let (size, watch) = (contents.len(), Watch::new(&found, stamp, &contents));
        let path = shown_path(&found, &request.search);
        let source = decode(contents, request.decoding, &path.to_string_lossy())?;
        check_size(source.len() as u64, Span::REACH, path)?;
        let compiled = Rc::new(compile(source, path)?);
        if let Some(watch) = watch {
            let cached =
                Cached { compiled: compiled.clone(), size, checked_in: self.period, watch };
            request.with_key(|key| self.cache.insert(key, cached));
        }
        Ok(compiled)
    }
}

#[inline(never)]
fn look_up<'a, T: Weigh>(cache: &'a mut Cache<T>, request: &FileRequest) -> Option<&'a mut T> {
    request.with_key(|key| cache.get(key))
}

/// A view's file that includes itself through `..` must not get a longer path each time.
fn shown_path<'a>(found: &'a Found, search: &Search) -> &'a Path {
    let is_winding =
        || bytes(&found.path).split(|&byte| byte == b'/').any(|it| matches!(it, b"." | b".."));
    match (search, &found.admission) {
        (Search::Folders { .. }, Some(admission)) if is_winding() => &admission.direct,
        _ => &found.path,
    }
}
