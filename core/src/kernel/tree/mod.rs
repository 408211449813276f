//! Trees that find what is near what.

mod boxes;
mod envelope;
mod triangles;

pub use boxes::{BoxTree, NodeId};
pub use triangles::TriangleTree;
