//! Sample data for a template: values that make as much of it print as can.

use std::collections::HashMap;

use serde::{Serialize, Serializer};
use tmpl::context::Tree;
use tmpl::data::structured::ListPart;
use tmpl::inspect::{Address, Inventory, Key, Usage};

/// The writer takes stack for each level.
const DEEPEST: usize = 200;
/// Rows multiply with depth.
const DEEPEST_WITH_TWO_ROWS: usize = 4;
const MOST_ROWS: usize = 100;

/// All that a template asks of one value.
#[derive(Clone, Default)]
struct Shape<'a> {
    scalar: Option<Usage>,
    /// Set for a list: how many rows it needs.
    rows: Option<usize>,
    /// Whether it is looped over with `as $key, $value`, and whether keys are computed for it.
    has_entries: bool,
    is_indexed: bool,
    /// What is asked of every row or entry.
    each: Option<Box<Shape<'a>>>,
    fields: Vec<(&'a [u8], Shape<'a>)>,
    positions: HashMap<&'a [u8], usize>,
}

impl<'a> Shape<'a> {
    fn field(&mut self, name: &'a [u8]) -> &mut Self {
        let position = *self.positions.entry(name).or_insert(self.fields.len());
        if position == self.fields.len() {
            self.fields.push((name, Self::default()));
        }
        &mut self.fields[position].1
    }

    fn each(&mut self) -> &mut Self {
        self.each.get_or_insert_default()
    }

    fn at(&mut self, address: &'a Address) -> &mut Self {
        address.keys.iter().fold(self, |shape, key| match key {
            Key::Name(name) => shape.field(name),
            Key::Computed => {
                shape.is_indexed = true;
                shape.each()
            }
        })
    }

    fn add(&mut self, usage: Usage) {
        match usage {
            Usage::NoRows => self.rows = self.rows.or(Some(0)),
            Usage::Rows => self.rows = self.rows.max(Some(2)),
            Usage::Entries => self.has_entries = true,
            Usage::Joined => {
                self.add(Usage::Rows);
                self.each().add(Usage::Text);
            }
            _ => self.scalar = self.scalar.max(Some(usage)),
        }
    }

    fn merge(&mut self, other: Self) {
        (self.scalar, self.rows) = (self.scalar.max(other.scalar), self.rows.max(other.rows));
        self.has_entries |= other.has_entries;
        self.is_indexed |= other.is_indexed;
        other.each.into_iter().for_each(|each| self.each().merge(*each));
        other.fields.into_iter().for_each(|(name, field)| self.field(name).merge(field));
    }

    fn take_fields(&mut self) -> Vec<(&'a [u8], Self)> {
        self.positions.clear();
        std::mem::take(&mut self.fields)
    }

    fn is_printed(&self) -> bool {
        self.scalar >= Some(Usage::Text)
    }

    /// Decides which values inside this one are lists. A view's row that is no hash has no names, so
    /// those are `strays`.
    fn settle(&mut self, is_view: bool, strays: &mut Vec<(&'a [u8], Self)>) {
        for (_, field) in &mut self.fields {
            field.find_list(is_view);
            field.settle(is_view, strays);
        }
        let Some(each) = &mut self.each else { return };
        // A row's `$size` is a name like any other, unless the row is looped over.
        if each.rows.is_some() || each.has_entries {
            each.find_list(is_view);
        }
        if is_view && (each.is_printed() || each.rows.is_some()) {
            strays.append(&mut each.take_fields());
        }
        each.settle(is_view, strays);
    }

    /// Makes `.first` and its like parts of a list, if this is one.
    fn find_list(&mut self, is_view: bool) {
        let parts = || self.fields.iter().map(|field| ListPart::parse(field.0, false));
        let is_counted = parts().any(|it| matches!(it, Some(ListPart::Size | ListPart::Index(_))));
        if is_counted && parts().all(|part| part.is_some()) || self.has_entries && !is_view {
            self.add(Usage::Rows);
        }
        if self.rows.is_none() {
            let each = self.each.as_deref().filter(|_| self.has_entries);
            return self.fields.iter_mut().zip(each.into_iter().cycle()).for_each(
                |(field, each)| {
                    field.1.merge(each.clone());
                },
            );
        }
        // The keys that a sample computes are 1 and 2.
        self.rows = self.rows.max(self.is_indexed.then_some(3));
        for (name, field) in self.take_fields() {
            match ListPart::parse(name, false) {
                Some(ListPart::Size) => {}
                Some(part) => {
                    let index = if let ListPart::Index(index) = part { index } else { 0 };
                    self.rows = self.rows.max(Some(index.min(MOST_ROWS) + 1));
                    self.each().merge(field);
                }
                None => self.field(name).merge(field),
            }
        }
    }
}

pub fn json(inventory: &Inventory, tree: &Tree) -> String {
    let (mut root, is_view) = (Shape::default(), tree.is_view());
    for (address, usage) in &inventory.needs {
        let lists = inventory.lists(address.scope);
        let depth: usize = lists.iter().map(|list| list.keys.len() + 1).sum();
        // On a context, a sample would change the delimiters or the directory.
        if depth + address.keys.len() <= DEEPEST && !address.name().starts_with(b"INTERNAL_") {
            let row = lists.into_iter().fold(&mut root, |shape, list| shape.at(list).each());
            row.at(address).add(*usage);
        }
    }
    let has_parts = is_view || tree.options().extended;
    let mut is_settled = !has_parts;
    while !is_settled {
        let mut strays = Vec::new();
        root.settle(is_view, &mut strays);
        is_settled = strays.is_empty();
        strays.into_iter().for_each(|(name, shape)| root.field(name).merge(shape));
    }
    let sample = Sample {
        shape: &root,
        form: Form::Hash,
        name: String::new(),
        row: 1,
        depth: 0,
        is_view,
        has_parts,
    };
    serde_json::to_string_pretty(&sample).expect("the keys are strings") + "\n"
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Scalar,
    List,
    Hash,
    /// A hash in a list.
    Row,
}

#[derive(Clone)]
struct Sample<'a> {
    shape: &'a Shape<'a>,
    form: Form,
    /// For the text of a scalar.
    name: String,
    row: usize,
    /// How many loops there are around it.
    depth: usize,
    is_view: bool,
    /// Whether a list and a hash are true, without a variable of their name.
    has_parts: bool,
}

impl<'a> Sample<'a> {
    /// The values for one name. On a context a variable, a loop and a hash may share one.
    fn values(&self, shape: &'a Shape, name: String) -> Vec<Self> {
        let is_list = shape.rows.is_some();
        let is_hash =
            !shape.fields.is_empty() || !is_list && (shape.has_entries || shape.is_indexed);
        let is_scalar = if self.has_parts { shape.is_printed() } else { shape.scalar.is_some() };
        let forms = [
            (Form::Scalar, is_scalar && !self.is_view || !is_list && !is_hash),
            (Form::List, is_list),
            (Form::Hash, is_hash && !(is_list && self.is_view)),
        ];
        let value = |form| Self { shape, form, name: name.clone(), ..*self };
        forms.into_iter().filter(|it| it.1).map(|it| value(it.0)).collect()
    }

    fn rows(&self, empty: &'a Shape, count: usize) -> impl Iterator<Item = Self> {
        let shape = self.shape.each.as_deref().unwrap_or(empty);
        let count = if self.depth < DEEPEST_WITH_TWO_ROWS { count } else { count.min(1) };
        (1..=count).map(move |row| {
            let inside = Self { shape, row, depth: self.depth + 1, ..self.clone() };
            match &inside.values(shape, self.name.clone())[..] {
                [only @ Self { form: Form::List, .. }] => only.clone(),
                [only @ Self { form: Form::Scalar, .. }] if shape.scalar.is_some() => only.clone(),
                _ => Self { form: Form::Row, ..inside },
            }
        })
    }

    fn members(&self, empty: &'a Shape) -> Vec<(String, Self)> {
        let mut members = Vec::new();
        let shape = self.shape;
        if (shape.has_entries || shape.is_indexed) && shape.rows.is_none() {
            let entries = self.rows(empty, 2).map(|entry| (entry.row.to_string(), entry));
            members.extend(entries.filter(|it| !shape.positions.contains_key(it.0.as_bytes())));
        }
        for (key, field) in &shape.fields {
            let key = String::from_utf8_lossy(key).into_owned();
            let name =
                if self.name.is_empty() { key.clone() } else { format!("{}.{key}", self.name) };
            members.extend(self.values(field, name).into_iter().map(|it| (key.clone(), it)));
        }
        members
    }

    /// A row's names do not repeat its list's. On a context, what is asked of the row itself is its `item`.
    fn members_of_row(&self, empty: &'a Shape) -> Vec<(String, Self)> {
        let mut members = Self { name: String::new(), ..self.clone() }.members(empty);
        let own = self.values(self.shape, self.name.clone()).into_iter();
        let is_asked = |it: &Self| match it.form {
            Form::Scalar => self.shape.scalar.is_some(),
            form => form == Form::List,
        };
        members.extend(own.filter(is_asked).map(|it| ("item".to_owned(), it)));
        members
    }
}

impl Serialize for Sample<'_> {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        let empty = Shape::default();
        match (self.form, self.shape.scalar) {
            (Form::Hash, _) => json.collect_map(self.members(&empty)),
            (Form::Row, _) => json.collect_map(self.members_of_row(&empty)),
            (Form::List, _) => json.collect_seq(self.rows(&empty, self.shape.rows.unwrap_or(0))),
            (_, Some(Usage::Denied)) => json.serialize_bool(false),
            (_, Some(Usage::Tested)) => json.serialize_bool(true),
            (_, Some(Usage::Number)) => self.row.serialize(json),
            _ if self.depth == 0 => json.serialize_str(&self.name),
            _ => json.collect_str(&format_args!("{} {}", self.name, self.row)),
        }
    }
}
