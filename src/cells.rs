//! The simple solids of OGC 07-001r3.

use crate::input;
use crate::pg::{Call, Value};
use valid3d_core::Result;
use valid3d_core::geometry::{CellType, Geometry, VertexOrdering};

fn ordering(call: &Call) -> Result<VertexOrdering> {
    call.get(1).map_or(Ok(VertexOrdering::OGC), |name| VertexOrdering::parse(&name.str()))
}

fn make(call: &Call, cell: CellType) -> Result<Value> {
    let ordering = ordering(call)?;
    let Some((points, srid)) = call.get(0).map(input::points).transpose()? else { return Ok(Value::Null) };
    Ok(Geometry::polyhedron(cell.build(&points, ordering)?, srid).into())
}

sql_function! {
    fn st_make_hexahedron(call) {
        make(call, CellType::Hexahedron)
    }
}
