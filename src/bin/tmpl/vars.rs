//! `tmpl vars`.

use std::collections::HashSet;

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
    let inventory = Inventory::take(&mut engine, &tree, root, program?)
        .map_err(|error| with_file_name(error, path))?;
    let text =
        if arguments.json { sample::json(&inventory) } else { table(&inventory, &name_of(path)) };
    Ok(output::print(text.as_bytes())?)
}

/// One line for each name in each loop, with the place of its first mention.
fn table(inventory: &Inventory, page: &str) -> String {
    const WIDEST_COLUMN: usize = 40;
    let mut seen = HashSet::new();
    let mut rows = Vec::new();
    for mention in &inventory.mentions {
        let (kind, note) = match &mention.item {
            Item::Variable(_) => ("variable", ""),
            Item::Loop { .. } => ("loop", ""),
            Item::Include { target: Target::Missing, .. } => ("include", " (missing)"),
            Item::Include { target: Target::Block, .. } => ("include", " (block)"),
            Item::Include { .. } => ("include", ""),
            Item::UnknownTag { .. } => continue,
        };
        let is_file = kind == "include";
        let scope = if is_file { 0 } else { mention.scope };
        if seen.insert((kind, scope, &mention.name)) {
            let mut names = inventory.loop_names(scope);
            names.push(&mention.name);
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
