//! Validation of one value.

use crate::input;
use crate::pg::{Call, Value};
use std::cell::Cell;
use valid3d_core::geometry::{Code, Fault, Flow, Geometry, Primitive, Report, Shape, ToleranceArguments};
use valid3d_core::validate::{Options, Validator};
use valid3d_core::{Error, Result};

/// Buffers that grew past this many points are freed, not kept for the next row.
const KEPT_POINTS: usize = 20_000;

/// Runs `work` on the backend's validator.
pub fn with_validator(points: usize, work: impl FnOnce(&mut Validator) -> Flow) {
    thread_local!(static IDLE: Cell<Option<Box<Validator>>> = const { Cell::new(None) });
    // Taken out, so that a cancel drops it and leaves nothing half done.
    let mut validator = IDLE.take().unwrap_or_default();
    _ = work(&mut validator);
    if points <= KEPT_POINTS {
        IDLE.set(Some(validator));
    }
}

pub fn location_value(fault: &Fault, srid: i32) -> Value {
    fault.location.map(|point| Geometry::single(Shape::point(point), srid)).into()
}

/// The columns of `valid3d_error`.
pub fn fault_columns(fault: Fault, srid: i32) -> [Value; 11] {
    let (at, location) = (fault.at, location_value(&fault, srid));
    let [part, shell, face, ring, other] = [at.part, at.shell, at.face, at.ring, at.other].map(Value::from);
    let evidence = fault.evidence.map(|shape| Geometry::single(shape, srid)).into();
    let (code, name) = (fault.code.number().into(), fault.code.name().into());
    [
        code,
        name,
        part,
        shell,
        face,
        ring,
        other,
        fault.measure.into(),
        fault.message.into(),
        location,
        evidence,
    ]
}

/// A function that reports the faults of its arguments and returns their SRID, or `None` for NULL input.
pub type Check = fn(&Call, &mut Report) -> Result<Option<i32>>;

pub fn error_rows(call: &Call, check: Check) -> Result<Value> {
    call.rows(|rows| {
        let mut report = Report::all();
        let srid = check(call, &mut report)?.unwrap_or(0);
        report.into_faults().into_iter().for_each(|fault| rows.push(fault_columns(fault, srid)));
        Ok(())
    })
}

fn verdict(call: &Call, check: Check) -> Result<Value> {
    let mut report = Report::verdict();
    Ok(check(call, &mut report)?.map(|_| report.is_valid()).into())
}

fn check_solid(call: &Call, report: &mut Report) -> Result<Option<i32>> {
    let [tol, snap, normals_tol] = [1, 2, 3].map(|index| call.float(index));
    let tolerances = ToleranceArguments { tol, snap, normals_tol, overlap_tol: None }.checked()?;
    let Some(geometry) = input::geometry(call, 0)? else { return Ok(None) };
    let given = call.get(4).map(|array| input::geometries(array, "voids")).transpose()?.unwrap_or_default();
    given.iter().flatten().try_for_each(|void| input::same_srid("voids", void.srid, geometry.srid))?;
    if !given.is_empty() && geometry.members.len() > 1 {
        return Err(Error::argument("voids", "needs geom to be one solid, not a collection of several"));
    }
    // A NULL or an empty collection is reported as an empty shell.
    let or_empty = |void: Option<Geometry>| {
        void.filter(|void| !void.members.is_empty())
            .unwrap_or_else(|| Geometry::polyhedron(Default::default(), 0))
    };
    let voids: [Vec<Geometry>; 1] = [given.into_iter().map(or_empty).collect()];
    let options = input::options(&tolerances, geometry.srid)?;
    let options = Options { primitive: Some(Primitive::Solid), limits_longitude: false, ..options };
    let points = voids[0].iter().chain([&geometry]).map(Geometry::point_count).sum();
    let voids = Some(&voids[..]).filter(|voids| !voids[0].is_empty());
    with_validator(points, |validator| validator.validate(&geometry, voids, &options, report));
    Ok(Some(geometry.srid))
}

fn check_3d(call: &Call, report: &mut Report) -> Result<Option<i32>> {
    let primitive = call.get(1).map(|name| Primitive::parse(&name.str())).transpose()?;
    let tolerances = input::all_tolerances(call, 2)?;
    let bounds = call.get(6).map(input::bounds).transpose()?;
    let Some(geometry) = input::geometry(call, 0)? else { return Ok(None) };
    let options = Options { primitive, bounds, ..input::options(&tolerances, geometry.srid)? };
    with_validator(geometry.point_count(), |validator| validator.validate(&geometry, None, &options, report));
    Ok(Some(geometry.srid))
}

/// For the arguments of `st_validate_3d`: the code of each row.
pub fn sorted_codes(call: &Call) -> Result<Option<Vec<i32>>> {
    let mut report = Report::all();
    let is_given = check_3d(call, &mut report)?.is_some();
    let mut codes: Vec<i32> = report.into_faults().iter().map(|fault| fault.code.number()).collect();
    codes.sort_unstable();
    Ok(is_given.then_some(codes))
}

sql_function! {
    fn st_validate_solid(call) {
        error_rows(call, check_solid)
    }

    fn st_is_valid_solid(call) {
        verdict(call, check_solid)
    }

    fn st_validate_3d(call) {
        error_rows(call, check_3d)
    }

    fn st_is_valid_3d(call) {
        verdict(call, check_3d)
    }

    fn st_fault_codes(call) {
        Ok(sorted_codes(call)?.into())
    }

    fn valid3d_planner_support(call) {
        Ok(crate::pg::simplify_for_shipping(call))
    }

    fn valid3d_code_table(call) {
        call.rows(|rows| {
            for code in Code::ALL {
                let info = code.info();
                let texts = [info.name, info.level, info.description, info.fix].map(Value::from);
                rows.push([code.number().into()].into_iter().chain(texts));
            }
            Ok(())
        })
    }
}
