//! The tree of variables, loops and tags. Knows no template.
//!
//! A whole tree is a few vectors: contexts are indexes, names are numbers, and values are spans of
//! one text. Nothing is freed singly; `collect` reclaims what has become unreachable.

mod callbacks;
mod collect;
mod columns;
mod define;
mod describe;
mod fill;
mod lazy;
mod loops;
mod names;
mod pool;
mod recent;
mod settings;
mod store;
mod tags;
mod untagged;
mod variables;

pub use callbacks::Callback;
pub use columns::Columns;
pub use fill::Cell;
pub use lazy::{LazyId, Lookup};
pub use loops::{ListId, Loop};
pub use names::{NameId, Space};
pub use store::Held;
pub use tags::{Moment, Pair, PairAction, Role, Simple, TagKey};

pub use crate::value::{Marks, Value};

use std::sync::atomic::{AtomicU64, Ordering};

use crate::hash::HashMap;
use crate::options::Options;
use crate::reuse::is_worth_keeping;
use crate::span::Span;
use names::Key;
use pool::Pool;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct ContextId(pub u32);

impl ContextId {
    pub const ROOT: Self = Self(0);
}

/// No context, list or table: half the size of an `Option`.
const NONE: u32 = u32::MAX;

fn context_at(index: u32) -> Option<ContextId> {
    (index != NONE).then_some(ContextId(index))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags {
    pub output: bool,
    pub strip: bool,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: u32,
    /// The next row of the same loop.
    next: u32,
    list: u32,
    /// Where the node's `width` slots start; `layout` says which name has which.
    slots: u32,
    /// The table of the names for which the layout has no room.
    overflow: u32,
    /// How many handles and renders hold the node.
    pins: u32,
    width: u8,
    layout: u8,
    flags: Flags,
}

impl Node {
    #[inline(always)]
    fn new(parent: u32, layout: u8, flags: Flags) -> Self {
        Self {
            parent,
            next: NONE,
            list: NONE,
            slots: 0,
            overflow: NONE,
            pins: 0,
            width: 0,
            layout,
            flags,
        }
    }
}

#[derive(Clone, Default)]
pub struct Tree {
    options: Options,
    nodes: Pool<Node>,
    lists: Pool<loops::List>,
    overflows: Pool<HashMap<Key, Span>>,
    lazies: Pool<lazy::Lazy>,
    /// The loop that a context last found by a name. A script adds one row after another.
    last_loop: Option<(ContextId, NameId, ListId)>,
    slots: Vec<Span>,
    text: Vec<u8>,
    names: names::Names,
    tags: tags::Tags,
    callbacks: callbacks::Callbacks,
    delimiters: settings::Delimiters,
    search: untagged::Search,
    current_directory: std::cell::OnceCell<Vec<u8>>,
    /// Set if the tree holds a view's settings: its folders, with a NUL between them.
    folders: Option<Vec<u8>>,
    renders: lazy::Renders,
    /// The footprint at which to collect; `None` while nothing has been dropped.
    collect_at: Option<usize>,
    /// Counts on through `reset`, as the serial number may stay.
    visits: u64,
}

/// Never 0.
fn next_serial() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

impl Tree {
    pub fn new(options: Options) -> Self {
        let mut tree = Self::default();
        tree.reset(options);
        tree
    }

    /// Makes this a new tree that keeps the old one's memory.
    pub fn reset(&mut self, options: Options) {
        self.options = options;
        self.nodes.clear();
        self.lists.clear();
        self.overflows.clear();
        self.lazies.clear();
        self.last_loop = None;
        self.slots.clear();
        self.text.clear();
        self.names.reset();
        self.tags.clear();
        self.callbacks.clear();
        self.delimiters = Default::default();
        self.search = Default::default();
        self.current_directory.take();
        self.folders = None;
        self.renders = Default::default();
        self.collect_at = None;
        let (slots, width) = self.add_slots(names::ROOT_LAYOUT);
        let root = Node::new(NONE, names::ROOT_LAYOUT, Flags { output: true, strip: true });
        self.nodes.add(Node { slots, width, ..root });
    }

    /// Whether to keep the tree's memory for `reset`.
    pub fn is_worth_reusing(&self) -> bool {
        let bytes = |text: usize, slots: usize, nodes: usize| {
            text + slots * size_of::<Span>() + nodes * size_of::<Node>()
        };
        let used = bytes(self.text.len(), self.slots.len(), self.nodes.places());
        let held = bytes(self.text.capacity(), self.slots.capacity(), self.nodes.capacity());
        is_worth_keeping(
            used,
            held + self.names.weight() + self.lists.capacity() * size_of::<loops::List>(),
        ) && self.overflows.in_use() <= 64
    }

    /// A copy for another thread, in which no render is under way.
    pub fn duplicate(&self) -> Self {
        let mut copy = self.clone();
        copy.names.serial = next_serial();
        copy.renders.abandon();
        copy
    }

    /// Vouches for a remembered `NameId` or column.
    #[inline]
    pub fn serial(&self) -> u64 {
        self.names.serial
    }

    #[inline]
    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn set_options(&mut self, options: Options) {
        let starts_decoding = options.encoding.is_some() && self.options.encoding.is_none();
        self.options = options;
        self.note_other_delimiters();
        if starts_decoding && !self.text.is_empty() {
            // Stores every value again, now as characters.
            self.collect();
        }
    }

    pub fn make_view(&mut self, folders: &[u8]) {
        self.folders = Some(folders.to_vec());
    }

    #[inline]
    pub fn folders(&self) -> Option<&[u8]> {
        self.folders.as_deref()
    }

    #[inline]
    pub fn is_view(&self) -> bool {
        self.folders.is_some()
    }

    #[inline]
    pub fn flags(&self, context: ContextId) -> Flags {
        self.nodes[context.0].flags
    }

    pub fn flags_mut(&mut self, context: ContextId) -> &mut Flags {
        &mut self.nodes[context.0].flags
    }

    #[inline]
    pub fn parent(&self, context: ContextId) -> Option<ContextId> {
        context_at(self.nodes[context.0].parent)
    }

    /// The context and then its ancestors.
    #[inline]
    pub fn lineage(&self, context: ContextId) -> impl Iterator<Item = ContextId> + Clone {
        std::iter::successors(Some(context), |&context| self.parent(context))
    }

    /// A child that belongs to no loop. It lasts for as long as it is pinned.
    pub fn anonymous_child(&mut self, parent: ContextId) -> ContextId {
        self.note_litter();
        self.add_node(parent.0, names::SCOPE_LAYOUT, self.flags(parent))
    }

    /// Keeps a context, and all that it can reach, until the matching `unpin`.
    #[inline]
    pub fn pin(&mut self, context: ContextId) {
        self.nodes[context.0].pins += 1;
    }

    #[inline]
    pub fn unpin(&mut self, context: ContextId) {
        self.nodes[context.0].pins -= 1;
    }

    #[inline]
    fn add_node(&mut self, parent: u32, layout: u8, flags: Flags) -> ContextId {
        ContextId(self.nodes.add(Node::new(parent, layout, flags)))
    }
}
