//! Planarity, closure, volume and area.

use crate::input;
use crate::pg::{Call, Value};
use valid3d_core::Result;
use valid3d_core::geometry::{Geometry, LocalFrame, ToleranceArguments, Tolerances};
use valid3d_core::relate::measures;
use valid3d_core::validate::planarity;

pub fn with_tol(call: &Call) -> Result<ToleranceArguments> {
    ToleranceArguments { tol: call.float(1), ..Default::default() }.checked()
}

fn with_snap(call: &Call) -> Result<ToleranceArguments> {
    ToleranceArguments { snap: call.float(1), ..Default::default() }.checked()
}

pub fn measure<T: Into<Value>>(
    geometry: Option<Geometry>,
    tolerances: &ToleranceArguments,
    take: impl FnOnce(&Geometry, &Tolerances) -> T,
) -> Result<Value> {
    let Some(mut geometry) = geometry else { return Ok(Value::Null) };
    let (tolerances, _) = input::measurable(&mut [&mut geometry], tolerances)?;
    Ok(take(&geometry, &tolerances).into())
}

/// For a sum over the members, which may be continents apart.
fn total(
    call: &Call,
    tolerances: &ToleranceArguments,
    take: fn(&Geometry, &Tolerances) -> Option<f64>,
) -> Result<Value> {
    let Some(mut geometry) = input::geometry(call, 0)? else { return Ok(Value::Null) };
    let options = input::options(tolerances, geometry.srid)?;
    LocalFrame::enter_each(&options.crs, &mut geometry);
    Ok(take(&geometry, &options.tolerances).into())
}

/// The elements as one collection, or `None` if all are NULL.
fn collected(elements: Vec<Option<Geometry>>) -> Option<Geometry> {
    elements.into_iter().flatten().reduce(|mut all, next| {
        all.has_z = if all.is_empty() { next.has_z } else { all.has_z && (next.has_z || next.is_empty()) };
        all.is_collection = true;
        all.members.extend(next.members);
        all
    })
}

sql_function! {
    fn st_is_planar(call) {
        measure(input::geometry(call, 0)?, &with_tol(call)?, planarity::is_planar)
    }

    fn st_is_coplanar(call) {
        measure(input::geometry(call, 0)?, &with_tol(call)?, planarity::is_coplanar)
    }

    fn st_are_coplanar(call) {
        let elements = call.get(0).map(|array| input::geometries(array, "geom")).transpose()?;
        measure(elements.and_then(collected), &with_tol(call)?, planarity::is_coplanar)
    }

    fn st_planarity(call) {
        measure(input::geometry(call, 0)?, &Default::default(), |geometry, _| planarity::planarity(geometry))
    }

    fn st_is_watertight(call) {
        measure(input::geometry(call, 0)?, &with_snap(call)?, |geometry, given| measures::is_watertight(geometry, given.snap))
    }

    fn st_solid_volume(call) {
        total(call, &with_snap(call)?, |geometry, given| measures::volume(geometry, given.snap))
    }

    fn st_solid_area(call) {
        total(call, &Default::default(), |geometry, _| measures::area(geometry))
    }
}
