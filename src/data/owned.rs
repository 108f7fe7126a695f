//! A view's data that Rust owns: the command reads JSON into it.

use std::cell::Cell;

use super::structured::{Entry, Store};
use crate::hash::HashMap;
use crate::syntax::Probe;
use crate::value::{Chars, Datum, Handle, Marks, Number, Shape};

pub enum Node {
    Null,
    Boolean(bool),
    Number(Number),
    /// UTF-8.
    Text(Vec<u8>),
    List(Vec<Handle>),
    Map(HashMap<Vec<u8>, Handle>),
}

/// A handle is a node's number, from 1.
#[derive(Default)]
pub struct Nodes(Vec<Node>);

impl Nodes {
    pub fn add(&mut self, node: Node) -> Handle {
        self.0.push(node);
        Handle(self.0.len() as u64)
    }

    pub fn node_mut(&mut self, handle: Handle) -> &mut Node {
        &mut self.0[handle.0 as usize - 1]
    }

    fn node(&self, handle: Handle) -> &Node {
        (handle.0 as usize).checked_sub(1).map_or(&Node::Null, |index| &self.0[index])
    }
}

impl Store for Nodes {
    fn read(&self, item: Handle) -> Datum<'_> {
        match self.node(item) {
            Node::Null => Datum::Undefined,
            Node::Boolean(truth) => {
                Datum::Reference(item, if *truth { Shape::True } else { Shape::False })
            }
            Node::Number(number) => Datum::Number(*number),
            Node::Text(text) => Datum::Text(Chars::new(text, Marks::UTF8)),
            Node::List(_) => Datum::Reference(item, Shape::List),
            Node::Map(_) => Datum::Reference(item, Shape::Map),
        }
    }

    fn get(&self, map: Handle, key: &[u8], _: &Cell<Probe>) -> Entry {
        let Node::Map(entries) = self.node(map) else { return Entry::Absent };
        entries.get(key).map_or(Entry::Absent, |&item| Entry::Item(item))
    }

    fn item(&self, list: Handle, index: usize) -> Option<Handle> {
        if let Node::List(items) = self.node(list) { items.get(index).copied() } else { None }
    }

    fn size(&self, container: Handle) -> Option<usize> {
        Some(match self.node(container) {
            Node::List(items) => items.len(),
            Node::Map(entries) => entries.len(),
            _ => 0,
        })
    }

    fn keys(&self, map: Handle, visit: &mut dyn FnMut(Chars)) -> bool {
        if let Node::Map(entries) = self.node(map) {
            entries.keys().for_each(|key| visit(Chars::new(key, Marks::UTF8)));
        }
        true
    }

    fn is_list(&self, _: Handle) -> bool {
        false
    }
}
