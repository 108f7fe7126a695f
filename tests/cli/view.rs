//! `--view`. `xt/command-view.t` compares its pages with those of the Perl module.

use crate::site::{Run, Site};

fn render(template: &str, data: &str, flags: &str) -> Run {
    let site = Site::new(&[("page", template), ("data.json", data)]);
    site.run(&format!("render --view page --data data.json {flags}"))
}

#[test]
fn values_keep_their_kinds() {
    let data = r#"{"n": 1.50, "t": true, "s": "<é>", "z": null, "a": 1, "a": [2], "h": {"k": 3}}"#;
    assert_eq!(
        render("[$n] [$t] [$s] [$z] [$a.0] [$h.k]", data, "").success(),
        "1.5 1 &lt;é&gt;  2 3"
    );
    let json = render("[$x | json | raw]", r#"{"x": [true, null, "1", 1, {}]}"#, "");
    assert_eq!(json.success(), r#"[true,null,"1",1,{}]"#);
    render("\n [$h]", data, "").fails(1, "page:2:2: ");
    render("", "{\"a\": [1,]}", "").fails(1, "data.json:1:10: malformed JSON: trailing comma");
    render("", r#"{"a": [[[]]]}"#, "--option max_depth=2").fails(1, ":1:9: the limit max_depth");
}

#[test]
fn set_reaches_into_the_data() {
    let data = r#"{"user": {"name": "Bo", "id": 7}, "rows": [{"n": 1}], "text": "x"}"#;
    let flags = "--set user.name=Ada --set rows.0.n=2 --set new.key=<";
    assert_eq!(
        render("[$user.name][$user.id][$rows.0.n][$new.key]", data, flags).success(),
        "Ada72&lt;"
    );
    render("", data, "--set text.a=1").fails(2, "no hash there to hold \"a\"");
    render("", data, "--set rows.1.n=1").fails(2, "no hash there to hold \"1\"");
}

#[test]
fn options_come_from_the_command_line_alone() {
    assert_eq!(render("[$a]", r#"{"a": "<"}"#, "--option escape=none").success(), "<");
    render("[$a]", "{}", "--option strict=1").fails(1, "page:1:1: ");
    render("", "{}", "--no-strip").fails(2, "--no-strip");
    let mut command = Site::new(&[]).command("render --view - --set a=<");
    command.current_dir("/").env("TEXT_TMPL_OPTIONS", "escape=none");
    assert_eq!(Run::of(&mut command, "<!--# $a -->").success(), "&lt;");
}

#[test]
fn files_are_found_in_the_folders() {
    let site = Site::new(&[
        ("theme/part", "theme "),
        ("views/part", "views "),
        ("views/sub/part", "beside"),
        ("views/sub/page", "[include \"part\"][include \"./part\"]"),
        ("views/escape", "[include \"../secret\"]"),
        ("secret", "x"),
    ]);
    let render = |flags| site.run(&format!("render --view {flags}"));
    assert_eq!(render("--dir theme --dir views sub/page").success(), "theme beside");
    assert_eq!(render("--dir theme --dir views views/sub/page").success(), "theme beside");
    assert_eq!(render("--dir theme --dir views views/part").success(), "views ");
    assert_eq!(render("--dir views views/sub/page").success(), "views beside");
    assert_eq!(render("views/sub/page").success(), "besidebeside");
    assert_eq!(site.pipe("[include \"part\"]", "render --view --dir views -").success(), "views ");
    site.pipe("[include \"gone\"]", "render --view -").fails(1, "(standard input):1:1: ");
    render("views/escape").fails(1, "views/escape:1:1: ");
    render("--dir views secret").fails(1, "outside");
    render("--dir views part -o views/part").fails(2, "would overwrite");
    site.run("render --dir theme --dir views part").fails(2, "only a view");
}

#[test]
fn check_and_vars_look_where_a_view_does() {
    let site = Site::new(&[
        ("views/a/page.tmpl", "[include \"./part\"][include \"top\"]"),
        ("views/a/part", "[$x]"),
        ("views/b/page.tmpl", "[include \"./part\"]\n[include \"page.tmpl\"]"),
        ("views/top", ""),
    ]);
    let run = site.run("check --view views");
    let places: Vec<_> = run.faults().iter().map(|it| it.split_once(": ").unwrap().0).collect();
    assert_eq!(places, ["views/b/page.tmpl:1:1", "views/b/page.tmpl:2:1"]);
    site.run("check --view --dir views a/page.tmpl").success();
    let listed = site.run("vars --view --dir views a/page.tmpl").success();
    assert!(listed.contains("variable  x       views/a/part:1:2"), "{listed}");
}
