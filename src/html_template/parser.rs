//! Parses a template to its nodes and scopes. It stops at each include, to be given that text.

use std::rc::Rc;

use super::failure::{Failure, fill, plain};
use super::input::{Chunk, Input, Origin, Position, with_vanguard_tags};
use super::names::{Kind, Name};
use super::scopes::ScopeBuilder;
use super::tag::{self, Reading, Tag, Word};
use super::template::{Literal, Node, Template};
use super::{Escape, Settings};
use crate::dialect::{Str, Text, check_depth, check_template};
use crate::options::Limits;
use crate::span::Span;

type Result<T> = std::result::Result<T, Failure>;

/// What an include counts as for `max_template`, beside its text.
const INCLUDE_BYTES: usize = 256;

/// An include that the parser waits for.
#[derive(Clone, Debug, Default)]
pub(super) struct Wanted {
    pub name: Text,
    /// The file beside which it is looked for first.
    pub beside: Origin,
}

struct Condition {
    word: Word,
    has_else: bool,
    position: Position,
}

struct Loop {
    position: Position,
    outer_conditions: Vec<Condition>,
}

pub(super) struct Parser {
    settings: Settings,
    limits: Limits,
    input: Input,
    scopes: ScopeBuilder,
    nodes: Vec<Node>,
    /// What the literals are parts of.
    text: Vec<u8>,
    is_wide: bool,
    /// The conditions that are open in the innermost loop.
    conditions: Vec<Condition>,
    loops: Vec<Loop>,
    position: Position,
    /// The chunk of the include that is wanted, and the length of its tag.
    waiting: Option<(Chunk, usize)>,
    name_room: Vec<u8>,
}

impl Parser {
    pub fn new(settings: Settings, limits: Limits, origin: Origin, text: Rc<Text>) -> Result<Self> {
        // The wide form of a text may be twice as long, and spans must reach its end.
        let limits = Limits { template: limits.template.min(Span::REACH / 4), ..limits };
        let mut parser = Self {
            settings,
            limits,
            input: Input::default(),
            scopes: ScopeBuilder::new(settings.switches),
            nodes: Vec::new(),
            text: Vec::new(),
            is_wide: text.utf8 && !text.bytes.is_empty(),
            conditions: Vec::new(),
            loops: Vec::new(),
            position: Position::default(),
            waiting: None,
            name_room: Vec::new(),
        };
        parser.start_text(origin, text, Str::default())?;
        Ok(parser)
    }

    /// Parses up to the next include, or to the end. If it waits for one already, it does nothing.
    pub fn run(&mut self) -> Result<Option<Wanted>> {
        if self.waiting.is_some() {
            return Ok(None);
        }
        while let Some(chunk) = self.input.next_chunk() {
            self.position = chunk.position;
            let mut length = 0;
            match tag::read(chunk.as_str()) {
                Reading::Tag(tag) => {
                    length = tag.length;
                    if let Some(wanted) = self.take_tag(&tag)? {
                        self.waiting = Some((chunk, length));
                        return Ok(Some(wanted));
                    }
                }
                Reading::Malformed if self.settings.switches.strict => {
                    let (file, line) = self.input.place(self.position);
                    let pattern = "Syntax error in <TMPL_*> tag at {} : {}.";
                    return Err(Failure::of_new(pattern, &[file, plain(&line)]));
                }
                Reading::Malformed | Reading::Text => {}
            }
            self.take_text(&chunk, length);
        }
        Ok(None)
    }

    /// Gives what `run` has asked for. `origin` is nothing if there is no such file.
    pub fn include(&mut self, wanted: &Wanted, origin: Origin, text: Rc<Text>) -> Result<()> {
        let (chunk, length) = self.waiting.take().expect("an include is wanted");
        if origin.is_none() && self.settings.switches.die_on_missing_include {
            return Err(self.placed(Failure::not_found(wanted.name.as_str()), self.position));
        }
        self.input.size += INCLUDE_BYTES;
        self.check_limits(0)?;
        // HTML::Template skips a text that is false to Perl.
        if matches!(text.bytes[..], [] | [b'0']) {
            self.take_text(&chunk, length);
            return Ok(());
        }
        let most = self.settings.max_includes;
        if most != 0 && self.input.enclosing_files() as i64 >= most {
            let pattern = "likely recursive includes - parsed {} files deep and giving up \
                           (set max_includes higher to allow deeper recursion).";
            let failure = Failure::of_new(pattern, &[plain(&most.to_string())]);
            return Err(self.placed(failure, self.position));
        }
        let whole = chunk.as_str();
        self.start_text(origin, text, whole.with(&whole.bytes[length..]))
    }

    /// The template, once `run` has reached the end.
    pub fn finish(mut self) -> Result<Template> {
        let condition =
            self.conditions.last().map(|it| ("<TMPL_IF> or <TMPL_UNLESS>", it.position));
        let unclosed = condition.or(self.loops.last().map(|it| ("<TMPL_LOOP>", it.position)));
        if let Some((tags, position)) = unclosed {
            let pattern = "At least one {} not terminated at end of file!";
            return Err(self.placed(Failure::of_new(pattern, &[plain(tags)]), position));
        }
        self.close_scope()?;
        Ok(Template::new(self.settings, self.text, self.is_wide, self.nodes, self.scopes.scopes))
    }

    fn start_text(&mut self, origin: Origin, mut text: Rc<Text>, rest: Str<'_>) -> Result<()> {
        if self.settings.switches.vanguard_compatibility_mode {
            text = Rc::new(with_vanguard_tags(text.as_str()));
        }
        self.input.push(origin, text, rest);
        self.check_limits(self.input.depth())
    }

    fn check_limits(&self, depth: usize) -> Result<()> {
        let size = self.input.size + self.scopes.weight;
        let checked = check_depth(depth, &self.limits).and(check_template(size, &self.limits));
        checked.map_err(|error| self.placed(error.into(), self.position))
    }

    fn close_scope(&mut self) -> Result<()> {
        self.scopes.close(self.limits.template);
        self.check_limits(0)
    }

    /// Adds the place to a message of HTML::Template's that has none.
    fn placed(&self, failure: Failure, position: Position) -> Failure {
        let (file, line) = self.input.place(position);
        failure.with_detail(fill("See {} : line {}.", &[file, plain(&line)]))
    }

    /// A failure at the current tag. The last `{}` is for its place.
    fn fault(&self, pattern: &str, parts: &[Str<'_>]) -> Failure {
        let (file, line) = self.input.place(self.position);
        let place = fill("at {} : line {}", &[file, plain(&line)]);
        Failure::of_new(pattern, &[parts, &[place.as_str()]].concat())
    }

    fn literal(&mut self, text: Str<'_>) -> Literal {
        let start = self.text.len();
        self.text.extend_from_slice(text.bytes);
        Literal { span: Span::new(start..self.text.len()), is_wide: text.utf8 }
    }

    /// Takes the chunk's text from `start` on.
    fn take_text(&mut self, chunk: &Chunk, start: usize) {
        let whole = chunk.as_str();
        let literal = self.literal(whole.with(&whole.bytes[start..]));
        match self.nodes.last_mut() {
            Some(Node::Text(last)) if last.is_wide == literal.is_wide => {
                last.span.len += literal.span.len;
            }
            _ => self.nodes.push(Node::Text(literal)),
        }
        self.input.count_lines(chunk);
    }

    fn take_tag(&mut self, tag: &Tag) -> Result<Option<Wanted>> {
        self.check_attributes(tag)?;
        let node = match (tag.word, tag.is_closing) {
            (Word::Include, false) => return self.want(tag.name).map(Some),
            (Word::Var | Word::Loop | Word::If | Word::Unless, false) => {
                let mut room = std::mem::take(&mut self.name_room);
                let name = Name::new(tag.name, self.settings.switches.case_sensitive, &mut room);
                let node = match tag.word {
                    Word::Var => self.variable(tag, name)?,
                    Word::Loop => self.open_loop(name)?,
                    _ => self.open_condition(tag.word, name),
                };
                self.name_room = room;
                node
            }
            (Word::Else, false) => self.turn_condition()?,
            (Word::If | Word::Unless, true) => self.close_condition(tag.word)?,
            (Word::Loop, true) => self.close_loop()?,
            (Word::Var | Word::Else | Word::Include, true) => {
                return Err(self.fault("Unknown or unmatched TMPL construct {}.", &[]));
            }
        };
        self.nodes.push(node);
        Ok(None)
    }

    fn check_attributes(&self, tag: &Tag) -> Result<()> {
        let is_variable = tag.word == Word::Var && !tag.is_closing;
        let fault = if !tag.is_closing && tag.word != Word::Else && tag.name.bytes.is_empty() {
            "No NAME given to"
        } else if !is_variable && tag.escape.is_some_and(|it| !it.is_bare_zero) {
            "ESCAPE option invalid in"
        } else if !is_variable && tag.default.is_some() {
            "DEFAULT option invalid in"
        } else {
            return Ok(());
        };
        let slash = if tag.is_closing { "/" } else { "" };
        Err(self.fault("{} a {}TMPL_{} tag {}.", &[fault, slash, tag.word.spelling()].map(plain)))
    }

    fn want(&self, name: Str<'_>) -> Result<Wanted> {
        let switches = self.settings.switches;
        if switches.no_includes {
            let message = "HTML::Template : Illegal attempt to use TMPL_INCLUDE in template file : \
                           (no_includes => 1)";
            let failure = Failure { message: fill(message, &[]), ..Failure::default() };
            return Err(self.placed(failure, self.position));
        }
        let beside = self.input.enclosing_file().filter(|_| !switches.search_path_on_include);
        Ok(Wanted { name: name.to_text(), beside })
    }

    fn variable(&mut self, tag: &Tag, name: Name) -> Result<Node> {
        let (slot, kind) = self.scopes.mention(name, Kind::Var);
        let escape = tag.escape.map_or(self.settings.default_escape, |it| it.escape);
        if kind == Kind::Var {
            let default = tag.default.map(|text| self.literal(text));
            return Ok(Node::Variable { slot, escape, default });
        }
        if self.settings.switches.die_on_bad_params {
            let pattern = "Already used param name {} as a TMPL_LOOP, found in a TMPL_VAR {}.";
            return Err(self.fault(pattern, &[name.as_str()]));
        }
        let is_plain = escape == Escape::None && tag.default.is_none();
        Ok(Node::LoopAsVariable { slot, is_plain })
    }

    fn open_loop(&mut self, name: Name) -> Result<Node> {
        let (slot, kind) = self.scopes.mention(name, Kind::Loop);
        if kind != Kind::Loop {
            let pattern = "Already used param name {} as a TMPL_VAR, TMPL_IF or TMPL_UNLESS, \
                           found in a TMPL_LOOP {}!";
            return Err(self.fault(pattern, &[name.as_str()]));
        }
        let outer_conditions = std::mem::take(&mut self.conditions);
        self.loops.push(Loop { position: self.position, outer_conditions });
        let body = self.scopes.open(slot);
        self.check_limits(self.loops.len())?;
        Ok(Node::Loop(body))
    }

    fn close_loop(&mut self) -> Result<Node> {
        let Some(closed) = self.loops.pop() else {
            return Err(self.fault("found </TMPL_LOOP> with no matching <TMPL_LOOP> {}!", &[]));
        };
        if !self.conditions.is_empty() {
            return Err(self.fault("Dangling <TMPL_IF> or <TMPL_UNLESS> in loop ending {}.", &[]));
        }
        self.conditions = closed.outer_conditions;
        self.close_scope()?;
        Ok(Node::EndLoop)
    }

    fn open_condition(&mut self, word: Word, name: Name) -> Node {
        let (slot, _) = self.scopes.mention(name, Kind::Undecided);
        self.conditions.push(Condition { word, has_else: false, position: self.position });
        Node::Condition { slot, is_unless: word == Word::Unless }
    }

    fn turn_condition(&mut self) -> Result<Node> {
        let had_else =
            self.conditions.last_mut().map(|it| std::mem::replace(&mut it.has_else, true));
        let pattern = match had_else {
            Some(false) => return Ok(Node::Else),
            Some(true) => "found second <TMPL_ELSE> tag for  <TMPL_IF> or <TMPL_UNLESS> {}.",
            None => "found <TMPL_ELSE> with no matching <TMPL_IF> or <TMPL_UNLESS> {}.",
        };
        Err(self.fault(pattern, &[]))
    }

    fn close_condition(&mut self, word: Word) -> Result<Node> {
        let closing = plain(word.spelling());
        match self.conditions.pop() {
            Some(condition) if condition.word == word => Ok(Node::EndCondition),
            Some(condition) => {
                let pattern =
                    "found </TMPL_{}> incorrectly terminating a <TMPL_{}> (use </TMPL_{}>) {}.\n";
                let opening = plain(condition.word.spelling());
                Err(self.fault(pattern, &[closing, opening, opening]))
            }
            // The second slash is HTML::Template's.
            None => Err(self.fault("found <//TMPL_{}> with no matching <TMPL_IF> {}.", &[closing])),
        }
    }
}
