//! `tmpl check`: reviews each file once, on all processors, and then the includes between them.

mod cycles;
mod discover;
mod includes;
mod reader;
mod report;

use std::io::IsTerminal;

use tmpl::context::{PairAction, Simple, Tree};

use crate::{Failure, Outcome, arguments, output, say};

pub fn run(arguments: &arguments::Check) -> Outcome {
    let tree = tree_with_declarations(arguments)?;
    let mut report = report::Report::default();
    let named = discover::templates(arguments, &mut report)?;
    let files = includes::review_all(named, &tree, &mut report);
    let text = if arguments.json { report.json() } else { report.text() };
    output::print(text.as_bytes())?;
    if std::io::stderr().is_terminal() && !arguments.json {
        say(&format!("{} in {}", counted(report.len(), "fault"), counted(files, "file")));
    }
    if report.len() == 0 { Ok(()) } else { Err(Failure::Reported) }
}

fn tree_with_declarations(arguments: &arguments::Check) -> Outcome<Tree> {
    let mut tree = arguments.site.tree()?;
    for name in &arguments.tag {
        let callback = tree.new_callback();
        tree.register_simple(name.as_encoded_bytes(), Simple::Handler(callback));
    }
    for names in arguments.pair.chunks_exact(2) {
        let (open, close) = (names[0].as_encoded_bytes(), names[1].as_encoded_bytes());
        let callback = tree.new_callback();
        tree.register_pair(open, close, false, PairAction::Handler(callback));
    }
    for name in &arguments.filter {
        let callback = tree.new_callback();
        tree.register_filter(name.as_encoded_bytes(), callback);
    }
    Ok(tree)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
