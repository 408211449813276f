//! Coordinates, and IFC rule GEM111.

use crate::input;
use crate::pg::{Argument, Call, area_of_use, crs_of};
use crate::validation::{error_rows, with_validator};
use valid3d_core::geometry::{Report, Shape, ToleranceArguments};
use valid3d_core::validate::Options;
use valid3d_core::validate::gem111::{self, DEFAULT_PRECISION, IfcCurve};
use valid3d_core::{Error, Result};

fn check_coordinates(call: &Call, report: &mut Report) -> Result<Option<i32>> {
    let bounds = call.get(1).map(input::bounds).transpose()?;
    let Some(geometry) = input::geometry(call, 0)? else { return Ok(None) };
    let (options, area) = (
        Options { bounds, ..input::options(&Default::default(), geometry.srid)? },
        area_of_use(geometry.srid)?,
    );
    with_validator(0, |validator| validator.validate_coordinates(&geometry, area, &options, report));
    Ok(Some(geometry.srid))
}

fn check_ifc(call: &Call, curve: IfcCurve, report: &mut Report) -> Result<Option<i32>> {
    let snap = ToleranceArguments { snap: call.float(1), ..Default::default() }
        .checked()?
        .snap
        .unwrap_or(DEFAULT_PRECISION);
    let Some(geometry) = input::geometry(call, 0)? else { return Ok(None) };
    if let (IfcCurve::Polyline(Some(ids)), Some(Shape::Line(points))) = (curve, geometry.as_single())
        && ids.len() != points.len()
    {
        return Err(Error::argument(
            "point_ids",
            format!("must be {}, one for each point, but there are {}", points.len(), ids.len()),
        ));
    }
    _ = gem111::check(&geometry, curve, snap, &crs_of(geometry.srid)?, report);
    Ok(Some(geometry.srid))
}

fn check_polyline(call: &Call, report: &mut Report) -> Result<Option<i32>> {
    let id = |id: Option<Argument>| {
        id.and_then(Argument::whole_number).ok_or_else(|| Error::argument("point_ids", "must not hold NULL"))
    };
    let ids = call
        .get(2)
        .and_then(Argument::elements)
        .map(|ids| ids.into_iter().map(id).collect::<Result<Vec<_>>>())
        .transpose()?;
    check_ifc(call, IfcCurve::Polyline(ids.as_deref()), report)
}

sql_function! {
    fn st_validate_coordinates(call) {
        error_rows(call, check_coordinates)
    }

    fn st_validate_polyloop(call) {
        error_rows(call, |call, report| check_ifc(call, IfcCurve::PolyLoop, report))
    }

    fn st_validate_polyline(call) {
        error_rows(call, check_polyline)
    }
}
