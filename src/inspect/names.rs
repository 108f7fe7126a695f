//! Where in the data a name leads, past the names that the template makes itself.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::syntax::{Fact, Formula, Piece, Selector, Template};

/// A step into a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Name(Vec<u8>),
    Computed,
}

/// A value in the data. With no keys, it is the row itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Address {
    /// An index into `Inventory::scopes`.
    pub scope: usize,
    pub keys: Vec<Key>,
}

impl Address {
    pub fn name(&self) -> Vec<u8> {
        let parts = self.keys.iter().map(|key| match key {
            Key::Name(name) => &name[..],
            Key::Computed => b"*",
        });
        if self.keys.is_empty() { b"item".into() } else { parts.collect::<Vec<_>>().join(&b'.') }
    }
}

/// What a name of the template's own stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binding {
    /// The row of this scope.
    Row(usize),
    /// A value of the data, passed on as it is.
    Alias(Address),
    Text,
    /// Only a render can tell.
    Unknown,
}

/// All that decides what a name means at one tag.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Names {
    /// The innermost rows whose keys are names.
    pub scope: usize,
    own: Rc<BTreeMap<Vec<u8>, Binding>>,
}

impl Names {
    pub fn bind(&mut self, name: &[u8], binding: Binding) {
        Rc::make_mut(&mut self.own).insert(name.to_vec(), binding);
    }

    /// Whether the keys are just a name that `set` or an include has made.
    pub fn is_given(&self, keys: &[Key]) -> bool {
        let whole = Address { scope: 0, keys: keys.to_vec() }.name();
        self.own.get(&whole).is_some_and(|binding| !matches!(binding, Binding::Row(_)))
    }

    /// `None` if the data is not asked.
    pub fn resolve(&self, template: &Template, keys: &[Key], is_loop: bool) -> Option<Address> {
        let plain = Address { scope: self.scope, keys: keys.to_vec() };
        let [Key::Name(head), rest @ ..] = keys else { return None };
        // On a context an include's argument may have a dotted name.
        let whole = (!self.own.is_empty()).then(|| self.own.get(&plain.name())).flatten();
        match whole.map_or((self.own.get(head), rest), |whole| (Some(whole), &[])) {
            (None, _) => Some(plain),
            (Some(&Binding::Row(scope)), rest) => Some(Address { scope, keys: rest.to_vec() }),
            (Some(Binding::Alias(Address { scope, keys })), rest) => {
                Some(Address { scope: *scope, keys: [keys, rest].concat() })
            }
            // There a text hides neither a loop nor a dotted name.
            (Some(Binding::Text), rest) if !template.is_view && (is_loop || !rest.is_empty()) => {
                Some(plain)
            }
            (Some(_), _) => None,
        }
    }

    /// For the value of a named argument.
    pub fn binding_of(&self, template: &Template, value: &Piece) -> Binding {
        // `set a=$a.b` over and over would make ever longer paths.
        const MOST_KEYS: usize = 32;
        let address = path(template, value).and_then(|keys| self.resolve(template, &keys, false));
        match (address, value.literal(template.padded())) {
            (Some(address), _) if address.keys.len() <= MOST_KEYS => Binding::Alias(address),
            (_, Some(_)) => Binding::Text,
            _ => Binding::Unknown,
        }
    }
}

/// The keys of a name that is written as a string.
pub(super) fn keys_of(template: &Template, name: &[u8]) -> Vec<Key> {
    let has_parts = template.extended || template.is_view;
    name.split(|&byte| has_parts && byte == b'.').map(|part| Key::Name(part.to_vec())).collect()
}

/// The keys of a variable, with any computed keys after it. A fact about a loop has none.
pub(super) fn path(template: &Template, piece: &Piece) -> Option<Vec<Key>> {
    let key = |span| Key::Name(template.text(span).to_vec());
    match piece {
        Piece::Variable(index) => {
            let name = &template.names[*index as usize];
            match template.parts(name) {
                [] => Some(vec![key(name.span)]),
                [_, _] if template.extended && Fact::named(template.name(*index)).is_some() => None,
                parts => Some(parts.iter().map(|part| key(part.span)).collect()),
            }
        }
        Piece::Formula(formula) => {
            let Formula::Select(first, selectors) = &**formula else { return None };
            let mut keys = path(template, first)?;
            keys.extend(selectors.iter().map(|selector| match selector {
                Selector::Part(part) => key(template.parts[*part as usize].span),
                Selector::Key(key) => {
                    key.literal(template.padded()).map_or(Key::Computed, Key::Name)
                }
            }));
            Some(keys)
        }
        _ => None,
    }
}
