//! The loops that are open, and the values of their rows.
//!
//! HTML::Template passes each row to `param`, so every key counts: it may be in any case, and an
//! unknown or ill-fitting one is an error. Here a row's values are sorted into slots likewise.
//! Whatever is not plain is given up, for the host to do through `param` itself.

use super::host::{Field, Host, View};
use super::names::{Kind, Name, Slot};
use super::{Instance, ScopeId};
use crate::value::{Handle, Marks, Number, Value};

/// The outermost open loop must be done again by the host.
pub(super) struct GivenUp;

pub(super) struct Level {
    pub scope: ScopeId,
    pub rows: Handle,
    pub count: usize,
    pub index: usize,
    /// The instruction that opens the loop, the one after its end, and the output's length at its start.
    pub opening: u32,
    pub after: u32,
    pub mark: usize,
    /// Where its slots start among the cells, and how many are `loop_context_vars`.
    pub base: usize,
    pub context_slots: Slot,
}

impl Level {
    /// The value of one of `CONTEXT_NAMES`. Some are 0 when they are false, and some are empty.
    fn context(&self, slot: Slot) -> View<'static> {
        let (is_first, is_last) = (self.index == 0, self.index + 1 == self.count);
        let number = |number: usize| View::Number(Number::Integer(number as i64));
        let truth = |is_true: bool| {
            if is_true { number(1) } else { View::Text(Value { bytes: b"", marks: Marks::NONE }) }
        };
        match slot {
            0 => number(is_first.into()),
            1 => number((!is_first && !is_last).into()),
            2 => number((is_first || is_last).into()),
            3 if is_first => truth(is_last),
            3 => number(is_last.into()),
            4 => truth(self.index % 2 == 0),
            5 => truth(self.index % 2 == 1),
            6 => number(self.index + 1),
            _ => number(self.index),
        }
    }
}

/// Where a key's value goes.
#[derive(Clone, Copy, Default)]
struct Placing {
    key: Handle,
    /// The period and the scope that this holds for.
    stamp: u64,
    /// Nothing, for a key that is ignored.
    parameter: Option<(Slot, Kind)>,
}

const PLACINGS: usize = 256;

pub(super) struct Rows<Cell> {
    pub levels: Vec<Level>,
    cells: Vec<Cell>,
    fields: Vec<Field<Cell>>,
    placings: Vec<Placing>,
    period: u64,
    /// The scopes that have been given a name since the outermost loop was opened.
    extended: Vec<ScopeId>,
    name_room: Vec<u8>,
}

impl<Cell> Default for Rows<Cell> {
    fn default() -> Self {
        Self {
            levels: Vec::new(),
            cells: Vec::new(),
            fields: Vec::new(),
            placings: Vec::new(),
            period: 0,
            extended: Vec::new(),
            name_room: Vec::new(),
        }
    }
}

impl<Cell: Copy + Default> Rows<Cell> {
    /// A parameter of the innermost row, or else of the object.
    #[inline(always)]
    pub fn view<'a>(&self, host: &'a impl Host<Cell = Cell>, slot: Slot) -> View<'a> {
        match self.levels.last() {
            Some(level) if slot < level.context_slots => level.context(slot),
            Some(level) => host.view(self.cells[level.base + slot as usize]),
            None => host.view(host.parameter(0, slot)),
        }
    }

    /// Says that the host's code may have run, after which a handle may be another key's.
    pub fn expire(&mut self) {
        self.period = self.period.wrapping_add(1 << 32);
        if self.period == 0 {
            self.placings.clear();
        }
    }

    /// The level's `base` is set here.
    #[inline]
    pub fn open(&mut self, level: Level) {
        if self.levels.is_empty() {
            self.extended.clear();
            self.placings.resize(PLACINGS, Placing::default());
        }
        self.levels.push(Level { base: self.cells.len(), ..level });
    }

    #[inline]
    pub fn close(&mut self) -> Option<Level> {
        self.levels.pop().inspect(|level| self.cells.truncate(level.base))
    }

    /// Closes all loops as if they had never been opened, and gives the outermost.
    pub fn give_up(&mut self, instance: &mut Instance) -> Option<Level> {
        self.levels.truncate(1);
        let outermost = self.close()?;
        self.extended.drain(..).rev().for_each(|scope| instance.take_back(scope));
        Some(outermost)
    }

    pub fn clear(&mut self) {
        self.levels.clear();
        self.cells.clear();
    }

    /// Reads the row at the innermost loop's index. `outer` has the scopes of the host's levels.
    #[inline]
    pub fn enter(
        &mut self,
        host: &impl Host<Cell = Cell>,
        instance: &mut Instance,
        outer: &[ScopeId],
    ) -> Result<(), GivenUp> {
        let &Level { scope, rows, index, base, .. } = self.levels.last().ok_or(GivenUp)?;
        self.cells.truncate(base);
        self.cells.resize(base + instance.slot_count(scope) as usize, Cell::default());
        let mut room = std::mem::take(&mut self.fields);
        let placed = host.row(rows, index, &mut room).ok_or(GivenUp).and_then(|fields| {
            fields.iter().try_for_each(|field| self.place(host, instance, scope, base, field))
        });
        self.fields = room;
        placed?;
        if instance.template.settings.switches.global_vars {
            self.inherit(host, instance, outer)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn place(
        &mut self,
        host: &impl Host<Cell = Cell>,
        instance: &mut Instance,
        scope: ScopeId,
        base: usize,
        field: &Field<Cell>,
    ) -> Result<(), GivenUp> {
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let stamp = self.period | u64::from(scope);
        let at = ((field.key.0 ^ u64::from(scope)).wrapping_mul(MIXER) >> 56) as usize;
        let is_known =
            |at: &usize| self.placings[*at].key == field.key && self.placings[*at].stamp == stamp;
        let parameter = match [at, at ^ 1].into_iter().find(is_known) {
            Some(at) => self.placings[at].parameter,
            None => {
                let parameter = self.look_up(host, instance, field)?;
                self.placings[at ^ 1] = self.placings[at];
                self.placings[at] = Placing { key: field.key, stamp, parameter };
                parameter
            }
        };
        if let Some((slot, kind)) = parameter {
            check_fit(host.view(field.value), kind)?;
            self.cells[base + slot as usize] = field.value;
        }
        Ok(())
    }

    #[inline(never)]
    fn look_up(
        &mut self,
        host: &impl Host<Cell = Cell>,
        instance: &mut Instance,
        field: &Field<Cell>,
    ) -> Result<Option<(Slot, Kind)>, GivenUp> {
        let &Level { scope, context_slots, .. } = self.levels.last().ok_or(GivenUp)?;
        let name = instance.name(host.key(field.key).as_str(), &mut self.name_room);
        let switches = instance.template.settings.switches;
        match instance.find(scope, name) {
            Some(parameter) => Ok(Some(parameter).filter(|(slot, _)| *slot >= context_slots)),
            None if switches.die_on_bad_params => Err(GivenUp),
            // The loops inside this one may want it.
            None if switches.global_vars || switches.parent_global_vars => {
                let kind = if matches!(host.view(field.value), View::Rows(..)) {
                    Kind::Loop
                } else {
                    Kind::Var
                };
                self.extended.push(scope);
                self.cells.push(Cell::default());
                Ok(Some((instance.add(scope, name, kind), kind)))
            }
            None => Ok(None),
        }
    }

    /// Gives each unset parameter the value that it has in the nearest scope that knows its name.
    #[inline(never)]
    fn inherit(
        &mut self,
        host: &impl Host<Cell = Cell>,
        instance: &Instance,
        outer: &[ScopeId],
    ) -> Result<(), GivenUp> {
        let (level, around) = self.levels.split_last().ok_or(GivenUp)?;
        let (outer_cells, own) = self.cells.split_at_mut(level.base);
        let find = |name: Name| {
            let slot_in = |scope| instance.find(scope, name).map(|(slot, _)| slot);
            let in_row = around
                .iter()
                .rev()
                .find_map(|it| Some(outer_cells[it.base + slot_in(it.scope)? as usize]));
            in_row.or_else(|| {
                (0..).zip(outer).find_map(|(at, &scope)| Some(host.parameter(at, slot_in(scope)?)))
            })
        };
        for (slot, cell) in (0..).zip(own).skip(level.context_slots as usize) {
            if matches!(host.view(*cell), View::Undefined) {
                let (name, kind) = instance.parameter(level.scope, slot);
                if let Some(found) = find(name) {
                    check_fit(host.view(found), kind)?;
                    *cell = found;
                }
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn check_fit(view: View, kind: Kind) -> Result<(), GivenUp> {
    let fits = match view {
        View::Rows(..) => kind == Kind::Loop,
        View::Doubtful => false,
        _ => kind != Kind::Loop,
    };
    if fits { Ok(()) } else { Err(GivenUp) }
}
