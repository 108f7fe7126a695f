//! The tree against a model that never frees anything, while the tree collects.

use std::collections::HashMap;

use proptest::prelude::*;
use proptest::sample::Index;
use tmpl::context::{ContextId, Lookup, Loop, Tree, Value};
use tmpl::options::Options;

use crate::config;

/// Few names, so that they meet; `Step::SetMany` uses more than a row has columns.
const NAMES: usize = 4;
const MANY_NAMES: usize = 300;

#[derive(Clone, Debug)]
enum Step {
    Set(usize, String),
    SetMany,
    LoopIteration(usize),
    SetNamedChild(usize),
    FetchRow(usize, usize),
    AnonymousChild,
    AddPeer,
    Hide,
    DropHandle,
    Collect,
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        8 => (0..NAMES, "[a-z]{0,20}").prop_map(|(name, value)| Step::Set(name, value)),
        1 => Just(Step::SetMany),
        6 => (0..NAMES).prop_map(Step::LoopIteration),
        2 => (0..NAMES).prop_map(Step::SetNamedChild),
        3 => (0..NAMES, 0..3usize).prop_map(|(name, number)| Step::FetchRow(name, number)),
        2 => Just(Step::AnonymousChild),
        2 => Just(Step::AddPeer),
        1 => Just(Step::Hide),
        6 => Just(Step::DropHandle),
        2 => Just(Step::Collect),
    ]
}

fn spelling(name: usize) -> Vec<u8> {
    format!("name{name}").into_bytes()
}

#[derive(Default)]
struct Context {
    parent: Option<usize>,
    list: Option<usize>,
    variables: HashMap<usize, String>,
    loops: HashMap<usize, usize>,
    is_hidden: bool,
}

#[derive(Default)]
struct Model {
    contexts: Vec<Context>,
    lists: Vec<Vec<usize>>,
}

impl Model {
    fn lineage(&self, context: usize) -> impl Iterator<Item = &Context> {
        let first = Some(&self.contexts[context]);
        std::iter::successors(first, |context| Some(&self.contexts[context.parent?]))
    }

    fn find_loop(&self, context: usize, name: usize) -> Option<usize> {
        self.lineage(context).find_map(|context| context.loops.get(&name).copied())
    }

    fn add(&mut self, parent: Option<usize>, list: Option<usize>, flags_of: usize) -> usize {
        let (new, is_hidden) = (self.contexts.len(), self.contexts[flags_of].is_hidden);
        self.contexts.push(Context { parent, list, is_hidden, ..Context::default() });
        if let Some(list) = list {
            self.lists[list].push(new);
        }
        new
    }

    fn start_loop(&mut self, owner: usize, name: usize) -> usize {
        self.contexts[owner].loops.insert(name, self.lists.len());
        self.lists.push(Vec::new());
        self.add(Some(owner), Some(self.lists.len() - 1), owner)
    }

    fn loop_iteration(&mut self, context: usize, name: usize) -> usize {
        let Some(list) = self.find_loop(context, name) else {
            return self.start_loop(context, name);
        };
        let first = self.lists[list][0];
        self.add(self.contexts[first].parent, Some(list), first)
    }

    fn add_peer(&mut self, context: usize) -> usize {
        if self.contexts[context].list.is_none() {
            self.contexts[context].list = Some(self.lists.len());
            self.lists.push(vec![context]);
        }
        self.add(self.contexts[context].parent, self.contexts[context].list, context)
    }
}

/// One context, in the tree and in the model.
type Handle = (ContextId, usize);

struct Both {
    tree: Tree,
    model: Model,
}

impl Both {
    fn set(&mut self, (real, modelled): Handle, name: usize, value: String) {
        self.tree.set_value(real, &spelling(name), Value::new(value.as_bytes())).unwrap();
        self.model.contexts[modelled].variables.insert(name, value);
    }

    /// Returns the context that the step gives a script.
    fn apply(&mut self, handle: Handle, step: Step) -> Option<Handle> {
        let (Self { tree, model }, (real, modelled)) = (&mut *self, handle);
        match step {
            Step::Set(name, value) => self.set(handle, name, value),
            Step::SetMany => {
                (0..MANY_NAMES).rev().for_each(|name| self.set(handle, name, name.to_string()));
            }
            Step::LoopIteration(name) => {
                let id = tree.intern(&spelling(name));
                let row = tree.loop_iteration(real, id).unwrap();
                return Some((row, model.loop_iteration(modelled, name)));
            }
            Step::SetNamedChild(name) => {
                tree.set_named_child(real, &spelling(name)).unwrap();
                model.start_loop(modelled, name);
            }
            Step::FetchRow(name, number) => {
                let row = tree.row(real, &spelling(name), number as i64).ok();
                let rows = model.find_loop(modelled, name).map(|list| &model.lists[list]);
                let expected = rows.and_then(|rows| rows.get(number).copied());
                assert_eq!(row.is_some(), expected.is_some());
                return row.zip(expected);
            }
            Step::AnonymousChild => {
                let child = model.add(Some(modelled), None, modelled);
                return Some((tree.anonymous_child(real), child));
            }
            Step::AddPeer => return Some((tree.add_peer(real), model.add_peer(modelled))),
            Step::Hide => {
                tree.flags_mut(real).output = false;
                model.contexts[modelled].is_hidden = true;
            }
            Step::DropHandle => tree.unpin(real),
            Step::Collect => self.collect(),
        }
        None
    }

    fn collect(&mut self) {
        const LITTER: usize = 1 << 20;
        for length in [0, 0, LITTER, 0] {
            self.tree.set_value(ContextId::ROOT, b"litter", Value::new(&vec![0; length])).unwrap();
        }
        self.tree.tidy();
        assert!(self.tree.footprint() < LITTER, "the tree has not collected");
    }

    /// Compares the variables of a context, and those of the rows that it sees, `depth` deep.
    fn compare(&self, (real, modelled): Handle, depth: usize) {
        let Self { tree, model } = self;
        assert_eq!(tree.flags(real).output, !model.contexts[modelled].is_hidden);
        for name in (0..NAMES).chain([MANY_NAMES / 2, MANY_NAMES - 1]) {
            let value = tree.get_value(real, &spelling(name)).ok().map(|value| value.bytes);
            let expected = model.lineage(modelled).find_map(|it| it.variables.get(&name));
            assert_eq!(value, expected.map(String::as_bytes), "the variable {name}");
        }
        for name in (0..NAMES).filter(|_| depth > 0) {
            let first = match tree.find_loop(real, &spelling(name)) {
                Lookup::Found(Loop::Rows(list)) => tree.first_row(list),
                _ => None,
            };
            let rows: Vec<_> = std::iter::successors(first, |&row| tree.next_row(row)).collect();
            let list = model.find_loop(modelled, name);
            let expected = list.map_or(&[][..], |list| &model.lists[list]);
            assert_eq!(rows.len(), expected.len(), "the loop {name}");
            for (&row, &expected) in rows.iter().zip(expected) {
                self.compare((row, expected), depth - 1);
            }
        }
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn holds_what_the_model_holds(steps in prop::collection::vec((any::<Index>(), step()), 0..80)) {
        let model = Model { contexts: vec![Context::default()], ..Model::default() };
        let mut both = Both { tree: Tree::new(Options::default()), model };
        let mut handles = vec![(ContextId::ROOT, 0)];
        for (chosen, step) in steps {
            let index = chosen.index(handles.len());
            let handle = match step {
                Step::DropHandle if index == 0 => continue,
                Step::DropHandle => handles.remove(index),
                _ => handles[index],
            };
            if let Some(new) = both.apply(handle, step) {
                both.tree.pin(new.0);
                handles.push(new);
            }
            both.tree.tidy();
        }
        handles.iter().for_each(|&handle| both.compare(handle, 1));
        both.collect();
        handles.iter().for_each(|&handle| both.compare(handle, 2));
    }
}
