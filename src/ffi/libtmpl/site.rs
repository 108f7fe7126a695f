//! A tree with what C holds of it: contexts, borrowed values and handlers.

use std::ffi::{c_char, c_int};
use std::ptr::NonNull;

use super::Context;
use super::handles::{Handles, Owner};
use crate::context::{Callback, ContextId, Lookup, Tree};
use crate::error::Result;
use crate::ffi::thread::with_engine;
use crate::hash::HashMap;
use crate::options::Options;

/// A C++ exception may leave a handler.
pub(super) type SimpleFunction =
    unsafe extern "C-unwind" fn(Context, *mut *mut c_char, c_int, *mut *mut c_char);
pub(super) type PairFunction = unsafe extern "C-unwind" fn(Context, c_int, *mut *mut c_char);

#[derive(Clone, Copy)]
pub(super) enum Handler {
    Simple(SimpleFunction),
    Pair(PairFunction),
}

pub(super) struct Site {
    pub tree: Box<Tree>,
    pub handles: Handles,
    /// The contexts that end with each owner but the root.
    owned: HashMap<Owner, Vec<ContextId>>,
    /// What `context_get_value` has lent: the tree's own values move, and end with no NUL.
    copies: HashMap<ContextId, HashMap<Vec<u8>, Vec<u8>>>,
    handlers: Vec<Handler>,
    /// How many renders are under way. The site outlasts them, even if a handler destroys the root.
    pub renders: u32,
}

impl Site {
    /// Returns the root.
    pub fn create(options: Options) -> Context {
        let tree = with_engine(|engine| engine.new_tree(options));
        let place = NonNull::from(Box::leak(Box::<Self>::new_uninit())).cast::<Self>();
        let mut handles = Handles::new(place);
        handles.set_owner(ContextId::ROOT, Some(Owner::Root));
        let root = handles.pointer(ContextId::ROOT);
        let (owned, copies, handlers) = Default::default();
        // SAFETY: the memory has just been allocated for a site.
        unsafe { place.write(Self { tree, handles, owned, copies, handlers, renders: 0 }) };
        root
    }

    /// # Safety
    /// The site must come from `create`, and never be used again.
    pub unsafe fn free(site: NonNull<Self>) {
        // SAFETY: the caller's promise.
        let site = unsafe { Box::from_raw(site.as_ptr()) };
        with_engine(|engine| engine.recycle_tree(site.tree));
    }

    pub fn is_destroyed(&self) -> bool {
        self.handles.owner(ContextId::ROOT).is_none()
    }

    /// Gives C a context, which ends with `owner` unless C holds it already.
    #[inline]
    pub fn hand_out(&mut self, context: ContextId, owner: Owner) -> Context {
        if self.handles.owner(context).is_none() {
            self.tree.pin(context);
            self.handles.set_owner(context, Some(owner));
            if owner != Owner::Root {
                self.owned.entry(owner).or_default().push(context);
            }
        }
        self.handles.pointer(context)
    }

    /// As `hand_out`, but a row ends with the context that has its loop.
    #[inline]
    pub fn hand_out_found(&mut self, context: ContextId, otherwise: Owner) -> Context {
        let parent = self.tree.parent(context).filter(|_| self.tree.is_row(context));
        let owner = parent.and_then(|parent| self.handles.owner(parent));
        self.hand_out(context, owner.unwrap_or(otherwise))
    }

    /// The owner of a context that C holds.
    #[inline]
    pub fn owner(&self, context: ContextId) -> Owner {
        self.handles.owner(context).expect("C has passed the context")
    }

    pub fn end_contexts_of(&mut self, owner: Owner) {
        for context in self.owned.remove(&owner).unwrap_or_default() {
            self.handles.set_owner(context, None);
            self.copies.remove(&context);
            self.tree.unpin(context);
        }
        self.tree.tidy();
    }

    /// A value's copy, which lasts until the value is set again or the context that has it ends.
    pub fn lend_value(&mut self, context: ContextId, name: &[u8]) -> Result<*mut c_char> {
        let holder = self.holder_of(context, name)?;
        self.hand_out_found(holder, self.owner(context));
        let value = self.tree.get_value(holder, name)?.bytes;
        let copy = self.copies.entry(holder).or_default().entry(name.to_vec()).or_default();
        // Only another length proves that the value has been set: C may have written to the copy.
        if copy.len() != value.len() + 1 {
            *copy = vec![0; value.len() + 1];
        }
        copy[..value.len()].copy_from_slice(value);
        Ok(copy.as_mut_ptr().cast())
    }

    /// The context, or the ancestor, that has the variable itself.
    fn holder_of(&self, mut context: ContextId, name: &[u8]) -> Result<ContextId> {
        let found = self.tree.get_value(context, name)?.bytes;
        let sees_it = |&parent: &ContextId| matches!(self.tree.value(parent, name), Lookup::Found(its) if std::ptr::eq(its.bytes, found));
        while let Some(parent) = self.tree.parent(context).filter(sees_it) {
            context = parent;
        }
        Ok(context)
    }

    /// The number for a handler, to be given to the tree at once.
    pub fn keep(&mut self, handler: Handler) -> Callback {
        // A function needs no freeing, but its number can be used again.
        while self.tree.take_released().is_some() {}
        let callback = self.tree.new_callback();
        match self.handlers.get_mut(callback.0 as usize) {
            Some(old) => *old = handler,
            None => self.handlers.push(handler),
        }
        callback
    }

    #[inline]
    pub fn handler(&self, callback: Callback) -> Handler {
        self.handlers[callback.0 as usize]
    }
}
