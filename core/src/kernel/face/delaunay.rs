//! The constrained Delaunay triangulation of rings that do not cross, and how it shows them to be nested.

use super::contacts::{Passage, Rings};
use crate::cancel;
use crate::kernel::mesh::Triangle;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, HierarchyHintGenerator, Point2, Triangulation};
use std::collections::HashMap;

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>, (), (), (), HierarchyHintGenerator<f64>>;

#[derive(Debug, Clone, Copy, Default)]
pub struct Nesting {
    /// The smallest ring around this one.
    pub parent: Option<usize>,
    pub is_counterclockwise: bool,
}

pub struct Regions {
    pub nesting: Vec<Nesting>,
    /// The triangles directly inside the exterior ring, wound like it.
    pub triangles: Vec<Triangle>,
}

struct Builder<'a> {
    rings: &'a Rings<'a>,
    cdt: Cdt,
    handle_of_corner: Vec<FixedVertexHandle>,
    corner_of_handle: Vec<usize>,
    /// The ring that runs from one handle to another.
    ring_along: HashMap<[FixedVertexHandle; 2], usize>,
}

/// Two corners whose edges come so close to others that projected coordinates cannot tell them apart.
pub type TooClose = [usize; 2];

pub fn regions(rings: &Rings, passages: &[Passage]) -> Result<Regions, TooClose> {
    let mut builder = Builder {
        rings,
        cdt: Cdt::new(),
        handle_of_corner: vec![FixedVertexHandle::from_index(0); rings.view.vertices.len()],
        corner_of_handle: Vec::new(),
        ring_along: HashMap::new(),
    };
    builder.insert_corners()?;
    builder.insert_edges(passages)?;
    Ok(builder.flood())
}

/// Sorted, then shuffled the same way every time: random enough to be fast, and free of the input's order.
fn canonical_shuffle<T>(items: &mut [T], compare: impl FnMut(&T, &T) -> std::cmp::Ordering) {
    cancel::sort_by(items, compare);
    let mut state = 1u64;
    for last in 1..items.len() {
        cancel::tick(last);
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        items.swap(last, (state >> 33) as usize % (last + 1));
    }
}

impl Builder<'_> {
    fn insert_corners(&mut self) -> Result<(), TooClose> {
        let view = self.rings.view;
        let mut order: Vec<usize> = (0..view.vertices.len()).collect();
        canonical_shuffle(&mut order, |&a, &b| view.point(a).lexicographic(&view.point(b)));
        for corner in order {
            cancel::poll();
            let point = spade::mitigate_underflow(Point2::from(view.flat[corner]));
            let handle = self.cdt.insert(point).map_err(|_| [corner; 2])?;
            match self.corner_of_handle.get(handle.index()) {
                None => self.corner_of_handle.push(corner),
                Some(&twin) if view.vertices[twin] != view.vertices[corner] => {
                    return Err([twin, corner]);
                }
                Some(_) => {}
            }
            self.handle_of_corner[corner] = handle;
        }
        Ok(())
    }

    fn insert_edges(&mut self, passages: &[Passage]) -> Result<(), TooClose> {
        let (rings, view) = (self.rings, self.rings.view);
        let mut splits: HashMap<usize, Vec<usize>> = HashMap::new();
        for passage in passages.iter().filter(|passage| rings.after(passage.arms[0]) == passage.arms[1]) {
            splits.entry(passage.arms[0]).or_default().push(passage.corner);
        }
        let mut pieces = Vec::with_capacity(view.vertices.len());
        for start in 0..view.vertices.len() {
            cancel::tick(start);
            let (end, mut from) = (rings.after(start), start);
            let mut stops = splits.remove(&start).unwrap_or_default();
            cancel::sort_by(&mut stops, |&a, &b| {
                if view.compare(start, end).is_lt() { view.compare(a, b) } else { view.compare(b, a) }
            });
            for to in stops.into_iter().chain([end]) {
                pieces.push((start, [self.handle_of_corner[from], self.handle_of_corner[to]]));
                from = to;
            }
        }
        let undirected = |[a, b]: [FixedVertexHandle; 2]| [a.min(b), a.max(b)];
        canonical_shuffle(&mut pieces, |a, b| undirected(a.1).cmp(&undirected(b.1)));
        for (start, ends) in pieces {
            cancel::poll();
            let [low, high] = undirected(ends);
            let is_new = !self.cdt.exists_constraint(low, high);
            if !is_new || self.cdt.try_add_constraint(low, high).len() != 1 {
                return Err([start; 2]);
            }
            self.ring_along.insert(ends, rings.ring_of(start));
        }
        Ok(())
    }

    /// Spreads inward from the outside. A ring is first crossed on the way in, which tells its parent.
    fn flood(&self) -> Regions {
        let view = self.rings.view;
        let mut nesting: Vec<Option<Nesting>> = vec![None; view.ring_count()];
        let mut triangles = Vec::with_capacity(view.vertices.len());
        let mut is_seen = vec![false; self.cdt.num_all_faces()];
        let mut pending: Vec<_> = self.cdt.convex_hull().map(|edge| (edge.rev(), None)).collect();
        while let Some((edge, mut inside)) = pending.pop() {
            cancel::poll();
            if edge.is_constraint_edge() {
                let ends = [edge.from().fix(), edge.to().fix()];
                let forward = self.ring_along.get(&ends);
                if let Some(&ring) = forward.or_else(|| self.ring_along.get(&[ends[1], ends[0]])) {
                    let entered = Nesting { parent: inside, is_counterclockwise: forward.is_some() };
                    let parent = nesting[ring].get_or_insert(entered).parent;
                    inside = if inside == Some(ring) { parent } else { Some(ring) };
                }
            }
            if edge.face().is_outer() || std::mem::replace(&mut is_seen[edge.face().index()], true) {
                continue;
            }
            let sides = [edge, edge.next(), edge.prev()];
            pending.extend(sides[1..].iter().map(|side| (side.rev(), inside)));
            if inside == Some(0) {
                let vertices = sides.map(|side| view.vertices[self.corner_of_handle[side.from().index()]]);
                let rim = (0..3).map(|side| u8::from(sides[side].is_constraint_edge()) << side).sum();
                let triangle = Triangle { vertices, face: view.face as u32, rim };
                let is_upright = nesting[0].is_some_and(|exterior| exterior.is_counterclockwise);
                triangles.push(if is_upright { triangle } else { triangle.reversed() });
            }
        }
        Regions { nesting: nesting.into_iter().map(Option::unwrap_or_default).collect(), triangles }
    }
}
