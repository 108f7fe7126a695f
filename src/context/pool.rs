//! A vector whose items keep their indexes, and whose freed places are used again.

#[derive(Clone)]
pub(super) struct Pool<T> {
    items: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Pool<T> {
    #[inline(always)]
    pub fn add(&mut self, item: T) -> u32 {
        if let Some(index) = self.free.pop() {
            self[index] = item;
            return index;
        }
        let index = self.items.len();
        assert!(index < super::NONE as usize, "the tree has too many contexts");
        self.items.push(item);
        index as u32
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> Option<&T> {
        self.items.get(index as usize)
    }

    /// Whether no place is free, so that new items go to the end.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.free.is_empty()
    }

    #[inline]
    pub fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) {
        assert!(
            self.items.len() + items.len() < super::NONE as usize,
            "the tree has too many contexts"
        );
        self.items.extend(items);
    }

    /// The number of places, free ones included.
    pub fn places(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn in_use(&self) -> usize {
        self.items.len() - self.free.len()
    }

    pub fn capacity(&self) -> usize {
        self.items.capacity()
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.free.clear();
    }

    /// Frees each place that is not `live`. `empty` may see an item that was free already.
    pub fn sweep(&mut self, live: &[bool], mut empty: impl FnMut(&mut T)) {
        self.free.clear();
        for index in (0..self.items.len()).rev().filter(|&index| !live[index]) {
            empty(&mut self.items[index]);
            self.free.push(index as u32);
        }
        let kept = live.iter().rposition(|&is_live| is_live).map_or(0, |last| last + 1);
        self.items.truncate(kept);
        self.free.retain(|&index| (index as usize) < kept);
    }
}

impl<T> std::ops::Index<u32> for Pool<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        &self.items[index as usize]
    }
}

impl<T> std::ops::IndexMut<u32> for Pool<T> {
    #[inline]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index as usize]
    }
}
