//! A bounded cache. Entries live in two generations: when the young one is full, the old one is
//! dropped, so what is still in use survives without any bookkeeping on a hit.

use hashbrown::HashTable;

use crate::hash::hash_parts;

pub trait Weigh {
    /// Roughly the bytes of memory that the value takes.
    fn weight(&self) -> usize;
}

impl<T: Weigh> Weigh for std::rc::Rc<T> {
    fn weight(&self) -> usize {
        T::weight(self)
    }
}

const LENGTH_BYTES: usize = size_of::<usize>();

/// Most parts of a key are a few bytes or none, for which a call to memcmp is slow.
#[inline(always)]
fn are_equal(left: &[u8], right: &[u8]) -> bool {
    const FEW: usize = 8;
    left.len() == right.len()
        && if left.len() < FEW {
            left.iter().zip(right).all(|(a, b)| a == b)
        } else {
            left == right
        }
}

struct Entry<T> {
    hash: u64,
    /// Each part of the key, after its length.
    key: Box<[u8]>,
    value: T,
}

impl<T: Weigh> Entry<T> {
    #[inline]
    fn has_key(&self, parts: &[&[u8]]) -> bool {
        let rest = parts.iter().try_fold(&*self.key, |rest, part| {
            let (length, rest) = rest.split_first_chunk()?;
            let (known, rest) = rest.split_at_checked(usize::from_ne_bytes(*length))?;
            are_equal(known, part).then_some(rest)
        });
        rest.is_some_and(<[u8]>::is_empty)
    }

    fn weight(&self) -> usize {
        const OVERHEAD: usize = 256;
        OVERHEAD + self.key.len() + self.value.weight()
    }
}

pub struct Cache<T> {
    young: HashTable<Entry<T>>,
    old: HashTable<Entry<T>>,
    young_weight: usize,
    generation_budget: usize,
    /// Fingerprints of the keys that `get_or_make` has met.
    met: Vec<u16>,
}

impl<T: Weigh> Cache<T> {
    /// A cache of about `budget` bytes at most.
    pub const fn new(budget: usize) -> Self {
        Self {
            young: HashTable::new(),
            old: HashTable::new(),
            young_weight: 0,
            generation_budget: budget / 2,
            met: Vec::new(),
        }
    }

    #[inline]
    pub fn get(&mut self, key: &[&[u8]]) -> Option<&mut T> {
        self.find(hash_parts(key), key)
    }

    pub fn insert(&mut self, key: &[&[u8]], value: T) {
        let hash = hash_parts(key);
        for table in [&mut self.young, &mut self.old] {
            if let Ok(stale) = table.find_entry(hash, |entry| entry.has_key(key)) {
                stale.remove();
            }
        }
        let mut joined = Vec::with_capacity(key.iter().map(|p| LENGTH_BYTES + p.len()).sum());
        for part in key {
            joined.extend_from_slice(&part.len().to_ne_bytes());
            joined.extend_from_slice(part);
        }
        self.admit(Entry { hash, key: joined.into(), value });
    }

    /// The cached value, or a new one. That is kept only when its key comes a second time, so
    /// that strings which are used once cost nothing and push nothing out. `make` is told which it is.
    pub fn get_or_make(&mut self, key: &[&[u8]], make: impl FnOnce(bool) -> T) -> T
    where
        T: Clone,
    {
        const FINGERPRINTS: usize = 4096;
        let hash = hash_parts(key);
        if let Some(value) = self.find(hash, key) {
            return value.clone();
        }
        self.met.resize(FINGERPRINTS, 0);
        let fingerprint = (hash >> 32) as u16 | 1;
        let last = std::mem::replace(&mut self.met[hash as usize % FINGERPRINTS], fingerprint);
        let is_to_be_kept = last == fingerprint;
        let value = make(is_to_be_kept);
        if is_to_be_kept && value.weight() < self.generation_budget {
            self.insert(key, value.clone());
        }
        value
    }

    #[inline]
    fn find(&mut self, hash: u64, key: &[&[u8]]) -> Option<&mut T> {
        if !self.old.is_empty() {
            self.rescue(hash, key);
        }
        self.young.find_mut(hash, |entry| entry.has_key(key)).map(|entry| &mut entry.value)
    }

    #[inline(never)]
    fn rescue(&mut self, hash: u64, key: &[&[u8]]) {
        if let Ok(survivor) = self.old.find_entry(hash, |entry| entry.has_key(key)) {
            let (entry, _) = survivor.remove();
            self.admit(entry);
        }
    }

    fn admit(&mut self, entry: Entry<T>) {
        let weight = entry.weight();
        if weight > self.generation_budget {
            return;
        }
        if self.young_weight + weight > self.generation_budget {
            self.old = std::mem::take(&mut self.young);
            self.young_weight = 0;
        }
        self.young_weight += weight;
        self.young.insert_unique(entry.hash, entry, |entry| entry.hash);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Weigh for usize {
        fn weight(&self) -> usize {
            *self
        }
    }

    #[test]
    fn parts_of_a_key_do_not_run_together() {
        let entry =
            Entry { hash: 0, key: [&1usize.to_ne_bytes()[..], b"a"].concat().into(), value: 1 };
        assert!(entry.has_key(&[b"a"]));
        assert!(!entry.has_key(&[b"a", b""]));
        assert!(!entry.has_key(&[b"", b"a"]));
    }

    #[test]
    fn the_budget_holds_and_what_is_used_stays() {
        let mut cache = Cache::new(100_000);
        cache.insert(&[b"hot"], 1000);
        for n in 0..10_000u32 {
            cache.insert(&[&n.to_ne_bytes()], 1000);
            assert_eq!(cache.get(&[b"hot"]), Some(&mut 1000));
            assert!(cache.young.len() + cache.old.len() <= 100);
        }
    }

    #[test]
    fn a_value_is_kept_from_its_second_use() {
        let mut cache = Cache::new(100_000);
        let mut told = Vec::new();
        let mut get = |n| {
            cache.get_or_make(&[b"key"], |is_to_be_kept| {
                told.push(is_to_be_kept);
                n
            })
        };
        assert_eq!([get(1), get(2), get(3), get(4)], [1, 2, 2, 2]);
        assert_eq!(told, [false, true]);
    }
}
