//! `tmpl render`: finding templates, and writing pages.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::site::{Run, Site};

#[test]
fn set_wins_over_the_data() {
    let site = Site::new(&[("page", "[echo $a, $b]\n."), ("data", r#"{"a": "A", "b": "B"}"#)]);
    assert_eq!(site.run("render page --set b=x=y --data data").success(), "Ax=y.");
    assert_eq!(site.run("render page --set a= --no-strip").success(), "\n.");
}

#[test]
fn a_delimiter_may_look_like_a_flag() {
    let site = Site::new(&[]);
    let mut command = site.command("render --delimiters <!-- --> - --set a=A");
    assert_eq!(Run::of(&mut command, "<!--echo $a-->").success(), "A");
}

#[test]
fn includes_lie_beside_the_template_or_in_the_folder_given() {
    let site = Site::new(&[("a/page", "[include \"part\"]"), ("a/part", "a"), ("b/part", "b")]);
    assert_eq!(site.run("render a/page").success(), "a");
    assert_eq!(site.run("render a/page --option safe=1").success(), "a");
    assert_eq!(site.run("render a/page --dir b").success(), "b");
    assert_eq!(site.run("render page --dir a/").success(), "a");
    site.run("render a/page --dir b --option confine=1").fails(1, "outside the template directory");
}

#[test]
fn a_pipe_is_read() {
    let site = Site::new(&[("part", "part ")]);
    for name in ["-", "/dev/stdin", "/dev/fd/0"] {
        let line = format!("render {name} --set a=A");
        assert_eq!(site.pipe("[include \"part\"][echo $a]", &line).success(), "part A");
    }
    site.pipe("[if $a]", "render -").fails(1, "(standard input):1:1: \"if\" is never closed");
    site.pipe("12345", "render - --option max_template=4").fails(1, "max_template");

    let fifo = site.path("fifo");
    assert!(std::process::Command::new("mkfifo").arg(&fifo).status().unwrap().success());
    std::thread::spawn(move || fs::write(fifo, "[echo \"named\"]"));
    assert_eq!(site.run("render fifo").success(), "named");
}

#[test]
fn a_fault_has_its_place_and_prints_no_page() {
    let site =
        Site::new(&[("page.tmpl", "so far[include \"part\"]"), ("part", "\n\t[loop \"a\"]")]);
    let message =
        "part:2:2: \"loop\" is never closed\n\t[loop \"a\"]\n\t^\n  included from page.tmpl:1:7\n";
    site.run("render page.tmpl").fails(1, message);
    site.run("render paeg.tmpl").fails(1, "did you mean \"page.tmpl\"?");
    site.run("render .").fails(1, "it is a directory");
    site.pipe("[echo $a]", "render - --option strict=1").fails(1, "\"a\" is not set");
}

#[test]
fn a_refused_include_warns() {
    let site = Site::new(&[("page", "x[echo $a]"), ("secret.key", "key")]);
    let run = site.pipe(r#"{"a": "[include \"secret.key\"]"}"#, "render page --data -");
    assert_eq!((run.status, &*run.out), (Some(0), "x"));
    assert!(run.err.starts_with("page:1:2: data may not include \"secret.key\""), "{run:?}");
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let site = Site::new(&[("good", "new"), ("bad", "new[if $a]"), ("out/page", "old")]);
    site.run("render bad -o out/page").fails(1, "never closed");
    site.run("render bad -o out/other").fails(1, "never closed");
    site.run("render good -o out").fails(1, "\"out\" cannot be written");
    site.run("render good -o nowhere/page").fails(1, "\"nowhere/page\" cannot be written");
    assert_eq!(site.read("out/page"), "old");

    // Whoever has the old file open goes on reading the old page.
    let reader = fs::File::open(site.path("out/page")).unwrap();
    assert_eq!(site.run("render good -o out/page").success(), "");
    assert_eq!(site.read("out/page"), "new");
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
    assert_eq!(fs::read_dir(site.path("out")).unwrap().count(), 1);
}

#[test]
fn permissions_and_links_stay() {
    let site = Site::new(&[("page", "new"), ("out/real", "old")]);
    let mode = |name| site.path(name).metadata().unwrap().permissions().mode() & 0o777;
    fs::set_permissions(site.path("out/real"), fs::Permissions::from_mode(0o662)).unwrap();
    for (target, link) in [("real", "out/link"), ("fresh", "out/dangling")] {
        symlink(target, site.path(link)).unwrap();
        site.run(&format!("render page -o {link}")).success();
        assert!(site.path(link).is_symlink());
        assert_eq!(site.read(&format!("out/{target}")), "new");
    }
    assert_eq!((mode("out/real"), mode("out/fresh")), (0o662, mode("page")));
    assert_eq!(site.run("render page -o /dev/stdout").success(), "new");
}

#[test]
fn the_inputs_are_not_overwritten() {
    let site = Site::new(&[("site/page", "[echo $a]"), ("data", "{}")]);
    site.run("render page --dir site -o ./site/page").fails(2, "would overwrite site/page");
    site.run("render site/page --data data -o data").fails(2, "would overwrite data");
    assert_eq!(site.read("site/page") + &site.read("data"), "[echo $a]{}");
}
