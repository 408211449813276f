//! The model: points, shapes, tolerances and faults.

mod bounds;
mod code;
mod crs;
mod faces;
mod fault;
mod local_frame;
mod shape;
mod tolerances;
mod vector;

pub use bounds::Bounds;
pub use code::{Code, CodeInfo};
pub use crs::{Crs, Geographic};
pub use faces::Faces;
pub use fault::{Fault, Flow, Nth, Position, Report, Stop, number};
pub use local_frame::LocalFrame;
pub use shape::{Geometry, Shape, SurfaceKind};
pub use tolerances::{DEFAULT_NORMALS_TOL, DEFAULT_SNAP, ToleranceArguments, Tolerances};
pub use vector::Vec3;
