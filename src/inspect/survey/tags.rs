//! What each tag adds to the inventory, and to the names that follow it.

use super::Survey;
use crate::builtin::Word;
use crate::context::{Pair, PairAction};
use crate::error::Result;
use crate::inspect::faults;
use crate::inspect::inventory::{Item, Mention};
use crate::inspect::mentions::{self, Reference, Usage};
use crate::inspect::names::{self, Address, Binding, Names};
use crate::inspect::walk::{Kind, Tag};
use crate::syntax::{Argument, Op, TagName, Template};

impl Survey<'_> {
    pub(super) fn read(&mut self, tag: Tag) -> Result<()> {
        let visit = self.visit();
        let (program, fault) = (visit.walk.program.clone(), faults::fatal(&visit.walk, tag));
        let (template, op) = (&program.template, &program.template.ops[tag.at]);
        visit.offset = op.offset();
        self.refuse(fault)?;
        self.check_limits()?;
        let visit = self.visit();
        let outer = match tag.kind {
            Kind::Open(Pair { action: PairAction::Builtin(Word::Section), .. }) => {
                return self.section(template, tag);
            }
            // These have run before the layout.
            Kind::Directive(Word::Set | Word::Extends) if visit.walk.is_at_top_of_content() => {
                return Ok(());
            }
            Kind::Open(_) => {
                visit.outer_names.push(visit.setting.names.clone());
                None
            }
            Kind::Branch => visit.outer_names.last().cloned(),
            Kind::Close => visit.outer_names.pop(),
            _ => None,
        };
        if let Some(outer) = outer {
            visit.setting.names = outer;
        }
        let place = visit.cursor.advance(template.source(), op.offset());
        for reference in mentions::variables(template, op, tag.kind) {
            self.read_variable(template, reference);
        }
        match (tag.kind, template.arguments(op)) {
            (Kind::Open(pair), &[source, ..]) if pair.is_named => {
                self.open_loop(template, op, (pair, source), place);
            }
            (Kind::Open(_), _) => name_rows(template, op, Binding::Unknown, self.names()),
            (Kind::Include, &[name]) => self.include(template, op, name, place)?,
            (Kind::Directive(Word::Extends), &[name]) => self.extend(template, name, place)?,
            (Kind::Directive(Word::Parent), _) => self.parent()?,
            (Kind::Directive(Word::Set), _) => {
                for named in template.extension(op).iter().flat_map(|it| &it.named) {
                    let binding = self.names().binding_of(template, &named.value);
                    self.names().bind(template.text(named.name), binding);
                }
            }
            (Kind::Unknown, _) => {
                let is_free = match op.name {
                    TagName::Word(word) => word.yields_to_method(),
                    _ => true,
                };
                let item = Item::UnknownTag { may_be_method: template.extended && is_free };
                let scope = self.names().scope;
                self.list(item, template.tag_name(op).to_vec(), scope, place);
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn names(&mut self) -> &mut Names {
        &mut self.visit().setting.names
    }

    pub(super) fn list(&mut self, item: Item, name: Vec<u8>, scope: usize, place: (usize, usize)) {
        let (visit, (line, column)) = (self.visit(), place);
        if !visit.setting.is_repeat {
            let file = visit.file.clone();
            self.inventory.mentions.push(Mention { item, name, file, line, column, scope });
        }
    }

    fn read_variable(&mut self, template: &Template, Reference { offset, keys, usage }: Reference) {
        let Some(address) = self.names().resolve(template, &keys, false) else { return };
        // What is given has been listed where it was given, and a row as its loop.
        let is_known =
            self.names().is_given(&keys) || address.keys.is_empty() && usage < Usage::Text;
        if !is_known {
            let place = self.visit().cursor.advance(template.source(), offset);
            self.list(Item::Variable, address.name(), address.scope, place);
        }
        self.inventory.needs.push((address, usage));
    }

    fn open_loop(
        &mut self,
        template: &Template,
        op: &Op,
        (pair, source): (Pair, Argument),
        place: (usize, usize),
    ) {
        let list = match template.literal(source) {
            Some(name) => self.names().resolve(template, &names::keys_of(template, &name), true),
            None => mentions::list_path(template, pair, source)
                .and_then(|keys| self.names().resolve(template, &keys, false)),
        };
        let row_names = template.extension(op).map_or(0, |it| it.row_names.len());
        let Some(list) = list else {
            let scope = self.names().scope;
            self.list(
                Item::Loop { is_computed: true },
                mentions::pattern(template, source),
                scope,
                place,
            );
            return name_rows(template, op, Binding::Unknown, self.names());
        };
        self.list(Item::Loop { is_computed: false }, list.name(), list.scope, place);
        let usage = match row_names {
            _ if self.visit().setting.is_repeat => Usage::NoRows,
            2 => Usage::Entries,
            _ => Usage::Rows,
        };
        self.inventory.needs.push((list.clone(), usage));
        let scope = self.scope_of(list);
        if row_names == 0 {
            self.names().scope = scope;
        }
        name_rows(template, op, Binding::Row(scope), self.names());
    }

    fn scope_of(&mut self, list: Address) -> usize {
        *self.scopes.entry(list).or_insert_with_key(|list| {
            self.inventory.scopes.push(list.clone());
            self.inventory.scopes.len() - 1
        })
    }
}

/// Binds the names after a loop's `as`, or else a view's `$item`.
fn name_rows(template: &Template, op: &Op, row: Binding, names: &mut Names) {
    match template.extension(op).and_then(|it| it.row_names.split_last()) {
        Some((&last, others)) => {
            others.iter().for_each(|&key| names.bind(template.text(key), Binding::Text));
            names.bind(template.text(last), row);
        }
        None if template.is_view && op.name == TagName::Word(Word::Loop) => {
            names.bind(b"item", row)
        }
        None => {}
    }
}
