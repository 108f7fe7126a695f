//! Turns a template into a flat list of operations, with every name and constant resolved.

use std::ops::Range;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use memchr::memmem;

use super::tag::{self, Attributes, Form};
use super::{Notice, Position, Problem};
use crate::dialect::{Str, Text};
use crate::hash::HashMap;
use crate::loader::Weigh;

#[derive(Debug)]
pub struct Template {
    pub(super) ops: Vec<Op>,
    pub(super) lists: Vec<Vec<Text>>,
    pub(super) id_count: usize,
    pub(super) utf8: bool,
    source_length: usize,
}

#[derive(Debug)]
pub(super) enum Op {
    Text(Text),
    /// The value of this list for the innermost loop's row.
    Constant(usize),
    /// `#id` as an attribute's value, which stays as written if the id is never recorded.
    Reference {
        id: usize,
        written: Text,
    },
    Warn(Notice),
    Fail(Notice),
    Value(Tag),
    /// `end` is the loop's `EndRow`.
    Loop {
        tag: Tag,
        end: usize,
    },
    EndRow,
}

#[derive(Debug)]
pub(super) struct Tag {
    /// The way to the hash that holds the column.
    pub parents: Vec<(Text, Index)>,
    /// The column, if the tag has a name.
    pub key: Option<Text>,
    pub index: Option<isize>,
    pub id: Option<usize>,
    pub skips_empty: bool,
    pub position: Position,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Index {
    Fixed(isize),
    /// The row of the enclosing loop at this depth.
    OfLoop(usize),
}

impl Weigh for Template {
    fn weight(&self) -> usize {
        2 * self.source_length + self.ops.len() * size_of::<Op>()
    }
}

impl Template {
    /// Any text compiles: a fault becomes an operation, which reports it if it is reached.
    pub fn new(source: Str<'_>, tag_name: Str<'_>) -> Self {
        let spans = tag_name.in_form(source.utf8).map(|name| tag::find(source.bytes, &name));
        let read = |(span, form): (Range<usize>, Form)| {
            (Attributes::read(source.with(&source.bytes[span.clone()])), span, form)
        };
        let tags: Vec<_> = spans.into_iter().flatten().map(read).collect();

        let mut compiler = Compiler::new(source);
        for id in tags.iter().filter_map(|(attributes, ..)| attributes.id) {
            let number = compiler.ids.len();
            compiler.ids.entry(id).or_insert(number);
        }
        let mut done = 0;
        for (attributes, span, form) in tags {
            compiler.add_text(done..span.start);
            done = span.end;
            compiler.add_tag(attributes, span, form);
        }
        compiler.add_text(done..source.bytes.len());
        compiler.finish()
    }
}

struct OpenLoop {
    op: usize,
    /// Where its opening tag ends, which is where the original reports it as unclosed.
    body_position: Position,
    path: usize,
    /// Finds its constants, and the number of the first one's list.
    constants: Option<(AhoCorasick, usize)>,
}

struct Compiler<'a> {
    source: Str<'a>,
    ops: Vec<Op>,
    lists: Vec<Vec<Text>>,
    ids: HashMap<&'a [u8], usize>,
    open: Vec<OpenLoop>,
    /// Numbers each dotted name, from its parent's number and its last part. The top is 0.
    paths: HashMap<(usize, &'a [u8]), usize>,
    /// The depth of the outermost open loop over each path.
    looping: HashMap<usize, usize>,
    /// Whether the text so far ends between a `<` and its `>`.
    in_markup: bool,
    last_markup_end: usize,
    /// An offset and its position, so that each is counted from the one before.
    counted: (usize, Position),
}

impl<'a> Compiler<'a> {
    fn new(source: Str<'a>) -> Self {
        Self {
            source,
            ops: Vec::new(),
            lists: Vec::new(),
            ids: HashMap::default(),
            open: Vec::new(),
            paths: HashMap::default(),
            looping: HashMap::default(),
            in_markup: false,
            last_markup_end: memchr::memrchr(b'>', source.bytes).unwrap_or(0),
            counted: (0, Position { line: 1, column: 1 }),
        }
    }

    fn finish(mut self) -> Template {
        if let Some(unclosed) = self.open.first() {
            self.ops.truncate(unclosed.op);
            let position = unclosed.body_position;
            self.ops.push(Op::Fail(Notice { problem: Problem::UnclosedTag, position }));
        }
        Template {
            ops: self.ops,
            lists: self.lists,
            id_count: self.ids.len(),
            utf8: self.source.utf8,
            source_length: self.source.bytes.len(),
        }
    }

    fn position(&mut self, offset: usize) -> Position {
        let (from, mut position) = self.counted;
        let (ended, line_start) = crate::lines::count(self.source.bytes, from..offset);
        if ended > 0 {
            position = Position { line: position.line + ended, column: 1 };
        }
        position.column += self.source.with(&self.source.bytes[line_start..offset]).chars().count();
        self.counted = (offset, position);
        position
    }

    fn add_tag(&mut self, attributes: Attributes<'a>, span: Range<usize>, form: Form) {
        let position = self.position(span.start);
        if form == Form::Closing {
            return self.close_loop(position);
        }
        let warnings = attributes.warnings.iter();
        self.ops.extend(warnings.map(|&problem| Op::Warn(Notice { problem, position })));

        let (mut parents, mut path) = (Vec::new(), 0);
        for &(key, index) in &attributes.path {
            let number = self.paths.len() + 1;
            path = *self.paths.entry((path, key.bytes)).or_insert(number);
            let of_loop = self.looping.get(&path).map(|&depth| Index::OfLoop(depth));
            let index = index.map(Index::Fixed).or(of_loop).unwrap_or(Index::Fixed(0));
            parents.push((key.to_text(), index));
        }
        let tag = Tag {
            key: parents.pop().map(|(key, _)| key),
            parents,
            index: attributes.path.last().and_then(|&(_, index)| index),
            id: attributes.id.and_then(|id| self.ids.get(id).copied()),
            skips_empty: attributes.skips_empty,
            position,
        };
        if form == Form::Value {
            return self.ops.push(Op::Value(tag));
        }
        self.looping.entry(path).or_insert(self.open.len());
        let constants = self.add_lists(attributes.lists);
        let body_position = self.position(span.end);
        self.open.push(OpenLoop { op: self.ops.len(), body_position, path, constants });
        self.ops.push(Op::Loop { tag, end: 0 });
    }

    fn add_lists(&mut self, lists: Vec<(&[u8], Vec<Text>)>) -> Option<(AhoCorasick, usize)> {
        if lists.is_empty() {
            return None;
        }
        // Reversed, since the first of two equal patterns wins and the last definition should.
        let (constants, values): (Vec<_>, Vec<_>) = lists.into_iter().rev().unzip();
        let finder = AhoCorasick::builder()
            .match_kind(MatchKind::LeftmostLongest)
            .kind(Some(AhoCorasickKind::NoncontiguousNFA))
            .build(constants)
            .expect("the constants are within the limit on a template's size");
        let first = self.lists.len();
        self.lists.extend(values);
        Some((finder, first))
    }

    fn close_loop(&mut self, position: Position) {
        let Some(closed) = self.open.pop() else {
            return self.ops.push(Op::Warn(Notice { problem: Problem::StrayClosingTag, position }));
        };
        if self.looping.get(&closed.path) == Some(&self.open.len()) {
            self.looping.remove(&closed.path);
        }
        let here = self.ops.len();
        if let Op::Loop { end, .. } = &mut self.ops[closed.op] {
            *end = here;
        }
        self.ops.push(Op::EndRow);
    }

    fn add_text(&mut self, span: Range<usize>) {
        let mut constants = Vec::new();
        if let Some((finder, first)) = self.open.last().and_then(|open| open.constants.as_ref()) {
            let found = finder.find_iter(&self.source.bytes[span.clone()]);
            constants
                .extend(found.map(|found| (found.range(), first + found.pattern().as_usize())));
        }
        let mut done = span.start;
        for (found, list) in constants {
            self.add_references(done..span.start + found.start);
            self.ops.push(Op::Constant(list));
            done = span.start + found.end;
        }
        self.add_references(done..span.end);
    }

    /// Adds text, in which `="#id"` inside some markup refers to an id.
    fn add_references(&mut self, span: Range<usize>) {
        let text = &self.source.bytes[span.clone()];
        let (mut done, mut followed) = (0, 0);
        for at in memmem::find_iter(text, b"=\"#") {
            self.follow_markup(&text[followed..at]);
            followed = at;
            let start = at + 2;
            let Some(length) = memchr::memchr(b'"', &text[start..]) else { break };
            let written = &text[start..start + length];
            let in_markup = self.in_markup && span.start + at < self.last_markup_end;
            if let Some(&id) = self.ids.get(&written[1..]).filter(|_| in_markup) {
                self.add_literal(&text[done..start]);
                self.ops.push(Op::Reference { id, written: self.source.with(written).to_text() });
                done = start + length;
            }
        }
        self.follow_markup(&text[followed..]);
        self.add_literal(&text[done..]);
    }

    fn follow_markup(&mut self, text: &[u8]) {
        if let Some(last) = memchr::memrchr2(b'<', b'>', text) {
            self.in_markup = text[last] == b'<';
        }
    }

    fn add_literal(&mut self, text: &[u8]) {
        if !text.is_empty() {
            self.ops.push(Op::Text(self.source.with(text).to_text()));
        }
    }
}
