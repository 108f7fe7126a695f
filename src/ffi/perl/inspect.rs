//! `inspect_file` and `inspect_string`; `xs/inspect.xsh` declares this.

use crate::builtin::Word;
use crate::compiler::{Meanings, Methods};
use crate::context::{ContextId, Tree};
use crate::executor::FileOrigin;
use crate::ffi::bytes::{Strings, Text};
use crate::ffi::guard;
use crate::ffi::thread::with_engine;
use crate::filters;
use crate::inspect::{Inventory, Item, Target};
use crate::loader::search;

/// A list for Text::Tmpl::Inspect: the number of scopes, each one's parent and name, and then
/// seven strings for each mention. `methods` names the class's methods, with spaces between them.
#[unsafe(no_mangle)]
extern "C" fn tt_inspect(
    tree: &Tree,
    context: ContextId,
    is_file: bool,
    source: &Text,
    methods: &Text,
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
            let meanings = Meanings { methods: replaced_by(methods.bytes()), ..Meanings::of(tree) };
            Inventory::take(engine, meanings, context, program)
        })?;
        Ok(Some(Box::new(flatten(inventory))))
    })
}

/// The built-in tags and filters that give way to these methods.
fn replaced_by(methods: &[u8]) -> Methods {
    let replaced = methods.split(|&byte| byte == b' ').filter_map(|method| {
        let tag = method.strip_prefix(b"tag_").and_then(Word::parse).map(Methods::tag);
        tag.or_else(|| method.strip_prefix(b"filter_").and_then(filters::find).map(Methods::filter))
    });
    Methods(replaced.fold(0, |all, one| all | one.0))
}

fn flatten(inventory: Inventory) -> Strings {
    let digits = |number: usize| number.to_string().into_bytes();
    let mut strings = vec![digits(inventory.scopes.len())];
    for scope in inventory.scopes {
        strings.extend([digits(scope.scope), scope.name()]);
    }
    for mention in inventory.mentions {
        let (kind, path) = match &mention.item {
            Item::Variable => ("variable", None),
            Item::Loop { is_computed: false } => ("loop", None),
            Item::Loop { is_computed: true } => ("computed loop", None),
            Item::Include(target) | Item::Layout(target) => match target {
                Target::File(path) => ("file", Some(search::bytes(path))),
                Target::Block => ("block", None),
                Target::Missing => ("missing file", None),
                Target::Computed => ("computed file", None),
            },
            Item::UnknownTag { may_be_method: false } => ("tag", None),
            Item::UnknownTag { may_be_method: true } => ("tag or method", None),
        };
        strings.extend([kind.into(), mention.name, mention.file.as_bytes().to_vec()]);
        strings.extend([mention.line, mention.column, mention.scope].map(digits));
        strings.push(path.unwrap_or_default().to_vec());
    }
    Strings(strings)
}
