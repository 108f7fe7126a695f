//! Generated programs in the whole extended syntax: a view, a context and a plain model agree.

use proptest::prelude::*;
use proptest::sample::select;
use tmpl::data::owned::Nodes;

use crate::host::{Data, Fields, Host};
use crate::view::{View, add_map};
use crate::{config, page};

const OPTIONS: &str = "safe=1,syntax=extended";

fn data() -> Fields {
    let text = |name: &str, text: &str| (name.to_owned(), Data::Text(text.into()));
    let row = |n, kids: &[&str]| {
        let kids = kids.iter().map(|n| vec![text("n", n)]).collect();
        vec![text("n", n), ("kids".to_owned(), Data::Rows(kids))]
    };
    vec![
        text("a", "7"),
        text("b", "<b> & é"),
        text("key", "n"),
        ("user".to_owned(), Data::Hash(vec![text("n", "3"), text("size", "own")])),
        ("rows".to_owned(), Data::Rows(vec![row("1", &["5", "0"]), row("2", &[])])),
        ("none".to_owned(), Data::Rows(Vec::new())),
    ]
}

/// What a view and a context make of the template.
fn both(template: &str) -> [Result<String, String>; 2] {
    let (mut nodes, mut host) = (Nodes::default(), Host::new(OPTIONS));
    let root = add_map(&mut nodes, &data());
    host.set_data(&data());
    let in_view = View::new(OPTIONS, nodes, root).render(template.as_bytes(), false);
    [page(&in_view), page(&host.render(template.as_bytes()))]
}

/// An expression, the level of its loosest operator, and its value unless it divides by zero.
fn sum() -> impl Strategy<Value = (String, u8, Option<i64>)> {
    const ATOM: u8 = 2;
    let leaf =
        prop_oneof![
            (-9..10_i64).prop_map(|n| (n.to_string(), ATOM, Some(n))),
            select(&[("$a", 7), ("$rows.size", 2), ("$user.($key)", 3)][..])
                .prop_map(|(name, n)| (name.to_owned(), ATOM, Some(n))),
        ];
    leaf.prop_recursive(4, 16, 2, |inner| {
        let signs = select(&["+", "-", "*", "%"][..]);
        (inner.clone(), signs, select(&["", " "][..]), inner).prop_map(
            |(left, sign, gap, right)| {
                let level = u8::from(matches!(sign, "*" | "%"));
                let enclosed = |text, must| if must { format!("({text})") } else { text };
                let value = left.2.zip(right.2).and_then(|(left, right)| match sign {
                    "+" => Some(left + right),
                    "-" => Some(left - right),
                    "*" => Some(left * right),
                    _ => left.checked_rem(right).map(|rest| (rest + right) % right),
                });
                let (left, right) =
                    (enclosed(left.0, left.1 < level), enclosed(right.0, right.1 <= level));
                (format!("{left} {sign}{gap}{right}"), level, value)
            },
        )
    })
}

fn value() -> impl Strategy<Value = String> {
    const LEAVES: &[&str] = &[
        "$a",
        "$b",
        "$v",
        "$unset",
        "$user.n",
        "$user.size",
        "$user.($key)",
        "$rows.size",
        "$rows.last.n",
        "$rows.0.kids.first.n",
        "$row.n",
        "$row.kids.size",
        "$loop.size",
        "$loop.last",
        "$loop.even",
        "\"<s>\"",
        "\"\"",
        "1.50",
        "0",
    ];
    const OPERATORS: &[&str] = &["", "+", "-", "*", "eq", "lt", "and", "or"];
    const FILTERS: &[&str] =
        &["upper", "html", "raw", "nl2br", "trunc(2, \"~\")", "number(1)", "default($b)"];
    select(LEAVES).prop_map(str::to_owned).prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            (inner.clone(), select(OPERATORS), inner.clone())
                .prop_map(|(left, sign, right)| format!("({left} {sign} {right})")),
            (inner, select(FILTERS)).prop_map(|(value, filter)| format!("({value} | {filter})")),
        ]
    })
}

fn program() -> impl Strategy<Value = String> {
    const LISTS: &[&str] = &["$rows", "$none", "$row.kids", "$unset", "$rows.first.kids"];
    let leaf = prop_oneof![
        value().prop_map(|value| format!("[echo {value}];")),
        value().prop_map(|value| format!("[set v={value}]")),
        value().prop_map(|value| format!("[include \"show\" v={value}]")),
    ];
    let body = leaf.prop_recursive(4, 24, 3, |inner| {
        let body = prop::collection::vec(inner, 0..4).prop_map(|tags| tags.concat());
        prop_oneof![
            body.clone(),
            (value(), body.clone(), body.clone())
                .prop_map(|(test, yes, no)| format!("[if {test}]{yes}[else]{no}[endif]")),
            (select(LISTS), body.clone(), body.clone()).prop_map(|(list, row, none)| {
                format!("[loop {list} as $row]{row}[else]{none}[endloop]")
            }),
            body.prop_map(|body| format!("[section \"s\"]{body}[endsection]")),
        ]
    });
    body.prop_map(|body| format!("[block \"show\"]<[$v][$row.n]>[endblock]{body}[$v]"))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn arithmetic_has_perls_precedence((text, _, value) in sum()) {
        for page in both(&format!("[echo {text}]")) {
            match value {
                Some(value) => prop_assert_eq!(page, Ok(value.to_string())),
                None => prop_assert!(page.unwrap_err().contains("Parse")),
            }
        }
    }

    #[test]
    fn a_view_and_a_context_agree(template in program()) {
        let [in_view, on_context] = both(&template);
        prop_assert!(in_view.is_ok(), "{:?}", in_view);
        prop_assert_eq!(in_view, on_context);
    }
}
