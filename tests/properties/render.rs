//! The executor against the reference interpreter: compiled as usual, compiled the long way, and streamed.

use proptest::prelude::*;
use tmpl::context::{ContextId, Tree, Value};

use crate::document::{self, Node, condition, data, document};
use crate::host::{self, Arguments, Fields, Host};
use crate::reference::{self, Reference};
use crate::{config, page};

fn set_a(tree: &mut Tree, context: ContextId, arguments: &Arguments) -> Option<Vec<u8>> {
    let value = String::from_utf8(host::join(tree, context, arguments)?).unwrap();
    tree.set_value(context, b"a", Value::new(reference::shorten(&value).as_bytes())).unwrap();
    // Makes the tree collect in the middle of the render.
    for length in [0, 0, 300_000, 0] {
        tree.set_value(ContextId::ROOT, b"litter", Value::new(&vec![0; length])).unwrap();
    }
    None
}

fn check(syntax: &str, nodes: &[Node], data: &Fields) -> Result<(), TestCaseError> {
    let source = document::spell(nodes);
    let template = source.as_bytes();
    for escape in ["none", "html"] {
        let expected = Ok(Reference::render(nodes, data, escape == "html"));
        let host = |more_options: &str| {
            let mut host = Host::new(&format!("syntax={syntax},escape={escape},{more_options}"));
            host.simple("join", host::join);
            host.simple("set_a", set_a);
            host.set_data(data);
            host
        };
        prop_assert_eq!(&page(&host("").render(template)), &expected, "{}", source);

        let mut slow = host("");
        slow.compile_the_long_way();
        prop_assert_eq!(&page(&slow.render(template)), &expected, "in full: {}", source);

        // So small a limit flushes after nearly every tag. An expanded value is held back until
        // its end, so it needs more room.
        let limit = if escape == "html" { "max_output=1" } else { "" };
        prop_assert_eq!(&page(&host(limit).stream(template)), &expected, "streamed: {}", source);
    }
    Ok(())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn classic_templates(nodes in document(false), data in data()) {
        check("classic", &nodes, &data)?;
    }

    #[test]
    fn classic_templates_in_the_extended_syntax(nodes in document(false), data in data()) {
        check("extended", &nodes, &data)?;
    }

    #[test]
    fn extended_templates(nodes in document(true), data in data()) {
        check("extended", &nodes, &data)?;
    }

    #[test]
    fn conditions(conditions in prop::collection::vec(condition(), 8), data in data()) {
        let tests = conditions.into_iter().map(|condition| Node::If {
            is_negated: false,
            condition,
            body: vec![Node::Text("1")],
            branches: vec![(None, vec![Node::Text("0")])],
        });
        check("extended", &tests.collect::<Vec<_>>(), &data)?;
    }
}
