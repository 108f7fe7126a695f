//! The variables, loops, includes and unknown tags of a template and of all that it includes.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use super::faults::{self, Fault};
use super::mentions::{self, Usage};
use super::positions::Cursor;
use super::walk::{Kind, Tag, Walk};
use crate::compiler::Program;
use crate::context::{ContextId, Tree};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::executor::{Engine, FileOrigin};
use crate::hash::HashMap;
use crate::syntax::{Fact, Op, TagName, Template};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Variable(Usage),
    /// A loop with a computed name has no scope of its own.
    Loop {
        is_computed: bool,
        scope: usize,
    },
    Include {
        target: Target,
        is_recursive: bool,
    },
    UnknownTag {
        may_be_method: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    File(PathBuf),
    Block,
    Missing,
    Computed,
}

#[derive(Clone, Debug)]
pub struct Mention {
    pub item: Item,
    pub name: Vec<u8>,
    pub file: Rc<str>,
    pub line: usize,
    pub column: usize,
    /// The loops around it: an index into `Inventory::scopes`.
    pub scope: usize,
}

/// The rows of a loop. The first scope is the top level, and has no name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope {
    pub parent: usize,
    pub name: Vec<u8>,
}

#[derive(Debug)]
pub struct Inventory {
    /// In the order of a render.
    pub mentions: Vec<Mention>,
    pub scopes: Vec<Scope>,
}

impl Inventory {
    /// Fails where a render that came to every tag would.
    pub fn take(
        engine: &mut Engine,
        tree: &Tree,
        context: ContextId,
        program: Rc<Program>,
    ) -> Result<Self> {
        let mut taker = Taker {
            engine,
            tree,
            context,
            inventory: Self { mentions: Vec::new(), scopes: vec![Scope::default()] },
            scopes: HashMap::default(),
            visits: Vec::new(),
            visited: HashSet::new(),
            blocks: Vec::new(),
            block_names: HashMap::default(),
            steps: 0,
        };
        taker.run(program).map_err(|error| taker.with_places(error))?;
        Ok(taker.inventory)
    }

    /// The names of a scope's loops, outermost first.
    pub fn loop_names(&self, mut scope: usize) -> Vec<&[u8]> {
        let mut names = Vec::new();
        while scope != 0 {
            names.push(&self.scopes[scope].name[..]);
            scope = self.scopes[scope].parent;
        }
        names.reverse();
        names
    }
}

/// A file, and the operation that ends a part of it.
type Part = (Option<PathBuf>, usize);

/// The variables that the named arguments of includes have set.
type Given = BTreeSet<Vec<u8>>;

fn part_of(walk: &Walk) -> Part {
    (walk.program.path.clone(), walk.end())
}

/// A file or a block that is being read.
struct Visit {
    walk: Walk,
    file: Rc<str>,
    cursor: Cursor,
    /// Where the tag at hand starts, or its fault.
    offset: usize,
    scope: usize,
    /// The scope outside each open pair.
    outer_scopes: Vec<usize>,
    given: Given,
}

struct Taker<'a> {
    engine: &'a mut Engine,
    tree: &'a Tree,
    context: ContextId,
    inventory: Inventory,
    scopes: HashMap<Scope, usize>,
    visits: Vec<Visit>,
    visited: HashSet<(Part, usize, Given)>,
    /// Each block, and whether it has been read.
    blocks: Vec<(Walk, bool)>,
    block_names: HashMap<Vec<u8>, usize>,
    steps: usize,
}

impl Taker<'_> {
    fn run(&mut self, program: Rc<Program>) -> Result<()> {
        self.enter(Walk::new(program, self.tree), 0, Given::new())?;
        self.finish_visits()?;
        // Another page may include the blocks that this one does not.
        let mut index = 0;
        while let Some((block, is_read)) = self.blocks.get(index) {
            if !is_read {
                self.enter(block.duplicate(), 0, Given::new())?;
                self.finish_visits()?;
            }
            index += 1;
        }
        Ok(())
    }

    fn finish_visits(&mut self) -> Result<()> {
        while let Some(visit) = self.visits.last_mut() {
            match visit.walk.next(self.tree) {
                Some(tag) => self.read(tag)?,
                None => drop(self.visits.pop()),
            }
        }
        Ok(())
    }

    fn visit(&mut self) -> &mut Visit {
        self.visits.last_mut().expect("a tag is being read")
    }

    fn enter(&mut self, walk: Walk, scope: usize, given: Given) -> Result<()> {
        if !self.visited.insert((part_of(&walk), scope, given.clone())) {
            return Ok(());
        }
        let program = walk.program.clone();
        if program.template.extended {
            self.define_blocks(walk.duplicate());
        }
        let file = program.path.as_ref().map_or(Place::STRING.into(), |it| it.to_string_lossy());
        let (file, cursor, outer_scopes) = (file.into(), Cursor::default(), Vec::new());
        self.visits.push(Visit { walk, file, cursor, offset: 0, scope, outer_scopes, given });
        self.refuse(faults::unterminated(&program.template, self.tree, self.context))
    }

    fn define_blocks(&mut self, mut walk: Walk) {
        while let Some(Tag { at, kind }) = walk.next(self.tree) {
            let template = &walk.program.template;
            let Kind::Block { end } = kind else { continue };
            let Some(name) = template.part_name(&template.ops[at]) else { continue };
            let block = walk.block(at, end);
            let known = self.block_names.get(&name).map(|&index| &self.blocks[index].0);
            if known.is_none_or(|known| part_of(known) != part_of(&block)) {
                self.block_names.insert(name, self.blocks.len());
                self.blocks.push((block, false));
            }
        }
    }

    fn read(&mut self, tag: Tag) -> Result<()> {
        let program = self.visit().walk.program.clone();
        let (template, op) = (&program.template, &program.template.ops[tag.at]);
        self.visit().offset = op.offset();
        self.refuse(faults::fatal(template, tag))?;
        self.check_limits()?;
        let visit = self.visit();
        let (line, column) = visit.cursor.advance(template.source(), op.offset());
        match tag.kind {
            Kind::Open(_) => visit.outer_scopes.push(visit.scope),
            Kind::Branch => visit.scope = visit.outer_scopes.last().copied().unwrap_or(visit.scope),
            Kind::Close => visit.scope = visit.outer_scopes.pop().unwrap_or(visit.scope),
            _ => {}
        }
        let (file, scope) = (visit.file.clone(), visit.scope);
        self.read_variables(template, op, tag.kind);
        let (name, item) = match (tag.kind, template.arguments(op)) {
            (Kind::Open(pair), &[name, ..]) if pair.is_named => {
                let (is_computed, name) =
                    (template.is_computed(name), mentions::pattern(template, name));
                let scope = if is_computed { scope } else { self.scope_of(scope, &name) };
                self.visit().scope = scope;
                (name, Item::Loop { is_computed, scope })
            }
            (Kind::Include, &[name]) => {
                let (is_computed, name) =
                    (template.is_computed(name), mentions::pattern(template, name));
                let item = self.include(template, op, (!is_computed).then_some(&name))?;
                (name, item)
            }
            (Kind::Unknown, _) => {
                let may_be_method = template.extended && matches!(op.name, TagName::Custom(_));
                (template.tag_name(op).to_vec(), Item::UnknownTag { may_be_method })
            }
            _ => return Ok(()),
        };
        self.inventory.mentions.push(Mention { item, name, file, line, column, scope });
        Ok(())
    }

    fn read_variables(&mut self, template: &Template, op: &Op, kind: Kind) {
        for (span, usage) in mentions::variables(template, op, kind) {
            let (name, visit) = (span.of(template.source()), self.visit());
            if visit.given.contains(name) || template.extended && Fact::named(name).is_some() {
                continue;
            }
            let (line, column) = visit.cursor.advance(template.source(), span.start as usize - 1);
            let (file, scope) = (visit.file.clone(), visit.scope);
            let (item, name) = (Item::Variable(usage), name.to_vec());
            self.inventory.mentions.push(Mention { item, name, file, line, column, scope });
        }
    }

    fn scope_of(&mut self, parent: usize, name: &[u8]) -> usize {
        let scope = Scope { parent, name: name.to_vec() };
        *self.scopes.entry(scope).or_insert_with_key(|scope| {
            self.inventory.scopes.push(scope.clone());
            self.inventory.scopes.len() - 1
        })
    }

    /// Goes on with what the tag includes. `name` is `None` if it is computed.
    fn include(&mut self, template: &Template, op: &Op, name: Option<&[u8]>) -> Result<Item> {
        let unread = |target| Ok(Item::Include { target, is_recursive: false });
        let Some(name) = name else { return unread(Target::Computed) };
        let Some((walk, target)) = self.find(name)? else { return unread(Target::Missing) };
        let part = part_of(&walk);
        let is_recursive = self
            .visits
            .iter()
            .any(|visit| visit.walk.end() == part.1 && visit.walk.program.path == part.0);
        if !is_recursive {
            let (scope, mut given) = (self.visit().scope, self.visit().given.clone());
            let named = template.extension(op).into_iter().flat_map(|extension| &extension.named);
            given.extend(named.map(|named| named.name.of(template.source()).to_vec()));
            self.enter(walk, scope, given)?;
        }
        Ok(Item::Include { target, is_recursive })
    }

    fn find(&mut self, name: &[u8]) -> Result<Option<(Walk, Target)>> {
        if let Some(&index) = self.block_names.get(name) {
            self.blocks[index].1 = true;
            return Ok(Some((self.blocks[index].0.duplicate(), Target::Block)));
        }
        let (tree, context) = (self.tree, self.context);
        let flags = tree.flags(context);
        match self.engine.compile_file(tree, context, flags, name, FileOrigin::Template) {
            Ok(program) => {
                let target = Target::File(program.path.clone().unwrap_or_default());
                Ok(Some((Walk::new(program, tree), target)))
            }
            Err(error) if error.kind == ErrorKind::Parse => Err(error),
            Err(_) => Ok(None),
        }
    }

    fn check_limits(&mut self) -> Result<()> {
        // Includes within loops can multiply, and each tag may leave this many steps' worth behind.
        const STEPS_PER_TAG: usize = 10;
        let limits = self.tree.options().limits;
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
