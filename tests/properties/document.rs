//! Well-formed templates as trees, how they are spelt, and data for them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::host::{Data, Fields};

#[derive(Clone, Debug)]
pub enum Piece {
    Text(&'static str),
    Number(i8),
    Variable(&'static str),
}

pub type Argument = Vec<Piece>;

#[derive(Clone, Debug)]
pub enum Condition {
    True(Argument),
    Compare(Argument, &'static str, Argument),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
}

#[derive(Clone, Debug)]
pub enum Filter {
    Upper,
    Trim,
    Trunc(usize),
    Default(Argument),
    Wrap(Argument, Argument),
}

#[derive(Clone, Debug)]
pub enum Node {
    Text(&'static str),
    Echo(Argument, Vec<Filter>),
    /// A handler that returns its arguments.
    Join(Argument),
    /// A handler that sets the variable `a` where it stands.
    SetA(Argument),
    Comment(Vec<Node>),
    If {
        is_negated: bool,
        condition: Condition,
        body: Vec<Node>,
        branches: Branches,
    },
    Loop {
        name: &'static str,
        body: Vec<Node>,
        branches: Branches,
    },
    /// A block, and an `include` of it that sets `b`.
    Include {
        b: Argument,
        body: Vec<Node>,
    },
}

/// Each `elsif`, and then the `else`, which has no condition.
pub type Branches = Vec<(Option<Condition>, Vec<Node>)>;

fn argument(is_extended: bool) -> BoxedStrategy<Argument> {
    const NAMES: &[&str] = &["a", "a", "b", "u.a", "unset"];
    const FACTS: &[&str] = &["loop.index", "loop.number", "loop.first", "loop.last", "loop.odd"];
    let variable = || select(NAMES).prop_map(Piece::Variable);
    let text = select(&["", "0", "<i>", "x, \"y\" | z"][..]).prop_map(Piece::Text);
    let classic = prop_oneof![vec(variable(), 1), vec(prop_oneof![variable(), text], 1..3)];
    if !is_extended {
        return classic.boxed();
    }
    prop_oneof![
        4 => classic,
        2 => vec(select(FACTS).prop_map(Piece::Variable), 1),
        1 => vec((-2..11i8).prop_map(Piece::Number), 1),
    ]
    .boxed()
}

pub fn condition() -> impl Strategy<Value = Condition> {
    let operator = select(&["eq", "ne", "==", "!=", "<", "<=", ">", ">="][..]);
    let leaf = prop_oneof![
        argument(true).prop_map(Condition::True),
        (argument(true), operator, argument(true))
            .prop_map(|(left, how, right)| Condition::Compare(left, how, right)),
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        let boxed = || inner.clone().prop_map(Box::new);
        prop_oneof![
            boxed().prop_map(Condition::Not),
            (boxed(), boxed()).prop_map(|(left, right)| Condition::And(left, right)),
            (boxed(), boxed()).prop_map(|(left, right)| Condition::Or(left, right)),
        ]
    })
}

fn filter() -> impl Strategy<Value = Filter> {
    prop_oneof![
        Just(Filter::Upper),
        Just(Filter::Trim),
        (0..4usize).prop_map(Filter::Trunc),
        argument(true).prop_map(Filter::Default),
        (argument(true), argument(true)).prop_map(|(before, after)| Filter::Wrap(before, after)),
    ]
}

pub fn document(is_extended: bool) -> impl Strategy<Value = Vec<Node>> {
    let extra = usize::from(is_extended);
    let argument = argument(is_extended);
    let leaf = prop_oneof![
        3 => select(&["t", "<p>\n", "a text that is longer than a machine word or two"][..])
            .prop_map(Node::Text),
        6 => (argument.clone(), vec(filter(), 0..=2 * extra)).prop_map(|(a, f)| Node::Echo(a, f)),
        1 => argument.clone().prop_map(Node::Join),
        1 => argument.clone().prop_map(Node::SetA),
    ];
    let plain_test = argument.clone().prop_map(Condition::True).boxed();
    let test = if is_extended { prop_oneof![plain_test, condition()].boxed() } else { plain_test };
    let mut body = vec(leaf.clone(), 0..3).boxed();
    for _ in 0..3 {
        let elsifs = vec((test.clone().prop_map(Some), vec(leaf.clone(), 0..2)), 0..=extra);
        let otherwise = vec((Just(None), body.clone()), 0..=extra);
        let branches = (elsifs, otherwise).prop_map(|(first, last)| [first, last].concat());
        let test = (any::<bool>(), test.clone(), body.clone(), branches.clone()).prop_map(
            |(is_negated, condition, body, branches)| Node::If {
                is_negated,
                condition,
                body,
                branches,
            },
        );
        let rows = (select(&["r", "r", "s"][..]), body.clone(), branches)
            .prop_map(|(name, body, branches)| Node::Loop { name, body, branches });
        let part = (argument.clone(), body).prop_map(move |(b, body)| {
            if is_extended { Node::Include { b, body } } else { Node::Comment(body) }
        });
        body = vec(prop_oneof![4 => leaf.clone(), 3 => test, 3 => rows, 1 => part], 1..4).boxed();
    }
    body
}

/// Variables and the loops `r` and `s`, two deep. Some may be lazy.
pub fn data() -> impl Strategy<Value = Fields> {
    const VALUES: &[&str] = &["", "0", "00", "1", "10", "-2", " é<b> ", "'&\"", "[echo \"tag\"]"];
    let text = || select(VALUES).prop_map(|text| Data::Text(text.into()));
    any::<bool>().prop_flat_map(move |has_lazies| {
        let field = move |name: &'static str, data: BoxedStrategy<Data>| {
            prop::option::weighted(0.7, (data, 0..3)).prop_map(move |chosen| {
                let (data, dice) = chosen?;
                let is_lazy = has_lazies && dice == 0;
                Some((name.to_owned(), if is_lazy { Data::Code(Box::new(data)) } else { data }))
            })
        };
        let hash = text().prop_map(|text| Data::Hash(vec![("a".into(), text)]));
        let variables =
            vec![field("a", text().boxed()), field("b", text().boxed()), field("u", hash.boxed())];
        let present = |fields: Vec<Option<_>>| fields.into_iter().flatten().collect::<Fields>();
        let mut row = variables.clone().prop_map(present).boxed();
        for _ in 0..2 {
            let rows = (vec(row, 0..4), 0..3).prop_map(move |(rows, dice)| {
                if has_lazies && dice == 0 { Data::Iterator(rows) } else { Data::Rows(rows) }
            });
            let loops = ["r", "s"].map(|name| field(name, rows.clone().boxed()));
            row = [&variables[..], &loops].concat().prop_map(present).boxed();
        }
        row
    })
}

fn spell_argument(argument: &Argument) -> String {
    let pieces = argument.iter().map(|piece| match piece {
        Piece::Text(text) => format!("{text:?}"),
        Piece::Number(number) => number.to_string(),
        Piece::Variable(name) => format!("${name}"),
    });
    pieces.collect::<Vec<_>>().join(" ")
}

/// With no more parentheses than precedence needs: `or` binds at 0, `and` at 1, the rest at 2.
fn spell_condition(condition: &Condition, least: u8) -> String {
    let joined = |left, word, right, level| {
        (
            level,
            format!("{} {word} {}", spell_condition(left, level), spell_condition(right, level)),
        )
    };
    let (level, text) = match condition {
        Condition::True(argument) => (2, spell_argument(argument)),
        Condition::Compare(left, how, right) => {
            (2, format!("{} {how} {}", spell_argument(left), spell_argument(right)))
        }
        Condition::Not(inner) => (2, format!("not {}", spell_condition(inner, 2))),
        Condition::And(left, right) => joined(left, "and", right, 1),
        Condition::Or(left, right) => joined(left, "or", right, 0),
    };
    if level < least { format!("({text})") } else { text }
}

fn spell_filter(filter: &Filter) -> String {
    match filter {
        Filter::Upper => " | upper".into(),
        Filter::Trim => "|trim".into(),
        Filter::Trunc(count) => format!(" | trunc({count})"),
        Filter::Default(text) => format!(" | default({})", spell_argument(text)),
        Filter::Wrap(before, after) => {
            format!(" | wrap({}, {})", spell_argument(before), spell_argument(after))
        }
    }
}

fn spell_pair(name: &str, head: &str, body: &[Node], branches: &Branches) -> String {
    let branches = branches.iter().map(|(condition, body)| match condition {
        Some(condition) => format!("[elsif {}]{}", spell_condition(condition, 0), spell(body)),
        None => format!("[else]\n{}", spell(body)),
    });
    format!("[{name} {head}]{}{}[end{name}]\n", spell(body), branches.collect::<String>())
}

pub fn spell(nodes: &[Node]) -> String {
    let spell_node = |node: &Node| match node {
        Node::Text(text) => (*text).to_owned(),
        Node::Echo(argument, filters) => {
            let filters: String = filters.iter().map(spell_filter).collect();
            format!("[echo {}{filters}]", spell_argument(argument))
        }
        Node::Join(argument) => format!("[join {}]", spell_argument(argument)),
        Node::SetA(argument) => format!("[set_a {}]", spell_argument(argument)),
        Node::Comment(body) => spell_pair("comment", "", body, &Vec::new()),
        Node::If { is_negated, condition, body, branches } => {
            let name = if *is_negated { "ifn" } else { "if" };
            spell_pair(name, &spell_condition(condition, 0), body, branches)
        }
        Node::Loop { name, body, branches } => {
            spell_pair("loop", &format!("{name:?}"), body, branches)
        }
        Node::Include { b, body } => {
            let block = spell_pair("block", "\"part\"", body, &Vec::new());
            format!("{block}[include \"part\" b={}]", spell_argument(b))
        }
    };
    nodes.iter().map(spell_node).collect()
}
