//! Which files may be read: under the option `confine`, in a view, and when data asks for one.

use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8};
use rustix::io::Errno;

use super::resolve::{Resolver, tidy};
use super::search::{self, Search, bytes, folder_of, path};
use super::spelling;
use super::stamp::Stamp;
use crate::error::{Cause, Error, ErrorKind, Result, quoted};

const TEMPLATE_EXTENSIONS: [&str; 5] = ["tmpl", "tpl", "html", "htm", "shtml"];

/// Why a file may be read.
pub(super) struct Admission {
    /// The path with its symbolic links resolved, which is the one to open.
    pub real: PathBuf,
    /// The same file, from the folder that holds it as that was given.
    pub direct: PathBuf,
    /// The folders that hold the file, but not by the plain words of its path. If one of them comes
    /// to mean another folder, the path can still lead to the same file.
    pub relies_on: Vec<PathBuf>,
}

impl Admission {
    pub fn and(mut self, other: Option<Self>) -> Self {
        if let Some(other) = other {
            // A link has changed between the two checks: open what the stricter one saw.
            self.real = other.real;
            self.relies_on.extend(other.relies_on);
        }
        self
    }
}

/// The folder that `confine` keeps to, for a prefix given to `set_dir`.
pub(super) fn folder_for(prefix: &[u8]) -> &Path {
    // Scripts also give a directory without its final slash, and start each name with one.
    if path(prefix).is_dir() { path(prefix) } else { folder_of(prefix) }
}

/// Lets `file` in if it lies beneath one of `folders`.
pub(super) fn admit(file: &Path, folders: &[PathBuf]) -> Option<Admission> {
    admit_beneath(file, folders, |_| true)
}

fn admit_beneath(
    file: &Path,
    folders: &[PathBuf],
    counts: impl Fn(&Path) -> bool,
) -> Option<Admission> {
    let resolver = Resolver::new();
    let real = resolver.real(file)?;
    let admissions = folders.iter().filter_map(|folder| {
        let real_folder = resolver.real(folder).filter(|real| counts(real))?;
        let direct = folder.join(real.strip_prefix(real_folder).ok()?);
        let relies_on = (tidy(&direct) != tidy(file)).then(|| folder.clone());
        Some(Admission { real: real.clone(), direct, relies_on: relies_on.into_iter().collect() })
    });
    admissions.min_by_key(|admission| admission.relies_on.len())
}

pub(super) fn outside(name: &[u8], search: &Search) -> Error {
    let option = if matches!(search, Search::Prefix { .. }) { " (confine)" } else { "" };
    refusal(format!("{} lies outside the template directory{option}", quoted(name)))
}

fn refusal(message: String) -> Error {
    let mut error = Error::new(ErrorKind::Io, message).caused_by(Cause::Refusal);
    error.os_error = Some(Errno::ACCESS.raw_os_error());
    error
}

/// Whether `confine` would refuse the file that is found without it, or pick another. `dir` is the
/// prefix in force, and `given_dir` the one given to `set_dir`. The answer is not cached.
pub fn would_change(name: &[u8], dir: Option<&[u8]>, given_dir: Option<&[u8]>) -> bool {
    let pick = |search| {
        let found = search::find(name, &search, Some(UTF_8));
        found.ok().map(|found| Stamp::of(&found.metadata).identity())
    };
    pick(Search::after(dir)) != pick(Search::Prefix { dir: given_dir, confine: true, data: None })
}

/// What tells a site's templates from its other files.
#[derive(Clone, Copy, Debug)]
pub struct Site<'a> {
    /// The file of the top-level template.
    pub top_level: Option<&'a Path>,
    /// The directory given to `set_dir`.
    pub given_dir: Option<&'a [u8]>,
    /// The option `include_types`: more extensions, with colons between them.
    pub include_types: &'a [u8],
}

impl Site<'_> {
    /// Lets `file` in if it looks like one of the site's templates.
    pub(super) fn admit(
        &self,
        file: &Path,
        name: &[u8],
        encoding: Option<&'static Encoding>,
    ) -> Result<Admission> {
        let given_dir = self.given_dir.map(|dir| spelling::of_prefix(dir, encoding));
        let prefixes = [Some(&b""[..]), self.top_level.map(bytes), given_dir.as_deref()];
        let folders: Vec<_> =
            prefixes.into_iter().flatten().map(|it| folder_of(it).to_owned()).collect();
        let advice = match admit_beneath(file, &folders, |folder| folder.parent().is_some()) {
            Some(admission) if self.has_template_extension(&admission.real) => {
                return Ok(admission);
            }
            Some(admission) if admission.real.extension().is_some() => {
                "the option include_types adds extensions, and values => 'trusted' lifts this rule"
            }
            _ => "the option values => 'trusted' lifts this rule",
        };
        let name = quoted(name);
        Err(refusal(format!(
            "data may not include {name}, which is not one of the site's templates; {advice}"
        )))
    }

    fn has_template_extension(&self, real: &Path) -> bool {
        let added = self.include_types.split(|&byte| byte == b':').filter(|it| !it.is_empty());
        let top_level = self.top_level.and_then(Path::extension).map(|it| it.as_encoded_bytes());
        let name = real.file_name().unwrap_or_default().as_encoded_bytes();
        TEMPLATE_EXTENSIONS.map(str::as_bytes).into_iter().chain(top_level).chain(added).any(
            |extension| {
                name.strip_suffix(extension)
                    .is_some_and(|stem| stem.len() > 1 && stem.ends_with(b"."))
            },
        )
    }
}
