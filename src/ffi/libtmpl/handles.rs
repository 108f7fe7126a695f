//! What a `context_p` points to. A context has one address, which stays until its root ends.

use std::cell::Cell;
use std::ptr::NonNull;

use super::Context;
use super::site::Site;
use crate::context::ContextId;

const BLOCK: usize = 128;

/// What a handle ends with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Root,
    /// The program's anonymous child.
    Child(ContextId),
    /// The render at this depth, which has made a pair's scope.
    Render(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Handle {
    pub site: NonNull<Site>,
    held: Option<(ContextId, Owner)>,
}

impl Handle {
    #[inline]
    pub fn context(&self) -> Option<ContextId> {
        self.held.map(|(context, _)| context)
    }
}

/// By context. The cells are vectors that never grow, since C points into them.
pub(super) struct Handles {
    site: NonNull<Site>,
    blocks: Vec<Vec<Cell<Handle>>>,
}

impl Handles {
    pub fn new(site: NonNull<Site>) -> Self {
        Self { site, blocks: Vec::new() }
    }

    #[inline]
    fn cell(&self, context: ContextId) -> Option<&Cell<Handle>> {
        self.blocks.get(context.0 as usize / BLOCK)?.get(context.0 as usize % BLOCK)
    }

    /// `None` unless C holds the context.
    #[inline]
    pub fn owner(&self, context: ContextId) -> Option<Owner> {
        self.cell(context)?.get().held.map(|(_, owner)| owner)
    }

    #[inline]
    pub fn pointer(&self, context: ContextId) -> Context {
        Context(self.cell(context).and_then(|cell| NonNull::new(cell.as_ptr())))
    }

    #[inline]
    pub fn set_owner(&mut self, context: ContextId, owner: Option<Owner>) {
        let (block, index) = (context.0 as usize / BLOCK, context.0 as usize % BLOCK);
        while self.blocks.len() <= block {
            self.blocks.push(vec![Cell::new(Handle { site: self.site, held: None }); BLOCK]);
        }
        let held = owner.map(|owner| (context, owner));
        self.blocks[block][index].set(Handle { site: self.site, held });
    }

    /// Makes every later call with one of these fail.
    pub fn end_all(&mut self) {
        for cell in self.blocks.iter().flatten() {
            cell.set(Handle { site: self.site, held: None });
        }
    }
}
