//! Finds the chunks that a text defines.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::split_name;
use crate::dialect::{Str, Text, grammar};
use crate::hash::HashMap;
use crate::loader::Weigh;
use crate::syntax::scan::Scanner;

/// Matches a comment that is a marker. The group is the name after `BEGIN`.
static MARKER: LazyLock<Regex> =
    LazyLock::new(|| grammar(r"(?i)<!--\s*(?:BEGIN\s+(\S+)\s+-->|END\s)"));

/// A chunk and its name.
#[derive(Clone, Debug)]
pub struct Definition {
    /// The name after `BEGIN`.
    pub name: Text,
    /// With crush on, an empty chunk is undefined, and so HTML::Chunks::Local passes it over.
    pub body: Option<Text>,
}

impl Weigh for Vec<Definition> {
    fn weight(&self) -> usize {
        let texts = self.iter().flat_map(|chunk| chunk.body.iter().chain([&chunk.name]));
        texts.map(Text::weight).sum()
    }
}

/// The chunks that `source` defines. With a `name`, it starts inside a chunk of that name.
pub fn definitions(source: Str<'_>, name: Option<Str<'_>>, crush: bool) -> Vec<Definition> {
    let mut reader = Reader::default();
    if let Some(name) = name {
        reader.begin(name);
    }
    for line in source.lines() {
        let mut done = 0;
        let mut comments = Scanner::new(line.bytes, line.bytes.len(), b"<!--", b"-->");
        while let Some(Ok(comment)) = comments.next_tag(done) {
            reader.append(line.with(&line.bytes[done..comment.start]));
            reader.comment(line.with(&line.bytes[comment.start..comment.end]), crush);
            done = comment.end;
        }
        reader.append(line.with(&line.bytes[done..]));
    }
    let finished = |draft: Draft| Definition {
        name: draft.name,
        body: Some(draft.body).filter(|body| !(crush && body.bytes.is_empty())),
    };
    reader.drafts.into_iter().map(finished).collect()
}

/// The name and text on each line of a simple file.
pub fn simple_definitions(source: Str<'_>) -> Vec<(Text, Text)> {
    let lines = source.without_byte_order_mark().lines();
    let entry = |line: Str<'_>| {
        let mut bytes = line.bytes.to_vec();
        bytes.retain(|&byte| byte != b'\r');
        let (name, rest) = line.with(&bytes).trim().split_while(|c| !line.is_space(c));
        (!rest.bytes.is_empty()).then(|| (name.to_text(), rest.trim_start().to_text()))
    };
    lines.filter(|line| !line.bytes.starts_with(b"#")).filter_map(entry).collect()
}

#[derive(Default)]
struct Draft {
    name: Text,
    body: Text,
    /// The body before this offset needs no more crushing. A chunk that is nested in itself
    /// ends many times, and must not be scanned again at each.
    settled: usize,
}

impl Draft {
    fn crush(&mut self) {
        let tail = self.body.bytes.split_off(self.settled);
        let mut rest = Str { bytes: &tail, utf8: self.body.utf8 };
        while !rest.bytes.is_empty() {
            let (word, after_word) = rest.split_while(|c| !rest.is_space(c));
            let (space, after_space) = after_word.split_while(|c| rest.is_space(c));
            self.body.bytes.extend_from_slice(word.bytes);
            self.settled = self.body.bytes.len();
            let is_run = space.chars().nth(1).is_some();
            self.body.bytes.extend_from_slice(if is_run { b"\n" } else { space.bytes });
            rest = after_space;
        }
    }
}

#[derive(Default)]
struct Reader {
    drafts: Vec<Draft>,
    by_name: HashMap<Text, usize>,
    open: Vec<usize>,
}

impl Reader {
    fn comment(&mut self, comment: Str<'_>, crush: bool) {
        let Some(marker) = MARKER.captures(comment.bytes) else {
            return self.append(comment);
        };
        match marker.get(1).map(|name| split_name(comment.with(name.as_bytes()))) {
            Some((name, rest)) if rest.bytes.is_empty() => self.begin(name),
            Some(_) => self.append(comment),
            None => self.end(crush),
        }
    }

    fn begin(&mut self, name: Str<'_>) {
        let index = *self.by_name.entry(name.to_text()).or_insert(self.drafts.len());
        if index == self.drafts.len() {
            self.drafts.push(Draft::default());
        }
        self.drafts[index] = Draft { name: name.to_text(), ..Draft::default() };
        self.open.push(index);
    }

    fn end(&mut self, crush: bool) {
        if let Some(index) = self.open.pop().filter(|_| crush) {
            self.drafts[index].crush();
        }
    }

    fn append(&mut self, text: Str<'_>) {
        if let Some(&index) = self.open.last() {
            self.drafts[index].body.push(text);
        }
    }
}
