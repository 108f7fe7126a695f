//! Sample data for a template: values that make as much of it print as can.

use std::collections::HashMap;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use tmpl::inspect::{Inventory, Item, Usage};

#[derive(Clone, Copy)]
enum Entry {
    Variable(Usage),
    /// The scope of its rows; `None` for a loop that is empty.
    Loop(Option<usize>),
}

/// The entries of one scope. A variable and a loop may share a name, as in `if $rows`.
#[derive(Default)]
struct Entries<'a> {
    in_order: Vec<(&'a [u8], Entry)>,
    positions: HashMap<(&'a [u8], bool), usize>,
}

impl<'a> Entries<'a> {
    fn add(&mut self, name: &'a [u8], entry: Entry) {
        let key = (name, matches!(entry, Entry::Loop(_)));
        let position = *self.positions.entry(key).or_insert(self.in_order.len());
        match (self.in_order.get_mut(position), entry) {
            (None, _) => self.in_order.push((name, entry)),
            (Some((_, Entry::Variable(old))), Entry::Variable(new)) => *old = new.max(*old),
            (Some((_, Entry::Loop(old))), Entry::Loop(new)) => *old = new.or(*old),
            _ => unreachable!("the key tells variables from loops"),
        }
    }
}

pub fn json(inventory: &Inventory) -> String {
    let mut scopes: Vec<_> = inventory.scopes.iter().map(|_| Entries::default()).collect();
    for mention in &inventory.mentions {
        let entries = &mut scopes[mention.scope];
        match mention.item {
            // A sample would change the delimiters or the directory.
            Item::Variable(_) if mention.name.starts_with(b"INTERNAL_") => {}
            Item::Variable(usage) => entries.add(&mention.name, Entry::Variable(usage)),
            Item::Loop { is_computed: false, scope } => {
                entries.add(&mention.name, Entry::Loop(Some(scope)));
            }
            // A row without loops of its own would find its ancestors', and never end.
            Item::Include { is_recursive: true, .. } => {
                for name in inventory.loop_names(mention.scope) {
                    entries.add(name, Entry::Loop(None));
                }
            }
            _ => {}
        }
    }
    let root = Row { scopes: &scopes, scope: 0, number: 1, depth: 0 };
    serde_json::to_string_pretty(&root).expect("the keys are strings") + "\n"
}

#[derive(Clone, Copy)]
struct Row<'a> {
    scopes: &'a [Entries<'a>],
    scope: usize,
    number: usize,
    depth: usize,
}

#[derive(Clone)]
enum Member<'a> {
    Scalar(Value),
    Rows(Vec<Row<'a>>),
}

impl Row<'_> {
    fn member(&self, name: &str, entry: Entry) -> Member<'_> {
        // Rows multiply with depth, and the writer takes stack for each level.
        const DEEPEST_WITH_TWO_ROWS: usize = 4;
        const DEEPEST: usize = 100;
        Member::Scalar(match entry {
            Entry::Variable(Usage::Denied) => json!(false),
            Entry::Variable(Usage::Tested) => json!(true),
            Entry::Variable(Usage::Number) => json!(self.number),
            Entry::Variable(Usage::Text) if self.depth == 0 => json!(name),
            Entry::Variable(Usage::Text) => json!(format!("{name} {}", self.number)),
            Entry::Loop(Some(scope)) if self.depth < DEEPEST => {
                let depth = self.depth + 1;
                let count = if depth <= DEEPEST_WITH_TWO_ROWS { 2 } else { 1 };
                let rows = (1..=count).map(|number| Row { scope, number, depth, ..*self });
                return Member::Rows(rows.collect());
            }
            Entry::Loop(_) => json!([]),
        })
    }
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        json.collect_map(self.scopes[self.scope].in_order.iter().map(|&(name, entry)| {
            let name = String::from_utf8_lossy(name);
            let member = self.member(&name, entry);
            (name, member)
        }))
    }
}

impl Serialize for Member<'_> {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Scalar(value) => value.serialize(json),
            Self::Rows(rows) => rows.serialize(json),
        }
    }
}
