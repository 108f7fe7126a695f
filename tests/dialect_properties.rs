//! Each of the other systems' grammars against a simple model, and against any text at all.

mod dialect_host;

use dialect_host::{COLUMN, LIMITS};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use tmpl::dialect::chunks::{Chunk, definitions};
use tmpl::dialect::{Str, Text, plake, segments};

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    " ", "\n", "\r\n", "\u{a0}", "\u{feff}", "é", "É", "☺", "a", "a.b", "%", "<", ">", "\"", "'", "=", "/>", "\\", ",",
    "<!--", "-->", "##", "##a##", "##code##", "<!-- BEGIN a -->", "<!-- begin é -->", "<!-- END -->",
    "<!-- IF 1 ##a## -->", "<!-- IF 0 -->", "<!-- ELSIF 1 -->", "<!-- ELSE -->", "<!-- ENDIF -->",
    "<m:a", "<m:a>", "</m:a>", "</m:", "<tpl", "<tpl name=\"a\">", "</tpl>", " name=\"a.b[-1]\"",
    " name=\"missing\"", " name=\"scalar.a\"", " id=\"k\"", "<a b=\"#k\">", " list=\"a:é,", " nullout=\"yes\"",
    " index=\"-99999999999999999999\"", "<segment a>", "</segment>", "<!-- placeholder a -->",
    "\n!plake", "\n!plake:", "\n!plake a:", "\n!plake a ", "\n!plake.", "@u ",
];

const PLAIN: &str = "[a-zé ,\n]{0,6}";

fn string(text: &Text) -> String {
    String::from_utf8(text.bytes.clone()).expect("the output is UTF-8")
}

/// Nested text, which each system writes in its own way.
#[derive(Clone, Debug)]
enum Node {
    Text(String),
    Value,
    Block(bool, Vec<Node>, Vec<Node>),
}

fn trees() -> impl Strategy<Value = Vec<Node>> {
    let leaf = prop_oneof![PLAIN.prop_map(Node::Text), Just(Node::Value)];
    let block = |inner: BoxedStrategy<Node>| {
        (any::<bool>(), vec(inner.clone(), 0..4), vec(inner, 0..3))
            .prop_map(|(flag, first, second)| Node::Block(flag, first, second))
    };
    vec(leaf.prop_recursive(4, 30, 4, block), 0..5)
}

/// Writes the nodes, given a value's text and what to make of a block's flag and two parts.
fn write(nodes: &[Node], value: &str, block: &impl Fn(bool, String, String) -> String) -> String {
    let one = |node: &Node| match node {
        Node::Text(text) => text.clone(),
        Node::Value => value.to_owned(),
        Node::Block(flag, first, second) => {
            block(*flag, write(first, value, block), write(second, value, block))
        }
    };
    nodes.iter().map(one).collect()
}

/// What Text::Templater prints in a row, if a block is a loop (the flag is `nullout`) and more text.
fn looped(nodes: &[Node], row: usize) -> String {
    let one = |node: &Node| match node {
        Node::Text(text) => text.clone(),
        Node::Value => COLUMN[row].to_owned(),
        Node::Block(nullout, body, after) => {
            let rows = (0..COLUMN.len()).filter(|&inner| !(*nullout && COLUMN[inner].is_empty()));
            rows.map(|inner| looped(body, inner)).chain([looped(after, row)]).collect()
        }
    };
    nodes.iter().map(one).collect()
}

/// Replaces keywords by trying each at each place.
fn replace_slowly(text: &str, keywords: &[String]) -> String {
    let is_word = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() || c == '_');
    let inside_word =
        |at: usize| is_word(text[..at].chars().last()) && is_word(text[at..].chars().next());
    let (mut result, mut at) = (String::new(), 0);
    while let Some(next) = text[at..].chars().next() {
        let matches = |keyword: &&String| {
            let here = text.get(at..at + keyword.len());
            here.is_some_and(|here| here.to_lowercase() == **keyword)
                && !inside_word(at)
                && !inside_word(at + keyword.len())
        };
        let longest = keywords.iter().filter(matches).max_by_key(|keyword| keyword.len());
        result += &longest.map_or(next.to_string(), |keyword| format!("[{keyword}]"));
        at += longest.map_or(next.len_utf8(), String::len);
    }
    result
}

proptest! {
    #[test]
    fn any_mixture_of_syntax_is_survived(fragments in vec(select(FRAGMENTS), 0..40), utf8: bool) {
        dialect_host::exercise(Str { bytes: fragments.concat().as_bytes(), utf8 });
    }

    #[test]
    fn any_bytes_are_survived(bytes in vec(any::<u8>(), 0..200), utf8: bool) {
        dialect_host::exercise(Str { bytes: &bytes, utf8 });
    }

    #[test]
    fn inner_chunks_are_lifted_out_and_white_space_is_crushed(tree in trees(), crush: bool) {
        let nested = |_, inner, after| format!("<!-- BEGIN in -->{inner}<!-- END -->{after}");
        let source = format!("x<!-- BEGIN out -->.{}<!-- END -->x", write(&tree, "##a##", &nested));
        let mut expected = format!(".{}", write(&tree, "##a##", &|_, _, after| after));
        if crush {
            let runs = regex::Regex::new("[ \n]{2,}").unwrap();
            expected = runs.replace_all(&expected, "\n").into_owned();
        }
        let found = definitions(source.as_str().into(), None, crush);
        prop_assert_eq!(found[0].body.as_ref().map(string), Some(expected));
    }

    #[test]
    fn conditions_choose_their_branches(tree in trees()) {
        let marked = |holds, then, otherwise| {
            format!("<!-- IF 0 -->never<!-- ELSIF {} -->{then}<!-- ELSE -->{otherwise}<!-- ENDIF -->", u8::from(holds))
        };
        let source = write(&tree, "<!-- ##code## -->##a##", &marked);
        let expected = write(&tree, "[code][a]", &|holds, then, otherwise| if holds { then } else { otherwise });
        let output = dialect_host::chunk(Chunk::with_conditions(source.as_str().into()), false);
        prop_assert_eq!(string(&output), expected);
    }

    #[test]
    fn keywords_are_whole_words_in_any_case(text in "[abABéÉ_. %]{0,30}", keywords in vec("[abé_.%]{1,3}", 0..6)) {
        let given: Vec<Str> = keywords.iter().map(|keyword| keyword.as_str().into()).collect();
        let output = dialect_host::myasp(text.as_str().into(), &given).unwrap();
        prop_assert_eq!(string(&output), replace_slowly(&text, &keywords));
    }

    #[test]
    fn zones_take_their_bodies(parts in vec((PLAIN, "[xy]", PLAIN, any::<bool>()), 0..6)) {
        let (mut source, mut expected) = (String::new(), String::new());
        for (text, name, body, closed) in parts {
            if closed {
                source += &format!("{text}<m:{name} t='>'>{body}</m:{name}>");
                expected += &format!("{text}{{{name}{body}}}");
            } else {
                source += &format!("{text}<m:open>{body}");
                expected += &format!("{text}<m:open>{body}");
            }
        }
        prop_assert_eq!(string(&dialect_host::myasp(source.as_str().into(), &[]).unwrap()), expected);
    }

    #[test]
    fn loops_set_the_index_and_values_stay_text(tree in trees()) {
        let marked = |nullout, body, after| {
            format!("<tpl name=\"a\" nullout=\"{}\">{body}</tpl>{after}", if nullout { "yes" } else { "no" })
        };
        let source = write(&tree, "<tpl name=\"b\" />", &marked);
        let (output, notices) = dialect_host::templater(source.as_str().into()).unwrap();
        prop_assert_eq!(string(&output), looped(&tree, 0));
        prop_assert_eq!(notices, []);
    }

    #[test]
    fn segments_put_back_give_the_text_without_tags(tree in trees()) {
        let count = std::cell::Cell::new(0);
        let marked = |_, inner, after| {
            format!("<segment s{}>\n{inner}</segment>{after}", count.replace(count.get() + 1))
        };
        let (mut page, found) = segments::extract(write(&tree, "{v}", &marked).as_str().into());
        prop_assert_eq!(found.len(), count.get());
        for (name, body) in found.iter().rev() {
            page = segments::insert(page.as_str(), name.as_str(), body.as_str(), &LIMITS).unwrap().text;
        }
        page = segments::replace_variable(page.as_str(), "v".into(), "{v}!".into(), &LIMITS).unwrap().text;
        prop_assert_eq!(string(&page), write(&tree, "{v}!", &|_, inner, after| inner + &after));
    }

    #[test]
    fn targets_choose_lines(lines in vec(("[abc.:]", "[a-z]{1,5}\r?\n"), 0..20), list in vec("[abc]", 0..5)) {
        let mut source = String::from("!plake a:\n!plake b:\n!plake c:\n");
        for (owner, line) in &lines {
            let marker = if ".:".contains(owner) { owner.clone() } else { format!(" {owner}:") };
            source += &format!("!plake{marker} ignored\n{line}");
        }
        let owned_by = |test: &dyn Fn(&String) -> bool| -> String {
            lines.iter().filter(|(owner, _)| test(owner)).map(|(_, line)| line.as_str()).collect()
        };
        let (source, names) = (Str::from(source.as_str()), list.join(" "));
        let targets = [plake::Target { name: "t".into(), list: names.as_str().into(), origin: "".into() }];
        let built = |stickler| string(&plake::assemble(source, &targets, "t".into(), stickler, &LIMITS).unwrap());

        prop_assert_eq!(built(false), owned_by(&|owner| owner == "." || list.contains(owner)));
        prop_assert_eq!(built(true), list.iter().map(|name| owned_by(&|owner| owner == name)).collect::<String>());
        let code = plake::Reader::default().code(source, false).unwrap();
        prop_assert_eq!(string(&code), owned_by(&|owner| owner == ":"));
    }
}
