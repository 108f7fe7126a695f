//! A bounded cache. Entries live in two generations: when the young one is full, the old one is
//! dropped, so what is still in use survives without any bookkeeping on a hit.

use hashbrown::HashTable;

use crate::hash::hash_parts;
use crate::vector::are_equal;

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

/// What follows `part` in a stored key, if that is its next part.
#[inline(always)]
fn after<'a>(key: &'a [u8], part: &[u8]) -> Option<&'a [u8]> {
    let (length, rest) = key.split_first_chunk()?;
    let (known, rest) = rest.split_at_checked(part.len())?;
    (usize::from_ne_bytes(*length) == part.len() && are_equal(known, part)).then_some(rest)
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
        let rest = parts.iter().try_fold(&*self.key, |rest, part| after(rest, part));
        rest.is_some_and(<[u8]>::is_empty)
    }

    fn weight(&self) -> usize {
        const OVERHEAD: usize = 256;
        OVERHEAD + self.key.len() + self.value.weight()
    }
}

const GUESSES: usize = 512;

#[inline(always)]
fn place_of_guess(first_part: &[u8]) -> usize {
    hash_parts(&[first_part]) as usize % GUESSES
}

pub struct Cache<T> {
    young: HashTable<Entry<T>>,
    old: HashTable<Entry<T>>,
    young_weight: usize,
    generation_budget: usize,
    /// Fingerprints of the keys that `get_or_make` has met.
    met: Vec<u16>,
    /// The hashes of whole keys, by their first parts.
    guesses: Vec<u64>,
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
            guesses: Vec::new(),
        }
    }

    pub fn get(&mut self, key: &[&[u8]]) -> Option<&mut T> {
        let hash = hash_parts(key);
        self.guesses.resize(GUESSES, 0);
        self.guesses[place_of_guess(key[0])] = hash;
        self.find(hash, key)
    }

    /// A quick `get`, which may miss. It hashes only the key's first part, and tries the entry that
    /// `get` last gave for that.
    #[inline(always)]
    pub fn guess(&mut self, head: [&[u8]; 6], more: &[&[u8]]) -> Option<&mut T> {
        // Written out, because a loop over the parts takes twice as long.
        let [a, b, c, d, e, f] = head;
        let hash = *self.guesses.get(place_of_guess(a))?;
        let entry = self.young.find_mut(hash, |entry| entry.hash == hash)?;
        let rest = after(after(after(&entry.key, a)?, b)?, c)?;
        let rest = after(after(after(rest, d)?, e)?, f)?;
        let rest = more.iter().try_fold(rest, |rest, part| after(rest, part))?;
        rest.is_empty().then_some(&mut entry.value)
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
    fn a_difference_at_any_place_counts() {
        for length in 0..40 {
            let left = vec![b'a'; length];
            assert!(are_equal(&left, &left.clone()));
            for place in 0..length {
                let mut right = left.clone();
                right[place] = b'b';
                assert!(!are_equal(&left, &right), "{place} of {length}");
            }
        }
    }

    #[test]
    fn a_guess_gives_only_the_value_of_its_own_key() {
        let mut cache = Cache::new(100_000);
        let key: [&[u8]; 7] = [b"0", b"1", b"2", b"3", b"4", b"5", b"6"];
        let head = |key: [&'static [u8]; 7]| *key.first_chunk().unwrap();
        cache.insert(&key, 1);
        cache.get(&key);
        assert_eq!(cache.guess(head(key), &key[6..]), Some(&mut 1));
        assert_eq!(cache.guess(head(key), &[]), None);
        for part in 0..key.len() {
            let mut other = key;
            other[part] = b"x";
            assert_eq!(cache.guess(head(other), &other[6..]), None);
        }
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
