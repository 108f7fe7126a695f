//! The one keyed hasher: visitors may choose the names that it sees.

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::fast::RandomState;

pub type HashMap<K, V> = std::collections::HashMap<K, V, RandomState>;

static KEYS: LazyLock<RandomState> = LazyLock::new(RandomState::default);

#[inline]
pub fn hash_parts(parts: &[&[u8]]) -> u64 {
    let mut hasher = KEYS.build_hasher();
    for part in parts {
        hasher.write(part);
    }
    hasher.finish()
}
