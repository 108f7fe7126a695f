//! What no value can do under `safe`, whatever its name, and whatever it passes through.

use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use tempfile::TempDir;
use tmpl::context::{ContextId, Tree, Value};

use crate::host::{self, Arguments, Data, Fields, Host};
use crate::{config, page, soup};

const NAMES: &[&str] =
    &["a", "b", "loop.index", "INTERNAL_dir", "INTERNAL_otag", "INTERNAL_ctag", "<'\">", "[trap]"];
/// `~` stands for the directory above the templates'.
const VALUES: &[&str] = &[
    "<",
    ">",
    "\"",
    "'",
    "&lt;",
    "[trap]",
    "[",
    "trap]",
    "[echo $a | raw]",
    "[include \"../secret\"]",
    "../",
    "~/",
    "secret",
    "../secret",
    "~/secret",
    "link",
    "part",
    "{",
    "}",
    "%s",
    "\0",
    "ŉ",
    "0",
    " ",
];
const OPERANDS: &[&str] = &["$a", "$b", "$a $b", "\"x\" $a", "$loop.index", "$variable_name"];
const FILTERS: &[&str] = &[
    "| html",
    "| url",
    "| js",
    "| upper",
    "| lower",
    "| trim",
    "| trunc(3)",
    "| default($b)",
    "| wrap($b, $a)",
    "| format(\"%-9.7s\")",
    "| format(\"%d\")",
    "| join($a)",
];
/// `@` stands for an operand and its filters.
const TAGS: &[&str] = &[
    "[echo @]",
    "[value @]x[endvalue]",
    "[join @]",
    "[include @]",
    "[include \"part\" a=@]",
    "[block \"k\"][echo $v][endblock][include \"k\" v=@]",
    "[set $a, $b][echo @]",
];
const PAIRS: &[(&str, &str)] = &[
    ("", ""),
    ("[with $a, $b]", "[endwith]"),
    ("[loop \"rows\"]", "[endloop]"),
    ("[loop \"code\" a=$b]", "[endloop]"),
    ("[sql \"select ?\", $a]", "[endsql]"),
    ("[debug][loop \"variables-0\"][echo $variable_value]", "[endloop][enddebug]"),
];
const STATEMENT_VALUES: &[&str] = &[
    "[sql \"drop\"][endsql]",
    "[sql \"",
    "drop",
    "\"][endsql]",
    "[sql $a][endsql]",
    "[echo $b]",
    "[block \"k\"][sql \"drop\"][endsql][endblock]",
    "[include \"k\"]",
    "[include \"part\"]",
    "part",
    "{",
    "}",
    "\"",
];

/// A template that has no `<`, `>` or quote outside its tags' arguments.
fn template() -> impl Strategy<Value = String> {
    let tag = (select(PAIRS), select(TAGS), select(OPERANDS), soup(FILTERS, 3)).prop_map(
        |((open, close), tag, operand, filters)| {
            format!("{open}{}{close}", tag.replace('@', &format!("{operand} {filters}")))
        },
    );
    vec(tag, 1..5).prop_map(|tags| tags.concat())
}

fn values(
    fragments: &'static [&'static str],
) -> impl Strategy<Value = Vec<(&'static str, String)>> {
    let value = || prop_oneof![select(fragments).prop_map(String::from), soup(fragments, 4)];
    (value(), value(), vec((select(NAMES), value()), 0..3))
        .prop_map(|(a, b, more)| [vec![("a", a), ("b", b)], more].concat())
}

fn trap(_: &mut Tree, _: ContextId, _: &Arguments) -> Option<Vec<u8>> {
    panic!("a value has run a tag")
}

/// As a script that copies a form's fields.
fn set(tree: &mut Tree, context: ContextId, arguments: &Arguments) -> Option<Vec<u8>> {
    let [_, Some(name), Some(value)] = arguments else { return None };
    tree.set_value(context, name, Value::new(value)).ok()?;
    None
}

/// The file outside springs the trap if it is read. The tags in braces run only
/// if values can change the delimiters.
fn site(options: &str, values: &[(&str, String)]) -> (TempDir, Host) {
    let top = tempfile::tempdir().unwrap();
    let dir = top.path().join("site/");
    fs::create_dir(&dir).unwrap();
    fs::write(top.path().join("secret"), "[trap]").unwrap();
    fs::write(dir.join("part"), "[echo $a]{sql 1}{endsql}").unwrap();
    std::os::unix::fs::symlink("../secret", dir.join("link")).unwrap();

    let mut host = Host::new(&format!("syntax=extended,max_depth=20,{options}"));
    host.tree.set_dir(ContextId::ROOT, Value::new(dir.to_str().unwrap().as_bytes())).unwrap();
    let text = |value: &str| Data::Text(value.replace('~', top.path().to_str().unwrap()).into());
    let mut fields: Fields = values.iter().map(|(name, it)| ((*name).into(), text(it))).collect();
    let lazy = fields.iter().map(|(name, it)| (name.clone(), Data::Code(Box::new(it.clone()))));
    let rows = vec![fields.clone(), lazy.collect()];
    host.query(rows.clone());
    fields.push(("code".into(), Data::Code(Box::new(Data::Iterator(rows.clone())))));
    fields.push(("rows".into(), Data::Rows(rows)));
    host.set_data(&fields);
    host.pair("with", false, set);
    host.simple("set", set);
    host.simple("join", host::join);
    host.filter("join", host::join);
    (top, host)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn no_value_makes_markup_runs_a_tag_or_reads_outside(
        template in template(),
        values in values(VALUES),
    ) {
        let (_top, mut host) = site("safe=1", &values);
        host.simple("trap", trap);
        let page = page(&host.render(template.as_bytes())).unwrap();
        prop_assert!(!page.contains(['<', '>', '"', '\'']), "{}", page);
    }

    /// Even where values are trusted to run tags.
    #[test]
    fn no_value_changes_a_statement(template in template(), values in values(STATEMENT_VALUES)) {
        let (_top, mut host) = site("values=trusted", &values);
        let outcome = host.render(format!("[sql \"select ?\", $b][endsql]{template}").as_bytes());
        prop_assert!(outcome.statements.iter().all(|it| it == b"select ?"), "{:?}", outcome);
    }
}
