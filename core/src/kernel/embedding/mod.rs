//! Whether a manifold surface is free of self-intersections: the plain search, and three quick proofs.
//!
//! The proofs only ever say "certainly none". When they cannot, the plain search decides and locates.

mod sieve;
mod star;
mod terrain;

pub use sieve::Sieve;
pub use star::is_star_shaped;
pub use terrain::Terrain;

use super::intersect::triangles_conflict;
use super::mesh::Triangle;
use super::tessellation::Tessellation;
use super::tree::TriangleTree;
use crate::geometry::Flow;

/// Visits each pair of triangles of different faces that meet in more than what they share.
pub fn conflicts(
    tessellation: &Tessellation,
    faces: &[usize],
    mut visit: impl FnMut(&Triangle, &Triangle) -> Flow,
) -> Flow {
    let (points, triangles) = tessellation.compact(faces, &tessellation.mesh.grid);
    let given: Vec<&Triangle> = tessellation.triangles_in(faces).collect();
    let tree = TriangleTree::new(points, triangles);
    tree.suspect_pairs(|a, b| {
        match triangles_conflict(&tree.points, &tree.triangles[a], &tree.triangles[b]) {
            true => visit(given[a], given[b]),
            false => Ok(()),
        }
    })
}
