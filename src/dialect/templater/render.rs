//! Runs a compiled template against the host's data.

use std::collections::HashSet;
use std::rc::Rc;

use super::compile::{Index, Op, Tag, Template};
use super::output::{Mark, Output};
use super::{Notice, Position, Problem};
use crate::dialect::{Answer, Render, Request, Steps, Str, Text, check_depth, check_output};
use crate::error::{Error, Result};
use crate::options::Limits;

/// One call of `parse`.
#[derive(Debug)]
pub struct Parsing {
    template: Rc<Template>,
    state: State,
}

#[derive(Debug)]
struct State {
    /// The operation at hand.
    at: usize,
    asked: Option<Question>,
    loops: Vec<Loop>,
    output: Output,
    notices: Vec<Notice>,
    noticed: HashSet<Notice>,
    failed: bool,
    steps: Steps,
    limits: Limits,
}

/// What was asked about the column of the tag at hand.
#[derive(Clone, Copy, Debug)]
enum Question {
    Length,
    Item(usize),
}

#[derive(Debug)]
struct Loop {
    op: usize,
    row: usize,
    length: usize,
    /// The rows that `nullout` has let through, which is what lists count.
    printed: usize,
    mark: Mark,
}

/// The way to a column in the host's data.
#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    parents: &'a [(Text, Index)],
    loops: &'a [Loop],
    /// The column's key, in the hash that the parents lead to.
    pub key: Str<'a>,
}

impl<'a> Path<'a> {
    /// From the top of the data: a key of a hash, and an index into the array found there, where
    /// the next hash is. A negative index counts from the end.
    pub fn parents(self) -> impl Iterator<Item = (Str<'a>, isize)> {
        self.parents.iter().map(move |(key, index)| match *index {
            Index::Fixed(index) => (key.as_str(), index),
            Index::OfLoop(depth) => (key.as_str(), self.loops[depth].row as isize),
        })
    }
}

impl Parsing {
    pub fn new(template: Rc<Template>, limits: Limits) -> Self {
        let state = State {
            at: 0,
            asked: None,
            loops: Vec::new(),
            output: Output::new(template.id_count, template.utf8),
            notices: Vec::new(),
            noticed: HashSet::new(),
            failed: false,
            steps: Steps::new(&limits),
            limits,
        };
        Self { template, state }
    }
}

impl Render for Parsing {
    fn resume(&mut self, answer: Answer<'_>) -> Result<Request<'_>> {
        let (template, state) = (&*self.template, &mut self.state);
        let stop =
            state.advance(template, answer).map_err(|error| state.placed(template, error))?;
        let (question, parents, key) = match stop {
            Stop::Ask(question, parents, key) => (question, parents, key),
            Stop::Pause => return Ok(Request::Pause),
            Stop::End => {
                let output = (!state.failed).then(|| state.output.finish());
                return Ok(Request::Done { output, notices: &state.notices });
            }
        };
        let path = Path { parents, loops: &state.loops, key: key.as_str() };
        Ok(match question {
            Question::Length => Request::Length(path),
            Question::Item(index) => Request::Item(path, index),
        })
    }
}

enum Stop<'a> {
    /// A question for the host, with the parents and key of its column.
    Ask(Question, &'a [(Text, Index)], &'a Text),
    Pause,
    End,
}

impl State {
    /// Runs until the next question, or to the end.
    fn advance<'a>(&mut self, template: &'a Template, answer: Answer<'_>) -> Result<Stop<'a>> {
        if let Some(question) = self.asked.take() {
            self.take_answer(template, question, answer)?;
        }
        while let Some(op) = template.ops.get(self.at).filter(|_| !self.failed) {
            // The pause's answer would be taken for that of an open question.
            if self.steps.take_one_or_pause(|| self.asked.is_none())? {
                return Ok(Stop::Pause);
            }
            check_output(self.output.size(), &self.limits)?;
            let (Some(question), Op::Value(tag) | Op::Loop { tag, .. }) = (self.asked, op) else {
                self.run(template, op);
                continue;
            };
            if let Some(key) = &tag.key {
                self.steps.take(tag.parents.len())?;
                return Ok(Stop::Ask(question, &tag.parents, key));
            }
            self.asked = None;
            self.take_answer(template, question, Answer::Nothing)?;
        }
        self.output.end_row(Mark::default());
        check_output(self.output.size(), &self.limits).map(|()| Stop::End)
    }

    /// Adds the place of the innermost loop to the error of a limit.
    fn placed(&self, template: &Template, mut error: Error) -> Error {
        if let Some(Op::Loop { tag, .. }) = self.loops.last().map(|open| &template.ops[open.op]) {
            let Position { line, column } = tag.position;
            error.message =
                format!("{} in the loop at ln {line}, co {column}", error.message).into();
        }
        error
    }

    fn run(&mut self, template: &Template, op: &Op) {
        match op {
            Op::Text(text) => self.output.push(text.as_str()),
            Op::Constant(list) => {
                let values = &template.lists[*list];
                let printed = self.loops.last().map_or(0, |innermost| innermost.printed);
                self.output.push(values[printed % values.len()].as_str());
            }
            Op::Reference { id, written } => self.output.push_reference(*id, written),
            Op::Warn(notice) => self.notice(*notice),
            Op::Fail(notice) => self.fail(*notice),
            Op::Value(tag) => {
                let row = self.loops.last().map_or(0, |innermost| innermost.row);
                let index = tag.index.map_or(Ok(row), usize::try_from);
                self.asked = Some(index.map_or(Question::Length, Question::Item));
                return;
            }
            Op::Loop { .. } => {
                self.asked = Some(Question::Length);
                return;
            }
            Op::EndRow => return self.end_row(template, true),
        }
        self.at += 1;
    }

    fn take_answer(
        &mut self,
        template: &Template,
        question: Question,
        answer: Answer<'_>,
    ) -> Result<()> {
        let (tag, loop_end) = match &template.ops[self.at] {
            Op::Value(tag) => (tag, None),
            Op::Loop { tag, end } => (tag, Some(*end)),
            _ => return Ok(()),
        };
        let position = tag.position;
        let (length, item) = match answer {
            Answer::Length(length) => (length, Str::default()),
            Answer::Text(item) => (0, item),
            Answer::Malformed => {
                self.fail(Notice { problem: Problem::MalformedData, position });
                return Ok(());
            }
            _ => {
                if tag.key.is_some() {
                    self.notice(Notice { problem: Problem::NoData, position });
                }
                (0, Str::default())
            }
        };
        match (question, loop_end) {
            (Question::Length, None) => self.asked = Some(Question::Item(start(tag, length))),
            (Question::Item(_), None) => {
                match tag.id {
                    Some(id) => self.output.record(id, item),
                    None => self.output.push(item),
                }
                self.at += 1;
            }
            (Question::Length, Some(end)) => {
                check_depth(self.loops.len() + 1, &self.limits)?;
                let (row, mark) = (start(tag, length), self.output.mark());
                self.loops.push(Loop { op: self.at, row, length, printed: 0, mark });
                self.start_row(tag, end);
            }
            (Question::Item(_), Some(_)) => {
                if let Some(id) = tag.id {
                    self.output.record(id, item);
                }
                if tag.skips_empty && item.bytes.is_empty() {
                    self.end_row(template, false);
                } else {
                    self.at += 1;
                }
            }
        }
        Ok(())
    }

    /// Enters the innermost loop's row, or leaves the loop if there is none.
    fn start_row(&mut self, tag: &Tag, end: usize) {
        let Some(innermost) = self.loops.last().filter(|open| open.row < open.length) else {
            self.loops.pop();
            self.at = end + 1;
            return;
        };
        if tag.id.is_some() || tag.skips_empty {
            (self.at, self.asked) = (innermost.op, Some(Question::Item(innermost.row)));
        } else {
            self.at = innermost.op + 1;
        }
    }

    fn end_row(&mut self, template: &Template, printed: bool) {
        let innermost = self.loops.last_mut().expect("a row ends only inside its loop");
        self.output.end_row(innermost.mark);
        innermost.row += 1;
        innermost.printed += usize::from(printed);
        if let Op::Loop { tag, end } = &template.ops[innermost.op] {
            self.start_row(tag, *end);
        }
    }

    fn notice(&mut self, notice: Notice) {
        if self.noticed.insert(notice) {
            self.notices.push(notice);
        }
    }

    fn fail(&mut self, notice: Notice) {
        self.notices.push(notice);
        self.failed = true;
    }
}

/// The item that a tag's index names. A negative one stops at the first.
fn start(tag: &Tag, length: usize) -> usize {
    let index = tag.index.unwrap_or(0);
    usize::try_from(index).unwrap_or_else(|_| length.saturating_sub(index.unsigned_abs()))
}
