//! The delimiters and the directory, which 0.33 keeps as variables.

use std::ops::Range;

use super::store::Held;
use super::{ContextId, NameId, Tree, Value};
use crate::error::{Error, ErrorKind, Result, quoted};

const DEFAULT_OPEN: &[u8] = b"<!--#";
const DEFAULT_CLOSE: &[u8] = b"-->";

/// What is known about the delimiters of the whole tree.
#[derive(Clone, Default)]
pub(super) struct Delimiters {
    are_set: bool,
    /// Whether some context may have others than the root.
    pub vary: bool,
    /// How much of the text has been searched for the opening one, and the range of the finds.
    searched: usize,
    finds: Range<usize>,
    searches_wasted: u8,
}

impl Delimiters {
    pub fn note_change(&mut self) {
        self.searches_wasted = self.searches_wasted.saturating_add((self.searched > 0).into());
        self.forget_search();
    }

    pub fn forget_search(&mut self) {
        (self.searched, self.finds) = (0, 0..0);
    }
}

impl Tree {
    pub fn set_delimiters(&mut self, context: ContextId, open: Value, close: Value) -> Result<()> {
        check_delimiter(open)?;
        check_delimiter(close)?;
        self.note_delimiter(context);
        self.give(context, NameId::OPEN, open)?;
        self.give(context, NameId::CLOSE, close)
    }

    pub fn set_dir(&mut self, context: ContextId, dir: Value) -> Result<()> {
        self.give(context, NameId::DIR, dir)
    }

    fn give(&mut self, context: ContextId, name: NameId, value: Value) -> Result<()> {
        self.put(context, name.variable(), Held::Text(value))?;
        self.put(context, name.given().variable(), Held::Text(value))
    }

    /// Checks a value that comes by name and may be a setting.
    #[cold]
    pub(super) fn admit_setting(
        &mut self,
        context: ContextId,
        name: NameId,
        value: Value,
    ) -> Result<()> {
        self.check_confined_name(name)?;
        if name == NameId::OPEN || name == NameId::CLOSE {
            check_delimiter(value)?;
            self.note_delimiter(context);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_confined_name(&self, name: NameId) -> Result<()> {
        if self.options.confine { self.refuse_internal_name(name) } else { Ok(()) }
    }

    fn refuse_internal_name(&self, name: NameId) -> Result<()> {
        let spelling = self.spelling(name);
        if spelling.starts_with(b"INTERNAL_") {
            let message = format!("a value may not be named {} (confine)", quoted(spelling));
            return Err(Error::new(ErrorKind::BadArgument, message));
        }
        Ok(())
    }

    fn note_delimiter(&mut self, context: ContextId) {
        self.delimiters.are_set = true;
        self.delimiters.vary |= context != ContextId::ROOT;
        self.delimiters.note_change();
    }

    fn stored_setting(&self, context: ContextId, name: NameId) -> Option<&[u8]> {
        self.lineage(context).find_map(|context| match self.own(context, name.variable()) {
            Some(Held::Text(value)) => Some(value.bytes),
            _ => None,
        })
    }

    /// Under `confine`, values that were set before the option do not count either.
    fn setting(&self, context: ContextId, name: NameId) -> Option<&[u8]> {
        self.stored_setting(context, if self.options.confine { name.given() } else { name })
    }

    pub(super) fn default_setting(&self, name: NameId) -> Option<&[u8]> {
        match name {
            NameId::OPEN => Some(DEFAULT_OPEN),
            NameId::CLOSE => Some(DEFAULT_CLOSE),
            NameId::DIR => Some(self.current_directory.get_or_init(|| {
                std::env::current_dir().unwrap_or_default().into_os_string().into_encoded_bytes()
            })),
            _ => None,
        }
    }

    #[inline]
    pub fn open_delimiter(&self, context: ContextId) -> &[u8] {
        let set = self.delimiters.are_set.then(|| self.setting(context, NameId::OPEN));
        set.flatten().unwrap_or(DEFAULT_OPEN)
    }

    #[inline]
    pub fn close_delimiter(&self, context: ContextId) -> &[u8] {
        let set = self.delimiters.are_set.then(|| self.setting(context, NameId::CLOSE));
        set.flatten().unwrap_or(DEFAULT_CLOSE)
    }

    /// Whether a value named `INTERNAL_otag` or `INTERNAL_ctag` has changed the delimiters.
    pub fn has_delimiters_from_values(&self, context: ContextId) -> bool {
        self.delimiters.are_set
            && [NameId::OPEN, NameId::CLOSE].into_iter().any(|name| {
                let given = self.stored_setting(context, name.given());
                self.setting(context, name).or(self.default_setting(name))
                    != given.or(self.default_setting(name))
            })
    }

    /// The prefix for file names; `None` is the current directory.
    pub fn dir(&self, context: ContextId) -> Option<&[u8]> {
        self.setting(context, NameId::DIR)
    }

    pub fn given_dir(&self, context: ContextId) -> Option<&[u8]> {
        self.stored_setting(context, NameId::DIR.given())
    }

    /// The part of `text()` outside which no value holds the opening delimiter, or `None` if
    /// contexts differ in theirs. One long search costs far less than one for each value.
    pub fn range_with_tags(&mut self) -> Option<Range<usize>> {
        const MOST_WASTED_SEARCHES: u8 = 4;
        let Delimiters { vary, searched, searches_wasted, .. } = self.delimiters;
        if vary {
            return None;
        }
        if searches_wasted > MOST_WASTED_SEARCHES {
            return Some(0..usize::MAX);
        }
        if searched < self.text.len() {
            let open = self.open_delimiter(ContextId::ROOT);
            let mut finds = self.delimiters.finds.clone();
            let rest = &self.text[searched..];
            if let Some(first) = memchr::memchr(open[0], rest) {
                for at in memchr::memmem::find_iter(&rest[first..], open) {
                    let at = searched + first + at;
                    finds = if finds.is_empty() { at } else { finds.start }..at + open.len();
                }
            }
            (self.delimiters.searched, self.delimiters.finds) = (self.text.len(), finds);
        }
        Some(self.delimiters.finds.clone())
    }
}

fn check_delimiter(delimiter: Value) -> Result<()> {
    if delimiter.bytes.is_empty() {
        return Err(Error::new(ErrorKind::BadArgument, "a delimiter may not be empty"));
    }
    Ok(())
}
