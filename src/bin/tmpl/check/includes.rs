//! Follows includes and layouts from file to file, and reports the missing and the circular ones.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rustix::io::Errno;
use tmpl::context::Tree;
use tmpl::error::{Error, ErrorKind, Result, quoted};
use tmpl::hash::HashMap;
use tmpl::inspect::Inclusion;
use tmpl::loader::{Search, search};

use super::cycles::{self, Edge};
use super::discover::{Dirs, Source};
use super::reader::{self, Identity, Reading};
use super::report::{Finding, Report};
use crate::input;

/// A file, and one of its blocks.
type Part = (usize, Option<usize>);

struct File {
    source: Source,
    reading: Reading,
}

impl File {
    /// The file itself, if the name is to be looked for beside it.
    fn beside(&self, name: &[u8], tree: &Tree) -> Option<&Path> {
        let is_relative = tree.is_view() && search::is_relative(name);
        Some(&*self.source.path).filter(|path| is_relative && !input::is_descriptor(path))
    }

    /// What tells the name from the same one in another folder.
    fn key<'a>(&self, name: &'a [u8], tree: &Tree) -> Cow<'a, [u8]> {
        let in_folder = |file| [&input::folder_of(file), &b"\0"[..], name].concat().into();
        self.beside(name, tree).map_or(name.into(), in_folder)
    }
}

struct Files<'a> {
    tree: &'a Tree,
    files: Vec<File>,
    /// `None` for a file that is yet to be read, or cannot be.
    known: HashMap<Identity, Option<usize>>,
    /// A block may serve any file of a render, so the first of a name stands for all.
    blocks: HashMap<Vec<u8>, Part>,
    found: HashMap<Dirs, HashMap<Vec<u8>, Result<Identity>>>,
}

/// Reviews the files and all that they include, and returns how many those are.
pub fn review_all(mut sources: Vec<Source>, tree: &Tree, report: &mut Report) -> usize {
    let (files, known, blocks, found) = Default::default();
    let mut all = Files { tree, files, known, blocks, found };
    while !sources.is_empty() {
        let first_new = all.files.len();
        all.read(sources, report);
        sources = all.find_included(first_new);
    }
    let mut findings: Vec<Vec<_>> = (all.files.iter())
        .map(|file| file.reading.review.faults.iter().map(Finding::from).collect())
        .collect();
    let edges = all.link(&mut findings);
    for cycle in cycles::find(&edges) {
        let last = &edges[*cycle.last().expect("a cycle has an edge")];
        let names = cycle.iter().map(|&edge| edges[edge].from).chain([last.to]);
        let mut inclusions = all.files[last.from.0].reading.review.inclusions.iter();
        let is_layout = inclusions.any(|it| it.is_layout && it.offset == last.offset);
        let what = if is_layout { "layout" } else { "include" };
        let message = format!("the {what} is circular: {}", all.chain(names.collect()));
        findings[last.from.0].push(Finding {
            kind: "circular-include",
            offset: last.offset,
            message,
        });
    }
    for (file, findings) in all.files.iter_mut().zip(findings).filter(|it| !it.1.is_empty()) {
        let path = &file.source.path;
        let again = || reader::load(path, tree.options()).map(|loaded| loaded.0);
        match file.reading.text.take().map_or_else(again, Ok) {
            Ok(text) => report.add_findings(path, &text, findings),
            Err(error) => report.add_unreadable(path, error),
        }
    }
    all.files.len()
}

impl Files<'_> {
    fn read(&mut self, sources: Vec<Source>, report: &mut Report) {
        for (reading, source) in reader::read_all(&sources, self.tree).into_iter().zip(sources) {
            match reading {
                Ok(reading) => self.add(File { source, reading }),
                Err(error) => {
                    if let Ok(metadata) = source.path.metadata() {
                        self.known.entry(reader::identity(&metadata)).or_default();
                    }
                    report.add_unreadable(&source.path, error);
                }
            }
        }
    }

    fn add(&mut self, file: File) {
        let index = self.files.len();
        let first =
            file.reading.identity.map(|it| *self.known.entry(it).or_default().get_or_insert(index));
        if first.is_some_and(|first| first != index) {
            return;
        }
        for (block, name) in file.reading.review.blocks.iter().enumerate() {
            self.blocks.entry(name.clone()).or_insert((index, Some(block)));
        }
        self.files.push(file);
    }

    /// The files, not yet known, that the files from `first` on include.
    fn find_included(&mut self, first: usize) -> Vec<Source> {
        let mut sources = Vec::new();
        for file @ File { source: Source { dirs, .. }, reading } in &self.files[first..] {
            let found = self.found.entry(dirs.clone()).or_default();
            for Inclusion { name, is_layout, .. } in &reading.review.inclusions {
                let key = file.key(name, self.tree);
                if found.contains_key(&*key) || !is_layout && self.blocks.contains_key(name) {
                    continue;
                }
                let located = locate(name, dirs, file.beside(name, self.tree), self.tree);
                let identity = located.map(|(path, identity)| {
                    self.known.entry(identity).or_insert_with(|| {
                        sources.push(Source { path, dirs: dirs.clone() });
                        None
                    });
                    identity
                });
                found.insert(key.into_owned(), identity);
            }
        }
        sources
    }

    /// The includes that no data can prevent. Those that lead nowhere become findings.
    fn link(&mut self, findings: &mut [Vec<Finding>]) -> Vec<Edge<Part>> {
        let mut edges = Vec::new();
        for (index, file @ File { source, reading }) in self.files.iter().enumerate() {
            let found = self.found.get_mut(&source.dirs).expect("its includes have been sought");
            let own_blocks: HashMap<_, _> = reading.review.blocks.iter().zip(0..).collect();
            for &Inclusion { ref name, offset, block, is_conditional, is_layout } in
                &reading.review.inclusions
            {
                let own = own_blocks.get(name).map(|&block| (index, Some(block)));
                let named_block = own.or(self.blocks.get(name).copied()).filter(|_| !is_layout);
                let to = match (named_block, found.get_mut(&*file.key(name, self.tree))) {
                    (None, Some(Ok(identity))) => self.known[identity].map(|file| (file, None)),
                    (None, Some(Err(error))) => {
                        *error = search::with_suggestion(error.clone());
                        let message = error.message.to_string();
                        findings[index].push(Finding { kind: "missing-include", offset, message });
                        None
                    }
                    (block, _) => block,
                };
                let from = (index, block);
                edges.extend(to.filter(|_| !is_conditional).map(|to| Edge { from, to, offset }));
            }
        }
        edges
    }

    fn chain(&self, parts: Vec<Part>) -> String {
        let name = |(file, block): Part| match block {
            Some(block) => {
                format!("block {}", quoted(&self.files[file].reading.review.blocks[block]))
            }
            None => input::name_of(&self.files[file].source.path),
        };
        let mut names: Vec<_> = parts.into_iter().map(name).collect();
        if names.len() > cycles::LONGEST_SHOWN {
            names.insert(1, "...".to_owned());
        }
        names.join(" -> ")
    }
}

/// As a render looks, under each of the prefixes.
fn locate(
    name: &[u8],
    dirs: &Dirs,
    beside: Option<&Path>,
    tree: &Tree,
) -> Result<(PathBuf, Identity)> {
    let (options, folders) = (tree.options(), input::folders(dirs));
    let under = |dir: &Vec<u8>| {
        let search = match tree.is_view() {
            true => Search::Folders { folders: &folders, beside },
            false => Search::Prefix { dir: Some(dir), confine: options.confine, data: None },
        };
        search::locate(name, &search, options.encoding)
    };
    let no_file = || Error::new(ErrorKind::Io, format!("{} is not a file", quoted(name)));
    let is_folder = |error: &Error| error.os_error == Some(Errno::ISDIR.raw_os_error());
    let (path, metadata) = under(&dirs[0])
        .or_else(|error| dirs[1..].iter().find_map(|it| under(it).ok()).ok_or(error))
        .map_err(|error| if is_folder(&error) { no_file() } else { error })?;
    if !metadata.is_file() {
        return Err(no_file());
    }
    // On the command line this name would mean standard input.
    let path = if name == b"-" { PathBuf::from(".").join(path) } else { path };
    let path = if tree.is_view() { input::plain(path) } else { path };
    Ok((path, reader::identity(&metadata)))
}
