//! Any run of tags and text is a page or an error with its place, and the same from the cache and in pieces.

mod html_template_host;

use proptest::prelude::*;

fn fragment() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => "<TMPL_VAR [abc]( ESCAPE=(HTML|URL|JS))?( DEFAULT=é)?>",
        3 => "[a<%é\n]{0,3}",
        2 => "<TMPL_IF [ab]>é(<TMPL_ELSE>)?</TMPL_IF>",
        2 => "<TMPL_LOOP [rs]><TMPL_VAR (a|__last__)>(<TMPL_LOOP s>é<TMPL_VAR a></TMPL_LOOP>)?</TMPL_LOOP>",
        1 => "<TMPL_INCLUDE no-such-file>|\u{0}",
        1 => "<(!-- )?/?TMPL_(VAR|IF|ELSE|LOOP)( |=|\"|a|name=|default=|escape=1|--){0,4}>",
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_template_is_a_page_or_an_error(options: [u8; 2], fragments in prop::collection::vec(fragment(), 0..8)) {
        html_template_host::exercise(&[&options, fragments.concat().as_bytes()].concat());
    }
}
