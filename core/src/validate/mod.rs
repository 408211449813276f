//! The staged checks, a file for each primitive.

mod composite;
mod coordinates;
mod faces;
mod orientation;
pub mod planarity;
mod primitive;
mod self_intersection;
mod sheet;
mod shell;
mod solid;
mod validator;
mod voids;

pub use primitive::Primitive;
pub use validator::{Options, Part, Validator};
