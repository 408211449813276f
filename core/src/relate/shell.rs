//! The space that one closed surface encloses.

use super::carve::Volume;
use crate::cancel;
use crate::geometry::{Bounds, Vec3};
use crate::kernel::intersect::{segment_meets_triangle, side_of, sides_of};
use crate::kernel::mesh::Triangle;
use crate::kernel::predicates::{Sign, orient2d, sign};
use crate::kernel::tessellation::Tessellation;
use crate::kernel::tree::TriangleTree;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Inside,
    Boundary,
    Outside,
}

/// Triangles in the input's coordinates that point out of the space they enclose, however they were given.
#[derive(Debug, Clone)]
pub struct Shell {
    /// A triangle's `face` is an index into `faces`.
    pub tree: TriangleTree,
    /// The mesh's number for each face.
    pub faces: Vec<usize>,
    /// The outward unit normal of each face, or zero if it has no area.
    pub normals: Vec<Vec3>,
    /// The sign of the volume as the faces were given.
    pub winding: Sign,
}

impl Shell {
    pub fn new(tessellation: &Tessellation, faces: &[usize]) -> Shell {
        let mesh = &tessellation.mesh;
        // A shell among many keeps only its own vertices.
        let own_vertices = (faces.len() < mesh.face_count()).then(|| {
            let mut vertices: Vec<u32> = faces.iter().flat_map(|&face| mesh.face(face)).copied().collect();
            cancel::sort_by(&mut vertices, Ord::cmp);
            vertices.dedup();
            vertices
        });
        let points: Vec<Vec3> = match &own_vertices {
            Some(vertices) => vertices.iter().map(|&vertex| mesh.position(vertex)).collect(),
            None => mesh.positions().to_vec(),
        };
        let renumber = |vertex: u32| match &own_vertices {
            Some(vertices) => vertices.partition_point(|&other| other < vertex) as u32,
            None => vertex,
        };
        let winding = tessellation.volume_sign(faces);
        let (mut triangles, mut normals) = (Vec::new(), Vec::with_capacity(faces.len()));
        for (index, &face) in faces.iter().enumerate() {
            cancel::tick(index);
            let mut normal = Vec3::ZERO;
            for given in tessellation.triangles_of(face) {
                let triangle =
                    Triangle { vertices: given.vertices.map(renumber), face: index as u32, rim: given.rim };
                let triangle = if winding < 0 { triangle.reversed() } else { triangle };
                let [a, b, c] = triangle.corners(&points);
                normal += (b - a).cross(c - a);
                triangles.push(triangle);
            }
            normals.push(normal.unit().unwrap_or_default());
        }
        Shell { tree: TriangleTree::new(points, triangles), faces: faces.to_vec(), normals, winding }
    }

    /// Exact, by the parity of the triangles straight above.
    pub fn side_of(&self, point: Vec3) -> Side {
        if !self.tree.bounds().contains(point) {
            return Side::Outside;
        }
        let ray = Bounds { min: point, max: Vec3 { z: self.tree.bounds().max.z, ..point } };
        // A point on an edge's line is taken to lie a little further along x, and less than that along y.
        let side_of_edge = |[a, b]: [Vec3; 2]| match orient2d(a, b, point, 2) {
            0 if a.y != b.y => sign(a.y - b.y),
            0 => sign(b.x - a.x),
            side => side,
        };
        let mut is_inside = false;
        for triangle in self.tree.within(&ray).into_iter().map(|index| self.tree.corners(index)) {
            let height = side_of(triangle, point);
            if height == 0 && segment_meets_triangle([point, point], triangle) {
                return Side::Boundary;
            }
            is_inside ^=
                height != 0 && sides_of(triangle).into_iter().all(|edge| side_of_edge(edge) == -height);
        }
        if is_inside { Side::Inside } else { Side::Outside }
    }

    /// Like [`Self::side_of`], with a boundary that is `thickness` thick on each side.
    pub fn side_within(&self, point: Vec3, thickness: f64) -> Side {
        if self.tree.distance(point, thickness) < thickness { Side::Boundary } else { self.side_of(point) }
    }

    /// The vertices, then a point inside each triangle.
    pub fn samples(&self) -> impl Iterator<Item = Vec3> {
        let centres = (0..self.tree.triangles.len()).map(|triangle| Vec3::mean(self.tree.corners(triangle)));
        self.tree.points.iter().copied().chain(centres)
    }
}

impl Volume for Shell {
    fn bounds(&self) -> Bounds {
        *self.tree.bounds()
    }

    fn contains(&self, point: Vec3) -> bool {
        self.side_of(point) == Side::Inside
    }

    fn boundary_within(&self, region: &Bounds) -> Vec<[Vec3; 3]> {
        self.tree.within(region).into_iter().map(|triangle| self.tree.corners(triangle)).collect()
    }

    fn boundary_distance(&self, point: Vec3, limit: f64) -> f64 {
        self.tree.distance(point, limit)
    }
}
