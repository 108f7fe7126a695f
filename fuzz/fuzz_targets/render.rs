//! The scanner and the renderer, in both syntaxes, with handlers and lazy data.
//!
//! An input is a byte of switches, and then four parts with `~` between them: the template,
//! the values `a` and `b`, and the two delimiters with a space between them.
#![no_main]

#[path = "../../tests/common/host.rs"]
mod host;

use std::sync::Once;

use host::{Arguments, Data, Fields, Host, Outcome};
use tmpl::context::{ContextId, Simple, Tree, Value};

const LIMITS: &str = "max_depth=7,max_expansion=2000,max_output=20000";
const SWITCHES: [&str; 6] =
    ["syntax=extended", "safe=1", "strict=1", "crlf=1", "values=trusted", "encoding=UTF-8"];

struct Case<'a> {
    options: String,
    template: &'a [u8],
    values: [&'a [u8]; 2],
    delimiters: &'a [u8],
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((switches, rest)) = input.split_first() else { return };
    // Without a slash, no include can leave the scratch directory.
    if rest.contains(&b'/') {
        return;
    }
    enter_scratch_directory();
    let chosen = (0..).zip(SWITCHES).filter(|(bit, _)| switches >> bit & 1 == 1);
    let options: Vec<_> = chosen.map(|(_, option)| option).chain([LIMITS]).collect();
    let mut parts = rest.split(|&byte| byte == b'~');
    let [template, a, b, delimiters] = std::array::from_fn(|_| parts.next().unwrap_or_default());
    check(&Case { options: options.join(","), template, values: [a, b], delimiters });
});

fn check(case: &Case) {
    let mut host = new_host(case);
    let whole = host.render(case.template);
    // What a render leaves behind, in the tree and the caches, must not trip the next one.
    host.render(case.template);
    if let Some(error) = &whole.error {
        assert!(error.place.is_some(), "an error without a place: {error}");
    }
    // Only the template's own `<` may reach the page. Longer delimiters could spell `raw` in pieces.
    let has = |word: &[u8]| case.template.windows(word.len()).any(|window| window == word);
    let has_markup = has(b"<") || has(b"raw") || has(b"nl2br");
    if case.options.contains("safe") && !has_markup && case.delimiters.is_empty() {
        assert!(!whole.output.iter().any(|page| page.contains(&b'<')), "a value is not escaped");
    }
    // Where a limit stops a render depends on how often it looks.
    if whole.is_cut_short() {
        return;
    }

    let mut host = new_host(case);
    host.compile_the_long_way();
    let full = host.render(case.template);
    let error = |outcome: &Outcome| outcome.error.as_ref().map(ToString::to_string);
    if !full.is_cut_short() {
        assert_eq!((&whole.output, error(&whole)), (&full.output, error(&full)), "the long way");
    }
    if whole.error.is_none() {
        assert_eq!(whole.output, new_host(case).stream(case.template).output, "streaming");
    }
}

fn enter_scratch_directory() {
    static ENTERED: Once = Once::new();
    ENTERED.call_once(|| {
        std::env::set_current_dir(tempfile::tempdir().unwrap().keep()).unwrap();
        let files = [
            ("f.tmpl", "([echo $a][loop \"rows\"][echo $n][endloop])\n"),
            ("open.tmpl", "x[if $a]"),
            ("base.tmpl", "[section \"k\"]K[endsection][section \"content\"][$n][endsection]"),
            ("middle.tmpl", "[extends \"base.tmpl\"][section \"k\"]M[parent][endsection]"),
            ("blocks.tmpl", "[block \"k\"][echo $b][endblock][include $b]"),
        ];
        for (name, text) in files {
            std::fs::write(name, text).unwrap();
        }
    });
}

fn new_host(case: &Case) -> Host {
    let mut host = Host::new(&case.options);
    host.tree.set_dir(ContextId::ROOT, Value::new(b"")).unwrap();
    let mut delimiters = case.delimiters.split(|&byte| byte == b' ').map(Value::new);
    if let (Some(open), Some(close)) = (delimiters.next(), delimiters.next()) {
        // Empty ones are refused, which leaves the brackets.
        drop(host.tree.set_delimiters(ContextId::ROOT, open, close));
    }
    host.set_data(&data(case.values));
    host.query(vec![row(b"1"), row(case.values[0])]);
    host.filter("glue", host::join);
    host.simple("join", host::join);
    host.simple("put", set);
    host.simple("hide", hide);
    host.simple("row", start_loop);
    host.simple("litter", litter);
    host.simple("define", define);
    host.pair("with", false, set);
    host.pair("twice", false, add_peer);
    host.pair("each", true, hide);
    host
}

fn row(n: &[u8]) -> Fields {
    vec![("n".into(), Data::Text(n.into()))]
}

fn data([a, b]: [&[u8]; 2]) -> Fields {
    let rows = vec![row(b"0"), row(b)];
    let code = |data| Data::Code(Box::new(data));
    let mut fields = vec![("a", Data::Text(a.into())), ("b", Data::Text(b.into()))];
    fields.extend([("rows", Data::Rows(rows.clone())), ("none", Data::Rows(Vec::new()))]);
    // Lazy data makes lookups take the long way, so half of the inputs have none.
    if a.len() % 2 == 1 {
        fields.extend([
            ("code", code(Data::Text(a.into()))),
            ("user", code(Data::Hash(row(b)))),
            ("list", code(code(Data::Rows(rows.clone())))),
            ("feed", code(Data::Iterator(rows.clone()))),
            ("iter", Data::Iterator(rows)),
        ]);
    }
    fields.into_iter().map(|(name, data)| (name.into(), data)).collect()
}

fn argument(arguments: &Arguments, index: usize) -> Option<&[u8]> {
    arguments.get(index)?.as_deref()
}

fn set(tree: &mut Tree, context: ContextId, arguments: &Arguments) -> Option<Vec<u8>> {
    let value = argument(arguments, 2).filter(|value| value.len() < 1000)?;
    tree.set_value(context, argument(arguments, 1)?, Value::new(value)).ok()?;
    None
}

fn hide(tree: &mut Tree, context: ContextId, _: &Arguments) -> Option<Vec<u8>> {
    tree.flags_mut(context).output = false;
    Some(b"hidden".into())
}

fn start_loop(tree: &mut Tree, _: ContextId, arguments: &Arguments) -> Option<Vec<u8>> {
    tree.set_named_child(ContextId::ROOT, argument(arguments, 1)?).unwrap();
    None
}

fn add_peer(tree: &mut Tree, context: ContextId, _: &Arguments) -> Option<Vec<u8>> {
    tree.add_peer(context);
    None
}

/// Drops enough to make the tree collect in the middle of the render.
fn litter(tree: &mut Tree, _: ContextId, _: &Arguments) -> Option<Vec<u8>> {
    static LITTER: [u8; 300_000] = [b'x'; 300_000];
    for value in [&LITTER[..0], &LITTER[..0], &LITTER, &LITTER[..0]] {
        tree.set_value(ContextId::ROOT, b"litter", Value::new(value)).unwrap();
    }
    None
}

/// Changes the tags in the middle of the render.
fn define(tree: &mut Tree, _: ContextId, arguments: &Arguments) -> Option<Vec<u8>> {
    // `compile_the_long_way` has defined this name, so the two hosts would differ.
    let name = argument(arguments, 1).filter(|&name| name != b"echo")?;
    match (argument(arguments, 2), arguments.len()) {
        (Some(close), _) => drop(tree.alias_pair([b"if", b"endif"], [name, close])),
        (None, 2) => tree.register_simple(name, Simple::Echo),
        (None, 3) => tree.remove_simple(name),
        (None, _) => tree.remove_pair(name),
    }
    None
}
