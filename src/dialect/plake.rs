//! Plake: one source with sections, and targets that choose among them.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use super::{Answer, Render, Request, Steps, Str, Text, check_output, grammar};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::hash::HashMap;
use crate::options::Limits;
use crate::syntax::scan::is_space;

/// A long name costs more to look up.
const BYTES_A_STEP: usize = 64;

const KEYWORD: &[u8] = b"!plake";

/// What follows the keyword: a name, then a colon or the text of a one-line section.
static SECTION: LazyLock<Regex> =
    LazyLock::new(|| grammar(r"(?s)^[ \t]+([^\s:]+)(?::|[ \t]+(\S.*))"));

enum Line<'a> {
    Plain,
    Code,
    Section(&'a [u8]),
    OneLiner(&'a [u8], &'a [u8]),
    End,
}

impl<'a> Line<'a> {
    fn read(line: &'a [u8], number: usize) -> Result<Self> {
        let rest = match line.strip_prefix(KEYWORD) {
            Some([b':', ..]) => return Ok(Self::Code),
            Some([b'.', ..]) => return Ok(Self::End),
            Some(rest) if rest.first().is_none_or(|&byte| is_space(byte)) => rest,
            _ => return Ok(Self::Plain),
        };
        let found = SECTION.captures(rest);
        let group = |index| Some(found.as_ref()?.get(index)?.as_bytes());
        match (group(1), group(2)) {
            (Some(name), Some(text)) => Ok(Self::OneLiner(name, text)),
            (Some(name), None) => Ok(Self::Section(name)),
            _ => {
                let marker = quoted(line.trim_ascii_end());
                Err(failure(format!(
                    "the marker {marker} on line {number} needs a name, then a colon or text"
                )))
            }
        }
    }
}

/// Follows a source as its lines come, to gather the code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reader {
    pub lines_read: usize,
    pub in_code: bool,
}

impl Reader {
    /// The code among these lines. With `padded`, each other line leaves an empty one, so that
    /// Perl's line numbers are the file's.
    pub fn code(&mut self, lines: Str<'_>, padded: bool) -> Result<Text> {
        let lines = if self.lines_read == 0 { lines.without_byte_order_mark() } else { lines };
        let mut code = Text::default();
        for line in lines.lines() {
            self.lines_read += 1;
            match Line::read(line.bytes, self.lines_read)? {
                Line::Plain if self.in_code => {
                    push_lines(&mut code, line);
                    continue;
                }
                Line::Plain => {}
                marker => self.in_code = matches!(marker, Line::Code),
            }
            if padded {
                code.bytes.push(b'\n');
            }
        }
        Ok(code)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    pub name: Str<'a>,
    /// Names, with white space between them.
    pub list: Str<'a>,
    /// Where it is declared, for messages.
    pub origin: Str<'a>,
}

/// One call of `build`, whose output is the text of a target.
pub struct Assembly {
    document: Document,
    walk: Walk,
    stickler: bool,
    chosen: Vec<bool>,
    text: Text,
    steps: Steps,
    limits: Limits,
}

impl Assembly {
    pub fn new(
        source: Str<'_>,
        targets: &[Target<'_>],
        name: Str<'_>,
        stickler: bool,
        limits: Limits,
    ) -> Result<Self> {
        let source = source.without_byte_order_mark();
        let document = Document::read(source)?;
        let mut walk = Walk::new(targets);
        walk.enter(&document, &key(name), stickler)?;
        let (chosen, text) = (vec![false; document.sections.len()], source.with(b"").to_text());
        Ok(Self { document, walk, stickler, chosen, text, steps: Steps::new(&limits), limits })
    }
}

impl Render for Assembly {
    fn resume(&mut self, _: Answer<'_>) -> Result<Request<'_>> {
        let Self { document, walk, stickler, chosen, text, steps, limits } = self;
        while !walk.open.is_empty() {
            if steps.take_one_or_pause(|| true)? {
                return Ok(Request::Pause);
            }
            let Some(section) = walk.step(document, *stickler, steps)? else { continue };
            chosen[section] = true;
            if *stickler {
                let lines = Str { bytes: &document.sections[section], utf8: text.utf8 };
                check_output(text.bytes.len() + lines.bytes.len(), limits)?;
                push_lines(text, lines);
            }
        }
        if !*stickler {
            let is_wanted = |owner: Option<usize>| owner.is_none_or(|section| chosen[section]);
            for (_, line) in document.lines.iter().filter(|(owner, _)| is_wanted(*owner)) {
                text.bytes.extend_from_slice(&document.text[line.clone()]);
            }
        }
        Ok(Request::Done { output: Some(text.as_str()), notices: &[] })
    }
}

/// The text of the target `name`, for a host that needs no pauses.
pub fn assemble(
    source: Str<'_>,
    targets: &[Target<'_>],
    name: Str<'_>,
    stickler: bool,
    limits: &Limits,
) -> Result<Text> {
    let mut assembly = Assembly::new(source, targets, name, stickler, *limits)?;
    while matches!(assembly.resume(Answer::Nothing)?, Request::Pause) {}
    Ok(assembly.text)
}

/// Appends whole lines. The file's last line may lack its ending, and come first.
fn push_lines(text: &mut Text, lines: Str<'_>) {
    if text.bytes.last().is_some_and(|&last| last != b'\n') && !lines.bytes.is_empty() {
        text.bytes.push(b'\n');
    }
    text.push(lines);
}

/// A name in a form that equal strings share.
fn key(name: Str<'_>) -> Vec<u8> {
    name.in_form(false).unwrap_or_else(|| name.bytes.to_vec())
}

fn failure(message: String) -> Error {
    Error::new(ErrorKind::Parse, message)
}

#[derive(Default)]
struct Document {
    /// The lines that are not code or markers.
    text: Vec<u8>,
    /// Each of those, with its section.
    lines: Vec<(Option<usize>, Range<usize>)>,
    sections: Vec<Vec<u8>>,
    numbers: HashMap<Vec<u8>, usize>,
}

impl Document {
    fn read(source: Str<'_>) -> Result<Self> {
        let mut document = Self::default();
        let (mut section, mut in_code) = (None, false);
        for (index, line) in source.lines().enumerate() {
            match Line::read(line.bytes, index + 1)? {
                Line::Plain if in_code => {}
                Line::Plain => document.add(section, line.bytes),
                Line::Code => (section, in_code) = (None, true),
                Line::End => (section, in_code) = (None, false),
                Line::Section(name) => {
                    (section, in_code) = (Some(document.number(source.with(name))), false);
                }
                Line::OneLiner(name, text) => {
                    let number = document.number(source.with(name));
                    document.add(Some(number), text);
                    (section, in_code) = (None, false);
                }
            }
        }
        Ok(document)
    }

    fn number(&mut self, name: Str<'_>) -> usize {
        *self.numbers.entry(key(name)).or_insert_with(|| {
            self.sections.push(Vec::new());
            self.sections.len() - 1
        })
    }

    fn add(&mut self, section: Option<usize>, line: &[u8]) {
        self.lines.push((section, self.text.len()..self.text.len() + line.len()));
        self.text.extend_from_slice(line);
        if let Some(section) = section {
            self.sections[section].extend_from_slice(line);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Never,
    Open,
    Finished,
}

/// Goes through a target's sections in its order, without recursion.
struct Walk {
    /// Each target's name and origin, for messages.
    labels: Vec<(Text, Text)>,
    numbers: HashMap<Vec<u8>, usize>,
    /// The names in each target's list.
    lists: Vec<Vec<Vec<u8>>>,
    visits: Vec<Visit>,
    /// Each open target, and how many of its names are done.
    open: Vec<(usize, usize)>,
}

impl Walk {
    fn new(targets: &[Target<'_>]) -> Self {
        let names = |target: &Target<'_>| {
            let words = target.list.bytes.split(|&byte| is_space(byte));
            words.filter(|word| !word.is_empty()).map(|word| key(target.list.with(word))).collect()
        };
        Self {
            labels: targets.iter().map(|it| (it.name.to_text(), it.origin.to_text())).collect(),
            numbers: targets.iter().map(|target| key(target.name)).zip(0..).collect(),
            lists: targets.iter().map(names).collect(),
            visits: vec![Visit::Never; targets.len()],
            open: Vec::new(),
        }
    }

    /// Reads one name, and returns its section if it is one. Without `repeat`, a target that is
    /// named again is passed over.
    fn step(
        &mut self,
        document: &Document,
        repeat: bool,
        steps: &mut Steps,
    ) -> Result<Option<usize>> {
        let Some((target, done)) = self.open.last_mut() else { return Ok(None) };
        let Some(name) = self.lists[*target].get(*done) else {
            self.visits[*target] = Visit::Finished;
            self.open.pop();
            return Ok(None);
        };
        *done += 1;
        steps.take(name.len() / BYTES_A_STEP)?;
        match document.numbers.get(name).filter(|_| !name.starts_with(b"@")) {
            Some(&section) => Ok(Some(section)),
            None => self.enter(document, &name.clone(), repeat).map(|()| None),
        }
    }

    fn enter(&mut self, document: &Document, written: &[u8], repeat: bool) -> Result<()> {
        let name = written.strip_prefix(b"@").unwrap_or(written);
        let Some(&target) = self.numbers.get(name) else {
            let may_be_section = name.len() == written.len() && !self.open.is_empty();
            return Err(self.unknown(document, name, may_be_section));
        };
        match self.visits[target] {
            Visit::Open => return Err(self.cycle(target)),
            Visit::Finished if !repeat => {}
            _ => {
                self.visits[target] = Visit::Open;
                self.open.push((target, 0));
            }
        }
        Ok(())
    }

    fn unknown(&self, document: &Document, name: &[u8], may_be_section: bool) -> Error {
        let kind = if may_be_section { "section or target" } else { "target" };
        let sections = document.numbers.keys().filter(|_| may_be_section);
        failure(format!("{}there is no {kind} {}", self.blame(), quoted(name)))
            .suggesting(name, self.numbers.keys().chain(sections))
    }

    fn cycle(&self, again: usize) -> Error {
        let open = self.open.iter().map(|&(target, _)| target);
        let ring = open.skip_while(|&target| target != again).chain([again]);
        let names: Vec<_> = ring.map(|target| quoted(&self.labels[target].0.bytes)).collect();
        failure(format!("{}targets form a cycle: {}", self.blame(), names.join(" -> ")))
    }

    /// The place of the target whose list is being read, as the start of a message.
    fn blame(&self) -> String {
        let origin = self.open.last().map(|&(target, _)| &self.labels[target].1.bytes);
        origin.map(|origin| format!("{}: ", String::from_utf8_lossy(origin))).unwrap_or_default()
    }
}
