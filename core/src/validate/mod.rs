//! The staged checks, a file for each primitive.

mod cell;
mod composite;
mod coordinates;
mod document;
mod faces;
mod indoor;
mod orientation;
pub mod planarity;
mod self_intersection;
mod sheet;
mod shell;
mod solid;
mod validator;
mod voids;

pub use validator::{Options, Part, Validator, Voids};
