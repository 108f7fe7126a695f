//! Tells from `stat` whether a file may have changed.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, Instant, SystemTime};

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

    /// Whether any edit from now on must give another stamp. Two edits within one tick of the
    /// file system's clock need not, and that clock may be a file server's: so a young stamp is
    /// trusted only once it has been watched for longer than a tick.
    pub fn is_settled(&self, first_seen: Instant) -> bool {
        const CLOCK_SKEW_SECONDS: i64 = 60;
        let (seconds, nanoseconds) = self.changed;
        let tick = Duration::from_millis(if nanoseconds == 0 { 2500 } else { 50 });
        let now = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs() as i64);
        now.saturating_sub(seconds) > CLOCK_SKEW_SECONDS || first_seen.elapsed() > tick
    }
}
