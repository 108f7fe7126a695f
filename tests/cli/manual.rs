//! The examples in `docs/command.md` run as they are shown.

use std::path::Path;
use std::process::Command;

use crate::site::Site;

/// The contents of the first fenced block of this language.
fn block<'a>(text: &'a str, language: &str) -> &'a str {
    let (_, rest) = text.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
fn the_examples_print_what_is_shown() {
    let folder = Path::new(env!("CARGO_BIN_EXE_tmpl")).parent().unwrap();
    let examples: Vec<_> = include_str!("../../docs/command.md").split("Given `").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let site = Site::new(&[(example.split_once('`').unwrap().0, block(example, "html"))]);
        for step in format!("\n{}", block(example, "console").trim_end()).split("\n$ ").skip(1) {
            let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", line]).env_clear().env("PATH", folder).current_dir(site.path("."));
            let output = shell.output().unwrap();
            let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            assert_eq!(printed.trim_end(), shown, "{line}");
        }
    }
}
