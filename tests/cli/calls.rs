//! Help, wrong calls, the environment, and closed or full outputs.

use crate::site::{Run, Site};

#[test]
fn help_has_examples_and_the_version_is_the_crates() {
    let site = Site::new(&[]);
    for line in ["--help", "render --help", "check --help", "vars -h"] {
        let help = Run::of(&mut site.command(line), "").success();
        assert!(help.contains("Examples:\n  tmpl ") && !help.contains('\x1b'), "{help}");
    }
    let version = Run::of(&mut site.command("--version"), "").success();
    assert_eq!(version, format!("tmpl {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_manual_has_every_flag() {
    let manual = include_str!("../../man/tmpl.1").replace("\\-", "-");
    for line in ["render --help", "check --help", "vars --help"] {
        let help = Run::of(&mut Site::new(&[]).command(line), "").success();
        for flag in help.split_whitespace().filter(|word| word.starts_with("--") && word.len() > 4)
        {
            assert!(manual.contains(flag), "{flag}");
        }
    }
}

#[test]
fn a_wrong_call_exits_with_2() {
    let site = Site::new(&[("page", "")]);
    for (line, message) in [
        ("", "Usage:"),
        ("rendr page", "render"),
        ("render", "<FILE>"),
        ("check", "<PATH>"),
        ("render page --set name", "expected NAME=VALUE"),
        ("render page --delimiters [", "2 values"),
        ("render page --option stirct=1", "did you mean \"strict\"?"),
        ("check page --option syntax=new", "takes extended or classic"),
        ("vars page --dir nowhere", "nowhere is not a folder"),
        ("render - --data /dev/stdin", "cannot both"),
    ] {
        Run::of(&mut site.command(line), "").fails(2, message);
    }
    Run::of(site.command("render page --delimiters").args(["", "]"]), "").fails(2, "empty");
}

#[test]
fn the_environment_holds_default_options() {
    let site = Site::new(&[("page", "<!--#echo $a-->")]);
    let run = |options, line| Run::of(site.command(line).env("TEXT_TMPL_OPTIONS", options), "");
    assert_eq!(run("safe=1", "render page --set a=<").success(), "&lt;");
    assert_eq!(run("safe=1", "render page --set a=< --option escape=none").success(), "<");
    run("safe", "check page").fails(2, "TEXT_TMPL_OPTIONS");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let site = Site::new(&[]);
    for (line, status) in [("render -", 0), ("vars -", 0), ("check -", 1)] {
        let mut child = site.command(line).spawn().unwrap();
        drop(child.stdout.take());
        std::io::Write::write_all(child.stdin.as_mut().unwrap(), b"text<!--#x $a-->").unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(status), &b""[..]), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_one() {
    let site = Site::new(&[("page", "text")]);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Run::of(site.command("render page").stdout(full), "").fails(1, "cannot be written");
}
