//! Turns points into vertices: equal points first, then chains of close ones.

use super::tree::{BoxTree, NodeId};
use super::union_find::UnionFind;
use crate::cancel;
use crate::geometry::{Bounds, Vec3};
use std::cell::RefCell;

const FREE: u32 = u32::MAX;
/// The side of a hash cell, in snapping distances. Most points are then clear of their cell's walls.
const CELL_SIZE: f64 = 32.0;

/// Points closer than this are one vertex. It is a little under `snap`, so that points exactly `snap`
/// apart stay two even when their coordinates were rounded on a national grid and shifted back.
pub fn joining_distance(snap: f64, bounds: &Bounds) -> f64 {
    (snap - bounds.rounding().max(snap * 1e-5)).max(snap / 2.0)
}

/// Numbers distinct points.
#[derive(Debug, Default)]
pub struct Snapper {
    pub vertices: Vec<Vec3>,
    slots: Vec<u32>,
    next_in_cell: Vec<u32>,
}

impl Snapper {
    /// The vertex of each point, and the position of each vertex.
    pub fn snap(points: &[Vec3], snap: f64) -> (Vec<u32>, Vec<Vec3>) {
        let mut snapper = Snapper::default();
        snapper.reset(points.len());
        let mut ids: Vec<u32> = points.iter().map(|&point| snapper.insert(point)).collect();
        snapper.join_close(snap, &Bounds::of(points.iter().copied()), &mut ids);
        (ids, snapper.vertices)
    }

    /// Makes room for up to `points` calls of [`Self::insert`].
    pub fn reset(&mut self, points: usize) {
        self.vertices.clear();
        self.clear_slots(points + points / 2);
    }

    fn clear_slots(&mut self, at_least: usize) {
        self.slots.clear();
        self.slots.resize((at_least + 2).next_power_of_two(), FREE);
    }

    #[inline]
    fn slot(&self, key: [u64; 3]) -> usize {
        // Doubles differ in their high bits, cell numbers in their low bits: fold both halves of each product.
        let mix = |state: u64, word: u64| {
            let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        };
        let hash = key.into_iter().fold(0x2545_f491_4f6c_dd1d, mix);
        (hash ^ hash >> 32) as usize & (self.slots.len() - 1)
    }

    #[inline]
    pub fn insert(&mut self, point: Vec3) -> u32 {
        // Adding zero makes -0.0 hash like 0.0.
        let mut slot = self.slot(point.to_array().map(|c| (c + 0.0).to_bits()));
        loop {
            let vertex = self.slots[slot];
            if vertex == FREE {
                cancel::tick(self.vertices.len());
                self.slots[slot] = self.vertices.len() as u32;
                self.vertices.push(point);
                return self.slots[slot];
            }
            if self.vertices[vertex as usize] == point {
                return vertex;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
    }

    /// Joins vertices that a chain of steps shorter than `snap` connects, and renumbers `ids` to match.
    /// A joined vertex lies at the centre of its points' box, whatever order they came in.
    pub fn join_close(&mut self, snap: f64, bounds: &Bounds, ids: &mut [u32]) {
        let distance = joining_distance(snap, bounds);
        if distance == 0.0 || self.are_all_apart(distance, bounds) {
            return;
        }
        let mut sets = chains(&self.vertices, distance);
        let mut renumbered = vec![0; self.vertices.len()];
        let mut boxes: Vec<Bounds> = Vec::with_capacity(sets.set_count());
        for (vertex, &point) in self.vertices.iter().enumerate() {
            cancel::tick(vertex);
            let root = sets.find(vertex);
            if root == vertex {
                renumbered[root] = boxes.len();
                boxes.push(Bounds::EMPTY);
            }
            renumbered[vertex] = renumbered[root];
            boxes[renumbered[root]] = boxes[renumbered[root]].union(&Bounds::at(point));
        }
        ids.iter_mut().for_each(|id| *id = renumbered[*id as usize] as u32);
        self.vertices.clear();
        self.vertices.extend(boxes.iter().map(Bounds::centre));
    }

    /// The usual case, settled with a spatial hash. Gives up, with false, when cells are crowded.
    fn are_all_apart(&mut self, distance: f64, bounds: &Bounds) -> bool {
        self.clear_slots(4 * self.vertices.len());
        self.next_in_cell.clear();
        let cells_per_unit = 1.0 / (CELL_SIZE * distance);
        if bounds.size().max_abs() * cells_per_unit > 1e12 || !cells_per_unit.is_finite() {
            return false;
        }
        let reach = Vec3::splat(1.01 / CELL_SIZE);
        let mut budget = 16 * self.vertices.len();
        for (vertex, &point) in self.vertices.iter().enumerate() {
            cancel::tick(vertex);
            // The offset keeps round coordinates away from the walls.
            let scaled = (point - bounds.min) * cells_per_unit + Vec3::splat(1.37);
            let cell = |p: Vec3| p.to_array().map(|c| c as i64 as u64);
            let (low, high) = (cell(scaled - reach), cell(scaled + reach));
            for x in low[0]..high[0] + 1 {
                for y in low[1]..high[1] + 1 {
                    for z in low[2]..high[2] + 1 {
                        let mut other = self.slots[self.slot([x, y, z])];
                        while other != FREE {
                            let apart = (self.vertices[other as usize] - point).length_squared();
                            if budget == 0 || apart <= distance * distance {
                                return false;
                            }
                            budget -= 1;
                            other = self.next_in_cell[other as usize];
                        }
                    }
                }
            }
            let home = self.slot(cell(scaled));
            self.next_in_cell.push(std::mem::replace(&mut self.slots[home], vertex as u32));
        }
        true
    }
}

/// Single-linkage clusters. Whole nodes are joined at once, so a crowd within `distance` is not quadratic.
fn chains(points: &[Vec3], distance: f64) -> UnionFind {
    let tree = BoxTree::new(points.iter().map(|&point| Bounds::at(point)));
    let sets = RefCell::new(UnionFind::new(points.len()));
    let mut is_joined = vec![false; tree.node_count()];
    let mut one_set_of = |node: NodeId| {
        if tree.node_bounds(node).size().length() >= distance {
            return None;
        }
        let mut items = tree.items_of(node);
        let first = items.next()?;
        if !std::mem::replace(&mut is_joined[node], true) {
            items.for_each(|item| _ = sets.borrow_mut().join(first, item));
        }
        Some(sets.borrow_mut().find(first))
    };
    let is_settled = |a: NodeId, b: NodeId| {
        tree.node_bounds(a).distance(tree.node_bounds(b)) >= distance
            || matches!((one_set_of(a), one_set_of(b)), (Some(a), Some(b)) if a == b)
    };
    _ = tree.pairs_unless(None, distance, is_settled, |a, b| {
        if points[a].distance(points[b]) < distance {
            sets.borrow_mut().join(a, b);
        }
        Ok(())
    });
    sets.into_inner()
}
