//! The extended grammar on arguments that are mostly malformed: none is silently ignored.

use proptest::prelude::*;
use proptest::sample::select;
use tmpl::error::ErrorKind;

use crate::host::{Data, Host, Outcome};
use crate::{config, soup};

const TOKENS: &[&str] = &[
    "$a ",
    "$a ",
    "\"s\" ",
    "1 ",
    "-2.5 ",
    ",",
    "|",
    "| upper ",
    "| trunc(2) ",
    "| nope ",
    "(",
    ")",
    "| format(\"%5d\") ",
    "| format(\"%q\") ",
    "n=",
    "== ",
    "< ",
    "eq ",
    "and ",
    "or ",
    "not ",
    "+ ",
    "-",
    "* ",
    "lt ",
    "$a.(",
    "$(\"a\") ",
    ".5 ",
    "as $row ",
    "| number(1) ",
    "| join ",
    "\n",
];
const JUNK: &[&str] = &["' ", "& ", "$ ", "1x ", "é ", "\0 ", "; ", ". ", "\" "];
/// Each tag that takes arguments, on the second line.
const TAGS: &[(&str, &str)] = &[
    ("\n[echo ", "]"),
    ("\n[include ", "]"),
    ("\n[if ", "][endif]"),
    ("\n[ifn ", "][endifn]"),
    ("[if 1].\n[elsif ", "][endif]"),
    ("[if 1].\n[else ", "][endif]"),
    ("\n[loop ", "][endloop]"),
    ("\n[block ", "][endblock]"),
    ("\n[value ", "][endvalue]"),
    ("\n[section ", "][endsection]"),
    ("\n[set n=", "]"),
];

fn render((before, after): (&str, &str), arguments: &str) -> Outcome {
    let mut host = Host::new("syntax=extended");
    host.set_data(&vec![("a".into(), Data::Text(b"7".into()))]);
    host.render(format!("{before}{arguments}{after}").as_bytes())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_tag_works_or_says_where_it_fails(arguments in soup(TOKENS, 6)) {
        for &tag in TAGS {
            let outcome = render(tag, &arguments);
            prop_assert_eq!(outcome.output.is_some(), outcome.error.is_none());
            if let Some(error) = outcome.error {
                prop_assert_eq!(error.kind, ErrorKind::Parse);
                let line = error.place.as_ref().unwrap().line;
                prop_assert!((2..=2 + arguments.matches('\n').count()).contains(&line), "{}", error);
            }
        }
    }

    #[test]
    fn junk_is_an_error(
        before in soup(TOKENS, 3),
        junk in select(JUNK),
        after in soup(TOKENS, 3),
        tag in select(TAGS),
    ) {
        let outcome = render(tag, &format!("{before}{junk}{after}"));
        prop_assert!(outcome.error.is_some() && outcome.output.is_none(), "{:?}", outcome);
    }
}
