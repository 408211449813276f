//! Files as rows.

use crate::input;
use crate::pg::{self, Argument, Rows, Value, crs_of};
use crate::validation::fault_columns;
use valid3d_core::Result;
use valid3d_core::formats::document::{self, Host, Problem, Record, Source};
use valid3d_core::formats::read_cjdb;
use valid3d_core::geometry::indoor::Indoor;
use valid3d_core::geometry::{Code, Crs, Fault, Position, Report, ToleranceArguments};
use valid3d_core::validate::Validator;

fn read(document: Argument, srid: Option<i32>, host: &mut dyn Host) -> Result<()> {
    match document.is_bytea() {
        true => document::read(Source::Bytes(document.bytes()), srid, host),
        false => document::read(Source::Text(&document.str()), srid, host),
    }
}

/// `lod`, `primitive`, `geom` and `voids`.
fn geometry_columns(record: Record) -> [Value; 4] {
    let (lod, primitive) = (record.lod.clone(), record.primitive);
    let (geometry, voids) = record.into_columns();
    [
        lod.into(),
        primitive.name().into(),
        geometry.into(),
        Some(voids).filter(|voids| !voids.is_empty()).into(),
    ]
}

struct Loader<'a> {
    rows: &'a mut Rows,
    without_geometry: usize,
}

impl Host for Loader<'_> {
    fn crs(&mut self, srid: i32) -> Result<Crs> {
        crs_of(srid)
    }

    fn notice(&mut self, message: &str) {
        pg::notice(message);
    }

    fn feature(&mut self, records: Vec<Record>) -> Result<()> {
        for mut record in records {
            let owner = std::mem::take(&mut record.owner);
            self.rows.push(
                [owner.id, owner.parent, owner.kind]
                    .map(Value::from)
                    .into_iter()
                    .chain(geometry_columns(record)),
            );
        }
        Ok(())
    }

    fn problem(&mut self, problem: Problem) -> Result<()> {
        self.without_geometry += 1;
        if problem.code == Code::PrimitiveNoGeometry { Ok(()) } else { Err(problem.into()) }
    }

    fn indoor(&mut self, _: Indoor, _: i32) -> Result<()> {
        Ok(())
    }
}

struct Checker<'a> {
    rows: &'a mut Rows,
    tolerances: ToleranceArguments,
    is_complete: bool,
    validator: Validator,
}

fn push_fault(rows: &mut Rows, id: Option<&str>, lod: Option<&str>, fault: Fault, srid: i32) {
    rows.push([id.into(), lod.into()].into_iter().chain(fault_columns(fault, srid)));
}

impl Host for Checker<'_> {
    fn crs(&mut self, srid: i32) -> Result<Crs> {
        crs_of(srid)
    }

    fn notice(&mut self, message: &str) {
        pg::notice(message);
    }

    fn feature(&mut self, mut records: Vec<Record>) -> Result<()> {
        records.sort_by_key(|record| record.geometry.srid);
        for records in records.chunk_by(|a, b| a.geometry.srid == b.geometry.srid) {
            let srid = records[0].geometry.srid;
            let options = input::options(&self.tolerances, srid)?;
            self.validator.validate_feature(records, &options, |id, lod, fault| {
                push_fault(self.rows, id, lod, fault, srid)
            });
        }
        Ok(())
    }

    fn problem(&mut self, Problem { id, code, message, .. }: Problem) -> Result<()> {
        push_fault(self.rows, id.as_deref(), None, Fault::new(code, Position::default(), message), 0);
        Ok(())
    }

    fn indoor(&mut self, indoor: Indoor, srid: i32) -> Result<()> {
        let (options, mut report) = (input::options(&self.tolerances, srid)?, Report::all());
        _ = self.validator.validate_indoor(&indoor, self.is_complete, &options, &mut report);
        for mut fault in report.into_faults() {
            push_fault(self.rows, fault.subjects[0].take().as_deref(), None, fault, srid);
        }
        Ok(())
    }
}

sql_function! {
    fn st_validate_document(call) {
        let (tolerances, is_complete) = (input::all_tolerances(call, 1)?, call.get(5).is_some_and(Argument::boolean));
        call.rows(|rows| {
            let mut checker = Checker { rows, tolerances, is_complete, validator: Validator::default() };
            call.get(0).map_or(Ok(()), |document| read(document, None, &mut checker))
        })
    }

    fn st_read_3d(call) {
        call.rows(|rows| {
            let Some(document) = call.get(0) else { return Ok(()) };
            let mut loader = Loader { rows, without_geometry: 0 };
            read(document, call.get(1).map(Argument::integer), &mut loader)?;
            if loader.without_geometry > 0 {
                let count = loader.without_geometry;
                pg::notice(&format!("features that gave no row for want of 3D geometry: {count}; st_validate_document lists them as 906"));
            }
            Ok(())
        })
    }

    fn st_from_cjdb(call) {
        call.rows(|rows| {
            let Some(json) = call.text(0) else { return Ok(()) };
            let records = read_cjdb(&json, call.get(1).map_or(0, Argument::integer))?;
            records.into_iter().for_each(|record| rows.push(geometry_columns(record)));
            Ok(())
        })
    }
}
