//! The simple solids of OGC 07-001r3, with the vertex and face order of its Figure 2.

use super::{Faces, Vec3};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CellType {
    Tetrahedron,
    Pyramid,
    Wedge,
    Hexahedron,
}

impl CellType {
    pub const ALL: [CellType; 4] =
        [CellType::Tetrahedron, CellType::Pyramid, CellType::Wedge, CellType::Hexahedron];

    pub fn name(self) -> &'static str {
        ["tetrahedron", "pyramid", "wedge", "hexahedron"][self as usize]
    }

    /// Its element in the paper's XML.
    pub fn element(self) -> &'static str {
        ["Tetrahedron", "Pyramid", "Wedge", "Hexahedron"][self as usize]
    }

    pub fn vertex_count(self) -> usize {
        [4, 5, 6, 8][self as usize]
    }

    /// The vertices of each face, counterclockwise from outside.
    pub fn faces(self) -> &'static [&'static [usize]] {
        match self {
            CellType::Tetrahedron => &[&[0, 1, 3], &[1, 2, 3], &[2, 0, 3], &[0, 2, 1]],
            CellType::Pyramid => &[&[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4], &[0, 3, 2, 1]],
            CellType::Wedge => &[&[0, 1, 4], &[1, 2, 5, 4], &[2, 3, 5], &[3, 0, 4, 5], &[0, 3, 2, 1]],
            CellType::Hexahedron => {
                &[&[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7], &[0, 3, 2, 1], &[4, 5, 6, 7]]
            }
        }
    }

    /// The faces for `vertices` in the given ordering. Nothing is reordered or repaired.
    pub fn build(self, vertices: &[Vec3], ordering: VertexOrdering) -> Result<Faces> {
        if vertices.len() != self.vertex_count() {
            let problem = format!(
                "must be {} for a {}, but there are {}",
                self.vertex_count(),
                self.name(),
                vertices.len()
            );
            return Err(Error::argument("points", problem));
        }
        let mut faces = Faces::with_capacity(6, 30);
        for face in self.faces() {
            faces.push_polygon(face.iter().map(|&vertex| vertices[ordering.source_index(self, vertex)]));
        }
        Ok(faces)
    }
}

/// How a program numbers the vertices of a cell. They differ only for the wedge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct VertexOrdering {
    wedge: [usize; 6],
}

impl VertexOrdering {
    pub const OGC: VertexOrdering = VertexOrdering { wedge: [0, 1, 2, 3, 4, 5] };

    pub fn parse(name: &str) -> Result<VertexOrdering> {
        match name.to_ascii_lowercase().as_str() {
            "ogc" => Ok(Self::OGC),
            "gmsh" | "exodus" | "cgns" | "abaqus" | "vtk9.7" => {
                Ok(VertexOrdering { wedge: [0, 2, 5, 3, 1, 4] })
            }
            "vtk9.6" => Ok(VertexOrdering { wedge: [0, 1, 4, 3, 2, 5] }),
            _ => {
                let known = "ogc, gmsh, exodus, cgns, abaqus, vtk9.7, vtk9.6 (for that version and earlier)";
                Err(Error::argument("ordering", format!("must be one of {known}, but is \"{name}\"")))
            }
        }
    }

    /// Where this ordering lists the paper's vertex `vertex`.
    pub fn source_index(self, cell: CellType, vertex: usize) -> usize {
        if cell == CellType::Wedge { self.wedge[vertex] } else { vertex }
    }
}
