//! The parameters of one template object: its template's, and those that it has been given since.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::names::{Kind, Name, Names, Slot};
use super::scopes::ScopeId;
use super::template::Template;
use crate::dialect::Str;

static NO_NAMES: Names = Names::NONE;

pub struct Instance {
    pub template: Rc<Template>,
    /// For each scope, the names that it keeps for the loops inside it. Their slots come last.
    added: Vec<Names>,
}

impl Instance {
    pub fn new(template: Rc<Template>) -> Self {
        Self { template, added: Vec::new() }
    }

    /// A copy that shares nothing with this one, for another thread.
    pub fn duplicate(&self) -> Self {
        Self { template: Rc::new(self.template.duplicate()), added: self.added.clone() }
    }

    /// A name as this template compares it.
    pub fn name<'a>(&self, given: Str<'_>, room: &'a mut Vec<u8>) -> Name<'a> {
        Name::new(given, self.template.settings.switches.case_sensitive, room)
    }

    #[inline]
    fn tables(&self, scope: ScopeId) -> (&Names, &Names) {
        (&self.template.scope(scope).names, self.added.get(scope as usize).unwrap_or(&NO_NAMES))
    }

    #[inline]
    pub fn slot_count(&self, scope: ScopeId) -> Slot {
        let (own, added) = self.tables(scope);
        own.count() + added.count()
    }

    #[inline]
    pub fn find(&self, scope: ScopeId, name: Name) -> Option<(Slot, Kind)> {
        let (own, added) = self.tables(scope);
        let found = own.find(name).map(|slot| (slot, own.kind(slot)));
        found.or_else(|| added.find(name).map(|slot| (own.count() + slot, added.kind(slot))))
    }

    #[inline]
    pub fn parameter(&self, scope: ScopeId, slot: Slot) -> (Name<'_>, Kind) {
        let (own, added) = self.tables(scope);
        let (names, slot) = slot.checked_sub(own.count()).map_or((own, slot), |slot| (added, slot));
        (names.name(slot), names.kind(slot))
    }

    /// Adds a name that the scope does not have.
    pub fn add(&mut self, scope: ScopeId, name: Name, kind: Kind) -> Slot {
        if self.added.len() <= scope as usize {
            self.added.resize_with(scope as usize + 1, Names::default);
        }
        self.template.scope(scope).names.count() + self.added[scope as usize].add(name, kind)
    }

    /// Takes back the last `add` to the scope.
    pub(super) fn take_back(&mut self, scope: ScopeId) {
        self.added[scope as usize].pop();
    }

    /// The parameters that a path of names leads to, through each body of each loop on the way.
    pub fn follow(&self, scope: ScopeId, path: &[Str<'_>]) -> Vec<(ScopeId, Slot)> {
        let (mut scopes, mut found, mut room) = (BTreeSet::from([scope]), Vec::new(), Vec::new());
        for (index, step) in path.iter().enumerate() {
            if index > 0 {
                scopes = self.bodies(&found);
            }
            let name = self.name(*step, &mut room);
            found.clear();
            found.extend(scopes.iter().filter_map(|&it| Some((it, self.find(it, name)?.0))));
        }
        found
    }

    fn bodies(&self, loops: &[(ScopeId, Slot)]) -> BTreeSet<ScopeId> {
        let of_loop =
            |(scope, slot): &(ScopeId, Slot)| self.template.scope(*scope).bodies.get(slot);
        loops.iter().filter_map(of_loop).flatten().copied().collect()
    }

    pub fn names(&self, scope: ScopeId) -> impl Iterator<Item = Name<'_>> {
        (0..self.slot_count(scope)).map(move |slot| self.parameter(scope, slot).0)
    }

    /// The names inside the loops, each once.
    pub fn names_inside(&self, loops: &[(ScopeId, Slot)]) -> impl Iterator<Item = Name<'_>> {
        let mut met = BTreeSet::new();
        let all = self.bodies(loops).into_iter().flat_map(|body| self.names(body));
        all.filter(move |name| met.insert(name.bytes))
    }
}
