//! Tells from `stat` whether a file may have changed.

use std::ffi::CStr;
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, Instant, SystemTime};

/// A device and an inode.
pub(super) type Identity = (u64, u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    device: u64,
    inode: u64,
    size: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        Self {
            device: metadata.dev(),
            inode: metadata.ino(),
            size: metadata.size(),
            modified: (metadata.mtime(), metadata.mtime_nsec()),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    /// The same as `of`, in a good deal less time: this is what every render waits for.
    #[inline]
    pub fn at(path: &CStr) -> Option<Self> {
        rustix::fs::stat(path).ok().map(Self::from_stat)
    }

    /// The same as `at`, but of a link itself.
    #[inline]
    pub fn of_entry(path: &CStr) -> Option<Self> {
        rustix::fs::lstat(path).ok().map(Self::from_stat)
    }

    pub fn identity(self) -> Identity {
        (self.device, self.inode)
    }

    #[inline]
    fn of_current_directory() -> Option<Self> {
        // With no path to walk, it is a third quicker.
        #[cfg(target_os = "linux")]
        if let Ok(stat) = rustix::fs::statat(rustix::fs::CWD, c"", rustix::fs::AtFlags::EMPTY_PATH)
        {
            return Some(Self::from_stat(stat));
        }
        Self::at(c".")
    }

    #[inline(always)]
    #[allow(clippy::unnecessary_cast, reason = "the fields' types differ from system to system")]
    fn from_stat(stat: rustix::fs::Stat) -> Self {
        Self {
            device: stat.st_dev as u64,
            inode: stat.st_ino as u64,
            size: stat.st_size as u64,
            modified: (stat.st_mtime as i64, stat.st_mtime_nsec as i64),
            changed: (stat.st_ctime as i64, stat.st_ctime_nsec as i64),
        }
    }

    /// Whether any edit from now on must give another stamp. Two edits within one tick of the
    /// file system's clock need not, and that clock may be a file server's: so a stamp is trusted
    /// once it is older than any tick, or has been watched for longer than its own.
    pub fn is_settled(&self, first_seen: Instant) -> bool {
        const LONGEST_TICK: Duration = Duration::from_millis(2500);
        let (seconds, nanoseconds) = self.changed;
        let tick = if nanoseconds == 0 { LONGEST_TICK } else { Duration::from_millis(50) };
        let changed = Duration::new(seconds.max(0) as u64, nanoseconds as u32);
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        now.saturating_sub(changed) > LONGEST_TICK || first_seen.elapsed() > tick
    }
}

/// Watches the current directory. One `stat` of it shows that a page and all its includes are
/// still absent from there, and system calls are half of what a small page costs.
pub(super) struct CurrentDirectory {
    seen: Option<(Stamp, Instant)>,
    is_settled: bool,
    checked_in: u64,
    asked_in: u64,
    was_asked_twice: bool,
}

impl CurrentDirectory {
    pub const UNKNOWN: Self = Self {
        seen: None,
        is_settled: false,
        checked_in: u64::MAX,
        asked_in: u64::MAX,
        was_asked_twice: false,
    };

    /// The directory's stamp, if that can be trusted and is worth asking for. To look for a
    /// single name is a quarter quicker, and a render is taken to be like the one before.
    pub fn stamp(&mut self, period: u64) -> Option<&Stamp> {
        let is_second = std::mem::replace(&mut self.asked_in, period) == period;
        if !std::mem::replace(&mut self.was_asked_twice, is_second) && !is_second {
            return None;
        }
        if std::mem::replace(&mut self.checked_in, period) != period {
            let stamp = Stamp::of_current_directory();
            if stamp.as_ref() != self.seen.as_ref().map(|seen| &seen.0) {
                (self.seen, self.is_settled) = (stamp.map(|stamp| (stamp, Instant::now())), false);
            }
            self.is_settled =
                self.is_settled || self.seen.is_some_and(|(stamp, since)| stamp.is_settled(since));
        }
        self.seen.as_ref().filter(|_| self.is_settled).map(|seen| &seen.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_give_the_same_stamp() {
        let metadata = std::fs::metadata("Cargo.toml").unwrap();
        assert_eq!(Stamp::at(c"Cargo.toml"), Some(Stamp::of(&metadata)));
    }
}
