//! The compiled templates of a thread, in the engine's caches.

use std::rc::Rc;

use super::chunks::{self, Chunk, Definition};
use super::myasp::Page;
use super::templater::Template;
use super::{Str, Text, check_template};
use crate::error::Result;
use crate::loader::{Cache, Decoding, FileCache, FileRequest, Search, Weigh};
use crate::options::{Limits, Options};

/// The bytes that each cache may take.
const BUDGET: usize = 16 << 20;

pub struct Templates {
    limits: Limits,
    /// The options that the limits were read from.
    options: Vec<u8>,
    chunks: Cache<Rc<Chunk>>,
    chunk_files: FileCache<Vec<Definition>>,
    pages: Cache<Rc<Page>>,
    page_files: FileCache<Page>,
    templaters: Cache<Rc<Template>>,
    text_files: FileCache<Text>,
}

impl Default for Templates {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            options: Vec::new(),
            chunks: Cache::new(BUDGET),
            chunk_files: FileCache::new(BUDGET),
            pages: Cache::new(BUDGET),
            page_files: FileCache::new(BUDGET),
            templaters: Cache::new(BUDGET),
            text_files: FileCache::new(BUDGET),
        }
    }
}

impl Templates {
    /// Takes the limits from options in the form of the environment variable.
    pub fn configure(&mut self, options: &[u8]) -> Result<()> {
        if !options.iter().eq(&self.options) {
            (self.limits, self.options) = (Options::parse(options)?.limits, options.to_vec());
        }
        Ok(())
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Chunks are found by their text, because scripts may change the object's hash of them.
    pub fn chunk(&mut self, source: Str<'_>, conditions: bool) -> Result<Rc<Chunk>> {
        check_template(source.bytes.len(), &self.limits)?;
        let compile = if conditions { Chunk::with_conditions } else { Chunk::basic };
        let key = [source.bytes, &[source.utf8.into(), conditions.into()]];
        Ok(self.chunks.get_or_make(&key, |_| Rc::new(compile(source))))
    }

    pub fn chunk_file(&mut self, name: &[u8], crush: bool) -> Result<Rc<Vec<Definition>>> {
        let request = FileRequest { variant: [&[crush.into()], b"", b""], ..self.request(name) };
        load(&mut self.chunk_files, &request, |text| chunks::definitions(text, None, crush))
    }

    pub fn page(&mut self, source: Str<'_>) -> Result<Rc<Page>> {
        check_template(source.bytes.len(), &self.limits)?;
        let key = [source.bytes, &[source.utf8.into()]];
        Ok(self.pages.get_or_make(&key, |_| Rc::new(Page::new(source))))
    }

    /// A UTF-8 byte-order mark stays, since the file is the top of the output.
    pub fn page_file(&mut self, name: &[u8]) -> Result<Rc<Page>> {
        let decoding = Decoding { keep_mark: true, ..Decoding::default() };
        let request = FileRequest { decoding, ..self.request(name) };
        load(&mut self.page_files, &request, Page::new)
    }

    pub fn templater(&mut self, source: Str<'_>, tag: Str<'_>) -> Result<Rc<Template>> {
        check_template(source.bytes.len(), &self.limits)?;
        let key = [source.bytes, tag.bytes, &[source.utf8.into(), tag.utf8.into()]];
        Ok(self.templaters.get_or_make(&key, |_| Rc::new(Template::new(source, tag))))
    }

    pub fn text_file(&mut self, name: &[u8]) -> Result<Rc<Text>> {
        let request = self.request(name);
        load(&mut self.text_files, &request, |text| text.to_text())
    }

    fn request<'a>(&self, name: &'a [u8]) -> FileRequest<'a> {
        let (decoding, limit) = (Decoding::default(), self.limits.template);
        FileRequest { name, search: Search::after(Some(b"")), decoding, limit, variant: [b""; 3] }
    }
}

fn load<T: Weigh>(
    cache: &mut FileCache<T>,
    request: &FileRequest,
    compile: impl FnOnce(Str<'_>) -> T,
) -> Result<Rc<T>> {
    cache.expire();
    cache.load(request, |bytes, _| Ok(compile(Str::from_bytes(&bytes))))
}
