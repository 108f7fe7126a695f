//! Bounds what data may cost. A visitor can write tags into a value, and a short one can ask for
//! endless work.
//!
//! Unless the script has chosen `max_expansion`, data also gets no more than a page of this size
//! could need. `docs/security.md` states the rule.

use super::{Data, Flow, Machine};
use crate::data::contexts::count_items;
use crate::error::{Cause, Error, ErrorKind};
use crate::options::Limits;
use crate::value::Content;

/// What data may take on the smallest page, and how much more for each byte of a larger one.
const LEAST_STEPS: usize = 10_000_000;
const LEAST_BYTES: usize = 32 << 20;
const PER_BYTE: usize = 8;

/// Work on long text counts too, or a few steps could take for ever.
const BYTES_PER_STEP: usize = 256;
const BYTES_PER_SURCHARGE: usize = 8;

#[derive(Default)]
pub(crate) struct Budget {
    /// How many of the open units are data.
    pub data_units: usize,
    /// The steps that `max_expansion` counts, and what some of them cost beyond that.
    steps: usize,
    surcharge: usize,
    /// The size of the page: the tree as data first found it, and what the render has met since.
    tree_size: Option<usize>,
    size: usize,
    largest_result: usize,
    /// The output that data has made, up to the length at which that was last counted.
    made: usize,
    counted_to: usize,
    /// The memory of the open units that are results, and of the values of the tag at hand.
    pub held: usize,
    in_tag: usize,
}

impl Budget {
    /// Something that the script or the template has brought in.
    #[inline]
    pub fn grow(&mut self, bytes: usize) {
        self.size = self.size.saturating_add(bytes);
    }

    /// Data must not earn its own budget by calling a handler. So only the largest result counts,
    /// and none that data has fed with a long text.
    #[inline]
    pub fn note_result(&mut self, bytes: usize) {
        if self.in_tag() == 0 {
            self.largest_result = self.largest_result.max(bytes);
        }
    }

    pub fn in_tag(&self) -> usize {
        if self.data_units > 0 { self.in_tag } else { 0 }
    }

    #[inline]
    pub fn spend(
        &mut self,
        limits: &Limits,
        steps: usize,
        surcharge: usize,
        bytes: usize,
    ) -> Result<(), Error> {
        if self.data_units == 0 {
            return Ok(());
        }
        (self.steps, self.surcharge, self.made) =
            (self.steps + steps, self.surcharge + surcharge, self.made + bytes);
        self.check(limits, 0)
    }

    /// Fails if data has had its share, or would with `more` bytes.
    #[inline]
    fn check(&self, limits: &Limits, more: usize) -> Result<(), Error> {
        if self.steps > limits.expansion {
            return Err(Error::limit("max_expansion", limits.expansion));
        }
        let bytes = (self.made + self.held + self.in_tag).saturating_add(more);
        match PER_BYTE.saturating_mul(self.tree_size.unwrap_or(0) + self.size + self.largest_result)
        {
            _ if limits.is_expansion_chosen => Ok(()),
            extra if self.steps + self.surcharge > LEAST_STEPS.saturating_add(extra) => {
                Err(out_of_proportion("time"))
            }
            extra if bytes > LEAST_BYTES.saturating_add(extra) => Err(out_of_proportion("memory")),
            _ => Ok(()),
        }
    }

    #[inline]
    fn count_output(&mut self, length: usize) {
        self.made += length.saturating_sub(std::mem::replace(&mut self.counted_to, length));
    }
}

impl<D: Data> Machine<'_, D> {
    /// Counts steps, if they are taken for data.
    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<(), Error> {
        self.charge_with(steps, 0, 0)
    }

    /// The same for steps that take the time of `surcharge` more, and leave `bytes` behind.
    #[inline]
    pub fn charge_with(
        &mut self,
        steps: usize,
        surcharge: usize,
        bytes: usize,
    ) -> Result<(), Error> {
        let state = &mut self.render.state;
        state.pause_at = state.pause_at.saturating_sub((steps + surcharge) as u64);
        if state.budget.data_units == 0 {
            return Ok(());
        }
        state.budget.count_output(self.render.out.len());
        state.budget.spend(&self.tree.options().limits, steps, surcharge, bytes)
    }

    #[inline]
    pub(super) fn charge_tag(&mut self, steps: u32, surcharge: u32) -> Result<(), Error> {
        self.render.state.budget.in_tag = 0;
        self.charge_with(steps as usize, surcharge as usize, 0)
    }

    #[inline]
    pub(super) fn charge_text(&mut self, length: usize) -> Flow {
        if length >= BYTES_PER_STEP {
            self.render.state.budget.in_tag = self.render.state.budget.in_tag() + length;
            self.charge_with(length / BYTES_PER_STEP, length / BYTES_PER_SURCHARGE, 0)?;
        }
        Ok(())
    }

    /// For the filter whose arguments are on top.
    #[inline(always)]
    pub(super) fn charge_filter(&mut self, arguments: usize) -> Flow {
        let length = self.render.stack.last(arguments + 1)[0].bytes().map_or(0, <[u8]>::len);
        if length < BYTES_PER_STEP && self.render.state.budget.data_units == 0 {
            return Ok(());
        }
        self.charge_long_filter(length, arguments)
    }

    #[inline(never)]
    fn charge_long_filter(&mut self, length: usize, arguments: usize) -> Flow {
        // How often a result can repeat the value, as `js` does, and an argument, as `number` does.
        const MOST_GROWTH: usize = 6;
        const MOST_REPEATS: usize = 104;
        // A number beyond these has hundreds of digits, and each takes long to find.
        const ORDINARY: std::ops::Range<f64> = 1e-20..1e20;
        const SURCHARGE_FOR_DIGITS: usize = 1500;
        let values = self.render.stack.last(arguments + 1);
        let given: usize = values[1..].iter().filter_map(|it| it.bytes()).map(<[u8]>::len).sum();
        let magnitude = values[0].reading().real().abs();
        let is_ordinary = magnitude == 0.0 || ORDINARY.contains(&magnitude);
        let surcharge = length / BYTES_PER_SURCHARGE
            + given
            + if is_ordinary { 0 } else { SURCHARGE_FOR_DIGITS };
        self.check_working_memory(length)?;
        if length >= BYTES_PER_STEP {
            let budget = &mut self.render.state.budget;
            budget.in_tag = budget.in_tag().max(length);
        }
        self.charge_with(1 + length / BYTES_PER_STEP, surcharge, 0)?;
        let most =
            length.saturating_mul(MOST_GROWTH).saturating_add(given.saturating_mul(MOST_REPEATS));
        Ok(self.check_budget(most)?)
    }

    /// For a context's list and the separator on top. A view's walk pauses by itself.
    pub(super) fn charge_join(&mut self) -> Flow {
        const SURCHARGE_PER_ITEM: usize = 4;
        let [list, separator] = self.render.stack.last(2) else { unreachable!() };
        let (Content::Reference(list, _), true) = (list.content, D::IS_TREE) else { return Ok(()) };
        let (items, length) = (count_items(self.tree, list)?, separator.text.bytes().len());
        self.charge_with(0, items * SURCHARGE_PER_ITEM, 0)?;
        Ok(self.check_budget(items.saturating_mul(length))?)
    }

    /// For running the tags in the text on top.
    pub(super) fn charge_expansion(&mut self) -> Flow {
        // The template's own tag earns a little, so that a large page may have tags in every value.
        const EARNED: usize = 16;
        const MEMORY_PER_TAG: usize = 256;
        const DENSEST: usize = 2;
        let text = self.render.stack.top().text.bytes();
        if self.render.state.budget.data_units == 0 {
            self.render.state.budget.grow(EARNED);
            self.render.state.budget.note_result(text.len());
            return Ok(());
        }
        let tags =
            memchr::memmem::find_iter(text, self.tree.open_delimiter(self.render.here.context))
                .count();
        let length = text.len();
        self.check_budget(length + tags * MEMORY_PER_TAG)?;
        Ok(self.charge_with(
            length / BYTES_PER_STEP,
            (length / DENSEST).min(length / 64 + 16 * tags),
            0,
        )?)
    }

    pub(super) fn enter_data(&mut self) {
        let budget = &mut self.render.state.budget;
        if budget.data_units == 0 {
            budget.tree_size.get_or_insert_with(|| self.tree.footprint());
            (budget.counted_to, budget.in_tag) = (self.render.out.len(), 0);
        }
        budget.data_units += 1;
    }

    pub(super) fn leave_data(&mut self) {
        self.render.state.budget.count_output(self.render.out.len());
        self.render.state.budget.data_units -= 1;
    }

    /// Says that the script has given the page more to print, such as an iterator's row.
    pub fn note_growth(&mut self, bytes: usize) {
        self.render.state.budget.grow(bytes);
    }

    #[inline]
    fn check_budget(&mut self, more: usize) -> Result<(), Error> {
        let budget = &mut self.render.state.budget;
        if budget.data_units == 0 {
            return Ok(());
        }
        budget.count_output(self.render.out.len());
        budget.check(&self.tree.options().limits, more)
    }

    /// The budget, for work that needs the whole tree meanwhile.
    pub(crate) fn lend_budget(&mut self) -> Budget {
        std::mem::take(&mut self.render.state.budget)
    }

    pub(crate) fn return_budget(&mut self, budget: Budget) {
        self.render.state.budget = budget;
    }

    /// Bounds the text that a render holds besides its output. A small `max_output` is about the
    /// page, so it does not apply here.
    #[inline]
    pub(super) fn check_working_memory(&mut self, bytes: usize) -> Flow {
        const ALWAYS_ALLOWED: usize = 64 << 20;
        let limit = self.tree.options().limits.output;
        if bytes > limit.max(ALWAYS_ALLOWED) {
            return Err(Error::limit("max_output", limit).into());
        }
        Ok(self.check_budget(0)?)
    }
}

#[cold]
fn out_of_proportion(what: &str) -> Error {
    let message = format!(
        "the limit max_expansion is exceeded: tags in data take more {what} than a page of this size gets by default"
    );
    Error::new(ErrorKind::Parse, message).caused_by(Cause::Limit)
}
