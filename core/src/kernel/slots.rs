//! The array behind a hash table of indices.

pub const FREE: u32 = u32::MAX;
/// Work on a large table goes in batches of this many look-ups, each batch fetched first.
pub const BATCH: usize = 64;
/// A table of more slots than this does not stay in the processor's cache.
const CACHED_SLOTS: usize = 1 << 16;

#[derive(Debug, Default)]
pub struct Slots(Vec<u32>);

impl Slots {
    /// Frees all slots, and makes them more than `count`.
    pub fn reset(&mut self, count: usize) {
        self.0.clear();
        let count = (count + 2).next_power_of_two();
        self.0.reserve(count);
        while self.0.len() < count {
            crate::cancel::poll();
            self.0.resize(count.min(self.0.len() + CACHED_SLOTS), FREE);
        }
    }

    /// The slot for a key.
    #[inline]
    fn home<const N: usize>(&self, key: [u64; N]) -> usize {
        // Doubles differ in their high bits, and counts in their low bits: fold both halves of each product.
        let mix = |state: u64, word: u64| {
            let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        };
        let hash = key.into_iter().fold(0x2545_f491_4f6c_dd1d, mix);
        (hash ^ hash >> 32) as usize & (self.0.len() - 1)
    }

    /// From the key's home on, the first slot that is free or holds an index that `is_match` accepts.
    #[inline]
    pub fn find<const N: usize>(&mut self, key: [u64; N], is_match: impl Fn(usize) -> bool) -> &mut u32 {
        let mut slot = self.home(key);
        while self.0[slot] != FREE && !is_match(self.0[slot] as usize) {
            slot = (slot + 1) & (self.0.len() - 1);
        }
        &mut self.0[slot]
    }

    /// The key's home, for a table that chains what collides.
    #[inline]
    pub fn bucket<const N: usize>(&mut self, key: [u64; N]) -> &mut u32 {
        let slot = self.home(key);
        &mut self.0[slot]
    }

    /// Loads the slots of keys that are about to be used. Loads that no branch waits for overlap in time.
    #[inline]
    pub fn fetch<const N: usize>(&self, keys: impl Iterator<Item = [u64; N]>) {
        if self.0.len() > CACHED_SLOTS {
            crate::cancel::poll();
            std::hint::black_box(keys.fold(0, |sum, key| sum ^ self.0[self.home(key)]));
        }
    }
}
