//! Solids against solids.

use crate::input;
use crate::pg::{Call, Value};
use crate::validation::{error_rows, with_validator};
use valid3d_core::geometry::{Geometry, Primitive, Report, ToleranceArguments, Tolerances};
use valid3d_core::relate::Body;
use valid3d_core::validate::Part;
use valid3d_core::{Error, Result};

/// The first two arguments in one frame, or `None` if either is NULL.
fn pair(
    call: &Call,
    second_name: &'static str,
    tolerances: &ToleranceArguments,
) -> Result<Option<([Geometry; 2], Tolerances)>> {
    let (Some(mut a), Some(mut b)) = (input::geometry(call, 0)?, input::geometry(call, 1)?) else {
        return Ok(None);
    };
    input::same_srid(second_name, b.srid, a.srid)?;
    let (tolerances, _) = input::measurable(&mut [&mut a, &mut b], tolerances)?;
    Ok(Some(([a, b], tolerances)))
}

fn relation(call: &Call, holds: fn(&[Body], &[Body], &Tolerances) -> bool) -> Result<Value> {
    let tolerances =
        ToleranceArguments { overlap_tol: call.float(2), snap: call.float(3), ..Default::default() }
            .checked()?;
    let answer = pair(call, "b", &tolerances)?.and_then(|([a, b], tolerances)| {
        Some(holds(&Body::all_of(&a, tolerances.snap)?, &Body::all_of(&b, tolerances.snap)?, &tolerances))
    });
    Ok(answer.into())
}

fn check_parts(call: &Call, report: &mut Report) -> Result<Option<i32>> {
    let tolerances = input::all_tolerances(call, 1)?;
    let Some(elements) = call.get(0).map(|array| input::geometries(array, "parts")).transpose()? else {
        return Ok(None);
    };
    let part = |(index, geometry)| {
        Some(Part { index, geometry: Option::as_ref(geometry)?, voids: None, primitive: Primitive::Solid })
    };
    let parts: Vec<Part> = elements.iter().enumerate().filter_map(part).collect();
    let srid = parts.first().map_or(0, |first| first.geometry.srid);
    let options = input::options(&tolerances, srid)?;
    let points = parts.iter().map(|part| part.geometry.point_count()).max().unwrap_or(0);
    with_validator(points, |validator| validator.validate_parts(&parts, &options, report));
    Ok(Some(srid))
}

sql_function! {
    fn st_solids_overlap(call) {
        relation(call, Body::any_overlap)
    }

    fn st_solids_adjacent(call) {
        relation(call, |a, b, tolerances| Body::any_patch(a, b, tolerances) && !Body::any_overlap(a, b, tolerances))
    }

    fn st_solid_contains(call) {
        let tolerances = ToleranceArguments { snap: call.float(2), ..Default::default() }.checked()?;
        let Some(([solid, point], tolerances)) = pair(call, "point", &tolerances)? else { return Ok(Value::Null) };
        if point.is_empty() {
            return Ok(Value::Null);
        }
        let point = input::point_of(&point).map_err(|problem| Error::argument("point", problem))?;
        let covers = |body: &Body| Geometry::are_computable(&[point]) && body.covers(point, tolerances.snap);
        Ok(Body::all_of(&solid, tolerances.snap).map(|bodies| bodies.iter().any(covers)).into())
    }

    fn st_validate_indoor(call) {
        crate::indoor::validate(call)
    }

    fn st_validate_parts(call) {
        error_rows(call, check_parts)
    }
}
