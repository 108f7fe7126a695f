//! A view over lists, maps, numbers and a cycle.
//!
//! An input is a byte of switches, and then the template and the value `a` with `~` between them.
#![no_main]

#[allow(dead_code, reason = "a view needs only its types")]
#[path = "../../tests/common/host.rs"]
mod host;
#[path = "../../tests/common/view.rs"]
mod view;

use std::sync::Once;

use host::Data;
use tmpl::data::owned::{Node, Nodes};
use tmpl::value::Number;
use view::{View, add_map};

const USUAL: &str = "safe=1,syntax=extended,encoding=UTF-8,max_depth=7,max_output=20000";
const SWITCHES: [&str; 4] = ["strict=1", "crlf=1", "values=expand", "syntax=classic"];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((switches, rest)) = input.split_first() else { return };
    let Ok(rest) = std::str::from_utf8(rest) else { return };
    enter_scratch_directory();
    let (template, a) = rest.split_once('~').unwrap_or((rest, "<"));
    let chosen = (0..).zip(SWITCHES).filter(|(bit, _)| switches >> bit & 1 == 1);
    let options: Vec<_> = [USUAL].into_iter().chain(chosen.map(|(_, option)| option)).collect();
    let options = options.join(",");
    let render = |is_streaming| new_view(&options, a).render(template.as_bytes(), is_streaming);

    let whole = render(false);
    if let Some(error) = &whole.error {
        assert!(error.place.is_some(), "an error without a place: {error}");
        assert!(whole.output.is_none(), "a page in spite of {error}");
    }
    if let Some(page) = &whole.output {
        // Perl gets the page as characters, unchecked.
        let page = std::str::from_utf8(page).expect("a page is UTF-8");
        let has_markup = template.contains('<') || template.contains("raw");
        if !has_markup && !options.contains("expand") {
            assert!(!page.to_lowercase().contains("<x"), "a value is not escaped");
        }
        let streamed = render(true);
        assert!(streamed.is_cut_short() || whole.output == streamed.output, "streaming");
    }
});

fn enter_scratch_directory() {
    static ENTERED: Once = Once::new();
    ENTERED.call_once(|| {
        std::env::set_current_dir(tempfile::tempdir().unwrap().keep()).unwrap();
        let files = [
            ("f.tmpl", "([$a][loop $rows][$n][endloop])\n"),
            ("base.tmpl", "[section \"k\"]K[endsection][section \"content\"][$n][endsection]"),
            ("middle.tmpl", "[extends \"base.tmpl\"][section \"k\"]M[parent][endsection]"),
            ("blocks.tmpl", "[block \"k\"][$b][endblock][include $a]"),
        ];
        for (name, text) in files {
            std::fs::write(name, text).unwrap();
        }
    });
}

fn new_view(options: &str, a: &str) -> View {
    let text = |text: &str| Data::Text(text.into());
    let row = |n| vec![("n".to_owned(), text(n))];
    let fields = [
        ("a", text(a)),
        ("b", text("<x é\n")),
        ("day", text("2026-01-05T10:30:00+01:00")),
        ("rows", Data::Rows(vec![row("0"), row(a)])),
        ("none", Data::Rows(Vec::new())),
        ("user", Data::Hash(vec![("<x".to_owned(), text("1")), ("n".to_owned(), text(a))])),
    ];
    let mut nodes = Nodes::default();
    let root = add_map(&mut nodes, &fields.map(|(name, data)| (name.to_owned(), data)).into());
    let scalars = [
        Node::Number(Number::Integer(i64::MIN)),
        Node::Number(Number::Float(-2.5e-7)),
        Node::Boolean(true),
        Node::Null,
        Node::Text(b"<x".into()),
    ];
    let list = Node::List(scalars.map(|scalar| nodes.add(scalar)).into());
    let list = nodes.add(list);
    let Node::Map(entries) = nodes.node_mut(root) else { unreachable!() };
    entries.extend([(b"list".into(), list), (b"all".into(), root)]);
    View::new(options, nodes, root)
}
