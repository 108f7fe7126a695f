//! `inspect_file` and `inspect_string`; `xs/inspect.xsh` declares this.

use crate::context::{ContextId, Tree};
use crate::executor::FileOrigin;
use crate::ffi::bytes::{Strings, Text};
use crate::ffi::guard;
use crate::ffi::thread::with_engine;
use crate::inspect::{Inventory, Item, Target};
use crate::loader::search;

/// A list for Text::Tmpl::Inspect: the number of scopes, each one's parent and name, and then
/// seven strings for each mention.
#[unsafe(no_mangle)]
extern "C" fn tt_inspect(
    tree: &Tree,
    context: ContextId,
    is_file: bool,
    source: &Text,
) -> Option<Box<Strings>> {
    guard(None, || {
        let inventory = with_engine(|engine| {
            let flags = tree.flags(context);
            engine.expire_files();
            let program = if is_file {
                engine.compile_file(tree, context, flags, source.bytes(), FileOrigin::TopLevel)?
            } else {
                engine.compile_string(tree, context, flags, &tree.bytes_of(source.value()))?
            };
            Inventory::take(engine, tree, context, program)
        })?;
        Ok(Some(Box::new(flatten(inventory))))
    })
}

fn flatten(inventory: Inventory) -> Strings {
    let digits = |number: usize| number.to_string().into_bytes();
    let mut strings = vec![digits(inventory.scopes.len())];
    for scope in inventory.scopes {
        strings.extend([digits(scope.parent), scope.name]);
    }
    for mention in inventory.mentions {
        let (kind, path) = match &mention.item {
            Item::Variable(_) => ("variable", None),
            Item::Loop { is_computed: false, .. } => ("loop", None),
            Item::Loop { is_computed: true, .. } => ("computed loop", None),
            Item::Include { target: Target::File(path), .. } => ("file", Some(search::bytes(path))),
            Item::Include { target: Target::Block, .. } => ("block", None),
            Item::Include { target: Target::Missing, .. } => ("missing file", None),
            Item::Include { target: Target::Computed, .. } => ("computed file", None),
            Item::UnknownTag { may_be_method: false } => ("tag", None),
            Item::UnknownTag { may_be_method: true } => ("tag or method", None),
        };
        strings.extend([kind.into(), mention.name, mention.file.as_bytes().to_vec()]);
        strings.extend([mention.line, mention.column, mention.scope].map(digits));
        strings.push(path.unwrap_or_default().to_vec());
    }
    Strings(strings)
}
