//! Nodes, edges, faces and volumes as they were given.

use crate::geometry::{Code, Fault, Geometry, Position, Shape, Vec3};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Node,
    Edge,
    Face,
    Volume,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["node", "edge", "face", "volume"][self as usize]
    }

    /// A fault of this kind of thing. Its message starts with "node 7" or the like, and goes on with `rest`.
    pub(super) fn fault(
        self,
        code: Code,
        id: i64,
        other: Option<i64>,
        location: Option<Vec3>,
        rest: impl AsRef<str>,
    ) -> Fault {
        let fault = self.general_fault(code, location, format!("{} {id} {}", self.name(), rest.as_ref()));
        Fault { subjects: [Some(id), other].map(|id| id.map(|id| id.to_string())), ..fault }
    }

    /// A fault of all things of this kind together.
    pub(super) fn general_fault(
        self,
        code: Code,
        location: Option<Vec3>,
        message: impl Into<String>,
    ) -> Fault {
        Fault {
            kind: Some(self.name()),
            location,
            evidence: location.map(Shape::point),
            ..Fault::new(code, Position::default(), message)
        }
    }
}

/// An optional column that says what something lies in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Link {
    /// The data has no such column, so there is nothing to check.
    #[default]
    Unstated,
    Nothing,
    To(i64),
}

impl Link {
    pub fn id(self) -> Option<i64> {
        if let Link::To(id) = self { Some(id) } else { None }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Node {
    pub id: i64,
    pub geometry: Option<Geometry>,
    pub in_face: Link,
    pub in_volume: Link,
}

#[derive(Debug, Clone, Default)]
pub struct Edge {
    pub id: i64,
    pub geometry: Option<Geometry>,
    pub nodes: [Option<i64>; 2],
    pub in_volume: Link,
}

/// A ring of a face, or a shell of a volume.
#[derive(Debug, Clone, Default)]
pub struct Part {
    pub id: i64,
    /// Negative for an edge that is walked backwards, or a face whose normal points into the volume.
    pub members: Vec<Option<i64>>,
    pub is_universal: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Network {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// `None` when they were not asked for, so that links to them are not broken.
    pub rings: Option<Vec<Part>>,
    pub shells: Option<Vec<Part>>,
}

impl Network {
    /// The nodes, then the edges.
    pub(super) fn things(&self) -> impl Iterator<Item = (Kind, i64, &Option<Geometry>)> + Clone {
        let of_nodes = self.nodes.iter().map(|node| (Kind::Node, node.id, &node.geometry));
        of_nodes.chain(self.edges.iter().map(|edge| (Kind::Edge, edge.id, &edge.geometry)))
    }

    /// The first node or edge whose geometry has Z, or lacks it, and its first point.
    pub(super) fn first_with_z(&self, has_z: bool) -> Option<(Kind, i64, Option<Vec3>)> {
        self.things().find_map(|(kind, id, geometry)| {
            Some((kind, id, geometry.as_ref().filter(|given| given.has_z == has_z)?.points().next()))
        })
    }

    pub fn geometries_mut(&mut self) -> Vec<&mut Geometry> {
        let of_nodes = self.nodes.iter_mut().map(|node| &mut node.geometry);
        of_nodes.chain(self.edges.iter_mut().map(|edge| &mut edge.geometry)).flatten().collect()
    }
}
