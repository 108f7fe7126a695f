//! Where a file is looked for, and which of those places has it.

use std::ffi::{OsStr, OsString};
use std::fs::Metadata;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::confine::{self, Admission, Site};
pub use super::missing::with_suggestion;
use super::missing::{Attempt, not_found};
use super::stamp::Stamp;
use super::{read, spelling};
use crate::error::Result;

#[derive(Clone, Copy, Debug)]
pub enum Search<'a> {
    /// As 0.33: the name as given, then after the prefix. No prefix is the current directory; with
    /// an empty one the name alone is tried. `data` is set when data asks for the file and values
    /// are not trusted.
    Prefix { dir: Option<&'a [u8]>, confine: bool, data: Option<Site<'a>> },
    /// A view: `folders` is NUL-separated, with or without final slashes. The first folder that has
    /// the file wins, and only files beneath one of them open, with symbolic links resolved. With
    /// `beside`, the path that `compile` got for the including file, the name is relative to that
    /// file's folder.
    Folders { folders: &'a [u8], beside: Option<&'a Path> },
}

impl<'a> Search<'a> {
    /// 0.33's search, with no rule on what may be read.
    pub const fn after(dir: Option<&'a [u8]>) -> Self {
        Self::Prefix { dir, confine: false, data: None }
    }
}

pub fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

pub fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

/// Whether a view looks for the name beside the file that has it.
pub fn is_relative(name: &[u8]) -> bool {
    name.starts_with(b"./") || name.starts_with(b"../")
}

/// The folder that a prefix points into, or that holds a file.
pub(super) fn folder_of(prefix: &[u8]) -> &Path {
    path(memchr::memrchr(b'/', prefix).map_or(b".", |slash| &prefix[..=slash]))
}

fn joined(prefix: &[u8], name: &[u8]) -> PathBuf {
    OsString::from_vec([prefix, name].concat()).into()
}

pub(super) struct Found {
    /// As it was searched.
    pub path: PathBuf,
    pub metadata: Metadata,
    /// The paths before it, each with the stamp of the folder or the refused file that is there.
    pub passed: Vec<(PathBuf, Option<Stamp>)>,
    /// Whether the path starts with the name of the current directory.
    pub is_built_on_current_directory: bool,
    /// Set if a rule had to let the file in.
    pub admission: Option<Admission>,
}

/// A search, with its folders spelt as they are on disk.
enum Places<'a> {
    Prefix(Vec<u8>),
    Folders(Vec<PathBuf>, Option<&'a Path>),
}

impl<'a> Places<'a> {
    fn new(search: &Search<'a>, encoding: Option<&'static Encoding>) -> Self {
        match *search {
            Search::Prefix { dir: Some(dir), .. } => {
                Self::Prefix(spelling::of_prefix(dir, encoding))
            }
            Search::Prefix { dir: None, .. } => Self::Prefix(
                std::env::current_dir().unwrap_or_default().into_os_string().into_vec(),
            ),
            Search::Folders { folders, beside } => {
                let folders = folders.split(|&byte| byte == 0).filter(|it| !it.is_empty());
                let spelt = folders.map(|it| path(&spelling::of_prefix(it, encoding)).join(""));
                Self::Folders(spelt.collect(), beside)
            }
        }
    }

    /// The paths to try, in order.
    fn candidates(&self, name: &[u8]) -> Vec<PathBuf> {
        let as_given = path(name).to_owned();
        match self {
            Self::Prefix(prefix) if prefix.is_empty() => vec![as_given],
            // 0.33 adds no slash, and scripts use the directory as a prefix.
            Self::Prefix(prefix) => vec![as_given, joined(prefix, name)],
            Self::Folders(folders, _) if as_given.is_absolute() => {
                if folders.iter().any(|folder| as_given.starts_with(folder)) {
                    return vec![as_given];
                }
                let within = folders.iter().map(|folder| joined(bytes(folder), &name[1..]));
                within.chain([as_given]).collect()
            }
            Self::Folders(_, Some(file)) => {
                vec![folder_of(bytes(file)).join(path(name.strip_prefix(b"./").unwrap_or(name)))]
            }
            Self::Folders(folders, None) => folders.iter().map(|it| it.join(&as_given)).collect(),
        }
    }

    /// The folders outside which nothing may be read, if there are such.
    fn fence(&self, search: &Search) -> Option<Vec<PathBuf>> {
        match (self, search) {
            (Self::Folders(folders, _), _) => Some(folders.clone()),
            (_, Search::Prefix { confine: false, .. }) => None,
            (_, Search::Prefix { dir: None, .. }) => Some(vec![".".into()]),
            (Self::Prefix(prefix), _) => Some(vec![confine::folder_for(prefix).to_owned()]),
        }
    }
}

/// The first file on the search path that may be read.
pub(super) fn find(
    name: &[u8],
    search: &Search,
    encoding: Option<&'static Encoding>,
) -> Result<Found> {
    let places = Places::new(search, encoding);
    let fence = places.fence(search);
    let has_no_dir = matches!(search, Search::Prefix { dir: None, .. });
    let (mut passed, mut attempts, mut obstacle) = (Vec::new(), Vec::new(), None);
    let others = spelling::others(name, encoding);
    for (round, spelling) in [name].into_iter().chain(others.iter().map(Vec::as_slice)).enumerate()
    {
        for (position, path) in places.candidates(spelling).into_iter().enumerate() {
            let metadata = match path.metadata() {
                Ok(metadata) => metadata,
                Err(why) => {
                    if round == 0 {
                        let is_by_the_way = is_by_the_way(name, search, position);
                        attempts.push(Attempt { path: path.clone(), why, is_by_the_way });
                    }
                    passed.push((path, None));
                    continue;
                }
            };
            match fence.as_ref().map(|folders| confine::admit(&path, folders)) {
                Some(None) => obstacle = Some(confine::outside(name, search)),
                _ if metadata.is_dir() => {
                    _ = obstacle.get_or_insert_with(|| read::is_a_directory(&path))
                }
                admission => {
                    let mut admission = admission.flatten();
                    if let Search::Prefix { data: Some(site), .. } = search {
                        admission = Some(site.admit(&path, name, encoding)?.and(admission));
                    }
                    let is_built_on_current_directory = has_no_dir && position > 0;
                    return Ok(Found {
                        path,
                        metadata,
                        passed,
                        is_built_on_current_directory,
                        admission,
                    });
                }
            }
            passed.push((path, Some(Stamp::of(&metadata))));
        }
    }
    Err(obstacle.unwrap_or_else(|| not_found(name, attempts, fence)))
}

/// Whether a candidate is one that 0.33 tries, but where the script cannot have meant the file to be.
fn is_by_the_way(name: &[u8], search: &Search, position: usize) -> bool {
    match search {
        Search::Prefix { dir: None, .. } => position > 0 && !name.starts_with(b"/"),
        Search::Prefix { dir: Some(dir), .. } => {
            position == 0 && !dir.is_empty() && !name.contains(&b'/')
        }
        Search::Folders { .. } => false,
    }
}

/// The file that a load would read, by its path as searched.
pub fn locate(
    name: &[u8],
    search: &Search,
    encoding: Option<&'static Encoding>,
) -> Result<(PathBuf, Metadata)> {
    find(name, search, encoding).map(|found| (found.path, found.metadata))
}
