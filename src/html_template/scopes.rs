//! Which parameters the page and each loop's body have, gathered while a template is parsed.

use super::names::{Kind, Name, Names, Slot};
use super::settings::Switches;
use crate::hash::HashMap;

/// A scope's place in its template, in the order of the opening tags.
pub type ScopeId = u32;

/// The scope outside all loops.
pub const PAGE: ScopeId = 0;

/// With `loop_context_vars`, these have the first slots of each loop's body.
pub(super) const CONTEXT_NAMES: [&str; 8] = [
    "__first__",
    "__inner__",
    "__outer__",
    "__last__",
    "__odd__",
    "__even__",
    "__counter__",
    "__index__",
];

#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub(super) names: Names,
    /// The scope that the loop stands in, and its slot there.
    pub(super) owner: (ScopeId, Slot),
    /// The bodies of this scope's loops. A loop has several if its tag is repeated.
    pub(super) bodies: HashMap<Slot, Vec<ScopeId>>,
    /// How many slots `CONTEXT_NAMES` take.
    pub(super) context_slots: Slot,
}

pub(super) struct ScopeBuilder {
    switches: Switches,
    pub scopes: Vec<Scope>,
    current: ScopeId,
    /// Roughly the memory of the scopes themselves, and of the names that no tag of theirs spells.
    pub weight: usize,
}

impl ScopeBuilder {
    pub fn new(switches: Switches) -> Self {
        Self { switches, scopes: vec![Scope::default()], current: PAGE, weight: 0 }
    }

    /// Notes a tag's use of a name. The result has another kind if an earlier tag has decided so.
    pub fn mention(&mut self, name: Name, kind: Kind) -> (Slot, Kind) {
        let scope = &mut self.scopes[self.current as usize];
        let slot = scope.names.declare(name, kind);
        let kind = scope.names.kind(slot);
        if kind == Kind::Var && slot >= scope.context_slots && self.switches.global_vars {
            self.scopes[PAGE as usize].names.declare(name, Kind::Var);
        }
        (slot, kind)
    }

    /// Starts a body of the current scope's loop in `slot`.
    pub fn open(&mut self, slot: Slot) -> ScopeId {
        let (id, mut scope) = (self.scopes.len() as ScopeId, Scope::default());
        scope.owner = (self.current, slot);
        if self.switches.loop_context_vars {
            for name in CONTEXT_NAMES {
                scope.context_slots =
                    scope.names.add(Name::exactly(name.as_bytes()), Kind::Var) + 1;
            }
        }
        self.weight += size_of::<Scope>() + scope.names.weight();
        self.scopes[self.current as usize].bodies.entry(slot).or_default().push(id);
        self.scopes.push(scope);
        self.current = id;
        id
    }

    /// Ends the current scope. It stops short once `weight` is beyond `most_weight`.
    pub fn close(&mut self, most_weight: usize) {
        let current = self.current as usize;
        let mut names = std::mem::take(&mut self.scopes[current].names);
        for slot in 0..names.count() {
            if names.decide(slot, Kind::Var) && self.switches.global_vars && self.current != PAGE {
                self.scopes[PAGE as usize].names.declare(names.name(slot), Kind::Var);
            }
        }
        self.scopes[current].names = names;
        if self.switches.die_on_bad_params {
            let repeated = self.scopes[current].bodies.values().filter(|bodies| bodies.len() > 1);
            for bodies in repeated.cloned().collect::<Vec<_>>() {
                self.share_names(&bodies, most_weight);
            }
        }
        self.current = self.scopes[current].owner.0;
    }

    /// Gives each body of a repeated loop the names of the others, since they get the same rows.
    fn share_names(&mut self, bodies: &[ScopeId], most_weight: usize) {
        let (mut all, mut inner_bodies) = (Names::default(), Vec::new());
        for scope in bodies.iter().map(|&id| &self.scopes[id as usize]) {
            for slot in 0..scope.names.count() {
                if all.find(scope.names.name(slot)).is_none() {
                    all.add(scope.names.name(slot), scope.names.kind(slot));
                    inner_bodies.push(scope.bodies.get(&slot).cloned());
                }
            }
        }
        for &id in bodies {
            let scope = &mut self.scopes[id as usize];
            for (slot, inner) in (0..).zip(&inner_bodies) {
                let name = all.name(slot);
                if self.weight > most_weight {
                    return;
                }
                if scope.names.find(name).is_none() {
                    let added = scope.names.add(name, all.kind(slot));
                    scope.bodies.extend(inner.clone().map(|inner| (added, inner)));
                    let inner_weight = inner.as_deref().map_or(0, size_of_val);
                    self.weight += Names::ENTRY_BYTES + name.bytes.len() + inner_weight;
                }
            }
        }
    }
}
