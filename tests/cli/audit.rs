//! The option `audit`, from the environment.

use crate::site::{Run, Site};

#[test]
fn an_audit_keeps_the_page_and_names_each_place_once() {
    let site = Site::new(&[
        ("page.tmpl", "<!--#loop \"rows\"--><!--#echo $v--><!--#endloop-->"),
        ("data.json", r#"{"rows": [{"v": "<s3cret>"}, {"v": "&"}]}"#),
    ]);
    let mut command = site.command("render page.tmpl --data data.json");
    let run = Run::of(command.env("TEXT_TMPL_OPTIONS", "audit=1"), "");
    assert_eq!((run.status, &run.out[..]), (Some(0), "<s3cret>&"));
    assert_eq!(run.err.matches("audit:").count(), 1, "{}", run.err);
    assert!(run.err.contains("page.tmpl:1:20") && run.err.contains("\"v\""), "{}", run.err);
    assert!(!run.err.contains("s3cret"));
}
