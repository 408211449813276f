//! Rings from edges that name their faces and successors, as those of PostGIS topology do.

use super::network::Part;
use crate::cancel;
use std::collections::BTreeMap;

/// Pairs are for the left side, where the edge is walked forwards, and then the right.
#[derive(Debug, Clone, Copy)]
pub struct WingedEdge {
    pub id: i64,
    pub faces: [Option<i64>; 2],
    pub next: [Option<i64>; 2],
}

/// The rings of all faces, of which 0 is the universal one. A ring that does not come back to its start, that
/// strays into another face, or that is of no listed face, ends in a NULL: a broken reference.
pub fn rings_of(edges: &[WingedEdge], faces: &[i64]) -> Vec<Part> {
    let sides = edges.iter().flat_map(|edge| {
        [(edge.id, (edge.faces[0], edge.next[0])), (edge.id.wrapping_neg(), (edge.faces[1], edge.next[1]))]
    });
    let mut left: BTreeMap<i64, _> = sides.inspect(|_| cancel::poll()).collect();
    let part = |id: i64, members| Part { id, members, is_universal: id == 0 };
    let mut rings: Vec<Part> = faces.iter().map(|&id| part(id, Vec::new())).collect();
    let known: std::collections::HashSet<i64> = faces.iter().copied().collect();
    while let Some((start, (face, mut next))) = left.pop_first() {
        let mut members = vec![Some(start)];
        while let Some((_, after)) = next.and_then(|side| left.remove(&side)).filter(|side| side.0 == face) {
            cancel::poll();
            members.push(std::mem::replace(&mut next, after));
        }
        if next != Some(start) || !face.is_some_and(|face| known.contains(&face)) {
            members.push(None);
        }
        rings.push(part(face.unwrap_or(0), members));
    }
    rings
}
