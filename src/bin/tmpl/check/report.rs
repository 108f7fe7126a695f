//! The faults that have been found, for people and for editors.

use std::path::Path;

use serde_json::json;
use tmpl::error::{Error, ErrorKind, Place};
use tmpl::inspect::{Fault, FaultKind, Review};

use crate::{input, output};

pub struct Finding {
    pub kind: &'static str,
    pub offset: usize,
    pub message: String,
}

impl From<&Fault> for Finding {
    fn from(fault: &Fault) -> Self {
        let kind = match fault.kind {
            FaultKind::Unterminated => "unterminated-tag",
            FaultKind::Unclosed => "unclosed-pair",
            FaultKind::Stray => "stray-tag",
            FaultKind::Malformed => "malformed-tag",
            FaultKind::UnknownTag => "unknown-tag",
            FaultKind::UnknownFilter => "unknown-filter",
            FaultKind::Trap => "trap",
        };
        Self { kind, offset: fault.offset, message: fault.message.clone() }
    }
}

struct Entry {
    file: String,
    kind: &'static str,
    error: Error,
}

#[derive(Default)]
pub struct Report {
    entries: Vec<Entry>,
}

impl Report {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn add_unreadable(&mut self, path: &Path, error: Error) {
        self.entries.push(Entry { file: input::name_of(path), kind: "unreadable", error });
    }

    pub fn add_findings(&mut self, path: &Path, text: &[u8], mut findings: Vec<Finding>) {
        findings.sort_by_key(|finding| finding.offset);
        findings.truncate(Review::MOST_FAULTS + 1);
        if let Some(excess) = findings.get_mut(Review::MOST_FAULTS) {
            excess.kind = "too-many-faults";
            excess.message = "the faults from here on are not shown".to_owned();
        }
        let file = input::name_of(path);
        for Finding { kind, offset, message } in findings {
            let error = Error::new(ErrorKind::Parse, message).at(Place::new(&file, text, offset));
            self.entries.push(Entry { file: file.clone(), kind, error });
        }
    }

    fn by_file(&self) -> impl Iterator<Item = &Entry> {
        let mut entries: Vec<_> = self.entries.iter().collect();
        entries.sort_by_key(|entry| &entry.file);
        entries.into_iter()
    }

    pub fn text(&self) -> String {
        let has_colour = output::has_colour(&std::io::stdout());
        let describe = |Entry { file, error, .. }: &Entry| match error.place {
            Some(_) => output::describe(error, has_colour) + "\n",
            None => format!("{file}: {error}\n"),
        };
        self.by_file().map(describe).collect()
    }

    pub fn json(&self) -> String {
        let faults = self.by_file().map(|Entry { file, kind, error }| {
            json!({
                "file": file,
                "line": error.place.as_ref().map(|place| place.line),
                "column": error.place.as_ref().map(|place| place.column),
                "kind": kind,
                "message": error.message,
            })
        });
        format!("{:#}\n", faults.collect::<serde_json::Value>())
    }
}
