//! Tells, in as few system calls as can be, whether a search would still end at the same bytes.
//!
//! A verdict of `confine` stands for as long as the path leads to the same unchanged file. What is
//! served without a new check has therefore been read from a place that was allowed.

use std::ffi::CString;
use std::path::Path;
use std::time::Instant;

use super::read;
use super::search::{Found, bytes, path};
use super::stamp::{CurrentDirectory, Identity, Stamp};

pub(super) struct Watch {
    path: CString,
    stamp: Stamp,
    /// Set for a confined file that is no link, so that a link to it does not pass for it.
    refuses_link: bool,
    /// The bytes, to compare with for as long as the stamp proves nothing, and when they were read.
    unsettled: Option<(Vec<u8>, Instant)>,
    passed: Vec<Passed>,
    /// The folders whose meaning the path or its admission depends on.
    folders: Vec<(CString, Option<Identity>)>,
}

/// A path earlier in the search order.
struct Passed {
    path: CString,
    stamp: Option<Stamp>,
    /// Whether the path is a name in the current directory, and nothing has it.
    is_absent_here: bool,
    /// The state of the current directory in which it had no entry of the name.
    absent_from: Option<Stamp>,
}

fn c_string(path: &Path) -> Option<CString> {
    CString::new(bytes(path)).ok()
}

impl Watch {
    pub fn new(found: &Found, stamp: Stamp, contents: &[u8]) -> Option<Self> {
        let now = Instant::now();
        let passed = found.passed.iter().map(|(path, stamp)| {
            let is_absent_here = stamp.is_none() && !bytes(path).contains(&b'/');
            Some(Passed { path: c_string(path)?, stamp: *stamp, is_absent_here, absent_from: None })
        });
        let relied_on = found.admission.iter().flat_map(|it| &it.relies_on).map(AsRef::as_ref);
        let here = found.is_built_on_current_directory.then_some(Path::new("."));
        let folders = relied_on.chain(here).map(|folder| {
            let folder = c_string(folder)?;
            let identity = Stamp::at(&folder).map(Stamp::identity);
            Some((folder, identity))
        });
        Some(Self {
            path: c_string(&found.path)?,
            stamp,
            refuses_link: found.admission.is_some() && !found.path.is_symlink(),
            unsettled: (!stamp.is_settled(now)).then(|| (contents.to_vec(), now)),
            passed: passed.collect::<Option<_>>()?,
            folders: folders.collect::<Option<_>>()?,
        })
    }

    #[inline]
    pub fn is_current(&mut self, here: &mut CurrentDirectory, period: u64) -> bool {
        let stamp =
            if self.refuses_link { Stamp::of_entry(&self.path) } else { Stamp::at(&self.path) };
        stamp == Some(self.stamp)
            && self.passed.iter_mut().all(|passed| passed.is_unchanged(here, period))
            && self
                .folders
                .iter()
                .all(|(folder, known)| Stamp::at(folder).map(Stamp::identity) == *known)
            && (self.unsettled.is_none() || self.has_same_bytes())
    }

    #[cold]
    fn has_same_bytes(&mut self) -> bool {
        let Some((contents, first_seen)) = &self.unsettled else { return true };
        let is_settled = self.stamp.is_settled(*first_seen);
        let is_same = read::starts_with(path(self.path.to_bytes()), contents);
        if is_same && is_settled {
            self.unsettled = None;
        }
        is_same
    }
}

impl Passed {
    #[inline]
    fn is_unchanged(&mut self, here: &mut CurrentDirectory, period: u64) -> bool {
        let folder = if self.is_absent_here { here.stamp(period) } else { None };
        folder.is_some() && folder == self.absent_from.as_ref() || self.looks_unchanged(folder)
    }

    #[inline(never)]
    fn looks_unchanged(&mut self, folder: Option<&Stamp>) -> bool {
        if let Some(&folder) = folder {
            // A dangling link may come to life with no change to its directory.
            if rustix::fs::lstat(&*self.path).is_err_and(|why| why == rustix::io::Errno::NOENT) {
                self.absent_from = Some(folder);
                return true;
            }
        }
        Stamp::at(&self.path) == self.stamp
    }
}
