//! `tmpl vars`.

use std::collections::HashSet;

use tmpl::compiler::Meanings;
use tmpl::context::ContextId;
use tmpl::error::Place;
use tmpl::executor::{Engine, FileOrigin};
use tmpl::inspect::{Inventory, Item, Target};
use tmpl::loader::search;

use crate::input::{Page, name_of, with_file_name};
use crate::{Outcome, arguments, output, sample};

pub fn run(arguments: &arguments::Vars) -> Outcome {
    let Page { tree, ref path, text } = Page::open(&arguments.file, &arguments.site)?;
    let (mut engine, root) = (Engine::new(), ContextId::ROOT);
    let flags = tree.flags(root);
    let program = match text {
        Some(text) => engine.compile_string(&tree, root, flags, &text),
        None => engine.compile_file(&tree, root, flags, search::bytes(path), FileOrigin::TopLevel),
    };
    let inventory = Inventory::take(&mut engine, Meanings::of(&tree), root, program?)
        .map_err(|error| with_file_name(error, path))?;
    let text = if arguments.json {
        sample::json(&inventory, &tree)
    } else {
        table(&inventory, &name_of(path))
    };
    Ok(output::print(text.as_bytes())?)
}

/// One line for each name in each loop, with the place of its first mention.
fn table(inventory: &Inventory, page: &str) -> String {
    const WIDEST_COLUMN: usize = 40;
    let mut seen = HashSet::new();
    let mut rows = Vec::new();
    for mention in &inventory.mentions {
        let (kind, note) = match &mention.item {
            Item::Variable => ("variable", ""),
            Item::Loop { .. } => ("loop", ""),
            Item::Layout(Target::Missing) => ("layout", " (missing)"),
            Item::Layout(_) => ("layout", ""),
            Item::Include(Target::Missing) => ("include", " (missing)"),
            Item::Include(Target::Block) => ("include", " (block)"),
            Item::Include(_) => ("include", ""),
            Item::UnknownTag { .. } => continue,
        };
        let is_file = matches!(mention.item, Item::Include(_) | Item::Layout(_));
        let scope = if is_file { 0 } else { mention.scope };
        if seen.insert((kind, scope, &mention.name)) {
            let mut names: Vec<_> = inventory.lists(scope).iter().map(|list| list.name()).collect();
            names.push(mention.name.clone());
            let name =
                String::from_utf8_lossy(&names.join(&b"[]."[..])).replace(char::is_control, "?");
            let file = if &*mention.file == Place::STRING { page } else { &mention.file };
            rows.push((kind, name + note, format!("{file}:{}:{}", mention.line, mention.column)));
        }
    }
    let width = rows.iter().map(|row| row.1.chars().count()).max().unwrap_or(0).min(WIDEST_COLUMN);
    let lines =
        rows.iter().map(|(kind, name, place)| format!("{kind:8}  {name:width$}  {place}\n"));
    lines.collect::<Vec<_>>().concat()
}
