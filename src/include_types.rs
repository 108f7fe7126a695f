//! The value of the option `include_types`, in one word that can be copied.

use std::sync::OnceLock;

/// Each list is stored once, for the life of the process. A site has one or two.
static FIRST: OnceLock<Box<Stored>> = OnceLock::new();

#[derive(Debug)]
struct Stored {
    list: Box<[u8]>,
    next: OnceLock<Box<Stored>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct IncludeTypes(Option<&'static Stored>);

impl IncludeTypes {
    /// Reads extensions with colons between them, each with or without its dot.
    pub fn parse(value: &[u8]) -> Option<Self> {
        let items =
            value.split(|&byte| byte == b':').map(<[u8]>::trim_ascii).filter(|it| !it.is_empty());
        let extensions: Vec<_> = items.map(|it| it.strip_prefix(b".").unwrap_or(it)).collect();
        let is_allowed =
            |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"._-+~".contains(byte);
        let is_sound =
            |it: &&[u8]| it.first().is_some_and(|&byte| byte != b'.') && it.iter().all(is_allowed);
        extensions.iter().all(is_sound).then(|| Self::store(&extensions.join(&b':')))
    }

    fn store(list: &[u8]) -> Self {
        if list.is_empty() {
            return Self(None);
        }
        let mut slot = &FIRST;
        loop {
            let stored =
                slot.get_or_init(|| Box::new(Stored { list: list.into(), next: OnceLock::new() }));
            if *stored.list == *list {
                return Self(Some(stored));
            }
            slot = &stored.next;
        }
    }

    /// The extensions without their dots, and with colons between them.
    pub fn list(self) -> &'static [u8] {
        self.0.map_or(b"", |stored| &stored.list)
    }
}

impl PartialEq for IncludeTypes {
    fn eq(&self, other: &Self) -> bool {
        self.list() == other.list()
    }
}

impl Eq for IncludeTypes {}
