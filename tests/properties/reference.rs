//! What a document means: a plain recursive interpreter that shares no code with the engine.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use crate::document::{Argument, Branches, Condition, Filter, Node, Piece};
use crate::host::{Data, Fields};

#[derive(Default)]
struct Scope {
    parent: Option<Rc<Scope>>,
    variables: RefCell<HashMap<String, String>>,
    loops: RefCell<HashMap<String, Rc<Rows>>>,
}

struct Rows {
    rows: RefCell<VecDeque<Rc<Scope>>>,
    is_iterator: bool,
}

impl Scope {
    fn new(parent: Option<&Rc<Scope>>, fields: &Fields) -> Rc<Self> {
        let scope = Rc::new(Self { parent: parent.cloned(), ..Self::default() });
        fields.iter().for_each(|(name, data)| scope.store(name.clone(), data));
        scope
    }

    fn store(self: &Rc<Self>, name: String, data: &Data) {
        match data {
            Data::Text(text) => {
                self.variables.borrow_mut().insert(name, String::from_utf8(text.clone()).unwrap());
            }
            Data::Hash(fields) => {
                fields.iter().for_each(|(key, data)| self.store(format!("{name}.{key}"), data));
            }
            Data::Code(result) => self.store(name, result),
            Data::Rows(rows) | Data::Iterator(rows) => {
                let rows =
                    RefCell::new(rows.iter().map(|row| Self::new(Some(self), row)).collect());
                let is_iterator = matches!(data, Data::Iterator(_));
                self.loops.borrow_mut().insert(name, Rc::new(Rows { rows, is_iterator }));
            }
        }
    }

    fn find<T>(&self, own: impl Fn(&Self) -> Option<T>) -> Option<T> {
        std::iter::successors(Some(self), |scope| scope.parent.as_deref()).find_map(own)
    }
}

/// Each character, and whether it is data.
type Text = Vec<(char, bool)>;

fn marked(text: &str, is_data: bool) -> Text {
    text.chars().map(|c| (c, is_data)).collect()
}

fn string(text: &Text) -> String {
    text.iter().map(|(c, _)| c).collect()
}

/// The generated values have no fraction and no exponent.
fn number(text: &str) -> i64 {
    let text = text.trim_start();
    let lengths = (1..=text.len()).rev().filter_map(|length| text.get(..length));
    lengths.into_iter().find_map(|prefix| prefix.parse().ok()).unwrap_or(0)
}

struct Pass {
    index: usize,
    source: Rc<Rows>,
    /// An iterator's next row, once `$loop.last` has pulled it.
    ahead: Option<Rc<Scope>>,
}

pub struct Reference {
    escapes: bool,
    out: String,
    passes: Vec<Pass>,
    /// Inside an include, its argument `b`, or that of a row which has been entered since.
    arguments: Vec<Option<String>>,
}

impl Reference {
    /// Without `escapes`, tags in data are expanded.
    pub fn render(nodes: &[Node], data: &Fields, escapes: bool) -> String {
        let mut reference =
            Self { escapes, out: String::new(), passes: Vec::new(), arguments: vec![None] };
        reference.run(nodes, &Scope::new(None, data));
        reference.out
    }

    fn run(&mut self, nodes: &[Node], scope: &Rc<Scope>) {
        nodes.iter().for_each(|node| self.run_node(node, scope));
    }

    fn run_in_child(&mut self, nodes: &[Node], scope: &Rc<Scope>) {
        self.run(nodes, &Scope::new(Some(scope), &Vec::new()));
    }

    fn run_node(&mut self, node: &Node, scope: &Rc<Scope>) {
        match node {
            Node::Text(text) => self.out.push_str(text),
            Node::Echo(argument, filters) => {
                let text = self.evaluate(argument, scope);
                self.print(text, filters, scope);
            }
            Node::Join(argument) => {
                let result = marked(&string(&self.evaluate(argument, scope)), true);
                self.print(result, &[], scope);
            }
            Node::SetA(argument) => {
                let value = string(&self.evaluate(argument, scope));
                scope.variables.borrow_mut().insert("a".into(), shorten(&value));
            }
            Node::Comment(_) => {}
            Node::If { is_negated, condition, body, branches } => {
                if self.holds(condition, scope) != *is_negated {
                    self.run_in_child(body, scope);
                } else {
                    self.run_branch(branches, scope);
                }
            }
            Node::Loop { name, body, branches } => {
                let source = scope.find(|scope| scope.loops.borrow().get(*name).cloned());
                if source.map_or(0, |source| self.run_loop(source, body)) == 0 {
                    self.run_branch(branches, scope);
                }
            }
            Node::Include { b, body } => {
                let b = string(&self.evaluate(b, scope));
                self.arguments.push(Some(b));
                self.run_in_child(body, scope);
                self.arguments.pop();
            }
        }
    }

    fn argument(&self) -> Option<String> {
        self.arguments.last()?.clone()
    }

    fn run_branch(&mut self, branches: &Branches, scope: &Rc<Scope>) {
        for (condition, body) in branches {
            if condition.as_ref().is_none_or(|condition| self.holds(condition, scope)) {
                return self.run_in_child(body, scope);
            }
        }
    }

    /// Returns the number of rows.
    fn run_loop(&mut self, source: Rc<Rows>, body: &[Node]) -> usize {
        let mut pass = Pass { index: 0, source, ahead: None };
        while let Some(row) = pass.ahead.take().or_else(|| pass.pull(pass.index)) {
            self.passes.push(pass);
            let own = row.variables.borrow().get("b").cloned();
            self.arguments.push(self.argument().map(|given| own.unwrap_or(given)));
            self.run(body, &row);
            self.arguments.pop();
            pass = self.passes.pop().unwrap();
            pass.index += 1;
        }
        pass.index
    }

    fn print(&mut self, mut text: Text, filters: &[Filter], scope: &Rc<Scope>) {
        if !self.escapes {
            text = marked(&string(&text).replace("[echo \"tag\"]", "tag"), true);
        }
        for filter in filters {
            text = self.filter(text, filter, scope);
        }
        for (c, is_data) in text {
            let entity = "&<>\"'".find(c).filter(|_| is_data && self.escapes);
            match entity {
                Some(at) => self.out.push_str(["&amp;", "&lt;", "&gt;", "&quot;", "&#39;"][at]),
                None => self.out.push(c),
            }
        }
    }

    fn filter(&mut self, mut text: Text, filter: &Filter, scope: &Rc<Scope>) -> Text {
        match filter {
            Filter::Upper => {
                text.iter_mut().for_each(|(c, _)| *c = c.to_uppercase().last().unwrap())
            }
            Filter::Trim => {
                for _ in 0..2 {
                    text = text.into_iter().rev().skip_while(|(c, _)| *c == ' ').collect();
                }
            }
            Filter::Trunc(count) => text.truncate(*count),
            Filter::Default(other) if text.is_empty() => text = self.evaluate(other, scope),
            Filter::Wrap(before, after) if !text.is_empty() => {
                text = [self.evaluate(before, scope), text, self.evaluate(after, scope)].concat();
            }
            Filter::Default(_) | Filter::Wrap(..) => {}
        }
        text
    }

    fn holds(&mut self, condition: &Condition, scope: &Rc<Scope>) -> bool {
        match condition {
            Condition::True(argument) => self.evaluate(argument, scope).iter().any(|c| c.0 != '0'),
            Condition::Not(inner) => !self.holds(inner, scope),
            Condition::And(left, right) => self.holds(left, scope) && self.holds(right, scope),
            Condition::Or(left, right) => self.holds(left, scope) || self.holds(right, scope),
            Condition::Compare(left, how, right) => {
                let [left, right] = [left, right].map(|side| string(&self.evaluate(side, scope)));
                match *how {
                    "eq" => left == right,
                    "ne" => left != right,
                    "==" => number(&left) == number(&right),
                    "!=" => number(&left) != number(&right),
                    "<" => number(&left) < number(&right),
                    "<=" => number(&left) <= number(&right),
                    ">" => number(&left) > number(&right),
                    _ => number(&left) >= number(&right),
                }
            }
        }
    }

    fn evaluate(&mut self, argument: &Argument, scope: &Rc<Scope>) -> Text {
        let pieces = argument.iter().map(|piece| match piece {
            Piece::Text(text) => marked(text, false),
            Piece::Number(number) => marked(&number.to_string(), false),
            Piece::Variable(name) => {
                let value = self.argument().filter(|_| *name == "b");
                let value = value
                    .or_else(|| scope.find(|scope| scope.variables.borrow().get(*name).cloned()));
                let value = value.or_else(|| Some(self.passes.last_mut()?.fact(name)?.to_string()));
                marked(&value.unwrap_or_default(), true)
            }
        });
        pieces.flatten().collect()
    }
}

impl Pass {
    fn pull(&self, index: usize) -> Option<Rc<Scope>> {
        let mut rows = self.source.rows.borrow_mut();
        if self.source.is_iterator { rows.pop_front() } else { rows.get(index).cloned() }
    }

    fn fact(&mut self, name: &str) -> Option<usize> {
        Some(match name.strip_prefix("loop.")? {
            "index" => self.index,
            "number" => self.index + 1,
            "first" => (self.index == 0).into(),
            "odd" => (self.index + 1) % 2,
            _ => {
                self.ahead = self.ahead.take().or_else(|| self.pull(self.index + 1));
                self.ahead.is_none().into()
            }
        })
    }
}

/// What `set_a` stores: too short to grow in a loop, or to be half a tag.
pub fn shorten(value: &str) -> String {
    value.chars().filter(|&c| c != '[').take(8).collect()
}
