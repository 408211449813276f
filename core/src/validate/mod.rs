//! The staged checks, a file for each primitive.

mod cell;
mod composite;
mod coordinates;
mod curve;
mod document;
mod faces;
pub mod gem111;
mod indoor;
mod orientation;
pub mod planarity;
mod self_intersection;
mod sheet;
mod shell;
mod solid;
mod validator;
mod voids;

pub(crate) use faces::tessellate;
pub use validator::{Options, Part, Validator, Voids};
