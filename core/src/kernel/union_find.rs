//! Disjoint sets of the numbers below a count.

#[derive(Debug, Clone, Default)]
pub struct UnionFind {
    parent: Vec<u32>,
    sets: usize,
}

impl UnionFind {
    pub fn new(count: usize) -> Self {
        let mut sets = UnionFind::default();
        sets.reset(count);
        sets
    }

    pub fn reset(&mut self, count: usize) {
        self.parent.clear();
        self.parent.extend(0..count as u32);
        self.sets = count;
    }

    /// The smallest member of the set that holds `item`.
    #[inline]
    pub fn find(&mut self, mut item: usize) -> usize {
        loop {
            let parent = self.parent[item] as usize;
            if parent == item {
                return item;
            }
            self.parent[item] = self.parent[parent];
            item = self.parent[item] as usize;
        }
    }

    /// Returns whether the two were apart.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.parent[a.max(b)] = a.min(b) as u32;
        self.sets -= usize::from(a != b);
        a != b
    }

    /// Whether `item` is the smallest member of its set.
    #[inline]
    pub fn is_root(&self, item: usize) -> bool {
        self.parent[item] as usize == item
    }

    pub fn set_count(&self) -> usize {
        self.sets
    }

    /// The members of every set, all in ascending order.
    pub fn groups(&mut self) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::with_capacity(self.sets);
        let mut group_of = vec![0; self.parent.len()];
        for item in 0..self.parent.len() {
            crate::cancel::tick(item);
            let root = self.find(item);
            if root == item {
                group_of[root] = groups.len();
                groups.push(Vec::new());
            }
            groups[group_of[root]].push(item);
        }
        groups
    }
}
