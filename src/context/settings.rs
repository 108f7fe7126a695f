//! The delimiters and the directory, which 0.33 keeps as variables.

use std::cell::Cell;

use super::store::{Held, is_text};
use super::{ContextId, NameId, Tree, Value};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::span::Span;

const DEFAULT_OPEN: &[u8] = b"<!--#";
const DEFAULT_CLOSE: &[u8] = b"-->";

/// What is known about the delimiters of the whole tree.
#[derive(Clone, Default)]
pub(super) struct Delimiters {
    are_set: bool,
    have_come_as_values: bool,
    /// Whether some context may have others than the root, or another directory.
    pub vary: bool,
    /// Where the root's two are in the text, once they have been looked up.
    of_root: [Cell<Span>; 2],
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
        self.delimiters.vary |= context != ContextId::ROOT;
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
        self.delimiters.vary |= name == NameId::DIR && context != ContextId::ROOT;
        if name == NameId::OPEN || name == NameId::CLOSE {
            check_delimiter(value)?;
            self.delimiters.have_come_as_values = true;
            self.note_delimiter(context);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_confined_name(&self, name: NameId) -> Result<()> {
        if self.options.confine && self.names.is_internal(name) {
            self.refuse_internal_name(name)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn refuse_internal_name(&self, name: NameId) -> Result<()> {
        let message = format!("a value may not be named {} (confine)", quoted(self.spelling(name)));
        Err(Error::new(ErrorKind::BadArgument, message))
    }

    fn note_delimiter(&mut self, context: ContextId) {
        self.delimiters.are_set = true;
        self.note_other_delimiters();
        self.delimiters.vary |= context != ContextId::ROOT;
    }

    pub(super) fn note_other_delimiters(&mut self) {
        self.delimiters.of_root = Default::default();
        self.search.note_other_delimiter();
    }

    pub(super) fn note_moved_text(&mut self) {
        self.delimiters.of_root = Default::default();
        self.search.forget();
    }

    fn setting_slot(&self, context: ContextId, name: NameId) -> Option<Span> {
        self.lineage(context).find_map(|context| {
            self.own_slot(context, name.variable())
                .filter(|slot| is_text(self.text[slot.start as usize - 1]))
        })
    }

    #[inline]
    fn stored_setting(&self, context: ContextId, name: NameId) -> Option<&[u8]> {
        self.setting_slot(context, name).map(|slot| slot.of(&self.text))
    }

    #[inline]
    fn stored_delimiter(&self, context: ContextId, name: NameId) -> Option<&[u8]> {
        if !self.delimiters.are_set {
            return None;
        }
        let known = &self.delimiters.of_root[usize::from(name == NameId::CLOSE)];
        if self.delimiters.vary || known.get().len == 0 {
            let name = if self.options.confine { name.given() } else { name };
            known.set(self.setting_slot(context, name)?);
        }
        Some(known.get().of(&self.text))
    }

    /// Under `confine`, values that were set before the option do not count either.
    fn setting(&self, context: ContextId, name: NameId) -> Option<&[u8]> {
        self.stored_setting(context, if self.options.confine { name.given() } else { name })
    }

    pub fn default_setting(&self, name: NameId) -> Option<&[u8]> {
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
        self.stored_delimiter(context, NameId::OPEN).unwrap_or(DEFAULT_OPEN)
    }

    #[inline]
    pub fn close_delimiter(&self, context: ContextId) -> &[u8] {
        self.stored_delimiter(context, NameId::CLOSE).unwrap_or(DEFAULT_CLOSE)
    }

    /// Whether a value named `INTERNAL_otag` or `INTERNAL_ctag` has changed the delimiters.
    #[inline]
    pub fn has_delimiters_from_values(&self, context: ContextId) -> bool {
        self.delimiters.have_come_as_values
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

    /// Whether some context may have other delimiters or another directory than the root.
    #[inline]
    pub fn settings_vary(&self) -> bool {
        self.delimiters.vary
    }
}

fn check_delimiter(delimiter: Value) -> Result<()> {
    if delimiter.bytes.is_empty() {
        return Err(Error::new(ErrorKind::BadArgument, "a delimiter may not be empty"));
    }
    Ok(())
}
