//! Takes an inventory: goes through a template as a render would, into its includes and layouts.

mod layouts;
mod parts;
mod tags;

use std::collections::HashSet;
use std::rc::Rc;

use super::faults::Fault;
use super::inventory::Inventory;
use super::names::{Address, Names};
use super::positions::Cursor;
use super::walk::{Part, Tag, Walk};
use crate::compiler::{Meanings, Program};
use crate::context::ContextId;
use crate::error::{Error, ErrorKind, Place, Result};
use crate::executor::Engine;
use crate::hash::HashMap;

/// What a file, a block or a section takes from the tag that inserts it.
#[derive(Clone, Default)]
struct Setting {
    names: Names,
    /// The files whose sections replace a layout's, the page first.
    layers: Vec<Walk>,
    /// Whether this is a recursion's second turn, which only says what the data needs to end it.
    is_repeat: bool,
}

/// A file, a block or a section that is being read.
struct Visit {
    walk: Walk,
    /// Tags to read before the walk goes on, the next one last.
    pending: Vec<Tag>,
    file: Rc<str>,
    cursor: Cursor,
    /// Where the tag at hand starts, or its fault.
    offset: usize,
    setting: Setting,
    /// The names outside each open pair.
    outer_names: Vec<Names>,
    /// For a section: its name, and the versions that `parent` prints in turn.
    section: Option<(Vec<u8>, Vec<Walk>)>,
}

pub(super) struct Survey<'a> {
    engine: &'a mut Engine,
    meanings: Meanings<'a>,
    context: ContextId,
    inventory: Inventory,
    scopes: HashMap<Address, usize>,
    visits: Vec<Visit>,
    visited: HashSet<(Part, Names, Vec<Part>, bool)>,
    /// Each block, and whether it has been read.
    blocks: Vec<(Walk, bool)>,
    block_names: HashMap<Vec<u8>, usize>,
    steps: usize,
}

impl<'a> Survey<'a> {
    pub fn new(engine: &'a mut Engine, meanings: Meanings<'a>, context: ContextId) -> Self {
        let scopes = vec![Address::default()];
        Self {
            engine,
            meanings,
            context,
            inventory: Inventory { mentions: Vec::new(), scopes, needs: Vec::new() },
            scopes: HashMap::default(),
            visits: Vec::new(),
            visited: HashSet::new(),
            blocks: Vec::new(),
            block_names: HashMap::default(),
            steps: 0,
        }
    }

    pub fn run(mut self, program: Rc<Program>) -> Result<Inventory> {
        self.read_all(program).map_err(|error| self.with_places(error))?;
        Ok(self.inventory)
    }

    fn read_all(&mut self, program: Rc<Program>) -> Result<()> {
        self.enter(Walk::new(program, self.meanings), Setting::default())?;
        self.finish_visits()?;
        // Another page may include the blocks that this one does not.
        let mut index = 0;
        while let Some((block, is_read)) = self.blocks.get(index) {
            if !is_read {
                self.enter(block.clone(), Setting::default())?;
                self.finish_visits()?;
            }
            index += 1;
        }
        Ok(())
    }

    fn finish_visits(&mut self) -> Result<()> {
        while let Some(visit) = self.visits.last_mut() {
            match visit.pending.pop().or_else(|| visit.walk.next(self.meanings.tree)) {
                Some(tag) => self.read(tag)?,
                None => drop(self.visits.pop()),
            }
        }
        Ok(())
    }

    fn visit(&mut self) -> &mut Visit {
        self.visits.last_mut().expect("a tag is being read")
    }

    /// Returns false if the part has been read in this setting before.
    fn enter(&mut self, walk: Walk, setting: Setting) -> Result<bool> {
        let layers = setting.layers.iter().map(Walk::part).collect();
        if !self.visited.insert((walk.part(), setting.names.clone(), layers, setting.is_repeat)) {
            return Ok(false);
        }
        let path = walk.program.path.as_ref();
        self.visits.push(Visit {
            file: path.map_or(Place::STRING.into(), |it| it.to_string_lossy()).into(),
            walk,
            pending: Vec::new(),
            cursor: Cursor::default(),
            offset: 0,
            setting,
            outer_names: Vec::new(),
            section: None,
        });
        self.look_ahead().map(|()| true)
    }

    fn check_limits(&mut self) -> Result<()> {
        // Includes within loops can multiply, and each tag may leave this many steps' worth behind.
        const STEPS_PER_TAG: usize = 10;
        let limits = self.meanings.tree.options().limits;
        self.steps += if self.visits.len() > 1 { STEPS_PER_TAG } else { 0 };
        if self.steps > limits.expansion {
            return Err(Error::limit("max_expansion", limits.expansion));
        }
        let depth: usize = self.visits.iter().map(|visit| 1 + visit.walk.depth()).sum();
        if depth - 1 > limits.depth { Err(Error::limit("max_depth", limits.depth)) } else { Ok(()) }
    }

    fn refuse(&mut self, fault: Option<Fault>) -> Result<()> {
        let Some(fault) = fault else { return Ok(()) };
        self.visit().offset = fault.offset;
        Err(Error::new(ErrorKind::Parse, fault.message))
    }

    fn with_places(&self, mut error: Error) -> Error {
        for visit in self.visits.iter().rev() {
            let place = visit.walk.program.place(visit.offset);
            match error.place {
                None => error.place = Some(place),
                Some(_) => error.includes.push(place),
            }
        }
        error
    }
}
