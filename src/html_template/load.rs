//! Gets a template for `new`: from the cache if nothing has changed, and else from the parser.
//!
//! Every file is looked for, read and filtered each time, in the order in which the parser would
//! ask for it. A cached template serves only if each text is what it was made of. So it is never
//! stale, whatever a filter does, and a filter is called once for each text in either case.

use std::rc::Rc;

use super::failure::{Failure, fill};
use super::files::{self, Contents, Reading};
use super::input::Origin;
use super::parser::{Parser, Wanted};
use super::{SearchPath, Settings, Template};
use crate::dialect::{Str, Text, check_template};
use crate::loader::{Cache, FileCache, Weigh};
use crate::options::Limits;

type Result<T> = std::result::Result<T, Failure>;

pub enum Source {
    File(Text),
    /// The host has filtered it.
    Text(Text),
}

#[derive(Default)]
pub struct Request {
    pub settings: Settings,
    pub search: SearchPath,
    pub reading: Reading,
    pub is_filtered: bool,
    pub limits: Limits,
}

/// The main text or an include.
#[derive(Clone)]
struct Part {
    wanted: Wanted,
    origin: Origin,
    text: Rc<Text>,
}

struct Known {
    template: Rc<Template>,
    parts: Vec<Part>,
}

/// A text that has been seen twice has an entry before it has a template.
type Entry = Option<Rc<Known>>;

impl Weigh for Entry {
    fn weight(&self) -> usize {
        let of_part = |part: &Part| size_of::<Part>() + part.text.weight();
        let of_known =
            |it: &Known| it.template.weight() + it.parts.iter().map(of_part).sum::<usize>();
        self.as_deref().map_or(0, of_known)
    }
}

/// The caches. Objects share their templates, so both must belong to one interpreter.
pub struct Library {
    files: FileCache<Text>,
    templates: Cache<Entry>,
}

impl Default for Library {
    fn default() -> Self {
        Self { files: FileCache::new(32 << 20), templates: Cache::new(64 << 20) }
    }
}

pub enum Step {
    /// The host is to read this file, filter it, and resume with the text.
    Read(Rc<[u8]>),
    /// The same for a text that only needs filtering.
    Filter(Rc<Text>),
    Done {
        template: Rc<Template>,
        was_cached: bool,
    },
}

enum Plan {
    Start,
    Compare(Rc<Known>),
    /// The parser, and how many parts it has had.
    Parse(Box<Parser>, usize),
}

pub struct Load {
    request: Request,
    parts: Vec<Part>,
    plan: Plan,
    /// The main file's name, until it has been looked for.
    file: Option<Text>,
    is_to_be_kept: bool,
}

impl Load {
    pub fn new(request: Request, source: Source) -> Self {
        let (file, parts) = match source {
            Source::File(name) => (Some(name), Vec::new()),
            Source::Text(text) => {
                (None, vec![Part { wanted: Wanted::default(), origin: None, text: Rc::new(text) }])
            }
        };
        Self { request, parts, plan: Plan::Start, file, is_to_be_kept: true }
    }

    /// Where the main file has been found.
    pub fn path(&self) -> Option<&[u8]> {
        self.parts.first()?.origin.as_deref()
    }

    /// Whether any text has come from a file.
    pub fn has_read_a_file(&self) -> bool {
        self.parts.iter().any(|part| part.origin.is_some())
    }

    /// Goes on until the host is needed. `answer` is its answer to the last step.
    pub fn resume(&mut self, library: &mut Library, answer: Option<Str<'_>>) -> Result<Step> {
        library.files.expire();
        if let (Some(text), Some(part)) = (answer, self.parts.last_mut()) {
            check_template(text.bytes.len(), &self.request.limits)?;
            part.text = Rc::new(text.to_text());
        }
        loop {
            let wanted = match self.file.take() {
                Some(name) => Wanted { name, beside: None },
                None => match self.next_wanted(library)? {
                    Some(wanted) => wanted,
                    None => return self.finish(library),
                },
            };
            if let Some(step) = self.fetch(wanted, library)? {
                return Ok(step);
            }
        }
    }

    /// Adds a part. It is complete unless a step is returned.
    fn fetch(&mut self, wanted: Wanted, library: &mut Library) -> Result<Option<Step>> {
        let Request { settings, search, reading, is_filtered, limits } = &self.request;
        let (mut origin, mut contents) = (None, Contents::Absent);
        for path in search.candidates(&wanted.name.bytes, wanted.beside.as_deref()) {
            contents = files::read(&mut library.files, &path, *reading, limits.template)?;
            if !matches!(contents, Contents::Absent) {
                origin = Some(Rc::from(path));
                break;
            }
        }
        let filter = |text: Rc<Text>| (is_filtered.then(|| Step::Filter(text.clone())), text);
        let (step, text) = match contents {
            Contents::Text(text) => filter(text),
            Contents::ForHost => (origin.clone().map(Step::Read), Rc::default()),
            Contents::Absent if self.parts.is_empty() => return Err(not_found(&wanted, search)),
            Contents::Absent if settings.switches.die_on_missing_include => (None, Rc::default()),
            Contents::Absent => filter(Rc::default()),
        };
        self.parts.push(Part { wanted, origin, text });
        Ok(step)
    }

    /// Takes the newest part into account, and names the next. Nothing is the end.
    fn next_wanted(&mut self, library: &mut Library) -> Result<Option<Wanted>> {
        if matches!(self.plan, Plan::Start) {
            self.plan = self.look_up(library)?.map_or(Plan::Start, Plan::Compare);
        }
        if let Plan::Compare(known) = &self.plan {
            let newest = self.parts.len() - 1;
            let (now, then) = (&self.parts[newest], &known.parts[newest]);
            if now.origin == then.origin && now.text == then.text {
                return Ok(known.parts.get(newest + 1).map(|part| part.wanted.clone()));
            }
        }
        if !matches!(self.plan, Plan::Parse(..)) {
            let Part { origin, text, .. } = self.parts[0].clone();
            let parser = Parser::new(self.request.settings, self.request.limits, origin, text)?;
            self.plan = Plan::Parse(Box::new(parser), 1);
        }
        let Plan::Parse(parser, given) = &mut self.plan else { unreachable!("just set") };
        for part in &self.parts[*given..] {
            parser.run()?;
            parser.include(&part.wanted, part.origin.clone(), part.text.clone())?;
        }
        *given = self.parts.len();
        parser.run()
    }

    /// A file has one entry, whatever its filter makes of it. Any other text is its own key.
    fn with_key<T>(&self, body: impl FnOnce(&[&[u8]]) -> T) -> T {
        let Request { settings, search, limits, reading, is_filtered } = &self.request;
        let main = &self.parts[0];
        let (path, text) =
            main.origin.as_deref().map_or((&b""[..], &*main.text.bytes), |it| (it, b""));
        let limits = [limits.depth.to_ne_bytes(), limits.template.to_ne_bytes()];
        let form = [*reading as u8, (*is_filtered).into(), main.text.utf8.into()];
        body(&[
            path,
            text,
            &settings.fingerprint(),
            &search.fingerprint(),
            limits.as_flattened(),
            &form,
        ])
    }

    fn look_up(&mut self, library: &mut Library) -> Result<Entry> {
        check_template(self.parts[0].text.bytes.len(), &self.request.limits)?;
        let mut is_to_be_kept = true;
        let entry = self.with_key(|key| match self.path() {
            Some(_) => library.templates.get(key).cloned().flatten(),
            None => library.templates.get_or_make(key, |is_repeated| {
                is_to_be_kept = is_repeated;
                None
            }),
        });
        self.is_to_be_kept = is_to_be_kept;
        Ok(entry)
    }

    fn finish(&mut self, library: &mut Library) -> Result<Step> {
        match std::mem::replace(&mut self.plan, Plan::Start) {
            Plan::Compare(known) => {
                Ok(Step::Done { template: known.template.clone(), was_cached: true })
            }
            Plan::Parse(parser, _) => {
                let template = Rc::new(parser.finish()?);
                if self.is_to_be_kept {
                    let known = Known { template: template.clone(), parts: self.parts.clone() };
                    self.with_key(|key| library.templates.insert(key, Some(Rc::new(known))));
                }
                Ok(Step::Done { template, was_cached: false })
            }
            Plan::Start => unreachable!("`next_wanted` has made a plan"),
        }
    }
}

/// The message calls the main file an included one, so the detail says what it is.
fn not_found(wanted: &Wanted, search: &SearchPath) -> Failure {
    let mut tried: Vec<_> = search.candidates(&wanted.name.bytes, None).collect();
    tried.dedup();
    let (name, tried) = (wanted.name.as_str(), tried.join(&b", "[..]));
    let detail = fill("Cannot open template file {} (tried {}).", &[name, Str::from_bytes(&tried)]);
    Failure::not_found(name).with_detail(detail)
}
