//! Loops and their rows.

use std::cell::RefCell;
use std::cmp::Ordering;

use super::store::{Held, UNSET};
use super::{ContextId, Flags, LazyId, Lookup, NONE, NameId, Node, Tree, context_at};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct ListId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loop {
    Rows(ListId),
    /// Rows that the host hands over one at a time.
    Stream(LazyId),
}

#[derive(Clone, Debug)]
pub(super) struct List {
    pub owner: u32,
    pub first: u32,
    last: u32,
    count: u32,
    pub layout: u8,
    /// The first rows, as far as they have been fetched by number.
    pub by_number: RefCell<Vec<ContextId>>,
}

#[inline]
fn as_loop(found: Lookup<Held>) -> Lookup<Loop> {
    match found {
        Lookup::Found(Held::List(list)) => Lookup::Found(Loop::Rows(list)),
        Lookup::Found(Held::Stream(lazy)) => Lookup::Found(Loop::Stream(lazy)),
        Lookup::Pending(lazy) => Lookup::Pending(lazy),
        _ => Lookup::Missing,
    }
}

impl Tree {
    #[inline]
    pub fn find_loop(&self, context: ContextId, name: &[u8]) -> Lookup<Loop> {
        as_loop(self.lookup(context, name, self.find_name(name).map(NameId::r#loop)))
    }

    /// A loop of this very context.
    pub fn own_loop(&self, context: ContextId, name: NameId) -> Lookup<Loop> {
        as_loop(self.lookup_own(context, self.spelling(name), Some(name.r#loop()), false))
    }

    /// Starts an empty loop in this very context, in place of any of that name.
    pub fn start_loop(&mut self, owner: ContextId, name: NameId) -> Result<ListId> {
        let layout = self.names.layout_of_loop(name);
        let list = self.add_list(owner.0, layout);
        self.put(owner, name.r#loop(), Held::List(list))?;
        Ok(list)
    }

    #[inline(always)]
    pub fn add_row(&mut self, list: ListId) -> ContextId {
        self.append_row(list, self.flags_of_new_row(list))
    }

    /// Appends rows whose slots follow one another, and returns the first.
    #[inline]
    pub(super) fn add_rows(&mut self, list: ListId, count: usize) -> Option<ContextId> {
        if count == 0 || !self.nodes.is_full() {
            return (0..count).map(|_| self.add_row(list)).reduce(|first, _| first);
        }
        let first = self.add_row(list);
        let model = self.nodes[first.0];
        let slots_of = |nth: usize| model.slots as usize + nth * usize::from(model.width);
        assert!(slots_of(count) <= Span::REACH, "the tree has too many values");
        self.slots.resize(slots_of(count), UNSET);
        self.nodes[first.0].next = first.0 + 1;
        self.nodes.extend((1..count).map(|nth| Node {
            next: first.0 + nth as u32 + 1,
            slots: slots_of(nth) as u32,
            ..model
        }));
        let last = first.0 + count as u32 - 1;
        (self.nodes[last].next, self.lists[list.0].last) = (NONE, last);
        self.lists[list.0].count += count as u32 - 1;
        Some(first)
    }

    #[inline]
    fn flags_of_new_row(&self, list: ListId) -> Flags {
        let List { owner, first, .. } = self.lists[list.0];
        self.nodes[if first == NONE { owner } else { first }].flags
    }

    /// Appends to the loop that a lookup finds, even an ancestor's, or starts one here.
    #[inline(always)]
    pub fn loop_iteration(&mut self, context: ContextId, name: NameId) -> Result<ContextId> {
        let list = match self.last_loop {
            Some((asker, asked, list)) if (asker, asked) == (context, name) => list,
            _ => self.find_or_start_loop(context, name)?,
        };
        Ok(self.add_row(list))
    }

    #[inline(never)]
    fn find_or_start_loop(&mut self, context: ContextId, name: NameId) -> Result<ListId> {
        let found = self.lineage(context).find_map(|owner| self.own(owner, name.r#loop()));
        let list = match found {
            Some(Held::List(list)) => list,
            _ => self.start_loop(context, name)?,
        };
        self.last_loop = Some((context, name, list));
        Ok(list)
    }

    /// Appends a row to the loop of `context`; a context that has none becomes a first row.
    pub fn add_peer(&mut self, context: ContextId) -> ContextId {
        let node = self.nodes[context.0];
        // A peer of the root inherits nothing.
        self.delimiters.vary |= node.parent == NONE;
        if node.list == NONE {
            let list = self.add_list(node.parent, node.layout);
            (self.lists[list.0].first, self.lists[list.0].last) = (context.0, context.0);
            self.lists[list.0].count = 1;
            self.nodes[context.0].list = list.0;
        }
        self.append_row(ListId(self.nodes[context.0].list), node.flags)
    }

    #[inline]
    pub fn first_row(&self, list: ListId) -> Option<ContextId> {
        context_at(self.lists[list.0].first)
    }

    #[inline]
    pub fn next_row(&self, row: ContextId) -> Option<ContextId> {
        context_at(self.nodes[row.0].next)
    }

    /// How many rows the loop of this row has, hidden ones too.
    #[inline]
    pub fn count_peers(&self, row: ContextId) -> usize {
        self.lists[self.nodes[row.0].list].count as usize
    }

    /// A row of the loop that starts with `first`, counted from 0.
    pub fn nth_peer(&self, first: ContextId, number: usize) -> Option<ContextId> {
        let list = &self.lists[self.nodes[first.0].list];
        match (number + 1).cmp(&(list.count as usize)) {
            Ordering::Greater => None,
            Ordering::Equal => context_at(list.last),
            Ordering::Less => {
                let mut known = list.by_number.borrow_mut();
                while known.len() <= number {
                    let next = known.last().map_or(Some(first), |&row| self.next_row(row))?;
                    known.push(next);
                }
                Some(known[number])
            }
        }
    }

    #[inline]
    pub fn is_row(&self, context: ContextId) -> bool {
        self.nodes[context.0].list != NONE
    }

    /// Starts a loop with one row in this very context.
    pub fn set_named_child(&mut self, owner: ContextId, name: &[u8]) -> Result<()> {
        let name = self.intern(name);
        let list = self.start_loop(owner, name)?;
        self.add_row(list);
        Ok(())
    }

    /// A loop's row, counted from 0.
    pub fn row(&mut self, context: ContextId, name: &[u8], number: i64) -> Result<ContextId> {
        let row = match (self.find_loop(context, name), usize::try_from(number)) {
            (Lookup::Found(Loop::Rows(list)), Ok(0)) => self.first_row(list),
            (Lookup::Found(Loop::Rows(list)), Ok(number)) => {
                self.first_row(list).and_then(|first| self.nth_peer(first, number))
            }
            _ => None,
        };
        row.ok_or_else(|| {
            Error::new(ErrorKind::NoContext, format!("no loop {} has a row {number}", quoted(name)))
        })
    }

    fn add_list(&mut self, owner: u32, layout: u8) -> ListId {
        ListId(self.lists.add(List {
            owner,
            first: NONE,
            last: NONE,
            count: 0,
            layout,
            by_number: RefCell::default(),
        }))
    }

    #[inline(always)]
    fn append_row(&mut self, list: ListId, flags: Flags) -> ContextId {
        let List { owner, last, layout, .. } = self.lists[list.0];
        let (slots, width) = self.add_slots(layout);
        let row = ContextId(self.nodes.add(Node {
            list: list.0,
            slots,
            width,
            ..Node::new(owner, layout, flags)
        }));
        match last {
            NONE => self.lists[list.0].first = row.0,
            _ => self.nodes[last].next = row.0,
        }
        self.lists[list.0].last = row.0;
        self.lists[list.0].count += 1;
        row
    }
}
