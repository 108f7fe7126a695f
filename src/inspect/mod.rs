//! What a template uses and what is wrong with it, found without rendering it.
//!
//! `Walk` visits the tags as a render would if every body printed once. `Inventory` lists names
//! from that, for `inspect_file` and `tmpl vars`. `Review` lists faults for `tmpl check`, and
//! `objections` the same ones for `strict` and views.

mod faults;
mod inventory;
mod mentions;
mod names;
mod objections;
mod positions;
#[cfg(feature = "cli")]
mod review;
mod slips;
mod survey;
mod traps;
mod walk;

pub use faults::{Fault, FaultKind};
pub use inventory::{Inventory, Item, Mention, Target};
pub use mentions::Usage;
pub use names::{Address, Key};
pub use objections::{Condition, Objection, objections};
#[cfg(feature = "cli")]
pub use review::{Inclusion, Review};
