//! The analysis behind `check` and `vars` agrees with the renderer.

use proptest::prelude::*;
use tmpl::compiler::{Key, Meanings, Methods};
use tmpl::context::{ContextId, Tree, Value};
use tmpl::error::Error;
use tmpl::executor::{Engine, Render, Source};
use tmpl::inspect::{FaultKind, Inventory, Review};
use tmpl::options::Options;

const TAGS: [&str; 19] = [
    "text\n",
    "[echo $a]",
    "[echo \"x\" $a, $a]",
    "[echo $a | upper]",
    "[echo $a | nonsense]",
    "[echo a=1]",
    "[echo \"]",
    "[else]",
    "[elsif $a]",
    "[unknown]",
    "[$a + 1]",
    "[set b=$a]",
    "[set b=($a | trunc)]",
    "[set]",
    "[parent]",
    "[extends]",
    "[$rows.size | number]",
    "[endif]",
    "[loop \"rows\"]",
];

const PAIRS: [(&str, &str); 9] = [
    ("[if $a]", "[endif]"),
    ("[ifn $a]", "[endifn]"),
    ("[if $a ==]", "[endif]"),
    ("[loop \"rows\"]", "[endloop]"),
    ("[loop $rows as $row]", "[endloop]"),
    ("[section \"s\"]", "[endsection]"),
    ("[comment]", "[endcomment]"),
    ("[value $a]", "[endvalue]"),
    ("[block \"b\"]", "[endblock]"),
];

fn template() -> impl Strategy<Value = String> {
    let tag = prop_oneof![3 => prop::sample::select(&TAGS[..3]), 1 => prop::sample::select(&TAGS)];
    tag.prop_map(String::from).prop_recursive(3, 8, 3, |part| {
        (prop::sample::select(&PAIRS), prop::collection::vec(part, 0..4), 0..3).prop_map(
            |((open, close), parts, is_bare)| match is_bare {
                0 => parts.concat(),
                _ => format!("{open}{}{close}", parts.concat()),
            },
        )
    })
}

fn tree(extended: bool, a: &str) -> Tree {
    let mut tree = Tree::new(Options { extended, strict: true, ..Options::default() });
    tree.set_delimiters(ContextId::ROOT, Value::new(b"["), Value::new(b"]")).unwrap();
    tree.set_value(ContextId::ROOT, b"a", Value::new(a.as_bytes())).unwrap();
    tree.set_named_child(ContextId::ROOT, b"rows").unwrap();
    tree
}

fn render(text: &str, tree: &mut Tree) -> Result<(), Error> {
    let (mut engine, mut render) = (Engine::new(), Render::default());
    render.start(&mut engine, tree, ContextId::ROOT, Source::String(text.as_bytes()));
    render.run_alone(&mut engine, tree, |warning| panic!("{warning}"))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn what_stops_a_strict_render_is_reported(text in template(), extended: bool, a in "[01]") {
        let mut tree = tree(extended, &a);
        let faults = Review::of(text.clone().into(), &tree).faults;
        let rendered = render(&text, &mut tree);
        prop_assert!(rendered.is_ok() || !faults.is_empty(), "{rendered:?}");
    }

    #[test]
    fn a_fault_of_the_compiler_is_reported(text in template()) {
        let (tree, mut engine, root) = (tree(true, "1"), Engine::new(), ContextId::ROOT);
        let program = engine.compile_string(&tree, root, tree.flags(root), text.as_bytes()).unwrap();
        let code = program.code(&tree, Key::new(&tree), Methods::NONE, &mut Vec::new());
        let faults = Review::of(text.into(), &tree).faults;
        for (error, offset) in &code.faults {
            prop_assert!(faults.iter().any(|fault| fault.offset == *offset), "{error:?}");
        }
    }

    #[test]
    fn an_inventory_fails_only_with_a_fault_of_the_review(text in template(), extended: bool) {
        let (tree, mut engine, root) = (tree(extended, "1"), Engine::new(), ContextId::ROOT);
        let faults = Review::of(text.clone().into(), &tree).faults;
        let program = engine.compile_string(&tree, root, tree.flags(root), text.as_bytes()).unwrap();
        match Inventory::take(&mut engine, Meanings::of(&tree), root, program) {
            Ok(_) => prop_assert!(faults.iter().all(|fault| fault.kind != FaultKind::Unclosed)),
            Err(error) => prop_assert!(faults.iter().any(|fault| fault.message == error.message)),
        }
    }
}
