//! Numbers for the host's code. The host keeps the code itself, and is told when to let go of it:
//! that may run destructors, which must not happen in the middle of a change to the tree.

use super::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Callback(pub u32);

#[derive(Clone, Default)]
pub(super) struct Callbacks {
    uses: Vec<u32>,
    released: Vec<Callback>,
    free: Vec<Callback>,
}

impl Callbacks {
    pub fn clear(&mut self) {
        self.uses.clear();
        self.released.clear();
        self.free.clear();
    }

    pub fn retain(&mut self, callback: Callback) -> Callback {
        self.uses[callback.0 as usize] += 1;
        callback
    }

    pub fn release(&mut self, callback: Callback) {
        self.uses[callback.0 as usize] -= 1;
        if self.uses[callback.0 as usize] == 0 {
            self.released.push(callback);
        }
    }
}

impl Tree {
    /// A number for the host's next piece of code, to be given to the tree at once.
    pub fn new_callback(&mut self) -> Callback {
        self.callbacks.free.pop().unwrap_or_else(|| {
            self.callbacks.uses.push(0);
            Callback(self.callbacks.uses.len() as u32 - 1)
        })
    }

    /// A callback that the tree no longer uses. Its number may be given out again.
    #[inline]
    pub fn take_released(&mut self) -> Option<Callback> {
        let callback = self.callbacks.released.pop()?;
        self.callbacks.free.push(callback);
        Some(callback)
    }
}
