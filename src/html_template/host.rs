//! What a run asks of the place where the values live. None of it runs the host's own code.

use super::Slot;
use crate::dialect::Text;
use crate::value::{Handle, Number, Value};

pub trait Host {
    /// A value, which is good until the run next stops.
    type Cell: Copy + Default;

    /// A value of the object's own, at level 0, or of an object around it.
    fn parameter(&self, level: usize, slot: Slot) -> Self::Cell;

    /// The default cell is undefined.
    fn view(&self, cell: Self::Cell) -> View<'_>;

    /// The entries of a row, in `room`; or nothing, unless the row is a plain hash.
    fn row<'a>(
        &self,
        rows: Handle,
        index: usize,
        room: &'a mut Vec<Field<Self::Cell>>,
    ) -> Option<&'a [Field<Self::Cell>]>;

    fn key(&self, key: Handle) -> Text;

    /// Whether the host has code waiting to run, such as a signal's handler.
    fn is_interrupted(&self) -> bool {
        false
    }
}

/// Rows mostly share their keys' handles, which saves looking a name up again.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Field<Cell> {
    pub key: Handle,
    pub value: Cell,
}

#[derive(Clone, Copy)]
pub enum View<'a> {
    Undefined,
    Number(Number),
    Text(Value<'a>),
    /// A plain array, and its length.
    Rows(Handle, usize),
    /// A variable may hold it, but only the host can read it: code, or an object.
    Opaque,
    /// Only the host can tell whether a parameter may hold it.
    Doubtful,
}
