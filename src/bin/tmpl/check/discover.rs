//! From the paths on the command line to templates, each with the folders of its includes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tmpl::error::{Error, ErrorKind, quoted};
use tmpl::loader::{Search, search};
use walkdir::{DirEntry, WalkDir};

use super::report::Report;
use crate::arguments::{Check, prefix};
use crate::{Outcome, input};

const EXTENSIONS: [&str; 5] = ["tmpl", "tpl", "html", "htm", "shtml"];

/// The prefixes to try for a name that is not found as given; never none.
pub type Dirs = Arc<[Vec<u8>]>;

pub struct Source {
    pub path: PathBuf,
    pub dirs: Dirs,
}

pub fn templates(arguments: &Check, report: &mut Report) -> Outcome<Vec<Source>> {
    let (is_view, given) = (arguments.site.view, arguments.site.dirs()?);
    let given: Option<Dirs> = (!given.is_empty()).then(|| given.into());
    let mut sources = Vec::new();
    for path in &arguments.paths {
        if !input::is_descriptor(path) && path.is_dir() {
            let files = files_beneath(path, &arguments.extension, report);
            let given = given.clone().or_else(|| is_view.then(|| [prefix(path)].into()));
            for neighbours in files.chunk_by(|a, b| a.parent() == b.parent()) {
                let dirs = given.clone().unwrap_or_else(|| folders_up_to(path, &neighbours[0]));
                let source = |path: &PathBuf| Source { path: path.clone(), dirs: dirs.clone() };
                sources.extend(neighbours.iter().map(source));
            }
            continue;
        }
        let dirs = given.clone().unwrap_or_else(|| [input::folder_of(path)].into());
        let dir = given.as_ref().map_or(&[][..], |dirs| &dirs[0]);
        let folders = input::folders(&dirs);
        let (name, search) = match is_view {
            true => (
                input::name_in_view(path, &dirs),
                Search::Folders { folders: &folders, beside: None },
            ),
            false => (path.clone(), Search::after(Some(dir))),
        };
        match search::locate(search::bytes(&name), &search, None) {
            _ if input::is_descriptor(path) => sources.push(Source { path: path.clone(), dirs }),
            Ok((path, _)) if is_view => sources.push(Source { path: input::plain(path), dirs }),
            Ok((path, _)) => sources.push(Source { path, dirs }),
            Err(error) => report.add_unreadable(path, search::with_suggestion(error)),
        }
    }
    Ok(sources)
}

/// A site has one directory, but which one cannot be told: any of these may be it.
fn folders_up_to(top: &Path, file: &Path) -> Dirs {
    file.ancestors().skip(1).take_while(|folder| folder.starts_with(top)).map(prefix).collect()
}

fn files_beneath(folder: &Path, more_extensions: &[String], report: &mut Report) -> Vec<PathBuf> {
    let is_template = |path: &Path| {
        let more = more_extensions.iter().map(|extension| extension.trim_start_matches('.'));
        let mut known = more.chain(EXTENSIONS);
        path.extension().is_some_and(|its| known.any(|known| its.eq_ignore_ascii_case(known)))
    };
    let is_shown = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let (mut files, faults_before) = (Vec::new(), report.len());
    for entry in WalkDir::new(folder).follow_links(true).into_iter().filter_entry(is_shown) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_template(entry.path()) => {
                files.push(entry.into_path());
            }
            Ok(_) => {}
            // A link back to a folder above, or to nothing that could be a template, hides none.
            Err(failure) => {
                let path = failure.path().unwrap_or(folder);
                if let Some(why) = failure.io_error().filter(|_| path.is_dir() || is_template(path))
                {
                    report.add_unreadable(path, input::unreadable(path, why));
                }
            }
        }
    }
    if files.is_empty() && report.len() == faults_before {
        let (name, known) = (quoted(search::bytes(folder)), EXTENSIONS.join(", ."));
        let message = format!("{name} holds no template (.{known}); --extension adds to these");
        report.add_unreadable(folder, Error::new(ErrorKind::NotFound, message));
    }
    files.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    files
}
