//! Indoor cells and their dual graph, linked by ids.

use super::{Code, Geometry, Vec3};

#[derive(Debug, Clone, Default)]
pub struct Cell {
    pub id: String,
    pub geometry: Option<Geometry>,
    /// The voids of each member, or `None` if they are flattened into it.
    pub voids: Option<Vec<Vec<Geometry>>>,
    pub state: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub struct State {
    pub id: String,
    pub point: Option<Vec3>,
    /// Why its geometry gave no point, as the end of a sentence about it.
    pub flaw: Option<(Code, String)>,
    pub cell: Option<String>,
    /// Where the format lists them on this side too.
    pub transitions: Vec<String>,
}

#[derive(Debug, Clone, Default)]
pub struct Transition {
    pub id: String,
    pub states: [Option<String>; 2],
}

#[derive(Debug, Clone, Default)]
pub struct Indoor {
    pub cells: Vec<Cell>,
    /// `None` leaves the dual graph unchecked.
    pub states: Option<Vec<State>>,
    pub transitions: Vec<Transition>,
}
