//! `tmpl check`.

use std::os::unix::fs::symlink;

use crate::site::{Run, Site};

/// Each case is a template and its faults, as `column: message` joined by ` | `.
#[track_caller]
fn assert_faults(options: &str, cases: &[(&str, &str)]) {
    let site = Site::new(&[("part", "")]);
    for (template, expected) in cases {
        let run = site.pipe(template, &format!("check - {options}"));
        let found = run.faults().join(" | ").replace("(standard input):1:", "");
        assert_eq!(found, *expected, "{template}");
    }
}

#[test]
fn a_fault_has_its_line_and_a_caret() {
    let site = Site::new(&[("page", "\u{feff}one\r\n\té <!--#if $a-->\r\n")]);
    let run = Run::of(&mut site.command("check page"), "");
    assert_eq!(run.out, "page:2:4: \"if\" is never closed\n\té <!--#if $a-->\n\t  ^\n");
    assert_eq!(run.status, Some(1));
}

#[test]
fn sound_templates_pass() {
    let sound = [
        "",
        "[ echo  \"a\\\"b\" $c.d,$e ]\n[include \"part\"][include $name]",
        "[loop \"a\"][if $b][ifn \"0\"][endifn][endif][endloop \"a\"][debug][enddebug]",
        "[comment why not][what][loop][include \"gone\"][endcomment]",
    ];
    for options in ["", "--option syntax=extended"] {
        assert_faults(options, &sound.map(|template| (template, "")));
    }
}

#[test]
fn broken_structure() {
    assert_faults(
        "",
        &[
            ("[if $a][endif", "8: the tag has no closing \"]\""),
            ("[endloop]", "1: \"endloop\" closes nothing"),
            ("[ifn $a][endif]", "1: \"ifn\" is never closed | 9: \"endif\" closes nothing"),
            ("[if $a][loop \"b\"][endif][endloop]", "8: \"loop\" is never closed"),
            ("[ehco $a]", "1: unknown tag \"ehco\"; did you mean \"echo\"?"),
            ("[echo$a]", "1: unknown tag \"echo$a\"; put a space after \"echo\""),
            ("[]", "1: unknown tag \"\""),
        ],
    );
}

#[test]
fn traps_of_the_old_syntax() {
    let advice = "8: \"else\" does nothing without the option syntax=extended; \
                  use a second pair, with \"ifn\"";
    let name =
        "9: \"-b\" is ignored: a variable's name has only ASCII letters, digits, \"_\" and \".\"";
    assert_faults(
        "",
        &[
            ("[if $a][else][endif]", advice),
            ("[echo name]", "7: \"name\" is ignored: an argument needs quotes or a \"$\""),
            ("[include part]", "10: \"part\" is ignored: an argument needs quotes or a \"$\""),
            ("[echo 'a']", "7: \"'a'\" is ignored: a string needs straight double quotes"),
            ("[echo “a”]", "7: \"“a”\" is ignored: a string needs straight double quotes"),
            ("[echo $a-b]", name),
            ("[echo ${a}]", "7: \"$\" needs a variable's name"),
            ("[echo $]", "7: \"$\" needs a variable's name"),
            ("[echo \"a]\"]", "7: the string is never closed"),
            (
                "[echo $a|upper]",
                "9: \"|upper\" is ignored: filters need the option syntax=extended",
            ),
            (
                "[if $a eq $b][endif]",
                "8: \"eq\" is ignored: conditions need the option syntax=extended",
            ),
            ("[if $a, $b][endif]", "1: \"if\" with 2 arguments always prints its body"),
            ("[ifn][endifn]", "1: \"ifn\" with no arguments always prints its body"),
            ("[include \"a\", \"b\"]", "1: \"include\" with 2 arguments prints nothing"),
            (
                "[loop \"a\", \"b\"][endloop]",
                "1: \"loop\" with 2 arguments ignores all but the first",
            ),
            ("[echo]", "1: \"echo\" with no arguments prints nothing"),
        ],
    );
}

#[test]
fn the_extended_syntax() {
    assert_faults(
        "--option syntax=extended",
        &[
            ("[if $a > 1][elsif $b][else][endif][value $a | trunc(2)][x][endvalue]", ""),
            ("[include \"b\" x=1][block \"b\"][if $x][include \"b\"][endif][endblock]", ""),
            ("[if $a][else]", "1: \"if\" is never closed"),
            ("[else]", "1: \"else\" is outside any \"if\", \"ifn\" or \"loop\""),
            ("[if $a][else][elsif $b][endif]", "14: \"elsif\" comes after \"else\""),
            (
                "[if $a ==][endif]",
                "10: expected a string, a variable or a number, but the tag ends",
            ),
            ("[if $a, $b][endif]", "1: \"if\" with 2 arguments always prints its body"),
            ("[echo $a | uper]", "12: unknown filter \"uper\"; did you mean \"upper\"?"),
            ("[echo $a | trunc]", "12: \"trunc\" takes one or two arguments"),
            ("[echo $a | trunc(\"x\")]", "12: \"trunc\" takes a whole number, not \"x\""),
            ("[block \"b\"][x][endblock]", "12: unknown tag \"x\""),
            (
                "[block \"b\"][include \"b\"][endblock]",
                "12: the include is circular: block \"b\" -> block \"b\"",
            ),
        ],
    );
}

#[test]
fn a_site_declares_its_own() {
    assert_faults(
        "--tag price --tag else --pair member end --pair guest end",
        &[
            ("[member][price $a][else][end][guest][end]", ""),
            ("[member]", "1: \"member\" is never closed"),
            ("[price net]", "8: \"net\" is ignored: an argument needs quotes or a \"$\""),
            ("[prize]", "1: unknown tag \"prize\"; did you mean \"price\"?"),
        ],
    );
    assert_faults("--option syntax=extended --filter money", &[("[echo $a | money(2)]", "")]);
}

#[test]
fn includes_are_followed_and_each_file_is_reported_once() {
    let site = Site::new(&[
        ("site/a.tmpl", "[include \"parts/head.inc\"][include \"b.tmp\"][include \"parts\"]"),
        ("site/b.tmpl", "[include \"./parts/head.inc\"]"),
        ("site/parts/head.inc", "[include \"b.tmpl\"][x]"),
    ]);
    let expected = [
        "site/a.tmpl:1:27: \"b.tmp\" is not found (tried \"b.tmp\", \"site/b.tmp\"); \
         did you mean \"b.tmpl\"?",
        "site/a.tmpl:1:44: \"parts\" is not a file",
        "site/b.tmpl:1:1: the include is circular: \
         site/parts/head.inc -> site/b.tmpl -> site/parts/head.inc",
        "site/parts/head.inc:1:19: unknown tag \"x\"",
    ];
    for line in ["check site/a.tmpl", "check site ./site/b.tmpl", "check a.tmpl --dir site"] {
        assert_eq!(site.run(line).faults(), expected, "{line}");
    }
}

#[test]
fn recursion_that_data_can_end_is_no_fault() {
    let site = Site::new(&[("tree", "[loop \"kids\"][include \"tree\"][endloop]")]);
    assert_eq!(site.run("check tree").success(), "");
}

#[test]
fn a_long_circle_is_shortened() {
    let site = Site::new(&[]);
    (0..500).for_each(|n| site.write(&format!("{n}"), format!("[include \"{}\"]", (n + 1) % 500)));
    let chain = "0 -> ... -> 491 -> 492 -> 493 -> 494 -> 495 -> 496 -> 497 -> 498 -> 499 -> 0";
    assert_eq!(
        site.run("check 0").faults(),
        [format!("499:1:1: the include is circular: {chain}")]
    );
}

#[test]
fn confine_applies_to_includes() {
    let site = Site::new(&[("site/page", "[include \"../secret\"]"), ("secret", "[x]")]);
    let expected = "site/page:1:1: \"../secret\" lies outside the template directory (confine)";
    assert_eq!(site.run("check site/page --option confine=1").faults(), [expected]);

    // The file of that name in the current folder comes first, but lies outside.
    site.write("site/page", "[include \"secret\"]");
    site.write("site/secret", "");
    assert_eq!(site.run("check site/page --option confine=1").success(), "");
}

#[test]
fn a_folder_gives_its_templates() {
    let site = Site::new(&[
        ("site/deep/er/page.HTML", "[include \"top.tpl\"][x]"),
        ("site/top.tpl", ""),
        ("site/mail.txt", "[y]"),
        ("site/.git/old.tmpl", "[z]"),
        ("other/notes.md", ""),
    ]);
    symlink("..", site.path("site/deep/loop")).unwrap();
    symlink("gone", site.path("site/dangling.png")).unwrap();
    let (page, mail) =
        ("site/deep/er/page.HTML:1:20: unknown tag \"x\"", "site/mail.txt:1:1: unknown tag \"y\"");
    assert_eq!(site.run("check site").faults(), [page]);
    assert_eq!(site.run("check site/ --extension .txt").faults(), [page, mail]);
    assert!(site.run("check other").faults()[0].contains("holds no template"));
}

#[test]
fn many_files_are_reported_in_order() {
    let site = Site::new(&[]);
    let names: Vec<_> = (100..400).map(|n| format!("site/{n}.tmpl")).collect();
    names.iter().for_each(|name| site.write(name, "[x]"));
    let expected: Vec<_> = names.iter().map(|it| format!("{it}:1:1: unknown tag \"x\"")).collect();
    assert_eq!(site.run("check site").faults(), expected);
}

#[test]
fn a_file_shows_a_hundred_faults() {
    let run = Site::new(&[]).pipe(&"[x]".repeat(5000), "check -");
    assert_eq!(
        run.faults()[100..],
        ["(standard input):1:301: the faults from here on are not shown"]
    );
}

#[test]
fn json_for_editors() {
    let site = Site::new(&[("good", "")]);
    site.write(
        "wide",
        "\u{feff}\n[if]".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    assert_eq!(site.run("check good --json").success(), "[]\n");
    let run = site.run("check wide gone good --json");
    let expected = serde_json::json!([
        {"file": "gone", "line": null, "column": null, "kind": "unreadable",
         "message": "\"gone\" is not found (tried \"gone\")"},
        {"file": "wide", "line": 2, "column": 1, "kind": "unclosed-pair",
         "message": "\"if\" is never closed"},
    ]);
    assert_eq!((run.status, serde_json::from_str(&run.out).ok()), (Some(1), Some(expected)));
}
